//! Judges one solve with its queries. Since the reference solver is asked with the assumptions of that solve alone,
//! stale ones show too.
//!
//! Only a whole model is verified. All else rests on the reference solver, which is another solver's word.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use super::answer::{Query, Round};
use super::contract::{NO_ANSWER, SATISFIABLE, UNSATISFIABLE};
use super::question::{self, Knowledge};
use crate::Kind;
use crate::domain::sat::reference::Solution;
use crate::domain::sat::{Literal, MAX_WITNESS_LITERALS, Model, is_tautology, spelt};
use crate::model::{Agreement, Evidence, Failure, Reason};

/// Also for "satisfiable" on what has no model, since one fault shows as either.
const WRONG_MODEL: &str = "the model does not satisfy a clause";

const REFERENCE_AGREES: Evidence = Evidence::Agreed(Agreement::OthersWord);
const TOO_HARD: Evidence = Evidence::Unchecked(Reason::TooHard);

type Checked = Result<Evidence, Box<Failure>>;

/// Which solve of a trace is meant.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Counted from 0.
    pub solver: usize,
    pub has_other_solvers: bool,
    /// Counted from 1.
    pub solve: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "in solve {}", self.solve)?;
        if self.has_other_solvers {
            write!(out, " of solver {}", self.solver + 1)?;
        }
        Ok(())
    }
}

pub(super) struct RoundJudge<'a> {
    knowledge: &'a Knowledge,
    place: Place,
    clauses: &'a [&'a Vec<Literal>],
    assumptions: &'a [Literal],
}

impl<'a> RoundJudge<'a> {
    pub fn new(
        knowledge: &'a Knowledge,
        place: Place,
        clauses: &'a [&'a Vec<Literal>],
        assumptions: &'a [Literal],
    ) -> RoundJudge<'a> {
        RoundJudge { knowledge, place, clauses, assumptions }
    }

    pub fn check(&self, round: &Round) -> Checked {
        let of_result = match round.result {
            // It claims nothing.
            NO_ANSWER => Evidence::Verified,
            SATISFIABLE => self.check_model(&round.values)?,
            UNSATISFIABLE => self.check_unsat(&round.failed)?,
            other => {
                let claim = format!("returns {other}");
                let failure = self.failure(Kind::WrongAnswer, "`solve` returns an unknown code", "0, 10 or 20", &claim);
                return Err(failure.witness("its own return value").into());
            }
        };
        Ok(of_result.weaker(self.check_learnt(&round.learnt)?))
    }

    fn check_model(&self, queries: &[Query]) -> Checked {
        let mut values: HashMap<Literal, i32> = HashMap::new();
        for &Query { literal: variable, returned } in queries.iter().filter(|query| query.literal > 0) {
            let is_a_value = [variable, -variable, 0].contains(&returned);
            let first_returned = *values.entry(variable).or_insert(returned);
            if !is_a_value || returned != first_returned {
                let claim = format!("returns {returned} for val({variable})");
                return self.wrong_model("`val` returns something else than a value", claim);
            }
        }
        // A variable that was not asked about may have the value that is needed. 0 means that either must do.
        let may_be_true = |literal: &Literal| values.get(&literal.abs()).is_none_or(|value| value == literal);
        if let Some(clause) =
            self.clauses.iter().find(|clause| !clause.iter().any(may_be_true) && !is_tautology(clause))
        {
            let claim = format!("makes no literal of the clause `{} 0` true", spelt(clause.iter().copied()));
            return self.wrong_model(WRONG_MODEL, claim);
        }
        if let Some(literal) = self.assumptions.iter().find(|literal| !may_be_true(literal)) {
            let claim = format!("does not make the assumption {literal} true");
            return self.wrong_model("the model does not satisfy an assumption", claim);
        }
        if self.literals().all(|literal| values.contains_key(&literal.abs())) {
            return Ok(Evidence::Verified);
        }
        self.check_partial_model(values.into_values().filter(|&value| value != 0).collect())
    }

    /// Some model must have these values.
    fn check_partial_model(&self, values: BTreeSet<Literal>) -> Checked {
        let fixed: Vec<Literal> = self.assumptions.iter().chain(&values).copied().collect();
        let claim = match self.solve(&fixed) {
            Solution::Model(_) => return Ok(Evidence::Agreed(Agreement::StatusAlone)),
            Solution::Undecided => return Ok(Evidence::Unchecked(Reason::NoModel)),
            Solution::Unsatisfiable if values.is_empty() => "returns 10".into(),
            Solution::Unsatisfiable => format!("returns 10 and the values {}", spelt(values)),
        };
        let claim = format!("{claim} against the word of the reference solver");
        Err(self.failure(Kind::WrongModel, WRONG_MODEL, "20, or the values of a model", &claim).into())
    }

    fn check_unsat(&self, queries: &[Query]) -> Checked {
        if let Solution::Model(model) = self.solve(self.assumptions) {
            let signature = "unsatisfiable, though clauses and assumptions have a model";
            let failure = self.failure(Kind::WrongUnsat, signature, "10", "returns 20, but there is a model");
            return Err(failure.witness(self.witness(&model)).into());
        }
        let cleared: BTreeSet<Literal> =
            queries.iter().filter(|query| query.returned == 0).map(|query| query.literal).collect();
        // An assumption that was not asked about may be in the core.
        let largest_core: Vec<Literal> =
            self.assumptions.iter().copied().filter(|literal| !cleared.contains(literal)).collect();
        let model = match self.solve(&largest_core) {
            Solution::Model(model) => model,
            Solution::Unsatisfiable => return Ok(REFERENCE_AGREES),
            Solution::Undecided => return Ok(TOO_HARD),
        };
        let core = queries.iter().filter(|query| query.returned != 0).map(|query| query.literal);
        let expected = "failed assumptions that contradict the clauses";
        let claim = format!("calls [{}] failed, which have a model", spelt(core));
        let failure = self.failure(Kind::WrongAnswer, "the failed assumptions are no core", expected, &claim);
        Err(failure.witness(self.witness(&model)).into())
    }

    /// A learnt clause must follow from the clauses.
    pub fn check_learnt(&self, learnt: &[Vec<Literal>]) -> Checked {
        if learnt.is_empty() {
            return Ok(Evidence::Verified);
        }
        let known = match self.solve(&[]) {
            Solution::Model(known) => known,
            Solution::Unsatisfiable => return Ok(REFERENCE_AGREES),
            Solution::Undecided => return Ok(TOO_HARD),
        };
        // A solver may have variables of its own, about which the clauses say nothing.
        let highest = self.highest_variable();
        let is_ours = |clause: &&Vec<Literal>| clause.iter().all(|literal| (-highest..=highest).contains(literal));
        let ours: Vec<&Vec<Literal>> = learnt.iter().filter(is_ours).collect();
        self.refute_learnt(&ours, &known)?;
        match question::solve_with(self.clauses, one_is_false(&ours, highest)) {
            Solution::Model(model) => self.refute_learnt(&ours, &model).map(|()| TOO_HARD),
            Solution::Undecided => Ok(TOO_HARD),
            Solution::Unsatisfiable if ours.len() < learnt.len() => Ok(Evidence::Unchecked(Reason::NotCovered)),
            Solution::Unsatisfiable => Ok(REFERENCE_AGREES),
        }
    }

    /// Fails if this model of the clauses falsifies a learnt one.
    fn refute_learnt(&self, learnt: &[&Vec<Literal>], model: &Model) -> Result<(), Box<Failure>> {
        let falsified = learnt.iter().filter(|clause| clause.iter().all(|&literal| model.is_true(-literal)));
        let Some(clause) = falsified.min_by_key(|clause| clause.len()) else { return Ok(()) };
        let claim = format!("reports the learnt clause `{} 0`, which a model falsifies", spelt(clause.iter().copied()));
        let failure = self.failure(Kind::WrongAnswer, "a learnt clause is not implied", "implied clauses only", &claim);
        Err(failure.witness(self.witness(model)).into())
    }

    /// Those of the clauses and the assumptions.
    fn literals(&self) -> impl Iterator<Item = Literal> {
        self.clauses.iter().copied().flatten().chain(self.assumptions).copied()
    }

    fn highest_variable(&self) -> Literal {
        self.literals().map(Literal::abs).max().unwrap_or(0)
    }

    fn solve(&self, assumptions: &[Literal]) -> Solution {
        self.knowledge.solve(self.place.solver, self.clauses, assumptions)
    }

    fn witness(&self, model: &Model) -> String {
        let highest = self.highest_variable();
        let literals = model.literals().filter(|literal| literal.abs() <= highest).take(MAX_WITNESS_LITERALS);
        format!("this model satisfies the clauses so far: {} 0", spelt(literals))
    }

    fn wrong_model(&self, signature: &str, claim: String) -> Checked {
        let failure = self.failure(Kind::WrongModel, signature, "a model of all clauses and assumptions", &claim);
        Err(failure.witness(claim).into())
    }

    fn failure(&self, kind: Kind, signature: &str, expected: &str, claim: &str) -> Failure {
        Failure::new(kind, signature, expected, format!("{claim} ({})", self.place))
    }
}

/// Clauses that hold exactly if one of the learnt clauses is false, so that one solve checks them all. Each learnt
/// clause gets a new variable that falsifies it.
fn one_is_false(learnt: &[&Vec<Literal>], highest_variable: Literal) -> Vec<Vec<Literal>> {
    let mut clauses = Vec::new();
    let mut selectors = Vec::new();
    for (clause, selector) in learnt.iter().zip(highest_variable + 1..) {
        clauses.extend(clause.iter().map(|literal| vec![-selector, -literal]));
        selectors.push(selector);
    }
    clauses.push(selectors);
    clauses
}
