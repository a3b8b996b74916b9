//! What is left to spend. A run is taken from the budget before it starts, so the limit is never passed.

use std::time::Duration;

use crate::journal::{Phase, Tally};

pub(super) struct Budget {
    pub runs: Option<u64>,
    pub time: Option<Duration>,
    pub jobs: usize,
    /// Runs that have started.
    taken: u64,
    /// The wall time of earlier sittings.
    pub before: Duration,
}

impl Budget {
    pub fn new(runs: Option<u64>, time: Option<Duration>, jobs: usize, spent: &Tally) -> Budget {
        Budget { runs, time, jobs, taken: spent.total(), before: Duration::from_millis(spent.wall_ms) }
    }

    pub fn runs_left(&self) -> u64 {
        self.runs.map_or(u64::MAX, |runs| runs.saturating_sub(self.taken))
    }

    pub fn time_left(&self, elapsed: Duration) -> Duration {
        self.time.map_or(Duration::MAX, |time| time.saturating_sub(self.before + elapsed))
    }

    pub fn take(&mut self) -> bool {
        let granted = self.runs_left() > 0;
        self.taken += u64::from(granted);
        granted
    }

    /// The run was not made after all.
    pub fn give_back(&mut self) {
        self.taken -= 1;
    }

    /// The run time of all workers together.
    pub fn worker_time(&self) -> Option<Duration> {
        self.time.map(|time| time * self.jobs as u32)
    }

    pub fn spent_part(&self, tally: &Tally) -> f64 {
        let of_runs = self.runs.map_or(0.0, |runs| tally.total() as f64 / runs as f64);
        of_runs.max(self.time.map_or(0.0, |time| tally.wall_ms as f64 / 1000.0 / time.as_secs_f64())).min(1.0)
    }

    /// The part of the whole budget that reduction has taken.
    pub fn reduce_part(&self, tally: &Tally) -> f64 {
        let of_runs = self.runs.map_or(0.0, |runs| tally.of(Phase::Reduce) as f64 / runs as f64);
        of_runs.max(self.worker_time().map_or(0.0, |time| tally.reduce_ms as f64 / 1000.0 / time.as_secs_f64()))
    }
}
