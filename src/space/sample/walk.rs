//! The last resort for a group that is nearly all forbidden and has no diagram: a random walk
//! from the default that never leaves the valid configurations. It is close to uniform on those
//! that single changes connect.

use rand::Rng;

use crate::space::graph::Group;
use crate::space::{Config, Space, Value, ValueSet};

/// The length of a walk, in moves for each member of the group.
const SWEEPS: usize = 12;
/// The most values that one move tries for a number.
const MAX_DRAWS_PER_MOVE: usize = 64;

#[derive(Debug)]
pub(super) struct Walk {
    /// For each member, the clauses that name it.
    clauses: Vec<Vec<usize>>,
    has_children: Vec<bool>,
}

impl Walk {
    pub fn new(space: &Space, group: &Group) -> Walk {
        let place = group.positions();
        let mut walk = Walk { clauses: vec![Vec::new(); place.len()], has_children: vec![false; place.len()] };
        for &clause in group.clauses.iter().flatten() {
            for id in space.forbidden[clause].params() {
                walk.clauses[place[&id]].push(clause);
            }
        }
        for parent in group.members.iter().flat_map(|&id| space[id].parents()) {
            walk.has_children[place[&parent]] = true;
        }
        walk
    }

    pub fn draw(&self, space: &Space, group: &Group, config: &mut Config, rng: &mut impl Rng) {
        for &id in &group.members {
            config[id] = space.is_active(id, config).then_some(space[id].default);
        }
        for _ in 0..SWEEPS * group.members.len() {
            let at = rng.random_range(0..group.members.len());
            let values = &space[group.members[at]].values;
            let Some(current) = config[group.members[at]] else { continue };
            // Slice sampling: each forbidden number becomes a bound for the next draw.
            let mut range = values.all();
            for _ in 0..MAX_DRAWS_PER_MOVE {
                let value = range.draw(values.is_log(), rng);
                let moved = self.step(space, group, at, value, config, rng);
                if moved || values.is_listed() {
                    break;
                }
                range = ValueSet::between(value, if value < current { range.last() } else { range.first() });
            }
        }
    }

    /// Sets one member, and draws those that this activates, unless the result is forbidden.
    fn step(
        &self,
        space: &Space,
        group: &Group,
        at: usize,
        value: Value,
        config: &mut Config,
        rng: &mut impl Rng,
    ) -> bool {
        let mut undo = vec![(at, config[group.members[at]].replace(value))];
        if self.has_children[at] {
            for (later, &id) in group.members.iter().enumerate().skip(at + 1) {
                if space.is_active(id, config) != config[id].is_some() {
                    undo.push((later, config[id]));
                    config[id] = if config[id].is_none() { Some(space[id].values.draw(rng)) } else { None };
                }
            }
        }
        let valid = !undo.iter().any(|&(at, _)| space.any_forbids(&self.clauses[at], config));
        if !valid {
            for (at, old) in undo {
                config[group.members[at]] = old;
            }
        }
        valid
    }
}
