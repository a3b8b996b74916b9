//! Gives each column of a model its value in a solution that a solver has printed.

use super::check::Violation;
use super::model::{Column, Model};
use crate::domain::optimizer::rational::{Rational, exact};
use crate::domain::optimizer::{Assignment, Variable};

/// Solvers print a value from this size on for one that is infinite.
pub(super) const INFINITE: f64 = 1e19;

pub(super) enum Solution<'a> {
    Finite {
        values: Vec<Rational>,
        /// A printed name that no column has, if some column has got no value either.
        stranger: Option<&'a str>,
    },
    /// A variable that costs nothing is infinite on a side where it has no bound, as SCIP may rightly print it.
    Infinite,
    /// It has a value that no solution can have.
    Impossible(Violation),
}

/// A variable that is not printed is 0.
pub(super) fn read<'a>(model: &Model, printed: &[Assignment<'a>]) -> Solution<'a> {
    let columns = &model.columns;
    let by_name = model.columns_by_name();
    let mut values = vec![None; columns.len()];
    let mut stranger = None;
    for &Assignment { variable: Variable { name, position }, value } in printed {
        // A solver may replace the blanks in a name, or a name that it does not like. Then only the position tells.
        let named = name.and_then(|name| by_name.get(name).or_else(|| by_name.get(name.replace('_', " ").as_str())));
        let by_position = position.map(|position| position as usize).filter(|&at| at < columns.len());
        let Some(at) = named.copied().or(by_position) else {
            stranger = Some(name.unwrap_or("past the last one"));
            continue;
        };
        if !is_possible(&columns[at], value) {
            let description = format!("{} is {value}", columns[at].name);
            return Solution::Impossible(Violation { what: "a bound", description });
        }
        values[at] = Some(value);
    }
    if values.iter().flatten().any(|value| value.abs() >= INFINITE) {
        return Solution::Infinite;
    }
    if !values.contains(&None) {
        stranger = None;
    }
    // Beside a stranger, a missing value is not known to be 0, so it must not violate a bound.
    let missing = |column: &Column| match stranger {
        Some(_) if column.is_integer => column.bounds.lower.ceil().max(0.0).min(column.bounds.upper.floor()),
        Some(_) => column.bounds.lower.max(0.0).min(column.bounds.upper),
        None => 0.0,
    };
    let values = columns.iter().zip(values).map(|(column, value)| exact(value.unwrap_or_else(|| missing(column))));
    Solution::Finite { values: values.collect(), stranger }
}

fn is_possible(column: &Column, value: f64) -> bool {
    let bound = if value > 0.0 { column.bounds.upper } else { column.bounds.lower };
    value.abs() < INFINITE || (!value.is_nan() && bound.is_infinite() && column.cost == 0.0)
}
