//! TestMC's bounded-exhaustive suite: each set of up to `clauses` clauses without tautologies over
//! `vars` variables, once for each projection 1..k up to its highest variable.

use crate::domain::sat::{Formula, Literal};
use crate::domain::{Knobs, Walk};
use crate::model::Draft;

pub(crate) struct Exhaustive {
    /// Ordered by their highest variable, which is their last literal.
    clauses: Vec<Vec<Literal>>,
    most: usize,
    /// Rising indices into `clauses`; empty before the start.
    chosen: Vec<usize>,
    projected: u32,
}

pub(super) fn walk(knobs: &mut Knobs) -> Walk {
    let suite =
        Exhaustive::new(knobs.given("vars").unwrap_or(3.0) as u32, knobs.given("clauses").unwrap_or(3.0) as usize);
    Walk { total: suite.total(), drafts: Box::new(suite) }
}

impl Exhaustive {
    pub fn new(variables: u32, most: usize) -> Exhaustive {
        // In base 3, digit v says whether variable v + 1 is absent, positive or negative.
        let clause = |code: u32| {
            (0..variables)
                .map(|at| [0, 1, -1][(code / 3u32.pow(at) % 3) as usize] * (at as Literal + 1))
                .filter(|&literal| literal != 0)
                .collect()
        };
        Exhaustive { clauses: (1..3u32.pow(variables)).map(clause).collect(), most, chosen: Vec::new(), projected: 0 }
    }

    fn highest(&self, clause: usize) -> u32 {
        self.clauses[clause].last().map_or(0, |literal| literal.unsigned_abs())
    }

    /// Each clause is the last of as many sets as there are smaller sets of the clauses before it.
    pub fn total(&self) -> u128 {
        let mut sets_of_size = vec![0u128; self.most];
        sets_of_size[0] = 1;
        (0..self.clauses.len()).fold(0u128, |total, last| {
            let sets = sets_of_size.iter().fold(0u128, |sum, &sets| sum.saturating_add(sets));
            (1..self.most)
                .rev()
                .for_each(|size| sets_of_size[size] = sets_of_size[size].saturating_add(sets_of_size[size - 1]));
            total.saturating_add(sets.saturating_mul(self.highest(last).into()))
        })
    }

    /// Moves to the next formula without writing it. Sets of one size come in colexicographic order,
    /// which puts those with few variables first.
    pub fn advance(&mut self) -> Option<()> {
        if self.chosen.last().is_some_and(|&last| self.projected < self.highest(last)) {
            self.projected += 1;
            return Some(());
        }
        let ceiling = |at: usize| self.chosen.get(at + 1).copied().unwrap_or(self.clauses.len());
        let lowest = match (0..self.chosen.len()).find(|&at| self.chosen[at] + 1 < ceiling(at)) {
            Some(at) => {
                self.chosen[at] += 1;
                at
            }
            None if self.chosen.len() < self.most.min(self.clauses.len()) => {
                self.chosen.push(0);
                self.chosen.len()
            }
            None => return None,
        };
        (0..lowest).for_each(|at| self.chosen[at] = at);
        self.projected = 1;
        Some(())
    }
}

impl Iterator for Exhaustive {
    type Item = Draft;

    fn next(&mut self) -> Option<Draft> {
        self.advance()?;
        let shown: String = (1..=self.projected).map(|variable| format!("{variable} ")).collect();
        Some(
            format!(
                "c ind {shown}0\n{}",
                Formula::new(self.chosen.iter().map(|&index| self.clauses[index].clone()).collect()).dimacs()
            )
            .into(),
        )
    }

    fn nth(&mut self, skipped: usize) -> Option<Draft> {
        (0..skipped).try_for_each(|_| self.advance())?;
        self.next()
    }
}
