//! Reads what the worker has printed of a trace's calls.

use crate::domain::sat::Literal;

/// What the calls to one solver returned.
#[derive(Default)]
pub(super) struct Answers {
    pub rounds: Vec<Round>,
    /// Clauses that were reported after the last solve.
    pub late_learnt: Vec<Vec<Literal>>,
    /// The first learnt clause that was longer than asked for.
    pub overlong: Option<Overlong>,
    /// The option that the library did not take, and its value. No further call was made.
    pub rejected: Option<(String, String)>,
    /// The options that were set. They are printed only if a solve has returned 0 unasked.
    pub options: Vec<(String, i32)>,
}

/// One solve, with what it and its queries returned.
#[derive(Default)]
pub(super) struct Round {
    pub result: i32,
    pub was_asked_to_end: bool,
    pub learnt: Vec<Vec<Literal>>,
    pub values: Vec<Query>,
    pub failed: Vec<Query>,
}

/// One call of `val` or `failed`.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub literal: Literal,
    pub returned: i32,
}

pub(super) struct Overlong {
    pub max_length: i32,
    pub clause: Vec<Literal>,
}

/// The answers of each solver that was released. The worker's lines start with `@`, and all others are the library's
/// own. `None` if one of the worker's lines is damaged.
pub(super) fn read(output: &[u8]) -> Option<Vec<Answers>> {
    let mut released = Vec::new();
    let mut answers = Answers::default();
    for line in String::from_utf8_lossy(output).lines().filter(|line| line.starts_with('@')) {
        let (call, rest) = line.split_once(' ').unwrap_or((line, ""));
        match call {
            // Clauses are learnt during a solve, so they come before its line.
            "@learn" => answers.late_learnt.push(numbers(rest)?),
            "@overlong" => {
                let numbers = numbers(rest)?;
                let (&max_length, clause) = numbers.split_first()?;
                answers.overlong = Some(Overlong { max_length, clause: clause.into() });
            }
            "@solve" => {
                let [result, asked] = numbers(rest)?[..] else { return None };
                let learnt = std::mem::take(&mut answers.late_learnt);
                answers.rounds.push(Round { result, was_asked_to_end: asked == 1, learnt, ..Round::default() });
            }
            "@val" => answers.rounds.last_mut()?.values.extend(queries(rest)?),
            "@failed" => answers.rounds.last_mut()?.failed.extend(queries(rest)?),
            "@option" => {
                let (name, value) = rest.rsplit_once('=')?;
                answers.options.push((name.into(), value.parse().ok()?));
            }
            "@rejected" => answers.rejected = rest.split_once('=').map(|(name, value)| (name.into(), value.into())),
            "@release" => released.push(std::mem::take(&mut answers)),
            _ => {}
        }
    }
    Some(released)
}

fn numbers(text: &str) -> Option<Vec<i32>> {
    text.split_ascii_whitespace().map(|word| word.parse().ok()).collect()
}

fn queries(text: &str) -> Option<Vec<Query>> {
    let numbers = numbers(text)?;
    let (pairs, []) = numbers.as_chunks() else { return None };
    Some(pairs.iter().map(|&[literal, returned]| Query { literal, returned }).collect())
}
