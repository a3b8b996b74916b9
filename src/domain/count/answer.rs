//! Reads a count from a counter's output.

use std::fmt;

use num_bigint::BigUint;
use regex::Regex;

use crate::domain::Reply;
use crate::text::pattern;

/// Longer numbers are no count of anything that could be run, and take quadratic time to read.
const MAX_DIGITS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Number {
    Exact(BigUint),
    /// A logarithm to base 10, and how far off rounding may have put it.
    Rounded(f64, f64),
}

pub(super) enum Answer {
    Count(Number),
    /// Stands where the count should, and is none.
    Nonsense(String),
    Unknown,
    Missing,
}

pub(super) fn log10(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    libm::log10((number >> dropped).iter_u64_digits().next().unwrap_or(0) as f64)
        + dropped as f64 * std::f64::consts::LOG10_2
}

impl Number {
    pub fn log10(&self) -> f64 {
        match self {
            Number::Exact(number) => log10(number),
            Number::Rounded(log, _) => *log,
        }
    }

    /// Whether the larger is at most `factor` times the smaller.
    pub fn agrees(&self, other: &Number, factor: f64) -> bool {
        let slack = |number: &Number| if let Number::Rounded(_, slack) = number { *slack } else { 1e-12 };
        match (self, other) {
            (Number::Exact(a), Number::Exact(b)) if factor <= 1.0 => a == b,
            _ => {
                self.log10() == other.log10()
                    || (self.log10() - other.log10()).abs() <= libm::log10(factor) + slack(self) + slack(other)
            }
        }
    }

    fn read(text: &str) -> Option<Number> {
        let text = text.replace([',', '_'], "");
        if let Some(found) = pattern!(r"^(\d+)\s*[x*]\s*2\s*(?:\^|\*\*)\s*(\d{1,7})$").captures(&text) {
            return Some(Number::Exact(found[1].parse::<BigUint>().ok()? << found[2].parse::<u32>().ok()?));
        }
        let found =
            pattern!(r"^(\d+)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$").captures(&text).filter(|_| text.len() <= MAX_DIGITS)?;
        let fraction = found.get(2).map_or("", |fraction| fraction.as_str());
        if found.get(3).is_none() && fraction.bytes().all(|digit| digit == b'0') {
            return found[1].parse().ok().map(Number::Exact);
        }
        let exponent: f64 = found.get(3).map_or(Some(0.0), |exponent| exponent.as_str().parse().ok())?;
        // C's %g drops trailing zeros from six digits, so fewer digits do not mean less precision.
        Some(Number::Rounded(
            libm::log10(format!("{}.{fraction}0", &found[1]).parse().ok()?) + exponent,
            libm::pow(10.0, -(fraction.len().clamp(2, 12) as f64)),
        ))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Exact(number) => write!(out, "{number}"),
            Number::Rounded(log, _) => write!(out, "10^{log}"),
        }
    }
}

pub(super) fn read(reply: &Reply, own: Option<&Regex>) -> Answer {
    let output = String::from_utf8_lossy(reply.answer());
    // The competition's two forms; then ApproxMC, sharpSAT, picosat, clasp, Cachet, Dsharp, SDD, c2d and d4.
    let known = pattern!(
        r"(?mx) ^c\ s\ (?:exact|approx)\ \w+\ (?:int|float|prec-sci)\ +(\S+) | ^s\ p?mc\ +(\S+)
        | Number\ of\ solutions\ is:\ *(\d+\ *[x*]\ *2\ *(?:\^|\*\*)\ *\d+) | ^\#\ solutions\ *\r?\n\ *(\S+) | ^s\ SOLUTIONS\ +(\S+)
        | ^(?:c\ )?Models\ +:\ *(\S+) | ^Number\ of\ solutions:?\s+(-?\d\S*) | ^\#SAT\ \(full\):\s*(\S+)
        | (?i:model\ count)\s*:\s*(-?\d\S*) | ^Counting\.\.\.\s*(\d+)\ models | ^s\ +(-?\d\S*)\s*$ | \A\s*(-?\d+)\s*\z"
    );
    let last = |pattern: &Regex| {
        pattern
            .captures_iter(&output)
            .last()
            .and_then(|found| found.iter().skip(1).flatten().next().map(|text| text.as_str().trim().to_owned()))
    };
    let estimate = pattern!(r"(?m)^c s log10-estimate +(\S+)");
    match own.and_then(last).or_else(|| last(known)) {
        // clasp's mark for "there may be more".
        Some(text) if text.ends_with('+') => Answer::Unknown,
        Some(text) => {
            Number::read(&text).map_or_else(|| Answer::Nonsense(text.chars().take(40).collect()), Answer::Count)
        }
        None => match last(estimate).map(|text| (text.parse::<f64>(), text)) {
            Some((Ok(log), text)) if !log.is_nan() => Answer::Count(Number::Rounded(
                log,
                libm::pow(10.0, -(text.split('.').nth(1).map_or(0, str::len).clamp(2, 9) as f64)),
            )),
            Some((_, text)) => Answer::Nonsense(text),
            None if pattern!(r"(?m)^(s )?UNSAT(ISFIABLE)?\s*$").is_match(&output) && !output.contains("s SAT") => {
                Answer::Count(Number::Exact(BigUint::ZERO))
            }
            None if pattern!(r"(?m)^(s )?(UNKNOWN|INDETERMINATE|TIMEOUT)").is_match(&output) => Answer::Unknown,
            None => Answer::Missing,
        },
    }
}
