//! Mutants of the user's formulas, in the syntax that they came in. No change brings in a weight of 0, an empty
//! constraint, a variable twice in one constraint, or larger sums than the file has or every solver takes.

use std::collections::{HashMap, HashSet};

use rand::prelude::*;

use super::formula::{Formula, Item, Term, Weight};
use super::limits::SMALL_INTEGERS;
use super::{Boolean, format};
use crate::Random;
use crate::domain::mutation::{change_count, drop_some, nearby, stretch};
use crate::domain::sat::Literal;
use crate::model::Draft;

pub(super) fn mutant(domain: &Boolean, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let original = domain.parse(text)?;
    let variables = original.used_variables();
    if variables.is_empty() {
        return None;
    }
    let mut formula = original.clone();
    for _ in 0..change_count(rng) {
        match rng.random_range(0..8) {
            0 => drop_some(&mut formula.items, rng),
            1 => splice(&mut formula, domain.parse(donor).as_ref().unwrap_or(&original), &variables, rng),
            2 | 3 if !formula.objective.is_empty() => change_terms(&mut formula.objective, &variables, rng),
            _ => {
                if let Some(item) = formula.items.choose_mut(rng) {
                    change_item(item, &variables, rng);
                }
            }
        }
    }
    if formula == original {
        return None;
    }
    if !domain.options.zero_weights {
        formula.replace_zero_weights();
    }
    formula.limit_weights(original.largest_sum().max(SMALL_INTEGERS).min(domain.options.max_weight.into()));
    Some(format::write(&formula).into())
}

fn any_variable(variables: &[u32], rng: &mut Random) -> Literal {
    variables[rng.random_range(0..variables.len())] as Literal
}

/// Of the same sign, and not 0.
fn perturbed(weight: Weight, rng: &mut Random) -> Weight {
    let size = nearby(weight.abs(), rng).max(1);
    if weight < 0 { -size } else { size }
}

fn change_item(item: &mut Item, variables: &[u32], rng: &mut Random) {
    let choice = rng.random_range(0..6);
    match item {
        Item::Hard(clause) if choice == 0 => *item = Item::Soft(rng.random_range(1..=9), std::mem::take(clause)),
        Item::Soft(_, clause) if choice == 0 => *item = Item::Hard(std::mem::take(clause)),
        Item::Soft(weight, _) if choice <= 2 => *weight = perturbed(*weight, rng),
        Item::Hard(clause) | Item::Soft(_, clause) => change_clause(clause, variables, rng),
        Item::Linear { is_equation, .. } if choice == 0 => *is_equation = !*is_equation,
        Item::Linear { side, .. } if choice <= 2 => *side = nearby(*side, rng),
        Item::Linear { terms, .. } => change_terms(terms, variables, rng),
    }
}

fn change_clause(clause: &mut Vec<Literal>, variables: &[u32], rng: &mut Random) {
    let variable = any_variable(variables, rng);
    let is_new = clause.iter().all(|literal| literal.abs() != variable);
    match rng.random_range(0..3) {
        0 if clause.len() > 1 => {
            clause.remove(rng.random_range(0..clause.len()));
        }
        1 if is_new => clause.push(if rng.random() { variable } else { -variable }),
        _ => {
            if let Some(literal) = clause.choose_mut(rng) {
                *literal = -*literal;
            }
        }
    }
}

fn change_terms(terms: &mut Vec<Term>, variables: &[u32], rng: &mut Random) {
    let Some(at) = (0..terms.len()).choose(rng) else { return };
    let variable = any_variable(variables, rng);
    let is_new = terms.iter().all(|term| term.literal.abs() != variable);
    let coefficient = perturbed(terms[at].coefficient, rng);
    match rng.random_range(0..5) {
        0 if terms.len() > 1 => {
            terms.remove(at);
        }
        1 if is_new => terms.push(Term { coefficient, literal: variable }),
        2 => terms[at].coefficient = -terms[at].coefficient,
        _ => terms[at].coefficient = coefficient,
    }
}

/// Inserts some of the donor's clauses or constraints, with a variable of the formula for each of theirs.
fn splice(formula: &mut Formula, donor: &Formula, variables: &[u32], rng: &mut Random) {
    let part = Formula { items: stretch(&donor.items, rng).to_vec(), ..Formula::default() };
    let rename = |old: u32| (old, any_variable(variables, rng) as u32);
    let renamed: HashMap<u32, u32> = part.used_variables().into_iter().map(rename).collect();
    let mut part = part.renamed(formula.variables, |old| renamed[&old]);
    part.replace_zero_weights();
    for item in &mut part.items {
        let mut seen = HashSet::new();
        match item {
            Item::Hard(clause) | Item::Soft(_, clause) => clause.retain(|literal| seen.insert(literal.abs())),
            Item::Linear { terms, .. } => terms.retain(|term| seen.insert(term.literal.abs())),
        }
    }
    part.items.retain(|item| !item.literals().is_empty());
    let at = rng.random_range(0..=formula.items.len());
    formula.items.splice(at..at, part.items);
}
