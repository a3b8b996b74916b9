//! What a hunt tells its caller while it runs.

use crate::Error;
use crate::journal::{Bug, Tally};

pub(crate) enum Notice {
    /// With the line that says what was loaded.
    Started(String),
    /// Its changes are minimal, and it is in the exports.
    Found(Box<Bug>),
    /// A bug that was found has turned out to be another one.
    Joined {
        gone: String,
        into: String,
    },
    Warning(Error),
    /// One run, for an observer that wants them.
    Ran(String),
}

pub(crate) struct Progress {
    pub tally: Tally,
    /// As in `1 bug and 2 refusals`.
    pub found: String,
    /// The part of the budget that is spent.
    pub done: f64,
}

/// It is only called on the thread that started the hunt.
pub(crate) trait Observer {
    fn notice(&mut self, notice: Notice);
    fn progress(&mut self, progress: &Progress);

    fn wants_runs(&self) -> bool {
        false
    }
}

pub(crate) struct Silent;

impl Observer for Silent {
    fn notice(&mut self, _: Notice) {}
    fn progress(&mut self, _: &Progress) {}
}
