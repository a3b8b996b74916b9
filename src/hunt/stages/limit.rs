//! How long a run of a stage may take. A run that is cut short only counts as one that has not failed.

use std::time::Duration;

use crate::locked::Locked;
use crate::search::Clock;

/// While timeouts take more than this share of a reduction's time, its limit is divided by `HURRY_DIVISOR`.
const REDUCTION_TIMEOUT_SHARE: f64 = 0.1;
const HURRY_DIVISOR: u32 = 4;
/// A question that may get a wrong "no" has this many times what the failure takes, and this much for noise.
const QUICK_FACTOR: u32 = 3;
const QUICK_EXTRA: Duration = Duration::from_millis(40);

pub(super) struct Limit {
    pub usual: Duration,
    /// The seconds by which timeouts have taken more than their share of reduction.
    overtime: Locked<f64>,
}

impl Limit {
    pub fn new(usual: Duration) -> Limit {
        Limit { usual, overtime: Locked::new(0.0) }
    }

    /// A failure that was slow to come may be quick without its needless changes.
    pub fn shorten_for(&mut self, failing_time: Duration) {
        self.usual = self.usual.min(Clock::to_shrink(failing_time));
    }

    /// Without its culprits, a configuration may run on and on. Where a wrong "no" only costs a later step, this will do.
    pub fn quick(&self, failing_time: Option<Duration>) -> Duration {
        failing_time.map_or(self.usual, |wall| self.usual.min(wall * QUICK_FACTOR + QUICK_EXTRA))
    }

    /// A smaller input that is cut short is merely not taken, so reduction can afford to be impatient.
    pub fn in_reduction(&self, cutoff: Duration) -> Duration {
        let is_over_share = self.overtime.with(|overtime| *overtime) > self.usual.as_secs_f64();
        if self.usual < cutoff && is_over_share { self.usual / HURRY_DIVISOR } else { self.usual }
    }

    pub fn note_run_of_reduction(&self, wall: Duration, timed_out: bool) {
        let beyond_share = wall.as_secs_f64() * (f64::from(timed_out) - REDUCTION_TIMEOUT_SHARE);
        self.overtime.with(|overtime| *overtime += beyond_share);
    }
}
