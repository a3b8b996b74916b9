//! Model counters, after TestMC (Usman, Wang and Khurshid, 2020).

mod answer;
mod approximate;
mod exact;
mod format;
mod generate;
mod judge;
mod mutate;
mod number;
mod reduce;
mod relations;
mod weighted;

use std::sync::Arc;

use regex::Regex;
use serde::Deserialize;

use super::{Domain, DomainSettings, Entry, Format, Generator, Judge, Reducer};
use crate::{Error, Result};
use approximate::Guarantee;
use format::ProjectionStyle;

pub(super) const ENTRY: Entry = Entry {
    samples: &["p cnf 3 2\n1 -2 0\n2 3 0\n", "p cnf 2 1\n1 2 0\n"],
    hints: &["model count", "Model Count", "#SAT"],
    ..Entry::new("count", |settings, _| Ok(Arc::new(Count::open(settings)?)))
};

/// The scenario's `[count]` table.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    projection: ProjectionStyle,
    /// Its first group is the count.
    pattern: Option<String>,
    /// Whether our own count, and counts known by construction, are used.
    exact: bool,
    relations: bool,
    /// By how much a count may differ from a vote.
    tolerance: f64,
    epsilon: Option<f64>,
    delta: Option<f64>,
    /// Whether the counter takes weights at all, those of 0 or less, and those such as 1/3.
    weights: bool,
    negative_weights: bool,
    fractions: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            projection: ProjectionStyle::Both,
            pattern: None,
            exact: true,
            relations: true,
            tolerance: 0.0,
            epsilon: None,
            delta: None,
            weights: false,
            negative_weights: false,
            fractions: false,
        }
    }
}

impl Options {
    /// `None` for an exact counter.
    fn guarantee(&self) -> Option<Guarantee> {
        Some(Guarantee { epsilon: self.epsilon?, delta: self.delta? })
    }

    fn has_valid_numbers(&self) -> bool {
        let has_valid_guarantee = match (self.epsilon, self.delta) {
            (Some(epsilon), Some(delta)) => epsilon >= 0.0 && delta > 0.0 && delta < 1.0,
            (None, None) => true,
            _ => false,
        };
        has_valid_guarantee && (0.0..1.0).contains(&self.tolerance)
    }
}

#[derive(Default)]
struct Count {
    options: Options,
    /// The `pattern` of the options, compiled.
    pattern: Option<Regex>,
}

impl Count {
    fn open(settings: &DomainSettings) -> Result<Count> {
        let options: Options = settings.read_table()?;
        let pattern = options.pattern.as_deref().map(compile_pattern).transpose()?;
        if !options.has_valid_numbers() {
            return Err(table_error(
                "a number is missing or out of range",
                "give both `epsilon` (0 or more) and `delta` (between 0 and 1), or neither; `tolerance` is from 0 to below 1",
            ));
        }
        if options.epsilon.is_some() && !settings.passes_seed {
            return Err(table_error(
                "`epsilon` is set, but the command has no {seed}",
                "an approximate counter is judged by repeats with fresh seeds: pass it {seed}",
            ));
        }
        Ok(Count { options, pattern })
    }
}

fn compile_pattern(pattern: &str) -> Result<Regex> {
    match Regex::new(&format!("(?m){pattern}")) {
        // The whole match counts as a group too.
        Ok(pattern) if pattern.captures_len() > 1 => Ok(pattern),
        _ => Err(table_error("`pattern` is no regular expression with a group", r"write it like 'models: (\d+)'")),
    }
}

fn table_error(cause: &str, help: &str) -> Error {
    Error::new(format!("in the scenario's [count] table, {cause}"), help)
}

impl Domain for Count {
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
