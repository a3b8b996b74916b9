//! The options that irace's scenario.txt sets, with those of the files that it includes.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::r_source::{self, Value};
use crate::error::Place;
use crate::scenario::expand;
use crate::text::{self, pattern};
use crate::{Error, Result};

/// A scenario may include this many files in all, which ends a cycle.
const MAX_INCLUDES: usize = 20;

pub(super) struct Options {
    /// That of the scenario. Its paths start from there.
    folder: PathBuf,
    values: IndexMap<String, Value>,
    places: IndexMap<String, Place>,
    /// The scenario, with the text of each included file in the place of its line.
    pub text: String,
    pub warnings: Vec<Error>,
    includes: usize,
}

impl Options {
    /// `folder` is absolute.
    pub fn read(file: &Path, content: &str, folder: PathBuf) -> Result<Options> {
        let mut options = Options {
            folder,
            values: IndexMap::new(),
            places: IndexMap::new(),
            text: String::new(),
            warnings: Vec::new(),
            includes: 0,
        };
        options.add_file(file, content)?;
        Ok(options)
    }

    fn add_file(&mut self, file: &Path, content: &str) -> Result<()> {
        let lines: Vec<&str> = content.lines().collect();
        for statement in r_source::statements(content) {
            let line = lines.get(statement.line - 1).unwrap_or(&"");
            let place = Place::whole_line(&file.display().to_string(), statement.line, line);
            if let Some(found) =
                pattern!(r#"^\s*include\.scenario\(\s*["'](.*)["']\s*\)\s*$"#).captures(&statement.text)
            {
                self.include(&file.with_file_name("").join(&found[1]), place)?;
                continue;
            }
            self.text += &format!("{}\n", statement.text.trim());
            let Some((name, value)) = statement.assignment() else {
                let help = "knobhunt reads only lines of the form `name = value`; give what else it needs as flags";
                self.warnings.push(Error::new("this R code is not run", help).at(place));
                continue;
            };
            self.values.insert(name.into(), r_source::evaluate(value, &self.values));
            self.places.insert(name.into(), place);
        }
        Ok(())
    }

    fn include(&mut self, file: &Path, place: Place) -> Result<()> {
        self.includes += 1;
        if self.includes > MAX_INCLUDES {
            let cause = format!("the scenario includes more than the limit of {MAX_INCLUDES} files");
            return Err(Error::new(cause, "check that no file includes itself").at(place));
        }
        self.add_file(file, &text::read(file).map_err(|error| error.at(place))?)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    /// A message about the line that sets an option.
    pub fn error(&self, name: &str, cause: impl Into<String>, help: impl Into<String>) -> Error {
        let error = Error::new(cause, help);
        match self.places.get(name) {
            Some(place) => error.at(place.clone()),
            None => error,
        }
    }

    pub fn is_code(&self, name: &str) -> bool {
        self.values.get(name) == Some(&Value::Code)
    }

    /// Empty for an option that is not set.
    pub fn items(&self, name: &str) -> Result<&[String]> {
        match self.values.get(name) {
            None => Ok(&[]),
            Some(Value::Items(items)) => Ok(items),
            Some(Value::Code) => {
                let help = "write it as a string in quotes, or as a number";
                Err(self.error(name, format!("the value of `{name}` is R code, which knobhunt does not run"), help))
            }
        }
    }

    /// To irace, an empty string means that an option is not set.
    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        Ok(self.items(name)?.first().map(String::as_str).filter(|text| !text.is_empty()))
    }

    /// The same holds for 0.
    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        match text.parse::<f64>() {
            Ok(number) => Ok(Some(number).filter(|&number| number > 0.0)),
            Err(_) => Err(self.error(name, format!("`{text}` is not a number"), format!("give `{name}` a number"))),
        }
    }

    pub fn path(&self, name: &str) -> Result<Option<PathBuf>> {
        Ok(self.text(name)?.map(|text| self.beside(text)))
    }

    /// The absolute form of a path in the scenario.
    pub fn beside(&self, path: &str) -> PathBuf {
        self.folder.join(expand::home(path.into())).components().collect()
    }
}
