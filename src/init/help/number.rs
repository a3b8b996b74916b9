//! Numbers as help texts write them: `1e3`, `2^20`, `1<<30`, `2^31-1`, `INT_MAX`.

use crate::text::pattern;

/// Matches all that [`real`] reads, and the words for infinity, which it does not.
pub(super) const NUMBER: &str = concat!(
    r"[-+]?(?:\d+ ?(?:\^|\*\*|<<) ?\d+(?: ?- ?1\b)?|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?",
    r"|(?i:u?int(?:32|64)?_(?:max|min)|u?l?long_max|size_max|dbl_max|[iu]max|imin|inf(?:inity)?)\b|∞)"
);

/// An open end of a real range moves inwards by this much,
const OPEN_END_STEP: f64 = 1e-4;
/// or by the distance to the default divided by this, if that is less.
const OPEN_END_DIVISOR: f64 = 10.0;

/// None for a fraction, and for a number beyond 64 bits.
pub(super) fn integer(text: &str) -> Option<i64> {
    if let Ok(number) = text.parse() {
        return Some(number);
    }
    if let Some(positive) = text.strip_prefix('-').filter(|rest| !rest.starts_with('-')) {
        return integer(positive)?.checked_neg();
    }
    if let Some(found) = pattern!(r"^(\d+) ?(\^|\*\*|<<) ?(\d+)( ?- ?1)?$").captures(text) {
        let base: i128 = found[1].parse().ok()?;
        let exponent: u32 = found[3].parse().ok()?;
        let power = if &found[2] == "<<" {
            base.checked_mul(2_i128.checked_pow(exponent)?)?
        } else {
            base.checked_pow(exponent)?
        };
        return (power - i128::from(found.get(4).is_some())).try_into().ok();
    }
    match text.to_lowercase().as_str() {
        "imax" | "int_max" | "int32_max" => Some(i32::MAX.into()),
        "imin" | "int_min" | "int32_min" => Some(i32::MIN.into()),
        "umax" | "uint_max" | "uint32_max" => Some(u32::MAX.into()),
        "int64_max" | "long_max" | "llong_max" => Some(i64::MAX),
        _ => {
            let number: f64 = text.parse().ok()?;
            (number.fract() == 0.0 && number.abs() < i64::MAX as f64).then_some(number as i64)
        }
    }
}

/// Always finite.
pub(super) fn real(text: &str) -> Option<f64> {
    let written = text.parse().ok().filter(|number: &f64| number.is_finite());
    written.or_else(|| integer(text).map(|number| number as f64))
}

/// Whether it is written as only a real number would be.
pub(super) fn looks_real(text: &str) -> bool {
    real(text).is_some() && (text.contains('.') || text.to_lowercase().contains("e-"))
}

/// One end of a range.
#[derive(Clone, Copy, Default)]
pub(super) struct End<'a> {
    /// Empty where the help gives none.
    pub text: &'a str,
    /// The number itself is outside the range.
    pub is_open: bool,
}

impl<'a> End<'a> {
    pub fn closed(text: &'a str) -> End<'a> {
        End { text, is_open: false }
    }

    /// `inwards` is 1 for a lower end, and -1 for an upper one.
    pub fn integer(self, inwards: i8) -> Option<i64> {
        let step = if self.is_open { inwards.into() } else { 0 };
        integer(self.text)?.checked_add(step)
    }

    /// A PCS range is closed, so an open end moves inwards, though not past the default.
    pub fn real(self, inwards: i8, default: Option<f64>) -> Option<f64> {
        let end = real(self.text)?;
        if !self.is_open {
            return Some(end);
        }
        let step =
            default.map_or(OPEN_END_STEP, |default| ((default - end).abs() / OPEN_END_DIVISOR).min(OPEN_END_STEP));
        // Ten digits hide the rounding error of the sum.
        format!("{:.9e}", end + step * f64::from(inwards)).parse().ok()
    }
}
