//! The two checks of a solution, both in exact arithmetic.
//!
//! A solver's solution is only wrong if it is far outside the solver's tolerances. A witness against a solver must be
//! feasible with no tolerance at all.

use super::model::{Interval, Model, Row};
use crate::domain::optimizer::rational::{self, Rational, exact, float, magnitude};

/// A violation counts from this many times the solver's tolerance on, since solvers apply that to a scaled model.
const TOLERANCE_MARGIN: f64 = 100.0;
/// A better solution counts from this many times the solver's gap on.
const GAP_MARGIN: f64 = 4.0;
/// Solvers print as few as six digits, so each printed value may be off by this share of its size.
const PRINTING_ERROR: f64 = 1e-5;

/// What the solver states. Both are shares.
#[derive(Clone, Copy)]
pub(super) struct Tolerances {
    pub feasibility: f64,
    pub gap: f64,
}

impl Tolerances {
    /// What we allow for each unit of a number's size.
    pub fn allowed_error(self) -> f64 {
        self.feasibility * TOLERANCE_MARGIN
    }

    /// The same for the distance between two objective values.
    pub fn allowed_gap(self) -> f64 {
        self.gap * GAP_MARGIN + self.allowed_error()
    }
}

/// What a solution violates.
#[derive(Debug)]
pub(super) struct Violation {
    /// `a row`, `a bound` or `integrality`.
    pub what: &'static str,
    /// Such as `c3 is 7, above its side 5`.
    pub description: String,
}

const ROW: &str = "a row";

impl Violation {
    pub fn is_of_row(&self) -> bool {
        self.what == ROW
    }
}

/// A sum of terms at a solution, with the sizes on which its rounding errors depend.
pub(super) struct Sum {
    pub value: Rational,
    /// The largest term, with each value taken as at least 1, since a tolerance on a value near 0 is absolute.
    largest_term: f64,
    sum_of_sizes: f64,
}

impl Sum {
    fn of<'a>(terms: impl Iterator<Item = (f64, &'a Rational)>) -> Sum {
        let mut sum = Sum { value: Rational::ZERO, largest_term: 0.0, sum_of_sizes: 0.0 };
        for (coefficient, value) in terms {
            let size = value.to_f64_fast().abs();
            sum.largest_term = sum.largest_term.max(coefficient.abs() * size.max(1.0));
            sum.sum_of_sizes += coefficient.abs() * size;
            if coefficient != 0.0 && !value.is_zero() {
                sum.value += exact(coefficient) * value;
            }
        }
        sum
    }

    /// How far the sum may be from `target` in a solver's solution.
    pub fn allowed_distance(&self, target: f64, tolerances: Tolerances) -> f64 {
        tolerances.allowed_error() * self.largest_term.max(target.abs()).max(1.0) + PRINTING_ERROR * self.sum_of_sizes
    }
}

pub(super) fn activity(row: &Row, values: &[Rational]) -> Sum {
    Sum::of(row.terms.iter().map(|term| (term.coefficient, &values[term.column])))
}

pub(super) fn objective(model: &Model, values: &[Rational]) -> Sum {
    let mut sum = Sum::of(model.columns.iter().map(|column| column.cost).zip(values));
    sum.value += exact(model.constant);
    sum
}

pub(super) fn is_exactly_feasible(model: &Model, values: &[Rational]) -> bool {
    violation(model, values, None).is_none()
}

/// The first thing that the values violate: by more than we allow, or at all if no tolerances are given.
pub(super) fn violation(model: &Model, values: &[Rational], tolerances: Option<Tolerances>) -> Option<Violation> {
    let allowed = |sum: &Sum, target: f64| tolerances.map_or(0.0, |own| sum.allowed_distance(target, own));
    for (column, value) in model.columns.iter().zip(values) {
        let alone = Sum::of([(1.0, value)].into_iter());
        let is_off = column.is_semi_continuous && !exceeds(&magnitude(value), allowed(&alone, 0.0));
        if !is_off && let Some(end) = missed_end(column.bounds, value, |end| allowed(&alone, end)) {
            let description = format!("{} is {}, beyond its bound {end}", column.name, rational::show(value));
            return Some(Violation { what: "a bound", description });
        }
        // This tolerance is absolute in every solver, so only the printing makes it grow with the value.
        let allowed_fraction = tolerances.map_or(0.0, |own| own.allowed_error() + PRINTING_ERROR * alone.sum_of_sizes);
        if column.is_integer && exceeds(&magnitude(&(value - Rational::from(value.round()))), allowed_fraction) {
            let description = format!("the integer variable {} is {}", column.name, rational::show(value));
            return Some(Violation { what: "integrality", description });
        }
    }
    for row in &model.rows {
        let sum = activity(row, values);
        if let Some(end) = missed_end(row.sides, &sum.value, |end| allowed(&sum, end)) {
            let description = format!("the row {} is {}, beyond its side {end}", row.name, rational::show(&sum.value));
            return Some(Violation { what: ROW, description });
        }
    }
    None
}

/// The end of the interval that the value lies beyond, by more than is allowed at that end.
fn missed_end(interval: Interval, value: &Rational, allowed: impl Fn(f64) -> f64) -> Option<f64> {
    let Interval { lower, upper } = interval;
    if lower.is_finite() && exceeds(&(exact(lower) - value), allowed(lower)) {
        return Some(lower);
    }
    (upper.is_finite() && exceeds(&(value - exact(upper)), allowed(upper))).then_some(upper)
}

fn exceeds(distance: &Rational, allowed: f64) -> bool {
    *distance > Rational::ZERO && (allowed == 0.0 || float(distance) > allowed)
}
