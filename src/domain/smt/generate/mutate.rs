//! Varies a user's script: swaps operators and subterms of one sort, grows new terms from its parts, and splices in
//! another script. A mutant has no flaw that its script lacks, and stays within its logic.

use std::collections::HashSet;

use rand::prelude::*;

use super::terms::{Terms, application};
use crate::Random;
use crate::domain::smt::logic::{self, Feature, Features};
use crate::domain::smt::place::{self, Place};
use crate::domain::smt::script::{Script, introduced, is_check, stated_status, written};
use crate::domain::smt::sexp::{self, Sexp, apply, atom, is_numeral};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory::{self, Palette};
use crate::model::Draft;

type Change = fn(&Script, &[Place], &mut Random) -> Option<Vec<Sexp>>;

/// One that is listed twice is twice as likely.
const CHANGES: [Change; 6] = [swap_operator, swap_operator, swap_subterm, grow_term, grow_term, add_assertion];
/// A mutant has from one to this many changes, and each is tried this often.
const MAX_CHANGES: usize = 4;
const TRIES_PER_CHANGE: usize = 4;
const SPLICE_CHANCE: f64 = 0.2;
/// The script's own terms that a new term may be made of. Larger ones would double a script with each change.
const MAX_PARTS: usize = 24;
const MAX_PART_NODES: usize = 40;

pub(super) fn mutant(text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let mut commands = read(text)?;
    if rng.random_bool(SPLICE_CHANCE)
        && let Some(spliced) = read(donor).and_then(|donor| splice(&commands, donor))
    {
        commands = spliced;
    }
    let mut script = Script::with_sorts(commands);
    let allowed = &logic_features(&script.commands) | &script.survey.features;
    for _ in 0..rng.random_range(1..=MAX_CHANGES) {
        let places = changeable_places(&script);
        for _ in 0..TRIES_PER_CHANGE {
            let changed = CHANGES.choose(rng)?(&script, &places, rng).map(Script::with_sorts);
            let is_valid = |changed: &Script| {
                changed.survey.flaws <= script.survey.flaws && changed.survey.features.is_subset(&allowed)
            };
            if let Some(changed) = changed.filter(is_valid) {
                script = changed;
                break;
            }
        }
    }
    Some(written(&script.commands))
}

/// The commands, without what they say about their own answer. Changes leave difference logic at once, so it is
/// widened. Numerals that stand for reals become decimals, which mean the same in every logic.
fn read(text: &[u8]) -> Option<Vec<Sexp>> {
    let mut commands = sexp::parse(std::str::from_utf8(text).ok()?).ok()?;
    commands.truncate(commands.iter().position(|command| command.head() == "exit").unwrap_or(commands.len()));
    commands.retain(|command| command.head() != "set-info" && stated_status(command).is_none());
    let script = Script::with_sorts(commands);
    let normal = |part: &Sexp| match (part.head(), part.arguments()) {
        ("set-logic", [name]) => {
            Some(apply("set-logic", [atom(name.word().replace("IDL", "LIA").replace("RDL", "LRA"))]))
        }
        _ if script.survey.sort_of(part) == Some(&Sort::Real) && is_numeral(part.word()) => {
            Some(atom(format!("{part}.0")))
        }
        _ => None,
    };
    Some(script.commands.iter().map(|command| command.rewritten(&normal)).collect())
}

fn logic_name(command: &Sexp) -> Option<&str> {
    if let ("set-logic", [name]) = (command.head(), command.arguments()) { Some(name.word()) } else { None }
}

/// What every logic of the script allows.
fn logic_features(commands: &[Sexp]) -> Features {
    let of_each = commands.iter().filter_map(logic_name).map(logic::features);
    of_each.reduce(|all, next| &all & &next).unwrap_or_else(|| logic::features(logic::ALL))
}

/// The terms that may be changed, or copied.
fn changeable_places(script: &Script) -> Vec<Place> {
    // A changed recursion might not end, and an assumption must stay a literal.
    let is_changeable = |place: &Place| ["assert", "define-fun"].contains(&script.commands[place.command].head());
    let mut places = place::terms_of(script);
    places.retain(is_changeable);
    places
}

/// A name may be given only once, and others may refer to it.
fn is_movable(term: &Sexp) -> bool {
    !term.mentions(":named")
}

fn swap_operator(script: &Script, places: &[Place], rng: &mut Random) -> Option<Vec<Sexp>> {
    let is_operation = |place: &&Place| !theory::operators_named(place.get(&script.commands).head()).is_empty();
    let place = places.iter().filter(is_operation).choose(rng)?;
    let term = place.get(&script.commands);
    let operands: Vec<Sort> =
        term.arguments().iter().map(|operand| script.survey.sort_of(operand).cloned()).collect::<Option<_>>()?;
    // Operands of two sorts, such as an integer and a real, may be taken by one operator and not by the next.
    let is_exact = |row: &theory::Operator| {
        row.result(&[], &operands).as_ref() == script.survey.sort_of(term) && row.takes_exactly(&operands)
    };
    let features = logic_features(&script.commands);
    let row = theory::operators_within(&features).filter(|row| row.name != term.head() && is_exact(row)).choose(rng)?;
    Some(place.replaced(&script.commands, application(row.name, &[], term.arguments().into())))
}

/// The sort checker refuses a copy that has left the scope of its variables.
fn swap_subterm(script: &Script, places: &[Place], rng: &mut Random) -> Option<Vec<Sexp>> {
    let place = places.choose(rng)?;
    let old = place.get(&script.commands);
    let sort = script.survey.sort_of(old)?;
    let others = places.iter().map(|other| other.get(&script.commands));
    let new =
        others.filter(|other| script.survey.sort_of(other) == Some(sort) && !std::ptr::eq(*other, old)).choose(rng)?;
    (is_movable(old) && is_part(new)).then(|| place.replaced(&script.commands, new.clone()))
}

fn is_part(term: &Sexp) -> bool {
    is_movable(term) && term.nodes() <= MAX_PART_NODES
}

/// Puts a literal in the place of a term, or an operator on that term and on other parts.
fn grow_term(script: &Script, places: &[Place], rng: &mut Random) -> Option<Vec<Sexp>> {
    let place = places.choose(rng)?;
    let old = place.get(&script.commands);
    let sort = script.survey.sort_of(old)?;
    if !is_movable(old) {
        return None;
    }
    let mut terms = terms_from_parts(script, places, place, rng);
    let is_literal = theory::read_literal(old).is_some();
    let new =
        if is_literal && terms.rng.random() { terms.literal_that(sort, |_| true) } else { terms.operation(sort, 0)? };
    Some(place.replaced(&script.commands, new))
}

/// Asserts a new formula over the script's parts, after one of its assertions.
fn add_assertion(script: &Script, places: &[Place], rng: &mut Random) -> Option<Vec<Sexp>> {
    let place = places.choose(rng)?;
    let formula = terms_from_parts(script, places, place, rng).operation(&Sort::Bool, 1)?;
    let mut commands = script.commands.clone();
    commands.insert(place.command + 1, apply("assert", [formula]));
    Some(commands)
}

/// Makes terms over the one at this place, and over others from its command and from earlier ones.
fn terms_from_parts<'a>(script: &Script, places: &[Place], place: &Place, rng: &'a mut Random) -> Terms<'a> {
    let earlier = places.iter().filter(|other| other.command <= place.command);
    let mut parts = Vec::new();
    for other in earlier.choose_multiple(rng, MAX_PARTS).into_iter().chain([place; 4]) {
        let term = other.get(&script.commands);
        if let Some(sort) = script.survey.sort_of(term).filter(|sort| !sort.is_foreign())
            && is_part(term)
        {
            parts.push((sort.clone(), term.clone()));
        }
    }
    // Under `ALL` a new term keeps to the theories that the script has, since its solver may have no others.
    let mut features = &logic_features(&script.commands) & &script.survey.features;
    features.insert(Feature::Core);
    features.remove(&Feature::Quantifiers);
    let sorts = parts.iter().map(|(sort, _)| sort.clone()).filter(|sort| *sort != Sort::Regex).collect();
    let mut terms = Terms::new(Palette { sorts, features }, rng);
    terms.parts = parts;
    terms
}

/// Puts the donor's declarations and assertions, up to its first check or push, before the script's own. The other
/// changes then mix the terms of the two. Two logics that differ become `ALL`. None if the donor has flaws.
fn splice(commands: &[Sexp], donor: Vec<Sexp>) -> Option<Vec<Sexp>> {
    let is_body = |command: &Sexp| command.head() == "assert" || introduced(command).is_some();
    let opening = donor.iter().take_while(|command| !is_check(command) && !["push", "reset"].contains(&command.head()));
    let graft = renamed_apart(opening.filter(|command| is_body(command)).cloned().collect(), commands);
    let own = Script::new(commands.into());
    let at = commands.iter().position(|command| !command.head().starts_with("set-"))?;
    let mut spliced = [&commands[..at], &graft, &commands[at..]].concat();
    if donor.iter().find_map(logic_name) != commands.iter().find_map(logic_name) {
        for command in spliced.iter_mut().filter(|command| logic_name(command).is_some()) {
            *command = apply("set-logic", [atom(logic::ALL)]);
        }
    }
    let spliced = Script::new(spliced);
    (spliced.survey.flaws <= own.survey.flaws).then_some(spliced.commands)
}

/// With new names for those of its symbols that the other script has too.
fn renamed_apart(graft: Vec<Sexp>, other: &[Sexp]) -> Vec<Sexp> {
    let taken: HashSet<&str> = other.iter().chain(&graft).flat_map(Sexp::words).collect();
    let own: HashSet<&str> = graft.iter().filter_map(introduced).filter(|name| !name.is_empty()).collect();
    let new_name = |name: &str| {
        let stem: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        (1..).map(|number| format!("d{number}_{stem}")).find(|new| !taken.contains(new.as_str()))
    };
    let rename = |part: &Sexp| if own.contains(part.word()) { new_name(part.word()).map(atom) } else { None };
    graft.iter().map(|command| command.rewritten(&rename)).collect()
}
