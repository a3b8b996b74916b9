//! YAML as PyYAML reads and writes it, which is version 1.1: a bare `on` is true, and `1e-3` is text.

use std::collections::HashMap;

use serde_json::{Map, Value};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::{Marker, TScalarStyle};

use crate::error::Place;
use crate::text::pattern;
use crate::{Error, Result};

/// The deepest nesting of lists and tables.
const MAX_NESTING: usize = 100;
/// Aliases may copy this many values in all. Without a limit, a few lines can stand for gigabytes.
const MAX_COPIED_VALUES: usize = 1_000_000;
/// About 15 for each of the most parameters that a space may have.
const MAX_VALUES: usize = 16_000_000;

pub(super) fn read(file: &str, text: &str) -> Result<Value> {
    let mut reader =
        Reader { file, text, parser: Parser::new_from_str(text), anchors: HashMap::new(), copied: 0, values: 0 };
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(Value::Null),
            (Event::StreamStart | Event::DocumentStart, _) => {}
            (event, marker) => return reader.value(event, marker, 0),
        }
    }
}

struct Reader<'a> {
    file: &'a str,
    text: &'a str,
    parser: Parser<std::str::Chars<'a>>,
    /// Each with the number of values in it.
    anchors: HashMap<usize, (Value, usize)>,
    /// The values that aliases have copied, and all values so far.
    copied: usize,
    values: usize,
}

impl Reader<'_> {
    fn error(&self, cause: &str, help: &str, marker: Marker) -> Error {
        let line = self.text.lines().nth(marker.line().saturating_sub(1)).unwrap_or("");
        Error::new(cause, help).at(Place::whole_line(self.file, marker.line(), line))
    }

    fn next(&mut self) -> Result<(Event, Marker)> {
        self.parser.next_token().map_err(|error| {
            let help = "correct the line, or write the file with ConfigSpace's `to_yaml`";
            self.error(&format!("this is no valid YAML: {}", error.info()), help, *error.marker())
        })
    }

    /// The value that begins with this event.
    fn value(&mut self, event: Event, marker: Marker, depth: usize) -> Result<Value> {
        if depth > MAX_NESTING {
            let cause = format!("nested deeper than the limit of {MAX_NESTING} levels");
            return Err(self.error(&cause, "simplify this entry", marker));
        }
        if self.values > MAX_VALUES {
            let cause = format!("more than the limit of {MAX_VALUES} values");
            return Err(self.error(&cause, "split the space into several files", marker));
        }
        let values_before = self.values;
        self.values += 1;
        let (value, anchor) = match event {
            Event::Alias(anchor) => return self.copy(anchor, marker),
            Event::Scalar(text, TScalarStyle::Plain, anchor, None) => (typed(text), anchor),
            Event::Scalar(text, _, anchor, _) => (text.into(), anchor),
            Event::SequenceStart(anchor, _) => (self.items(depth)?.into(), anchor),
            Event::MappingStart(anchor, _) => (table(self.items(depth)?).into(), anchor),
            _ => (Value::Null, 0),
        };
        if anchor != 0 {
            self.anchors.insert(anchor, (value.clone(), self.values - values_before));
        }
        Ok(value)
    }

    /// The values up to the end of the current list or table.
    fn items(&mut self, depth: usize) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd, _) => return Ok(items),
                (event, marker) => items.push(self.value(event, marker, depth + 1)?),
            }
        }
    }

    fn copy(&mut self, anchor: usize, marker: Marker) -> Result<Value> {
        let Some((value, size)) = self.anchors.get(&anchor) else { return Ok(Value::Null) };
        self.copied += size;
        self.values += size;
        if self.copied > MAX_COPIED_VALUES {
            let cause = format!("the aliases copy more than the limit of {MAX_COPIED_VALUES} values");
            return Err(self.error(&cause, "use fewer aliases", marker));
        }
        Ok(value.clone())
    }
}

/// `items` are keys and values in turn. The key `<<` brings in those of another table.
fn table(items: Vec<Value>) -> Map<String, Value> {
    let mut table = Map::new();
    let mut items = items.into_iter();
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        match value {
            Value::Object(merged) if key == "<<" => {
                for (key, value) in merged {
                    table.entry(key).or_insert(value);
                }
            }
            value => _ = table.insert(super::json_value_text(&key), value),
        }
    }
    table
}

/// What a scalar without quotes stands for.
fn typed(text: String) -> Value {
    let digits = text.replace('_', "");
    let number = if pattern!(r"^[-+]?(0|[1-9][0-9_]*)$").is_match(&text) {
        digits.parse::<i64>().ok().map(Value::from)
    } else if pattern!(r"^([-+]?[0-9][0-9_]*\.[0-9_]*|\.[0-9][0-9_]*)([eE][-+][0-9]+)?$").is_match(&text) {
        digits.parse::<f64>().ok().map(Value::from)
    } else {
        None
    };
    match text.as_str() {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "yes" | "Yes" | "YES" | "true" | "True" | "TRUE" | "on" | "On" | "ON" => true.into(),
        "no" | "No" | "NO" | "false" | "False" | "FALSE" | "off" | "Off" | "OFF" => false.into(),
        _ => number.unwrap_or(Value::String(text)),
    }
}

/// A table in block style.
pub(crate) fn text(document: &Value) -> String {
    lines(document).into_iter().map(|line| line + "\n").collect()
}

fn lines(value: &Value) -> Vec<String> {
    let mut all = Vec::new();
    match value {
        Value::Array(items) if !items.is_empty() => {
            for item in items {
                let marks = std::iter::once("- ").chain(std::iter::repeat("  "));
                all.extend(marks.zip(lines(item)).map(|(mark, line)| format!("{mark}{line}")));
            }
        }
        Value::Object(table) if !table.is_empty() => {
            for (key, value) in table {
                let key = scalar(&key.as_str().into());
                if is_block(value) {
                    all.push(format!("{key}:"));
                    all.extend(lines(value).into_iter().map(|line| format!("  {line}")));
                } else {
                    all.push(format!("{key}: {}", scalar(value)));
                }
            }
        }
        _ => all.push(scalar(value)),
    }
    all
}

fn is_block(value: &Value) -> bool {
    value.as_array().is_some_and(|items| !items.is_empty()) || value.as_object().is_some_and(|table| !table.is_empty())
}

fn scalar(value: &Value) -> String {
    match value {
        Value::String(text) if crate::space::is_word(text) && typed(text.clone()).is_string() => text.clone(),
        // A real needs a point, and a sign in its exponent.
        Value::Number(number) if number.is_f64() => {
            let text = number.to_string();
            let Some((digits, exponent)) = text.split_once('e') else { return text };
            let point = if digits.contains('.') { "" } else { ".0" };
            format!("{digits}{point}e{:+}", exponent.parse::<i32>().unwrap_or(0))
        }
        // JSON's strings, and its empty lists and tables, are YAML too.
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::{read, text};

    #[test]
    fn scalars_have_the_types_that_pyyaml_gives_them() {
        let document = read("f", "a: &list [on, 'on', 1e-3, 1.0e-03, 1_000, ~]\nb: *list\n").unwrap();
        assert_eq!(document["b"], json!([true, "on", "1e-3", 0.001, 1000, null]));
    }

    #[test]
    fn written_document_reads_back_equal() {
        let document = json!({"a": [{"b": [1e-9, 1e30, "no", "x: y", [1, []]], "c": {}}, "1.0"], "on": {"d": null}});
        assert_eq!(read("f", &text(&document)).unwrap(), document);
    }

    #[test]
    fn aliases_that_multiply_are_refused() {
        let line = |at: usize| format!("a{}: &a{0} [*a{at}, *a{at}, *a{at}, *a{at}]\n", at + 1);
        let text = format!("a0: &a0 [1]\n{}", (0..40).map(line).collect::<String>());
        assert!(read("f", &text).unwrap_err().summary().contains("aliases copy more than the limit"));
    }
}
