//! Asks the target whether one failure recurs, for the shrinking algorithms.

use std::collections::HashMap;
use std::time::Duration;

use rayon::prelude::*;

use super::headway::Headway;
use super::limit::Limit;
use super::patience::Patience;
use super::rate::Rate;
use super::{Cost, StageContext, place};
use crate::Kind;
use crate::hunt::cache::Memo;
use crate::hunt::runner::{Outcome, Reuse, Stacks};
use crate::journal::Phase;
use crate::locked::Locked;
use crate::model::{Case, Draft, Failure, Instance, Run, Verdict};
use crate::shrink::{Gaps, Oracle, Probe};
use crate::space::{Config, Space};

/// The chance of missing a flaky failure, where a miss only costs some size and where it would give a wrong result.
const QUICK_MISS_CHANCE: f64 = 0.1;
const CAREFUL_MISS_CHANCE: f64 = 0.003;

/// What a run has shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Seen {
    SameFailure,
    Pass,
    /// Another failure, a timeout or no verdict.
    Other,
}

/// What changes with each run. Idle threads help with a reduction, so it is behind a lock.
struct Notes {
    /// With the latest details.
    failure: Failure,
    /// By fingerprint, how often each case has been seen not to fail.
    misses: HashMap<u64, u32>,
    was_cut_short: bool,
    /// How long the latest run took that showed the failure.
    wall: Option<Duration>,
    cost: Cost,
}

pub(in crate::hunt) struct Prober<'a> {
    context: StageContext<'a>,
    /// The smallest case so far that shows the failure.
    case: Case,
    /// What the runs for the shrinking algorithms are counted as.
    phase: Phase,
    limit: Limit,
    /// As far as it is known.
    rate: Rate,
    /// Reduction stops when it has taken this part of the whole budget.
    reduce_until: f64,
    /// None where a reduction goes on however little it gains.
    headway: Option<Headway>,
    /// A smaller input counts only if the default configuration passes on it.
    default_must_pass: bool,
    gaps: Gaps,
    stacks: Stacks,
    /// None where the minimization may take all that it needs.
    patience: Option<Patience>,
    /// It has run out of that.
    is_costly: bool,
    notes: Locked<Notes>,
}

impl<'a> Prober<'a> {
    /// Each run may take `limit`.
    pub fn new(context: StageContext<'a>, case: Case, failure: Failure, limit: Duration) -> Prober<'a> {
        let notes = Notes { failure, misses: HashMap::new(), was_cut_short: false, wall: None, cost: Cost::default() };
        Prober {
            context,
            case,
            phase: Phase::Minimize,
            limit: Limit::new(limit),
            rate: Rate::ALWAYS,
            reduce_until: 1.0,
            headway: None,
            default_must_pass: false,
            gaps: Gaps::Ignored,
            stacks: Stacks::Taken,
            patience: None,
            is_costly: false,
            notes: Locked::new(notes),
        }
    }

    pub fn context(&self) -> StageContext<'a> {
        self.context
    }

    pub fn space(&self) -> &'a Space {
        self.context.space
    }

    pub fn case(&self) -> &Case {
        &self.case
    }

    pub fn config(&self) -> Config {
        self.case.config.clone()
    }

    pub fn has_changes(&self) -> bool {
        self.change_count() > 0
    }

    pub fn change_count(&self) -> usize {
        self.space().changes(&self.case.config).len()
    }

    pub fn failure(&self) -> Failure {
        self.notes.with(|notes| notes.failure.clone())
    }

    pub fn kind(&self) -> Kind {
        self.notes.with(|notes| notes.failure.signature.kind)
    }

    pub fn rate(&self) -> Rate {
        self.rate
    }

    pub fn is_flaky(&self) -> bool {
        self.rate.is_flaky()
    }

    /// Whether a question went unanswered for lack of budget.
    pub fn was_cut_short(&self) -> bool {
        self.notes.with(|notes| notes.was_cut_short)
    }

    /// How long the latest run took that showed the failure. None before the first, and for a hang.
    pub fn failing_time(&self) -> Option<Duration> {
        self.notes.with(|notes| notes.wall)
    }

    pub(super) fn shorten_limit(&mut self) {
        if let Some(wall) = self.failing_time() {
            self.limit.shorten_for(wall);
        }
    }

    pub fn cost(&self) -> Cost {
        self.notes.with(|notes| notes.cost)
    }

    /// Goes on from another configuration that shows the failure.
    pub fn set_config(&mut self, config: Config) {
        self.case.config = config;
    }

    /// Goes on from another case that shows the failure.
    pub(super) fn move_to(&mut self, case: Case, failure: Failure) {
        self.case = case;
        self.notes.with(|notes| notes.failure = failure);
    }

    /// From now on, a region is searched for values inside it that pass.
    pub fn seek_gaps(&mut self) {
        self.gaps = Gaps::Sought;
    }

    /// A flaky failure would seem to have them everywhere.
    pub(super) fn gaps(&self) -> Gaps {
        if self.is_flaky() { Gaps::Ignored } else { self.gaps }
    }

    pub(super) fn stacks(&self) -> Stacks {
        self.stacks
    }

    pub(super) fn set_stacks(&mut self, stacks: Stacks) {
        self.stacks = stacks;
    }

    /// Runs the case for its stack, and from now on goes by that.
    pub(super) fn adopt_place(&mut self) {
        let outcome = self.context.runner.outcome(&self.case, Phase::Check, self.limit.usual, Reuse::Never);
        if let Some(Verdict::Failed(failure)) = outcome.and_then(|outcome| outcome.run).map(|run| run.verdict)
            && failure.signature.fits(&self.failure().signature)
        {
            self.move_to(self.case.clone(), *failure);
        }
    }

    /// From now on, no configuration fails once this patience has run out.
    pub fn set_patience(&mut self, patience: Option<Patience>) {
        self.patience = patience;
        self.is_costly = false;
    }

    /// Whether a question has gone unasked for lack of patience.
    pub fn is_costly(&self) -> bool {
        self.is_costly
    }

    fn may_ask(&mut self) -> bool {
        if let Some(patience) = &mut self.patience {
            self.is_costly |= !patience.take_question(self.context.runner);
        }
        !self.is_costly && !self.is_spent()
    }

    pub(super) fn set_phase(&mut self, phase: Phase) {
        self.phase = phase;
    }

    pub fn set_rate(&mut self, rate: Rate) {
        self.rate = rate;
    }

    /// Returns the limit that it had.
    pub(super) fn replace_limit(&mut self, limit: Duration) -> Duration {
        std::mem::replace(&mut self.limit.usual, limit)
    }

    pub(super) fn reduce_until(&mut self, part_of_budget: f64) {
        self.reduce_until = part_of_budget;
    }

    /// From now on, a reduction also stops when it stalls.
    pub(super) fn watch_headway(&mut self) {
        self.headway = Some(Headway::new(&self.case.instance, self.cost().runs));
    }

    pub(super) fn has_stalled(&self) -> bool {
        self.headway.is_some_and(|headway| headway.has_stalled(&self.case.instance, self.cost().runs, self.is_flaky()))
    }

    /// From now on, a smaller input counts only if the default configuration passes on it.
    pub(super) fn require_default_to_pass(&mut self) {
        self.default_must_pass = true;
    }

    /// Goes on after reduction's share has run out, with runs that do not count against that share.
    pub(super) fn resume(&mut self) {
        self.notes.with(|notes| notes.was_cut_short = false);
    }

    /// Runs a case once. None when the budget is spent.
    pub(super) fn run(&self, case: &Case, phase: Phase, reuse: Reuse) -> Option<Seen> {
        let Some(outcome) = self.outcome(case, phase, reuse) else {
            self.notes.with(|notes| notes.was_cut_short = true);
            return None;
        };
        if let Some(failure) = outcome.run.as_ref().and_then(|run| run.verdict.failure())
            && case.fingerprint() == self.case.fingerprint()
        {
            self.notes.with(|notes| place::learn_from_repeat(&mut notes.failure, &failure.signature));
        }
        let took_its_time = outcome.run.as_ref().is_none_or(|run| run.took_its_time(self.limit.usual));
        let seen = match outcome.memo {
            Memo::TimedOut(_) if self.kind() == Kind::Hang && took_its_time => Seen::SameFailure,
            memo if self.notes.with(|notes| memo.fits(&notes.failure.signature)) => Seen::SameFailure,
            memo if memo.is_pass() => Seen::Pass,
            _ => Seen::Other,
        };
        if let Some(run) = outcome.run {
            self.note_time(&run, phase);
            self.note_verdict(case, run, seen);
        }
        Some(seen)
    }

    fn outcome(&self, case: &Case, phase: Phase, reuse: Reuse) -> Option<Outcome> {
        let run = |reuse| self.context.runner.outcome_with(case, phase, self.limit_in(phase), reuse, self.stacks);
        let outcome = run(reuse)?;
        let needs_place = self.stacks == Stacks::Taken && self.notes.with(|notes| notes.failure.details.site.is_some());
        let is_remembered_without = outcome.run.is_none() && matches!(outcome.memo, Memo::Failed { place: 0, .. });
        let may_be_ours = self.notes.with(|notes| outcome.memo.fits(&notes.failure.signature));
        if needs_place && is_remembered_without && may_be_ours { run(Reuse::Never) } else { Some(outcome) }
    }

    fn memo_of_failure(&self) -> Memo {
        self.notes.with(|notes| Memo::failed(&notes.failure.signature))
    }

    fn limit_in(&self, phase: Phase) -> Duration {
        if phase == Phase::Reduce { self.limit.in_reduction(self.context.cutoff) } else { self.limit.usual }
    }

    fn note_time(&self, run: &Run, phase: Phase) {
        let timed_out = matches!(run.verdict, Verdict::Timeout);
        if timed_out && self.kind() == Kind::Hang {
            // This timeout is the bug itself, not time that the hunt has lost.
            self.context.runner.amend_tally(|tally| tally.discount_timeout(run.wall));
        } else if phase == Phase::Reduce {
            // Reduction has a share of its own, and must not make the search shun slow values.
            self.limit.note_run_of_reduction(run.wall, timed_out);
        } else if timed_out {
            self.notes.with(|notes| notes.cost.timed_out_time += run.wall);
        } else {
            self.notes.with(|notes| notes.cost.finished_time += run.wall);
        }
    }

    fn note_verdict(&self, case: &Case, run: Run, seen: Seen) {
        self.notes.with(|notes| notes.cost.runs += 1);
        let Verdict::Failed(failure) = run.verdict else { return };
        if seen == Seen::SameFailure {
            self.notes.with(|notes| {
                place::take_details(&mut notes.failure, *failure);
                notes.wall = Some(run.wall);
            });
            return;
        }
        // A cut-down input of the `plain` domain may be nonsense, and a short command is no configuration of the space.
        let is_proper_case = self.phase != Phase::Reduce && self.space().settle(case.config.clone()) == case.config;
        if is_proper_case {
            self.context.other_failures.note_failure(case, *failure, run.wall);
        }
    }

    fn recurs(&self, case: &Case, miss_chance: f64) -> bool {
        if !self.is_flaky() {
            return self.try_once(case, Reuse::Allowed) == Some(true);
        }
        let earlier_misses = self.notes.with(|notes| notes.misses.get(&case.fingerprint()).copied().unwrap_or(0));
        for misses in earlier_misses..self.rate.runs_needed(miss_chance) {
            match self.try_once(case, if misses == 0 { Reuse::Allowed } else { Reuse::Never }) {
                Some(true) => return true,
                Some(false) => {}
                None => return false,
            }
        }
        false
    }

    /// Whether one run shows the failure. None when the budget is spent.
    fn try_once(&self, case: &Case, reuse: Reuse) -> Option<bool> {
        let has_failed = self.run(case, self.phase, reuse)? == Seen::SameFailure;
        if !has_failed {
            self.notes.with(|notes| *notes.misses.entry(case.fingerprint()).or_default() += 1);
        }
        Some(has_failed)
    }

    /// The last repeat may have passed, but the case is one that fails.
    pub(super) fn remember_failure(&self) {
        self.context.runner.remember(&self.case, self.memo_of_failure());
    }

    pub(super) fn passes(&self, case: &Case) -> bool {
        if self.run(case, Phase::Check, Reuse::Allowed) != Some(Seen::Pass) {
            return false;
        }
        !self.is_flaky() || !self.recurs(case, QUICK_MISS_CHANCE)
    }

    /// Whether a case with a smaller input can take the place of ours.
    fn can_take(&self, case: &Case) -> bool {
        if self.is_spent() || !self.recurs(case, QUICK_MISS_CHANCE) {
            return false;
        }
        if !self.default_must_pass {
            return true;
        }
        let default = case.with_config(self.space().default_config());
        self.run(&default, Phase::Reduce, Reuse::Allowed) == Some(Seen::Pass)
    }
}

impl Probe for Prober<'_> {
    fn still_fails(&mut self, config: &Config) -> bool {
        let is_rough = self.patience.is_some();
        if is_rough && self.phase == Phase::Minimize {
            self.shorten_limit();
        }
        self.may_ask() && self.recurs(&self.case.with_config(config.clone()), CAREFUL_MISS_CHANCE)
    }

    fn seems_to_fail(&mut self, config: &Config) -> bool {
        let limit = self.replace_limit(self.limit.quick(self.failing_time()));
        let fails = self.may_ask() && self.recurs(&self.case.with_config(config.clone()), QUICK_MISS_CHANCE);
        self.replace_limit(limit);
        fails
    }
}

impl Oracle for Prober<'_> {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let name = &self.case.instance.name;
        let mut cases: Vec<Case> =
            candidates.into_iter().map(|draft| self.case.with_instance(Instance::drafted(name, draft))).collect();
        let position = if cases.len() > 1 && self.width() > 1 {
            cases.par_iter().position_first(|case| self.can_take(case))?
        } else {
            cases.iter().position(|case| self.can_take(case))?
        };
        self.case = cases.swap_remove(position);
        let runs = self.cost().runs;
        if let Some(headway) = &mut self.headway {
            headway.note(&self.case.instance, runs);
        }
        Some(position)
    }

    fn width(&self) -> usize {
        1 + self.context.runner.idle_threads()
    }

    fn is_spent(&self) -> bool {
        let is_over = || self.has_stalled() || self.context.runner.spending().reduce_part >= self.reduce_until;
        if self.phase == Phase::Reduce && is_over() {
            self.notes.with(|notes| notes.was_cut_short = true);
        }
        self.was_cut_short()
    }
}
