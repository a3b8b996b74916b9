//! Runs a failing case again, to learn how often it fails.
//!
//! The prober keeps the rate. For a flaky failure it then asks each question several times.

use super::Prober;
use super::prober::Seen;
use crate::Kind;
use crate::hunt::runner::Reuse;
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

/// The search for a spell of failures ends after this many of them, or this many runs.
const FAILURES_FOR_SPELLS: u32 = 2;
const MAX_RUNS_FOR_SPELLS: u32 = 120;

pub(super) fn reported_repeats(prober: &Prober) -> u32 {
    if prober.kind() == Kind::Rejected { BRIEF_REPEATS } else { REPORTED_REPEATS }
}

pub(super) fn before_minimizing(prober: &mut Prober) -> Repeats {
    prober.repeat(FIRST_REPEATS, FLAKY_REPEATS)
}

pub(in crate::hunt) fn for_report(prober: &mut Prober) -> Repeats {
    prober.repeat(reported_repeats(prober), FLAKY_REPEATS)
}

pub(in crate::hunt) fn briefly(prober: &mut Prober) -> Repeats {
    prober.repeat(BRIEF_REPEATS, FLAKY_REPEATS)
}

/// Leaves the prober's rate as it is, since the reduced case may yet be given up.
pub(super) fn after_reduction(prober: &mut Prober) -> Repeats {
    let rate = prober.rate();
    let repeats = prober.repeat(reported_repeats(prober), FLAKY_REPEATS_AFTER_REDUCTION);
    prober.set_rate(rate);
    repeats
}

/// Stops at the first run that fails. Where none has, the failure is unconfirmed.
pub(in crate::hunt) fn alone(prober: &Prober) -> Repeats {
    prober.repeat_alone(FLAKY_REPEATS)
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
