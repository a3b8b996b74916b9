//! Whether an instance has a solution, as solvers say it in words and by exit codes.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Sat,
    Unsat,
    Unknown,
}

impl Status {
    /// The words of solvers, wrappers and instance lists, in any letter case.
    pub fn read(word: &str) -> Option<Status> {
        match word.trim().to_ascii_uppercase().as_str() {
            "SAT" | "SATISFIABLE" => Some(Status::Sat),
            "UNSAT" | "UNSATISFIABLE" => Some(Status::Unsat),
            "UNKNOWN" | "INDETERMINATE" | "INDET" | "TIMEOUT" => Some(Status::Unknown),
            _ => None,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Status::Sat => "SATISFIABLE",
            Status::Unsat => "UNSATISFIABLE",
            Status::Unknown => "UNKNOWN",
        }
    }
}

/// What is left out keeps the domain's codes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ExitCodes {
    pub ok: Option<Vec<i32>>,
    pub sat: Option<Vec<i32>>,
    pub unsat: Option<Vec<i32>>,
    pub unknown: Option<Vec<i32>>,
    pub refused: Option<Vec<i32>>,
}
