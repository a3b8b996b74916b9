//! Our own scenario format.

use regex::Regex;
use serde::Deserialize;

use super::check;
use crate::error::{Place, suggest};
use crate::model::Settings;
use crate::{Error, Result, domain};

const FORMAT: i64 = 1;

/// `KEY=VALUE` from the command line, where a value that is not TOML is a string.
pub(crate) fn assignments(pairs: &[String]) -> Result<Settings> {
    let line = |pair: &String| {
        let (key, value) = pair.split_once('=').unwrap_or((pair, "true"));
        let is_toml = format!("key = {value}").parse::<toml::Table>().is_ok();
        format!("{key} = {}\n", if is_toml { value.into() } else { toml::Value::from(value).to_string() })
    };
    read("--with", &pairs.iter().map(line).collect::<String>())
}

pub(super) fn read(file: &str, content: &str) -> Result<Settings> {
    let table: toml::Table = content.parse().map_err(|error: toml::de::Error| {
        let help = "write `key = value` lines, with text in quotes; a SMAC scenario needs an `algo` line";
        Error::new(format!("cannot read the scenario: {}", error.message()), help).at(Place::in_file(
            file,
            content,
            error.span().unwrap_or(0..0),
        ))
    })?;
    let place = |key: &str| {
        let pattern = format!(r#"(?mi)^[ \t\[]*"?({})\b"#, regex::escape(key).replace('_', "[-_]"));
        let found = Regex::new(&pattern).ok().and_then(|pattern| Some(pattern.captures(content)?.get(1)?.range()));
        Place::in_file(file, content, found.unwrap_or(0..0))
    };
    let keys = Settings::default().all();
    let mut accepted = toml::Table::new();
    for (written, value) in table {
        let key = match written.to_lowercase().replace('-', "_").as_str() {
            "command" => "solver".into(),
            key => key.to_owned(),
        };
        if key == "format" {
            if value.as_integer() != Some(FORMAT) {
                let cause =
                    format!("this scenario has format {value}, and this version of knobhunt reads format {FORMAT}");
                return Err(Error::new(cause, "upgrade knobhunt; for how parameters are passed, use `param_format`")
                    .at(place(&written)));
            }
            continue;
        }
        let is_section = value.is_table() && domain::names().any(|name| name == key);
        if !keys.contains_key(&key) && !is_section {
            let help = suggest(
                &key,
                keys.keys().map(String::as_str).chain(domain::names().map(|name| name as &str)),
                "docs/scenarios.md lists the keys",
            );
            return Err(Error::new(format!("unknown key `{written}`"), help).at(place(&written)));
        }
        // Keywords may come in any letter case.
        let value = match (key.as_str(), value.as_str()) {
            ("domain" | "strategy" | "wrapper", Some(word)) => word.to_lowercase().into(),
            _ => value,
        };
        let alone = Settings::deserialize(toml::Table::from_iter([(key.clone(), value.clone())])).map_err(|error| {
            Error::new(
                format!("cannot use `{written}`: {}", error.message()),
                "docs/scenarios.md shows the form of each key",
            )
            .at(place(&written))
        })?;
        check::numbers(&alone).map_err(|(_, error)| error.at(place(&written)))?;
        if accepted.insert(key, value).is_some() {
            return Err(Error::new(format!("`{written}` is given twice"), "remove one of the two").at(place(&written)));
        }
    }
    Ok(Settings::deserialize(accepted).expect("each key was checked"))
}
