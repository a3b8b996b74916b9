//! What a script asks: for each check, the symbols, assertions and assumptions that hold there.

use std::sync::Arc;

use super::evaluate::{Evaluator, Function, Symbols};
use super::scopes;
use super::sexp::{Sexp, apply, atom};
use crate::model::{Draft, Status};

/// A `push` or `pop` of this many levels or more is not followed.
pub(super) const MAX_LEVELS: usize = 10_000;
/// With this many bits of unknowns, brute force is done at once.
pub(super) const TINY_BITS: u32 = 10;
/// A script with this many commands or more is not trivial, however small its checks are.
const MAX_TRIVIAL_COMMANDS: usize = 100;
/// Marks a script that has exactly the queries that it should have, so that no `get-model` is added.
pub(super) const FITTED: &str = "@fitted";

/// One `check-sat` or `check-sat-assuming`, with all that is in scope there.
#[derive(Clone, Default)]
pub(super) struct Check {
    pub symbols: Symbols,
    pub assertions: Vec<Arc<Sexp>>,
    pub assumptions: Vec<Sexp>,
    /// What `:status` says.
    pub stated: Option<Status>,
}

pub(super) struct Script {
    pub commands: Vec<Sexp>,
    pub checks: Vec<Check>,
    /// It is well-sorted and within our theories, so that models can be checked.
    pub is_covered: bool,
}

/// Whether the command asks for a result of the last check, as `get-model` does.
pub(super) fn is_query(command: &Sexp) -> bool {
    command.head().starts_with("get-") && !is_question(command)
}

/// Whether the command has a response that says nothing of the assertions, and changes nothing.
pub(super) fn is_question(command: &Sexp) -> bool {
    ["get-info", "get-option", "echo"].contains(&command.head())
}

/// The option that a `set-option` sets. None for one such as `:produce-models`, without which a solver can still be
/// tested.
pub(super) fn needed_option(command: &Sexp) -> Option<&str> {
    let ("set-option", [key, ..]) = (command.head(), command.arguments()) else { return None };
    let name = key.word().strip_prefix(':')?;
    if name.starts_with("produce-") || name == "print-success" { None } else { Some(name) }
}

pub(super) fn is_check(command: &Sexp) -> bool {
    command.head().starts_with("check-sat")
}

/// Whether the command was written as a `;@` comment.
pub(super) fn is_annotation(command: &Sexp) -> bool {
    command.head().starts_with('@')
}

/// How many levels a `push` or `pop` names. None if its argument is no number.
pub(super) fn level_count(command: &Sexp) -> Option<usize> {
    match command.arguments().first() {
        Some(count) => count.word().parse().ok(),
        None => Some(1),
    }
}

/// Whether a query may be made after this answer.
pub(super) fn applies(query: &Sexp, status: Status) -> bool {
    match query.head() {
        "get-assertions" => true,
        head if head.starts_with("get-unsat") || head == "get-proof" => status == Status::Unsat,
        _ => status == Status::Sat,
    }
}

/// The text of a script, one command a line.
pub(super) fn written(commands: &[Sexp]) -> Draft {
    let line = |command: &Sexp| match command.head().strip_prefix('@') {
        Some(name) => {
            format!(";@ {name}{}\n", command.arguments().iter().map(|word| format!(" {word}")).collect::<String>())
        }
        None => format!("{command}\n"),
    };
    commands.iter().map(line).collect::<String>().into()
}

impl Script {
    pub fn new(commands: Vec<Sexp>) -> Script {
        let scopes::Checks { checks, is_covered } = scopes::checks_of(&commands);
        Script { commands, checks, is_covered }
    }

    pub fn drafted(&self) -> Draft {
        written(&self.commands)
    }

    /// With models switched on and asked for after each check; none where that changes nothing.
    pub fn asking_for_models(&self) -> Option<Vec<Sexp>> {
        let is_fitted = self.commands.iter().any(|command| command.head() == FITTED);
        if !self.is_covered || is_fitted || !self.commands.iter().any(is_check) {
            return None;
        }
        let mut commands = Vec::new();
        let mut models_are_on = false;
        for (at, command) in self.commands.iter().enumerate() {
            if !models_are_on {
                commands.push(apply("set-option", [atom(":produce-models"), atom("true")]));
            }
            models_are_on = command.head() != "reset";
            let switches_models = command.head() == "set-option" && command.mentions(":produce-models");
            if !switches_models {
                commands.push(command.clone());
            }
            if is_check(command) && self.commands.get(at + 1).is_none_or(|next| next.head() != "get-model") {
                commands.push(apply("get-model", []));
            }
        }
        (commands != self.commands).then_some(commands)
    }

    /// With only the queries that the answers allow; with no answers, without any.
    pub fn fitted(&self, statuses: &[Status]) -> Draft {
        let mut statuses = statuses.iter();
        let mut last_status = None;
        let mut commands = Vec::new();
        for command in &self.commands {
            if is_check(command) {
                last_status = statuses.next();
            }
            if !is_query(command) || last_status.is_some_and(|&status| applies(command, status)) {
                commands.push(command.clone());
            }
        }
        commands.push(apply(FITTED, []));
        written(&commands)
    }

    /// Whether it states nothing, or checks nothing. The checks do not show that for a script that is not covered.
    pub fn is_empty(&self) -> bool {
        let states = |command: &Sexp| command.head().starts_with("assert") || command.head() == "check-sat-assuming";
        !self.commands.iter().any(states) || !self.commands.iter().any(is_check)
    }

    /// Whether brute force decides every check at once.
    pub fn is_trivial(&self) -> bool {
        self.is_covered
            && self.commands.len() < MAX_TRIVIAL_COMMANDS
            && self.checks.iter().all(|check| check.unknown_bits().is_some_and(|bits| bits <= TINY_BITS))
    }
}

impl Check {
    /// The declared symbols.
    pub fn unknowns(&self) -> impl Iterator<Item = (&String, &Arc<Function>)> {
        self.symbols.iter().filter(|(_, function)| function.body.is_none())
    }

    /// The widths of the unknowns together. None where there is an array or a function among them.
    pub fn unknown_bits(&self) -> Option<u32> {
        let mut bits = 0u32;
        for (_, function) in self.unknowns() {
            if !function.parameters.is_empty() {
                return None;
            }
            bits = bits.checked_add(function.result.width()?)?;
        }
        Some(bits)
    }

    /// Evaluates the assertions and assumptions. A symbol that the model lacks is taken to be zero.
    pub fn evaluate(&self, model: &Symbols) -> Evaluation<'_> {
        let mut evaluator = Evaluator::new(&self.symbols, model);
        for term in self.assertions.iter().map(|term| &**term).chain(&self.assumptions) {
            match evaluator.truth(term) {
                Some(true) => {}
                Some(false) => return Evaluation::Falsifies { term, has_guessed: evaluator.has_guessed() },
                None => return Evaluation::Undecided,
            }
        }
        Evaluation::Holds
    }

    /// A model as a solver has printed it. None if it is no list of definitions, defines a symbol twice, or gives an
    /// unknown another sort. Definitions outside our theories are left out, if they are of no unknown.
    pub fn read_model(&self, printed: &Sexp) -> Option<Symbols> {
        let mut model = Symbols::new();
        for item in printed.items().iter().filter(|item| item.word() != "model") {
            let name = item.arguments().first()?.word();
            let unknown = self.symbols.get(name).filter(|declared| declared.body.is_none());
            let mut function = Function::read(item).map(|(_, function)| function);
            if let Some(array) = function.as_ref().zip(unknown).and_then(|(own, declared)| own.as_array(declared)) {
                function = Some(array.into());
            }
            let is_of_its_sort = |declared: &Arc<Function>| function.as_ref().is_some_and(|own| own.defines(declared));
            if !unknown.is_none_or(is_of_its_sort) || (unknown.is_some() && model.contains_key(name)) {
                return None;
            }
            if let Some(function) = function {
                model.insert(name.into(), function);
            }
        }
        Some(model)
    }

    /// The printed model, if it satisfies this check.
    pub fn verified_model(&self, printed: &Sexp) -> Option<Symbols> {
        self.read_model(printed).filter(|model| self.holds_in(model))
    }

    pub fn holds_in(&self, model: &Symbols) -> bool {
        matches!(self.evaluate(model), Evaluation::Holds)
    }
}

/// What a model makes of a check.
pub(super) enum Evaluation<'a> {
    Holds,
    /// With the first term that is false, and whether the model lacked a symbol on the way there.
    Falsifies {
        term: &'a Sexp,
        has_guessed: bool,
    },
    /// A term is too much work, or the model has a value that we cannot read.
    Undecided,
}
