//! The GNU style in its many forms, which include clasp's, argparse's and clap's. Types, ranges and
//! defaults are read from the placeholder and from the wording of the description.

use super::{Entry, Opt, Takes};
use crate::text::pattern;

pub(super) fn read(entry: &Entry) -> Option<Opt> {
    // The names end at a wide gap, or at clasp's colon.
    let gap = pattern!(r"\s*:\s|\s{2,}|$").find(&entry.head)?;
    let (names, about) = (&entry.head[..gap.start()], format!("{} {}", &entry.head[gap.end()..], entry.rest));
    let long = pattern!(
        r"(?:^|[\s,|\[])(--|-)(\[no-?\]-?|\(no-?\)-?)?([A-Za-z][\w.-]*\w)(?:(\[?=| )(<[^>]*>\S*|\{[^}]*\}|\[[^\]]*\]|[A-Z][A-Z_0-9]*\b|[\w.-]+(?:\|[\w.-]+)+|\S*))?"
    );
    let found = long.captures_iter(names).min_by_key(|found| usize::from(&found[1] != "--"))?;
    let (dashes, name) = (&found[1], &found[3]);
    let mut placeholder = found.get(5).map_or("", |part| part.as_str()).trim_end_matches(',');
    // clasp puts the short name last, so `--restarts,-r <sched>` has its placeholder after that.
    let trailing =
        pattern!(r",-\w (<\S*)").captures(names).and_then(|found| found.get(1)).filter(|_| placeholder.is_empty());
    placeholder = trailing.map_or(placeholder, |trailing| trailing.as_str());
    let separator = found.get(4).map_or("", |part| part.as_str());
    if separator == " " && !pattern!(r"^([<{\[]|[A-Z][A-Z_0-9]*$|\S+\|)").is_match(placeholder) {
        placeholder = "";
    }
    let default = stated_default(&about);
    let option = Opt {
        name: name.into(),
        placeholder: placeholder.trim_matches(['<', '>', ']']).into(),
        about: about.clone(),
        ..Opt::default()
    };
    if placeholder.is_empty() {
        let is_negatable =
            found.get(2).is_some() || names.contains(&format!("no-{name}")) || about.trim_end().ends_with("[*]");
        return Some(Opt {
            format: format!("{dashes}{{name}}"),
            takes: Takes::Flag(is_negatable.then(|| format!("{dashes}no-{{name}}"))),
            default,
            ..option
        });
    }
    let format = format!("{dashes}{{name}}{}{{value}}", if separator == " " { " " } else { "=" });
    Some(Opt { format, takes: from_words(placeholder, &about, default.as_deref()), default, ..option })
}

fn stated_default(about: &str) -> Option<String> {
    let worded = pattern!(r#"(?i)\bdefaults?(?: value)?(?:\s*[:=]\s*|\s+(?:is\s+|to\s+)|\s+['"`]|\s+(-?\d))['"`]?([\w.+-]*\w)?|[(\[]default ([\w.+-]+)[)\]]"#).captures(about);
    let worded =
        worded.map(|found| (1..=3).filter_map(|part| found.get(part)).map(|part| part.as_str()).collect::<String>());
    // clasp and others put it in brackets at the end of the first sentence.
    worded
        .filter(|default| !default.is_empty())
        .or_else(|| pattern!(r"^[^<\[]*\[([\w.+-]+)\](\s|$)").captures(about).map(|found| found[1].into()))
}

fn choices(placeholder: &str, about: &str) -> Option<Vec<String>> {
    let listed = pattern!(
        r"(?i)\{\s*([\w.+-]+(?:\s*[,|]\s*[\w.+-]+)+)\s*\}|(?:one of|allowed values|possible values|valid values|choices|options are|available options)\s*:?\s*((?:['\x22]?[\w.+-]*\w['\x22]?(?:\s*[,|/]\s*(?:or )?| or ))+['\x22]?[\w.+-]*\w)"
    );
    let from =
        |text: &str| listed.captures(text).and_then(|found| Some(found.get(1).or(found.get(2))?.as_str().to_owned()));
    let barred = Some(placeholder.trim_matches(['<', '>', '[', ']', '(', ')']).to_owned())
        .filter(|text| pattern!(r"^[\w.+-]+(\|[\w.+-]+)+$").is_match(text));
    // `0=none, 1=basic` and `0 - none, 1 - basic`.
    let numbered: Vec<&str> = pattern!(r"(?:^|[\s({|,:])(\d)\s?(?:=|\s-\s|:)\s?[A-Za-z]")
        .captures_iter(about)
        .filter_map(|found| Some(found.get(1)?.as_str()))
        .collect();
    let list =
        from(placeholder).or(barred).or_else(|| from(about)).or((numbered.len() > 1).then(|| numbered.join(",")))?;
    let words: indexmap::IndexSet<&str> =
        list.split([',', '|', '/', ' ', '\'', '"']).filter(|word| !word.is_empty() && *word != "or").collect();
    Some(words.into_iter().map(String::from).collect())
}

pub(super) fn from_words(placeholder: &str, about: &str, default: Option<&str>) -> Takes {
    const NUMBER: &str = r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)";
    let range = pattern!(&format!(
        r"(?i){NUMBER}\s*\.\.\.?\s*{NUMBER}|[\[(]{NUMBER}\s*(?:-|,|to)\s*{NUMBER}[\])]|between {NUMBER} and {NUMBER}|(?:from|range:?) {NUMBER}\s*(?:to|-)\s*{NUMBER}"
    ));
    let first_sentence = about.split(" <").next().unwrap_or(about);
    let bounds = range.captures(placeholder).or_else(|| range.captures(first_sentence)).and_then(|found| {
        let ends: Vec<&str> = found.iter().skip(1).flatten().map(|end| end.as_str()).collect();
        Some((ends[0].parse::<f64>().ok()?, ends[1].parse::<f64>().ok()?, ends.concat().contains('.')))
            .filter(|(low, high, _)| low < high)
    });
    let word =
        placeholder.trim_matches(['<', '>', '[', ']', '=']).split(['>', '[', '|']).next().unwrap_or("").to_lowercase();
    let is_numeric = default.is_some_and(|default| default.parse::<f64>().is_ok());
    let is_real = ["float", "double", "real", "f", "p", "prob", "ratio", "frac", "fraction"].contains(&word.as_str())
        || is_numeric && default.is_some_and(|default| default.contains('.') || default.contains("e-"));
    let is_integer = is_numeric
        || ["n", "int", "integer", "num", "number", "uint", "k", "level", "count", "size"].contains(&word.as_str());
    let counts = pattern!(
        r"(?i)multipl|number|how (many|much)|ratio|limit|every \w\b|\btimes\b|size|level|type|factor|interval|depth|max|min\b|rounds"
    );
    match (bounds, choices(placeholder, about), default.map(str::to_lowercase).as_deref()) {
        (Some((low, high, has_point)), ..) if is_real || has_point => Takes::Real(Some(low), Some(high)),
        (Some((low, high, _)), ..) => Takes::Integer(Some(low as i64), Some(high as i64)),
        (_, Some(words), _) if !is_integer && !is_real || words.iter().all(|word| word.parse::<f64>().is_ok()) => {
            Takes::Choice(words)
        }
        (.., Some("true" | "false")) => Takes::Boolean(["false", "true"]),
        (.., Some("on" | "off")) => Takes::Boolean(["off", "on"]),
        (.., Some("yes" | "no")) => Takes::Boolean(["no", "yes"]),
        _ if word.starts_with("bool") => Takes::Boolean(["0", "1"]),
        (.., Some("0" | "1")) if placeholder.is_empty() && !counts.is_match(about) => {
            Takes::Choice(vec!["0".into(), "1".into()])
        }
        _ if is_real => Takes::Real(None, None),
        _ if is_integer => Takes::Integer(None, None),
        _ => Takes::Text,
    }
}
