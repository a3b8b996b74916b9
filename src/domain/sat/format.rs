//! DIMACS as the format of a domain. `count` builds on it.

use super::{Formula, Sat, dimacs, xor};
use crate::Result;
use crate::domain::{Dialect, Format, Prepared, Rewrite};

pub(crate) const EXTENSIONS: &[&str] = &["cnf", "dimacs"];

/// A formula with at most this many variables in its clauses is solved at once by brute force.
pub(crate) const TRIVIAL_VARIABLES: usize = 12;
/// With a wider header or more clauses than these, even reading the formula may take a solver some time.
const TRIVIAL_HEADER_VARIABLES: u32 = 1000;
const TRIVIAL_CLAUSES: usize = 10_000;

/// Room for one literal of a model, with its sign and its share of the `v` lines.
const ANSWER_BYTES_PER_VARIABLE: u64 = 16;

pub(crate) const AS_DIMACS: Rewrite = |input| input.parsed().map(Formula::dimacs).unwrap_or_default().into_bytes();

impl Format for Sat {
    fn extensions(&self) -> &'static [&'static str] {
        EXTENSIONS
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let (formula, irregularity) = xor::read(name, text)?;
        Ok(Prepared {
            rewritten: dimacs::with_plain_header(text),
            companion: None,
            irregular: irregularity.map(|how| (how, AS_DIMACS)),
            demanding: None,
            answer_size: answer_size(&formula),
            trivial: is_trivial(&formula),
            is_empty: formula.size() == 0,
            parsed: Some(Box::new(formula)),
        })
    }

    fn doubtful_dialects(&self) -> Vec<&'static Dialect> {
        if self.xor { Vec::new() } else { vec![&xor::DIALECT] }
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        size(text)
    }
}

pub(crate) fn is_trivial(formula: &Formula) -> bool {
    formula.variables <= TRIVIAL_HEADER_VARIABLES
        && formula.size() <= TRIVIAL_CLAUSES
        && formula.used_variables().len() <= TRIVIAL_VARIABLES
}

/// The bytes that a model of the formula may take.
pub(crate) fn answer_size(formula: &Formula) -> u64 {
    u64::from(formula.variables) * ANSWER_BYTES_PER_VARIABLE
}

/// A formula is measured in clauses.
pub(crate) fn size(text: &[u8]) -> (usize, &'static str) {
    (Formula::parse(text).map_or(0, |formula| formula.size()), "clause")
}
