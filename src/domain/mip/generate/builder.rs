//! Builds a model around a planted solution: each column gets its value first, and each row then gets sides that
//! these values meet.

use std::ops::RangeInclusive;

use rand::prelude::*;

use crate::Random;
use crate::domain::mip::model::{Column, Interval, Model, Row, Term};
use crate::domain::pick;

/// The numbers of a model have at most this many decimal places, so that they fit into a field of fixed MPS.
const PLACES: f64 = 1e6;
/// The share of inequalities that the planted solution meets with no slack. Presolve has most to do with those.
const TIGHT_SHARE: f64 = 0.45;
const ZERO_COST_SHARE: f64 = 0.15;
/// In a model with decimals, a number is a whole one divided by one of these.
const DENOMINATORS: [f64; 7] = [1.0, 1.0, 2.0, 4.0, 10.0, 10.0, 100.0];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    AtMost,
    AtLeast,
    Equal,
    Between,
}

pub(super) struct Builder<'a> {
    pub model: Model,
    /// The value of each column.
    pub planted: Vec<f64>,
    pub rng: &'a mut Random,
    has_decimals: bool,
}

/// Removes the error that floats add to a sum or a product of short decimals.
pub(super) fn tidy(number: f64) -> f64 {
    (number * PLACES).round() / PLACES
}

pub(super) fn term(column: usize, coefficient: f64) -> Term {
    Term { column, coefficient }
}

/// Each of the columns with the coefficient 1.
pub(super) fn ones(columns: &[usize]) -> Vec<Term> {
    columns.iter().map(|&column| term(column, 1.0)).collect()
}

impl<'a> Builder<'a> {
    pub fn new(rng: &'a mut Random, has_decimals: bool) -> Builder<'a> {
        Builder { model: Model::default(), planted: Vec::new(), rng, has_decimals }
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.rng.random_bool(share)
    }

    pub fn whole(&mut self, range: RangeInclusive<i32>) -> f64 {
        self.rng.random_range(range).into()
    }

    /// A number above 0 and up to `most`. It is a whole one unless the model has decimals.
    pub fn positive(&mut self, most: i32) -> f64 {
        let denominator = if self.has_decimals { pick(&DENOMINATORS, self.rng) } else { 1.0 };
        tidy(self.whole(1..=most * denominator as i32) / denominator)
    }

    /// Like [`Builder::positive`], with either sign.
    pub fn signed(&mut self, most: i32) -> f64 {
        self.positive(most) * pick(&[1.0, -1.0], self.rng)
    }

    /// So many different items, or all of them, in their order.
    pub fn some_of(&mut self, items: &[usize], count: RangeInclusive<usize>) -> Vec<usize> {
        let count = self.rng.random_range(count);
        let mut chosen: Vec<usize> = items.choose_multiple(self.rng, count).copied().collect();
        chosen.sort_unstable();
        chosen
    }

    pub fn all_columns(&self) -> Vec<usize> {
        (0..self.planted.len()).collect()
    }

    /// Adds a column with a cost of either sign, and returns its position.
    pub fn column(&mut self, bounds: Interval, is_integer: bool, value: f64) -> usize {
        let at = self.planted.len();
        let cost = if self.chance(ZERO_COST_SHARE) { 0.0 } else { self.signed(10) };
        self.model.columns.push(Column { bounds, is_integer, cost, ..Column::new(&format!("x{}", at + 1)) });
        self.planted.push(value);
        at
    }

    pub fn binary(&mut self, is_on: bool) -> usize {
        self.column(Interval::BINARY, true, f64::from(is_on))
    }

    /// Binary columns, of which about this share is 1 in the planted solution.
    pub fn binaries(&mut self, count: usize, share_on: f64) -> Vec<usize> {
        let mut columns = Vec::new();
        for _ in 0..count {
            let is_on = self.chance(share_on);
            columns.push(self.binary(is_on));
        }
        columns
    }

    /// A column with two finite bounds. Its value is often at one of them.
    pub fn bounded(&mut self, is_integer: bool) -> usize {
        let lower = if self.chance(0.6) { 0.0 } else { self.whole(-10..=5) };
        let width = pick(&[1, 2, 3, 5, 10, 20], self.rng);
        let inside = if is_integer { self.whole(0..=width) } else { self.positive(width) };
        let value = lower + pick(&[0.0, f64::from(width), inside, inside], self.rng);
        self.column(Interval { lower, upper: lower + f64::from(width) }, is_integer, tidy(value))
    }

    /// A column of any type: binary, general integer, continuous, fixed, or with open bounds.
    pub fn any_column(&mut self) -> usize {
        match self.rng.random_range(0..20) {
            0..6 => self.binaries(1, 0.5)[0],
            6..12 => self.bounded(true),
            12..17 => self.bounded(false),
            17 => {
                let value = self.whole(-3..=5);
                let is_integer = self.chance(0.5);
                self.column(Interval::only(value), is_integer, value)
            }
            _ => self.open_column(),
        }
    }

    /// A column that is free, or has one bound. A row holds it in their place, so that the model stays bounded and no
    /// solver branches without end.
    fn open_column(&mut self) -> usize {
        let value = self.whole(0..=6);
        let bounds = pick(&[Interval::FREE, Interval::NOT_NEGATIVE, Interval::at_most(6.0)], self.rng);
        let is_integer = self.chance(0.3);
        let column = self.column(bounds, is_integer, value);
        let mut terms = Vec::new();
        if column > 0 {
            terms.push(term(self.rng.random_range(0..column), self.signed(5)));
        }
        terms.push(term(column, self.signed(3)));
        let sense = pick(&[Sense::Between, Sense::Between, Sense::Equal], self.rng);
        self.row(terms, sense);
        column
    }

    pub fn any_columns(&mut self, count: usize) -> Vec<usize> {
        (0..count).map(|_| self.any_column()).collect()
    }

    /// The columns with coefficients of either sign.
    pub fn signed_terms(&mut self, columns: &[usize], most: i32) -> Vec<Term> {
        columns.iter().map(|&column| term(column, self.signed(most))).collect()
    }

    pub fn positive_terms(&mut self, columns: &[usize], most: i32) -> Vec<Term> {
        columns.iter().map(|&column| term(column, self.positive(most))).collect()
    }

    /// The sum of the terms in the planted solution.
    pub fn activity(&self, terms: &[Term]) -> f64 {
        tidy(terms.iter().map(|term| term.coefficient * self.planted[term.column]).sum())
    }

    /// Adds a row that the planted solution meets.
    pub fn row(&mut self, terms: Vec<Term>, sense: Sense) {
        let activity = self.activity(&terms);
        let lower = tidy(activity - self.slack());
        let upper = tidy(activity + self.slack());
        let sides = match sense {
            Sense::AtMost => Interval::at_most(upper),
            Sense::AtLeast => Interval::at_least(lower),
            Sense::Equal => Interval::only(activity),
            Sense::Between => Interval { lower, upper },
        };
        self.row_with_sides(terms, sides);
    }

    fn slack(&mut self) -> f64 {
        if self.chance(TIGHT_SHARE) { 0.0 } else { self.positive(8) }
    }

    /// A row without terms is left out, since LP cannot hold it.
    pub fn row_with_sides(&mut self, mut terms: Vec<Term>, sides: Interval) {
        terms.retain(|term| term.coefficient != 0.0);
        terms.sort_by_key(|term| term.column);
        if !terms.is_empty() {
            let name = format!("c{}", self.model.rows.len() + 1).into();
            self.model.rows.push(Row { name, sides, terms });
        }
    }

    pub fn any_sense(&mut self) -> Sense {
        use Sense::{AtLeast, AtMost, Between, Equal};
        pick(&[AtMost, AtMost, AtMost, AtMost, AtLeast, AtLeast, AtLeast, Equal, Equal, Between], self.rng)
    }

    /// Rows of any sense, each over a few of the columns.
    pub fn any_rows(&mut self, columns: &[usize], count: usize) {
        let longest = pick(&[2, 3, 4, 6, 8], self.rng);
        let largest = pick(&[1, 3, 5, 10, 10, 30], self.rng);
        for _ in 0..count {
            let chosen = self.some_of(columns, 2..=longest);
            let terms = self.signed_terms(&chosen, largest);
            let sense = self.any_sense();
            self.row(terms, sense);
        }
    }

    /// Gives the columns new costs with this sign.
    pub fn set_costs(&mut self, columns: &[usize], sign: f64) {
        for &column in columns {
            self.model.columns[column].cost = sign * self.positive(10);
        }
    }
}
