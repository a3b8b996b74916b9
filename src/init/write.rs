//! The text of the two drafted files.

use indexmap::IndexMap;

use super::PCS_FILE;
use super::candidate::Candidate;
use super::export::Rule;
use crate::model::Settings;
use crate::space::{Dialect, Source};
use crate::text::printable;

/// About a line. Some help texts give an option a whole paragraph.
const MAX_COMMENT_LENGTH: usize = 110;

fn comment(text: &str) -> String {
    // ParamILS and ConfigSpace are easily confused by brackets and bars, even in a comment.
    let harmless = printable(text).replace(['\n', '{', '}', '[', ']', '|'], " ");
    let words: Vec<&str> = harmless.split_whitespace().collect();
    words.join(" ").chars().take(MAX_COMMENT_LENGTH).collect()
}

/// `rules` come from the solver's own file.
pub(super) fn pcs(solver: &str, candidates: &[Candidate], rules: &[Rule]) -> String {
    let mut text = format!(
        "# Drafted by `knobhunt init` from the help of {}. Correct what is marked as guessed.\n\n",
        comment(solver)
    );
    let has_ordinals = candidates.iter().any(|candidate| candidate.param.values.is_ordinal());
    let dialect = if has_ordinals || !rules.is_empty() { Dialect::New } else { Dialect::Old };
    let mut left_out = String::new();
    for candidate in candidates {
        match &candidate.left_out {
            None => text += &declaration_line(candidate, dialect),
            Some(reason) => left_out += &format!("# {}: {}\n", comment(&candidate.param.name), comment(reason)),
        }
    }
    if !rules.is_empty() {
        text.push('\n');
        append_rules(&mut text, rules, candidates);
    }
    if !left_out.is_empty() {
        text += "\n# Left out:\n";
        text += &left_out;
    }
    text
}

fn declaration_line(candidate: &Candidate, dialect: Dialect) -> String {
    let declaration = candidate.param.declaration(dialect);
    let mark = if candidate.is_guessed { "guessed; " } else { "" };
    let about = comment(&format!("{mark}{}", candidate.about));
    if about.is_empty() {
        return format!("{declaration}\n");
    }
    format!("{declaration} # {}\n", about.trim_end_matches(';'))
}

/// A rule becomes a comment if it names a parameter or a value that the draft does not have.
fn append_rules(text: &mut String, rules: &[Rule], candidates: &[Candidate]) {
    let is_kept =
        |name: &String| candidates.iter().any(|candidate| candidate.param.name == *name && candidate.is_kept());
    let has_its_parameters = |rule: &&Rule| rule.names.iter().all(is_kept);
    let loads = |pcs: String| Source::parse("", &pcs).is_ok();
    // Mostly they load all together, which spares reading the file once for each.
    let together: String = rules.iter().filter(has_its_parameters).map(|rule| format!("{}\n", rule.text)).collect();
    let all_load = loads(format!("{text}{together}"));
    for rule in rules {
        let is_usable = has_its_parameters(&rule) && (all_load || loads(format!("{text}{}\n", rule.text)));
        if !is_usable {
            *text += "# names something that is left out: ";
        }
        *text += &format!("{}\n", rule.text);
    }
}

/// `kept` are the parameters of the draft.
pub(super) fn scenario(settings: &Settings, kept: &[&Candidate]) -> String {
    let mut lines = vec![
        "# Drafted by `knobhunt init`. Instances are generated unless you add `instances = [...]`.".to_owned(),
        "format = 1".into(),
        format!("solver = {}", toml::Value::from(settings.solver.clone())),
        format!("domain = {}", quoted(settings.domain_name())),
        format!("pcs = {}", quoted(PCS_FILE)),
        "changes_only = true".into(),
    ];
    if settings.stdin {
        lines.push("stdin = true".into());
    }
    let usual = UsualFormats::of(kept);
    for (key, format) in [("param_format", usual.param), ("on_format", usual.on), ("off_format", usual.off)] {
        if let Some(format) = format {
            lines.push(format!("{key} = {}", quoted(format)));
        }
    }
    let exceptions: Vec<String> = kept.iter().filter_map(|candidate| usual.exception_line(candidate)).collect();
    if !exceptions.is_empty() {
        lines.push("\n[params]".into());
        lines.extend(exceptions);
    }
    lines.join("\n") + "\n"
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// The formats that the scenario states once for all parameters.
struct UsualFormats<'a> {
    param: Option<&'a str>,
    on: Option<&'a str>,
    off: Option<&'a str>,
}

impl<'a> UsualFormats<'a> {
    fn of(candidates: &[&'a Candidate]) -> UsualFormats<'a> {
        let param = commonest(candidates.iter().map(|candidate| &candidate.format));
        let switches: Vec<&Candidate> = candidates.iter().copied().filter(|candidate| candidate.is_switch()).collect();
        // One format for all switches only serves where none of them is passed with a value.
        if switches.iter().any(|switch| !switch.format.is_empty()) {
            return UsualFormats { param, on: None, off: None };
        }
        let usual_for = |value: &str| commonest(switches.iter().filter_map(|switch| switch.own_formats.get(value)));
        UsualFormats { param, on: usual_for("on"), off: usual_for("off") }
    }

    fn for_switch(&self, value: &str) -> Option<&str> {
        match value {
            "on" => self.on,
            "off" => self.off,
            _ => None,
        }
    }

    /// The line under `[params]`, for a parameter that the usual formats would pass wrongly.
    fn exception_line(&self, candidate: &Candidate) -> Option<String> {
        let mut fields = Vec::new();
        if !candidate.format.is_empty() && self.param != Some(&candidate.format) {
            fields.push(format!("format = {}", quoted(&candidate.format)));
        }
        // The default is among them. It is never passed, but a user may turn `changes_only` off.
        let mut values = Vec::new();
        for (value, format) in &candidate.own_formats {
            let is_usual = candidate.is_switch() && self.for_switch(value) == Some(format);
            if !is_usual {
                values.push(format!("{} = {}", quoted(value), quoted(format)));
            }
        }
        if !values.is_empty() {
            fields.push(format!("values = {{ {} }}", values.join(", ")));
        }
        if fields.is_empty() {
            return None;
        }
        Some(format!("{} = {{ {} }}", quoted(&candidate.param.name), fields.join(", ")))
    }
}

/// Empty formats do not count, and the first wins a tie.
fn commonest<'a>(formats: impl Iterator<Item = &'a String>) -> Option<&'a str> {
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    for format in formats.filter(|format| !format.is_empty()) {
        *counts.entry(format).or_default() += 1;
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(format, _)| format)
}
