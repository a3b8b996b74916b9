//! Layers of random clauses, tied by equivalences, gates and XORs. A clause draws mostly from its own layer, and less
//! from each layer further back.

use std::ops::RangeInclusive;

use rand::prelude::*;

use super::builder::{Builder, literals};
use crate::Random;
use crate::domain::Knobs;
use crate::domain::sat::formula::randomly_signed;
use crate::domain::sat::{Formula, Literal};

/// A clause starts with this many literals, and gets one more with `LONGER_CHANCE`, again and again.
const SHORTEST_CLAUSE: usize = 3;
const LONGER_CHANCE: f64 = 0.25;
const MAX_FURTHER_LITERALS: usize = 8;
/// A literal goes one layer back with this chance, again and again.
const EARLIER_LAYER_CHANCE: f64 = 0.3;
/// A variable that the clause already has is drawn again, up to this many draws for each literal in all.
const DRAWS_PER_LITERAL: usize = 2;
/// How many variables a gate or an XOR ties together.
const TIE_SIZES: RangeInclusive<usize> = 3..=5;

pub(super) fn layered(knobs: &mut Knobs) -> Formula {
    let layers = knobs.size("layers", 1..=10);
    let width = knobs.size("width", 8..=70);
    let ratio = knobs.real("ratio", 3.0..=4.6);
    let equivalences = knobs.real("equivalences", 0.0..=0.08);
    let gates = knobs.real("gates", 0.0..=0.08);
    let xors = knobs.real("xors", 0.0..=0.08);
    let rng = &mut knobs.rng;

    let mut builder = Builder::with_variables(layers * width);
    for layer in 0..layers {
        for _ in 0..(ratio * width as f64) as usize {
            builder.add(clause(layer, width as Literal, rng));
        }
    }
    let last = builder.last_variable();
    let count = |per_variable: f64| (per_variable * f64::from(last)).ceil() as usize;
    for _ in 0..count(equivalences) {
        builder.require_odd(&literals(1, last, 2, rng));
    }
    for _ in 0..count(gates) {
        let tied = literals(1, last, rng.random_range(TIE_SIZES), rng);
        builder.require_and(tied[0], &tied[1..]);
    }
    for _ in 0..count(xors) {
        builder.require_odd(&literals(1, last, rng.random_range(TIE_SIZES), rng));
    }
    builder.finish()
}

fn clause(layer: usize, width: Literal, rng: &mut Random) -> Vec<Literal> {
    let length = SHORTEST_CLAUSE + successes_in_a_row(LONGER_CHANCE, MAX_FURTHER_LITERALS, rng);
    let mut clause: Vec<Literal> = Vec::new();
    for _ in 0..length * DRAWS_PER_LITERAL {
        let source_layer = layer - successes_in_a_row(EARLIER_LAYER_CHANCE, layer, rng);
        let variable = source_layer as Literal * width + rng.random_range(1..=width);
        if clause.len() < length && clause.iter().all(|literal| literal.abs() != variable) {
            clause.push(randomly_signed(variable, rng));
        }
    }
    clause
}

/// A draw from a geometric distribution that is cut off at `most`.
fn successes_in_a_row(chance: f64, most: usize, rng: &mut Random) -> usize {
    let mut successes = 0;
    while successes < most && rng.random_bool(chance) {
        successes += 1;
    }
    successes
}
