//! Clauses for the gates and constraints that several families share.

use rand::prelude::*;

use crate::Random;
use crate::domain::sat::{Formula, Literal};

pub(crate) fn signed(variable: Literal, rng: &mut Random) -> Literal {
    if rng.random() { variable } else { -variable }
}

/// Up to `count` literals of different variables among `first..=last`.
pub(crate) fn literals(first: Literal, last: Literal, count: usize, rng: &mut Random) -> Vec<Literal> {
    let span = (last - first + 1) as usize;
    let chosen = rand::seq::index::sample(rng, span, count.min(span));
    chosen.into_iter().map(|offset| signed(first + offset as Literal, rng)).collect()
}

impl Formula {
    pub(crate) fn with_variables(variables: usize) -> Formula {
        Formula { variables: variables as u32, ..Formula::default() }
    }

    pub(crate) fn last(&self) -> Literal {
        self.variables as Literal
    }

    pub(crate) fn fresh(&mut self) -> Literal {
        self.variables += 1;
        self.last()
    }

    pub(crate) fn define_and(&mut self, output: Literal, inputs: &[Literal]) {
        self.clauses.extend(inputs.iter().map(|&input| vec![-output, input]));
        self.clauses.push(inputs.iter().map(|&input| -input).chain([output]).collect());
    }

    pub(crate) fn and(&mut self, inputs: &[Literal]) -> Literal {
        let output = self.fresh();
        self.define_and(output, inputs);
        output
    }

    /// An odd number of the literals is true. Takes 2^(n-1) clauses.
    pub(crate) fn odd(&mut self, literals: &[Literal]) {
        for negated in (0u32..1 << literals.len()).filter(|negated| negated.count_ones().is_multiple_of(2)) {
            self.clauses.push(
                literals
                    .iter()
                    .enumerate()
                    .map(|(at, &literal)| if negated >> at & 1 == 1 { -literal } else { literal })
                    .collect(),
            );
        }
    }

    pub(crate) fn xor(&mut self, inputs: &[Literal]) -> Literal {
        let output = self.fresh();
        self.odd(&[inputs, &[-output]].concat());
        output
    }

    pub(crate) fn choose(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        let output = self.fresh();
        for (guard, value) in [(-condition, then), (condition, otherwise)] {
            self.clauses.extend([vec![guard, -value, output], vec![guard, value, -output]]);
        }
        output
    }

    /// A sequential counter: register j is true once more than j literals have been.
    pub(crate) fn at_most(&mut self, bound: usize, literals: &[Literal]) {
        let mut registers: Vec<Literal> = Vec::new();
        for &literal in literals {
            let next: Vec<Literal> = (0..bound.min(registers.len() + 1)).map(|_| self.fresh()).collect();
            self.clauses.extend(registers.iter().zip(&next).map(|(&old, &new)| vec![-old, new]));
            for reached in 0..=registers.len() {
                let before = reached.checked_sub(1).map(|below| -registers[below]);
                self.clauses.push([-literal].into_iter().chain(before).chain(next.get(reached).copied()).collect());
            }
            registers = next;
        }
    }
}
