//! Hands out jobs. It shows the scheduler how the hunt stands, and takes the job that it chooses out of its queue.

use std::sync::Arc;
use std::time::Duration;

use super::plan::{Goal, Plan};
use super::reruns::Reruns;
use super::runner::Runner;
use super::schedule::{Next, Situation};
use super::shared::Shared;
use super::stages::{guards, reduce};
use super::strategy::HuntStrategy;
use super::triage::Triage;
use super::{effects, investigate, trials};
use crate::Kind;
use crate::journal::{End, Phase};
use crate::locked::Locked;
use crate::model::{Case, Settings};
use crate::repair::Syntax;
use crate::scenario::Trial;
use crate::search::{Order, Proposal, Retry, Search, Wanted};
use crate::space::Sampler;

/// Guards are checked on the first so many of the user's instances, which is more than they get runs.
const GUARD_INSTANCES: usize = 100;
/// Once this part of the budget is spent, the trials of a history go before all else, so that each gets its run.
const TRIALS_FIRST_AFTER: f64 = 0.6;
/// No runs are kept for the failure bound once more uniform draws than these and this share have gone wrong.
const SPOILT_DRAWS: f64 = 5.0;
const SPOILT_SHARE: f64 = 0.2;

pub(super) enum Job {
    Search(SearchRun),
    /// Finds the parameters that have an effect.
    TestEffects(Box<effects::Task>),
    /// Runs the defaults on a generated instance, under this limit, to learn whether the target answers it.
    Screen(Case, Duration),
    /// Makes an instance for the search.
    Generate(Order),
    /// Runs a crashed trial of a tuning campaign again.
    RunTrial(Trial),
    /// Runs a case again whose unchecked claim can now be checked.
    Recheck(Case),
    /// Gives a run that was cut short this longer limit.
    Retry(Case, Retry, Duration),
    Investigate(Box<investigate::Task>),
    Reduce(Box<reduce::Task>),
}

pub(super) struct SearchRun {
    pub case: Case,
    pub limit: Duration,
    /// For a uniform draw from the repaired space, the fingerprint of that space.
    pub uniform_space: Option<u64>,
}

pub(super) enum Step {
    /// [`Dispatcher::job_is_done`] must follow, once all that the job has led to is queued.
    Do {
        job: Job,
        reserved_runs: u64,
    },
    /// The job has turned out to be needless.
    AskAgain,
    Wait,
    Finish(End),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SearchState {
    /// There is no search: the hunt only shrinks the failures that it is given.
    Off,
    On,
    /// Every case has run.
    Exhausted,
}

/// What the threads are doing. While none is busy, no queue can grow.
struct Activity {
    search: SearchState,
    busy: usize,
    /// The runs that the investigations and effect tests under way may still need.
    reserved_runs: u64,
    /// It goes to the first thread that asks.
    first_job: Option<Job>,
    trials: trials::Queue,
}

pub(super) struct Dispatcher<'a> {
    settings: &'a Settings,
    strategy: &'static dyn HuntStrategy,
    runner: &'a Runner<'a>,
    search: &'a Locked<Search>,
    triage: &'a Locked<Triage>,
    reruns: &'a Locked<Reruns>,
    activity: Locked<Activity>,
    /// For the investigations that look for guards.
    sampler: Option<Arc<Sampler>>,
}

/// A trial that no bug explains comes before the reduction of inputs, and any other after all else. None is run
/// while a failure is looked into, since that may explain it.
fn next_trial(queue: &mut trials::Queue, triage: &Triage, situation: &Situation, next: Next) -> Option<Trial> {
    if situation.spending.runs_left == 0 {
        return None;
    }
    if situation.spending.spent_part >= TRIALS_FIRST_AFTER {
        return queue.take_any();
    }
    if !situation.suspects.is_empty() || situation.reserved_runs > 0 {
        return None;
    }
    if queue.has_open()
        && let Some(trial) = queue.take_open(&triage.exclusions())
    {
        return Some(trial);
    }
    if matches!(next, Next::Wait | Next::Finish) { queue.take_any() } else { None }
}

fn start(job: Job) -> Step {
    Step::Do { job, reserved_runs: 0 }
}

impl<'a> Dispatcher<'a> {
    pub fn new(plan: &'a Plan, runner: &'a Runner, shared: &'a Shared) -> Dispatcher<'a> {
        let search = if matches!(plan.goal, Goal::Hunt) { SearchState::On } else { SearchState::Off };
        let trials =
            if let Goal::Explain(trials) = &plan.goal { trials::Queue::new(trials) } else { trials::Queue::default() };
        let source = &plan.scenario.source;
        let wants_guards = plan.strategy().learns_guards() && Syntax::of(source, plan.scenario.settings()).has_holes();
        Dispatcher {
            sampler: wants_guards.then(|| Arc::new(Sampler::new(source.space.clone()))),
            settings: plan.scenario.settings(),
            strategy: plan.strategy(),
            runner,
            search: &shared.search,
            triage: &shared.triage,
            reruns: &shared.reruns,
            activity: Locked::new(Activity { search, busy: 0, reserved_runs: 0, first_job: None, trials }),
        }
    }

    pub fn begin_with(&self, job: Job) {
        self.activity.with(|activity| activity.first_job = Some(job));
    }

    pub fn next_step(&self) -> Step {
        self.activity.with(|activity| {
            let step = self.triage.with(|triage| self.choose(activity, triage));
            if let Step::Do { reserved_runs, .. } = step {
                activity.busy += 1;
                activity.reserved_runs += reserved_runs;
            }
            step
        })
    }

    pub fn job_is_done(&self, reserved_runs: u64) {
        self.activity.with(|activity| {
            activity.busy -= 1;
            activity.reserved_runs -= reserved_runs;
        });
    }

    /// Tells the other shards which signatures this one is ready to investigate.
    pub fn hold_tickets(&self) {
        self.activity.with(|activity| {
            self.triage.with(|triage| {
                let situation = self.situation(activity, triage);
                triage.hold_tickets(|suspect| !situation.holds_back(suspect));
            });
        });
    }

    fn situation(&self, activity: &Activity, triage: &Triage) -> Situation {
        let is_searching = activity.search == SearchState::On;
        let (has_recheck, retry) =
            self.reruns.with(|reruns| (reruns.has_recheck(), self.affordable_retry(reruns, activity.search)));
        let tally = self.runner.tally();
        // More draws cannot give a good bound where many fail or are cut short.
        let spoilt_draws = (tally.uniform_failures + tally.uniform_cut_short) as f64;
        let can_have_bound = spoilt_draws <= SPOILT_DRAWS + tally.uniform_draws as f64 * SPOILT_SHARE;
        let cutoff_part = self.runner.part_of_budget(self.settings.cutoff());
        // Without a limit on time, the speed of the machine must decide nothing.
        let shrink_time =
            Duration::from_millis(if cutoff_part > 0.0 { tally.minimize_ms + tally.region_ms } else { 0 });
        Situation {
            spending: self.runner.spending(),
            is_searching,
            is_shard: triage.is_shard(),
            busy: activity.busy,
            reserved_runs: activity.reserved_runs,
            runs_on_old_bugs: self.strategy.rations_old_bugs().then_some(triage.runs_on_old_bugs()),
            reduce_share: self.settings.reduce_share(),
            cutoff_part,
            latest_find: triage.latest_find(),
            shrink_runs: tally.of(Phase::Minimize) + tally.of(Phase::Region),
            shrink_time,
            has_recheck,
            suspects: triage.waiting_suspects(),
            reductions: triage.waiting_reductions(),
            has_retry: retry.is_some(),
            uniform_draws: (self.strategy.keeps_runs_for_bound() && can_have_bound).then_some(tally.uniform_draws),
        }
    }

    fn affordable_retry(&self, reruns: &Reruns, search: SearchState) -> Option<(Retry, Duration)> {
        for retry in Retry::ALL {
            let Some(earlier_limit) = reruns.earlier_limit(retry) else { continue };
            if search != SearchState::On {
                // With nothing else to try, every run that was cut short gets its full time.
                return Some((retry, self.settings.cutoff()));
            }
            if let Some(limit) = self.search.with(|search| search.clock.affordable_limit(retry, earlier_limit)) {
                return Some((retry, limit));
            }
        }
        None
    }

    fn choose(&self, activity: &mut Activity, triage: &mut Triage) -> Step {
        if let Some(job) = activity.first_job.take() {
            // The other threads could spend a small budget before these tests have made their first run.
            return Step::Do { job, reserved_runs: effects::most_runs(self.runner.spending().runs_left) };
        }
        let situation = self.situation(activity, triage);
        let next = situation.next();
        if let Some(trial) = next_trial(&mut activity.trials, triage, &situation, next) {
            return start(Job::RunTrial(trial));
        }
        match next {
            Next::Recheck => {
                self.reruns.with(Reruns::take_recheck).map_or(Step::AskAgain, |case| start(Job::Recheck(case)))
            }
            Next::Investigate(position) => self.begin_investigation(triage, position, &situation),
            Next::Reduce(position) => self.begin_round(triage, position, &situation, activity.search),
            Next::Retry => self.reruns.with(|reruns| self.begin_retry(reruns, activity.search)),
            Next::Search => self.propose(activity, triage, &situation),
            Next::Wait => Step::Wait,
            Next::Finish if activity.search == SearchState::Exhausted => Step::Finish(End::Exhausted),
            Next::Finish if situation.spending.runs_left == 0 => Step::Finish(End::Budget),
            Next::Finish => Step::Finish(End::Done),
        }
    }

    fn begin_investigation(&self, triage: &mut Triage, position: usize, situation: &Situation) -> Step {
        let waiting = &situation.suspects[position];
        let may_postpone = waiting.has_old_signature && situation.postpones_routes(waiting);
        let Some((suspect, old_bugs)) = triage.begin_investigation(position) else { return Step::AskAgain };
        let (limit, changes) = self.search.with(|search| {
            let usual = search.pool.usual_time(&suspect.case.instance);
            (search.clock.probe_limit(suspect.wall, usual), search.space().changes(&suspect.case.config).len())
        });
        let is_rough = situation.is_rationed() && !suspect.is_costly;
        let protects_search = situation.protects_search();
        let instances =
            || self.search.with(|search| search.pool.listed().iter().take(GUARD_INSTANCES).cloned().collect());
        let draws = self.sampler.clone().map(|sampler| guards::Draws { sampler, instances: instances() });
        let task = investigate::Task { suspect, old_bugs, limit, may_postpone, is_rough, protects_search, draws };
        Step::Do { job: Job::Investigate(Box::new(task)), reserved_runs: self.strategy.runs_to_reserve(changes) }
    }

    fn begin_round(&self, triage: &mut Triage, position: usize, situation: &Situation, search: SearchState) -> Step {
        let id = triage.bugs().lookup().queued_for_reduction()[position].id.to_owned();
        let (bug, case, wall) = triage.bugs().begin_round(&id);
        let limit = self.search.with(|search| match bug.signature.kind {
            // What a hang took is only the limit that it had.
            Kind::Hang => search.clock.probe_limit(Duration::ZERO, search.pool.usual_time(&case.instance)),
            _ => search.clock.probe_limit(wall, None),
        });
        let mut until = situation.end_of_round(&situation.reductions[position]);
        if search == SearchState::Off && until.is_some() {
            // There is no search to leave anything for.
            until = Some(f64::INFINITY);
        }
        // Whoever asks for an unfinished reduction to go on wants all that can be had.
        let is_patient = search == SearchState::Off && bug.reduction.is_some();
        start(Job::Reduce(Box::new(reduce::Task { bug, case, wall, limit, until, is_patient })))
    }

    fn begin_retry(&self, reruns: &mut Reruns, search: SearchState) -> Step {
        // Other threads may have queued further cases since the scheduler was asked, and the limit must fit this one.
        let Some((retry, limit)) = self.affordable_retry(reruns, search) else { return Step::AskAgain };
        let Some(case) = reruns.take_retry(retry) else { return Step::AskAgain };
        self.search.with(|search| search.clock.pay_for_retry(retry, limit));
        start(Job::Retry(case, retry, limit))
    }

    fn propose(&self, activity: &mut Activity, triage: &mut Triage, situation: &Situation) -> Step {
        let wanted = if situation.is_drawing_for_bound() { Wanted::Uniform } else { Wanted::Any };
        self.search.with(|search| match search.propose(wanted, |case| self.runner.claim(case)) {
            Proposal::Case { case, uniform_space } => {
                let limit = search.clock.limit(search.pool.usual_time(&case.instance));
                start(Job::Search(SearchRun { case, limit, uniform_space }))
            }
            Proposal::Screening(case) => {
                let limit = search.clock.probe_limit(Duration::ZERO, search.pool.usual_time(&case.instance));
                start(Job::Screen(case, limit))
            }
            Proposal::Order(order) => start(Job::Generate(order)),
            Proposal::Exhausted if situation.is_quiet() => {
                activity.search = SearchState::Exhausted;
                Step::AskAgain
            }
            // What is under way may still drop an instance or bring a case back.
            Proposal::Exhausted | Proposal::Wait => {
                triage.renew_rations();
                Step::Wait
            }
        })
    }
}
