//! Takes the seed out of a failing case that does not need it, so that the report's command is shorter.

use super::Prober;
use super::confirm::reported_repeats;
use super::prober::Seen;
use crate::Kind;
use crate::hunt::runner::{Reuse, Stacks};
use crate::journal::{Phase, Repeats};
use crate::model::Case;

/// Returns the repeats of the case without its seed, if that is now the prober's. For a hang this only tries the short
/// limit, so the caller must confirm the case at the full cutoff.
pub(super) fn leave_out(prober: &mut Prober) -> Option<Repeats> {
    if prober.case().seed == Case::NO_SEED || prober.is_flaky() {
        return None;
    }
    let failure = prober.failure();
    let seeded = prober.case().clone();
    let unseeded = Case { seed: Case::NO_SEED, ..seeded.clone() };
    // A solver that cannot do without a seed may say so in a way that looks like this failure.
    let is_vague = failure.signature.kind == Kind::Rejected || failure.signature.text.starts_with("exit code");
    if is_vague && !prober.passes(&unseeded.with_config(prober.space().default_config())) {
        return None;
    }
    // A solver without a seed may take one from the clock, so the failure must come as often as a report says it does.
    let runs = if prober.kind() == Kind::Hang { 1 } else { reported_repeats(prober) };
    for repeat in 0..runs {
        prober.set_stacks(if repeat == 0 { Stacks::Taken } else { Stacks::Skipped });
        let seen = prober.run(&unseeded, Phase::Check, Reuse::Never);
        prober.set_stacks(Stacks::Taken);
        if seen != Some(Seen::SameFailure) {
            // The report must quote the output of its own case.
            prober.move_to(seeded, failure);
            return None;
        }
    }
    prober.move_to(unseeded, prober.failure());
    Some(Repeats { failed: runs, runs })
}
