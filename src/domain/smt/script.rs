//! What a script asks: for each check, the symbols, assertions and assumptions that hold there.

use super::check::Check;
use super::follow;
use super::logic::Feature;
use super::sexp::{Sexp, apply, atom};
use super::sort::MAX_LISTED_VALUES;
use super::sorting::Survey;
use crate::model::{Draft, Status};

/// A `push` or `pop` of this many levels or more is not followed.
pub(super) const MAX_LEVELS: usize = 10_000;
/// A script with this many commands or more is not trivial, however small its checks are.
const MAX_TRIVIAL_COMMANDS: usize = 100;
/// Marks a script that has exactly the queries that it should have, so that no `get-model` is added.
pub(super) const FITTED: &str = "@fitted";

/// Stands for `(set-info :status ...)` in what the target gets. A solver that sees a status may abort on it, and the
/// status may be stale.
pub(super) const STATUS: &str = "@status";

pub(super) struct Script {
    pub commands: Vec<Sexp>,
    pub checks: Vec<Check>,
    pub survey: Survey,
}

pub(super) fn is_about_models(command: &Sexp) -> bool {
    command.head() == "get-model" || command.mentions(":produce-models")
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

/// The name that a command declares or defines. Empty if it has several, in a list.
pub(super) fn introduced(command: &Sexp) -> Option<&str> {
    if !command.head().starts_with("declare-") && !command.head().starts_with("define-") {
        return None;
    }
    command.arguments().first().map(Sexp::word)
}

/// The word that the command gives as the answer to the next check.
pub(super) fn stated_status(command: &Sexp) -> Option<&Sexp> {
    match (command.head(), command.arguments()) {
        ("set-info", [key, status]) if key.word() == ":status" => Some(status),
        (STATUS, [status]) => Some(status),
        _ => None,
    }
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
        Script::surveyed(commands, Survey::default())
    }

    /// One whose survey has the sort of each term.
    pub fn with_sorts(commands: Vec<Sexp>) -> Script {
        Script::surveyed(commands, Survey::with_sorts())
    }

    fn surveyed(commands: Vec<Sexp>, mut survey: Survey) -> Script {
        let checks = follow::checks_of(&commands, &mut survey);
        Script { commands, checks, survey }
    }

    /// Whether it is well-sorted, and has nothing of a solver's own.
    pub fn is_standard(&self) -> bool {
        self.survey.flaws == 0
    }

    /// The commands that set up the check with this index, without earlier checks and what goes with them.
    pub fn commands_before_check(&self, index: usize) -> Vec<Sexp> {
        let up_to_check = self.commands.split(is_check).take(index + 1).flatten();
        let is_needed = |command: &&Sexp| {
            !is_query(command) && !is_question(command) && !is_annotation(command) && command.head() != "set-info"
        };
        up_to_check.filter(is_needed).cloned().collect()
    }

    pub fn drafted(&self) -> Draft {
        written(&self.commands)
    }

    /// With models switched on and asked for after each check, with its statuses as comments, and with its responses on
    /// standard output; none where that changes nothing.
    pub fn asking_for_models(&self) -> Option<Vec<Sexp>> {
        let is_fitted = self.commands.iter().any(|command| command.head() == FITTED);
        if is_fitted || !self.commands.iter().any(is_check) {
            return None;
        }
        let mut commands = Vec::new();
        let mut models_are_on = false;
        for (at, command) in self.commands.iter().enumerate() {
            if !models_are_on {
                commands.push(apply("set-option", [atom(":produce-models"), atom("true")]));
            }
            models_are_on = command.head() != "reset";
            let is_ours_to_set = command.head() == "set-option"
                && (command.mentions(":produce-models") || command.mentions(":regular-output-channel"));
            if let Some(status) = stated_status(command) {
                commands.extend(Status::read(status.word()).map(|_| apply(STATUS, [status.clone()])));
            } else if !is_ours_to_set {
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

    /// Whether it states nothing, or checks nothing.
    pub fn is_empty(&self) -> bool {
        let states = |command: &Sexp| command.head().starts_with("assert") || command.head() == "check-sat-assuming";
        !self.commands.iter().any(states) || !self.commands.iter().any(is_check)
    }

    /// Whether brute force decides every check at once.
    pub fn is_trivial(&self) -> bool {
        let is_tiny = |check: &Check| {
            let has_only_bits = check.unknowns().all(|(_, function)| function.result.width().is_some());
            has_only_bits && !check.asks_more && check.least_assignments() <= MAX_LISTED_VALUES
        };
        self.is_standard()
            && self.survey.features.is_subset(&[Feature::Core, Feature::Bits, Feature::Arrays].into())
            && self.commands.len() < MAX_TRIVIAL_COMMANDS
            && self.checks.iter().all(is_tiny)
    }
}
