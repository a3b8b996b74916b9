//! Replaces terms by simpler ones of their sort, from the last command to the first and from the outside in.

use super::{Reduction, would_grow};
use crate::domain::smt::evaluate::constant;
use crate::domain::smt::place::{self, Place};
use crate::domain::smt::script::{Script, introduced};
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory;

/// The commands whose last item is a term, and those whose last item is a list of terms.
const COMMANDS_WITH_TERM: [&str; 7] =
    ["assert", "define-fun", "define-fun-rec", "define-const", "assert-soft", "minimize", "maximize"];
const COMMANDS_WITH_LIST: [&str; 2] = ["get-value", "check-sat-assuming"];
/// How many of a term's descendants are tried in its place, and how many of the script's symbols.
const DESCENDANTS_TRIED: usize = 4;
const SYMBOLS_TRIED: usize = 1;
/// Of a longer list of operands or bindings, only this many are left out one by one in a round.
const MAX_OPERANDS_TRIED: usize = 32;

pub(super) fn simplify_terms(reduction: &mut Reduction) {
    let mut command = reduction.commands.len();
    while command > 0 && !reduction.oracle.is_spent() {
        command -= 1;
        let written = &reduction.commands[command];
        let mut place = Place { command, path: vec![written.items().len().saturating_sub(1)] };
        if written.arguments().is_empty() {
            continue;
        }
        if COMMANDS_WITH_TERM.contains(&written.head()) {
            simplify(reduction, &mut place);
        } else if COMMANDS_WITH_LIST.contains(&written.head()) {
            simplify_list(reduction, &mut place);
        }
    }
}

fn simplify_list(reduction: &mut Reduction, place: &mut Place) {
    for index in (0..place.get(&reduction.commands).items().len()).rev() {
        let list = place.get(&reduction.commands);
        let is_removed =
            list.items().len() > 1 && reduction.attempt(place.replaced(&reduction.commands, without_item(list, index)));
        // An assumption must stay a literal.
        if !is_removed && reduction.commands[place.command].head() == "get-value" {
            let mut item = place.of_item(index);
            simplify(reduction, &mut item);
            place.command = item.command;
        }
    }
}

/// Simplifies the term at this place as far as it goes, and then each of its parts. The place moves down when a
/// declaration is put before its command.
fn simplify(reduction: &mut Reduction, place: &mut Place) {
    while !reduction.oracle.is_spent() && replace_term(reduction, place) {}
    let term = place.get(&reduction.commands);
    if reduction.oracle.is_spent() || is_literal(term) {
        return;
    }
    for mut part in place::subterms(term, place) {
        part.command = place.command;
        simplify(reduction, &mut part);
        place.command = part.command;
    }
}

/// As `(- 1)` and `(fp #b0 #b01 #b10)` are too.
fn is_literal(term: &Sexp) -> bool {
    let has_only_literals = term.arguments().iter().all(|operand| theory::read_literal(operand).is_some());
    theory::read_literal(term).is_some() || (term.head() == "fp" && has_only_literals)
}

/// Tries simpler terms at the place, and last a fresh variable. True if one is accepted.
fn replace_term(reduction: &mut Reduction, place: &mut Place) -> bool {
    let script = Script::with_sorts(reduction.commands.clone());
    let term = place.get(&script.commands);
    let sort = script.survey.sort_of(term);
    let mut simpler = with_fewer_parts(term);
    match sort {
        Some(sort) => simpler = [simpler_terms(term, sort, place, &script), simpler].concat(),
        None => simpler.extend(descendants(term).into_iter().take(2 * DESCENDANTS_TRIED).cloned()),
    }
    for new in simpler {
        if reduction.attempt(place.replaced(&reduction.commands, new)) {
            return true;
        }
    }
    match sort {
        Some(sort) if term.nodes() > 1 && !is_literal(term) && *sort != Sort::Regex => {
            replace_by_fresh_variable(reduction, place, sort)
        }
        _ => false,
    }
}

/// The terms of the same sort to try, the likeliest and smallest first.
fn simpler_terms(term: &Sexp, sort: &Sort, place: &Place, script: &Script) -> Vec<Sexp> {
    let is_assertion = place.path.len() == 1 && script.commands[place.command].head() == "assert";
    let own_value = constant(term);
    let mut values = Vec::new();
    if is_assertion {
        // Removing the command has tried `true`, and `false` leaves nothing to solve, unless that is so already.
        values.extend(own_value);
    } else if !matches!(sort, Sort::Array(..)) {
        values.extend(own_value.clone());
        values.extend(sort.simplest());
        values.extend(own_value.iter().flat_map(|value| sort.shorter_than(value)));
    }
    let mut simpler: Vec<Sexp> = values.iter().filter_map(|value| sort.write(value)).collect();
    let is_of_sort = |part: &&Sexp| script.survey.sort_of(part) == Some(sort);
    if !is_literal(term) {
        simpler.extend(descendants(term).into_iter().filter(is_of_sort).take(DESCENDANTS_TRIED).cloned());
    }
    if term.nodes() > 1 && !is_assertion {
        let declares_sort =
            |command: &&Sexp| command.head().starts_with("declare-") && command.items().last() == Some(&sort.written());
        let names = script.commands[..place.command].iter().filter(declares_sort).filter_map(introduced);
        simpler.extend(names.take(SYMBOLS_TRIED).map(atom));
    }
    simpler
}

/// Without one operand, binding, variable or attribute, or with a binding put in its places.
fn with_fewer_parts(term: &Sexp) -> Vec<Sexp> {
    match (term.head(), term.arguments()) {
        ("let" | "forall" | "exists", [bound, body]) => {
            let mut simpler = Vec::new();
            for (index, binding) in bound.items().iter().enumerate().take(MAX_OPERANDS_TRIED) {
                let body = match (term.head(), binding.items()) {
                    ("let", [name, value]) if would_grow(std::slice::from_ref(body), name.word(), value) => continue,
                    ("let", [name, value]) => body.rewritten(&|part| (part == name).then(|| value.clone())),
                    _ => body.clone(),
                };
                let others = without_item(bound, index);
                simpler.push(if others.items().is_empty() { body } else { apply(term.head(), [others, body]) });
            }
            simpler
        }
        ("_" | "as" | "!" | "fp", _) => Vec::new(),
        (_, operands) if operands.len() > 2 => {
            // Halves first, where there are many.
            let middle = 1 + operands.len() / 2;
            let halves = [&term.items()[1..middle], &term.items()[middle..]].into_iter().filter(|half| half.len() > 1);
            let halves = halves.map(|half| Sexp::List([&term.items()[..1], half].concat()));
            halves
                .chain((1..term.items().len()).take(MAX_OPERANDS_TRIED).map(|index| without_item(term, index)))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// The terms within it, those nearest to the top first.
fn descendants(term: &Sexp) -> Vec<&Sexp> {
    let mut found = vec![term];
    let mut next = 0;
    while let Some(part) = found.get(next).copied() {
        let root = Place { command: 0, path: Vec::new() };
        found.extend(place::subterms(part, &root).iter().map(|place| place.get(std::slice::from_ref(part))));
        next += 1;
    }
    found.split_off(1)
}

fn without_item(list: &Sexp, index: usize) -> Sexp {
    let mut items = list.items().to_vec();
    items.remove(index);
    Sexp::List(items)
}

fn replace_by_fresh_variable(reduction: &mut Reduction, place: &mut Place, sort: &Sort) -> bool {
    let is_unused = |name: &String| !reduction.commands.iter().any(|command| command.mentions(name));
    let name = (1..).map(|number| format!("x{number}")).find(is_unused).expect("a script has finitely many names");
    let mut candidate = place.replaced(&reduction.commands, atom(&name));
    candidate.insert(place.command, apply("declare-const", [atom(&name), sort.written()]));
    // A variable for a short term would make the text longer.
    let is_shorter = candidate[place.command].to_string().len() < place.get(&reduction.commands).to_string().len();
    if !is_shorter || !reduction.attempt(candidate) {
        return false;
    }
    place.command += 1;
    reduction.validity.add_symbol(name);
    true
}
