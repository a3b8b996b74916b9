//! irace's parameters.txt and ConfigSpace's JSON. Both are translated into PCS, which then gets the
//! same checks as any other file; an error is moved back to the line that it came from.

mod irace;
mod json;
mod logic;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Source;
use crate::error::Place;
use crate::{Error, Result};
pub(crate) use json::value_text as json_value_text;
use logic::Logic;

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

/// Each statement comes with its byte offset in the user's file.
#[derive(Default)]
struct Translation {
    declarations: Vec<(usize, String)>,
    conditions: Vec<(usize, String, Logic)>,
    forbidden: Vec<(usize, Logic)>,
    switches: IndexMap<String, String>,
}

impl Stored {
    fn place(&self, offset: usize) -> Place {
        let mut place = Place::in_file(&self.file, &self.text, offset..offset);
        place.span.end = place.text.trim_end().len().min(place.span.start + 60);
        place
    }
}

impl Source {
    pub fn from_stored(stored: &Stored) -> Result<Source> {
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
        let parse = |lines: &[(usize, String)]| {
            let text: String = lines.iter().map(|(_, line)| format!("{line}\n")).collect();
            Source::parse(&stored.file, &text).map_err(|error| {
                match error.line().and_then(|line| lines.get(line - 1)) {
                    Some(&(offset, _)) => error.at(stored.place(offset)),
                    None => error,
                }
            })
        };
        let mut lines = translation.declarations;
        let (declared, offsets) = (parse(&lines)?.space, lines.iter().map(|&(offset, _)| offset).collect());
        for (offset, child, logic) in &translation.conditions {
            lines.extend(
                logic
                    .condition(child, &declared)
                    .map_err(|error| error.at(stored.place(*offset)))?
                    .map(|line| (*offset, line)),
            );
        }
        for (offset, logic) in &translation.forbidden {
            lines.extend(
                logic
                    .clauses(&declared)
                    .map_err(|error| error.at(stored.place(*offset)))?
                    .into_iter()
                    .map(|line| (*offset, line)),
            );
        }
        Ok(Source {
            foreign: Some(Foreign { format, stored: stored.clone(), offsets, switches: translation.switches }),
            ..parse(&lines)?
        })
    }

    pub fn stored(&self) -> Stored {
        self.foreign.as_ref().map_or_else(
            || Stored { file: self.file.clone(), text: self.text.clone(), defaults: None },
            |foreign| foreign.stored.clone(),
        )
    }

    /// Where the parameter is declared.
    pub fn place(&self, id: super::ParamId) -> Place {
        let index = self.declarations[id.0].0;
        match &self.foreign {
            Some(foreign) => foreign.stored.place(foreign.offsets[id.0]),
            None => Place::whole_line(&self.file, index + 1, self.text.lines().nth(index).unwrap_or("")),
        }
    }

    /// What an irace file puts before each parameter's value on the command line, by the parameter's name.
    pub fn irace_switches(&self) -> impl Iterator<Item = (&String, &String)> {
        self.foreign.iter().flat_map(|foreign| &foreign.switches)
    }

    /// A warning where the defaults had to be made up.
    pub fn guessed_defaults(&self) -> Option<Error> {
        self.foreign.as_ref().filter(|foreign| foreign.format == Format::Irace && foreign.stored.defaults.is_none())?;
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
