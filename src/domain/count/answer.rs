//! Reads a count from a counter's output.

use num_bigint::BigUint;
use regex::Regex;

use super::number::Number;
use crate::domain::Reply;
use crate::text::pattern;

/// How much of an unreadable count a report quotes.
const MAX_QUOTED_CHARS: usize = 40;

pub(super) enum Answer {
    Count(Number),
    /// Stands where the count should, and is none.
    Nonsense(String),
    Unknown,
    Missing,
}

/// The ways in which counters print a count. Each has one group.
fn known_forms() -> &'static Regex {
    pattern!(
        r"(?mx)
          ^c\ s\ (?:exact|approx)\ \w+\ (?:int|float|prec-sci)\ +(\S+)          # the counting competition
        | ^s\ p?mc\ +(\S+)                                                      # its other form
        | Number\ of\ solutions\ is:\ *(\d+\ *[x*]\ *2\ *(?:\^|\*\*)\ *\d+)     # ApproxMC
        | ^\#\ solutions\ *\r?\n\ *(\S+)                                        # sharpSAT
        | ^s\ SOLUTIONS\ +(\S+)                                                 # picosat
        | ^(?:c\ )?Models\ +:\ *(\S+)                                           # clasp
        | ^Number\ of\ solutions:?\s+(-?\d\S*)                                  # Cachet
        | ^\#SAT\ \(full\):\s*(\S+)                                             # Dsharp
        | (?i:model\ count)\s*:\s*(-?\d\S*)                                     # SDD
        | ^Counting\.\.\.\s*(\d+)\ models                                       # c2d
        | ^s\ +(-?\d\S*)\s*$                                                    # d4
        | \A\s*(-?\d+)\s*\z                                                     # nothing but the number
        "
    )
}

/// `own_form` is the scenario's pattern, which is tried first.
pub(super) fn read(reply: &Reply, own_form: Option<&Regex>) -> Answer {
    let output = String::from_utf8_lossy(reply.answer());
    let count = own_form.and_then(|form| last_match(form, &output)).or_else(|| last_match(known_forms(), &output));
    if let Some(text) = count {
        // clasp's mark for "there may be more".
        if text.ends_with('+') {
            return Answer::Unknown;
        }
        return match Number::read(text) {
            Some(number) => Answer::Count(number),
            None => Answer::Nonsense(text.chars().take(MAX_QUOTED_CHARS).collect()),
        };
    }
    if let Some(text) = last_match(pattern!(r"(?m)^c s log10-estimate +(\S+)"), &output) {
        return match Number::read_log10(text) {
            Some(number) => Answer::Count(number),
            None => Answer::Nonsense(text.into()),
        };
    }
    if pattern!(r"(?m)^(s )?UNSAT(ISFIABLE)?\s*$").is_match(&output) && !output.contains("s SAT") {
        Answer::Count(Number::Exact(BigUint::ZERO))
    } else if pattern!(r"(?m)^(s )?(UNKNOWN|INDETERMINATE|TIMEOUT)").is_match(&output) {
        Answer::Unknown
    } else {
        Answer::Missing
    }
}

/// The first group that takes part in the last match.
fn last_match<'a>(pattern: &Regex, output: &'a str) -> Option<&'a str> {
    let found = pattern.captures_iter(output).last()?;
    let group = found.iter().skip(1).flatten().next()?;
    Some(group.as_str().trim())
}
