//! MPS and CPLEX LP as the format of the domain.

mod builder;
mod lp_read;
mod lp_tokens;
mod lp_write;
mod mps_read;
mod mps_write;
pub(super) mod samples;
#[cfg(test)]
mod tests;

use super::Mip;
use super::judge::Judged;
use super::model::{Interval, Model, Row, Syntax};
use crate::domain::optimizer::Parsed;
use crate::domain::{Format, Prepared, Rewrite, plain};
use crate::text::pattern;
use crate::{Error, Result};

/// Trying every value of the integer variables solves a model at once if they have no more combinations than this, and
/// if it has no more rows and columns than that.
const TRIVIAL_COMBINATIONS: f64 = 4096.0;
const TRIVIAL_ROWS_AND_COLUMNS: usize = 40;
/// Room in the output for the line of one row or column.
const ANSWER_BYTES_PER_LINE: u64 = 300;
/// Nobody reads a model with more bytes than this.
const MAX_READABLE_BYTES: usize = 1 << 20;

/// What a reader has made of a text.
pub(super) enum Reading {
    Linear {
        model: Model,
        /// The first construct that solvers read in different ways.
        ambiguity: Option<Error>,
    },
    /// It has this construct, which is beyond a linear model.
    Uncovered(String),
}

/// Tells the two apart by the first line that is no comment.
fn syntax_of(text: &str) -> Syntax {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('*'));
    let starts_like_mps = pattern!(r"(?i)^(NAME|ROWS|OBJSENSE?|OBJNAME)\b").is_match(first.unwrap_or(""));
    if starts_like_mps { Syntax::Mps } else { Syntax::Lp }
}

/// `name` is for messages.
pub(super) fn read(name: &str, bytes: &[u8]) -> Result<Reading> {
    let text = String::from_utf8_lossy(bytes);
    match syntax_of(&text) {
        Syntax::Mps => mps_read::read(name, &text),
        Syntax::Lp => lp_read::read(name, &text),
    }
}

/// None unless the text is a linear model.
pub(super) fn parse(bytes: &[u8]) -> Option<Model> {
    match read("", bytes).ok()? {
        Reading::Linear { model, .. } => Some(model),
        Reading::Uncovered(_) => None,
    }
}

/// In the model's own syntax. Apart from a constant, and a maximization in MPS, it has nothing that solvers read in
/// different ways.
pub(super) fn write(model: &Model) -> String {
    match model.syntax {
        Syntax::Mps => mps_write::write(model),
        Syntax::Lp => lp_write::write(model),
    }
}

/// An MPS file in the form that people can read. None for any other text, or where LP cannot hold its names.
pub(super) fn as_lp(bytes: &[u8]) -> Option<String> {
    if bytes.len() > MAX_READABLE_BYTES {
        return None;
    }
    let model = parse(bytes).filter(|model| model.syntax == Syntax::Mps && !model.columns.is_empty())?;
    let mut names = model.columns.iter().map(|column| &column.name).chain(model.rows.iter().map(|row| &row.name));
    names.all(|name| pattern!(r"^[A-Za-z_][\w.]*$").is_match(name)).then(|| lp_write::write(&model))
}

/// The shortest text that is read as this number.
fn number(value: f64) -> String {
    // Adding 0 turns -0 into 0.
    let plain = (value + 0.0).to_string();
    if plain.len() <= mps_write::NUMBER_WIDTH {
        return plain;
    }
    let with_exponent = format!("{value:e}");
    if with_exponent.len() < plain.len() { with_exponent } else { plain }
}

/// GLPK, for one, reads no LP file without a row.
pub(super) fn lacks_rows(model: &Model) -> bool {
    model.syntax == Syntax::Lp && model.rows.is_empty()
}

const PLAINLY: Rewrite = |input| match input.parsed::<Parsed<Judged>>() {
    Some(Parsed::Covered(judged)) => {
        let mut model = judged.model.clone();
        if lacks_rows(&model) {
            model.rows.push(Row { name: "".into(), sides: Interval::NOT_NEGATIVE, terms: Vec::new() });
        }
        write(&model.with_plain_objective().with_plain_names()).into_bytes()
    }
    _ => Vec::new(),
};

fn unread_by_target(name: &str) -> Error {
    let cause = format!("the target cannot read {name}, though it solves the same model in a plain layout");
    Error::new(cause, "let another solver write the file anew")
}

fn is_trivial(model: &Model) -> bool {
    let integers = model.columns.iter().filter(|column| column.is_integer || column.is_semi_continuous);
    let combinations: f64 = integers.map(|column| column.hull().upper - column.hull().lower + 1.0).product();
    combinations <= TRIVIAL_COMBINATIONS && model.rows.len() + model.columns.len() <= TRIVIAL_ROWS_AND_COLUMNS
}

impl Format for Mip {
    fn extensions(&self) -> &'static [&'static str] {
        &["mps", "lp"]
    }

    fn extension(&self, text: &[u8]) -> Option<&'static str> {
        Some(if syntax_of(&String::from_utf8_lossy(text)) == Syntax::Mps { "mps" } else { "lp" })
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let (model, ambiguity) = match read(name, text)? {
            Reading::Linear { model, ambiguity } => (model, ambiguity),
            Reading::Uncovered(construct) => {
                let parsed = Box::new(Parsed::<Judged>::Uncovered(construct));
                return Ok(Prepared { parsed: Some(parsed), answer_size: text.len() as u64, ..Prepared::default() });
            }
        };
        // Each solver's parser has gaps of its own, so any text but ours may be more than it can read.
        let is_foreign = text.len() > MAX_READABLE_BYTES || write(&model).as_bytes() != text;
        Ok(Prepared {
            irregular: ambiguity.map(|how| (how, PLAINLY)),
            demanding: (is_foreign || lacks_rows(&model)).then(|| (unread_by_target(name), PLAINLY)),
            answer_size: (model.rows.len() + model.columns.len()) as u64 * ANSWER_BYTES_PER_LINE,
            trivial: is_trivial(&model),
            is_empty: model.columns.is_empty(),
            parsed: Some(Box::new(Parsed::Covered(Judged::new(model, self)))),
            ..Prepared::default()
        })
    }

    fn is_read_alike_under_all_options(&self) -> bool {
        true
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        match parse(text) {
            Some(model) => (model.rows.len(), "row"),
            None => (plain::lines(text).len(), "line"),
        }
    }
}
