//! Follows a script's commands, to find what is in scope at each check. A command that we do not know affects only
//! the checks in its own scope, and there it only keeps a model from being verified.

use std::sync::Arc;

use super::check::Check;
use super::datatypes;
use super::function::Function;
use super::logic::{self, Feature};
use super::scope::Scope;
use super::script::{MAX_LEVELS, is_annotation, is_check, is_query, is_question, level_count, stated_status};
use super::sexp::{Sexp, apply};
use super::sort::Sort;
use super::sorting::{Sorter, Survey};
use crate::model::Status;

/// The symbols and assertions that are copied for all checks and pushes together. Later checks are left to the vote.
const MAX_COPIED: usize = 5_000_000;
/// Solvers' own commands that print something and change nothing.
const PRINTING_COMMANDS: [&str; 8] =
    ["apply", "display", "eval", "help", "help-tactic", "labels", "simplify", "define-tactic"];

/// Returns the checks, and tells the survey of every term.
pub(super) fn checks_of(commands: &[Sexp], survey: &mut Survey) -> Vec<Check> {
    let mut follower = Follower {
        current: Check::default(),
        pushed: Vec::new(),
        checks: Vec::new(),
        has_global_declarations: false,
        is_lost: false,
        copied: 0,
        survey,
    };
    for command in commands.iter().take_while(|command| command.head() != "exit") {
        if follower.execute(command).is_none() {
            follower.note_unknown(command);
        }
    }
    let mut checks = follower.checks;
    // Version 2.6 has changed the escapes and some operators of strings, so an older `:status` need not hold.
    if survey.features.contains(&Feature::Strings) && commands.iter().any(states_older_version) {
        for check in &mut checks {
            check.stated = None;
        }
    }
    checks
}

fn states_older_version(command: &Sexp) -> bool {
    command.head() == "set-info"
        && command.mentions(":smt-lib-version")
        && (command.mentions("2.0") || command.mentions("2.5"))
}

struct Follower<'a> {
    /// What a check would have at this point.
    current: Check,
    /// The same at each open push.
    pushed: Vec<Check>,
    checks: Vec<Check>,
    /// Declarations outlast a `pop` and a `reset-assertions`.
    has_global_declarations: bool,
    /// Until the next `reset` we do not know what is asserted, as after a `pop` without a `push`.
    is_lost: bool,
    /// Counts towards [`MAX_COPIED`].
    copied: usize,
    survey: &'a mut Survey,
}

impl Follower<'_> {
    /// None for a command that we do not know.
    fn execute(&mut self, command: &Sexp) -> Option<()> {
        if let Some(status) = stated_status(command) {
            self.current.stated = Status::read(status.word()).filter(|&status| status != Status::Unknown);
        }
        match (command.head(), command.arguments()) {
            ("get-value", [terms]) => self.survey_terms(terms.items()),
            _ if is_query(command) || is_question(command) || is_annotation(command) => {}
            (head, _) if PRINTING_COMMANDS.contains(&head) => self.survey.flaws += 1,
            _ if is_check(command) => self.check(command),
            ("set-option", [key, value]) if [":global-declarations", ":global-decls"].contains(&key.word()) => {
                self.has_global_declarations = value.word() == "true";
            }
            ("set-info" | "set-option", _) => {}
            ("set-logic", [name]) => {
                let features = logic::features(name.word());
                let has_integers = features.contains(&Feature::Ints) || features.contains(&Feature::Strings);
                self.current.scope.numerals_are_real = features.contains(&Feature::Reals) && !has_integers;
            }
            ("assert", [formula]) => {
                self.survey_term(formula, &Sort::Bool, &[]);
                self.current.assertions.push(Arc::new(formula.clone()));
            }
            ("push", _) => self.push(level_count(command)),
            ("pop", _) => self.pop(level_count(command)),
            ("reset", []) => self.reset(),
            ("reset-assertions", []) => {
                let mut scope = Scope::default();
                scope.numerals_are_real = self.current.scope.numerals_are_real;
                self.return_to(Check { scope, ..Check::default() });
                self.pushed.clear();
            }
            _ => self.introduce(command)?,
        }
        Some(())
    }

    /// It may assert something, and it may give its first argument a meaning.
    fn note_unknown(&mut self, command: &Sexp) {
        self.survey.flaws += 1;
        self.current.asks_more = true;
        if let Some(name) = command.arguments().first()
            && (command.head().starts_with("declare-") || command.head().starts_with("define"))
        {
            self.current.scope.make_foreign(name.word());
        }
    }

    fn check(&mut self, command: &Sexp) {
        // Solvers take assumptions in the last two forms too.
        let assumptions = match (command.head(), command.arguments()) {
            ("check-sat-assuming", [Sexp::List(list)]) => Some(&list[..]),
            ("check-sat", assumptions) | ("check-sat-using", [_, assumptions @ ..]) => {
                assumptions.iter().all(|term| !term.word().starts_with(':')).then_some(assumptions)
            }
            _ => None,
        };
        for assumption in assumptions.unwrap_or_default() {
            self.survey_term(assumption, &Sort::Bool, &[]);
            // The standard allows only a symbol or its negation.
            let symbol =
                if let ("not", [negated]) = (assumption.head(), assumption.arguments()) { negated } else { assumption };
            self.survey.flaws += usize::from(!self.current.scope.has(symbol.word()));
        }
        self.copied += self.size();
        let stated = self.current.stated.take();
        if self.is_lost || self.copied >= MAX_COPIED {
            self.checks.push(Check { stated, asks_more: true, ..Check::default() });
            return;
        }
        let asks_more = self.current.asks_more || assumptions.is_none();
        self.checks.push(Check {
            stated,
            asks_more,
            assumptions: assumptions.unwrap_or_default().into(),
            ..self.current.clone()
        });
    }

    fn push(&mut self, levels: Option<usize>) {
        let levels = levels.filter(|&levels| levels < MAX_LEVELS);
        self.copied += (1 + self.size()) * levels.unwrap_or(0);
        match levels {
            Some(levels) if self.copied < MAX_COPIED => {
                self.pushed.extend(std::iter::repeat_n(self.current.clone(), levels));
            }
            _ => self.lose_track(),
        }
    }

    fn pop(&mut self, levels: Option<usize>) {
        let Some(left) = levels.and_then(|levels| self.pushed.len().checked_sub(levels)) else {
            return self.lose_track();
        };
        if let Some(outer) = self.pushed.split_off(left).into_iter().next() {
            self.return_to(outer);
        }
    }

    fn return_to(&mut self, outer: Check) {
        let inner = std::mem::replace(&mut self.current, outer);
        self.current.stated = inner.stated;
        if self.has_global_declarations {
            self.current.asks_more |= !inner.scope.recursive.is_empty();
            self.current.scope = inner.scope;
        }
    }

    fn reset(&mut self) {
        self.current = Check::default();
        self.pushed.clear();
        self.has_global_declarations = false;
        self.is_lost = false;
    }

    fn lose_track(&mut self) {
        self.survey.flaws += 1;
        self.is_lost = true;
    }

    /// Takes in a declaration or a definition. None for any other command.
    fn introduce(&mut self, command: &Sexp) -> Option<()> {
        let scope = &mut self.current.scope;
        match (command.head(), command.arguments()) {
            ("declare-sort", [name]) => drop(scope.declare_sort(name.word(), 0)?),
            ("declare-sort", [name, count]) => drop(scope.declare_sort(name.word(), count.word().parse().ok()?)?),
            ("define-sort", [name, parameters, body]) => scope.define_sort(name.word(), parameters.items(), body),
            ("declare-datatype" | "declare-datatypes", _) => datatypes::declare(command, scope)?,
            ("define-fun-rec", [heading @ .., body]) => self.define_recursively(&[(heading, body)])?,
            ("define-funs-rec", [headings, bodies]) => {
                let definitions: Vec<_> = headings.items().iter().map(Sexp::items).zip(bodies.items()).collect();
                self.define_recursively(&definitions)?;
            }
            (_, arguments) => {
                let (name, function) = Function::read(command, scope)?;
                if function.body.is_some() {
                    self.survey_body(name, &function, arguments.last()?);
                }
                self.add_symbol(name, function);
            }
        }
        Some(())
    }

    /// Each definition is its name, parameters and sort, and then its body.
    fn define_recursively(&mut self, definitions: &[(&[Sexp], &Sexp)]) -> Option<()> {
        let mut functions = Vec::new();
        for (heading, body) in definitions {
            let command = apply("define-fun", heading.iter().chain([*body]).cloned());
            let (name, function) = Function::read(&command, &self.current.scope)?;
            self.add_symbol(name, function.clone());
            self.current.scope.recursive.insert(name.into());
            functions.push((name.to_owned(), function));
        }
        for ((name, function), (_, body)) in functions.iter().zip(definitions) {
            self.survey_body(name, function, body);
        }
        self.current.asks_more = true;
        Some(())
    }

    fn add_symbol(&mut self, name: &str, function: Function) {
        for sort in function.parameter_sorts().chain([&function.result]) {
            self.survey.need_sort(sort);
        }
        if function.body.is_none() && !function.parameters.is_empty() {
            self.survey.features.insert(Feature::Functions);
        }
        let has_foreign_sort = function.has_foreign_sort();
        if !self.current.scope.add_symbol(name, function) || has_foreign_sort {
            self.survey.flaws += 1;
        }
    }

    /// `body` is the one in the script, since the survey knows a term by its address.
    fn survey_body(&mut self, name: &str, function: &Function, body: &Sexp) {
        let flaws_before = self.survey.flaws;
        self.survey_term(body, &function.result, &function.parameters);
        if self.survey.flaws > flaws_before {
            self.current.scope.unsorted.insert(name.into());
        }
    }

    fn survey_term(&mut self, term: &Sexp, expected: &Sort, parameters: &[(String, Sort)]) {
        let flaws_before = self.survey.flaws;
        let mut sorter = Sorter::new(&self.current.scope, self.survey);
        sorter.expect(term, expected, parameters);
        for (name, function) in sorter.into_named() {
            if self.survey.flaws > flaws_before {
                self.current.scope.unsorted.insert(name.clone());
            }
            self.add_symbol(&name, function);
        }
    }

    fn survey_terms(&mut self, terms: &[Sexp]) {
        if terms.is_empty() {
            self.survey.flaws += 1;
        }
        for term in terms {
            Sorter::new(&self.current.scope, self.survey).sort(term);
        }
    }

    /// What a copy of the current scope costs.
    fn size(&self) -> usize {
        self.current.scope.size() + self.current.assertions.len()
    }
}
