//! What a wrapper's SUCCESS is worth.
//!
//! Many wrappers turn both SAT and UNSAT into SUCCESS, and compare the solver's answer with the instance's specifics.
//! So we pass the known answer there. Whether a wrapper really compares is tried once for each status: given the wrong
//! answer, it has to object.

use std::sync::OnceLock;

use super::ending::Reading;
use super::execution::{Execution, Variation};
use crate::Result;
use crate::model::{Agreement, CallForm, Reason, Status, Verdict};

/// Whether the wrapper compares with the specifics, once that is known.
#[derive(Default)]
pub(super) struct Comparisons {
    on_satisfiable: OnceLock<bool>,
    on_unsatisfiable: OnceLock<bool>,
}

/// The verdict on a run in which the wrapper has said SUCCESS.
pub(super) fn judge(execution: &Execution) -> Result<Verdict> {
    let executor = execution.executor();
    // The other call form has no place for the specifics.
    let has_specifics = executor.call_form() == Some(CallForm::Smac);
    let passed = executor.answer_for_wrapper(&execution.case().instance, execution.input());
    let comparisons = executor.comparisons();
    let (compares, opposite, agreement) = match passed {
        Some(Status::Sat) if has_specifics => (&comparisons.on_satisfiable, Status::Unsat, Agreement::StatusAlone),
        Some(Status::Unsat) if has_specifics => (&comparisons.on_unsatisfiable, Status::Sat, Agreement::OthersWord),
        _ => return Ok(Verdict::unchecked(Reason::BareSuccess)),
    };
    if compares.get().is_none()
        && let Some(objects) = objects_to(opposite, execution)?
    {
        let _ = compares.set(objects);
    }
    if compares.get() == Some(&true) {
        return Ok(Verdict::agreed(agreement));
    }
    Ok(Verdict::unchecked(Reason::BareSuccess))
}

/// Runs the case again with this answer as its specifics. None if the budget or a limit leaves it open.
fn objects_to(false_answer: Status, execution: &Execution) -> Result<Option<bool>> {
    if !(execution.allowance().extra_run)() {
        return Ok(None);
    }
    let mut again = Execution::new(execution.executor(), execution.case(), execution.input(), execution.allowance())?;
    again.vary(Variation::Answer(false_answer));
    let (_, reading) = again.run_target()?;
    Ok(match reading {
        Reading::Ordinary { .. } => Some(false),
        Reading::Unexplained(_) | Reading::Decided(Verdict::Failed(_)) => Some(true),
        Reading::Decided(_) => None,
    })
}
