//! Judges an SMT solver, check by check. A wrong answer has a witness where our own code finds one. Otherwise it rests
//! on another solver's word, and the report says so.

mod check;
mod complaints;
mod hearsay;
mod queries;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod theory_tests;
mod witness_file;

use std::sync::Arc;

use super::Smt;
use super::answer::Answer;
use super::knowledge::Knowledge;
use super::model::spelt;
use super::report::Report;
use super::script::Script;
use super::search::Search;
use crate::Kind;
use crate::domain::{Input, Judge, JudgeContext, KnownStatus, Rerunner};
use crate::model::{Evidence, ExitCodes, Failure, Instance, Reason, Status, Verdict};
use check::CheckJudge;

impl Judge for Smt {
    fn exit_codes(&self) -> ExitCodes {
        // Solvers end with 1 after any error, also that of asking for a model where there is none.
        ExitCodes { ok: Some(vec![0, 1]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let Some(script) = context.input.parsed::<Script>() else { return Verdict::unchecked(Reason::InstanceUnread) };
        let answer = Answer::of(context.reply, script, false);
        if context.rerunner.has_default_config() && !answer.has_surplus_status {
            context.instance.facts::<Knowledge>().others.note_default(script, &answer);
        }
        let verdict = self.judge_answer(context, script, &answer);
        if verdict.failure().is_some() {
            return verdict;
        }
        if !answer.ends_in_query {
            return complaints::refusal_by_error(context, script, &answer).map_or(verdict, Verdict::from);
        }
        match rerun_fitted(context.rerunner, script, &answer) {
            Some(fitted) => self.judge_answer(context, script, &fitted),
            // The rest of its answer is unknown, as after any other error.
            None => Verdict::Unknown,
        }
    }

    /// A wrapper gives one status, so all checks of the script must have the same.
    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        let script = input.parsed::<Script>()?;
        let mut known: Option<KnownStatus> = None;
        for (index, check) in script.checks.iter().enumerate() {
            let (status, witness) = match instance.facts::<Knowledge>().search(index, check, self.reference_conflicts())
            {
                Search::Model(model) => (Status::Sat, Some(spelt(&check.scope, &model))),
                Search::Impossible => (Status::Unsat, Some(check::ENUMERATED.into())),
                Search::Refuted => (Status::Unsat, None),
                Search::Nothing => return None,
            };
            if known.is_some_and(|earlier| earlier.status != status) {
                return None;
            }
            known = Some(KnownStatus { status, witness });
        }
        known
    }
}

impl Smt {
    fn judge_answer(&self, context: &mut JudgeContext, script: &Script, answer: &Answer) -> Verdict {
        if let Some(verdict) = complaints::before_checks(context, script, answer) {
            return verdict;
        }
        if answer.has_surplus_status {
            return Verdict::Unknown;
        }
        // A script without a check makes no claim that could be verified.
        let mut evidence =
            if script.checks.is_empty() { Evidence::Unchecked(Reason::NotCovered) } else { Evidence::Verified };
        let knowledge: &Knowledge = context.instance.facts();
        let changes = Arc::new(context.rerunner.changes());
        let conflicts = self.reference_conflicts();
        for (index, (check, response)) in script.checks.iter().zip(&answer.responses).enumerate() {
            if response.status != Status::Unknown {
                let mut judge =
                    CheckJudge { context, knowledge, script, check, index, changes: changes.clone(), conflicts };
                match judge.judge(response) {
                    Ok(of_check) => evidence = evidence.weaker(of_check),
                    Err(failure) if knowledge.admits(&failure) => return Verdict::Failed(failure),
                    Err(_) => evidence = Evidence::Unchecked(Reason::TooHard),
                }
            }
        }
        judge_ending(answer, script, context.reply.code).unwrap_or(Verdict::Passed(evidence))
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
    if !statuses.starts_with(&first.statuses()) {
        return None;
    }
    ask(&statuses).filter(|fitted| fitted.statuses() == statuses)
}

/// The verdict on an output that has more or less in it than a definite response to each check.
fn judge_ending(answer: &Answer, script: &Script, code: i32) -> Option<Verdict> {
    for report in &answer.reports {
        if let Report::Contradiction(what) = report {
            let signature = what.split(':').next().unwrap_or("");
            let actual = format!("contradicts itself, since {what}");
            let failure = Failure::new(Kind::WrongAnswer, signature, "the same answer from both", actual);
            return Some(failure.witness("its own two answers").into());
        }
    }
    let has_complained = answer.error.is_some() || answer.ends_in_query;
    if answer.responses.len() < script.checks.len() && !has_complained {
        // An `unsupported` may be its response to the check, and an unreadable part may hold more responses.
        return Some(if answer.skipped_commands > 0 || answer.has_unreadable_part {
            Verdict::Unknown
        } else {
            Failure::no_answer(code).into()
        });
    }
    if has_complained || answer.has_unreadable_part || answer.statuses().contains(&Status::Unknown) {
        return Some(Verdict::Unknown);
    }
    None
}
