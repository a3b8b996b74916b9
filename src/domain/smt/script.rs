//! What a script asks: for each check, the symbols, assertions and assumptions that hold there.

use std::sync::Arc;

use super::evaluate::{Evaluator, Function, Symbols};
use super::sexp::{Sexp, apply, atom};
use crate::model::{Draft, Status};

/// The symbols and assertions, summed over all checks, past which a script is left to the vote.
const MAX_KEPT: usize = 5_000_000;
/// A `push` or `pop` of this many levels or more is not followed.
pub(super) const MAX_LEVELS: usize = 10_000;
/// With this many bits of unknowns, brute force is done at once.
pub(super) const TINY_BITS: u32 = 10;
/// Says that the queries are as they should be.
pub(super) const FITTED: &str = "@fitted";

#[derive(Clone, Default)]
pub(super) struct Check {
    pub symbols: Symbols,
    pub assertions: Vec<Arc<Sexp>>,
    pub assumptions: Vec<Sexp>,
    /// The `get-...` commands right after it.
    pub queries: Vec<Sexp>,
    /// What `:status` says.
    pub stated: Option<Status>,
}

pub(super) struct Script {
    pub commands: Vec<Sexp>,
    pub checks: Vec<Check>,
    /// It is well-sorted and within our theories, so that models can be checked.
    pub is_covered: bool,
}

pub(super) fn is_query(command: &Sexp) -> bool {
    command.head().starts_with("get-") && !["get-info", "get-option"].contains(&command.head())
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
    let wants_unsat = query.head().starts_with("get-unsat") || query.head() == "get-proof";
    query.head() == "get-assertions" || status == if wants_unsat { Status::Unsat } else { Status::Sat }
}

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
        let (mut checks, mut is_covered, mut kept): (Vec<Check>, _, _) = (Vec::new(), true, 0);
        let (mut now, mut stack, mut follows_check) = (Check::default(), Vec::new(), false);
        let none = Symbols::new();
        for command in commands.iter().take_while(|command| command.head() != "exit") {
            let levels = command
                .arguments()
                .first()
                .map_or(Some(1), |levels| levels.word().parse::<usize>().ok())
                .filter(|&levels| levels < 10_000);
            let is_true_or_false =
                |symbols: &Symbols, term: &Sexp| Evaluator::new(symbols, &none).truth(term).is_some();
            match (command.head(), command.arguments()) {
                (head, _) if head.starts_with('@') => continue,
                _ if is_check(command) => {
                    now.assumptions = command
                        .arguments()
                        .first()
                        .filter(|_| command.head() == "check-sat-assuming")
                        .map_or(Vec::new(), |list| list.items().into());
                    is_covered &= command.head() != "check-sat-using"
                        && kept < MAX_KEPT
                        && now.assumptions.iter().all(|term| is_true_or_false(&now.symbols, term));
                    kept += now.symbols.len() + now.assertions.len();
                    checks.push(if is_covered {
                        now.clone()
                    } else {
                        Check { stated: now.stated, ..Check::default() }
                    });
                    now.stated = None;
                }
                (head, arguments) if is_query(command) => {
                    let terms = arguments.first().filter(|_| head == "get-value").map(Sexp::items);
                    is_covered &= follows_check
                        && terms.is_none_or(|terms| {
                            !terms.is_empty()
                                && terms.iter().all(|term| Evaluator::new(&now.symbols, &none).value(term).is_some())
                        });
                    checks
                        .last_mut()
                        .filter(|_| follows_check)
                        .into_iter()
                        .for_each(|check| check.queries.push(command.clone()));
                    continue;
                }
                ("set-info", [key, status]) if key.word() == ":status" => {
                    now.stated = Status::read(status.word()).filter(|&status| status != Status::Unknown)
                }
                ("set-option", [key, ..]) => is_covered &= !key.word().contains("global-decl"),
                ("set-info" | "set-logic" | "echo" | "get-info" | "get-option", _) => {}
                _ if !is_covered => {}
                ("assert", [term]) => {
                    is_covered &= is_true_or_false(&now.symbols, term) && !term.mentions("lambda");
                    now.assertions.push(Arc::new(term.clone()));
                }
                ("push", _) if levels.is_some() => {
                    kept += (now.symbols.len() + now.assertions.len()) * levels.unwrap_or(0);
                    is_covered &= kept < MAX_KEPT;
                    stack.extend(std::iter::repeat_n(now.clone(), levels.filter(|_| is_covered).unwrap_or(0)));
                }
                ("pop", _) if levels.is_some_and(|levels| levels <= stack.len()) => {
                    now = Check {
                        stated: now.stated,
                        ..stack.drain(stack.len() - levels.unwrap_or(0)..).next().unwrap_or(now)
                    }
                }
                ("reset" | "reset-assertions", []) => (now, stack) = (Check::default(), Vec::new()),
                _ => {
                    let is_sound = |(name, function): &(String, Arc<Function>)| {
                        let locals = function
                            .parameters
                            .iter()
                            .map(|(name, sort)| (name.clone(), sort.value(0u8.into())))
                            .collect();
                        !now.symbols.contains_key(name)
                            && function.body.as_ref().is_none_or(|body| {
                                Evaluator::new(&now.symbols, &none)
                                    .with_locals(locals, body)
                                    .is_some_and(|value| value.sort() == function.result)
                            })
                    };
                    is_covered &= Function::read(command)
                        .filter(is_sound)
                        .map(|(name, function)| now.symbols.insert(name, function))
                        .is_some();
                }
            }
            follows_check = is_check(command);
        }
        Script { commands, checks, is_covered }
    }

    pub fn drafted(&self) -> Draft {
        written(&self.commands)
    }

    /// With models switched on and asked for after each check; none where that changes nothing.
    pub fn asking_for_models(&self) -> Option<Vec<Sexp>> {
        let option = apply("set-option", [atom(":produce-models"), atom("true")]);
        let (mut commands, mut is_on) = (Vec::new(), false);
        for (at, command) in self.commands.iter().enumerate() {
            let is_that_option = command.head() == "set-option" && command.mentions(":produce-models");
            commands.extend((!std::mem::replace(&mut is_on, command.head() != "reset")).then(|| option.clone()));
            commands.extend((!is_that_option).then(|| command.clone()));
            commands.extend(
                (is_check(command) && self.commands.get(at + 1).is_none_or(|next| next.head() != "get-model"))
                    .then(|| apply("get-model", [])),
            );
        }
        let may_ask =
            self.commands.iter().any(is_check) && self.commands.iter().all(|command| command.head() != FITTED);
        (self.is_covered && may_ask && commands != self.commands).then_some(commands)
    }

    /// With only the queries that the answers allow; with no answers, without any.
    pub fn fitted(&self, statuses: &[Status]) -> Draft {
        let mut checks = 0;
        let fits = |command: &&Sexp| {
            checks += usize::from(is_check(command));
            !is_query(command)
                || checks
                    .checked_sub(1)
                    .and_then(|last| statuses.get(last))
                    .is_some_and(|&status| applies(command, status))
        };
        written(&self.commands.iter().filter(fits).cloned().chain([apply(FITTED, [])]).collect::<Vec<_>>())
    }

    pub fn is_trivial(&self) -> bool {
        self.is_covered
            && self.commands.len() < 100
            && self.checks.iter().all(|check| check.unknown_bits().is_some_and(|bits| bits <= TINY_BITS))
    }
}

impl Check {
    /// The declared symbols.
    pub fn unknowns(&self) -> impl Iterator<Item = (&String, &Arc<Function>)> {
        self.symbols.iter().filter(|(_, function)| function.body.is_none())
    }

    /// None where there is an array or a function among them.
    pub fn unknown_bits(&self) -> Option<u32> {
        self.unknowns().try_fold(0u32, |bits, (_, function)| {
            bits.checked_add(function.result.width().filter(|_| function.parameters.is_empty())?)
        })
    }

    /// The first assertion or assumption that the model falsifies, and whether a symbol had to be guessed.
    pub fn falsified(&self, model: &Symbols) -> Option<(Option<&Sexp>, bool)> {
        let mut evaluator = Evaluator::new(&self.symbols, model);
        for term in self.assertions.iter().map(|term| &**term).chain(&self.assumptions) {
            if !evaluator.truth(term)? {
                return Some((Some(term), evaluator.has_guessed));
            }
        }
        Some((None, evaluator.has_guessed))
    }

    pub fn holds_in(&self, model: &Symbols) -> bool {
        matches!(self.falsified(model), Some((None, _)))
    }
}
