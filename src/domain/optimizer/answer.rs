//! What an optimizer states, and how that is read by an [`AnswerFormat`].

use std::borrow::Cow;

use super::competition;
use crate::domain::Reply;
use crate::profile::{AnswerFormat, LinePattern, answer_formats};

/// How the solver says that it has ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    Optimal,
    /// It has a solution, and does not say that this is the best.
    Feasible,
    Infeasible,
    Unbounded,
    InfeasibleOrUnbounded,
    /// It has given up. What it states besides is still checked.
    Stopped,
}

impl Outcome {
    /// With any other, the values that a solver prints are just where its search has ended.
    pub fn may_have_solution(self) -> bool {
        matches!(self, Outcome::Optimal | Outcome::Feasible | Outcome::Stopped)
    }
}

/// How a solution names a variable. At least one of the two is given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::domain) struct Variable<'a> {
    pub name: Option<&'a str>,
    /// Counted from 0.
    pub position: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::domain) struct Assignment<'a> {
    pub variable: Variable<'a>,
    /// It may be infinite, or NaN, if the solver has printed that.
    pub value: f64,
}

#[derive(Default)]
pub(super) struct Answer<'a> {
    pub outcome: Option<Outcome>,
    pub objective: Option<&'a str>,
    pub bound: Option<&'a str>,
    /// The relative gap at which it says that it stops.
    pub allowed_gap: Option<f64>,
    /// An error says why the solution that it has printed cannot be read.
    pub solution: Option<Result<Vec<Assignment<'a>>, &'static str>>,
    /// None for the competitions' format.
    pub format: Option<&'a AnswerFormat>,
    /// Two of its lines that cannot both be true.
    pub contradiction: Option<String>,
}

/// The result file and standard output. Where both state something, the result file counts.
pub(super) struct Output<'a>([Cow<'a, str>; 2]);

impl<'a> Output<'a> {
    pub fn of(reply: &'a Reply) -> Output<'a> {
        Output([String::from_utf8_lossy(&reply.result), String::from_utf8_lossy(&reply.stdout)])
    }

    /// `own` is the format that the scenario gives. It comes first, then the profiles, then the competitions' format.
    pub fn answer<'b>(&'b self, own: Option<&'b AnswerFormat>) -> Answer<'b> {
        let texts = [&*self.0[0], &*self.0[1]];
        let is_recognized = |format: &&AnswerFormat| {
            format.recognized_by.as_ref().is_none_or(|pattern| texts.iter().any(|text| pattern.0.is_match(text)))
        };
        let formats = own.into_iter().chain(answer_formats()).filter(is_recognized);
        let mut answers = formats.map(|format| read(format, texts));
        answers.find(|answer| answer.outcome.is_some()).unwrap_or_else(|| competition::read(texts))
    }
}

/// Whether this standard output says that the solver has given up.
pub(in crate::domain) fn says_stopped(stdout: &[u8], own: Option<&AnswerFormat>) -> bool {
    let output = Output([Cow::Borrowed(""), String::from_utf8_lossy(stdout)]);
    output.answer(own).outcome == Some(Outcome::Stopped)
}

fn read<'a>(format: &'a AnswerFormat, texts: [&'a str; 2]) -> Answer<'a> {
    let number = |pattern: &Option<LinePattern>| texts.iter().find_map(|text| last_group(pattern.as_ref()?, text));
    let outcome = texts.iter().find_map(|text| outcome(format, text));
    let mut solution = None;
    if outcome.is_some_and(Outcome::may_have_solution) {
        solution = texts.iter().find_map(|text| read_solution(format, text));
    }
    let percent = number(&format.allowed_gap_percent).and_then(|text| text.parse::<f64>().ok());
    Answer {
        outcome,
        objective: number(&format.objective),
        bound: number(&format.bound),
        allowed_gap: percent.map(|percent| percent / 100.0),
        solution,
        format: Some(format),
        contradiction: None,
    }
}

/// The words for a weaker claim often hold those for a stronger one, so the weaker claims are looked for first.
fn outcome(format: &AnswerFormat, text: &str) -> Option<Outcome> {
    let patterns = [
        (&format.stopped, Outcome::Stopped),
        (&format.feasible, Outcome::Feasible),
        (&format.infeasible_or_unbounded, Outcome::InfeasibleOrUnbounded),
        (&format.infeasible, Outcome::Infeasible),
        (&format.unbounded, Outcome::Unbounded),
        (&format.optimal, Outcome::Optimal),
    ];
    let is_in_text = |pattern: &Option<LinePattern>| pattern.as_ref().is_some_and(|pattern| pattern.0.is_match(text));
    patterns.into_iter().find(|(pattern, _)| is_in_text(pattern)).map(|(_, outcome)| outcome)
}

/// The first group that takes part in the last match.
fn last_group<'a>(pattern: &LinePattern, text: &'a str) -> Option<&'a str> {
    let found = pattern.0.captures_iter(text).last()?;
    Some(found.iter().skip(1).flatten().next()?.as_str())
}

fn read_solution<'a>(format: &AnswerFormat, text: &'a str) -> Option<Result<Vec<Assignment<'a>>, &'static str>> {
    let start = format.solution.as_ref()?.0.find_iter(text).last()?.end();
    let mut block = &text[start..];
    if let Some(end) = format.solution_end.as_ref().and_then(|pattern| pattern.0.find(block)) {
        block = &block[..end.start()];
    }
    let mut solution = Vec::new();
    for found in format.value.as_ref()?.0.captures_iter(block) {
        let name = found.name("name").map(|name| name.as_str());
        let index = found.name("index").and_then(|index| index.as_str().parse::<usize>().ok());
        let position = match index {
            Some(index) => index.checked_sub(format.first_index),
            None if name.is_none() => Some(solution.len()),
            None => None,
        };
        let variable = Variable { name, position: position.and_then(|position| position.try_into().ok()) };
        let Some(value) = found.name("value").and_then(|value| value.as_str().parse().ok()) else {
            return Some(Err("a word stands where a value should"));
        };
        solution.push(Assignment { variable, value });
    }
    // With no numbers in it, it is the solution that has all variables at 0.
    if solution.is_empty() && block.bytes().any(|byte| byte.is_ascii_digit()) {
        return Some(Err("the pattern `value` of the answer's format matches none of its lines"));
    }
    Some(Ok(solution))
}
