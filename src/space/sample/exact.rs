//! Draws a group from its diagram, without rejection.

use rand::Rng;

use crate::space::diagram::{Diagram, Edge, Layer};
use crate::space::graph::Group;
use crate::space::size::log_sum;
use crate::space::{Config, Space};

#[derive(Debug)]
pub(super) struct Exact {
    diagram: Diagram,
    /// For each node, the log of the probability that free draws lead from it to the end.
    masses: Vec<Vec<f64>>,
}

/// The log of the probability that free draws take this edge, and go on from there to the end.
fn mass(space: &Space, layer: &Layer, edge: &Edge, next: &[f64]) -> f64 {
    let share = edge.cell.map_or(1.0, |cell| layer.cells[cell as usize].share(&space[layer.param].values));
    // A single real has no share, yet it may be all that is valid.
    libm::log(share.max(f64::MIN_POSITIVE)) + next[edge.next as usize]
}

impl Exact {
    pub fn build(space: &Space, group: &Group) -> Option<Exact> {
        let diagram = Diagram::build(space, group, &mut Config::empty(space))?;
        let masses = diagram.fold_back(0.0, |layer, edges, next| {
            edges.iter().map(|edge| mass(space, layer, edge, next)).fold(f64::NEG_INFINITY, log_sum)
        });
        Some(Exact { diagram, masses })
    }

    /// The log of the probability that free draws of the group are valid.
    pub fn log_share(&self) -> f64 {
        self.masses[0][0]
    }

    pub fn has_valid_setting(&self) -> bool {
        self.log_share() > f64::NEG_INFINITY
    }

    pub fn draw(&self, space: &Space, config: &mut Config, rng: &mut impl Rng) {
        let mut node = 0;
        for (at, layer) in self.diagram.layers.iter().enumerate() {
            // Each edge takes its share off a random number, and the one that uses it up is followed. If rounding
            // leaves a rest, that is the last edge which leads to the end.
            let mut left: f64 = rng.random();
            let mut taken = None;
            for edge in &layer.nodes[node] {
                let mass = mass(space, layer, edge, &self.masses[at + 1]);
                if mass > f64::NEG_INFINITY && left >= 0.0 {
                    taken = Some(edge);
                    left -= libm::exp(mass - self.masses[at][node]);
                }
            }
            let edge = taken.expect("the default leads to the end, and dead ends are never entered");
            config[layer.param] =
                edge.cell.map(|cell| layer.cells[cell as usize].draw(space[layer.param].values.is_log(), rng));
            node = edge.next as usize;
        }
    }
}
