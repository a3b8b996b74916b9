//! Runs a failing case again, to learn how often it fails.
//!
//! The prober keeps the rate. For a flaky failure it then asks each question several times.

use std::time::{Duration, Instant};

use super::Prober;
use super::patience::TimeShare;
use super::prober::Seen;
use crate::Kind;
use crate::hunt::cache::Memo;
use crate::hunt::runner::{Reuse, Stacks};
use crate::journal::{Phase, Repeats};

/// The runs that tell a flaky failure from a steady one, before it is minimized.
const FIRST_REPEATS: u32 = 3;
/// The runs that a report quotes.
const REPORTED_REPEATS: u32 = 10;
/// The runs for a case that no report is going to show, and for a refusal, which is hardly ever flaky.
const BRIEF_REPEATS: u32 = 2;
/// Once a repeat has passed, there are this many in all, so that the rate means something.
const FLAKY_REPEATS: u32 = 30;
/// The same after a reduction, where the rate is only compared with the earlier one.
const FLAKY_REPEATS_AFTER_REDUCTION: u32 = 20;

/// This many repeats of a crash get their stacks taken, which shows whether it stays at one place.
const TRACED_REPEATS: u32 = 2;
/// Beyond the first few, the repeats of a steady failure have this time.
const FEW_REPEATS: u32 = 3;
const REPEATS_TIME: TimeShare = TimeShare { part: 0.004, least: Duration::from_millis(500) };

/// The search for a spell of failures ends after this many of them, or this many runs.
const FAILURES_FOR_SPELLS: u32 = 2;
const MAX_RUNS_FOR_SPELLS: u32 = 120;

pub(super) fn reported_repeats(prober: &Prober) -> u32 {
    if prober.kind() == Kind::Rejected { BRIEF_REPEATS } else { REPORTED_REPEATS }
}

/// Runs the case anew `least` times, and up to `most` times if it does not always fail.
pub(super) fn repeat(prober: &mut Prober, least: u32, most: u32) -> Repeats {
    let mut repeats = Repeats::default();
    let stacks = prober.stacks();
    let began = Instant::now();
    while repeats.runs < least || (repeats.failed < repeats.runs && repeats.runs < most) {
        let is_slow = REPEATS_TIME.is_exceeded(began.elapsed(), prober.context().runner);
        if is_slow && repeats.failed == repeats.runs && repeats.runs >= FEW_REPEATS {
            break;
        }
        if repeats.failed >= TRACED_REPEATS {
            prober.set_stacks(Stacks::Skipped);
        }
        let Some(seen) = prober.run(prober.case(), Phase::Check, Reuse::Never) else { break };
        repeats.runs += 1;
        if seen == Seen::SameFailure {
            repeats.failed += 1;
        }
    }
    prober.set_stacks(stacks);
    prober.set_rate(prober.rate().lowered_by(repeats));
    if repeats.runs > 0 && prober.kind() != Kind::Hang {
        prober.remember_failure();
    }
    repeats
}

pub(super) fn before_minimizing(prober: &mut Prober) -> Repeats {
    repeat(prober, FIRST_REPEATS, FLAKY_REPEATS)
}

pub(in crate::hunt) fn for_report(prober: &mut Prober) -> Repeats {
    repeat(prober, reported_repeats(prober), FLAKY_REPEATS)
}

pub(in crate::hunt) fn briefly(prober: &mut Prober) -> Repeats {
    repeat(prober, BRIEF_REPEATS, FLAKY_REPEATS)
}

/// Leaves the prober's rate as it is, since the reduced case may yet be given up.
pub(super) fn after_reduction(prober: &mut Prober) -> Repeats {
    let rate = prober.rate();
    let repeats = repeat(prober, reported_repeats(prober), FLAKY_REPEATS_AFTER_REDUCTION);
    prober.set_rate(rate);
    repeats
}

/// Runs the case with no other run beside it, until it fails. Where no run has, the failure is unconfirmed. Any failure
/// counts, since one fault of memory can end a run in several ways.
pub(in crate::hunt) fn alone(prober: &Prober) -> Repeats {
    let runner = prober.context().runner;
    let mut repeats = Repeats::default();
    while repeats.failed == 0 && repeats.runs < FLAKY_REPEATS {
        let Some(seen) = prober.run(prober.case(), Phase::Check, Reuse::NeverAndAlone) else { break };
        if matches!(runner.memo(prober.case()), Some(Memo::Failed { .. })) {
            repeats.failed += 1;
        } else if seen != Seen::Pass && !runner.can_run() {
            // The judge may have lacked a run that it needed.
            break;
        }
        repeats.runs += 1;
    }
    repeats
}

/// A fault of the machine can come in spells, and then seems to be a flaky bug of whichever options were being tried. So
/// right after each of a few failures, the default configuration runs. Returns whether it has failed in the same way.
pub(in crate::hunt) fn strikes_the_defaults_too(prober: &Prober) -> bool {
    let default = prober.case().with_config(prober.space().default_config());
    let mut failures = 0;
    for _ in 0..MAX_RUNS_FOR_SPELLS {
        match prober.run(prober.case(), Phase::Check, Reuse::Never) {
            Some(Seen::SameFailure) => failures += 1,
            Some(_) => continue,
            None => break,
        }
        if prober.run(&default, Phase::Check, Reuse::Never) == Some(Seen::SameFailure) {
            return true;
        }
        if failures == FAILURES_FOR_SPELLS {
            break;
        }
    }
    prober.remember_failure();
    false
}
