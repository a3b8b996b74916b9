//! What each thread of the pool does: the most urgent job, else one more search run.

use std::sync::MutexGuard;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::ledger::Job;
use super::{Engine, State};
use crate::journal::{End, Phase};
use crate::model::{Case, Run, Verdict};
use crate::search::{Proposal, Retry};

/// The unchecked claims that are kept for one instance, and the instances that they are kept for.
const MAX_UNCHECKED: (usize, usize) = (16, 1024);

impl Engine<'_> {
    pub(super) fn work(&self) {
        loop {
            let mut state = self.state();
            if self.stop.is_set() || state.end.is_some() {
                return;
            }
            if let Some(job) = self.next_job(&mut state) {
                state.busy += 1;
                drop(state);
                self.perform(job);
                self.state().busy -= 1;
            } else if state.searching && state.budget.runs_left() > state.ledger.reserved && !state.saves_for_turn() {
                self.search_once(state);
            } else if state.busy == 0 && (state.ledger.waiting.is_empty() || state.budget.runs_left() == 0) {
                let no_instances =
                    state.search.pool.listed().is_empty() && self.supply.is_none() && !state.record.dropped.is_empty();
                state.end = Some(match () {
                    () if state.search_ended && no_instances => End::NoInstances,
                    () if state.search_ended => End::Exhausted,
                    () if state.budget.runs_left() == 0 => End::Budget,
                    () => End::Done,
                });
            } else {
                drop(state);
                self.idle();
            }
        }
    }

    /// Helps with a reduction's candidates, if there are any.
    fn idle(&self) {
        self.idle.fetch_add(1, Relaxed);
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::sleep(Duration::from_micros(300));
        }
        self.idle.fetch_sub(1, Relaxed);
    }

    fn next_job(&self, state: &mut State) -> Option<Job> {
        if state.budget.runs_left() == 0 {
            return None;
        }
        if let Some(case) = state.ledger.rechecks.pop() {
            return Some(Job::Recheck(case));
        }
        if let Some(suspect) = self.next_suspect(state) {
            return Some(Job::Investigate(Box::new(suspect)));
        }
        // Further turns at reduction keep pace with the hunt, so that bugs found later still get theirs.
        let pace = self.scenario.settings().reduce_share() * (state.budget.spent_part(&state.tally) * 1.2 - 0.1);
        let is_ahead = state.searching && state.budget.reduce_part(&state.tally) >= pace;
        let free = |id: &String| {
            state.ledger.entries.get(id).is_none_or(|entry| !state.ledger.in_work.contains(&entry.signature))
                && !(is_ahead && state.ledger.half_reduced.contains(id))
        };
        if let Some(id) =
            state.ledger.unpolished.iter().position(free).and_then(|at| state.ledger.unpolished.remove(at))
        {
            state.ledger.in_work.extend(state.ledger.entries.get(&id).map(|entry| entry.signature.clone()));
            return Some(Job::Polish(id));
        }
        [Retry::Dying, Retry::Longer, Retry::Full].into_iter().find_map(|retry| {
            let queue = &mut state.ledger.cut_short[retry as usize];
            let first = queue.back()?.1;
            // With nothing else to try, every run that was cut short gets its full time.
            let limit = if state.searching {
                state.search.clock.afford(retry, first)?
            } else {
                self.scenario.settings().cutoff()
            };
            Some(Job::Retry(queue.pop_back()?.0, retry, limit))
        })
    }

    fn perform(&self, job: Job) {
        let (case, retry, limit) = match job {
            Job::Investigate(suspect) => return self.investigate(*suspect),
            Job::Polish(id) => return self.polish(&id),
            Job::Recheck(case) => (case, None, self.scenario.settings().cutoff()),
            Job::Retry(case, retry, limit) => (case, Some(retry), limit),
        };
        let run = self.outcome(&case, Phase::Check, limit, false).and_then(|outcome| outcome.run);
        let state = &mut *self.state();
        retry.into_iter().for_each(|retry| state.search.clock.settle(retry, limit, run.as_ref()));
        let Some(run) = run else { return };
        if retry.is_none() && !matches!(run.verdict, Verdict::Unchecked) {
            state.tally.unchecked = state.tally.unchecked.saturating_sub(1);
        }
        // The search run now has its real outcome.
        let counted_as = if retry.is_some() { Verdict::Timeout } else { Verdict::Unchecked };
        if let Some(fewer) = state.tally.outcome(&counted_as).checked_sub(1) {
            *state.tally.outcome(&counted_as) = fewer;
            *state.tally.outcome(&run.verdict) += 1;
        }
        self.follow_up_as(state, &case, run, limit, Retry::Full);
    }

    fn search_once(&self, mut state: MutexGuard<State>) {
        let State { search, cache, .. } = &mut *state;
        match search.propose(|case| cache.claim(case.fingerprint())) {
            Proposal::Exhausted if state.busy == 0 && state.ledger.waiting.is_empty() => {
                (state.searching, state.search_ended) = (false, true)
            }
            // What is under way may still drop an instance or bring a case back.
            Proposal::Exhausted | Proposal::Wait => {
                state.ledger.runs_on_old_bugs = 0;
                state.ledger.entries.values_mut().for_each(|entry| entry.extra_runs = 0);
                drop(state);
                self.idle();
            }
            Proposal::Order(order) => {
                state.busy += 1;
                drop(state);
                let instance = self.supply.as_ref().and_then(|supply| supply.make(&order));
                let mut state = self.state();
                state.search.pool.deliver(&order, instance);
                state.busy -= 1;
            }
            Proposal::Case { case, uniform } => {
                let limit = state.search.clock.limit(state.search.pool.usual(&case.instance));
                state.budget.take();
                state.busy += 1;
                drop(state);
                let Some((run, mut state)) = self.run_taken(&case, Phase::Search, limit, 0) else {
                    return self.state().busy -= 1;
                };
                state.busy -= 1;
                state.search.observe(&case, &run);
                state.search.clock.record(run.wall, matches!(run.verdict, Verdict::Timeout));
                let failed = run.verdict.failure().is_some();
                let is_cut = matches!(run.verdict, Verdict::Timeout) && limit < self.scenario.settings().cutoff();
                if uniform == Some(state.tally.uniform_space)
                    && (failed || is_cut || run.verdict.is_pass() || matches!(run.verdict, Verdict::Unknown))
                {
                    state.tally.uniform_cut_short += u64::from(is_cut);
                    state.tally.uniform_draws += 1;
                    state.tally.uniform_failures += u64::from(failed);
                }
                self.follow_up(&mut state, &case, run, limit);
            }
        }
    }

    /// Queues whatever a run calls for.
    pub(super) fn follow_up(&self, state: &mut State, case: &Case, run: Run, limit: Duration) {
        self.follow_up_as(state, case, run, limit, Retry::Longer);
    }

    /// `next` is the retry that it gets if it was cut short.
    fn follow_up_as(&self, state: &mut State, case: &Case, run: Run, limit: Duration, next: Retry) {
        let is_cut = matches!(run.verdict, Verdict::Timeout) && limit < self.scenario.settings().cutoff();
        let (key, revision) = (case.instance.key(), case.instance.revision());
        if state.ledger.unchecked.get(&key).is_some_and(|&(then, _)| then != revision) {
            let refutable = state.ledger.unchecked.remove(&key).into_iter().flat_map(|(_, cases)| cases);
            state.ledger.rechecks.extend(refutable);
        }
        for (case, failure) in run.finds {
            self.note_failure(state, &case, failure, run.wall);
        }
        match run.verdict {
            Verdict::Failed(failure) => self.note_failure(state, case, *failure, run.wall),
            Verdict::Unusable(error) => self.drop_instance(state, &case.instance, "the file is malformed", Some(error)),
            // Another worker may have learnt the deciding fact during this run.
            Verdict::Unchecked
                if state.cache.get(case.fingerprint()).is_some_and(|memo| !memo.settles(limit, revision)) =>
            {
                state.ledger.rechecks.push(case.clone())
            }
            Verdict::Unchecked
                if state.ledger.unchecked.len() < MAX_UNCHECKED.1 || state.ledger.unchecked.contains_key(&key) =>
            {
                let (_, cases) = state.ledger.unchecked.entry(key).or_insert((revision, Vec::new()));
                cases.extend((cases.len() < MAX_UNCHECKED.0).then(|| case.clone()));
            }
            // A wrapper may say TIMEOUT at once, which is no hang.
            Verdict::Timeout
                if run.trivial
                    && !(is_cut && run.was_dying)
                    && run.wall * 2 >= limit
                    && self.may_look_for_hangs(state) =>
            {
                self.note_failure(state, case, super::hang::failure(self.scenario.settings().cutoff()), limit)
            }
            Verdict::Timeout if is_cut => {
                state.ledger.await_retry(if run.was_dying { Retry::Dying } else { next }, case, limit)
            }
            _ => {}
        }
    }
}
