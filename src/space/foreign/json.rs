//! ConfigSpace's JSON. Normal and beta distributions count as uniform over their bounds.

use serde_json::Value;

use super::logic::Logic;
use super::{Stored, Translation};
use crate::space::token::encode;
use crate::text::pattern;
use crate::{Error, Result};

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
    object
        .get(key)
        .ok_or_else(|| Error::new(format!("this entry has no `{key}`"), "write the file with ConfigSpace's `to_json`"))
}

fn text(object: &Value, key: &str) -> Result<String> {
    field(object, key).map(value_text)
}

fn list<'a>(object: &'a Value, key: &str) -> Result<&'a Vec<Value>> {
    field(object, key)?
        .as_array()
        .ok_or_else(|| Error::new(format!("`{key}` is not a list"), "write the file with ConfigSpace's `to_json`"))
}

pub(super) fn read(stored: &Stored) -> Result<Translation> {
    let root: Value =
        serde_json::from_str(&stored.text).map_err(|error| Error::json(&stored.file, &stored.text, &error))?;
    list(&root, "hyperparameters").map_err(|error| error.at(stored.place(0)))?;
    let mut translation = Translation::default();
    for (key, marker) in [("hyperparameters", "name"), ("conditions", "child"), ("forbiddens", "type")] {
        // serde_json keeps no positions, so each entry is looked for after the one before.
        let mut offset = stored.text.find(&format!("\"{key}\"")).unwrap_or(0);
        for entry in root.get(key).and_then(Value::as_array).into_iter().flatten() {
            let ahead = stored.text.get(offset + 1..).unwrap_or("");
            let window = &ahead.as_bytes()[..ahead.len().min(1 << 16)];
            offset += entry
                .get(marker)
                .and_then(|value| memchr::memmem::find(window, value.to_string().as_bytes()))
                .map_or(0, |at| at + 1);
            let added = match key {
                "hyperparameters" => declaration(entry).map(|line| translation.declarations.push((offset, line))),
                "conditions" => text(entry, "child")
                    .and_then(|child| logic(entry).map(|logic| translation.conditions.push((offset, child, logic)))),
                _ => logic(entry).map(|logic| translation.forbidden.push((offset, logic))),
            };
            added.map_err(|error| error.at(stored.place(offset)))?;
        }
    }
    Ok(translation)
}

fn declaration(entry: &Value) -> Result<String> {
    let (name, kind) = (text(entry, "name")?, text(entry, "type")?.to_lowercase());
    let token = |value: &Value| encode(&value_text(value), false).into_owned();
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
            let (low, high) = (token(field(entry, "lower")?), token(field(entry, "upper")?));
            let log = if entry.get("log") == Some(&Value::Bool(true)) { " log" } else { "" };
            format!(
                "{} [{low}, {high}] [{}]{log}",
                if kind.ends_with("_int") { "integer" } else { "real" },
                default.as_ref().unwrap_or(&low)
            )
        }
        _ => {
            return Err(Error::new(
                format!("`{name}` has the unknown type `{kind}`"),
                "use categorical, ordinal, constant, uniform_int or uniform_float",
            ));
        }
    };
    Ok(format!("{} {rest}", encode(&name, true)))
}

/// serde_json limits the nesting to 128 levels.
fn logic(entry: &Value) -> Result<Logic> {
    let kind = text(entry, "type")?.to_uppercase();
    let either = |one, other| if entry.get(one).is_some() { one } else { other };
    let parts = || list(entry, either("conditions", "clauses"))?.iter().map(logic).collect::<Result<Vec<_>>>();
    let operator = match kind.rsplit('_').next().unwrap_or("") {
        "AND" => return parts().map(Logic::All),
        "OR" => return parts().map(Logic::Any),
        "EQ" | "EQUALS" | "IN" => "==",
        "NEQ" => "!=",
        "LT" => "<",
        "LE" => "<=",
        "GT" => ">",
        "GE" => ">=",
        _ => {
            return Err(Error::new(
                format!("unknown kind of rule `{kind}`"),
                "write the file with ConfigSpace's `to_json`",
            ));
        }
    };
    if kind.starts_with("RELATION") {
        return Ok(Logic::Relation(text(entry, "left")?, operator.into(), text(entry, "right")?));
    }
    let constants = if kind == "IN" {
        list(entry, "values")?.iter().map(value_text).collect()
    } else {
        vec![text(entry, "value")?]
    };
    Ok(Logic::Test(text(entry, either("parent", "name"))?, operator.into(), constants))
}
