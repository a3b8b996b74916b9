//! What the two readers share: the model so far, the place in the file, and the things that solvers read differently.

use std::collections::HashMap;

use super::Reading;
use crate::domain::mip::model::{Column, Interval, Model, Row, Syntax, Term};
use crate::domain::optimizer::rational::{exact, float};
use crate::error::Place;
use crate::{Error, Result};

/// Most solvers take a bound or a side of this size for none.
const INFINITE: f64 = 1e20;

/// Which of a column's bounds the file has stated.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    pub lower: bool,
    pub upper: bool,
}

pub(super) struct Builder<'a> {
    pub model: Model,
    /// For each column.
    pub stated: Vec<Stated>,
    columns_by_name: HashMap<&'a str, u32>,
    file: &'a str,
    /// The line that is being read, with its number.
    line: (usize, &'a str),
    ambiguity: Option<Error>,
}

/// The exact sum of two decimals, as far as a float can hold it.
pub(super) fn sum(one: f64, other: f64) -> f64 {
    if one.is_finite() && other.is_finite() { float(&(exact(one) + exact(other))) } else { one + other }
}

impl<'a> Builder<'a> {
    pub fn new(file: &'a str, syntax: Syntax) -> Builder<'a> {
        Builder {
            model: Model { syntax, ..Model::default() },
            stated: Vec::new(),
            columns_by_name: HashMap::new(),
            file,
            line: (1, ""),
            ambiguity: None,
        }
    }

    pub fn move_to(&mut self, number: usize, line: &'a str) {
        self.line = (number, line);
    }

    pub fn error(&self, cause: impl Into<String>, help: impl Into<String>) -> Error {
        Error::new(cause, help).at(Place::whole_line(self.file, self.line.0, self.line.1))
    }

    /// Notes that the current line has a construct which solvers read in different ways.
    pub fn note_ambiguity(&mut self, construct: &str, help: &str) {
        if self.ambiguity.is_none() {
            let cause = format!("solvers read {construct} in different ways, and the target only fails with it");
            self.ambiguity = Some(self.error(cause, help));
        }
    }

    pub fn find_column(&self, name: &str) -> Option<usize> {
        self.columns_by_name.get(name).map(|&at| at as usize)
    }

    /// The column of this name, which is added if it is new.
    pub fn column(&mut self, name: &'a str) -> usize {
        let next = self.model.columns.len();
        let at = *self.columns_by_name.entry(name).or_insert(next as u32) as usize;
        if at == next {
            self.model.columns.push(Column::new(name));
            self.stated.push(Stated::default());
        }
        at
    }

    pub fn add_row(&mut self, name: &str, sides: Interval, terms: Vec<Term>) {
        self.model.rows.push(Row { name: name.into(), sides, terms });
    }

    /// Adds a term to a row. `earlier` is where the row has that column already.
    pub fn add_term(&mut self, row: usize, earlier: Option<usize>, term: Term) {
        let terms = &mut self.model.rows[row].terms;
        let Some(at) = earlier else { return terms.push(term) };
        terms[at].coefficient = sum(terms[at].coefficient, term.coefficient);
        self.note_ambiguity("two coefficients of one variable in one row", "write their sum once");
    }

    pub fn add_cost(&mut self, column: usize, cost: f64) {
        let earlier = self.model.columns[column].cost;
        if earlier == 0.0 {
            self.model.columns[column].cost = cost;
        } else {
            self.model.columns[column].cost = sum(earlier, cost);
            self.note_ambiguity("two costs of one variable", "write their sum once");
        }
    }

    pub fn set_constant(&mut self, constant: f64) {
        self.model.constant = constant;
        if constant != 0.0 {
            self.note_ambiguity("a constant in the objective", "leave it out, or make it the cost of a fixed variable");
        }
    }

    /// A coefficient or a cost.
    pub fn finite(&self, text: &str) -> Result<f64> {
        let number = self.number(text)?;
        if number.abs() >= INFINITE {
            return Err(self.error(format!("`{text}` is too large here"), "use a number of a size below 1e20"));
        }
        Ok(number)
    }

    /// A bound or a side, which may be infinite.
    pub fn limit(&mut self, text: &str) -> Result<f64> {
        let number = self.number(text)?;
        if number.abs() < INFINITE {
            return Ok(number);
        }
        if number.is_finite() {
            self.note_ambiguity("a bound or side of 1e20 or more", "leave it open instead");
        }
        Ok(number.signum() * f64::INFINITY)
    }

    fn number(&self, text: &str) -> Result<f64> {
        // Old files have Fortran's exponents, as in 1.5D+3.
        let number = text.parse().or_else(|_| text.replace(['D', 'd'], "e").parse::<f64>());
        match number {
            Ok(number) if !number.is_nan() => Ok(number),
            _ => Err(self.error(format!("`{text}` is no number"), "write a number such as 2.5 or -1e3, with a point")),
        }
    }

    /// `None` leaves that end as it is.
    pub fn set_bounds(&mut self, column: usize, lower: Option<f64>, upper: Option<f64>) -> Result<()> {
        if lower == Some(f64::INFINITY) || upper == Some(f64::NEG_INFINITY) {
            return Err(self.error("no value lies within this bound", "check its sign"));
        }
        let earlier = self.stated[column];
        if (earlier.lower && lower.is_some()) || (earlier.upper && upper.is_some()) {
            self.note_ambiguity("a bound that is given twice", "give it once");
        }
        self.stated[column] =
            Stated { lower: earlier.lower || lower.is_some(), upper: earlier.upper || upper.is_some() };
        let bounds = &mut self.model.columns[column].bounds;
        *bounds = Interval { lower: lower.unwrap_or(bounds.lower), upper: upper.unwrap_or(bounds.upper) };
        Ok(())
    }

    pub fn check_sides(&self, sides: Interval) -> Result<Interval> {
        if sides.lower == f64::INFINITY || sides.upper == f64::NEG_INFINITY {
            return Err(self.error("no value meets this infinite side", "give the row a finite side"));
        }
        Ok(sides)
    }

    pub fn finish(mut self) -> Reading {
        self.model.columns.shrink_to_fit();
        self.model.rows.shrink_to_fit();
        for row in &mut self.model.rows {
            row.terms.shrink_to_fit();
        }
        Reading::Linear { model: self.model, ambiguity: self.ambiguity }
    }
}
