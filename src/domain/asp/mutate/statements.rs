//! One change to a program with variables. Each keeps every variable safe, so that the grounder takes the mutant:
//! nothing that binds a variable is removed, unless a plain atom of the same body binds it too.

use std::ops::Range;

use rand::prelude::*;

use crate::Random;
use crate::domain::asp::source::{Statement, Token, TokenKind};
use crate::domain::mutation::stretch;

/// None of them binds a variable, as `=` may.
const COMPARISONS: [&str; 5] = ["<", "<=", ">", ">=", "!="];
/// A rule that has one of these can count. Without its guard, as in `n(X+1) :- n(X), X < 9`, it would do so for ever.
const ARITHMETIC: [&str; 5] = ["+", "-", "*", "**", ".."];
/// A larger number is left as it is, since the next may not fit the grounder's 32 bits.
const MAX_NUMBER: u32 = 1 << 30;

type Change = fn(&Statement, &mut Random) -> Option<Statement>;

const CHANGES: [Change; 6] = [drop_literal, drop_element, flip_literal, swap_comparison, perturb_number, weaken_head];

/// Rules without theory atoms or constraint variables, whose definitions and limits we do not know.
fn is_plain_rule(statement: &Statement) -> bool {
    statement.is_rule() && statement.has(".") && !["&", "$", "@"].iter().any(|sign| has_outside_cost(statement, sign))
}

/// An `@` that follows a weight is a priority, and no call of a function.
fn has_outside_cost(statement: &Statement, sign: &str) -> bool {
    let tokens = &statement.tokens;
    let is_priority = |at: usize| sign == "@" && at > 0 && tokens[at - 1].kind != TokenKind::Other;
    (0..tokens.len()).any(|at| tokens[at].is(sign) && !is_priority(at))
}

pub(super) fn change(program: &mut Vec<Statement>, donor: &[Statement], rng: &mut Random) {
    let Some(at) = choose_statement(program, rng) else { return };
    let statement = &program[at];
    let changed = match rng.random_range(0..10) {
        _ if statement.begins_with("#const") => perturb_number(statement, rng),
        0 => {
            program.remove(at);
            return;
        }
        1 => {
            splice(program, at, donor, rng);
            return;
        }
        2 => swap_predicate(statement, program, rng),
        _ => CHANGES.choose_multiple(rng, CHANGES.len()).find_map(|change| change(statement, rng)),
    };
    if let Some(changed) = changed {
        program[at] = changed;
    }
}

/// Half of the time no fact, so that a few rules among many facts are changed too.
fn choose_statement(program: &[Statement], rng: &mut Random) -> Option<usize> {
    let changeable = (0..program.len()).filter(|&at| is_plain_rule(&program[at]) || program[at].begins_with("#const"));
    let changeable: Vec<usize> = changeable.collect();
    let with_body = changeable.iter().copied().filter(|&at| !program[at].body().is_empty()).choose(rng);
    if with_body.is_some() && rng.random() { with_body } else { changeable.choose(rng).copied() }
}

fn can_count(statement: &Statement) -> bool {
    let head = statement.head();
    let builds_terms = statement.insides("(").iter().any(|inside| {
        head.contains(&inside.start) && statement.tokens[inside.clone()].iter().any(|token| token.is("("))
    });
    !head.is_empty() && (builds_terms || ARITHMETIC.iter().any(|sign| statement.has(sign)))
}

/// As `p(X, f(Y), 1)`: it binds all of its variables.
fn is_plain_atom(tokens: &[Token]) -> bool {
    let is_plain = |token: &Token| token.kind != TokenKind::Other || ["(", ")", ","].contains(&token.text.as_str());
    tokens.first().is_some_and(|first| first.kind == TokenKind::Name) && tokens.iter().all(is_plain)
}

/// Whether the body's other literals bind all that this one may bind.
fn is_dispensable(statement: &Statement, literals: &[Range<usize>], index: usize) -> bool {
    let own = &statement.tokens[literals[index].clone()];
    let others = literals.iter().filter(|&other| *other != literals[index]);
    let binders = others.map(|other| &statement.tokens[other.clone()]).filter(|tokens| is_plain_atom(tokens));
    let bound: Vec<&str> = binders.flatten().map(|token| token.text.as_str()).collect();
    let mut variables = own.iter().filter(|token| token.kind == TokenKind::Variable && !token.is("_"));
    own[0].is("not") || variables.all(|variable| bound.contains(&variable.text.as_str()))
}

fn drop_literal(statement: &Statement, rng: &mut Random) -> Option<Statement> {
    let literals = statement.items(statement.body());
    if literals.len() < 2 || can_count(statement) {
        return None;
    }
    let index = (0..literals.len()).filter(|&index| is_dispensable(statement, &literals, index)).choose(rng)?;
    Some(statement.without_item(&literals, index))
}

/// The variables of an aggregate's element are its own, or bound outside.
fn drop_element(statement: &Statement, rng: &mut Random) -> Option<Statement> {
    let inside = statement.insides("{").choose(rng)?.clone();
    let ends = statement.outermost(inside.clone()).into_iter().filter(|&at| statement.tokens[at].is(";"));
    let mut elements = Vec::new();
    let mut start = inside.start;
    for end in ends.chain([inside.end]) {
        elements.push(start..end);
        start = end + 1;
    }
    (elements.len() > 1).then(|| statement.without_item(&elements, rng.random_range(0..elements.len())))
}

fn flip_literal(statement: &Statement, rng: &mut Random) -> Option<Statement> {
    let literals = statement.items(statement.body());
    let index = (0..literals.len()).choose(rng)?;
    let start = literals[index].start;
    let tokens = &statement.tokens[literals[index].clone()];
    if can_count(statement) {
        None
    } else if tokens[0].is("not") {
        Some(statement.replacing(start..start + 1, ""))
    } else if is_plain_atom(tokens) && is_dispensable(statement, &literals, index) {
        Some(statement.replacing(start..start, "not"))
    } else {
        None
    }
}

fn swap_comparison(statement: &Statement, rng: &mut Random) -> Option<Statement> {
    if can_count(statement) {
        return None;
    }
    let positions = (0..statement.tokens.len()).filter(|&at| COMPARISONS.contains(&statement.tokens[at].text.as_str()));
    let at = positions.choose(rng)?;
    Some(statement.replacing(at..at + 1, COMPARISONS.choose(rng)?))
}

/// By one, so that a grounding keeps about its size. `p(2*X)` binds `X` and `p(0*X)` does not, so no number beside a
/// product is changed, and no constant becomes 0.
fn perturb_number(statement: &Statement, rng: &mut Random) -> Option<Statement> {
    if statement.has("*") {
        return None;
    }
    let numbers = statement.tokens.iter().enumerate().filter_map(|(at, token)| Some((at, token.text.parse().ok()?)));
    let (at, number): (usize, u32) = numbers.filter(|&(_, number)| number < MAX_NUMBER).choose(rng)?;
    let least = u32::from(statement.begins_with("#const"));
    let other = if number > least && rng.random() { number - 1 } else { number + 1 };
    Some(statement.replacing(at..at + 1, &other.to_string()))
}

/// Makes a choice or a constraint of a rule whose head is one atom.
fn weaken_head(statement: &Statement, rng: &mut Random) -> Option<Statement> {
    let head = statement.head();
    if !is_plain_atom(&statement.tokens[head.clone()]) || statement.items(head.clone()).len() > 1 {
        return None;
    }
    if !statement.body().is_empty() && rng.random_ratio(1, 3) {
        return Some(statement.replacing(head, ""));
    }
    Some(statement.replacing(head.end..head.end, "}").replacing(0..0, "{"))
}

/// The position of each name with arguments that stands in no other's, and the number of those arguments.
fn predicates(statement: &Statement) -> Vec<(usize, usize)> {
    let mut insides = statement.insides("(");
    insides.sort_by_key(|inside| inside.start);
    let mut predicates = Vec::new();
    let mut covered = 0;
    for inside in insides {
        if inside.start < covered {
            continue;
        }
        covered = inside.end;
        if let Some(at) = inside.start.checked_sub(2)
            && statement.tokens[at].kind == TokenKind::Name
        {
            predicates.push((at, statement.items(inside).len()));
        }
    }
    predicates
}

/// Puts another predicate of the program, with as many arguments, in the place of one.
fn swap_predicate(statement: &Statement, program: &[Statement], rng: &mut Random) -> Option<Statement> {
    if can_count(statement) || !is_plain_rule(statement) {
        return None;
    }
    let &(at, arity) = predicates(statement).choose(rng)?;
    let mut names: Vec<&str> = Vec::new();
    for other in program.iter().filter(|other| is_plain_rule(other)) {
        let fitting = predicates(other).into_iter().filter(|&(_, its_arity)| its_arity == arity);
        names.extend(fitting.map(|(position, _)| other.tokens[position].text.as_str()));
    }
    names.retain(|name| !statement.tokens[at].is(name));
    Some(statement.replacing(at..at + 1, names.choose(rng)?))
}

/// Inserts some of the donor's rules, and ties each to the program by one of its predicates.
fn splice(program: &mut Vec<Statement>, at: usize, donor: &[Statement], rng: &mut Random) {
    let mut rules = Vec::new();
    for rule in stretch(donor, rng).iter().filter(|rule| is_plain_rule(rule)) {
        rules.push(swap_predicate(rule, program, rng).unwrap_or_else(|| rule.clone()));
    }
    program.splice(at..at, rules);
}
