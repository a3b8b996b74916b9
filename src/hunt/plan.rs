//! What a hunt is to do, and the search that follows from that.

use std::path::PathBuf;
use std::sync::Arc;

use rand::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::domain::FamilySpec;
use crate::journal::Shard;
use crate::launch::Executor;
use crate::model::{Content, Instance, Target};
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::search::{Clock, Ideas, Pool, Search, Supply};
use crate::space::Config;
use crate::{Result, Strategy};

pub(crate) enum Goal {
    Hunt,
    /// Only minimizes this configuration's failure.
    Shrink(Config),
    /// Only goes on shrinking the bugs of the folder, under a budget of its own.
    Continue,
}

pub(crate) enum Subject<'a> {
    Process,
    /// For the benchmarks.
    #[cfg_attr(not(feature = "lab"), expect(dead_code))]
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
}

pub(super) fn supply(plan: &Plan, walked: u64) -> Result<Option<Supply>> {
    let (scenario, settings) = (plan.scenario, plan.scenario.settings());
    let generators: Vec<FamilySpec> =
        settings.generate.iter().map(|spec| FamilySpec::parse(spec, &*scenario.domain)).collect::<Result<_>>()?;
    let by_default = scenario.instances.is_empty()
        && settings.wrapper.is_none()
        && !scenario.domain.generator().families().is_empty();
    let stride = plan.shard.map_or((0, 1), |shard| (shard.index as usize, shard.count as usize));
    Ok((by_default || !generators.is_empty()).then(|| Supply::new(scenario.domain.clone(), generators, stride, walked)))
}

/// `spent` runs are behind it already.
pub(super) fn new_search(
    plan: &Plan,
    supply: Option<&Supply>,
    executor: Option<&Executor>,
    seed: u64,
    spent: u64,
) -> Search {
    let (scenario, settings) = (plan.scenario, plan.scenario.settings());
    let mut instances = scenario.instances.clone();
    instances.extend((instances.is_empty() && supply.is_none()).then(|| Arc::new(Instance::new("", Content::Absent))));
    let mut pool = Pool::new(instances, supply, scenario.domain.generator().runs_per_instance());
    pool.uses_listed_seeds = settings.wrapper.is_some();
    // Each shard and each sitting draws its own cases.
    let stream = xxh3_64(
        [seed, plan.shard.map_or(0, |shard| u64::from(shard.index) + 1), spent].map(u64::to_le_bytes).as_flattened(),
    );
    let strategy = settings.strategy.unwrap_or_default();
    let clock = Clock::new(
        settings.cutoff(),
        settings.time().map(|time| time * settings.jobs() as u32),
        strategy == Strategy::Spybug,
    );
    Search::new(
        scenario.source.space.clone(),
        strategy,
        plan.ideas,
        stream,
        executor.is_some_and(Executor::takes_seed),
        pool,
        clock,
    )
}

pub(crate) fn fresh_seed() -> u64 {
    rand::rng().random_range(1..1_000_000_000)
}
