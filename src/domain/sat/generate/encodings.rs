//! Encodings of counting and parity problems.

use std::ops::RangeInclusive;

use rand::prelude::*;

use super::builder::{Builder, literals};
use crate::domain::Knobs;
use crate::domain::sat::{Formula, Literal};

/// A parity equation is cut into pieces of one of these lengths, since n terms take 2^(n-1) clauses.
const PIECE_LENGTHS: RangeInclusive<usize> = 3..=5;
/// The most literals in a cardinality constraint, whose counter grows with their square.
const MAX_TERMS: usize = 14;
/// A cardinality constraint allows half of its literals. With more than `MAX_SHORT_TERMS` of them, it allows one
/// fewer with this chance, so that some formulas are unsatisfiable.
const TIGHT_CHANCE: f64 = 0.3;
const MAX_SHORT_TERMS: usize = 5;

pub(super) fn pigeonhole(knobs: &mut Knobs) -> Formula {
    let holes = knobs.size("holes", 2..=7);
    let pigeons = knobs.whole("pigeons", holes..=holes + 1);
    let rng = &mut knobs.rng;
    let sits = |pigeon: usize, hole: usize| (pigeon * holes + hole + 1) as Literal;
    let mut builder = Builder::with_variables(pigeons * holes);
    for pigeon in 0..pigeons {
        builder.add((0..holes).map(|hole| sits(pigeon, hole)).collect());
    }
    let sequential_share = rng.random_range(0.0..1.0);
    for hole in 0..holes {
        let mut occupants: Vec<Literal> = (0..pigeons).map(|pigeon| sits(pigeon, hole)).collect();
        occupants.shuffle(rng);
        if rng.random_bool(sequential_share) {
            builder.require_at_most(1, &occupants);
            continue;
        }
        for (at, &one) in occupants.iter().enumerate() {
            for &other in &occupants[..at] {
                builder.add(vec![-one, -other]);
            }
        }
    }
    builder.finish()
}

pub(super) fn parity(knobs: &mut Knobs) -> Formula {
    let variables = knobs.size("vars", 4..=36);
    let equations = knobs.whole("equations", variables * 3 / 4..=variables + 2);
    let longest = knobs.whole("length", 3..=6);
    let rng = &mut knobs.rng;
    let piece = rng.random_range(PIECE_LENGTHS);
    let mut builder = Builder::with_variables(variables);
    for _ in 0..equations {
        let length = rng.random_range(longest.min(2)..=longest);
        let mut terms = literals(1, variables as Literal, length, rng);
        while terms.len() > piece {
            let cut: Vec<Literal> = terms.drain(..piece - 1).collect();
            terms.push(builder.xor(&cut));
        }
        builder.require_odd(&terms);
    }
    builder.finish()
}

pub(super) fn cardinality(knobs: &mut Knobs) -> Formula {
    let variables = knobs.size("vars", 4..=30);
    let count = knobs.whole("constraints", variables / 3..=variables);
    let rng = &mut knobs.rng;
    let mut builder = Builder::with_variables(variables);
    for _ in 0..count {
        // With random signs, "at most k" covers "at least k" too.
        let length = rng.random_range(3..=variables.min(MAX_TERMS));
        let terms = literals(1, variables as Literal, length, rng);
        let mut bound = terms.len() / 2;
        if terms.len() > MAX_SHORT_TERMS && rng.random_bool(TIGHT_CHANCE) {
            bound -= 1;
        }
        builder.require_at_most(bound, &terms);
    }
    builder.finish()
}
