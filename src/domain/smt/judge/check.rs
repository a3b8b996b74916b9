//! Judges the status and the model that a solver gives for one `check-sat`.

use super::{complaints, queries};
use crate::domain::JudgeContext;
use crate::domain::smt::answer::Response;
use crate::domain::smt::evaluate::Symbols;
use crate::domain::smt::others;
use crate::domain::smt::script::{Check, Evaluation, Script};
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::witness::{Knowledge, Search, spelt};
use crate::domain::vote::{self, Majority};
use crate::model::{Agreement, Evidence, Failure, Reason, Status};
use crate::{Error, Kind};

/// Also for `sat` with no model at all, since one fault shows as either.
const WRONG_MODEL: &str = "the model does not satisfy an assertion";
/// The witness that a tiny check has no model.
pub(super) const ENUMERATED: &str = "knobhunt has tried every assignment";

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
    /// For the reference solver.
    pub conflicts: u64,
}

impl<'a, 'b> CheckJudge<'a, 'b> {
    /// For the check with this index.
    pub fn new(context: &'a mut JudgeContext<'b>, script: &'a Script, index: usize, conflicts: u64) -> Self {
        let knowledge = context.instance.facts();
        CheckJudge { context, knowledge, script, check: &script.checks[index], index, conflicts }
    }

    /// For a response that says `sat` or `unsat`.
    pub fn judge(&mut self, response: &Response) -> Judged {
        match response.status {
            status if !self.script.is_covered => self.outside_our_theories(status, response),
            Status::Sat => self.sat(response),
            _ => Ok(self.unsat(response)?.weaker(queries::after_unsat(self, response)?)),
        }
    }

    fn outside_our_theories(&mut self, said: Status, response: &Response) -> Judged {
        self.heed_own_validation(response)?;
        if said == Status::Sat {
            self.context.rerunner.warn(Error::new(
                "a script goes beyond what knobhunt can evaluate, so its models are not checked",
                "switch on the solver's own validation of models; knobhunt reports what that finds",
            ));
        }
        Ok(self.against_others(said)?.unwrap_or(Evidence::Unchecked(Reason::NotCovered)))
    }

    fn sat(&mut self, response: &Response) -> Judged {
        let mut models = Vec::new();
        for printed in response.given("get-model") {
            models.push(self.verified_model(printed)?);
        }
        self.heed_own_validation(response)?;
        let are_all_verified = models.iter().all(Option::is_some);
        let (Some(Some(model)), true) = (models.first(), are_all_verified) else {
            return self.sat_without_usable_model(!models.is_empty());
        };
        if self.knowledge.add(self.index, model.clone()) {
            self.context.instance.revise();
        }
        let evidence = queries::after_sat(self, response, model)?;
        // Zero for every unknown may happen to be a model, but the solver has not said so.
        let is_empty = model.is_empty() && self.check.unknowns().next().is_some();
        Ok(if is_empty { evidence.weaker(Evidence::Agreed(Agreement::StatusAlone)) } else { evidence })
    }

    /// None if the model can neither be verified nor be refuted.
    fn verified_model(&self, printed: &Sexp) -> Judged<Option<Symbols>> {
        let Some(model) = self.check.read_model(printed) else { return Ok(None) };
        match self.check.evaluate(&model) {
            Evaluation::Holds => Ok(Some(model)),
            // A symbol that the model leaves out may need another value than our guess.
            Evaluation::Undecided | Evaluation::Falsifies { has_guessed: true, .. } => Ok(None),
            Evaluation::Falsifies { term, .. } => {
                let claim = format!("a model in which {} is false", quoted(term));
                let failure =
                    self.failure(Kind::WrongModel, WRONG_MODEL, "a model of all assertions and assumptions", &claim);
                Err(failure.witness(spelt(self.check, &model)).into())
            }
        }
    }

    /// A solver that calls its own model invalid is wrong in one of the two.
    fn heed_own_validation(&self, response: &Response) -> Judged<()> {
        let Some(message) = &response.invalid_model else { return Ok(()) };
        let message = complaints::quoted(message);
        let claim = format!("sat, and then says of its own model: {message}");
        let failure = self.failure(Kind::WrongModel, "it calls its own model invalid", "a valid model", &claim);
        Err(failure.witness(format!("its own validation: {message}")).into())
    }

    fn sat_without_usable_model(&mut self, has_printed_one: bool) -> Judged {
        let failure = |claim| self.failure(Kind::WrongModel, WRONG_MODEL, "unsat", claim);
        match self.search() {
            Search::Model(_) => Ok(Evidence::Agreed(Agreement::StatusAlone)),
            Search::Impossible => Err(failure("sat, but no assignment is a model").witness(ENUMERATED).into()),
            Search::Refuted => Err(failure("sat and no valid model, against the word of the reference solver").into()),
            Search::Nothing => {
                let reason = if has_printed_one { Reason::NotCovered } else { Reason::NoModel };
                Ok(self.without_witness(Status::Sat)?.unwrap_or(Evidence::Unchecked(reason)))
            }
        }
    }

    fn unsat(&mut self, response: &Response) -> Judged {
        // A solver that prints a model after `unsat` may refute itself.
        if let Some(model) = response.given("get-model").find_map(|printed| self.check.verified_model(printed)) {
            self.knowledge.add(self.index, model);
        }
        if matches!(self.search(), Search::Nothing) {
            // One of the voters may have a model.
            self.majority();
        }
        match self.search() {
            Search::Model(model) => {
                let claim = "unsat, but a known model satisfies every assertion";
                let failure = self.failure(Kind::WrongUnsat, "`unsat` on a satisfiable check", "sat", claim);
                Err(failure.witness(spelt(self.check, &model)).into())
            }
            Search::Impossible => Ok(Evidence::Verified),
            Search::Refuted => Ok(Evidence::Agreed(Agreement::OthersWord)),
            Search::Nothing => Ok(self.without_witness(Status::Unsat)?.unwrap_or(Evidence::Unchecked(Reason::TooHard))),
        }
    }

    /// Within our theories a voter that is right can show a model, so a bare vote confirms but never convicts.
    fn without_witness(&mut self, said: Status) -> Judged<Option<Evidence>> {
        if self.stated().is_some() {
            return self.against_others(said);
        }
        let is_confirmed = self.majority().is_some_and(|majority| majority.answer == said);
        Ok(is_confirmed.then_some(Evidence::Agreed(Agreement::OthersWord)))
    }

    /// Judges a status against the stated one, or else against the vote. None if neither decides.
    fn against_others(&mut self, said: Status) -> Judged<Option<Evidence>> {
        let (truth, source) = if let Some(stated) = self.stated() {
            (stated, "the script's :status or the instance list".into())
        } else if let Some(majority) = self.majority() {
            (majority.answer, majority.voters)
        } else {
            return Ok(None);
        };
        if truth == said {
            return Ok(Some(Evidence::Agreed(Agreement::OthersWord)));
        }
        let kind = if said == Status::Unsat { Kind::WrongUnsat } else { Kind::WrongAnswer };
        let signature = format!("`{}` against another's word", word(said));
        let claim = format!("{}, against the word of {source}", word(said));
        Err(self.failure(kind, &signature, word(truth), &claim).into())
    }

    /// What `:status` or the instance list says.
    fn stated(&self) -> Option<Status> {
        let listed = if self.script.checks.len() == 1 { self.context.instance.listed_status() } else { None };
        self.check.stated.or(listed)
    }

    /// Among the default configuration and the voters.
    fn majority(&mut self) -> Option<Majority<Status>> {
        vote::majority(&others::votes(self.knowledge, self.context.rerunner, self.script, self.index))
    }

    fn search(&self) -> Search {
        self.knowledge.search(self.index, self.check, self.conflicts)
    }

    /// `claim` goes on from "it answers check 1 with".
    pub fn failure(&self, kind: Kind, signature: &str, expected: &str, claim: &str) -> Failure {
        Failure::new(kind, signature, expected, format!("answers check {} with {claim}", self.index + 1))
    }
}

fn word(status: Status) -> &'static str {
    if status == Status::Sat { "sat" } else { "unsat" }
}

pub(super) fn quoted(term: &Sexp) -> String {
    term.to_string().chars().take(MAX_QUOTED_CHARS).collect()
}
