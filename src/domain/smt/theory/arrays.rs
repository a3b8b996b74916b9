//! Arrays with extensionality, over any sorts.

use std::collections::BTreeMap;

use super::operator::Operator;
use super::rank::Slot;
use super::{Operands, Theory};
use crate::Random;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::{Value, all_hold};

pub(super) struct Arrays;

static OPERATORS: [Operator; 2] = [
    Operator::new("select", &[Slot::Array, Slot::Index], Slot::Element, select).weight(24),
    Operator::new("store", &[Slot::Array, Slot::Index, Slot::Element], Slot::Array, store).weight(24),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::domain::smt) struct Array {
    index: Sort,
    /// The element at each index that is no exception.
    usual: Value,
    exceptions: BTreeMap<Value, Value>,
}

impl Array {
    /// None if an index is not of the sort, or cannot be a key.
    pub fn value(index: Sort, usual: Value, exceptions: BTreeMap<Value, Value>) -> Option<Value> {
        let array = Array { index, usual, exceptions };
        array.exceptions.keys().all(|key| array.has_index(key)).then(|| Value::Array(array.into()))
    }

    pub fn weight(&self) -> usize {
        let exceptions = self.exceptions.iter().map(|(index, element)| index.weight() + element.weight());
        1 + self.usual.weight() + exceptions.sum::<usize>()
    }

    /// The usual elements only count if some index is an exception in neither array.
    pub fn equals(&self, other: &Array) -> Option<bool> {
        if self.index != other.index {
            return None;
        }
        let only_of_other = other.exceptions.keys().filter(|key| !self.exceptions.contains_key(key));
        let keys: Vec<&Value> = self.exceptions.keys().chain(only_of_other).collect();
        let elsewhere = match self.usual.equals(&other.usual) {
            Some(true) => Some(true),
            of_usual if (keys.len() as u64) < self.index.least_size() => of_usual,
            _ if self.index.all().is_some() => Some(true),
            // A declared sort may have further elements, or none.
            _ => None,
        };
        all_hold(keys.iter().map(|key| self.at(key).equals(other.at(key))).chain([elsewhere]))
    }

    fn has_index(&self, key: &Value) -> bool {
        self.index.admits(key) && key.is_canonical()
    }

    fn at(&self, key: &Value) -> &Value {
        self.exceptions.get(key).unwrap_or(&self.usual)
    }
}

fn select(of: &Operands) -> Option<Value> {
    let (array, key) = (of.array(0)?, of.value(1)?);
    array.has_index(key).then(|| array.at(key).clone())
}

fn store(of: &Operands) -> Option<Value> {
    let mut array = of.array(0)?.clone();
    let key = of.value(1).filter(|key| array.has_index(key))?;
    array.exceptions.insert(key.clone(), of.value(2)?.clone());
    Some(Value::Array(array.into()))
}

fn parts(sort: &Sort) -> (&Sort, &Sort) {
    let Sort::Array(index, element) = sort else { unreachable!("a theory is only given its own sorts") };
    (index, element)
}

impl Theory for Arrays {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Arrays]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        matches!(sort, Sort::Array(..)).then_some(Feature::Arrays)
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        let ("Array", [], [index, element]) = (name, indices, arguments) else { return None };
        Some(Sort::array(index.clone(), element.clone()))
    }

    fn write_sort(&self, sort: &Sort) -> Sexp {
        let (index, element) = parts(sort);
        apply("Array", [index.written(), element.written()])
    }

    fn write_value(&self, sort: &Sort, value: &Value) -> Option<Sexp> {
        let (index, element) = parts(sort);
        let Value::Array(array) = value else { return None };
        let mut written = Sexp::List(vec![apply("as", [atom("const"), sort.written()]), element.write(&array.usual)?]);
        for (key, at_key) in &array.exceptions {
            written = apply("store", [written, index.write(key)?, element.write(at_key)?]);
        }
        Some(written)
    }

    fn admits(&self, sort: &Sort, value: &Value) -> bool {
        let (index, element) = parts(sort);
        let Value::Array(array) = value else { return false };
        array.index == *index && array.exceptions.values().chain([&array.usual]).all(|at_key| element.admits(at_key))
    }

    fn least_size(&self, sort: &Sort) -> u64 {
        parts(sort).1.least_size()
    }

    fn simplest_values(&self, sort: &Sort) -> Vec<Value> {
        let (index, element) = parts(sort);
        element.zero().and_then(|zero| Array::value(index.clone(), zero, BTreeMap::new())).into_iter().collect()
    }

    fn draw_value(&self, sort: &Sort, rng: &mut Random) -> Option<Value> {
        let (index, element) = parts(sort);
        let exception = (index.draw(rng)?, element.draw(rng)?);
        Array::value(index.clone(), element.draw(rng)?, [exception].into())
    }
}
