//! JSON as Python writes it, which may have `NaN` and `Infinity` for numbers.

use std::borrow::Cow;

use serde::de::DeserializeOwned;

use super::pattern;
use crate::{Error, Result};

/// Such a number is read as null.
pub(crate) fn read_python_json<T: DeserializeOwned>(file: &str, content: &str) -> Result<T> {
    let string_or_special = pattern!(r#""(?:\\.|[^"\\])*"|-?Infinity|NaN"#);
    let mut standard = Cow::Borrowed(content);
    if content.contains("Infinity") || content.contains("NaN") {
        standard = string_or_special.replace_all(content, |found: &regex::Captures| {
            if found[0].starts_with('"') { found[0].to_owned() } else { "null".into() }
        });
    }
    serde_json::from_str(&standard).map_err(|error| Error::json(file, &standard, &error))
}
