//! A domain is all that knobhunt knows about one kind of solver. It has four parts: a [`Format`], a [`Generator`], a
//! [`Judge`] and a [`Reducer`]. One whose target is a library or a pipe also has a [`Worker`].
//!
//! The engine knows no domain by name. A new one is a folder here and a row in [`DOMAINS`].

// What the domains share.
mod family;
mod format;
mod generator;
mod judge;
mod library;
#[cfg(test)]
mod mock;
mod mutation;
mod optimizer;
mod optimum;
mod reducer;
mod settings;
mod status_claim;
mod vote;
mod worker;

// The domains.
mod asp;
mod boolean;
mod count;
mod ipasir;
mod mip;
mod plain;
mod qbf;
mod sat;
mod smt;

use std::sync::Arc;

use family::pick;
pub(crate) use family::{Family, FamilySpec, Knob, Knobs, Maker, Walk};
pub(crate) use format::{Dialect, Format, Input, Prepared, Rewrite};
pub(crate) use generator::{Generator, Limit};
pub(crate) use ipasir::RECORDER;
pub(crate) use judge::{Judge, JudgeContext, Reply, Rerunner};
pub(crate) use library::CANNOT_START;
pub(crate) use reducer::Reducer;
pub(crate) use sat::practice;
pub(crate) use status_claim::KnownStatus;
pub(crate) use worker::{Standalone, Worker};

use crate::error::suggest;
use crate::model::Setup;
use crate::space::Space;
use crate::{Error, Result};
use settings::DomainSettings;

/// For a thread that judges or reduces, which recurses into terms that may be nested deeply.
pub(crate) const STACK_BYTES: usize = 16 << 20;

static DOMAINS: [Entry; 10] = [
    sat::ENTRY,
    count::ENTRY,
    asp::ENTRY,
    smt::ENTRY,
    mip::ENTRY,
    boolean::MAXSAT,
    boolean::PB,
    qbf::ENTRY,
    ipasir::ENTRY,
    plain::ENTRY,
];

/// A domain with the settings of one scenario.
pub(crate) trait Domain: Send + Sync {
    fn format(&self) -> &dyn Format;

    fn generator(&self) -> &dyn Generator;

    fn judge(&self) -> &dyn Judge;

    fn reducer(&self) -> &dyn Reducer;

    /// `Some` if, with these settings, runs go through a worker.
    fn worker(&self) -> Option<&dyn Worker> {
        None
    }
}

/// Checks a domain's settings, also against the space, and makes the domain.
type Open = fn(&DomainSettings, &Space) -> Result<Arc<dyn Domain>>;

/// What a worker runs for a domain. It gives the exit code; an error is a fault of the set-up.
type Work = fn(&[String]) -> std::result::Result<u8, String>;

/// Gives an input in a form that people can read, with a name for its file. None where the input has such a form.
type Readable = fn(&[u8]) -> Option<(&'static str, String)>;

/// What is known of a domain before a scenario opens it.
pub(crate) struct Entry {
    pub name: &'static str,
    open: Open,
    /// Small instances with different answers, by which `init` recognizes a solver of this domain.
    pub samples: &'static [&'static str],
    /// Words in a help text that make `init` try this domain first.
    pub hints: &'static [&'static str],
    /// Arguments that `init` adds to the command if the solver's help has them.
    pub useful_arguments: &'static [&'static str],
    /// A small instance whose answer comes with a model. `init` looks for a call under which that is verified.
    pub model_sample: Option<&'static str>,
    /// Formats that `init` tries on a solver which does not take the samples.
    pub other_formats: &'static [OtherFormat],
    pub exercises: fn() -> Exercises,
    pub work: Option<Work>,
    readable: Readable,
}

/// A value for `format` in a domain's table, with the samples in that format. The first has an answer with a model.
pub(crate) struct OtherFormat {
    pub name: &'static str,
    pub samples: &'static [&'static str],
}

/// Instances that take a solver milliseconds, and yet some search. `init` tells by them a solver that cannot prove
/// unsatisfiability from one that hangs.
#[derive(Default)]
pub(crate) struct Exercises {
    pub satisfiable: Vec<String>,
    pub unsatisfiable: Vec<String>,
}

impl Entry {
    pub fn has_extension(&self, extension: &str) -> bool {
        let domain = (self.open)(&DomainSettings::new(self.name, &Setup::default()), &Space::default());
        domain.is_ok_and(|domain| domain.format().extensions().contains(&extension))
    }

    /// An entry with no worker and nothing for `init`.
    const fn new(name: &'static str, open: Open) -> Entry {
        Entry {
            name,
            open,
            samples: &[],
            hints: &[],
            useful_arguments: &[],
            model_sample: None,
            other_formats: &[],
            exercises: Exercises::default,
            work: None,
            readable: |_| None,
        }
    }
}

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    DOMAINS.iter()
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    DOMAINS.iter().map(|entry| entry.name)
}

fn find(name: &str) -> Option<&'static Entry> {
    DOMAINS.iter().find(|entry| entry.name == name)
}

/// The domain that a set-up names, with its settings.
pub(crate) fn open(setup: &Setup, space: &Arc<Space>) -> Result<Arc<dyn Domain>> {
    let name = setup.settings.domain_name();
    let Some(entry) = find(name) else {
        let known: Vec<&str> = names().collect();
        let help = suggest(name, known.iter().copied(), &format!("use one of {}", known.join(", ")));
        return Err(Error::new(format!("unknown domain `{name}`"), help));
    };
    (entry.open)(&DomainSettings::new(entry.name, setup), space)
}

/// See [`Readable`].
pub(crate) fn readable(domain: &str, text: &[u8]) -> Option<(&'static str, String)> {
    (find(domain)?.readable)(text)
}

/// The name of the first domain whose files have this extension.
pub(crate) fn name_for_extension(extension: &str) -> Option<&'static str> {
    entries().find(|entry| entry.has_extension(extension)).map(|entry| entry.name)
}

/// Does a worker's job, whose first word is the domain's name, and returns the exit code.
pub(crate) fn work(words: &[String]) -> u8 {
    crate::process::watch_for_own_crash();
    let work = words.first().and_then(|name| find(name)?.work);
    let outcome = match work {
        Some(work) => work(&words[1..]),
        None => Err("no such worker".into()),
    };
    match outcome {
        Ok(code) => code,
        Err(error) => {
            eprintln!("{error}");
            CANNOT_START
        }
    }
}
