//! Numbers as weights and weighted counts are written: `0.25`, `2.5e-1` or `1/4`. They are read exactly.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::domain::optimizer::rational::{Rational, magnitude};
use crate::text::pattern;

/// The competition's format allows this many decimals without an exponent.
const MAX_PLAIN_DECIMALS: usize = 9;
/// A report shows this many digits of a number that is too long to show exactly.
const SHOWN_DIGITS: i64 = 20;
const MAX_SHOWN_LENGTH: usize = 40;

/// A number as it was written.
pub(super) struct Written {
    pub value: Rational,
    /// `None` for a fraction.
    pub digits: Option<Digits>,
}

pub(super) struct Digits {
    /// How many follow the point. `None` without a point.
    pub decimals: Option<i64>,
    pub exponent: Option<i64>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Unreadable {
    NoNumber,
    /// It has more digits, or a larger exponent, than the limit.
    TooLong,
}

pub(super) fn read(text: &str, limit: usize) -> Result<Written, Unreadable> {
    let whole = |digits: &str| match digits.len() {
        length if length > limit => Err(Unreadable::TooLong),
        _ => digits.parse::<UBig>().map_err(|_| Unreadable::NoNumber),
    };
    let signed = |number: Rational| if text.starts_with('-') { -number } else { number };
    if let Some(found) = pattern!(r"^[-+]?([0-9]+)/(0*[1-9][0-9]*)$").captures(text) {
        let value = Rational::from_parts(whole(&found[1])?.into(), whole(&found[2])?);
        return Ok(Written { value: signed(value), digits: None });
    }
    let form = pattern!(r"^[-+]?([0-9]*)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]+))?$");
    let found = form.captures(text).ok_or(Unreadable::NoNumber)?;
    let decimals = found.get(2).map(|decimals| decimals.as_str());
    let mantissa = whole(&[&found[1], decimals.unwrap_or("")].concat())?;
    let exponent = match found.get(3).map(|exponent| exponent.as_str().parse::<i64>()) {
        None => None,
        Some(Ok(exponent)) if exponent.unsigned_abs() <= limit as u64 => Some(exponent),
        Some(_) => return Err(Unreadable::TooLong),
    };
    let decimals = decimals.map(|decimals| decimals.len() as i64);
    let value = Rational::from(mantissa) * power_of_ten(exponent.unwrap_or(0) - decimals.unwrap_or(0));
    Ok(Written { value: signed(value), digits: Some(Digits { decimals, exponent }) })
}

pub(super) fn power_of_ten(exponent: i64) -> Rational {
    let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    if exponent < 0 { Rational::from_parts(IBig::ONE, power) } else { Rational::from(power) }
}

/// The power of ten of the first digit of a number that is not 0: 2 for 345, and -1 for 0.5.
pub(super) fn order(number: &Rational) -> i64 {
    let size = magnitude(number);
    let bits = size.numerator().bit_len() as f64 - size.denominator().bit_len() as f64;
    // The lengths give the logarithm to within one bit, so this is too low by 2 at most.
    let mut order = (bits * std::f64::consts::LOG10_2).floor() as i64 - 1;
    while power_of_ten(order + 1) <= size {
        order += 1;
    }
    order
}

/// How many decimals the number has. `None` if they never end, as those of 1/3.
pub(super) fn decimals(number: &Rational) -> Option<usize> {
    let mut rest = number.denominator().clone();
    let twos = rest.remove(&UBig::from(2u8))?;
    let fives = rest.remove(&UBig::from(5u8))?;
    (rest == UBig::ONE).then_some(twos.max(fives))
}

/// Exactly: as `0.25` or `2.5e-12` if its decimals end, and else as `1/3`.
pub(super) fn write(number: &Rational) -> String {
    let Some(decimals) = decimals(number) else { return number.to_string() };
    if decimals == 0 {
        return number.to_string();
    }
    let digits = (number * power_of_ten(decimals as i64)).trunc().unsigned_abs().to_string();
    if decimals > MAX_PLAIN_DECIMALS {
        return scientific(number, &digits);
    }
    let padded = format!("{digits:0>width$}", width = decimals + 1);
    let (whole, fraction) = padded.split_at(padded.len() - decimals);
    format!("{}{whole}.{fraction}", sign(number))
}

/// For a sentence.
pub(super) fn show(number: &Rational) -> String {
    let exact = write(number);
    if exact.len() <= MAX_SHOWN_LENGTH {
        return exact;
    }
    let digits = (number * power_of_ten(SHOWN_DIGITS - 1 - order(number))).trunc().unsigned_abs().to_string();
    format!("about {}", scientific(number, &digits))
}

/// `digits` are the number's, from the first that is not 0.
fn scientific(number: &Rational, digits: &str) -> String {
    let (first, rest) = digits.split_at(1);
    format!("{}{first}.{rest:0<1}e{}", sign(number), order(number))
}

fn sign(number: &Rational) -> &'static str {
    if *number < Rational::ZERO { "-" } else { "" }
}
