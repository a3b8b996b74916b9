//! irace's parameters.txt, and ConfigSpace's JSON and YAML. Each means here what it means to its own tuner.
//!
//! The declarations are translated into PCS, so that they get the same checks as in any other file; an error is moved
//! back to the line that it came from. The rules are read as formulas, and flattened into tests where they can be.

mod assemble;
mod config_space;
mod flatten;
mod irace;
mod stand_ins;
mod yaml;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Change, Config, Dialect, Named, ParamId, Source, Value, commas};
use crate::error::Place;
use crate::{Error, Result};
pub(crate) use config_space::{read_document, value_text as json_value_text};
pub(crate) use yaml::text as yaml_text;

/// An error underlines at most this much of a line, since a JSON file may be all one line.
const MAX_UNDERLINED_BYTES: usize = 60;

/// The name and the text of a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TextFile(pub String, pub String);

impl TextFile {
    pub fn read(path: &std::path::Path) -> Result<TextFile> {
        Ok(TextFile(path.display().to_string(), crate::text::read(path)?))
    }
}

/// A space as the user has it; the journal keeps this.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stored {
    pub file: String,
    pub text: String,
    /// irace's configuration file.
    pub defaults: Option<TextFile>,
    /// The file in which irace 3 has its forbidden rules.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub forbidden: Option<TextFile>,
    /// From irace's scenario. The parameter file's own number comes first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digits: Option<u32>,
    /// Values that take the place of the defaults, under which the target has failed.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub stand_ins: Named,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Irace,
    Json,
    Yaml,
}

impl Format {
    /// `None` for PCS.
    fn of(text: &str) -> Option<Format> {
        if config_space::is_json(text) {
            Some(Format::Json)
        } else if config_space::is_yaml(text) {
            Some(Format::Yaml)
        } else if irace::recognizes(text) {
            Some(Format::Irace)
        } else {
            None
        }
    }

    pub fn repaired_name(self) -> &'static str {
        match self {
            Format::Irace => "repaired.txt",
            Format::Json => "repaired.json",
            Format::Yaml => "repaired.yaml",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Foreign {
    pub format: Format,
    pub stored: Stored,
    /// For each parameter, the byte offset of its declaration in the user's file.
    pub offsets: Vec<usize>,
    /// What the tuner runs first: the valid rows of irace's configuration file, or ConfigSpace's default.
    pub initial: Vec<Config>,
    /// irace's switches, by parameter.
    switches: IndexMap<String, String>,
    /// For each parameter of a ConfigSpace file, its listed values with their types.
    choices: Vec<Vec<serde_json::Value>>,
    warnings: Vec<Error>,
    /// What irace aborts on, whatever the runner does. Each is a warning too.
    pub objections: Vec<Error>,
}

/// Something from the user's file, with its byte offset there.
struct Located<T> {
    offset: usize,
    item: T,
}

/// From the byte at `offset` to the end of its line.
fn place_in(file: &str, text: &str, offset: usize) -> Place {
    let mut place = Place::in_file(file, text, offset..offset);
    place.span.end = place.text.trim_end().len().min(place.span.start + MAX_UNDERLINED_BYTES).max(place.span.start);
    place
}

impl Stored {
    /// Reads declarations in PCS. An error points into this file.
    fn declare(&self, lines: &[Located<String>]) -> Result<Source> {
        let text: String = lines.iter().map(|line| format!("{}\n", line.item)).collect();
        Source::parse(&self.file, &text).map_err(|error| match error.line().and_then(|line| lines.get(line - 1)) {
            Some(line) => error.at(self.place(line.offset)),
            None => error,
        })
    }

    fn place(&self, offset: usize) -> Place {
        place_in(&self.file, &self.text, offset)
    }
}

impl Source {
    pub fn from_stored(stored: &Stored) -> Result<Source> {
        let format = Format::of(&stored.text);
        if format != Some(Format::Irace) && stored.defaults.is_some() {
            return Err(Error::new(
                format!("{} has its own defaults", stored.file),
                "leave out --defaults, which is for irace's files",
            ));
        }
        if format.is_none() && !stored.stand_ins.is_empty() {
            let cause = format!("{} is PCS, which takes no `stand_ins`", stored.file);
            return Err(Error::new(cause, "change the defaults in the file itself"));
        }
        if format != Some(Format::Irace) && stored.forbidden.is_some() {
            let cause = format!("{} is no irace file, so it takes no file of forbidden rules", stored.file);
            return Err(Error::new(cause, "put the rules into the file itself"));
        }
        match format {
            Some(format @ (Format::Json | Format::Yaml)) => config_space::read(stored, format),
            Some(Format::Irace) => irace::read(stored).map_err(|error| commas::explain(error, &stored.text)),
            None => Source::parse(&stored.file, &stored.text).map_err(|error| commas::explain(error, &stored.text)),
        }
    }

    pub fn stored(&self) -> Stored {
        match &self.foreign {
            Some(foreign) => foreign.stored.clone(),
            None => Stored { file: self.file.clone(), text: self.text.clone(), ..Stored::default() },
        }
    }

    /// The same space as a PCS file, if PCS can say it.
    pub fn translated(&self) -> Option<Source> {
        Source::parse(&self.file, &self.space.to_pcs(Dialect::New).ok()?).ok()
    }

    /// Where the parameter is declared.
    pub fn place(&self, id: ParamId) -> Place {
        let index = self.declarations[id.0].line;
        match &self.foreign {
            Some(foreign) => foreign.stored.place(foreign.offsets[id.0]),
            None => Place::whole_line(&self.file, index + 1, self.text.lines().nth(index).unwrap_or("")),
        }
    }

    /// A value with the type that its tuner gives it. Only ConfigSpace has listed values that are no text.
    pub fn typed(&self, (id, value): Change) -> serde_json::Value {
        match value {
            Value::Integer(number) => number.into(),
            Value::Real(number) => number.into(),
            Value::Choice(index) => match self.foreign.as_ref().and_then(|foreign| foreign.choices.get(id.0)) {
                Some(choices) => choices[index].clone(),
                None => self.space[id].show(value).into(),
            },
        }
    }

    /// What an irace file puts before each parameter's value on the command line, by the parameter's name.
    pub fn irace_switches(&self) -> impl Iterator<Item = (&String, &String)> {
        self.foreign.iter().flat_map(|foreign| &foreign.switches)
    }

    /// What the file says, but is unlikely to mean.
    pub fn warnings(&self) -> Vec<Error> {
        let Some(foreign) = &self.foreign else { return commas::warnings(&self.file, &self.text) };
        let mut warnings = Vec::new();
        if foreign.format == Format::Irace {
            warnings = commas::warnings(&self.file, &foreign.stored.text);
        }
        warnings.extend(foreign.objections.iter().chain(&foreign.warnings).cloned());
        warnings
    }
}
