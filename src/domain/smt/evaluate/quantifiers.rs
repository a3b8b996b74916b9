//! Decides a quantifier where its variables have few values: by their sort, or as integers between two bounds.
//! Any other is only decided if one of a few trial values happens to refute a `forall` or to satisfy an `exists`.

use dashu_int::IBig;
use rand::SeedableRng;

use super::Evaluator;
use crate::Random;
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::sort::{MAX_LISTED_VALUES, Sort};
use crate::domain::smt::value::Value;

/// The trial values of a variable are the simplest ones, this many of the model's, and this many drawn ones.
const TRIALS_FROM_MODEL: usize = 4;
const DRAWN_TRIALS: usize = 5;
/// The variables are bound by recursion.
const MAX_VARIABLES: usize = 16;

struct Quantifier<'a> {
    is_universal: bool,
    body: &'a Sexp,
    /// The formulas outside of which the body cannot change the result.
    guards: Vec<&'a Sexp>,
}

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn quantifier(&mut self, is_universal: bool, variables: &'a Sexp, body: &'a Sexp) -> Option<Value> {
        let variables = self.scope.variables(variables)?;
        let quantifier = Quantifier { is_universal, body, guards: guards(is_universal, body) };
        let names = self.locals.bind(variables.iter().map(|(name, _)| (*name, None)));
        // With its variables undecided, a body that has a value has it everywhere.
        let mut truth = self.truth(body);
        if truth.is_none() && variables.len() <= MAX_VARIABLES {
            // Its frames on the stack are as large as those of several terms.
            self.depth += 2 * variables.len();
            truth = self.speculate(|evaluator| evaluator.over_values(&quantifier, &variables));
            self.depth -= 2 * variables.len();
        }
        self.locals.unbind(names);
        truth.map(Value::Bool)
    }

    fn over_values(&mut self, quantifier: &Quantifier<'a>, variables: &[(&'a str, Sort)]) -> Option<bool> {
        let Some(((name, sort), later)) = variables.split_first() else { return self.truth(quantifier.body) };
        let every_value = if *sort == Sort::Int { self.bounded_integers(name, &quantifier.guards) } else { sort.all() };
        let mut is_decided = every_value.is_some();
        for value in every_value.unwrap_or_else(|| self.trial_values(sort)) {
            if self.steps > self.step_limit {
                return None;
            }
            let names = self.locals.bind([(*name, Some(value))]);
            let truth = self.over_values(quantifier, later);
            self.locals.unbind(names);
            match truth {
                Some(truth) if truth != quantifier.is_universal => return Some(truth),
                Some(_) => {}
                None => is_decided = false,
            }
        }
        is_decided.then_some(quantifier.is_universal)
    }

    /// The integers that the guards allow for the variable, if they are few. It is undecided at this point, so a
    /// bound that depends on it has no value.
    fn bounded_integers(&mut self, name: &str, guards: &[&'a Sexp]) -> Option<Vec<Value>> {
        let mut least: Option<IBig> = None;
        let mut most: Option<IBig> = None;
        for (below, above) in guards.iter().flat_map(|guard| ordered_pairs(guard)) {
            if above.word() == name
                && let Some(Value::Number(bound)) = self.value(below)
            {
                least = least.max(Some(bound.ceil()));
            } else if below.word() == name
                && let Some(Value::Number(bound)) = self.value(above)
            {
                most = Some(most.map_or(bound.floor(), |most| most.min(bound.floor())));
            }
        }
        let least = least?;
        let count = u64::try_from((most? - &least + IBig::ONE).max(IBig::ZERO)).ok()?;
        (count <= MAX_LISTED_VALUES).then(|| (0..count).map(|offset| Value::integer(&least + offset)).collect())
    }

    fn trial_values(&mut self, sort: &Sort) -> Vec<Value> {
        let mut values = sort.simplest();
        let scope = self.scope;
        let constants =
            scope.symbols.iter().filter(|(_, function)| function.parameters.is_empty() && function.result == *sort);
        for (name, _) in constants.take(TRIALS_FROM_MODEL) {
            values.extend(self.call(name, Vec::new()));
        }
        let rng = &mut Random::seed_from_u64(0);
        values.extend((0..DRAWN_TRIALS).filter_map(|_| sort.draw(rng)));
        values.sort();
        values.dedup();
        values
    }
}

/// The premises of `(forall (...) (=> premise... conclusion))`, or the conjuncts of `(exists (...) (and ...))`.
fn guards(is_universal: bool, body: &Sexp) -> Vec<&Sexp> {
    let mut pending: Vec<&Sexp> = match (body.head(), body.arguments()) {
        ("!", [inner, ..]) => return guards(is_universal, inner),
        ("=>", [premises @ .., _]) if is_universal => premises.iter().collect(),
        ("and", conjuncts) if !is_universal => conjuncts.iter().collect(),
        _ => Vec::new(),
    };
    let mut guards = Vec::new();
    while let Some(formula) = pending.pop() {
        if formula.head() == "and" {
            pending.extend(formula.arguments());
        } else {
            guards.push(formula);
        }
    }
    guards
}

/// The pairs of terms of which the guard says that the first is at most the second. The body itself still tests a
/// strict bound.
fn ordered_pairs(guard: &Sexp) -> Vec<(&Sexp, &Sexp)> {
    let neighbours = guard.arguments().windows(2);
    match guard.head() {
        "<" | "<=" => neighbours.map(|pair| (&pair[0], &pair[1])).collect(),
        ">" | ">=" => neighbours.map(|pair| (&pair[1], &pair[0])).collect(),
        _ => Vec::new(),
    }
}
