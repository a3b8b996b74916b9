//! Bit-vectors, with the operators of the logic QF_BV. Division by zero gives all ones, and its remainder the dividend.

use dashu_base::{BitTest, RemEuclid};
use dashu_int::{IBig, UBig};
use rand::Rng;

use super::operator::Arity::LeftAssociative;
use super::operator::Operator;
use super::rank::{Palette, Signature, Slot};
use super::{Operands, Theory, identifier};
use crate::Random;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::Value;

/// Wider bit-vectors are outside our theories, which bounds the cost of one operation.
const MAX_WIDTH: u32 = 1 << 16;
/// A number that fits in fewer bits than this is written as `(_ bv5 32)` if its sort has more.
const SHORT_LITERAL_BITS: u32 = 16;

pub(super) struct BitVectors;

static OPERATORS: [Operator; 37] = [
    Operator::new("bvnot", &[Slot::Bits], Slot::Bits, |of| of.bits(0)?.with(!of.bits(0)?.unsigned())),
    Operator::new("bvneg", &[Slot::Bits], Slot::Bits, |of| of.bits(0)?.with(-of.bits(0)?.unsigned())),
    binary("bvand", |of| unsigned(of, |a, b| a & b)).arity(LeftAssociative),
    binary("bvor", |of| unsigned(of, |a, b| a | b)).arity(LeftAssociative),
    binary("bvxor", |of| unsigned(of, |a, b| a ^ b)).arity(LeftAssociative),
    binary("bvadd", |of| unsigned(of, |a, b| a + b)).arity(LeftAssociative),
    binary("bvmul", |of| unsigned(of, |a, b| a * b)).arity(LeftAssociative).costly(),
    binary("bvsub", |of| unsigned(of, |a, b| a - b)),
    binary("bvnand", |of| unsigned(of, |a, b| !(a & b))).weight(3),
    binary("bvnor", |of| unsigned(of, |a, b| !(a | b))).weight(3),
    binary("bvxnor", |of| unsigned(of, |a, b| !(a ^ b))).weight(3),
    binary("bvudiv", |of| unsigned(of, |a, b| if b.is_zero() { IBig::NEG_ONE } else { a / b })).costly(),
    binary("bvurem", |of| unsigned(of, remainder)).costly(),
    binary("bvsdiv", |of| signed(of, signed_quotient)).costly(),
    binary("bvsrem", |of| signed(of, remainder)).costly(),
    binary("bvsmod", |of| signed(of, signed_modulus)).costly(),
    binary("bvshl", |of| of.bits(0)?.with(of.bits(0)?.unsigned() << distance(of)?)),
    binary("bvlshr", |of| of.bits(0)?.with(of.bits(0)?.unsigned() >> distance(of)?)),
    binary("bvashr", |of| of.bits(0)?.with(of.bits(0)?.signed() >> distance(of)?)),
    predicate("bvult", |of| pair(of).map(|(a, b)| (a.number < b.number).into())),
    predicate("bvule", |of| pair(of).map(|(a, b)| (a.number <= b.number).into())),
    predicate("bvugt", |of| pair(of).map(|(a, b)| (a.number > b.number).into())),
    predicate("bvuge", |of| pair(of).map(|(a, b)| (a.number >= b.number).into())),
    predicate("bvslt", |of| pair(of).map(|(a, b)| (a.signed() < b.signed()).into())),
    predicate("bvsle", |of| pair(of).map(|(a, b)| (a.signed() <= b.signed()).into())),
    predicate("bvsgt", |of| pair(of).map(|(a, b)| (a.signed() > b.signed()).into())),
    predicate("bvsge", |of| pair(of).map(|(a, b)| (a.signed() >= b.signed()).into())),
    Operator::computed("bvcomp", 2, comparison_sort, draw_pair, |of| {
        Bits::value(1, u8::from(pair(of).map(|(a, b)| a == b)?))
    }),
    Operator::computed("concat", 2, concat_sort, draw_concat, concat).arity(LeftAssociative).weight(8),
    Operator::computed("extract", 1, extract_sort, draw_extract, extract).weight(8),
    Operator::computed("zero_extend", 1, extended_sort, draw_extension, |of| extend(of, of.bits(0)?.unsigned())),
    Operator::computed("sign_extend", 1, extended_sort, draw_extension, |of| extend(of, of.bits(0)?.signed())),
    Operator::computed("repeat", 1, repeated_sort, draw_repeat, repeat).weight(2),
    Operator::computed("rotate_left", 1, rotated_sort, draw_rotation, |of| rotate(of, of.index(0)?.into())).weight(2),
    Operator::computed("rotate_right", 1, rotated_sort, draw_rotation, |of| rotate(of, -i64::from(of.index(0)?)))
        .weight(2),
    Operator::new("bv2nat", &[Slot::Bits], Slot::Int, |of| Some(Value::integer(of.bits(0)?.unsigned())))
        .needs(Feature::Extension),
    Operator::computed(
        "int2bv",
        1,
        of_integer_sort,
        |_, _, _| None,
        |of| Bits::value(of.index(0)?, of.integer(0)?.clone()),
    )
    .needs(Feature::Extension),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::domain::smt) struct Bits {
    pub width: u32,
    pub number: UBig,
}

impl Bits {
    /// The low bits of a number in two's complement. None for a width outside our theories.
    pub fn value(width: u32, number: impl Into<IBig>) -> Option<Value> {
        sort(width)?;
        let number = number.into().rem_euclid(IBig::ONE << width as usize);
        Some(Value::Bits(Bits { width, number }))
    }

    pub fn unsigned(&self) -> IBig {
        self.number.clone().into()
    }

    pub fn signed(&self) -> IBig {
        let width = self.width as usize;
        if self.number.bit(width - 1) { self.unsigned() - (IBig::ONE << width) } else { self.unsigned() }
    }

    /// Another number of the same width.
    fn with(&self, number: IBig) -> Option<Value> {
        Bits::value(self.width, number)
    }

    /// As `#b0101` or `#x5`.
    pub fn digits(&self) -> Sexp {
        let Bits { width, number } = self;
        let width = *width as usize;
        atom(if width.is_multiple_of(4) {
            format!("#x{number:0digits$x}", digits = width / 4)
        } else {
            format!("#b{number:0width$b}")
        })
    }
}

pub(super) fn sort(width: u32) -> Option<Sort> {
    (1..=MAX_WIDTH).contains(&width).then_some(Sort::Bits(width))
}

const fn binary(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Slot::Bits, Slot::Bits], Slot::Bits, meaning)
}

const fn predicate(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Slot::Bits, Slot::Bits], Slot::Bool, meaning).weight(5)
}

/// Two operands of one width.
fn pair<'a>(of: &'a Operands) -> Option<(&'a Bits, &'a Bits)> {
    let (left, right) = (of.bits(0)?, of.bits(1)?);
    (left.width == right.width).then_some((left, right))
}

fn unsigned(of: &Operands, operation: fn(IBig, IBig) -> IBig) -> Option<Value> {
    let (left, right) = pair(of)?;
    left.with(operation(left.unsigned(), right.unsigned()))
}

fn signed(of: &Operands, operation: fn(IBig, IBig) -> IBig) -> Option<Value> {
    let (left, right) = pair(of)?;
    left.with(operation(left.signed(), right.signed()))
}

/// It has the sign of the dividend.
fn remainder(dividend: IBig, divisor: IBig) -> IBig {
    if divisor.is_zero() { dividend } else { dividend % divisor }
}

/// The standard divides the magnitudes and then sets the sign, so a negative number by zero gives 1.
fn signed_quotient(dividend: IBig, divisor: IBig) -> IBig {
    if !divisor.is_zero() {
        return dividend / divisor;
    }
    if dividend < IBig::ZERO { IBig::ONE } else { IBig::NEG_ONE }
}

/// It has the sign of the divisor.
fn signed_modulus(dividend: IBig, divisor: IBig) -> IBig {
    let rest = remainder(dividend, divisor.clone());
    if !rest.is_zero() && rest.sign() != divisor.sign() { rest + divisor } else { rest }
}

/// How far a shift goes. More than the width changes nothing.
fn distance(of: &Operands) -> Option<usize> {
    let (shifted, by) = pair(of)?;
    let width = shifted.width as usize;
    Some(usize::try_from(&by.number).unwrap_or(width).min(width))
}

fn comparison_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    matches!((indices, operands), ([], [Sort::Bits(one), Sort::Bits(other)]) if one == other).then_some(Sort::Bits(1))
}

fn draw_pair(_: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
    let compared = palette.draw(Slot::Bits, rng)?;
    Signature::new(&[], &[compared.clone(), compared])
}

fn concat_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let ([], [Sort::Bits(high), Sort::Bits(low)]) = (indices, operands) else { return None };
    sort(high + low)
}

fn draw_concat(wanted: &Sort, _: &Palette, rng: &mut Random) -> Option<Signature> {
    let &Sort::Bits(width @ 2..) = wanted else { return None };
    let high = rng.random_range(1..width);
    Signature::new(&[], &[Sort::Bits(high), Sort::Bits(width - high)])
}

fn concat(of: &Operands) -> Option<Value> {
    let (high, low) = (of.bits(0)?, of.bits(1)?);
    Bits::value(high.width + low.width, (&high.number << low.width as usize) | &low.number)
}

fn extract_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let (&[high, low], &[Sort::Bits(width)]) = (indices, operands) else { return None };
    if low <= high && high < width { sort(high - low + 1) } else { None }
}

fn draw_extract(wanted: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
    let (width, from) = (wanted.width()?, palette.draw(Slot::Bits, rng)?);
    let low = rng.random_range(0..=from.width()?.checked_sub(width)?);
    Signature::new(&[low + width - 1, low], &[from])
}

fn extract(of: &Operands) -> Option<Value> {
    let bits = of.bits(0)?;
    let result = extract_sort(of.indices, &[Sort::Bits(bits.width)])?;
    Bits::value(result.width()?, &bits.number >> of.index(1)? as usize)
}

fn extended_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let (&[more], &[Sort::Bits(width)]) = (indices, operands) else { return None };
    sort(width.checked_add(more)?)
}

fn draw_extension(wanted: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
    let from = palette.draw(Slot::Bits, rng)?;
    Signature::new(&[wanted.width()?.checked_sub(from.width()?)?], &[from])
}

fn extend(of: &Operands, number: IBig) -> Option<Value> {
    Bits::value(of.bits(0)?.width.checked_add(of.index(0)?)?, number)
}

fn repeated_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let (&[times], &[Sort::Bits(width)]) = (indices, operands) else { return None };
    sort(width.checked_mul(times)?)
}

fn draw_repeat(wanted: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
    let from = palette.draw(Slot::Bits, rng)?;
    Signature::new(&[wanted.width()? / from.width()?], &[from])
}

fn repeat(of: &Operands) -> Option<Value> {
    let bits = of.bits(0)?;
    let total = repeated_sort(of.indices, &[Sort::Bits(bits.width)])?.width()?;
    // Multiplying by 0001 0001 0001 writes four bits three times.
    let ones = |width: u32| (IBig::ONE << width as usize) - IBig::ONE;
    Bits::value(total, bits.unsigned() * (ones(total) / ones(bits.width)))
}

fn rotated_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let ([_], &[Sort::Bits(width)]) = (indices, operands) else { return None };
    sort(width)
}

fn draw_rotation(wanted: &Sort, _: &Palette, rng: &mut Random) -> Option<Signature> {
    Signature::new(&[rng.random_range(0..=wanted.width()? + 1)], std::slice::from_ref(wanted))
}

fn rotate(of: &Operands, to_the_left: i64) -> Option<Value> {
    let bits = of.bits(0)?;
    let by = i64::rem_euclid(to_the_left, bits.width.into()) as usize;
    bits.with((bits.unsigned() << by) | (bits.unsigned() >> (bits.width as usize - by)))
}

fn of_integer_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let (&[width], [Sort::Int]) = (indices, operands) else { return None };
    sort(width)
}

/// Reads `#b0101` or `#x5`.
pub(super) fn read_digits(word: &str) -> Option<Value> {
    let (prefix, digits) = word.split_at_checked(2)?;
    let bits_per_digit = match prefix {
        "#b" => 1,
        "#x" => 4,
        _ => return None,
    };
    let width = u32::try_from(digits.len() * bits_per_digit).ok()?;
    sort(width)?;
    Bits::value(width, UBig::from_str_radix(digits, 1 << bits_per_digit).ok()?)
}

/// Reads `(_ bv5 8)`.
fn read_decimal(term: &Sexp) -> Option<Value> {
    let (name, indices) = identifier(term)?;
    let &[width] = &indices[..] else { return None };
    let digits = name.strip_prefix("bv").filter(|digits| digits.len() <= MAX_WIDTH as usize)?;
    Bits::value(width, digits.parse::<UBig>().ok()?)
}

/// Any number of this many bits.
pub(super) fn draw_number(width: u32, rng: &mut Random) -> UBig {
    let bytes: Vec<u8> = (0..width.div_ceil(8)).map(|_| rng.random()).collect();
    UBig::from_le_bytes(&bytes) % (UBig::ONE << width as usize)
}

impl Theory for BitVectors {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Bits]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[("bv2int", "bv2nat"), ("ubv_to_int", "bv2nat"), ("int_to_bv", "int2bv")]
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        matches!(sort, Sort::Bits(_)).then_some(Feature::Bits)
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        let ("BitVec", &[width], []) = (name, indices, arguments) else { return None };
        sort(width)
    }

    fn write_sort(&self, sort: &Sort) -> Sexp {
        apply("_", [atom("BitVec"), atom(sort.width().unwrap_or_default())])
    }

    fn read_literal(&self, term: &Sexp) -> Option<(Sort, Value)> {
        let value = if term.head() == "_" { read_decimal(term)? } else { read_digits(term.word())? };
        let Value::Bits(Bits { width, .. }) = value else { return None };
        Some((Sort::Bits(width), value))
    }

    fn write_value(&self, _: &Sort, value: &Value) -> Option<Sexp> {
        let Value::Bits(bits) = value else { return None };
        if bits.width > SHORT_LITERAL_BITS && bits.number.bit_len() < SHORT_LITERAL_BITS as usize {
            return Some(apply("_", [atom(format!("bv{}", bits.number)), atom(bits.width)]));
        }
        Some(bits.digits())
    }

    fn admits(&self, sort: &Sort, value: &Value) -> bool {
        matches!(value, Value::Bits(bits) if *sort == Sort::Bits(bits.width))
    }

    fn least_size(&self, sort: &Sort) -> u64 {
        2u64.saturating_pow(sort.width().unwrap_or_default())
    }

    fn all_values(&self, sort: &Sort) -> Option<Vec<Value>> {
        (0..self.least_size(sort)).map(|number| Bits::value(sort.width()?, number)).collect()
    }

    fn simplest_values(&self, sort: &Sort) -> Vec<Value> {
        [0, 1].into_iter().filter_map(|number| Bits::value(sort.width()?, number)).collect()
    }

    /// Mostly 0, 1, all ones, the least or greatest signed number, a power of two, or about the width.
    fn draw_value(&self, sort: &Sort, rng: &mut Random) -> Option<Value> {
        let width = sort.width()?;
        let power = |exponent: u32| IBig::ONE << exponent as usize;
        let number = match rng.random_range(0..10) {
            0 | 1 => IBig::ZERO,
            2 => IBig::ONE,
            3 => IBig::NEG_ONE,
            4 => power(width - 1) - IBig::from(rng.random_range(0..2)),
            5 => (width + rng.random_range(0..3) - 1).into(),
            6 => power(rng.random_range(0..width)),
            _ => draw_number(width, rng).into(),
        };
        Bits::value(width, number)
    }
}
