//! Reads the values of an option that takes one of some words. The solver later shows which of them it really takes.

use indexmap::IndexSet;

use crate::text::pattern;

/// A word of a list, which may be in quotes.
const ITEM: &str = r#"['"`‘]?[\w+-]+(?:\.\w+)*['"`’]?"#;
/// What stands between two of them.
const SEPARATOR: &str = r"(?:\s*,\s*(?:or |and )?|\s*[|/]\s*|\s+or\s+)";

type Words = IndexSet<String>;

/// `lines` are those that continue the option's first line, and `text` is all of its description.
pub(super) fn stated(placeholder: &str, text: &str, lines: &[String], default: Option<&str>) -> Option<Vec<String>> {
    let mut words = in_placeholder(placeholder)
        .or_else(|| in_braces(text))
        .or_else(|| around_default(text, default?))
        .or_else(|| announced(text))
        .or_else(|| assigned(placeholder, text))
        .or_else(|| numbered(text))
        .unwrap_or_default();
    // A summary in braces does not always have all the values that are described one by one.
    words.extend(one_a_line(lines));
    if words.len() < 2 {
        words = after_colon(text)?;
    }
    if placeholder.trim_end_matches(']').ends_with(">|no") {
        words.insert("no".into());
    }
    Some(words.into_iter().collect())
}

/// The values that a solver names when it refuses another, as in `invalid choice: 'x' (choose from 'a', 'b')`.
pub(in crate::init) fn in_refusal(message: &str) -> Option<Vec<String>> {
    Some(announced(message).or_else(|| in_braces(message))?.into_iter().collect())
}

/// The value that is marked where the values are described, as in `"on" * default` and `fast (default)`.
pub(super) fn marked_default(text: &str) -> Option<String> {
    let marked = pattern!(r#"([\w+-]+)['"]? ?(?:\* default|\((?:the )?default\))"#);
    marked.captures(text).map(|found| found[1].into())
}

fn words(list: &str) -> Words {
    let items = pattern!(SEPARATOR).split(list).map(|item| item.trim().trim_matches(['\'', '"', '`', '‘', '’']));
    items.filter(|item| !item.is_empty()).map(String::from).collect()
}

/// `{a,b}`, `<a|b>` or `a|b`.
fn in_placeholder(placeholder: &str) -> Option<Words> {
    let bare = placeholder.trim_matches(['<', '>', '[', ']', '(', ')']);
    in_braces(placeholder)
        .or_else(|| pattern!(r"^[\w.+-]+(\|[\w.+-]+)+$").find(bare).map(|found| words(found.as_str())))
}

/// `{a, b}` or `{a|b|<file>}`.
pub(super) fn in_braces(text: &str) -> Option<Words> {
    let list = pattern!(&format!(r"\{{\s*({ITEM}(?:\s*[,|]\s*{ITEM})+)\s*(?:\|<\w+>)?\}}"));
    list.captures(text).map(|found| words(&found[1]))
}

/// Any list that has the default, as in `restart strategy: static, luby (the slow one) or geometric`.
fn around_default(text: &str, default: &str) -> Option<Words> {
    if super::number::real(default).is_some() {
        return None;
    }
    let plain = without_remarks(text);
    let mut lists =
        pattern!(&format!("{ITEM}(?:{SEPARATOR}{ITEM})+")).find_iter(&plain).map(|list| words(list.as_str()));
    lists.find(|words| words.contains(default) && !words.contains("default"))
}

/// `one of a, b or c`, and the like.
fn announced(text: &str) -> Option<Words> {
    let list = pattern!(&format!(
        r"(?i)\b(?:one of|either|can be|may be|must be|choose from|expected|choices(?: are)?|options are|available options|(?:allowed|possible|valid|supported|available) (?:values|modes)(?: are)?)\s*:?\s*[(\[]?({ITEM}(?:{SEPARATOR}{ITEM})+)"
    ));
    let found_in = |text: &str| list.captures(text).map(|found| words(&found[1]));
    found_in(&without_remarks(text)).or_else(|| found_in(text))
}

/// `the kind of phase: a, b or c`, to the end of the sentence.
fn after_colon(text: &str) -> Option<Words> {
    let list = pattern!(&format!(r":\s+({ITEM}(?:{SEPARATOR}{ITEM})+)\s*(?:$|[.;\[])"));
    list.captures(&without_remarks(text)).map(|found| words(&found[1]))
}

/// `if <val>=a then ...; if <val>=b then ...`.
fn assigned(placeholder: &str, text: &str) -> Option<Words> {
    let assignments = pattern!(r"(<\w+>|\b[A-Z]+) ?= ?([A-Za-z][\w-]*)").captures_iter(text);
    let words: Words = assignments.filter(|found| &found[1] == placeholder).map(|found| found[2].into()).collect();
    (words.len() > 1).then_some(words)
}

/// The numbers of `0=none, 1=basic`, `0 - none, 1 - basic`, `0 for none, 1 for basic` or `0 (none), 1 (basic)`.
fn numbered(text: &str) -> Option<Words> {
    let item = pattern!(r"(?:^|[\s({|,:])(-?\d)(?:\s?(?:=|\s?-\s|:)\s?| for | \()[A-Za-z]");
    let words: Words = item.captures_iter(text).map(|found| found[1].into()).collect();
    (words.len() > 1).then_some(words)
}

/// Lines such as `fast : skips the rest`, `- fast: skips the rest` and `"fast"`.
fn one_a_line(lines: &[String]) -> Words {
    let words: Words = lines.iter().filter_map(|line| value_of_line(line)).map(String::from).collect();
    if words.len() > 1 { words } else { Words::new() }
}

/// The value that a line of its own describes.
pub(super) fn value_of_line(line: &str) -> Option<&str> {
    let form =
        pattern!(r#"^(?:[-*] ([\w+-]+)(?::|$)|['"]([\w+-]+)['"](?:$|:| \*|\s\s)|([\w+-]+)\s*: \S|([\w-]+)\s+\.\.\. )"#);
    let word = form.captures(line)?.iter().skip(1).flatten().next()?.as_str();
    let is_label = pattern!(r"(?i)^(default|note|example|warning|range|type|format|see|env)s?$").is_match(word);
    (!is_label).then_some(word)
}

/// Without what stands in round brackets, which may be nested.
pub(super) fn without_remarks(text: &str) -> String {
    let mut depth = 0usize;
    let mut plain = String::new();
    for letter in text.chars() {
        match letter {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ if depth == 0 => plain.push(letter),
            _ => {}
        }
    }
    plain
}
