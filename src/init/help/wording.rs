//! Reads an option's type, range and default from its placeholder and from the wording of its description.

use super::number::{self, NUMBER};
use super::range::Range;
use super::{Takes, choices};
use crate::text::pattern;

const REAL_PLACEHOLDERS: [&str; 12] =
    ["float", "double", "real", "f", "p", "prob", "ratio", "frac", "fraction", "f32", "f64", "decay"];
const INTEGER_PLACEHOLDERS: [&str; 19] = [
    "n", "int", "integer", "num", "number", "uint", "k", "level", "count", "size", "rounds", "limit", "seed", "usize",
    "u32", "u64", "i32", "i64", "unsigned",
];
/// The words for false and for true.
pub(in crate::init) const BOOLEAN_WORDS: [[&str; 2]; 3] = [["false", "true"], ["off", "on"], ["no", "yes"]];

/// `default: 5`, `defaults to 'fast'`, `(default 5)`, or `[5]` at the end of the first sentence.
pub(super) fn stated_default(about: &str) -> Option<String> {
    let forms = [
        pattern!(&format!(
            r#"(?i:\bdefaults?(?: value)?(?:\s*[:=]\s*|\s+(?:is\s+|to\s+)?))['"`]?({NUMBER})(?:$|[^\w-])"#
        )),
        pattern!(r#"(?i)\bdefaults?(?: value)?(?:\s*[:=]\s*|\s+(?:is\s+|to\s+)|\s+['"`])['"`]?([\w.+-]*\w)"#),
        pattern!(r"(?i)[(\[]default ([\w.+-]+)[)\]]"),
        pattern!(&format!(r"^[^<\[]*\[({NUMBER}|[\w.+]+(?:-[a-z]+)*)\](?:\s|$)")),
    ];
    // In `"on" * default "off"`, the word after `default` is the next value.
    if about.contains("* default") {
        return choices::marked_default(about);
    }
    let stated = forms.into_iter().find_map(|form| form.captures(about));
    stated.map(|found| found[1].into()).or_else(|| choices::marked_default(about))
}

/// The surest sign decides: a stated range, then a list of values, then the look of the default and the placeholder.
/// `text` is all of the description, and `lines` are its lines after the first.
pub(super) fn takes(placeholder: &str, text: &str, lines: &[String], default: Option<&str>) -> Takes {
    let type_word = type_word(placeholder);
    let is_real = REAL_PLACEHOLDERS.contains(&type_word.as_str()) || default.is_some_and(number::looks_real);
    let is_numeric =
        is_real || default.and_then(number::real).is_some() || INTEGER_PLACEHOLDERS.contains(&type_word.as_str());
    let has_word_as_default = default.is_some_and(|default| number::real(default).is_none());

    // What follows a further placeholder is about a part of the value only.
    let about_whole_value = text.split_once(": <").map_or(text, |(before, _)| before);
    let range = Range::stated(placeholder).or_else(|| Range::stated(about_whole_value));
    if let Some(range) = range
        && (is_numeric || !has_word_as_default)
    {
        return if is_real || range.looks_real() { range.reals(default) } else { range.integers() };
    }
    if let Some(words) = choices::stated(placeholder, text, lines, default)
        && (!is_numeric || (!is_real && words.iter().all(|word| number::real(word).is_some())))
    {
        return Takes::Choice(words);
    }
    let default_word = default.unwrap_or("").to_lowercase();
    if let Some(words) = BOOLEAN_WORDS.into_iter().find(|words| words.contains(&default_word.as_str())) {
        Takes::Boolean(words)
    } else if type_word.starts_with("bool") {
        Takes::Boolean(["0", "1"])
    } else if matches!(default, Some("0" | "1")) && placeholder.is_empty() && !describes_quantity(text) {
        Takes::Choice(vec!["0".into(), "1".into()])
    } else if is_real {
        Range::bounded_in_words(text).reals(default)
    } else if is_numeric {
        Range::bounded_in_words(text).integers()
    } else {
        Takes::Text
    }
}

/// `n` for `<n>[,<m>]`.
fn type_word(placeholder: &str) -> String {
    let bare = placeholder.trim_matches(['<', '>', '[', ']', '=']);
    bare.split(['>', '[', '|']).next().unwrap_or("").to_lowercase()
}

fn describes_quantity(about: &str) -> bool {
    let words = pattern!(concat!(
        r"(?i)multipl|number|how (many|much)|ratio|limit|every \w\b|\btimes\b",
        r"|size|level|type|factor|interval|depth|max|min\b|rounds"
    ));
    words.is_match(about)
}
