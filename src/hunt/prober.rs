//! Asks the target whether one failure recurs, for the shrinking algorithms.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rayon::prelude::*;

use super::Engine;
use super::cache::Memo;
use crate::Kind;
use crate::journal::{Phase, Repeats};
use crate::model::{Case, Draft, Failure, Instance, Verdict};
use crate::shrink::{Oracle, Probe};
use crate::space::Config;

/// The chance that a flaky failure is missed by a quick look, and by a careful one.
const QUICK: f64 = 0.1;
const CAREFUL: f64 = 0.003;
const MAX_LOOKS: u32 = 60;
const REDUCTION_TIMEOUT_SHARE: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seen {
    Same,
    Pass,
    Other,
}

struct Notes {
    /// The latest details.
    failure: Failure,
    /// How often each case has been seen not to fail.
    misses: HashMap<u64, u32>,
    runs: u64,
    spent: bool,
    /// The seconds by which timeouts have taken more than their share of reduction.
    overtime: f64,
}

pub(super) struct Prober<'a> {
    engine: &'a Engine<'a>,
    /// Supplies the instance and seed for a probe, and the configuration for a reduction.
    pub case: Case,
    pub phase: Phase,
    pub limit: Duration,
    /// How often the failure recurs, as far as is known.
    pub rate: f64,
    /// Reduction stops when it has taken this part of the whole budget.
    pub reduce_until: f64,
    /// A smaller input counts only if the default configuration passes on it.
    pub needs_changes: bool,
    notes: Mutex<Notes>,
}

impl<'a> Prober<'a> {
    pub fn new(engine: &'a Engine<'a>, case: Case, failure: Failure, limit: Duration) -> Prober<'a> {
        let notes = Mutex::new(Notes { failure, misses: HashMap::new(), runs: 0, spent: false, overtime: 0.0 });
        Prober {
            engine,
            case,
            phase: Phase::Minimize,
            limit,
            rate: 1.0,
            reduce_until: 1.0,
            needs_changes: false,
            notes,
        }
    }

    fn notes(&self) -> std::sync::MutexGuard<'_, Notes> {
        self.notes.lock().expect("not poisoned")
    }

    pub fn failure(&self) -> Failure {
        self.notes().failure.clone()
    }

    pub fn runs(&self) -> u64 {
        self.notes().runs
    }

    /// Whether a question went unanswered for lack of budget.
    pub fn was_cut_short(&self) -> bool {
        self.notes().spent
    }

    /// Goes on after reduction's share has run out, with what does not count against that share.
    pub fn resume(&mut self) {
        self.notes().spent = false;
    }

    pub fn go_back(&mut self, case: Case, failure: Failure) {
        (self.case, self.notes.get_mut().expect("not poisoned").failure) = (case, failure);
    }

    /// A candidate that is cut short is merely not taken, so reduction can afford to be impatient.
    fn limit_in(&self, phase: Phase) -> Duration {
        let may_hurry = phase == Phase::Reduce && self.limit < self.engine.scenario.settings().cutoff();
        if may_hurry && self.notes().overtime > self.limit.as_secs_f64() { self.limit / 4 } else { self.limit }
    }

    pub fn look(&self, case: &Case, phase: Phase, afresh: bool) -> Option<Seen> {
        let signature = self.notes().failure.signature.clone();
        let Some(outcome) = self.engine.outcome(case, phase, self.limit_in(phase), afresh) else {
            self.notes().spent = true;
            return None;
        };
        let took_its_time = outcome.run.as_ref().is_none_or(|run| run.wall * 2 >= self.limit);
        let seen = match outcome.memo {
            Memo::TimedOut(_) if signature.kind == Kind::Hang && took_its_time => Seen::Same,
            memo if memo == Memo::failed(&signature) => Seen::Same,
            memo if memo.is_pass() => Seen::Pass,
            _ => Seen::Other,
        };
        let Some(run) = outcome.run else { return Some(seen) };
        self.notes().runs += 1;
        let (state, timed_out) = (&mut *self.engine.state(), matches!(run.verdict, Verdict::Timeout));
        if signature.kind == Kind::Hang && timed_out {
            // The time of a hang is not that of the search's timeouts.
            state.tally.timeout_ms = state.tally.timeout_ms.saturating_sub(run.wall.as_millis() as u64);
        } else if phase == Phase::Reduce {
            // Reduction has a share of its own, and must not make the search shun slow values.
            self.notes().overtime += run.wall.as_secs_f64() * (f64::from(timed_out) - REDUCTION_TIMEOUT_SHARE);
        } else {
            state.search.clock.record(run.wall, timed_out);
        }
        match run.verdict {
            Verdict::Failed(failure) if seen == Seen::Same => self.notes().failure = *failure,
            // Not during reduction: a cut-down input of the `plain` domain may be plain nonsense.
            Verdict::Failed(failure)
                if self.phase != Phase::Reduce && self.engine.space.settle(case.config.clone()) == case.config =>
            {
                self.engine.note_failure(state, case, *failure, run.wall);
            }
            _ => {}
        }
        Some(seen)
    }

    /// Looks until the failure shows, or would have with all but the given chance.
    fn recurs(&self, case: &Case, miss_chance: f64) -> bool {
        let looks = if self.rate >= 1.0 {
            1
        } else {
            (miss_chance.ln() / (1.0 - self.rate).ln()).ceil().clamp(1.0, MAX_LOOKS.into()) as u32
        };
        let fingerprint = case.fingerprint();
        loop {
            let misses = self.notes().misses.get(&fingerprint).copied().unwrap_or(0);
            if misses >= looks && self.rate < 1.0 {
                return false;
            }
            match self.look(case, self.phase, misses > 0 && self.rate < 1.0) {
                Some(Seen::Same) => return true,
                None => return false,
                Some(_) => _ = self.notes().misses.insert(fingerprint, misses + 1),
            }
            if self.rate >= 1.0 {
                return false;
            }
        }
    }

    /// Runs the case afresh `least` times, and up to `most` times if it does not always fail.
    pub fn repeat(&mut self, least: u32, most: u32) -> Repeats {
        let mut repeats = Repeats::default();
        while repeats.runs < least || repeats.failed < repeats.runs && repeats.runs < most {
            let Some(seen) = self.look(&self.case, Phase::Check, true) else { break };
            repeats = Repeats { runs: repeats.runs + 1, failed: repeats.failed + u32::from(seen == Seen::Same) };
        }
        if repeats.failed < repeats.runs {
            // It has failed once before these runs. The estimate errs on the low side, which costs only runs.
            self.rate = self.rate.min(f64::from(repeats.failed + 1) / f64::from(repeats.runs + 1) * 0.8);
        }
        if repeats.runs > 0 {
            let memo = if self.failure().signature.kind == Kind::Hang {
                None
            } else {
                Some(Memo::failed(&self.failure().signature))
            };
            memo.into_iter().for_each(|memo| self.engine.state().cache.set(self.case.fingerprint(), memo));
        }
        repeats
    }

    pub fn passes(&self, case: &Case) -> bool {
        self.look(case, Phase::Check, false) == Some(Seen::Pass) && !(self.rate < 1.0 && self.recurs(case, QUICK))
    }
}

impl Probe for Prober<'_> {
    fn still_fails(&mut self, config: &Config) -> bool {
        !self.is_spent() && self.recurs(&self.case.with_config(config.clone()), CAREFUL)
    }

    fn seems_to_fail(&mut self, config: &Config) -> bool {
        !self.is_spent() && self.recurs(&self.case.with_config(config.clone()), QUICK)
    }
}

impl Oracle for Prober<'_> {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let name = &self.case.instance.name;
        let cases: Vec<Case> =
            candidates.into_iter().map(|draft| self.case.with_instance(Instance::drafted(name, draft))).collect();
        let default_fails = |case: &Case| {
            self.look(&case.with_config(self.engine.space.default_config()), Phase::Reduce, false) != Some(Seen::Pass)
        };
        let fails =
            |case: &Case| !self.is_spent() && self.recurs(case, QUICK) && !(self.needs_changes && default_fails(case));
        let index = if cases.len() > 1 && self.width() > 1 {
            cases.par_iter().position_first(fails)
        } else {
            cases.iter().position(fails)
        }?;
        self.case = cases[index].clone();
        Some(index)
    }

    fn width(&self) -> usize {
        1 + self.engine.idle.load(Relaxed)
    }

    fn is_spent(&self) -> bool {
        let over_share = self.phase == Phase::Reduce && {
            let state = self.engine.state();
            state.budget.reduce_part(&state.tally) >= self.reduce_until
        };
        let mut notes = self.notes();
        notes.spent |= over_share;
        notes.spent
    }
}
