//! Proposes cases, and learns from how they went.

mod activate;
mod buckets;
mod clock;
mod coverage;
mod density;
mod guided;
mod mutation;
mod needs;
mod paired;
mod pool;
mod proposer;
mod regions;
mod setbacks;
mod slowness;
mod sources;
mod supply;
mod uniform_draws;
mod values;

use std::sync::Arc;

use rand::prelude::*;

pub(crate) use activate::activating;
pub(crate) use buckets::Buckets;
pub(crate) use clock::{Clock, Retry};
pub(crate) use coverage::{Coverage, Snapshot, Uses};
pub(crate) use guided::Guided;
pub use guided::Ideas;
pub(crate) use mutation::MUTATE;
pub(crate) use paired::{PairSample, Selection};
pub(crate) use pool::Pool;
pub(crate) use proposer::{GuidedProposer, Proposer, UniformProposer, Waste};
pub(crate) use regions::KnownRegions;
pub(crate) use supply::{Delivery, Order, Stream, Stride, Supply};
pub(crate) use values::{other_value, short_intervals};

use proposer::Mode;
use slowness::Slowness;
use uniform_draws::UniformDraws;

use crate::Random;
use crate::model::{Case, Instance, Run, Verdict};
use crate::repair::Repaired;
use crate::space::{Config, Enumeration, Region, Space};

/// After this many draws in a row of cases that have run, the remaining cases are listed instead of drawn.
const DRAWS_BEFORE_LISTING: usize = 48;
/// Once the listing has begun, draws rarely give anything new, so they get only this many tries.
const DRAWS_WHILE_LISTING: usize = 4;
/// A formula of an exhaustive family gets one run. This is how often that run has the default configuration.
const DEFAULT_SHARE_IN_WALKS: f64 = 0.5;

pub(crate) enum Proposal {
    Case {
        case: Case,
        /// For a uniform draw from the repaired space, the fingerprint of that space.
        uniform_space: Option<u64>,
    },
    /// The defaults on a generated instance, to learn whether the target answers it at all. It is no search run.
    Screening(Case),
    /// An instance is to be generated first.
    Order(Order),
    /// Nothing for now: an instance is being generated.
    Wait,
    /// Every case has run.
    Exhausted,
}

/// Which draws a proposal may be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Any,
    /// For the failure bound.
    Uniform,
}

/// Which cases get a seed for the solver. The others get 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Seeds {
    None,
    /// Those whose instance has seeds in its instance list, as for a deterministic wrapper.
    Listed,
    All,
}

/// Goes through every configuration on every one of the user's instances, once draws only repeat.
struct Listing {
    space: Arc<Space>,
    configs: Enumeration,
    current: Option<Config>,
    /// How many instances the current configuration has had.
    instances_done: usize,
}

impl Listing {
    fn new(space: &Arc<Space>) -> Listing {
        Listing { space: space.clone(), configs: Enumeration::new(space.clone()), current: None, instances_done: 0 }
    }

    fn next(&mut self, instances: &[Arc<Instance>]) -> Option<(Config, Arc<Instance>)> {
        if instances.is_empty() {
            return None;
        }
        if self.current.is_none() || self.instances_done >= instances.len() {
            self.current = Some(self.configs.next()?);
            self.instances_done = 0;
        }
        let instance = instances[self.instances_done].clone();
        self.instances_done += 1;
        Some((self.current.clone()?, instance))
    }
}

pub(crate) struct Search {
    space: Arc<Space>,
    rng: Random,
    seeds: Seeds,
    proposer: Box<dyn Proposer>,
    listing: Option<Listing>,
    pub pool: Pool,
    pub coverage: Coverage,
    pub clock: Clock,
    pub uniform_draws: UniformDraws,
    pub slowness: Slowness,
    /// Configurations that the tuner runs first, and so does the search. The next is last.
    initial: Vec<Config>,
}

impl Search {
    pub fn new(
        space: Arc<Space>,
        proposer: Box<dyn Proposer>,
        pool: Pool,
        clock: Clock,
        seeds: Seeds,
        rng: Random,
    ) -> Search {
        Search {
            coverage: Coverage::new(&space),
            uniform_draws: UniformDraws::new(&space),
            slowness: Slowness::default(),
            initial: Vec::new(),
            listing: None,
            space,
            rng,
            seeds,
            proposer,
            pool,
            clock,
        }
    }

    /// These configurations come before the first draw.
    pub fn begin_with(&mut self, configs: impl DoubleEndedIterator<Item = Config>) {
        self.initial = configs.rev().collect();
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    /// From now on, keeps out of these regions. `repaired` is the space without those of bugs.
    pub fn avoid(&mut self, regions: Vec<Region>, repaired: Arc<Repaired>) {
        self.uniform_draws.move_to(repaired.clone());
        self.proposer.avoid(regions, repaired);
        let space = self.proposer.space_to_list();
        self.listing.take_if(|listing| !Arc::ptr_eq(&listing.space, space));
    }

    /// Completes a case with a seed for the solver.
    pub fn case(&mut self, config: Config, instance: Arc<Instance>) -> Case {
        let has_seed = match self.seeds {
            Seeds::None => false,
            Seeds::Listed => !instance.seeds.is_empty(),
            Seeds::All => true,
        };
        if !has_seed {
            return Case { config, instance, seed: 0 };
        }
        let seed = match instance.seeds.choose(&mut self.rng) {
            Some(&listed) => listed,
            None => self.rng.random_range(1..=Case::MAX_SEED),
        };
        Case { config, instance, seed }
    }

    /// `claim` says whether a case has not run yet, and takes it if so.
    pub fn propose(&mut self, wanted: Wanted, mut claim: impl FnMut(&Case) -> bool) -> Proposal {
        while self.proposer.begins_with_degenerate_instances()
            && let Some(instance) = self.pool.next_degenerate()
        {
            let case = self.case(self.space.default_config(), instance);
            if claim(&case) {
                return Proposal::Case { case, uniform_space: None };
            }
        }
        // Without parameters, every search run has the defaults.
        while let Some(instance) = self.pool.next_to_screen() {
            if self.space.len() > 0 {
                return Proposal::Screening(self.case(self.space.default_config(), instance));
            }
        }
        if let Some(order) = self.pool.order_if_due(&mut self.rng) {
            return Proposal::Order(order);
        }
        if let Some(proposal) = self.draw_new_case(wanted, &mut claim) {
            return proposal;
        }
        if let Some(order) = self.pool.order_now(&mut self.rng) {
            return Proposal::Order(order);
        }
        if self.pool.awaits_delivery() {
            return Proposal::Wait;
        }
        while let Some(case) = self.next_listed() {
            if claim(&case) {
                return Proposal::Case { case, uniform_space: None };
            }
        }
        Proposal::Exhausted
    }

    fn draw_new_case(&mut self, wanted: Wanted, claim: &mut impl FnMut(&Case) -> bool) -> Option<Proposal> {
        let tries = if self.listing.is_some() { DRAWS_WHILE_LISTING } else { DRAWS_BEFORE_LISTING };
        for _ in 0..tries {
            let (case, uniform_space) = self.draw_case(wanted)?;
            if claim(&case) {
                return Some(Proposal::Case { case, uniform_space });
            }
            // Without parameters, only a new instance makes a new case.
            if self.space.len() == 0 && self.pool.can_generate() {
                break;
            }
        }
        None
    }

    /// A case, and the fingerprint of the repaired space if it is a uniform draw from that.
    fn draw_case(&mut self, wanted: Wanted) -> Option<(Case, Option<u64>)> {
        let mode = match wanted {
            Wanted::Any => self.proposer.mode(self.clock.is_overdrawn(), &mut self.rng),
            Wanted::Uniform => Mode::Uniform,
        };
        let mut instance = self.pool.pick(mode, &mut self.rng)?;
        if let Some(config) = self.initial.pop() {
            return Some((self.case(config, instance), None));
        }
        let is_walked = self.pool.is_walked(&instance);
        if is_walked && self.rng.random_bool(DEFAULT_SHARE_IN_WALKS) {
            return Some((self.case(self.space.default_config(), instance), None));
        }
        let draw = self.proposer.draw(mode, &self.coverage, &mut self.rng);
        if !is_walked && let Some(suited) = draw.instance.and_then(|key| self.pool.favourite(key, &mut self.rng)) {
            instance = suited;
        }
        Some((self.case(draw.config, instance), draw.uniform_space))
    }

    fn next_listed(&mut self) -> Option<Case> {
        let listing = self.listing.get_or_insert_with(|| Listing::new(self.proposer.space_to_list()));
        let (config, instance) = listing.next(self.pool.listed())?;
        Some(self.case(config, instance))
    }

    pub fn observe(&mut self, case: &Case, run: &Run) {
        self.coverage.record(&case.config, &run.verdict);
        self.pool.observe(&case.instance, run, self.space.changes(&case.config).is_empty());
        if run.verdict.is_pass() || matches!(run.verdict, Verdict::Timeout) {
            self.slowness.record(self.space.changes(&case.config), !run.verdict.is_pass());
        }
    }

    /// For a search run that has been observed.
    pub fn observe_waste(&mut self, config: &Config, waste: Waste) {
        self.proposer.observe(config, waste, &self.coverage);
    }

    /// The case has shown a signature that is new.
    pub fn reward(&mut self, case: &Case) {
        self.proposer.reward(case, &mut self.pool);
    }

    /// The case has brought parameters into play that had shown no effect. Its instance need not be from the pool.
    pub fn favour(&mut self, case: &Case) {
        self.pool.adopt_favourite(&case.instance);
        self.proposer.reward(case, &mut self.pool);
    }

    /// True if it was one of the user's instances.
    pub fn drop_instance(&mut self, instance: &Instance) -> bool {
        self.listing = None;
        self.pool.remove(instance)
    }
}
