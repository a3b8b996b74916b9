//! The CNF families, and the mix of them that a hunt uses.

mod builder;
mod circuits;
mod encodings;
mod exhaustive;
mod random;

use rand::prelude::*;

use super::Formula;
use super::reference::{self, Solution};
use crate::Random;
use crate::domain::{Family, Knobs, Maker};
use crate::model::Draft;

pub(crate) use builder::literals;
#[cfg(test)]
pub(crate) use exhaustive::Exhaustive;

const fn family(
    name: &'static str,
    about: &'static str,
    knobs: &'static [(&'static str, f64, f64)],
    make: fn(&mut Knobs) -> Draft,
) -> Family {
    Family { name, about, knobs, maker: Maker::Random(make) }
}

fn draft(formula: Formula) -> Draft {
    formula.dimacs().into()
}

pub(crate) static FAMILIES: [Family; 9] = [
    family(
        "random",
        "random k-SAT near the threshold, with mixed clause lengths",
        &[("vars", 1.0, 1e7), ("clauses", 0.0, 5e7), ("k", 1.0, 16.0), ("ratio", 0.0, 1e3), ("mixed", 0.0, 1.0)],
        |knobs| draft(random::ksat(knobs, false)),
    ),
    family(
        "planted",
        "random k-SAT built around a hidden model",
        &[("vars", 1.0, 1e7), ("clauses", 0.0, 5e7), ("k", 1.0, 16.0), ("ratio", 0.0, 1e3), ("mixed", 0.0, 1.0)],
        |knobs| draft(random::ksat(knobs, true)),
    ),
    family(
        "layered",
        "layers of random clauses, tied by equivalences, gates and XORs",
        &[
            ("layers", 1.0, 1e4),
            ("width", 3.0, 1e3),
            ("ratio", 0.0, 20.0),
            ("equivalences", 0.0, 1.0),
            ("gates", 0.0, 1.0),
            ("xors", 0.0, 1.0),
        ],
        |knobs| draft(random::layered(knobs)),
    ),
    family(
        "circuit",
        "a Tseitin-encoded random circuit with constrained outputs",
        &[("inputs", 2.0, 1e5), ("gates", 1.0, 1e7)],
        |knobs| draft(circuits::circuit(knobs)),
    ),
    family(
        "miter",
        "two encodings of one circuit that must differ; unsatisfiable unless a fault is put in",
        &[("inputs", 2.0, 1e5), ("gates", 1.0, 1e6), ("faults", 0.0, 1e3)],
        |knobs| draft(circuits::miter(knobs)),
    ),
    family(
        "pigeonhole",
        "pigeons into holes, with pairwise or sequential at-most-one",
        &[("holes", 1.0, 200.0), ("pigeons", 1.0, 200.0)],
        |knobs| draft(encodings::pigeonhole(knobs)),
    ),
    family(
        "parity",
        "a system of XOR equations, cut into short pieces",
        &[("vars", 2.0, 1e5), ("equations", 1.0, 1e5), ("length", 1.0, 100.0)],
        |knobs| draft(encodings::parity(knobs)),
    ),
    family(
        "cardinality",
        "overlapping at-most and at-least constraints as sequential counters",
        &[("vars", 3.0, 1e4), ("constraints", 1.0, 1e4)],
        |knobs| draft(encodings::cardinality(knobs)),
    ),
    family(
        "corner",
        "tiny formulas: no clauses, the empty clause, unused variables, repeated literals, tautologies",
        &[("vars", 0.0, 1e4), ("clauses", 0.0, 1e5)],
        |knobs| draft(random::corner(knobs)),
    ),
];

pub(crate) static EXHAUSTIVE: Family = Family {
    name: "exhaustive",
    about: "every set of clauses up to a size, smallest first, with each prefix of its variables as the projection",
    knobs: &[("vars", 1.0, 8.0), ("clauses", 1.0, 64.0)],
    maker: Maker::Walk(exhaustive::walk),
};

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

/// One in four is tiny or a corner case. For the rest, an answer and a hardness are chosen first, and
/// formulas are drawn until the reference solver finds one to fit.
pub(crate) fn mixed(rng: &mut Random, scale: f64) -> (&'static str, Formula) {
    let draw = |family: &'static Family, rng: &mut Random, scale| {
        (family.name, Formula::parse(&family.draw(rng, scale).text).unwrap_or_default())
    };
    let (corner, sized) = FAMILIES.split_last().expect("there are families");
    match rng.random_range(0..8) {
        0 => return draw(corner, rng, scale),
        1 => return draw(&sized[rng.random_range(0..sized.len())], rng, 0.0),
        _ => {}
    }
    let (wants_model, most) = (rng.random_bool(0.55), (MAX_CONFLICTS * scale * scale).max(20.0) as u64);
    let least = if rng.random_bool(0.7) { most / 60 } else { 0 };
    let family = sized.choose(rng).expect("there are families");
    let mut fallback = None;
    for _ in 0..8 {
        let (name, formula) = draw(family, rng, scale);
        let (solution, conflicts) = reference::solve(&formula, most);
        let fit =
            (u8::from(matches!(solution, Solution::Model(_)) == wants_model) + u8::from(conflicts >= least), conflicts);
        if solution != Solution::Undecided && fallback.as_ref().is_none_or(|(best, _)| fit > *best) {
            fallback = Some((fit, (name, formula)));
            if fit.0 == 2 {
                break;
            }
        }
    }
    fallback.map_or_else(|| draw(corner, rng, scale), |(_, found)| found)
}
