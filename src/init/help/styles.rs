//! The help styles that have a fixed form.

use super::number::{self, End, NUMBER};
use super::range::Range;
use super::{Entry, SolverOption, Takes, group, wording};
use crate::text::pattern;

pub(super) fn read(entry: &Entry) -> Option<SolverOption> {
    let text = format!("{}  {}", entry.head, entry.lines.join(" "));
    range_and_bracketed_default(&text)
        .or_else(|| flag_and_negation(&text))
        .or_else(|| type_and_interval(&text))
        .or_else(|| boost(&text))
        .or_else(|| typed_name(&text, &entry.section))
}

/// An end that is missing is that of a 32-bit integer.
fn integer_range(low: &str, high: &str) -> Takes {
    let end = |text: &str, usual: i32| number::integer(text).unwrap_or(usual.into());
    Takes::Integer(Some(end(low, i32::MIN)), Some(end(high, i32::MAX)))
}

/// `--name=bool  about [true]`, `--name=1..2e9  about [1e3]`, `--name=0...  about [2^10]`.
fn range_and_bracketed_default(text: &str) -> Option<SolverOption> {
    let form = pattern!(&format!(
        r"^--(?<name>[\w-]+)=(?:(?<bool><?bool>?)|(?<low>{NUMBER})?\.\.\.?(?<high>{NUMBER})?)\s+(?<about>.*?)\s*\[(?<default>[^\[\]]+)\]\s*$"
    ));
    let found = form.captures(text)?;
    let default = match &found["default"] {
        "true" => "1",
        "false" => "0",
        written => number::real(written).and(Some(written))?,
    };
    let range = Range { low: End::closed(group(&found, "low")), high: End::closed(group(&found, "high")) };
    let takes = if found.name("bool").is_some() {
        Takes::Boolean(["0", "1"])
    } else if range.looks_real() || number::looks_real(default) {
        range.reals(Some(default))
    } else {
        integer_range(range.low.text, range.high.text)
    };
    Some(SolverOption {
        name: found["name"].into(),
        format: "--{name}={value}".into(),
        takes,
        default: Some(default.into()),
        about: found["about"].into(),
        ..SolverOption::default()
    })
}

/// `-name, -no-name  (default: on)  about`.
fn flag_and_negation(text: &str) -> Option<SolverOption> {
    let form = pattern!(r"^(?<dashes>--?)(?<name>[\w-]+), --?no-[\w-]+\s+\(default: (?<default>on|off)\)(?<about>.*)");
    let found = form.captures(text)?;
    let dashes = &found["dashes"];
    Some(SolverOption {
        name: found["name"].into(),
        format: format!("{dashes}{{name}}"),
        takes: Takes::Flag(Some(format!("{dashes}no-{{name}}"))),
        default: Some(found["default"].into()),
        about: found["about"].into(),
        ..SolverOption::default()
    })
}

/// `-name = <int32> [1 .. imax] (default: 100)  about`, `-name = <double> (0 .. 1) (default: 0.95)  about`.
fn type_and_interval(text: &str) -> Option<SolverOption> {
    let form = pattern!(concat!(
        r"^(?<dashes>--?)(?<name>[\w-]+)\s+= <(?<type>[\w:]+)>\s*",
        r"(?:(?<opening>[\[(])\s*(?<low>\S+)\s*\.\.\s*(?<high>\S+?)\s*(?<closing>[\])])",
        r"\s*\(default: (?<default>\S+)\))?(?<about>.*)"
    ));
    let found = form.captures(text)?;
    let low = End { text: group(&found, "low"), is_open: group(&found, "opening") == "(" };
    let high = End { text: group(&found, "high"), is_open: group(&found, "closing") == ")" };
    let takes = match &found["type"] {
        "double" | "float" => Range { low, high }.reals(Some(group(&found, "default"))),
        kind if kind.contains("int") => integer_range(low.text, high.text),
        _ => Takes::Text,
    };
    Some(SolverOption {
        name: found["name"].into(),
        format: format!("{}{{name}}={{value}}", &found["dashes"]),
        takes,
        placeholder: found["type"].into(),
        default: found.name("default").map(|default| default.as_str().into()),
        about: found["about"].into(),
        ..SolverOption::default()
    })
}

/// Boost program_options: `-r [ --random ] arg (=0)  about`.
fn boost(text: &str) -> Option<SolverOption> {
    let form = pattern!(concat!(
        r"^(?:-\w \[ )?--(?<name>[\w.-]+)(?: \])? (?:arg|\[=arg\(=\S*\)\])",
        r"(?: \(=(?<default>[^)]*)\))?(?:\s+(?<about>.*))?$"
    ));
    let found = form.captures(text)?;
    let default = found.name("default").map(|default| default.as_str());
    let about = group(&found, "about");
    Some(SolverOption {
        name: found["name"].into(),
        format: "--{name}={value}".into(),
        takes: wording::takes("", about, &[], default),
        default: default.map(String::from),
        about: about.into(),
        ..SolverOption::default()
    })
}

/// `name (unsigned int) about (default: 5)`. Under the heading `[module] core`, the option is `core.name`.
fn typed_name(text: &str, section: &str) -> Option<SolverOption> {
    let form = pattern!(concat!(
        r"^(?<name>[\w.]+) \((?<type>bool|unsigned int|double|symbol|string)\)",
        r"\s*(?<about>.*?)\s*(?:\(default: (?<default>[^:]*)\))?\s*$"
    ));
    let found = form.captures(text)?;
    let name = match pattern!(r"^\[module\] (\w+)").captures(section) {
        Some(module) => format!("{}.{}", &module[1], &found["name"]),
        None => found["name"].into(),
    };
    let default = found.name("default").map(|default| default.as_str());
    let takes = match (&found["type"], wording::takes("value", &found["about"], &[], default)) {
        ("bool", _) => Takes::Boolean(["false", "true"]),
        ("double", _) => Takes::Real(None, None),
        (_, choice @ Takes::Choice(_)) => choice,
        ("unsigned int", _) => Takes::Integer(Some(0), None),
        _ => Takes::Text,
    };
    Some(SolverOption {
        name,
        format: "{name}={value}".into(),
        takes,
        default: default.map(String::from),
        about: found["about"].into(),
        ..SolverOption::default()
    })
}
