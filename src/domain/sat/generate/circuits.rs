//! Tseitin-encoded circuits and miters.

use rand::prelude::*;

use super::builder::{literals, signed};
use crate::Random;
use crate::domain::Knobs;
use crate::domain::sat::{Formula, Literal};

#[derive(Clone, Copy)]
enum Operator {
    And,
    Xor,
    Choose,
}

/// Its operands are signed numbers of earlier nodes, of which the inputs are the first.
#[derive(Clone)]
struct Gate(Operator, [Literal; 3]);

fn gates(inputs: usize, count: usize, rng: &mut Random) -> Vec<Gate> {
    let (xors, reach) = (rng.random_range(0.1..0.6), rng.random_range(inputs..=inputs * 4) as Literal);
    let gate = |nodes: Literal| {
        let operator = if rng.random_bool(xors) {
            Operator::Xor
        } else {
            [Operator::And, Operator::And, Operator::Choose][rng.random_range(0..3)]
        };
        let operands = literals((nodes - reach).max(0) + 1, nodes, 3, rng);
        Gate(operator, [0, 1, 2].map(|at| operands[at % operands.len()]))
    };
    (inputs as Literal..(inputs + count) as Literal).map(gate).collect()
}

/// Returns the literal of each node. `by_ands` spells every gate out in AND gates.
fn encode(formula: &mut Formula, inputs: usize, gates: &[Gate], by_ands: bool) -> Vec<Literal> {
    let mut nodes: Vec<Literal> = (1..=inputs as Literal).collect();
    for Gate(operator, operands) in gates {
        let [a, b, c] = operands.map(|operand| operand.signum() * nodes[operand.unsigned_abs() as usize - 1]);
        let mut either = |one: [Literal; 2], other: [Literal; 2]| {
            let halves = [-formula.and(&one), -formula.and(&other)];
            -formula.and(&halves)
        };
        nodes.push(match (operator, by_ands) {
            (Operator::Xor, true) => either([a, -b], [-a, b]),
            (Operator::Choose, true) => either([a, b], [-a, c]),
            (Operator::And, _) => formula.and(&[a, b]),
            (Operator::Xor, false) => formula.xor(&[a, b]),
            (Operator::Choose, false) => formula.choose(a, b, c),
        });
    }
    nodes
}

pub(super) fn circuit(knobs: &mut Knobs) -> Formula {
    let inputs = knobs.size("inputs", 4..=40);
    let count = knobs.size("gates", 6..=500);
    let rng = &mut knobs.rng;
    let mut formula = Formula::with_variables(inputs);
    let nodes = encode(&mut formula, inputs, &gates(inputs, count, rng), rng.random_bool(0.2));
    let outputs = &nodes[inputs + count / 2..];
    for _ in 0..rng.random_range(inputs..=inputs * 3) {
        let length = rng.random_range(2..=3);
        let chosen: Vec<Literal> = outputs.choose_multiple(rng, length).copied().collect();
        formula.clauses.push(chosen.into_iter().map(|output| signed(output, rng)).collect());
    }
    formula
}

pub(super) fn miter(knobs: &mut Knobs) -> Formula {
    let inputs = knobs.size("inputs", 3..=16);
    let count = knobs.size("gates", 3..=120);
    let faults = knobs.whole("faults", 0..=1);
    let rng = &mut knobs.rng;
    let original = gates(inputs, count, rng);
    let mut copy = original.clone();
    for _ in 0..faults {
        copy[rng.random_range(0..count)].1[0] *= -1;
    }
    let mut formula = Formula::with_variables(inputs);
    let (left, right) =
        (encode(&mut formula, inputs, &original, false), encode(&mut formula, inputs, &copy, rng.random_bool(0.7)));
    let differences = left
        .iter()
        .zip(&right)
        .rev()
        .take(rng.random_range(1..=count.min(6)))
        .map(|(&a, &b)| formula.xor(&[a, b]))
        .collect();
    formula.clauses.push(differences);
    formula
}
