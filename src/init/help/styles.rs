//! The help styles that have a fixed form.

use regex::Captures;

use super::{Entry, SolverOption, Takes, group, wording};
use crate::text::pattern;

/// An open end of a real range moves inwards by this much,
const OPEN_END_STEP: f64 = 1e-4;
/// or by the distance to the default divided by this, if that is less.
const OPEN_END_DIVISOR: f64 = 10.0;

pub(super) fn read(entry: &Entry) -> Option<SolverOption> {
    let text = format!("{}  {}", entry.head, entry.rest);
    range_and_bracketed_default(&text)
        .or_else(|| flag_and_negation(&text))
        .or_else(|| type_and_interval(&text))
        .or_else(|| boost(&text))
        .or_else(|| typed_name(&text, &entry.section))
}

/// Also reads `2e9`.
fn integer(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| finite(text).map(|number| number as i64))
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// An end that is missing or is a word, such as `imax`, is that of a 32-bit integer.
fn integer_range(low: Option<i64>, high: Option<i64>) -> Takes {
    Takes::Integer(Some(low.unwrap_or(i32::MIN.into())), Some(high.unwrap_or(i32::MAX.into())))
}

/// `--name=bool  about [true]`, `--name=1..2e9  about [1e3]`, `--name=0...  about [5]`.
fn range_and_bracketed_default(text: &str) -> Option<SolverOption> {
    let form = pattern!(concat!(
        r"^--(?<name>[\w-]+)=(?:<?bool>?|(?<low>-?[\de]+)?\.\.\.?(?<high>-?[\de]+)?)",
        r"\s+(?<about>.*?)\s*\[(?<default>[^\]]+)\]\s*$"
    ));
    let found = form.captures(text)?;
    let default = match &found["default"] {
        "true" => 1,
        "false" => 0,
        number => integer(number)?,
    };
    let takes = match (integer(group(&found, "low")), integer(group(&found, "high"))) {
        (None, None) => Takes::Boolean(["0", "1"]),
        (low, high) => integer_range(low, high),
    };
    Some(SolverOption {
        name: found["name"].into(),
        format: "--{name}={value}".into(),
        takes,
        default: Some(default.to_string()),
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
        r"^(?<dashes>--?)(?<name>[\w-]+)\s+= <(?<type>\w+)>\s*",
        r"(?:(?<opening>[\[(])\s*(?<low>\S+)\s*\.\.\s*(?<high>\S+?)\s*(?<closing>[\])])",
        r"\s*\(default: (?<default>\S+)\))?(?<about>.*)"
    ));
    let found = form.captures(text)?;
    let takes = match &found["type"] {
        "double" | "float" => real_interval(&found),
        kind if kind.starts_with("int") => integer_range(integer(group(&found, "low")), integer(group(&found, "high"))),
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

/// A PCS range is closed, so an open end moves inwards, though not past the default.
fn real_interval(found: &Captures) -> Takes {
    let default = group(found, "default").parse().unwrap_or(f64::NAN);
    let closed_end = |text: &str, is_open: bool| {
        let mut end = finite(text)?;
        if is_open {
            end += ((default - end) / OPEN_END_DIVISOR).clamp(-OPEN_END_STEP, OPEN_END_STEP);
        }
        // Ten digits hide the rounding error of the sum.
        Some(format!("{end:.9e}").parse().unwrap_or(end))
    };
    Takes::Real(
        closed_end(group(found, "low"), group(found, "opening") == "("),
        closed_end(group(found, "high"), group(found, "closing") == ")"),
    )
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
        takes: wording::takes("", about, default),
        default: default.map(String::from),
        about: about.into(),
        ..SolverOption::default()
    })
}

/// `name (unsigned int) about (default: 5)`. Under the heading `[module] core`, the option is `core.name`.
fn typed_name(text: &str, section: &str) -> Option<SolverOption> {
    let form = pattern!(concat!(
        r"^(?<name>[\w.]+) \((?<type>bool|unsigned int|double|symbol|string)\)",
        r"\s*(?<about>.*?)\s*\(default: (?<default>.*)\)\s*$"
    ));
    let found = form.captures(text)?;
    let name = match pattern!(r"^\[module\] (\w+)").captures(section) {
        Some(module) => format!("{}.{}", &module[1], &found["name"]),
        None => found["name"].into(),
    };
    let takes = match (&found["type"], wording::takes("", &found["about"], Some(&found["default"]))) {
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
        default: Some(found["default"].into()),
        about: found["about"].into(),
        ..SolverOption::default()
    })
}
