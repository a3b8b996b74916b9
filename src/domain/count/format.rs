//! DIMACS with a projection and weights, written in the way that the target understands.

use serde::Deserialize;

use super::Count;
use super::weighted::{dialects, lines};
use crate::Result;
use crate::domain::sat::{self, Formula, dimacs};
use crate::domain::{Dialect, Format, Prepared};
use crate::model::Draft;
use crate::text::pattern;

/// The placeholder for the file that lists the projection.
const PROJECTION_FILE: &str = "projection";

/// How the target is told the projection.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ProjectionStyle {
    /// Both kinds of comment.
    Both,
    /// `c ind 1 2 0`.
    Ind,
    /// `c p show 1 2 0`, as in the counting competition.
    Show,
    /// A second file, with `1,2`.
    File,
    /// The target cannot project, so every variable counts.
    None,
}

impl ProjectionStyle {
    /// The file for the target. Where the projection goes into a second file, a comment still keeps it.
    pub fn write(self, formula: &Formula) -> String {
        let shown: Option<String> =
            formula.projection.as_ref().map(|shown| shown.iter().map(|variable| format!("{variable} ")).collect());
        let (before_header, after_header) = match (self, shown) {
            (ProjectionStyle::None, Some(_)) => return self.write(&Formula { projection: None, ..formula.clone() }),
            (_, None) => (String::new(), String::new()),
            (ProjectionStyle::Ind | ProjectionStyle::File, Some(shown)) => (format!("c ind {shown}0\n"), String::new()),
            (ProjectionStyle::Show, Some(shown)) => (String::new(), format!("c p show {shown}0\n")),
            (ProjectionStyle::Both, Some(shown)) => (String::new(), format!("c p show {shown}0\nc ind {shown}0\n")),
        };
        let problem = match (formula.projection.is_some(), formula.weights.is_some()) {
            (true, true) => "c t pwmc\n",
            (false, true) => "c t wmc\n",
            (true, false) if self == ProjectionStyle::Show => "c t pmc\n",
            _ => "",
        };
        let dimacs = formula.dimacs();
        let (header, clauses) = dimacs.split_once('\n').unwrap_or_default();
        format!("{problem}{before_header}{header}\n{after_header}{}{clauses}", lines::write(formula))
    }

    pub fn draft(self, formula: &Formula) -> Draft {
        self.write(formula).into()
    }
}

/// Reads a text that has been read once already, so that nobody needs the error.
pub(super) fn parse(text: &[u8]) -> Option<Formula> {
    lines::read("", text).ok().map(|(formula, _)| formula)
}

impl Format for Count {
    fn extensions(&self) -> &'static [&'static str] {
        sat::format::EXTENSIONS
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let style = self.options.projection;
        let (mut formula, irregularity) = lines::read(name, text)?;
        let mut prepared = Prepared {
            answer_size: sat::format::answer_size(&formula),
            // Unused variables count here, since an enumerator is right to take long over many of them.
            trivial: formula.variables as usize <= sat::TRIVIAL_VARIABLES,
            is_empty: formula.clauses.is_empty(),
            ..Prepared::default()
        };
        // Under `c t mc` a weight means nothing, but a counter might not think so.
        let has_weight_lines = || pattern!(r"(?mi)^\s*c\s+p\s+weight").is_match(&String::from_utf8_lossy(text));
        if formula.projection.is_some() || formula.weights.is_some() || has_weight_lines() {
            // The whole file is written anew, so nothing irregular is left.
            prepared.rewritten = Some(style.write(&formula).into_bytes());
        } else {
            prepared.rewritten = dimacs::with_plain_header(text);
            prepared.irregular = irregularity.map(|how| (how, sat::format::AS_DIMACS));
        }
        if style == ProjectionStyle::None {
            formula.projection = None;
        }
        if style == ProjectionStyle::File {
            let listed: Vec<String> = formula.counted_variables().iter().map(u32::to_string).collect();
            prepared.companion = Some((PROJECTION_FILE, format!("{}\n", listed.join(",")).into_bytes()));
        }
        prepared.parsed = Some(Box::new(formula));
        Ok(prepared)
    }

    fn doubtful_dialects(&self) -> Vec<&'static Dialect> {
        let options = &self.options;
        let all = [
            (&dialects::WEIGHTS, options.weights),
            (&dialects::NEGATIVE_WEIGHTS, options.negative_weights),
            (&dialects::FRACTIONS, options.fractions),
        ];
        all.into_iter().filter(|(_, is_taken)| !is_taken).map(|(dialect, _)| dialect).collect()
    }

    fn companion(&self) -> Option<&'static str> {
        Some(PROJECTION_FILE)
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        sat::format::size(text)
    }
}
