//! Boolean gates as clauses. Constants are folded, and no gate is made twice.

use std::collections::HashMap;

use crate::domain::sat::{Formula, Literal};

/// A literal of the clauses. Its negation is the negative number.
pub(super) type Bit = Literal;

/// The first variable, which a unit clause makes true.
pub(super) const TRUE: Bit = 1;
pub(super) const FALSE: Bit = -TRUE;

#[derive(PartialEq, Eq, Hash)]
enum Gate {
    And(Bit, Bit),
    Xor(Bit, Bit),
}

pub(super) struct Circuit {
    clauses: Vec<Vec<Bit>>,
    last_variable: Bit,
    outputs: HashMap<Gate, Bit>,
}

impl Circuit {
    pub fn new() -> Circuit {
        Circuit { clauses: vec![vec![TRUE]], last_variable: TRUE, outputs: HashMap::new() }
    }

    pub fn into_formula(self) -> Formula {
        Formula { variables: self.last_variable as u32, clauses: self.clauses, ..Formula::default() }
    }

    pub fn fresh(&mut self) -> Bit {
        self.last_variable += 1;
        self.last_variable
    }

    /// Demands that at least one of the bits is true.
    pub fn require(&mut self, any_of: &[Bit]) {
        if !any_of.contains(&TRUE) {
            self.clauses.push(any_of.into());
        }
    }

    pub fn and(&mut self, one: Bit, other: Bit) -> Bit {
        if one == FALSE || other == FALSE || one == -other {
            return FALSE;
        }
        if one == TRUE || one == other {
            return other;
        }
        if other == TRUE {
            return one;
        }
        let gate = Gate::And(one.min(other), one.max(other));
        if let Some(&output) = self.outputs.get(&gate) {
            return output;
        }
        let output = self.fresh();
        self.outputs.insert(gate, output);
        self.require(&[-output, one]);
        self.require(&[-output, other]);
        self.require(&[output, -one, -other]);
        output
    }

    pub fn or(&mut self, one: Bit, other: Bit) -> Bit {
        -self.and(-one, -other)
    }

    pub fn xor(&mut self, one: Bit, other: Bit) -> Bit {
        // Negating an input negates the output, so one gate serves all four signs.
        let sign = one.signum() * other.signum();
        let low = one.abs().min(other.abs());
        let high = one.abs().max(other.abs());
        if low == high {
            return sign * FALSE;
        }
        if low == TRUE {
            return sign * -high;
        }
        if let Some(&output) = self.outputs.get(&Gate::Xor(low, high)) {
            return sign * output;
        }
        let output = self.fresh();
        self.outputs.insert(Gate::Xor(low, high), output);
        self.require(&[-output, low, high]);
        self.require(&[-output, -low, -high]);
        self.require(&[output, -low, high]);
        self.require(&[output, low, -high]);
        sign * output
    }

    pub fn choose(&mut self, condition: Bit, if_true: Bit, if_false: Bit) -> Bit {
        if if_true == if_false {
            return if_true;
        }
        let first = self.and(condition, if_true);
        let second = self.and(-condition, if_false);
        self.or(first, second)
    }

    pub fn all(&mut self, bits: &[Bit]) -> Bit {
        let mut output = TRUE;
        for &bit in bits {
            output = self.and(output, bit);
        }
        output
    }
}
