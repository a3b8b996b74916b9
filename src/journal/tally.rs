//! The counts that stand for all passing runs.

use serde::{Deserialize, Serialize};

use crate::model::Verdict;

/// What a run is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Search,
    Minimize,
    Region,
    Reduce,
    /// First tries, repeats and related instances.
    Check,
}

pub(crate) const PHASES: [&str; 5] = ["search", "minimize", "region", "reduce", "check"];
pub(crate) const OUTCOMES: [&str; 6] = ["ok", "timeout", "memout", "unknown", "failed", "overflow"];

/// Stored as a bare list, since the journal gets one every few runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<u64>", into = "Vec<u64>")]
pub(crate) struct Tally {
    /// In the order of [`PHASES`].
    pub runs: [u64; 5],
    /// Of search runs, in the order of [`OUTCOMES`].
    pub outcomes: [u64; 6],
    /// Search runs whose claim nothing could confirm or refute.
    pub unchecked: u64,
    pub wall_ms: u64,
    /// Of all runs together, and the parts of that which went to timeouts and to reduction.
    pub run_ms: u64,
    pub timeout_ms: u64,
    pub reduce_ms: u64,
    /// Uniform draws, and those that failed, since the repaired space got this fingerprint.
    pub uniform_draws: u64,
    pub uniform_failures: u64,
    pub uniform_space: u64,
    /// Formulas taken from exhaustive families.
    pub walked: u64,
    /// The uniform draws that had less than the cutoff, and did not end.
    pub uniform_cut_short: u64,
}

impl Tally {
    /// New fields go at the end.
    fn fields(&mut self) -> impl Iterator<Item = &mut u64> {
        let Tally {
            runs,
            outcomes,
            unchecked,
            wall_ms,
            run_ms,
            timeout_ms,
            reduce_ms,
            uniform_draws,
            uniform_failures,
            uniform_space,
            walked,
            uniform_cut_short,
        } = self;
        runs.iter_mut().chain(outcomes).chain([
            unchecked,
            wall_ms,
            run_ms,
            timeout_ms,
            reduce_ms,
            uniform_draws,
            uniform_failures,
            uniform_space,
            walked,
            uniform_cut_short,
        ])
    }

    pub fn total(&self) -> u64 {
        self.runs.iter().sum()
    }

    pub fn of(&self, phase: Phase) -> u64 {
        self.runs[phase as usize]
    }

    pub fn named_runs(&self) -> impl Iterator<Item = (&'static str, u64)> {
        PHASES.into_iter().zip(self.runs)
    }

    pub fn named_outcomes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        OUTCOMES.into_iter().zip(self.outcomes)
    }

    pub fn outcome(&mut self, verdict: &Verdict) -> &mut u64 {
        &mut self.outcomes[match verdict {
            Verdict::Ok | Verdict::Unchecked => 0,
            Verdict::Timeout => 1,
            Verdict::Memout => 2,
            Verdict::Unknown | Verdict::Unusable(_) | Verdict::Stopped => 3,
            Verdict::Failed(_) => 4,
            Verdict::Overflow => 5,
        }]
    }

    /// Of two hunts side by side. The uniform draws are not comparable, and are left out.
    pub fn plus(mut self, mut other: Tally) -> Tally {
        let wall_ms = self.wall_ms.max(other.wall_ms);
        self.fields().zip(other.fields()).for_each(|(own, theirs)| *own = own.saturating_add(*theirs));
        self.forget_uniform_draws();
        Tally { wall_ms, uniform_space: 0, ..self }
    }

    pub fn forget_uniform_draws(&mut self) {
        (self.uniform_draws, self.uniform_failures, self.uniform_cut_short) = (0, 0, 0);
    }
}

impl From<Vec<u64>> for Tally {
    fn from(numbers: Vec<u64>) -> Tally {
        let mut tally = Tally::default();
        tally.fields().zip(numbers).for_each(|(field, number)| *field = number);
        tally
    }
}

impl From<Tally> for Vec<u64> {
    fn from(mut tally: Tally) -> Vec<u64> {
        tally.fields().map(|field| *field).collect()
    }
}
