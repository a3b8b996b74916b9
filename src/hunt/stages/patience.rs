//! What a stage may cost while the search waits for it.

use std::time::{Duration, Instant};

use crate::hunt::runner::Runner;

/// Few bugs need more changes than these. The others are mostly faults of memory, which need this and that by chance.
const MOST_CULPRITS: u32 = 8;
/// A stage may take this part of the hunt's time, and in any case so long.
const MOST_PART: f64 = 0.03;
const LEAST_TIME: Duration = Duration::from_secs(3);

pub(in crate::hunt) struct Patience {
    questions_left: u32,
    began: Instant,
}

impl Patience {
    /// Each culprit takes a question for each halving of the changes, and two more.
    pub fn to_minimize(changes: usize) -> Patience {
        Patience { questions_left: MOST_CULPRITS * (changes.max(1).ilog2() + 3), began: Instant::now() }
    }

    pub fn for_region() -> Patience {
        Patience { questions_left: u32::MAX, began: Instant::now() }
    }

    /// False once it has run out.
    pub fn take_question(&mut self, runner: &Runner) -> bool {
        let took = self.began.elapsed();
        let is_too_slow = took > LEAST_TIME && runner.part_of_budget(took) > MOST_PART;
        if self.questions_left == 0 || is_too_slow {
            return false;
        }
        self.questions_left -= 1;
        true
    }
}
