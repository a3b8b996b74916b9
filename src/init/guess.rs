//! Gives an option its values and its default. What the help does not say is guessed from the default.

use indexmap::IndexMap;

use super::candidate::{Candidate, LeftOut, UNSET};
use super::help::{Part, SolverOption, Takes};
use super::outline::Rule;
use super::scale;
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
const HUGE_REAL: f64 = 1e15;
/// PCS has no real range whose two ends are equal.
const NARROWEST_REAL_RANGE: f64 = 1e-9;
/// An option without a known default has all its values listed, if they are no more than this.
const MAX_LISTED_VALUES: usize = 16;
/// If they are more, it has those of these numbers that it can take.
const COMMON_NUMBERS: [&str; 6] = ["0", "0.5", "1", "2", "10", "100"];
const WORDS_FOR_TRUE: [&str; 4] = ["1", "true", "on", "yes"];

pub(super) fn candidate(option: &SolverOption) -> Candidate {
    if has_default_outside_range(option) {
        return candidate(&SolverOption { default: None, ..option.clone() });
    }
    let mut values = values(option);
    let mut format = option.format.clone();
    let mut own_formats = IndexMap::new();
    if let Takes::Flag(off) = &option.takes {
        own_formats.insert("on".into(), std::mem::take(&mut format));
        own_formats.insert("off".into(), off.clone().unwrap_or_default());
    }
    let mut is_guessed = leaves_values_open(option);
    let default = match default(option).and_then(|default| values.parse(&default)) {
        Some(default) => default,
        None => {
            // Without a default to go back to, a few values stand beside "not passed".
            is_guessed |= !values.is_listed() && values.all().list(MAX_LISTED_VALUES).is_none();
            values = unset_and_a_few_of(&values);
            own_formats.insert(UNSET.into(), String::new());
            Value::Choice(0)
        }
    };
    let param = scale::sensible(Param { name: option.name.clone(), values, default, condition: None });
    let mut candidate = Candidate { own_formats, is_guessed, ..Candidate::new(param, format, &option.about) };
    if matches!(option.takes, Takes::Joined(_)) {
        candidate.part_of = Some(option.name.clone());
    }
    if option.takes == Takes::Text {
        candidate.left_out = Some(LeftOut::unusable("its values are not known"));
    } else if candidate.param.values.all().len() == Some(1) {
        candidate.left_out = Some(LeftOut::not_for_tuning("it has only one value"));
    }
    candidate
}

/// For a joined option, a candidate for each part after the first, with the rules that say when it is passed.
pub(super) fn later_parts(option: &SolverOption) -> Vec<(Candidate, Vec<Rule>)> {
    let Takes::Joined(joined) = &option.takes else { return Vec::new() };
    let full_name = |part: &str| format!("{}.{part}", option.name);
    let mut parts: Vec<(Candidate, Vec<Rule>)> = Vec::new();
    for part in &joined.parts {
        let child = full_name(&part.name);
        let as_option = SolverOption {
            name: child.clone(),
            takes: part.takes.clone(),
            default: if part.is_optional { None } else { Some(stand_in(part)) },
            about: part.about.clone(),
            ..SolverOption::default()
        };
        let mut rules =
            vec![Rule::Needs { child: child.clone(), parent: option.name.clone(), values: part.heads.clone() }];
        let before =
            parts.iter().find(|(other, _)| Some(&other.param.name) == part.after.as_deref().map(full_name).as_ref());
        if let Some((Candidate { param, .. }, _)) = before
            && let Values::Listed { names, .. } = &param.values
        {
            let values = names.iter().filter(|value| *value != UNSET).cloned().collect();
            rules.push(Rule::Needs { child, parent: param.name.clone(), values });
        }
        parts.push((Candidate { part_of: Some(option.name.clone()), ..candidate(&as_option) }, rules));
    }
    parts
}

/// The default of a part that is always passed, and so has none in the solver.
fn stand_in(part: &Part) -> String {
    match part.takes {
        Takes::Choice(ref words) => words[0].clone(),
        Takes::Integer(low, high) => USUAL_INTEGER.max(low.unwrap_or(0)).min(high.unwrap_or(i64::MAX)).to_string(),
        Takes::Real(Some(low), Some(high)) => low.midpoint(high).to_string(),
        Takes::Real(low, _) => (low.unwrap_or(0.0) + USUAL_REAL).to_string(),
        _ => UNSET.into(),
    }
}

/// The solver would refuse the numbers between such a default and the range.
fn has_default_outside_range(option: &SolverOption) -> bool {
    let Some(default) = option.default.as_deref().and_then(|default| default.parse::<f64>().ok()) else { return false };
    let (low, high) = match option.takes {
        Takes::Integer(low, high) => (low.map(|low| low as f64 - 1.0), high.map(|high| high as f64 + 1.0)),
        Takes::Real(low, high) => (low, high),
        _ => return false,
    };
    low.is_some_and(|low| default < low) || high.is_some_and(|high| default > high)
}

fn leaves_values_open(option: &SolverOption) -> bool {
    match &option.takes {
        // A number whose default is 0 or 1 is taken for a switch, though it may go higher.
        Takes::Choice(words) => words[..] == ["0", "1"] && option.placeholder.is_empty(),
        Takes::Integer(low, high) => low.is_none() || high.is_none(),
        Takes::Real(low, high) => low.is_none() || high.is_none(),
        Takes::Flag(_) | Takes::Boolean(_) | Takes::Joined(_) | Takes::Text => false,
    }
}

fn values(option: &SolverOption) -> Values {
    let default = option.default.as_deref();
    match option.takes {
        Takes::Flag(_) => listed(["off", "on"]),
        Takes::Boolean(words) => listed(words),
        Takes::Choice(ref words) => listed(words.iter().map(String::as_str).chain(default)),
        Takes::Joined(ref joined) => listed(&joined.heads),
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
        Takes::Joined(_) => return None,
        Takes::Text => UNSET,
    };
    Some(word.into())
}

fn listed(names: impl IntoIterator<Item = impl Into<String>>) -> Values {
    Values::Listed { names: names.into_iter().map(Into::into).collect(), ordered: false }
}

/// A range that holds the default, even where the stated ends do not.
fn integer_range(low: Option<i64>, high: Option<i64>, default: Option<&str>) -> Values {
    let usual = default.and_then(|default| default.parse().ok()).unwrap_or(USUAL_INTEGER);
    let guessed_high = usual.saturating_abs().saturating_mul(INTEGER_SPREAD).clamp(INTEGER_SPREAD, i32::MAX.into());
    let low = if default.is_some() { low.unwrap_or(0).min(usual) } else { low.unwrap_or(0) };
    let least_high = if default.is_some() { usual } else { low };
    Values::Integer { low, high: high.unwrap_or(guessed_high).max(least_high), log: false }
}

/// A range that holds the default, even where the stated ends do not.
fn real_range(low: Option<f64>, high: Option<f64>, default: Option<&str>) -> Values {
    let stated = default.and_then(|default| default.parse::<f64>().ok());
    let stated = stated.filter(|number| number.abs() < HUGE_REAL);
    let usual = stated.unwrap_or(USUAL_REAL);
    let guessed_high = if usual.abs() < 1.0 { 1.0 } else { (usual.abs() * REAL_SPREAD).round() };
    let mut low = low.unwrap_or(usual.min(0.0) * REAL_SPREAD);
    let mut high = high.unwrap_or(guessed_high.max(low * REAL_SPREAD));
    if stated.is_some() {
        low = low.min(usual);
        high = high.max(usual);
    }
    Values::Real { low, high: high.max(low + NARROWEST_REAL_RANGE), log: false }
}

/// A list with [`UNSET`] in first place. Numbers follow in rising order.
fn unset_and_a_few_of(values: &Values) -> Values {
    let all = values.all();
    let mut few = all.list(if values.is_listed() { usize::MAX } else { MAX_LISTED_VALUES }).unwrap_or_default();
    if few.is_empty() {
        few.extend(COMMON_NUMBERS.iter().filter_map(|text| values.parse(text)));
        if all.first().as_f64().abs() <= INTEGER_SPREAD as f64 || few.is_empty() {
            few.insert(0, all.first());
        }
    }
    let names = std::iter::once(UNSET.to_owned()).chain(few.into_iter().map(|value| values.show(value)));
    Values::Listed { names: names.collect(), ordered: false }
}
