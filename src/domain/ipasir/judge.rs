//! Judges what a trace's calls returned, solve by solve. Each question goes to the reference solver once
//! for each trace. Since it is asked with the assumptions of that solve alone, stale ones show too.

use std::collections::{BTreeSet, HashMap};

use super::Ipasir;
use super::answer::{self, Query, Round};
use super::contract::{NO_ANSWER, SATISFIABLE, UNSATISFIABLE};
use super::trace::{Call, Trace};
use crate::Kind;
use crate::domain::sat::reference::{self, Solution};
use crate::domain::sat::{Formula, Literal, MAX_WITNESS_LITERALS, Model, is_tautology, spelt};
use crate::domain::{Judge, JudgeContext};
use crate::locked::Locked;
use crate::model::{ExitCodes, Failure, Signature, Verdict};

const SIGN_OF_VAL: &str = "`val` of a negative literal has the wrong sign";
/// Also for "satisfiable" on what has no model, since one fault shows as either.
const WRONG_MODEL: &str = "the model does not satisfy a clause";

/// Of one solve's learnt clauses, how many go to the reference solver. All are checked against known models.
const LEARNT_CHECKS: usize = 3;
/// The most answers of the reference solver that are kept for one trace.
const MAX_KEPT_SOLUTIONS: usize = 2000;

impl Judge for Ipasir {
    fn exit_codes(&self) -> ExitCodes {
        ExitCodes { ok: Some(vec![0]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let (Some(trace), Some(rounds)) = (context.input.parsed::<Trace>(), answer::rounds(&context.reply.stdout))
        else {
            return Failure::no_answer(context.reply.code).into();
        };
        let (clauses, questions) = questions(trace);
        let mut verdict = Verdict::VERIFIED;
        for (index, (round, question)) in rounds.iter().zip(&questions).enumerate() {
            let mut judge = RoundJudge {
                clauses: &clauses[..question.clauses],
                assumptions: &question.assumptions,
                knowledge: context.instance.facts(),
                number: index + 1,
                is_unchecked: false,
            };
            if let Some(failure) = judge.check(round) {
                return failure.into();
            }
            if round.result == NO_ANSWER && !round.was_asked_to_end {
                verdict = Verdict::Unknown;
            } else if judge.is_unchecked && verdict.is_pass() {
                verdict = Verdict::unchecked(crate::model::Reason::TooHard);
            }
        }
        // Last of all, so that it masks nothing.
        check_sign_of_val(&rounds).map_or(verdict, Verdict::from)
    }

    fn is_harmless(&self, signature: &Signature) -> bool {
        signature.text == SIGN_OF_VAL
    }
}

/// What one solve asks.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    /// How many of the trace's clauses have been added by then.
    pub clauses: usize,
    pub assumptions: Vec<Literal>,
}

/// All clauses, and what each solve asks.
pub(super) fn questions(trace: &Trace) -> (Vec<&Vec<Literal>>, Vec<Question>) {
    let mut clauses = Vec::new();
    let mut questions = Vec::new();
    let mut assumptions = Vec::new();
    for call in &trace.calls {
        match call {
            Call::Add(clause) => clauses.push(clause),
            Call::Assume(literal) => assumptions.push(*literal),
            Call::Solve => {
                questions.push(Question { clauses: clauses.len(), assumptions: std::mem::take(&mut assumptions) });
            }
            _ => {}
        }
    }
    (clauses, questions)
}

/// Asks the reference solver.
pub(super) fn solve(clauses: &[&Vec<Literal>], assumptions: &[Literal]) -> Solution {
    let units = assumptions.iter().map(|&literal| vec![literal]);
    let formula = Formula::new(clauses.iter().copied().cloned().chain(units).collect());
    let (solution, _) = reference::solve(&formula, reference::DEFAULT_CONFLICTS);
    solution
}

/// The reference solver's answers on one trace.
#[derive(Default)]
struct Knowledge(Locked<HashMap<Question, Solution>>);

impl Knowledge {
    fn solve(&self, clauses: &[&Vec<Literal>], assumptions: &[Literal]) -> Solution {
        let question = Question { clauses: clauses.len(), assumptions: assumptions.to_vec() };
        if let Some(known) = self.0.with(|kept| kept.get(&question).cloned()) {
            return known;
        }
        let solution = solve(clauses, assumptions);
        self.0.with(|kept| {
            if kept.len() < MAX_KEPT_SOLUTIONS {
                kept.insert(question, solution.clone());
            }
        });
        solution
    }
}

/// Each check gives the failure, if it finds one.
struct RoundJudge<'a> {
    clauses: &'a [&'a Vec<Literal>],
    assumptions: &'a [Literal],
    knowledge: &'a Knowledge,
    /// Of the solve, counted from 1.
    number: usize,
    /// The reference solver has left a question open.
    is_unchecked: bool,
}

impl RoundJudge<'_> {
    fn check(&mut self, round: &Round) -> Option<Failure> {
        let failure = match round.result {
            NO_ANSWER => None,
            SATISFIABLE => self.check_model(&round.values),
            UNSATISFIABLE => self.check_unsat(&round.failed),
            other => {
                let claim = format!("returns {other}");
                let failure = self.failure(Kind::WrongAnswer, "`solve` returns an unknown code", "0, 10 or 20", &claim);
                Some(failure.witness("its own return value"))
            }
        };
        if failure.is_some() {
            return failure;
        }
        self.check_learnt(&round.learnt)
    }

    fn check_model(&mut self, queries: &[Query]) -> Option<Failure> {
        let mut values: HashMap<Literal, i32> = HashMap::new();
        for &Query { literal: variable, returned } in queries.iter().filter(|query| query.literal > 0) {
            let is_a_value = [variable, -variable, 0].contains(&returned);
            let first_returned = *values.entry(variable).or_insert(returned);
            if !is_a_value || returned != first_returned {
                let claim = format!("returns {returned} for val({variable})");
                return Some(self.wrong_model("`val` returns something else than a value", claim));
            }
        }
        // A variable that was not asked about may have the value that is needed. 0 means that either must do.
        let may_be_true = |literal: &Literal| values.get(&literal.abs()).is_none_or(|value| value == literal);
        if let Some(clause) =
            self.clauses.iter().find(|clause| !clause.iter().any(may_be_true) && !is_tautology(clause))
        {
            let claim = format!("makes no literal of the clause `{} 0` true", spelt(clause.iter().copied()));
            return Some(self.wrong_model(WRONG_MODEL, claim));
        }
        if let Some(literal) = self.assumptions.iter().find(|literal| !may_be_true(literal)) {
            let claim = format!("does not make the assumption {literal} true");
            return Some(self.wrong_model("the model does not satisfy an assumption", claim));
        }
        let is_whole = self.literals().all(|literal| values.contains_key(&literal.abs()));
        if !is_whole && self.solve(self.assumptions) == Solution::Unsatisfiable {
            let claim = "returns 10 against the word of the reference solver";
            return Some(self.failure(Kind::WrongModel, WRONG_MODEL, "20", claim));
        }
        None
    }

    fn check_unsat(&mut self, queries: &[Query]) -> Option<Failure> {
        if let Solution::Model(model) = self.solve(self.assumptions) {
            let signature = "unsatisfiable, though clauses and assumptions have a model";
            let failure = self.failure(Kind::WrongUnsat, signature, "10", "returns 20, but there is a model");
            return Some(failure.witness(witness(&model)));
        }
        let asked: BTreeSet<Literal> = queries.iter().map(|query| query.literal).collect();
        let core: Vec<Literal> =
            queries.iter().filter(|query| query.returned != 0).map(|query| query.literal).collect();
        // An assumption that was not asked about may be in the core.
        let may_be_in_core = |literal: &Literal| core.contains(literal) || !asked.contains(literal);
        let largest_core: Vec<Literal> = self.assumptions.iter().copied().filter(may_be_in_core).collect();
        let Solution::Model(model) = self.solve(&largest_core) else { return None };
        let expected = "failed assumptions that contradict the clauses";
        let claim = format!("calls [{}] failed, which have a model", spelt(core));
        let failure = self.failure(Kind::WrongAnswer, "the failed assumptions are no core", expected, &claim);
        Some(failure.witness(witness(&model)))
    }

    /// A learnt clause must follow from the clauses. One that a known model falsifies is tried, and the shortest.
    fn check_learnt(&mut self, learnt: &[Vec<Literal>]) -> Option<Failure> {
        if learnt.is_empty() {
            return None;
        }
        let Solution::Model(known) = self.solve(&[]) else { return None };
        let mut learnt: Vec<&Vec<Literal>> = learnt.iter().collect();
        learnt.sort_by_key(|clause| clause.len());
        let falsified = learnt.iter().find(|clause| clause.iter().all(|&literal| known.is_true(-literal)));
        // A solver may have variables of its own, about which the clauses say nothing.
        let highest = self.literals().map(Literal::unsigned_abs).max().unwrap_or(0);
        let over_ours = learnt.iter().filter(|clause| clause.iter().all(|literal| literal.unsigned_abs() <= highest));
        for clause in falsified.into_iter().chain(over_ours.take(LEARNT_CHECKS)) {
            let negation: Vec<Literal> = clause.iter().map(|literal| -literal).collect();
            if let Solution::Model(model) = self.solve(&negation) {
                let claim =
                    format!("reports the learnt clause `{} 0`, which a model falsifies", spelt(clause.iter().copied()));
                let failure =
                    self.failure(Kind::WrongAnswer, "a learnt clause is not implied", "implied clauses only", &claim);
                return Some(failure.witness(witness(&model)));
            }
        }
        None
    }

    /// Those of the clauses and the assumptions.
    fn literals(&self) -> impl Iterator<Item = Literal> {
        self.clauses.iter().copied().flatten().chain(self.assumptions).copied()
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Solution {
        let solution = self.knowledge.solve(self.clauses, assumptions);
        if solution == Solution::Undecided {
            self.is_unchecked = true;
        }
        solution
    }

    fn wrong_model(&self, signature: &str, claim: String) -> Failure {
        self.failure(Kind::WrongModel, signature, "a model of all clauses and assumptions", &claim).witness(claim)
    }

    fn failure(&self, kind: Kind, signature: &str, expected: &str, claim: &str) -> Failure {
        Failure::new(kind, signature, expected, format!("in solve {}, {claim}", self.number))
    }
}

fn witness(model: &Model) -> String {
    format!("this model satisfies the clauses so far: {} 0", spelt(model.literals().take(MAX_WITNESS_LITERALS)))
}

/// IPASIR's `val` returns the literal that is true, whichever of the two was asked for.
fn check_sign_of_val(rounds: &[Round]) -> Option<Failure> {
    for pair in rounds.iter().flat_map(|round| round.values.windows(2)) {
        if let [positive, negative] = pair
            && negative.literal < 0
            && positive.literal == -negative.literal
            && positive.returned != negative.returned
        {
            let expected = format!("{} for both", positive.returned);
            let actual = format!(
                "returns {} for val({}), but {} for val({})",
                positive.returned, positive.literal, negative.returned, negative.literal
            );
            let failure = Failure::new(Kind::WrongAnswer, SIGN_OF_VAL, expected, &actual);
            return Some(failure.witness(actual).identifying_cause());
        }
    }
    None
}
