//! DeltaASP's hierarchical reduction: a pass runs only when the coarser ones before it have found nothing, and
//! whatever shrinks sends it back to the rules. Beyond the paper, atoms are merged, since no single removal shortens
//! a chain or a loop.

use super::format::{self, Syntax};
use super::program::{Element, Head, Literal, Minimize, Penalty, Program, Rule};
use super::{Asp, source};
use crate::domain::{Reducer, plain};
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, minimal_sublist, one_by_one, shorter_sublist};

/// Pairs of atoms are tried only among this many, as their number grows with its square.
const MAX_MERGED_ATOMS: usize = 12;

/// Runs the passes.
pub(super) fn reduce(program: Program, oracle: &mut dyn Oracle) {
    let mut reduction = Reduction { program, oracle };
    while !reduction.oracle.is_spent() {
        reduction.remove_rules();
        if reduction.simplify_minimize_statements() {
            continue;
        }
        if reduction.on_each_rule(&[Reduction::remove_head_or_body]) {
            continue;
        }
        if reduction.on_each_rule(&[
            Reduction::remove_literals,
            Reduction::remove_elements,
            Reduction::remove_negations,
        ]) {
            continue;
        }
        if reduction.shorten_chains() {
            continue;
        }
        if !reduction.merge_two_atoms() {
            break;
        }
    }
    reduction.remove_directives();
    reduction.renumber_atoms();
}

impl Reducer for Asp {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        match format::read(text) {
            Ok(program) => reduce(program, oracle),
            Err(_) if Syntax::of(text) == Syntax::Gringo => {
                source::reduce(source::read(&String::from_utf8_lossy(text)), oracle);
            }
            Err(_) => plain::remove_lines(text, oracle),
        }
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let program = match format::read(text) {
            Err(_) if Syntax::of(text) == Syntax::Gringo => {
                let statements = source::read(&String::from_utf8_lossy(text));
                return Box::new(each_without_one(statements).map(|fewer| source::draft(&fewer)));
            }
            read => read.unwrap_or_default(),
        };
        let shorter = each_without_one(program.rules.clone());
        let fewer_statements = each_without_one(program.minimize.clone());
        let whole = program.clone();
        let with_fewer_rules = shorter.map(move |rules| Program { rules, ..whole.clone() });
        let with_fewer_statements = fewer_statements.map(move |minimize| Program { minimize, ..program.clone() });
        Box::new(with_fewer_rules.chain(with_fewer_statements).map(|program| format::draft(&program)))
    }
}

struct Reduction<'a> {
    /// The smallest that has failed so far.
    program: Program,
    oracle: &'a mut dyn Oracle,
}

impl Reduction<'_> {
    fn remove_rules(&mut self) {
        let rules = std::mem::take(&mut self.program.rules);
        let draft = |kept: &[Rule]| Some(format::draft(&Program { rules: kept.into(), ..self.program.clone() }));
        self.program.rules = minimal_sublist(rules, draft, self.oracle);
    }

    /// Removes minimize statements and their penalties, simplifies the rest, and says whether anything has changed.
    fn simplify_minimize_statements(&mut self) -> bool {
        if self.program.minimize.is_empty() {
            return false;
        }
        let before = self.program.minimize.clone();
        let draft = |kept: &[Minimize]| Some(format::draft(&Program { minimize: kept.into(), ..self.program.clone() }));
        self.program.minimize = minimal_sublist(before.clone(), draft, self.oracle);
        for at in 0..self.program.minimize.len() {
            let draft = |kept: &[Penalty]| {
                let mut candidate = self.program.clone();
                candidate.minimize[at].penalties = kept.into();
                Some(format::draft(&candidate))
            };
            let kept = minimal_sublist(self.program.minimize[at].penalties.clone(), draft, self.oracle);
            self.program.minimize[at].penalties = kept;
            for index in 0..self.program.minimize[at].penalties.len() {
                self.simplify_penalty(at, index);
            }
            let mut candidate = self.program.clone();
            candidate.minimize[at].priority = 0;
            self.attempt(candidate);
        }
        self.program.minimize != before
    }

    /// Shortens its body, and brings its weight towards 1.
    fn simplify_penalty(&mut self, at: usize, index: usize) {
        let Penalty { weight, body, .. } = self.program.minimize[at].penalties[index].clone();
        for conjunct in (0..body.len()).rev() {
            self.attempt_penalty(at, index, |penalty| {
                if penalty.body.len() > 1 {
                    penalty.body.remove(conjunct);
                }
            });
        }
        for simpler in [1, weight.signum(), weight / 2] {
            if weight != 0 && simpler != 0 && self.attempt_penalty(at, index, |penalty| penalty.weight = simpler) {
                break;
            }
        }
    }

    fn attempt_penalty(&mut self, at: usize, index: usize, change: impl FnOnce(&mut Penalty)) -> bool {
        let mut candidate = self.program.clone();
        change(&mut candidate.minimize[at].penalties[index]);
        !self.oracle.is_spent() && self.attempt(candidate)
    }

    /// Runs each pass on the index of each rule, and says whether any rule has changed.
    fn on_each_rule(&mut self, passes: &[fn(&mut Self, usize)]) -> bool {
        let before = self.program.rules.clone();
        for pass in passes {
            for at in 0..before.len() {
                if !self.oracle.is_spent() {
                    pass(self, at);
                }
            }
        }
        self.program.rules != before
    }

    fn remove_head_or_body(&mut self, at: usize) {
        let rule = &self.program.rules[at];
        if rule.body.is_empty() || rule.head == Head::EMPTY {
            return;
        }
        if !self.attempt_rule(at, |rule| rule.head = Head::EMPTY) {
            self.attempt_rule(at, |rule| rule.body.clear());
        }
    }

    /// Removes atoms of a disjunction, and conjuncts of the body.
    fn remove_literals(&mut self, at: usize) {
        self.shorten_list(at, |rule| match &mut rule.head {
            Head::Disjunction(atoms) => Some(atoms),
            Head::Choice(_) => None,
        });
        self.shorten_list(at, |rule| Some(&mut rule.body));
    }

    /// Removes elements of a choice and of aggregates.
    fn remove_elements(&mut self, at: usize) {
        self.shorten_list(at, |rule| match &mut rule.head {
            Head::Choice(choice) => Some(&mut choice.elements),
            Head::Disjunction(_) => None,
        });
        for index in 0..self.program.rules[at].body.len() {
            self.shorten_list(at, |rule| match &mut rule.body[index] {
                Element::Aggregate { aggregate, .. } => Some(&mut aggregate.elements),
                Element::Literal(_) => None,
            });
        }
    }

    fn remove_negations(&mut self, at: usize) {
        for (index, literal) in self.program.rules[at].literals().into_iter().enumerate() {
            self.attempt_rule(at, |rule| *rule.literals_mut()[index] = literal.abs());
        }
        for index in 0..self.program.rules[at].body.len() {
            self.attempt_rule(at, |rule| {
                if let Element::Aggregate { is_negated, .. } = &mut rule.body[index] {
                    *is_negated = false;
                }
            });
        }
    }

    /// Drops each rule that leads from one literal to an atom, and puts the literal in the atom's place. Says
    /// whether any has gone.
    fn shorten_chains(&mut self) -> bool {
        let before = self.program.rules.len();
        for at in (0..before).rev() {
            if let [head, body] = self.program.rules[at].literals()[..]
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

    /// Merges the first two atoms that can be one, and says whether there were any.
    fn merge_two_atoms(&mut self) -> bool {
        let atoms = self.program.used_atoms();
        if atoms.len() > MAX_MERGED_ATOMS {
            return false;
        }
        for &from in atoms.iter().rev() {
            for &into in atoms.range(..from) {
                if self.attempt(merged(self.program.clone(), from, into)) {
                    return true;
                }
            }
        }
        false
    }

    fn remove_directives(&mut self) {
        let directives = std::mem::take(&mut self.program.directives);
        let draft = |kept: &[String]| Some(format::draft(&Program { directives: kept.into(), ..self.program.clone() }));
        self.program.directives = shorter_sublist(directives, draft, self.oracle);
    }

    /// In the numeric formats, drops what mentions atoms of no rule, and closes the gaps in the numbers.
    fn renumber_atoms(&mut self) {
        if matches!(self.program.format, Syntax::Gringo | Syntax::Lparse) {
            return;
        }
        let used: Vec<Literal> = self.program.used_atoms().into_iter().collect();
        let position = |literal: &Literal| used.binary_search(&literal.abs()).ok();
        let mut candidate = self.program.clone();
        candidate.shows.retain(|show| show.condition.iter().all(|literal| position(literal).is_some()));
        candidate.required.retain(|literal| position(literal).is_some());
        self.attempt(candidate.clone());

        let renumber = |literal: &mut Literal| {
            if let Some(at) = position(literal) {
                *literal = (at as Literal + 1) * literal.signum();
            }
        };
        for literal in candidate.literals_mut() {
            renumber(literal);
        }
        for literal in candidate.shows.iter_mut().flat_map(|show| &mut show.condition).chain(&mut candidate.required) {
            renumber(literal);
        }
        self.attempt(candidate);
    }

    /// Removes items one by one from a list inside a rule, while one is left. `list` finds that list, if the rule
    /// has it.
    fn shorten_list<T: Clone>(&mut self, at: usize, list: impl Fn(&mut Rule) -> Option<&mut Vec<T>>) {
        let Some(items) = list(&mut self.program.rules[at]).cloned() else { return };
        let build = |kept: &[T]| {
            let mut candidate = self.program.clone();
            if let Some(items) = list(&mut candidate.rules[at]) {
                *items = kept.into();
            }
            candidate
        };
        let draft = |kept: &[T]| if kept.is_empty() { None } else { Some(format::draft(&build(kept))) };
        let kept = one_by_one(items, draft, self.oracle);
        self.program = build(&kept);
    }

    fn attempt_rule(&mut self, at: usize, change: impl FnOnce(&mut Rule)) -> bool {
        let mut candidate = self.program.clone();
        change(&mut candidate.rules[at]);
        self.attempt(candidate)
    }

    /// Moves to the candidate if it differs and still fails.
    fn attempt(&mut self, candidate: Program) -> bool {
        let accepted = candidate != self.program && self.oracle.accepts(format::draft(&candidate));
        if accepted {
            self.program = candidate;
        }
        accepted
    }
}

/// The program with the literal `into` in place of the atom `from` in all rules and minimize statements.
fn merged(mut program: Program, from: Literal, into: Literal) -> Program {
    for literal in program.literals_mut() {
        if literal.abs() == from {
            *literal = into * literal.signum();
        }
    }
    program
}
