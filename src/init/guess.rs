//! Gives an option its values and its default. What the help does not say is guessed from the default.

use indexmap::IndexMap;

use super::candidate::{Candidate, UNSET};
use super::exclude;
use super::help::{SolverOption, Takes};
use crate::space::{Param, Value, Values};

/// Stands in for the default of an integer option that states none.
const USUAL_INTEGER: i64 = 10;
/// An integer range with no stated upper end goes up to this multiple of the default, and at least up to this number.
const INTEGER_SPREAD: i64 = 100;
/// Stands in for the default of a real option that states none. Most of those are shares.
const USUAL_REAL: f64 = 0.5;
/// A real range with no stated end goes as far as this multiple of the default.
const REAL_SPREAD: f64 = 10.0;
/// A default beyond this means "no limit", and a multiple of it could overflow.
const HUGE_REAL: f64 = 1e300;
/// PCS has no real range whose two ends are equal.
const NARROWEST_REAL_RANGE: f64 = 1e-9;
/// An option without a known default has all its values listed, if they are no more than this.
const MAX_LISTED_VALUES: usize = 16;
/// If they are more, it has those of these numbers that it can take.
const COMMON_NUMBERS: [&str; 6] = ["0", "0.5", "1", "2", "10", "100"];
const WORDS_FOR_TRUE: [&str; 4] = ["1", "true", "on", "yes"];

pub(super) fn candidate(option: &SolverOption) -> Candidate {
    let mut values = values(option);
    let mut format = option.format.clone();
    let mut own_formats = IndexMap::new();
    if let Takes::Flag(off) = &option.takes {
        own_formats.insert("on".into(), std::mem::take(&mut format));
        own_formats.insert("off".into(), off.clone().unwrap_or_default());
    }
    let mut is_guessed = leaves_values_open(&option.takes);
    let default = match default(option).and_then(|default| values.parse(&default)) {
        Some(default) => default,
        None => {
            // Without a default to go back to, a few values stand beside "not passed".
            is_guessed |= values.all().list(MAX_LISTED_VALUES).is_none();
            values = unset_and_a_few_of(&values);
            own_formats.insert(UNSET.into(), String::new());
            Value::Choice(0)
        }
    };
    let mut left_out = exclude::reason(option);
    if left_out.is_none() && option.takes == Takes::Text {
        left_out = Some("its values are not known");
    }
    Candidate {
        param: Param { name: option.name.clone(), values, default, condition: None },
        format,
        own_formats,
        about: option.about.clone(),
        is_guessed,
        left_out: left_out.map(String::from),
    }
}

fn leaves_values_open(takes: &Takes) -> bool {
    match takes {
        // A number whose default is 0 or 1 is taken for a switch, though it may go higher.
        Takes::Choice(words) => words[..] == ["0", "1"],
        Takes::Integer(low, high) => low.is_none() || high.is_none(),
        Takes::Real(low, high) => low.is_none() || high.is_none(),
        Takes::Flag(_) | Takes::Boolean(_) | Takes::Text => false,
    }
}

fn values(option: &SolverOption) -> Values {
    let default = option.default.as_deref();
    match option.takes {
        Takes::Flag(_) => listed(["off", "on"]),
        Takes::Boolean(words) => listed(words),
        Takes::Choice(ref words) => listed(words.iter().map(String::as_str).chain(default)),
        Takes::Integer(low, high) => integer_range(low, high, default),
        Takes::Real(low, high) => real_range(low, high, default),
        Takes::Text => listed([UNSET]),
    }
}

/// The default, in the words of [`values`].
fn default(option: &SolverOption) -> Option<String> {
    let is_true = |word: &str| WORDS_FOR_TRUE.contains(&word.to_lowercase().as_str());
    let stated = option.default.as_deref();
    let word = match option.takes {
        // A flag that cannot be switched off is off until it is given.
        Takes::Flag(None) => "off",
        Takes::Flag(Some(_)) if is_true(stated?) || stated?.eq_ignore_ascii_case("enabled") => "on",
        Takes::Flag(Some(_)) => "off",
        Takes::Boolean([_, on]) if is_true(stated?) => on,
        Takes::Boolean([off, _]) => off,
        Takes::Choice(_) | Takes::Integer(..) | Takes::Real(..) => stated?,
        Takes::Text => UNSET,
    };
    Some(word.into())
}

fn listed(names: impl IntoIterator<Item = impl Into<String>>) -> Values {
    Values::Listed { names: names.into_iter().map(Into::into).collect(), ordered: false }
}

/// A range that holds the default, even where the stated ends do not.
fn integer_range(low: Option<i64>, high: Option<i64>, default: Option<&str>) -> Values {
    let usual = default.and_then(|default| default.parse::<f64>().ok()).map_or(USUAL_INTEGER, |number| number as i64);
    let guessed_high = usual.saturating_abs().saturating_mul(INTEGER_SPREAD).clamp(INTEGER_SPREAD, i32::MAX.into());
    let low = low.unwrap_or(0).min(usual);
    let least_high = if default.is_some() { usual } else { low };
    Values::Integer { low, high: high.unwrap_or(guessed_high).max(least_high), log: false }
}

/// A range that holds the default, even where the stated ends do not.
fn real_range(low: Option<f64>, high: Option<f64>, default: Option<&str>) -> Values {
    let stated = default.and_then(|default| default.parse::<f64>().ok());
    let usual = stated.filter(|number| number.abs() < HUGE_REAL).unwrap_or(USUAL_REAL);
    let guessed_high = if usual.abs() < 1.0 { 1.0 } else { (usual.abs() * REAL_SPREAD).round() };
    let mut low = low.unwrap_or(usual.min(0.0) * REAL_SPREAD);
    let mut high = high.unwrap_or(guessed_high);
    if default.is_some() {
        low = low.min(usual);
        high = high.max(usual);
    }
    Values::Real { low, high: high.max(low + NARROWEST_REAL_RANGE), log: false }
}

/// A list with [`UNSET`] in first place.
fn unset_and_a_few_of(values: &Values) -> Values {
    let all = values.all();
    let common = || COMMON_NUMBERS.iter().filter_map(|text| values.parse(text)).chain([all.first()]).collect();
    let few = all.list(MAX_LISTED_VALUES).unwrap_or_else(common);
    listed(std::iter::once(UNSET.to_owned()).chain(few.into_iter().map(|value| values.show(value))))
}
