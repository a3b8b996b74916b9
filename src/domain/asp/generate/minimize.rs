//! Adds minimize statements to a random program.

use rand::prelude::*;

use crate::Random;
use crate::domain::Knobs;
use crate::domain::asp::program::{Aggregate, Element, Head, Literal, Minimize, Penalty, Program, Rule, Weighted};

/// The chance that an atom may be chosen freely. Most random programs have one answer set or none, which leaves
/// nothing to optimize.
const FREE_ATOM_CHANCE: f64 = 0.6;
/// The chance that a body has two literals, for which the grounder needs an atom of its own.
const CONJUNCTION_CHANCE: f64 = 0.15;
/// The chance that a penalty has no terms of its own, and so counts once with all others of its weight and priority.
const SHARED_TUPLE_CHANCE: f64 = 0.1;
/// The chance of a weight of 0, which solvers must drop without losing its priority.
const ZERO_WEIGHT_CHANCE: f64 = 0.03;
const NEGATION_CHANCE: f64 = 0.3;
/// A statement has at most this many penalties, or as many as there are atoms if that is more.
const FEW_PENALTIES: usize = 3;

/// The statements speak of the atoms from 1 to `atoms`.
pub(super) fn add(program: &mut Program, atoms: usize, knobs: &mut Knobs) {
    let statements = knobs.whole("statements", 1..=4);
    let priorities = knobs.whole("priorities", 1..=3) as i64;
    let heaviest = knobs.whole("cost", 1..=9) as i64;
    let negative = knobs.sometimes("negative", 0.6);
    let rng = &mut knobs.rng;

    let mut free = Vec::new();
    for atom in 1..=atoms as Literal {
        if rng.random_bool(FREE_ATOM_CHANCE) {
            free.push(Weighted::unit(atom));
        }
    }
    program.rules.push(Rule::new(Head::Choice(Aggregate { elements: free, ..Aggregate::default() }), []));
    for statement in 0..statements {
        let mut penalties = Vec::new();
        for index in 0..rng.random_range(1..=atoms.max(FEW_PENALTIES)) {
            let size = if rng.random_bool(ZERO_WEIGHT_CHANCE) { 0 } else { rng.random_range(1..=heaviest) };
            let weight = if rng.random_bool(negative) { -size } else { size };
            let terms =
                if rng.random_bool(SHARED_TUPLE_CHANCE) { String::new() } else { format!(",{statement},{index}") };
            penalties.push(Penalty { weight, terms: Some(terms), body: body(atoms, rng) });
        }
        program.minimize.push(Minimize { priority: rng.random_range(0..priorities), penalties });
    }
}

fn body(atoms: usize, rng: &mut Random) -> Vec<Element> {
    let length = if rng.random_bool(CONJUNCTION_CHANCE) { 2 } else { 1 };
    let mut body = Vec::new();
    for _ in 0..length {
        let atom = rng.random_range(1..=atoms as Literal);
        body.push(Element::Literal(if rng.random_bool(NEGATION_CHANCE) { -atom } else { atom }));
    }
    body
}
