//! How many valid configurations a space has, and which parameters are never active.

use std::collections::BTreeSet;
use std::f64::consts::LN_10;
use std::fmt;

use rand::SeedableRng;
use rand::seq::IndexedRandom;

use super::diagram::Diagram;
use super::graph::Group;
use super::{Config, ParamId, Space};
use crate::Random;

/// The steps that an estimate may take, a step being one parameter or clause of one descent.
const ESTIMATE_STEPS: usize = 2_000_000;
/// The fewest and the most descents of an estimate, whatever the size of the group.
const MIN_DESCENTS: usize = 20;
const MAX_DESCENTS: usize = 20_000;
/// A descent tries every value of a parameter that has at most this many, and one random value of any other.
const MAX_VALUES_TRIED: usize = 16;

/// `log(exp(a) + exp(b))`, without overflow.
pub(super) fn log_sum(a: f64, b: f64) -> f64 {
    let small = a.min(b);
    let large = a.max(b);
    if small == f64::NEG_INFINITY { large } else { large + libm::log1p(libm::exp(small - large)) }
}

/// A number of configurations, of any size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    /// Where it is known exactly and fits.
    pub exact: Option<u128>,
    /// The natural logarithm; infinite where a real parameter can be active.
    log: f64,
}

impl Count {
    const ZERO: Count = Count { exact: Some(0), log: f64::NEG_INFINITY };
    const ONE: Count = Count { exact: Some(1), log: 0.0 };

    /// `None` stands for infinitely many.
    fn of(number: Option<u128>) -> Count {
        Count { exact: number, log: number.map_or(f64::INFINITY, |number| libm::log(number as f64)) }
    }

    fn is_zero(self) -> bool {
        self.exact == Some(0)
    }

    fn plus(self, other: Count) -> Count {
        let exact = self.exact.zip(other.exact).and_then(|(a, b)| a.checked_add(b));
        let log = if self.log.max(other.log) == f64::INFINITY { f64::INFINITY } else { log_sum(self.log, other.log) };
        Count { exact, log }
    }

    fn times(self, other: Count) -> Count {
        if self.is_zero() || other.is_zero() {
            return Count::ZERO;
        }
        Count { exact: self.exact.zip(other.exact).and_then(|(a, b)| a.checked_mul(b)), log: self.log + other.log }
    }

    pub fn log10(self) -> Option<f64> {
        self.log.is_finite().then_some(self.log / LN_10)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.exact, self.log10()) {
            (Some(exact), _) => write!(out, "{exact}"),
            (None, Some(log)) => write!(out, "about {:.1}e{}", libm::pow(10.0, log.fract()), log.floor()),
            (None, None) => write!(out, "infinitely many"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Survey {
    pub size: Count,
    pub never_active: Vec<ParamId>,
}

impl Survey {
    pub fn of(space: &Space) -> Survey {
        let mut config = Config::empty(space);
        let mut size = Count::ONE;
        let mut never_active = BTreeSet::new();
        for group in space.groups(&space.ids().collect::<Vec<_>>()) {
            if let Some(diagram) = Diagram::build(space, &group, &mut config) {
                size = size.times(counts(&diagram)[0][0]);
                never_active.extend(inactive(&diagram));
                continue;
            }
            size = size.times(estimate(space, &group, &mut config));
            // What conditions alone keep inactive stays so under any clauses.
            let without_clauses = Group { clauses: vec![Vec::new(); group.members.len()], members: group.members };
            if let Some(diagram) = Diagram::build(space, &without_clauses, &mut config) {
                never_active.extend(inactive(&diagram));
            }
        }
        Survey { size, never_active: never_active.into_iter().collect() }
    }
}

/// For each node, the number of ways from it to the end.
fn counts(diagram: &Diagram) -> Vec<Vec<Count>> {
    diagram.fold_back(Count::ONE, |layer, edges, next| {
        let ways = edges.iter().map(|edge| {
            Count::of(edge.cell.map_or(Some(1), |cell| layer.cells[cell as usize].len()))
                .times(next[edge.next as usize])
        });
        ways.fold(Count::ZERO, Count::plus)
    })
}

/// The members that have no value on any way to the end.
fn inactive(diagram: &Diagram) -> Vec<ParamId> {
    let counts = counts(diagram);
    let layers = diagram.layers.iter().zip(&counts[1..]);
    layers
        .filter(|(layer, next)| {
            !layer.nodes.iter().flatten().any(|edge| edge.cell.is_some() && !next[edge.next as usize].is_zero())
        })
        .map(|(layer, _)| layer.param)
        .collect()
}

/// Knuth's estimate: the mean, over random descents, of the product of the numbers of choices.
fn estimate(space: &Space, group: &Group, config: &mut Config) -> Count {
    let descents = (ESTIMATE_STEPS / (group.members.len() + space.forbidden.len())).clamp(MIN_DESCENTS, MAX_DESCENTS);
    let mut rng = Random::seed_from_u64(0);
    let mut total = Count::ZERO;
    for _ in 0..descents {
        total = total.plus(descend(space, group, config, &mut rng));
    }
    // The default is valid, whatever the descents met.
    Count { exact: None, log: (total.log - libm::log(descents as f64)).max(0.0) }
}

/// Gives each member in order a random value that no clause forbids, and multiplies the numbers of choices.
fn descend(space: &Space, group: &Group, config: &mut Config, rng: &mut Random) -> Count {
    let mut product = Count::ONE;
    for (&id, clauses) in group.members.iter().zip(&group.clauses) {
        config[id] = None;
        if !space.is_active(id, config) {
            continue;
        }
        let all = space[id].values.all();
        let few = all.list(MAX_VALUES_TRIED);
        let tries_all = few.is_some();
        let mut allowed = Vec::new();
        for value in few.unwrap_or_else(|| vec![all.draw(false, rng)]) {
            config[id] = Some(value);
            if !space.any_forbids(clauses, config) {
                allowed.push(value);
            }
        }
        let Some(&value) = allowed.choose(rng) else { return Count::ZERO };
        config[id] = Some(value);
        let choices = if tries_all { Some(allowed.len() as u128) } else { all.len() };
        product = product.times(Count::of(choices));
    }
    product
}
