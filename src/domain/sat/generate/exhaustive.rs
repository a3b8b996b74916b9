//! TestMC's bounded-exhaustive suite: each set of up to `clauses` clauses without tautologies over
//! `vars` variables, once for each projection 1..k up to its highest variable.

use crate::domain::sat::{Formula, Literal};
use crate::domain::{Knobs, Walk};
use crate::model::Draft;

/// The suite of a user who sets no knob.
const DEFAULT_VARIABLES: f64 = 3.0;
const DEFAULT_CLAUSES: f64 = 3.0;

pub(crate) struct Exhaustive {
    /// All possible clauses, ordered by their highest variable, which is their last literal.
    clauses: Vec<Vec<Literal>>,
    max_clauses: usize,
    /// The current formula, as rising indices into `clauses`. Empty before the start.
    chosen: Vec<usize>,
    /// The current projection is on the variables from 1 to this.
    projected: u32,
}

pub(super) fn walk(knobs: &mut Knobs) -> Walk {
    let variables = knobs.given("vars").unwrap_or(DEFAULT_VARIABLES) as u32;
    let max_clauses = knobs.given("clauses").unwrap_or(DEFAULT_CLAUSES) as usize;
    let suite = Exhaustive::new(variables, max_clauses);
    Walk { total: suite.total(), drafts: Box::new(suite) }
}

/// In base 3, the digits of `code` say from the lowest up whether each variable is absent, positive or negative.
fn decode_clause(mut code: u32) -> Vec<Literal> {
    let mut clause = Vec::new();
    let mut variable = 1;
    while code > 0 {
        match code % 3 {
            1 => clause.push(variable),
            2 => clause.push(-variable),
            _ => {}
        }
        code /= 3;
        variable += 1;
    }
    clause
}

impl Exhaustive {
    pub fn new(variables: u32, max_clauses: usize) -> Exhaustive {
        let clauses = (1..3u32.pow(variables)).map(decode_clause).collect();
        Exhaustive { clauses, max_clauses, chosen: Vec::new(), projected: 0 }
    }

    fn highest_variable(&self, clause: usize) -> u32 {
        self.clauses[clause].last().map_or(0, |literal| literal.unsigned_abs())
    }

    /// Each clause is the last of as many sets as there are smaller sets of the clauses before it.
    pub fn total(&self) -> u128 {
        // A row of Pascal's triangle: for each size, the number of sets of the clauses so far.
        let mut sets_of_size = vec![0u128; self.max_clauses];
        sets_of_size[0] = 1;
        let mut total = 0u128;
        for last in 0..self.clauses.len() {
            let sets = sets_of_size.iter().copied().fold(0, u128::saturating_add);
            total = total.saturating_add(sets.saturating_mul(self.highest_variable(last).into()));
            for size in (1..self.max_clauses).rev() {
                sets_of_size[size] = sets_of_size[size].saturating_add(sets_of_size[size - 1]);
            }
        }
        total
    }

    /// Moves to the next formula without writing it, and says whether there is one. Sets of one size come in
    /// colexicographic order, which puts those with few variables first.
    pub fn advance(&mut self) -> bool {
        if self.chosen.last().is_some_and(|&last| self.projected < self.highest_variable(last)) {
            self.projected += 1;
            return true;
        }
        let ceiling = |at: usize| self.chosen.get(at + 1).copied().unwrap_or(self.clauses.len());
        let first_that_can_rise = (0..self.chosen.len()).find(|&at| self.chosen[at] + 1 < ceiling(at));
        let restarted = match first_that_can_rise {
            Some(at) => {
                self.chosen[at] += 1;
                at
            }
            None if self.chosen.len() < self.max_clauses.min(self.clauses.len()) => {
                self.chosen.push(0);
                self.chosen.len()
            }
            None => return false,
        };
        for at in 0..restarted {
            self.chosen[at] = at;
        }
        self.projected = 1;
        true
    }
}

impl Iterator for Exhaustive {
    type Item = Draft;

    fn next(&mut self) -> Option<Draft> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Draft> {
        for _ in 0..=skipped {
            if !self.advance() {
                return None;
            }
        }
        let shown: String = (1..=self.projected).map(|variable| format!("{variable} ")).collect();
        let formula = Formula::new(self.chosen.iter().map(|&index| self.clauses[index].clone()).collect());
        Some(format!("c ind {shown}0\n{}", formula.dimacs()).into())
    }
}
