//! Booleans, equality and `ite`. The connectives have three values: `(or true undecided)` is true.

use rand::Rng;

use super::Theory;
use super::operator::{Arity, LazyOperand, Meaning, Operator};
use super::rank::Rank;
use super::rank::Slot::{Any, Bool};
use crate::Random;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::{Value, all_hold};

pub(super) struct Core;

static OPERATORS: [Operator; 8] = [
    Operator::new("not", &[Bool], Bool, |of| Some((!of.truth(0)?).into())).weight(12),
    connective("and", and).arity(Arity::OneOrMore).weight(6),
    connective("or", or).arity(Arity::OneOrMore).weight(6),
    // It associates to the right, which its meaning sees to.
    connective("=>", implies).arity(Arity::LeftAssociative).weight(3),
    Operator::new("xor", &[Bool, Bool], Bool, |of| Some((of.truth(0)? != of.truth(1)?).into()))
        .arity(Arity::LeftAssociative)
        .weight(2),
    Operator::new("=", &[Any, Any], Bool, |of| Some(of.value(0)?.equals(of.value(1)?)?.into()))
        .arity(Arity::Chainable)
        .weight(24),
    Operator::new("distinct", &[Any, Any], Bool, |of| Some((!of.value(0)?.equals(of.value(1)?)?).into()))
        .arity(Arity::Pairwise)
        .weight(8),
    Operator::of_rank("ite", Rank::Slots(&[Bool, Any, Any], Any), Meaning::Lazy(if_then_else)),
];

const fn connective(name: &'static str, meaning: fn(usize, LazyOperand) -> Option<Value>) -> Operator {
    Operator::of_rank(name, Rank::Slots(&[Bool, Bool], Bool), Meaning::Lazy(meaning))
}

fn and(count: usize, operand: LazyOperand) -> Option<Value> {
    all_hold((0..count).map(|at| operand(at)?.truth())).map(Value::Bool)
}

fn or(count: usize, operand: LazyOperand) -> Option<Value> {
    let all_fail = all_hold((0..count).map(|at| Some(!operand(at)?.truth()?)))?;
    Some(Value::Bool(!all_fail))
}

/// It fails only if all premises hold and the last operand does not.
fn implies(count: usize, operand: LazyOperand) -> Option<Value> {
    let is_premise = |at: usize| at + 1 < count;
    let fails = all_hold((0..count).map(|at| Some(operand(at)?.truth()? == is_premise(at))))?;
    Some(Value::Bool(!fails))
}

fn if_then_else(_: usize, operand: LazyOperand) -> Option<Value> {
    if operand(0)?.truth()? { operand(1) } else { operand(2) }
}

impl Theory for Core {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Core]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[("implies", "=>"), ("iff", "="), ("if", "ite")]
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        (*sort == Sort::Bool).then_some(Feature::Core)
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        matches!((name, indices, arguments), ("Bool", [], [])).then_some(Sort::Bool)
    }

    fn write_sort(&self, _: &Sort) -> Sexp {
        atom("Bool")
    }

    fn read_literal(&self, term: &Sexp) -> Option<(Sort, Value)> {
        Some((Sort::Bool, Value::Bool(term.word().parse().ok()?)))
    }

    fn write_value(&self, _: &Sort, value: &Value) -> Option<Sexp> {
        value.truth().map(atom)
    }

    fn admits(&self, _: &Sort, value: &Value) -> bool {
        value.truth().is_some()
    }

    fn least_size(&self, _: &Sort) -> u64 {
        2
    }

    fn all_values(&self, sort: &Sort) -> Option<Vec<Value>> {
        Some(self.simplest_values(sort))
    }

    fn simplest_values(&self, _: &Sort) -> Vec<Value> {
        vec![false.into(), true.into()]
    }

    fn draw_value(&self, _: &Sort, rng: &mut Random) -> Option<Value> {
        Some(Value::Bool(rng.random()))
    }
}
