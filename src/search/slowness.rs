//! Names the values with which most runs time out.
//!
//! It takes the set of one parameter's values that explains the most timeouts, sets the runs with those values aside,
//! and goes on with the rest. So a value that merely came along with a slow one is not named.

use std::collections::VecDeque;

use crate::binomial;
use crate::model::SlowValues;
use crate::space::{Change, ParamId, Region, Space, Value, ValueSet};

/// The runs that are kept have this many changes together, some 10 MB, and are no more than the number below.
const MAX_CHANGES: usize = 300_000;
const MAX_RUNS: usize = 20_000;
/// More sets than these would hardly be read.
const MAX_SETS: usize = 8;
/// A set is named if more than this share of its runs have timed out, and twice the share of all other runs.
const LEAST_RATE: f64 = 0.6;
const LEAST_TIMEOUTS: u64 = 6;
/// The chance of so many timeouts at the rate of the other runs is below this. Thousands of sets are tried.
const SIGNIFICANCE: f64 = 1e-6;

struct PastRun {
    changes: Vec<Change>,
    timed_out: bool,
}

/// A set of values, with the runs that had one of them.
struct Candidate {
    id: ParamId,
    set: ValueSet,
    runs: u64,
    timeouts: u64,
}

impl Candidate {
    /// Each timeout that it explains counts for it, and each run that has ended against it.
    fn score(&self) -> i64 {
        2 * self.timeouts as i64 - self.runs as i64
    }

    fn stands_out(&self, all_runs: u64, all_timeouts: u64) -> bool {
        let rate = self.timeouts as f64 / self.runs as f64;
        let other_rate = (all_timeouts - self.timeouts + 1) as f64 / (all_runs - self.runs + 2) as f64;
        let is_high = self.timeouts >= LEAST_TIMEOUTS && rate > LEAST_RATE && rate > 2.0 * other_rate;
        is_high && binomial::at_most(self.runs - self.timeouts, self.runs, 1.0 - other_rate) < SIGNIFICANCE
    }
}

/// The latest search runs.
#[derive(Default)]
pub(crate) struct Slowness {
    runs: VecDeque<PastRun>,
    changes: usize,
}

impl Slowness {
    pub(super) fn record(&mut self, changes: Vec<Change>, timed_out: bool) {
        self.changes += changes.len();
        self.runs.push_back(PastRun { changes, timed_out });
        while self.runs.len() > MAX_RUNS || self.changes > MAX_CHANGES {
            self.changes -= self.runs.pop_front().map_or(0, |run| run.changes.len());
        }
    }

    /// No set holds a default.
    pub fn slow_values(&self, space: &Space) -> Vec<SlowValues> {
        let mut runs: Vec<&PastRun> = self.runs.iter().collect();
        let mut found = Vec::new();
        while found.len() < MAX_SETS {
            let timeouts = runs.iter().filter(|run| run.timed_out).count() as u64;
            if timeouts < LEAST_TIMEOUTS {
                break;
            }
            let candidates = candidates(&runs, space).into_iter();
            let likely = candidates.filter(|candidate| candidate.stands_out(runs.len() as u64, timeouts));
            let Some(Candidate { id, set, runs: own_runs, timeouts }) = likely.max_by_key(Candidate::score) else {
                break;
            };
            runs.retain(|run| !run.changes.iter().any(|&(own, value)| own == id && set.contains(value)));
            found.push(SlowValues { values: Region(vec![(id, set)]).named(space), runs: own_runs, timeouts });
        }
        found
    }
}

/// Each listed value, and for a range the best stretch on each side of its default.
fn candidates(runs: &[&PastRun], space: &Space) -> Vec<Candidate> {
    let mut by_param: Vec<Vec<(Value, bool)>> = vec![Vec::new(); space.len()];
    for run in runs {
        for &(id, value) in &run.changes {
            by_param[id.0].push((value, run.timed_out));
        }
    }
    let mut candidates = Vec::new();
    for (id, mut seen) in space.ids().zip(by_param) {
        seen.sort_by(|(one, _), (other, _)| one.partial_cmp(other).expect("values are finite"));
        let of_one_value = |alike: &[(Value, bool)]| Candidate {
            id,
            set: ValueSet::only(alike[0].0),
            runs: alike.len() as u64,
            timeouts: alike.iter().filter(|(_, timed_out)| *timed_out).count() as u64,
        };
        let singles = seen.chunk_by(|(one, _), (next, _)| one == next).map(of_one_value);
        if space[id].values.is_listed() {
            candidates.extend(singles);
            continue;
        }
        let (below, above): (Vec<_>, Vec<_>) = singles.partition(|single| single.set.first() < space[id].default);
        let all = space[id].values.all();
        candidates.extend(best_stretch(all.first(), below.into_iter()));
        candidates.extend(best_stretch(all.last(), above.into_iter().rev()));
    }
    candidates
}

/// `singles` lead from the `end` of a range towards its default. A stretch that begins with the first reaches to the end.
fn best_stretch(end: Value, singles: impl Iterator<Item = Candidate>) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    let mut start = Some(end);
    let mut runs = 0;
    let mut timeouts = 0;
    for single in singles {
        runs += single.runs;
        timeouts += single.timeouts;
        let value = single.set.first();
        let stretch =
            Candidate { id: single.id, set: ValueSet::between(*start.get_or_insert(value), value), runs, timeouts };
        if stretch.score() < 0 {
            // Any stretch is better without this beginning.
            start = None;
            runs = 0;
            timeouts = 0;
        } else if best.as_ref().is_none_or(|best| stretch.score() > best.score()) {
            best = Some(stretch);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::Slowness;
    use crate::Random;
    use crate::search::{Guided, Ideas};
    use crate::space::arbitrary::space;
    use crate::space::{Config, ParamId, Region};

    fn named(mut times_out: impl FnMut(&Config, &mut Random) -> bool) -> Vec<String> {
        let space = space("n [0, 1000] [0]i\nm {a, b, c} [a]\nx {0, 1} [0]\ny [0, 1] [0.5]").space;
        let guided = Guided::new(space.clone(), Ideas::default());
        let rng = &mut Random::seed_from_u64(1);
        let mut slowness = Slowness::default();
        for _ in 0..3000 {
            let config = guided.draw(&Default::default(), &[], None, rng).config;
            slowness.record(space.changes(&config), times_out(&config, rng));
        }
        let slow = slowness.slow_values(&space);
        slow.iter().map(|slow| Region::from_named(&slow.values, &space).unwrap().describe(&space)).collect()
    }

    #[test]
    fn slow_stretch_and_slow_choice_are_named_and_their_companions_are_not() {
        let is = |config: &Config, at: usize, least: f64| config[ParamId(at)].unwrap().as_f64() >= least;
        assert_eq!(named(|config, _| is(config, 0, 4.0) || is(config, 1, 2.0)), ["n in [4, 1000]", "m=c"]);
        assert_eq!(named(|config, _| is(config, 0, 4.0) && !is(config, 0, 7.0)), ["n in [4, 6]"]);
    }

    #[test]
    fn timeouts_that_strike_all_values_alike_name_none() {
        for rate in [0.0, 0.05, 0.4, 0.7, 1.0] {
            assert_eq!(named(|_, rng| rng.random_bool(rate)), [""; 0]);
        }
    }
}
