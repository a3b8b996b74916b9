//! FuzzASP's three classes of random programs. They are written as text, and the domain converts them.

use rand::prelude::*;

use super::Syntax;
use super::program::{Aggregate, Element, Head, Literal, Program, Rule};
use crate::Random;
use crate::domain::{Family, Knobs, Maker};
use crate::model::Draft;

/// The first ten are those of every class; then two of `weight`, and three of `disjunctive`.
const KNOBS: [(&str, f64, f64); 16] = [
    ("atoms", 1.0, 1e6),
    ("facts", 0.0, 1e6),
    ("rules", 0.0, 1e7),
    ("constraints", 0.0, 1e7),
    ("guesses", 0.0, 1e6),
    ("body", 0.0, 100.0),
    ("negation", 0.0, 1.0),
    ("classical", 0.0, 1.0),
    ("loops", 0.0, 1e6),
    ("head_in_body", 0.0, 1.0),
    ("choices", 0.0, 1e6),
    ("aggregates", 0.0, 1e6),
    ("weight", 1.0, 1e6),
    ("disjunctions", 0.0, 1e6),
    ("width", 2.0, 100.0),
    ("head_cycles", 0.0, 1e6),
];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Normal,
    Weight,
    Disjunctive,
}

pub(super) static FAMILIES: [Family; 3] = [
    Family {
        name: "normal",
        about: "facts, normal rules and constraints, with positive loops",
        knobs: KNOBS.split_at(10).0,
        maker: Maker::Random(|knobs| make(knobs, Class::Normal)),
    },
    Family {
        name: "weight",
        about: "adds choice, cardinality and weight atoms to heads and bodies",
        knobs: KNOBS.split_at(13).0,
        maker: Maker::Random(|knobs| make(knobs, Class::Weight)),
    },
    Family {
        name: "disjunctive",
        about: "adds disjunctions, also wide ones and with head cycles",
        knobs: &KNOBS,
        maker: Maker::Random(|knobs| make(knobs, Class::Disjunctive)),
    },
];

struct Shape<'a> {
    atoms: Literal,
    longest_body: usize,
    negation: f64,
    head_in_body: f64,
    heaviest: i64,
    rng: &'a mut Random,
}

impl Shape<'_> {
    fn atom(&mut self) -> Literal {
        self.rng.random_range(1..=self.atoms)
    }

    /// Different ones, but now and then one twice.
    fn atoms(&mut self, count: usize) -> Vec<Literal> {
        let mut atoms: Vec<Literal> =
            rand::seq::index::sample(self.rng, self.atoms as usize, count.min(self.atoms as usize))
                .into_iter()
                .map(|at| at as Literal + 1)
                .collect();
        atoms.extend(atoms.first().copied().filter(|_| self.rng.random_bool(0.03)));
        atoms
    }

    fn literal(&mut self) -> Literal {
        if self.rng.random_bool(self.negation) { -self.atom() } else { self.atom() }
    }

    fn rule(&mut self, head: Head, shortest: usize) -> Rule {
        let mut body: Vec<Element> = (0..self.rng.random_range(shortest.min(self.longest_body)..=self.longest_body))
            .map(|_| Element::Literal(self.literal()))
            .collect();
        let own = Rule { head: head.clone(), body: Vec::new() }.literals_mut().choose(self.rng).map(|atom| atom.abs());
        body.extend(
            own.filter(|_| self.rng.random_bool(self.head_in_body))
                .map(|atom| Element::Literal(if self.rng.random() { atom } else { -atom })),
        );
        Rule { head, body }
    }

    fn aggregate(&mut self, in_head: bool, is_bounded: bool) -> Aggregate {
        let (size, heaviest) =
            (self.rng.random_range(1..=5), if is_bounded && self.rng.random() { self.heaviest } else { 1 });
        let element = |shape: &mut Self, atom: Literal| {
            (
                if !in_head && shape.rng.random_bool(shape.negation) { -atom } else { atom },
                shape.rng.random_range(i64::from(heaviest == 1)..=heaviest),
            )
        };
        let elements: Vec<(Literal, i64)> = self.atoms(size).into_iter().map(|atom| element(self, atom)).collect();
        let total: i64 = elements.iter().map(|&(_, weight)| weight).sum();
        let lower = self.rng.random_range(0..=total);
        let upper = self.rng.random_range(lower..=total);
        let (has_lower, has_upper) = if is_bounded {
            [(true, false), (true, false), (false, true), (true, true)][self.rng.random_range(0..4)]
        } else {
            (false, false)
        };
        Aggregate { lower: has_lower.then_some(lower), upper: has_upper.then_some(upper), elements }
    }
}

/// Most programs are tiny, since most faults show on those and all their answer sets can be checked.
/// The others guess atoms against nearly as many constraints as can hold, which needs real search.
fn make(knobs: &mut Knobs, class: Class) -> Draft {
    let atoms = if knobs.rng.random_bool(0.65) { knobs.whole("atoms", 1..=9) } else { knobs.size("atoms", 10..=70) };
    let is_search = atoms > 12 && knobs.rng.random_bool(0.6);
    let some = |knobs: &mut Knobs, name: &str, per_atom: f64, applies: bool| {
        if applies {
            knobs.whole(name, 0..=(atoms as f64 * per_atom).ceil() as usize)
        } else {
            knobs.given(name).unwrap_or(0.0) as usize
        }
    };
    let guesses = if is_search {
        knobs.whole("guesses", atoms * 2 / 3..=atoms)
    } else {
        some(knobs, "guesses", 0.3, class == Class::Normal)
    }
    .min(atoms);
    let constraints = if is_search {
        knobs.whole("constraints", guesses * 3..=guesses * 4)
    } else {
        some(knobs, "constraints", 0.12, true)
    };
    let (sparse, mixes) = (
        if is_search { 0.2 } else { 1.0 },
        class == Class::Weight || class == Class::Disjunctive && knobs.rng.random_bool(0.4),
    );
    let [facts, rules, loops] =
        [("facts", 0.1), ("rules", if class == Class::Normal { 2.5 } else { 1.0 }), ("loops", 0.15)]
            .map(|(name, per_atom)| some(knobs, name, per_atom * sparse, true));
    let (choices, aggregates) = (
        some(knobs, "choices", if atoms > 12 { 0.1 } else { 0.4 }, class != Class::Normal),
        some(knobs, "aggregates", 0.7 * sparse, mixes),
    );
    let disjunctions = if class == Class::Disjunctive {
        knobs.whole("disjunctions", 1..=1 + (atoms as f64 * 0.6 * sparse) as usize)
    } else {
        0
    };
    let (head_cycles, width, classical) = (
        some(knobs, "head_cycles", 0.15, class == Class::Disjunctive),
        knobs.whole("width", 2..=8),
        knobs.sometimes("classical", 0.2),
    );
    let (longest_body, negation, head_in_body, heaviest) = (
        knobs.whole("body", 1..=4),
        knobs.real("negation", 0.1..=0.7),
        knobs.sometimes("head_in_body", 0.4),
        knobs.whole("weight", 2..=9) as i64,
    );
    let shape =
        &mut Shape { atoms: atoms as Literal, longest_body, negation, head_in_body, heaviest, rng: &mut knobs.rng };

    let mut names: Vec<String> = Vec::new();
    for atom in 1..=atoms {
        names.push(if names.last().is_some_and(|last| !last.starts_with('-')) && shape.rng.random_bool(classical) {
            format!("-a{}", atom - 1)
        } else {
            format!("a{atom}")
        });
    }
    let normal = |head: Literal, body: Vec<Literal>| Rule {
        head: Head::Disjunction(vec![head]),
        body: body.into_iter().map(Element::Literal).collect(),
    };
    let mut all: Vec<Rule> = (0..facts).map(|_| normal(shape.atom(), Vec::new())).collect();
    for atom in 1..=guesses as Literal {
        names.push(format!("no{atom}"));
        all.extend([normal(atom, vec![-(names.len() as Literal)]), normal(names.len() as Literal, vec![-atom])]);
    }
    for _ in 0..rules {
        let head = Head::Disjunction(vec![shape.atom()]);
        all.push(shape.rule(head, 1));
    }
    for _ in 0..constraints {
        let guessed = |shape: &mut Shape| {
            Element::Literal(
                shape.rng.random_range(1..=guesses.max(1) as Literal) * if shape.rng.random() { 1 } else { -1 },
            )
        };
        all.push(if is_search {
            Rule { head: Head::Disjunction(Vec::new()), body: (0..3).map(|_| guessed(shape)).collect() }
        } else {
            shape.rule(Head::Disjunction(Vec::new()), 1)
        });
    }
    for is_head_cycle in std::iter::repeat_n(false, loops).chain(std::iter::repeat_n(true, head_cycles)) {
        let length = shape.rng.random_range(1..=4) + usize::from(is_head_cycle);
        let cycle = shape.atoms(length);
        all.extend(cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&to, &from)| {
            normal(to, [from].into_iter().chain(shape.rng.random_bool(0.3).then(|| shape.literal())).collect())
        }));
        all.extend(is_head_cycle.then(|| shape.rule(Head::Disjunction(cycle), 0)));
    }
    for _ in 0..choices {
        let head = Head::Choice(shape.aggregate(true, false));
        all.push(shape.rule(head, 0));
    }
    for _ in 0..disjunctions {
        let size = shape.rng.random_range(2..=width);
        let head = Head::Disjunction(shape.atoms(size));
        all.push(shape.rule(head, 0));
    }
    for _ in 0..aggregates {
        let kind = shape.rng.random_range(0..8);
        let head = if kind < 3 {
            Head::Choice(shape.aggregate(true, kind < 2))
        } else {
            Head::Disjunction(shape.atoms([0, 1, 1, 1, 1 + usize::from(class == Class::Disjunctive)][kind - 3]))
        };
        let mut rule = shape.rule(head, 0);
        rule.body.truncate(shape.rng.random_range(0..3));
        rule.body
            .extend((kind > 0).then(|| Element::Aggregate(shape.aggregate(false, true), shape.rng.random_bool(0.15))));
        all.push(rule);
    }
    all.shuffle(shape.rng);
    Program { format: Syntax::Gringo, rules: all, names, ..Program::default() }.drafted()
}
