//! False formulas from proof complexity. Small as they are, they take a solver that learns clauses many conflicts.

use rand::prelude::*;

use super::scrambled;
use crate::domain::Knobs;
use crate::domain::qbf::prenex::{Block, Prenex, Quantifier};
use crate::domain::sat::generate::Builder;
use crate::domain::sat::{Formula, Literal};

pub(super) fn crafted(knobs: &mut Knobs) -> Prenex {
    let size = knobs.size("size", 2..=9) as Literal;
    let faults = knobs.whole("faults", 0..=2);
    let rng = &mut knobs.rng;
    let formula = [equality, parity, kbkf].choose(rng).expect("there are three")(size);
    let mut clauses = formula.matrix().clauses.clone();
    for _ in 0..faults {
        if let Some(literal) = clauses.choose_mut(rng).and_then(|clause| clause.choose_mut(rng)) {
            *literal = -*literal;
        }
    }
    scrambled(&formula.with_clauses(clauses), rng)
}

fn block(quantifier: Quantifier, variables: impl IntoIterator<Item = Literal>) -> Block {
    Block { quantifier, variables: variables.into_iter().map(Literal::unsigned_abs).collect() }
}

/// Some bits differ from all choices of as many bits: a mark may only be false where its two bits differ, and one must be.
fn equality(size: Literal) -> Prenex {
    let mut clauses = Vec::new();
    for own in 1..=size {
        let other = size + own;
        let mark = 2 * size + own;
        clauses.push(vec![own, other, mark]);
        clauses.push(vec![-own, -other, mark]);
    }
    let marks = 2 * size + 1..=3 * size;
    clauses.push(marks.clone().map(|mark| -mark).collect());
    let blocks = [
        block(Quantifier::Exists, 1..=size),
        block(Quantifier::ForAll, size + 1..=2 * size),
        block(Quantifier::Exists, marks),
    ];
    Prenex::new(blocks, Formula::new(clauses))
}

/// The parity of some bits differs from both values of one more.
fn parity(size: Literal) -> Prenex {
    let guess = size + 1;
    let mut builder = Builder::with_variables(guess as usize);
    let mut sum = 1;
    for bit in 2..=size {
        sum = builder.xor(&[sum, bit]);
    }
    builder.require_odd(&[sum, guess]);
    let blocks = [
        block(Quantifier::Exists, 1..=size),
        block(Quantifier::ForAll, [guess]),
        block(Quantifier::Exists, guess + 1..=sum),
    ];
    Prenex::new(blocks, builder.finish())
}

/// The formulas of Kleine Büning, Karpinski and Flögel. In each round one of two variables must be false, and the
/// universal player's reply forces the same on the next round. The last round has no way out.
fn kbkf(size: Literal) -> Prenex {
    let round = |number: Literal| [3 * number + 1, 3 * number + 2, 3 * number + 3];
    let marks = 3 * size + 1..=4 * size;
    let mut blocks = Vec::new();
    let mut clauses = vec![vec![-1, -2]];
    for (number, mark) in (0..size).zip(marks.clone()) {
        let [left, right, reply] = round(number);
        blocks.push(block(Quantifier::Exists, [left, right]));
        blocks.push(block(Quantifier::ForAll, [reply]));
        let next: Vec<Literal> =
            if number + 1 < size { round(number + 1)[..2].into() } else { marks.clone().collect() };
        for start in [[left, reply], [right, -reply]] {
            clauses.push(start.into_iter().chain(next.iter().map(|variable| -variable)).collect());
        }
        clauses.push(vec![reply, mark]);
        clauses.push(vec![-reply, mark]);
    }
    blocks.push(block(Quantifier::Exists, marks));
    Prenex::new(blocks, Formula::new(clauses))
}
