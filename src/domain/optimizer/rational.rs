//! Exact numbers, and the way from and to those of floating point.

use dashu_base::Abs;
use dashu_int::{IBig, UBig};

pub(in crate::domain) type Rational = dashu_ratio::RBig;

/// Below this, a float holds every whole number.
const EXACT_INTEGERS: f64 = 9e15;
/// A number of more characters than this is shown rounded in a sentence.
const MAX_SHOWN_LENGTH: usize = 24;

/// The decimal number that a finite float stands for: the shortest one that is read as this float. So 0.1 is exactly
/// one tenth, and any number that was written with up to 15 digits is the number that was written.
pub(in crate::domain) fn exact(number: f64) -> Rational {
    if number.fract() == 0.0 && number.abs() < EXACT_INTEGERS {
        return Rational::from(number as i64);
    }
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').expect("the number is finite");
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let numerator: i64 = [whole, fraction].concat().parse().expect("a float has at most 17 digits");
    let exponent = exponent.parse::<i32>().expect("it is a number") - fraction.len() as i32;
    let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    if exponent < 0 {
        Rational::from_parts(IBig::from(numerator), power)
    } else {
        Rational::from(IBig::from(numerator) * power)
    }
}

/// The nearest float.
pub(in crate::domain) fn float(number: &Rational) -> f64 {
    number.to_f64().value()
}

pub(in crate::domain) fn magnitude(number: &Rational) -> Rational {
    number.clone().abs()
}

/// Exactly: as `2.5` where a float holds all of its digits, and else as a fraction, such as `5/3`.
pub(in crate::domain) fn write(number: &Rational) -> String {
    let nearest = float(number);
    let is_decimal = !number.is_int() && nearest.is_finite() && exact(nearest) == *number;
    if is_decimal { nearest.to_string() } else { number.to_string() }
}

/// For a sentence.
pub(in crate::domain) fn show(number: &Rational) -> String {
    let text = write(number);
    if text.len() <= MAX_SHOWN_LENGTH || number.is_int() { text } else { format!("about {}", float(number)) }
}

/// Reads what [`write`] writes, and any finite float.
pub(in crate::domain) fn read(text: &str) -> Option<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    if let (Ok(numerator), Ok(denominator)) = (numerator.parse::<IBig>(), denominator.parse::<UBig>()) {
        return (denominator != UBig::ZERO).then(|| Rational::from_parts(numerator, denominator));
    }
    text.parse().ok().filter(|number: &f64| number.is_finite()).map(exact)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_add_up_as_they_are_written() {
        assert_eq!(exact(0.1) + exact(0.2), exact(0.3));
        assert_eq!(exact(-1.25e-7).to_string(), "-1/8000000");
        assert_eq!(exact(1e22).to_string(), "10000000000000000000000");
    }

    #[test]
    fn what_is_written_is_read_back_exactly() {
        for text in ["5/3", "-2.5", "0", "18446744073709551617", "-1/7"] {
            assert_eq!(write(&read(text).unwrap()), text);
        }
        assert_eq!(read("+1.5e+01"), Some(exact(15.0)));
        assert_eq!([read("1/0"), read("inf"), read("nan"), read("x")], [None, None, None, None]);
    }
}
