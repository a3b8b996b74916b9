//! How often a failure recurs, and so how many runs it takes to answer a question about it.

use crate::journal::Repeats;

/// However rare a failure is, one question gets no more runs than this.
const MAX_RUNS_PER_QUESTION: u32 = 60;
/// A measured rate of failure is multiplied by this. Too low an estimate costs runs, too high a one gives wrong results.
const MARGIN: f64 = 0.8;
/// However rarely a bug has recurred, it is taken to do so this often. That bounds the runs for one question.
const LEAST: f64 = 0.05;
/// If the rate falls below this part of what was assumed, the answers so far cannot be trusted.
const FLAKIER_FACTOR: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::hunt) struct Rate(f64);

impl Rate {
    pub const ALWAYS: Rate = Rate(1.0);

    /// For a failure whose repeats an earlier job has made.
    pub fn of(repeats: Repeats) -> Rate {
        match repeats.rate() {
            Some(rate) if rate < 1.0 => Rate((rate * MARGIN).max(LEAST)),
            _ => Rate::ALWAYS,
        }
    }

    /// These repeats have followed one run that failed.
    pub fn lowered_by(self, repeats: Repeats) -> Rate {
        if repeats.failed == repeats.runs {
            return self;
        }
        let measured = f64::from(repeats.failed + 1) / f64::from(repeats.runs + 1);
        Rate(self.0.min(measured * MARGIN))
    }

    pub fn is_flaky(self) -> bool {
        self.0 < 1.0
    }

    pub fn is_far_below(self, assumed: Rate) -> bool {
        self.0 < assumed.0 * FLAKIER_FACTOR
    }

    /// How many runs it takes to see the failure, with all but the given chance.
    pub fn runs_needed(self, miss_chance: f64) -> u32 {
        let runs = miss_chance.ln() / (1.0 - self.0).ln();
        runs.ceil().clamp(1.0, MAX_RUNS_PER_QUESTION.into()) as u32
    }
}
