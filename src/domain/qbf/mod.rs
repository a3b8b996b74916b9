//! Solvers for quantified Boolean formulas, which read QDIMACS.

mod answer;
mod assignment;
mod evaluate;
mod format;
mod generate;
mod judge;
mod mutate;
mod others;
mod prenex;
mod qdimacs;
mod reduce;

use std::sync::Arc;

use serde::Deserialize;

use super::{Domain, Entry, Format, Generator, Judge, Reducer};

/// It is true only with 1 true and 2 false.
const TRUE_SAMPLE: &str = "p cnf 4 4\ne 1 2 0\na 3 0\ne 4 0\n1 3 0\n-2 -3 0\n3 4 0\n-3 -4 0\n";
/// Its clauses are satisfiable, so a solver that passes over the prefix gets it wrong.
const FALSE_SAMPLE: &str = "p cnf 3 4\ne 1 0\na 2 0\ne 3 0\n1 2 3 0\n1 2 -3 0\n-1 -2 3 0\n-1 -2 -3 0\n";

pub(super) const ENTRY: Entry = Entry {
    samples: &[TRUE_SAMPLE, FALSE_SAMPLE],
    hints: &["QDIMACS", "qdimacs", "QBF"],
    model_sample: Some(TRUE_SAMPLE),
    ..Entry::new("qbf", |settings, _| Ok(Arc::new(settings.read_table::<Qbf>()?)))
};

/// The scenario's `[qbf]` table.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Qbf {
    /// The steps that our own evaluation may spend on one formula; 0 leaves it only those that need no search.
    evaluation_steps: u64,
    open_variables: OpenVariables,
}

/// What a solver promises of the outermost variables that its assignment leaves open.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum OpenVariables {
    /// Some values for them win.
    Some,
    /// Any values for them win.
    Any,
}

impl Default for Qbf {
    fn default() -> Qbf {
        Qbf { evaluation_steps: evaluate::DEFAULT_STEPS, open_variables: OpenVariables::Some }
    }
}

impl Domain for Qbf {
    fn format(&self) -> &dyn Format {
        self
    }

    fn generator(&self) -> &dyn Generator {
        self
    }

    fn judge(&self) -> &dyn Judge {
        self
    }

    fn reducer(&self) -> &dyn Reducer {
        self
    }
}

#[cfg(test)]
mod tests;
