//! Learns the region around a minimal failing configuration, and moves its numbers to their simplest.
//!
//! One parameter varies at a time, with the numbers before it already moved. The default of each is
//! known to pass, so it bounds the search on one side, and the range's edge on the other.

use super::Probe;
use super::numbers::{between, simplest};
use crate::space::{Change, Config, ParamId, Region, Space, Value, ValueSet, Values, combinations};

/// The most values of one list that are tried.
const MAX_CHOICES: usize = 64;
/// Bisection of a real ends here at the latest, as next to a boundary at 0.
const MAX_REAL_STEPS: usize = 16;

pub(crate) struct Learnt {
    pub config: Config,
    pub region: Region,
    /// Single changes to `config` that should pass, nearest first.
    pub escapes: Vec<Change>,
}

pub(crate) fn learn(space: &Space, minimal: Config, simplify: bool, probe: &mut impl Probe) -> Learnt {
    let culprits = space.changes(&minimal);
    let mut learner = Learner { space, config: minimal, culprits: &culprits, probe };
    let (mut sets, mut escapes) = (Vec::new(), Vec::new());
    for &(id, value) in &culprits {
        if let Values::Listed { names, .. } = &space[id].values {
            let set = learner.choices(id, value, names.len(), &sets);
            sets.push((id, set));
            continue;
        }
        let all = space[id].values.all();
        let edge = if value > space[id].default { all.last() } else { all.first() };
        let (near, near_pass) = learner.boundary(id, value, space[id].default);
        let (far, far_pass) = learner.outwards(id, value, edge);
        // Between the last real that fails and the first that passes nothing is known, so it counts as failing.
        let widened = |fails: Value, passes: Option<Value>| {
            passes.map_or(fails, |passes| if passes < fails { passes.next() } else { passes.previous() })
        };
        sets.push((id, ValueSet::between(widened(near, Some(near_pass)), widened(far, far_pass))));
        let simpler = simplest(near, far);
        if simplify && learner.fails(&learner.config.clone(), id, simpler) {
            learner.config[id] = Some(simpler);
            learner.config = space.settle(learner.config);
        }
        escapes.push((id, near_pass));
    }
    escapes.extend(culprits.iter().rev().map(|&(id, _)| (id, space[id].default)));
    Learnt { config: learner.config, region: Region(sets), escapes }
}

struct Learner<'a, P> {
    space: &'a Space,
    config: Config,
    culprits: &'a [Change],
    probe: &'a mut P,
}

impl<P: Probe> Learner<'_, P> {
    /// A value that is forbidden, or that makes a culprit inactive, is not tried.
    fn fails(&mut self, base: &Config, id: ParamId, value: Value) -> bool {
        let config = self
            .space
            .set(base, id, value)
            .filter(|config| self.culprits.iter().all(|&(culprit, _)| config[culprit].is_some()));
        config.is_some_and(|config| self.probe.still_fails(&config))
    }

    /// A value joins only if it also fails with the first few combinations of the earlier lists.
    fn choices(&mut self, id: ParamId, found: Value, count: usize, earlier: &[(ParamId, ValueSet)]) -> ValueSet {
        let lists: Vec<_> = earlier.iter().filter(|(_, set)| matches!(set, ValueSet::Choices(_))).cloned().collect();
        let bases = combinations(&lists, 8).unwrap_or_else(|| vec![Vec::new()]);
        let bases: Vec<Config> =
            bases.into_iter().map(|values| self.space.with_changes(self.config.active().chain(values))).collect();
        let fails = |&index: &usize| match Value::Choice(index) {
            value if value == found => true,
            value => {
                index < MAX_CHOICES
                    && value != self.space[id].default
                    && bases.iter().all(|base| self.fails(base, id, value))
            }
        };
        ValueSet::Choices((0..count).filter(fails).collect())
    }

    /// The last value that fails and the first that passes, on the way from one to the other.
    fn boundary(&mut self, id: ParamId, mut fails: Value, mut passes: Value) -> (Value, Value) {
        let base = self.config.clone();
        let is_real = matches!(fails, Value::Real(_));
        // Often a single integer is at fault, which its neighbour shows at once.
        let mut next = between(fails, passes).map(|middle| {
            if is_real {
                middle
            } else if passes < fails {
                fails.previous()
            } else {
                fails.next()
            }
        });
        for _ in 0..if is_real { MAX_REAL_STEPS } else { usize::MAX } {
            let Some(middle) = next else { break };
            if self.fails(&base, id, middle) {
                fails = middle
            } else {
                passes = middle
            }
            next = between(fails, passes);
        }
        (fails, passes)
    }

    /// Like `boundary`, towards an edge that may fail too.
    fn outwards(&mut self, id: ParamId, found: Value, edge: Value) -> (Value, Option<Value>) {
        let base = self.config.clone();
        let mut samples = between(found, edge).into_iter().chain([edge]).filter(|&value| value != found);
        let mut fails = found;
        let passes = samples.find(|&value| {
            !self.fails(&base, id, value) || {
                fails = value;
                false
            }
        });
        passes.map_or((edge, None), |passes| {
            let (fails, passes) = self.boundary(id, fails, passes);
            (fails, Some(passes))
        })
    }
}
