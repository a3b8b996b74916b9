//! Which values go with timeouts. The search leaves them out while timeouts take more than their share.

use std::collections::VecDeque;

use super::Coverage;
use crate::space::{ParamId, ValueSet};

/// The causes are sought among this many of the latest timeouts.
const REMEMBERED_TIMEOUTS: usize = 200;
/// They are sought anew once more than one in this many of those timeouts is new.
const REFRESH_DIVISOR: usize = 16;
/// No more values than this are left out, so that the search keeps most of the space.
const MAX_CAUSES: usize = 24;
/// A value is only blamed for at least this many timeouts, and above this rate.
const LEAST_TIMEOUTS: f64 = 2.0;
const LEAST_RATE: f64 = 0.01;

#[derive(Default)]
pub(super) struct SlowValues {
    /// The buckets of the latest configurations that timed out, each list rising.
    timeouts: VecDeque<Vec<usize>>,
    causes: Vec<(ParamId, ValueSet)>,
    /// Since the causes were sought.
    new_timeouts: usize,
}

/// For each of the `buckets`, in how many of the timeouts it took part.
fn count_by_bucket(timeouts: &[&Vec<usize>], buckets: usize) -> Vec<f64> {
    let mut counts = vec![0.0; buckets];
    for &bucket in timeouts.iter().copied().flatten() {
        counts[bucket] += 1.0;
    }
    counts
}

impl SlowValues {
    pub fn record(&mut self, buckets: Vec<usize>) {
        self.timeouts.truncate(REMEMBERED_TIMEOUTS - 1);
        self.timeouts.push_front(buckets);
        self.new_timeouts += 1;
    }

    pub fn likely_causes(&mut self, coverage: &Coverage) -> &[(ParamId, ValueSet)] {
        if self.new_timeouts > self.timeouts.len() / REFRESH_DIVISOR {
            self.new_timeouts = 0;
            self.causes = self.find_causes(coverage);
        }
        &self.causes
    }

    /// Greedily: the value with the highest rate of timeouts, then the same among the timeouts that
    /// it does not explain. So values that merely came along are not blamed.
    fn find_causes(&self, coverage: &Coverage) -> Vec<(ParamId, ValueSet)> {
        let buckets = coverage.uses.len();
        let mut unexplained: Vec<&Vec<usize>> = self.timeouts.iter().collect();
        let in_all = count_by_bucket(&unexplained, buckets);
        let mut causes = Vec::new();
        while causes.len() < MAX_CAUSES {
            let in_unexplained = count_by_bucket(&unexplained, buckets);
            // The rate, less a margin that keeps a rare value from winning by luck.
            let rate = |bucket: usize| {
                let uses = coverage.uses[bucket];
                let timeouts = uses.timeouts as f64 * in_unexplained[bucket] / in_all[bucket];
                (timeouts - timeouts.sqrt()) / (uses.runs as f64 + 2.0)
            };
            let candidates = (0..buckets).filter(|&bucket| in_unexplained[bucket] >= LEAST_TIMEOUTS);
            let worst = candidates.max_by(|&one, &other| rate(one).total_cmp(&rate(other)));
            let Some(worst) = worst.filter(|&worst| rate(worst) > LEAST_RATE) else { break };
            unexplained.retain(|timeout| timeout.binary_search(&worst).is_err());
            causes.push(coverage.buckets.all[worst].clone());
        }
        causes
    }
}
