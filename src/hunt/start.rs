//! Sets a hunt up, runs its pool, and returns its record.

use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use super::budget::Budget;
use super::cache::Memo;
use super::ledger::Ledger;
use super::plan::{Goal, Plan, Subject, fresh_seed, new_search, supply};
use super::resume::{check_unchanged, foreign_file, occupied};
use super::turns::Turns;
use super::{Engine, Notice, Observer, State, preflight, restore};
use crate::journal::{End, Event, FORMAT, Journal, Phase, Record, Start, journal_folders};
use crate::launch::Executor;
use crate::model::{Case, Identity, Run, Target, Verdict};
use crate::report::Exporter;
use crate::{Error, Result};

/// The first lines of a journal.
pub(crate) fn opening(plan: &Plan, executor: Option<&Executor>, seed: u64) -> Result<[Event; 2]> {
    let scenario = plan.scenario;
    let mut setup = scenario.setup.clone();
    (setup.settings.seed, setup.settings.resume, setup.settings.out) = (Some(seed), false, None);
    setup.settings.wrapper = executor.and_then(Executor::call_form);
    let solver =
        executor.map(|executor| Identity { version: executor.version(), ..executor.identity() }).unwrap_or_default();
    let lists = if plan.shard.is_none() { scenario.lists.clone() } else { Vec::new() };
    let known_regions =
        restore::known(scenario)?.1.iter().map(|(_, region)| region.named(&scenario.source.space)).collect();
    let walk_length = supply(plan, 0)?.map_or(0, |supply| supply.walk_length());
    let start = Start {
        knobhunt: env!("CARGO_PKG_VERSION").into(),
        seed,
        setup,
        space: scenario.source.stored(),
        solver,
        lists,
        walk_length,
        shard: plan.shard,
        known_regions,
        is_merged: false,
    };
    Ok([Event::Format(FORMAT), Event::Start(Box::new(start))])
}

pub(crate) fn hunt(plan: Plan, observer: &mut dyn Observer) -> Result<Record> {
    let (scenario, settings, started) = (plan.scenario, plan.scenario.settings(), Instant::now());
    let holds_hunt = plan.folder.as_ref().is_some_and(|folder| !journal_folders(folder).is_empty());
    if let Some(folder) = plan.folder.as_ref().filter(|_| holds_hunt && !settings.resume) {
        return Err(occupied(folder));
    }
    if let Some(file) = plan.folder.as_deref().and_then(foreign_file) {
        return Err(Error::new(format!("the hunt would replace {}", file.display()), "choose another --out"));
    }
    let (own_executor, stop) = (
        matches!(plan.subject, Subject::Process).then(|| scenario.executor(plan.stop.clone())).transpose()?,
        plan.stop.clone(),
    );
    let executor = own_executor.as_ref();
    let target: &dyn Target = match (&plan.subject, executor) {
        (Subject::InProcess(target), _) => *target,
        (_, executor) => executor.expect("made above"),
    };
    let (known_bugs, listed) = restore::known(scenario)?;
    let seed = settings.seed.unwrap_or_else(fresh_seed);
    observer.notice(Notice::Started { seed });

    // A new hunt's folder is only made once the set-up is known to work.
    let first_tries = (!holds_hunt).then(|| preflight(&plan, target, executor, seed)).transpose()?;
    let (journal, earlier) = plan
        .folder
        .as_deref()
        .map(Journal::open)
        .transpose()?
        .map_or((None, None), |(journal, record)| (Some(journal), record));
    let events = match &earlier {
        Some(record) if first_tries.is_some() => return Err(occupied(&record.folder)),
        Some(record) if record.start.is_merged && matches!(plan.goal, Goal::Hunt) => {
            return Err(Error::new(
                format!("{} holds a merge of other hunts", record.folder.display()),
                "resume one of those, and merge again",
            ));
        }
        Some(record) => {
            check_unchanged(record, scenario, &executor.map(Executor::identity).unwrap_or_default())?;
            if executor.is_some_and(|executor| executor.call_form() != record.start.setup.settings.wrapper) {
                executor.map(Executor::switch_call_form);
            }
            let mut setup = scenario.setup.clone();
            (setup.settings.wrapper, setup.settings.resume, setup.settings.out) =
                (executor.and_then(Executor::call_form), false, None);
            vec![Event::Resume(Box::new(if matches!(plan.goal, Goal::Continue) {
                record.start.setup.clone()
            } else {
                setup
            }))]
        }
        None => opening(&plan, executor, seed)?.into(),
    };
    let record =
        earlier.unwrap_or_else(|| Record { folder: plan.folder.clone().unwrap_or_default(), ..Record::default() });
    let mut tally = record.tallies.first().copied().unwrap_or_default();
    tally.runs[Phase::Check as usize] += first_tries.as_ref().map_or(0, |(_, runs, _)| *runs);
    let (runs, time) = match plan.goal {
        Goal::Continue => (
            settings.runs.map(|runs| runs + tally.total()),
            settings.time().map(|time| time + Duration::from_millis(tally.wall_ms)),
        ),
        _ => (settings.runs, settings.time()),
    };
    let budget = Budget::new(runs, time, settings.jobs(), &tally);

    let strategy = settings.strategy.unwrap_or_default();
    let supply = supply(&plan, tally.walked)?;
    let search = new_search(&plan, supply.as_ref(), executor, seed, record.tally().total());
    let only_shrinks = !matches!(plan.goal, Goal::Hunt);
    let end = budget.time_left(Duration::ZERO).is_zero().then_some(End::Budget);
    let state = State {
        searching: !only_shrinks,
        search_ended: false,
        search,
        cache: Default::default(),
        ledger: Ledger { listed, turns: plan.shard.map(|shard| Turns::new(shard.index)), ..Ledger::default() },
        budget,
        tally,
        runs_written: 0,
        busy: 0,
        record,
        journal,
        dirty: true,
        notices: Vec::new(),
        warned: Default::default(),
        end,
        fault: None,
    };
    let space = &scenario.source.space;
    let engine = Engine {
        scenario,
        space,
        strategy,
        target,
        executor,
        supply,
        only_shrinks,
        tells_runs: observer.wants_runs(),
        known_bugs,
        stop,
        started,
        idle: AtomicUsize::new(0),
        state: Mutex::new(state),
    };
    {
        let state = &mut *engine.state();
        events.into_iter().for_each(|event| state.emit(event));
        engine.restore(state)?;
        engine.refresh_regions(state);
        first_tries.into_iter().for_each(|(tried, _, limit)| engine.take_over(state, tried, limit));
        state.write_tally();
    }
    engine.run(plan.goal, plan.folder.as_deref().filter(|_| plan.shard.is_none()), observer)
}

impl Engine<'_> {
    /// Uses the first tries, so that they are not run again.
    fn take_over(&self, state: &mut State, tried: Vec<(Case, Run)>, limit: Duration) {
        for (case, mut run) in tried.into_iter().filter(|(_, run)| !matches!(run.verdict, Verdict::Stopped)) {
            state.cache.set(case.fingerprint(), Memo::of(&run.verdict, limit, 0));
            state.search.observe(&case, &run);
            std::mem::take(&mut run.warnings).into_iter().for_each(|warning| state.warn(warning));
            match run.verdict {
                Verdict::Timeout => state.warn(Error::new(
                    "the default configuration timed out on the first try",
                    "use easier instances, or raise --cutoff and --time",
                )),
                _ => self.follow_up(state, &case, run, limit),
            }
        }
    }

    fn run(&self, goal: Goal, export_to: Option<&Path>, observer: &mut dyn Observer) -> Result<Record> {
        let mut exporter = export_to.map(|folder| Exporter::new(folder, self.scenario.source.clone()));
        exporter.iter_mut().try_for_each(|exporter| exporter.export(&self.state().record))?;
        let jobs = self.scenario.settings().jobs();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(16 << 20).build();
        let pool = pool.map_err(|error| Error::new(format!("cannot start {jobs} workers: {error}"), "lower --jobs"))?;
        let (working, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let _working = working;
                if let Goal::Shrink(config) = goal {
                    self.try_given(&config);
                }
                pool.broadcast(|_| {
                    // Without this, a panic in one worker would leave the others waiting for it.
                    let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.work()));
                    if ended.is_err() {
                        self.state().abort(Error::new(
                            "knobhunt itself has failed",
                            "please report the message above; --resume goes on with the hunt",
                        ));
                    }
                });
            });
            self.monitor(&finished, &mut exporter, observer);
        });
        self.finish(&mut exporter, observer)
    }
}
