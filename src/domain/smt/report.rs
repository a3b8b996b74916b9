//! What our worker tells the judge besides the solver's responses. Each report is one expression in the output.

use std::fmt;

use super::sexp::{Sexp, apply, atom, string};

/// The word that each report opens with.
const HEAD: &str = "knobhunt";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Report {
    /// The solver has given two answers that contradict each other.
    Contradiction(String),
    /// The solver has not taken an option of the configuration or of the script.
    Refusal { option: String, response: String },
    /// The script is past a limit of the worker's own.
    PastLimit(String),
}

impl Report {
    pub fn read(item: &Sexp) -> Option<Report> {
        let (HEAD, [kind, texts @ ..]) = (item.head(), item.arguments()) else { return None };
        let texts: Vec<String> = texts.iter().map(Sexp::text).collect::<Option<_>>()?;
        match (kind.word(), &texts[..]) {
            (":contradiction", [what]) => Some(Report::Contradiction(what.clone())),
            (":refusal", [option, response]) => {
                Some(Report::Refusal { option: option.clone(), response: response.clone() })
            }
            (":past-limit", [what]) => Some(Report::PastLimit(what.clone())),
            _ => None,
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts = match self {
            Report::Contradiction(what) => vec![atom(":contradiction"), string(what)],
            Report::Refusal { option, response } => vec![atom(":refusal"), string(option), string(response)],
            Report::PastLimit(what) => vec![atom(":past-limit"), string(what)],
        };
        apply(HEAD, parts).fmt(out)
    }
}
