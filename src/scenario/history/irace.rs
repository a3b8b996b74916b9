//! What irace prints when it aborts. That has the whole command, from which the switches are read back.

use super::Recorded;
use crate::Error;
use crate::scenario::Scenario;
use crate::space::{Config, Named, Source, Values};
use crate::text::pattern;

const HEADING: &str = "The call to targetRunner was:";

pub(super) fn recognizes(content: &str) -> bool {
    content.contains(HEADING)
}

/// A file may hold the output of several campaigns.
pub(super) fn read(content: &str, scenario: &Scenario) -> Vec<Recorded> {
    let calls = pattern!(r"The call to targetRunner was:[ \t]*\n(.*)").captures_iter(content);
    calls.enumerate().map(|(index, call)| recorded(&call[1], format!("call {}", index + 1), scenario)).collect()
}

fn recorded(call: &str, label: String, scenario: &Scenario) -> Recorded {
    let settings = scenario.settings();
    let template: Vec<&str> = settings.irace.cmdline().split_whitespace().collect();
    let position = |placeholder: &str| template.iter().position(|&word| word == placeholder);
    let words: Vec<&str> = call.split_whitespace().skip(settings.solver.len()).collect();
    let after_switches = position("{targetRunnerArgs}").map_or(0, |at| template.len() - at - 1);
    let end = words.len().saturating_sub(after_switches);
    // An instance may have several words, so each is tried as the first of the switches.
    let first = position("{instance}").map_or(0, |at| at + 1).min(end);
    let found = (first..=end).find_map(|start| Some((start, values(&words[start..end].join(" "), &scenario.source)?)));
    let Some((start, values)) = found else {
        let error =
            Error::new("the switches of this call are not those of the parameter file", "use the file of the campaign");
        return Recorded { label, values: Err(error.note(call)), instance: None, seed: None };
    };
    let has_bound = settings.irace.bound.is_some() && position("{bound}") == Some(first);
    let end_of_instance = if has_bound { start.saturating_sub(1) } else { start };
    let instance = position("{instance}").and_then(|at| words.get(at..end_of_instance.max(at + 1)));
    Recorded {
        label,
        values: Ok(values),
        instance: instance.map(|words| words.join(" ").trim_matches('\'').into()),
        seed: position("{seed}").and_then(|at| words.get(at)?.parse().ok()),
    }
}

/// The values, if the text is exactly the switches of all active parameters, in the file's order.
fn values(text: &str, source: &Source) -> Option<Named> {
    let space = &source.space;
    let text = format!("{text} ");
    let mut rest = text.trim_start();
    let mut config = Config::empty(space);
    for (id, (_, switch)) in space.ids().zip(source.irace_switches()) {
        if space[id].parents().all(|parent| parent < id) && !space.is_active(id, &config) {
            continue;
        }
        let written = |value: &str| {
            let words: Vec<String> =
                format!("{switch}{value}").split_whitespace().map(|word| format!("{word} ")).collect();
            words.concat()
        };
        let candidates: Vec<&str> = match &space[id].values {
            Values::Listed { names, .. } => names.iter().map(String::as_str).collect(),
            _ => Vec::from_iter(
                rest.strip_prefix(written("").trim_end()).and_then(|after| after.split_whitespace().next()),
            ),
        };
        let fitting = candidates.into_iter().filter(|value| rest.starts_with(&written(value)));
        if let Some(text) = fitting.max_by_key(|value| value.len())
            && let Some(value) = space[id].values.parse(text)
        {
            config[id] = Some(value);
            rest = &rest[written(text).len()..];
        }
    }
    let settled = space.settle(config.clone());
    let is_complete = rest.is_empty() && settled.active().all(|(id, _)| config[id].is_some());
    is_complete.then(|| space.named(settled.active()))
}
