//! A configuration that the user has in a file: as JSON, as SMAC prints it, or as `name=value` words.

use std::path::Path;

use serde_json::Value;

use crate::error::Place;
use crate::space::{Named, Space, Values};
use crate::{Error, Result, text};

pub(crate) fn read_configuration(path: &Path, space: &Space) -> Result<Named> {
    let (file, content) = (path.display().to_string(), text::read(path)?);
    let place = |word: &str| {
        let at = content.find(word).unwrap_or(0);
        Place::in_file(&file, &content, at..at + word.len())
    };
    let named = if content.trim_start().starts_with('{') {
        let json: Value = serde_json::from_str(&content).map_err(|error| Error::json(&file, &content, &error))?;
        // A bug in summary.json holds its changes under `config`.
        let object =
            json.get("config").filter(|config| config.is_object()).unwrap_or(&json).as_object().into_iter().flatten();
        object
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.clone(), scalar(space, name, value)))
            .collect()
    } else {
        words(&content, space).map_err(|word| {
            Error::new(
                format!("cannot read the configuration at `{word}`"),
                "write it as `-name 'value' ...`, as `name=value ...` or as a JSON object",
            )
            .at(place(&word))
        })?
    };
    for (name, value) in &named {
        space.change(name, value).map_err(|error| error.at(place(name)))?;
    }
    Ok(named)
}

/// JSON has types where a PCS file has text: `true` may stand for `True`, and `1.0` for `1`.
fn scalar(space: &Space, name: &str, value: &Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    let Some(Values::Listed { names, .. }) = space.id(name).map(|id| &space[id].values) else { return text };
    let same = |listed: &&String| {
        listed.eq_ignore_ascii_case(&text) || value.as_f64().is_some_and(|number| listed.parse() == Ok(number))
    };
    if value.is_string() || names.contains(&text) { text } else { names.iter().find(same).cloned().unwrap_or(text) }
}

/// On a fault, returns the word at fault.
fn words(content: &str, space: &Space) -> std::result::Result<Named, String> {
    let bare = |value: &str| value.trim_end_matches(',').trim_matches(['\'', '"']).to_owned();
    let lines = content.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut words = lines.flat_map(str::split_whitespace).filter(|&word| word != "\\" && word != "=");
    let mut named = Named::new();
    while let Some(word) = words.next() {
        let (name, value) = match word.split_once('=') {
            Some((name, value)) => (name, value),
            None => (word, words.next().ok_or(word)?),
        };
        // SMAC puts one dash before the name, which may have dashes of its own.
        let spellings = [name.strip_prefix('-'), Some(name)].into_iter().flatten();
        let name = spellings.into_iter().find(|name| space.id(name).is_some()).unwrap_or(name.trim_start_matches('-'));
        named.insert(name.into(), bare(value));
    }
    Ok(named)
}
