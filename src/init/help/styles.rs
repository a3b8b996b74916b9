//! The help styles that have a fixed form.

use super::generic::from_words;
use super::{Entry, Opt, Takes};
use crate::text::pattern;

pub(super) fn read(entry: &Entry, section: &str) -> Option<Opt> {
    let text = format!("{}  {}", entry.head, entry.rest);
    table(&text).or_else(|| minisat(&text)).or_else(|| boost(&text)).or_else(|| typed(&text, section))
}

fn integer(text: &str) -> Option<i64> {
    text.parse()
        .ok()
        .or_else(|| text.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number as i64))
}

/// CaDiCaL and Kissat: `--name=bool  about [true]`, `--name=1..2e9  about [1e3]`, `--name=0...  about [5]`.
fn table(text: &str) -> Option<Opt> {
    let found = pattern!(r"^--([\w-]+)=(?:<?bool>?|(-?[\de]+)?\.\.\.?(-?[\de]+)?)\s+(.*?)\s*\[([^\]]+)\]\s*$")
        .captures(text)?;
    let (low, high) =
        (found.get(2).and_then(|low| integer(low.as_str())), found.get(3).and_then(|high| integer(high.as_str())));
    let default = match &found[5] {
        "true" => 1,
        "false" => 0,
        number => integer(number)?,
    };
    // An open end is that of a 32-bit integer.
    let takes = if low.or(high).is_none() {
        Takes::Boolean(["0", "1"])
    } else {
        Takes::Integer(low.or(Some(i32::MIN.into())), high.or(Some(i32::MAX.into())))
    };
    Some(Opt {
        name: found[1].into(),
        format: "--{name}={value}".into(),
        takes,
        default: Some(default.to_string()),
        about: found[4].into(),
        ..Opt::default()
    })
}

/// MiniSat and its descendants: `-x, -no-x (default: on)`, `-x = <int32> [1 .. imax] (default: 100)`.
fn minisat(text: &str) -> Option<Opt> {
    if let Some(found) = pattern!(r"^(--?)([\w-]+), --?no-[\w-]+\s+\(default: (on|off)\)(.*)").captures(text) {
        let (format, takes) =
            (format!("{}{{name}}", &found[1]), Takes::Flag(Some(format!("{}no-{{name}}", &found[1]))));
        return Some(Opt {
            name: found[2].into(),
            format,
            takes,
            default: Some(found[3].into()),
            about: found[4].into(),
            ..Opt::default()
        });
    }
    let found = pattern!(
        r"^(--?)([\w-]+)\s+= <(\w+)>\s*(?:([\[(])\s*(\S+)\s*\.\.\s*(\S+?)\s*([\])])\s*\(default: (\S+)\))?(.*)"
    )
    .captures(text)?;
    let part = |index| found.get(index).map_or("", |part| part.as_str());
    let takes = match &found[3] {
        "double" | "float" => {
            let (low, high) = (
                part(5).parse().ok().filter(|low: &f64| low.is_finite()),
                part(6).parse().ok().filter(|high: &f64| high.is_finite()),
            );
            // A PCS range is closed, so an open end moves inwards, though not past the default.
            let default = part(8).parse().unwrap_or(f64::NAN);
            let inwards =
                |end: f64, is_open: bool| if is_open { end + ((default - end) / 10.0).clamp(-1e-4, 1e-4) } else { end };
            let rounded = |end: f64| format!("{end:.9e}").parse().unwrap_or(end);
            Takes::Real(
                low.map(|low| rounded(inwards(low, part(4) == "("))),
                high.map(|high| rounded(inwards(high, part(7) == ")"))),
            )
        }
        kind if kind.starts_with("int") => {
            Takes::Integer(integer(part(5)).or(Some(i32::MIN.into())), integer(part(6)).or(Some(i32::MAX.into())))
        }
        _ => Takes::Text,
    };
    let format = format!("{}{{name}}={{value}}", &found[1]);
    Some(Opt {
        name: found[2].into(),
        format,
        takes,
        placeholder: found[3].into(),
        default: found.get(8).map(|default| default.as_str().into()),
        about: part(9).into(),
        ..Opt::default()
    })
}

/// Boost program_options: `-r [ --random ] arg (=0)  about`.
fn boost(text: &str) -> Option<Opt> {
    let found = pattern!(r"^(?:-\w \[ )?--([\w.-]+)(?: \])? (?:arg|\[=arg\(=\S*\)\])(?: \(=([^)]*)\))?(?:\s+(.*))?$")
        .captures(text)?;
    let (default, about) =
        (found.get(2).map(|default| default.as_str().to_owned()), found.get(3).map_or("", |about| about.as_str()));
    Some(Opt {
        name: found[1].into(),
        format: "--{name}={value}".into(),
        takes: from_words("", about, default.as_deref()),
        default,
        about: about.into(),
        ..Opt::default()
    })
}

/// Z3: `name (unsigned int) about (default: 5)`, under a heading that names the module.
fn typed(text: &str, section: &str) -> Option<Opt> {
    let found = pattern!(r"^([\w.]+) \((bool|unsigned int|double|symbol|string)\)\s*(.*?)\s*\(default: (.*)\)\s*$")
        .captures(text)?;
    let module =
        pattern!(r"^\[module\] (\w+)").captures(section).map_or(String::new(), |module| format!("{}.", &module[1]));
    let takes = match (&found[2], from_words("", &found[3], Some(&found[4]))) {
        ("bool", _) => Takes::Boolean(["false", "true"]),
        ("double", _) => Takes::Real(None, None),
        (_, choice @ Takes::Choice(_)) => choice,
        ("unsigned int", _) => Takes::Integer(Some(0), None),
        _ => Takes::Text,
    };
    Some(Opt {
        name: module + &found[1],
        format: "{name}={value}".into(),
        takes,
        default: Some(found[4].into()),
        about: found[3].into(),
        ..Opt::default()
    })
}
