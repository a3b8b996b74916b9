//! What the threads of a hunt share besides the runner.

use std::sync::Arc;

use super::bugs::BugStore;
use super::known::KnownBugs;
use super::plan::{Plan, new_search, supply};
use super::recorder::Recorder;
use super::reruns::Reruns;
use super::restore;
use super::shards::Shards;
use super::sitting::Sitting;
use super::triage::Triage;
use super::unconfirmed::Unconfirmed;
use crate::Result;
use crate::launch::Executor;
use crate::locked::Locked;
use crate::repair::Syntax;
use crate::search::{Search, Supply};

/// Each part has a lock of its own, and keeps its state private.
pub(super) struct Shared {
    /// None where no instances are generated.
    pub supply: Option<Supply>,
    pub search: Locked<Search>,
    pub triage: Locked<Triage>,
    pub reruns: Locked<Reruns>,
}

impl Shared {
    /// With all that earlier sittings have left.
    pub fn new(
        plan: &Plan,
        sitting: &Sitting,
        executor: Option<&Executor>,
        known: KnownBugs,
        recorder: &Recorder,
        seed: u64,
    ) -> Result<Shared> {
        let record = &sitting.record;
        let supply = supply(plan, sitting.tally().walked)?;
        let mut search = new_search(plan, supply.as_ref(), executor, seed, record.tally().total());
        restore::search(record, plan.scenario, &mut search);

        let space = &plan.scenario.source.space;
        let known = Arc::new(known);
        let mut bugs = BugStore::new(space.clone(), plan.strategy(), known.clone(), recorder.clone(), record.ids);
        if Syntax::of(&plan.scenario.source, plan.scenario.settings()).has_holes() {
            bugs.keep_regions_apart();
        }
        let mut triage = Triage::new(
            bugs,
            Unconfirmed::new(recorder.clone(), record),
            known,
            Shards::new(plan.shard, space.clone(), recorder.clone()),
        );
        restore::bugs(record, plan.scenario, &mut triage)?;
        Ok(Shared { supply, search: Locked::new(search), triage: Locked::new(triage), reruns: Locked::default() })
    }
}
