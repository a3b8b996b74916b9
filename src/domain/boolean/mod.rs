//! Optimizers over Boolean variables: the domains `maxsat` and `pb`. They differ in their formats and generators.
//!
//! | File | Job |
//! |---|---|
//! | `formula`, `format` | an instance, and its text as WCNF or OPB |
//! | `limits` | fits its weights to what a solver can hold |
//! | `search` | our own branch and bound, for small instances |
//! | `judge` | what the shared judge of optimizers needs to know of an instance |
//! | `generate`, `mutate`, `reduce` | new instances, mutants of the user's, and smaller ones |

mod format;
mod formula;
mod generate;
mod judge;
mod limits;
mod mutate;
mod reduce;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Deserialize;

use super::optimizer::check_template;
use super::{Domain, DomainSettings, Entry, Format, Generator, Judge, OtherFormat, Reducer};
use crate::profile::AnswerFormat;
use crate::{Error, Result};
use format::samples;
use formula::Syntax;

/// With less than this, the weights of a generated instance could hardly differ.
const LEAST_MAX_WEIGHT: i64 = 1000;

pub(super) const MAXSAT: Entry = Entry {
    samples: &samples::OLD_WCNF,
    model_sample: Some(samples::OLD_WCNF[0]),
    other_formats: &[OtherFormat { name: "new", samples: &samples::NEW_WCNF }],
    hints: &["MaxSAT", "maxsat", "Max-SAT", "WCNF", "wcnf"],
    ..Entry::new("maxsat", |settings, _| open(settings, false))
};

pub(super) const PB: Entry = Entry {
    samples: &samples::OPB,
    model_sample: Some(samples::OPB[0]),
    hints: &["OPB", "opb", "seudo-Boolean", "seudo-boolean", "seudo Boolean"],
    ..Entry::new("pb", |settings, _| open(settings, true))
};

fn open(settings: &DomainSettings, is_pb: bool) -> Result<Arc<dyn Domain>> {
    let options: Options = settings.read_table()?;
    let syntax = match (is_pb, options.format) {
        (true, None) => Syntax::Opb,
        (true, Some(_)) => return Err(Error::new("the scenario's [pb] table has no key `format`", "remove it")),
        (false, Some(WcnfFormat::New)) => Syntax::NewWcnf,
        (false, _) => Syntax::OldWcnf,
    };
    if options.max_weight < LEAST_MAX_WEIGHT {
        return Err(Error::new("`max_weight` in the scenario is too small", format!("use {LEAST_MAX_WEIGHT} or more")));
    }
    check_template(options.answer.as_ref())?;
    Ok(Arc::new(Boolean { syntax, options }))
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum WcnfFormat {
    Old,
    New,
}

/// The scenario's `[maxsat]` or `[pb]` table.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    format: Option<WcnfFormat>,
    /// In a generated instance, the weights add up to no more than this, and so do the sizes of the numbers in a
    /// constraint.
    max_weight: i64,
    zero_weights: bool,
    /// The steps that our own search may spend on one instance; 0 turns it off.
    search_effort: u64,
    answer: Option<AnswerFormat>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            format: None,
            max_weight: i64::MAX,
            zero_weights: true,
            search_effort: search::USUAL_EFFORT,
            answer: None,
        }
    }
}

struct Boolean {
    /// Of generated instances.
    syntax: Syntax,
    options: Options,
}

impl Domain for Boolean {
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
