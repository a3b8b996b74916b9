//! The names that a script has introduced up to some point: sorts, functions, and the members of datatypes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::datatypes::Member;
use super::function::{Function, Symbols};
use super::sexp::Sexp;
use super::sort::Sort;
use super::theory;

/// A larger sort is taken for a foreign one. Definitions of sorts can make a short name stand for a huge one.
const MAX_SORT_PARTS: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub symbols: Symbols,
    /// Each with its number of parameters.
    sorts: BTreeMap<String, (usize, Sort)>,
    pub members: BTreeMap<String, Member>,
    /// The symbols that call themselves.
    pub recursive: BTreeSet<String>,
    /// The definitions whose bodies have a part that the sort checker does not know.
    pub unsorted: BTreeSet<String>,
    /// The names that we cannot follow, such as one that is declared twice with different sorts.
    pub foreign: BTreeSet<String>,
    /// In a logic with reals and no integers, `1` is a real.
    pub numerals_are_real: bool,
}

impl Scope {
    pub fn sort(&self, written: &Sexp) -> Sort {
        self.sort_over(written, &[])
    }

    /// For a sort in which these names stand for parameters.
    pub fn sort_over(&self, written: &Sexp, parameters: &[&str]) -> Sort {
        let known = self.known_sort(written, parameters).filter(|sort| sort.parts() <= MAX_SORT_PARTS);
        known.unwrap_or_else(|| Sort::Foreign(written.clone()))
    }

    fn known_sort(&self, written: &Sexp, parameters: &[&str]) -> Option<Sort> {
        if let Some(position) = parameters.iter().position(|name| *name == written.word()) {
            return Some(Sort::Parameter(position));
        }
        let (name, indices, arguments) = match theory::identifier(written) {
            Some((name, indices)) => (name, indices, Vec::new()),
            None => {
                let arguments = written.arguments().iter().map(|argument| self.sort_over(argument, parameters));
                (written.head(), Vec::new(), arguments.collect())
            }
        };
        match self.sorts.get(name) {
            Some((count, sort)) if indices.is_empty() => {
                (*count == arguments.len()).then(|| sort.with_arguments(&arguments))
            }
            _ => theory::all().find_map(|theory| theory.read_sort(name, &indices, &arguments)),
        }
    }

    /// Reads `((name sort)...)`.
    pub fn variables<'a>(&self, list: &'a Sexp) -> Option<Vec<(&'a str, Sort)>> {
        list.items().iter().map(|pair| Some((pair.head(), self.sort(pair.arguments().first()?)))).collect()
    }

    /// Returns the sort over its own parameters. None if it has more than a sort can have.
    pub fn declare_sort(&mut self, name: &str, parameters: usize) -> Option<Sort> {
        if parameters >= MAX_SORT_PARTS {
            return None;
        }
        let sort = Sort::Declared(name.into(), (0..parameters).map(Sort::Parameter).collect());
        self.sorts.insert(name.into(), (parameters, sort.clone()));
        Some(sort)
    }

    pub fn define_sort(&mut self, name: &str, parameters: &[Sexp], body: &Sexp) {
        let names: Vec<&str> = parameters.iter().map(Sexp::word).collect();
        self.sorts.insert(name.into(), (names.len(), self.sort_over(body, &names)));
    }

    /// Whether the script has given the name a meaning, which then goes before that of a theory.
    pub fn has(&self, name: &str) -> bool {
        self.symbols.contains_key(name) || self.members.contains_key(name) || self.foreign.contains(name)
    }

    /// False if the name is taken. Some solvers then choose by the sorts, which we do not follow.
    pub fn add_symbol(&mut self, name: &str, function: Function) -> bool {
        if self.has(name) {
            self.make_foreign(name);
            return false;
        }
        self.symbols.insert(name.into(), Arc::new(function));
        true
    }

    pub fn add_member(&mut self, name: &str, member: Member) {
        if self.has(name) {
            self.make_foreign(name);
        } else {
            self.members.insert(name.into(), member);
        }
    }

    pub fn make_foreign(&mut self, name: &str) {
        self.symbols.remove(name);
        self.members.remove(name);
        self.foreign.insert(name.into());
    }

    /// What a copy costs.
    pub fn size(&self) -> usize {
        self.symbols.len() + self.sorts.len() + self.members.len() + self.foreign.len()
    }
}
