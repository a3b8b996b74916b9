//! Which share of a tuner's random draws lies outside some regions.

use std::cell::OnceCell;
use std::sync::Arc;

use rand::SeedableRng;

use super::exact::Exact;
use super::{Fallback, Sampler};
use crate::Random;
use crate::space::graph::Group;
use crate::space::{Clause, Config, Region, Space};

/// An estimate draws about this many values, within the bounds below on its configurations. At the higher bound its
/// standard error is at most 0.4%. A space that is sampled by a random walk, which is slow, gets the lower.
const VALUES_DRAWN: usize = 2_000_000;
const LEAST_DRAWS: usize = 200;
const MOST_DRAWS: usize = 20_000;

pub(crate) struct Shares {
    space: Arc<Space>,
    /// For the estimates.
    draws: OnceCell<Vec<Config>>,
}

impl Shares {
    pub fn new(space: Arc<Space>) -> Shares {
        Shares { space, draws: OnceCell::new() }
    }

    /// Exact where the rules can be counted, and else estimated from seeded draws.
    pub fn outside(&self, regions: &[&Region]) -> f64 {
        self.counted_share(regions).unwrap_or_else(|| self.estimated_share(regions))
    }

    fn counted_share(&self, regions: &[&Region]) -> Option<f64> {
        let own_clauses = self.space.forbidden.len();
        let mut smaller = Space::clone(&self.space);
        for region in regions {
            smaller.forbidden.push(Clause::Compound { tests: region.tests(&self.space), formulas: Vec::new() });
        }
        let smaller = Sampler::new(Arc::new(smaller));
        let mut log_share = 0.0;
        for (group, _) in &smaller.groups {
            if group.clauses.iter().flatten().all(|&index| index < own_clauses) {
                continue;
            }
            if group.members.iter().any(|id| self.space.restrictions.contains_key(id)) {
                return None;
            }
            let own = |indices: &Vec<usize>| indices.iter().copied().filter(|&index| index < own_clauses).collect();
            let before = Group { members: group.members.clone(), clauses: group.clauses.iter().map(own).collect() };
            log_share += Exact::build(&smaller.space, group)?.log_share();
            log_share -= Exact::build(&smaller.space, &before)?.log_share();
        }
        Some(libm::exp(log_share).min(1.0))
    }

    fn estimated_share(&self, regions: &[&Region]) -> f64 {
        let draws = self.draws.get_or_init(|| self.draw());
        let outside = draws.iter().filter(|config| !regions.iter().any(|region| region.contains(config)));
        outside.count() as f64 / draws.len() as f64
    }

    fn draw(&self) -> Vec<Config> {
        let sampler = Sampler::new(self.space.clone());
        let mut rng = Random::seed_from_u64(0);
        let mut draws: Vec<Config> = (0..LEAST_DRAWS).map(|_| sampler.sample(&mut rng)).collect();
        if !sampler.groups.iter().any(|(_, fallback)| matches!(fallback.get(), Some(Fallback::Walk(_)))) {
            let wanted = (VALUES_DRAWN / self.space.len().max(1)).clamp(LEAST_DRAWS, MOST_DRAWS);
            draws.resize_with(wanted, || sampler.sample(&mut rng));
        }
        draws
    }
}
