//! Formulas for counters: with projections, in independent parts, and with counts past 2^32, 2^53 and 2^64.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use num_bigint::BigUint;
use rand::prelude::*;

use super::format::{self, ProjectionStyle};
use super::judge::Knowledge;
use super::{Count, exact, mutate, weighted};
use crate::Random;
use crate::domain::sat::generate::{Builder, literals};
use crate::domain::sat::{self, Formula, Literal, Weights};
use crate::domain::{Family, Generator, Knob, Knobs, Maker, pick};
use crate::model::Draft;

pub(super) static FAMILIES: [Family; 4] = [
    Family {
        name: "projected",
        about: "a small random formula with many models and a random projection",
        knobs: &[Knob::new("vars", 1.0, 1e5), Knob::new("ratio", 0.0, 100.0)],
        maker: Maker::Random(projected),
    },
    Family {
        name: "components",
        about: "independent small parts, whose counts multiply",
        knobs: &[Knob::new("parts", 1.0, 1e4), Knob::new("vars", 1.0, 16.0)],
        maker: Maker::Random(components),
    },
    Family {
        name: "free",
        about: "a small formula among variables that occur in no clause",
        knobs: &[Knob::new("vars", 0.0, 16.0), Knob::new("free", 0.0, 1e6)],
        maker: Maker::Random(free),
    },
    Family {
        name: "defined",
        about: "gates over free inputs, with one model for each value of the inputs",
        knobs: &[Knob::new("inputs", 3.0, 1e5), Knob::new("gates", 0.0, 1e6)],
        maker: Maker::Random(defined),
    },
];

/// Its weights are left to [`Count::adopt`], which knows the kinds that the counter takes.
static WEIGHTED: Family = Family {
    name: "weighted",
    about: "a small random formula with weights, and perhaps a projection, for a counter that takes them",
    knobs: &[Knob::new("vars", 1.0, 1e5), Knob::new("ratio", 0.0, 100.0)],
    maker: Maker::Random(|knobs| draft(&Formula { weights: Some(Weights::new()), ..with_many_models(knobs) }, None)),
};

/// Few, since a wrong count depends more on the formula than on the configuration.
const RUNS_PER_INSTANCE: usize = 3;
/// The share of a hunt's formulas that come from the families above. The rest come from those of `sat`.
const OWN_FAMILY_SHARE: f64 = 0.55;
/// Counting is much harder than solving, so the families of `sat` are scaled down by this factor.
const SAT_FAMILY_SCALE: f64 = 0.08;
/// The share of formulas with no projection and no known count that get a projection.
const ADDED_PROJECTION_SHARE: f64 = 0.6;
/// The same for `components` and `defined`, which need their projection to work out their count.
const BUILT_IN_PROJECTION_SHARE: f64 = 0.4;
/// The share of formulas that get weights, if the counter takes them.
const WEIGHTED_SHARE: f64 = 0.5;
/// The share of formulas that get a repeated literal, a tautology or a repeated clause.
const REDUNDANCY_SHARE: f64 = 0.25;

/// The shares of the variables that a projection may show.
const SHOWN_SHARES: Range<f64> = 0.1..1.0;
/// Those of `projected` and `weighted`. The clauses for each variable leave many models.
const USUAL_VARIABLES: RangeInclusive<usize> = 1..=22;
const USUAL_RATIOS: RangeInclusive<f64> = 0.3..=2.2;
const CLAUSE_LENGTHS: [usize; 8] = [1, 2, 2, 3, 3, 3, 3, 4];
/// Clauses for each variable in a part of `components`, and in the small formula of `free`. Both leave many models.
const PART_RATIOS: Range<f64> = 0.3..1.2;
const FREE_RATIOS: Range<f64> = 0.0..1.5;
/// `free` puts its count near 2 to one of these powers: a small one, and those at which types of numbers overflow
/// or lose digits.
const CRITICAL_BITS: [usize; 6] = [10, 32, 53, 64, 64, 128];
/// A gate of `defined` takes its operands from this far back at most.
const GATE_REACH: Literal = 20;
const XOR_SHARE: f64 = 0.3;

impl Generator for Count {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().chain([&WEIGHTED]).chain(&sat::generate::FAMILIES).chain([&sat::generate::EXHAUSTIVE]).collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let (family, scale) = if rng.random_bool(OWN_FAMILY_SHARE) {
            (FAMILIES.choose(rng)?, scale)
        } else {
            (sat::generate::FAMILIES.choose(rng)?, scale * SAT_FAMILY_SCALE)
        };
        let mut draft = family.draw(rng, scale);
        if self.options.weights && rng.random_bool(WEIGHTED_SHARE) {
            // What is known of the formula is its number of models, and so still holds.
            let formula = Formula { weights: Some(Weights::new()), ..format::parse(&draft.text)? };
            draft.text = ProjectionStyle::Both.write(&formula).into_bytes();
        }
        Some((family.name, self.adopt(draft, rng)))
    }

    fn degenerate(&self) -> &'static [&'static str] {
        &sat::generate::DEGENERATE
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn adopt(&self, draft: Draft, rng: &mut Random) -> Draft {
        let style = self.options.projection;
        let Some(mut formula) = format::parse(&draft.text) else { return draft };
        let can_project = style != ProjectionStyle::None;
        if !can_project && formula.projection.take().is_some() {
            // The projection is left out, so a count that was known no longer holds.
            return style.draft(&self.with_weights(formula, rng));
        }
        let has_known_count = draft.facts.is_some();
        if can_project && !has_known_count && formula.projection.is_none() && rng.random_bool(ADDED_PROJECTION_SHARE) {
            formula.projection = random_projection(formula.variables, rng);
        }
        if rng.random_bool(REDUNDANCY_SHARE) {
            add_redundancy(&mut formula, rng);
        }
        Draft { facts: draft.facts, ..style.draft(&self.with_weights(formula, rng)) }
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        Some(self.options.projection.draft(&format::parse(text)?.scrambled(rng)))
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        mutate::mutant(self, text, donor, rng)
    }
}

impl Count {
    /// Draws the weights of a formula that asks for a weighted count.
    fn with_weights(&self, mut formula: Formula, rng: &mut Random) -> Formula {
        if formula.weights.is_some() {
            formula.weights = Some(weighted::generate::weights(&formula, &self.options, rng));
        }
        formula
    }
}

fn with_many_models(knobs: &mut Knobs) -> Formula {
    let variables = knobs.size("vars", USUAL_VARIABLES);
    let ratio = knobs.real("ratio", USUAL_RATIOS);
    random_formula(variables, ratio, &mut knobs.rng)
}

fn projected(knobs: &mut Knobs) -> Draft {
    let variables = knobs.size("vars", USUAL_VARIABLES);
    let ratio = knobs.real("ratio", USUAL_RATIOS);
    let projection = random_projection(variables as u32, &mut knobs.rng);
    let formula = random_formula(variables, ratio, &mut knobs.rng);
    draft(&Formula { projection, ..formula }, None)
}

fn components(knobs: &mut Knobs) -> Draft {
    let parts = knobs.size("parts", 2..=40);
    let largest_part = knobs.whole("vars", 2..=7);
    let rng = &mut knobs.rng;
    let mut whole = Formula::default();
    if rng.random_bool(BUILT_IN_PROJECTION_SHARE) {
        whole.projection = Some(Vec::new());
    }
    let mut count = BigUint::from(1u8);
    // As many variables as that many parts of an average size have.
    let variables = (parts * largest_part.div_ceil(2)) as u32;
    while whole.variables < variables {
        let mut part = random_formula(rng.random_range(1..=largest_part), rng.random_range(PART_RATIOS), rng);
        if whole.projection.is_some() {
            part.projection = Some(random_projection(part.variables, rng).unwrap_or_else(|| vec![1]));
        }
        // One part without a model would make all the others pointless.
        if let Some(factor) = exact::count(&part)
            && factor != BigUint::ZERO
        {
            append(&mut whole, &part);
            count *= factor;
        }
    }
    if rng.random() {
        whole = whole.scrambled(rng);
    }
    draft(&whole, Some(count))
}

/// Adds a part, with new variables.
fn append(whole: &mut Formula, part: &Formula) {
    let moved = part.renamed(whole.variables + part.variables, |variable| (whole.variables + variable) as Literal);
    whole.variables = moved.variables;
    whole.clauses.extend(moved.clauses);
    if let Some(shown) = &mut whole.projection {
        shown.extend(moved.projection.unwrap_or_default());
    }
}

fn free(knobs: &mut Knobs) -> Draft {
    let variables = knobs.whole("vars", 0..=8);
    let bits = pick(&CRITICAL_BITS, &mut knobs.rng);
    let free = knobs.whole("free", bits - 6..=bits + 4);
    let rng = &mut knobs.rng;
    let mut formula = random_formula(variables, rng.random_range(FREE_RATIOS), rng);
    formula.variables += free as u32;
    draft(&formula.scrambled(rng), exact::count(&formula))
}

fn defined(knobs: &mut Knobs) -> Draft {
    let inputs = knobs.size("inputs", 3..=70);
    let gates = knobs.size("gates", 1..=30);
    let rng = &mut knobs.rng;
    let mut builder = Builder::with_variables(inputs);
    for _ in 0..gates {
        let last = builder.last_variable();
        let operands = literals((last - GATE_REACH).max(1), last, rng.random_range(2..=3), rng);
        if rng.random_bool(XOR_SHARE) {
            builder.xor(&operands);
        } else {
            builder.and(&operands);
        }
    }
    let mut formula = builder.finish();
    if rng.random_bool(BUILT_IN_PROJECTION_SHARE) {
        formula.projection = random_projection(inputs as u32, rng);
    }
    let counted_inputs = formula.projection.as_ref().map_or(inputs, Vec::len);
    draft(&formula, Some(exact::assignments(counted_inputs)))
}

/// `count` is known by construction, and goes to the judge.
fn draft(formula: &Formula, count: Option<BigUint>) -> Draft {
    let mut draft = ProjectionStyle::Both.draft(formula);
    if let Some(count) = count {
        draft.facts = Some(Arc::new(Knowledge::by_construction(count)));
    }
    draft
}

/// `ratio` is the number of clauses for each variable.
fn random_formula(variables: usize, ratio: f64, rng: &mut Random) -> Formula {
    let mut formula = Formula::with_variables(variables);
    for _ in 0..(variables as f64 * ratio).round() as usize {
        let length = pick(&CLAUSE_LENGTHS, rng);
        formula.clauses.push(literals(1, variables as Literal, length, rng));
    }
    formula
}

/// Never empty, since counters disagree on what that means.
fn random_projection(variables: u32, rng: &mut Random) -> Option<Vec<u32>> {
    let share = rng.random_range(SHOWN_SHARES);
    let mut shown = Vec::new();
    for variable in 1..=variables {
        if rng.random_bool(share) {
            shown.push(variable);
        }
    }
    if shown.is_empty() { None } else { Some(shown) }
}

/// A repeated literal, a tautology or a repeated clause, none of which changes the count.
fn add_redundancy(formula: &mut Formula, rng: &mut Random) {
    let Some(at) = (0..formula.clauses.len()).choose(rng) else { return };
    let mut clause = formula.clauses[at].clone();
    let Some(&literal) = clause.choose(rng) else { return };
    match rng.random_range(0..4) {
        0 | 1 => formula.clauses[at].push(literal),
        2 => {
            clause.truncate(rng.random_range(0..clause.len()));
            clause.extend([literal, -literal]);
            formula.clauses.insert(at, clause);
        }
        _ => formula.clauses.push(clause),
    }
}
