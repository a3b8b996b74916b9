//! Writes CPLEX LP, in the part of it that all solvers read alike.

use super::mps_write::objective_name;
use super::number;
use crate::domain::mip::model::{Column, Interval, Model};

/// CPLEX reads no line of more than 510 characters, and people like them shorter.
const LINE_WIDTH: usize = 100;

/// Whether a section lists a column.
type IsListed = fn(&Column) -> bool;

/// The words after an indent, on as many lines as they need.
fn wrapped(words: impl IntoIterator<Item = String>) -> String {
    let mut text = String::new();
    let mut line_start = 0;
    for word in words {
        if text.len() > line_start && text.len() - line_start + word.len() >= LINE_WIDTH {
            text += "\n";
            line_start = text.len();
            text += "  ";
        }
        text += " ";
        text += &word;
    }
    text + "\n"
}

fn term(coefficient: f64, name: &str) -> String {
    let sign = if coefficient < 0.0 { '-' } else { '+' };
    if coefficient.abs() == 1.0 {
        format!("{sign} {name}")
    } else {
        format!("{sign} {} {name}", number(coefficient.abs()))
    }
}

pub(super) fn write(model: &Model) -> String {
    let mut text = if model.maximizes { "Maximize\n" } else { "Minimize\n" }.to_owned();
    // A column's number is given by where it first appears. With every column here, they keep their order.
    let mut objective = vec![format!("{}:", objective_name(model))];
    objective.extend(model.columns.iter().map(|column| term(column.cost, &column.name)));
    if model.constant != 0.0 {
        objective.push(format!("{} {}", if model.constant < 0.0 { '-' } else { '+' }, number(model.constant.abs())));
    }
    text += &wrapped(objective);
    text += "Subject To\n";
    for row in &model.rows {
        let mut terms: Vec<String> =
            row.terms.iter().map(|own| term(own.coefficient, &model.columns[own.column].name)).collect();
        if terms.is_empty() {
            terms.extend(model.columns.first().map(|column| term(0.0, &column.name)));
        }
        for (suffix, side) in sides(row.sides) {
            let label = format!("{}{suffix}:", row.name);
            text += &wrapped([label].into_iter().chain(terms.iter().cloned()).chain([side]));
        }
    }
    let bounds: String = model.columns.iter().filter_map(bound).map(|line| format!(" {line}\n")).collect();
    if !bounds.is_empty() {
        text += &format!("Bounds\n{bounds}");
    }
    let sections: [(&str, IsListed); 3] = [
        ("Binary", Column::is_binary),
        ("General", |column| column.is_integer && !column.is_binary()),
        ("Semi-Continuous", |column| column.is_semi_continuous),
    ];
    for (heading, is_listed) in sections {
        if model.columns.iter().any(is_listed) {
            let names = model.columns.iter().filter(|column| is_listed(column)).map(|column| column.name.to_string());
            text += &format!("{heading}\n{}", wrapped(names));
        }
    }
    text + "End\n"
}

/// Each with what is added to the row's name. Not every solver reads a row with two sides, so that becomes two rows.
fn sides(sides: Interval) -> Vec<(&'static str, String)> {
    if sides.is_point() {
        return vec![("", format!("= {}", number(sides.lower)))];
    }
    let mut written = Vec::new();
    if sides.lower.is_finite() {
        written.push(("", format!(">= {}", number(sides.lower))));
    }
    if sides.upper.is_finite() {
        written.push((if written.is_empty() { "" } else { "_upper" }, format!("<= {}", number(sides.upper))));
    }
    written
}

fn bound(column: &Column) -> Option<String> {
    let Column { name, bounds, .. } = column;
    let lower = if bounds.lower.is_finite() { number(bounds.lower) } else { "-inf".into() };
    if column.is_binary() || *bounds == Interval::NOT_NEGATIVE {
        None
    } else if *bounds == Interval::FREE {
        Some(format!("{name} free"))
    } else if bounds.is_point() {
        Some(format!("{name} = {lower}"))
    } else if bounds.upper.is_infinite() {
        Some(format!("{name} >= {lower}"))
    } else {
        Some(format!("{lower} <= {name} <= {}", number(bounds.upper)))
    }
}
