//! A hunt has one or more sittings: its start, and each `--resume`. This opens the journal for one.

use std::path::Path;
use std::time::Duration;

use super::budget::Limits;
use super::known::KnownBugs;
use super::plan::{Goal, Plan, supply};
use super::preflight::FirstTries;
use super::resume::{check_unchanged, occupied};
use crate::journal::{Event, FORMAT, Journal, Phase, Record, Start, Tally};
use crate::launch::Executor;
use crate::model::{Identity, Setup};
use crate::{Error, Result};

pub(super) struct Sitting {
    /// None for a hunt that leaves no folder.
    pub journal: Option<Journal>,
    /// What earlier sittings have stored.
    pub record: Record,
    /// The lines with which this sitting begins.
    pub first_events: Vec<Event>,
    /// None for a resumed hunt.
    pub first_tries: Option<FirstTries>,
}

impl Sitting {
    /// The folder of a new hunt is only made once the set-up is known to work.
    pub fn first(plan: &Plan, first_tries: FirstTries, executor: Option<&Executor>, seed: u64) -> Result<Sitting> {
        let mut journal = None;
        if let Some(folder) = &plan.folder {
            let (opened, earlier) = Journal::open(folder)?;
            // Another hunt has begun there during the first tries.
            if earlier.is_some() {
                return Err(occupied(folder));
            }
            journal = Some(opened);
        }
        Ok(Sitting { first_tries: Some(first_tries), ..Sitting::with_empty(journal, plan, executor, seed)? })
    }

    /// For a plan whose folder holds a hunt.
    pub fn resumed(plan: &Plan, folder: &Path, executor: Option<&Executor>, seed: u64) -> Result<Sitting> {
        let (journal, earlier) = Journal::open(folder)?;
        let Some(record) = earlier else { return Sitting::with_empty(Some(journal), plan, executor, seed) };
        if record.start.is_merged && matches!(plan.goal, Goal::Hunt) {
            let cause = format!("{} holds a merge of other hunts", record.folder.display());
            return Err(Error::new(cause, "resume one of those, and merge again"));
        }
        check_unchanged(&record, plan.scenario, &executor.map(Executor::identity).unwrap_or_default())?;
        // The first tries have found the wrapper's call form, and are not made again.
        if let (Some(executor), Some(form)) = (executor, record.start.setup.settings.wrapper) {
            executor.use_call_form(form);
        }
        let setup = match plan.goal {
            // The budget of `shrink` is its own, and must not become that of the hunt.
            Goal::Continue => record.start.setup.clone(),
            Goal::Hunt | Goal::Shrink(_) | Goal::Explain(_) => setup_to_store(plan, executor),
        };
        let first_events = vec![Event::Resume(Box::new(setup))];
        Ok(Sitting { journal: Some(journal), record, first_events, first_tries: None })
    }

    fn with_empty(journal: Option<Journal>, plan: &Plan, executor: Option<&Executor>, seed: u64) -> Result<Sitting> {
        let record = Record { folder: plan.folder.clone().unwrap_or_default(), ..Record::default() };
        Ok(Sitting { journal, record, first_events: opening(plan, executor, seed)?.into(), first_tries: None })
    }

    /// What earlier sittings and the first tries have spent.
    pub fn tally(&self) -> Tally {
        let mut tally = self.record.tallies.first().copied().unwrap_or_default();
        if let Some(first_tries) = &self.first_tries {
            tally.runs[Phase::Check as usize] += first_tries.runs;
        }
        tally
    }

    pub fn limits(&self, plan: &Plan) -> Limits {
        let settings = plan.scenario.settings();
        let limits = Limits { runs: settings.runs, time: settings.time(), jobs: settings.jobs() };
        if !matches!(plan.goal, Goal::Continue) {
            return limits;
        }
        // The budget of `shrink` comes on top of what the hunt has spent.
        let spent = self.tally();
        Limits {
            runs: limits.runs.map(|runs| runs + spent.total()),
            time: limits.time.map(|time| time + Duration::from_millis(spent.wall_ms)),
            ..limits
        }
    }
}

/// Without what only concerns this call, and with the call form that works.
fn setup_to_store(plan: &Plan, executor: Option<&Executor>) -> Setup {
    let mut setup = plan.scenario.setup.clone();
    setup.settings.resume = false;
    setup.settings.out = None;
    setup.settings.wrapper = executor.and_then(Executor::call_form);
    setup
}

/// The first lines of a journal.
pub(crate) fn opening(plan: &Plan, executor: Option<&Executor>, seed: u64) -> Result<[Event; 2]> {
    let scenario = plan.scenario;
    let mut setup = setup_to_store(plan, executor);
    setup.settings.seed = Some(seed);
    let solver = match executor {
        Some(executor) => Identity { version: executor.version(), ..executor.identity() },
        None => Identity::default(),
    };
    let known = KnownBugs::of(scenario)?;
    let supply = supply(plan, 0)?;
    let start = Start {
        knobhunt: env!("CARGO_PKG_VERSION").into(),
        seed,
        setup,
        space: scenario.source.stored(),
        solver,
        // The hunt that the shards belong to has them once for all.
        lists: if plan.shard.is_none() { scenario.lists.clone() } else { Vec::new() },
        walk_length: supply.as_ref().map_or(0, |supply| supply.walk_length()),
        shard: plan.shard,
        known_regions: known.regions().iter().map(|region| region.named(&scenario.source.space)).collect(),
        is_merged: false,
        missing_instances: scenario.missing_instances,
        listed_instances: scenario.instances.len(),
        lacks_input: supply.is_none()
            && scenario.instances.is_empty()
            && executor.is_some_and(|executor| !executor.names_a_file()),
    };
    Ok([Event::Format(FORMAT), Event::Start(Box::new(start))])
}
