//! The text of the two drafted files.

use indexmap::IndexMap;

use super::PCS_FILE;
use super::account::Account;
use super::candidate::Candidate;
use super::outline::Outline;
use crate::model::Settings;
use crate::space::Dialect;
use crate::text::printable;

/// About a line. Some help texts give an option a whole paragraph.
const MAX_COMMENT_LENGTH: usize = 110;
/// The keys of the scenario that `init` may set besides the formats, in the order of the file.
const KEYS: [&str; 11] = [
    "solver",
    "domain",
    "instances",
    "stdin",
    "execdir",
    "link_instance",
    "result_file",
    "options_header",
    "version_argument",
    "bug_patterns",
    "refused_patterns",
];

fn comment(text: &str) -> String {
    // ParamILS and ConfigSpace are easily confused by brackets and bars, even in a comment.
    let harmless = printable(text).replace(['\n', '{', '}', '[', ']', '|'], " ");
    let words: Vec<&str> = harmless.split_whitespace().collect();
    words.join(" ").chars().take(MAX_COMMENT_LENGTH).collect()
}

pub(super) fn pcs(solver: &str, outline: &Outline) -> String {
    let mut text = format!(
        "# Drafted by `knobhunt init` from the help of {}. Correct what is marked as guessed.\n\n",
        comment(solver)
    );
    let dialect = outline.dialect();
    text.extend(outline.kept().map(|candidate| declaration_line(candidate, dialect)));
    let mut last_reason = None;
    for (line, reason) in outline.rule_lines() {
        if last_reason != Some(reason) {
            text += &if reason.is_empty() { "\n".into() } else { format!("\n# {}\n", comment(reason)) };
        }
        text += &format!("{line}\n");
        last_reason = Some(reason);
    }
    for (heading, is_for_tuning) in
        [("Left out, since they could not be used", true), ("Left out, since they are not for tuning", false)]
    {
        let mut options = outline.left_out().filter(|(_, why)| why.is_for_tuning == is_for_tuning).peekable();
        if options.peek().is_some() {
            text += &format!("\n# {heading}:\n");
        }
        text.extend(options.map(|(name, why)| format!("# {}: {}\n", comment(name), comment(&why.reason))));
    }
    text
}

fn declaration_line(candidate: &Candidate, dialect: Dialect) -> String {
    let guessed = candidate.is_guessed.then(|| "guessed".to_owned());
    let marks = candidate.marks.iter().map(|(what, why)| format!("{what}: {why}"));
    let remarks = guessed.into_iter().chain(marks).chain([candidate.about.clone()]);
    let remarks: Vec<String> = remarks.map(|remark| comment(&remark)).filter(|remark| !remark.is_empty()).collect();
    let declaration = candidate.param.declaration(dialect);
    if remarks.is_empty() { format!("{declaration}\n") } else { format!("{declaration} # {}\n", remarks.join("; ")) }
}

pub(super) fn scenario(settings: &Settings, outline: &Outline, account: &Account) -> String {
    let generated = "Instances are generated unless you add `instances = [...]`.";
    let instances =
        if settings.instances.is_empty() { generated } else { "Add more instances: one reaches little of a solver." };
    let mut lines = vec![format!("# Drafted by `knobhunt init`. {instances}")];
    lines.extend(account.lines().iter().map(|line| format!("# {}", printable(line))));
    lines.push("format = 1".into());
    let given = settings.given();
    for key in KEYS {
        lines.extend(given.get(key).map(|value| format!("{key} = {}", toml_value(value))));
    }
    if let Some(serde_json::Value::Object(codes)) = given.get("exit_codes") {
        let lists = codes.iter().filter(|(_, list)| !list.is_null());
        lines.extend(lists.map(|(meaning, list)| format!("exit_codes.{meaning} = {}", toml_value(list))));
    }
    lines.push(format!("pcs = {}", quoted(PCS_FILE)));
    lines.push("changes_only = true".into());

    let kept: Vec<&Candidate> = outline.kept().collect();
    let usual = UsualFormats::of(&kept);
    for (key, format) in [("param_format", usual.param), ("on_format", usual.on), ("off_format", usual.off)] {
        lines.extend(format.map(|format| format!("{key} = {}", quoted(format))));
    }
    let exceptions: Vec<String> = kept.iter().filter_map(|candidate| usual.exception_line(candidate)).collect();
    if !exceptions.is_empty() {
        lines.push("\n[params]".into());
        lines.extend(exceptions);
    }
    for (position, (name, join)) in outline.joins().into_iter().enumerate() {
        if position == 0 {
            lines.push("\n[join]".into());
        }
        let format = quoted(&join.format.unwrap_or_default());
        lines.push(format!("{} = {{ parts = {}, format = {format} }}", quoted(&name), toml::Value::from(join.parts)));
    }
    for (domain, table) in &settings.sections {
        let table = toml::Table::from_iter([(domain.clone(), table.clone())]);
        lines.push(format!("\n{}", table.to_string().trim_end()));
    }
    lines.join("\n") + "\n"
}

fn toml_value(value: &serde_json::Value) -> toml::Value {
    toml::Value::try_from(value).expect("the settings that init gives are text, numbers and lists of them")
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
        let is_switch = |candidate: &&Candidate| candidate.is_switch() && candidate.part_of.is_none();
        let switches: Vec<&Candidate> = candidates.iter().copied().filter(is_switch).collect();
        // One format for all switches only serves where none of them is passed with a value.
        if switches.iter().any(|switch| !switch.format.is_empty()) {
            return UsualFormats { param, on: None, off: None };
        }
        let usual_for = |is_on: bool| {
            let formats = switches.iter().flat_map(|switch| {
                switch.own_formats.iter().filter(move |(value, _)| position(switch, value) == Some(is_on))
            });
            commonest(formats.map(|(_, format)| format))
        };
        UsualFormats { param, on: usual_for(true), off: usual_for(false) }
    }

    fn for_switch(&self, switch: &Candidate, value: &str) -> Option<&str> {
        if position(switch, value)? { self.on } else { self.off }
    }

    /// The line under `[params]`, for a parameter that the usual formats would pass wrongly.
    fn exception_line(&self, candidate: &Candidate) -> Option<String> {
        let mut fields = Vec::new();
        if !candidate.format.is_empty() && candidate.part_of.is_none() && self.param != Some(&candidate.format) {
            fields.push(format!("format = {}", quoted(&candidate.format)));
        }
        // The default is among them. It is never passed, but a user may turn `changes_only` off.
        let mut values = Vec::new();
        for (value, format) in &candidate.own_formats {
            let is_usual = candidate.is_switch() && self.for_switch(candidate, value) == Some(format);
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

/// Whether this value of a switch is the one for "on".
fn position(switch: &Candidate, value: &str) -> Option<bool> {
    switch.param.switch_position(switch.param.values.parse(value)?)
}

/// Empty formats do not count, and the first wins a tie.
fn commonest<'a>(formats: impl Iterator<Item = &'a String>) -> Option<&'a str> {
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    for format in formats.filter(|format| !format.is_empty()) {
        *counts.entry(format).or_default() += 1;
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(format, _)| format)
}
