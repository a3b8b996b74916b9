//! A case becomes a command line. No shell is involved.

use std::path::{Path, PathBuf};

use crate::process::find_program;
use crate::text::{Words, shell_line, shell_word};
use crate::{Error, Result};

/// What `{options_file}` is called, unless a folder has several.
pub(crate) const OPTIONS_FILE: &str = "options.txt";

/// Where the files of one run are.
#[derive(Clone, Debug)]
pub(crate) struct Places {
    pub instance: Option<String>,
    /// The folder of `{result}`, `{proof}`, `{output}` and `{options_file}`.
    pub scratch: String,
    /// The name of `{options_file}` in that folder.
    pub options_file: &'static str,
}

impl Places {
    pub fn new(instance: Option<String>, scratch: String) -> Places {
        Places { instance, scratch, options_file: OPTIONS_FILE }
    }
}

/// The values of all placeholders.
pub(super) struct Bindings<'a> {
    pub params: &'a Words,
    pub places: &'a Places,
    pub seed: u32,
    /// In seconds.
    pub cutoff: f64,
    /// The placeholder of the file beside the instance, if the domain has one.
    pub companion: Option<&'a str>,
}

impl Bindings<'_> {
    fn value(&self, name: &str) -> Option<String> {
        let Places { instance, scratch, options_file } = self.places;
        Some(match name {
            "params" => self.params.iter().map(shell_word).collect::<Vec<_>>().join(" "),
            "instance" => instance.clone().unwrap_or_default(),
            "seed" => self.seed.to_string(),
            "cutoff" => self.cutoff.to_string(),
            "scratch" => scratch.clone(),
            "options_file" => format!("{scratch}/{options_file}"),
            "result" | "proof" | "output" => format!("{scratch}/{name}"),
            _ if Some(name) == self.companion => format!("{}.{name}", instance.as_ref()?),
            _ => return None,
        })
    }

    /// Replaces in one pass, so that braces in a value stay as they are. Unknown names stay too.
    pub fn fill(&self, word: &str) -> String {
        let mut pieces = word.split('{');
        let mut filled = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            match piece.split_once('}').and_then(|(name, rest)| Some((self.value(name)?, rest))) {
                Some((value, rest)) => filled.extend([&value, rest]),
                None => filled.extend(["{", piece]),
            }
        }
        filled
    }
}

/// Fills in a command. A word that is just `{params}` becomes many words, and `{instance}` none if there is none.
pub(super) fn fill(command: &[String], bindings: &Bindings) -> Words {
    let mut words = Words::default();
    for word in command {
        match word.as_str() {
            "{params}" => words.append(bindings.params),
            "{instance}" => {
                if let Some(instance) = &bindings.places.instance {
                    words.push(instance);
                }
            }
            _ => words.push(&bindings.fill(word)),
        }
    }
    words
}

/// A command with placeholders, whose program has been found.
#[derive(Clone, Debug)]
pub(super) struct Template {
    program: PathBuf,
    words: Vec<String>,
}

impl Template {
    /// Finds the program, and appends those of the `usual` placeholders that the command lacks.
    pub fn new(command: &[String], cwd: &Path, usual: &[&str]) -> Result<Template> {
        let name = command.first().map_or("", String::as_str);
        let is_bare_name = !name.contains('/');
        let mut words = command.to_vec();
        let on_path = if is_bare_name { find_program(name) } else { None };
        let program = match on_path {
            Some(program) => program,
            None => {
                let local: PathBuf = cwd.join(name).components().collect();
                if !local.is_file() {
                    return Err(no_such_program(name, command));
                }
                if is_bare_name {
                    // A shell would not find it under that name.
                    words[0] = local.display().to_string();
                }
                local
            }
        };
        let mut template = Template { program, words };
        for name in usual {
            if !template.mentions(name) {
                template.words.push(format!("{{{name}}}"));
            }
        }
        Ok(template)
    }

    /// Makes the command run from any folder: a word that names a file in `cwd` gets that file's absolute path.
    pub fn anchor(&mut self, cwd: &Path) {
        for (index, word) in self.words.iter_mut().enumerate() {
            let (option, name) = word.split_at(word.rfind('=').map_or(0, |at| at + 1));
            // A bare word, such as a subcommand or a program on the PATH, is no path even if a file has its name.
            let may_be_path = name.contains('/') || (index > 0 && name.contains('.') && cwd.join(name).is_file());
            if may_be_path && cwd.join(name).exists() {
                *word = format!("{option}{}", cwd.join(name).components().collect::<PathBuf>().display());
            }
        }
    }

    pub fn program(&self) -> &Path {
        &self.program
    }

    pub fn words(&self) -> &[String] {
        &self.words
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        let written = format!("{{{placeholder}}}");
        self.words.iter().any(|word| word.contains(&written))
    }
}

fn no_such_program(name: &str, command: &[String]) -> Error {
    let help = if name.contains(' ') {
        "give the program and each argument as a word of its own"
    } else {
        "install it, or give its path"
    };
    Error::new(format!("cannot start `{name}`: no such program"), help)
        .note(format!("command: {}", shell_line(command)))
}
