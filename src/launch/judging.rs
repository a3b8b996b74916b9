//! Takes one case from its start to its verdict.

use super::Executor;
use super::ending::{self, Reading};
use super::execution::{Execution, REPORTED_LINES};
use super::further_runs::{FurtherRuns, SideResults};
use super::resident::confirmed_attempt;
use super::success;
use super::{crash_site, dialects};
use crate::domain::{JudgeContext, Reply, Rewrite};
use crate::model::{
    Allowance, Case, Draft, Evidence, Failure, Footprint, Instance, Printed, Run, Status, Target, Verdict,
};
use crate::process::{Ending, Finished, signal_of_exit_code};
use crate::text::pattern;
use crate::{Error, Kind, Result};

/// One run of the target, and the verdict on it.
pub(super) struct Attempt {
    pub finished: Finished,
    /// The content of `{result}`.
    pub result: Vec<u8>,
    pub verdict: Verdict,
}

pub(super) fn run(mut execution: Execution) -> Result<Run> {
    let mut side_results = SideResults::default();
    let Attempt { finished, result, mut verdict } = confirmed_attempt(&mut execution, &mut side_results)?;
    if let Verdict::Failed(failure) = &mut verdict {
        failure.details.output = finished.tail(REPORTED_LINES);
    }
    if let Some(excused) = dialects::excuse(&execution, &verdict)? {
        verdict = excused;
    }
    if let Some((fault, rewrite)) = &execution.input().prepared.irregular
        && (verdict.failure().is_some() || may_be_refusal(&verdict, &finished))
        && is_fault_of_instance(&execution, *rewrite)?
    {
        verdict = Verdict::Unusable(fault.clone());
    }
    if let Some((demand, rewrite)) = &execution.input().prepared.demanding
        && may_be_refusal(&verdict, &finished)
        && is_fault_of_instance(&execution, *rewrite)?
    {
        side_results.warnings.push(demand.clone());
        verdict = Verdict::Unknown;
    }
    if execution.case().instance.is_mutant && may_refuse_mutant(execution.executor(), &verdict, &finished) {
        verdict = on_refused_mutant(&execution, &finished)?.unwrap_or(verdict);
    }
    if let Some(error) = side_results.setup_error {
        return Err(error);
    }
    if let Verdict::Failed(failure) = &mut verdict
        && execution.allowance().wants_stack
    {
        crash_site::locate(&mut execution, failure, &finished.stderr)?;
    }
    Ok(Run {
        footprint: footprint(&execution, &finished),
        was_dying: matches!(verdict, Verdict::Timeout) && ending::tells_of_a_crash(&finished.stderr),
        verdict,
        wall: finished.wall,
        trivial: execution.input().prepared.trivial,
        is_on_empty_input: execution.input().prepared.is_empty,
        finds: side_results.finds,
        warnings: side_results.warnings,
        printed: Printed { stdout: finished.stdout, stderr: finished.stderr, result },
        build: None,
    })
}

fn footprint(execution: &Execution, finished: &Finished) -> Footprint {
    if !execution.allowance().wants_footprint {
        return Footprint::default();
    }
    let exit_code = if let Ending::Exited(code) = finished.ending { Some(code) } else { None };
    Footprint { peak: finished.peak, files: execution.written_files(), exit_code }
}

/// Runs the target once, and judges that run.
pub(super) fn attempt(execution: &mut Execution, side_results: &mut SideResults) -> Result<Attempt> {
    let executor = execution.executor();
    let (mut finished, reading) = execution.run_target()?;
    let mut result = Vec::new();
    let verdict = match reading {
        Reading::Ordinary { code, implied } => {
            // The reply borrows the output for the time of the judging, since a copy may be large.
            let stdout = std::mem::take(&mut finished.stdout);
            let reply = Reply { stdout, result: execution.result_of_target(), code, implied };
            let verdict = judge_answer(execution, side_results, &reply)?;
            finished.stdout = reply.stdout;
            result = reply.result;
            with_last_words(executor, &finished, code, implied, verdict)
        }
        Reading::Unexplained(_) if executor.domain().judge().gives_up(&finished.stdout) => Verdict::Unknown,
        Reading::Unexplained(_) if was_interrupted(execution, &finished) => Verdict::Unknown,
        Reading::Unexplained(failure) => Verdict::Failed(failure),
        Reading::Decided(verdict) if finished.ending == Ending::TooMuchOutput => {
            objection_to_endless_output(execution, side_results, &mut finished).map_or(verdict, Verdict::from)
        }
        Reading::Decided(verdict) => verdict,
    };
    Ok(Attempt { finished, result, verdict })
}

fn objection_to_endless_output(
    execution: &mut Execution,
    side_results: &mut SideResults,
    finished: &mut Finished,
) -> Option<Failure> {
    let judge = execution.executor().domain().judge();
    let reply = Reply { stdout: std::mem::take(&mut finished.stdout), ..Reply::default() };
    let objection = judge.objection_to_endless_output(&mut JudgeContext {
        instance: &execution.case().instance,
        input: execution.input(),
        reply: &reply,
        fingerprint: 0,
        rerunner: &mut FurtherRuns::new(execution, side_results),
    });
    finished.stdout = reply.stdout;
    objection
}

/// A run whose exit code is ordinary may still say why it has no answer, or that it refuses an option.
fn with_last_words(
    executor: &Executor,
    finished: &Finished,
    code: i32,
    implied: Option<Status>,
    verdict: Verdict,
) -> Verdict {
    let rules = executor.rules();
    match verdict {
        Verdict::Failed(ref failure) if failure.signature.kind == Kind::NoAnswer => {
            rules.explain_silence(finished, &format!("exit code {code}")).unwrap_or(verdict)
        }
        Verdict::Unknown => rules.refusal_in_so_many_words(finished).unwrap_or(verdict),
        Verdict::Passed(_) if implied == Some(Status::Unknown) => Verdict::Unknown,
        // With no answer to judge, only its words can tell that the target has not done its work.
        Verdict::Passed(_) if !judges_answers(executor) => rules.refusal_in_so_many_words(finished).unwrap_or(verdict),
        Verdict::Passed(_) => rules.refusal_beside_an_answer(finished).unwrap_or(verdict),
        Verdict::Failed(ref failure) if failure.signature.kind <= Kind::BadProof => {
            rules.refusal_beside_an_answer(finished).unwrap_or(verdict)
        }
        _ => verdict,
    }
}

fn judges_answers(executor: &Executor) -> bool {
    !executor.domain().format().extensions().is_empty()
}

fn was_interrupted(execution: &Execution, finished: &Finished) -> bool {
    let Ending::Exited(code) = finished.ending else { return false };
    execution.executor().domain().judge().was_interrupted(code, &finished.stdout, &finished.stderr)
}

/// Asks the domain's judge and, if that has no objection, the scenario's checker.
fn judge_answer(execution: &mut Execution, side_results: &mut SideResults, reply: &Reply) -> Result<Verdict> {
    let executor = execution.executor();
    let case = execution.case();
    let input = execution.input();
    let is_wrapped_answer = executor.solver().is_wrapper() && judges_answers(executor);
    let mut of_success = None;
    if is_wrapped_answer && reply.implied.is_none() {
        of_success = Some(success::judge(execution)?);
    }
    let mut further_runs = FurtherRuns::new(execution, side_results);
    let mut context = JudgeContext {
        instance: &case.instance,
        input,
        reply,
        fingerprint: case.instance.key() ^ u64::from(case.seed),
        rerunner: &mut further_runs,
    };
    let judge = executor.domain().judge();
    let verdict = match (of_success, reply.implied) {
        (Some(verdict), _) => verdict,
        (None, Some(said)) if is_wrapped_answer => judge.judge_wrapper(&mut context, said),
        (None, _) => judge.judge(&mut context),
    };
    match verdict {
        Verdict::Passed(evidence) => further_runs.ask_checker(reply, evidence),
        other => Ok(other),
    }
}

/// Whether the target has chosen to exit without an answer, with no signal, failed assertion or traceback.
fn may_be_refusal(verdict: &Verdict, finished: &Finished) -> bool {
    let has_no_answer = match verdict {
        Verdict::Failed(failure) => failure.signature.kind >= Kind::Crash,
        Verdict::Unknown => pattern!(r"(?i)\berror\b").is_match(&String::from_utf8_lossy(&finished.stderr)),
        _ => false,
    };
    has_no_answer
        && matches!(finished.ending, Ending::Exited(code) if signal_of_exit_code(code).is_none())
        && !ending::tells_of_a_crash(&finished.stderr)
}

/// Whether the target may have declined to read a mutant. One that tells of a signal or of an error of its own, or
/// prints what the scenario calls a bug, has got further.
fn may_refuse_mutant(executor: &Executor, verdict: &Verdict, finished: &Finished) -> bool {
    let own_error = pattern!(r"\bSIG[A-Z]+\b|(?i:internal error|assertion (violation|fail)|unreachable|invalid model)");
    match verdict.failure() {
        Some(failure) if failure.signature.kind == Kind::Rejected => true,
        Some(failure) if own_error.is_match(&failure.details.actual) => false,
        Some(_) if executor.rules().despite_exit_code(finished).is_some() => false,
        _ => may_be_refusal(verdict, finished),
    }
}

/// A mutant that the defaults refuse too is our fault. None if they take it, so that the run's own verdict stands.
fn on_refused_mutant(execution: &Execution, finished: &Finished) -> Result<Option<Verdict>> {
    let case = execution.case();
    let space = execution.executor().space();
    let known = &case.instance.is_refused;
    let is_refused = if space.changes(&case.config).is_empty() {
        true
    } else if let Some(&is_refused) = known.get() {
        is_refused
    } else {
        match verdict_of(execution, &case.with_config(space.default_config()))? {
            None | Some(Verdict::Stopped) => return Ok(Some(Verdict::Unknown)),
            Some(verdict) => *known.get_or_init(|| matches!(verdict, Verdict::Unusable(_))),
        }
    };
    let cause = format!("the target refuses it under its defaults: {}", finished.tail(1));
    Ok(is_refused.then(|| Verdict::Unusable(Error::new(cause, "leave out the file that it was made from"))))
}

/// A failure that goes away once an irregular instance is written properly is the instance's fault.
fn is_fault_of_instance(execution: &Execution, rewrite: Rewrite) -> Result<bool> {
    let case = execution.case();
    let proper = Instance::drafted(&case.instance.name, Draft { text: rewrite(execution.input()), facts: None });
    if verdict_of(execution, &case.with_instance(proper))?.is_some_and(|verdict| verdict.failure().is_some()) {
        return Ok(false);
    }
    let executor = execution.executor();
    let space = executor.space();
    if executor.domain().format().is_read_alike_under_all_options() && !space.changes(&case.config).is_empty() {
        let under_defaults = verdict_of(execution, &case.with_config(space.default_config()))?;
        return Ok(!matches!(under_defaults, Some(Verdict::Passed(Evidence::Verified))));
    }
    Ok(true)
}

/// None if the budget has no run for the case.
pub(super) fn verdict_of(execution: &Execution, case: &Case) -> Result<Option<Verdict>> {
    if !(execution.allowance().extra_run)() {
        return Ok(None);
    }
    let allowance = Allowance { wants_stack: false, ..*execution.allowance() };
    Ok(Some(execution.executor().run(case, &allowance)?.verdict))
}
