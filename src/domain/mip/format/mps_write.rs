//! Writes MPS. Where the names have up to 8 characters and the numbers up to 12, the text is valid in the fixed form as
//! well as in the free one.

use std::collections::HashSet;

use super::builder::sum;
use super::number;
use crate::domain::mip::model::{Column, Interval, Model};

/// Of a number in the fixed form.
pub(super) const NUMBER_WIDTH: usize = 12;

fn line(kind: &str, first: &str, second: &str, value: Option<f64>) -> String {
    let value = value.map(number).unwrap_or_default();
    format!(" {kind:2} {first:8}  {second:8}  {value:>NUMBER_WIDTH$}").trim_end().to_owned() + "\n"
}

fn marker(opens: bool) -> String {
    format!("    MARKER    'MARKER'                 '{}'\n", if opens { "INTORG" } else { "INTEND" })
}

/// A name that no row has.
pub(super) fn objective_name(model: &Model) -> String {
    let taken: HashSet<&str> = model.rows.iter().map(|row| &*row.name).collect();
    let mut names = std::iter::once("obj".to_owned()).chain((1..).map(|number| format!("obj{number}")));
    names.find(|name| !taken.contains(name.as_str())).expect("there is no end of names")
}

pub(super) fn write(model: &Model) -> String {
    let objective = objective_name(model);
    let mut text = "NAME          knobhunt\n".to_owned();
    if model.maximizes {
        text += "OBJSENSE\n    MAX\n";
    }
    text += "ROWS\n";
    text += &line("N", &objective, "", None);
    for row in &model.rows {
        text += &line(kind_and_side(row.sides).0, &row.name, "", None);
    }
    text += "COLUMNS\n";
    write_columns(model, &objective, &mut text);
    text += "RHS\n";
    if model.constant != 0.0 {
        text += &line("", "RHS", &objective, Some(-model.constant));
    }
    for row in model.rows.iter().filter(|row| kind_and_side(row.sides).1 != 0.0) {
        text += &line("", "RHS", &row.name, Some(kind_and_side(row.sides).1));
    }
    let ranged = model.rows.iter().filter(|row| row.sides.is_range());
    let ranges: String =
        ranged.map(|row| line("", "RNG", &row.name, Some(sum(row.sides.upper, -row.sides.lower)))).collect();
    let bounds: String = model.columns.iter().map(bound_lines).collect();
    for (heading, lines) in [("RANGES\n", ranges), ("BOUNDS\n", bounds)] {
        if !lines.is_empty() {
            text += heading;
            text += &lines;
        }
    }
    text + "ENDATA\n"
}

fn kind_and_side(sides: Interval) -> (&'static str, f64) {
    match (sides.lower.is_finite(), sides.upper.is_finite()) {
        _ if sides.is_point() => ("E", sides.lower),
        (true, _) => ("G", sides.lower),
        (false, true) => ("L", sides.upper),
        (false, false) => ("N", 0.0),
    }
}

fn write_columns(model: &Model, objective: &str, text: &mut String) {
    // Each term with its row, sorted by column.
    let mut entries: Vec<(usize, &str, f64)> = Vec::with_capacity(model.nonzeros());
    for row in &model.rows {
        entries.extend(row.terms.iter().map(|term| (term.column, &*row.name, term.coefficient)));
    }
    entries.sort_by_key(|&(column, ..)| column);
    let mut entries = entries.into_iter().peekable();
    let mut is_between_markers = false;
    for (at, column) in model.columns.iter().enumerate() {
        if column.is_integer != is_between_markers {
            is_between_markers = column.is_integer;
            *text += &marker(is_between_markers);
        }
        // A column exists only through its lines.
        if column.cost != 0.0 || entries.peek().is_none_or(|&(next, ..)| next != at) {
            *text += &line("", &column.name, objective, Some(column.cost));
        }
        while let Some((_, row, coefficient)) = entries.next_if(|&(own, ..)| own == at) {
            *text += &line("", &column.name, row, Some(coefficient));
        }
    }
    if is_between_markers {
        *text += &marker(false);
    }
}

/// Solvers differ in the bounds that an integer variable has by default, and in the lower bound that goes with a
/// negative upper one. So those are always stated.
fn bound_lines(column: &Column) -> String {
    let Interval { lower, upper } = column.bounds;
    let bound = |kind: &str, value: Option<f64>| line(kind, "BND", &column.name, value);
    if !column.is_semi_continuous && column.bounds == Interval::FREE {
        return bound("FR", None);
    }
    if !column.is_semi_continuous && column.bounds.is_point() {
        return bound("FX", Some(lower));
    }
    let mut text = String::new();
    if lower.is_infinite() {
        text += &bound("MI", None);
    } else if lower != 0.0 || upper < 0.0 {
        text += &bound("LO", Some(lower));
    }
    if column.is_semi_continuous {
        text += &bound("SC", Some(upper.min(1e30)));
    } else if upper.is_finite() {
        text += &bound("UP", Some(upper));
    } else if column.is_integer {
        text += &bound("PL", None);
    }
    text
}
