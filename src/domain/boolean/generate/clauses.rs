//! The families of `maxsat`.

use rand::prelude::*;

use super::{Builder, weights};
use crate::Random;
use crate::domain::boolean::formula::{Item, Syntax, Weight};
use crate::domain::sat::generate::literals;
use crate::domain::sat::{self, Literal};
use crate::domain::{Family, Knob, Knobs, Maker, pick};
use crate::model::Draft;

const KNOBS: &[Knob] = &[Knob::new("vars", 2.0, 1e6)];
/// The formulas of `sat` are scaled down by this factor, since an optimum is harder to find than a model.
const SAT_FAMILY_SCALE: f64 = 0.03;
/// With more soft clauses on such a formula, solvers take too long.
const MAX_SOFT_ON_STRUCTURE: usize = 25;

const fn family(name: &'static str, about: &'static str, make: fn(&mut Knobs) -> Draft) -> Family {
    Family { name, about, knobs: KNOBS, maker: Maker::Random(make) }
}

pub(super) static FAMILIES: [Family; 7] = [
    family("random", "random hard clauses around a hidden solution, and soft ones of any length", |knobs| {
        build(knobs, weights::usual, random)
    }),
    family("covering", "a cheapest set that meets every hard clause, which has many cores", |knobs| {
        build(knobs, weights::usual, covering)
    }),
    family("groups", "soft literals in groups of which at most one can be true", |knobs| {
        build(knobs, weights::usual, groups)
    }),
    Family {
        name: "structured",
        about: "a small formula of `sat` as the hard part, with soft literals",
        knobs: &[],
        maker: Maker::Random(structured),
    },
    family("unsatisfiable", "hard clauses that no assignment satisfies", |knobs| {
        build(knobs, weights::usual, unsatisfiable)
    }),
    family("huge", "weights near 2^31, 2^32, 2^53 and 2^63", |knobs| {
        let fill = pick::<fn(&mut Builder)>(&[random, covering, groups], &mut knobs.rng);
        build(knobs, weights::huge, fill)
    }),
    family("corner", "tiny formulas: empty, repeated and tautological clauses, weight 0, no soft clause", corner),
];

type Weights = fn(usize, &mut Random) -> Vec<Weight>;

fn build(knobs: &mut Knobs, weights: Weights, fill: fn(&mut Builder)) -> Draft {
    let variables = if knobs.rng.random() { knobs.size("vars", 3..=10) } else { knobs.size("vars", 8..=24) };
    let mut builder = Builder::new(Syntax::OldWcnf, variables, &mut knobs.rng);
    fill(&mut builder);
    builder.weigh(weights);
    if builder.rng.random() {
        builder.formula.items.shuffle(builder.rng);
    }
    builder.finish()
}

impl Builder<'_> {
    fn random_clause(&mut self, lengths: &[usize]) -> Vec<Literal> {
        let length = pick(lengths, self.rng);
        literals(1, self.formula.variables as Literal, length, self.rng)
    }

    /// Where the planted solution does not satisfy the clause, its first literal is negated.
    fn add_hard(&mut self, mut clause: Vec<Literal>) {
        if !self.planted.satisfies(&clause) {
            clause[0] = -clause[0];
        }
        self.formula.items.push(Item::Hard(clause));
    }

    /// It gets its weight later.
    fn add_soft(&mut self, clause: Vec<Literal>) {
        self.formula.items.push(Item::Soft(1, clause));
    }

    fn weigh(&mut self, weights: Weights) {
        let mut drawn = weights(self.formula.soft_clauses().count(), self.rng).into_iter();
        for item in &mut self.formula.items {
            if let Item::Soft(weight, _) = item {
                *weight = drawn.next().expect("there is one for each soft clause");
            }
        }
    }

    /// So many for each variable, on average.
    fn count(&mut self, ratios: std::ops::Range<f64>) -> usize {
        (f64::from(self.formula.variables) * self.rng.random_range(ratios)).ceil() as usize
    }
}

fn random(builder: &mut Builder) {
    for _ in 0..builder.count(0.0..3.0) {
        let clause = builder.random_clause(&[2, 2, 3, 3, 3, 4]);
        builder.add_hard(clause);
    }
    let lengths = pick::<&[usize]>(&[&[1], &[1, 1, 2], &[2], &[1, 2, 3]], builder.rng);
    for _ in 0..builder.count(0.5..3.0) {
        let clause = builder.random_clause(lengths);
        builder.add_soft(clause);
    }
}

fn covering(builder: &mut Builder) {
    builder.planted.0.fill(true);
    let lengths = pick::<&[usize]>(&[&[2], &[2, 3], &[3, 4, 5]], builder.rng);
    for _ in 0..builder.count(0.7..2.5) {
        let clause = builder.random_clause(lengths).into_iter().map(Literal::abs).collect();
        builder.add_hard(clause);
    }
    for variable in 1..=builder.formula.variables {
        builder.add_soft(vec![-(variable as Literal)]);
    }
}

fn groups(builder: &mut Builder) {
    builder.planted.0.fill(false);
    for _ in 0..builder.count(0.15..0.6) {
        let group = builder.random_clause(&[2, 3, 4, 5]);
        for (at, one) in group.iter().enumerate() {
            for other in &group[..at] {
                builder.add_hard(vec![-one.abs(), -other.abs()]);
            }
        }
    }
    for variable in 1..=builder.formula.variables {
        builder.add_soft(vec![variable as Literal]);
    }
}

/// Every clause over a few variables, each split in two by a further variable.
fn unsatisfiable(builder: &mut Builder) {
    random(builder);
    let core = builder.random_clause(&[1, 2, 2, 3]);
    for signs in 0..1 << core.len() {
        let signed = |(at, &literal): (usize, &Literal)| if (signs >> at) & 1 == 1 { literal } else { -literal };
        let clause: Vec<Literal> = core.iter().enumerate().map(signed).collect();
        let further = builder.random_clause(&[1])[0];
        if core.iter().any(|literal| literal.abs() == further.abs()) {
            builder.formula.items.push(Item::Hard(clause));
        } else {
            builder.formula.items.extend([further, -further].map(|last| Item::Hard([&clause[..], &[last]].concat())));
        }
    }
}

fn structured(knobs: &mut Knobs) -> Draft {
    let (_, hard) = sat::generate::mixed(&mut knobs.rng, SAT_FAMILY_SCALE);
    let mut builder = Builder::new(Syntax::OldWcnf, (hard.variables as usize).max(2), &mut knobs.rng);
    builder.formula.items = hard.clauses.into_iter().map(Item::Hard).collect();
    for _ in 0..builder.count(0.3..1.0).min(MAX_SOFT_ON_STRUCTURE) {
        let clause = builder.random_clause(&[1, 1, 1, 2]);
        builder.add_soft(clause);
    }
    builder.weigh(weights::usual);
    builder.finish()
}

fn corner(knobs: &mut Knobs) -> Draft {
    let variables = knobs.whole("vars", 2..=4);
    let mut builder = Builder::new(Syntax::OldWcnf, variables, &mut knobs.rng);
    let hard_share = pick(&[0.0, 0.3, 0.3, 1.0], builder.rng);
    for _ in 0..builder.rng.random_range(1..=6) {
        let mut clause = builder.random_clause(&[1, 1, 2, 3]);
        match builder.rng.random_range(0..12) {
            0 => clause.clear(),
            1 => clause.push(clause[0]),
            2 => clause.push(-clause[0]),
            _ => {}
        }
        let weight = pick(&[0, 1, 1, 2, 3, 7], builder.rng);
        let item = if builder.rng.random_bool(hard_share) { Item::Hard(clause) } else { Item::Soft(weight, clause) };
        let copies = pick(&[1, 1, 1, 2, 3], builder.rng);
        builder.formula.items.extend(vec![item; copies]);
    }
    builder.finish()
}
