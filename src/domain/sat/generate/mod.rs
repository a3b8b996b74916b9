//! The CNF families, and the mix of them that a hunt uses.

mod builder;
mod circuits;
mod corner;
mod encodings;
mod exhaustive;
mod layered;
mod random;
mod xors;

use rand::prelude::*;

use super::reference::{self, Solution};
use super::{Formula, Sat, mutate};
use crate::Random;
use crate::domain::{Family, Generator, Knob, Knobs, Maker};
use crate::model::Draft;

pub(crate) use builder::{Builder, literals};
pub(crate) use corner::corner;
#[cfg(test)]
pub(crate) use exhaustive::Exhaustive;

impl Generator for Sat {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().chain([&XORS, &EXHAUSTIVE]).collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        if self.xor
            && rng.random_bool(XOR_SHARE)
            && let Some(formula) = Goal::draw(rng, scale).best_fit(&XORS, rng, scale)
        {
            return Some((XORS.name, draft(formula)));
        }
        let (family, formula) = mixed(rng, scale);
        Some((family, draft(formula)))
    }

    fn degenerate(&self) -> &'static [&'static str] {
        &DEGENERATE
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        Some(draft(Formula::parse(text)?.scrambled(rng)))
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        let formula = Formula::parse(text)?;
        let mut donor = Formula::parse(donor)?;
        if formula.xors.is_empty() && !self.xor {
            donor.xors.clear();
        }
        mutate::mutant(&formula, &donor, rng).map(draft)
    }
}

const fn family(
    name: &'static str,
    about: &'static str,
    knobs: &'static [Knob],
    make: fn(&mut Knobs) -> Draft,
) -> Family {
    Family { name, about, knobs, maker: Maker::Random(make) }
}

fn draft(formula: Formula) -> Draft {
    formula.dimacs().into()
}

const KSAT_KNOBS: &[Knob] = &[
    Knob::new("vars", 1.0, 1e7),
    Knob::new("clauses", 0.0, random::MAX_CLAUSES),
    Knob::new("k", 1.0, 16.0),
    Knob::new("ratio", 0.0, 1e3),
    Knob::new("mixed", 0.0, 1.0),
];

/// The families that are drawn at random. [`mixed`] expects `corner` to be the last.
pub(crate) static FAMILIES: [Family; 9] = [
    family("random", "random k-SAT near the threshold, with mixed clause lengths", KSAT_KNOBS, |knobs| {
        draft(random::ksat(knobs, false))
    }),
    family("planted", "random k-SAT built around a hidden model", KSAT_KNOBS, |knobs| draft(random::ksat(knobs, true))),
    family(
        "layered",
        "layers of random clauses, tied by equivalences, gates and XORs",
        &[
            Knob::new("layers", 1.0, 1e4),
            Knob::new("width", 3.0, 1e3),
            Knob::new("ratio", 0.0, 20.0),
            Knob::new("equivalences", 0.0, 1.0),
            Knob::new("gates", 0.0, 1.0),
            Knob::new("xors", 0.0, 1.0),
        ],
        |knobs| draft(layered::layered(knobs)),
    ),
    family(
        "circuit",
        "a Tseitin-encoded random circuit with constrained outputs",
        &[Knob::new("inputs", 2.0, 1e5), Knob::new("gates", 1.0, 1e7)],
        |knobs| draft(circuits::circuit(knobs)),
    ),
    family(
        "miter",
        "two encodings of one circuit that must differ; unsatisfiable unless a fault is put in",
        &[Knob::new("inputs", 2.0, 1e5), Knob::new("gates", 1.0, 1e6), Knob::new("faults", 0.0, 1e3)],
        |knobs| draft(circuits::miter(knobs)),
    ),
    family(
        "pigeonhole",
        "pigeons into holes, with pairwise or sequential at-most-one",
        &[Knob::new("holes", 1.0, 200.0), Knob::new("pigeons", 1.0, 200.0)],
        |knobs| draft(encodings::pigeonhole(knobs)),
    ),
    family(
        "parity",
        "a system of XOR equations, cut into short pieces",
        &[Knob::new("vars", 2.0, 1e5), Knob::new("equations", 1.0, 1e5), Knob::new("length", 1.0, 100.0)],
        |knobs| draft(encodings::parity(knobs)),
    ),
    family(
        "cardinality",
        "overlapping at-most and at-least constraints as sequential counters",
        &[Knob::new("vars", 3.0, 1e4), Knob::new("constraints", 1.0, 1e4)],
        |knobs| draft(encodings::cardinality(knobs)),
    ),
    family(
        "corner",
        "tiny formulas: no clauses, the empty clause, unused variables, repeated literals, tautologies",
        &[Knob::new("vars", 0.0, 1e4), Knob::new("clauses", 0.0, 1e5)],
        |knobs| draft(corner(knobs)),
    ),
];

static XORS: Family = family(
    "xor",
    "XOR lines among random clauses, for a solver that takes them",
    &[
        Knob::new("vars", 1.0, 1e6),
        Knob::new("lines", 1.0, 1e6),
        Knob::new("length", 1.0, 100.0),
        Knob::new("ratio", 0.0, 20.0),
    ],
    |knobs| draft(xors::xors(knobs)),
);

/// The share of a hunt's formulas that have XOR lines, if the solver takes them.
const XOR_SHARE: f64 = 0.25;

pub(crate) static EXHAUSTIVE: Family = Family {
    name: "exhaustive",
    about: "every set of clauses up to a size, smallest first, with each prefix of its variables as the projection",
    knobs: &[Knob::new("vars", 1.0, 8.0), Knob::new("clauses", 1.0, 64.0)],
    maker: Maker::Walk(exhaustive::walk),
};

/// No variables, no clauses, the empty clause, contradicting units, a tautology and a repeated literal.
pub(crate) const DEGENERATE: [&str; 6] = [
    "p cnf 0 0\n",
    "p cnf 3 0\n",
    "p cnf 1 1\n0\n",
    "p cnf 1 2\n1 0\n-1 0\n",
    "p cnf 1 1\n1 -1 0\n",
    "p cnf 2 1\n1 1 0\n",
];

/// Conflicts of the reference solver that stand for "a few milliseconds". Counting conflicts, not
/// time, keeps a seed's instances the same on every machine.
const MAX_CONFLICTS: f64 = 2500.0;

/// However slow the target, the reference solver gets enough conflicts to decide a small formula.
const MIN_CONFLICTS: f64 = 20.0;
/// A little over half are meant to be satisfiable, since a model can be checked in full.
const SATISFIABLE_SHARE: f64 = 0.55;
/// This share is meant to need search, without which most options of a solver do nothing.
const SEARCH_SHARE: f64 = 0.7;
/// A formula needs search if it takes at least the allowed conflicts divided by this.
const SEARCH_DIVISOR: u64 = 60;
/// After this many draws, the formula that fits best is taken.
const MAX_DRAWS: usize = 8;

/// A formula for a hunt that names no family, with the name of its family. One in eight is a corner case, and one
/// in eight is as small as its family allows.
pub(crate) fn mixed(rng: &mut Random, scale: f64) -> (&'static str, Formula) {
    let [sized @ .., corner] = &FAMILIES;
    match rng.random_range(0..8) {
        0 => (corner.name, draw(corner, rng, scale)),
        1 => {
            let family = &sized[rng.random_range(0..sized.len())];
            (family.name, draw(family, rng, 0.0))
        }
        _ => {
            let goal = Goal::draw(rng, scale);
            let family = sized.choose(rng).expect("there are families");
            match goal.best_fit(family, rng, scale) {
                Some(formula) => (family.name, formula),
                None => (corner.name, draw(corner, rng, scale)),
            }
        }
    }
}

fn draw(family: &Family, rng: &mut Random, scale: f64) -> Formula {
    Formula::parse(&family.draw(rng, scale).text).unwrap_or_default()
}

/// The answer that a formula should have, and how hard it should be for the reference solver.
struct Goal {
    is_satisfiable: bool,
    least_conflicts: u64,
    most_conflicts: u64,
}

/// How well a formula meets a goal. Of two that meet as many of its two parts, the harder is better.
#[derive(PartialEq, PartialOrd)]
struct Fit {
    parts_met: u8,
    conflicts: u64,
}

impl Goal {
    fn draw(rng: &mut Random, scale: f64) -> Goal {
        let is_satisfiable = rng.random_bool(SATISFIABLE_SHARE);
        let most_conflicts = (MAX_CONFLICTS * scale * scale).max(MIN_CONFLICTS) as u64;
        let least_conflicts = if rng.random_bool(SEARCH_SHARE) { most_conflicts / SEARCH_DIVISOR } else { 0 };
        Goal { is_satisfiable, least_conflicts, most_conflicts }
    }

    /// Draws formulas until one meets the goal. `None` if all were too hard.
    fn best_fit(&self, family: &Family, rng: &mut Random, scale: f64) -> Option<Formula> {
        let mut best: Option<(Fit, Formula)> = None;
        for _ in 0..MAX_DRAWS {
            let formula = draw(family, rng, scale);
            let (solution, conflicts) = reference::solve(&formula, self.most_conflicts);
            if solution == Solution::Undecided {
                continue;
            }
            let has_the_answer = matches!(solution, Solution::Model(_)) == self.is_satisfiable;
            let is_hard_enough = conflicts >= self.least_conflicts;
            if has_the_answer && is_hard_enough {
                return Some(formula);
            }
            let fit = Fit { parts_met: u8::from(has_the_answer) + u8::from(is_hard_enough), conflicts };
            if best.as_ref().is_none_or(|(best, _)| fit > *best) {
                best = Some((fit, formula));
            }
        }
        best.map(|(_, formula)| formula)
    }
}
