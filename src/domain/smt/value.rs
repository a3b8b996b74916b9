//! The values of terms. An integer and a real are both a number, since solvers write the one for the other.

use std::rc::Rc;

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::theory::{Array, Bits, Float, Regex, Rounding};

/// The order is only for maps. Whether two values mean the same is told by [`Value::equals`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Bool(bool),
    Number(RBig),
    Bits(Bits),
    Float(Rc<Float>),
    Rounding(Rounding),
    /// Code points.
    Text(Rc<[u32]>),
    Regex(Rc<Regex>),
    Array(Rc<Array>),
    Data(Rc<Data>),
    /// An element of a declared sort, by the name that the model gives it.
    Abstract(Rc<str>),
}

/// A value of a datatype.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Data {
    pub constructor: String,
    pub fields: Vec<Value>,
    weight: usize,
}

impl Value {
    pub fn integer(number: impl Into<IBig>) -> Value {
        Value::Number(RBig::from(number.into()))
    }

    pub fn data(constructor: &str, fields: Vec<Value>) -> Value {
        let weight = 1 + fields.iter().map(Value::weight).sum::<usize>();
        Value::Data(Data { constructor: constructor.into(), fields, weight }.into())
    }

    /// None unless it is Boolean.
    pub fn truth(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    /// What it costs to work on it: about the words of memory that it takes when it is written out.
    pub fn weight(&self) -> usize {
        match self {
            Value::Number(number) => {
                let words = 1 + (number.numerator().bit_len() + number.denominator().bit_len()) / 64;
                // Multiplying long numbers, and cancelling their fractions, takes quadratic time.
                words + words * words / 64
            }
            Value::Bits(bits) => 1 + bits.width as usize / 64,
            Value::Text(text) => 1 + text.len() / 16,
            Value::Regex(regex) => regex.weight(),
            Value::Array(array) => array.weight(),
            Value::Data(data) => data.weight,
            Value::Bool(_) | Value::Float(_) | Value::Rounding(_) | Value::Abstract(_) => 1,
        }
    }

    /// Whether no other value means the same, so that it can be the key of a map.
    pub fn is_canonical(&self) -> bool {
        match self {
            Value::Regex(_) | Value::Array(_) => false,
            Value::Data(data) => data.fields.iter().all(Value::is_canonical),
            _ => true,
        }
    }

    /// None if we cannot tell, or if the two are not of one sort.
    pub fn equals(&self, other: &Value) -> Option<bool> {
        match (self, other) {
            (Value::Array(one), Value::Array(other)) => one.equals(other),
            (Value::Regex(one), Value::Regex(other)) => (one == other).then_some(true),
            (Value::Data(one), Value::Data(other)) if one.constructor == other.constructor => {
                all_hold(one.fields.iter().zip(&other.fields).map(|(one, other)| one.equals(other)))
            }
            (Value::Bits(one), Value::Bits(other)) if one.width != other.width => None,
            (Value::Float(one), Value::Float(other)) if one.format != other.format => None,
            _ if std::mem::discriminant(self) == std::mem::discriminant(other) => Some(self == other),
            _ => None,
        }
    }
}

/// A conjunction in three values: false if one is false, else undecided if one is undecided.
pub(super) fn all_hold(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return Some(false),
            Some(true) => {}
            None => result = None,
        }
    }
    result
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Bool(truth)
    }
}

impl From<RBig> for Value {
    fn from(number: RBig) -> Value {
        Value::Number(number)
    }
}

impl From<&[u32]> for Value {
    fn from(text: &[u32]) -> Value {
        Value::Text(text.into())
    }
}
