//! The loop, the pool and the budget. Workers share one [`State`] and hold its lock only between runs.

mod budget;
mod cache;
mod dry;
mod filing;
mod given;
mod hang;
mod investigate;
mod ledger;
mod monitor;
mod plan;
mod polish;
mod preflight;
mod prober;
mod replay;
mod restore;
mod resume;
mod runner;
mod siblings;
mod start;
mod triage;
mod turns;
mod worker;

use std::collections::HashSet;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

pub(crate) use dry::dry_run;
pub(crate) use monitor::{Notice, Observer, Progress, Silent};
pub(crate) use plan::{Goal, Plan, fresh_seed};
pub(crate) use preflight::preflight;
pub(crate) use replay::{Replayed, Status as ReplayStatus, replay, replay_file};
pub(crate) use resume::{check_unchanged, default_folder, occupied, resumed_setup};
pub(crate) use start::{hunt, opening};

#[cfg(feature = "lab")]
pub(crate) use plan::Subject;

use crate::journal::{End, Event, Journal, Record, Tally};
use crate::launch::Executor;
use crate::model::Target;
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::search::{Search, Supply};
use crate::space::Space;
use crate::{Error, Strategy};
use budget::Budget;
use cache::Cache;
use ledger::Ledger;

struct Engine<'a> {
    scenario: &'a Scenario,
    space: &'a Arc<Space>,
    strategy: Strategy,
    target: &'a dyn Target,
    /// None for a target in this process, which has no commands and no files.
    executor: Option<&'a Executor>,
    supply: Option<Supply>,
    /// There is no search, so reduction may take the whole budget.
    only_shrinks: bool,
    /// Each run gets a notice.
    tells_runs: bool,
    /// The bugs of the earlier hunts that the scenario lists as known.
    known_bugs: Vec<crate::journal::Bug>,
    stop: Stop,
    started: Instant,
    /// Workers with nothing to do, which a reduction may use.
    idle: AtomicUsize,
    state: Mutex<State>,
}

struct State {
    /// False under `shrink`, and once every case has run.
    searching: bool,
    /// Every case has run.
    search_ended: bool,
    search: Search,
    cache: Cache,
    ledger: Ledger,
    budget: Budget,
    tally: Tally,
    /// The runs that the journal knows of.
    runs_written: u64,
    /// Search runs and jobs under way.
    busy: usize,
    record: Record,
    /// None for a hunt that leaves no folder.
    journal: Option<Journal>,
    /// The record has changed in more than its counts since the last export.
    dirty: bool,
    notices: Vec<Notice>,
    warned: HashSet<String>,
    end: Option<End>,
    /// What made the hunt abort.
    fault: Option<Error>,
}

impl Engine<'_> {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    fn is_guided(&self) -> bool {
        self.strategy == Strategy::Guided
    }
}

impl State {
    /// Everything that the exports show goes through here.
    fn emit(&mut self, event: Event) {
        if let Some(Err(error)) = self.journal.as_mut().map(|journal| journal.append(&event)) {
            self.abort(error);
        }
        self.dirty |= !matches!(event, Event::Tally(_) | Event::Coverage(_) | Event::Turn { .. });
        self.record.apply(event);
    }

    fn write_tally(&mut self) {
        self.tally.walked = self.search.pool.walked;
        self.runs_written = self.tally.total();
        self.emit(Event::Tally(self.tally));
    }

    fn abort(&mut self, error: Error) {
        self.fault.get_or_insert(error);
        self.end = Some(End::Aborted);
    }

    fn warn(&mut self, warning: Error) {
        if self.warned.len() < 100 && self.warned.insert(warning.summary()) {
            self.notices.push(Notice::Warning(warning));
        }
    }
}
