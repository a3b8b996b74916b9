//! Judges a SAT solver's answer. The checks run in a fixed order, and the first to fail gives the signature:
//!
//! 1. The output has one status.
//! 2. Each printed model satisfies the formula.
//! 3. "Unsatisfiable" is not refuted by a known model.
//! 4. Where no model is known, the status agrees with the reference solver, the instance list or the vote.
//! 5. The proof checker accepts the proof.
//! 6. The status agrees with the exit code.

use std::sync::OnceLock;

use super::answer::Answer;
use super::reference::{self, Solution};
use super::{Formula, Literal, Model, Sat, spelt};
use crate::domain::vote::{self, Vote};
use crate::domain::{Input, Judge, JudgeContext, KnownStatus};
use crate::model::{Agreement, ExitCodes, Failure, Instance, Reason, Status, Verdict};
use crate::{Error, Kind};

const WRONG_UNSAT: &str = "UNSATISFIABLE on a satisfiable formula";
const UNSATISFIED_CLAUSE: &str = "the model does not satisfy a clause";

/// The most literals that the witness of a report spells out.
pub(crate) const MAX_WITNESS_LITERALS: usize = 100_000;
/// A model with at most this many literals fits into the one-line description of a failure.
pub(crate) const MAX_INLINE_LITERALS: usize = 12;

/// What all runs on one instance have shown.
#[derive(Default)]
pub(super) struct Knowledge {
    /// Verified by our evaluator.
    model: OnceLock<Model>,
    /// What the reference solver says. Where it finds a model, that goes into `model`.
    reference: OnceLock<Status>,
    /// Asked for once, when a status without a model is first to be judged.
    opinion: OnceLock<Option<Opinion>>,
}

impl Knowledge {
    pub fn with_model(model: Model) -> Knowledge {
        Knowledge { model: model.into(), ..Knowledge::default() }
    }

    pub fn model(&self) -> Option<&Model> {
        self.model.get()
    }

    /// Keeps a verified model, and says whether it is the first.
    fn add_model(&self, model: Model) -> bool {
        self.model.set(model).is_ok()
    }
}

/// The status that others give an instance, with no model to show for it.
struct Opinion {
    status: Status,
    source: String,
}

impl Judge for Sat {
    fn exit_codes(&self) -> ExitCodes {
        // 30 is clasp's "satisfiable, and there is no other model".
        ExitCodes { ok: Some(vec![0]), sat: Some(vec![10, 30]), unsat: Some(vec![20]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let reply = context.reply;
        let answer = Answer::of(reply);
        if contradicts_itself(&answer) {
            return both_statuses().into();
        }
        let status = if answer.says(Status::Sat) {
            Status::Sat
        } else if answer.says(Status::Unsat) {
            Status::Unsat
        } else if let Some(status) = answer.statuses.first().copied().or(reply.implied) {
            status
        } else {
            return Failure::no_answer(reply.code).into();
        };
        let verdict = match status {
            Status::Unknown => Verdict::Unknown,
            Status::Sat | Status::Unsat => self.check(context, status, &answer),
        };
        if verdict.failure().is_none()
            && let Some(implied @ (Status::Sat | Status::Unsat)) = reply.implied
            && implied != status
            && !answer.says(implied)
        {
            return wrong_exit_code(status, reply.code, implied).into();
        }
        verdict
    }

    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        let knowledge = instance.facts::<Knowledge>();
        let status = match knowledge.model() {
            Some(_) => Status::Sat,
            None => self.ask_reference(knowledge, input.parsed::<Formula>()?),
        };
        (status != Status::Unknown).then_some(KnownStatus { status, witness: None })
    }

    fn judge_wrapper(&self, context: &mut JudgeContext, status: Status) -> Verdict {
        let mut answer = Answer::of(context.reply);
        // A wrapper's log may hold just a part of the solver's output.
        if answer.unfinished || answer.garbage.is_some() || !answer.says(Status::Sat) {
            answer = Answer::default();
        }
        self.check(context, status, &answer)
    }

    fn gives_up(&self, output: &[u8]) -> bool {
        Answer::read(output).statuses == [Status::Unknown]
    }
}

impl Sat {
    /// Checks a status, and the models or the proof that come with it.
    fn check(&self, context: &mut JudgeContext, status: Status, answer: &Answer) -> Verdict {
        let formula = context.input.parsed::<Formula>();
        if status == Status::Sat
            && !answer.models.is_empty()
            && let Some(formula) = formula
        {
            return check_models(context, formula, answer);
        }

        let knowledge = context.instance.facts::<Knowledge>();
        let opinion = match knowledge.model() {
            Some(_) => None,
            None => knowledge.opinion.get_or_init(|| self.consult(context, formula)).as_ref(),
        };
        // Consulting others may have turned up a model.
        if let Some(model) = knowledge.model() {
            return if status == Status::Sat {
                Verdict::agreed(Agreement::StatusAlone)
            } else {
                refuted_by(model).into()
            };
        }

        let verdict = match opinion {
            Some(opinion) if opinion.status == status && status == Status::Sat => {
                Verdict::agreed(Agreement::StatusAlone)
            }
            Some(opinion) if opinion.status == status => Verdict::agreed(Agreement::OthersWord),
            // A proof that checks outweighs anybody's word.
            Some(_) if status != Status::Sat && is_proved(context) => Verdict::VERIFIED,
            Some(opinion) => return contradicted_by(opinion, status).into(),
            None if formula.is_none() => Verdict::unchecked(Reason::InstanceUnread),
            None if status == Status::Sat => Verdict::unchecked(Reason::NoModel),
            None => Verdict::unchecked(Reason::TooHard),
        };
        if status == Status::Sat {
            return verdict;
        }
        match context.rerunner.proof_objection() {
            Some(objection) => bad_proof(&objection).into(),
            None if context.rerunner.proof_accepted() => Verdict::VERIFIED,
            None => verdict,
        }
    }

    fn ask_reference(&self, knowledge: &Knowledge, formula: &Formula) -> Status {
        *knowledge.reference.get_or_init(|| match reference::solve(formula, self.reference_conflicts) {
            (Solution::Model(model), _) => {
                knowledge.add_model(model);
                Status::Sat
            }
            (Solution::Unsatisfiable, _) => Status::Unsat,
            (Solution::Undecided, _) => Status::Unknown,
        })
    }

    /// Asks the reference solver, then the instance list, then the voters. A model that turns up goes into the
    /// knowledge.
    fn consult(&self, context: &mut JudgeContext, formula: Option<&Formula>) -> Option<Opinion> {
        if let Some(formula) = formula {
            match self.ask_reference(context.instance.facts(), formula) {
                Status::Sat => return None,
                Status::Unsat => {
                    warn_if_list_differs(context, Status::Unsat);
                    return Some(Opinion { status: Status::Unsat, source: "the reference solver".into() });
                }
                Status::Unknown => {}
            }
        }
        // The voters run even where the list has a status, since one of them may have a model.
        let votes = ask_voters(context, formula);
        if let Some(status) = context.instance.listed_status() {
            return Some(Opinion { status, source: "the instance list".into() });
        }
        vote::majority(&votes).map(|majority| Opinion { status: majority.answer, source: majority.voters })
    }
}

/// An enumeration may say both, since it ends with UNSATISFIABLE once no further model is left.
fn contradicts_itself(answer: &Answer) -> bool {
    let is_enumeration = !answer.models.is_empty() && answer.statuses.first() != Some(&Status::Unsat);
    answer.says(Status::Sat) && answer.says(Status::Unsat) && !is_enumeration
}

fn is_proved(context: &mut JudgeContext) -> bool {
    context.rerunner.proof_objection().is_none() && context.rerunner.proof_accepted()
}

fn check_models(context: &mut JudgeContext, formula: &Formula, answer: &Answer) -> Verdict {
    let model = match verified_model(formula, answer) {
        Ok(model) => model,
        Err(failure) => return Verdict::Failed(failure),
    };
    if context.instance.facts::<Knowledge>().add_model(model) {
        context.instance.revise();
    }
    warn_if_list_differs(context, Status::Sat);
    Verdict::VERIFIED
}

/// Checks every model of the answer, and returns the last.
fn verified_model(formula: &Formula, answer: &Answer) -> Result<Model, Box<Failure>> {
    if let Some(word) = &answer.garbage {
        let actual = format!("prints `{word}` in its model, which is no literal");
        return Err(wrong_model("the model cannot be read", actual));
    }
    let mut model = Model::default();
    for literals in &answer.models {
        model = Model::new(literals.iter().copied(), formula.variables).map_err(|variable| {
            let actual = format!("prints both {variable} and -{variable} in its model");
            wrong_model("the model has both signs of a variable", actual)
        })?;
        if let Some(index) = formula.falsified(&model) {
            let clause = witness(formula.clauses[index].iter().copied());
            let actual =
                format!("prints a model that makes no literal of clause {} true: {}", index + 1, clause.trim());
            return Err(wrong_model(UNSATISFIED_CLAUSE, actual));
        }
        if let Some(xor) = formula.falsified_xor(&model) {
            let line = witness(xor.literals.iter().copied());
            let actual = format!("prints a model that does not make an odd number of literals true in x{line}");
            return Err(wrong_model(UNSATISFIED_CLAUSE, actual));
        }
    }
    Ok(model)
}

/// The votes of those who give a status alone. A model is no vote: it goes into the knowledge if it is right.
fn ask_voters(context: &mut JudgeContext, formula: Option<&Formula>) -> Vec<Vote<Status>> {
    let mut votes = Vec::new();
    for (voter, reply) in context.rerunner.voters(None) {
        let answer = Answer::of(&reply);
        match (answer.statuses.first().copied().or(reply.implied), formula) {
            (Some(Status::Sat), Some(formula)) if !answer.models.is_empty() => {
                if let Ok(model) = verified_model(formula, &answer) {
                    context.instance.facts::<Knowledge>().add_model(model);
                }
            }
            (Some(status @ (Status::Sat | Status::Unsat)), _) => votes.push(Vote { voter, answer: status }),
            _ => {}
        }
    }
    votes
}

fn warn_if_list_differs(context: &mut JudgeContext, truth: Status) {
    if let Some(listed) = context.instance.listed_status()
        && listed != truth
    {
        let name = &context.instance.name;
        let cause = format!("the instance list calls {name} {}, but it is {}", listed.word(), truth.word());
        context.rerunner.warn(Error::new(cause, "correct the list; its word is not held against the solver"));
    }
}

pub(crate) fn both_statuses() -> Failure {
    let signature = "both SATISFIABLE and UNSATISFIABLE";
    Failure::new(Kind::WrongAnswer, signature, "one status", format!("says {signature}")).witness("its own output")
}

pub(crate) fn wrong_exit_code(said: Status, code: i32, implied: Status) -> Failure {
    let expected = "a status that agrees with the exit code";
    let actual = format!("says {}, but its exit code {code} means {}", said.word(), implied.word());
    Failure::new(Kind::WrongAnswer, "the status contradicts the exit code", expected, actual).witness("its own output")
}

fn wrong_model(signature: &str, actual: String) -> Box<Failure> {
    let failure = Failure::new(Kind::WrongModel, signature, "a model that satisfies every clause", &actual);
    Box::new(failure.witness(actual))
}

fn refuted_by(model: &Model) -> Failure {
    let shown = match model.literals().count() {
        0 => "the empty model".into(),
        1..=MAX_INLINE_LITERALS => format!("`{} 0`", spelt(model.literals())),
        _ => "a known model".into(),
    };
    let actual = format!("says UNSATISFIABLE, but {shown} satisfies every clause");
    Failure::new(Kind::WrongUnsat, WRONG_UNSAT, "SATISFIABLE", actual)
        .witness(format!("this model satisfies every clause: {}", witness(model.literals())))
}

fn contradicted_by(opinion: &Opinion, said: Status) -> Failure {
    let (kind, signature) = match said {
        Status::Unsat => (Kind::WrongUnsat, WRONG_UNSAT),
        _ => (Kind::WrongAnswer, "SATISFIABLE on an unsatisfiable formula"),
    };
    let actual = format!("says {}, against the word of {}", said.word(), opinion.source);
    Failure::new(kind, signature, opinion.status.word(), actual)
}

fn bad_proof(objection: &str) -> Failure {
    let actual = format!("says UNSATISFIABLE, but the proof checker says: {objection}");
    Failure::new(Kind::BadProof, "the proof does not check", "a proof that the checker accepts", actual)
}

/// The literals with their final 0, or the first of them and `...`.
pub(crate) fn witness(mut literals: impl Iterator<Item = Literal>) -> String {
    let shown = spelt(literals.by_ref().take(MAX_WITNESS_LITERALS));
    let end = if literals.next().is_some() { "..." } else { "0" };
    format!("{shown} {end}")
}
