//! Judges the status and the model that a solver gives for one `check-sat`.

use std::sync::Arc;

use super::{complaints, hearsay, queries, witness_file};
use crate::domain::JudgeContext;
use crate::domain::smt::answer::Response;
use crate::domain::smt::check::{Check, Evaluation};
use crate::domain::smt::function::Symbols;
use crate::domain::smt::knowledge::Knowledge;
use crate::domain::smt::script::Script;
use crate::domain::smt::search::Search;
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::{model, others, pinned};
use crate::domain::vote::Majority;
use crate::model::{Agreement, Evidence, Failure, Reason, Status};
use crate::space::Named;
use crate::{Error, Kind};

/// Also for `sat` with no model at all, since one fault shows as either.
const WRONG_MODEL: &str = "the model does not satisfy an assertion";
/// With a witness or without, so that a reduction can go from the one to the other.
pub(super) const WRONG_UNSAT: &str = "`unsat` on a satisfiable check";
const EXPECTED_MODEL: &str = "a model of all assertions and assumptions";
/// The witness that a check has no model.
pub(super) const ENUMERATED: &str = "knobhunt has evaluated it under every assignment";

/// How much of a term a report quotes.
const MAX_QUOTED_CHARS: usize = 300;

/// What stands behind a claim, or how it is wrong.
pub(super) type Judged<T = Evidence> = Result<T, Box<Failure>>;

pub(super) struct CheckJudge<'a, 'b> {
    pub context: &'a mut JudgeContext<'b>,
    pub knowledge: &'b Knowledge,
    pub script: &'a Script,
    pub check: &'a Check,
    pub index: usize,
    /// Those of the case's configuration.
    pub changes: Arc<Named>,
    /// For the reference solver.
    pub conflicts: u64,
}

/// A model that is not refuted.
enum Printed {
    Verified(Symbols),
    Undecided(Symbols),
    Unreadable,
}

impl CheckJudge<'_, '_> {
    /// For a response that says `sat` or `unsat`.
    pub fn judge(&mut self, response: &Response) -> Judged {
        if let Some(text) = &self.context.instance.witness {
            witness_file::load(text, self.index, self.check, self.knowledge);
        }
        match response.status {
            Status::Sat => self.sat(response),
            _ => Ok(self.unsat(response)?.weaker(queries::after_unsat(self, response)?)),
        }
    }

    fn sat(&mut self, response: &Response) -> Judged {
        let mut models = Vec::new();
        for printed in response.given("get-model") {
            models.push(self.evaluated(printed)?);
        }
        self.heed_own_validation(response)?;
        self.knowledge.claims.add(self.index, Status::Sat, &self.changes);
        let weakest = models.iter().find(|model| !matches!(model, Printed::Verified(_))).or(models.first());
        match weakest {
            Some(Printed::Verified(model)) => self.sat_with_verified_model(response, model),
            Some(Printed::Undecided(model)) => {
                let of_queries = queries::after_sat(self, response, model)?;
                Ok(self.sat_with_undecided_model(model)?.weaker(of_queries))
            }
            Some(Printed::Unreadable) => {
                self.context.rerunner.warn(Error::new(
                    "the solver prints a model that is not in the form of SMT-LIB, so only the status is checked",
                    "add its option for that form, such as --smt2-model-format; `knobhunt init` finds it",
                ));
                self.status_of_sat(Reason::NotCovered)
            }
            None => self.status_of_sat(Reason::NoModel),
        }
    }

    fn evaluated(&self, printed: &Sexp) -> Judged<Printed> {
        let Some(model) = model::read(printed, &self.check.scope) else { return Ok(Printed::Unreadable) };
        let claim = match (self.check.evaluate(&model), self.check.fractional_integer(&model)) {
            (Evaluation::Falsifies(term), _) => format!("a model in which {} is false", quoted(term)),
            (_, Some(name)) => format!("a model in which the integer {name} is a fraction"),
            (Evaluation::Holds, None) => return Ok(Printed::Verified(model)),
            (Evaluation::Undecided, None) => return Ok(Printed::Undecided(model)),
        };
        Err(self.failure(Kind::WrongModel, WRONG_MODEL, EXPECTED_MODEL, &claim).witness(self.spelt(&model)).into())
    }

    /// A solver that calls its own model invalid is wrong in one of the two.
    fn heed_own_validation(&self, response: &Response) -> Judged<()> {
        let Some(message) = &response.invalid_model else { return Ok(()) };
        let message = complaints::quoted(message);
        let claim = format!("sat, and then says of its own model: {message}");
        let failure = self.failure(Kind::WrongModel, "it calls its own model invalid", "a valid model", &claim);
        Err(failure.witness(format!("its own validation: {message}")).into())
    }

    fn sat_with_verified_model(&mut self, response: &Response, model: &Symbols) -> Judged {
        if self.knowledge.add(self.index, model.clone()) {
            self.context.instance.revise();
        }
        if let Some(refuted) = self.knowledge.claims.take_for_report(self.index, Status::Unsat) {
            let failure = self.wrong_unsat(Arc::new(model.clone()), &refuted);
            self.context.rerunner.blame(&refuted, failure);
        }
        let evidence = queries::after_sat(self, response, model)?;
        // Zero for every unknown may happen to be a model, but the solver has not said so.
        let is_empty = model.is_empty() && self.check.unknowns().next().is_some();
        Ok(if is_empty { evidence.weaker(Evidence::Agreed(Agreement::StatusAlone)) } else { evidence })
    }

    fn sat_with_undecided_model(&mut self, model: &Symbols) -> Judged {
        let Some(pinned) = pinned::with_model(self.script, self.index, model) else {
            return self.status_of_sat(Reason::NotCovered);
        };
        let opinion = self.knowledge.others.opinion(self.context.rerunner, &pinned);
        if let Some(Majority { answer: Status::Unsat, voters }) = &opinion {
            let claim = format!("a model that is unsat once it is asserted, by the word of {voters}");
            let mut failure = self.failure(Kind::WrongModel, WRONG_MODEL, EXPECTED_MODEL, &claim);
            let text = String::from_utf8_lossy(&pinned.drafted().text).into();
            failure.details.related.push(("model-asserted.smt2".into(), text));
            return Err(failure.into());
        }
        let of_status = self.status_of_sat(Reason::NotCovered)?;
        Ok(if opinion.is_some() { Evidence::Agreed(Agreement::OthersWord) } else { of_status })
    }

    /// For a `sat` without a verified model.
    fn status_of_sat(&mut self, reason: Reason) -> Judged {
        let search = self.search_with_others();
        let failure = |claim| self.failure(Kind::WrongModel, WRONG_MODEL, "unsat", claim);
        match search {
            Search::Model(_) => Ok(Evidence::Agreed(Agreement::StatusAlone)),
            Search::Impossible => Err(failure("sat, but no assignment is a model").witness(ENUMERATED).into()),
            Search::Refuted => Err(failure("sat and no valid model, against the word of the reference solver").into()),
            Search::Nothing => Ok(hearsay::judge(self, Status::Sat)?.unwrap_or(Evidence::Unchecked(reason))),
        }
    }

    fn unsat(&mut self, response: &Response) -> Judged {
        self.knowledge.claims.add(self.index, Status::Unsat, &self.changes);
        // A solver that prints a model after `unsat` may refute itself.
        if let Some(model) = response.given("get-model").find_map(|printed| self.check.verified_model(printed)) {
            self.knowledge.add(self.index, model);
        }
        match self.search_with_others() {
            Search::Model(model) => {
                self.knowledge.claims.take_for_report(self.index, Status::Unsat);
                Err(self.wrong_unsat(model, &self.changes).into())
            }
            Search::Impossible => Ok(Evidence::Verified),
            Search::Refuted => Ok(Evidence::Agreed(Agreement::OthersWord)),
            Search::Nothing => Ok(hearsay::judge(self, Status::Unsat)?.unwrap_or(Evidence::Unchecked(Reason::TooHard))),
        }
    }

    /// For the configuration with these changes.
    fn wrong_unsat(&self, model: Arc<Symbols>, changes: &Named) -> Failure {
        let rival = self.knowledge.claims.by_another(self.index, Status::Sat, changes);
        let claim = match &rival {
            Some(rival) => {
                format!("unsat, but {} says sat, and that side has a model as its witness", hearsay::name(rival))
            }
            None => "unsat, but a known model satisfies every assertion".into(),
        };
        let witness = self.spelt(&model);
        self.knowledge.keep_witness(model);
        if let Some(rival) = &rival {
            self.knowledge.keep_rival(rival.clone());
        }
        let failure = self.failure(Kind::WrongUnsat, WRONG_UNSAT, "sat", &claim);
        witness_file::attach(failure.witness(&witness), &witness, None)
    }

    /// Where our own search finds nothing, another run may have a model.
    fn search_with_others(&mut self) -> Search {
        if matches!(self.knowledge.search(self.index, self.check, self.conflicts), Search::Nothing) {
            others::ask(self.knowledge, self.context.rerunner, self.script, self.index);
        }
        self.knowledge.search(self.index, self.check, self.conflicts)
    }

    pub fn spelt(&self, model: &Symbols) -> String {
        model::spelt(&self.check.scope, model)
    }

    /// `claim` goes on from "it answers check 1 with".
    pub fn failure(&self, kind: Kind, signature: &str, expected: &str, claim: &str) -> Failure {
        Failure::new(kind, signature, expected, format!("answers check {} with {claim}", self.index + 1))
    }
}

pub(super) fn quoted(term: &Sexp) -> String {
    term.to_string().chars().take(MAX_QUOTED_CHARS).collect()
}
