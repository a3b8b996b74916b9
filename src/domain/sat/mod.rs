//! SAT solvers that read DIMACS.

mod answer;
pub(super) mod dimacs;
mod exercises;
pub(super) mod format;
mod formula;
pub(super) mod generate;
mod judge;
pub(super) mod mutate;
pub(crate) mod practice;
pub(super) mod reduce;
pub(super) mod reference;
mod xor;

use std::sync::Arc;

use serde::Deserialize;

pub(super) use format::TRIVIAL_VARIABLES;
pub(crate) use formula::{Formula, Literal, Model, Weight, Weights, is_tautology, randomly_signed, spelt};
pub(super) use judge::{MAX_INLINE_LITERALS, MAX_WITNESS_LITERALS, both_statuses, witness, wrong_exit_code};

use super::{Domain, Entry, Format, Generator, Judge, Reducer};

const SATISFIABLE_SAMPLE: &str = "p cnf 4 5\n1 2 -3 0\n-1 3 4 0\n-2 -4 0\n2 3 0\n-1 -2 -3 0\n";

pub(super) const ENTRY: Entry = Entry {
    samples: &[SATISFIABLE_SAMPLE, "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"],
    model_sample: Some(SATISFIABLE_SAMPLE),
    exercises: exercises::all,
    ..Entry::new("sat", |settings, _| Ok(Arc::new(settings.read_table::<Sat>()?)))
};

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Sat {
    /// The conflicts that the reference solver may spend on one instance; 0 turns it off.
    reference_conflicts: u64,
    /// Whether the solver takes XOR lines.
    xor: bool,
}

impl Default for Sat {
    fn default() -> Sat {
        Sat { reference_conflicts: reference::DEFAULT_CONFLICTS, xor: false }
    }
}

impl Domain for Sat {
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
