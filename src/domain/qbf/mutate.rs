//! Varies a user's formula: its clauses as in `sat`, and its prefix.

use rand::prelude::*;

use super::prenex::{Block, Prenex};
use super::qdimacs;
use crate::Random;
use crate::domain::sat;
use crate::model::Draft;

/// The share of mutants in which the prefix changes.
const PREFIX_SHARE: f64 = 0.5;
/// The share of those in which a variable gets a new block of its own. In the others it moves to one that is there.
const NEW_BLOCK_SHARE: f64 = 0.3;

pub(super) fn mutant(text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let original = qdimacs::parse(text)?;
    let matrix = sat::mutate::mutant(original.matrix(), qdimacs::parse(donor)?.matrix(), rng)?;
    let mut formula = original.with_clauses(matrix.clauses);
    if rng.random_bool(PREFIX_SHARE) {
        formula = with_a_variable_moved(&formula, rng)?;
    }
    formula.draft()
}

fn with_a_variable_moved(formula: &Prenex, rng: &mut Random) -> Option<Prenex> {
    let mut blocks = formula.closed_prefix();
    let source = &mut blocks.choose_mut(rng)?.variables;
    let variable = source.remove(rng.random_range(0..source.len()));
    let at = rng.random_range(0..blocks.len());
    if rng.random_bool(NEW_BLOCK_SHARE) {
        // It splits a block, which adds two alternations.
        let quantifier = blocks[at].quantifier;
        let split = rng.random_range(0..=blocks[at].variables.len());
        let inner = Block { quantifier, variables: blocks[at].variables.split_off(split) };
        blocks.splice(at + 1..at + 1, [Block { quantifier: quantifier.other(), variables: vec![variable] }, inner]);
    } else {
        blocks[at].variables.push(variable);
    }
    Some(formula.with_prefix(blocks))
}
