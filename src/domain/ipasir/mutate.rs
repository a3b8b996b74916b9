//! Mutants of the user's traces. A mutant loses the calls that a change has made invalid, as a reduced trace does.
//! Options stay as they are, since we do not know which values the library takes.

use std::collections::HashMap;

use rand::prelude::*;

use super::Ipasir;
use super::reduce::Repair;
use super::trace::Call;
use crate::Random;
use crate::domain::mutation::{change_count, nearby, stretch};
use crate::domain::sat::Literal;
use crate::model::Draft;

/// `terminate` and `learn` get no larger number than this, unless they had one.
const MAX_GROWN: i32 = 1 << 16;

pub(super) fn mutant(api: &Ipasir, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let original = api.parse(text);
    let variables = Vec::from_iter(original.variables());
    if variables.is_empty() {
        return None;
    }
    let mut calls = original.calls.clone();
    for _ in 0..change_count(rng) {
        let at = (0..calls.len()).filter(|&at| is_changeable(&calls[at])).choose(rng)?;
        match rng.random_range(0..8) {
            0 => {
                calls.remove(at);
            }
            1 => {
                calls.splice(at..at, spliced(&api.parse(donor).calls, &variables, rng));
            }
            2 => {
                calls.splice(at..at, another_solve(&variables, rng));
            }
            _ => change_call(&mut calls[at], &variables, rng),
        }
    }
    let mutant = Repair::for_parts_of(&original, api).valid(calls);
    (mutant != original && mutant.calls.contains(&Call::Solve)).then(|| mutant.drafted())
}

fn is_changeable(call: &Call) -> bool {
    !matches!(call, Call::Option(..) | Call::NextSolver)
}

fn any_literal(variables: &[Literal], rng: &mut Random) -> Literal {
    let variable = variables[rng.random_range(0..variables.len())];
    if rng.random() { variable } else { -variable }
}

fn change_call(call: &mut Call, variables: &[Literal], rng: &mut Random) {
    let choice = rng.random_range(0..4);
    match call {
        Call::Add(clause) if choice == 0 && clause.len() > 1 => {
            clause.remove(rng.random_range(0..clause.len()));
        }
        Call::Add(clause) if choice == 1 => clause.push(any_literal(variables, rng)),
        Call::Add(_) | Call::Assume(_) => {
            if let Some(literal) = call.literals_mut().choose_mut(rng) {
                *literal = if choice == 2 { any_literal(variables, rng) } else { -*literal };
            }
        }
        Call::Terminate(number) | Call::Learn(number) => {
            *number = nearby((*number).into(), rng).clamp(0, (*number).max(MAX_GROWN).into()) as i32;
        }
        _ => {}
    }
}

/// With up to three assumptions, and both kinds of query.
fn another_solve(variables: &[Literal], rng: &mut Random) -> Vec<Call> {
    let mut calls: Vec<Call> =
        (0..rng.random_range(0..=3)).map(|_| Call::Assume(any_literal(variables, rng))).collect();
    calls.extend([Call::Solve, Call::Val(Vec::new()), Call::Failed(Vec::new())]);
    calls
}

/// Some of the donor's calls, with a variable of the trace for each of theirs.
fn spliced(donor: &[Call], variables: &[Literal], rng: &mut Random) -> Vec<Call> {
    let mut calls = stretch(donor, rng).to_vec();
    calls.retain(is_changeable);
    let mut renamed: HashMap<Literal, Literal> = HashMap::new();
    for literal in calls.iter_mut().flat_map(Call::literals_mut) {
        *literal =
            *renamed.entry(literal.abs()).or_insert_with(|| any_literal(variables, rng).abs()) * literal.signum();
    }
    calls
}
