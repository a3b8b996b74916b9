//! Changes to a finished model: things for presolve to remove, and ways to make it infeasible, unbounded or badly
//! scaled.

use rand::prelude::*;

use super::builder::{Builder, Sense, ones, term, tidy};
use crate::domain::mip::model::{Interval, Row, Term};
use crate::domain::optimizer::rational::{exact, float};
use crate::domain::pick;

/// Multiplying by one of these keeps a number short.
const FACTORS: [f64; 6] = [1.0, -1.0, 2.0, -2.0, 3.0, 0.5];

/// Adds one row or column that is parallel to another, dominated by another, or a singleton.
pub(super) fn add_redundancy(builder: &mut Builder) {
    let Some(row) = (0..builder.model.rows.len()).choose(builder.rng) else { return };
    let column = builder.model.rows[row].terms.choose(builder.rng).expect("no row is empty").column;
    match builder.rng.random_range(0..6) {
        0 => parallel_row(builder, row),
        1 => similar_row(builder, row),
        2 => parallel_column(builder, column, false),
        3 => parallel_column(builder, column, true),
        4 => {
            let terms = builder.signed_terms(&[column], 4);
            let sense = pick(&[Sense::AtMost, Sense::AtLeast], builder.rng);
            builder.row(terms, sense);
        }
        _ => singleton_column(builder, row),
    }
}

fn scaled(terms: &[Term], factor: f64) -> Vec<Term> {
    terms.iter().map(|own| term(own.column, tidy(own.coefficient * factor))).collect()
}

fn parallel_row(builder: &mut Builder, row: usize) {
    let terms = scaled(&builder.model.rows[row].terms, pick(&FACTORS, builder.rng));
    let sense = builder.any_sense();
    builder.row(terms, sense);
}

/// A row that differs in one coefficient, so that one of the two may dominate the other.
fn similar_row(builder: &mut Builder, row: usize) {
    let Row { mut terms, sides, .. } = builder.model.rows[row].clone();
    let changed = terms.choose_mut(builder.rng).expect("no row is empty");
    changed.coefficient = tidy(pick(&[0.0, changed.coefficient + 1.0, changed.coefficient - 1.0], builder.rng));
    builder.row(terms, if sides.upper.is_finite() { Sense::AtMost } else { Sense::AtLeast });
}

/// A multiple of a column, or a copy with a higher cost. It is 0 in the planted solution, so all rows still hold.
fn parallel_column(builder: &mut Builder, original: usize, is_dominated: bool) {
    let like = builder.model.columns[original].clone();
    let factor = if is_dominated { 1.0 } else { pick(&FACTORS, builder.rng) };
    let is_integer = like.is_integer != builder.chance(0.2);
    let upper = pick(&[1.0, 1.0, 4.0, 10.0], builder.rng);
    let copy = builder.column(Interval { lower: 0.0, upper }, is_integer, 0.0);
    let surcharge = if is_dominated { builder.positive(3) } else { 0.0 };
    builder.model.columns[copy].cost = tidy(like.cost * factor + surcharge);
    for row in &mut builder.model.rows {
        if let Some(own) = row.terms.iter().find(|term| term.column == original) {
            row.terms.push(term(copy, tidy(own.coefficient * factor)));
        }
    }
}

/// A column that only one row has, as a slack variable does.
fn singleton_column(builder: &mut Builder, row: usize) {
    let upper = pick(&[1.0, 5.0, f64::INFINITY], builder.rng);
    let is_integer = upper.is_finite() && builder.chance(0.4);
    let column = builder.column(Interval { lower: 0.0, upper }, is_integer, 0.0);
    if upper.is_infinite() {
        builder.set_costs(&[column], 1.0);
    }
    let coefficient = builder.signed(3);
    builder.model.rows[row].terms.push(term(column, coefficient));
}

/// Each way misses by a half or more, which no tolerance can bridge.
pub(super) fn make_infeasible(builder: &mut Builder) {
    match builder.rng.random_range(0..3) {
        0 if !builder.model.rows.is_empty() => contradict_rows(builder),
        1 => add_odd_cycle(builder),
        _ => add_parity_conflict(builder),
    }
}

/// Asks for more than the sum of some rows allows, so that even the relaxation has no solution.
fn contradict_rows(builder: &mut Builder) {
    let mut sum = vec![0.0; builder.planted.len()];
    let mut most = 0.0;
    let count = builder.rng.random_range(1..=3);
    for row in builder.model.rows.choose_multiple(builder.rng, count) {
        let (sign, side) = if row.sides.upper.is_finite() { (1.0, row.sides.upper) } else { (-1.0, row.sides.lower) };
        for term in &row.terms {
            sum[term.column] += sign * term.coefficient;
        }
        most += sign * side;
    }
    let terms: Vec<Term> = sum.into_iter().zip(0..).map(|(total, column)| term(column, tidy(total))).collect();
    if terms.iter().all(|term| term.coefficient == 0.0) {
        return add_parity_conflict(builder);
    }
    let margin = builder.whole(1..=4);
    builder.row_with_sides(terms, Interval::at_least(tidy(most + margin)));
}

/// Exactly one of each two neighbours in a ring of odd length. The relaxation has all at a half.
fn add_odd_cycle(builder: &mut Builder) {
    let length = pick(&[3, 5, 7], builder.rng);
    let ring = builder.binaries(length, 0.5);
    for at in 0..length {
        builder.row_with_sides(ones(&[ring[at], ring[(at + 1) % length]]), Interval::only(1.0));
    }
    let all = builder.all_columns();
    builder.any_rows(&all, 2);
}

/// Even multiples of integers that should add up to an odd number.
fn add_parity_conflict(builder: &mut Builder) {
    let columns: Vec<usize> = (0..3).map(|_| builder.bounded(true)).collect();
    let terms: Vec<Term> = columns.iter().map(|&column| term(column, 2.0 * builder.whole(1..=5))).collect();
    let odd = builder.activity(&terms) + 1.0;
    builder.row_with_sides(terms, Interval::only(odd));
    let all = builder.all_columns();
    builder.any_rows(&all, 2);
}

/// Adds two columns that cancel in each row, and that together lower the objective.
pub(super) fn make_unbounded(builder: &mut Builder) {
    let is_integer = builder.chance(0.3);
    let gain = builder.column(Interval::NOT_NEGATIVE, is_integer, 0.0);
    let loss = builder.column(Interval::NOT_NEGATIVE, false, 0.0);
    builder.model.columns[loss].cost = builder.whole(0..=3);
    builder.model.columns[gain].cost = -builder.whole(4..=8);
    let rows: Vec<usize> = (0..builder.model.rows.len()).collect();
    for row in builder.some_of(&rows, 1..=3) {
        let coefficient = builder.signed(4);
        builder.model.rows[row].terms.extend([term(gain, coefficient), term(loss, -coefficient)]);
    }
}

/// Multiplies each row and each continuous column by a power of ten, with an exponent up to `spread` either way. The
/// first two rows get the two extremes.
pub(super) fn scale_badly(builder: &mut Builder, spread: i32) {
    let times = |number: f64, exponent: i32| {
        let power: f64 = format!("1e{exponent}").parse().expect("it is a number");
        if number.is_finite() { float(&(exact(number) * exact(power))) } else { number }
    };
    let both_times = |ends: Interval, exponent: i32| Interval {
        lower: times(ends.lower, exponent),
        upper: times(ends.upper, exponent),
    };
    let mut exponents = Vec::new();
    for (column, value) in builder.model.columns.iter_mut().zip(&mut builder.planted) {
        let exponent = if column.is_integer { 0 } else { builder.rng.random_range(-spread..=spread) };
        column.cost = times(column.cost, exponent);
        column.bounds = both_times(column.bounds, -exponent);
        *value = times(*value, -exponent);
        exponents.push(exponent);
    }
    let mut extremes = [spread, -spread].into_iter();
    for row in &mut builder.model.rows {
        let exponent = extremes.next().unwrap_or_else(|| builder.rng.random_range(-spread..=spread));
        row.sides = both_times(row.sides, exponent);
        for term in &mut row.terms {
            term.coefficient = times(term.coefficient, exponent + exponents[term.column]);
        }
    }
}
