//! Encodings of counting and parity problems.

use rand::prelude::*;

use super::builder::literals;
use crate::domain::Knobs;
use crate::domain::sat::{Formula, Literal};

pub(super) fn pigeonhole(knobs: &mut Knobs) -> Formula {
    let holes = knobs.size("holes", 2..=7);
    let pigeons = knobs.whole("pigeons", holes..=holes + 1);
    let sits = |pigeon: usize, hole: usize| (pigeon * holes + hole + 1) as Literal;
    let mut formula = Formula::with_variables(pigeons * holes);
    formula.clauses.extend((0..pigeons).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect()));
    let sequential = knobs.rng.random_range(0.0..1.0);
    for hole in 0..holes {
        let mut guests: Vec<Literal> = (0..pigeons).map(|pigeon| sits(pigeon, hole)).collect();
        guests.shuffle(&mut knobs.rng);
        if knobs.rng.random_bool(sequential) {
            formula.at_most(1, &guests);
        } else {
            formula.clauses.extend(
                (0..pigeons).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| vec![-guests[a], -guests[b]]),
            );
        }
    }
    formula
}

pub(super) fn parity(knobs: &mut Knobs) -> Formula {
    let variables = knobs.size("vars", 4..=36);
    let equations = knobs.whole("equations", variables * 3 / 4..=variables + 2);
    let length = knobs.whole("length", 3..=6);
    let rng = &mut knobs.rng;
    let piece = rng.random_range(3..=5);
    let mut formula = Formula::with_variables(variables);
    for _ in 0..equations {
        let mut terms = literals(1, variables as Literal, rng.random_range(length.min(2)..=length), rng);
        while terms.len() > piece {
            let cut: Vec<Literal> = terms.drain(..piece - 1).collect();
            terms.push(formula.xor(&cut));
        }
        formula.odd(&terms);
    }
    formula
}

pub(super) fn cardinality(knobs: &mut Knobs) -> Formula {
    let variables = knobs.size("vars", 4..=30);
    let count = knobs.whole("constraints", variables / 3..=variables);
    let rng = &mut knobs.rng;
    let mut formula = Formula::with_variables(variables);
    for _ in 0..count {
        // With random signs, "at most k" covers "at least k" too.
        let terms = literals(1, variables as Literal, rng.random_range(3..=variables.min(14)), rng);
        formula.at_most(terms.len() / 2 - usize::from(terms.len() > 5 && rng.random_bool(0.3)), &terms);
    }
    formula
}
