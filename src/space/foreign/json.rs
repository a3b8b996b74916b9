//! ConfigSpace's JSON. Normal and beta distributions count as uniform over their bounds.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::logic::{Comparison, Logic};
use super::{ChildCondition, Located, Stored, Translation};
use crate::space::read::limits::{MAX_PARAMETERS, too_many_parameters};
use crate::space::token::{encode_name, encode_value};
use crate::text::pattern;
use crate::{Error, Result};

const WRITE_AGAIN: &str = "write the file with ConfigSpace's `to_json`";
/// An entry is looked for this far after the one before, which keeps the search linear in the file's size.
const SEARCH_WINDOW_BYTES: usize = 1 << 16;

/// A PCS file may start with a brace too, but not with a quoted key after it.
pub(super) fn recognizes(text: &str) -> bool {
    pattern!(r#"\A\s*\{\s*"[^"\n]*"\s*:"#).is_match(text)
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

pub(super) fn read(stored: &Stored) -> Result<Translation> {
    check_size(stored)?;
    let root: Value =
        serde_json::from_str(&stored.text).map_err(|error| Error::json(&stored.file, &stored.text, &error))?;
    list(&root, "hyperparameters").map_err(|error| error.at(stored.place(0)))?;
    Ok(Translation {
        declarations: read_section(stored, &root, "hyperparameters", "name", declaration)?,
        conditions: read_section(stored, &root, "conditions", "child", condition)?,
        forbidden: read_section(stored, &root, "forbiddens", "type", logic)?,
        ..Translation::default()
    })
}

/// Reads each entry of the list `key`. serde_json keeps no positions, so an entry is located by looking for the
/// value of its field `marker` after the entry before.
fn read_section<T>(
    stored: &Stored,
    root: &Value,
    key: &str,
    marker: &str,
    read_entry: fn(&Value) -> Result<T>,
) -> Result<Vec<Located<T>>> {
    let mut items = Vec::new();
    let Some(entries) = root.get(key).and_then(Value::as_array) else { return Ok(items) };
    let mut offset = stored.text.find(&format!("\"{key}\"")).unwrap_or(0);
    for entry in entries {
        let ahead = stored.text.get(offset + 1..).unwrap_or("");
        let window = &ahead.as_bytes()[..ahead.len().min(SEARCH_WINDOW_BYTES)];
        let found = entry.get(marker).and_then(|value| memchr::memmem::find(window, value.to_string().as_bytes()));
        if let Some(distance) = found {
            offset += distance + 1;
        }
        let item = read_entry(entry).map_err(|error| error.at(stored.place(offset)))?;
        items.push(Located { offset, item });
    }
    Ok(items)
}

fn condition(entry: &Value) -> Result<ChildCondition> {
    Ok(ChildCondition { child: text(entry, "child")?, logic: logic(entry)? })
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

/// A condition or forbidden clause. The recursion is bounded, since serde_json limits nesting to 128 levels.
fn logic(entry: &Value) -> Result<Logic> {
    let kind = text(entry, "type")?.to_uppercase();
    let either = |one, other| if entry.get(one).is_some() { one } else { other };
    let parts = || list(entry, either("conditions", "clauses"))?.iter().map(logic).collect::<Result<Vec<_>>>();
    let comparison = match kind.rsplit('_').next().unwrap_or("") {
        "AND" => return parts().map(Logic::All),
        "OR" => return parts().map(Logic::Any),
        "EQ" | "EQUALS" | "IN" => Comparison::Equal,
        "NEQ" => Comparison::Unequal,
        "LT" => Comparison::Less,
        "LE" => Comparison::AtMost,
        "GT" => Comparison::Greater,
        "GE" => Comparison::AtLeast,
        _ => {
            return Err(Error::new(format!("unknown kind of rule `{kind}`"), WRITE_AGAIN));
        }
    };
    if kind.starts_with("RELATION") {
        return Ok(Logic::Relation { left: text(entry, "left")?, comparison, right: text(entry, "right")? });
    }
    let constants = if kind == "IN" {
        list(entry, "values")?.iter().map(value_text).collect()
    } else {
        vec![text(entry, "value")?]
    };
    Ok(Logic::Test { name: text(entry, either("parent", "name"))?, comparison, constants })
}
