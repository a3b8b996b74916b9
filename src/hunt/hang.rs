//! Tells a hang from mere slowness. A hang reaches the full cutoff, repeatably, on an instance that
//! brute force solves at once and that the default configuration finishes 100 times faster.

use std::time::{Duration, Instant};

use super::investigate::Finding;
use super::prober::Prober;
use super::{Engine, State};
use crate::Kind;
use crate::journal::{Phase, Repeats};
use crate::model::{Case, Failure};
use crate::search::Retry;

const FACTOR: u32 = 100;
/// The share of a hunt that suspects which turn out to be merely slow may take.
const WASTE_SHARE: f64 = 0.04;

pub(super) fn failure(cutoff: Duration) -> Failure {
    let actual =
        format!("does not end within {} s on an instance that brute force solves at once", cutoff.as_secs_f64());
    Failure::new(Kind::Hang, "no end within the cutoff", "an answer at once, as under the defaults", actual)
}

impl Engine<'_> {
    pub(super) fn may_look_for_hangs(&self, state: &State) -> bool {
        self.is_guided()
            && !self.scenario.settings().incomplete
            && state.ledger.wasted_on_hangs.as_secs_f64() <= state.tally.run_ms as f64 / 1000.0 * WASTE_SHARE
    }

    /// What the default configuration takes on the case's instance, if it is quick enough for a hang.
    pub(super) fn default_time(&self, case: &Case) -> Option<Duration> {
        let (default, most) =
            (case.with_config(self.space.default_config()), self.scenario.settings().cutoff() / FACTOR);
        // A busy machine only ever makes it slower, so it gets three tries.
        let mut tries = (0..3).map_while(|_| self.outcome(&default, Phase::Check, most * 4, true)?.run);
        tries.find(|run| run.trivial && run.verdict.is_pass() && run.wall <= most).map(|run| run.wall)
    }

    /// Minimizes under a short limit, which is cheap, and spends the full cutoff on the result alone.
    pub(super) fn examine_hang(&self, prober: &mut Prober) -> Option<Finding> {
        let (began, cutoff) = (Instant::now(), self.scenario.settings().cutoff());
        if !self.may_look_for_hangs(&self.state()) || self.state().budget.time_left(self.started.elapsed()) < cutoff {
            return None;
        }
        let mut wasted = Duration::ZERO;
        let finding = self.default_time(&prober.case).and_then(|usual| {
            prober.limit = (usual * 25).max(Duration::from_millis(100)).min(cutoff);
            (prober.look(&prober.case, Phase::Check, false)? == super::prober::Seen::Same).then_some(())?;
            prober.case.config = self.minimize(prober);
            let short = std::mem::replace(&mut prober.limit, cutoff);
            let is_known =
                self.bug_for(&self.state(), &prober.failure().signature, &prober.case.config, None).is_some();
            // With the run that found it, that makes three that did not end.
            let mut repeats = prober.repeat(1, 1);
            if repeats.failed == 1 && !is_known && self.state().budget.time_left(self.started.elapsed()) > cutoff * 2 {
                let again = prober.repeat(1, 1);
                repeats = Repeats { failed: 1 + again.failed, runs: 1 + again.runs };
            }
            (prober.limit, prober.rate) = (short, 1.0);
            let is_hang = repeats.runs > 0
                && repeats.failed == repeats.runs
                && !self.space.changes(&prober.case.config).is_empty();
            let finding = self.survey(prober, !prober.was_cut_short(), false);
            if !is_hang {
                wasted = began.elapsed();
                let state = &mut *self.state();
                state.ledger.slow.extend(finding.region.filter(|region| !region.0.is_empty()));
                self.refresh_regions(state);
                return None;
            }
            Some(Finding {
                repeats,
                region: finding
                    .region
                    .clone()
                    .or_else(|| Some(crate::space::Region::of_point(self.space.changes(&finding.case.config)))),
                ..finding
            })
        });
        if finding.is_none() {
            let ledger = &mut self.state().ledger;
            ledger.wasted_on_hangs += wasted.max(began.elapsed());
            // It may yet be a failure that takes its time.
            ledger.await_retry(Retry::Longer, &prober.case, Duration::ZERO);
        }
        finding
    }
}
