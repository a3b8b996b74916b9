//! How many valid configurations a space has, and which parameters are never active.

use std::collections::BTreeSet;
use std::f64::consts::LN_10;
use std::fmt;

use rand::SeedableRng;

use super::diagram::Diagram;
use super::graph::Group;
use super::{Config, ParamId, Space};
use crate::Random;

/// `log(exp(a) + exp(b))`, without overflow.
pub(super) fn log_sum(a: f64, b: f64) -> f64 {
    let (small, large) = (a.min(b), a.max(b));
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
            return Count::of(Some(0));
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
        let mut size = Count::of(Some(1));
        let mut never_active = BTreeSet::new();
        for group in space.groups(&space.ids().collect::<Vec<_>>()) {
            let diagram = Diagram::build(space, &group, &mut config);
            size = size.times(
                diagram.as_ref().map_or_else(|| estimate(space, &group, &mut config), |diagram| counts(diagram)[0][0]),
            );
            // What conditions alone keep inactive stays so under any clauses.
            let unclaused = Group { clauses: vec![Vec::new(); group.members.len()], members: group.members };
            never_active
                .extend(diagram.or_else(|| Diagram::build(space, &unclaused, &mut config)).iter().flat_map(inactive));
        }
        Survey { size, never_active: never_active.into_iter().collect() }
    }
}

/// For each node, the number of ways from it to the end.
fn counts(diagram: &Diagram) -> Vec<Vec<Count>> {
    diagram.fold_back(Count::of(Some(1)), |layer, edges, next| {
        let ways = edges.iter().map(|edge| {
            Count::of(edge.cell.map_or(Some(1), |cell| layer.cells[cell as usize].len()))
                .times(next[edge.next as usize])
        });
        ways.fold(Count::of(Some(0)), Count::plus)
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
    let descents = (2_000_000 / (group.members.len() + space.forbidden.len())).clamp(20, 20_000);
    let mut rng = Random::seed_from_u64(0);
    let mut total = Count::of(Some(0));
    for _ in 0..descents {
        let mut product = Count::of(Some(1));
        for (&id, clauses) in group.members.iter().zip(&group.clauses) {
            config[id] = None;
            if !space.is_active(id, config) {
                continue;
            }
            let all = space[id].values.all();
            let (mut options, choices) = match all.list(16) {
                Some(few) => (few, None),
                None => (vec![all.draw(false, &mut rng)], Some(all.len())),
            };
            options.retain(|&value| {
                config[id] = Some(value);
                clauses.iter().all(|&clause| !space.forbidden[clause].forbids(config))
            });
            let Some(&value) = rand::seq::IndexedRandom::choose(&options[..], &mut rng) else {
                product = Count::of(Some(0));
                break;
            };
            config[id] = Some(value);
            product = product.times(Count::of(choices.unwrap_or(Some(options.len() as u128))));
        }
        total = total.plus(product);
    }
    // The default is valid, whatever the descents met.
    Count { exact: None, log: (total.log - libm::log(descents as f64)).max(0.0) }
}
