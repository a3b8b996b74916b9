//! irace's parameters.txt and ConfigSpace's JSON. Both are translated into PCS, which then gets the
//! same checks as any other file; an error is moved back to the line that it came from.

mod irace;
mod json;
mod logic;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Source, commas};
use crate::error::Place;
use crate::{Error, Result};
pub(crate) use json::value_text as json_value_text;
use logic::Logic;

/// An error underlines at most this much of a line, since a JSON file may be all one line.
const MAX_UNDERLINED_BYTES: usize = 60;

/// A space as the user has it; the journal keeps this.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stored {
    pub file: String,
    pub text: String,
    /// The name and text of irace's configuration file.
    pub defaults: Option<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Irace,
    Json,
}

impl Format {
    pub fn repaired_name(self) -> &'static str {
        match self {
            Format::Irace => "repaired.txt",
            Format::Json => "repaired.json",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Foreign {
    pub format: Format,
    pub stored: Stored,
    /// For each parameter, the byte offset of its declaration in the user's file.
    pub offsets: Vec<usize>,
    /// irace's switches, by parameter.
    switches: IndexMap<String, String>,
}

/// Something from the user's file, with its byte offset there.
struct Located<T> {
    offset: usize,
    item: T,
}

/// The condition under which `child` is active.
struct ChildCondition {
    child: String,
    logic: Logic,
}

/// The statements of a file, on their way to PCS.
#[derive(Default)]
struct Translation {
    /// Lines of PCS.
    declarations: Vec<Located<String>>,
    conditions: Vec<Located<ChildCondition>>,
    forbidden: Vec<Located<Logic>>,
    switches: IndexMap<String, String>,
}

impl Stored {
    /// Reads the lines of a translation. An error points into this file.
    fn parse_translation(&self, lines: &[Located<String>]) -> Result<Source> {
        let text: String = lines.iter().map(|line| format!("{}\n", line.item)).collect();
        Source::parse(&self.file, &text).map_err(|error| match error.line().and_then(|line| lines.get(line - 1)) {
            Some(line) => error.at(self.place(line.offset)),
            None => error,
        })
    }

    fn place(&self, offset: usize) -> Place {
        let mut place = Place::in_file(&self.file, &self.text, offset..offset);
        place.span.end = place.text.trim_end().len().min(place.span.start + MAX_UNDERLINED_BYTES);
        place
    }
}

impl Source {
    pub fn from_stored(stored: &Stored) -> Result<Source> {
        if json::recognizes(&stored.text) {
            return Source::from_any_format(stored);
        }
        Source::from_any_format(stored).map_err(|error| commas::explain(error, &stored.text))
    }

    fn from_any_format(stored: &Stored) -> Result<Source> {
        let (format, translation) = if json::recognizes(&stored.text) {
            (Format::Json, json::read(stored)?)
        } else if irace::recognizes(&stored.text) {
            (Format::Irace, irace::read(stored)?)
        } else if stored.defaults.is_some() {
            return Err(Error::new(
                format!("{} has its own defaults", stored.file),
                "leave out --defaults, which is for irace's files",
            ));
        } else {
            return Source::parse(&stored.file, &stored.text);
        };
        // The rules are translated in terms of the parameters' values, so the declarations are read first.
        let mut lines = translation.declarations;
        let declared = stored.parse_translation(&lines)?.space;
        let offsets = lines.iter().map(|line| line.offset).collect();
        for Located { offset, item: ChildCondition { child, logic } } in translation.conditions {
            let line = logic.condition(&child, &declared).map_err(|error| error.at(stored.place(offset)))?;
            if let Some(item) = line {
                lines.push(Located { offset, item });
            }
        }
        for Located { offset, item: logic } in translation.forbidden {
            let clauses = logic.clauses(&declared).map_err(|error| error.at(stored.place(offset)))?;
            lines.extend(clauses.into_iter().map(|item| Located { offset, item }));
        }
        let mut source = stored.parse_translation(&lines)?;
        source.foreign = Some(Foreign { format, stored: stored.clone(), offsets, switches: translation.switches });
        Ok(source)
    }

    pub fn stored(&self) -> Stored {
        match &self.foreign {
            Some(foreign) => foreign.stored.clone(),
            None => Stored { file: self.file.clone(), text: self.text.clone(), defaults: None },
        }
    }

    /// Where the parameter is declared.
    pub fn place(&self, id: super::ParamId) -> Place {
        let index = self.declarations[id.0].line;
        match &self.foreign {
            Some(foreign) => foreign.stored.place(foreign.offsets[id.0]),
            None => Place::whole_line(&self.file, index + 1, self.text.lines().nth(index).unwrap_or("")),
        }
    }

    /// What an irace file puts before each parameter's value on the command line, by the parameter's name.
    pub fn irace_switches(&self) -> impl Iterator<Item = (&String, &String)> {
        self.foreign.iter().flat_map(|foreign| &foreign.switches)
    }

    /// What the file says, but is unlikely to mean.
    pub fn warnings(&self) -> Vec<Error> {
        let mut warnings = match &self.foreign {
            None => commas::warnings(&self.file, &self.text),
            Some(Foreign { format: Format::Irace, stored, .. }) => commas::warnings(&self.file, &stored.text),
            Some(Foreign { format: Format::Json, .. }) => Vec::new(),
        };
        warnings.extend(self.guessed_defaults());
        warnings
    }

    /// A warning where the defaults had to be made up.
    fn guessed_defaults(&self) -> Option<Error> {
        let foreign = self.foreign.as_ref()?;
        if foreign.format != Format::Irace || foreign.stored.defaults.is_some() {
            return None;
        }
        let cause = format!(
            "{} has no defaults, so the first value of each list and the middle of each range stand in",
            self.file
        );
        Some(Error::new(
            cause,
            "name irace's configuration file with --defaults, so that bugs shrink towards the real ones",
        ))
    }
}
