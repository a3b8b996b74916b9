//! Fits the weights and coefficients of a formula to what a solver can hold.

use super::formula::{Formula, Item, Term, Weight};

/// Every solver takes sums up to this. It is the limit of the competition's category of small integers.
pub(super) const SMALL_INTEGERS: Weight = (1 << 20) - 1;

impl Formula {
    /// Those of the soft clauses, and all coefficients.
    pub fn weights(&self) -> impl Iterator<Item = Weight> {
        let of_constraints = self.items.iter().flat_map(|item| match item {
            Item::Linear { terms, .. } => &terms[..],
            _ => &[],
        });
        let coefficients = of_constraints.chain(&self.objective).map(|term| term.coefficient);
        coefficients.chain(self.soft_clauses().map(|(weight, _)| weight))
    }

    /// Of the sizes of the soft weights, of the numbers in the objective, or of those in one constraint.
    pub fn largest_sum(&self) -> Weight {
        let sum = |terms: &[Term]| terms.iter().map(|term| term.coefficient.abs()).sum::<Weight>();
        let of_item = |item: &Item| match item {
            Item::Linear { terms, side, .. } => sum(terms) + side.abs(),
            _ => 0,
        };
        self.items.iter().map(of_item).chain([sum(&self.objective), self.sum_of_soft_weights()]).max().unwrap_or(0)
    }

    /// Divides the numbers of each sum that is larger than `most`.
    pub fn limit_weights(&mut self, most: Weight) {
        let mut soft = Vec::new();
        for item in &mut self.items {
            match item {
                Item::Hard(_) => {}
                Item::Soft(weight, _) => soft.push(weight),
                Item::Linear { terms, side, .. } => shrink(coefficients(terms).chain([side]).collect(), most),
            }
        }
        shrink(soft, most);
        shrink(coefficients(&mut self.objective).collect(), most);
    }

    pub fn replace_zero_weights(&mut self) {
        let mut all: Vec<&mut Weight> = coefficients(&mut self.objective).collect();
        for item in &mut self.items {
            match item {
                Item::Hard(_) => {}
                Item::Soft(weight, _) => all.push(weight),
                Item::Linear { terms, .. } => all.extend(coefficients(terms)),
            }
        }
        for weight in all.into_iter().filter(|weight| **weight == 0) {
            *weight = 1;
        }
    }
}

fn coefficients(terms: &mut [Term]) -> impl Iterator<Item = &mut Weight> {
    terms.iter_mut().map(|term| &mut term.coefficient)
}

/// Divides the numbers so that their sizes add up to no more than `most`. None of them becomes 0.
fn shrink(numbers: Vec<&mut Weight>, most: Weight) {
    let sum: Weight = numbers.iter().map(|number| number.abs()).sum();
    if sum <= most {
        return;
    }
    // Each may gain 1 by being rounded away from 0.
    let room = (most - numbers.len() as Weight).max(1);
    let divisor = sum / room + 1;
    for number in numbers {
        *number = *number / divisor + number.signum();
    }
}
