//! Results go to standard output, and everything else to standard error. A closed pipe is no error.

use std::cell::OnceCell;
use std::io::{ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

use annotate_snippets::Level;
use indicatif::{ProgressBar, ProgressStyle};

use crate::hunt::{Notice, Observer, Progress};
use crate::text::{count, printable};
use crate::{Error, Result, report};

/// The bar moves in thousandths of the budget.
const BAR_STEPS: u64 = 1000;
/// Without a terminal, progress is a line of text. A short hunt prints none.
const FIRST_PROGRESS_LINE: Duration = Duration::from_secs(2);
/// The next line follows after this fraction of the time so far, so that a log of days stays short.
const PROGRESS_LINES_PER_AGE: u32 = 10;
const SHORTEST_PROGRESS_GAP: Duration = Duration::from_secs(5);
const LONGEST_PROGRESS_GAP: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Default, clap::Args)]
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
    /// When the next line of progress is due, counted from `started`.
    next_line: Duration,
    /// The first failed write of a result. A hunt goes on after it, since its folder has the results too.
    lost_output: OnceCell<Error>,
}

/// What a write to standard output comes to.
pub(super) fn check_output(written: std::io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let help = "free some disk space, or send the output elsewhere";
            Err(Error::new(format!("cannot write standard output: {error}"), help))
        }
        _ => Ok(()),
    }
}

fn is_terminal() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Console {
        let colour = is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Console {
            verbosity,
            colour,
            bar: None,
            started: Instant::now(),
            next_line: FIRST_PROGRESS_LINE,
            lost_output: OnceCell::new(),
        }
    }

    fn above_bar(&self, write: impl FnOnce() -> std::io::Result<()>) -> std::io::Result<()> {
        if let Some(bar) = &self.bar { bar.suspend(write) } else { write() }
    }

    pub fn result(&self, text: &str) {
        if let Err(error) = check_output(self.above_bar(|| writeln!(std::io::stdout(), "{text}"))) {
            let _ = self.lost_output.set(error);
        }
    }

    /// Fails if a result could not be written.
    pub fn finish(&mut self) -> Result<()> {
        self.lost_output.take().map_or(Ok(()), Err)
    }

    pub fn note(&self, text: &str) {
        if !self.verbosity.quiet {
            let _ = self.above_bar(|| writeln!(std::io::stderr(), "{}", printable(text)));
        }
    }

    pub fn warn(&self, warning: &Error) {
        if !self.verbosity.quiet {
            let _ = self.above_bar(|| writeln!(std::io::stderr(), "{}", warning.render(Level::Warning, self.colour)));
        }
    }

    pub fn error(&mut self, error: &Error) {
        self.clear();
        let _ = writeln!(std::io::stderr(), "{}", error.render(Level::Error, self.colour));
    }

    pub fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    fn move_bar(&mut self, progress: &Progress) {
        let bar = self.bar.get_or_insert_with(new_bar);
        bar.set_position((progress.done * BAR_STEPS as f64) as u64);
        bar.set_message(counts(progress));
    }

    fn log_progress_if_due(&mut self, progress: &Progress) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_line {
            return;
        }
        let gap = (elapsed / PROGRESS_LINES_PER_AGE).clamp(SHORTEST_PROGRESS_GAP, LONGEST_PROGRESS_GAP);
        self.next_line = elapsed + gap;
        self.note(&format!("{:.0} s, {:.0}%: {}", elapsed.as_secs_f64(), progress.done * 100.0, counts(progress)));
    }
}

impl Observer for Console {
    fn notice(&mut self, notice: Notice) {
        match notice {
            Notice::Started(line) => self.note(&line),
            Notice::Found(bug) => self.result(&report::found(&bug)),
            Notice::Joined { gone, into } => {
                self.note(&format!("{gone} has the same cause as {into}, which now reports both"));
            }
            Notice::Warning(warning) => self.warn(&warning),
            Notice::Ran(line) => self.note(&line),
        }
    }

    fn wants_runs(&self) -> bool {
        self.verbosity.verbose
    }

    fn progress(&mut self, progress: &Progress) {
        if is_terminal() && !self.verbosity.quiet {
            self.move_bar(progress);
        } else {
            self.log_progress_if_due(progress);
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {percent:>3}%  {msg}")
        .expect("the template is valid")
        .progress_chars("=> ");
    ProgressBar::new(BAR_STEPS).with_style(style)
}

fn counts(progress: &Progress) -> String {
    let tally = &progress.tally;
    let timeouts = tally.with_outcome("timeout");
    format!("{}, {}, {}", count(tally.total(), "run"), count(timeouts, "timeout"), progress.found)
}
