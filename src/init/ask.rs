//! Asks the solver about itself. Every call runs under limits, in a scratch folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::help::{Opt, Takes};
use crate::process::{Ending, Finished, Keepers, Launch, Limits, Stop, find_program};
use crate::space::Source;
use crate::text::{decode, pattern};
use crate::{Error, Result};

const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Asker {
    pub keepers: Keepers,
    program: PathBuf,
    /// With paths made absolute, so that the scenario works from any folder.
    pub words: Vec<String>,
}

impl Asker {
    pub fn new(solver: &[String], stop: &Stop) -> Result<Asker> {
        let absolute = |word: &String| {
            std::path::absolute(word).ok().filter(|path| path.is_file()).map(|path| path.display().to_string())
        };
        let on_path = (!solver[0].contains('/')).then(|| find_program(&solver[0])).flatten();
        let words: Vec<String> = solver
            .iter()
            .enumerate()
            .map(|(at, word)| absolute(word).filter(|_| at > 0 || on_path.is_none()).unwrap_or_else(|| word.clone()))
            .collect();
        let program = on_path.or_else(|| Some(PathBuf::from(&words[0])).filter(|path| path.is_file()));
        let program = program.ok_or_else(|| {
            Error::new(format!("cannot start `{}`: no such program", solver[0]), "install it, or give its path")
        })?;
        Ok(Asker { keepers: Keepers::new(stop.clone())?, program, words })
    }

    pub fn call(&self, arguments: &[&str]) -> Result<Finished> {
        let mut slot = self.keepers.slot()?;
        let own = self.words.iter().filter(|word| !word.contains('{')).map(String::as_str);
        let launch = Launch {
            program: self.program.clone(),
            args: own.chain(arguments.iter().copied()).map(Into::into).collect(),
            cwd: Some(slot.scratch().into()),
            ..Launch::default()
        };
        let finished = slot.run(&launch, &Limits::brief(PATIENCE))?;
        if let Ending::NotStarted(errno) = finished.ending {
            return Err(Error::io("start", Path::new(&self.words[0]), &std::io::Error::from_raw_os_error(errno)));
        }
        Ok(finished)
    }

    fn says(&self, argument: &str) -> Result<String> {
        let finished = self.call(&[argument])?;
        Ok(pattern!(r"\x1b\[[0-9;]*m")
            .replace_all(&decode(&[finished.stdout, finished.stderr].join(&b'\n')), "")
            .into())
    }

    /// The help, followed by the fullest help that it points to.
    pub fn help(&self) -> Result<String> {
        let mut text = self.says("--help")?;
        for other in ["-h", "-help"] {
            if super::help::parse(&text).len() < 3 {
                text = std::cmp::max_by_key(text, self.says(other)?, String::len);
            }
        }
        let more = pattern!(
            r"--(?:hhelp|help-verb|help-all|full-help|long-?help|help-advanced)\b|--help\[=<n>\]|(?m:^\s*-pd?\s+display .*parameter)"
        );
        let Some(pointer) = more
            .find_iter(&text)
            .last()
            .map(|found| found.as_str().split_whitespace().next().unwrap_or("").replace("[=<n>]", "=3"))
        else {
            return Ok(text);
        };
        Ok(format!("{}\n\n{text}", self.says(&pointer)?))
    }

    /// Some solvers list an option's values when it is given the value `help`.
    pub fn ask_for_modes(&self, options: &mut [Opt]) {
        let offers = options.iter().any(|option| option.about.contains("=help"));
        options
            .par_iter_mut()
            .filter(|option| {
                offers
                    && option.takes == Takes::Text
                    && (option.about.contains("=help") || option.placeholder == "MODE")
            })
            .for_each(|option| {
                let text = self.says(&format!("--{}=help", option.name)).unwrap_or_default();
                let modes: Vec<_> = pattern!(r"(?m)^\+ (\S+)( \(default\))?").captures_iter(&text).collect();
                if modes.len() > 1 {
                    option.default = modes.iter().find(|mode| mode.get(2).is_some()).map(|mode| mode[1].into());
                    option.takes = Takes::Choice(modes.iter().map(|mode| mode[1].into()).collect());
                }
            });
    }

    /// The solver's own parameter file, where its help offers one.
    pub fn exported_space(&self, help: &str) -> Option<Source> {
        let file = self.keepers.folder().join("exported.pcs");
        pattern!(r"(?i)(?:^|[\s,|\[])(--?(?:[\w-]*[-_])?pcs(?:[-_]?\w+)?)\b").captures_iter(help).find_map(|found| {
            let printed = self.call(&[&found[1]]).ok().map(|finished| decode(&finished.stdout).into_owned());
            let written = || {
                self.call(&[&format!("{}={}", &found[1], file.display())])
                    .ok()
                    .and_then(|_| crate::text::read(&file).ok())
            };
            let parse =
                |text: String| Source::parse("the solver's export", &text).ok().filter(|source| source.space.len() > 0);
            printed.and_then(parse).or_else(|| written().and_then(parse))
        })
    }
}
