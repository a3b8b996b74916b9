//! The text of the two drafted files.

use indexmap::IndexMap;

use super::guess::Knob;
use crate::model::Settings;
use crate::space::{Dialect, Source, Values};
use crate::text::printable;

fn comment(text: &str) -> String {
    // ParamILS and ConfigSpace are easily confused by brackets and bars, even in a comment.
    printable(text)
        .replace(['\n', '{', '}', '[', ']', '|'], " ")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .chars()
        .take(110)
        .collect()
}

/// `rules` come from the solver's own file, each with the parameters that it needs.
pub(super) fn pcs(solver: &str, knobs: &[Knob], rules: &[(Vec<String>, String)]) -> String {
    let mut text = format!(
        "# Drafted by `knobhunt init` from the help of {}. Correct what is marked as guessed.\n\n",
        comment(solver)
    );
    let dialect = if rules.is_empty()
        && knobs.iter().all(|knob| !matches!(knob.param.values, Values::Listed { ordered: true, .. }))
    {
        Dialect::Old
    } else {
        Dialect::New
    };
    for knob in knobs.iter().filter(|knob| knob.left_out.is_none()) {
        let about = comment(&format!("{}{}", if knob.is_guessed { "guessed; " } else { "" }, knob.about));
        text += &format!(
            "{}{}{}\n",
            knob.param.declaration(dialect),
            if about.is_empty() { "" } else { " # " },
            about.trim_end_matches(';')
        );
    }
    let kept = |name: &String| knobs.iter().any(|knob| knob.param.name == *name && knob.left_out.is_none());
    let all_rules: String =
        rules.iter().filter(|(names, _)| names.iter().all(kept)).map(|(_, rule)| format!("{rule}\n")).collect();
    let all_load = Source::parse("", &format!("{text}{all_rules}")).is_ok();
    for (at, (names, rule)) in rules.iter().enumerate() {
        let loads = names.iter().all(kept) && (all_load || Source::parse("", &format!("{text}{rule}\n")).is_ok());
        text += &format!(
            "{}{}{rule}\n",
            if at == 0 { "\n" } else { "" },
            if loads { "" } else { "# names something that is left out: " }
        );
    }
    let left_out: String = knobs
        .iter()
        .filter_map(|knob| Some(format!("# {}: {}\n", comment(&knob.param.name), comment(knob.left_out.as_ref()?))))
        .collect();
    if left_out.is_empty() { text } else { format!("{text}\n# Left out:\n{left_out}") }
}

fn commonest<'a>(formats: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut counts: IndexMap<&String, usize> = IndexMap::new();
    formats.filter(|format| !format.is_empty()).for_each(|format| *counts.entry(format).or_default() += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(format, _)| format)
}

pub(super) fn scenario(settings: &Settings, knobs: &[Knob]) -> String {
    let kept = || knobs.iter().filter(|knob| knob.left_out.is_none());
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let usual = commonest(kept().map(|knob| &knob.format));
    // One format for all switches only serves where none of them is passed with a value.
    let is_switch = |knob: &&Knob| knob.param.switch_position(knob.param.default).is_some();
    let all_are_flags = kept().filter(is_switch).all(|knob| knob.format.is_empty());
    let [on, off] = ["on", "off"].map(|value| {
        commonest(kept().filter(is_switch).filter_map(|knob| knob.own_formats.get(value))).filter(|_| all_are_flags)
    });
    let mut text = format!(
        "# Drafted by `knobhunt init`. Instances are generated unless you add `instances = [...]`.\nformat = 1\nsolver = {}\n",
        toml::Value::from(settings.solver.clone())
    );
    text += &format!(
        "domain = {}\npcs = {}\nchanges_only = true\n{}",
        quoted(settings.domain_name()),
        quoted(super::PCS_FILE),
        if settings.stdin { "stdin = true\n" } else { "" }
    );
    for (key, format) in [("param_format", usual), ("on_format", on), ("off_format", off)] {
        text.extend(format.map(|format| format!("{key} = {}\n", quoted(format))));
    }
    let mut overrides = String::new();
    for knob in kept() {
        let is_usual = |value: &str, format: &String| {
            is_switch(&knob)
                && Some(format)
                    == if value == "on" {
                        on
                    } else if value == "off" {
                        off
                    } else {
                        None
                    }
        };
        // A default is never passed, but a user may turn `changes_only` off.
        let values: Vec<String> = knob
            .own_formats
            .iter()
            .filter(|(value, format)| !is_usual(value, format))
            .map(|(value, format)| format!("{} = {}", quoted(value), quoted(format)))
            .collect();
        let format = (!knob.format.is_empty() && Some(&knob.format) != usual)
            .then(|| format!("format = {}", quoted(&knob.format)));
        let fields: Vec<String> = format
            .into_iter()
            .chain((!values.is_empty()).then(|| format!("values = {{ {} }}", values.join(", "))))
            .collect();
        overrides.extend(
            (!fields.is_empty()).then(|| format!("{} = {{ {} }}\n", quoted(&knob.param.name), fields.join(", "))),
        );
    }
    if overrides.is_empty() { text } else { format!("{text}\n[params]\n{overrides}") }
}
