//! A count as a counter prints it: exact and of any size, or rounded.

use std::fmt;

use num_bigint::BigUint;

use crate::text::pattern;

/// Longer numbers are no count of anything that could be run, and take quadratic time to read.
const MAX_DIGITS: usize = 1_000_000;
/// How far off our own logarithm of an exact count may be.
const EXACT_SLACK: f64 = 1e-12;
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
    },
}

impl Number {
    /// Reads `1,024`, `3 x 2^10`, `24.0` or `1.5e30`.
    pub fn read(text: &str) -> Option<Number> {
        let text = text.replace([',', '_'], "");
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
        Some(Number::rounded(libm::log10(mantissa) + exponent, decimals.len().min(MAX_DECIMALS)))
    }

    /// Reads the logarithm of a count to base 10, such as `1.38`.
    pub fn read_log10(text: &str) -> Option<Number> {
        let log10: f64 = text.parse().ok()?;
        if log10.is_nan() {
            return None;
        }
        let decimals = text.split('.').nth(1).map_or(0, str::len);
        Some(Number::rounded(log10, decimals.min(MAX_DECIMALS_OF_LOGARITHM)))
    }

    fn rounded(log10: f64, decimals: usize) -> Number {
        Number::Rounded { log10, slack: libm::pow(10.0, -(decimals.max(MIN_DECIMALS) as f64)) }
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
            Number::Exact(_) => EXACT_SLACK,
            Number::Rounded { slack, .. } => *slack,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Exact(number) => write!(out, "{number}"),
            Number::Rounded { log10, .. } => write!(out, "10^{log10}"),
        }
    }
}
