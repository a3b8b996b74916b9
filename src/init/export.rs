//! Takes the parameters and rules from a parameter file that the solver has written itself.

use super::candidate::Candidate;
use super::help::{SolverOption, Takes};
use super::outline::Rule;
use super::scale;
use crate::space::{Param, ParamId, Source, Space};

/// For a parameter that the help does not mention.
const USUAL_FORMAT: &str = "--{name}={value}";

/// The file gives the values, and the help says how each parameter is passed.
pub(super) fn candidates(source: &Source, options: &[SolverOption]) -> Vec<(SolverOption, Candidate)> {
    let lines: Vec<&str> = source.text.lines().collect();
    let mut candidates = Vec::new();
    for id in source.space.ids() {
        let param = &source.space[id];
        let option = match options.iter().find(|option| option.name == param.name) {
            Some(option) => option.clone(),
            None => undocumented_option(param, lines[source.declarations[id.0].line]),
        };
        let candidate = candidate(param, &option);
        candidates.push((option, candidate));
    }
    candidates
}

/// The comment in its declaration is all that is known of it.
fn undocumented_option(param: &Param, declaration: &str) -> SolverOption {
    let comment = declaration.split_once('#').map_or("", |(_, comment)| comment.trim());
    SolverOption {
        name: param.name.clone(),
        format: USUAL_FORMAT.into(),
        takes: if param.values.is_listed() { Takes::Text } else { Takes::Integer(None, None) },
        about: comment.into(),
        ..SolverOption::default()
    }
}

fn candidate(param: &Param, option: &SolverOption) -> Candidate {
    let param = scale::sensible(Param { condition: None, ..param.clone() });
    let mut candidate = Candidate::new(param.clone(), option.format.clone(), &option.about);
    let Takes::Flag(off) = &option.takes else { return candidate };
    // A flag can only pass a switch, and one that is on by default only if it has a negative form.
    let default_is_on = param.switch_position(param.default);
    if default_is_on.is_none() || (default_is_on == Some(true) && off.is_none()) {
        candidate.format = USUAL_FORMAT.into();
        return candidate;
    }
    for value in param.values.all().list(2).unwrap_or_default() {
        let is_on = param.switch_position(value) == Some(true);
        let own_format = if is_on { option.format.clone() } else { off.clone().unwrap_or_default() };
        candidate.own_formats.insert(param.show(value), own_format);
    }
    candidate.format.clear();
    candidate
}

pub(super) fn rules(space: &Space) -> Vec<Rule> {
    let name = |id: ParamId| space[id].name.clone();
    let mut rules = Vec::new();
    for id in space.ids() {
        let child = &space[id];
        if let Some(condition) = &child.condition {
            let text = format!("{} | {}", child.token(), space.condition_text(condition));
            rules.push(Rule::Written { text, names: child.parents().chain([id]).map(name).collect() });
        }
    }
    for clause in space.forbidden() {
        let names = clause.params().into_iter().map(name).collect();
        rules.push(Rule::Written { text: space.clause_text(clause), names });
    }
    rules
}
