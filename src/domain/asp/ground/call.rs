//! What the target's command adds to a program: constants, further files, and options that change its meaning.

use std::path::Path;

use crate::text::{self, pattern};

/// So much of a file that the command names is read to tell whether it is a program.
const HEAD_BYTES: u64 = 4096;
const PROGRAM_EXTENSIONS: [&str; 6] = ["lp", "asp", "lparse", "gringo", "clingo", "dl"];

#[derive(Debug, Default, PartialEq)]
pub(super) struct Call {
    /// Each as `name=term`.
    pub constants: Vec<String>,
    /// As they are written, such as the encoding in `clingo encoding.lp {instance}`.
    pub files: Vec<String>,
    /// An option under which the answers are not the program's answer sets.
    pub odd_option: Option<String>,
    pub projects: bool,
}

impl Call {
    /// `arguments` begin with the program, and their paths start from `cwd`.
    pub fn read(arguments: &[String], cwd: &Path) -> Call {
        let mut call = Call::default();
        let words = words(arguments.get(1..).unwrap_or_default());
        for (at, word) in words.iter().enumerate() {
            // Long options may be cut short.
            if let Some(found) = pattern!(r"(?s)^(?:-c|--const?(?:=|$))(.*)").captures(word) {
                let value = if found[1].is_empty() { words.get(at + 1).map_or("", String::as_str) } else { &found[1] };
                if is_definition(value) {
                    call.constants.push(value.into());
                }
            } else if pattern!(r"(?i)^--(rew|supp)|^(--enum[\w-]*=|-e)?domrec$").is_match(word) {
                call.odd_option = Some(word.clone());
            } else if is_program(word, cwd) {
                call.files.push(word.clone());
            }
        }
        call.projects = words.iter().any(|word| pattern!(r"^--proj").is_match(word) && !word.ends_with("=no"));
        call
    }

    pub fn adds_nothing(&self) -> bool {
        self.constants.is_empty() && self.files.is_empty()
    }

    /// For a grounder whose own command has `present` already. It would refuse a constant that is defined twice.
    pub fn arguments_beyond(&self, present: &Call) -> Vec<String> {
        let mut arguments = Vec::new();
        for constant in self.constants.iter().filter(|constant| !present.constants.contains(constant)) {
            arguments.extend(["-c".into(), constant.clone()]);
        }
        arguments.extend(self.files.iter().filter(|file| !present.files.contains(file)).cloned());
        arguments
    }
}

fn is_definition(word: &str) -> bool {
    pattern!(r"^\s*_*[a-z][\w']*\s*=").is_match(word)
}

/// With the command line of `sh -c '...'` cut into its words too.
fn words(arguments: &[String]) -> Vec<String> {
    let mut words = Vec::new();
    for (at, argument) in arguments.iter().enumerate() {
        let follows_c = at > 0 && pattern!(r"^-[a-z]*c$").is_match(&arguments[at - 1]);
        match shlex::split(argument) {
            Some(inner) if follows_c && !is_definition(argument) => words.extend(inner),
            _ => words.push(argument.clone()),
        }
    }
    words
}

fn is_program(word: &str, cwd: &Path) -> bool {
    let path = cwd.join(word);
    if word.starts_with('-') || !path.is_file() {
        return false;
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if PROGRAM_EXTENSIONS.contains(&extension.as_str()) {
        return true;
    }
    let has_rule = |head: String| !head.starts_with("#!") && pattern!(r"(?m):-[^\x00]*\.\s*$").is_match(&head);
    !matches!(extension.as_str(), "sh" | "py") && text::read_head(&path, HEAD_BYTES).is_ok_and(has_rule)
}
