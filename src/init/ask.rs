//! Asks the solver about itself. Every call runs under limits, in a scratch folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::help::{self, SolverOption, Takes};
use crate::process::{Ending, Finished, Keepers, Launch, Limits, Stop, find_program};
use crate::space::Source;
use crate::text::{self, decode, pattern};
use crate::{Error, Result};

/// A solver that does not know an argument may wait for input, and is not waited for longer than this.
const CUTOFF: Duration = Duration::from_secs(2);
/// A text with fewer options than this is taken for an error message or a line of usage, not for the help.
const FEWEST_OPTIONS: usize = 3;

pub(super) struct Asker {
    keepers: Keepers,
    program: PathBuf,
    words: Vec<String>,
}

impl Asker {
    pub fn new(solver: &[String], stop: &Stop) -> Result<Asker> {
        let name = &solver[0];
        let mut words: Vec<String> = solver.iter().map(|word| absolute_if_file(word)).collect();
        let program = if !name.contains('/')
            && let Some(on_path) = find_program(name)
        {
            words[0].clone_from(name);
            on_path
        } else if Path::new(&words[0]).is_file() {
            PathBuf::from(&words[0])
        } else {
            return Err(Error::new(format!("cannot start `{name}`: no such program"), "install it, or give its path"));
        };
        Ok(Asker { keepers: Keepers::new(stop.clone())?, program, words })
    }

    /// The user's command with its paths made absolute, so that the scenario works from any folder.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// A scratch folder that lasts as long as the asker.
    pub fn folder(&self) -> &Path {
        self.keepers.folder()
    }

    /// Runs the user's command, without its placeholders and with these arguments.
    pub fn call(&self, arguments: &[&str]) -> Result<Finished> {
        let mut slot = self.keepers.slot()?;
        let own = self.words.iter().filter(|word| !word.contains('{')).map(String::as_str);
        let launch = Launch {
            program: self.program.clone(),
            args: own.chain(arguments.iter().copied()).map(Into::into).collect(),
            cwd: Some(slot.scratch().into()),
            ..Launch::default()
        };
        let finished = slot.run(&launch, &Limits::brief(CUTOFF))?;
        if let Ending::NotStarted(errno) = finished.ending {
            return Err(Error::io("start", Path::new(&self.words[0]), &std::io::Error::from_raw_os_error(errno)));
        }
        Ok(finished)
    }

    /// Both output streams, without colours.
    fn output_for(&self, argument: &str) -> Result<String> {
        let finished = self.call(&[argument])?;
        let both = [finished.stdout, finished.stderr].join(&b'\n');
        Ok(pattern!(r"\x1b\[[0-9;]*m").replace_all(&decode(&both), "").into())
    }

    /// The help, with the fullest help that it points to before it.
    pub fn help(&self) -> Result<String> {
        let mut text = self.output_for("--help")?;
        for other in ["-h", "-help"] {
            if help::parse(&text).len() < FEWEST_OPTIONS {
                text = std::cmp::max_by_key(text, self.output_for(other)?, String::len);
            }
        }
        match argument_for_fuller_help(&text) {
            Some(argument) => Ok(format!("{}\n\n{text}", self.output_for(&argument)?)),
            None => Ok(text),
        }
    }

    /// Some solvers list an option's values when it is given the value `help`.
    pub fn ask_for_modes(&self, options: &mut [SolverOption]) {
        let mentions_it = |option: &SolverOption| option.about.contains("=help");
        if !options.iter().any(mentions_it) {
            return;
        }
        let mut with_modes: Vec<&mut SolverOption> = options
            .iter_mut()
            .filter(|option| option.takes == Takes::Text && (mentions_it(option) || option.placeholder == "MODE"))
            .collect();
        let ask = |name: &str| self.output_for(&format!("--{name}=help")).unwrap_or_default();
        let answers: Vec<String> = with_modes.par_iter().map(|option| ask(&option.name)).collect();
        for (option, answer) in with_modes.iter_mut().zip(answers) {
            help::read_modes(&answer, option);
        }
    }

    /// The solver's own parameter file, where its help offers one.
    pub fn exported_space(&self, help: &str) -> Option<Source> {
        let names_pcs = pattern!(r"(?i)(?:^|[\s,|\[])(--?(?:[\w-]*[-_])?pcs(?:[-_]?\w+)?)\b");
        for found in names_pcs.captures_iter(help) {
            let option = &found[1];
            if let Some(source) = self.printed_space(option) {
                return Some(source);
            }
            if let Some(source) = self.written_space(option) {
                return Some(source);
            }
        }
        None
    }

    fn printed_space(&self, option: &str) -> Option<Source> {
        let finished = self.call(&[option]).ok()?;
        parse_export(&decode(&finished.stdout))
    }

    fn written_space(&self, option: &str) -> Option<Source> {
        let file = self.folder().join("exported.pcs");
        self.call(&[&format!("{option}={}", file.display())]).ok()?;
        parse_export(&text::read(&file).ok()?)
    }
}

fn absolute_if_file(word: &str) -> String {
    match std::path::absolute(word) {
        Ok(path) if path.is_file() => path.display().to_string(),
        _ => word.into(),
    }
}

/// The last one that the help mentions, since those tend to be listed from short to full.
fn argument_for_fuller_help(help: &str) -> Option<String> {
    let mentions = pattern!(concat!(
        r"--(?:hhelp|help-verb|help-all|full-help|long-?help|help-advanced)\b",
        r"|--help\[=<n>\]|(?m:^\s*-pd?\s+display .*parameter)"
    ));
    let argument = mentions.find_iter(help).last()?.as_str().split_whitespace().next()?;
    // Where the help has levels, 3 is the fullest.
    Some(argument.replace("[=<n>]", "=3"))
}

fn parse_export(text: &str) -> Option<Source> {
    Source::parse("the solver's export", text).ok().filter(|source| source.space.len() > 0)
}
