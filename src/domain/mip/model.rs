//! A mixed-integer linear program.
//!
//! Its numbers are kept as floats, which take little room. Each stands for a decimal number, as
//! [`exact`](crate::domain::optimizer::rational::exact) defines it, and the judge computes with those.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Syntax {
    #[default]
    Mps,
    Lp,
}

/// An end that is open is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const FREE: Interval = Interval { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const NOT_NEGATIVE: Interval = Interval::at_least(0.0);
    pub const BINARY: Interval = Interval { lower: 0.0, upper: 1.0 };

    pub const fn at_least(lower: f64) -> Interval {
        Interval { lower, upper: f64::INFINITY }
    }

    pub const fn at_most(upper: f64) -> Interval {
        Interval { lower: f64::NEG_INFINITY, upper }
    }

    pub const fn only(value: f64) -> Interval {
        Interval { lower: value, upper: value }
    }

    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    pub fn is_finite(self) -> bool {
        self.lower.is_finite() && self.upper.is_finite()
    }

    /// Whether it has two different finite ends.
    pub fn is_range(self) -> bool {
        self.is_finite() && !self.is_point()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Column {
    pub name: Box<str>,
    pub bounds: Interval,
    pub cost: f64,
    pub is_integer: bool,
    /// It may also be 0, though that is outside its bounds.
    pub is_semi_continuous: bool,
}

impl Column {
    /// A continuous one that is not negative, as both formats have it unless they say otherwise.
    pub fn new(name: &str) -> Column {
        Column {
            name: name.into(),
            bounds: Interval::NOT_NEGATIVE,
            cost: 0.0,
            is_integer: false,
            is_semi_continuous: false,
        }
    }

    pub fn is_binary(&self) -> bool {
        self.is_integer && self.bounds == Interval::BINARY
    }

    /// The least interval that holds all of its values.
    pub fn hull(&self) -> Interval {
        if !self.is_semi_continuous {
            return self.bounds;
        }
        Interval { lower: self.bounds.lower.min(0.0), upper: self.bounds.upper.max(0.0) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    pub column: usize,
    pub coefficient: f64,
}

/// No column has two terms in it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Row {
    pub name: Box<str>,
    pub sides: Interval,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Model {
    pub syntax: Syntax,
    pub maximizes: bool,
    /// Of the objective.
    pub constant: f64,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

impl Model {
    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    pub fn columns_by_name(&self) -> HashMap<&str, usize> {
        self.columns.iter().map(|column| &*column.name).zip(0..).collect()
    }

    /// The same solutions in the same order of merit, without a constant and as a minimization.
    pub fn with_plain_objective(mut self) -> Model {
        if self.maximizes {
            for column in &mut self.columns {
                column.cost = -column.cost;
            }
        }
        Model { maximizes: false, constant: 0.0, ..self }
    }

    /// Calls the columns `x1`, `x2` and so on, and the rows `c1`, `c2` and so on.
    pub fn with_plain_names(mut self) -> Model {
        for (column, number) in self.columns.iter_mut().zip(1..) {
            column.name = format!("x{number}").into();
        }
        for (row, number) in self.rows.iter_mut().zip(1..) {
            row.name = format!("c{number}").into();
        }
        self
    }

    /// Keeps these columns, in this order. The terms of the others go.
    pub fn with_columns(&self, kept: &[usize]) -> Model {
        let mut new_positions = vec![None; self.columns.len()];
        for (new, &old) in kept.iter().enumerate() {
            new_positions[old] = Some(new);
        }
        let moved = |term: &Term| Some(Term { column: new_positions[term.column]?, ..*term });
        let row = |row: &Row| Row {
            name: row.name.clone(),
            sides: row.sides,
            terms: row.terms.iter().filter_map(moved).collect(),
        };
        Model {
            columns: kept.iter().map(|&old| self.columns[old].clone()).collect(),
            rows: self.rows.iter().map(row).collect(),
            ..*self
        }
    }
}
