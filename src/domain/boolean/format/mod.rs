//! WCNF and OPB as the formats of the two domains.

mod opb;
pub(super) mod samples;
#[cfg(test)]
mod tests;
mod wcnf;
mod words;

use super::Boolean;
use super::formula::{Formula, Item, Syntax};
use super::judge::Judged;
use super::limits::SMALL_INTEGERS;
use crate::domain::optimizer::Parsed;
use crate::domain::sat::TRIVIAL_VARIABLES;
use crate::domain::{Format, Input, Prepared, Rewrite, plain};
use crate::{Error, Result};

/// With more variables or items than these, even reading the instance may take a solver some time.
const TRIVIAL_HEADER_VARIABLES: u32 = 1000;
const TRIVIAL_ITEMS: usize = 100;
/// Room for one literal of a solution, in each of the several solutions that a solver may print on its way.
const ANSWER_BYTES_PER_VARIABLE: u64 = 200;

/// What a reader has made of a text.
pub(super) enum Reading {
    Covered {
        formula: Formula,
        /// The first thing in it that solvers may refuse, or read in different ways.
        irregularity: Option<Error>,
    },
    /// It has this construct, which our check does not cover.
    Uncovered(String),
}

/// In the formula's own syntax, and in the part of it that all solvers read.
pub(super) fn write(formula: &Formula) -> String {
    match formula.syntax {
        Syntax::OldWcnf | Syntax::NewWcnf => wcnf::write(formula),
        Syntax::Opb => opb::write(formula),
    }
}

/// For a sentence.
pub(super) fn show_item(formula: &Formula, item: &Item) -> String {
    match item {
        Item::Hard(clause) | Item::Soft(_, clause) => wcnf::clause(clause),
        Item::Linear { terms, is_equation, side } => {
            opb::constraint(terms, *is_equation, *side, &|variable| formula.name(variable))
        }
    }
}

const REGULARLY: Rewrite = |input| rewritten(input, |_| {});

const IN_OTHER_FORM: Rewrite = |input| {
    rewritten(input, |formula| {
        formula.syntax = if formula.syntax == Syntax::OldWcnf { Syntax::NewWcnf } else { Syntax::OldWcnf };
    })
};

const MODESTLY: Rewrite = |input| {
    rewritten(input, |formula| {
        formula.replace_zero_weights();
        formula.limit_weights(SMALL_INTEGERS);
    })
};

fn rewritten(input: &Input, change: fn(&mut Formula)) -> Vec<u8> {
    let Some(Parsed::Covered(Judged { formula, .. })) = input.parsed::<Parsed<Judged>>() else { return Vec::new() };
    let mut formula = formula.clone();
    change(&mut formula);
    write(&formula).into_bytes()
}

impl Boolean {
    /// `name` is for messages.
    pub(super) fn read(&self, name: &str, bytes: &[u8]) -> Result<Reading> {
        let text = String::from_utf8_lossy(bytes);
        if self.syntax == Syntax::Opb { opb::read(name, &text) } else { wcnf::read(name, &text) }
    }

    /// What the formula has that many solvers refuse, and the way to write it without that.
    fn demand(&self, formula: &Formula) -> Option<(Error, Rewrite)> {
        if formula.syntax != self.syntax {
            let form = if formula.syntax == Syntax::OldWcnf { "with" } else { "without" };
            let cause = format!("the target refuses WCNF {form} a header, so such runs count as unknown");
            return Some((Error::new(cause, "convert your files to the other form"), IN_OTHER_FORM));
        }
        let (what, key) = if formula.largest_sum() > SMALL_INTEGERS {
            ("large weights", "a lower `max_weight`")
        } else if formula.weights().any(|weight| weight == 0) {
            ("a weight of 0", "`zero_weights = false`")
        } else {
            return None;
        };
        let table = if self.syntax == Syntax::Opb { "pb" } else { "maxsat" };
        let help = format!("to generate none of them, put {key} into the scenario's [{table}] table");
        Some((Error::new(format!("the target refuses {what}, so such runs count as unknown"), help), MODESTLY))
    }

    /// None unless our check covers the text.
    pub(super) fn parse(&self, bytes: &[u8]) -> Option<Formula> {
        match self.read("", bytes).ok()? {
            Reading::Covered { formula, .. } => Some(formula),
            Reading::Uncovered(_) => None,
        }
    }
}

/// Some sound methods take time in proportion to the weights, so a run that does not end on large ones is no hang.
fn is_trivial(formula: &Formula) -> bool {
    formula.variables <= TRIVIAL_HEADER_VARIABLES
        && formula.largest_sum() <= SMALL_INTEGERS
        && formula.items.len() <= TRIVIAL_ITEMS
        && formula.used_variables().len() <= TRIVIAL_VARIABLES
}

impl Format for Boolean {
    fn extensions(&self) -> &'static [&'static str] {
        if self.syntax == Syntax::Opb { &["opb", "pbo", "wbo"] } else { &["wcnf"] }
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let (formula, irregularity) = match self.read(name, text)? {
            Reading::Covered { formula, irregularity } => (formula, irregularity),
            Reading::Uncovered(construct) => {
                let parsed = Box::new(Parsed::<Judged>::Uncovered(construct));
                return Ok(Prepared { parsed: Some(parsed), answer_size: text.len() as u64, ..Prepared::default() });
            }
        };
        Ok(Prepared {
            irregular: irregularity.map(|how| (how, REGULARLY)),
            demanding: self.demand(&formula),
            answer_size: u64::from(formula.variables) * ANSWER_BYTES_PER_VARIABLE,
            trivial: is_trivial(&formula),
            is_empty: formula.items.is_empty() && formula.objective.is_empty(),
            parsed: Some(Box::new(Parsed::Covered(Judged { formula, search_effort: self.options.search_effort }))),
            ..Prepared::default()
        })
    }

    fn is_read_alike_under_all_options(&self) -> bool {
        true
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        match self.parse(text) {
            Some(formula) => (formula.items.len(), if self.syntax == Syntax::Opb { "constraint" } else { "clause" }),
            None => (plain::lines(text).len(), "line"),
        }
    }
}
