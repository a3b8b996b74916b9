//! What is left to spend. A run is taken from the budget before it starts, so the limit is never passed.

use std::time::{Duration, Instant};

use crate::journal::{Phase, Tally};

/// How far a hunt may go, earlier sittings included.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub runs: Option<u64>,
    pub time: Option<Duration>,
    pub jobs: usize,
}

/// How the budget stands at one moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spending {
    pub runs_made: u64,
    pub runs_left: u64,
    /// The part of the budget that is spent, from 0 to 1.
    pub spent_part: f64,
    /// The part of the whole budget that the reduction of inputs has taken.
    pub reduce_part: f64,
    /// The part of the whole budget that all but the search has taken.
    pub shrink_part: f64,
}

pub(super) struct Budget {
    limits: Limits,
    /// Runs that have started.
    taken: u64,
    /// The wall time of earlier sittings.
    before: Duration,
    started: Instant,
}

impl Budget {
    /// `spent` is what earlier sittings and the first tries have used.
    pub fn new(limits: Limits, spent: &Tally, started: Instant) -> Budget {
        Budget { limits, taken: spent.total(), before: Duration::from_millis(spent.wall_ms), started }
    }

    /// The wall time of all sittings.
    pub fn elapsed(&self) -> Duration {
        self.before + self.started.elapsed()
    }

    pub fn jobs(&self) -> usize {
        self.limits.jobs
    }

    pub fn time_left(&self) -> Duration {
        self.limits.time.map_or(Duration::MAX, |time| time.saturating_sub(self.elapsed()))
    }

    /// Whether earlier sittings have used up the time.
    pub fn was_spent_before(&self) -> bool {
        self.limits.time.is_some_and(|time| self.before >= time)
    }

    fn runs_left(&self) -> u64 {
        self.limits.runs.map_or(u64::MAX, |runs| runs.saturating_sub(self.taken))
    }

    /// Takes one run, if one is left.
    pub fn take(&mut self) -> bool {
        if self.runs_left() == 0 {
            return false;
        }
        self.taken += 1;
        true
    }

    /// The run was not made after all.
    pub fn give_back(&mut self) {
        self.taken -= 1;
    }

    /// The part of the budget that one job takes in this time. Each job has the whole time to itself.
    pub fn part_of(&self, time: Duration) -> f64 {
        self.limits.time.map_or(0.0, |whole| time.as_secs_f64() / whole.as_secs_f64() / self.limits.jobs as f64)
    }

    /// With a limit on both runs and time, a part is the larger of the two.
    pub fn spending(&self, tally: &Tally) -> Spending {
        let of_runs = |count: u64| self.limits.runs.map_or(0.0, |runs| count as f64 / runs as f64);
        let of_time = |ms: u64| self.limits.time.map_or(0.0, |time| ms as f64 / 1000.0 / time.as_secs_f64());
        let of_jobs_time = |ms: u64| self.part_of(Duration::from_millis(ms));
        // Some judges make several checking runs for each search run, and their time counts as that run's.
        let shrink_runs = tally.of(Phase::Minimize) + tally.of(Phase::Region) + tally.of(Phase::Reduce);
        let shrink_ms = tally.minimize_ms + tally.region_ms + tally.reduce_ms + tally.check_ms;
        Spending {
            runs_made: tally.total(),
            runs_left: self.runs_left(),
            spent_part: of_runs(tally.total()).max(of_time(tally.wall_ms)).min(1.0),
            reduce_part: of_runs(tally.of(Phase::Reduce)).max(of_jobs_time(tally.reduce_ms)),
            shrink_part: of_runs(shrink_runs).max(of_jobs_time(shrink_ms)),
        }
    }
}
