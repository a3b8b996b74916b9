//! The target behind one trait: a case goes in, and a judged run comes out.

use std::time::Duration;

use super::{Case, Failure, Verdict};
use crate::{Error, Result};

pub(crate) trait Target: Sync {
    /// An error means that no case can run any more.
    fn run(&self, case: &Case, allowance: &Allowance) -> Result<Run>;
}

pub(crate) struct Allowance<'a> {
    /// At most the cutoff.
    pub time: Duration,
    /// Asks the budget for one more run of the target, for a judge that needs it.
    pub extra_run: &'a dyn Fn() -> bool,
    /// Repeats count up here, and so spell the path of a copied instance at different lengths. That moves the
    /// target's heap, on which a memory fault can depend, as the user's own path will.
    pub repeat: u64,
}

pub(crate) struct Run {
    pub verdict: Verdict,
    pub wall: Duration,
    /// Whether brute force solves the instance at once.
    pub trivial: bool,
    /// It timed out after it had begun to report a crash.
    pub was_dying: bool,
    /// Failures on the related instances that the judge tried.
    pub finds: Vec<(Case, Failure)>,
    pub warnings: Vec<Error>,
}

impl Run {
    pub fn new(verdict: Verdict, wall: Duration) -> Run {
        Run { verdict, wall, trivial: false, was_dying: false, finds: Vec::new(), warnings: Vec::new() }
    }

    /// False where the instance could not even be read, so that the target has not run.
    pub fn has_started(&self) -> bool {
        !matches!(self.verdict, Verdict::Unusable(_)) || !self.wall.is_zero()
    }

    /// Whether it has used at least half of `limit`. A wrapper may say TIMEOUT at once, which is no hang.
    pub fn took_its_time(&self, limit: Duration) -> bool {
        self.wall >= limit / 2
    }
}
