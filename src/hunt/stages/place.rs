//! Keeps a crash at its place while it shrinks.
//!
//! To take a stack costs a further run. So a crash is first shrunk by its message alone, and only the result is traced.
//! If that crashes elsewhere, it is a failure of its own, and the shrinking begins anew with a stack for every step.

use super::Prober;
use super::prober::Seen;
use crate::hunt::runner::{Reuse, Stacks};
use crate::journal::Phase;
use crate::model::{Failure, Signature};

/// For a crash that was met in a run without a stack.
pub(in crate::hunt) fn find(prober: &mut Prober) {
    if prober.failure().signature.lacks_place() {
        prober.adopt_place();
    }
}

/// `shrink` moves the prober to a smaller case.
pub(in crate::hunt) fn keep_while(prober: &mut Prober, shrink: impl Fn(&mut Prober)) {
    let start = prober.case().clone();
    let failure = prober.failure();
    prober.set_stacks(Stacks::Skipped);
    shrink(prober);
    prober.set_stacks(Stacks::Taken);
    if failure.details.frames.is_empty() || prober.case().fingerprint() == start.fingerprint() {
        return;
    }
    let smaller = prober.case().clone();
    let smaller_failure = prober.failure();
    prober.move_to(start, failure);
    // A flaky crash may pass this once, and is then taken to have stayed where it was.
    match prober.run(&smaller, Phase::Check, Reuse::Never) {
        Some(Seen::SameFailure) => prober.move_to(smaller, prober.failure()),
        Some(Seen::Other) => shrink(prober),
        Some(Seen::Pass) | None => prober.move_to(smaller, smaller_failure),
    }
}

/// One case that crashes at several places has damaged its memory. Its stack then says nothing of the cause.
pub(super) fn learn_from_repeat(failure: &mut Failure, repeated: &Signature) {
    let own = &mut failure.signature;
    if own.has_message_of(repeated) && !own.fits(repeated) && !own.identifies_cause {
        own.place = None;
        failure.details.site = None;
    }
}

/// Takes the details of a later run with the same failure. The signature stays as it is.
/// So does the stack, if that of the new run could not be taken.
pub(super) fn take_details(own: &mut Failure, Failure { signature, mut details }: Failure) {
    if signature.place != own.signature.place {
        details.site = own.details.site.take();
    }
    if details.frames.is_empty() {
        details.frames = std::mem::take(&mut own.details.frames);
    }
    own.details = details;
}
