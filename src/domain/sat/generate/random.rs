//! Random k-SAT near the threshold, with or without a planted model.

use rand::prelude::*;

use super::builder::literals;
use crate::domain::sat::formula::randomly_signed;
use crate::domain::sat::{Formula, Literal};
use crate::domain::{Knobs, pick};

/// More than this would not fit into memory.
pub(super) const MAX_CLAUSES: f64 = 5e7;

/// The values of `k` that are drawn.
const USUAL_LENGTHS: [usize; 6] = [3, 3, 3, 3, 4, 5];
/// By how much a clause of another length differs from `k`.
const LENGTH_CHANGES: [isize; 5] = [-1, 1, 1, 2, 4];
/// A clause that is one shorter excludes twice as much, and one that is longer half as much. The usual ratio is
/// corrected by this much for the share of such clauses.
const MIXED_CORRECTION: f64 = 0.15;
/// A planted formula stays satisfiable, so it can have more clauses.
const PLANTED_FACTOR: f64 = 1.1;
/// The ratio is drawn between these multiples of the usual one, so that both answers occur.
const LOWEST_RATIO: f64 = 0.92;
const HIGHEST_RATIO: f64 = 1.08;

/// The ratio of clauses to variables at which half of all random k-SAT formulas are satisfiable. Past k = 3 it is
/// the asymptotic 2^k ln 2, less a constant.
fn threshold(k: usize) -> f64 {
    match k {
        0..=2 => 1.0,
        3 => 4.267,
        _ => f64::from(1 << k) * std::f64::consts::LN_2 - 1.1,
    }
}

/// The most variables with which a formula at the threshold is still solved in milliseconds.
fn most_variables(k: usize) -> usize {
    if k <= 3 { 170 } else { (1000 >> k).max(12) }
}

pub(super) fn ksat(knobs: &mut Knobs, planted: bool) -> Formula {
    let k = match knobs.given("k") {
        Some(k) => k as usize,
        None => pick(&USUAL_LENGTHS, &mut knobs.rng),
    };
    let variables = knobs.size("vars", 8..=most_variables(k));
    let mixed = knobs.sometimes("mixed", 0.5);
    let mut usual_ratio = threshold(k) / (1.0 + mixed * MIXED_CORRECTION);
    if planted {
        usual_ratio *= PLANTED_FACTOR;
    }
    let ratio = knobs.real("ratio", usual_ratio * LOWEST_RATIO..=usual_ratio * HIGHEST_RATIO);
    let count = knobs.given("clauses").unwrap_or(ratio * variables as f64).min(MAX_CLAUSES) as usize;
    let rng = &mut knobs.rng;

    // The true literal of each variable, at its index.
    let mut hidden_model = Vec::new();
    for variable in 0..=variables as Literal {
        hidden_model.push(randomly_signed(variable, rng));
    }
    let mut formula = Formula::with_variables(variables);
    while formula.clauses.len() < count {
        let change = if rng.random_bool(mixed) { pick(&LENGTH_CHANGES, rng) } else { 0 };
        let clause = literals(1, variables as Literal, k.saturating_add_signed(change).max(1), rng);
        if !planted || clause.iter().any(|&literal| hidden_model[literal.unsigned_abs() as usize] == literal) {
            formula.clauses.push(clause);
        }
    }
    formula
}
