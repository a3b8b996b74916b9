//! Points to a part of a script, for the mutator and the reducer.

use super::script::Script;
use super::sexp::Sexp;
use super::theory;

/// No more terms are listed, and none that lies deeper. That bounds the memory for their paths.
const MAX_PLACES: usize = 50_000;
const MAX_DEPTH: usize = 200;

#[derive(Clone)]
pub(super) struct Place {
    pub command: usize,
    /// The item to take in each list on the way down.
    pub path: Vec<usize>,
}

impl Place {
    pub fn get<'a>(&self, commands: &'a [Sexp]) -> &'a Sexp {
        self.path.iter().fold(&commands[self.command], |part, &index| &part.items()[index])
    }

    /// A copy of the commands with another part in this place.
    pub fn replaced(&self, commands: &[Sexp], new: Sexp) -> Vec<Sexp> {
        let mut commands = commands.to_vec();
        let mut part = &mut commands[self.command];
        for &index in &self.path {
            let Sexp::List(items) = part else { unreachable!("a path leads through lists") };
            part = &mut items[index];
        }
        *part = new;
        commands
    }

    pub fn of_item(&self, index: usize) -> Place {
        Place { command: self.command, path: [&self.path[..], &[index]].concat() }
    }
}

/// The places of the well-sorted terms that any term of their sort may replace. The script must have its sorts.
pub(super) fn terms_of(script: &Script) -> Vec<Place> {
    let mut places = Vec::new();
    let mut pending = Vec::new();
    for (command, written) in script.commands.iter().enumerate().rev() {
        pending.push(Place { command, path: written.items().len().checked_sub(1).into_iter().collect() });
    }
    while let Some(place) = pending.pop()
        && places.len() < MAX_PLACES
    {
        let term = place.get(&script.commands);
        let is_sorted = script.survey.sort_of(term).is_some();
        if place.path.len() < MAX_DEPTH && (is_sorted || is_known(term)) && !needs_literals(term) {
            pending.extend(subterms(term, &place).into_iter().take(MAX_PLACES));
        }
        if is_sorted {
            places.push(place);
        }
    }
    places
}

/// The places of the terms that the term at this place is made of.
pub(super) fn subterms(term: &Sexp, place: &Place) -> Vec<Place> {
    let second_of_each = |list: usize| {
        let pairs = term.items()[list].items().iter().enumerate().filter(|(_, pair)| pair.items().len() == 2);
        pairs.map(move |(pair, _)| place.of_item(list).of_item(pair).of_item(1))
    };
    match (term.head(), term.arguments()) {
        ("_" | "as", _) => Vec::new(),
        ("!", [_, ..]) => vec![place.of_item(1)],
        ("forall" | "exists" | "lambda", [_, _]) => vec![place.of_item(2)],
        ("let", [_, _]) => [place.of_item(2)].into_iter().chain(second_of_each(1)).collect(),
        ("match", [_, _]) => [place.of_item(1)].into_iter().chain(second_of_each(2)).collect(),
        _ => (1..term.items().len()).map(|index| place.of_item(index)).collect(),
    }
}

/// A solver's own operator may need literals.
fn is_known(term: &Sexp) -> bool {
    ["!", "let", "forall", "exists"].contains(&term.head()) || !theory::operators_named(term.head()).is_empty()
}

/// Some solvers take only literals for the fields of a float, and for the element of a constant array.
fn needs_literals(part: &Sexp) -> bool {
    part.head() == "fp"
        || part.items().first().is_some_and(|operator| operator.head() == "as" && operator.mentions("const"))
}
