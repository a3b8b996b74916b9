//! Judges a SAT solver's answer. The checks run in a fixed order, and the first to fail is the signature.

use std::sync::OnceLock;

use super::answer::Answer;
use super::formula::spelt;
use super::reference::{self, Solution};
use super::{Formula, Literal, Model};
use crate::domain::JudgeContext;
use crate::domain::vote::{self, Vote};
use crate::model::{Failure, Status, Verdict};
use crate::{Error, Kind};

/// The most literals that a report spells out.
const MAX_WITNESS: usize = 100_000;

/// What all runs on one instance have shown.
#[derive(Default)]
pub(super) struct Knowledge {
    /// Verified by our evaluator.
    model: OnceLock<Model>,
    /// The answer of others, and who they are.
    word: OnceLock<Option<(Status, String)>>,
}

impl Knowledge {
    pub fn with_model(model: Model) -> Knowledge {
        Knowledge { model: model.into(), ..Knowledge::default() }
    }

    pub fn model(&self) -> Option<&Model> {
        self.model.get()
    }
}

pub(super) fn judge(context: &mut JudgeContext, conflicts: u64) -> Verdict {
    let (answer, code) = (Answer::of(context.reply), context.reply.code);
    let stated = |status| answer.statuses.contains(&status);
    let status = match (stated(Status::Sat), stated(Status::Unsat)) {
        // An enumeration ends with UNSATISFIABLE once no further model is left.
        (true, true) if answer.models.is_empty() || answer.statuses[0] == Status::Unsat => {
            let failure = Failure::new(
                Kind::WrongAnswer,
                "both SATISFIABLE and UNSATISFIABLE",
                "one status",
                "says both SATISFIABLE and UNSATISFIABLE",
            );
            return failure.witness("its own output").into();
        }
        (true, _) => Some(Status::Sat),
        (_, true) => Some(Status::Unsat),
        _ => answer.statuses.first().copied().or(context.reply.implied),
    };
    let verdict = match status {
        None => return Failure::no_answer(code).into(),
        Some(Status::Unknown) => Verdict::Unknown,
        Some(status) => check(context, status, &answer, conflicts),
    };
    match status.zip(context.reply.implied) {
        Some((said, implied))
            if verdict.failure().is_none() && said != implied && !stated(implied) && implied != Status::Unknown =>
        {
            let actual = format!("says {}, but its exit code {code} means {}", said.word(), implied.word());
            Failure::new(
                Kind::WrongAnswer,
                "the status contradicts the exit code",
                "a status that agrees with the exit code",
                actual,
            )
            .witness("its own output")
            .into()
        }
        _ => verdict,
    }
}

pub(super) fn judge_wrapper(context: &mut JudgeContext, conflicts: u64) -> Verdict {
    let mut answer = Answer::of(context.reply);
    // A wrapper's log may hold just a part of the solver's output.
    if answer.unfinished || answer.garbage.is_some() || !answer.statuses.contains(&Status::Sat) {
        answer = Answer::default();
    }
    context.reply.implied.map_or(Verdict::Ok, |status| check(context, status, &answer, conflicts))
}

fn check(context: &mut JudgeContext, status: Status, answer: &Answer, conflicts: u64) -> Verdict {
    let (instance, formula) = (context.instance, context.input.parsed::<Formula>());
    let knowledge = instance.facts::<Knowledge>();
    if let (Status::Sat, Some(formula), false) = (status, formula, answer.models.is_empty()) {
        return match verified(formula, answer) {
            Err(failure) => (*failure).into(),
            Ok(model) => {
                if knowledge.model.set(model).is_ok() {
                    instance.revise();
                }
                doubt_list(context, Status::Sat);
                Verdict::Ok
            }
        };
    }
    let word = if knowledge.model().is_some() {
        &None
    } else {
        knowledge.word.get_or_init(|| consult(context, formula, conflicts))
    };
    let verdict = match (status, knowledge.model(), word) {
        (Status::Sat, Some(_), _) => Verdict::Ok,
        (_, Some(model), _) => {
            let shown = if model.literals().nth(12).is_some() {
                "a known model".into()
            } else if model.literals().next().is_none() {
                "the empty model".into()
            } else {
                format!("`{}`", spelt(model.literals().chain([0])))
            };
            let actual = format!("says UNSATISFIABLE, but {shown} satisfies every clause");
            let failure =
                Failure::new(Kind::WrongUnsat, "UNSATISFIABLE on a satisfiable formula", "SATISFIABLE", actual);
            return failure.witness(format!("this model satisfies every clause: {}", witness(model.literals()))).into();
        }
        (_, None, Some((truth, _))) if *truth == status => Verdict::Ok,
        (_, None, Some((truth, source))) => {
            let (kind, signature) = match status {
                Status::Unsat => (Kind::WrongUnsat, "UNSATISFIABLE on a satisfiable formula"),
                _ => (Kind::WrongAnswer, "SATISFIABLE on an unsatisfiable formula"),
            };
            let failure = Failure::new(
                kind,
                signature,
                truth.word(),
                format!("says {}, against the word of {source}", status.word()),
            );
            // A proof that checks outweighs anybody's word.
            if status == Status::Sat
                || context.rerunner.proof_objection().is_some()
                || !context.rerunner.proof_accepted()
            {
                return failure.into();
            }
            Verdict::Ok
        }
        (_, None, None) if formula.is_none() => Verdict::Ok,
        (_, None, None) => Verdict::Unchecked,
    };
    if status == Status::Sat {
        return verdict;
    }
    match context.rerunner.proof_objection() {
        Some(objection) => Failure::new(
            Kind::BadProof,
            "the proof does not check",
            "a proof that the checker accepts",
            format!("says UNSATISFIABLE, but the proof checker says: {objection}"),
        )
        .into(),
        None if context.rerunner.proof_accepted() => Verdict::Ok,
        None => verdict,
    }
}

fn witness(literals: impl Iterator<Item = Literal>) -> String {
    let mut literals: Vec<Literal> = literals.take(MAX_WITNESS + 1).collect();
    let cut = literals.len() > MAX_WITNESS;
    literals.truncate(MAX_WITNESS);
    spelt(literals) + if cut { " ..." } else { " 0" }
}

/// Checks every model of the answer, and returns the last.
fn verified(formula: &Formula, answer: &Answer) -> Result<Model, Box<Failure>> {
    let wrong = |signature: &str, actual: String| {
        Box::new(
            Failure::new(Kind::WrongModel, signature, "a model that satisfies every clause", actual.clone())
                .witness(actual),
        )
    };
    if let Some(word) = &answer.garbage {
        return Err(wrong("the model cannot be read", format!("prints `{word}` in its model, which is no literal")));
    }
    answer.models.iter().try_fold(Model::default(), |_, literals| {
        let model = Model::new(literals.iter().copied(), formula.variables).map_err(|variable| {
            wrong(
                "the model has both signs of a variable",
                format!("prints both {variable} and -{variable} in its model"),
            )
        })?;
        match formula.falsified(&model) {
            None => Ok(model),
            Some(index) => {
                let clause = witness(formula.clauses[index].iter().copied());
                Err(wrong(
                    "the model does not satisfy a clause",
                    format!("prints a model that makes no literal of clause {} true: {}", index + 1, clause.trim()),
                ))
            }
        }
    })
}

/// Asks the reference solver, then the instance list, then the voters. A model that turns up goes into the knowledge.
fn consult(context: &mut JudgeContext, formula: Option<&Formula>, conflicts: u64) -> Option<(Status, String)> {
    let knowledge = context.instance.facts::<Knowledge>();
    match formula.map(|formula| reference::solve(formula, conflicts).0) {
        Some(Solution::Model(model)) => {
            let _ = knowledge.model.set(model);
            return None;
        }
        Some(Solution::Unsatisfiable) => {
            doubt_list(context, Status::Unsat);
            return Some((Status::Unsat, "the reference solver".into()));
        }
        _ => {}
    }
    let mut votes = Vec::new();
    for (name, reply) in context.rerunner.voters(None) {
        let answer = Answer::of(&reply);
        match (answer.statuses.first().copied().or(reply.implied), formula.filter(|_| !answer.models.is_empty())) {
            (Some(Status::Sat), Some(formula)) => {
                _ = verified(formula, &answer).map(|model| knowledge.model.set(model))
            }
            (Some(status @ (Status::Sat | Status::Unsat)), _) => votes.push(Vote { voter: name, answer: status }),
            _ => {}
        }
    }
    let majority = vote::majority(&votes).map(|majority| (majority.answer, majority.voters));
    context.instance.listed_status().map(|status| (status, "the instance list".into())).or(majority)
}

fn doubt_list(context: &mut JudgeContext, truth: Status) {
    if let Some(listed) = context.instance.listed_status().filter(|&listed| listed != truth) {
        let cause =
            format!("the instance list calls {} {}, but it is {}", context.instance.name, listed.word(), truth.word());
        context.rerunner.warn(Error::new(cause, "correct the list; its word is not held against the solver"));
    }
}
