//! Asks the solver about itself. Every call runs under limits, in a scratch folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::account::Account;
use super::clock::Clock;
use super::exclude;
use super::help::{self, SolverOption, Takes};
use crate::launch::version;
use crate::process::{Ending, Finished, Keepers, Launch, Limits, Stop, find_program};
use crate::profile::SolverProfile;
use crate::text::{decode, pattern};
use crate::{Error, Result};

/// The first call shows how long the solver takes to start, which for a virtual machine can be seconds.
const FIRST_PATIENCE: Duration = Duration::from_secs(6);
/// Further arguments for the version are only tried on a solver that starts within this time.
const QUICK_START: Duration = Duration::from_millis(500);
/// A text with fewer options than this is taken for an error message or a line of usage, not for the help.
const FEWEST_OPTIONS: usize = 3;
/// No more pages of help than this are asked for, beyond the first.
const MAX_FURTHER_PAGES: usize = 8;
/// A profile's banner is looked for in this many lines of the help.
const BANNER_LINES: usize = 30;

/// What a solver says of itself.
pub(super) struct Introduction {
    pub help: String,
    pub version: Option<String>,
    /// What has brought the version, where that is not the usual argument.
    pub version_argument: Option<String>,
}

impl Introduction {
    pub fn banner(&self) -> String {
        let lines = self.version.as_deref().into_iter().chain(self.help.lines().take(BANNER_LINES));
        lines.collect::<Vec<_>>().join("\n")
    }
}

pub(super) struct Asker {
    keepers: Keepers,
    program: PathBuf,
    words: Vec<String>,
    stop: Stop,
    clock: Clock,
}

impl Asker {
    pub fn new(solver: &[String], stop: &Stop, clock: Clock) -> Result<Asker> {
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
        Ok(Asker { keepers: Keepers::new(stop.clone())?, program, words, stop: stop.clone(), clock })
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    pub fn clock(&self) -> Clock {
        self.clock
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
        self.call_within(arguments, self.clock.patience())
    }

    fn call_within(&self, arguments: &[&str], limit: Duration) -> Result<Finished> {
        let mut slot = self.keepers.slot()?;
        let launch = Launch {
            program: self.program.clone(),
            args: without_placeholders(&self.words)
                .into_iter()
                .chain(arguments.iter().copied())
                .map(Into::into)
                .collect(),
            cwd: Some(slot.scratch().into()),
            ..Launch::default()
        };
        let finished = slot.run(&launch, &Limits::brief(limit.min(self.clock.left())))?;
        if let Ending::NotStarted(errno) = finished.ending {
            return Err(Error::io("start", Path::new(&self.words[0]), &std::io::Error::from_raw_os_error(errno)));
        }
        Ok(finished)
    }

    pub fn output_for(&self, arguments: &[&str]) -> Result<String> {
        Ok(both_streams(&self.call(arguments)?))
    }

    pub fn introduction(&mut self, account: &mut Account) -> Result<Introduction> {
        let mut pages = Vec::new();
        for argument in ["--help", "-h", "-help"] {
            let limit = if pages.is_empty() { FIRST_PATIENCE } else { self.clock.patience() };
            let finished = self.call_within(&[argument], limit)?;
            if pages.is_empty() && finished.ending != Ending::TimedOut {
                self.clock = self.clock.with_start_up(finished.wall);
            }
            let text = both_streams(&finished);
            let options = help::parse(&text).len();
            pages.push((argument, text, options, finished.ending));
            if options >= FEWEST_OPTIONS {
                break;
            }
        }
        if pages.iter().all(|(_, _, options, _)| *options == 0) && pages[0].3 == Ending::TimedOut {
            account.doubt(format!(
                "It did not answer `--help` within {} s, so its options are not known.",
                FIRST_PATIENCE.as_secs()
            ));
        }
        // Of equal ones the first counts, and this takes the last.
        pages.reverse();
        let fullest = pages.into_iter().max_by_key(|(_, _, options, ending)| (*options, *ending == Ending::Exited(0)));
        let (help_argument, help, ..) = fullest.expect("there is a page for each argument");
        self.with_version(help, help_argument)
    }

    fn with_version(&self, help: String, help_argument: &str) -> Result<Introduction> {
        let mut arguments = vec![version::USUAL_ARGUMENT.to_owned()];
        let offered = pattern!(
            r"(?im)^\s*(?:c\s+)?(-[\w-]+)\b.{0,30}\b(?:prints?|shows?|displays?)? ?(?:the |program |its )?version\b"
        );
        arguments.extend(offered.captures(&help).map(|found| found[1].to_owned()));
        arguments.extend(["-version".into(), "-V".into()]);
        for (position, argument) in arguments.into_iter().enumerate() {
            let finished = self.call(&[&argument])?;
            if let Some(version) = version::in_answer(&finished) {
                return Ok(Introduction {
                    help,
                    version: Some(version),
                    version_argument: (position > 0).then_some(argument),
                });
            }
            if finished.wall > QUICK_START {
                break;
            }
        }
        let version = version::in_banner(help.as_bytes());
        let version_argument = version.is_some().then(|| help_argument.into());
        Ok(Introduction { help, version, version_argument })
    }

    /// Puts the pages that the help or the profile point to before the first, since they tend to say more.
    pub fn add_further_help(&self, about: &mut Introduction, profile: Option<&SolverProfile>) -> Result<()> {
        let mut calls: Vec<Vec<String>> = profile.map(|profile| profile.help.clone()).unwrap_or_default();
        for argument in arguments_for_further_help(&about.help) {
            if !calls.iter().any(|call| call[..] == [argument.as_str()]) {
                calls.push(vec![argument]);
            }
        }
        let mut pages = String::new();
        for call in calls.iter().take(MAX_FURTHER_PAGES) {
            pages += &self.output_for(&call.iter().map(String::as_str).collect::<Vec<_>>())?;
            // This line ends the last entry of the page, and the heading that it stood under.
            pages += "\n.\n";
        }
        about.help.insert_str(0, &pages);
        Ok(())
    }

    /// Some solvers list an option's values when it is given the value `help`.
    pub fn ask_for_modes(&self, options: &mut [SolverOption]) {
        if !options.iter().any(|option| option.about.contains("=help")) {
            return;
        }
        let mut with_modes: Vec<&mut SolverOption> = options
            .iter_mut()
            .filter(|option| option.takes == Takes::Text && exclude::reason(option, None).is_none())
            .collect();
        let ask = |name: &str| self.output_for(&[&format!("--{name}=help")]).unwrap_or_default();
        let answers: Vec<String> = with_modes.par_iter().map(|option| ask(&option.name)).collect();
        for (option, answer) in with_modes.iter_mut().zip(answers) {
            help::read_modes(&answer, option);
        }
    }
}

/// Without colours.
fn both_streams(finished: &Finished) -> String {
    let both = [&finished.stdout[..], &finished.stderr[..]].join(&b'\n');
    pattern!(r"\x1b\[[0-9;]*m").replace_all(&decode(&both), "").into()
}

/// An option that a placeholder follows, as in `-f {instance}`, goes with it.
fn without_placeholders(words: &[String]) -> Vec<&str> {
    let mut kept: Vec<&str> = Vec::new();
    for word in words {
        if !word.contains('{') {
            kept.push(word);
        } else if word.starts_with('{') && word != "{params}" {
            kept.pop_if(|before| before.starts_with('-'));
        }
    }
    kept
}

fn absolute_if_file(word: &str) -> String {
    match std::path::absolute(word) {
        Ok(path) if path.is_file() => path.display().to_string(),
        _ => word.into(),
    }
}

/// The last one that the help mentions comes first, since they tend to be listed from short to full.
fn arguments_for_further_help(help: &str) -> Vec<String> {
    let mentions = pattern!(concat!(
        r"--(?:hhelp|longhelp|help-[a-z-]+|[a-z-]+-help)\b",
        r"|--help\[=<n>\]|(?m:^\s*-pd?\s+display .*parameter)"
    ));
    let words = mentions.find_iter(help).filter_map(|found| found.as_str().split_whitespace().next());
    // Where the help has levels, 3 is the fullest.
    let mut arguments: Vec<String> = words.map(|word| word.replace("[=<n>]", "=3")).collect();
    arguments.reverse();
    arguments
}
