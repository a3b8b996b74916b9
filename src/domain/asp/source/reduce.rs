//! Reduces a program with variables as the text that it is. The passes, until none removes anything:
//!
//! 1. Remove statements.
//! 2. In each statement, remove the head, the body, a literal, an element of an aggregate, a condition or a literal of
//!    one, a bound, an argument or a `not`.
//! 3. Bring numbers towards 1, which makes ranges shorter.
//!
//! A step may leave a variable unsafe. The target then refuses the program, and the step is not taken.

use std::ops::Range;

use super::{Statement, TokenKind, draft};
use crate::shrink::{Oracle, minimal_sublist};

/// A statement with more tokens is only removed as a whole, since its steps take memory with the square of them.
const MAX_TOKENS: usize = 1000;

pub(in crate::domain::asp) fn reduce(mut statements: Vec<Statement>, oracle: &mut dyn Oracle) {
    let mut has_shrunk = true;
    while has_shrunk && !oracle.is_spent() {
        statements = minimal_sublist(statements, |kept| Some(draft(kept)), oracle);
        has_shrunk = false;
        for steps in [with_a_part_less, with_a_lower_number] {
            for at in 0..statements.len() {
                has_shrunk |= shrink_statement(&mut statements, at, steps, oracle);
            }
        }
    }
}

/// Takes the steps that keep the failure, and says whether there were any.
fn shrink_statement(
    statements: &mut [Statement],
    at: usize,
    steps: fn(&Statement) -> Vec<Statement>,
    oracle: &mut dyn Oracle,
) -> bool {
    let mut has_shrunk = false;
    // The steps before this one have failed, and are not tried again in this pass.
    let mut next = 0;
    while !oracle.is_spent() && statements[at].tokens.len() <= MAX_TOKENS {
        let Some(smaller) = steps(&statements[at]).into_iter().nth(next) else { break };
        let before = std::mem::replace(&mut statements[at], smaller);
        if oracle.accepts(draft(statements)) {
            has_shrunk = true;
        } else {
            statements[at] = before;
            next += 1;
        }
    }
    has_shrunk
}

/// The largest steps first.
fn with_a_part_less(statement: &Statement) -> Vec<Statement> {
    let (head, body) = (statement.head(), statement.body());
    let mut smaller = Vec::new();
    if !head.is_empty() && !body.is_empty() {
        smaller.push(statement.replacing(head.end..body.end, ""));
        smaller.push(statement.replacing(head.clone(), ""));
    }
    for list in [body, head].into_iter().chain(statement.insides("{")) {
        let items = statement.items(list);
        smaller.extend(with_an_item_less(statement, &items));
        for item in items {
            smaller.extend(with_a_shorter_condition(statement, item));
        }
    }
    for inside in statement.insides("(") {
        smaller.extend(with_an_item_less(statement, &statement.items(inside)));
    }
    for (at, token) in statement.tokens.iter().enumerate() {
        let is_before = |text| statement.tokens.get(at + 1).is_some_and(|next| next.is(text));
        let is_after = |text| at > 0 && statement.tokens[at - 1].is(text);
        let is_bound = token.kind != TokenKind::Other && (is_before("{") || is_after("}"));
        let is_bar = token.is("|") && head_has(statement, at);
        if token.is("not") || is_bound {
            smaller.push(statement.replacing(at..at + 1, ""));
        } else if is_bar {
            smaller.push(statement.replacing(0..at + 1, ""));
            smaller.push(statement.replacing(at..statement.head().end, ""));
        }
    }
    smaller
}

/// Whether the position is in the head, and in no brackets there.
fn head_has(statement: &Statement, at: usize) -> bool {
    statement.outermost(statement.head()).contains(&at)
}

fn with_an_item_less(statement: &Statement, items: &[Range<usize>]) -> Vec<Statement> {
    if items.len() < 2 {
        return Vec::new();
    }
    (0..items.len()).map(|index| statement.without_item(items, index)).collect()
}

/// For an item such as `a : b, c`.
fn with_a_shorter_condition(statement: &Statement, item: Range<usize>) -> Vec<Statement> {
    let mut positions = statement.outermost(item.clone()).into_iter();
    let Some(colon) = positions.find(|&at| statement.tokens[at].is(":")) else { return Vec::new() };
    let mut smaller = vec![statement.replacing(colon..item.end, "")];
    smaller.extend(with_an_item_less(statement, &statement.items(colon + 1..item.end)));
    smaller
}

fn with_a_lower_number(statement: &Statement) -> Vec<Statement> {
    let mut smaller = Vec::new();
    // The number in `#show p/2.` names a predicate.
    if !statement.is_rule() && !statement.begins_with("#const") {
        return smaller;
    }
    for (at, token) in statement.tokens.iter().enumerate() {
        let Ok(number @ 2..) = token.text.parse::<u32>() else { continue };
        let mut lower = vec![1, number / 2, number - 1];
        lower.dedup();
        smaller.extend(lower.iter().map(|lower| statement.replacing(at..at + 1, &lower.to_string())));
    }
    smaller
}
