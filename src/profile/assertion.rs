//! How one solver reports a failed assertion.

use regex::{Captures, Regex};
use serde::{Deserialize, Deserializer};

use crate::text::pattern;

/// One `[[assertions]]` table of a profile.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AssertionFormat {
    /// Searched for in the whole output, so it may span lines.
    #[serde(deserialize_with = "compile")]
    pattern: Regex,
    /// In it, `{name}` stands for the pattern's group of that name.
    message: String,
    #[serde(default)]
    keep_numbers: bool,
}

pub(crate) struct FailedAssertion {
    pub message: String,
    /// The numbers in the message are the same in every run, and belong to the signature.
    pub keep_numbers: bool,
}

pub(super) fn compile<'de, D: Deserializer<'de>>(source: D) -> Result<Regex, D::Error> {
    Regex::new(&String::deserialize(source)?).map_err(serde::de::Error::custom)
}

impl AssertionFormat {
    pub fn find(&self, output: &str) -> Option<FailedAssertion> {
        let found = self.pattern.captures(output)?;
        let message = pattern!(r"\{(\w+)\}").replace_all(&self.message, |name: &Captures| group(&found, &name[1]));
        Some(FailedAssertion { message: message.into(), keep_numbers: self.keep_numbers })
    }

    /// The names in the message that are no group of the pattern.
    #[cfg(test)]
    pub fn unknown_names(&self) -> Vec<&str> {
        let names = pattern!(r"\{(\w+)\}").captures_iter(&self.message).map(|name| name.extract::<1>().1[0]);
        names.filter(|name| !self.pattern.capture_names().any(|group| group == Some(name))).collect()
    }
}

/// The text of a group. A `file` loses its folders, and a `function` its return type.
fn group(found: &Captures, name: &str) -> String {
    let text = found.name(name).map_or("", |group| group.as_str());
    let last_part = |separator| text.rsplit(separator).next().unwrap_or(text);
    match name {
        "file" => last_part('/').into(),
        "function" => last_part(' ').into(),
        _ => text.into(),
    }
}
