//! What an operator is applied to. Each accessor gives None for an operand of another sort.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Array, Bits, Float, Regex, Rounding};
use crate::domain::smt::value::Value;

pub(in crate::domain::smt) struct Operands<'a> {
    /// The 3 and the 0 of `(_ extract 3 0)`.
    pub indices: &'a [u32],
    pub values: &'a [Value],
}

impl Operands<'_> {
    pub fn index(&self, at: usize) -> Option<u32> {
        self.indices.get(at).copied()
    }

    pub fn value(&self, at: usize) -> Option<&Value> {
        self.values.get(at)
    }

    pub fn truth(&self, at: usize) -> Option<bool> {
        self.value(at)?.truth()
    }

    pub fn number(&self, at: usize) -> Option<&RBig> {
        if let Value::Number(number) = self.value(at)? { Some(number) } else { None }
    }

    pub fn integer(&self, at: usize) -> Option<&IBig> {
        self.number(at).filter(|number| number.is_int()).map(RBig::numerator)
    }

    pub fn bits(&self, at: usize) -> Option<&Bits> {
        if let Value::Bits(bits) = self.value(at)? { Some(bits) } else { None }
    }

    pub fn float(&self, at: usize) -> Option<&Float> {
        if let Value::Float(float) = self.value(at)? { Some(float) } else { None }
    }

    pub fn rounding(&self, at: usize) -> Option<Rounding> {
        if let Value::Rounding(rounding) = self.value(at)? { Some(*rounding) } else { None }
    }

    pub fn text(&self, at: usize) -> Option<&[u32]> {
        if let Value::Text(text) = self.value(at)? { Some(text) } else { None }
    }

    pub fn regex(&self, at: usize) -> Option<&std::rc::Rc<Regex>> {
        if let Value::Regex(regex) = self.value(at)? { Some(regex) } else { None }
    }

    pub fn array(&self, at: usize) -> Option<&Array> {
        if let Value::Array(array) = self.value(at)? { Some(array) } else { None }
    }
}
