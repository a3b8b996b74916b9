//! The counts that stand for all passing runs.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Kind;
use crate::model::{Agreement, DrawEnding, Evidence, Purpose, Reason, Run, Verdict};

/// What a run is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Search,
    Minimize,
    Region,
    Reduce,
    /// First tries, repeats and related instances.
    Check,
}

impl Phase {
    pub fn purpose(self) -> Purpose {
        match self {
            Phase::Search => Purpose::Search,
            Phase::Minimize | Phase::Region | Phase::Reduce => Purpose::Shrink,
            Phase::Check => Purpose::Confirm,
        }
    }
}

pub(crate) const PHASES: [&str; 5] = ["search", "minimize", "region", "reduce", "check"];
pub(crate) const OUTCOMES: [&str; 6] = ["ok", "timeout", "memout", "unknown", "failed", "overflow"];

/// Times are kept in whole milliseconds, and many runs take less than one. So before a time is rounded down, it gets an
/// offset that moves by this much with each run. The golden ratio spreads those evenly, and the sums stay fair.
const ROUNDING_STEP_MICROS: u64 = 618;

/// Stored as a bare list, since the journal gets one every few runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<u64>", into = "Vec<u64>")]
pub(crate) struct Tally {
    /// In the order of [`PHASES`].
    pub runs: [u64; 5],
    /// Of search runs, in the order of [`OUTCOMES`].
    pub outcomes: [u64; 6],
    /// Search runs whose claim nothing could confirm or refute.
    pub unchecked: u64,
    pub wall_ms: u64,
    /// Of all runs together, and the parts of that which went to timeouts and to reduction.
    pub run_ms: u64,
    pub timeout_ms: u64,
    pub reduce_ms: u64,
    /// Uniform draws from the repaired space with this fingerprint, and those that failed.
    pub uniform_draws: u64,
    pub uniform_failures: u64,
    pub uniform_space: u64,
    /// Formulas taken from exhaustive families.
    pub walked: u64,
    /// The uniform draws that had less than the cutoff, and did not end.
    pub uniform_cut_short: u64,
    /// The uniform draws that passed unchecked.
    pub uniform_unchecked: u64,
    /// The search runs that failed by a refusal.
    pub refused: u64,
    /// Search runs that passed, by their evidence. Version 1 of the journal has none of these counts.
    pub verified: u64,
    pub on_others_word: u64,
    pub status_alone: u64,
    /// In the order of [`Reason::ALL`].
    pub reasons: [u64; Reason::ALL.len()],
    /// Search runs that passed on an instance which asks nothing of a solver.
    pub on_empty_input: u64,
    /// The runs that were cut short and then given a longer try, and those of them that timed out again.
    pub longer_tries: u64,
    pub longer_timeouts: u64,
    /// As `reduce_ms`, the time of the runs of each other phase and of their judging. That of the search includes the
    /// making and screening of its instances, and the further tries of its cases.
    pub search_ms: u64,
    pub minimize_ms: u64,
    pub region_ms: u64,
    pub check_ms: u64,
}

/// A journal has this many of the reasons before other counts, and the rest after them.
const FIRST_REASONS: usize = 6;

impl Tally {
    /// A journal has the counts in this order, so new ones go at the end.
    fn fields(&mut self) -> impl Iterator<Item = &mut u64> {
        let Tally {
            runs,
            outcomes,
            unchecked,
            wall_ms,
            run_ms,
            timeout_ms,
            reduce_ms,
            uniform_draws,
            uniform_failures,
            uniform_space,
            walked,
            uniform_cut_short,
            uniform_unchecked,
            refused,
            verified,
            on_others_word,
            status_alone,
            reasons,
            on_empty_input,
            longer_tries,
            longer_timeouts,
            search_ms,
            minimize_ms,
            region_ms,
            check_ms,
        } = self;
        let single_counts = [
            unchecked,
            wall_ms,
            run_ms,
            timeout_ms,
            reduce_ms,
            uniform_draws,
            uniform_failures,
            uniform_space,
            walked,
            uniform_cut_short,
            uniform_unchecked,
            refused,
            verified,
            on_others_word,
            status_alone,
        ];
        let (first_reasons, later_reasons) = reasons.split_at_mut(FIRST_REASONS);
        let later_counts = [on_empty_input, longer_tries, longer_timeouts];
        let first = runs.iter_mut().chain(outcomes).chain(single_counts).chain(first_reasons);
        first.chain(later_counts).chain(later_reasons).chain([search_ms, minimize_ms, region_ms, check_ms])
    }

    pub fn total(&self) -> u64 {
        self.runs.iter().sum()
    }

    pub fn of(&self, phase: Phase) -> u64 {
        self.runs[phase as usize]
    }

    pub fn named_runs(&self) -> impl Iterator<Item = (&'static str, u64)> {
        PHASES.into_iter().zip(self.runs)
    }

    pub fn named_outcomes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        OUTCOMES.into_iter().zip(self.outcomes)
    }

    /// The number of search runs with the outcome of this name.
    pub fn with_outcome(&self, name: &str) -> u64 {
        self.named_outcomes().find(|&(own, _)| own == name).map_or(0, |(_, runs)| runs)
    }

    pub fn passed(&self) -> u64 {
        self.with_outcome("ok")
    }

    /// The search runs that passed or failed. A refused run has done neither.
    pub fn decided(&self) -> u64 {
        self.passed() + self.with_outcome("failed").saturating_sub(self.refused)
    }

    pub fn agreed(&self) -> u64 {
        self.on_others_word + self.status_alone
    }

    /// The finer count that a search run with this verdict goes into, beside that of its outcome.
    fn detail(&mut self, verdict: &Verdict) -> Option<&mut u64> {
        Some(match verdict {
            Verdict::Passed(Evidence::Verified) => &mut self.verified,
            Verdict::Passed(Evidence::Agreed(Agreement::OthersWord)) => &mut self.on_others_word,
            Verdict::Passed(Evidence::Agreed(Agreement::StatusAlone)) => &mut self.status_alone,
            Verdict::Passed(Evidence::Unchecked(reason)) => &mut self.reasons[*reason as usize],
            Verdict::Failed(failure) if failure.signature.kind == Kind::Rejected => &mut self.refused,
            _ => return None,
        })
    }

    fn add_outcome(&mut self, verdict: &Verdict) {
        *self.outcome(verdict) += 1;
        if let Some(detail) = self.detail(verdict) {
            *detail += 1;
        }
        if verdict.is_unchecked() {
            self.unchecked += 1;
        }
    }

    fn outcome(&mut self, verdict: &Verdict) -> &mut u64 {
        &mut self.outcomes[match verdict {
            Verdict::Passed(_) => 0,
            Verdict::Timeout => 1,
            Verdict::Memout => 2,
            Verdict::Unknown | Verdict::Unusable(_) | Verdict::Stopped => 3,
            Verdict::Failed(_) => 4,
            Verdict::Overflow => 5,
        }]
    }

    /// `with_judging` is the time of the run and of its judging.
    pub fn count(&mut self, phase: Phase, run: &Run, with_judging: Duration) {
        self.runs[phase as usize] += 1;
        self.run_ms += self.milliseconds(run.wall);
        if matches!(run.verdict, Verdict::Timeout) {
            self.timeout_ms += self.milliseconds(run.wall);
        }
        self.add_time(phase, with_judging.max(run.wall));
        if phase == Phase::Search {
            self.add_outcome(&run.verdict);
            if run.is_on_empty_input && run.verdict.is_pass() {
                self.on_empty_input += 1;
            }
        }
    }

    fn milliseconds(&self, time: Duration) -> u64 {
        let offset = u128::from(self.total().wrapping_mul(ROUNDING_STEP_MICROS) % 1000);
        ((time.as_micros() + offset) / 1000) as u64
    }

    pub fn add_time(&mut self, phase: Phase, time: Duration) {
        let milliseconds = self.milliseconds(time);
        match phase {
            Phase::Search => self.search_ms += milliseconds,
            Phase::Minimize => self.minimize_ms += milliseconds,
            Phase::Region => self.region_ms += milliseconds,
            Phase::Reduce => self.reduce_ms += milliseconds,
            Phase::Check => self.check_ms += milliseconds,
        }
    }

    pub fn count_check_as_search(&mut self, time: Duration) {
        let milliseconds = self.milliseconds(time).min(self.check_ms);
        self.check_ms -= milliseconds;
        self.search_ms += milliseconds;
    }

    /// In milliseconds, by the name of the phase.
    pub fn named_times(&self) -> impl Iterator<Item = (&'static str, u64)> {
        PHASES.into_iter().zip([self.search_ms, self.minimize_ms, self.region_ms, self.reduce_ms, self.check_ms])
    }

    /// A first try is the search, where there is no other case.
    pub fn count_as_search(&mut self, verdict: &Verdict) {
        self.runs[Phase::Check as usize] = self.of(Phase::Check).saturating_sub(1);
        self.runs[Phase::Search as usize] += 1;
        self.add_outcome(verdict);
    }

    /// A search run that was counted as `earlier` has been run again, and now has its real outcome.
    pub fn revise_outcome(&mut self, earlier: &Verdict, now: &Verdict) {
        // The first tries come back too, and were never counted.
        if *self.outcome(earlier) == 0 || self.detail(earlier).is_some_and(|detail| *detail == 0) {
            return;
        }
        *self.outcome(earlier) -= 1;
        if let Some(detail) = self.detail(earlier) {
            *detail -= 1;
        }
        if earlier.is_unchecked() {
            self.unchecked -= 1;
        }
        self.add_outcome(now);
    }

    pub fn count_longer_try(&mut self, verdict: &Verdict) {
        self.longer_tries += 1;
        // A run that meets another limit instead has not ended either.
        if matches!(verdict, Verdict::Timeout | Verdict::Memout | Verdict::Overflow) {
            self.longer_timeouts += 1;
        }
    }

    /// This much of the time that was counted for timeouts was not lost to them.
    pub fn discount_timeout(&mut self, wall: Duration) {
        self.timeout_ms = self.timeout_ms.saturating_sub(wall.as_millis() as u64);
    }

    /// For another repaired space the count begins anew, with those earlier draws that are uniform in it too.
    pub fn set_uniform_space(&mut self, fingerprint: u64, still_uniform: impl Iterator<Item = DrawEnding>) {
        if fingerprint == self.uniform_space {
            return;
        }
        self.forget_uniform_draws();
        self.uniform_space = fingerprint;
        for ending in still_uniform {
            self.count_uniform_draw(ending);
        }
    }

    pub fn count_uniform_draw(&mut self, ending: DrawEnding) {
        match ending {
            DrawEnding::Passed => {}
            DrawEnding::Unchecked => self.uniform_unchecked += 1,
            DrawEnding::Failed => self.uniform_failures += 1,
            DrawEnding::CutShort => self.uniform_cut_short += 1,
        }
        self.uniform_draws += 1;
    }

    /// Of two hunts side by side. The uniform draws are not comparable, and are left out.
    pub fn plus(mut self, mut other: Tally) -> Tally {
        let wall_ms = self.wall_ms.max(other.wall_ms);
        for (own, theirs) in self.fields().zip(other.fields()) {
            *own = own.saturating_add(*theirs);
        }
        self.forget_uniform_draws();
        Tally { wall_ms, uniform_space: 0, ..self }
    }

    pub fn forget_uniform_draws(&mut self) {
        self.uniform_draws = 0;
        self.uniform_failures = 0;
        self.uniform_cut_short = 0;
        self.uniform_unchecked = 0;
    }
}

impl From<Vec<u64>> for Tally {
    fn from(numbers: Vec<u64>) -> Tally {
        let mut tally = Tally::default();
        for (field, number) in tally.fields().zip(numbers) {
            *field = number;
        }
        tally
    }
}

impl From<Tally> for Vec<u64> {
    fn from(mut tally: Tally) -> Vec<u64> {
        tally.fields().map(|field| *field).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_of_a_journal_with_fewer_reasons_keep_their_meaning() {
        let mut stored = vec![0; PHASES.len() + OUTCOMES.len() + 15];
        stored.extend([1, 2, 3, 4, 5, 6, 70, 80, 90]);
        let tally = Tally::from(stored);
        assert_eq!(tally.reasons[..7], [1, 2, 3, 4, 5, 6, 0]);
        assert_eq!([tally.on_empty_input, tally.longer_tries, tally.longer_timeouts], [70, 80, 90]);
    }

    #[test]
    fn longer_try_that_meets_any_limit_has_not_ended() {
        let mut tally = Tally::default();
        for verdict in [Verdict::Timeout, Verdict::Memout, Verdict::Overflow, Verdict::Unknown] {
            tally.count_longer_try(&verdict);
        }
        assert_eq!([tally.longer_tries, tally.longer_timeouts], [4, 3]);
    }

    #[test]
    fn times_of_the_phases_keep_their_positions_when_a_reason_is_added() {
        let stored = Vec::from(Tally { search_ms: 7, ..Tally::default() });
        assert_eq!(stored.iter().position(|&count| count == 7), Some(38));
    }
}
