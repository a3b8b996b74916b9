//! ConfigSpace's JSON and YAML. Normal and beta distributions, and weights other than 0, count as uniform.

mod rules;

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::assemble::Rules;
use super::{Foreign, Format, Located, Stored, stand_ins, yaml};
use crate::space::Source;
use crate::space::read::limits::{MAX_PARAMETERS, too_many_parameters};
use crate::space::token::{encode_name, encode_value};
use crate::text::pattern;
use crate::{Error, Result};
use rules::RuleReader;

const WRITE_AGAIN: &str = "write the file with ConfigSpace's `to_json` or `to_yaml`";
/// An entry is looked for this far after the one before, which keeps the search linear in the file's size.
const SEARCH_WINDOW_BYTES: usize = 1 << 16;

/// A PCS file may start with a brace too, but not with a quoted key after it.
pub(super) fn is_json(text: &str) -> bool {
    pattern!(r#"\A\s*\{\s*"[^"\n]*"\s*:"#).is_match(text)
}

pub(super) fn is_yaml(text: &str) -> bool {
    text.contains("hyperparameters") && pattern!(r#"(?m)^["']?hyperparameters["']? *:"#).is_match(text)
}

/// As Python prints it, which is what a wrapper gets.
pub(crate) fn value_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(true) => "True".into(),
        Value::Bool(false) => "False".into(),
        Value::Null => "None".into(),
        other => other.to_string(),
    }
}

/// The content of a JSON or YAML file.
pub(crate) fn read_document(stored: &Stored, format: Format) -> Result<Value> {
    if format == Format::Yaml {
        return yaml::read(&stored.file, &stored.text);
    }
    check_size(stored)?;
    serde_json::from_str(&stored.text).map_err(|error| Error::json(&stored.file, &stored.text, &error))
}

fn field<'a>(object: &'a Value, key: &str) -> Result<&'a Value> {
    object.get(key).ok_or_else(|| Error::new(format!("this entry has no `{key}`"), WRITE_AGAIN))
}

fn text(object: &Value, key: &str) -> Result<String> {
    field(object, key).map(value_text)
}

fn list<'a>(object: &'a Value, key: &str) -> Result<&'a Vec<Value>> {
    field(object, key)?.as_array().ok_or_else(|| Error::new(format!("`{key}` is not a list"), WRITE_AGAIN))
}

/// The parameters of a file, counted without keeping any.
#[derive(Deserialize)]
struct Outline {
    hyperparameters: Vec<IgnoredAny>,
}

/// A file that cannot be counted is left to the full reading, which says what is wrong with it.
fn check_size(stored: &Stored) -> Result<()> {
    let has_few_objects = memchr::memchr_iter(b'{', stored.text.as_bytes()).count() <= MAX_PARAMETERS;
    if has_few_objects {
        return Ok(());
    }
    let outline = serde_json::from_str::<Outline>(&stored.text);
    if outline.is_ok_and(|outline| outline.hyperparameters.len() > MAX_PARAMETERS) {
        return Err(too_many_parameters(stored.place(stored.text.find("\"hyperparameters\"").unwrap_or(0))));
    }
    Ok(())
}

pub(super) fn read(stored: &Stored, format: Format) -> Result<Source> {
    let root = read_document(stored, format)?;
    let entries = list(&root, "hyperparameters").map_err(|error| error.at(stored.place(0)))?;
    let document = Document { stored, format, root: &root };
    let declarations = document.section("hyperparameters", "name", declaration)?;
    let mut source = stored.declare(&declarations)?;
    let offsets: Vec<usize> = declarations.iter().map(|line| line.offset).collect();

    let reader = RuleReader { space: &source.space, entries };
    let mut rules = Rules::default();
    for Located { item: (child, term), .. } in
        document.section("conditions", "child", |entry| reader.condition(entry))?
    {
        rules.conditions.entry(child).or_default().push(term);
    }
    let forbidden = document.section("forbiddens", "type", |entry| reader.term(entry))?;
    rules.forbidden.extend(forbidden.iter().map(|rule| rule.item.clone()));
    let mut warnings = Vec::new();
    for id in source.space.ids() {
        warnings
            .extend(reader.leave_out_weightless(id, &mut rules).map(|warning| warning.at(stored.place(offsets[id.0]))));
    }

    let space = Arc::make_mut(&mut source.space);
    rules.add_to(space).map_err(|cycle| cycle.error.at(stored.place(offsets[cycle.id.0])))?;
    let default = space.default_config();
    if let Some(rule) = forbidden.iter().find(|rule| rule.item.evaluate(&|id| default[id]).truth() == Some(true)) {
        let error = Error::new("the default configuration is forbidden", "change one of the defaults, or this clause");
        return Err(error.at(stored.place(rule.offset)).label("true of the defaults"));
    }
    if let Some(changes) = stand_ins::make_valid(space, &stored.file)? {
        let cause = format!("a default has the weight 0, so bugs shrink towards {changes} instead");
        warnings.push(Error::new(cause, "give the default a weight, if the tuner is to run it"));
    }
    let initial = vec![space.default_config()];
    stand_ins::take_stored(space, stored)?;
    source.foreign = Some(Foreign {
        format,
        stored: stored.clone(),
        offsets,
        initial,
        switches: IndexMap::new(),
        choices: entries.iter().map(choices).collect(),
        warnings,
        objections: Vec::new(),
    });
    Ok(source)
}

struct Document<'a> {
    stored: &'a Stored,
    format: Format,
    root: &'a Value,
}

impl Document<'_> {
    /// Reads each entry of the list `key`. The parsed document has no positions, so an entry is located by looking for
    /// the value of its field `marker` after the entry before.
    fn section<T>(&self, key: &str, marker: &str, read_entry: impl Fn(&Value) -> Result<T>) -> Result<Vec<Located<T>>> {
        let text = &self.stored.text;
        let is_json = self.format == Format::Json;
        let mut items = Vec::new();
        let Some(entries) = self.root.get(key).and_then(Value::as_array) else { return Ok(items) };
        let mut offset = text.find(&if is_json { format!("\"{key}\"") } else { format!("{key}:") }).unwrap_or(0);
        for entry in entries {
            let ahead = text.get(offset + 1..).unwrap_or("");
            let window = &ahead.as_bytes()[..ahead.len().min(SEARCH_WINDOW_BYTES)];
            let written =
                |value: &Value| if is_json { value.to_string() } else { format!("{marker}: {}", value_text(value)) };
            let found = entry.get(marker).and_then(|value| memchr::memmem::find(window, written(value).as_bytes()));
            if let Some(distance) = found {
                offset += distance + 1;
            }
            let item = read_entry(entry).map_err(|error| error.at(self.stored.place(offset)))?;
            items.push(Located { offset, item });
        }
        Ok(items)
    }
}

fn declaration(entry: &Value) -> Result<String> {
    let name = text(entry, "name")?;
    let kind = text(entry, "type")?.to_lowercase();
    let token = |value: &Value| encode_value(&value_text(value)).into_owned();
    let default = entry.get("default_value").or(entry.get("default")).map(token);
    let listed = |word: &str, values: &[Value]| {
        let values: Vec<String> = values.iter().map(token).collect();
        format!("{word} {{{}}} [{}]", values.join(", "), default.as_ref().or(values.first()).map_or("", String::as_str))
    };
    let rest = match kind.as_str() {
        "categorical" => listed("categorical", list(entry, "choices")?),
        "ordinal" => listed("ordinal", list(entry, "sequence")?),
        "constant" | "unparametrized" => listed("categorical", std::slice::from_ref(field(entry, "value")?)),
        _ if kind.ends_with("_int") || kind.ends_with("_float") => {
            let low = token(field(entry, "lower")?);
            let high = token(field(entry, "upper")?);
            let pcs_type = if kind.ends_with("_int") { "integer" } else { "real" };
            let scale = if entry.get("log") == Some(&Value::Bool(true)) { " log" } else { "" };
            format!("{pcs_type} [{low}, {high}] [{}]{scale}", default.as_ref().unwrap_or(&low))
        }
        _ => {
            return Err(Error::new(
                format!("`{name}` has the unknown type `{kind}`"),
                "use categorical, ordinal, constant, uniform_int or uniform_float",
            ));
        }
    };
    Ok(format!("{} {rest}", encode_name(&name)))
}

/// The listed values of a parameter. Empty for a range.
fn choices(entry: &Value) -> Vec<Value> {
    let key = match entry["type"].as_str().map(str::to_lowercase).as_deref() {
        Some("categorical") => "choices",
        Some("ordinal") => "sequence",
        _ => return Vec::from_iter(entry.get("value").cloned()),
    };
    entry[key].as_array().cloned().unwrap_or_default()
}
