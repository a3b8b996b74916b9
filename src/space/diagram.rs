//! All valid settings of a group of parameters, as a layered decision diagram.
//!
//! Values that no condition or clause tells apart share a *cell*. Layer i chooses a cell for
//! member i. A node stands for the cells of those earlier members that later rules still look at,
//! so settings that agree on them share the rest of the diagram. One pass from the last layer
//! back then counts the settings, or gives the probabilities for drawing one without rejection.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::graph::Group;
use super::{Clause, Config, ParamId, Space, ValueSet};

/// The work after which a group counts as too entangled for a diagram.
const MAX_WORK: usize = 12_000_000;
/// The widest integer range that an advanced clause may use, each value being a cell.
const MAX_CELLS: usize = 2048;

#[derive(Debug)]
pub(super) struct Edge {
    /// `None` where the parameter is inactive.
    pub cell: Option<u32>,
    /// A node of the next layer.
    pub next: u32,
}

#[derive(Debug)]
pub(super) struct Layer {
    pub param: ParamId,
    pub cells: Vec<ValueSet>,
    pub nodes: Vec<Vec<Edge>>,
}

/// The first layer has one node, and the last layer's edges lead to node 0, the end.
#[derive(Debug)]
pub(super) struct Diagram {
    pub layers: Vec<Layer>,
}

impl Diagram {
    /// `None` where the group is too entangled, or an advanced clause computes with a wide range.
    /// `config` is working room.
    pub fn build(space: &Space, group: &Group, config: &mut Config) -> Option<Diagram> {
        let (cells, last_use) = cells_and_last_uses(space, group)?;
        let mut frontier: Vec<usize> = Vec::new();
        let mut states: IndexSet<Vec<Option<u32>>> = IndexSet::from([Vec::new()]);
        let (mut layers, mut work) = (Vec::new(), 0);
        for (at, &param) in group.members.iter().enumerate() {
            let value = |member: usize, cell: Option<u32>| cell.map(|cell| cells[member][cell as usize].first());
            work += states.len() * cells[at].len() * (8 + frontier.len() + group.clauses[at].len());
            if work > MAX_WORK {
                return None;
            }
            let mut next_states = IndexSet::new();
            let mut nodes = Vec::with_capacity(states.len());
            for state in &states {
                for (&member, &cell) in frontier.iter().zip(state) {
                    config[group.members[member]] = value(member, cell);
                }
                let active = space.is_active(param, config);
                let mut edges = Vec::new();
                for cell in (0..if active { cells[at].len() as u32 } else { 1 }).map(|cell| active.then_some(cell)) {
                    config[param] = value(at, cell);
                    if group.clauses[at].iter().all(|&clause| !space.forbidden[clause].forbids(config)) {
                        let known = frontier.iter().zip(state).chain([(&at, &cell)]);
                        let next = known.filter(|&(&member, _)| last_use[member] > at).map(|(_, &cell)| cell).collect();
                        edges.push(Edge { cell, next: next_states.insert_full(next).0 as u32 });
                    }
                }
                nodes.push(edges);
            }
            frontier.push(at);
            frontier.retain(|&member| last_use[member] > at);
            states = next_states;
            layers.push(Layer { param, cells: cells[at].clone(), nodes });
        }
        Some(Diagram { layers })
    }

    /// A result for every node of every layer and for the end, each computed from the next layer's.
    pub fn fold_back<T>(&self, end: T, node: impl Fn(&Layer, &[Edge], &[T]) -> T) -> Vec<Vec<T>> {
        let mut results = vec![vec![end]];
        for layer in self.layers.iter().rev() {
            let next = &results[results.len() - 1];
            results.push(layer.nodes.iter().map(|edges| node(layer, edges, next)).collect());
        }
        results.reverse();
        results
    }
}

/// For each member, its cells, and the last layer whose rules look at it.
fn cells_and_last_uses(space: &Space, group: &Group) -> Option<(Vec<Vec<ValueSet>>, Vec<usize>)> {
    let place: HashMap<ParamId, usize> = group.members.iter().enumerate().map(|(at, &id)| (id, at)).collect();
    let mut mentioned = vec![Vec::new(); place.len()];
    let mut computed = vec![false; place.len()];
    let mut last_use = vec![0; place.len()];
    for (at, &id) in group.members.iter().enumerate() {
        for test in space[id].condition.iter().flat_map(|condition| condition.tests()) {
            mentioned[place[&test.parent]].extend(test.mentioned());
            last_use[place[&test.parent]] = at;
        }
        for clause in group.clauses[at].iter().map(|&index| &space.forbidden[index]) {
            clause.params().iter().for_each(|id| last_use[place[id]] = at);
            match clause {
                Clause::Classic(pairs) => pairs.iter().for_each(|(id, value)| mentioned[place[id]].push(*value)),
                Clause::Advanced(_) => clause.params().iter().for_each(|id| computed[place[id]] = true),
            }
        }
    }
    let cells = group.members.iter().zip(mentioned).zip(computed).map(|((&id, mentioned), computed)| {
        let values = &space[id].values;
        Some(values.split(if computed { values.all().list(MAX_CELLS)? } else { mentioned }))
    });
    Some((cells.collect::<Option<_>>()?, last_use))
}
