//! Which values go with wasted runs: with timeouts, or with runs in which the target gives up or hits a known bug. The
//! search leaves those values out while such runs take more than their share.

use std::collections::VecDeque;

use super::Coverage;
use crate::space::{ParamId, ValueSet};

/// The causes are sought among this many of the latest setbacks.
const REMEMBERED: usize = 200;
/// They are sought anew once more than one in this many of those is new.
const REFRESH_DIVISOR: usize = 16;
/// No more values than this are left out, so that the search keeps most of the space.
const MAX_CAUSES: usize = 24;
/// A value is only blamed for at least this many setbacks, and above this rate.
const LEAST_SETBACKS: f64 = 2.0;
const LEAST_RATE: f64 = 0.01;
/// The share of the search's runs that may be wasted, besides the timeouts.
const WASTE_SHARE: f64 = 0.08;
/// Where it is the instances on which a target gives up, all values have the usual rate. To be blamed, a value must
/// lie this part of the way from there to certainty.
const WASTE_MARGIN: f64 = 0.1;

#[derive(Clone, Default)]
pub(super) struct SlowValues(Setbacks);

impl SlowValues {
    pub fn record(&mut self, buckets: Vec<usize>) {
        self.0.record(buckets);
    }

    pub fn likely_causes(&mut self, coverage: &Coverage) -> &[(ParamId, ValueSet)] {
        self.0.likely_causes(coverage, &|bucket| coverage.uses[bucket].timeouts, 0.0)
    }

    /// The same, sought anew.
    pub fn causes_now(&self, coverage: &Coverage) -> Vec<(ParamId, ValueSet)> {
        self.0.find_causes(coverage, &|bucket| coverage.uses[bucket].timeouts, 0.0)
    }
}

#[derive(Default)]
pub(super) struct WastefulValues {
    setbacks: Setbacks,
    /// By bucket.
    counts: Vec<u64>,
    runs: u64,
    wasted: u64,
}

impl WastefulValues {
    pub fn count_run(&mut self) {
        self.runs += 1;
    }

    pub fn record(&mut self, buckets: Vec<usize>, coverage: &Coverage) {
        self.wasted += 1;
        self.counts.resize(coverage.uses.len(), 0);
        for &bucket in &buckets {
            self.counts[bucket] += 1;
        }
        self.setbacks.record(buckets);
    }

    /// None while no more runs are wasted than may be.
    pub fn likely_causes(&mut self, coverage: &Coverage) -> &[(ParamId, ValueSet)] {
        let share = self.wasted as f64 / self.runs.max(1) as f64;
        if share <= WASTE_SHARE {
            return &[];
        }
        self.setbacks.likely_causes(coverage, &|bucket| self.counts[bucket], share + (1.0 - share) * WASTE_MARGIN)
    }
}

#[derive(Clone, Default)]
struct Setbacks {
    /// The buckets of the latest configurations that had one, each list rising.
    latest: VecDeque<Vec<usize>>,
    causes: Vec<(ParamId, ValueSet)>,
    /// Since the causes were sought.
    new: usize,
}

/// For each of the `buckets`, in how many of the setbacks it took part.
fn count_by_bucket(setbacks: &[&Vec<usize>], buckets: usize) -> Vec<f64> {
    let mut counts = vec![0.0; buckets];
    for &bucket in setbacks.iter().copied().flatten() {
        counts[bucket] += 1.0;
    }
    counts
}

impl Setbacks {
    fn record(&mut self, buckets: Vec<usize>) {
        self.latest.truncate(REMEMBERED - 1);
        self.latest.push_front(buckets);
        self.new += 1;
    }

    /// `total` gives all the setbacks that a bucket has had, of which only the latest are remembered. A value with
    /// no more than the `usual_rate` is not blamed.
    fn likely_causes(
        &mut self,
        coverage: &Coverage,
        total: &dyn Fn(usize) -> u64,
        usual_rate: f64,
    ) -> &[(ParamId, ValueSet)] {
        if self.new > self.latest.len() / REFRESH_DIVISOR {
            self.new = 0;
            self.causes = self.find_causes(coverage, total, usual_rate);
        }
        &self.causes
    }

    /// Greedily: the value with the highest rate of setbacks, then the same among the setbacks that it does not
    /// explain. So values that merely came along are not blamed.
    fn find_causes(
        &self,
        coverage: &Coverage,
        total: &dyn Fn(usize) -> u64,
        usual_rate: f64,
    ) -> Vec<(ParamId, ValueSet)> {
        let buckets = coverage.uses.len();
        let mut unexplained: Vec<&Vec<usize>> = self.latest.iter().collect();
        let in_all = count_by_bucket(&unexplained, buckets);
        let mut causes = Vec::new();
        while causes.len() < MAX_CAUSES {
            let in_unexplained = count_by_bucket(&unexplained, buckets);
            // The rate, less a margin that keeps a rare value from winning by luck.
            let rate = |bucket: usize| {
                let setbacks = total(bucket) as f64 * in_unexplained[bucket] / in_all[bucket];
                (setbacks - setbacks.sqrt()) / (coverage.uses[bucket].runs as f64 + 2.0)
            };
            let stands_out = |bucket: usize| total(bucket) as f64 > usual_rate * coverage.uses[bucket].runs as f64;
            let candidates =
                (0..buckets).filter(|&bucket| in_unexplained[bucket] >= LEAST_SETBACKS && stands_out(bucket));
            let worst = candidates.max_by(|&one, &other| rate(one).total_cmp(&rate(other)));
            let Some(worst) = worst.filter(|&worst| rate(worst) > LEAST_RATE) else { break };
            unexplained.retain(|setback| setback.binary_search(&worst).is_err());
            causes.push(coverage.buckets.all[worst].clone());
        }
        causes
    }
}
