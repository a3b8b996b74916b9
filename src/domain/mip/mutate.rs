//! Mutants of the user's models. They are written as generated models are, with nothing that solvers read in different
//! ways. No change crosses two bounds, gives an integer column a fractional one, or makes a number long or extreme.

use std::collections::HashMap;

use rand::prelude::*;

use super::format;
use super::model::{Column, Interval, Model, Row, Syntax, Term};
use crate::Random;
use crate::domain::mutation::{change_count, drop_some, stretch};
use crate::domain::optimizer::rational::{exact, float};
use crate::domain::pick;
use crate::model::Draft;

/// A changed number is 0 or has such a size, so that a well-scaled model stays so.
const SIZES: std::ops::RangeInclusive<f64> = 1e-2..=1e4;
/// It has no more characters than this, so that it fits a field of fixed MPS.
const MAX_NUMBER_LENGTH: usize = 11;
/// How often a column of a spliced row is one of the model's own, and not a new one. That ties the two together.
const SHARED_COLUMNS: f64 = 0.3;

pub(super) fn mutant(text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let original = plain(format::parse(text)?);
    if original.columns.is_empty() {
        return None;
    }
    let mut model = original.clone();
    for _ in 0..change_count(rng) {
        match rng.random_range(0..10) {
            0 => drop_some(&mut model.rows, rng),
            1 => splice(&mut model, format::parse(donor).as_ref().unwrap_or(&original), rng),
            2..6 => change_column(model.columns.choose_mut(rng)?, rng),
            _ => {
                if let Some(row) = model.rows.choose_mut(rng) {
                    change_row(row, rng);
                }
            }
        }
    }
    (model != original && !format::lacks_rows(&model)).then(|| format::write(&model.with_plain_names()).into())
}

fn plain(model: Model) -> Model {
    if model.syntax == Syntax::Mps || model.constant != 0.0 { model.with_plain_objective() } else { model }
}

/// The number itself where the change would give one that is too long or extreme.
fn perturbed(number: f64, rng: &mut Random) -> f64 {
    if !number.is_finite() {
        return number;
    }
    let (factor, step) = pick(&[(1.0, 1.0), (1.0, -1.0), (2.0, 0.0), (0.5, 0.0), (1.0, 0.5)], rng);
    let changed = float(&(exact(number) * exact(factor) + exact(step)));
    let is_moderate = changed == 0.0 || SIZES.contains(&changed.abs());
    if is_moderate && changed.to_string().len() <= MAX_NUMBER_LENGTH { changed } else { number }
}

/// Moves one end, or both of a point.
fn perturbed_ends(ends: Interval, rng: &mut Random) -> Interval {
    if ends.is_point() {
        Interval::only(perturbed(ends.lower, rng))
    } else if ends.upper.is_infinite() || (ends.lower.is_finite() && rng.random()) {
        Interval { lower: perturbed(ends.lower, rng).min(ends.upper), ..ends }
    } else {
        Interval { upper: perturbed(ends.upper, rng).max(ends.lower), ..ends }
    }
}

fn change_column(column: &mut Column, rng: &mut Random) {
    let Interval { lower, upper } = column.bounds;
    match rng.random_range(0..6) {
        0 => column.cost = -column.cost,
        // Solvers differ in the bounds that they take for such a column.
        _ if column.is_semi_continuous => column.cost = perturbed(column.cost, rng),
        // Branching on an integer without bounds need not end.
        1 if column.is_integer || column.bounds.is_finite() => column.is_integer = !column.is_integer,
        2 if column.bounds.is_finite() => column.bounds = Interval::only(pick(&[lower, upper], rng)),
        3 => column.bounds = perturbed_ends(column.bounds, rng),
        _ => column.cost = perturbed(column.cost, rng),
    }
    if column.is_integer {
        column.bounds = Interval { lower: column.bounds.lower.floor(), upper: column.bounds.upper.ceil() };
    }
}

fn change_row(row: &mut Row, rng: &mut Random) {
    let Interval { lower, upper } = row.sides;
    let side = if lower.is_finite() { lower } else { upper };
    match rng.random_range(0..6) {
        0 if row.terms.len() > 1 => {
            row.terms.remove(rng.random_range(0..row.terms.len()));
        }
        1 if side.is_finite() => {
            row.sides = pick(&[Interval::at_least(side), Interval::at_most(side), Interval::only(side)], rng);
        }
        2 | 3 => row.sides = perturbed_ends(row.sides, rng),
        _ => {
            let Some(term) = row.terms.choose_mut(rng) else { return };
            let changed = if rng.random_ratio(1, 3) { -term.coefficient } else { perturbed(term.coefficient, rng) };
            if changed != 0.0 {
                term.coefficient = changed;
            }
        }
    }
}

/// Adds some of the donor's rows, mostly with the donor's columns.
fn splice(model: &mut Model, donor: &Model, rng: &mut Random) {
    let own_columns = model.columns.len();
    let mut positions: HashMap<usize, usize> = HashMap::new();
    for row in stretch(&donor.rows, rng) {
        let mut terms = Vec::new();
        for term in &row.terms {
            let column = *positions.entry(term.column).or_insert_with(|| {
                if rng.random_bool(SHARED_COLUMNS) {
                    return rng.random_range(0..own_columns);
                }
                model.columns.push(spliced_column(&donor.columns[term.column]));
                model.columns.len() - 1
            });
            terms.push(Term { column, ..*term });
        }
        terms.sort_by_key(|term| term.column);
        terms.dedup_by_key(|term| term.column);
        model.rows.push(Row { terms, ..row.clone() });
    }
}

/// Without the rest of its model, a column with an open end could make the objective fall without end.
fn spliced_column(column: &Column) -> Column {
    Column { cost: if column.bounds.is_finite() { column.cost } else { 0.0 }, ..column.clone() }
}
