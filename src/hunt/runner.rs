//! The one way to run a case: under the budget, counted, and remembered.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Notice;
use super::budget::{Budget, Spending};
use super::cache::{Cache, Memo};
use super::controls::EarlierPass;
use super::ending::Ending;
use super::gate::{Company, Gate};
use super::recorder::Recorder;
use crate::Error;
use crate::journal::{Event, Observations, Phase, Tally};
use crate::launch::Executor;
use crate::locked::Locked;
use crate::model::{Allowance, Case, Run, Target, Verdict};

/// The journal gets the counts this often.
const RUNS_PER_TALLY: u64 = 12;
/// While the journal is more runs behind than this, no thread starts another. That bounds what a kill can forget.
const MAX_RUNS_NOT_ON_DISK: u64 = RUNS_PER_TALLY;
/// Further warnings would bury the findings.
const MAX_WARNINGS: usize = 100;
/// How long a thread sleeps while it waits for the journal, or for a case that another thread is running.
const WAIT_STEP: Duration = Duration::from_micros(200);
/// How long a thread without a job sleeps. It is short beside a run, so that the thread is soon there to help.
const IDLE_SLEEP: Duration = Duration::from_micros(300);

/// Whether an earlier run of the same case will do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reuse {
    Allowed,
    Never,
    /// And no other run may go beside the new one.
    NeverAndAlone,
}

/// Whether a crash gets the further run that takes its stack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stacks {
    Taken,
    Skipped,
}

/// How a run is made.
struct Manner {
    /// See [`Allowance::repeat`].
    repeat: u64,
    company: Company,
    stacks: Stacks,
}

/// How a case ended.
pub(super) struct Outcome {
    pub memo: Memo,
    /// None where an earlier run has answered.
    pub run: Option<Run>,
}

/// What the runner's lock guards.
struct Books {
    budget: Budget,
    cache: Cache,
    tally: Tally,
    /// The runs that the journal knows of.
    runs_recorded: u64,
    /// The summaries of the warnings that were given.
    warned: HashSet<String>,
    earlier_pass: Option<EarlierPass>,
    /// The SHA-256 of every build that a run has used.
    builds: Vec<Arc<str>>,
}

enum Admission {
    /// The run is paid for. `repeat` is for [`Allowance::repeat`].
    Granted {
        repeat: u64,
    },
    Remembered(Memo),
    /// Another thread is running the case.
    Running,
    OverBudget,
}

impl Books {
    fn admit(&mut self, case: &Case, phase: Phase, limit: Duration, reuse: Reuse) -> Admission {
        let fingerprint = case.fingerprint();
        match self.cache.get(fingerprint) {
            Some(Memo::Running) => return Admission::Running,
            Some(memo) if reuse == Reuse::Allowed && memo.settles(limit, case.instance.revision()) => {
                return Admission::Remembered(memo);
            }
            _ => {}
        }
        if !self.budget.take() {
            return Admission::OverBudget;
        }
        self.cache.set(fingerprint, Memo::Running);
        Admission::Granted { repeat: if reuse == Reuse::Never { self.tally.of(phase) } else { 0 } }
    }

    /// Returns whether this build has replaced another. What that one did then says nothing any more.
    fn note_build(&mut self, build: &Arc<str>) -> bool {
        if self.builds.contains(build) {
            return false;
        }
        self.builds.push(build.clone());
        if self.builds.len() == 1 {
            return false;
        }
        self.cache.forget_all();
        if let Some(earlier_pass) = &mut self.earlier_pass {
            earlier_pass.note_new_build();
        }
        true
    }

    fn current_tally(&mut self) -> Tally {
        self.tally.wall_ms = self.budget.elapsed().as_millis() as u64;
        self.tally
    }

    fn record_tally(&mut self, recorder: &Recorder) {
        self.runs_recorded = self.tally.total();
        recorder.event(Event::Tally(Box::new(self.current_tally())));
    }
}

pub(super) struct Runner<'a> {
    target: &'a dyn Target,
    /// Spells the command of each run for a notice. None unless the observer wants those.
    speller: Option<&'a Executor>,
    takes_stacks: bool,
    ending: &'a Ending,
    recorder: Recorder,
    books: Locked<Books>,
    gate: Gate,
    idle_threads: AtomicUsize,
}

impl<'a> Runner<'a> {
    /// It counts on from `tally`.
    pub fn new(
        target: &'a dyn Target,
        budget: Budget,
        tally: Tally,
        ending: &'a Ending,
        recorder: Recorder,
    ) -> Runner<'a> {
        let books = Books {
            budget,
            cache: Cache::default(),
            tally,
            runs_recorded: 0,
            warned: HashSet::new(),
            earlier_pass: None,
            builds: Vec::new(),
        };
        Runner {
            target,
            speller: None,
            takes_stacks: false,
            ending,
            recorder,
            books: Locked::new(books),
            gate: Gate::default(),
            idle_threads: AtomicUsize::new(0),
        }
    }

    /// From now on each run gets a notice with its command.
    pub fn tell_runs(&mut self, executor: &'a Executor) {
        self.speller = Some(executor);
    }

    /// See [`Allowance::wants_stack`].
    pub fn take_stacks(&mut self) {
        self.takes_stacks = true;
    }

    /// Runs the case, unless an earlier run answers for it. None when the budget is spent or the hunt is over.
    pub fn outcome(&self, case: &Case, phase: Phase, limit: Duration, reuse: Reuse) -> Option<Outcome> {
        self.outcome_with(case, phase, limit, reuse, Stacks::Taken)
    }

    pub fn outcome_with(
        &self,
        case: &Case,
        phase: Phase,
        limit: Duration,
        reuse: Reuse,
        stacks: Stacks,
    ) -> Option<Outcome> {
        let company = if reuse == Reuse::NeverAndAlone { Company::Alone } else { Company::Any };
        while !self.ending.is_over() {
            match self.books.with(|books| books.admit(case, phase, limit, reuse)) {
                Admission::Granted { repeat } => {
                    return self.run(case, phase, limit, Manner { repeat, company, stacks });
                }
                Admission::Remembered(memo) => return Some(Outcome { memo, run: None }),
                Admission::Running => std::thread::sleep(WAIT_STEP),
                Admission::OverBudget => return None,
            }
        }
        None
    }

    /// Reserves a case for [`Runner::run_claimed`]. False if it has run, or is running.
    pub fn claim(&self, case: &Case) -> bool {
        let fingerprint = case.fingerprint();
        self.books.with(|books| books.cache.claim(fingerprint))
    }

    /// Waits while another thread is running the case, but no longer than this. False if it is still running.
    pub fn wait_for(&self, case: &Case, longest: Duration) -> bool {
        let began = Instant::now();
        while self.memo(case) == Some(Memo::Running) {
            if began.elapsed() >= longest || self.ending.is_over() {
                return false;
            }
            std::thread::sleep(WAIT_STEP);
        }
        true
    }

    /// Makes a search run. None when the budget is spent or the hunt is over.
    pub fn run_claimed(&self, case: &Case, limit: Duration) -> Option<Run> {
        if !self.books.with(|books| books.budget.take()) {
            self.forget(case);
            return None;
        }
        self.run(case, Phase::Search, limit, Manner { repeat: 0, company: Company::Any, stacks: Stacks::Taken })?.run
    }

    /// Runs a case that is paid for, and marked as running in the cache.
    fn run(&self, case: &Case, phase: Phase, limit: Duration, manner: Manner) -> Option<Outcome> {
        let Manner { repeat, company, stacks } = manner;
        let extra_run = || self.take_extra_run(if phase == Phase::Reduce { phase } else { Phase::Check });
        let wants_stack = self.takes_stacks && stacks == Stacks::Taken;
        let allowance =
            Allowance { repeat, wants_stack, purpose: phase.purpose(), ..Allowance::new(limit, &extra_run) };
        let revision = case.instance.revision();
        let wait = || {
            std::thread::sleep(WAIT_STEP);
            !self.ending.is_over()
        };
        let timed_run = || (Instant::now(), self.target.run(case, &allowance));
        let Some((began, result)) = self.gate.pass(company, wait, timed_run) else {
            self.cancel(case);
            return None;
        };
        let mut run = match result {
            Ok(run) if !matches!(run.verdict, Verdict::Stopped) => run,
            Ok(_) => {
                self.cancel(case);
                return None;
            }
            Err(error) => {
                self.ending.abort(error);
                self.cancel(case);
                return None;
            }
        };
        let memo = Memo::of(&run.verdict, limit, revision);
        self.learn(case, &mut run, memo, phase);
        if run.has_started() {
            self.count(phase, &run, began.elapsed());
            self.tell(case, phase, &run);
        } else {
            self.books.with(|books| books.budget.give_back());
        }
        Some(Outcome { memo, run: Some(run) })
    }

    /// Takes note of a run that has ended, and gives its warnings.
    pub fn learn(&self, case: &Case, run: &mut Run, memo: Memo, phase: Phase) {
        for warning in std::mem::take(&mut run.warnings) {
            self.warn(warning);
        }
        if let Some(build) = &run.build {
            self.note_build(build);
        }
        let fingerprint = case.fingerprint();
        self.books.with(|books| {
            books.cache.set(fingerprint, memo);
            // A cut-down input may pass without the target doing any of its work.
            if phase != Phase::Reduce {
                EarlierPass::note(&mut books.earlier_pass, case, run, phase);
            }
        });
    }

    /// The target's file has this SHA-256.
    pub fn note_build(&self, build: &Arc<str>) {
        if !self.books.with(|books| books.note_build(build)) {
            return;
        }
        self.recorder.observe(Observations { rebuilds: [build.to_string()].into(), ..Observations::default() });
        let help = "hunt on a copy of the solver; each report names the build that failed";
        self.warn(Error::new("the target's file has changed during the hunt", help));
    }

    pub fn earlier_pass(&self) -> Option<EarlierPass> {
        self.books.with(|books| books.earlier_pass.clone())
    }

    /// See [`EarlierPass::take_due_control`].
    pub fn take_due_control(&self) -> Option<EarlierPass> {
        self.books.with(|books| {
            let earlier = books.earlier_pass.as_mut()?;
            earlier.take_due_control().then(|| earlier.clone())
        })
    }

    /// Whether a run may have others beside it.
    pub fn runs_side_by_side(&self) -> bool {
        self.books.with(|books| books.budget.jobs()) > 1 && !self.gate.takes_turns()
    }

    /// From now on every run goes alone. The earlier ones may have disturbed each other, and are forgotten.
    pub fn take_turns(&self) {
        self.gate.take_turns();
        self.books.with(|books| books.cache.forget_all());
    }

    pub fn abort(&self, error: Error) {
        self.ending.abort(error);
    }

    pub fn is_aborted(&self) -> bool {
        self.ending.fault().is_some()
    }

    fn cancel(&self, case: &Case) {
        self.forget(case);
        self.books.with(|books| books.budget.give_back());
    }

    fn count(&self, phase: Phase, run: &Run, with_judging: Duration) {
        let runs_made = self.books.with(|books| {
            books.tally.count(phase, run, with_judging);
            if books.tally.total() >= books.runs_recorded + RUNS_PER_TALLY {
                books.record_tally(&self.recorder);
            }
            books.tally.total()
        });
        while self.recorder.runs_not_on_disk(runs_made) > MAX_RUNS_NOT_ON_DISK && !self.ending.is_over() {
            std::thread::sleep(WAIT_STEP);
        }
    }

    fn tell(&self, case: &Case, phase: Phase, run: &Run) {
        let Some(executor) = self.speller else { return };
        let verdict = match run.verdict.failure() {
            Some(failure) => failure.signature.kind.to_string(),
            None if run.verdict.is_unchecked() => "unchecked".into(),
            None if run.verdict.is_pass() => "ok".into(),
            None => format!("{:?}", run.verdict),
        };
        let head = format!("{phase:?} {verdict} {:.3} s", run.wall.as_secs_f64()).to_lowercase();
        self.recorder.notice(Notice::Ran(format!("{head}: {}", executor.shown(case))));
    }

    /// Pays for a run of the target that is made elsewhere: by a judge, or under a debugger.
    pub fn take_extra_run(&self, phase: Phase) -> bool {
        if self.ending.is_over() {
            return false;
        }
        self.books.with(|books| {
            let is_granted = books.budget.take();
            if is_granted {
                books.tally.runs[phase as usize] += 1;
            }
            is_granted
        })
    }

    /// Gives each warning once.
    pub fn warn(&self, warning: Error) {
        if self.books.with(|books| books.warned.len() < MAX_WARNINGS && books.warned.insert(warning.summary())) {
            self.recorder.notice(Notice::Warning(warning));
        }
    }

    pub fn memo(&self, case: &Case) -> Option<Memo> {
        let fingerprint = case.fingerprint();
        self.books.with(|books| books.cache.get(fingerprint))
    }

    pub fn remember(&self, case: &Case, memo: Memo) {
        let fingerprint = case.fingerprint();
        self.books.with(|books| books.cache.set(fingerprint, memo));
    }

    /// The search may propose the case again.
    pub fn forget(&self, case: &Case) {
        let fingerprint = case.fingerprint();
        self.books.with(|books| books.cache.forget(fingerprint));
    }

    pub fn spending(&self) -> Spending {
        self.books.with(|books| {
            let tally = books.current_tally();
            books.budget.spending(&tally)
        })
    }

    /// See [`Budget::part_of`].
    pub fn part_of_budget(&self, time: Duration) -> f64 {
        self.books.with(|books| books.budget.part_of(time))
    }

    pub fn time_left(&self) -> Duration {
        self.books.with(|books| books.budget.time_left())
    }

    /// Whether a further run could be made.
    pub fn can_run(&self) -> bool {
        !self.ending.is_over() && self.spending().runs_left > 0
    }

    pub fn tally(&self) -> Tally {
        self.books.with(Books::current_tally)
    }

    /// For the counts that only the caller knows, such as whether a draw was uniform.
    pub fn amend_tally(&self, amend: impl FnOnce(&mut Tally)) {
        self.books.with(|books| amend(&mut books.tally));
    }

    pub fn record_tally(&self) {
        self.books.with(|books| books.record_tally(&self.recorder));
    }

    pub fn has_unrecorded_runs(&self) -> bool {
        self.books.with(|books| books.tally.total() > books.runs_recorded)
    }

    /// For a thread without a job. It runs a candidate of another thread's reduction, if there is one.
    pub fn idle(&self) {
        self.idle_threads.fetch_add(1, Relaxed);
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::sleep(IDLE_SLEEP);
        }
        self.idle_threads.fetch_sub(1, Relaxed);
    }

    pub fn idle_threads(&self) -> usize {
        self.idle_threads.load(Relaxed)
    }
}

#[cfg(test)]
mod tests;
