//! The four formats. A reader's error names the construct that our judge does not cover.

mod aspif;
mod numbers;
mod readable;
mod smodels;
mod text;
mod write_text;

use std::sync::Arc;

use serde::Deserialize;

pub(super) use readable::as_rules;

use super::lowered::{Loops, Lowered};
use super::program::Program;
use super::shown::Vocabulary;
use super::{Asp, Recursion, source};
use crate::domain::{Format, Prepared, plain};
use crate::model::Draft;
use crate::text::pattern;

/// A program with at most this many atoms, and fewer rules than the limit, is solved at once by brute force.
const TRIVIAL_ATOMS: usize = 12;
const TRIVIAL_RULE_LIMIT: usize = 1000;
/// The format of a file shows within this many bytes.
pub(super) const SNIFFED_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Syntax {
    #[default]
    Aspif,
    Smodels,
    #[serde(alias = "text")]
    Gringo,
    Lparse,
}

impl Syntax {
    /// Does not tell the two text formats apart.
    pub fn of(text: &[u8]) -> Syntax {
        match String::from_utf8_lossy(&text[..text.len().min(SNIFFED_BYTES)]).trim_start() {
            head if head.starts_with("asp 1") => Syntax::Aspif,
            head if pattern!(r"\A\d[\d \t]*(\n|\z)").is_match(head) => Syntax::Smodels,
            _ => Syntax::Gringo,
        }
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Program, String> {
    let content = String::from_utf8_lossy(bytes);
    match Syntax::of(bytes) {
        Syntax::Aspif => aspif::read(&content),
        Syntax::Smodels => smodels::read(&content),
        Syntax::Gringo | Syntax::Lparse => text::read(&content),
    }
}

/// Writes the program in its own format.
pub(super) fn draft(program: &Program) -> Draft {
    let text = match program.format {
        Syntax::Aspif => aspif::write(program),
        Syntax::Smodels => smodels::write(program),
        Syntax::Gringo | Syntax::Lparse => write_text::write(program),
    };
    text.into()
}

/// A program that our judge covers.
#[derive(Debug)]
pub(super) struct Parsed {
    pub program: Program,
    pub lowered: Arc<Lowered>,
    pub vocabulary: Vocabulary,
}

impl Parsed {
    /// The error names the construct that our judge does not cover.
    pub fn new(text: &[u8], recursion: Recursion) -> Result<Parsed, String> {
        let program = read(text)?;
        let lowered = Arc::new(Lowered::new(&program));
        let has_open_meaning = match recursion {
            Recursion::Unsupported => lowered.has_recursive_weights(Loops::Positive),
            // gringo reads its own syntax as Ferraris does, whatever the solver behind it.
            Recursion::Smodels if program.format != Syntax::Gringo => false,
            Recursion::Smodels | Recursion::Ferraris => {
                program.has_negative_weight() && lowered.has_recursive_weights(Loops::AlsoThroughNegation)
            }
        };
        if has_open_meaning {
            return Err("a recursive weight rule whose meaning the scenario leaves open".into());
        }
        let vocabulary = lowered.shows.iter().map(|show| show.symbol.clone()).collect();
        Ok(Parsed { program, lowered, vocabulary })
    }

    fn is_trivial(&self) -> bool {
        if self.lowered.rules.len() >= TRIVIAL_RULE_LIMIT {
            return false;
        }
        // The atoms that stand for the bodies of weak constraints follow from the others, and need no search.
        let rules_alone = Lowered::new(&Program { minimize: Vec::new(), ..self.program.clone() });
        rules_alone.used_atoms().len() <= TRIVIAL_ATOMS
    }
}

impl Format for Asp {
    fn extensions(&self) -> &'static [&'static str] {
        &["aspif", "lp", "sm", "smodels", "asp", "lparse"]
    }

    fn extension(&self, text: &[u8]) -> Option<&'static str> {
        Some(match Syntax::of(text) {
            Syntax::Aspif => "aspif",
            Syntax::Smodels => "sm",
            Syntax::Gringo | Syntax::Lparse => "lp",
        })
    }

    /// Never fails, since a program that we cannot read is still hunted for crashes and by vote.
    fn prepare(&self, _: &str, text: &[u8]) -> crate::Result<Prepared> {
        let parsed: Result<Parsed, String> = Parsed::new(text, self.recursive_weights);
        Ok(Prepared {
            trivial: parsed.as_ref().is_ok_and(Parsed::is_trivial),
            is_empty: parsed
                .as_ref()
                .is_ok_and(|parsed| parsed.program.rules.is_empty() && parsed.program.minimize.is_empty()),
            answer_size: text.len() as u64,
            parsed: Some(Box::new(parsed)),
            ..Prepared::default()
        })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        match read(text) {
            Ok(program) => (program.rules.len() + program.minimize.len(), "rule"),
            Err(_) if Syntax::of(text) == Syntax::Gringo => {
                (source::read(&String::from_utf8_lossy(text)).len(), "rule")
            }
            Err(_) => (plain::lines(text).len(), "line"),
        }
    }
}
