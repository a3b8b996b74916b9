//! What a stage gets from the hunt, and what it costs the hunt.

use std::time::Duration;

use crate::hunt::runner::Runner;
use crate::model::{Case, Failure};
use crate::space::Space;

/// Takes the failures with another signature that a stage meets on its way. They cannot wait for its result, since a
/// stage can take long and the hunt may be killed.
pub(in crate::hunt) trait OtherFailures: Sync {
    fn note_failure(&self, case: &Case, failure: Failure, wall: Duration);
}

/// What every stage works with.
#[derive(Clone, Copy)]
pub(in crate::hunt) struct StageContext<'a> {
    pub runner: &'a Runner<'a>,
    pub space: &'a Space,
    pub cutoff: Duration,
    pub other_failures: &'a dyn OtherFailures,
}

/// What the runs of a stage have cost.
#[derive(Clone, Copy, Default)]
pub(in crate::hunt) struct Cost {
    pub runs: u64,
    /// For the search's clock: the time of the runs that ended, and of those that timed out.
    pub finished_time: Duration,
    pub timed_out_time: Duration,
}
