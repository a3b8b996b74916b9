//! Our own search for a model: every assignment of a tiny check, the reference solver for bit-vectors, and a short
//! local search for the rest. The evaluator verifies each model.

use std::sync::Arc;

use rand::prelude::*;

use super::blast;
use super::check::{Check, Evaluation};
use super::evaluate::{self, Evaluator, Gaps};
use super::function::{Function, Symbols};
use super::sexp::Sexp;
use super::sort::{MAX_LISTED_VALUES, Sort};
use super::theory;
use super::value::Value;
use crate::Random;

/// The local search makes at most this many moves, and evaluates at most this many subterms. That keeps it within a
/// few milliseconds, which is less than a run of the solver takes.
const MAX_MOVES: usize = 60;
const MAX_STEPS: usize = 20_000;
/// A move takes one of the script's first literals this often, and else a drawn value.
const LITERAL_CHANCE: f64 = 0.3;
const MAX_LITERALS: usize = 64;
/// Trying every assignment ends at this many that stay undecided, since each may take long.
const MAX_UNDECIDED: usize = 8;

/// The result of looking for a model of one check.
#[derive(Clone)]
pub(super) enum Search {
    Model(Arc<Symbols>),
    /// Every assignment has been tried, or a formula is false whatever the unknowns are.
    Impossible,
    /// The embedded reference solver says that there is none.
    Refuted,
    /// None was found, but there may be one.
    Nothing,
}

/// The reference solver gets this many conflicts.
pub(super) fn decide(check: &Check, conflicts: u64) -> Search {
    if matches!(check.evaluate(&Symbols::new()), Evaluation::Falsifies(_)) {
        return Search::Impossible;
    }
    let mut search = enumerate(check).unwrap_or(Search::Nothing);
    if matches!(search, Search::Nothing) {
        search = blast::solve(check, conflicts);
    }
    if matches!(search, Search::Nothing) && !check.asks_more {
        search = climb(check).map_or(Search::Nothing, |model| Search::Model(model.into()));
    }
    search
}

fn constant(declared: &Function, value: &Value) -> Option<Arc<Function>> {
    Some(declared.with_body(declared.result.write(value)?))
}

/// Tries every assignment. None if there are too many.
fn enumerate(check: &Check) -> Option<Search> {
    let count = check.least_assignments();
    if count > MAX_LISTED_VALUES {
        return None;
    }
    let mut choices = Vec::new();
    for (name, declared) in check.unknowns() {
        let values = declared.result.all()?;
        choices.push((name, values.iter().map(|value| constant(declared, value)).collect::<Option<Vec<_>>>()?));
    }
    let mut undecided = 0;
    for number in 0..count as usize {
        // Each unknown takes the lowest digit that is left.
        let mut rest = number;
        let mut model = Symbols::new();
        for (name, values) in &choices {
            model.insert(String::clone(name), values[rest % values.len()].clone());
            rest /= values.len();
        }
        match check.evaluate(&model) {
            Evaluation::Holds => return Some(Search::Model(model.into())),
            Evaluation::Falsifies(_) => {}
            Evaluation::Undecided if undecided < MAX_UNDECIDED => undecided += 1,
            Evaluation::Undecided => return None,
        }
    }
    (undecided == 0).then_some(Search::Impossible)
}

/// Changes one unknown at a time, and keeps each change after which no more formulas fail than before.
fn climb(check: &Check) -> Option<Symbols> {
    let rng = &mut Random::seed_from_u64(0);
    let unknowns: Vec<_> = check.unknowns().collect();
    let literals = literals(check);
    let mut best = Symbols::new();
    let mut fewest_failures = usize::MAX;
    let mut candidate = Symbols::new();
    let mut steps = 0;
    for _ in 0..MAX_MOVES {
        let mut evaluator = Evaluator::new(&check.scope, &candidate, Gaps::Guessed);
        let mut failures = 0;
        for formula in check.formulas() {
            failures += usize::from(evaluator.truth(formula) != Some(true));
        }
        steps += evaluator.steps();
        if failures <= fewest_failures {
            fewest_failures = failures;
            best = candidate;
        }
        if fewest_failures == 0 || steps > MAX_STEPS {
            break;
        }
        let (name, declared) = unknowns.choose(rng)?;
        candidate = best.clone();
        if let Some(function) = draw(&declared.result, &literals, rng).and_then(|value| constant(declared, &value)) {
            candidate.insert(String::clone(name), function);
        }
    }
    check.holds_in(&best).then_some(best)
}

fn draw(sort: &Sort, literals: &[Value], rng: &mut Random) -> Option<Value> {
    if rng.random_bool(LITERAL_CHANCE)
        && let Some(literal) = literals.iter().filter(|literal| sort.admits(literal)).choose(rng)
    {
        return Some(literal.clone());
    }
    sort.draw(rng)
}

/// The values of the literals, and of the terms that are one operator on literals.
fn literals(check: &Check) -> Vec<Value> {
    let mut literals = Vec::new();
    let mut pending: Vec<&Sexp> = check.formulas().collect();
    while let Some(term) = pending.pop()
        && literals.len() < MAX_LITERALS
    {
        if term.head() == "_" || term.arguments().iter().all(|operand| theory::read_literal(operand).is_some()) {
            literals.extend(evaluate::constant(term));
        }
        pending.extend(term.arguments());
    }
    literals
}
