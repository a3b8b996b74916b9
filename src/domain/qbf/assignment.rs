//! Checks the values that a solver gives to the outermost block. They are a move of that block's player, and are
//! right if that player still wins the formula that is left.
//!
//! They may leave variables open. For `e 1 2` and the values `1`:
//!
//! | Values of 2 with which the rest is true | The assignment |
//! |---|---|
//! | both | wins |
//! | one | wins only if it is completed well |
//! | none | loses |

use std::collections::HashSet;

use super::answer::Answer;
use super::evaluate;
use super::prenex::{Block, Prenex};
use crate::Kind;
use crate::domain::sat::{Literal, MAX_INLINE_LITERALS, witness};
use crate::model::Failure;

/// Each variable of a move takes an evaluation. So one is only worked out for this many variables, and if all the
/// evaluations together read no more than this many literals.
const MAX_VARIABLES_OF_A_MOVE: usize = 64;
const MAX_LITERALS_FOR_A_MOVE: usize = 1_000_000;

/// Values for some variables of the outermost block.
pub(super) struct Assignment {
    literals: Vec<Literal>,
    /// The other variables of the block.
    open: Block,
}

#[derive(PartialEq)]
pub(super) enum Outcome {
    Wins,
    /// Some values of the open variables win, and others lose.
    NeedsCompletion,
    /// Some values of the open variables win, and we cannot tell whether all do.
    CanWin,
    Loses,
    Undecided,
}

impl Assignment {
    /// What the answer says of the block. Values of other variables mean nothing alone, and are passed over.
    /// `None` if the answer has no `V` line.
    pub fn of(answer: &Answer, block: &Block) -> Result<Option<Assignment>, Box<Failure>> {
        if let Some(word) = &answer.garbage {
            let actual = format!("prints `{word}` in its assignment, which is no literal");
            return Err(Box::new(wrong("the assignment cannot be read", &actual).witness(actual)));
        }
        let Some(printed) = &answer.literals else { return Ok(None) };
        let printed: HashSet<Literal> = printed.iter().copied().collect();
        let open = Block { quantifier: block.quantifier, variables: Vec::new() };
        let mut assignment = Assignment { literals: Vec::new(), open };
        for &variable in &block.variables {
            let literal = variable as Literal;
            match (printed.contains(&literal), printed.contains(&-literal)) {
                (true, true) => {
                    let actual = format!("prints both {variable} and -{variable} in its assignment");
                    return Err(Box::new(
                        wrong("the assignment has both signs of a variable", &actual).witness(actual),
                    ));
                }
                (true, false) => assignment.literals.push(literal),
                (false, true) => assignment.literals.push(-literal),
                (false, false) => assignment.open.variables.push(variable),
            }
        }
        Ok(Some(assignment))
    }

    /// The truth value that it is meant to show, and its values.
    pub fn claim(&self) -> (bool, Vec<Literal>) {
        (self.open.quantifier.goal(), self.literals.clone())
    }

    /// The formula that is left, in which the player chooses the open variables.
    pub fn rest(&self, formula: &Prenex) -> Prenex {
        formula.given(&self.literals)
    }

    /// The formula that is left, in which the opponent chooses the open variables.
    fn rest_at_worst(&self, formula: &Prenex) -> Prenex {
        let open = Block { quantifier: self.open.quantifier.other(), variables: self.open.variables.clone() };
        let inner = formula.closed_prefix().into_iter().skip(1);
        formula.with_prefix([open].into_iter().chain(inner)).given(&self.literals)
    }

    pub fn outcome(&self, formula: &Prenex, steps: u64) -> Outcome {
        let goal = self.open.quantifier.goal();
        let wins_at_worst = evaluate::truth(&self.rest_at_worst(formula), steps).map(|truth| truth == goal);
        let wins_at_best = if self.open.variables.is_empty() || wins_at_worst == Some(true) {
            wins_at_worst
        } else {
            evaluate::truth(&self.rest(formula), steps).map(|truth| truth == goal)
        };
        match (wins_at_best, wins_at_worst) {
            (Some(true), Some(true)) => Outcome::Wins,
            (Some(true), Some(false)) => Outcome::NeedsCompletion,
            (Some(true), None) => Outcome::CanWin,
            (Some(false), _) => Outcome::Loses,
            (None, _) => Outcome::Undecided,
        }
    }

    /// `source` is who says so.
    pub fn loses(&self, source: &str) -> Failure {
        let (claimed, truth) = self.claim_and_opposite();
        let actual = format!("calls the formula {claimed} with {}, but it is then {truth}, by {source}", self.shown());
        wrong("the outermost assignment does not hold", &actual)
    }

    /// The witness of a failure that our own evaluation has found.
    pub fn as_witness(&self) -> String {
        let (_, truth) = self.claim_and_opposite();
        format!("knobhunt's own evaluation: the formula is {truth} with {}", witness(self.literals.iter().copied()))
    }

    /// For a solver that promises that any values of the open variables will do.
    pub fn loses_when_completed(&self, formula: &Prenex, steps: u64) -> Failure {
        let opposing = Block { quantifier: self.open.quantifier.other(), variables: self.open.variables.clone() };
        let completion = winning_move(&self.rest_at_worst(formula), &opposing, steps);
        let added = completion.map_or("some values of the open variables".into(), |literals| shown(&literals));
        let (claimed, truth) = self.claim_and_opposite();
        let actual = format!("calls the formula {claimed} with {}, but with {added} added it is {truth}", self.shown());
        wrong("the outermost assignment leaves a variable open that matters", &actual)
            .witness(format!("{} and {added}", self.as_witness()))
    }

    fn claim_and_opposite(&self) -> (bool, bool) {
        let goal = self.open.quantifier.goal();
        (goal, !goal)
    }

    fn shown(&self) -> String {
        shown(&self.literals)
    }
}

/// Values with which the player of this outermost block wins, given that there are some. `None` if they cost too much.
pub(super) fn winning_move(formula: &Prenex, block: &Block, steps: u64) -> Option<Vec<Literal>> {
    let variables = block.variables.len();
    if variables > MAX_VARIABLES_OF_A_MOVE || variables * formula.matrix().literals().count() > MAX_LITERALS_FOR_A_MOVE
    {
        return None;
    }
    evaluate::winning_move(formula, &block.variables, block.quantifier, steps)
}

/// For a sentence.
pub(super) fn shown(literals: &[Literal]) -> String {
    match literals.len() {
        0 => "no values".into(),
        1..=MAX_INLINE_LITERALS => format!("`{}`", witness(literals.iter().copied())),
        count => format!("values for {count} variables"),
    }
}

fn wrong(signature: &str, actual: &str) -> Failure {
    Failure::new(Kind::WrongModel, signature, "values of the outermost block under which its answer holds", actual)
}
