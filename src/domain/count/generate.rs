//! Formulas for counters: with projections, in independent parts, and with counts past 2^32, 2^53 and 2^64.

use std::sync::Arc;

use num_bigint::BigUint;
use rand::prelude::*;

use super::judge::Knowledge;
use super::{Count, exact};
use crate::Random;
use crate::domain::sat::generate::literals;
use crate::domain::sat::{Formula, Literal};
use crate::domain::{Family, Knobs, Maker};
use crate::model::Draft;

pub(super) static FAMILIES: [Family; 4] = [
    Family {
        name: "projected",
        about: "a small random formula with many models and a random projection",
        knobs: &[("vars", 1.0, 1e5), ("ratio", 0.0, 100.0)],
        maker: Maker::Random(projected),
    },
    Family {
        name: "components",
        about: "independent small parts, whose counts multiply",
        knobs: &[("parts", 1.0, 1e4), ("vars", 1.0, 16.0)],
        maker: Maker::Random(components),
    },
    Family {
        name: "free",
        about: "a small formula among variables that occur in no clause",
        knobs: &[("vars", 0.0, 16.0), ("free", 0.0, 1e6)],
        maker: Maker::Random(free),
    },
    Family {
        name: "defined",
        about: "gates over free inputs, with one model for each value of the inputs",
        knobs: &[("inputs", 3.0, 1e5), ("gates", 0.0, 1e6)],
        maker: Maker::Random(defined),
    },
];

fn loose(variables: usize, ratio: f64, rng: &mut Random) -> Formula {
    let clause = |_| literals(1, variables as Literal, [1, 2, 2, 3, 3, 3, 3, 4][rng.random_range(0..8)], rng);
    Formula {
        variables: variables as u32,
        clauses: (0..(variables as f64 * ratio).round() as usize).map(clause).collect(),
        projection: None,
    }
}

/// Never empty, since counters disagree on what that means.
pub(super) fn projection(variables: u32, rng: &mut Random) -> Option<Vec<u32>> {
    let share = rng.random_range(0.1..1.0);
    Some((1..=variables).filter(|_| rng.random_bool(share)).collect::<Vec<_>>()).filter(|shown| !shown.is_empty())
}

/// A repeated literal, a tautology or a repeated clause, none of which changes the count.
pub(super) fn add_redundancy(formula: &mut Formula, rng: &mut Random) {
    let Some(at) = (0..formula.clauses.len()).choose(rng) else { return };
    let (clause, Some(&literal)) = (formula.clauses[at].clone(), formula.clauses[at].choose(rng)) else { return };
    match rng.random_range(0..4) {
        0 | 1 => formula.clauses[at].push(literal),
        2 => formula.clauses.insert(at, [&clause[..rng.random_range(0..clause.len())], &[literal, -literal]].concat()),
        _ => formula.clauses.push(clause),
    }
}

fn known(formula: &Formula, count: Option<BigUint>) -> Draft {
    Draft {
        facts: count.map(|count| Arc::new(Knowledge::by_construction(count)) as _),
        ..Count::default().drafted(formula)
    }
}

fn projected(knobs: &mut Knobs) -> Draft {
    let (variables, ratio) = (knobs.size("vars", 1..=22), knobs.real("ratio", 0.3..=2.2));
    known(
        &Formula {
            projection: projection(variables as u32, &mut knobs.rng),
            ..loose(variables, ratio, &mut knobs.rng)
        },
        None,
    )
}

fn components(knobs: &mut Knobs) -> Draft {
    let (parts, most) = (knobs.size("parts", 2..=40), knobs.whole("vars", 2..=7));
    let rng = &mut knobs.rng;
    let (mut whole, mut count) =
        (Formula { projection: rng.random_bool(0.4).then(Vec::new), ..Formula::default() }, BigUint::from(1u8));
    while parts > 0 && whole.variables < (parts * most.div_ceil(2)) as u32 {
        let mut part = loose(rng.random_range(1..=most), rng.random_range(0.3..1.2), rng);
        part.projection = whole.projection.as_ref().map(|_| projection(part.variables, rng).unwrap_or_else(|| vec![1]));
        // One part without a model would make all the others pointless.
        let Some(own) = exact::count(&part).filter(|own| *own != BigUint::ZERO) else { continue };
        let moved = part.renamed(whole.variables + part.variables, |variable| (whole.variables + variable) as Literal);
        whole.clauses.extend(moved.clauses);
        whole.projection.iter_mut().for_each(|shown| shown.extend(moved.projection.iter().flatten()));
        (whole.variables, count) = (moved.variables, count * own);
    }
    known(&if rng.random() { whole.scrambled(rng) } else { whole }, Some(count))
}

fn free(knobs: &mut Knobs) -> Draft {
    let (variables, border) = (knobs.whole("vars", 0..=8), [10, 32, 53, 64, 64, 128][knobs.rng.random_range(0..6)]);
    let free = knobs.whole("free", border - 6..=border + 4);
    let mut formula = loose(variables, knobs.rng.random_range(0.0..1.5), &mut knobs.rng);
    formula.variables += free as u32;
    known(&formula.scrambled(&mut knobs.rng), exact::count(&formula))
}

fn defined(knobs: &mut Knobs) -> Draft {
    let (inputs, gates) = (knobs.size("inputs", 3..=70), knobs.size("gates", 1..=30));
    let rng = &mut knobs.rng;
    let mut formula = Formula::with_variables(inputs);
    for _ in 0..gates {
        let operands = literals((formula.last() - 20).max(1), formula.last(), rng.random_range(2..=3), rng);
        if rng.random_bool(0.3) {
            formula.xor(&operands)
        } else {
            formula.and(&operands)
        };
    }
    formula.projection = rng.random_bool(0.4).then(|| projection(inputs as u32, rng)).flatten();
    known(&formula, Some(BigUint::from(1u8) << formula.projection.as_ref().map_or(inputs, Vec::len)))
}
