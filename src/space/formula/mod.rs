//! A rule of irace or ConfigSpace, which can say more than PCS: it may compute, and ask whether a parameter is inactive.
//!
//! It is evaluated as R does. An inactive parameter is `NA`, and so is whatever depends on its value. A rule applies
//! only where it is `TRUE`. The readers limit the nesting, and chains of operators are lists, so recursion is bounded.

mod datum;
mod functions;
mod operators;
mod text;

use std::sync::Arc;

use super::{Config, ParamId, Test, Value};
pub(super) use datum::Datum;
pub(super) use functions::{FUNCTIONS, Function};
pub(super) use operators::{Arithmetic, Comparison};

/// A part of the list on the right of `%in%`.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Item {
    One(Term),
    /// `from:to`.
    Sequence(Term, Term),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Constant(Datum),
    /// With what each listed value stands for.
    Param(ParamId, Arc<[Datum]>),
    /// `NA` while its parameter is inactive.
    Test(Test),
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    Compare(Box<Term>, Comparison, Box<Term>),
    /// From left to right.
    Arithmetic(Box<Term>, Vec<(Arithmetic, Term)>),
    /// `%in%`, which is never `NA`.
    Member(Box<Term>, Vec<Item>),
    Call(&'static Function, Vec<Term>),
}

impl Term {
    pub fn number(number: f64) -> Term {
        Term::Constant(Datum::Number(number))
    }

    pub fn compare(left: Term, comparison: Comparison, right: Term) -> Term {
        Term::Compare(left.into(), comparison, right.into())
    }

    /// `name` is that of a function which exists.
    pub fn call(name: &str, argument: Term) -> Term {
        Term::Call(Function::named(name).expect("the caller names one of the functions"), vec![argument])
    }

    pub fn evaluate(&self, value_of: &impl Fn(ParamId) -> Option<Value>) -> Datum {
        match self {
            Term::Constant(datum) => datum.clone(),
            Term::Param(id, choices) => match value_of(*id) {
                None => Datum::Missing,
                Some(Value::Choice(index)) => choices[index].clone(),
                Some(number) => Datum::Number(number.as_f64()),
            },
            Term::Test(test) => Datum::from_truth(value_of(test.parent).map(|value| test.accepts(value))),
            Term::Not(inner) => Datum::from_truth(inner.evaluate(value_of).truth().map(|truth| !truth)),
            Term::All(parts) => decided_by(false, parts, value_of),
            Term::Any(parts) => decided_by(true, parts, value_of),
            Term::Compare(left, comparison, right) => {
                let order = left.evaluate(value_of).compare(&right.evaluate(value_of));
                Datum::from_truth(order.map(|order| comparison.accepts(order)))
            }
            Term::Arithmetic(first, rest) => {
                let mut result = first.evaluate(value_of).number();
                for (operator, operand) in rest {
                    let operands = result.zip(operand.evaluate(value_of).number());
                    result = operands.map(|(left, right)| operator.apply(left, right));
                }
                Datum::from_number(result)
            }
            Term::Member(sought, items) => {
                let sought = sought.evaluate(value_of);
                Datum::Truth(items.iter().any(|item| item.has(&sought, value_of)))
            }
            Term::Call(function, arguments) => {
                let values: Vec<Datum> = arguments.iter().map(|argument| argument.evaluate(value_of)).collect();
                (function.apply)(&values)
            }
        }
    }

    /// The terms directly below it.
    pub fn parts(&self) -> Vec<&Term> {
        match self {
            Term::Constant(_) | Term::Param(..) | Term::Test(_) => Vec::new(),
            Term::Not(inner) => vec![inner],
            Term::All(parts) | Term::Any(parts) | Term::Call(_, parts) => parts.iter().collect(),
            Term::Compare(left, _, right) => vec![left, right],
            Term::Arithmetic(first, rest) => [&**first].into_iter().chain(rest.iter().map(|(_, term)| term)).collect(),
            Term::Member(sought, items) => [&**sought].into_iter().chain(items.iter().flat_map(Item::terms)).collect(),
        }
    }

    /// Sorted, and each once.
    pub fn params(&self) -> Vec<ParamId> {
        let mut ids = Vec::new();
        let mut open = vec![self];
        while let Some(term) = open.pop() {
            match term {
                Term::Param(id, _) | Term::Test(Test { parent: id, .. }) => ids.push(*id),
                _ => open.extend(term.parts()),
            }
        }
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}

/// One part with the `deciding` value gives the whole that value, even beside an `NA`.
fn decided_by(deciding: bool, parts: &[Term], value_of: &impl Fn(ParamId) -> Option<Value>) -> Datum {
    let mut result = Datum::Truth(!deciding);
    for part in parts {
        match part.evaluate(value_of).truth() {
            Some(truth) if truth == deciding => return Datum::Truth(deciding),
            Some(_) => {}
            None => result = Datum::Missing,
        }
    }
    result
}

impl Item {
    fn terms(&self) -> Vec<&Term> {
        match self {
            Item::One(term) => vec![term],
            Item::Sequence(from, to) => vec![from, to],
        }
    }

    fn has(&self, sought: &Datum, value_of: &impl Fn(ParamId) -> Option<Value>) -> bool {
        match self {
            Item::One(term) => {
                let own = term.evaluate(value_of);
                own == *sought || own.compare(sought).is_some_and(|order| order.is_eq())
            }
            Item::Sequence(from, to) => {
                let ends = from.evaluate(value_of).number().zip(to.evaluate(value_of).number());
                let (Some((from, to)), Some(number)) = (ends, sought.number()) else { return false };
                let is_spelt_alike = Datum::Number(number).compare(sought).is_some_and(|order| order.is_eq());
                is_spelt_alike && (from.min(to)..=from.max(to)).contains(&number) && (number - from).fract() == 0.0
            }
        }
    }
}

/// A term with the list of its parameters. It is cheap to copy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    term: Arc<Term>,
    params: Arc<[ParamId]>,
}

impl Formula {
    pub(super) fn new(term: Term) -> Formula {
        Formula { params: term.params().into(), term: term.into() }
    }

    pub(super) fn term(&self) -> &Term {
        &self.term
    }

    pub fn params(&self) -> &[ParamId] {
        &self.params
    }

    pub fn holds(&self, config: &Config) -> bool {
        self.term.evaluate(&|id| config[id]).truth() == Some(true)
    }

    /// Whether it is sure to be `NA` while any of its parameters is inactive.
    pub fn needs_all(&self) -> bool {
        let mut open = vec![self.term()];
        while let Some(term) = open.pop() {
            match term {
                Term::All(_) | Term::Any(_) | Term::Member(..) => return false,
                Term::Call(function, _) if !function.passes_on_na() => return false,
                _ => open.extend(term.parts()),
            }
        }
        true
    }

    /// `None` where it is `NA`.
    pub fn number(&self, config: &Config) -> Option<f64> {
        self.term.evaluate(&|id| config[id]).number()
    }
}
