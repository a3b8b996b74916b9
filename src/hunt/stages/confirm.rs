//! Runs a failing case again, to learn how often it fails.
//!
//! The prober keeps the rate. For a flaky failure it then asks each question several times.

use super::Prober;
use crate::Kind;
use crate::journal::Repeats;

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

fn reported_repeats(prober: &Prober) -> u32 {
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
