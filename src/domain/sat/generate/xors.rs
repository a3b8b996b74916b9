//! Formulas with XOR lines, for the solvers that take them.

use rand::prelude::*;

use super::builder::literals;
use crate::domain::Knobs;
use crate::domain::sat::formula::{Constraint, randomly_signed};
use crate::domain::sat::{Formula, Literal};

/// The share of formulas that are built around a hidden model.
const PLANTED_SHARE: f64 = 0.4;
/// The share of formulas in which a line may have a variable twice, so that it cancels out.
const REPEATING_SHARE: f64 = 0.2;
/// The share of their lines that do.
const REPEATING_LINE_SHARE: f64 = 0.3;
/// Without XOR lines, this many clauses of three literals for each variable make half of all formulas satisfiable.
const THRESHOLD: f64 = 4.27;

pub(super) fn xors(knobs: &mut Knobs) -> Formula {
    let variables = knobs.size("vars", 3..=70);
    let lines = knobs.whole("lines", 1..=variables);
    let longest = knobs.whole("length", 2..=8);
    // Each line takes away one variable's freedom.
    let usual_ratio = THRESHOLD * variables.saturating_sub(lines) as f64 / variables as f64;
    let clauses = (knobs.real("ratio", usual_ratio / 2.0..=usual_ratio) * variables as f64) as usize;
    let rng = &mut knobs.rng;
    let is_planted = rng.random_bool(PLANTED_SHARE);
    let may_repeat = rng.random_bool(REPEATING_SHARE);
    let hidden_model: Vec<Literal> =
        (0..=variables as Literal).map(|variable| randomly_signed(variable, rng)).collect();

    let mut constraints = Vec::new();
    for index in 0..lines + clauses {
        let is_xor = index < lines;
        let length = if is_xor { rng.random_range(longest.div_ceil(3)..=longest) } else { 3 };
        let mut literals = literals(1, variables as Literal, length, rng);
        if is_xor && may_repeat && rng.random_bool(REPEATING_LINE_SHARE) {
            literals.push(randomly_signed(literals[0], rng));
        }
        let hits = literals.iter().filter(|&&literal| hidden_model[literal.unsigned_abs() as usize] == literal).count();
        if is_planted && (hits == 0 || (is_xor && hits.is_multiple_of(2))) {
            literals[0] = -literals[0];
        }
        constraints.push(Constraint { is_xor, literals });
    }
    constraints.shuffle(rng);
    Formula::with_variables(variables).with_constraints(constraints)
}
