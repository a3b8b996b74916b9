//! Follows a script's declarations, assertions, pushes and pops, to find what is in scope at each check.

use std::sync::Arc;

use super::evaluate::{Evaluator, Function, Symbols, sort_of};
use super::script::{Check, MAX_LEVELS, is_annotation, is_check, is_query, is_question, level_count};
use super::sexp::Sexp;
use super::value::Sort;
use crate::model::Status;

/// The symbols and assertions that are copied for all checks and pushes together. A script that needs more is not
/// covered, and is left to the vote.
const MAX_COPIED: usize = 5_000_000;

pub(super) struct Checks {
    /// Once the script is not covered, they hold only their stated status.
    pub checks: Vec<Check>,
    pub is_covered: bool,
}

pub(super) fn checks_of(commands: &[Sexp]) -> Checks {
    let mut scopes = Scopes {
        current: Check::default(),
        pushed: Vec::new(),
        checks: Vec::new(),
        is_covered: true,
        follows_check: false,
        copied: 0,
    };
    for command in commands.iter().take_while(|command| command.head() != "exit") {
        if is_query(command) {
            scopes.query(command);
        } else if !is_annotation(command) && !is_question(command) {
            scopes.execute(command);
            scopes.follows_check = is_check(command);
        }
    }
    Checks { checks: scopes.checks, is_covered: scopes.is_covered }
}

struct Scopes {
    /// What a check would have at this point.
    current: Check,
    /// The same at each open push.
    pushed: Vec<Check>,
    checks: Vec<Check>,
    /// All commands so far are well-sorted and within our theories.
    is_covered: bool,
    /// Only queries, questions and annotations have come since the last check.
    follows_check: bool,
    /// Counts towards [`MAX_COPIED`].
    copied: usize,
}

impl Scopes {
    fn execute(&mut self, command: &Sexp) {
        match (command.head(), command.arguments()) {
            _ if is_check(command) => self.check(command),
            ("set-info", [key, status]) if key.word() == ":status" => {
                self.current.stated = Status::read(status.word()).filter(|&status| status != Status::Unknown);
            }
            // With global declarations, a pop leaves the symbols in scope.
            ("set-option", [key, ..]) => self.is_covered &= !key.word().contains("global-decl"),
            ("set-info" | "set-logic", _) => {}
            _ if self.is_covered => self.is_covered = self.change_scope(command),
            _ => {}
        }
    }

    fn check(&mut self, command: &Sexp) {
        self.current.assumptions = match (command.head(), command.arguments()) {
            ("check-sat-assuming", [list, ..]) => list.items().into(),
            _ => Vec::new(),
        };
        self.is_covered &= command.head() != "check-sat-using"
            && self.copied < MAX_COPIED
            && self.current.assumptions.iter().all(|term| self.is_formula(term));
        self.copied += self.size();
        let stated = self.current.stated.take();
        let check = if self.is_covered { self.current.clone() } else { Check::default() };
        self.checks.push(Check { stated, ..check });
    }

    fn query(&mut self, command: &Sexp) {
        if let ("get-value", [list, ..]) = (command.head(), command.arguments()) {
            let is_well_sorted = |term: &Sexp| sort_of(term, &self.current.symbols).is_some();
            self.is_covered &= !list.items().is_empty() && list.items().iter().all(is_well_sorted);
        }
        self.is_covered &= self.follows_check;
    }

    /// False for a command that we cannot follow.
    fn change_scope(&mut self, command: &Sexp) -> bool {
        let levels = level_count(command).filter(|&levels| levels < MAX_LEVELS);
        match (command.head(), command.arguments(), levels) {
            ("assert", [term], _) => {
                self.current.assertions.push(Arc::new(term.clone()));
                self.is_formula(term) && !term.mentions("lambda")
            }
            ("push", _, Some(levels)) => self.push(levels),
            ("pop", _, Some(levels)) => self.pop(levels),
            ("reset" | "reset-assertions", [], _) => {
                self.current = Check::default();
                self.pushed.clear();
                true
            }
            _ => self.introduce(command),
        }
    }

    fn push(&mut self, levels: usize) -> bool {
        self.copied += self.size() * levels;
        if self.copied >= MAX_COPIED {
            return false;
        }
        self.pushed.extend(std::iter::repeat_n(self.current.clone(), levels));
        true
    }

    fn pop(&mut self, levels: usize) -> bool {
        let Some(left) = self.pushed.len().checked_sub(levels) else { return false };
        if let Some(outer) = self.pushed.split_off(left).into_iter().next() {
            self.current = Check { stated: self.current.stated, ..outer };
        }
        true
    }

    /// Takes in a declaration or a well-sorted definition of a new name.
    fn introduce(&mut self, command: &Sexp) -> bool {
        let Some((name, function)) = Function::read(command) else { return false };
        if self.current.symbols.contains_key(&name) || !self.body_has_its_sort(&function) {
            return false;
        }
        self.current.symbols.insert(name, function);
        true
    }

    fn body_has_its_sort(&self, function: &Function) -> bool {
        let Some(body) = &function.body else { return true };
        let arguments = function.parameters.iter().map(|(name, sort)| (name.clone(), sort.zero())).collect();
        let value = Evaluator::new(&self.current.symbols, &Symbols::new()).with_locals(arguments, body);
        value.is_some_and(|value| value.sort() == function.result)
    }

    fn is_formula(&self, term: &Sexp) -> bool {
        sort_of(term, &self.current.symbols) == Some(Sort::Bool)
    }

    /// What a copy of the current scope costs.
    fn size(&self) -> usize {
        self.current.symbols.len() + self.current.assertions.len()
    }
}
