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

use super::check::Check;
use super::search::Search;
use super::sort::Sort;
use super::sorting::sort_of;
use crate::domain::sat::reference::{self, Solution};
use terms::Translator;

/// The conflicts that one check gets, unless the scenario says otherwise. Nearly every generated check needs fewer.
pub(super) const DEFAULT_CONFLICTS: u64 = 2_000;

pub(super) fn solve(check: &Check, conflicts: u64) -> Search {
    if conflicts == 0 {
        return Search::Nothing;
    }
    let mut translator = Translator::new(&check.scope);
    let mut is_whole = true;
    for term in check.formulas() {
        // If a term is too large or of another theory, and so left out, the others may still contradict each other.
        is_whole &= sort_of(term, &check.scope) == Some(Sort::Bool) && translator.assert(term).is_some();
    }
    let (formula, unknowns) = translator.finish();
    match reference::solve(&formula, conflicts).0 {
        Solution::Unsatisfiable => Search::Refuted,
        Solution::Model(bits) if is_whole => {
            let model = unknowns.model(&check.scope.symbols, &bits);
            if check.holds_in(&model) { Search::Model(Arc::new(model)) } else { Search::Nothing }
        }
        Solution::Model(_) | Solution::Undecided => Search::Nothing,
    }
}
