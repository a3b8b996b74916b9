//! Tseitin-encoded circuits and miters.

use std::ops::Range;

use rand::prelude::*;

use super::builder::{Builder, literals};
use crate::Random;
use crate::domain::sat::formula::randomly_signed;
use crate::domain::sat::{Formula, Literal};
use crate::domain::{Knobs, pick};

/// The share of XOR gates differs from circuit to circuit, since they make it hard.
const XOR_SHARES: Range<f64> = 0.1..0.6;
/// The gates that are no XOR.
const OTHER_OPERATORS: [Operator; 3] = [Operator::And, Operator::And, Operator::IfThenElse];
/// A gate takes its operands from the latest nodes, at most this many for each input, so that the circuit is deep.
const MAX_REACH_PER_INPUT: usize = 4;
/// A circuit gets from one to this many clauses over its outputs for each input, so that both answers occur.
const MAX_CONSTRAINTS_PER_INPUT: usize = 3;
/// The share of circuits that are spelt out in AND gates.
const CIRCUIT_BY_ANDS: f64 = 0.2;
/// The same for the second half of a miter, which is harder if its halves do not look alike.
const MITER_BY_ANDS: f64 = 0.7;
/// A miter compares up to this many of the last gates.
const MAX_COMPARED_GATES: usize = 6;

#[derive(Clone, Copy)]
enum Operator {
    And,
    Xor,
    IfThenElse,
}

#[derive(Clone)]
struct Gate {
    operator: Operator,
    /// Signed numbers of earlier nodes. The inputs are the first nodes, and the gates follow.
    operands: [Literal; 3],
}

pub(super) fn circuit(knobs: &mut Knobs) -> Formula {
    let inputs = knobs.size("inputs", 4..=40);
    let count = knobs.size("gates", 6..=500);
    let rng = &mut knobs.rng;
    let gates = random_gates(inputs, count, rng);
    let mut builder = Builder::with_variables(inputs);
    let nodes = encode(&mut builder, inputs, &gates, rng.random_bool(CIRCUIT_BY_ANDS));
    let outputs = &nodes[inputs + count / 2..];
    for _ in 0..rng.random_range(inputs..=inputs * MAX_CONSTRAINTS_PER_INPUT) {
        let length = rng.random_range(2..=3);
        let mut clause: Vec<Literal> = outputs.choose_multiple(rng, length).copied().collect();
        for output in &mut clause {
            *output = randomly_signed(*output, rng);
        }
        builder.add(clause);
    }
    builder.finish()
}

pub(super) fn miter(knobs: &mut Knobs) -> Formula {
    let inputs = knobs.size("inputs", 3..=16);
    let count = knobs.size("gates", 3..=120);
    let faults = knobs.whole("faults", 0..=1);
    let rng = &mut knobs.rng;
    let original = random_gates(inputs, count, rng);
    let mut copy = original.clone();
    for _ in 0..faults {
        copy[rng.random_range(0..count)].operands[0] *= -1;
    }
    let mut builder = Builder::with_variables(inputs);
    let left = encode(&mut builder, inputs, &original, false);
    let right = encode(&mut builder, inputs, &copy, rng.random_bool(MITER_BY_ANDS));
    let compared = rng.random_range(1..=count.min(MAX_COMPARED_GATES));
    let mut differences = Vec::new();
    for (&left, &right) in left.iter().zip(&right).rev().take(compared) {
        differences.push(builder.xor(&[left, right]));
    }
    builder.add(differences);
    builder.finish()
}

fn random_gates(inputs: usize, count: usize, rng: &mut Random) -> Vec<Gate> {
    let xor_share = rng.random_range(XOR_SHARES);
    let reach = rng.random_range(inputs..=inputs * MAX_REACH_PER_INPUT) as Literal;
    let mut gates = Vec::new();
    for nodes in inputs as Literal..(inputs + count) as Literal {
        let operator = if rng.random_bool(xor_share) { Operator::Xor } else { pick(&OTHER_OPERATORS, rng) };
        let drawn = literals((nodes - reach).max(0) + 1, nodes, 3, rng);
        // With only two nodes to draw from, one is used twice.
        gates.push(Gate { operator, operands: std::array::from_fn(|at| drawn[at % drawn.len()]) });
    }
    gates
}

/// Returns the literal of each node. `by_ands` spells every gate out in AND gates.
fn encode(builder: &mut Builder, inputs: usize, gates: &[Gate], by_ands: bool) -> Vec<Literal> {
    let mut nodes: Vec<Literal> = (1..=inputs as Literal).collect();
    for gate in gates {
        let [a, b, c] = gate.operands.map(|operand| operand.signum() * nodes[operand.unsigned_abs() as usize - 1]);
        let output = match gate.operator {
            Operator::And => builder.and(&[a, b]),
            Operator::Xor if by_ands => builder.or_of_ands([a, -b], [-a, b]),
            Operator::Xor => builder.xor(&[a, b]),
            Operator::IfThenElse if by_ands => builder.or_of_ands([a, b], [-a, c]),
            Operator::IfThenElse => builder.if_then_else(a, b, c),
        };
        nodes.push(output);
    }
    nodes
}
