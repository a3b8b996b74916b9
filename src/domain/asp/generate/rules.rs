//! Draws the rules that a plan asks for.

use rand::prelude::*;

use super::plan::{Class, Plan};
use crate::Random;
use crate::domain::asp::format::Syntax;
use crate::domain::asp::program::{Aggregate, Element, Head, Literal, Program, Rule, Weighted};
use crate::domain::pick;

/// The chance that a list of atoms has its first one twice, which solvers seldom see.
const REPEATED_ATOM_CHANCE: f64 = 0.03;
/// The literals in a constraint of a program that needs search, as in 3-SAT.
const SEARCH_CONSTRAINT_LENGTH: usize = 3;
const LONGEST_LOOP: usize = 4;
/// The chance that a rule of a loop has a further literal, which may break the loop.
const LOOP_CONDITION_CHANCE: f64 = 0.3;
const LARGEST_AGGREGATE: usize = 5;
/// A rule with an aggregate has fewer other literals than this, so that the aggregate matters.
const OTHER_LITERALS_LIMIT: usize = 3;
const NEGATED_AGGREGATE_CHANCE: f64 = 0.15;

#[derive(Clone, Copy, PartialEq)]
enum Bounds {
    Lower,
    Upper,
    Both,
}

const BOUNDS: [Bounds; 4] = [Bounds::Lower, Bounds::Lower, Bounds::Upper, Bounds::Both];

/// Where an aggregate stands.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A head with no bounds and no weights.
    Choice,
    BoundedChoice,
    Body,
}

/// The head of a rule with an aggregate. All but the first kind have one in their body.
#[derive(Clone, Copy, PartialEq)]
enum AggregateRule {
    BoundedChoiceAlone,
    BoundedChoice,
    Choice,
    Constraint,
    OneAtom,
    TwoAtomsIfDisjunctive,
}

const AGGREGATE_RULES: [AggregateRule; 8] = [
    AggregateRule::BoundedChoiceAlone,
    AggregateRule::BoundedChoice,
    AggregateRule::Choice,
    AggregateRule::Constraint,
    AggregateRule::OneAtom,
    AggregateRule::OneAtom,
    AggregateRule::OneAtom,
    AggregateRule::TwoAtomsIfDisjunctive,
];

pub(super) fn program(plan: &Plan, rng: &mut Random) -> Program {
    let mut source = RuleSource { plan, rng };
    let mut names = source.names();
    let mut rules = Vec::new();
    for _ in 0..plan.facts {
        rules.push(normal_rule(source.atom(), Vec::new()));
    }
    for atom in 1..=plan.guesses as Literal {
        names.push(format!("no{atom}"));
        let opposite = names.len() as Literal;
        rules.push(normal_rule(atom, vec![-opposite]));
        rules.push(normal_rule(opposite, vec![-atom]));
    }
    for _ in 0..plan.rules {
        let head = Head::Disjunction(vec![source.atom()]);
        rules.push(source.rule(head, 1));
    }
    for _ in 0..plan.constraints {
        rules.push(source.constraint());
    }
    for _ in 0..plan.loops {
        rules.extend(source.positive_loop());
    }
    for _ in 0..plan.head_cycles {
        rules.extend(source.head_cycle());
    }
    for _ in 0..plan.choices {
        let head = Head::Choice(source.aggregate(Role::Choice));
        rules.push(source.rule(head, 0));
    }
    for _ in 0..plan.disjunctions {
        rules.push(source.disjunctive_rule());
    }
    for _ in 0..plan.aggregates {
        rules.push(source.aggregate_rule());
    }
    rules.shuffle(rng);
    Program { format: Syntax::Gringo, rules, names, ..Program::default() }
}

fn normal_rule(head: Literal, body: Vec<Literal>) -> Rule {
    Rule::new(Head::Disjunction(vec![head]), body)
}

struct RuleSource<'a> {
    plan: &'a Plan,
    rng: &'a mut Random,
}

impl RuleSource<'_> {
    /// `a1`, `a2` and so on, with now and then `-a1` in place of `a2`.
    fn names(&mut self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for atom in 1..=self.plan.atoms {
            let can_negate_last = names.last().is_some_and(|last| !last.starts_with('-'));
            if can_negate_last && self.rng.random_bool(self.plan.classical) {
                names.push(format!("-a{}", atom - 1));
            } else {
                names.push(format!("a{atom}"));
            }
        }
        names
    }

    fn atom(&mut self) -> Literal {
        self.rng.random_range(1..=self.plan.atoms as Literal)
    }

    /// Different ones, but now and then one twice.
    fn atoms(&mut self, count: usize) -> Vec<Literal> {
        let indices = rand::seq::index::sample(self.rng, self.plan.atoms, count.min(self.plan.atoms));
        let mut atoms: Vec<Literal> = indices.into_iter().map(|at| at as Literal + 1).collect();
        if !atoms.is_empty() && self.rng.random_bool(REPEATED_ATOM_CHANCE) {
            atoms.push(atoms[0]);
        }
        atoms
    }

    fn literal(&mut self) -> Literal {
        if self.rng.random_bool(self.plan.negation) { -self.atom() } else { self.atom() }
    }

    fn with_either_sign(&mut self, atom: Literal) -> Literal {
        if self.rng.random() { atom } else { -atom }
    }

    /// Draws a body for this head.
    fn rule(&mut self, head: Head, shortest_body: usize) -> Rule {
        let longest_body = self.plan.longest_body;
        let mut body = Vec::new();
        for _ in 0..self.rng.random_range(shortest_body.min(longest_body)..=longest_body) {
            body.push(self.literal());
        }
        if let Some(&atom) = head.literals().choose(self.rng)
            && self.rng.random_bool(self.plan.head_in_body)
        {
            body.push(self.with_either_sign(atom));
        }
        Rule::new(head, body)
    }

    fn constraint(&mut self) -> Rule {
        if !self.plan.needs_search {
            return self.rule(Head::EMPTY, 1);
        }
        let mut body = Vec::new();
        for _ in 0..SEARCH_CONSTRAINT_LENGTH {
            let guessed = self.rng.random_range(1..=self.plan.guesses.max(1) as Literal);
            body.push(self.with_either_sign(guessed));
        }
        Rule::new(Head::EMPTY, body)
    }

    fn positive_loop(&mut self) -> Vec<Rule> {
        let length = self.rng.random_range(1..=LONGEST_LOOP);
        let atoms = self.atoms(length);
        self.loop_through(&atoms)
    }

    /// A positive loop whose atoms also share the head of a disjunctive rule.
    fn head_cycle(&mut self) -> Vec<Rule> {
        let length = self.rng.random_range(1..=LONGEST_LOOP) + 1;
        let atoms = self.atoms(length);
        let mut rules = self.loop_through(&atoms);
        rules.push(self.rule(Head::Disjunction(atoms), 0));
        rules
    }

    /// Rules that derive each atom from the next, and the last from the first.
    fn loop_through(&mut self, atoms: &[Literal]) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (at, &head) in atoms.iter().enumerate() {
            let mut body = vec![atoms[(at + 1) % atoms.len()]];
            if self.rng.random_bool(LOOP_CONDITION_CHANCE) {
                body.push(self.literal());
            }
            rules.push(normal_rule(head, body));
        }
        rules
    }

    fn disjunctive_rule(&mut self) -> Rule {
        let width = self.rng.random_range(2..=self.plan.widest_disjunction);
        let head = Head::Disjunction(self.atoms(width));
        self.rule(head, 0)
    }

    fn aggregate_rule(&mut self) -> Rule {
        let kind = pick(&AGGREGATE_RULES, self.rng);
        let head = match kind {
            AggregateRule::BoundedChoiceAlone | AggregateRule::BoundedChoice => {
                Head::Choice(self.aggregate(Role::BoundedChoice))
            }
            AggregateRule::Choice => Head::Choice(self.aggregate(Role::Choice)),
            AggregateRule::Constraint => Head::EMPTY,
            AggregateRule::TwoAtomsIfDisjunctive if self.plan.class == Class::Disjunctive => {
                Head::Disjunction(self.atoms(2))
            }
            AggregateRule::OneAtom | AggregateRule::TwoAtomsIfDisjunctive => Head::Disjunction(self.atoms(1)),
        };
        let mut rule = self.rule(head, 0);
        rule.body.truncate(self.rng.random_range(0..OTHER_LITERALS_LIMIT));
        if kind != AggregateRule::BoundedChoiceAlone {
            let aggregate = self.aggregate(Role::Body);
            let is_negated = self.rng.random_bool(NEGATED_AGGREGATE_CHANCE);
            rule.body.push(Element::Aggregate { aggregate, is_negated });
        }
        rule
    }

    /// Half of those with bounds have weights, which may be 0. The others count their literals.
    fn aggregate(&mut self, role: Role) -> Aggregate {
        let size = self.rng.random_range(1..=LARGEST_AGGREGATE);
        let heaviest = if role != Role::Choice && self.rng.random() { self.plan.heaviest_weight } else { 1 };
        let weights = if heaviest == 1 { 1..=1 } else { 0..=heaviest };
        let mut elements = Vec::new();
        for atom in self.atoms(size) {
            let literal = if role == Role::Body && self.rng.random_bool(self.plan.negation) { -atom } else { atom };
            elements.push(Weighted { literal, weight: self.rng.random_range(weights.clone()) });
        }
        let total: i64 = elements.iter().map(|element| element.weight).sum();
        let lower = self.rng.random_range(0..=total);
        let upper = self.rng.random_range(lower..=total);
        if role == Role::Choice {
            return Aggregate { lower: None, upper: None, elements };
        }
        match pick(&BOUNDS, self.rng) {
            Bounds::Lower => Aggregate { lower: Some(lower), upper: None, elements },
            Bounds::Upper => Aggregate { lower: None, upper: Some(upper), elements },
            Bounds::Both => Aggregate { lower: Some(lower), upper: Some(upper), elements },
        }
    }
}
