//! The families of `pb`. They have no `~`, which the competition's linear categories do not allow.

use rand::prelude::*;

use super::{Builder, weights};
use crate::Random;
use crate::domain::boolean::formula::{Item, Syntax, Term, Weight};
use crate::domain::sat::Literal;
use crate::domain::sat::generate::literals;
use crate::domain::{Family, Knob, Knobs, Maker, pick};
use crate::model::Draft;

const KNOBS: &[Knob] = &[Knob::new("vars", 2.0, 1e6)];
/// The share of problems that only ask for a solution.
const DECISION_SHARE: f64 = 0.15;

const fn family(name: &'static str, about: &'static str, make: fn(&mut Knobs) -> Draft) -> Family {
    Family { name, about, knobs: KNOBS, maker: Maker::Random(make) }
}

pub(super) static FAMILIES: [Family; 7] = [
    family("random", "constraints with coefficients of both signs, around a hidden solution", |knobs| {
        build(knobs, weights::usual, random)
    }),
    family("knapsack", "long constraints with coefficients of one sign", |knobs| {
        build(knobs, weights::usual, knapsack)
    }),
    family("cardinality", "clauses, and at least, at most and exactly so many", |knobs| {
        build(knobs, weights::usual, cardinality)
    }),
    family("equalities", "equations, and coefficients with a common divisor", |knobs| {
        build(knobs, weights::usual, equalities)
    }),
    family("unsatisfiable", "constraints that no assignment meets", |knobs| {
        build(knobs, weights::usual, unsatisfiable)
    }),
    family("huge", "coefficients near 2^31, 2^32, 2^53 and 2^63", |knobs| build(knobs, weights::huge, huge)),
    family("corner", "tiny problems: coefficient 0, repeated, always true and never true constraints", corner),
];

type Weights = fn(usize, &mut Random) -> Vec<Weight>;

fn build(knobs: &mut Knobs, weights: Weights, fill: fn(&mut Builder)) -> Draft {
    let variables = if knobs.rng.random() { knobs.size("vars", 3..=10) } else { knobs.size("vars", 8..=22) };
    let mut builder = Builder::new(Syntax::Opb, variables, &mut knobs.rng);
    fill(&mut builder);
    if !builder.rng.random_bool(DECISION_SHARE) {
        let length = builder.rng.random_range(variables.div_ceil(2)..=variables);
        let negative_share = pick(&[0.0, 0.5, 1.0], builder.rng);
        let sizes = weights(length, builder.rng);
        builder.formula.objective = builder.terms(sizes, negative_share);
    }
    builder.finish()
}

impl Builder<'_> {
    /// Different variables, with coefficients of these sizes.
    fn terms(&mut self, sizes: Vec<Weight>, negative_share: f64) -> Vec<Term> {
        let mut variables = literals(1, self.formula.variables as Literal, sizes.len(), self.rng);
        variables.sort_by_key(|literal| literal.abs());
        let mut terms = Vec::new();
        for (literal, size) in variables.into_iter().zip(sizes) {
            let coefficient = if self.rng.random_bool(negative_share) { -size } else { size };
            terms.push(Term { coefficient, literal: literal.abs() });
        }
        terms
    }

    /// From 2 to `longest` of them, each from 1 to `most`.
    fn sizes(&mut self, longest: usize, most: Weight) -> Vec<Weight> {
        (0..self.rng.random_range(2..=longest)).map(|_| self.rng.random_range(1..=most)).collect()
    }

    /// Adds a constraint that the planted solution meets, often with no slack.
    fn add_constraint(&mut self, terms: Vec<Term>, is_equation: bool) {
        let some_size = terms.choose(self.rng).map_or(0, |term| term.coefficient.abs());
        let slack = if is_equation || self.rng.random() { 0 } else { self.rng.random_range(0..=some_size) };
        let side = self.planted.sum(&terms) - slack;
        self.formula.items.push(Item::Linear { terms, is_equation, side });
    }

    fn constraints(&mut self, ratios: std::ops::Range<f64>) -> usize {
        (f64::from(self.formula.variables) * self.rng.random_range(ratios)).ceil() as usize
    }
}

fn random(builder: &mut Builder) {
    let most = pick(&[2, 5, 12, 100], builder.rng);
    for _ in 0..builder.constraints(0.3..1.5) {
        let sizes = builder.sizes(7, most);
        let terms = builder.terms(sizes, 0.5);
        let is_equation = builder.rng.random_bool(0.08);
        builder.add_constraint(terms, is_equation);
    }
}

fn knapsack(builder: &mut Builder) {
    let most = pick(&[6, 30, 200], builder.rng);
    for _ in 0..builder.constraints(0.1..0.4) {
        let sizes = builder.sizes(16, most);
        let negative_share = pick(&[0.0, 1.0], builder.rng);
        let terms = builder.terms(sizes, negative_share);
        builder.add_constraint(terms, false);
    }
}

fn cardinality(builder: &mut Builder) {
    for _ in 0..builder.constraints(0.4..1.5) {
        let sizes = builder.sizes(8, 1);
        let negative_share = pick(&[0.0, 0.5, 1.0], builder.rng);
        let terms = builder.terms(sizes, negative_share);
        let is_equation = builder.rng.random_bool(0.15);
        builder.add_constraint(terms, is_equation);
    }
}

fn equalities(builder: &mut Builder) {
    for _ in 0..builder.constraints(0.1..0.4) {
        let factor = pick(&[1, 1, 2, 3], builder.rng);
        let sizes = builder.sizes(8, 6).into_iter().map(|size| size * factor).collect();
        let terms = builder.terms(sizes, 0.3);
        let is_equation = builder.rng.random_bool(0.7);
        builder.add_constraint(terms, is_equation);
    }
}

/// Even coefficients that should add up to an odd number, or a sum that should be both above and below a side.
fn unsatisfiable(builder: &mut Builder) {
    random(builder);
    let sizes = builder.sizes(8, 6).into_iter().map(|size| 2 * size).collect();
    let terms = builder.terms(sizes, 0.3);
    let side = builder.planted.sum(&terms) + 1;
    let is_equation: bool = builder.rng.random();
    if !is_equation {
        let negated = terms.iter().map(|term| Term { coefficient: -term.coefficient, ..*term }).collect();
        builder.formula.items.push(Item::Linear { terms: negated, is_equation, side: -side });
    }
    builder.formula.items.push(Item::Linear { terms, is_equation, side });
    builder.formula.items.shuffle(builder.rng);
}

fn huge(builder: &mut Builder) {
    for _ in 0..builder.constraints(0.2..0.7) {
        let sizes = weights::huge(builder.rng.random_range(2..=5), builder.rng);
        let terms = builder.terms(sizes, 0.5);
        builder.add_constraint(terms, false);
    }
}

fn corner(knobs: &mut Knobs) -> Draft {
    let variables = knobs.whole("vars", 2..=4);
    let mut builder = Builder::new(Syntax::Opb, variables, &mut knobs.rng);
    let tiny_terms = |builder: &mut Builder| {
        let sizes = (0..builder.rng.random_range(1..=3)).map(|_| builder.rng.random_range(0..=3)).collect();
        builder.terms(sizes, 0.4)
    };
    for _ in 0..builder.rng.random_range(1..=4) {
        let terms = tiny_terms(&mut builder);
        let side = builder.planted.sum(&terms) + pick(&[0, 0, 0, -1, -10, 1, 10], builder.rng);
        let item = Item::Linear { terms, is_equation: builder.rng.random_bool(0.2), side };
        let copies = pick(&[1, 1, 2], builder.rng);
        builder.formula.items.extend(vec![item; copies]);
    }
    if !builder.rng.random_bool(DECISION_SHARE) {
        builder.formula.objective = tiny_terms(&mut builder);
    }
    builder.finish()
}
