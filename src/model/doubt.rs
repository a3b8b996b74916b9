//! The one-word result of a hunt, and the reasons why a hunt shows less than it seems to.

use std::fmt;

use serde::Serialize;

/// The result of a whole hunt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum HuntVerdict {
    /// It has found a bug or a refusal that the scenario does not list as known.
    Bugs,
    /// It has found none, and there is no doubt.
    Clean,
    /// It has found none, but there is a doubt.
    Inconclusive,
}

impl fmt::Display for HuntVerdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            HuntVerdict::Bugs => "bugs",
            HuntVerdict::Clean => "clean",
            HuntVerdict::Inconclusive => "inconclusive",
        })
    }
}

/// A reason why a hunt shows less than it seems to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// For programs, such as `answers-unchecked`. docs/verdict.md lists them.
    pub code: &'static str,
    /// What was seen, and what to change.
    pub text: String,
}

impl Doubt {
    pub(crate) fn new(code: &'static str, text: impl Into<String>) -> Doubt {
        Doubt { code, text: text.into() }
    }
}

/// The search runs that passed, by what stands behind them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct EvidenceCounts {
    /// knobhunt has checked the whole claim, or a proof of it has been checked.
    pub verified: u64,
    /// Only another solver's or configuration's word, or a right status without its model.
    pub agreed: u64,
    /// All the rest.
    pub unchecked: u64,
}
