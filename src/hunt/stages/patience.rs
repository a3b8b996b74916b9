//! What a stage may cost while the search waits for it.

use std::time::{Duration, Instant};

use crate::hunt::runner::Runner;

/// Few bugs need more changes than these. The others are mostly faults of memory, which need this and that by chance.
const MOST_CULPRITS: u32 = 8;
const STAGE_TIME: TimeShare = TimeShare { part: 0.03, least: Duration::from_secs(3) };
/// For a minimization that a rough try has not finished. What it has learnt by then is not lost to the next try.
const FURTHER_TRY_TIME: TimeShare = TimeShare { part: 0.04, least: Duration::from_secs(4) };

/// This part of the hunt's time, and in any case so long. A hunt without a limit on time has no such limit.
pub(super) struct TimeShare {
    pub part: f64,
    pub least: Duration,
}

impl TimeShare {
    pub fn is_exceeded(&self, took: Duration, runner: &Runner) -> bool {
        took > self.least && runner.part_of_budget(took) > self.part
    }
}

pub(in crate::hunt) struct Patience {
    questions_left: u32,
    time: TimeShare,
    began: Instant,
}

impl Patience {
    /// Each culprit takes a question for each halving of the changes, and two more.
    pub fn to_minimize(changes: usize) -> Patience {
        let questions_left = MOST_CULPRITS * (changes.max(1).ilog2() + 3);
        Patience { questions_left, time: STAGE_TIME, began: Instant::now() }
    }

    pub fn to_minimize_further() -> Patience {
        Patience { questions_left: u32::MAX, time: FURTHER_TRY_TIME, began: Instant::now() }
    }

    pub fn for_region() -> Patience {
        Patience { questions_left: u32::MAX, time: STAGE_TIME, began: Instant::now() }
    }

    /// False once it has run out.
    pub fn take_question(&mut self, runner: &Runner) -> bool {
        if self.questions_left == 0 || self.time.is_exceeded(self.began.elapsed(), runner) {
            return false;
        }
        self.questions_left -= 1;
        true
    }
}
