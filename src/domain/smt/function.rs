//! The symbols that a script declares or defines, and that a model defines.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::scope::Scope;
use super::sexp::{Sexp, apply};
use super::sort::Sort;

/// A declaration or, with a body, a definition.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Function {
    pub parameters: Vec<(String, Sort)>,
    pub result: Sort,
    pub body: Option<Sexp>,
}

/// A script's symbols, or a model.
pub(super) type Symbols = BTreeMap<String, Arc<Function>>;

impl Function {
    /// From a command that declares or defines one symbol, with its name.
    pub fn read<'a>(command: &'a Sexp, scope: &Scope) -> Option<(&'a str, Function)> {
        let (name, parameters, result, body) = match (command.head(), command.arguments()) {
            ("declare-const", [name, result]) => (name, Vec::new(), result, None),
            ("declare-fun", [name, Sexp::List(sorts), result]) => {
                (name, sorts.iter().map(|sort| (String::new(), scope.sort(sort))).collect(), result, None)
            }
            ("define-const", [name, result, body]) => (name, Vec::new(), result, Some(body.clone())),
            ("define-fun" | "define-fun-rec", [name, parameters, result, body]) => {
                let parameters = scope.variables(parameters)?.into_iter().map(|(name, sort)| (name.into(), sort));
                (name, parameters.collect(), result, Some(body.clone()))
            }
            _ => return None,
        };
        Some((name.word(), Function { parameters, result: scope.sort(result), body }))
    }

    pub fn with_body(&self, body: Sexp) -> Arc<Function> {
        Arc::new(Function { parameters: self.parameters.clone(), result: self.result.clone(), body: Some(body) })
    }

    pub fn parameter_sorts(&self) -> impl Iterator<Item = &Sort> {
        self.parameters.iter().map(|(_, sort)| sort)
    }

    pub fn has_foreign_sort(&self) -> bool {
        self.parameter_sorts().chain([&self.result]).any(Sort::is_foreign)
    }

    /// Whether this is a definition with the sorts of that declaration.
    pub fn defines(&self, declared: &Function) -> bool {
        let have_same_sorts = self.parameter_sorts().eq(declared.parameter_sorts());
        self.body.is_some() && self.result == declared.result && have_same_sorts
    }

    /// Some solvers give an array as a function of its index. This makes it the array that was declared.
    pub fn as_array(&self, declared: &Function) -> Option<Function> {
        let (Sort::Array(index, element), [(name, sort)]) = (&declared.result, &self.parameters[..]) else {
            return None;
        };
        if !declared.parameters.is_empty() || **index != *sort || **element != self.result {
            return None;
        }
        let variables = Sexp::List([apply(name, [sort.written()])].into());
        let body = apply("lambda", [variables, self.body.clone()?]);
        Some(Function { parameters: Vec::new(), result: declared.result.clone(), body: Some(body) })
    }
}
