//! Tiny formulas with what solvers seldom see. A formula has each oddity or not, so that they occur both alone and
//! together.

use rand::prelude::*;

use super::builder::literals;
use crate::Random;
use crate::domain::sat::{Formula, Literal};
use crate::domain::{Knobs, pick};

/// The most clauses that a formula may have is one of these, so that very few are common.
const CLAUSE_LIMITS: [usize; 6] = [0, 2, 6, 6, 16, 30];
const LONGEST_CLAUSE: usize = 4;

/// The share of formulas that have an oddity, and the share of their clauses that show it.
struct Oddity {
    formulas: f64,
    clauses: f64,
}

/// The rarest, since it makes the rest of the formula pointless.
const EMPTY_CLAUSE: Oddity = Oddity { formulas: 0.2, clauses: 0.3 };
const REPEATED_LITERAL: Oddity = Oddity { formulas: 0.5, clauses: 0.4 };
const TAUTOLOGY: Oddity = Oddity { formulas: 0.5, clauses: 0.4 };
const REPEATED_CLAUSE: Oddity = Oddity { formulas: 0.3, clauses: 0.3 };
/// The share of formulas whose upper half of the variables occurs in no clause.
const UNUSED_VARIABLES: f64 = 0.5;

pub(crate) fn corner(knobs: &mut Knobs) -> Formula {
    let variables = knobs.whole("vars", 0..=8);
    let most_clauses = pick(&CLAUSE_LIMITS, &mut knobs.rng);
    let count = knobs.whole("clauses", 0..=most_clauses);
    let rng = &mut knobs.rng;
    let has_empty_clauses = rng.random_bool(EMPTY_CLAUSE.formulas);
    let has_repeated_literals = rng.random_bool(REPEATED_LITERAL.formulas);
    let has_tautologies = rng.random_bool(TAUTOLOGY.formulas);
    let has_repeated_clauses = rng.random_bool(REPEATED_CLAUSE.formulas);
    let highest = if rng.random_bool(UNUSED_VARIABLES) { variables.div_ceil(2) } else { variables };

    let mut formula = Formula::with_variables(variables);
    for _ in 0..count {
        let is_empty = has_empty_clauses && rng.random_bool(EMPTY_CLAUSE.clauses);
        let length = if is_empty { 0 } else { rng.random_range(1..=LONGEST_CLAUSE) };
        let mut clause = literals(1, highest as Literal, length, rng);
        if let Some(&literal) = clause.choose(rng)
            && has_repeated_literals
            && rng.random_bool(REPEATED_LITERAL.clauses)
        {
            insert_anywhere(&mut clause, literal, rng);
        }
        if let Some(&literal) = clause.choose(rng)
            && has_tautologies
            && rng.random_bool(TAUTOLOGY.clauses)
        {
            insert_anywhere(&mut clause, -literal, rng);
        }
        if let Some(earlier) = formula.clauses.choose(rng)
            && has_repeated_clauses
            && rng.random_bool(REPEATED_CLAUSE.clauses)
        {
            clause = earlier.clone();
        }
        formula.clauses.push(clause);
    }
    formula
}

fn insert_anywhere(clause: &mut Vec<Literal>, literal: Literal, rng: &mut Random) {
    clause.insert(rng.random_range(0..=clause.len()), literal);
}
