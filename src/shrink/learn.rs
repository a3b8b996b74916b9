//! Learns the region around a minimal failing configuration, and moves its numbers to their simplest.
//!
//! One parameter varies at a time, with the numbers before it already moved. The default of each is
//! known to pass, so it bounds the search on one side, and the range's edge on the other.

use rand::SeedableRng;

use super::Probe;
use super::numbers::{between, simplest};
use crate::Random;
use crate::space::{Change, Config, ParamId, Region, Space, Value, ValueSet, Values, combinations};

/// The most values of one list that are tried.
const MAX_CHOICES: usize = 64;
/// A listed value is tried with every combination of the earlier lists if there are at most this many.
const MAX_COMBINATIONS: usize = 8;
/// The most steps in the bisection of a real.
const MAX_REAL_STEPS: usize = 16;
/// On a linear scale, nobody tells reals apart that differ by less than this part of their default.
const RESOLUTION: f64 = 1e-3;

/// A stretch is searched for gaps with this many values, and again after each gap, up to the number below.
const GAP_PROBES: usize = 6;
const MAX_GAP_ROUNDS: usize = 6;
/// Between its gaps, a fault must have this share of the range. One that is narrower comes and goes with the solver's
/// search, and is only excluded safely together with its gaps.
const LEAST_BAND: f64 = 0.015;

/// Bisection can jump over values that pass, which only a repair with holes could keep.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gaps {
    Ignored,
    Sought,
}

pub(crate) struct Learnt {
    pub config: Config,
    pub region: Region,
    /// Single changes to `config` that should pass, nearest first.
    pub escapes: Vec<Change>,
}

pub(crate) fn learn(space: &Space, minimal: Config, simplify: bool, gaps: Gaps, probe: &mut impl Probe) -> Learnt {
    let culprits = space.changes(&minimal);
    let mut learner = Learner { space, config: minimal, culprits: &culprits, probe };
    let mut sets = Vec::new();
    let mut escapes = Vec::new();
    for &(id, value) in &culprits {
        if let Values::Listed { names, .. } = &space[id].values {
            let set = learner.choices(id, value, names.len(), &sets);
            sets.push((id, set));
            continue;
        }
        let all = space[id].values.all();
        let edge = if value > space[id].default { all.last() } else { all.first() };
        let mut near = learner.bisect(id, Boundary { fails: value, passes: space[id].default });
        let mut far = learner.outwards(id, value, edge);
        if gaps == Gaps::Sought {
            let inner_near = learner.before_gap(id, value, near.fails);
            let inner_far = learner.before_gap(id, value, far.map_or(edge, |far| far.fails));
            let ends = [inner_near.unwrap_or(near).fails, inner_far.or(far).map_or(edge, |far| far.fails)];
            if ValueSet::between(ends[0], ends[1]).share(&space[id].values) >= LEAST_BAND {
                near = inner_near.unwrap_or(near);
                far = inner_far.or(far);
            }
        }
        sets.push((id, ValueSet::between(near.region_end(), far.map_or(edge, Boundary::region_end))));
        if simplify {
            let simpler = space.rounded(simplest(near.fails, far.map_or(edge, |far| far.fails)));
            learner.move_if_failing(id, simpler);
        }
        escapes.push((id, near.passes));
    }
    escapes.extend(culprits.iter().rev().map(|&(id, _)| (id, space[id].default)));
    Learnt { config: learner.config, region: Region(sets), escapes }
}

/// The values of a parameter that `failing` leaves at its default, with which it still fails. It passes with `passes`.
pub(crate) fn learn_guard(space: &Space, failing: &Config, (id, passes): Change, probe: &mut impl Probe) -> ValueSet {
    let culprits = space.changes(failing);
    let mut learner = Learner { space, config: failing.clone(), culprits: &culprits, probe };
    let fails = space[id].default;
    if let Values::Listed { names, .. } = &space[id].values {
        let mut choices = Vec::new();
        for index in 0..names.len() {
            // A value that is not tried stays inside.
            let value = Value::Choice(index);
            let is_tried = index < MAX_CHOICES && space.set(failing, id, value).is_some();
            if value != passes && (!is_tried || learner.fails(failing, id, value)) {
                choices.push(index);
            }
        }
        return ValueSet::Choices(choices);
    }
    let all = space[id].values.all();
    let edge = if passes > fails { all.first() } else { all.last() };
    let near = learner.bisect(id, Boundary { fails, passes });
    let far = learner.outwards(id, fails, edge);
    ValueSet::between(near.region_end(), far.map_or(edge, Boundary::region_end))
}

/// A value of one parameter that fails, and one that passes.
#[derive(Clone, Copy)]
struct Boundary {
    fails: Value,
    passes: Value,
}

impl Boundary {
    /// The last value of the region. Nothing is known of the reals between the two, so they count as failing.
    fn region_end(self) -> Value {
        self.passes.towards(self.fails)
    }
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
        let Some(config) = self.space.set(base, id, value) else { return false };
        let keeps_culprits = self.culprits.iter().all(|&(culprit, _)| config[culprit].is_some());
        keeps_culprits && self.probe.still_fails(&config)
    }

    /// A value between two others that the tuner can pass. Where it rounds, the bisection ends at its last digit.
    fn between(&self, one: Value, other: Value) -> Option<Value> {
        let middle = Value::Real(one.as_f64().midpoint(other.as_f64()));
        let is_inside = |value: &Value| one.lower(other) < *value && *value < one.higher(other);
        [between(one, other)?, middle].into_iter().map(|value| self.space.rounded(value)).find(is_inside)
    }

    fn move_if_failing(&mut self, id: ParamId, value: Value) {
        let mut config = self.config.clone();
        if self.fails(&config, id, value) {
            config[id] = Some(value);
            self.config = self.space.settle(config);
        }
    }

    /// The listed values that fail. Where the earlier lists have few combinations, a value must fail with each.
    fn choices(&mut self, id: ParamId, found: Value, count: usize, earlier: &[(ParamId, ValueSet)]) -> ValueSet {
        let lists: Vec<_> = earlier.iter().filter(|(_, set)| matches!(set, ValueSet::Choices(_))).cloned().collect();
        let bases = combinations(&lists, MAX_COMBINATIONS).unwrap_or_else(|| vec![Vec::new()]);
        let bases: Vec<Config> =
            bases.into_iter().map(|values| self.space.with_changes(self.config.active().chain(values))).collect();
        let mut failing = Vec::new();
        for index in 0..count {
            let value = Value::Choice(index);
            let is_candidate = index < MAX_CHOICES && value != self.space[id].default;
            if value == found || (is_candidate && bases.iter().all(|base| self.fails(base, id, value))) {
                failing.push(index);
            }
        }
        ValueSet::Choices(failing)
    }

    /// The distance at which two reals count as neighbours: a power of ten, or 0 on a log scale.
    fn resolution(&self, id: ParamId) -> f64 {
        let param = &self.space[id];
        if param.values.is_log() {
            return 0.0;
        }
        let all = param.values.all();
        let width = all.last().as_f64() - all.first().as_f64();
        let default = param.default.as_f64().abs();
        let scale = if default == 0.0 { 1.0 } else { default };
        let exponent = libm::log10(scale.min(width).min(1.0) * RESOLUTION).floor();
        format!("1e{exponent}").parse().unwrap_or(0.0)
    }

    /// Moves the two values together until they are neighbours.
    fn bisect(&mut self, id: ParamId, mut boundary: Boundary) -> Boundary {
        let base = self.config.clone();
        let is_real = self.space[id].values.is_real();
        let max_steps = if is_real { MAX_REAL_STEPS } else { usize::MAX };
        let resolution = self.resolution(id);
        for step in 0..max_steps {
            let Some(mut value) = self.between(boundary.fails, boundary.passes) else { break };
            let distance = boundary.passes.as_f64() - boundary.fails.as_f64();
            if is_real && distance.abs() <= resolution {
                break;
            }
            // Often a single integer or 0 is at fault, which its neighbour shows at once.
            if step == 0 && !is_real {
                value = boundary.fails.towards(boundary.passes);
            } else if step == 0 && boundary.fails.as_f64() == 0.0 {
                let beside_zero = self.space.rounded(Value::Real(resolution.copysign(distance)));
                if beside_zero != boundary.fails {
                    value = beside_zero;
                }
            }
            if self.fails(&base, id, value) {
                boundary.fails = value;
            } else {
                boundary.passes = value;
            }
        }
        boundary
    }

    /// The boundary before the first value that passes on the way from `found` to `end`, which both fail.
    fn before_gap(&mut self, id: ParamId, found: Value, end: Value) -> Option<Boundary> {
        let values = &self.space[id].values;
        let base = self.config.clone();
        let mut rng = Random::seed_from_u64(base.fingerprint());
        let mut boundary: Option<Boundary> = None;
        for _ in 0..MAX_GAP_ROUNDS {
            let stretch = ValueSet::between(found, boundary.map_or(end, |boundary| boundary.fails));
            if stretch.share(values) < LEAST_BAND {
                break;
            }
            let draws = (0..GAP_PROBES).map(|_| self.space.rounded(stretch.draw(values.is_log(), &mut rng)));
            let mut probes: Vec<Value> = draws.filter(|&value| self.space.set(&base, id, value).is_some()).collect();
            let distance = |value: &Value| (value.as_f64() - found.as_f64()).abs();
            probes.sort_by(|one, other| distance(one).total_cmp(&distance(other)));
            let Some(passes) = probes.into_iter().find(|&value| !self.fails(&base, id, value)) else { break };
            boundary = Some(self.bisect(id, Boundary { fails: found, passes }));
        }
        boundary
    }

    /// The boundary between a failing value and an edge of the range. `None` if both the middle and the edge fail.
    fn outwards(&mut self, id: ParamId, found: Value, edge: Value) -> Option<Boundary> {
        if found == edge {
            return None;
        }
        let base = self.config.clone();
        let samples = match self.between(found, edge) {
            Some(middle) => vec![middle, edge],
            None => vec![edge],
        };
        let mut fails = found;
        for value in samples {
            if !self.fails(&base, id, value) {
                return Some(self.bisect(id, Boundary { fails, passes: value }));
            }
            fails = value;
        }
        None
    }
}
