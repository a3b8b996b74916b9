//! Formulas on which `init` sees whether a solver can search: local search solves the satisfiable ones at once, and
//! no preprocessing alone refutes the others.

use rand::prelude::*;

use super::formula::{Formula, randomly_signed};
use crate::Random;
use crate::domain::Exercises;

const VARIABLES: i32 = 60;
/// Four a variable, which is a little below where random formulas turn unsatisfiable.
const CLAUSES: usize = 240;

pub(super) fn all() -> Exercises {
    Exercises { satisfiable: vec![planted(1), planted(2)], unsatisfiable: vec![pigeonhole(5), pigeonhole(6)] }
}

/// Every clause holds if just the even variables are true.
fn planted(seed: u64) -> String {
    let rng = &mut Random::seed_from_u64(seed);
    let mut clauses = Vec::new();
    while clauses.len() < CLAUSES {
        let variables = (1..=VARIABLES).choose_multiple(rng, 3);
        let clause: Vec<i32> = variables.into_iter().map(|variable| randomly_signed(variable, rng)).collect();
        if clause.iter().any(|literal| (*literal > 0) == (literal % 2 == 0)) {
            clauses.push(clause);
        }
    }
    Formula::new(clauses).dimacs()
}

/// One pigeon more than there are holes, and no two in one hole.
fn pigeonhole(holes: i32) -> String {
    let sits = |pigeon: i32, hole: i32| pigeon * holes + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| sits(pigeon, hole)).collect());
        for other in 0..pigeon {
            clauses.extend((0..holes).map(|hole| vec![-sits(pigeon, hole), -sits(other, hole)]));
        }
    }
    Formula::new(clauses).dimacs()
}
