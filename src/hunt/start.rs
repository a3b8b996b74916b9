//! Sets a hunt up, runs its pool, and returns its record.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use rand::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::budget::Budget;
use super::cache::Memo;
use super::ledger::Ledger;
use super::preflight::Preflight;
use super::{Engine, Notice, Observer, State, restore};
use crate::case::{Case, Content, Instance};
use crate::domain::Generator;
use crate::journal::{Event, FORMAT, Journal, Phase, Record, Shard, Start, journal_folders};
use crate::process::Stop;
use crate::report::Exporter;
use crate::scenario::{Scenario, Settings, Setup};
use crate::search::{Clock, Ideas, Pool, Search, Supply};
use crate::space::{Config, Source};
use crate::target::{Executor, Identity, Run, Target};
use crate::verdict::Verdict;
use crate::{Error, Random, Result, Strategy};

/// The generated instances, and the tries on each listed one, after which `shrink` takes a configuration to pass.
const SHRINK_TRIES: (usize, usize) = (300, 5);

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

/// The first of knobhunt-out, knobhunt-out-2, ... that holds no hunt; to resume, the last that does.
pub(crate) fn default_folder(resume: bool) -> PathBuf {
    let folder = |number: usize| {
        PathBuf::from(if number == 1 { "knobhunt-out".into() } else { format!("knobhunt-out-{number}") })
    };
    let free = (1..).find(|&number| journal_folders(&folder(number)).is_empty()).unwrap_or(1);
    folder(if resume { (free - 1).max(1) } else { free })
}

/// The stored set-up of a hunt, with what is given now in its place. A new budget replaces the old as a whole.
pub(crate) fn resumed_setup(stored: &Setup, given: Setup) -> Setup {
    let mut old = stored.settings.clone();
    if given.settings.runs.is_some() || given.settings.time.is_some() {
        (old.runs, old.time) = (None, None);
    }
    if given.settings.solver.is_empty() && given.settings.library.is_none() {
        let mut over = given.settings;
        over.paths().for_each(|path| *path = given.launch.join(&path));
        return Setup { settings: old.overlaid(&over), warnings: given.warnings, ..stored.clone() };
    }
    let kept = Settings {
        runs: old.runs,
        time: old.time,
        seed: old.seed,
        strategy: old.strategy,
        slurm: old.slurm,
        ..Settings::default()
    };
    Setup { settings: kept.overlaid(&given.settings), ..given }
}

/// Refuses to go on with a hunt whose findings would no longer mean the same.
pub(crate) fn check_unchanged(record: &Record, scenario: &Scenario, solver: &Identity) -> Result<()> {
    let folder = record.folder.display();
    if let Some(difference) = Source::from_stored(&record.start.space)?.space.difference(&scenario.source.space) {
        return Err(Error::new(
            format!("the space has changed since the hunt in {folder} began: {difference}"),
            "restore the parameter file, or start a new hunt with another --out",
        ));
    }
    let old = &record.start.solver;
    if old.sha256 != solver.sha256 {
        let error = Error::new(
            format!("the solver has changed since the hunt in {folder} began"),
            format!("start a new hunt with another --out; `knobhunt replay {folder}` says which bugs are still there"),
        );
        return Err(error.note(format!(
            "was: {} (sha256 {:.12})\nnow: {} (sha256 {:.12})",
            old.file, old.sha256, solver.file, solver.sha256
        )));
    }
    if record.start.setup.settings.domain_name() != scenario.settings().domain_name()
        || record.strategy() != scenario.settings().strategy.unwrap_or_default()
    {
        return Err(Error::new(
            format!("the hunt in {folder} began with another domain or strategy"),
            "leave these two out, or start a new hunt with another --out",
        ));
    }
    Ok(())
}

pub(crate) fn occupied(folder: &Path) -> Error {
    Error::new(
        format!("{} already holds a hunt", folder.display()),
        "add --resume to go on with it, or choose another --out",
    )
}

pub(super) fn supply(plan: &Plan, walked: u64) -> Result<Option<Supply>> {
    let (scenario, settings) = (plan.scenario, plan.scenario.settings());
    let generators: Vec<Generator> =
        settings.generate.iter().map(|spec| Generator::parse(spec, &*scenario.domain)).collect::<Result<_>>()?;
    let by_default =
        scenario.instances.is_empty() && settings.wrapper.is_none() && !scenario.domain.families().is_empty();
    let stride = plan.shard.map_or((0, 1), |shard| (shard.index as usize, shard.count as usize));
    Ok((by_default || !generators.is_empty()).then(|| Supply::new(scenario.domain.clone(), generators, stride, walked)))
}

/// The runs that count for the hunt, the number of all runs, and their time.
type Trials = (Vec<(Case, Run)>, u64, Duration);

/// Tries the default configuration, on listed instances spread over the list, then on generated ones.
pub(crate) fn preflight(plan: &Plan, target: &dyn Target, executor: Option<&Executor>, seed: u64) -> Result<Trials> {
    let (scenario, settings) = (plan.scenario, plan.scenario.settings());
    let limit = settings.time().map_or(settings.cutoff(), |time| settings.cutoff().min(time / 3));
    let wants_answer = !scenario.domain.extensions().is_empty() || settings.wrapper.is_some();
    let max_runs = settings.runs.unwrap_or(u64::MAX);
    let preflight =
        Preflight { space: &scenario.source.space, target, executor, limit, wants_answer, max_runs, runs: 0.into() };
    let (supply, rng) = (supply(plan, 0)?, &mut Random::seed_from_u64(seed));
    let mut pool = Pool::new(Vec::new(), supply.as_ref(), 1);
    let generated = std::iter::from_fn(|| supply.as_ref()?.make(&pool.order(true, rng)?));
    let listed = scenario.instances.iter().step_by((scenario.instances.len() / 8).max(1)).cloned();
    let absent =
        (scenario.instances.is_empty() && supply.is_none()).then(|| Arc::new(Instance::new("", Content::Absent)));
    let takes_seed = executor.is_some_and(Executor::takes_seed);
    let tried = preflight.check(listed.chain(generated).chain(absent), |instance| {
        instance
            .seeds
            .first()
            .copied()
            .filter(|_| takes_seed || settings.wrapper.is_some())
            .unwrap_or(takes_seed.into())
    })?;
    Ok((tried, preflight.runs.get(), limit))
}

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
    let mut pool = Pool::new(instances, supply, scenario.domain.runs_per_instance());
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

pub(crate) fn hunt(plan: Plan, observer: &mut dyn Observer) -> Result<Record> {
    let (scenario, settings, started) = (plan.scenario, plan.scenario.settings(), Instant::now());
    let holds_hunt = plan.folder.as_ref().is_some_and(|folder| !journal_folders(folder).is_empty());
    if let Some(folder) = plan.folder.as_ref().filter(|_| holds_hunt && !settings.resume) {
        return Err(occupied(folder));
    }
    let (own_executor, stop) = (
        matches!(plan.subject, Subject::Process).then(|| Executor::new(scenario, plan.stop.clone())).transpose()?,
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
    let state = State {
        searching: !only_shrinks,
        search_ended: false,
        search,
        cache: Default::default(),
        ledger: Ledger { listed, ..Ledger::default() },
        budget,
        tally,
        runs_written: 0,
        busy: 0,
        record,
        journal,
        dirty: true,
        notices: Vec::new(),
        warned: Default::default(),
        end: None,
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

    /// Runs the configuration that `shrink` was given until it fails.
    fn try_given(&self, config: &Config) {
        let (settings, rng) = (self.scenario.settings(), &mut Random::seed_from_u64(self.state().record.start.seed));
        let listed = self.state().search.pool.listed().to_vec();
        let generated = std::iter::from_fn(|| {
            let order = self.state().search.pool.order(true, rng)?;
            self.supply.as_ref()?.make(&order)
        });
        let rounds = if listed.len() == 1 { SHRINK_TRIES.1 } else { 1 };
        for (tried, instance) in
            std::iter::repeat_n(listed, rounds).flatten().chain(generated.take(SHRINK_TRIES.0)).enumerate()
        {
            let mut case = self.state().search.case(config.clone(), instance);
            if let Some(seed) = settings.seed.filter(|_| case.seed != 0 && (tried == 0 || rounds == 1)) {
                case.seed = seed as u32;
            }
            let Some(outcome) = self.outcome(&case, Phase::Check, settings.cutoff(), rounds > 1 && tried > 0) else {
                return;
            };
            let timed_out = matches!(outcome.memo, Memo::TimedOut(_));
            let state = &mut *self.state();
            outcome.run.into_iter().for_each(|run| self.follow_up(state, &case, run, settings.cutoff()));
            if !outcome.memo.is_pass() && !state.ledger.waiting.is_empty() || timed_out && rounds > 1 {
                return;
            }
        }
    }
}
