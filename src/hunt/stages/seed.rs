//! Takes the seed out of a failing case that does not need it, so that the report's command is shorter.

use super::Prober;
use super::confirm::REPORTED_REPEATS;
use super::prober::Seen;
use crate::Kind;
use crate::hunt::runner::Reuse;
use crate::journal::Phase;
use crate::model::Case;

/// For a hang this only tries the short limit, so the caller must confirm the case at the full cutoff.
pub(super) fn leave_out(prober: &mut Prober) {
    if prober.case().seed == Case::NO_SEED || prober.is_flaky() {
        return;
    }
    let failure = prober.failure();
    let unseeded = Case { seed: Case::NO_SEED, ..prober.case().clone() };
    // A solver that cannot do without a seed may say so in a way that looks like this failure.
    let is_vague = failure.signature.kind == Kind::Rejected || failure.signature.text.starts_with("exit code");
    if is_vague && !prober.passes(&unseeded.with_config(prober.space().default_config())) {
        return;
    }
    // A solver without a seed may take one from the clock, so the failure must come as often as a report says it does.
    let repeats = if matches!(prober.kind(), Kind::Hang | Kind::Rejected) { 1 } else { REPORTED_REPEATS };
    for _ in 0..repeats {
        if prober.run(&unseeded, Phase::Check, Reuse::Never) != Some(Seen::SameFailure) {
            return;
        }
    }
    prober.move_to(unseeded, failure);
    // The report must quote the output of this very case.
    if prober.kind() != Kind::Hang {
        prober.run(prober.case(), Phase::Check, Reuse::Never);
    }
}
