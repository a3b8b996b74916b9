//! Turns an array that is given as a function of its index into a table.

use std::collections::BTreeMap;

use rand::SeedableRng;

use super::Evaluator;
use crate::Random;
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory::Array;
use crate::domain::smt::value::Value;

/// How many values are drawn to find an index that is no exception.
const MAX_DRAWS: usize = 200;

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn lambda(&mut self, variables: &'a Sexp, body: &'a Sexp) -> Option<Value> {
        let [(name, index)] = &self.scope.variables(variables)?[..] else { return None };
        self.table(name, index, body)
    }

    /// For `(_ as-array name)`, with a function that only the model has.
    #[inline(never)]
    pub(super) fn function_as_array(&mut self, name: &str) -> Option<Value> {
        if self.printed_sort.is_none() || self.scope.has(name) {
            return None;
        }
        let function = self.model.get(name)?;
        let [(parameter, index)] = &function.parameters[..] else { return None };
        let outer_locals = std::mem::take(&mut self.locals);
        let outer_sort = self.printed_sort.replace(&function.result);
        let array = function.body.as_ref().and_then(|body| self.table(parameter, index, body));
        self.locals = outer_locals;
        self.printed_sort = outer_sort;
        array
    }

    /// The index must have few values, or else the body must only compare it with constants.
    fn table(&mut self, name: &'a str, index: &Sort, body: &'a Sexp) -> Option<Value> {
        let (keys, other_key) = match index.all() {
            Some(keys) => (keys, index.zero()?),
            None => {
                let mut keys = Vec::new();
                for compared in compared_with(name, body)? {
                    keys.push(self.with_locals(vec![(name, None)], compared)?);
                }
                let other_key = value_besides(&keys, index)?;
                (keys, other_key)
            }
        };
        let mut exceptions = BTreeMap::new();
        for key in keys {
            let element = self.with_locals(vec![(name, Some(key.clone()))], body)?;
            exceptions.insert(key, element);
        }
        let usual = self.with_locals(vec![(name, Some(other_key))], body)?;
        exceptions.retain(|_, element| *element != usual);
        self.paid_for(Array::value(index.clone(), usual, exceptions)?)
    }
}

/// The terms in all tests `(= name term)`. None if the name is also used in another way. None too if a test is within
/// a binder, whose variables the term might use.
fn compared_with<'a>(name: &str, body: &'a Sexp) -> Option<Vec<&'a Sexp>> {
    let mut compared = Vec::new();
    let mut pending = vec![body];
    while let Some(part) = pending.pop() {
        match (part.head(), part.arguments()) {
            ("=", [variable, term] | [term, variable]) if variable.word() == name => compared.push(term),
            ("let" | "lambda" | "forall" | "exists" | "match", _) if part.mentions(name) => return None,
            _ if part.word() == name => return None,
            _ => pending.extend(part.items()),
        }
    }
    Some(compared)
}

/// A value of the sort that is none of the keys.
fn value_besides(keys: &[Value], sort: &Sort) -> Option<Value> {
    if matches!(sort, Sort::Declared(..)) {
        // No solver names an element so.
        return keys.iter().all(|key| matches!(key, Value::Abstract(_))).then(|| Value::Abstract("".into()));
    }
    let rng = &mut Random::seed_from_u64(0);
    (0..MAX_DRAWS).filter_map(|_| sort.draw(rng)).find(|value| !keys.contains(value))
}
