//! Which number to try next, and which is the simplest.

use crate::space::Value;

/// This many significant digits tell any two `f64` apart.
const MAX_DIGITS: usize = 17;
/// Two numbers count as far apart when their logarithms differ by this much: a factor of about 20.
const FAR_APART: f64 = 3.0;
/// Integers above this are halved as integers, since arithmetic in `f64` gets too coarse.
const MAX_PRECISE_INTEGER: u64 = 1 << 50;
/// Reals that differ by this share of their size are neighbours.
const RELATIVE_PRECISION: f64 = 1e-3;
/// A real this small is a neighbour of 0. There is always a smaller one, and no report gains by it.
const NEXT_TO_ZERO: f64 = 1e-9;
/// The next real to try is the roundest within this part of the interval.
const MIDDLE_PART: [f64; 2] = [0.4, 0.6];

/// The number in `[low, high]` with the fewest significant digits, and of those the nearest to 0.
pub(super) fn roundest(low: f64, high: f64) -> f64 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    } else if high < 0.0 {
        return -roundest(-high, -low);
    }
    (0..MAX_DIGITS).find_map(|decimals| rounded_within(low, high, decimals)).unwrap_or(low)
}

/// The smallest number in the positive `[low, high]` whose mantissa has this many decimals, if there is one.
fn rounded_within(low: f64, high: f64, decimals: usize) -> Option<f64> {
    let text = format!("{low:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let digits: i64 = mantissa.replace('.', "").parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()? - decimals as i32;
    // Formatting may have rounded down, so the next number up is a candidate too.
    [digits, digits + 1]
        .into_iter()
        .filter_map(|digits| format!("{digits}e{exponent}").parse().ok())
        .find(|number| (low..=high).contains(number))
}

/// The integer nearest to 0, or the roundest real, from one value to the other.
pub(super) fn simplest(one: Value, other: Value) -> Value {
    match (one, other) {
        (Value::Integer(a), Value::Integer(b)) => Value::Integer(0.clamp(a.min(b), a.max(b))),
        (a, b) => Value::Real(roundest(a.as_f64().min(b.as_f64()), a.as_f64().max(b.as_f64()))),
    }
}

/// A value strictly between two, or none where they are neighbours, for reals to three digits.
///
/// Far apart, the middle is taken on a log scale, since boundaries are mostly small numbers.
pub(crate) fn between(one: Value, other: Value) -> Option<Value> {
    match (one, other) {
        (Value::Integer(a), Value::Integer(b)) => integer_between(a.min(b), a.max(b)).map(Value::Integer),
        (a, b) => real_between(a.as_f64().min(b.as_f64()), a.as_f64().max(b.as_f64())).map(Value::Real),
    }
}

fn integer_between(low: i64, high: i64) -> Option<i64> {
    if low.abs_diff(high) <= 1 {
        return None;
    }
    if low.unsigned_abs().min(high.unsigned_abs()) > MAX_PRECISE_INTEGER {
        return Some(low.midpoint(high));
    }
    let middle = interpolate(low as f64, high as f64, 0.5, 1.0);
    Some((middle.round() as i64).clamp(low + 1, high - 1))
}

fn real_between(low: f64, high: f64) -> Option<f64> {
    let precision = RELATIVE_PRECISION * low.abs().max(high.abs());
    let touches_zero = low == 0.0 || high == 0.0;
    if high - low <= precision || (touches_zero && high - low <= NEXT_TO_ZERO) {
        return None;
    }
    let unit = precision.clamp(f64::MIN_POSITIVE, 1.0);
    let [from, to] = MIDDLE_PART.map(|share| interpolate(low, high, share, unit));
    let middle = roundest(from, to);
    (low < middle && middle < high).then_some(middle)
}

/// The point at `share` of the way from `low` to `high`. If they are far apart, the way is measured by `asinh`,
/// which is linear within `unit` of 0 and logarithmic beyond.
fn interpolate(low: f64, high: f64, share: f64, unit: f64) -> f64 {
    let scaled_low = libm::asinh(low / unit);
    let scaled_high = libm::asinh(high / unit);
    if scaled_high - scaled_low > FAR_APART {
        unit * libm::sinh(scaled_low * (1.0 - share) + scaled_high * share)
    } else {
        low * (1.0 - share) + high * share
    }
}
