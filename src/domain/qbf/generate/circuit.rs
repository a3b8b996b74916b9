//! Circuits over quantified inputs. Their gates give blocked clauses and pure literals, which solvers look for.

use std::ops::RangeInclusive;

use rand::prelude::*;

use super::alternating;
use crate::domain::Knobs;
use crate::domain::qbf::prenex::{Prenex, Quantifier};
use crate::domain::sat::Literal;
use crate::domain::sat::generate::{Builder, literals};

/// Our evaluation decides most circuits with up to about this many inputs.
const MOST_INPUTS: usize = 28;
/// The clauses over the gates that make the formula ask something, and their lengths.
const CONSTRAINTS: RangeInclusive<usize> = 1..=8;
const CONSTRAINT_LENGTHS: RangeInclusive<usize> = 1..=4;

pub(super) fn circuit(knobs: &mut Knobs) -> Prenex {
    let mut blocks = alternating(knobs.whole("blocks", 2..=7));
    let width = knobs.size("width", 2..=(MOST_INPUTS / blocks.len()).max(2));
    let gates = knobs.size("gates", 4..=60);
    let rng = &mut knobs.rng;
    // The position of each variable's block, at its index.
    let mut positions = vec![0];
    for position in 0..blocks.len() {
        positions.extend(std::iter::repeat_n(position, width));
    }
    let inputs = positions.len() - 1;
    let mut builder = Builder::with_variables(inputs);
    // A gate is quantified innermost, or else as far out as its operands allow.
    let are_gates_innermost = rng.random();
    for _ in 0..gates {
        let operands = literals(1, builder.last_variable(), rng.random_range(2..=3), rng);
        match (rng.random_range(0..3), &operands[..]) {
            (0, &[condition, then, otherwise]) => builder.if_then_else(condition, then, otherwise),
            (1, _) => builder.xor(&operands),
            _ => builder.and(&operands),
        };
        let deepest = operands.iter().map(|operand| positions[operand.unsigned_abs() as usize]).max().unwrap_or(0);
        let outermost = deepest + usize::from(blocks[deepest].quantifier == Quantifier::ForAll);
        positions.push(if are_gates_innermost { blocks.len() - 1 } else { outermost });
    }
    for _ in 0..rng.random_range(CONSTRAINTS) {
        let length = rng.random_range(CONSTRAINT_LENGTHS);
        builder.add(literals(inputs as Literal + 1, builder.last_variable(), length, rng));
    }
    for (variable, &position) in positions.iter().enumerate().skip(1) {
        blocks[position].variables.push(variable as u32);
    }
    Prenex::new(blocks, builder.finish())
}
