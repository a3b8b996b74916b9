//! Reduces a script as ddMBT reduces a trace: commands, then terms, then widths, until nothing shrinks.
//! A candidate that is not a valid script is never run.

use super::evaluate::{Evaluator, Function, Symbols};
use super::script::written;
use super::sexp::{Sexp, apply, atom};
use super::validity::{Rules, introduced, is_implied, words};
use super::value::{Sort, Value};
use super::witness::Knowledge;
use crate::shrink::{Oracle, minimal_sublist};

struct Reducer<'a> {
    commands: Vec<Sexp>,
    rules: Rules<'a>,
    oracle: &'a mut dyn Oracle,
}

/// What every accepted step lowers: the nodes outside declarations, then the length.
fn weight(commands: &[Sexp]) -> (usize, usize) {
    fn nodes(part: &Sexp) -> usize {
        1 + part.items().iter().map(nodes).sum::<usize>()
    }
    (
        commands.iter().filter(|command| !command.head().starts_with("declare-")).map(nodes).sum(),
        written(commands).text.len(),
    )
}

pub(super) fn reduce(commands: Vec<Sexp>, knowledge: &Knowledge, oracle: &mut dyn Oracle) {
    let mut reducer = Reducer { rules: Rules::of(&commands, knowledge), commands, oracle };
    loop {
        reducer.remove_commands();
        let before = reducer.commands.clone();
        reducer.narrow();
        reducer.inline();
        let mut at = reducer.commands.len();
        while at > 0 && !reducer.oracle.is_spent() {
            at -= 1;
            let (head, last) = (reducer.commands[at].head(), reducer.commands[at].items().len().saturating_sub(1));
            if ["assert", "define-fun", "get-value", "check-sat-assuming"].contains(&head) {
                reducer.simplify(&mut at, &mut vec![last]);
            }
        }
        if reducer.commands == before || reducer.oracle.is_spent() {
            return;
        }
    }
}

impl Reducer<'_> {
    fn attempt(&mut self, candidate: Vec<Sexp>) -> bool {
        let accepted = weight(&candidate) < weight(&self.commands)
            && self.rules.draft(&candidate).is_some_and(|draft| self.oracle.accepts(draft));
        if accepted {
            self.commands = candidate;
        }
        accepted
    }

    fn remove_commands(&mut self) {
        let free = |commands: &[Sexp]| (0..commands.len()).filter(|&at| !is_implied(&commands[at])).collect::<Vec<_>>();
        let tidy = self.rules.completed(&self.commands, &free(&self.commands));
        let is_tidy = tidy == self.commands || self.attempt(tidy);
        let (rules, commands) = (&self.rules, &self.commands);
        self.commands = if is_tidy {
            rules.completed(
                commands,
                &minimal_sublist(free(commands), |kept| rules.draft(&rules.completed(commands, kept)), self.oracle),
            )
        } else {
            // The failure needs a declaration that nothing uses.
            rules.mended(&minimal_sublist(commands.clone(), |kept| rules.draft(&rules.mended(kept)), self.oracle))
        };
    }

    /// Puts in the place of a symbol its definition, what it is asserted to equal, or zero.
    fn inline(&mut self) {
        for at in (0..self.commands.len()).rev() {
            let Some(command) = self.commands.get(at).cloned() else { continue };
            let (name, body) = match (command.head(), command.arguments()) {
                ("define-fun", [name, parameters, _, body]) if parameters.items().is_empty() => (name, body.clone()),
                ("declare-const", [name, sort]) => match Sort::read(sort).filter(|sort| sort.width().is_some()) {
                    Some(sort) => (name, sort.value(0u8.into()).written()),
                    None => continue,
                },
                ("assert", [term])
                    if term.head() == "="
                        && term.arguments().len() == 2
                        && self.rules.names.contains(term.arguments()[0].word()) =>
                {
                    (&term.arguments()[0], term.arguments()[1].clone())
                }
                _ => continue,
            };
            let others =
                self.commands.iter().filter(|other| **other != command && introduced(other) != Some(name.word()));
            self.attempt(others.map(|other| other.rewritten(&|part| (part == name).then(|| body.clone()))).collect());
        }
    }

    /// Gives every sort and constant of one width a smaller one. It fits where no operator relates it to another.
    fn narrow(&mut self) {
        let width_of = |part: &Sexp| if let Some(Sort::Bits(width)) = Sort::read(part) { Some(width) } else { None };
        let mut all = Vec::new();
        self.commands.iter().for_each(|command| words(command, &mut all));
        let widths: std::collections::BTreeSet<u32> =
            all.windows(2).filter(|pair| pair[0] == "BitVec").filter_map(|pair| pair[1].parse().ok()).collect();
        let none = Symbols::new();
        for from in widths.into_iter().rev() {
            [1, 2, 4, 8, from / 2].into_iter().filter(|&to| to < from && to > 0).find(|&to| {
                let narrowed = |part: &Sexp| match (
                    width_of(part),
                    (part.word().starts_with('#') || part.head() == "_")
                        .then(|| Evaluator::new(&none, &none).value(part))
                        .flatten(),
                ) {
                    (Some(width), _) if width == from => Some(Sort::Bits(to).written()),
                    (_, Some(Value::Bits(width, number))) if width == from => {
                        Some(Sort::Bits(to).value(number).written())
                    }
                    _ => None,
                };
                self.attempt(self.commands.iter().map(|command| command.rewritten(&narrowed)).collect())
            });
        }
    }

    /// The part that `path` leads to in the command `at`, which moves when a declaration is put before it.
    fn simplify(&mut self, at: &mut usize, path: &mut Vec<usize>) {
        let part = |reducer: &Self, at: usize, path: &[usize]| {
            path.iter().fold(&reducer.commands[at], |part, &index| &part.items()[index]).clone()
        };
        while !self.oracle.is_spent()
            && self.replacements(*at, &part(self, *at, path)).into_iter().any(|(new, declaration)| {
                let mut candidate = self.commands.clone();
                *path.iter().fold(&mut candidate[*at], |part, &index| {
                    if let Sexp::List(items) = part { &mut items[index] } else { part }
                }) = new;
                candidate.splice(*at..*at, declaration.clone());
                let accepted = self.attempt(candidate);
                *at += usize::from(accepted && declaration.is_some());
                self.rules
                    .names
                    .extend(declaration.as_ref().filter(|_| accepted).and_then(introduced).map(String::from));
                accepted
            })
        {}
        let now = part(self, *at, path);
        for index in (0..now.items().len()).filter(|&index| {
            now.head() != "_" && (index > 0 || now.items()[0].items().len() > 1 || now.head().is_empty())
        }) {
            path.push(index);
            self.simplify(at, path);
            path.pop();
        }
    }

    /// Constants, children and their children, a fresh variable, other symbols of the sort, and the term with one operand less.
    fn replacements(&self, at: usize, term: &Sexp) -> Vec<(Sexp, Option<Sexp>)> {
        let (symbols, none): (Symbols, _) =
            (self.commands[..at].iter().filter_map(Function::read).collect(), Symbols::new());
        let sort = |term: &Sexp| Evaluator::new(&symbols, &none).value(term).map(|value| value.sort());
        let own = sort(term);
        let constants = own
            .iter()
            .filter(|sort| sort.width().is_some())
            .flat_map(|sort| [0u8, 1].map(|number| sort.value(number.into()).written()));
        let below = term
            .arguments()
            .iter()
            .chain(term.arguments().iter().flat_map(Sexp::arguments))
            .filter(|child| term.head() != "_" && (own.is_none() || sort(child) == own));
        let others = symbols
            .iter()
            .filter(|(_, function)| function.parameters.is_empty() && Some(&function.result) == own.as_ref())
            .take(2)
            .map(|(name, _)| atom(name));
        let fewer = (0..term.items().len())
            .filter(|&index| if own.is_some() { index > 0 && term.items().len() > 3 } else { term.items().len() > 1 });
        let fewer = fewer.map(|index| Sexp::List([&term.items()[..index], &term.items()[index + 1..]].concat()));
        let name = (1..)
            .map(|number| format!("x{number}"))
            .find(|name| self.commands.iter().all(|command| !command.mentions(name)))
            .unwrap_or_default();
        let fresh = own
            .as_ref()
            .filter(|_| !term.items().is_empty() && term.head() != "_")
            .map(|sort| (atom(&name), Some(apply("declare-const", [atom(&name), sort.written()]))));
        // Outside our theories nothing is known of sorts, and only the solver can say what is valid.
        constants.chain(below.cloned()).chain(others).chain(fewer).map(|new| (new, None)).chain(fresh).collect()
    }
}
