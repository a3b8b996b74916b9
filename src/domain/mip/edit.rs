//! The edits that make a model smaller or plainer, and that keep a given point as a solution.

use super::check;
use super::model::{Interval, Model, Row};
use crate::domain::optimizer::rational::{Rational, exact, float};

/// A side has at most as many decimal places as this number has zeros.
const PLACES: f64 = 1e6;

/// Each names a row, a column, or a term by its place in a row.
#[derive(Clone, Copy)]
pub(super) enum Edit {
    DropRow(usize),
    /// The column goes, as if it had its value at the point for good.
    FixColumn(usize),
    SetCost {
        column: usize,
        cost: f64,
    },
    SetCoefficient {
        row: usize,
        term: usize,
        coefficient: f64,
    },
    SetSides {
        row: usize,
        sides: Interval,
    },
}

pub(super) fn dropped_rows(model: &Model, _: &[Rational]) -> Vec<Edit> {
    (0..model.rows.len()).map(Edit::DropRow).collect()
}

/// Only a column whose value is a short decimal, since it goes into the sides of its rows.
pub(super) fn fixed_columns(_: &Model, point: &[Rational]) -> Vec<Edit> {
    (0..point.len()).filter(|&column| is_short(&point[column])).map(Edit::FixColumn).collect()
}

pub(super) fn dropped_costs(model: &Model, _: &[Rational]) -> Vec<Edit> {
    with_new_costs(model, |_| 0.0)
}

pub(super) fn rounded_costs(model: &Model, _: &[Rational]) -> Vec<Edit> {
    with_new_costs(model, |cost| if cost == 0.0 { 0.0 } else { rounded(cost) })
}

pub(super) fn dropped_terms(model: &Model, point: &[Rational]) -> Vec<Edit> {
    with_new_coefficients(model, point, |_| 0.0)
}

pub(super) fn rounded_terms(model: &Model, point: &[Rational]) -> Vec<Edit> {
    with_new_coefficients(model, point, rounded)
}

/// For a row with two different sides, the one that is nearer at the point stays.
pub(super) fn one_sided_rows(model: &Model, point: &[Rational]) -> Vec<Edit> {
    let nearer_side = |row: &Row| {
        let activity = float(&check::activity(row, point).value);
        let Interval { lower, upper } = row.sides;
        if activity - lower < upper - activity { Interval::at_least(lower) } else { Interval::at_most(upper) }
    };
    let ranged = model.rows.iter().enumerate().filter(|(_, row)| row.sides.is_range());
    ranged.map(|(at, row)| Edit::SetSides { row: at, sides: nearer_side(row) }).collect()
}

/// Outwards, so that no solution is lost.
pub(super) fn rounded_sides(model: &Model, _: &[Rational]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (at, row) in model.rows.iter().enumerate() {
        let sides = Interval { lower: row.sides.lower.floor(), upper: row.sides.upper.ceil() };
        if sides != row.sides && !row.sides.is_point() {
            edits.push(Edit::SetSides { row: at, sides });
        }
    }
    edits
}

/// The nearest whole number other than 0.
fn rounded(number: f64) -> f64 {
    if number.abs() < 1.0 { number.signum() } else { number.round() }
}

fn is_short(number: &Rational) -> bool {
    (number * exact(PLACES)).is_int()
}

fn with_new_costs(model: &Model, new: impl Fn(f64) -> f64) -> Vec<Edit> {
    let changed = model.columns.iter().enumerate().filter(|(_, column)| new(column.cost) != column.cost);
    changed.map(|(at, column)| Edit::SetCost { column: at, cost: new(column.cost) }).collect()
}

fn with_new_coefficients(model: &Model, point: &[Rational], new: impl Fn(f64) -> f64) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (row, own) in model.rows.iter().enumerate() {
        for (term, old) in own.terms.iter().enumerate() {
            let coefficient = new(old.coefficient);
            // The sides of an inequality can be rounded outwards, but that of an equation must be exact.
            if coefficient != old.coefficient && (!own.sides.is_point() || is_short(&point[old.column])) {
                edits.push(Edit::SetCoefficient { row, term, coefficient });
            }
        }
    }
    edits
}

/// The model with these edits. A row that has lost all of its terms goes too.
pub(super) fn apply(model: &Model, point: &[Rational], edits: &[Edit]) -> Model {
    if edits.is_empty() {
        return model.clone();
    }
    let mut edited = model.clone();
    let mut is_fixed = vec![false; model.columns.len()];
    let mut is_dropped = vec![false; model.rows.len()];
    for &edit in edits {
        match edit {
            Edit::DropRow(row) => is_dropped[row] = true,
            Edit::FixColumn(column) => is_fixed[column] = true,
            Edit::SetCost { column, cost } => edited.columns[column].cost = cost,
            Edit::SetCoefficient { row, term, coefficient } => edited.rows[row].terms[term].coefficient = coefficient,
            Edit::SetSides { row, sides } => edited.rows[row].sides = sides,
        }
    }
    let mut rows = Vec::new();
    for ((mut row, old), is_dropped) in edited.rows.into_iter().zip(&model.rows).zip(is_dropped) {
        row.terms.retain(|term| term.coefficient != 0.0 && !is_fixed[term.column]);
        let has_changed = row.terms != old.terms;
        if is_dropped || (has_changed && row.terms.is_empty()) {
            continue;
        }
        if has_changed {
            let change = check::activity(&row, point).value - check::activity(old, point).value;
            row.sides = moved(row.sides, &change);
        }
        rows.push(row);
    }
    let kept: Vec<usize> = (0..is_fixed.len()).filter(|&column| !is_fixed[column]).collect();
    Model { rows, ..edited }.with_columns(&kept)
}

fn moved(sides: Interval, change: &Rational) -> Interval {
    let side = |old: f64, outwards: fn(&Rational) -> Rational| {
        if old.is_infinite() {
            return old;
        }
        let new = exact(old) + change;
        let fits_a_float = exact(float(&new)) == new;
        if fits_a_float { float(&new) } else { float(&(outwards(&(new * exact(PLACES))) / exact(PLACES))) }
    };
    Interval {
        lower: side(sides.lower, |number| number.floor().into()),
        upper: side(sides.upper, |number| number.ceil().into()),
    }
}
