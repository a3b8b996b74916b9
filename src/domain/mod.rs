//! A domain supplies a format, generators, a judge and reduction steps. The engine knows none by
//! name: a new one is a folder here and a row in [`DOMAINS`].

mod asp;
mod count;
mod family;
mod hearing;
mod ipasir;
mod library;
mod plain;
mod sat;
mod smt;

use std::any::Any;
use std::sync::Arc;

use serde::de::DeserializeOwned;

pub(crate) use family::{Family, Generator, Knobs, Maker, Walk};
pub(crate) use hearing::{Input, JudgeContext, Reply, Rerunner};
pub(crate) use ipasir::RECORDER;
pub(crate) use library::CANNOT_START;
pub(crate) use sat::practice;

use crate::error::suggest;
use crate::model::{Draft, ExitCodes, Instance, Setup, Signature, Verdict};
use crate::shrink::Oracle;
use crate::space::{Named, Space};
use crate::{Error, Random, Result};

type Open = fn(&Setup, &Arc<Space>) -> Result<Arc<dyn Domain>>;
/// What a worker runs for a domain. It gives the exit code; an error is a fault of the set-up.
type Work = fn(&[String]) -> std::result::Result<u8, String>;

pub(crate) struct Entry {
    pub name: &'static str,
    pub open: Open,
    /// Small instances with different answers, by which `init` recognizes a solver of this domain.
    pub samples: &'static [&'static str],
    /// Words in a help text that make `init` try this domain first.
    pub hints: &'static [&'static str],
    /// Arguments that `init` adds where the solver's help has them.
    pub wishes: &'static [&'static str],
    pub work: Option<Work>,
}

impl Entry {
    const BLANK: Entry = Entry {
        name: "",
        open: |_, _| unreachable!("each domain has its own"),
        samples: &[],
        hints: &[],
        wishes: &[],
        work: None,
    };
}

static DOMAINS: [Entry; 6] = [sat::ENTRY, count::ENTRY, asp::ENTRY, smt::ENTRY, ipasir::ENTRY, plain::ENTRY];

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    DOMAINS.iter()
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    DOMAINS.iter().map(|entry| entry.name)
}

pub(crate) fn open(setup: &Setup, space: &Arc<Space>) -> Result<Arc<dyn Domain>> {
    let name = setup.settings.domain_name();
    let entry = DOMAINS.iter().find(|entry| entry.name == name).ok_or_else(|| {
        Error::new(
            format!("unknown domain `{name}`"),
            suggest(
                name,
                names().map(|name| name as &str),
                &format!("use one of {}", names().collect::<Vec<_>>().join(", ")),
            ),
        )
    })?;
    (entry.open)(setup, space)
}

/// Does a worker's job, whose first word is the domain's name, and returns the exit code.
pub(crate) fn work(words: &[String]) -> u8 {
    let work =
        words.split_first().and_then(|(name, rest)| Some(entries().find(|entry| entry.name == name)?.work?(rest)));
    work.unwrap_or_else(|| Err("no such worker".into())).unwrap_or_else(|error| {
        eprintln!("{error}");
        CANNOT_START
    })
}

/// A file, or else a name for the dynamic loader to look for.
fn library_path(setup: &Setup) -> Option<String> {
    let named = setup.settings.library.as_ref()?;
    let file: std::path::PathBuf = setup.launch.join(named).components().collect();
    Some(if file.exists() { &file } else { named }.display().to_string())
}

/// How a case runs without knobhunt, where its usual command needs a worker.
pub(crate) struct Standalone {
    /// The name and text of a further file for the bug's folder.
    pub file: Option<(&'static str, String)>,
    /// It may hold placeholders.
    pub command: Vec<String>,
}

/// The scenario's table for one domain.
fn section<T: DeserializeOwned>(setup: &Setup, name: &str) -> Result<T> {
    let table = setup.settings.sections.get(name).and_then(toml::Value::as_table).into_iter().flatten();
    let table: toml::Table = table.map(|(key, value)| (key.to_lowercase().replace('-', "_"), value.clone())).collect();
    T::deserialize(table).map_err(|error| {
        Error::new(
            format!("cannot use the scenario's [{name}] table: {}", error.message()),
            format!("docs/{name}.md lists its keys"),
        )
    })
}

/// An instance as the domain has read it.
#[derive(Default)]
pub(crate) struct Prepared {
    pub parsed: Option<Box<dyn Any + Send + Sync>>,
    /// What the target gets in place of the text. Preparing it again must change nothing.
    pub rewritten: Option<Vec<u8>>,
    /// A second file for the target, and the placeholder that stands for it.
    pub companion: Option<(&'static str, Vec<u8>)>,
    /// Where the text bends the format, how, and the same instance without that.
    pub irregular: Option<(Error, Vec<u8>)>,
    /// Bytes of output that a right answer may need.
    pub answer_size: u64,
    /// Brute force solves it at once, so that not ending on it is a hang.
    pub trivial: bool,
}

pub(crate) trait Domain: Send + Sync {
    /// The usual one first. None for a domain that takes any file or name.
    fn extensions(&self) -> &'static [&'static str];

    fn exit_codes(&self) -> ExitCodes;

    /// Where runs go through a worker, the words that its job starts with.
    fn worker(&self) -> Option<Vec<String>> {
        None
    }

    /// Whether parameters go to the worker as `name=value`, and not to a solver that it starts.
    fn worker_takes_options(&self) -> bool {
        true
    }

    fn standalone(&self, _setup: &Setup, _options: &Named, _text: &[u8]) -> Option<Standalone> {
        None
    }

    /// A deviation that does no further harm is reported once, and drops no instance.
    fn is_harmless(&self, _signature: &Signature) -> bool {
        false
    }

    /// Reads an instance; `name` is for messages.
    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared>;

    /// The placeholder of the second file that its instances may have.
    fn companion(&self) -> Option<&'static str> {
        None
    }

    /// Whether this output, with an exit code that means nothing, is an honest "unknown".
    fn gives_up(&self, _output: &[u8]) -> bool {
        false
    }

    /// Judges a run that ended in an ordinary way.
    fn judge(&self, hearing: &mut JudgeContext) -> Verdict;

    /// Judges a wrapper's claim to have solved the instance.
    fn judge_wrapper(&self, _hearing: &mut JudgeContext) -> Verdict {
        Verdict::Ok
    }

    fn families(&self) -> Vec<&'static Family> {
        Vec::new()
    }

    /// An instance for a hunt that names none, with the name of its family. `scale`, at most 1, shrinks
    /// it for a slow target.
    fn draft(&self, _rng: &mut Random, _scale: f64) -> Option<(&'static str, Draft)> {
        None
    }

    /// The degenerate inputs with which such a hunt begins, so that they are not left to chance.
    fn degenerate(&self) -> &'static [&'static str] {
        &[]
    }

    /// How many runs a generated instance gets, on average, before the next is made.
    fn runs_per_instance(&self) -> usize {
        16
    }

    /// Adapts what a family made to this domain and scenario.
    fn adopt(&self, draft: Draft, _rng: &mut Random) -> Draft {
        draft
    }

    /// The same problem, shuffled and renamed.
    fn variant(&self, _text: &[u8], _rng: &mut Random) -> Option<Draft> {
        None
    }

    /// Offers the oracle ever smaller inputs, until none is accepted.
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle);

    /// The input without one of its items, for each item.
    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a>;

    /// How many items it has, and what one is called.
    fn size(&self, text: &[u8]) -> (usize, &'static str);

    /// The extension for a file with this text.
    fn extension(&self, _text: &[u8]) -> Option<&'static str> {
        self.extensions().first().copied()
    }
}
