//! A count as a counter prints it: exact and of any size, or rounded.

use std::fmt;

use num_bigint::BigUint;

use crate::text::pattern;

/// Longer numbers are no count of anything that could be run, and take quadratic time to read.
const MAX_DIGITS: usize = 1_000_000;
/// How far off our own logarithm of an exact count may be.
const EXACT_SLACK: f64 = 1e-12;
/// And this much more for each bit of the count, since a large logarithm has fewer decimals in an `f64`.
const SLACK_PER_BIT: f64 = f64::EPSILON;
/// C's %g drops trailing zeros from six digits, so fewer decimals than this do not mean less precision.
const MIN_DECIMALS: usize = 2;
/// Decimals past these are not relied on, since the counter's floating point may have lost them. A logarithm spends
/// some of its digits on the exponent.
const MAX_DECIMALS: usize = 12;
const MAX_DECIMALS_OF_LOGARITHM: usize = 9;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Number {
    Exact(BigUint),
    Rounded {
        log10: f64,
        /// How far off rounding may have put the logarithm.
        slack: f64,
        /// The part of the slack that the last printed digit, or the declared precision, accounts for.
        resolution: f64,
    },
}

/// A floating-point type in which a counter says that it has counted.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Natural numbers of up to this many bits are exact in it.
    bits: u64,
    /// How far off the logarithm of a larger count may be, after the many roundings of one run.
    slack: f64,
}

impl Precision {
    /// By the counting competition's name for it. `None` for arbitrary precision.
    pub fn named(name: &str) -> Option<Precision> {
        match name {
            "single" => Some(Precision { bits: 24, slack: 1e-5 }),
            "double" => Some(Precision { bits: 53, slack: EXACT_SLACK }),
            "quadruple" => Some(Precision { bits: 113, slack: EXACT_SLACK }),
            _ => None,
        }
    }
}

impl Number {
    /// Reads `1,024`, `3 x 2^10`, `24.0`, `24/1` or `1.5e30`.
    pub fn read(text: &str) -> Option<Number> {
        let is_grouped = pattern!(r"^\d{1,3}([,_]\d{3})+(\.\d*)?,?$").is_match(text);
        // A comma at the end belongs to the sentence.
        let text = text.trim_end_matches(',').trim_end_matches("/1");
        let text = if is_grouped { text.replace([',', '_'], "") } else { text.into() };
        if let Some(found) = pattern!(r"^(\d+)\s*[x*]\s*2\s*(?:\^|\*\*)\s*(\d{1,7})$").captures(&text) {
            let factor: BigUint = found[1].parse().ok()?;
            let power: u32 = found[2].parse().ok()?;
            return Some(Number::Exact(factor << power));
        }
        if text.len() > MAX_DIGITS {
            return None;
        }
        let found = pattern!(r"^(\d+)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$").captures(&text)?;
        let whole = &found[1];
        let decimals = found.get(2).map_or("", |decimals| decimals.as_str());
        let exponent: f64 = match found.get(3) {
            Some(exponent) => exponent.as_str().parse().ok()?,
            None if decimals.bytes().all(|digit| digit == b'0') => return whole.parse().ok().map(Number::Exact),
            None => 0.0,
        };
        let mantissa: f64 = format!("{whole}.{decimals}0").parse().ok()?;
        if mantissa == 0.0 {
            return Some(Number::Exact(BigUint::ZERO));
        }
        let resolution = -libm::log10(1.0 - half_a_digit(decimals.len() as i32) / mantissa);
        Some(Number::rounded(libm::log10(mantissa) + exponent, decimals.len().min(MAX_DECIMALS), resolution))
    }

    /// Reads the logarithm of a count to base 10, such as `1.38`, `1.38e+01` or `-inf`.
    pub fn read_log10(text: &str) -> Option<Number> {
        let log10: f64 = text.parse().ok()?;
        if log10 == f64::NEG_INFINITY {
            return Some(Number::Exact(BigUint::ZERO));
        }
        if !log10.is_finite() {
            return None;
        }
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let printed_decimals = digits.split('.').nth(1).map_or(0, str::len) as i32;
        let decimals = printed_decimals.saturating_sub(exponent.parse().ok()?).max(0);
        Some(Number::rounded(log10, (decimals as usize).min(MAX_DECIMALS_OF_LOGARITHM), half_a_digit(decimals)))
    }

    fn rounded(log10: f64, decimals: usize, resolution: f64) -> Number {
        let slack = libm::pow(10.0, -(decimals.max(MIN_DECIMALS) as f64));
        Number::Rounded { log10, slack, resolution: resolution.min(slack) }
    }

    /// What the number says if the counter has worked in this precision: a large one has lost its last digits.
    pub fn held_in(self, precision: Option<Precision>) -> Number {
        let Some(Precision { bits, slack }) = precision else { return self };
        if matches!(&self, Number::Exact(count) if count.bits() <= bits) {
            return self;
        }
        let resolution = self.resolution().max(slack);
        Number::Rounded { log10: self.log10(), slack: self.slack().max(slack), resolution }
    }

    pub fn is_zero(&self) -> bool {
        *self == Number::Exact(BigUint::ZERO)
    }

    /// Whether it is `truth` in every digit that it claims. That asks for more than [`Number::agrees`].
    pub fn is_rounding_of(&self, truth: &Number) -> bool {
        match self {
            Number::Exact(_) => self == truth,
            Number::Rounded { log10, resolution, .. } => (log10 - truth.log10()).abs() <= resolution + truth.slack(),
        }
    }

    /// Whether the two are equal, but for rounding.
    pub fn agrees(&self, other: &Number) -> bool {
        self.is_within(1.0, other)
    }

    /// Whether the larger is at most `factor` times the smaller, but for rounding.
    pub fn is_within(&self, factor: f64, other: &Number) -> bool {
        if let (Number::Exact(one), Number::Exact(other)) = (self, other)
            && factor <= 1.0
        {
            return one == other;
        }
        let allowed = libm::log10(factor) + self.slack() + other.slack();
        // The logarithm of 0 is infinite, so two zeros have no difference to compare.
        self.log10() == other.log10() || (self.log10() - other.log10()).abs() <= allowed
    }

    /// Whether it is larger by more than rounding explains.
    pub fn exceeds(&self, other: &Number) -> bool {
        match (self, other) {
            (Number::Exact(one), Number::Exact(other)) => one > other,
            _ => self.log10() > other.log10() && !self.agrees(other),
        }
    }

    fn log10(&self) -> f64 {
        match self {
            Number::Exact(number) => {
                let dropped_bits = number.bits().saturating_sub(u64::BITS.into());
                let leading = (number >> dropped_bits).iter_u64_digits().next().unwrap_or(0);
                libm::log10(leading as f64) + dropped_bits as f64 * std::f64::consts::LOG10_2
            }
            Number::Rounded { log10, .. } => *log10,
        }
    }

    fn slack(&self) -> f64 {
        match self {
            Number::Exact(count) => EXACT_SLACK + SLACK_PER_BIT * count.bits() as f64,
            Number::Rounded { slack, .. } => *slack,
        }
    }

    fn resolution(&self) -> f64 {
        match self {
            Number::Exact(_) => 0.0,
            Number::Rounded { resolution, .. } => *resolution,
        }
    }
}

/// The most by which a number changes when it is rounded to this many decimals.
fn half_a_digit(decimals: i32) -> f64 {
    libm::pow(10.0, -f64::from(decimals)) / 2.0
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Exact(number) => write!(out, "{number}"),
            Number::Rounded { log10, .. } => write!(out, "10^{log10}"),
        }
    }
}
