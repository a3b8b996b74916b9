//! Binary floating-point numbers of any format. An operation is done on exact rationals, and `dashu_float` rounds
//! its result once.

use std::cmp::Ordering;

use dashu_base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use dashu_float::round::{Round, mode};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::domain::smt) enum Rounding {
    NearestEven,
    NearestAway,
    Up,
    Down,
    TowardZero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::domain::smt) struct Format {
    pub exponent_bits: u32,
    /// With the hidden bit.
    pub significand_bits: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Magnitude {
    Finite(RBig),
    Infinite,
    NotANumber,
}

/// There is one NaN, which is not negative, and there are two zeros.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::domain::smt) struct Float {
    pub format: Format,
    pub(super) is_negative: bool,
    pub(super) magnitude: Magnitude,
}

fn power_of_two(exponent: isize) -> RBig {
    let power = UBig::ONE << exponent.unsigned_abs();
    if exponent < 0 { RBig::from_parts(IBig::ONE, power) } else { power.into() }
}

/// The exponent of the highest power of two that is at most this positive number.
fn logarithm(magnitude: &RBig) -> isize {
    let guess = magnitude.numerator().bit_len() as isize - magnitude.denominator().bit_len() as isize;
    if power_of_two(guess) > *magnitude { guess - 1 } else { guess }
}

fn to_integer<Mode: Round>(number: &RBig) -> IBig {
    let (whole, fraction) = number.clone().split_at_point();
    let (numerator, denominator) = fraction.into_parts();
    let adjustment = Mode::round_ratio(&whole, numerator, &denominator.into());
    whole + adjustment
}

impl Rounding {
    pub(super) fn to_integer(self, number: &RBig) -> IBig {
        match self {
            Rounding::NearestEven => to_integer::<mode::HalfEven>(number),
            Rounding::NearestAway => to_integer::<mode::HalfAway>(number),
            Rounding::Up => to_integer::<mode::Up>(number),
            Rounding::Down => to_integer::<mode::Down>(number),
            Rounding::TowardZero => to_integer::<mode::Zero>(number),
        }
    }

    /// Whether a number of this sign that is too large becomes infinite, and not the largest finite number.
    fn overflows(self, is_negative: bool) -> bool {
        match self {
            Rounding::NearestEven | Rounding::NearestAway => true,
            Rounding::Up => !is_negative,
            Rounding::Down => is_negative,
            Rounding::TowardZero => false,
        }
    }
}

impl Format {
    /// Also the largest exponent of a finite number.
    fn bias(self) -> isize {
        (1 << (self.exponent_bits - 1)) - 1
    }

    pub(super) fn fraction_bits(self) -> usize {
        self.significand_bits as usize - 1
    }

    /// The exponent field of infinities and NaN.
    pub(super) fn top_exponent(self) -> usize {
        (1 << self.exponent_bits) - 1
    }

    pub(super) fn least_normal(self) -> RBig {
        power_of_two(1 - self.bias())
    }

    fn largest(self) -> RBig {
        power_of_two(self.bias() + 1) - power_of_two(self.bias() - self.fraction_bits() as isize)
    }

    /// That of the numbers around this one. It is 0 for subnormal numbers, and may be beyond the top.
    fn exponent_field(self, magnitude: &RBig) -> usize {
        if *magnitude < self.least_normal() { 0 } else { (logarithm(magnitude) + self.bias()) as usize }
    }

    /// What the last bit of the fraction is worth under this exponent field.
    fn unit(self, exponent: usize) -> RBig {
        power_of_two(exponent.max(1) as isize - self.bias() - self.fraction_bits() as isize)
    }

    pub(super) fn not_a_number(self) -> Float {
        Float { format: self, is_negative: false, magnitude: Magnitude::NotANumber }
    }

    pub(super) fn infinity(self, is_negative: bool) -> Float {
        Float { format: self, is_negative, magnitude: Magnitude::Infinite }
    }

    pub(super) fn zero(self, is_negative: bool) -> Float {
        Float { format: self, is_negative, magnitude: Magnitude::Finite(RBig::ZERO) }
    }

    /// From the three fields of IEEE 754.
    pub(super) fn of_fields(self, is_negative: bool, exponent: usize, fraction: UBig) -> Float {
        if exponent == self.top_exponent() {
            return if fraction.is_zero() { self.infinity(is_negative) } else { self.not_a_number() };
        }
        let hidden_bit = if exponent == 0 { UBig::ZERO } else { UBig::ONE << self.fraction_bits() };
        let magnitude = RBig::from(hidden_bit + fraction) * self.unit(exponent);
        Float { format: self, is_negative, magnitude: Magnitude::Finite(magnitude) }
    }

    /// From the fields side by side, the sign first.
    pub(super) fn of_bits(self, bits: &UBig) -> Float {
        let (fraction, above) = bits.clone().split_bits(self.fraction_bits());
        let (exponent, sign) = above.split_bits(self.exponent_bits as usize);
        self.of_fields(!sign.is_zero(), usize::try_from(exponent).unwrap_or_default(), fraction)
    }

    /// Rounds a number. If it is exactly zero, it gets the sign that `zero_is_negative` says.
    pub(super) fn round(self, rounding: Rounding, exact: &RBig, zero_is_negative: bool) -> Float {
        if exact.is_zero() {
            return self.zero(zero_is_negative);
        }
        let is_negative = *exact < RBig::ZERO;
        // `RBig::to_float` would round twice, and knows no subnormal numbers.
        let unit = self.unit(self.exponent_field(&exact.clone().abs()));
        let rounded = (RBig::from(rounding.to_integer(&(exact / &unit))) * unit).abs();
        if rounded > self.largest() && rounding.overflows(is_negative) {
            return self.infinity(is_negative);
        }
        Float { format: self, is_negative, magnitude: Magnitude::Finite(rounded.min(self.largest())) }
    }
}

impl Float {
    /// None for an infinity and for NaN.
    pub(super) fn exact(&self) -> Option<RBig> {
        let Magnitude::Finite(magnitude) = &self.magnitude else { return None };
        Some(if self.is_negative { -magnitude } else { magnitude.clone() })
    }

    /// The exponent field and the fraction field of a finite number.
    pub(super) fn fields(&self) -> Option<(usize, UBig)> {
        let Magnitude::Finite(magnitude) = &self.magnitude else { return None };
        let format = self.format;
        let exponent = format.exponent_field(magnitude);
        let significand = (magnitude / format.unit(exponent)).trunc().unsigned_abs();
        Some((exponent, significand.split_bits(format.fraction_bits()).0))
    }

    pub(super) fn is_not_a_number(&self) -> bool {
        self.magnitude == Magnitude::NotANumber
    }

    pub(super) fn is_infinite(&self) -> bool {
        self.magnitude == Magnitude::Infinite
    }

    pub(super) fn is_zero(&self) -> bool {
        self.magnitude == Magnitude::Finite(RBig::ZERO)
    }

    pub(super) fn with_sign(&self, is_negative: bool) -> Float {
        Float { is_negative: is_negative && !self.is_not_a_number(), ..self.clone() }
    }

    pub(super) fn negated(&self) -> Float {
        self.with_sign(!self.is_negative)
    }

    /// None if one is NaN. The two zeros are equal.
    pub(super) fn compare(&self, other: &Float) -> Option<Ordering> {
        if self.is_not_a_number() || other.is_not_a_number() {
            return None;
        }
        Some(match (self.is_negative, other.is_negative) {
            _ if self.is_zero() && other.is_zero() => Ordering::Equal,
            (false, false) => self.magnitude.cmp(&other.magnitude),
            (true, true) => other.magnitude.cmp(&self.magnitude),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        })
    }

    /// In another format, or in its own for the result of [`Float::unrounded_product`].
    pub(super) fn rounded(&self, format: Format, rounding: Rounding) -> Float {
        match self.exact() {
            Some(exact) => format.round(rounding, &exact, self.is_negative),
            None => Float { format, ..self.clone() },
        }
    }

    pub(super) fn plus(&self, other: &Float, rounding: Rounding) -> Float {
        let have_one_sign = self.is_negative == other.is_negative;
        match (self.exact(), other.exact()) {
            (Some(left), Some(right)) => {
                let zero_is_negative = if have_one_sign { self.is_negative } else { rounding == Rounding::Down };
                self.format.round(rounding, &(left + right), zero_is_negative)
            }
            (None, Some(_)) => self.clone(),
            (Some(_), None) => other.clone(),
            (None, None) if self == other => self.clone(),
            (None, None) => self.format.not_a_number(),
        }
    }

    /// It may have more bits than its format.
    pub(super) fn unrounded_product(&self, other: &Float) -> Float {
        let magnitude = match (&self.magnitude, &other.magnitude) {
            (Magnitude::Finite(left), Magnitude::Finite(right)) => Magnitude::Finite(left * right),
            (Magnitude::NotANumber, _) | (_, Magnitude::NotANumber) => Magnitude::NotANumber,
            _ if self.is_zero() || other.is_zero() => Magnitude::NotANumber,
            _ => Magnitude::Infinite,
        };
        Float { magnitude, ..self.clone() }.with_sign(self.is_negative != other.is_negative)
    }

    /// It may have more bits than its format.
    pub(super) fn unrounded_reciprocal(&self) -> Float {
        let magnitude = match &self.magnitude {
            _ if self.is_zero() => Magnitude::Infinite,
            Magnitude::Finite(magnitude) => Magnitude::Finite(RBig::ONE / magnitude),
            Magnitude::Infinite => Magnitude::Finite(RBig::ZERO),
            Magnitude::NotANumber => Magnitude::NotANumber,
        };
        Float { magnitude, ..self.clone() }
    }

    pub(super) fn square_root(&self, rounding: Rounding) -> Float {
        if self.is_negative && !self.is_zero() {
            return self.format.not_a_number();
        }
        let Some(exact) = self.exact() else { return self.clone() };
        // With this many bits after the point, no number of the format and no tie lies between two neighbours. So an
        // inexact root is rounded as the middle between its neighbours is.
        let bits = (exact.denominator().bit_len() + self.format.significand_bits as usize + 2) as isize;
        let scaled = (exact * power_of_two(2 * bits)).trunc().unsigned_abs();
        let below = scaled.sqrt();
        let halves = if below.sqr() == scaled { below << 1 } else { (below << 1) + UBig::ONE };
        self.format.round(rounding, &(RBig::from(halves) / power_of_two(bits + 1)), self.is_negative)
    }

    /// What is left by the nearest multiple of the divisor.
    pub(super) fn remainder(&self, divisor: &Float) -> Float {
        match (self.exact(), divisor.exact()) {
            (Some(_), None) if divisor.is_infinite() => self.clone(),
            (Some(dividend), Some(divisor)) if !divisor.is_zero() => {
                let times = RBig::from(Rounding::NearestEven.to_integer(&(&dividend / &divisor)));
                self.format.round(Rounding::NearestEven, &(dividend - times * divisor), self.is_negative)
            }
            _ => self.format.not_a_number(),
        }
    }

    pub(super) fn to_integral(&self, rounding: Rounding) -> Float {
        match self.exact() {
            Some(exact) => self.format.round(rounding, &rounding.to_integer(&exact).into(), self.is_negative),
            None => self.clone(),
        }
    }
}
