//! The target behind one trait: a case goes in, and a judged run comes out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Case, Failure, Verdict};
use crate::process::Peak;
use crate::{Error, Result};

pub(crate) trait Target: Sync {
    /// An error means that no case can run any more.
    fn run(&self, case: &Case, allowance: &Allowance) -> Result<Run>;
}

/// What a run is for. That decides whether it may be forked from a fork server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Search,
    Shrink,
    /// Any other run. It is always started afresh.
    Confirm,
}

pub(crate) struct Allowance<'a> {
    /// At most the cutoff.
    pub time: Duration,
    /// Asks the budget for one more run of the target, for a judge that needs it.
    pub extra_run: &'a dyn Fn() -> bool,
    /// Repeats count up here, and so spell the path of a copied instance at different lengths. That moves the
    /// target's heap, on which a memory fault can depend, as the user's own path will.
    pub repeat: u64,
    /// When voters and checkers must have ended, for a caller that cannot stop them itself.
    pub deadline: Option<Instant>,
    /// Asks for [`Run::footprint`], which makes the run a little slower.
    pub wants_footprint: bool,
    /// A crash that does not say where it happened gets a further run, which takes its stack.
    pub wants_stack: bool,
    pub purpose: Purpose,
}

impl<'a> Allowance<'a> {
    pub fn new(time: Duration, extra_run: &'a dyn Fn() -> bool) -> Allowance<'a> {
        Allowance {
            time,
            extra_run,
            repeat: 0,
            deadline: None,
            wants_footprint: false,
            wants_stack: false,
            purpose: Purpose::Confirm,
        }
    }
}

/// All that the target has printed in a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Printed {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The content of `{result}`.
    pub result: Vec<u8>,
}

/// What a run has done besides printing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footprint {
    pub peak: Peak,
    /// What it has left in `{scratch}`, besides the files that placeholders stand for.
    pub files: Vec<String>,
    /// None if it did not exit.
    pub exit_code: Option<i32>,
}

pub(crate) struct Run {
    pub verdict: Verdict,
    pub wall: Duration,
    /// Whether brute force solves the instance at once.
    pub trivial: bool,
    /// The instance asks nothing of a solver.
    pub is_on_empty_input: bool,
    /// It timed out after it had begun to report a crash.
    pub was_dying: bool,
    /// Failures on the related instances that the judge tried.
    pub finds: Vec<(Case, Failure)>,
    pub warnings: Vec<Error>,
    pub printed: Printed,
    /// Empty unless the allowance has asked for it.
    pub footprint: Footprint,
    /// The SHA-256 of the target's file when the run began.
    pub build: Option<Arc<str>>,
}

impl Run {
    pub fn new(verdict: Verdict, wall: Duration) -> Run {
        Run {
            verdict,
            wall,
            trivial: false,
            is_on_empty_input: false,
            was_dying: false,
            finds: Vec::new(),
            warnings: Vec::new(),
            printed: Printed::default(),
            footprint: Footprint::default(),
            build: None,
        }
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

/// A mean over about the last `count` runs, with one more run in it.
pub(crate) fn moving_mean(mean: Duration, count: u32, wall: Duration) -> Duration {
    (mean * (count - 1) + wall) / count
}
