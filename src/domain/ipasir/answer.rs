//! Reads what the worker has printed of a trace's calls.

use crate::domain::sat::Literal;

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

/// `None` unless the worker got to the end. Its lines start with `@`, and all others are the library's own.
pub(super) fn rounds(output: &[u8]) -> Option<Vec<Round>> {
    let mut rounds: Vec<Round> = Vec::new();
    // Clauses are learnt during a solve, so they come before its line.
    let mut learnt = Vec::new();
    for line in String::from_utf8_lossy(output).lines().filter(|line| line.starts_with('@')) {
        let (call, rest) = line.split_once(' ').unwrap_or((line, ""));
        let numbers: Vec<i32> = rest.split(' ').filter_map(|word| word.parse().ok()).collect();
        match call {
            "@learn" => learnt.push(numbers),
            "@solve" => rounds.push(Round {
                result: *numbers.first()?,
                was_asked_to_end: *numbers.get(1)? == 1,
                learnt: std::mem::take(&mut learnt),
                ..Round::default()
            }),
            "@val" => rounds.last_mut()?.values.extend(queries(&numbers)),
            "@failed" => rounds.last_mut()?.failed.extend(queries(&numbers)),
            "@release" => return Some(rounds),
            _ => {}
        }
    }
    None
}

fn queries(numbers: &[i32]) -> impl Iterator<Item = Query> {
    let (pairs, _) = numbers.as_chunks();
    pairs.iter().map(|&[literal, returned]| Query { literal, returned })
}
