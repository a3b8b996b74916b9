//! A configuration that the user has in a file: as JSON, as SMAC prints it, or as `name=value` words.

use std::path::Path;

use serde_json::Value;

use crate::error::Place;
use crate::space::{Named, Space, Values};
use crate::{Error, Result, text};

pub(crate) fn read_configuration(path: &Path, space: &Space) -> Result<Named> {
    let file = path.display().to_string();
    let content = text::read(path)?;
    let place = |word: &str| {
        let at = content.find(word).unwrap_or(0);
        Place::in_file(&file, &content, at..at + word.len())
    };
    let named = if content.trim_start().starts_with('{') {
        let json = serde_json::from_str(&content).map_err(|error| Error::json(&file, &content, &error))?;
        from_json(&json, space)
    } else {
        from_words(&content, space).map_err(|word| {
            let help = "write it as `-name 'value' ...`, as `name=value ...` or as a JSON object";
            Error::new(format!("cannot read the configuration at `{word}`"), help).at(place(word))
        })?
    };
    for (name, value) in &named {
        space.change(name, value).map_err(|error| error.at(place(name)))?;
    }
    Ok(named)
}

fn from_json(json: &Value, space: &Space) -> Named {
    // A bug in summary.json holds its changes under `config`.
    let Some(object) = json["config"].as_object().or(json.as_object()) else { return Named::new() };
    object
        .iter()
        .filter(|(_, value)| !value.is_null())
        .map(|(name, value)| (name.clone(), value_text(space, name, value)))
        .collect()
}

/// JSON has types where a PCS file has text: `true` may stand for `True`, and `1.0` for `1`.
fn value_text(space: &Space, name: &str, value: &Value) -> String {
    if let Some(text) = value.as_str() {
        return text.into();
    }
    let text = value.to_string();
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
fn from_words<'a>(content: &'a str, space: &Space) -> std::result::Result<Named, &'a str> {
    let lines = content.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut words = lines.flat_map(str::split_whitespace).filter(|&word| word != "\\" && word != "=");
    let mut named = Named::new();
    while let Some(word) = words.next() {
        let (name, value) = match word.split_once('=') {
            Some(pair) => pair,
            None => (word, words.next().ok_or(word)?),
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
