//! What a hunt is to do, and the search that follows from that.

use std::path::PathBuf;
use std::sync::Arc;

use rand::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::strategy::{self, HuntStrategy};
use crate::journal::Shard;
use crate::launch::Executor;
use crate::model::{Content, Instance, Settings, Target};
use crate::process::Stop;
use crate::scenario::{Scenario, Trial};
use crate::search::{Ideas, Pool, Search, Seeds, Stride, Supply};
use crate::space::Config;
use crate::{Random, Result};

/// A seed of nine digits at most is easy to type again.
const SEED_LIMIT: u64 = 1_000_000_000;

pub(crate) enum Goal {
    Hunt,
    /// Only minimizes this configuration's failure.
    Shrink(Config),
    /// Only runs these trials of a tuning campaign again, and minimizes their failures.
    Explain(Vec<Trial>),
    /// Only goes on shrinking the bugs of the folder, under a budget of its own.
    Continue,
}

pub(crate) enum Subject<'a> {
    Process,
    /// For the tests and the benchmarks.
    #[cfg_attr(not(any(test, feature = "lab")), expect(dead_code))]
    InProcess(&'a dyn Target),
}

pub(crate) struct Plan<'a> {
    pub scenario: &'a Scenario,
    pub goal: Goal,
    pub subject: Subject<'a>,
    /// None leaves no files.
    pub folder: Option<PathBuf>,
    pub shard: Option<Shard>,
    pub ideas: Ideas,
    pub stop: Stop,
}

impl<'a> Plan<'a> {
    pub fn new(scenario: &'a Scenario, folder: Option<PathBuf>, stop: Stop) -> Plan<'a> {
        Plan {
            scenario,
            goal: Goal::Hunt,
            subject: Subject::Process,
            folder,
            shard: None,
            ideas: Ideas::default(),
            stop,
        }
    }

    pub(super) fn strategy(&self) -> &'static dyn HuntStrategy {
        strategy::named(self.scenario.settings().strategy.unwrap_or_default())
    }
}

/// What makes the hunt's instances, if any are generated. This shard has had `walked` of each exhaustive family.
pub(super) fn supply(plan: &Plan, walked: u64) -> Result<Option<Supply>> {
    let scenario = plan.scenario;
    let settings = scenario.settings();
    if settings.generate.is_empty() && !scenario.generates_unasked() {
        return Ok(None);
    }
    let stride =
        plan.shard.map_or(Stride::WHOLE, |shard| Stride { index: shard.index as usize, count: shard.count as usize });
    Supply::new(scenario.domain.clone(), &settings.generate, &scenario.instances, stride, walked).map(Some)
}

/// The user's instances. A target that gets none at all has one that stands for their absence.
pub(super) fn listed_instances(scenario: &Scenario, supply: Option<&Supply>) -> Vec<Arc<Instance>> {
    if scenario.instances.is_empty() && supply.is_none() {
        return vec![Arc::new(Instance::new("", Content::Absent))];
    }
    scenario.instances.clone()
}

pub(super) fn solver_seeds(settings: &Settings, executor: Option<&Executor>) -> Seeds {
    if executor.is_some_and(Executor::takes_seed) {
        Seeds::All
    } else if settings.wrapper.is_some() {
        Seeds::Listed
    } else {
        Seeds::None
    }
}

/// Earlier sittings have made `runs_before` runs.
pub(super) fn new_search(
    plan: &Plan,
    supply: Option<&Supply>,
    executor: Option<&Executor>,
    seed: u64,
    runs_before: u64,
) -> Search {
    let scenario = plan.scenario;
    let settings = scenario.settings();
    let space = &scenario.source.space;
    let mut pool =
        Pool::new(listed_instances(scenario, supply), supply, scenario.domain.generator().runs_per_instance());
    // Such a hunt is promised to repeat exactly, so how long a run took must not choose its cases.
    if settings.jobs() == 1 && settings.time().is_none() {
        pool.ignore_run_times();
    }
    let strategy = plan.strategy();
    let clock = strategy.clock(settings.cutoff(), settings.time().map(|time| time * settings.jobs() as u32));
    // Each shard and each sitting draws its own cases.
    let shard_number = plan.shard.map_or(0, |shard| u64::from(shard.index) + 1);
    let stream = xxh3_64([seed, shard_number, runs_before].map(u64::to_le_bytes).as_flattened());
    let proposer = strategy.proposer(space, plan.ideas);
    let seeds = solver_seeds(settings, executor);
    let mut search = Search::new(space.clone(), proposer, pool, clock, seeds, Random::seed_from_u64(stream));
    if let Some(foreign) = &scenario.source.foreign {
        let default = space.default_config();
        search.begin_with(foreign.initial.iter().filter(|&config| *config != default).cloned());
    }
    search
}

pub(crate) fn fresh_seed() -> u64 {
    rand::rng().random_range(1..SEED_LIMIT)
}
