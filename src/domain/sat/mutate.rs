//! Small changes to the clauses of a user's formula, for `sat`, `count` and `qbf`. They use no variable that the formula
//! does not, so whatever else a file says of its variables still holds. They make no empty clause.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

use rand::prelude::*;

use super::formula::Constraint;
use super::{Formula, Literal, randomly_signed};
use crate::Random;
use crate::domain::pick;

const CHANGES_PER_MUTANT: RangeInclusive<usize> = 1..=3;
/// A change touches one constraint, or up to one of these shares of them. Most are small, so that the mutant keeps the
/// structure that made the file worth having.
const SHARES: [f64; 4] = [0.0, 0.01, 0.05, 0.25];

/// `donor` has the constraints that may be spliced in. `None` for a formula without literals.
pub(crate) fn mutant(formula: &Formula, donor: &Formula, rng: &mut Random) -> Option<Formula> {
    let variables = formula.used_variables();
    if variables.is_empty() {
        return None;
    }
    let donor = donor.constraints().filter(|constraint| !constraint.literals.is_empty()).collect();
    let mut mutation = Mutation { constraints: formula.constraints().collect(), variables, donor, rng };
    for _ in 0..mutation.rng.random_range(CHANGES_PER_MUTANT) {
        let change = pick(&[Mutation::drop, Mutation::flip, Mutation::perturb, Mutation::splice], mutation.rng);
        change(&mut mutation);
    }
    Some(formula.with_constraints(mutation.constraints))
}

struct Mutation<'a> {
    /// There is always at least one.
    constraints: Vec<Constraint>,
    /// Those that the formula uses.
    variables: Vec<u32>,
    donor: Vec<Constraint>,
    rng: &'a mut Random,
}

impl Mutation<'_> {
    /// Removes a stretch of constraints, which in an encoding belong together.
    fn drop(&mut self) {
        let stretch = self.stretch(self.constraints.len());
        if stretch.len() < self.constraints.len() {
            self.constraints.drain(stretch);
        }
    }

    /// Negates single literals.
    fn flip(&mut self) {
        for _ in 0..self.how_many() {
            let at = self.rng.random_range(0..self.constraints.len());
            if let Some(literal) = self.constraints[at].literals.choose_mut(self.rng) {
                *literal = -*literal;
            }
        }
    }

    /// Takes a literal out of a constraint, adds one to it, or both.
    fn perturb(&mut self) {
        for _ in 0..self.how_many() {
            let new = self.literal();
            let at = self.rng.random_range(0..self.constraints.len());
            let literals = &mut self.constraints[at].literals;
            let (removes, adds) = pick(&[(true, false), (false, true), (true, true)], self.rng);
            if adds {
                literals.insert(self.rng.random_range(0..=literals.len()), new);
            }
            if removes && literals.len() > 1 {
                literals.remove(self.rng.random_range(0..literals.len()));
            }
        }
    }

    /// Inserts a stretch of the donor's constraints, with each of its variables standing for a literal of the formula.
    fn splice(&mut self) {
        if self.donor.is_empty() {
            return;
        }
        let stretch = self.stretch(self.donor.len());
        let mut spliced = self.donor[stretch].to_vec();
        let mut names = HashMap::new();
        for literal in spliced.iter_mut().flat_map(|constraint| &mut constraint.literals) {
            *literal = literal.signum() * *names.entry(literal.abs()).or_insert_with(|| self.literal());
        }
        let at = self.rng.random_range(0..=self.constraints.len());
        self.constraints.splice(at..at, spliced);
    }

    fn how_many(&mut self) -> usize {
        let most = (self.constraints.len() as f64 * pick(&SHARES, self.rng)).ceil() as usize;
        self.rng.random_range(1..=most.max(1))
    }

    /// Within a list of this length, which is not 0.
    fn stretch(&mut self, length: usize) -> Range<usize> {
        let count = self.how_many().min(length);
        let start = self.rng.random_range(0..=length - count);
        start..start + count
    }

    fn literal(&mut self) -> Literal {
        randomly_signed(pick(&self.variables, self.rng) as Literal, self.rng)
    }
}
