//! One change to a ground program. It brings in no kind of rule that neither the program nor the donor has, and no atom
//! that the program lacks.

use std::collections::HashMap;

use rand::prelude::*;

use crate::Random;
use crate::domain::asp::program::{Aggregate, Element, Head, Literal, Program, Rule};
use crate::domain::mutation::{drop_some, nearby, stretch};

/// No weight or bound grows beyond this, so that sums stay within the 32 bits that solvers have for them.
const MAX_GROWN: i64 = 1 << 16;

pub(super) fn change(program: &mut Program, donor: &Program, rng: &mut Random) {
    let atoms = Vec::from_iter(program.used_atoms());
    if atoms.is_empty() {
        return;
    }
    match rng.random_range(0..8) {
        0 => drop_some(&mut program.rules, rng),
        1 => splice(program, donor, &atoms, rng),
        2 if !program.minimize.is_empty() => change_cost(program, rng),
        _ => {
            if let Some(rule) = program.rules.choose_mut(rng) {
                change_rule(rule, &atoms, rng);
            }
        }
    }
}

fn change_rule(rule: &mut Rule, atoms: &[Literal], rng: &mut Random) {
    let atom = atoms[rng.random_range(0..atoms.len())];
    let head_length = rule.head.literals().len();
    match rng.random_range(0..6) {
        // A constraint keeps a literal, since not every language can write one without.
        0 if rule.body.len() > usize::from(head_length == 0) => {
            rule.body.remove(rng.random_range(0..rule.body.len()));
        }
        1 => rule.body.push(Element::Literal(if rng.random() { atom } else { -atom })),
        2 => {
            if let Some(literal) = rule.literals_mut().into_iter().skip(head_length).choose(rng) {
                *literal = -*literal;
            }
        }
        3 if head_length > 0 && !rule.body.is_empty() && rng.random_ratio(1, 3) => rule.head = Head::EMPTY,
        3 | 4 if has_aggregate(rule) => {
            if let Some(aggregate) = aggregates_mut(rule).choose_mut(rng) {
                change_aggregate(aggregate, rng);
            }
        }
        _ => {
            if let Some(literal) = rule.literals_mut().into_iter().choose(rng) {
                *literal = atom * literal.signum();
            }
        }
    }
}

fn has_aggregate(rule: &Rule) -> bool {
    matches!(rule.head, Head::Choice(_)) || rule.body_aggregates().next().is_some()
}

fn aggregates_mut(rule: &mut Rule) -> Vec<&mut Aggregate> {
    let mut aggregates = Vec::new();
    if let Head::Choice(choice) = &mut rule.head {
        aggregates.push(choice);
    }
    for element in &mut rule.body {
        if let Element::Aggregate { aggregate, .. } = element {
            aggregates.push(aggregate);
        }
    }
    aggregates
}

/// Of the same sign, or 0.
fn perturbed(number: i64, rng: &mut Random) -> i64 {
    let size = nearby(number.abs().into(), rng).clamp(0, number.abs().max(MAX_GROWN).into()) as i64;
    if number < 0 { -size } else { size }
}

fn change_aggregate(aggregate: &mut Aggregate, rng: &mut Random) {
    let bounds = [&mut aggregate.lower, &mut aggregate.upper].into_iter().flatten();
    match bounds.choose(rng) {
        Some(bound) if rng.random() => *bound = perturbed(*bound, rng),
        Some(_) if rng.random() => {
            if let Some(element) = aggregate.elements.choose_mut(rng) {
                element.weight = perturbed(element.weight, rng);
            }
        }
        _ if aggregate.elements.len() > 1 => {
            aggregate.elements.remove(rng.random_range(0..aggregate.elements.len()));
        }
        _ => {}
    }
}

fn change_cost(program: &mut Program, rng: &mut Random) {
    let Some(statement) = program.minimize.choose_mut(rng) else { return };
    if statement.penalties.len() > 1 && rng.random_ratio(1, 3) {
        statement.penalties.remove(rng.random_range(0..statement.penalties.len()));
    } else if let Some(penalty) = statement.penalties.choose_mut(rng) {
        penalty.weight = perturbed(penalty.weight, rng);
    }
}

/// Inserts some of the donor's rules, with an atom of the program for each of theirs.
fn splice(program: &mut Program, donor: &Program, atoms: &[Literal], rng: &mut Random) {
    let mut rules = stretch(&donor.rules, rng).to_vec();
    // Each format has its own idea of what a negated literal in a head or a negative weight means.
    rules.retain(|rule| rule.head.literals().iter().all(|&literal| literal > 0) && !rule.has_negative_weight());
    rules.retain(|rule| !rule.literals().is_empty());
    let mut renamed: HashMap<Literal, Literal> = HashMap::new();
    for literal in rules.iter_mut().flat_map(Rule::literals_mut) {
        let atom = *renamed.entry(literal.abs()).or_insert_with(|| atoms[rng.random_range(0..atoms.len())]);
        *literal = atom * literal.signum();
    }
    let at = rng.random_range(0..=program.rules.len());
    program.rules.splice(at..at, rules);
}
