//! All valid settings of a group of parameters, as a layered decision diagram.
//!
//! Values that no condition or clause tells apart share a *cell*. Layer i chooses a cell for
//! member i. A node stands for the cells of those earlier members that later rules still look at,
//! so settings that agree on them share the rest of the diagram. One pass from the last layer
//! back then counts the settings, or gives the probabilities for drawing one without rejection.

use indexmap::IndexSet;

use super::graph::Group;
use super::{Condition, Config, ParamId, Space, Value, ValueSet};

/// The work after which a group counts as too entangled for a diagram.
const MAX_WORK: usize = 12_000_000;
/// The work that an edge counts for, besides one unit for each remembered member and each clause.
const EDGE_WORK: usize = 8;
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
    /// `config` is used as scratch space.
    pub fn build(space: &Space, group: &Group, config: &mut Config) -> Option<Diagram> {
        let members = members(space, group)?;
        let mut builder = Builder { space, group, members, frontier: Vec::new(), config };
        let mut states: IndexSet<State> = IndexSet::from([Vec::new()]);
        let mut layers = Vec::new();
        let mut work = 0;
        for (at, &param) in group.members.iter().enumerate() {
            let cells = builder.members[at].cells.clone();
            work += states.len() * cells.len() * (EDGE_WORK + builder.frontier.len() + group.clauses[at].len());
            if work > MAX_WORK {
                return None;
            }
            let mut next_states = IndexSet::new();
            let mut nodes = Vec::with_capacity(states.len());
            for state in &states {
                nodes.push(builder.edges(at, state, &mut next_states));
            }
            builder.move_frontier_past(at);
            states = next_states;
            layers.push(Layer { param, cells, nodes });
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

/// What a node stands for: the cell of each member of the frontier, or `None` where that is inactive.
type State = Vec<Option<u32>>;

struct Member {
    cells: Vec<ValueSet>,
    /// The last layer whose rules look at this member.
    last_use: usize,
}

impl Member {
    /// A value that stands for the whole cell.
    fn value(&self, cell: Option<u32>) -> Option<Value> {
        cell.map(|cell| self.cells[cell as usize].first())
    }
}

struct Builder<'a> {
    space: &'a Space,
    group: &'a Group,
    members: Vec<Member>,
    /// The positions of the earlier members that this layer or a later one looks at.
    frontier: Vec<usize>,
    config: &'a mut Config,
}

impl Builder<'_> {
    /// The edges of the node `state` of layer `at`. The nodes that they lead to are added to `next_states`.
    fn edges(&mut self, at: usize, state: &State, next_states: &mut IndexSet<State>) -> Vec<Edge> {
        for (&member, &cell) in self.frontier.iter().zip(state) {
            self.config[self.group.members[member]] = self.members[member].value(cell);
        }
        let param = self.group.members[at];
        let is_active = self.space.is_active(param, self.config);
        let choices = if is_active { self.members[at].cells.len() as u32 } else { 1 };
        let mut edges = Vec::new();
        for choice in 0..choices {
            let cell = is_active.then_some(choice);
            self.config[param] = self.members[at].value(cell);
            if self.space.any_forbids(&self.group.clauses[at], self.config) {
                continue;
            }
            let known = self.frontier.iter().zip(state).chain([(&at, &cell)]);
            let still_needed = known.filter(|&(&member, _)| self.members[member].last_use > at);
            let (next, _) = next_states.insert_full(still_needed.map(|(_, &cell)| cell).collect());
            edges.push(Edge { cell, next: next as u32 });
        }
        edges
    }

    fn move_frontier_past(&mut self, at: usize) {
        self.frontier.push(at);
        self.frontier.retain(|&member| self.members[member].last_use > at);
    }
}

/// How the rules of a group use one of its members.
#[derive(Clone, Default)]
struct Usage {
    mentioned: Vec<Value>,
    /// A rule computes with it, and so may tell any two values apart.
    is_computed: bool,
    last_use: usize,
}

/// Splits each member's values into cells. `None` where one would need too many.
fn members(space: &Space, group: &Group) -> Option<Vec<Member>> {
    let position = group.positions();
    let mut usages = vec![Usage::default(); group.members.len()];
    for (at, &id) in group.members.iter().enumerate() {
        for test in space[id].tests() {
            let usage = &mut usages[position[&test.parent]];
            usage.mentioned.extend(test.mentioned());
            usage.last_use = at;
        }
        for parent in space[id].condition.iter().flat_map(Condition::computed) {
            let usage = &mut usages[position[parent]];
            usage.is_computed = true;
            usage.last_use = at;
        }
        for clause in group.clauses[at].iter().map(|&index| &space.forbidden[index]) {
            for id in clause.params() {
                usages[position[&id]].last_use = at;
            }
            for id in clause.computed() {
                usages[position[&id]].is_computed = true;
            }
            for (id, value) in clause.mentioned() {
                usages[position[&id]].mentioned.push(value);
            }
        }
    }
    let mut members = Vec::new();
    for (&id, usage) in group.members.iter().zip(usages) {
        let values = &space[id].values;
        let points = if usage.is_computed { values.all().list(MAX_CELLS)? } else { usage.mentioned };
        members.push(Member { cells: values.split(points), last_use: usage.last_use });
    }
    Some(members)
}
