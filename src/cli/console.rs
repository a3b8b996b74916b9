//! Results go to standard output, and everything else to standard error. A closed pipe is no error.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use annotate_snippets::Level;
use indicatif::{ProgressBar, ProgressStyle};

use crate::hunt::{Notice, Observer, Progress};
use crate::text::{count, printable};
use crate::{Error, report};

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Verbosity {
    /// Print results and errors only
    #[arg(long, short, global = true, conflicts_with = "verbose", help_heading = "Output")]
    quiet: bool,
    /// Print every run as well
    #[arg(long, short, global = true, help_heading = "Output")]
    verbose: bool,
}

pub(super) struct Console {
    verbosity: Verbosity,
    colour: bool,
    /// On a terminal, from the first progress on.
    bar: Option<ProgressBar>,
    started: Instant,
    next_line: Duration,
}

fn is_terminal() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Console {
        let colour = is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Console { verbosity, colour, bar: None, started: Instant::now(), next_line: Duration::from_secs(2) }
    }

    fn above_bar(&self, write: impl FnOnce() -> std::io::Result<()>) {
        let _ = if let Some(bar) = &self.bar { bar.suspend(write) } else { write() };
    }

    pub fn result(&self, text: &str) {
        self.above_bar(|| writeln!(std::io::stdout(), "{text}"));
    }

    pub fn note(&self, text: &str) {
        if !self.verbosity.quiet {
            self.above_bar(|| writeln!(std::io::stderr(), "{}", printable(text)));
        }
    }

    pub fn warn(&self, warning: &Error) {
        if !self.verbosity.quiet {
            self.above_bar(|| writeln!(std::io::stderr(), "{}", warning.render(Level::Warning, self.colour)));
        }
    }

    pub fn error(&mut self, error: &Error) {
        self.clear();
        let _ = writeln!(std::io::stderr(), "{}", error.render(Level::Error, self.colour));
    }

    pub fn clear(&mut self) {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Observer for Console {
    fn notice(&mut self, notice: Notice) {
        match notice {
            Notice::Started { seed } => self.note(&format!("seed {seed}")),
            Notice::Found(bug) => self.result(&report::found(&bug)),
            Notice::Warning(warning) => self.warn(&warning),
            Notice::Ran(line) => self.note(&line),
        }
    }

    fn wants_runs(&self) -> bool {
        self.verbosity.verbose
    }

    fn progress(&mut self, progress: &Progress) {
        let status = || {
            format!(
                "{}, {}, {}",
                count(progress.tally.total(), "run"),
                count(progress.tally.outcomes[1], "timeout"),
                count(progress.bugs, "bug")
            )
        };
        if is_terminal() && !self.verbosity.quiet {
            let style = || {
                ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {percent:>3}%  {msg}")
                    .expect("the template is valid")
                    .progress_chars("=> ")
            };
            let bar = self.bar.get_or_insert_with(|| ProgressBar::new(1000).with_style(style()));
            bar.set_position((progress.done * 1000.0) as u64);
            bar.set_message(status());
        } else if self.started.elapsed() >= self.next_line {
            // Ever more rarely, so that a log of days stays short.
            self.next_line = self.started.elapsed()
                + (self.started.elapsed() / 10).clamp(Duration::from_secs(5), Duration::from_secs(600));
            self.note(&format!(
                "{:.0} s, {:.0}%: {}",
                self.started.elapsed().as_secs_f64(),
                progress.done * 100.0,
                status()
            ));
        }
    }
}
