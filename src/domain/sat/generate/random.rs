//! Families made of random clauses.

use rand::prelude::*;

use super::builder::{literals, signed};
use crate::domain::Knobs;
use crate::domain::sat::{Formula, Literal};

/// The ratio of clauses to variables at which half of all random k-SAT formulas are satisfiable.
fn threshold(k: usize) -> f64 {
    match k {
        0..=2 => 1.0,
        3 => 4.267,
        _ => f64::from(1 << k) * std::f64::consts::LN_2 - 1.1,
    }
}

pub(super) fn ksat(knobs: &mut Knobs, planted: bool) -> Formula {
    let k = knobs.given("k").map_or_else(|| [3, 3, 3, 3, 4, 5][knobs.rng.random_range(0..6)], |k| k as usize);
    let variables = knobs.size("vars", 8..=if k <= 3 { 170 } else { (1000 >> k).max(12) });
    let mixed = knobs.sometimes("mixed", 0.5);
    // A clause that is one shorter excludes twice as much, and one that is longer half as much.
    let usual = threshold(k) / (1.0 + mixed * 0.15) * if planted { 1.1 } else { 1.0 };
    let ratio = knobs.real("ratio", usual * 0.92..=usual * 1.08);
    let count = knobs.given("clauses").unwrap_or(ratio * variables as f64).min(5e7) as usize;
    let rng = &mut knobs.rng;
    let hidden: Vec<Literal> = (0..=variables as Literal).map(|variable| signed(variable, rng)).collect();
    let mut formula = Formula::with_variables(variables);
    while formula.clauses.len() < count {
        let length = if rng.random_bool(mixed) { (k + [0, 2, 2, 3, 5][rng.random_range(0..5)] - 1).max(1) } else { k };
        let clause = literals(1, formula.last(), length, rng);
        if !planted || clause.iter().any(|&literal| hidden[literal.unsigned_abs() as usize] == literal) {
            formula.clauses.push(clause);
        }
    }
    formula
}

/// A clause draws mostly from its own layer, and less from each layer further back.
pub(super) fn layered(knobs: &mut Knobs) -> Formula {
    let (layers, width) = (knobs.size("layers", 1..=10), knobs.size("width", 8..=70) as Literal);
    let ratio = knobs.real("ratio", 3.0..=4.6);
    let extras = ["equivalences", "gates", "xors"].map(|name| knobs.real(name, 0.0..=0.08));
    let rng = &mut knobs.rng;
    let mut formula = Formula::with_variables(layers * width as usize);
    for layer in 0..layers as Literal {
        for _ in 0..(ratio * f64::from(width)) as usize {
            let length = 3 + (0..8).take_while(|_| rng.random_bool(0.25)).count();
            let mut clause: Vec<Literal> = Vec::new();
            for _ in 0..length * 2 {
                let from = layer - (0..layer).take_while(|_| rng.random_bool(0.3)).count() as Literal;
                let variable = from * width + rng.random_range(1..=width);
                if clause.len() < length && clause.iter().all(|literal| literal.abs() != variable) {
                    clause.push(signed(variable, rng));
                }
            }
            formula.clauses.push(clause);
        }
    }
    for (kind, share) in extras.into_iter().enumerate() {
        for _ in 0..(share * f64::from(formula.last())).ceil() as usize {
            let tied = literals(1, formula.last(), if kind == 0 { 2 } else { rng.random_range(3..=5) }, rng);
            if kind == 1 { formula.define_and(tied[0], &tied[1..]) } else { formula.odd(&tied) }
        }
    }
    formula
}

pub(super) fn corner(knobs: &mut Knobs) -> Formula {
    let variables = knobs.whole("vars", 0..=8) as Literal;
    let most = [0, 2, 6, 6, 16, 30][knobs.rng.random_range(0..6)];
    let count = knobs.whole("clauses", 0..=most);
    let rng = &mut knobs.rng;
    let [empty, repeats, tautologies, duplicates, unused] =
        [0.2, 0.5, 0.5, 0.3, 0.5].map(|chance| rng.random_bool(chance));
    let highest = if unused { (variables + 1) / 2 } else { variables };
    let mut formula = Formula::with_variables(variables as usize);
    for _ in 0..count {
        let length = if empty && rng.random_bool(0.3) { 0 } else { rng.random_range(1..=4) };
        let mut clause = literals(1, highest, length, rng);
        for (wanted, sign) in [(repeats, 1), (tautologies, -1)] {
            if let Some(&literal) = clause.choose(rng).filter(|_| wanted && rng.random_bool(0.4)) {
                clause.insert(rng.random_range(0..=clause.len()), sign * literal);
            }
        }
        let earlier = formula.clauses.choose(rng).filter(|_| duplicates && rng.random_bool(0.3)).cloned();
        formula.clauses.push(earlier.unwrap_or(clause));
    }
    formula
}
