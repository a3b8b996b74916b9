//! How long a voter may take on an instance of ours. One that is stuck for the whole cutoff costs hundreds of runs, to
//! confirm an answer on an instance that is soon replaced.

use std::collections::HashMap;
use std::time::Duration;

use crate::locked::Locked;
use crate::model::moving_mean;

/// A voter gets this many times what it usually takes, and at least so long.
const FACTOR: u32 = 8;
const LEAST: Duration = Duration::from_millis(300);
/// Its usual time follows about this many of its latest answers.
const ANSWERS_IN_MEAN: u32 = 16;

/// By the voter's position.
#[derive(Default)]
pub(super) struct VoterTimes(Locked<HashMap<usize, Duration>>);

impl VoterTimes {
    /// None until it has answered once.
    pub fn limit(&self, voter: usize) -> Option<Duration> {
        self.0.with(|usual| Some((*usual.get(&voter)? * FACTOR).max(LEAST)))
    }

    pub fn note_answer(&self, voter: usize, wall: Duration) {
        self.0.with(|usual| {
            let mean = usual.entry(voter).or_insert(wall);
            *mean = moving_mean(*mean, ANSWERS_IN_MEAN, wall);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_voter_gets_a_multiple_of_its_own_usual_time() {
        let times = VoterTimes::default();
        times.note_answer(0, Duration::from_millis(5));
        times.note_answer(1, Duration::from_secs(1));
        assert_eq!([0, 1, 2].map(|voter| times.limit(voter)), [Some(LEAST), Some(Duration::from_secs(8)), None]);
    }
}
