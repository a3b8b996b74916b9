//! What each solve of a trace asks, and what the reference solver says to it.

use std::collections::HashMap;

use super::trace::Call;
use crate::domain::sat::reference::{self, Solution};
use crate::domain::sat::{Formula, Literal};
use crate::locked::Locked;

/// The most answers of the reference solver that are kept for one trace.
const MAX_KEPT_SOLUTIONS: usize = 2000;

/// What one solve asks.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    /// How many of the solver's clauses have been added by then.
    pub clauses: usize,
    pub assumptions: Vec<Literal>,
}

/// All clauses of the calls to one solver, and what each solve asks.
pub(super) fn questions(calls: &[Call]) -> (Vec<&Vec<Literal>>, Vec<Question>) {
    let mut clauses = Vec::new();
    let mut questions = Vec::new();
    let mut assumptions = Vec::new();
    for call in calls {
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

/// Asks the reference solver about the clauses together with some further ones.
pub(super) fn solve_with(clauses: &[&Vec<Literal>], further: impl IntoIterator<Item = Vec<Literal>>) -> Solution {
    let formula = Formula::new(clauses.iter().copied().cloned().chain(further).collect());
    let (solution, _) = reference::solve(&formula, reference::DEFAULT_CONFLICTS);
    solution
}

pub(super) fn solve(clauses: &[&Vec<Literal>], assumptions: &[Literal]) -> Solution {
    solve_with(clauses, assumptions.iter().map(|&literal| vec![literal]))
}

/// The reference solver's answers on one trace, by the number of the solver and the question.
#[derive(Default)]
pub(super) struct Knowledge(Locked<HashMap<(usize, Question), Solution>>);

impl Knowledge {
    pub fn solve(&self, solver: usize, clauses: &[&Vec<Literal>], assumptions: &[Literal]) -> Solution {
        let key = (solver, Question { clauses: clauses.len(), assumptions: assumptions.to_vec() });
        if let Some(known) = self.0.with(|kept| kept.get(&key).cloned()) {
            return known;
        }
        let solution = solve(clauses, assumptions);
        self.0.with(|kept| {
            if kept.len() < MAX_KEPT_SOLUTIONS {
                kept.insert(key, solution.clone());
            }
        });
        solution
    }
}
