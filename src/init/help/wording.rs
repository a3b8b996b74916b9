//! Reads an option's type, range and default from its placeholder and from the wording of its description.

use indexmap::IndexSet;

use super::Takes;
use crate::text::pattern;

const REAL_PLACEHOLDERS: [&str; 9] = ["float", "double", "real", "f", "p", "prob", "ratio", "frac", "fraction"];
const INTEGER_PLACEHOLDERS: [&str; 10] =
    ["n", "int", "integer", "num", "number", "uint", "k", "level", "count", "size"];
/// The words for false and for true.
const BOOLEAN_WORDS: [[&str; 2]; 3] = [["false", "true"], ["off", "on"], ["no", "yes"]];

/// `default: 5`, `defaults to 'fast'`, `(default 5)`, or `[5]` at the end of the first sentence.
pub(super) fn stated_default(about: &str) -> Option<String> {
    let worded = pattern!(concat!(
        r#"(?i)\bdefaults?(?: value)?(?:\s*[:=]\s*|\s+(?:is\s+|to\s+)|\s+['"`]|\s+(-?\d))['"`]?([\w.+-]*\w)?"#,
        r"|[(\[]default ([\w.+-]+)[)\]]"
    ));
    if let Some(found) = worded.captures(about) {
        let default = matched_groups(&found).concat();
        if !default.is_empty() {
            return Some(default);
        }
    }
    pattern!(r"^[^<\[]*\[([\w.+-]+)\](\s|$)").captures(about).map(|found| found[1].into())
}

/// The surest sign decides: a stated range, then a list of values, then the look of the default and the placeholder.
pub(super) fn takes(placeholder: &str, about: &str, default: Option<&str>) -> Takes {
    let type_word = type_word(placeholder);
    let numeric_default = default.filter(|default| is_number(default));
    let is_real = REAL_PLACEHOLDERS.contains(&type_word.as_str())
        || numeric_default.is_some_and(|default| default.contains('.') || default.contains("e-"));
    let is_numeric = is_real || numeric_default.is_some() || INTEGER_PLACEHOLDERS.contains(&type_word.as_str());

    if let Some(Range { low, high, has_point }) = stated_range(placeholder, about) {
        if is_real || has_point {
            return Takes::Real(Some(low), Some(high));
        }
        return Takes::Integer(Some(low as i64), Some(high as i64));
    }
    if let Some(words) = stated_choices(placeholder, about)
        && (!is_numeric || words.iter().all(|word| is_number(word)))
    {
        return Takes::Choice(words);
    }
    let default = default.unwrap_or("").to_lowercase();
    if let Some(words) = BOOLEAN_WORDS.into_iter().find(|words| words.contains(&default.as_str())) {
        Takes::Boolean(words)
    } else if type_word.starts_with("bool") {
        Takes::Boolean(["0", "1"])
    } else if (default == "0" || default == "1") && placeholder.is_empty() && !describes_quantity(about) {
        Takes::Choice(vec!["0".into(), "1".into()])
    } else if is_real {
        Takes::Real(None, None)
    } else if is_numeric {
        Takes::Integer(None, None)
    } else {
        Takes::Text
    }
}

/// `n` for `<n>[,<m>]`.
fn type_word(placeholder: &str) -> String {
    let bare = placeholder.trim_matches(['<', '>', '[', ']', '=']);
    bare.split(['>', '[', '|']).next().unwrap_or("").to_lowercase()
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}

fn describes_quantity(about: &str) -> bool {
    let words = pattern!(concat!(
        r"(?i)multipl|number|how (many|much)|ratio|limit|every \w\b|\btimes\b",
        r"|size|level|type|factor|interval|depth|max|min\b|rounds"
    ));
    words.is_match(about)
}

struct Range {
    low: f64,
    high: f64,
    /// Whether an end is written with a decimal point.
    has_point: bool,
}

/// `1..9`, `[1, 9]`, `between 1 and 9` or `from 1 to 9`.
fn stated_range(placeholder: &str, about: &str) -> Option<Range> {
    const NUMBER: &str = r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)";
    let forms = pattern!(
        &[
            format!(r"(?i){NUMBER}\s*\.\.\.?\s*{NUMBER}"),
            format!(r"[\[(]{NUMBER}\s*(?:-|,|to)\s*{NUMBER}[\])]"),
            format!(r"between {NUMBER} and {NUMBER}"),
            format!(r"(?:from|range:?) {NUMBER}\s*(?:to|-)\s*{NUMBER}"),
        ]
        .join("|")
    );
    // What follows a further placeholder is about a part of the value only.
    let about_whole_value = about.split_once(" <").map_or(about, |(before, _)| before);
    let found = forms.captures(placeholder).or_else(|| forms.captures(about_whole_value))?;
    let ends = matched_groups(&found);
    let low = ends[0].parse().ok()?;
    let high = ends[1].parse().ok()?;
    if low >= high {
        return None;
    }
    Some(Range { low, high, has_point: ends.iter().any(|end| end.contains('.')) })
}

fn stated_choices(placeholder: &str, about: &str) -> Option<Vec<String>> {
    let list = worded_list(placeholder)
        .or_else(|| list_with_bars(placeholder))
        .or_else(|| worded_list(about))
        .or_else(|| numbered_list(about))?;
    let words: IndexSet<&str> =
        list.split([',', '|', '/', ' ', '\'', '"']).filter(|word| !word.is_empty() && *word != "or").collect();
    Some(words.into_iter().map(String::from).collect())
}

/// `{a, b}`, or `one of a, b or c`.
fn worded_list(text: &str) -> Option<String> {
    let forms = pattern!(concat!(
        r"(?i)\{\s*([\w.+-]+(?:\s*[,|]\s*[\w.+-]+)+)\s*\}",
        r"|(?:one of|allowed values|possible values|valid values|choices|options are|available options)\s*:?\s*",
        r"((?:['\x22]?[\w.+-]*\w['\x22]?(?:\s*[,|/]\s*(?:or )?| or ))+['\x22]?[\w.+-]*\w)"
    ));
    forms.captures(text).map(|found| matched_groups(&found).concat())
}

/// `<a|b|c>`.
fn list_with_bars(placeholder: &str) -> Option<String> {
    let bare = placeholder.trim_matches(['<', '>', '[', ']', '(', ')']);
    pattern!(r"^[\w.+-]+(\|[\w.+-]+)+$").find(bare).map(|found| found.as_str().into())
}

/// The numbers of `0=none, 1=basic` or of `0 - none, 1 - basic`.
fn numbered_list(about: &str) -> Option<String> {
    let item = pattern!(r"(?:^|[\s({|,:])(\d)\s?(?:=|\s-\s|:)\s?[A-Za-z]");
    let numbers: Vec<&str> = item.captures_iter(about).flat_map(|found| matched_groups(&found)).collect();
    if numbers.len() > 1 { Some(numbers.join(",")) } else { None }
}

/// The groups that took part in the match.
fn matched_groups<'a>(found: &regex::Captures<'a>) -> Vec<&'a str> {
    found.iter().skip(1).flatten().map(|part| part.as_str()).collect()
}
