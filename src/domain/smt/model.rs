//! Models as solvers print them, and as a report spells them.

use std::sync::Arc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::function::{Function, Symbols};
use super::scope::Scope;
use super::sexp::{Sexp, apply, atom, is_numeral};

/// Ends the cases of a function that a model only gives at some points.
pub(super) const UNSPECIFIED: &str = "#unspecified";
/// An exact solver prints `2.0` or `(/ 1 3)`. One that has no way to print a root of 2 rounds it to six places or more.
const ROUNDED_PLACES: usize = 6;
/// What a model may hold besides definitions: the elements of declared sorts, and how many there are.
const REMARKS: [&str; 6] =
    ["declare-fun", "declare-sort", "declare-datatype", "declare-datatypes", "forall", "define-funs-rec"];

pub(super) fn may_be_rounded(word: &str) -> bool {
    word.split_once('.').is_some_and(|(whole, places)| {
        places.len() >= ROUNDED_PLACES && is_numeral(places) && is_numeral(whole.trim_start_matches('-'))
    })
}

/// How far such a decimal is from the number that it stands for, at most.
pub(super) fn rounding_error() -> RBig {
    RBig::from_parts(IBig::ONE, UBig::from(10u8).pow(ROUNDED_PLACES))
}

/// Whether a solver's word names an element of a declared sort: `@a` by the standard, or `U!val!0`.
pub(super) fn is_abstract(word: &str) -> bool {
    word.trim_start_matches('|').starts_with('@') || word.contains("!val!")
}

/// None if it is no list of definitions, defines an unknown twice, or gives it another sort.
pub(super) fn read(printed: &Sexp, scope: &Scope) -> Option<Symbols> {
    let mut model = Symbols::new();
    for item in printed.items().iter().filter(|item| item.word() != "model" && !REMARKS.contains(&item.head())) {
        let (name, mut function) = Function::read(item, scope)?;
        let is_repeated = model.contains_key(name);
        match scope.symbols.get(name) {
            // What the script defines, no model can change.
            Some(defined) if defined.body.is_some() => continue,
            // A solver may spell its own sorts in another way than the script.
            Some(declared) if declared.has_foreign_sort() => function.result = declared.result.clone(),
            Some(declared) => {
                function = function.as_array(declared).unwrap_or(function);
                if is_repeated || !function.defines(declared) {
                    return None;
                }
            }
            None => {}
        }
        model.insert(name.into(), Arc::new(function));
    }
    Some(model)
}

/// The model as SMT-LIB definitions, one a line, with zero wherever it has no value.
pub(super) fn spelt(scope: &Scope, model: &Symbols) -> String {
    // A solver's own functions, such as the value of a division by zero, or those that its arrays refer to.
    let auxiliary = model
        .iter()
        .filter(|(name, _)| !scope.has(name) && (name.contains('!') || !model[*name].parameters.is_empty()));
    let unknowns = scope.symbols.iter().filter(|(_, function)| function.body.is_none());
    let given = |name: &String, declared| model.get(name).filter(|given| given.defines(declared));
    let mut lines = Vec::new();
    for (name, function) in auxiliary {
        lines.extend(definition(name, function));
    }
    for (name, declared) in unknowns {
        lines.extend(definition(name, given(name, declared).unwrap_or(declared)));
    }
    if lines.is_empty() {
        return "; there is no unknown".into();
    }
    lines.iter().map(Sexp::to_string).collect::<Vec<_>>().join("\n")
}

/// None if it has no body, and its sort has no zero.
pub(super) fn definition(name: &str, function: &Function) -> Option<Sexp> {
    let zero = function.result.zero().and_then(|zero| function.result.write(&zero));
    let body = match &function.body {
        Some(body) => body.rewritten(&|part| if part.word() == UNSPECIFIED { zero.clone() } else { None }),
        None => zero?,
    };
    let mut parameters = Vec::new();
    for (position, (name, sort)) in function.parameters.iter().enumerate() {
        let name = if name.is_empty() { format!("x{position}") } else { name.clone() };
        parameters.push(apply(&name, [sort.written()]));
    }
    Some(apply("define-fun", [atom(name), Sexp::List(parameters), function.result.written(), body]))
}
