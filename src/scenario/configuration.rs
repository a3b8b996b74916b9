//! A configuration that the user has in a file: as JSON, as Python, ConfigSpace or SMAC print it, or as
//! `name=value` words.

use std::path::Path;

use serde_json::Value;

use crate::error::Place;
use crate::space::{Named, Space, Values};
use crate::text::{self, pattern};
use crate::{Error, Result};

pub(crate) fn read_configuration(path: &Path, space: &Space) -> Result<Named> {
    let file = path.display().to_string();
    let content = text::read(path)?;
    let place = |word: &str| {
        let at = content.find(word).unwrap_or(0);
        Place::in_file(&file, &content, at..at + word.len())
    };
    let unreadable = |word: &str| {
        let help = "write it as `-name 'value' ...`, as `name=value ...`, as a JSON object or as a Python dict";
        Error::new(format!("cannot read the configuration at `{word}`"), help).at(place(word))
    };
    let named = if let Some(body) = python_dict(&content) {
        match serde_json::from_str(&content) {
            Ok(json) => from_json(&json, space),
            Err(_) => from_json(&from_python(body).map_err(unreadable)?, space),
        }
    } else {
        from_words(&content, space).map_err(unreadable)?
    };
    for (name, value) in &named {
        space.change(name, value).map_err(|error| error.at(place(name)))?;
    }
    Ok(named)
}

/// What stands between the braces of `{...}` or of `Configuration(values={...})`.
fn python_dict(content: &str) -> Option<&str> {
    let found =
        pattern!(r"(?s)^\s*(?:[\w .]*[:=]\s*)?(?:Configuration\((?:values=)?)?\{(.*?)\}?\)?\s*$").captures(content)?;
    Some(found.get(1)?.as_str())
}

/// NumPy 2 prints a value as `np.float64(0.5)` or `np.True_`. The error is the start of what cannot be read.
fn from_python(mut body: &str) -> std::result::Result<Value, &str> {
    let entry = pattern!(
        r#"^\s*(?:np\.str_\()?('[^']*'|"[^"]*")\)?\s*:\s*(?:np\.\w+\()?('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[\w.+-]+)\)?\s*(?:,|$)"#
    );
    let unquoted = |text: &str| pattern!(r"\\(.)").replace_all(&text[1..text.len() - 1], "$1").into_owned();
    let mut object = serde_json::Map::new();
    while !body.trim().is_empty() {
        let unread = || body.split_whitespace().next().unwrap_or(body);
        let found = entry.captures(body).ok_or_else(unread)?;
        let value = match &found[2] {
            "True" | "np.True_" => true.into(),
            "False" | "np.False_" => false.into(),
            "None" | "nan" | "np.nan" => Value::Null,
            text if text.starts_with(['\'', '"']) => unquoted(text).into(),
            number => serde_json::from_str(number).map_err(|_| unread())?,
        };
        object.insert(unquoted(&found[1]), value);
        body = &body[found[0].len()..];
    }
    Ok(object.into())
}

pub(super) fn from_json(json: &Value, space: &Space) -> Named {
    // A bug in summary.json holds its changes under `config`.
    let Some(object) = json["config"].as_object().or(json.as_object()) else { return Named::new() };
    object
        .iter()
        .filter(|(name, value)| !value.is_null() || space.change(name, "None").is_ok())
        .map(|(name, value)| (name.clone(), value_text(space, name, value)))
        .collect()
}

/// JSON has types where a PCS file has text: `true` may stand for `True`, and `1.0` for `1`.
fn value_text(space: &Space, name: &str, value: &Value) -> String {
    if let Some(text) = value.as_str() {
        return text.into();
    }
    let text = if value.is_null() { "None".into() } else { value.to_string() };
    let Some(Values::Listed { names, .. }) = space.id(name).map(|id| &space[id].values) else { return text };
    if names.contains(&text) {
        return text;
    }
    let means_the_same = |listed: &&String| {
        listed.eq_ignore_ascii_case(&text) || value.as_f64().is_some_and(|number| listed.parse() == Ok(number))
    };
    names.iter().find(means_the_same).cloned().unwrap_or(text)
}

/// The error is a last name that has no value.
pub(super) fn from_words<'a>(content: &'a str, space: &Space) -> std::result::Result<Named, &'a str> {
    let lines = content.lines().filter(|line| !line.trim_start().starts_with('#'));
    // Early versions of ConfigSpace print `Configuration:`, and then lines such as `  mode, Value: 'fast'`.
    let is_filler = |word: &str| ["\\", "=", "Configuration:", "Value:", "Constant:"].contains(&word);
    let mut words = lines.flat_map(str::split_whitespace).filter(|word| !is_filler(word));
    let mut named = Named::new();
    while let Some(word) = words.next() {
        let (name, value) = match word.split_once('=') {
            Some(pair) => pair,
            None => (word.trim_end_matches(','), words.next().ok_or(word)?),
        };
        let value = value.trim_end_matches(',').trim_matches(['\'', '"']);
        named.insert(parameter_name(name, space).into(), value.into());
    }
    Ok(named)
}

/// SMAC puts one dash before the name, which may have dashes of its own.
fn parameter_name<'a>(written: &'a str, space: &Space) -> &'a str {
    match written.strip_prefix('-') {
        Some(name) if space.id(name).is_some() => name,
        _ if space.id(written).is_some() => written,
        _ => written.trim_start_matches('-'),
    }
}
