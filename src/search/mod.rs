//! Proposes cases, and learns from how they went.

mod activate;
mod buckets;
mod clock;
mod coverage;
mod guided;
mod needs;
mod pool;
mod slow;
mod values;

use std::sync::Arc;

use rand::prelude::*;

pub(crate) use buckets::Buckets;
pub(crate) use clock::{Clock, Retry};
pub(crate) use coverage::{Coverage, Snapshot, Uses};
pub(crate) use guided::Guided;
pub use guided::Ideas;
pub(crate) use pool::{Order, Pool, Supply};

use crate::model::{Case, Instance, Run, Verdict};
use crate::repair::Repaired;
use crate::space::{Config, Enumeration, Region, Sampler, Space};
use crate::{Random, Strategy};
use guided::Draw;
use slow::Slow;

/// The share of guided runs that are plain uniform draws, and what is left of it while timeouts take too much.
const UNIFORM_SHARE: [f64; 2] = [0.15, 0.05];
/// After this many repeats in a row, the remaining cases are listed instead of drawn.
const MAX_REPEATS: usize = 48;
const MAX_SEED: u32 = 999_999_999;

pub(crate) enum Proposal {
    /// `uniform` marks a uniform draw from the repaired space with this fingerprint.
    Case {
        case: Case,
        uniform: Option<u64>,
    },
    /// An instance is to be generated first.
    Order(Order),
    /// Nothing for now: an instance is on its way.
    Wait,
    Exhausted,
}

pub(crate) struct Search {
    space: Arc<Space>,
    rng: Random,
    takes_seed: bool,
    /// None under `spybug`.
    guided: Option<Guided>,
    /// For `spybug`, the space with its bugs forbidden; else the repaired space.
    sampler: Sampler,
    repaired: Arc<Repaired>,
    regions: Vec<Region>,
    /// The cases that are left, once draws only repeat: a configuration and how many instances it has had.
    listing: Option<(Enumeration, Option<(Config, usize)>)>,
    slow: Slow,
    pub pool: Pool,
    pub coverage: Coverage,
    pub clock: Clock,
}

impl Search {
    pub fn new(
        space: Arc<Space>,
        strategy: Strategy,
        ideas: Ideas,
        seed: u64,
        takes_seed: bool,
        pool: Pool,
        clock: Clock,
    ) -> Search {
        Search {
            rng: Random::seed_from_u64(seed),
            takes_seed,
            guided: (strategy == Strategy::Guided).then(|| Guided::new(space.clone(), ideas)),
            sampler: Sampler::new(space.clone()),
            repaired: Arc::new(Repaired::unchanged(space.clone())),
            regions: Vec::new(),
            listing: None,
            slow: Slow::default(),
            pool,
            coverage: Coverage::new(&space),
            clock,
            space,
        }
    }

    /// From now on, keeps out of these regions.
    pub fn avoid(&mut self, regions: Vec<Region>, repaired: Arc<Repaired>) {
        let sampled = if self.guided.is_some() {
            repaired.space.clone()
        } else {
            let mut space = Space::clone(&self.space);
            let clauses = regions.iter().filter_map(|region| crate::space::combinations(&region.0, 64)).flatten();
            clauses
                .filter(|changes| changes.iter().any(|&(id, value)| value != self.space[id].default))
                .for_each(|changes| space.forbid(changes));
            self.listing = None;
            Arc::new(space)
        };
        (self.sampler, self.regions, self.repaired) = (Sampler::new(sampled), regions, repaired);
    }

    pub fn case(&mut self, config: Config, instance: Arc<Instance>) -> Case {
        let drawn =
            || instance.seeds.choose(&mut self.rng).copied().unwrap_or_else(|| self.rng.random_range(1..=MAX_SEED));
        let seed =
            (self.takes_seed || !instance.seeds.is_empty() && self.pool.uses_listed_seeds).then(drawn).unwrap_or(0);
        Case { config, instance, seed }
    }

    /// `claim` says whether a case has not run yet, and takes it if so.
    pub fn propose(&mut self, mut claim: impl FnMut(&Case) -> bool) -> Proposal {
        while let Some(instance) = self.pool.degenerate.pop().filter(|_| self.guided.is_some()) {
            let case = self.case(self.space.default_config(), instance);
            if claim(&case) {
                return Proposal::Case { case, uniform: None };
            }
        }
        if let Some(order) = self.pool.order(false, &mut self.rng) {
            return Proposal::Order(order);
        }
        let thrifty = self.guided.is_some() && self.clock.is_overdrawn();
        for _ in 0..if self.listing.is_some() { 4 } else { MAX_REPEATS } {
            let is_uniform = self.guided.is_none() || self.rng.random_bool(UNIFORM_SHARE[usize::from(thrifty)]);
            let Some(instance) = self.pool.pick(is_uniform, thrifty, &mut self.rng) else { break };
            // A walked formula gets one run, so that run is mostly the default's.
            let plain = self.pool.is_walked(&instance) && self.rng.random_bool(0.5);
            let (draw, uniform) =
                if plain { (self.space.default_config().into(), None) } else { self.draw(is_uniform, thrifty) };
            let suited =
                draw.instance.filter(|_| !self.pool.is_walked(&instance)).and_then(|key| self.pool.favourite(key));
            let case = self.case(draw.config, suited.unwrap_or(instance));
            if claim(&case) {
                return Proposal::Case { case, uniform };
            }
            if self.space.len() == 0 && self.pool.can_generate() {
                break;
            }
        }
        if let Some(order) = self.pool.order(true, &mut self.rng) {
            return Proposal::Order(order);
        }
        if self.pool.is_waiting() {
            return Proposal::Wait;
        }
        while let Some(case) = self.next_listed() {
            if claim(&case) {
                return Proposal::Case { case, uniform: None };
            }
        }
        Proposal::Exhausted
    }

    fn draw(&mut self, is_uniform: bool, thrifty: bool) -> (Draw, Option<u64>) {
        let fingerprint = self.repaired.fingerprint;
        match &mut self.guided {
            None => {
                let config = self.sampler.sample(&mut self.rng);
                let counts = self.repaired.allows(&self.space, &config);
                (config.into(), counts.then_some(fingerprint))
            }
            Some(_) if is_uniform => {
                (self.repaired.original(&self.space, self.sampler.sample(&mut self.rng)).into(), Some(fingerprint))
            }
            Some(guided) => {
                let shunned = if thrifty { self.slow.suspects(&self.coverage) } else { &[] };
                (guided.draw(&self.regions, shunned, Some(&self.coverage), &mut self.rng), None)
            }
        }
    }

    fn next_listed(&mut self) -> Option<Case> {
        let space = if self.guided.is_some() { &self.space } else { self.sampler.space() };
        let (configs, current) = self.listing.get_or_insert_with(|| (Enumeration::new(space.clone()), None));
        let listed = self.pool.listed();
        if current.as_ref().is_none_or(|&(_, done)| done >= listed.len()) {
            *current = Some((configs.next().filter(|_| !listed.is_empty())?, 0));
        }
        let (config, done) = current.as_mut()?;
        *done += 1;
        let (config, instance) = (config.clone(), listed[*done - 1].clone());
        Some(self.case(config, instance))
    }

    pub fn observe(&mut self, case: &Case, run: &Run) {
        self.coverage.record(&case.config, &run.verdict);
        self.pool.observe(&case.instance, run);
        if matches!(run.verdict, Verdict::Timeout) {
            self.slow.record(self.coverage.buckets.of(&case.config).collect());
        }
    }

    /// The case has shown a signature that is new.
    pub fn reward(&mut self, case: &Case) {
        if let Some(guided) = self.guided.as_mut().filter(|guided| guided.ideas.feedback) {
            guided.keep(case.config.clone(), case.instance.key());
            self.pool.reward(&case.instance);
        }
    }

    pub fn drop_instance(&mut self, instance: &Instance) -> bool {
        self.listing = None;
        self.pool.remove(instance)
    }
}
