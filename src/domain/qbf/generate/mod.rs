//! The QDIMACS families, and the mix of them that a hunt uses. All that they write keeps to the standard.

mod circuit;
mod crafted;
mod random;

use rand::prelude::*;

use super::prenex::{Block, Prenex, Quantifier};
use super::{Qbf, evaluate, mutate, qdimacs};
use crate::Random;
use crate::domain::sat::{self, Literal, randomly_signed};
use crate::domain::{Family, Generator, Knob, Knobs, Maker};
use crate::model::Draft;

const BLOCKS: Knob = Knob::new("blocks", 1.0, 100.0);
const WIDTH: Knob = Knob::new("width", 1.0, 1e4);
const RATIO: Knob = Knob::new("ratio", 0.0, 50.0);

/// [`Qbf::draft`] expects `corner` to be the last.
pub(super) static FAMILIES: [Family; 6] = [
    Family {
        name: "random",
        about: "random clauses over alternating blocks, each with existential and universal literals",
        knobs: &[BLOCKS, WIDTH, RATIO],
        maker: Maker::Random(|knobs| written(&random::random(knobs))),
    },
    Family {
        name: "planted",
        about: "random clauses built around a hidden strategy, so always true",
        knobs: &[BLOCKS, WIDTH, RATIO],
        maker: Maker::Random(|knobs| written(&random::planted(knobs))),
    },
    Family {
        name: "parts",
        about: "small formulas that share a prefix and few clauses, so that many variables are independent",
        knobs: &[BLOCKS, Knob::new("parts", 1.0, 1e3), Knob::new("links", 0.0, 1e4)],
        maker: Maker::Random(|knobs| written(&random::parts(knobs))),
    },
    Family {
        name: "circuit",
        about: "a Tseitin-encoded random circuit over quantified inputs",
        knobs: &[BLOCKS, WIDTH, Knob::new("gates", 1.0, 1e6)],
        maker: Maker::Random(|knobs| written(&circuit::circuit(knobs))),
    },
    Family {
        name: "crafted",
        about: "the equality, parity and KBKF formulas, which are hard for clause learning; false unless faults are put in",
        knobs: &[Knob::new("size", 2.0, 1e3), Knob::new("faults", 0.0, 1e3)],
        maker: Maker::Random(|knobs| written(&crafted::crafted(knobs))),
    },
    Family {
        name: "corner",
        about: "tiny formulas: free and unused variables, repeated literals, tautologies, universal clauses",
        knobs: &[BLOCKS, Knob::new("vars", 0.0, 1e4), Knob::new("clauses", 0.0, 1e5)],
        maker: Maker::Random(|knobs| written(&corner(knobs))),
    },
];

/// No prefix, nothing but a tautology, a universal clause, a universal tautology, a free variable, and both orders of
/// two quantifiers.
const DEGENERATE: [&str; 7] = [
    "p cnf 1 1\n1 0\n",
    "p cnf 1 1\ne 1 0\n1 -1 0\n",
    "p cnf 2 2\na 1 0\ne 2 0\n1 0\n2 0\n",
    "p cnf 2 2\na 1 0\ne 2 0\n1 -1 0\n2 0\n",
    "p cnf 3 3\na 2 0\ne 3 0\n1 -2 0\n-1 2 0\n3 0\n",
    "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n",
    "p cnf 3 3\ne 1 0\na 2 0\ne 3 0\n1 -2 0\n-1 2 0\n3 0\n",
];

/// Higher than for SAT, since a prefix multiplies the corner cases, and they cost next to nothing.
const CORNER_SHARE: f64 = 0.3;
/// Fewer than usual, since a wrong assignment depends more on the formula than on the configuration.
const RUNS_PER_INSTANCE: usize = 6;
/// This share is as small as its family allows.
const SMALLEST_SHARE: f64 = 0.15;
/// A generated formula gets this share of the evaluation's usual steps, so that the judge can also decide what is
/// left of it under an assignment.
const STEP_SHARE: f64 = 0.1;
/// A formula needs search if the evaluation chooses a value this often. Without search, most options do nothing.
const SEARCH_DECISIONS: f64 = 60.0;
/// After this many draws, the formula that fits best is taken.
const MAX_DRAWS: usize = 6;
/// The share of `corner` formulas in which the first block, if existential, is left free.
const FREE_SHARE: f64 = 0.4;

impl Generator for Qbf {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let [sized @ .., corner] = &FAMILIES;
        if !rng.random_bool(CORNER_SHARE) {
            let family = sized.choose(rng)?;
            let scale = if rng.random_bool(SMALLEST_SHARE) { 0.0 } else { scale };
            if let Some(draft) = best_fit(family, rng, scale) {
                return Some((family.name, draft));
            }
        }
        Some((corner.name, corner.draw(rng, scale)))
    }

    fn degenerate(&self) -> &'static [&'static str] {
        &DEGENERATE
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        scrambled(&qdimacs::parse(text)?, rng).draft()
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        mutate::mutant(text, donor, rng)
    }
}

/// Draws formulas until one needs search and has a truth value that is chosen by chance. `None` if our evaluation
/// decides none of them.
fn best_fit(family: &Family, rng: &mut Random, scale: f64) -> Option<Draft> {
    let wanted_truth: bool = rng.random();
    let steps = (evaluate::DEFAULT_STEPS as f64 * STEP_SHARE) as u64;
    let mut best: Option<((u8, u64), Draft)> = None;
    for _ in 0..MAX_DRAWS {
        let draft = family.draw(rng, scale);
        let (Some(truth), decisions) = evaluate::with_cost(&qdimacs::parse(&draft.text)?, steps) else { continue };
        let needs_search = decisions as f64 >= SEARCH_DECISIONS * scale;
        if truth == wanted_truth && needs_search {
            return Some(draft);
        }
        let fit = (u8::from(truth == wanted_truth) + u8::from(needs_search), decisions);
        if best.as_ref().is_none_or(|(best, _)| fit > *best) {
            best = Some((fit, draft));
        }
    }
    best.map(|(_, draft)| draft)
}

fn written(formula: &Prenex) -> Draft {
    formula.standard_or_constant().qdimacs().into()
}

/// The same problem with other names, signs and orders.
fn scrambled(formula: &Prenex, rng: &mut Random) -> Prenex {
    let formula = formula.without_gaps();
    let variables = formula.matrix().variables;
    let mut names: Vec<Literal> = (1..=variables as Literal).map(|name| randomly_signed(name, rng)).collect();
    names.shuffle(rng);
    let renamed = formula.renamed(variables, |variable| names[variable as usize - 1]);
    renamed.with_clauses(renamed.matrix().shuffled(rng).clauses)
}

/// So many empty blocks that alternate, of which the last is existential.
fn alternating(count: usize) -> Vec<Block> {
    let quantifier =
        |inner_blocks: usize| if inner_blocks.is_multiple_of(2) { Quantifier::Exists } else { Quantifier::ForAll };
    (0..count).rev().map(|inner_blocks| Block { quantifier: quantifier(inner_blocks), variables: Vec::new() }).collect()
}

/// A `corner` formula of the SAT domain, with each variable in some block.
fn corner(knobs: &mut Knobs) -> Prenex {
    let mut blocks = alternating(knobs.whole("blocks", 1..=5));
    let mut matrix = sat::generate::corner(knobs);
    matrix.clauses.retain(|clause| !clause.is_empty());
    let rng = &mut knobs.rng;
    for variable in 1..=matrix.variables {
        blocks.choose_mut(rng).expect("there are blocks").variables.push(variable);
    }
    if blocks[0].quantifier == Quantifier::Exists && rng.random_bool(FREE_SHARE) {
        let bound = rng.random_range(0..=blocks[0].variables.len());
        blocks[0].variables.truncate(bound);
    }
    Prenex::new(blocks, matrix)
}
