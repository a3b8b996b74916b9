//! Solvers for mixed-integer linear programs.
//!
//! | File | Job |
//! |---|---|
//! | `model`, `format` | a model, and its text as MPS or CPLEX LP |
//! | `solution` | the values of a printed solution |
//! | `check` | the two checks of a solution: within tolerances for a solver's, and exact for a witness |
//! | `simplex`, `search` | our own solver in exact arithmetic, which repairs solutions and solves tiny models |
//! | `judge` | what the shared judge of optimizers needs to know of a model |
//! | `generate`, `mutate` | new models, and mutants of the user's |
//! | `reduce`, `edit` | smaller models, of which the witness is still a solution |

mod check;
mod edit;
mod format;
mod generate;
mod judge;
mod model;
mod mutate;
mod reduce;
mod search;
mod simplex;
mod solution;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Deserialize;

use super::optimizer::check_template;
use super::{Domain, DomainSettings, Entry, Format, Generator, Judge, OtherFormat, Reducer};
use crate::profile::AnswerFormat;
use crate::space::Space;
use crate::{Error, Result};
use check::Tolerances;

/// The widest default tolerance of SCIP, HiGHS and CBC for rows, bounds and integrality.
const USUAL_TOLERANCE: f64 = 1e-6;
/// The relative gap at which HiGHS stops by default.
const USUAL_GAP: f64 = 1e-4;

pub(super) const ENTRY: Entry = Entry {
    samples: &[format::samples::FEASIBLE_MPS, format::samples::INFEASIBLE_MPS],
    model_sample: Some(format::samples::FEASIBLE_MPS),
    other_formats: &[OtherFormat {
        name: "lp",
        samples: &[format::samples::FEASIBLE_LP, format::samples::INFEASIBLE_LP],
    }],
    hints: &["MPS", "MIP", "MILP"],
    readable: |text| Some(("model.lp", format::as_lp(text)?)),
    ..Entry::new("mip", open)
};

fn open(settings: &DomainSettings, _: &Space) -> Result<Arc<dyn Domain>> {
    let mip: Mip = settings.read_table()?;
    for (key, value) in [("tolerance", mip.tolerance), ("gap", mip.gap)] {
        if !(0.0..=1.0).contains(&value) {
            let help = "write it as a share, such as 1e-4 for 0.01%";
            return Err(Error::new(format!("`{key}` in the scenario's [mip] table must be from 0 to 1"), help));
        }
    }
    check_template(mip.answer.as_ref())?;
    Ok(Arc::new(mip))
}

/// The format of generated models.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Formats {
    Mps,
    Lp,
    Both,
}

/// The scenario's `[mip]` table.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Mip {
    format: Formats,
    /// What the solver states, not what we allow.
    tolerance: f64,
    gap: f64,
    /// The steps that our own solver may spend on one model; 0 turns it off.
    search_effort: u64,
    answer: Option<AnswerFormat>,
}

impl Default for Mip {
    fn default() -> Mip {
        Mip {
            format: Formats::Mps,
            tolerance: USUAL_TOLERANCE,
            gap: USUAL_GAP,
            search_effort: search::USUAL_EFFORT,
            answer: None,
        }
    }
}

impl Mip {
    fn tolerances(&self) -> Tolerances {
        Tolerances { feasibility: self.tolerance, gap: self.gap }
    }
}

impl Domain for Mip {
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
