//! Integers and reals, with exact rationals. A division by zero is open.

use dashu_base::{Abs, DivEuclid, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rand::Rng;

use super::operator::Arity::{Chainable, LeftAssociative, OneOrMore};
use super::operator::{Fixed, Operator};
use super::rank::Slot::{Bool, Int, Number, Real};
use super::{Operands, Theory};
use crate::Random;
use crate::domain::pick;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, apply, atom, is_numeral};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::Value;

/// A literal with more digits is not read, which bounds the cost of one operation.
const MAX_DIGITS: usize = 10_000;
/// Solvers go over from machine words to big numbers at these powers of two.
const WORD_SIZES: [usize; 4] = [31, 32, 63, 64];
/// The share of drawn reals that are fractions.
const FRACTION_SHARE: f64 = 0.3;

pub(super) struct Arithmetic;

static OPERATORS: [Operator; 16] = [
    Operator::new("-", &[Number], Number, |of| Some((-of.number(0)?).into())),
    Operator::new("-", &[Number, Number], Number, |of| Some((of.number(0)? - of.number(1)?).into()))
        .arity(LeftAssociative)
        .weight(8),
    Operator::new("+", &[Number, Number], Number, |of| Some((of.number(0)? + of.number(1)?).into()))
        .arity(OneOrMore)
        .weight(12),
    Operator::new("*", &[Number, Number], Number, |of| Some((of.number(0)? * of.number(1)?).into()))
        .arity(OneOrMore)
        .fixed(Fixed::Factors)
        .weight(10),
    division(Operator::new("/", &[Real, Real], Real, divide)).arity(LeftAssociative).open_as("/0"),
    // The remainder is never negative.
    division(Operator::new("div", &[Int, Int], Int, |of| {
        Some(Value::integer(of.integer(0)?.div_euclid(divisor(of)?)))
    }))
    .arity(LeftAssociative)
    .open_as("div0"),
    division(Operator::new("mod", &[Int, Int], Int, |of| {
        Some(Value::integer(of.integer(0)?.rem_euclid(divisor(of)?)))
    }))
    .open_as("mod0"),
    Operator::new("abs", &[Int], Int, |of| Some(of.number(0)?.clone().abs().into())).needs(Feature::Division).weight(2),
    comparison("<", |of| Some((of.number(0)? < of.number(1)?).into())),
    comparison("<=", |of| Some((of.number(0)? <= of.number(1)?).into())),
    comparison(">", |of| Some((of.number(0)? > of.number(1)?).into())),
    comparison(">=", |of| Some((of.number(0)? >= of.number(1)?).into())),
    Operator::new("to_real", &[Int], Real, |of| Some(of.number(0)?.clone().into())).weight(8),
    Operator::new("to_int", &[Real], Int, |of| Some(Value::integer(of.number(0)?.floor()))).weight(8),
    Operator::new("is_int", &[Real], Bool, |of| Some(of.number(0)?.is_int().into())).needs(Feature::Ints),
    // It is in the standard, but not every solver has it.
    Operator::computed("divisible", 1, divisible_sort, |_, _, _| None, is_divisible).needs(Feature::Extension),
];

const fn comparison(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Number, Number], Bool, meaning).arity(Chainable).weight(10)
}

const fn division(operator: Operator) -> Operator {
    operator.needs(Feature::Division).fixed(Fixed::Divisors).weight(6)
}

fn divide(of: &Operands) -> Option<Value> {
    let divisor = of.number(1).filter(|divisor| !divisor.is_zero())?;
    Some((of.number(0)? / divisor).into())
}

fn divisor<'a>(of: &'a Operands) -> Option<&'a IBig> {
    of.integer(1).filter(|divisor| !divisor.is_zero())
}

fn divisible_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    matches!((indices, operands), (&[divisor], [Sort::Int]) if divisor > 0).then_some(Sort::Bool)
}

fn is_divisible(of: &Operands) -> Option<Value> {
    let divisor = IBig::from(of.index(0).filter(|&divisor| divisor > 0)?);
    Some((of.integer(0)? % divisor).is_zero().into())
}

fn read_digits(digits: &str) -> Option<UBig> {
    if digits.len() <= MAX_DIGITS && is_numeral(digits) { digits.parse().ok() } else { None }
}

/// Mostly a small one, since those make terms meet.
fn draw_integer(rng: &mut Random) -> IBig {
    let magnitude = match rng.random_range(0..40) {
        0..=7 => IBig::ZERO,
        8..=15 => IBig::ONE,
        16..=29 => rng.random_range(2..=5).into(),
        30..=35 => rng.random_range(6..=20).into(),
        36..=38 => rng.random_range(21..=1000).into(),
        _ => (IBig::ONE << pick(&WORD_SIZES, rng)) + IBig::from(rng.random_range(-1..=1)),
    };
    if rng.random_ratio(1, 4) { -magnitude } else { magnitude }
}

impl Theory for Arithmetic {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Ints, Feature::Reals]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        match sort {
            Sort::Int => Some(Feature::Ints),
            Sort::Real => Some(Feature::Reals),
            _ => None,
        }
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        match (name, indices, arguments) {
            ("Int", [], []) => Some(Sort::Int),
            ("Real", [], []) => Some(Sort::Real),
            _ => None,
        }
    }

    fn write_sort(&self, sort: &Sort) -> Sexp {
        atom(if *sort == Sort::Int { "Int" } else { "Real" })
    }

    /// `-2` is a symbol by the standard. Solvers read it as a number, unless the script has declared it.
    fn read_literal(&self, term: &Sexp) -> Option<(Sort, Value)> {
        let word = term.word();
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        let (sort, magnitude) = match unsigned.split_once('.') {
            None => (Sort::Int, RBig::from(read_digits(unsigned)?)),
            Some(("", _)) => return None,
            Some((whole, fraction)) => {
                let digits = read_digits(&[whole, fraction].concat())?;
                (Sort::Real, RBig::from_parts(digits.into(), UBig::from(10u8).pow(fraction.len())))
            }
        };
        Some((sort, if unsigned == word { magnitude.into() } else { (-magnitude).into() }))
    }

    fn write_value(&self, sort: &Sort, value: &Value) -> Option<Sexp> {
        let Value::Number(number) = value else { return None };
        let numerator = number.numerator().unsigned_abs();
        let signed = |magnitude: Sexp| if *number < RBig::ZERO { apply("-", [magnitude]) } else { magnitude };
        Some(match sort {
            _ if !number.is_int() => {
                apply("/", [signed(atom(format!("{numerator}.0"))), atom(format!("{}.0", number.denominator()))])
            }
            Sort::Int => signed(atom(numerator)),
            _ => signed(atom(format!("{numerator}.0"))),
        })
    }

    fn admits(&self, sort: &Sort, value: &Value) -> bool {
        matches!(value, Value::Number(number) if *sort == Sort::Real || number.is_int())
    }

    fn simplest_values(&self, _: &Sort) -> Vec<Value> {
        vec![Value::integer(0), Value::integer(1)]
    }

    fn shorter_values(&self, value: &Value) -> Vec<Value> {
        let Value::Number(number) = value else { return Vec::new() };
        vec![Value::integer(2), Value::integer(number.trunc() / IBig::from(10))]
    }

    fn draw_value(&self, sort: &Sort, rng: &mut Random) -> Option<Value> {
        let is_fraction = *sort == Sort::Real && rng.random_bool(FRACTION_SHARE);
        let denominator: u8 = if is_fraction { pick(&[2, 2, 3, 4, 7, 10], rng) } else { 1 };
        Some(RBig::from_parts(draw_integer(rng), denominator.into()).into())
    }
}
