//! The last passes, which only shorten the text.

use std::collections::{HashMap, HashSet};

use super::Reduction;
use crate::domain::smt::script::{FITTED, Script, introduced, is_about_models, is_query};
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::{place, theory};

/// Makes one conjunction of assertions that follow each other.
pub(super) fn join_assertions(reduction: &mut Reduction) {
    let is_assertion = |command: &Sexp| command.head() == "assert" && !command.mentions(":named");
    let mut joined = Vec::new();
    for run in reduction.commands.chunk_by(|one, next| is_assertion(one) && is_assertion(next)) {
        match run {
            [only] => joined.push(only.clone()),
            _ => joined.push(apply("assert", [apply("and", run.iter().flat_map(Sexp::arguments).cloned())])),
        }
    }
    reduction.attempt(joined);
}

/// Names the symbols and variables `a`, `b` and so on, and writes `declare-const` where that is shorter.
pub(super) fn shorten_names(reduction: &mut Reduction) {
    let taken: HashSet<&str> = reduction.commands.iter().flat_map(Sexp::words).collect();
    let mut free = ('a'..='z').map(String::from).filter(|letter| !taken.contains(letter.as_str()));
    let mut new_names: HashMap<&str, String> = HashMap::new();
    for name in reduction.commands.iter().flat_map(own_names) {
        if name.len() > 1
            && !new_names.contains_key(name)
            && let Some(letter) = free.next()
        {
            new_names.insert(name, letter);
        }
    }
    let rename = |part: &Sexp| new_names.get(part.word()).map(atom);
    let mut candidate = Vec::new();
    for command in reduction.commands.iter().map(|command| command.rewritten(&rename)) {
        candidate.push(match (command.head(), command.arguments()) {
            ("declare-fun", [name, Sexp::List(none), sort]) if none.is_empty() => {
                apply("declare-const", [name.clone(), sort.clone()])
            }
            _ => command,
        });
    }
    reduction.attempt(candidate);
}

/// The name that a command introduces, its parameters, and the variables that its terms bind.
fn own_names(command: &Sexp) -> Vec<&str> {
    let mut names: Vec<&str> = introduced(command).into_iter().collect();
    let mut pending = vec![command];
    while let Some(part) = pending.pop() {
        if let ("let" | "forall" | "exists", [bound, _]) | ("define-fun", [_, bound, _, _]) =
            (part.head(), part.arguments())
        {
            names.extend(bound.items().iter().map(Sexp::head));
        }
        pending.extend(part.items().iter().rev());
    }
    names
}

/// Puts a constant that the script has anyway in the place of a longer literal, such as `a` for `0.0`.
pub(super) fn reuse_symbols(reduction: &mut Reduction) {
    let script = Script::with_sorts(reduction.commands.clone());
    let places = place::terms_of(&script);
    let terms: Vec<&Sexp> = places.iter().map(|place| place.get(&script.commands)).collect();
    for (place, term) in places.iter().zip(&terms).filter(|(_, term)| theory::read_literal(term).is_some()) {
        let is_stand_in = |other: &&&Sexp| {
            let is_symbol = other.items().is_empty() && theory::read_literal(other).is_none();
            is_symbol && script.survey.sort_of(other) == script.survey.sort_of(term)
        };
        if reduction.oracle.is_spent() {
            return;
        }
        if let Some(symbol) = terms.iter().find(is_stand_in) {
            reduction.attempt(place.replaced(&reduction.commands, Sexp::clone(symbol)));
        }
    }
}

/// A failure that shows without a model need not ask for one. The mark keeps us from asking again.
pub(super) fn drop_models(reduction: &mut Reduction) {
    if Script::new(reduction.commands.clone()).asking_for_models().is_none() && !reduction.commands.iter().any(is_query)
    {
        return;
    }
    let mut candidate: Vec<Sexp> =
        reduction.commands.iter().filter(|command| !is_about_models(command)).cloned().collect();
    if !candidate.iter().any(|command| is_query(command) || command.head() == FITTED) {
        candidate.push(apply(FITTED, []));
        let draft = reduction.validity.draft(&candidate);
        reduction.attempt_draft(candidate, draft);
    }
}

/// The standard asks for a logic, but a failure that shows without one does not depend on it.
pub(super) fn drop_logic(reduction: &mut Reduction) {
    let candidate: Vec<Sexp> =
        reduction.commands.iter().filter(|command| command.head() != "set-logic").cloned().collect();
    if candidate.len() < reduction.commands.len() {
        let draft = reduction.validity.draft_in_any_order(&candidate);
        reduction.attempt_draft(candidate, draft);
    }
}
