//! Floating point. These results are open: the least and the greatest of two zeros with different signs, and a
//! conversion to a real or a bit-vector that cannot hold the number.

use std::cmp::Ordering;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rand::Rng;

use super::float_number::{Float, Format, Magnitude, Rounding};
use super::operator::{Arity, Operator};
use super::rank::{Palette, Signature, Slot};
use super::{Bits, Operands, Theory, bit_vectors, identifier};
use crate::Random;
use crate::domain::pick;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::Value;

/// Larger formats are outside our theories, since an exact number has up to 2^exponent bits. Float128 has 15 and 113.
const MAX_EXPONENT_BITS: u32 = 16;
const MAX_SIGNIFICAND_BITS: u32 = 1024;

/// Each with its short name and its long one.
const ROUNDINGS: [(Rounding, &str, &str); 5] = [
    (Rounding::NearestEven, "RNE", "roundNearestTiesToEven"),
    (Rounding::TowardZero, "RTZ", "roundTowardZero"),
    (Rounding::NearestAway, "RNA", "roundNearestTiesToAway"),
    (Rounding::Up, "RTP", "roundTowardPositive"),
    (Rounding::Down, "RTN", "roundTowardNegative"),
];
const NAMED_FORMATS: [(&str, u32, u32); 4] =
    [("Float16", 5, 11), ("Float32", 8, 24), ("Float64", 11, 53), ("Float128", 15, 113)];

const ONE: &[Slot] = &[Slot::Float];
const TWO: &[Slot] = &[Slot::Float, Slot::Float];
const ROUNDED_ONE: &[Slot] = &[Slot::Rounding, Slot::Float];
const ROUNDED_TWO: &[Slot] = &[Slot::Rounding, Slot::Float, Slot::Float];
const ROUNDED_THREE: &[Slot] = &[Slot::Rounding, Slot::Float, Slot::Float, Slot::Float];

pub(super) struct Floats;

static OPERATORS: [Operator; 31] = [
    Operator::new("fp.abs", ONE, Slot::Float, |of| value(of.float(0)?.with_sign(false))),
    Operator::new("fp.neg", ONE, Slot::Float, |of| value(of.float(0)?.negated())),
    Operator::new("fp.add", ROUNDED_TWO, Slot::Float, |of| sum(of, of.float(1)?, of.float(2)?)),
    Operator::new("fp.sub", ROUNDED_TWO, Slot::Float, |of| sum(of, of.float(1)?, &of.float(2)?.negated())),
    Operator::new("fp.mul", ROUNDED_TWO, Slot::Float, |of| product(of, of.float(2)?)).costly(),
    Operator::new("fp.div", ROUNDED_TWO, Slot::Float, |of| product(of, &of.float(2)?.unrounded_reciprocal())).costly(),
    Operator::new("fp.fma", ROUNDED_THREE, Slot::Float, fused_multiply_add).costly().weight(2),
    Operator::new("fp.sqrt", ROUNDED_ONE, Slot::Float, |of| value(of.float(1)?.square_root(of.rounding(0)?)))
        .costly()
        .weight(2),
    Operator::new("fp.rem", TWO, Slot::Float, |of| value(of.float(0)?.remainder(of.float(1)?))).costly().weight(1),
    Operator::new("fp.roundToIntegral", ROUNDED_ONE, Slot::Float, |of| {
        value(of.float(1)?.to_integral(of.rounding(0)?))
    }),
    Operator::new("fp.min", TWO, Slot::Float, |of| extreme(of, Ordering::Less)).open_as("fp.min"),
    Operator::new("fp.max", TWO, Slot::Float, |of| extreme(of, Ordering::Greater)).open_as("fp.max"),
    comparison("fp.leq", |of| compare(of, Ordering::is_le)),
    comparison("fp.lt", |of| compare(of, Ordering::is_lt)),
    comparison("fp.geq", |of| compare(of, Ordering::is_ge)),
    comparison("fp.gt", |of| compare(of, Ordering::is_gt)),
    comparison("fp.eq", |of| compare(of, Ordering::is_eq)),
    class("fp.isNormal", |of| Some((is_subnormal_if_finite(of.float(0)?) == Some(false)).into())),
    class("fp.isSubnormal", |of| Some((is_subnormal_if_finite(of.float(0)?) == Some(true)).into())),
    class("fp.isZero", |of| Some(of.float(0)?.is_zero().into())),
    class("fp.isInfinite", |of| Some(of.float(0)?.is_infinite().into())),
    class("fp.isNaN", |of| Some(of.float(0)?.is_not_a_number().into())),
    class("fp.isNegative", |of| Some(of.float(0)?.is_negative.into())),
    class("fp.isPositive", |of| Some(of.float(0)?.negated().is_negative.into())),
    Operator::computed("fp", 3, fields_sort, draw_fields, of_fields).weight(2),
    Operator::computed("to_fp", 1, reinterpreted_sort, draw_reinterpretation, reinterpret).weight(2),
    Operator::computed("to_fp", 2, converted_sort, draw_conversion, convert),
    Operator::computed("to_fp_unsigned", 2, unsigned_sort, draw_conversion, convert_unsigned),
    Operator::computed("fp.to_ubv", 2, to_bits_sort, draw_to_bits, to_unsigned).open_as("fp.to_ubv").weight(8),
    Operator::computed("fp.to_sbv", 2, to_bits_sort, draw_to_bits, to_signed).open_as("fp.to_sbv").weight(8),
    Operator::new("fp.to_real", ONE, Slot::Real, |of| Some(of.float(0)?.exact()?.into()))
        .open_as("fp.to_real")
        .costly(),
];

fn format(exponent_bits: u32, significand_bits: u32) -> Option<Format> {
    let fits =
        (2..=MAX_EXPONENT_BITS).contains(&exponent_bits) && (2..=MAX_SIGNIFICAND_BITS).contains(&significand_bits);
    fits.then_some(Format { exponent_bits, significand_bits })
}

fn indexed_format(indices: &[u32]) -> Option<Format> {
    if let &[exponent_bits, significand_bits] = indices { format(exponent_bits, significand_bits) } else { None }
}

fn format_of(sort: &Sort) -> Option<Format> {
    if let &Sort::Float(exponent_bits, significand_bits) = sort {
        format(exponent_bits, significand_bits)
    } else {
        None
    }
}

fn sort_of(format: Format) -> Sort {
    Sort::Float(format.exponent_bits, format.significand_bits)
}

fn value(float: Float) -> Option<Value> {
    Some(Value::Float(float.into()))
}

const fn comparison(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, TWO, Slot::Bool, meaning).arity(Arity::Chainable).weight(6)
}

const fn class(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, ONE, Slot::Bool, meaning).weight(3)
}

fn sum(of: &Operands, left: &Float, right: &Float) -> Option<Value> {
    value(left.plus(right, of.rounding(0)?))
}

fn product(of: &Operands, right: &Float) -> Option<Value> {
    value(of.float(1)?.unrounded_product(right).rounded(right.format, of.rounding(0)?))
}

fn fused_multiply_add(of: &Operands) -> Option<Value> {
    sum(of, &of.float(1)?.unrounded_product(of.float(2)?), of.float(3)?)
}

fn compare(of: &Operands, holds: fn(Ordering) -> bool) -> Option<Value> {
    Some(of.float(0)?.compare(of.float(1)?).is_some_and(holds).into())
}

/// Of NaN and a number, it is the number.
fn extreme(of: &Operands, first_wins: Ordering) -> Option<Value> {
    let (first, second) = (of.float(0)?, of.float(1)?);
    if first.is_zero() && second.is_zero() && first != second {
        return None;
    }
    let takes_first = second.is_not_a_number() || first.compare(second) == Some(first_wins);
    value(if takes_first { first.clone() } else { second.clone() })
}

/// None for a zero too.
fn is_subnormal_if_finite(float: &Float) -> Option<bool> {
    match &float.magnitude {
        Magnitude::Finite(magnitude) if !magnitude.is_zero() => Some(*magnitude < float.format.least_normal()),
        _ => None,
    }
}

fn fields_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let ([], &[Sort::Bits(1), Sort::Bits(exponent), Sort::Bits(fraction)]) = (indices, operands) else { return None };
    format(exponent, fraction + 1).map(sort_of)
}

fn draw_fields(wanted: &Sort, _: &Palette, _: &mut Random) -> Option<Signature> {
    let format = format_of(wanted)?;
    Signature::new(&[], &[1, format.exponent_bits, format.significand_bits - 1].map(Sort::Bits))
}

fn of_fields(of: &Operands) -> Option<Value> {
    let (sign, exponent, fraction) = (of.bits(0)?, of.bits(1)?, of.bits(2)?);
    let format = format(exponent.width, fraction.width + 1)?;
    value(format.of_fields(!sign.number.is_zero(), usize::try_from(&exponent.number).ok()?, fraction.number.clone()))
}

fn reinterpreted_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let format = indexed_format(indices)?;
    (operands == [Sort::Bits(format.exponent_bits + format.significand_bits)]).then(|| sort_of(format))
}

fn draw_reinterpretation(wanted: &Sort, _: &Palette, _: &mut Random) -> Option<Signature> {
    let Format { exponent_bits, significand_bits } = format_of(wanted)?;
    Signature::new(&[exponent_bits, significand_bits], &[Sort::Bits(exponent_bits + significand_bits)])
}

fn reinterpret(of: &Operands) -> Option<Value> {
    let bits = of.bits(0)?;
    let format = format_of(&reinterpreted_sort(of.indices, &[Sort::Bits(bits.width)])?)?;
    value(format.of_bits(&bits.number))
}

fn converted_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let [Sort::Rounding, Sort::Float(..) | Sort::Real | Sort::Int | Sort::Bits(_)] = operands else { return None };
    indexed_format(indices).map(sort_of)
}

fn unsigned_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let [Sort::Rounding, Sort::Bits(_)] = operands else { return None };
    indexed_format(indices).map(sort_of)
}

fn draw_conversion(wanted: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
    let format = format_of(wanted)?;
    // The standard converts a real, but no integer.
    let from = palette.draw(Slot::Any, rng).filter(|from| *from != Sort::Int)?;
    Signature::new(&[format.exponent_bits, format.significand_bits], &[Sort::Rounding, from])
}

/// A bit-vector is taken as signed.
fn convert(of: &Operands) -> Option<Value> {
    let (format, rounding) = (indexed_format(of.indices)?, of.rounding(0)?);
    match of.value(1)? {
        Value::Float(float) => value(float.rounded(format, rounding)),
        Value::Number(number) => value(format.round(rounding, number, false)),
        Value::Bits(bits) => value(format.round(rounding, &bits.signed().into(), false)),
        _ => None,
    }
}

fn convert_unsigned(of: &Operands) -> Option<Value> {
    value(indexed_format(of.indices)?.round(of.rounding(0)?, &of.bits(1)?.unsigned().into(), false))
}

fn to_bits_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    let (&[width], [Sort::Rounding, Sort::Float(..)]) = (indices, operands) else { return None };
    bit_vectors::sort(width)
}

fn draw_to_bits(wanted: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
    Signature::new(&[wanted.width()?], &[Sort::Rounding, palette.draw(Slot::Float, rng)?])
}

fn to_unsigned(of: &Operands) -> Option<Value> {
    to_bits(of, Bits::unsigned)
}

fn to_signed(of: &Operands) -> Option<Value> {
    to_bits(of, Bits::signed)
}

/// None unless the bits are read back as the rounded number.
fn to_bits(of: &Operands, read_back: fn(&Bits) -> IBig) -> Option<Value> {
    let whole = of.rounding(0)?.to_integer(&of.float(1)?.exact()?);
    Bits::value(of.index(0)?, whole.clone())
        .filter(|value| matches!(value, Value::Bits(bits) if read_back(bits) == whole))
}

fn write_float(float: &Float) -> Sexp {
    let Format { exponent_bits, significand_bits } = float.format;
    let special = |name: &str| apply("_", [atom(name), atom(exponent_bits), atom(significand_bits)]);
    let sign = if float.is_negative { '-' } else { '+' };
    match float.fields() {
        Some(_) if float.is_zero() => special(&format!("{sign}zero")),
        Some((exponent, fraction)) => {
            let fields = [
                (1, u8::from(float.is_negative).into()),
                (exponent_bits, exponent.into()),
                (significand_bits - 1, fraction),
            ];
            apply("fp", fields.map(|(width, number)| Bits { width, number }.digits()))
        }
        None if float.is_infinite() => special(&format!("{sign}oo")),
        None => special("NaN"),
    }
}

/// Mostly one with an edge in each field, or a small multiple of a half.
fn draw_float(format: Format, rng: &mut Random) -> Float {
    if rng.random_ratio(1, 3) {
        let halves = RBig::from_parts(rng.random_range(-8..=8).into(), 2u8.into());
        return format.round(Rounding::NearestEven, &halves, false);
    }
    let top = format.top_exponent();
    let exponent = pick(&[0, 0, 1, top / 2, top / 2 + 1, top - 1, top, rng.random_range(0..top)], rng);
    let fraction = match rng.random_range(0..6) {
        0..=2 => UBig::ZERO,
        3 => UBig::ONE,
        4 => UBig::ones(format.fraction_bits()),
        _ => bit_vectors::draw_number(format.significand_bits - 1, rng),
    };
    format.of_fields(rng.random(), exponent, fraction)
}

impl Theory for Floats {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Floats]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        matches!(sort, Sort::Float(..) | Sort::Rounding).then_some(Feature::Floats)
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        match (name, indices, arguments) {
            ("RoundingMode", [], []) => Some(Sort::Rounding),
            ("FloatingPoint", _, []) => indexed_format(indices).map(sort_of),
            (_, [], []) => {
                let &(_, exponent_bits, significand_bits) = NAMED_FORMATS.iter().find(|(own, ..)| *own == name)?;
                Some(Sort::Float(exponent_bits, significand_bits))
            }
            _ => None,
        }
    }

    fn write_sort(&self, sort: &Sort) -> Sexp {
        let &Sort::Float(exponent_bits, significand_bits) = sort else { return atom("RoundingMode") };
        match NAMED_FORMATS.iter().find(|named| (named.1, named.2) == (exponent_bits, significand_bits)) {
            Some((name, ..)) => atom(name),
            None => apply("_", [atom("FloatingPoint"), atom(exponent_bits), atom(significand_bits)]),
        }
    }

    fn read_literal(&self, term: &Sexp) -> Option<(Sort, Value)> {
        let (name, indices) = identifier(term)?;
        if indices.is_empty() {
            let &(rounding, ..) = ROUNDINGS.iter().find(|(_, short, long)| name == *short || name == *long)?;
            return Some((Sort::Rounding, Value::Rounding(rounding)));
        }
        let format = indexed_format(&indices)?;
        let float = match name {
            "+zero" | "-zero" => format.zero(name.starts_with('-')),
            "+oo" | "-oo" => format.infinity(name.starts_with('-')),
            "NaN" => format.not_a_number(),
            _ => return None,
        };
        Some((sort_of(format), value(float)?))
    }

    fn write_value(&self, _: &Sort, value: &Value) -> Option<Sexp> {
        match value {
            Value::Float(float) => Some(write_float(float)),
            Value::Rounding(rounding) => ROUNDINGS.iter().find(|(own, ..)| own == rounding).map(|row| atom(row.1)),
            _ => None,
        }
    }

    fn admits(&self, sort: &Sort, value: &Value) -> bool {
        match value {
            Value::Float(float) => sort_of(float.format) == *sort,
            Value::Rounding(_) => *sort == Sort::Rounding,
            _ => false,
        }
    }

    /// Of the patterns with the top exponent, only the two infinities and one NaN are values.
    fn least_size(&self, sort: &Sort) -> u64 {
        let Some(format) = format_of(sort) else { return ROUNDINGS.len() as u64 };
        2u64.saturating_pow(format.significand_bits).saturating_mul(format.top_exponent() as u64).saturating_add(3)
    }

    fn all_values(&self, sort: &Sort) -> Option<Vec<Value>> {
        let Some(format) = format_of(sort) else { return Some(ROUNDINGS.map(|row| Value::Rounding(row.0)).into()) };
        let patterns = 0..1u32 << (format.exponent_bits + format.significand_bits);
        let numbers = patterns.map(|bits| format.of_bits(&bits.into())).filter(|float| !float.is_not_a_number());
        numbers.chain([format.not_a_number()]).map(value).collect()
    }

    fn simplest_values(&self, sort: &Sort) -> Vec<Value> {
        match format_of(sort) {
            Some(format) => [format.zero(false), format.not_a_number()].into_iter().filter_map(value).collect(),
            None => vec![Value::Rounding(Rounding::NearestEven), Value::Rounding(Rounding::TowardZero)],
        }
    }

    fn draw_value(&self, sort: &Sort, rng: &mut Random) -> Option<Value> {
        match format_of(sort) {
            Some(format) => value(draw_float(format, rng)),
            None => Some(Value::Rounding(pick(&ROUNDINGS, rng).0)),
        }
    }
}
