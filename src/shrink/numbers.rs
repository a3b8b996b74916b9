//! Which number to try next, and which is the simplest.

use crate::space::Value;

/// The number in `[low, high]` with the fewest significant digits, and of those the nearest to 0.
pub(super) fn roundest(low: f64, high: f64) -> f64 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    } else if high < 0.0 {
        return -roundest(-high, -low);
    }
    let rounded_up = |digits: usize| {
        let text = format!("{low:.digits$e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let (mantissa, exponent): (i64, i32) = (mantissa.replace('.', "").parse().ok()?, exponent.parse().ok()?);
        let candidates =
            [mantissa, mantissa + 1].map(|mantissa| format!("{mantissa}e{}", exponent - digits as i32).parse().ok());
        candidates.into_iter().flatten().find(|number| (low..=high).contains(number))
    };
    (0..17).find_map(rounded_up).unwrap_or(low)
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
    let (low, high) = (one.as_f64().min(other.as_f64()), one.as_f64().max(other.as_f64()));
    let part = |share: f64, unit: f64| {
        let squash = |x: f64| libm::asinh(x / unit);
        if squash(high) - squash(low) > 3.0 {
            unit * libm::sinh(squash(low) * (1.0 - share) + squash(high) * share)
        } else {
            low * (1.0 - share) + high * share
        }
    };
    match (one, other) {
        (Value::Integer(a), Value::Integer(b)) if a.abs_diff(b) <= 1 => None,
        (Value::Integer(a), Value::Integer(b)) if a.unsigned_abs().min(b.unsigned_abs()) > 1 << 50 => {
            Some(Value::Integer(a.midpoint(b)))
        }
        (Value::Integer(a), Value::Integer(b)) => {
            Some(Value::Integer((part(0.5, 1.0).round() as i64).clamp(a.min(b) + 1, a.max(b) - 1)))
        }
        _ if high - low <= 1e-3 * low.abs().max(high.abs()) => None,
        // Next to 0 there is always a smaller number, and no report gains by it.
        _ if (low == 0.0 || high == 0.0) && high - low <= 1e-9 => None,
        _ => {
            let unit = (low.abs().max(high.abs()) * 1e-3).clamp(f64::MIN_POSITIVE, 1.0);
            Some(roundest(part(0.4, unit), part(0.6, unit)))
                .filter(|&middle| low < middle && middle < high)
                .map(Value::Real)
        }
    }
}
