//! Reduces a quantified formula. Every candidate is written as the standard allows it, so a variable leaves the
//! prefix with its last literal, and blocks that meet are joined.

use super::prenex::{Block, Prenex, Quantifier};
use super::{Qbf, qdimacs};
use crate::domain::Reducer;
use crate::domain::sat::{self, Formula, Literal};
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, with_most_edits};

/// They repeat until a round changes nothing.
const PASSES: [fn(&Prenex, &mut dyn Oracle) -> Prenex; 5] =
    [shorten_matrix, set_variables, join_blocks, make_existential, close_gaps];

impl Reducer for Qbf {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let Some(mut formula) = qdimacs::parse(text).and_then(|formula| formula.standard()) else { return };
        loop {
            let before = formula.clone();
            for pass in PASSES {
                // A pass gives what the oracle has accepted, and that has a standard form.
                formula = pass(&formula, oracle).standard().unwrap_or(formula);
            }
            if formula == before || oracle.is_spent() {
                return;
            }
        }
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let formula = qdimacs::parse(text).unwrap_or_default();
        let shorter = each_without_one(formula.matrix().clauses.clone());
        Box::new(shorter.filter_map(move |clauses| formula.with_clauses(clauses).draft()))
    }
}

/// Removes clauses, then all literals of a variable, then single literals.
fn shorten_matrix(formula: &Prenex, oracle: &mut dyn Oracle) -> Prenex {
    let with_matrix = |matrix: &Formula| formula.with_clauses(matrix.clauses.clone());
    with_matrix(&sat::reduce::shorten(formula.matrix().clone(), &|matrix, _| with_matrix(matrix).draft(), oracle))
}

/// Makes variables true, and then others false.
fn set_variables(formula: &Prenex, oracle: &mut dyn Oracle) -> Prenex {
    let mut formula = formula.clone();
    for sign in [1, -1] {
        let variables = formula.matrix().used_variables();
        let literals: Vec<Literal> = variables.iter().map(|&variable| sign * variable as Literal).collect();
        formula = with_most_edits(&literals, |chosen| formula.given(chosen), Prenex::draft, oracle);
    }
    formula
}

/// Moves the variables of a block to the block two further out, which saves an alternation or two.
fn join_blocks(formula: &Prenex, oracle: &mut dyn Oracle) -> Prenex {
    let mut formula = formula.clone();
    for inner in (2..formula.prefix().len()).rev() {
        let mut blocks = formula.prefix().to_vec();
        // An earlier step may have shortened the prefix by two.
        let Some(block) = blocks.get_mut(inner) else { continue };
        let moved = std::mem::take(&mut block.variables);
        blocks[inner - 2].variables.extend(moved);
        formula = if_accepted(formula.with_prefix(blocks), oracle).unwrap_or(formula);
        if oracle.is_spent() {
            break;
        }
    }
    formula
}

/// Moves universal variables into the existential block that follows theirs.
fn make_existential(formula: &Prenex, oracle: &mut dyn Oracle) -> Prenex {
    let universal_blocks = formula.prefix().iter().filter(|block| block.quantifier == Quantifier::ForAll);
    let mut universal: Vec<u32> = universal_blocks.flat_map(|block| block.variables.clone()).collect();
    universal.sort_unstable();
    let with_moved = |moved: &[u32]| {
        let mut blocks = Vec::new();
        for block in formula.prefix() {
            let (leaving, staying) = block.variables.iter().partition(|variable| moved.binary_search(variable).is_ok());
            blocks.push(Block { quantifier: block.quantifier, variables: staying });
            blocks.push(Block { quantifier: Quantifier::Exists, variables: leaving });
        }
        formula.with_prefix(blocks)
    };
    with_most_edits(&universal, with_moved, Prenex::draft, oracle)
}

fn close_gaps(formula: &Prenex, oracle: &mut dyn Oracle) -> Prenex {
    let renumbered = formula.without_gaps();
    if renumbered == *formula {
        return renumbered;
    }
    if_accepted(renumbered, oracle).unwrap_or_else(|| formula.clone())
}

/// The candidate in its standard form, if it still fails.
fn if_accepted(candidate: Prenex, oracle: &mut dyn Oracle) -> Option<Prenex> {
    let candidate = candidate.standard()?;
    oracle.accepts(candidate.qdimacs().into()).then_some(candidate)
}
