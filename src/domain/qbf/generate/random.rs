//! Random clauses over a prefix. Each clause has a fixed number of literals of each quantifier, as Chen and Interian
//! (2005) propose, since clauses with fewer than two existential literals make nearly every formula false.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use rand::prelude::*;

use super::alternating;
use crate::Random;
use crate::domain::qbf::prenex::{Block, Prenex, Quantifier};
use crate::domain::sat::{Formula, Literal, is_tautology, randomly_signed};
use crate::domain::{Knobs, pick};

const USUAL_BLOCKS: RangeInclusive<usize> = 2..=7;
/// Our evaluation decides most formulas with up to about this many variables.
const MOST_VARIABLES: usize = 70;
/// A universal block is this much narrower than an existential one, since each of its variables doubles the search.
const UNIVERSAL_NARROWING: usize = 2;
const EXISTENTIAL_LITERALS: [usize; 6] = [2, 3, 3, 3, 3, 4];
const UNIVERSAL_LITERALS: [usize; 5] = [0, 1, 1, 2, 2];
/// Clauses for each existential variable. Within this range, formulas turn from true to false.
const USUAL_RATIOS: RangeInclusive<f64> = 2.5..=6.5;
/// A planted formula stays true, so it can have more.
const PLANTED_RATIOS: RangeInclusive<f64> = 4.0..=10.0;
/// Each part of `parts` must be true for the whole to be, so it has fewer.
const PART_RATIOS: RangeInclusive<f64> = 1.5..=4.5;
const PART_WIDTHS: RangeInclusive<usize> = 2..=4;
/// The share of the existential variables whose hidden strategy is to copy a universal one. The others are constant.
const COPYING_SHARE: f64 = 0.6;

/// The variables of a prefix, by their quantifier.
#[derive(Default)]
struct Variables {
    existential: Vec<u32>,
    universal: Vec<u32>,
}

impl Variables {
    /// Adds new variables to each block, numbered after `last`.
    fn add_to(blocks: &mut [Block], width: usize, last: &mut u32, rng: &mut Random) -> Variables {
        let mut added = Variables::default();
        for block in blocks {
            let (most, list) = match block.quantifier {
                Quantifier::Exists => (width, &mut added.existential),
                Quantifier::ForAll => (width.div_ceil(UNIVERSAL_NARROWING), &mut added.universal),
            };
            for _ in 0..rng.random_range(most.div_ceil(2)..=most) {
                *last += 1;
                block.variables.push(*last);
                list.push(*last);
            }
        }
        added
    }

    fn clause(&self, rng: &mut Random) -> Vec<Literal> {
        let mut clause = Vec::new();
        for (variables, lengths) in
            [(&self.universal, &UNIVERSAL_LITERALS[..]), (&self.existential, &EXISTENTIAL_LITERALS)]
        {
            let length = pick(lengths, rng);
            for &variable in variables.choose_multiple(rng, length) {
                clause.push(randomly_signed(variable as Literal, rng));
            }
        }
        clause
    }

    fn clause_count(&self, ratio: f64) -> usize {
        (self.existential.len() as f64 * ratio).ceil() as usize
    }
}

/// The prefix of `random` and `planted`.
fn prefix(knobs: &mut Knobs) -> (Vec<Block>, Variables) {
    let mut blocks = alternating(knobs.whole("blocks", USUAL_BLOCKS));
    let width = knobs.size("width", 3..=(2 * MOST_VARIABLES / blocks.len()).max(3));
    let variables = Variables::add_to(&mut blocks, width, &mut 0, &mut knobs.rng);
    (blocks, variables)
}

pub(super) fn random(knobs: &mut Knobs) -> Prenex {
    let (blocks, variables) = prefix(knobs);
    let count = variables.clause_count(knobs.real("ratio", USUAL_RATIOS));
    let clauses = (0..count).map(|_| variables.clause(&mut knobs.rng)).collect();
    Prenex::new(blocks, Formula::new(clauses))
}

/// What the hidden strategy does with an existential variable.
#[derive(Clone, Copy)]
enum Choice {
    Constant(bool),
    /// The value of this universal literal, which is further out.
    Copy(Literal),
}

pub(super) fn planted(knobs: &mut Knobs) -> Prenex {
    let (blocks, variables) = prefix(knobs);
    let count = variables.clause_count(knobs.real("ratio", PLANTED_RATIOS));
    let rng = &mut knobs.rng;
    let mut strategy = HashMap::new();
    let mut outer_universal: Vec<u32> = Vec::new();
    for block in &blocks {
        if block.quantifier == Quantifier::ForAll {
            outer_universal.extend(&block.variables);
            continue;
        }
        for &variable in &block.variables {
            // One variable is constant in any case, so that there are clauses which the strategy satisfies.
            let choice = match outer_universal.choose(rng) {
                Some(&copied) if !strategy.is_empty() && rng.random_bool(COPYING_SHARE) => {
                    Choice::Copy(randomly_signed(copied as Literal, rng))
                }
                _ => Choice::Constant(rng.random()),
            };
            strategy.insert(variable, choice);
        }
    }
    let mut clauses = Vec::new();
    while clauses.len() < count {
        let clause = variables.clause(rng);
        if always_holds(&clause, &strategy) {
            clauses.push(clause);
        }
    }
    Prenex::new(blocks, Formula::new(clauses))
}

/// Whether the strategy satisfies the clause under all values of the universal variables.
fn always_holds(clause: &[Literal], strategy: &HashMap<u32, Choice>) -> bool {
    let mut universal = Vec::new();
    for &literal in clause {
        match strategy.get(&literal.unsigned_abs()) {
            Some(&Choice::Constant(value)) if value == (literal > 0) => return true,
            Some(Choice::Constant(_)) => {}
            Some(Choice::Copy(copied)) => universal.push(copied * literal.signum()),
            None => universal.push(literal),
        }
    }
    is_tautology(&universal)
}

pub(super) fn parts(knobs: &mut Knobs) -> Prenex {
    let mut blocks = alternating(knobs.whole("blocks", USUAL_BLOCKS));
    let parts = knobs.size("parts", 2..=6);
    let links = knobs.whole("links", 0..=parts);
    let rng = &mut knobs.rng;
    let mut all = Variables::default();
    let mut last = 0;
    let mut clauses = Vec::new();
    for _ in 0..parts {
        let part = Variables::add_to(&mut blocks, rng.random_range(PART_WIDTHS), &mut last, rng);
        for _ in 0..part.clause_count(rng.random_range(PART_RATIOS)) {
            clauses.push(part.clause(rng));
        }
        all.existential.extend(part.existential);
        all.universal.extend(part.universal);
    }
    for _ in 0..links {
        clauses.push(all.clause(rng));
    }
    clauses.shuffle(rng);
    Prenex::new(blocks, Formula::new(clauses))
}
