//! The one way to run a case: under the budget, counted, and remembered.

use std::sync::MutexGuard;
use std::time::Duration;

use super::cache::Memo;
use super::{Engine, State};
use crate::journal::Phase;
use crate::model::{Allowance, Case, Run, Verdict};

/// The journal gets the counts this often, which bounds what a kill can forget.
const RUNS_PER_TALLY: u64 = 12;

/// How a case ended; with the run, unless it was remembered.
pub(super) struct Outcome {
    pub memo: Memo,
    pub run: Option<Run>,
}

impl Engine<'_> {
    /// Runs the case unless its outcome is known and not wanted `afresh`. None when the budget is spent.
    pub(super) fn outcome(&self, case: &Case, phase: Phase, limit: Duration, afresh: bool) -> Option<Outcome> {
        let fingerprint = case.fingerprint();
        let mut state = self.state();
        while state.cache.get(fingerprint) == Some(Memo::Running) && !self.stop.is_set() {
            drop(state);
            std::thread::sleep(Duration::from_millis(1));
            state = self.state();
        }
        if self.stop.is_set() || state.end.is_some() {
            return None;
        }
        if let Some(memo) =
            state.cache.get(fingerprint).filter(|memo| !afresh && memo.settles(limit, case.instance.revision()))
        {
            return Some(Outcome { memo, run: None });
        }
        if !state.budget.take() {
            return None;
        }
        state.cache.set(fingerprint, Memo::Running);
        let turn = if afresh { state.tally.runs[phase as usize] } else { 0 };
        drop(state);
        let revision = case.instance.revision();
        let run = self.run_taken(case, phase, limit, turn)?.0;
        Some(Outcome { memo: Memo::of(&run.verdict, limit, revision), run: Some(run) })
    }

    /// Runs a case that has been claimed and paid for. Returns with the lock held.
    pub(super) fn run_taken(
        &self,
        case: &Case,
        phase: Phase,
        limit: Duration,
        turn: u64,
    ) -> Option<(Run, MutexGuard<'_, State>)> {
        let extra_run = || {
            let mut state = self.state();
            let granted = !self.stop.is_set() && state.budget.take();
            state.tally.runs[if phase == Phase::Reduce { phase } else { Phase::Check } as usize] += u64::from(granted);
            granted
        };
        let (fingerprint, revision, began) = (case.fingerprint(), case.instance.revision(), std::time::Instant::now());
        let result = self.target.run(case, &Allowance { time: limit, extra_run: &extra_run, repeat: turn });
        let mut state = self.state();
        let Some(mut run) =
            result.map_err(|error| state.abort(error)).ok().filter(|run| !matches!(run.verdict, Verdict::Stopped))
        else {
            state.cache.forget(fingerprint);
            state.budget.give_back();
            return None;
        };
        state.cache.set(fingerprint, Memo::of(&run.verdict, limit, revision));
        std::mem::take(&mut run.warnings).into_iter().for_each(|warning| state.warn(warning));
        if matches!(run.verdict, Verdict::Unusable(_)) && run.wall.is_zero() {
            // It could not even be read, so the target has not run.
            state.budget.give_back();
            return Some((run, state));
        }
        if let Some(executor) = self.executor.filter(|_| self.tells_runs) {
            let verdict = run
                .verdict
                .failure()
                .map_or_else(|| format!("{:?}", run.verdict), |failure| failure.signature.kind.to_string());
            state.notices.push(super::Notice::Ran(
                format!("{phase:?} {verdict} {:.3} s: ", run.wall.as_secs_f64()).to_lowercase() + &executor.shown(case),
            ));
        }
        state.count(phase, &run, began.elapsed().max(run.wall));
        state.tally.wall_ms = (state.budget.before + self.started.elapsed()).as_millis() as u64;
        if state.tally.total() >= state.runs_written + RUNS_PER_TALLY {
            state.write_tally();
        }
        Some((run, state))
    }
}

impl State {
    /// `spent` includes the judging.
    pub(super) fn count(&mut self, phase: Phase, run: &Run, spent: Duration) {
        let tally = &mut self.tally;
        tally.runs[phase as usize] += 1;
        // Rounding up in turn keeps the sums fair to runs of under a millisecond.
        let turn = u128::from(tally.total().wrapping_mul(618) % 1000);
        let milliseconds = |time: Duration| ((time.as_micros() + turn) / 1000) as u64;
        tally.run_ms += milliseconds(run.wall);
        tally.timeout_ms += if matches!(run.verdict, Verdict::Timeout) { milliseconds(run.wall) } else { 0 };
        tally.reduce_ms += if phase == Phase::Reduce { milliseconds(spent) } else { 0 };
        if phase == Phase::Search {
            *tally.outcome(&run.verdict) += 1;
            tally.unchecked += u64::from(matches!(run.verdict, Verdict::Unchecked));
        }
    }
}
