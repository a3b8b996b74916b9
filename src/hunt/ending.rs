//! Whether the hunt is over, and why.

use crate::Error;
use crate::journal::End;
use crate::locked::Locked;
use crate::process::Stop;

#[derive(Default)]
pub(super) struct Ending {
    /// Also ends the runs that are under way.
    stop: Stop,
    reason: Locked<Option<End>>,
    /// What made the hunt abort.
    fault: Locked<Option<Error>>,
}

impl Ending {
    pub fn new(stop: Stop) -> Ending {
        Ending { stop, ..Ending::default() }
    }

    pub fn is_over(&self) -> bool {
        self.stop.is_set() || self.reason.with(|reason| reason.is_some())
    }

    /// The work has come to its end. The first reason counts.
    pub fn finish(&self, end: End) {
        self.reason.with(|reason| *reason = reason.or(Some(end)));
    }

    pub fn time_is_up(&self) {
        self.finish(End::Budget);
        self.stop.end();
    }

    /// The first error is the one that the user sees.
    pub fn abort(&self, error: Error) {
        self.fault.with(|fault| *fault = fault.take().or(Some(error)));
        self.reason.with(|reason| *reason = Some(End::Aborted));
        self.stop.end();
    }

    pub fn reason(&self) -> End {
        match self.reason.with(|reason| *reason) {
            Some(End::Aborted) => End::Aborted,
            Some(end) if !self.stop.is_interrupted() => end,
            _ => End::Interrupted,
        }
    }

    pub fn fault(&self) -> Option<Error> {
        self.fault.with(|fault| fault.clone())
    }
}
