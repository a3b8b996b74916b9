//! Our own scenario format.

use regex::Regex;
use serde::Deserialize;

use super::check;
use crate::error::{Place, suggest};
use crate::model::Settings;
use crate::{Error, Result, domain};

/// The version of this format.
const FORMAT: i64 = 1;
/// Well above the parser's own limit, since brackets within strings are counted too.
const MAX_NESTING: usize = 1000;
/// The keys whose values are keywords, which may come in any letter case.
const KEYWORD_KEYS: [&str; 3] = ["domain", "strategy", "wrapper"];
/// The keys whose numbers are kept as text, since they are values of parameters. `inf` may be one.
const KEYS_OF_PARAMETER_VALUES: [&str; 2] = ["known", "stand_ins"];

/// Reads `KEY=VALUE` words from the command line. A key alone is set to true, and a value that is not TOML is a string.
pub(crate) fn assignments(pairs: &[String]) -> Result<Settings> {
    let mut content = String::new();
    for pair in pairs {
        let (key, value) = pair.split_once('=').unwrap_or((pair, "true"));
        let is_toml = format!("key = {value}").parse::<toml::Table>().is_ok();
        let value = if is_toml { value.into() } else { toml::Value::from(value).to_string() };
        content += &format!("{key} = {value}\n");
    }
    read("--with", &content)
}

pub(super) fn read(file: &str, content: &str) -> Result<Settings> {
    check_nesting(file, content)?;
    let table: toml::Table = content.parse().map_err(|error: toml::de::Error| {
        let help = "write `key = value` lines, with text in quotes; a SMAC scenario needs an `algo` line";
        let place = Place::in_file(file, content, error.span().unwrap_or(0..0));
        Error::new(format!("cannot read the scenario: {}", error.message()), help).at(place)
    })?;
    let known_keys: Vec<String> = Settings::default().all().into_iter().map(|(key, _)| key).collect();
    let mut accepted = toml::Table::new();
    // The keys are checked one by one, so that an error can show the line at fault.
    for (written, value) in table {
        accept(&written, value, &known_keys, &mut accepted)
            .map_err(|error| error.at(place_of_key(file, content, &written)))?;
    }
    Ok(Settings::deserialize(accepted).expect("each key was checked"))
}

/// The parser takes 50 bytes for each bracket of the file before it looks at their depth.
fn check_nesting(file: &str, content: &str) -> Result<()> {
    let mut depth = 0usize;
    for (at, bracket) in content.match_indices(['[', '{', ']', '}']) {
        depth = if matches!(bracket, "[" | "{") { depth + 1 } else { depth.saturating_sub(1) };
        if depth > MAX_NESTING {
            let error = Error::new("the scenario is nested too deeply", "close the brackets, or remove them");
            return Err(error.at(Place::in_file(file, content, at..at + 1)));
        }
    }
    Ok(())
}

/// Checks one key and its value, and adds them to `accepted` in their standard spelling.
fn accept(written: &str, mut value: toml::Value, known_keys: &[String], accepted: &mut toml::Table) -> Result<()> {
    let key = standard_spelling(written);
    if key == "format" {
        return check_format(&value);
    }
    let is_domain_table = value.is_table() && domain::names().any(|name| name == key);
    if !known_keys.contains(&key) && !is_domain_table {
        let mut candidates: Vec<&str> = known_keys.iter().map(String::as_str).collect();
        for name in domain::names() {
            candidates.push(name);
        }
        let help = suggest(&key, candidates, "`knobhunt manual scenarios` lists the keys");
        return Err(Error::new(format!("unknown key `{written}`"), help));
    }
    if KEYWORD_KEYS.contains(&key.as_str())
        && let Some(word) = value.as_str()
    {
        value = word.to_lowercase().into();
    }
    let alone = Settings::deserialize(toml::Table::from_iter([(key.clone(), value.clone())])).map_err(|error| {
        Error::new(
            format!("cannot use `{written}`: {}", error.message()),
            "`knobhunt manual scenarios` shows the form of each key",
        )
    })?;
    check::numbers(&alone)?;
    if !KEYS_OF_PARAMETER_VALUES.contains(&key.as_str()) {
        check::finite(&key, &value)?;
    }
    if accepted.contains_key(&key) {
        return Err(Error::new(format!("`{written}` is given twice"), "remove one of the two"));
    }
    accepted.insert(key, value);
    Ok(())
}

fn standard_spelling(written: &str) -> String {
    let key = written.to_lowercase().replace('-', "_");
    if key == "command" { "solver".into() } else { key }
}

fn check_format(value: &toml::Value) -> Result<()> {
    if value.as_integer() == Some(FORMAT) {
        return Ok(());
    }
    Err(Error::new(
        format!("this scenario has format {value}, and this version of knobhunt reads format {FORMAT}"),
        "upgrade knobhunt; for how parameters are passed, use `param_format`",
    ))
}

/// A parsed table has no positions, so the key is looked for at the start of a line.
fn place_of_key(file: &str, content: &str, key: &str) -> Place {
    let pattern = format!(r#"(?mi)^[ \t\[]*"?({})\b"#, regex::escape(key).replace('_', "[-_]"));
    let found = Regex::new(&pattern).ok().and_then(|pattern| pattern.captures(content)?.get(1));
    Place::in_file(file, content, found.map_or(0..0, |found| found.range()))
}
