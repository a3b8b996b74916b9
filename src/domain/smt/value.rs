//! Sorts and values.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
use rand::prelude::*;

use super::sexp::{Sexp, apply, atom};
use crate::Random;

pub(super) const MAX_WIDTH: u32 = 1 << 16;
/// An array with an index up to this wide can be written out as a table.
pub(super) const MAX_TABLE_WIDTH: u32 = 8;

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
            (_, "_", [name, width]) if name.word() == "BitVec" => {
                width.word().parse().ok().filter(|width| (1..=MAX_WIDTH).contains(width)).map(Sort::Bits)
            }
            (_, "Array", [index, element]) => Some(Sort::Array(
                Sort::read(index).filter(|index| index.width().is_some())?.into(),
                Sort::read(element)?.into(),
            )),
            _ => None,
        }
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
        Some(
            (0..1u32 << self.width().filter(|&width| width <= MAX_TABLE_WIDTH)?)
                .map(|number| self.value(number.into())),
        )
    }

    /// Mostly one at an edge: 0, 1, all ones, the least and greatest signed number, or about the width.
    pub fn draw(&self, rng: &mut Random) -> Value {
        let width = self.width().unwrap_or(8);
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
    /// Over a small index the exceptions may cover everything, so there the usual element is that at index 0.
    pub fn array(index: Sort, usual: Value, mut exceptions: BTreeMap<Value, Value>) -> Value {
        let first =
            index.all().and_then(|mut all| exceptions.get(&all.next()?).cloned()).filter(|first| *first != usual);
        if first.is_some() {
            index
                .all()
                .into_iter()
                .flatten()
                .for_each(|key| _ = exceptions.entry(key).or_insert_with(|| usual.clone()));
        }
        let usual = first.unwrap_or(usual);
        exceptions.retain(|_, element| *element != usual);
        Value::Array(index, usual.into(), exceptions.into())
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
            &Value::Bits(width, ref number) if width > 16 && number.bits() < 16 => {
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
