//! Decides a check by translating it to clauses for the embedded reference solver.
//!
//! The translation shares no operator with the evaluator, which verifies each model before it is used. So it is
//! trusted for "unsatisfiable" alone, and that counts as another solver's word.

mod circuit;
mod terms;
#[cfg(test)]
mod tests;
mod unknowns;
mod words;

use std::sync::Arc;

use super::evaluate::sort_of;
use super::script::Check;
use super::value::Sort;
use super::witness::Search;
use crate::domain::sat::reference::{self, Solution};
use terms::Translator;

/// The conflicts that one check gets, unless the scenario says otherwise. Nearly every generated check needs fewer.
pub(super) const DEFAULT_CONFLICTS: u64 = 2_000;

pub(super) fn solve(check: &Check, conflicts: u64) -> Search {
    // Unsat assumptions are a solver's text, so nobody has checked their sorts yet.
    let is_well_sorted = check.assumptions.iter().all(|term| sort_of(term, &check.symbols) == Some(Sort::Bool));
    if conflicts == 0 || !is_well_sorted {
        return Search::Nothing;
    }
    let mut translator = Translator::new(&check.symbols);
    let mut is_whole = true;
    for term in check.assertions.iter().map(|term| &**term).chain(&check.assumptions) {
        // If a term is too large and left out, the others may still contradict each other.
        is_whole &= translator.assert(term).is_some();
    }
    let (formula, unknowns) = translator.finish();
    match reference::solve(&formula, conflicts).0 {
        Solution::Unsatisfiable => Search::Refuted,
        Solution::Model(bits) if is_whole => {
            let model = unknowns.model(&check.symbols, &bits);
            if check.holds_in(&model) { Search::Model(Arc::new(model)) } else { Search::Nothing }
        }
        Solution::Model(_) | Solution::Undecided => Search::Nothing,
    }
}
