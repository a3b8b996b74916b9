//! Judges an SMT solver, check by check. Within our theories only a witness makes a bug; outside them,
//! a disagreement does, and the report says that it has none.

mod check;

use super::Smt;
use super::answer::Answer;
use super::script::Script;
use crate::Kind;
use crate::domain::{Judge, JudgeContext, Rerunner};
use crate::model::{ExitCodes, Failure, Status, Verdict};
use crate::text::pattern;

impl Judge for Smt {
    fn exit_codes(&self) -> ExitCodes {
        // Solvers end with 1 after any error, also that of asking for a model where there is none.
        ExitCodes { ok: Some(vec![0, 1]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let Some(script) = context.input.parsed::<Script>() else {
            return Verdict::unchecked(crate::model::Reason::TooHard);
        };
        let mut answer = Answer::of(context.reply, script, false);
        if answer.ends_in_query && is_cut_short(&answer, script) {
            match rerun_fitted(context.rerunner, script, &answer) {
                Some(fitted) => answer = fitted,
                // The rest of its answer is unknown, as after any other error.
                None => answer.error = Some(String::new()),
            }
        }
        let mut verdict = Verdict::VERIFIED;
        for (index, response) in answer.responses.iter().enumerate() {
            match check::judge(context, script, index, response) {
                Verdict::Passed(crate::model::Evidence::Verified) => {}
                failed @ Verdict::Failed(_) => return failed,
                // Unknown outweighs unchecked.
                other if verdict.is_pass() => verdict = other,
                _ => {}
            }
        }
        judge_ending(&answer, script, context.reply.code).unwrap_or(verdict)
    }
}

/// Whether a check, or a query of the last check, has no response.
fn is_cut_short(answer: &Answer, script: &Script) -> bool {
    if answer.responses.len() < script.checks.len() {
        return true;
    }
    match (answer.responses.last(), script.checks.last()) {
        (Some(response), Some(check)) => response.results.len() < check.queries.len(),
        _ => false,
    }
}

/// For a solver that has exited at a query that did not apply, such as `get-model` after `unsat`. Learns its
/// statuses, then runs the script with only the queries that they allow. `None` if the statuses do not repeat.
fn rerun_fitted(rerunner: &mut dyn Rerunner, script: &Script, first: &Answer) -> Option<Answer> {
    let mut ask = |statuses: &[Status]| {
        let reply = rerunner.rerun(Some(script.fitted(statuses)), None)?;
        Some(Answer::of(&reply, script, true))
    };
    let has_all_statuses = first.responses.len() == script.checks.len();
    let statuses = if has_all_statuses { first.statuses() } else { ask(&[])?.statuses() };
    ask(&statuses).filter(|fitted| fitted.statuses() == statuses)
}

/// The verdict on an output that has more or less in it than the responses to all checks.
fn judge_ending(answer: &Answer, script: &Script, code: i32) -> Option<Verdict> {
    if let Some(contradiction) = &answer.contradiction {
        let signature = contradiction.split(':').next().unwrap_or("");
        let failure = Failure::new(
            Kind::WrongAnswer,
            signature,
            "the same answer from both",
            format!("says that {contradiction}"),
        );
        return Some(failure.witness("its own two answers").into());
    }
    if let Some(error) = &answer.error {
        // The engine looks at such a message, and calls it a refusal.
        let refusal = pattern!(r"(?i)option pars|(unknown|unrecogni[sz]ed|invalid) (option|parameter)");
        let is_refusal = answer.responses.is_empty() && refusal.is_match(error);
        return Some(if is_refusal { Failure::no_answer(code).into() } else { Verdict::Unknown });
    }
    if answer.responses.len() < script.checks.len() {
        return Some(if answer.ends_in_query { Verdict::Unknown } else { Failure::no_answer(code).into() });
    }
    None
}
