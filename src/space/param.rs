//! One parameter and its values.

use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};

use indexmap::IndexSet;

use super::token::encode_value;
use super::{Condition, Test, ValueSet};

/// A parameter's position in its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ParamId(pub usize);

/// Ordered within one parameter: listed values by position, numbers by size.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Value {
    /// A position in the parameter's list.
    Choice(usize),
    Integer(i64),
    /// Always finite.
    Real(f64),
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.bits());
    }
}

impl Value {
    /// The number, or the position of a listed value.
    pub fn as_f64(self) -> f64 {
        match self {
            Value::Choice(index) => index as f64,
            Value::Integer(number) => number as f64,
            Value::Real(number) => number,
        }
    }

    /// The lower of two values of one parameter.
    pub fn lower(self, other: Value) -> Value {
        if self < other { self } else { other }
    }

    /// The higher of two values of one parameter.
    pub fn higher(self, other: Value) -> Value {
        if self > other { self } else { other }
    }

    /// The neighbour on the side of `goal`, which must differ from this value.
    pub fn towards(self, goal: Value) -> Value {
        if goal < self { self.previous() } else { self.next() }
    }

    /// The value just above; the caller knows that there is one.
    pub fn next(self) -> Value {
        match self {
            Value::Choice(index) => Value::Choice(index + 1),
            Value::Integer(number) => Value::Integer(number.saturating_add(1)),
            Value::Real(number) => Value::Real(number.next_up()),
        }
    }

    /// The value just below; the caller knows that there is one.
    pub fn previous(self) -> Value {
        match self {
            Value::Choice(index) => Value::Choice(index - 1),
            Value::Integer(number) => Value::Integer(number.saturating_sub(1)),
            Value::Real(number) => Value::Real(number.next_down()),
        }
    }

    /// Equal for two values of one parameter exactly when they are equal.
    pub fn bits(self) -> u64 {
        match self {
            Value::Choice(index) => index as u64,
            Value::Integer(number) => number as u64,
            // Adding 0 turns -0 into 0.
            Value::Real(number) => (number + 0.0).to_bits(),
        }
    }
}

/// The values that a parameter can take. Ranges are closed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Listed { names: IndexSet<String>, ordered: bool },
    Integer { low: i64, high: i64, log: bool },
    Real { low: f64, high: f64, log: bool },
}

impl Values {
    /// Reads a value of this type; a number may lie outside the range.
    pub fn read(&self, text: &str) -> Option<Value> {
        match self {
            Values::Listed { names, .. } => names.get_index_of(text).map(Value::Choice),
            Values::Integer { .. } => integer(text).map(Value::Integer),
            Values::Real { .. } => real(text).map(Value::Real),
        }
    }

    /// Reads a value that is one of these.
    pub fn parse(&self, text: &str) -> Option<Value> {
        self.read(text).filter(|&value| self.contains(value))
    }

    pub fn contains(&self, value: Value) -> bool {
        match (self, value) {
            (Values::Listed { names, .. }, Value::Choice(index)) => index < names.len(),
            (Values::Integer { low, high, .. }, Value::Integer(number)) => (*low..=*high).contains(&number),
            (Values::Real { low, high, .. }, Value::Real(number)) => (*low..=*high).contains(&number),
            _ => false,
        }
    }

    pub fn all(&self) -> ValueSet {
        match *self {
            Values::Listed { ref names, .. } => ValueSet::Choices((0..names.len()).collect()),
            Values::Integer { low, high, .. } => ValueSet::Integers(low, high),
            Values::Real { low, high, .. } => ValueSet::Reals(low, high),
        }
    }

    pub fn is_log(&self) -> bool {
        matches!(self, Values::Integer { log: true, .. } | Values::Real { log: true, .. })
    }

    pub fn is_listed(&self) -> bool {
        matches!(self, Values::Listed { .. })
    }

    pub fn is_ordinal(&self) -> bool {
        matches!(self, Values::Listed { ordered: true, .. })
    }

    pub fn is_real(&self) -> bool {
        matches!(self, Values::Real { .. })
    }

    pub fn show(&self, value: Value) -> String {
        let mut text = String::new();
        self.append(value, &mut text);
        text
    }

    /// Adds the value to `text`, as [`Values::show`] gives it.
    pub fn append(&self, value: Value, text: &mut String) {
        let written = match (self, value) {
            (Values::Listed { names, .. }, Value::Choice(index)) => text.write_str(&names[index]),
            (_, Value::Integer(number)) => write!(text, "{number}"),
            // Some solvers read no exponent, so small numbers are written out as far as that stays readable.
            (_, value) if (1e-15..1.0).contains(&value.as_f64().abs()) => write!(text, "{}", value.as_f64()),
            // The shortest text that reads back equal, with a point or an exponent as tuners print it.
            (_, value) => write!(text, "{:?}", value.as_f64() + 0.0),
        };
        written.expect("writing to memory cannot fail");
    }
}

impl fmt::Display for Values {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Values::Listed { names, .. } => {
                write!(out, "{{{}}}", names.iter().map(|name| encode_value(name)).collect::<Vec<_>>().join(", "))
            }
            Values::Integer { low, high, .. } => write!(out, "[{low}, {high}]"),
            Values::Real { low, high, .. } => write!(out, "[{low:?}, {high:?}]"),
        }
    }
}

/// A finite number.
pub(crate) fn real(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Whether two texts spell one number, as `1` and `1.0` do.
pub(crate) fn same_number(one: &str, other: &str) -> bool {
    real(one).is_some_and(|number| real(other) == Some(number))
}

/// A whole number, also where it is written `3.0` or `2e9`.
pub(crate) fn integer(text: &str) -> Option<i64> {
    let whole = |number: &f64| number.fract() == 0.0 && number.abs() < i64::MAX as f64;
    text.parse().ok().or_else(|| real(text).filter(whole).map(|number| number as i64))
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Param {
    pub name: String,
    pub values: Values,
    pub default: Value,
    /// Without one, the parameter is always active.
    pub condition: Option<Condition>,
}

impl Param {
    pub fn show(&self, value: Value) -> String {
        self.values.show(value)
    }

    /// All the tests of its condition.
    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.condition.iter().flat_map(Condition::tests)
    }

    /// The parameters that its condition tests, with repeats.
    pub fn parents(&self) -> impl Iterator<Item = ParamId> {
        let computed = self.condition.iter().flat_map(Condition::computed).copied();
        self.tests().map(|test| test.parent).chain(computed)
    }
}
