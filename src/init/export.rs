//! Takes the parameters and rules from a parameter file that the solver has written itself.

use indexmap::IndexMap;

use super::candidate::Candidate;
use super::exclude;
use super::help::{SolverOption, Takes};
use crate::space::{Param, ParamId, Source, Space};

/// For a parameter that the help does not mention.
const USUAL_FORMAT: &str = "--{name}={value}";

/// A condition or a forbidden clause.
pub(super) struct Rule {
    /// In the new PCS syntax.
    pub text: String,
    /// The parameters that it cannot do without.
    pub names: Vec<String>,
}

/// The file gives the values, and the help says how each parameter is passed.
pub(super) fn candidates(source: &Source, options: &[SolverOption]) -> Vec<Candidate> {
    let lines: Vec<&str> = source.text.lines().collect();
    let mut candidates = Vec::new();
    for id in source.space.ids() {
        let param = &source.space[id];
        let declaration = lines[source.declarations[id.0].line];
        candidates.push(match options.iter().find(|option| option.name == param.name) {
            Some(option) => candidate(param, option),
            None => candidate(param, &undocumented_option(param, declaration)),
        });
    }
    candidates
}

/// The comment in its declaration is all that is known of it.
fn undocumented_option(param: &Param, declaration: &str) -> SolverOption {
    let comment = declaration.split_once('#').map_or("", |(_, comment)| comment.trim());
    SolverOption {
        name: param.name.clone(),
        format: USUAL_FORMAT.into(),
        about: comment.into(),
        ..SolverOption::default()
    }
}

fn candidate(param: &Param, option: &SolverOption) -> Candidate {
    let mut format = option.format.clone();
    let mut own_formats = IndexMap::new();
    if let Takes::Flag(off) = &option.takes {
        // A flag can pass two values at most. A parameter with more is passed with its value after all.
        for value in param.values.all().list(2).unwrap_or_default() {
            let is_on = param.switch_position(value) == Some(true);
            let own_format = if is_on { option.format.clone() } else { off.clone().unwrap_or_default() };
            own_formats.insert(param.show(value), own_format);
        }
        format = if own_formats.is_empty() { USUAL_FORMAT.into() } else { String::new() };
    }
    Candidate {
        param: Param { condition: None, ..param.clone() },
        format,
        own_formats,
        about: option.about.clone(),
        is_guessed: false,
        left_out: exclude::reason(option).map(String::from),
    }
}

pub(super) fn rules(space: &Space) -> Vec<Rule> {
    let name = |id: ParamId| space[id].name.clone();
    let mut rules = Vec::new();
    for id in space.ids() {
        let child = &space[id];
        if let Some(condition) = &child.condition {
            let text = format!("{} | {}", child.token(), space.condition_text(condition));
            rules.push(Rule { text, names: child.parents().chain([id]).map(name).collect() });
        }
    }
    for clause in space.forbidden() {
        rules.push(Rule { text: space.clause_text(clause), names: clause.params().into_iter().map(name).collect() });
    }
    rules
}
