//! Hands out jobs. It shows the scheduler how the hunt stands, and takes the job that it chooses out of its queue.

use std::time::Duration;

use super::plan::{Goal, Plan};
use super::reruns::Reruns;
use super::runner::Runner;
use super::schedule::{Next, Situation};
use super::shared::Shared;
use super::stages::reduce;
use super::strategy::HuntStrategy;
use super::triage::Triage;
use super::{effects, investigate};
use crate::Kind;
use crate::journal::End;
use crate::locked::Locked;
use crate::model::{Case, Settings};
use crate::search::{Order, Proposal, Retry, Search};

pub(super) enum Job {
    Search(SearchRun),
    /// Finds the parameters that have an effect.
    TestEffects(Box<effects::Task>),
    /// Makes an instance for the search.
    Generate(Order),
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
}

pub(super) struct Dispatcher<'a> {
    settings: &'a Settings,
    strategy: &'static dyn HuntStrategy,
    runner: &'a Runner<'a>,
    search: &'a Locked<Search>,
    triage: &'a Locked<Triage>,
    reruns: &'a Locked<Reruns>,
    activity: Locked<Activity>,
}

fn start(job: Job) -> Step {
    Step::Do { job, reserved_runs: 0 }
}

impl<'a> Dispatcher<'a> {
    pub fn new(plan: &'a Plan, runner: &'a Runner, shared: &'a Shared) -> Dispatcher<'a> {
        let search = if matches!(plan.goal, Goal::Hunt) { SearchState::On } else { SearchState::Off };
        Dispatcher {
            settings: plan.scenario.settings(),
            strategy: plan.strategy(),
            runner,
            search: &shared.search,
            triage: &shared.triage,
            reruns: &shared.reruns,
            activity: Locked::new(Activity { search, busy: 0, reserved_runs: 0, first_job: None }),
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
        Situation {
            spending: self.runner.spending(),
            is_searching,
            is_shard: triage.is_shard(),
            busy: activity.busy,
            reserved_runs: activity.reserved_runs,
            runs_on_old_bugs: self.strategy.rations_old_bugs().then_some(triage.runs_on_old_bugs()),
            reduce_share: self.settings.reduce_share(),
            has_recheck,
            suspects: triage.waiting_suspects(),
            reductions: triage.waiting_reductions(),
            has_retry: retry.is_some(),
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
        match situation.next() {
            Next::Recheck => {
                self.reruns.with(Reruns::take_recheck).map_or(Step::AskAgain, |case| start(Job::Recheck(case)))
            }
            Next::Investigate(position) => self.begin_investigation(triage, position),
            Next::Reduce(position) => self.begin_round(triage, position, &situation, activity.search),
            Next::Retry => self.reruns.with(|reruns| self.begin_retry(reruns, activity.search)),
            Next::Search => self.propose(activity, triage, &situation),
            Next::Wait => Step::Wait,
            Next::Finish if activity.search == SearchState::Exhausted => Step::Finish(End::Exhausted),
            Next::Finish if situation.spending.runs_left == 0 => Step::Finish(End::Budget),
            Next::Finish => Step::Finish(End::Done),
        }
    }

    fn begin_investigation(&self, triage: &mut Triage, position: usize) -> Step {
        let Some((suspect, related)) = triage.begin_investigation(position) else { return Step::AskAgain };
        let (limit, changes) = self.search.with(|search| {
            let usual = search.pool.usual_time(&suspect.case.instance);
            (search.clock.probe_limit(suspect.wall, usual), search.space().changes(&suspect.case.config).len())
        });
        let job = Job::Investigate(Box::new(investigate::Task { suspect, related, limit }));
        Step::Do { job, reserved_runs: self.strategy.runs_to_reserve(changes) }
    }

    fn begin_round(&self, triage: &mut Triage, position: usize, situation: &Situation, search: SearchState) -> Step {
        let id = triage.bugs().queued_for_reduction()[position].id.to_owned();
        let (bug, case, wall) = triage.bugs().begin_round(&id);
        let limit = self.search.with(|search| match bug.signature.kind {
            // What a hang took is only the limit that it had.
            Kind::Hang => search.clock.probe_limit(Duration::ZERO, search.pool.usual_time(&case.instance)),
            _ => search.clock.probe_limit(wall, None),
        });
        let until = if situation.reduce_share <= 0.0 {
            None
        } else if search == SearchState::Off {
            // There is no search to leave anything for.
            Some(f64::INFINITY)
        } else {
            Some(situation.end_of_round())
        };
        let backtrace_early = search != SearchState::Off;
        start(Job::Reduce(Box::new(reduce::Task { bug, case, wall, limit, until, backtrace_early })))
    }

    fn begin_retry(&self, reruns: &mut Reruns, search: SearchState) -> Step {
        // Other threads may have queued further cases since the scheduler was asked, and the limit must fit this one.
        let Some((retry, limit)) = self.affordable_retry(reruns, search) else { return Step::AskAgain };
        let Some(case) = reruns.take_retry(retry) else { return Step::AskAgain };
        self.search.with(|search| search.clock.pay_for_retry(retry, limit));
        start(Job::Retry(case, retry, limit))
    }

    fn propose(&self, activity: &mut Activity, triage: &mut Triage, situation: &Situation) -> Step {
        self.search.with(|search| match search.propose(|case| self.runner.claim(case)) {
            Proposal::Case { case, uniform_space } => {
                let limit = search.clock.limit(search.pool.usual_time(&case.instance));
                start(Job::Search(SearchRun { case, limit, uniform_space }))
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
