//! DeltaASP's hierarchical reduction: rules first; then heads and bodies; then literals, elements and
//! negations. Whatever shrinks sends it back to the rules. Beyond the paper, atoms are then merged, since no
//! single removal shortens a chain or a loop. Last come the symbols and the atoms' numbers.

use super::Syntax;
use super::program::{Element, Head, Literal, Program, Rule};
use crate::shrink::{Oracle, minimal_sublist, one_by_one, shorter_sublist};

/// Pairs of atoms are tried only among this many, as their number grows with its square.
const MAX_MERGED_ATOMS: usize = 12;

struct Reducer<'a> {
    program: Program,
    oracle: &'a mut dyn Oracle,
}

pub(super) fn reduce(program: Program, oracle: &mut dyn Oracle) {
    let mut reducer = Reducer { program, oracle };
    while !reducer.oracle.is_spent() {
        reducer.rules();
        if !reducer.each_rule(Reducer::head_or_body)
            && !(reducer.each_rule(Reducer::literals)
                | reducer.each_rule(Reducer::elements)
                | reducer.each_rule(Reducer::negations))
            && !reducer.links()
            && !reducer.merges()
        {
            break;
        }
    }
    reducer.symbols();
}

fn merged(mut program: Program, from: Literal, into: Literal) -> Program {
    let mentions = program.rules.iter_mut().flat_map(Rule::literals_mut).filter(|literal| literal.abs() == from);
    mentions.for_each(|literal| *literal = into * literal.signum());
    program
}

impl Reducer<'_> {
    fn attempt(&mut self, candidate: Program) -> bool {
        let accepted = candidate != self.program && self.oracle.accepts(candidate.drafted());
        if accepted {
            self.program = candidate;
        }
        accepted
    }

    fn attempt_rule(&mut self, at: usize, change: impl FnOnce(&mut Rule)) -> bool {
        let mut candidate = self.program.clone();
        change(&mut candidate.rules[at]);
        self.attempt(candidate)
    }

    /// Says whether any rule has changed.
    fn each_rule(&mut self, step: fn(&mut Self, usize)) -> bool {
        let before = self.program.rules.clone();
        for at in 0..before.len() {
            if !self.oracle.is_spent() {
                step(self, at);
            }
        }
        self.program.rules != before
    }

    fn rules(&mut self) {
        let rules = std::mem::take(&mut self.program.rules);
        self.program.rules = minimal_sublist(
            rules,
            |rules| Some(Program { rules: rules.into(), ..self.program.clone() }.drafted()),
            self.oracle,
        );
    }

    fn head_or_body(&mut self, at: usize) {
        let Rule { head, body } = &self.program.rules[at];
        if !body.is_empty()
            && *head != Head::Disjunction(Vec::new())
            && !self.attempt_rule(at, |rule| rule.head = Head::Disjunction(Vec::new()))
        {
            self.attempt_rule(at, |rule| rule.body.clear());
        }
    }

    /// Removes items one by one from a list inside a rule, while one is left.
    fn thin<T: Clone>(&mut self, at: usize, list: impl Fn(&mut Rule) -> Option<&mut Vec<T>>) {
        let with = |items: &[T]| {
            let mut candidate = self.program.clone();
            list(&mut candidate.rules[at]).into_iter().for_each(|own| *own = items.into());
            candidate
        };
        if let Some(items) = list(&mut self.program.rules[at].clone()).cloned() {
            self.program =
                with(&one_by_one(items, |items| (!items.is_empty()).then(|| with(items).drafted()), self.oracle));
        }
    }

    fn literals(&mut self, at: usize) {
        self.thin(at, |rule| if let Head::Disjunction(atoms) = &mut rule.head { Some(atoms) } else { None });
        self.thin(at, |rule| Some(&mut rule.body));
    }

    fn elements(&mut self, at: usize) {
        self.thin(at, |rule| if let Head::Choice(choice) = &mut rule.head { Some(&mut choice.elements) } else { None });
        for index in 0..self.program.rules[at].body.len() {
            self.thin(at, |rule| {
                if let Element::Aggregate(aggregate, _) = &mut rule.body[index] {
                    Some(&mut aggregate.elements)
                } else {
                    None
                }
            });
        }
    }

    fn negations(&mut self, at: usize) {
        for index in 0..self.program.rules[at].literals_mut().len() {
            self.attempt_rule(at, |rule| {
                rule.literals_mut().into_iter().skip(index).take(1).for_each(|literal| *literal = literal.abs())
            });
        }
        for index in 0..self.program.rules[at].body.len() {
            self.attempt_rule(at, |rule| {
                if let Element::Aggregate(_, is_negated) = &mut rule.body[index] {
                    *is_negated = false;
                }
            });
        }
    }

    /// Drops each rule that leads from one literal to an atom, and puts the literal in the atom's place.
    fn links(&mut self) -> bool {
        let before = self.program.rules.len();
        for at in (0..before).rev() {
            if let [&mut head, &mut body] = self.program.rules[at].clone().literals_mut()[..]
                && !self.oracle.is_spent()
            {
                let mut rest = self.program.clone();
                rest.rules.remove(at);
                // A negation can stand in for the atom in bodies only.
                let is_head = rest.rules.iter().any(|rule| rule.has_in_head(head.abs()));
                self.attempt(merged(rest, head.abs(), if is_head { body.abs() } else { body }));
            }
        }
        self.program.rules.len() < before
    }

    /// Merges the first two atoms that can be one.
    fn merges(&mut self) -> bool {
        let atoms = self.program.used_atoms();
        let mut pairs = atoms.iter().rev().flat_map(|&from| atoms.range(..from).map(move |&into| (from, into)));
        atoms.len() <= MAX_MERGED_ATOMS
            && pairs.any(|(from, into)| self.attempt(merged(self.program.clone(), from, into)))
    }

    /// In the numeric formats, drops what mentions atoms of no rule, and closes the gaps in the numbers.
    fn symbols(&mut self) {
        let directives = std::mem::take(&mut self.program.directives);
        self.program.directives = shorter_sublist(
            directives,
            |kept| Some(Program { directives: kept.into(), ..self.program.clone() }.drafted()),
            self.oracle,
        );
        if matches!(self.program.format, Syntax::Gringo | Syntax::Lparse) {
            return;
        }
        let used: Vec<Literal> = self.program.used_atoms().into_iter().collect();
        let number = |literal: &Literal| {
            used.binary_search(&literal.abs()).ok().map(|at| (at as Literal + 1) * literal.signum())
        };
        let mut tidy = self.program.clone();
        tidy.shows.retain(|(_, condition)| condition.iter().all(|literal| number(literal).is_some()));
        tidy.required.retain(|literal| number(literal).is_some());
        self.attempt(tidy.clone());
        let mentions = tidy.shows.iter_mut().flat_map(|(_, condition)| condition).chain(&mut tidy.required);
        tidy.rules
            .iter_mut()
            .flat_map(Rule::literals_mut)
            .chain(mentions)
            .for_each(|literal| *literal = number(literal).unwrap_or(*literal));
        self.attempt(tidy);
    }
}
