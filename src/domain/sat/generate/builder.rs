//! Clauses for the gates and constraints that several families share.

use crate::Random;
use crate::domain::sat::formula::randomly_signed;
use crate::domain::sat::{Formula, Literal};

/// Up to `count` literals of different variables among `first..=last`.
pub(crate) fn literals(first: Literal, last: Literal, count: usize, rng: &mut Random) -> Vec<Literal> {
    let span = (last - first + 1) as usize;
    let mut literals = Vec::new();
    for offset in rand::seq::index::sample(rng, span, count.min(span)) {
        literals.push(randomly_signed(first + offset as Literal, rng));
    }
    literals
}

/// A formula that is being built. A method that is named after a gate returns a new variable for its output.
pub(crate) struct Builder {
    variables: Literal,
    clauses: Vec<Vec<Literal>>,
}

impl Builder {
    pub fn with_variables(variables: usize) -> Builder {
        Builder { variables: variables as Literal, clauses: Vec::new() }
    }

    pub fn finish(self) -> Formula {
        Formula { variables: self.variables as u32, clauses: self.clauses, ..Formula::default() }
    }

    pub fn last_variable(&self) -> Literal {
        self.variables
    }

    fn new_variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    pub fn add(&mut self, clause: Vec<Literal>) {
        self.clauses.push(clause);
    }

    /// `output` is true exactly if all inputs are.
    pub fn require_and(&mut self, output: Literal, inputs: &[Literal]) {
        for &input in inputs {
            self.add(vec![-output, input]);
        }
        self.add(inputs.iter().map(|&input| -input).chain([output]).collect());
    }

    /// An odd number of the literals is true. Each even assignment is forbidden, which takes 2^(n-1) clauses.
    pub fn require_odd(&mut self, literals: &[Literal]) {
        for assignment in 0u32..1 << literals.len() {
            if assignment.count_ones().is_multiple_of(2) {
                let differs =
                    |(at, &literal): (usize, &Literal)| if assignment & (1 << at) == 0 { literal } else { -literal };
                self.add(literals.iter().enumerate().map(differs).collect());
            }
        }
    }

    /// At most `bound` of the literals are true, by a sequential counter: register j is true once more than j
    /// literals have been.
    pub fn require_at_most(&mut self, bound: usize, literals: &[Literal]) {
        let mut registers: Vec<Literal> = Vec::new();
        for &literal in literals {
            let mut next = Vec::new();
            for _ in 0..bound.min(registers.len() + 1) {
                next.push(self.new_variable());
            }
            for (&old, &new) in registers.iter().zip(&next) {
                self.add(vec![-old, new]);
            }
            for count in 0..=registers.len() {
                // The literal raises the count. At the bound there is no register for that, so it is forbidden.
                let mut clause = vec![-literal];
                if count > 0 {
                    clause.push(-registers[count - 1]);
                }
                clause.extend(next.get(count));
                self.add(clause);
            }
            registers = next;
        }
    }

    pub fn and(&mut self, inputs: &[Literal]) -> Literal {
        let output = self.new_variable();
        self.require_and(output, inputs);
        output
    }

    pub fn xor(&mut self, inputs: &[Literal]) -> Literal {
        let output = self.new_variable();
        self.require_odd(&[inputs, &[-output]].concat());
        output
    }

    pub fn if_then_else(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        let output = self.new_variable();
        for (guard, value) in [(-condition, then), (condition, otherwise)] {
            self.add(vec![guard, -value, output]);
            self.add(vec![guard, value, -output]);
        }
        output
    }

    /// Whether both literals of one pair or of the other are true, in three AND gates.
    pub fn or_of_ands(&mut self, one: [Literal; 2], other: [Literal; 2]) -> Literal {
        let one = self.and(&one);
        let other = self.and(&other);
        -self.and(&[-one, -other])
    }
}
