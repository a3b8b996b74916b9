//! Schedules the work of a hunt, and owns its bugs.
//!
//! This file has the loop that each thread runs: ask for a job, do it, and pass on what it has led to.
//!
//! | part | job |
//! |---|---|
//! | [`schedule`], [`dispatch`] | which job is next, and taking it from its queue |
//! | [`runner`] | running a case: budget, cache and counts |
//! | [`investigate`], [`stages`] | from a failure to a minimal, reduced report |
//! | [`joining`] | one report for two bugs that experiments show to have one cause |
//! | [`feedback`] | what the result of a job leads to |
//! | [`triage`], [`bugs`] | the failures that wait, and the one record of each bug |
//! | [`controls`], [`gate`], [`unconfirmed`] | suspecting the set-up before the solver |
//! | [`effects`], [`leftovers`] | whether the options arrive, and what the runs leave behind |
//! | [`strategy`] | what differs between `guided` and `spybug` |
//! | [`recorder`], [`monitor`] | the threads that write the journal and the exports |
//! | [`start`] | making all of these for one hunt |
//!
//! Where their locks nest, they are taken in this order: dispatcher, triage, reruns, search, runner.
//! docs/architecture.md follows one failure through the parts.

mod budget;
mod bugs;
mod cache;
mod call_check;
mod controls;
mod dispatch;
mod dry;
mod effects;
mod ending;
mod feedback;
mod filing;
mod first_steps;
#[cfg(test)]
mod fixture;
mod gate;
mod given;
mod investigate;
mod joining;
mod known;
mod launcher;
mod leftovers;
mod monitor;
mod observer;
mod opening_line;
mod plan;
mod preflight;
mod recorder;
mod replay;
mod reruns;
mod restore;
mod resume;
mod runner;
mod schedule;
mod shards;
mod shared;
mod sitting;
mod stages;
mod stand_ins;
mod start;
mod strategy;
#[cfg(test)]
mod tests;
mod triage;
mod trials;
mod unconfirmed;

use std::sync::Once;
use std::time::{Duration, Instant};

pub(crate) use dry::dry_run;
pub(crate) use launcher::choose_launcher;
pub(crate) use observer::{Notice, Observer, Progress, Silent};
pub(crate) use opening_line::opening_line;
#[cfg(feature = "lab")]
pub(crate) use plan::Subject;
pub(crate) use plan::{Goal, Plan, fresh_seed};
pub(crate) use preflight::preflight;
pub(crate) use replay::{Replayed, Status as ReplayStatus, replay, replay_file};
pub(crate) use resume::{check_unchanged, default_folder, occupied, resumed_setup};
pub(crate) use sitting::opening;
pub(crate) use start::hunt;

use crate::Kind;
use crate::journal::{End, Observations, Phase};
use crate::launch::Executor;
use crate::locked::Locked;
use crate::model::{Case, DrawEnding, Reaction, Run, Verdict};
use crate::scenario::Scenario;
use crate::search::{Delivery, Order, Retry, Search, Supply, Waste};
use bugs::AfterRound;
use cache::Memo;
use dispatch::{Dispatcher, Job, SearchRun, Step};
use effects::Sample;
use ending::Ending;
use feedback::Feedback;
use filing::Report;
use recorder::Recorder;
use runner::{Reuse, Runner};
use shared::Shared;
use stages::{Conclusion, StageContext, reduce};
use strategy::HuntStrategy;
use triage::Triage;

struct Hunt<'a> {
    plan: &'a Plan<'a>,
    scenario: &'a Scenario,
    strategy: &'static dyn HuntStrategy,
    /// None for a target in this process, which has no commands and no files.
    executor: Option<&'a Executor>,
    /// None where no instances are generated.
    supply: Option<&'a Supply>,
    ending: &'a Ending,
    recorder: &'a Recorder,
    runner: &'a Runner<'a>,
    search: &'a Locked<Search>,
    triage: &'a Locked<Triage>,
    dispatcher: Dispatcher<'a>,
    feedback: Feedback<'a>,
    /// It gets a warning, and the others are only counted.
    first_file_without_mutant: Once,
}

impl<'a> Hunt<'a> {
    fn new(
        plan: &'a Plan,
        executor: Option<&'a Executor>,
        runner: &'a Runner,
        shared: &'a Shared,
        recorder: &'a Recorder,
        ending: &'a Ending,
    ) -> Hunt<'a> {
        Hunt {
            plan,
            scenario: plan.scenario,
            strategy: plan.strategy(),
            executor,
            supply: shared.supply.as_ref(),
            ending,
            recorder,
            runner,
            search: &shared.search,
            triage: &shared.triage,
            dispatcher: Dispatcher::new(plan, runner, shared),
            feedback: Feedback::new(plan, executor, runner, shared, recorder),
            first_file_without_mutant: Once::new(),
        }
    }

    /// What each thread of the pool does.
    fn work(&self) {
        while !self.ending.is_over() {
            match self.dispatcher.next_step() {
                Step::Do { job, reserved_runs } => {
                    self.perform(job);
                    self.dispatcher.job_is_done(reserved_runs);
                }
                Step::AskAgain => {}
                Step::Wait => self.runner.idle(),
                Step::Finish(End::Exhausted) if self.has_lost_all_instances() => self.ending.finish(End::NoInstances),
                Step::Finish(end) => self.ending.finish(end),
            }
        }
    }

    fn perform(&self, job: Job) {
        match job {
            Job::Search(search_run) => {
                self.search(&search_run);
            }
            Job::TestEffects(task) => self.test_effects(*task),
            Job::Screen(case, limit) => self.screen(&case, limit),
            Job::Generate(order) => self.generate(&order),
            Job::RunTrial(trial) => trials::run(self, &trial),
            Job::Recheck(case) => self.recheck(&case),
            Job::Retry(case, retry, limit) => self.retry(&case, retry, limit),
            Job::Investigate(task) => self.investigate(&task),
            Job::Reduce(task) => self.reduce(*task),
        }
    }

    /// None when the budget is spent.
    fn search(&self, SearchRun { case, limit, uniform_space }: &SearchRun) -> Option<Sample> {
        let mut run = self.runner.run_claimed(case, *limit)?;
        let timed_out = matches!(run.verdict, Verdict::Timeout);
        let is_wasted = self.feedback.is_wasted(case, &run.verdict);
        self.search.with(|search| {
            search.observe(case, &run);
            search.observe_waste(&case.config, Waste { is_wasted, timed_out, is_uniform: uniform_space.is_some() });
            search.clock.record(run.wall, timed_out);
            if let (Some(space), Some(ending)) = (*uniform_space, DrawEnding::of(&run.verdict, *limit >= self.cutoff()))
                && search.uniform_draws.add(space, &case.config, ending)
            {
                self.runner.amend_tally(|tally| tally.count_uniform_draw(ending));
            }
        });
        let sample = Sample::take(&mut run);
        self.feedback.after_run(case, run, *limit, Retry::Longer);
        self.feedback.watch_setup();
        self.record_dropped_families();
        Some(sample)
    }

    fn screen(&self, case: &Case, limit: Duration) {
        let Some(run) = self.run_again(case, limit) else { return };
        self.search.with(|search| {
            search.pool.observe(&case.instance, &run, true);
            search.clock.record(run.wall, matches!(run.verdict, Verdict::Timeout));
        });
        // Its outcome is in no count that a later run could revise, so only what may be a bug goes on.
        let has_failed = run.verdict.failure().is_some() && Reaction::of(&run.verdict) == Reaction::Answer;
        let may_be_hang = run.trivial && matches!(run.verdict, Verdict::Timeout);
        if has_failed || may_be_hang || !run.finds.is_empty() || matches!(run.verdict, Verdict::Unusable(_)) {
            self.feedback.after_run(case, run, limit, Retry::Longer);
        }
        self.record_dropped_families();
    }

    /// At once, so that the reports of a hunt that is killed do not pass a dropped family off as tested.
    fn record_dropped_families(&self) {
        if self.search.with(|search| search.pool.has_dropped_family()) {
            self.record_families();
        }
    }

    fn record_families(&self) {
        let families = self.search.with(|search| search.pool.take_family_news());
        if !families.is_empty() {
            self.recorder.observe(Observations { families, ..Observations::default() });
        }
    }

    fn test_effects(&self, task: effects::Task) {
        let Some(executor) = self.executor else { return };
        let effects = effects::run(self, executor, task);
        self.recorder.observe(Observations { effects: Some(effects), ..Observations::default() });
    }

    fn generate(&self, order: &Order) {
        let began = Instant::now();
        let delivery = self.supply.map_or(Delivery::UsedUp, |supply| supply.make(order));
        self.runner.amend_tally(|tally| tally.add_time(Phase::Search, began.elapsed()));
        match &delivery {
            Delivery::Instance(_) if order.is_from_walk() => self.runner.amend_tally(|tally| tally.walked += 1),
            Delivery::NoMutant(reason) => self.first_file_without_mutant.call_once(|| self.runner.warn(reason.clone())),
            Delivery::Instance(_) | Delivery::UsedUp => {}
        }
        self.search.with(|search| search.pool.deliver(order, delivery));
    }

    fn recheck(&self, case: &Case) {
        let earlier = self.runner.memo(case);
        let Some(run) = self.run_again(case, self.cutoff()) else { return };
        if let Some(Memo::Provisional(evidence, _)) = earlier {
            self.runner.amend_tally(|tally| tally.revise_outcome(&Verdict::Passed(evidence), &run.verdict));
        }
        self.feedback.after_run(case, run, self.cutoff(), Retry::Full);
    }

    fn retry(&self, case: &Case, retry: Retry, limit: Duration) {
        let run = self.run_again(case, limit);
        self.search.with(|search| search.clock.refund_retry(retry, limit, run.as_ref()));
        let Some(run) = run else { return };
        self.runner.amend_tally(|tally| {
            tally.revise_outcome(&Verdict::Timeout, &run.verdict);
            if retry == Retry::Longer {
                tally.count_longer_try(&run.verdict);
            }
        });
        self.feedback.after_run(case, run, limit, Retry::Full);
    }

    /// None if another job has done that meanwhile, or the budget is spent. The run has no outcome of its own, but
    /// its time is the search's.
    fn run_again(&self, case: &Case, limit: Duration) -> Option<Run> {
        let run = self.runner.outcome(case, Phase::Check, limit, Reuse::Allowed)?.run?;
        self.runner.amend_tally(|tally| tally.count_check_as_search(run.wall));
        Some(run)
    }

    fn investigate(&self, task: &investigate::Task) {
        let signature = task.suspect.signature();
        if signature.kind != Kind::Hang || self.can_afford_hang() {
            let investigation = investigate::run(self.stage_context(), self.strategy, task);
            let runs = investigation.cost.runs;
            self.feedback.after_stages(investigation.cost);
            match investigation.conclusion {
                Conclusion::Bug(finding) => {
                    self.feedback.after_finding(&task.suspect, *finding, investigation.guards, runs);
                }
                Conclusion::NoHang(no_hang) => self.feedback.after_no_hang(&no_hang),
                Conclusion::Recognized => self.triage.with(|triage| triage.postpone(&task.suspect, runs)),
                Conclusion::Costly(case) => self.feedback.after_costly(&task.suspect, case, runs),
                Conclusion::Unconfirmed(repeats) => self.feedback.after_unconfirmed(&task.suspect, repeats),
            }
        }
        self.triage.with(|triage| triage.end_investigation(signature));
    }

    /// To show a hang takes at least one full cutoff.
    fn can_afford_hang(&self) -> bool {
        self.feedback.may_look_for_hangs() && self.runner.time_left() >= self.cutoff()
    }

    fn reduce(&self, task: reduce::Task) {
        // A target in this process has no input, and nobody is going to report a known bug.
        let (Some(executor), false) = (self.executor, task.bug.known) else {
            self.end_round(Report { bug: task.bug, files: Vec::new() }, task.case, AfterRound::Finished, 0);
            return;
        };
        let save = |report| self.triage.with(|triage| triage.bugs().update(report));
        let reduced = reduce::run(self.stage_context(), executor, &*self.scenario.domain, task, &save);
        let spending = self.runner.spending();
        let has_share = spending.reduce_part < self.scenario.settings().reduce_share() && spending.runs_left > 0;
        // Each round for a hang costs a cutoff.
        let is_worth_more = !reduced.has_stalled && reduced.report.bug.signature.kind != Kind::Hang;
        let after = if reduced.is_finished {
            AfterRound::Finished
        } else if has_share && is_worth_more && reduced.cost.runs > 0 {
            AfterRound::AnotherRound
        } else {
            AfterRound::OutOfBudget
        };
        self.feedback.after_stages(reduced.cost);
        self.end_round(reduced.report, reduced.case, after, reduced.cost.runs);
    }

    fn end_round(&self, report: Report, case: Case, after: AfterRound, runs: u64) {
        let id = report.bug.id.clone();
        let regions_have_changed = self.triage.with(|triage| triage.bugs().end_round(report, case, after, runs));
        if regions_have_changed {
            self.feedback.refresh_regions();
        }
        joining::run(self, &id);
    }

    /// After the last job: saves what the threads have left.
    fn save_the_rest(&self) {
        for suspect in self.triage.with(Triage::take_uninvestigated) {
            self.feedback.after_last_run(&suspect);
        }
        self.triage.with(|triage| triage.bugs().publish_hits());
        if matches!(self.plan.goal, Goal::Hunt) {
            self.record_families();
        }
        let slow_values = self.search.with(|search| search.slowness.slow_values(search.space()));
        let wrapper_times = self.executor.and_then(Executor::wrapper_times);
        if !slow_values.is_empty() || wrapper_times.is_some() {
            self.recorder.observe(Observations { slow_values, wrapper_times, ..Observations::default() });
        }
    }

    fn has_lost_all_instances(&self) -> bool {
        let had_some = !self.scenario.instances.is_empty();
        had_some && self.supply.is_none() && self.search.with(|search| search.pool.listed().is_empty())
    }

    fn stage_context(&self) -> StageContext<'_> {
        StageContext {
            runner: self.runner,
            space: &self.scenario.source.space,
            cutoff: self.cutoff(),
            other_failures: &self.feedback,
        }
    }

    fn cutoff(&self) -> Duration {
        self.scenario.settings().cutoff()
    }
}
