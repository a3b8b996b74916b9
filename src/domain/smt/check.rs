//! One `check-sat`, and what a model makes of it.

use std::sync::Arc;

use super::evaluate::{Evaluator, Gaps};
use super::function::{Function, Symbols};
use super::model;
use super::scope::Scope;
use super::sexp::Sexp;
use super::sort::Sort;
use super::value::Value;
use crate::model::Status;

/// One `check-sat` or `check-sat-assuming`, with all that is in scope there.
#[derive(Clone, Default)]
pub(super) struct Check {
    pub scope: Scope,
    pub assertions: Vec<Arc<Sexp>>,
    pub assumptions: Vec<Sexp>,
    /// What `:status` says.
    pub stated: Option<Status>,
    /// More is asked than its assertions: by a solver's own command, or by a recursive definition, which may have
    /// no solution. A model can then be refuted, but not verified.
    pub asks_more: bool,
}

/// What a model makes of a check.
pub(super) enum Evaluation<'a> {
    Holds,
    /// With the first term that is false.
    Falsifies(&'a Sexp),
    /// No term is false for certain, and not all are true for certain.
    Undecided,
}

impl Check {
    /// The declared symbols.
    pub fn unknowns(&self) -> impl Iterator<Item = (&String, &Arc<Function>)> {
        self.scope.symbols.iter().filter(|(_, function)| function.body.is_none())
    }

    /// The assertions, and then the assumptions.
    pub fn formulas(&self) -> impl Iterator<Item = &Sexp> {
        self.assertions.iter().map(|term| &**term).chain(&self.assumptions)
    }

    /// How many assignments the unknowns have at least. `u64::MAX` if there is a function among them.
    pub fn least_assignments(&self) -> u64 {
        let size =
            |function: &Function| if function.parameters.is_empty() { function.result.least_size() } else { u64::MAX };
        self.unknowns().map(|(_, function)| size(function)).fold(1, u64::saturating_mul)
    }

    /// A formula is only called false if it is so whatever the model's gaps are filled with. The model holds if it
    /// does so with zero in its gaps.
    pub fn evaluate(&self, model: &Symbols) -> Evaluation<'_> {
        let mut evaluator = Evaluator::new(&self.scope, model, Gaps::Undecided);
        let mut undecided = Vec::new();
        for formula in self.formulas() {
            match evaluator.truth(formula) {
                Some(true) => {}
                Some(false) => return Evaluation::Falsifies(formula),
                None => undecided.push(formula),
            }
        }
        if self.asks_more || (!undecided.is_empty() && !evaluator.has_met_gap()) {
            return Evaluation::Undecided;
        }
        let mut guessing = Evaluator::new(&self.scope, model, Gaps::Guessed);
        for formula in undecided {
            if guessing.truth(formula) != Some(true) {
                return Evaluation::Undecided;
            }
        }
        Evaluation::Holds
    }

    pub fn holds_in(&self, model: &Symbols) -> bool {
        matches!(self.evaluate(model), Evaluation::Holds)
    }

    /// The printed model, if it satisfies this check.
    pub fn verified_model(&self, printed: &Sexp) -> Option<Symbols> {
        model::read(printed, &self.scope).filter(|model| self.holds_in(model))
    }

    /// An integer to which the model gives a fraction.
    pub fn fractional_integer<'a>(&self, model: &'a Symbols) -> Option<&'a str> {
        let mut evaluator = Evaluator::new(&self.scope, model, Gaps::Undecided);
        for (name, function) in model.iter().filter(|(name, _)| self.scope.symbols.contains_key(*name)) {
            if let (Sort::Int, [], Some(body)) = (&function.result, &function.parameters[..], &function.body)
                && let Some(Value::Number(number)) = evaluator.printed_value(body, &function.result)
                && !number.is_int()
            {
                return Some(name);
            }
        }
        None
    }
}
