//! Builds a configuration from wishes, by also choosing the ancestors that a buried parameter needs.

use rand::prelude::*;

use super::values::Taste;
use crate::Random;
use crate::space::{Config, ParamId, Relation, Space, Test, Value};

/// Values are pinned, first come first served, so each parameter is visited once however deep the conditions go.
pub(super) struct Pins<'a> {
    space: &'a Space,
    pub values: Config,
}

impl<'a> Pins<'a> {
    pub fn new(space: &'a Space) -> Pins<'a> {
        Pins { space, values: Config::empty(space) }
    }

    /// Pins the value and, as far as earlier pins allow, ancestors that make it active.
    pub fn wish(&mut self, id: ParamId, value: Value, rng: &mut Random) {
        if self.values[id].is_some() {
            return;
        }
        self.values[id] = Some(value);
        let Some(_) = self.space[id].condition else { return };
        let (mut pinned, mut next) = (vec![id], 0);
        while let Some(&child) = pinned.get(next) {
            next += 1;
            let Some(condition) = &self.space[child].condition else { continue };
            let possible = |tests: &&Vec<Test>| {
                tests.iter().all(|test| self.values[test.parent].is_none_or(|value| test.accepts(value)))
            };
            let Some(tests) = condition.alternatives.iter().filter(possible).choose(rng) else {
                // It cannot be active this time. Ancestors pinned for it do no harm, and spare later walks.
                return;
            };
            for test in tests {
                if self.values[test.parent].is_none() {
                    self.values[test.parent] = self.satisfying(tests, test, rng);
                    pinned.push(test.parent);
                }
            }
        }
    }

    /// A value of the test's parent that passes all its tests: mostly the default, where that does.
    fn satisfying(&self, tests: &[Test], test: &Test, rng: &mut Random) -> Option<Value> {
        let parent = &self.space[test.parent];
        let passes = |&value: &Value| {
            parent.values.contains(value)
                && tests.iter().all(|other| other.parent != test.parent || other.accepts(value))
        };
        if passes(&parent.default) && rng.random_bool(0.8) {
            return Some(parent.default);
        }
        let sure = match test.relation {
            Relation::In(ref values) => return values.iter().copied().filter(passes).choose(rng),
            Relation::Below(bound) if bound > parent.values.all().first() => bound.previous(),
            Relation::Above(bound) => bound.next(),
            _ => parent.default,
        };
        let taste = Taste::draw(rng);
        (0..8).map(|_| taste.change(parent, rng)).chain([sure, parent.default]).find(passes)
    }
}
