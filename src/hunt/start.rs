//! Sets a hunt up, runs its threads, and returns its record.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc;
use std::time::Instant;

use rayon::ThreadPool;

use super::budget::Budget;
use super::ending::Ending;
use super::known::KnownBugs;
use super::leftovers::Leftovers;
use super::monitor::Monitor;
use super::plan::{Goal, Plan, Subject, fresh_seed};
use super::recorder::{Recorder, Writer, Written};
use super::resume::check_folder;
use super::runner::Runner;
use super::shared::Shared;
use super::sitting::Sitting;
use super::{Hunt, Notice, Observer, choose_launcher, first_steps, given, opening_line, preflight, trials};
use crate::journal::same_bug::Grouping;
use crate::journal::{Bug, End, Observations, Record};
use crate::launch::Executor;
use crate::locked::Locked;
use crate::model::Target;
use crate::report::Exporter;
use crate::{Error, Result};

/// The journal gets the names of this many of the files that runs have written.
const MAX_RECORDED_FILES: usize = 20;

/// The space of the record has other defaults than that of the plan, if those have failed.
pub(crate) fn hunt(plan: Plan, observer: &mut dyn Observer) -> Result<Record> {
    let started = Instant::now();
    let settings = plan.scenario.settings();
    let mut resumed_folder = None;
    if let Some(folder) = &plan.folder
        && check_folder(folder, settings.resume)?
    {
        resumed_folder = Some(folder);
    }
    let own_executor;
    let (target, executor): (&dyn Target, _) = match plan.subject {
        Subject::InProcess(target) => (target, None),
        Subject::Process => {
            own_executor = plan.scenario.executor(plan.stop.clone())?;
            (&own_executor, Some(&own_executor))
        }
    };
    let known = KnownBugs::of(plan.scenario)?;
    let seed = settings.seed.unwrap_or_else(fresh_seed);
    let leftovers = if executor.is_some() { Leftovers::watch(&plan) } else { None };
    observer.notice(Notice::Started(opening_line(&plan, executor, seed)));
    if let Some(executor) = executor {
        choose_launcher(&plan, executor, seed, observer)?;
    }
    let launched = Launched { target, executor, known, leftovers, seed, started };
    if let Some(folder) = resumed_folder {
        return sit(&plan, Sitting::resumed(&plan, folder, executor, seed)?, launched, observer);
    }
    let first_tries = preflight(&plan, target, executor, seed)?;
    let Some(stand_ins) = &first_tries.stand_ins else {
        return sit(&plan, Sitting::first(&plan, first_tries, executor, seed)?, launched, observer);
    };
    let cause = format!("the defaults fail, so bugs shrink towards {} in their place", Bug::spell(stand_ins));
    observer.notice(Notice::Warning(Error::new(cause, "the repaired files get these defaults")));
    // The executor passes every value, so it need not know of the new defaults.
    let scenario = plan.scenario.with_stand_ins(stand_ins)?;
    let plan = Plan { scenario: &scenario, ..plan };
    let first_tries = first_tries.with_new_default(&plan, target)?;
    sit(&plan, Sitting::first(&plan, first_tries, executor, seed)?, launched, observer)
}

/// A target that is ready, and what was noted before its first run.
struct Launched<'a> {
    target: &'a dyn Target,
    executor: Option<&'a Executor>,
    known: KnownBugs,
    leftovers: Option<Leftovers>,
    seed: u64,
    started: Instant,
}

fn sit(plan: &Plan, sitting: Sitting, launched: Launched, observer: &mut dyn Observer) -> Result<Record> {
    let Launched { target, executor, known, leftovers, seed, started } = launched;
    let ending = Ending::new(plan.stop.clone());
    let (recorder, inbox) = Recorder::new();
    let budget = Budget::new(sitting.limits(plan), &sitting.tally(), started);
    if budget.was_spent_before() {
        ending.finish(End::Budget);
    }
    let mut runner = Runner::new(target, budget, sitting.tally(), &ending, recorder.clone());
    if let Some(executor) = executor
        && observer.wants_runs()
    {
        runner.tell_runs(executor);
    }
    if plan.strategy().grouping() == Grouping::ByCause {
        runner.take_stacks();
    }
    let shared = Shared::new(plan, &sitting, executor, known, &recorder, seed)?;
    let hunt = Hunt::new(plan, executor, &runner, &shared, &recorder, &ending);

    let earlier = sitting.record.observations.clone();
    let written = Locked::new(Written { record: sitting.record, ..Written::default() });
    let mut writer = Writer::new(inbox, sitting.journal, &written, &ending);
    for event in sitting.first_events {
        recorder.event(event);
    }
    if let Goal::Explain(all) = &plan.goal {
        trials::announce(&hunt, all);
    }
    hunt.feedback.refresh_regions();
    record_launcher(&hunt);
    first_steps::take(&hunt, sitting.first_tries, earlier, seed);
    look_for_leftovers(&hunt, leftovers.as_ref());
    runner.record_tally();
    writer.catch_up();
    run(&hunt, leftovers.as_ref(), &mut writer, &written, observer)
}

fn record_launcher(hunt: &Hunt) {
    if let Some(choice) = hunt.executor.and_then(Executor::launcher) {
        hunt.recorder.observe(Observations { launcher: Some(choice), ..Observations::default() });
    }
}

fn look_for_leftovers(hunt: &Hunt, leftovers: Option<&Leftovers>) {
    let (Some(leftovers), Some(executor)) = (leftovers, hunt.executor) else { return };
    let names = leftovers.find(Path::new(&executor.identity().file));
    if !names.is_empty() {
        hunt.runner.warn(leftovers.warning(&names));
        let written_files = names.into_iter().take(MAX_RECORDED_FILES).collect();
        hunt.recorder.observe(Observations { written_files, ..Observations::default() });
    }
}

/// The pool works, one thread writes the journal, and the calling thread is the monitor.
fn run(
    hunt: &Hunt,
    leftovers: Option<&Leftovers>,
    writer: &mut Writer,
    written: &Locked<Written>,
    observer: &mut dyn Observer,
) -> Result<Record> {
    let Hunt { plan, recorder, .. } = *hunt;
    // The exports of shards are made from all of their journals together.
    let export_to = if plan.shard.is_none() { plan.folder.as_deref() } else { None };
    let exporter = export_to.map(|folder| Exporter::new(folder, plan.scenario.source.clone()));
    let mut monitor = Monitor::new(hunt, recorder, written, observer, exporter);
    monitor.export()?;
    let pool = new_pool(plan.scenario.settings().jobs())?;
    let seed = written.with(|written| written.record.start.seed);

    let (still_working, working) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            if let Goal::Shrink(config) = &plan.goal {
                abort_on_panic(hunt.ending, || given::find_failure(hunt, config, seed));
            }
            pool.broadcast(|_| abort_on_panic(hunt.ending, || hunt.work()));
            recorder.pause();
        });
        scope.spawn(|| {
            abort_on_panic(hunt.ending, || writer.write_until_paused());
            drop(still_working);
        });
        monitor.watch(&working);
    });

    hunt.save_the_rest();
    record_launcher(hunt);
    look_for_leftovers(hunt, leftovers);
    monitor.record_end();
    writer.catch_up();
    let exported = monitor.export();
    if let Some(fault) = hunt.ending.fault() {
        return Err(fault);
    }
    exported?;
    Ok(written.with(|written| std::mem::take(&mut written.record)))
}

fn new_pool(jobs: usize) -> Result<ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(crate::domain::STACK_BYTES).build();
    pool.map_err(|error| Error::new(format!("cannot start {jobs} threads: {error}"), "lower --jobs"))
}

/// Without this, a panic in one thread would leave the others waiting for it.
fn abort_on_panic(ending: &Ending, work: impl FnOnce()) {
    if catch_unwind(AssertUnwindSafe(work)).is_err() {
        let help = "please report the message above; --resume goes on with the hunt";
        ending.abort(Error::new("knobhunt itself has failed", help));
    }
}
