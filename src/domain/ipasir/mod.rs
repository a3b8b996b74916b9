//! SAT libraries through IPASIR, after the model-based testing of Artho, Biere and Seidl (2013).
//! An instance is a trace of calls.

mod answer;
mod contract;
mod format;
mod generate;
mod judge;
mod limits;
mod mutate;
mod program;
mod question;
mod reduce;
mod round;
mod setter;
mod trace;
mod worker;

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Domain, DomainSettings, Entry, Format, Generator, Judge, Reducer, Worker};
use crate::space::Space;
use crate::{Error, Result};
use trace::Trace;

pub(super) const ENTRY: Entry = Entry {
    work: Some(worker::work),
    ..Entry::new("ipasir", |settings, space| Ok(Arc::new(Ipasir::open(settings, space)?)))
};

/// The source of the library that records an application's calls.
pub(crate) const RECORDER: &str = include_str!("recorder.c");

/// A greater weight would make traces too long to be of use.
const MAX_WEIGHT: f64 = 1000.0;
/// Of a parameter with more values than this, only the default is checked to be an integer.
const MAX_CHECKED_VALUES: usize = 1000;

/// The states of a solver in which a further call may be allowed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Input,
    /// After a solve, whatever its result.
    Solved,
    Sat,
    Unsat,
}

/// A further call that keeps the answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Extra {
    symbol: String,
    /// Whether it takes a literal after the solver.
    #[serde(default)]
    literal: bool,
    /// Those that allow it; with none, all.
    #[serde(default)]
    states: Vec<State>,
    /// It is only allowed for a literal as often as that call has been made for it.
    undoes: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Ipasir {
    /// `void setter(void *solver, const char *name, int value)`.
    setter: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    setter_returns: setter::Returns,
    /// `int getter(void *solver, const char *name)`, which returns 0 for an option that it does not know.
    #[serde(skip_serializing_if = "is_default")]
    getter: Option<String>,
    /// The options that may make a solve return 0. Without the list, they are guessed.
    #[serde(skip_serializing)]
    limits: Option<Vec<String>>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    calls: IndexMap<String, Extra>,
    /// How often each call is made, relative to 1.
    #[serde(skip_serializing)]
    weights: IndexMap<String, f64>,
    #[serde(skip)]
    library: String,
    #[serde(skip)]
    parameters: HashMap<String, limits::Parameter>,
    /// The scenario says that the library need not find an answer.
    #[serde(skip)]
    is_incomplete: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Ipasir {
    fn open(settings: &DomainSettings, space: &Space) -> Result<Ipasir> {
        let ipasir = Ipasir {
            library: settings.library.clone().unwrap_or_default(),
            parameters: limits::parameters(space),
            is_incomplete: settings.is_incomplete,
            ..settings.read_table()?
        };
        if !settings.solver.is_empty() && settings.library.is_none() {
            return Err(Error::new("the ipasir domain tests a library, not a program", "name it with --library"));
        }
        ipasir.check_calls()?;
        ipasir.check_weights()?;
        check_values(space)?;
        Ok(ipasir)
    }

    fn check_calls(&self) -> Result<()> {
        let is_identifier = |word: &str| crate::text::pattern!(r"^[A-Za-z_]\w*$").is_match(word);
        for (name, extra) in &self.calls {
            let has_own_name = is_identifier(name) && !trace::WORDS.contains(&name.as_str());
            let undoes_known_call = extra.undoes.as_ref().is_none_or(|other| self.calls.contains_key(other));
            if !has_own_name || !is_identifier(&extra.symbol) || !undoes_known_call {
                return Err(Error::new(
                    format!("cannot use the call `{name}` of the scenario"),
                    "give it a name of its own and a C symbol; `undoes` names another of the scenario's calls",
                ));
            }
        }
        Ok(())
    }

    fn check_weights(&self) -> Result<()> {
        for (name, weight) in &self.weights {
            let is_call = generate::WEIGHTED.contains(&name.as_str()) || self.calls.contains_key(name);
            if !is_call || !(0.0..=MAX_WEIGHT).contains(weight) {
                let calls = generate::WEIGHTED.join(", ");
                return Err(Error::new(
                    format!("cannot use the weight of `{name}`"),
                    format!("give a number from 0 to {MAX_WEIGHT} to one of the scenario's calls, or to {calls}"),
                ));
            }
        }
        Ok(())
    }

    fn parse(&self, text: &[u8]) -> Trace {
        Trace::read("", text, self).unwrap_or_default()
    }
}

/// A setter takes integers only.
fn check_values(space: &Space) -> Result<()> {
    for id in space.ids() {
        let param = &space[id];
        for value in param.values.all().list(MAX_CHECKED_VALUES).unwrap_or_else(|| vec![param.default]) {
            let text = param.show(value);
            if trace::option_value(&text).is_none() {
                return Err(Error::new(
                    format!("`{}` has the value `{text}`, and a setter takes integers", param.name),
                    "use integers, or true and false",
                ));
            }
        }
    }
    Ok(())
}

impl Domain for Ipasir {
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

    fn worker(&self) -> Option<&dyn Worker> {
        if self.library.is_empty() { None } else { Some(self) }
    }
}

#[cfg(test)]
mod lies;
#[cfg(test)]
mod tests;
