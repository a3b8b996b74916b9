//! Sorts. What a theory knows of its own sorts, such as their names and their values, is in that theory's file.

use super::logic::Feature;
use super::sexp::{Sexp, apply, atom};
use super::theory::{self, Theory};
use super::value::Value;
use crate::Random;

/// A sort with up to this many values is gone through value by value, for a quantifier or a search.
pub(super) const MAX_LISTED_VALUES: u64 = 1024;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sort {
    Bool,
    Int,
    Real,
    Text,
    Regex,
    Rounding,
    Bits(u32),
    /// The bits of the exponent, and of the significand with its hidden bit.
    Float(u32, u32),
    Array(Box<Sort>, Box<Sort>),
    /// A sort or a datatype that the script has declared, with its arguments.
    Declared(String, Vec<Sort>),
    /// Stands for the argument at this position, in a `define-sort` or a datatype.
    Parameter(usize),
    /// One of a solver's own, such as `(Seq Int)`.
    Foreign(Sexp),
}

impl Sort {
    pub fn array(index: Sort, element: Sort) -> Sort {
        Sort::Array(index.into(), element.into())
    }

    fn theory(&self) -> Option<&'static dyn Theory> {
        theory::all().find(|theory| theory.feature_of(self).is_some())
    }

    /// What a logic must have for this sort, apart from its arguments. One that the script declares needs nothing.
    pub fn feature(&self) -> Feature {
        theory::all().find_map(|theory| theory.feature_of(self)).unwrap_or(Feature::Core)
    }

    pub fn written(&self) -> Sexp {
        match self {
            Sort::Declared(name, arguments) if arguments.is_empty() => atom(name),
            Sort::Declared(name, arguments) => apply(name, arguments.iter().map(Sort::written)),
            Sort::Parameter(position) => atom(format!("T{position}")),
            Sort::Foreign(written) => written.clone(),
            _ => self.theory().expect("every other sort has a theory").write_sort(self),
        }
    }

    /// The bits of a Boolean or a bit-vector.
    pub fn width(&self) -> Option<u32> {
        match self {
            Sort::Bool => Some(1),
            Sort::Bits(width) => Some(*width),
            _ => None,
        }
    }

    /// How many values it has at least. `u64::MAX` stands for more, and for infinitely many.
    pub fn least_size(&self) -> u64 {
        self.theory().map_or(1, |theory| theory.least_size(self))
    }

    /// Every value, where there are few.
    pub fn all(&self) -> Option<Vec<Value>> {
        if self.least_size() > MAX_LISTED_VALUES { None } else { self.theory()?.all_values(self) }
    }

    /// The values that are shortest to write, such as 0 and 1.
    pub fn simplest(&self) -> Vec<Value> {
        self.theory().map_or_else(Vec::new, |theory| theory.simplest_values(self))
    }

    /// Values near this one that are shorter to write.
    pub fn shorter_than(&self, value: &Value) -> Vec<Value> {
        self.theory().map_or_else(Vec::new, |theory| theory.shorter_values(value))
    }

    /// The value that a symbol gets if a model leaves it out.
    pub fn zero(&self) -> Option<Value> {
        self.simplest().into_iter().next()
    }

    /// Mostly a value at an edge.
    pub fn draw(&self, rng: &mut Random) -> Option<Value> {
        self.theory()?.draw_value(self, rng)
    }

    pub fn admits(&self, value: &Value) -> bool {
        match self {
            Sort::Declared(..) => matches!(value, Value::Data(..) | Value::Abstract(_)),
            _ => self.theory().is_some_and(|theory| theory.admits(self, value)),
        }
    }

    /// Whether a term of that sort may stand where this one is asked for. Solvers take an integer for a real.
    pub fn accepts(&self, given: &Sort) -> bool {
        self == given || (*self == Sort::Real && *given == Sort::Int)
    }

    /// The sorts that it is made of.
    pub fn arguments(&self) -> Vec<&Sort> {
        match self {
            Sort::Array(index, element) => vec![index, element],
            Sort::Declared(_, arguments) => arguments.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is a solver's own, or is made of one.
    pub fn is_foreign(&self) -> bool {
        matches!(self, Sort::Foreign(_)) || self.arguments().into_iter().any(Sort::is_foreign)
    }

    /// How many sorts it is written with.
    pub fn parts(&self) -> usize {
        1 + self.arguments().into_iter().map(Sort::parts).sum::<usize>()
    }

    /// With these arguments in the place of its parameters.
    pub fn with_arguments(&self, arguments: &[Sort]) -> Sort {
        match self {
            Sort::Parameter(position) => arguments.get(*position).unwrap_or(self).clone(),
            Sort::Array(index, element) => {
                Sort::array(index.with_arguments(arguments), element.with_arguments(arguments))
            }
            Sort::Declared(name, own) => {
                Sort::Declared(name.clone(), own.iter().map(|sort| sort.with_arguments(arguments)).collect())
            }
            _ => self.clone(),
        }
    }

    /// A term with this value. None for a sort without a theory, such as a datatype.
    pub fn write(&self, value: &Value) -> Option<Sexp> {
        self.theory()?.write_value(self, value)
    }
}
