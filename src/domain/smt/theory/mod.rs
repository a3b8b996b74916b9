//! The theories of SMT-LIB 2.6, each as a table of its sorts and operators.
//!
//! The sort checker, the evaluator, the generator, the mutator and the reducer know no operator by name: they read
//! these tables. A new theory is a file here, a row in [`THEORIES`], and its variants of `Sort` and `Value`.

mod arithmetic;
mod arrays;
mod bit_vectors;
mod core;
mod float_number;
mod floats;
mod operands;
mod operator;
mod rank;
mod regex;
mod strings;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::logic::{Feature, Features};
use super::sexp::Sexp;
use super::sort::Sort;
use super::value::Value;
use crate::Random;
pub(super) use arrays::Array;
pub(super) use bit_vectors::Bits;
pub(super) use float_number::{Float, Rounding};
pub(super) use operands::Operands;
pub(super) use operator::{Arity, Fixed, Meaning, Operator};
pub(super) use rank::{Palette, Signature};
pub(super) use regex::Regex;

static THEORIES: [&dyn Theory; 7] = [
    &core::Core,
    &bit_vectors::BitVectors,
    &arithmetic::Arithmetic,
    &arrays::Arrays,
    &strings::Strings,
    &regex::RegularExpressions,
    &floats::Floats,
];

/// Each method that takes a sort is only given the theory's own, apart from `feature_of`.
pub(super) trait Theory: Sync {
    /// A logic has the theory if it has one of these.
    fn features(&self) -> &'static [Feature];

    fn operators(&self) -> &'static [Operator];

    /// Other names that solvers take for its operators, each with the standard one.
    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// What a logic must have for this sort. None for a sort of another theory.
    fn feature_of(&self, sort: &Sort) -> Option<Feature>;

    /// For `(_ BitVec 8)` it gets the name and the indices, and for `(Array Int Int)` the name and the arguments.
    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort>;

    fn write_sort(&self, sort: &Sort) -> Sexp;

    /// For an atom, a list that opens with `_`, or one operator on such a list.
    fn read_literal(&self, _term: &Sexp) -> Option<(Sort, Value)> {
        None
    }

    fn write_value(&self, sort: &Sort, value: &Value) -> Option<Sexp>;

    fn admits(&self, sort: &Sort, value: &Value) -> bool;

    /// See [`Sort::least_size`].
    fn least_size(&self, _sort: &Sort) -> u64 {
        u64::MAX
    }

    /// Only asked for a small sort.
    fn all_values(&self, _sort: &Sort) -> Option<Vec<Value>> {
        None
    }

    /// See [`Sort::simplest`].
    fn simplest_values(&self, sort: &Sort) -> Vec<Value>;

    /// Values near this one that are shorter to write, for the reducer.
    fn shorter_values(&self, _value: &Value) -> Vec<Value> {
        Vec::new()
    }

    fn draw_value(&self, sort: &Sort, rng: &mut Random) -> Option<Value>;
}

pub(super) fn all() -> impl Iterator<Item = &'static dyn Theory> {
    THEORIES.iter().copied()
}

pub(super) fn operators() -> impl Iterator<Item = &'static Operator> {
    all().flat_map(|theory| theory.operators())
}

/// Those that a logic with these features has, if it also has the sorts of their operands.
pub(super) fn operators_within(features: &Features) -> impl Iterator<Item = &'static Operator> {
    let theories = all().filter(|theory| theory.features().iter().any(|feature| features.contains(feature)));
    theories
        .flat_map(|theory| theory.operators())
        .filter(|row| features.contains(&row.needs) && row.needs != Feature::Extension)
}

/// The rows of one name. There are several if it is overloaded, as `-` is.
pub(super) fn operators_named(name: &str) -> &'static [&'static Operator] {
    static BY_NAME: LazyLock<HashMap<&str, Vec<&Operator>>> = LazyLock::new(|| {
        let mut by_name: HashMap<&str, Vec<&Operator>> = HashMap::new();
        for operator in operators() {
            by_name.entry(operator.name).or_default().push(operator);
        }
        for (alias, name) in all().flat_map(|theory| theory.aliases()) {
            by_name.insert(alias, by_name[name].clone());
        }
        by_name
    });
    BY_NAME.get(name).map_or(&[], Vec::as_slice)
}

pub(super) fn read_literal(term: &Sexp) -> Option<(Sort, Value)> {
    let is_indexed = |part: &Sexp| part.head() == "_";
    let may_be_literal = match term.items() {
        [_, only_operand] => is_indexed(only_operand),
        items => items.is_empty() || is_indexed(term),
    };
    if !may_be_literal {
        return None;
    }
    all().find_map(|theory| theory.read_literal(term))
}

/// The name and the indices of `name` or `(_ name index...)`.
pub(super) fn identifier(written: &Sexp) -> Option<(&str, Vec<u32>)> {
    match (written, written.arguments()) {
        (Sexp::Atom(_), _) => Some((written.word(), Vec::new())),
        (_, [name, indices @ ..]) if written.head() == "_" && !indices.is_empty() => {
            Some((name.word(), indices.iter().map(|index| index.word().parse().ok()).collect::<Option<_>>()?))
        }
        _ => None,
    }
}
