//! Builds a configuration value by value, and also sets the ancestors that a conditional parameter needs.

use std::collections::VecDeque;

use rand::prelude::*;

use super::values::Styles;
use crate::Random;
use crate::space::{Config, Formula, ParamId, Relation, Space, Test, Value};

/// How often an ancestor keeps its default, where that makes the child active.
const DEFAULT_SHARE: f64 = 0.8;
/// Random values of an ancestor that are tried before the one next to the condition's bound is taken.
const TRIES: usize = 8;

/// The first value that a parameter is given stays, so each is visited once however deep the conditions go.
pub(super) struct ConfigBuilder<'a> {
    space: &'a Space,
    values: Config,
}

impl<'a> ConfigBuilder<'a> {
    pub fn new(space: &'a Space) -> ConfigBuilder<'a> {
        ConfigBuilder { space, values: Config::empty(space) }
    }

    /// The values that have been set. The others are none.
    pub fn into_values(self) -> Config {
        self.values
    }

    /// Sets the value, unless the parameter has one. It may end up inactive.
    pub fn set(&mut self, id: ParamId, value: Value) {
        self.values[id].get_or_insert(self.space.rounded(value));
    }

    /// Like `set`, and as far as earlier values allow, sets ancestors so that the parameter is active.
    pub fn set_and_activate(&mut self, id: ParamId, value: Value, rng: &mut Random) {
        if self.values[id].is_some() {
            return;
        }
        self.set(id, value);
        if self.space[id].condition.is_none() {
            return;
        }
        let mut to_activate = VecDeque::from([id]);
        while let Some(child) = to_activate.pop_front() {
            let Some(condition) = &self.space[child].condition else { continue };
            if let Some(formula) = &condition.formula {
                to_activate.extend(self.try_to_satisfy(formula, rng));
                continue;
            }
            let Some(tests) = condition.alternatives.iter().filter(|tests| self.may_pass(tests)).choose(rng) else {
                // It cannot be active this time. The ancestors that were set for it do no harm.
                return;
            };
            for test in tests {
                if self.values[test.parent].is_none() {
                    self.values[test.parent] = self.passing_value(tests, test, rng);
                    to_activate.push_back(test.parent);
                }
            }
        }
    }

    /// Tries a few random values for those parameters of the formula that have none, and returns these parameters.
    fn try_to_satisfy(&mut self, formula: &Formula, rng: &mut Random) -> Vec<ParamId> {
        let open: Vec<ParamId> = formula.params().iter().copied().filter(|&id| self.values[id].is_none()).collect();
        for _ in 0..TRIES {
            for &id in &open {
                self.values[id] = Some(self.space.rounded(self.space[id].values.draw(rng)));
            }
            if formula.holds(&self.values) {
                break;
            }
        }
        open
    }

    fn may_pass(&self, tests: &[Test]) -> bool {
        tests.iter().all(|test| self.values[test.parent].is_none_or(|value| test.accepts(value)))
    }

    /// A value of the test's parent that passes all tests of that parent.
    fn passing_value(&self, tests: &[Test], test: &Test, rng: &mut Random) -> Option<Value> {
        let parent = &self.space[test.parent];
        let passes = |&value: &Value| {
            parent.values.contains(value)
                && tests.iter().all(|other| other.parent != test.parent || other.accepts(value))
        };
        if passes(&parent.default) && rng.random_bool(DEFAULT_SHARE) {
            return Some(parent.default);
        }
        let beside_bound = match test.relation {
            Relation::In(ref values) => return values.iter().copied().filter(passes).choose(rng),
            Relation::Below(bound) if bound > parent.values.all().first() => bound.previous(),
            Relation::Above(bound) => bound.next(),
            _ => parent.default,
        };
        let styles = Styles::draw(rng);
        let candidates = (0..TRIES).map(|_| styles.change(parent, rng)).chain([beside_bound, parent.default]);
        candidates.map(|value| self.space.rounded(value)).find(passes)
    }
}

/// The default configuration with the changes that make as many of these parameters active as it can.
pub(crate) fn activating(space: &Space, ids: &[ParamId], rng: &mut Random) -> Config {
    let default = space.default_config();
    let mut builder = ConfigBuilder::new(space);
    for &id in ids.iter().filter(|&&id| default[id].is_none()) {
        builder.set_and_activate(id, space[id].default, rng);
    }
    let config = space.settle(builder.into_values());
    if space.violated(&config).is_none() { config } else { default }
}
