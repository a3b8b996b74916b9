//! Sorts and values.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
use rand::prelude::*;

use super::sexp::{Sexp, apply, atom};
use crate::Random;

/// Wider bit-vectors are outside our theories, which bounds the cost of one operation.
pub(super) const MAX_WIDTH: u32 = 1 << 16;
/// An array with an index up to this wide can be written out as a table.
pub(super) const MAX_TABLE_WIDTH: u32 = 8;
/// A number that fits in fewer bits than this is written as `(_ bv5 32)` if its sort has more.
const SHORT_LITERAL_BITS: u32 = 16;
/// The element of a drawn array is drawn as if it had this width.
const DRAWN_ELEMENT_WIDTH: u32 = 8;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sort {
    Bool,
    Bits(u32),
    Array(Box<Sort>, Box<Sort>),
}

/// Two values are equal exactly when they mean the same.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Bool(bool),
    Bits(u32, BigUint),
    /// The sort of its index, the element that it has nearly everywhere, and the exceptions.
    Array(Sort, Rc<Value>, Rc<BTreeMap<Value, Value>>),
}

impl Sort {
    pub fn read(sort: &Sexp) -> Option<Sort> {
        match (sort.word(), sort.head(), sort.arguments()) {
            ("Bool", ..) => Some(Sort::Bool),
            (_, "_", [name, width]) if name.word() == "BitVec" => Sort::read_width(width),
            (_, "Array", [index, element]) => match Sort::read(index)? {
                Sort::Array(..) => None,
                index => Some(Sort::Array(index.into(), Sort::read(element)?.into())),
            },
            _ => None,
        }
    }

    /// The bit-vector sort of this width.
    pub fn read_width(width: &Sexp) -> Option<Sort> {
        width.word().parse().ok().filter(|width| (1..=MAX_WIDTH).contains(width)).map(Sort::Bits)
    }

    pub fn written(&self) -> Sexp {
        match self {
            Sort::Bool => atom("Bool"),
            Sort::Bits(width) => apply("_", [atom("BitVec"), atom(width)]),
            Sort::Array(index, element) => apply("Array", [index.written(), element.written()]),
        }
    }

    /// None for an array.
    pub fn width(&self) -> Option<u32> {
        match self {
            Sort::Bool => Some(1),
            Sort::Bits(width) => Some(*width),
            Sort::Array(..) => None,
        }
    }

    /// The value with the low bits of this number; an array has it everywhere.
    pub fn value(&self, number: BigUint) -> Value {
        match self {
            Sort::Bool => Value::Bool(number.bit(0)),
            Sort::Bits(width) => Value::Bits(*width, number % (BigUint::from(1u8) << width)),
            Sort::Array(index, element) => Value::array(Sort::clone(index), element.value(number), BTreeMap::new()),
        }
    }

    pub fn zero(&self) -> Value {
        self.value(BigUint::ZERO)
    }

    /// Every value, where there are few.
    pub fn all(&self) -> Option<impl Iterator<Item = Value>> {
        let width = self.width().filter(|&width| width <= MAX_TABLE_WIDTH)?;
        Some((0..1u32 << width).map(|number| self.value(number.into())))
    }

    /// Mostly one at an edge: 0, 1, all ones, the least and greatest signed number, or about the width.
    pub fn draw(&self, rng: &mut Random) -> Value {
        let width = self.width().unwrap_or(DRAWN_ELEMENT_WIDTH);
        let power = |exponent: u32| BigUint::from(1u8) << exponent;
        self.value(match rng.random_range(0..10) {
            0 | 1 => BigUint::ZERO,
            2 => power(0),
            3 => power(width) - 1u8,
            4 => power(width - 1) - rng.random_range(0..2u8),
            5 => (width + rng.random_range(0..3) - 1).into(),
            6 => power(rng.random_range(0..width)),
            _ => BigUint::new((0..width.div_ceil(32)).map(|_| rng.random()).collect()),
        })
    }
}

impl Value {
    /// An array in normal form. Over a narrow index the exceptions may cover everything, so there the usual element is
    /// always that at index 0.
    pub fn array(index: Sort, mut usual: Value, mut exceptions: BTreeMap<Value, Value>) -> Value {
        if let Some(keys) = index.all()
            && let Some(at_zero) = exceptions.get(&index.zero()).cloned()
            && at_zero != usual
        {
            for key in keys {
                exceptions.entry(key).or_insert_with(|| usual.clone());
            }
            usual = at_zero;
        }
        exceptions.retain(|_, element| *element != usual);
        Value::Array(index, usual.into(), exceptions.into())
    }

    /// None unless it is Boolean.
    pub fn truth(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Value::Bool(_) => Sort::Bool,
            Value::Bits(width, _) => Sort::Bits(*width),
            Value::Array(index, usual, _) => Sort::Array(index.clone().into(), usual.sort().into()),
        }
    }

    pub fn written(&self) -> Sexp {
        match self {
            Value::Bool(truth) => atom(truth),
            &Value::Bits(width, ref number)
                if width > SHORT_LITERAL_BITS && number.bits() < SHORT_LITERAL_BITS.into() =>
            {
                apply("_", [atom(format!("bv{number}")), atom(width)])
            }
            &Value::Bits(width, ref number) if width % 4 == 0 => {
                atom(format!("#x{number:0digits$x}", digits = width as usize / 4))
            }
            &Value::Bits(width, ref number) => atom(format!("#b{number:0digits$b}", digits = width as usize)),
            Value::Array(_, usual, exceptions) => {
                let base = Sexp::List(vec![apply("as", [atom("const"), self.sort().written()]), usual.written()]);
                exceptions
                    .iter()
                    .fold(base, |array, (index, element)| apply("store", [array, index.written(), element.written()]))
            }
        }
    }
}
