//! Reads the grammar of a value that has several parts, such as `--restarts=x,100,1.5`:
//!
//! ```text
//! --restarts=<sched>|no : Configure the restart policy
//!     <sched>: <type {F|x}>,<n {1..umax}>[,<args>]
//!       x,<n>,<f>: A geometric sequence (<f> >= 1.0)
//! ```

use indexmap::IndexMap;

use super::range::Range;
use super::{Takes, choices, number};
use crate::text::pattern;

/// For a first part that is a number. The solver refuses those that do not suit it.
const LEADING_INTEGERS: [&str; 6] = ["0", "1", "2", "3", "10", "100"];
const LEADING_REALS: [&str; 5] = ["0.5", "1", "1.1", "3", "10"];
/// By custom, these stand for real numbers.
const REAL_NAMES: [&str; 4] = ["f", "g", "K", "R"];
/// These stand for something that has parts of its own.
const COMPOUND_NAMES: [&str; 5] = ["arg", "args", "opts", "sched", "list"];

#[derive(Clone, Debug, PartialEq)]
pub(in crate::init) struct Joined {
    /// The values of the first part.
    pub heads: Vec<String>,
    /// The later parts, in their order.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::init) struct Part {
    pub name: String,
    pub takes: Takes,
    pub about: String,
    /// The values of the first part after which this one can come.
    pub heads: Vec<String>,
    pub is_optional: bool,
    /// The optional part that has to stand before it.
    pub after: Option<String>,
}

/// One part as a grammar writes it: `<n {1..9}>`, `{a|b}` or `x`.
struct Field<'a> {
    text: &'a str,
    is_optional: bool,
}

/// None unless the value has at least two parts. `lines` continue the option's first line.
pub(super) fn read(placeholder: &str, lines: &[String]) -> Option<Joined> {
    let mut grammars = vec![placeholder];
    if let Some(found) = pattern!(r"^<(\w+)>(?:\|no)?\]?$").captures(placeholder) {
        grammars = definitions(&found[1], lines).collect();
    }
    // A line for one value of the first part says more than the grammar for all of them, so it comes later.
    grammars.extend(lines.iter().map(String::as_str).filter(|line| pattern!(r"^[\w+]+,<").is_match(line)));

    let mut tails: IndexMap<String, Vec<Field>> = IndexMap::new();
    for grammar in grammars {
        let Some(first) = fields(grammar).into_iter().next() else { continue };
        for head in heads(&first, lines) {
            tails.insert(head, fields(grammar).split_off(1));
        }
    }
    if tails.values().all(Vec::is_empty) {
        return None;
    }
    let mut parts: IndexMap<String, Part> = IndexMap::new();
    for (head, tail) in &tails {
        add_parts(&mut parts, head, tail, lines);
    }
    let mut heads: Vec<String> = tails.into_keys().collect();
    let mut texts = lines.iter().map(String::as_str).chain([placeholder]);
    if texts.any(|text| pattern!(r"\|no\b|\(no\|<").is_match(text)) && !heads.contains(&"no".to_owned()) {
        heads.push("no".into());
    }
    Some(Joined { heads, parts: parts.into_values().collect() })
}

/// What follows `<name>:` at the start of a line.
fn definitions<'a>(name: &str, lines: &'a [String]) -> impl Iterator<Item = &'a str> {
    let prefix = format!("<{name}>");
    lines.iter().filter_map(move |line| Some(line.strip_prefix(&prefix)?.trim_start().strip_prefix(':')?.trim()))
}

/// The fields at the start of the text, as far as commas join them.
fn fields(grammar: &str) -> Vec<Field<'_>> {
    let field = pattern!(r"^(?<opening>\[?)(?<comma>,?)(?<text><[^<>]+>|\{[^{}]+\}|[\w+]+)(?<repeats>\.\.\.)?\]*");
    let mut rest = grammar.trim_start_matches('(').trim_start_matches("no|");
    let mut fields: Vec<Field> = Vec::new();
    while let Some(found) = field.captures(rest)
        && found["comma"].is_empty() == fields.is_empty()
    {
        let text = found.name("text").map_or("", |text| text.as_str());
        // `<limit>...` is a list, which is not read.
        let text = if found.name("repeats").is_some() { "<list>" } else { text };
        fields.push(Field { text, is_optional: !found["opening"].is_empty() });
        rest = &rest[found[0].len()..];
    }
    fields
}

fn heads(first: &Field, lines: &[String]) -> Vec<String> {
    if !first.text.starts_with(['<', '{']) {
        return vec![first.text.into()];
    }
    let within = |numbers: &[&str], low: f64, high: f64| {
        let fits = |text: &&&str| number::real(text).is_some_and(|number| (low..=high).contains(&number));
        numbers.iter().filter(fits).map(|&text| text.to_owned()).collect()
    };
    match part(first, lines).map(|part| part.takes) {
        Some(Takes::Choice(words)) => words,
        Some(Takes::Real(low, high)) => within(&LEADING_REALS, low.unwrap_or(0.0), high.unwrap_or(f64::MAX)),
        Some(Takes::Integer(low, high)) => {
            within(&LEADING_INTEGERS, low.unwrap_or(0) as f64, high.unwrap_or(i64::MAX) as f64)
        }
        _ => Vec::new(),
    }
}

/// The parts end before the first field that cannot be read.
fn add_parts(parts: &mut IndexMap<String, Part>, head: &str, tail: &[Field], lines: &[String]) {
    let mut after = None;
    for field in tail {
        let Some(part) = part(field, lines) else { return };
        let part = parts.entry(part.name.clone()).or_insert(Part { after, ..part });
        part.heads.push(head.into());
        part.is_optional &= field.is_optional;
        after = field.is_optional.then(|| part.name.clone());
    }
}

/// What the field itself and the other lines say of it.
fn part(field: &Field, lines: &[String]) -> Option<Part> {
    let name = pattern!(r"^<(\w+)").captures(field.text).map_or("", |found| found.extract::<1>().1[0]);
    if COMPOUND_NAMES.contains(&name) {
        return None;
    }
    let about = definitions(name, lines).next().unwrap_or("");
    let mentions = pattern!(r"<(\w+) +\{[^{}]+\}>|\(<(\w+)> [<>]=? [\d.]+\)");
    let mut facts = format!("{} {about}", field.text);
    for found in lines.iter().flat_map(|line| mentions.captures_iter(line)) {
        if found.get(1).or(found.get(2)).is_some_and(|own| own.as_str() == name) {
            facts += &format!(" {}", &found[0]);
        }
    }
    let in_braces = pattern!(r"\{[^{}]+\}").find(&facts).and_then(|braces| Range::stated(braces.as_str()));
    let range = in_braces.unwrap_or_else(|| Range::bounded_in_words(&facts));
    let takes = match choices::in_braces(&choices::without_remarks(&facts)) {
        Some(words) if in_braces.is_none() => Takes::Choice(words.into_iter().collect()),
        _ if name.is_empty() => return None,
        _ if REAL_NAMES.contains(&name) || range.looks_real() => range.reals(None),
        _ => range.integers(),
    };
    let is_optional = field.is_optional;
    Some(Part { name: name.into(), takes, about: about.into(), heads: Vec::new(), is_optional, after: None })
}
