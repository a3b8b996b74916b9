//! Which values go with timeouts. The search shuns them while timeouts take more than their share.

use std::collections::VecDeque;

use super::Coverage;
use crate::space::{ParamId, ValueSet};

const REMEMBERED: usize = 200;
const MAX_SUSPECTS: usize = 24;

#[derive(Default)]
pub(super) struct Slow {
    /// The buckets of the latest configurations that timed out, each list rising.
    timeouts: VecDeque<Vec<usize>>,
    suspects: Vec<(ParamId, ValueSet)>,
    news: usize,
}

impl Slow {
    pub fn record(&mut self, buckets: Vec<usize>) {
        self.timeouts.truncate(REMEMBERED - 1);
        self.timeouts.push_front(buckets);
        self.news += 1;
    }

    /// Greedily: the value with the highest rate of timeouts, then the same among the timeouts that
    /// it does not explain. So values that merely came along are not blamed.
    pub fn suspects(&mut self, coverage: &Coverage) -> &[(ParamId, ValueSet)] {
        if self.news > self.timeouts.len() / 16 {
            self.news = 0;
            self.suspects.clear();
            let mut open: Vec<&Vec<usize>> = self.timeouts.iter().collect();
            let count = |open: &[&Vec<usize>]| {
                let mut counts = vec![0.0f64; coverage.uses.len()];
                open.iter().copied().flatten().for_each(|&bucket| counts[bucket] += 1.0);
                counts
            };
            let all = count(&open);
            while self.suspects.len() < MAX_SUSPECTS {
                let unexplained = count(&open);
                // The rate, less a margin that keeps a rare value from winning by luck.
                let score = |&bucket: &usize| {
                    let timeouts = coverage.uses[bucket].timeouts as f64 * unexplained[bucket] / all[bucket];
                    (timeouts - timeouts.sqrt()) / (coverage.uses[bucket].runs as f64 + 2.0)
                };
                let candidates = (0..all.len()).filter(|&bucket| unexplained[bucket] >= 2.0);
                let Some(worst) =
                    candidates.max_by(|a, b| score(a).total_cmp(&score(b))).filter(|worst| score(worst) > 0.01)
                else {
                    break;
                };
                open.retain(|buckets| buckets.binary_search(&worst).is_err());
                self.suspects.push(coverage.buckets.all[worst].clone());
            }
        }
        &self.suspects
    }
}
