//! DIMACS with a projection, written in the way that the target understands.

use serde::Deserialize;

use super::Count;
use crate::domain::sat::{self, Formula, dimacs};
use crate::domain::{Format, Prepared};
use crate::model::Draft;
use crate::text::pattern;
use crate::{Error, Result};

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
        let dimacs = formula.dimacs();
        let Some(shown) = &formula.projection else { return dimacs };
        let shown: String = shown.iter().map(|variable| format!("{variable} ")).collect();
        let (header, clauses) = dimacs.split_once('\n').unwrap_or_default();
        match self {
            ProjectionStyle::None => dimacs,
            ProjectionStyle::Ind | ProjectionStyle::File => format!("c ind {shown}0\n{dimacs}"),
            ProjectionStyle::Show => format!("c t pmc\n{header}\nc p show {shown}0\n{clauses}"),
            ProjectionStyle::Both => format!("{header}\nc p show {shown}0\nc ind {shown}0\n{clauses}"),
        }
    }

    pub fn draft(self, formula: &Formula) -> Draft {
        self.write(formula).into()
    }
}

impl Format for Count {
    fn extensions(&self) -> &'static [&'static str] {
        sat::format::EXTENSIONS
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let style = self.options.projection;
        let (mut formula, irregularity) = dimacs::read(name, text)?;
        if pattern!(r"(?m)^(c p weight|c t p?wmc)").is_match(&String::from_utf8_lossy(text)) {
            return Err(Error::new(
                format!("{name} has weights"),
                "only unweighted counts are judged; for a weighted counter, use --domain plain with a `checker`",
            ));
        }
        let mut prepared = Prepared {
            answer_size: sat::format::answer_size(&formula),
            // Unused variables count here, since an enumerator is right to take long over many of them.
            trivial: formula.variables as usize <= sat::TRIVIAL_VARIABLES,
            is_empty: formula.clauses.is_empty(),
            ..Prepared::default()
        };
        if formula.projection.is_some() {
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

    fn companion(&self) -> Option<&'static str> {
        Some(PROJECTION_FILE)
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        sat::format::size(text)
    }
}
