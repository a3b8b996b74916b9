//! Reads a count from a counter's output, and holds the output's other result lines against it.

use num_bigint::BigUint;
use regex::Regex;

use super::number::{Number, Precision};
use crate::domain::Reply;
use crate::text::pattern;

/// How much of a count or a line a report quotes.
const MAX_QUOTED_CHARS: usize = 80;
/// A `log10-estimate` may differ from the count by this factor, since it is often worked out with less precision.
const ESTIMATE_FACTOR: f64 = 1.001;

pub(super) enum Answer {
    Count(Number),
    /// A count that the counter itself calls approximate.
    Estimate(Number),
    /// Stands where the count should, and is none.
    Nonsense(String),
    /// Two lines that cannot both be true.
    Contradiction(String, String),
    Unknown,
    Missing,
}

impl Answer {
    /// The count, whether exact or approximate.
    pub fn number(self) -> Option<Number> {
        match self {
            Answer::Count(number) | Answer::Estimate(number) => Some(number),
            _ => None,
        }
    }
}

/// What one line of the output says of the count.
struct Statement<'a> {
    line: &'a str,
    answer: Answer,
}

/// The ways in which counters print a count, besides the counting competition's. Each has one group.
fn other_forms() -> &'static Regex {
    pattern!(
        r"(?mx)
          Number\ of\ solutions\ is:\ *(\d+\ *[x*]\ *2\ *(?:\^|\*\*)\ *\d+)     # ApproxMC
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

/// `own_form` is the scenario's pattern. Where it matches, no other count is read.
pub(super) fn read(reply: &Reply, own_form: Option<&Regex>) -> Answer {
    let output = String::from_utf8_lossy(reply.answer());
    let status = StatusLines::of(&output);
    if let Some(own) = own_form.and_then(|form| last_match(form, &output)) {
        return status.compared_with(own);
    }
    // The competition's lines are final, while the other forms may also report progress.
    let mut counts = competition_counts(&output);
    if let (Some(sat), Some(unsat), false) = (status.sat, status.unsat, counts.is_empty()) {
        return contradiction(sat, unsat);
    }
    // The last one is judged, so a line with all digits goes after a rounded one.
    counts.sort_by_key(|count| matches!(count.answer, Answer::Count(Number::Exact(_))));
    let mut estimates = log10_estimates(&output);
    let Some(main) = counts.pop().or_else(|| last_match(other_forms(), &output)).or_else(|| estimates.pop()) else {
        return status.alone(&output);
    };
    let differing = first_differing(&main, &counts, 1.0).or(first_differing(&main, &estimates, ESTIMATE_FACTOR));
    match differing {
        Some(line) => contradiction(line, main.line),
        None => status.compared_with(main),
    }
}

/// The lines such as `s mc 24` and `c s exact arb int 24`.
fn competition_counts(output: &str) -> Vec<Statement<'_>> {
    let form =
        pattern!(r"(?m)^(?:s p?mc|c s (?<method>exact|approx) +(?<precision>\S+) +(?<notation>\S+)) +(?<count>\S+)");
    let mut statements = Vec::new();
    for found in form.captures_iter(output) {
        let field = |name: &str| found.name(name).map_or("", |field| field.as_str());
        let precision = Precision::named(field("precision"));
        let number = match field("notation") {
            "log10" => Number::read_log10(field("count")),
            _ => Number::read(field("count")),
        };
        let answer = match number {
            Some(number) if field("method") == "approx" => Answer::Estimate(number.held_in(precision)),
            Some(number) => Answer::Count(number.held_in(precision)),
            // The count is past the range of its floating-point type.
            None if precision.is_some() && field("count") == "inf" => Answer::Unknown,
            None => Answer::Nonsense(quoted(field("count"))),
        };
        statements.push(Statement { line: found.get(0).map_or("", |line| line.as_str()), answer });
    }
    statements
}

fn log10_estimates(output: &str) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    for found in pattern!(r"(?m)^c s log10-estimate +(\S+)").captures_iter(output) {
        let (line, [text]) = found.extract();
        let answer = Number::read_log10(text).map_or_else(|| Answer::Nonsense(quoted(text)), Answer::Count);
        statements.push(Statement { line, answer });
    }
    statements
}

/// The last match, and the first group that takes part in it.
pub(super) fn last_group<'a>(pattern: &Regex, output: &'a str) -> Option<(&'a str, &'a str)> {
    let found = pattern.captures_iter(output).last()?;
    Some((found.get(0)?.as_str(), found.iter().skip(1).flatten().next()?.as_str().trim()))
}

fn last_match<'a>(pattern: &Regex, output: &'a str) -> Option<Statement<'a>> {
    let (line, text) = last_group(pattern, output)?;
    let answer = match Number::read(text) {
        Some(number) => Answer::Count(number),
        // clasp's mark for "there may be more".
        None if text.ends_with('+') => Answer::Unknown,
        None => Answer::Nonsense(quoted(text)),
    };
    Some(Statement { line, answer })
}

/// The first of these lines that is not within `factor` of the main count.
fn first_differing<'a>(main: &Statement, others: &[Statement<'a>], factor: f64) -> Option<&'a str> {
    let (Answer::Count(count) | Answer::Estimate(count)) = &main.answer else { return None };
    let differs = |other: &&Statement| match &other.answer {
        Answer::Count(number) | Answer::Estimate(number) => !number.is_within(factor, count),
        Answer::Nonsense(_) => true,
        _ => false,
    };
    Some(others.iter().find(differs)?.line)
}

/// The first line with each status.
pub(super) struct StatusLines<'a> {
    pub sat: Option<&'a str>,
    pub unsat: Option<&'a str>,
    pub has_unknown: bool,
}

impl<'a> StatusLines<'a> {
    pub fn of(output: &'a str) -> StatusLines<'a> {
        let first = |form: &Regex| form.find(output).map(|line| line.as_str());
        StatusLines {
            sat: first(pattern!(r"(?m)^(s )?SAT(ISFIABLE)?\s*$")),
            unsat: first(pattern!(r"(?m)^(s )?UNSAT(ISFIABLE)?\s*$")),
            has_unknown: pattern!(r"(?m)^s (UNKNOWN|INDETERMINATE|TIMEOUT)").is_match(output),
        }
    }

    /// Whether an output without a count says why it has none.
    pub fn gives_up(output: &str) -> bool {
        pattern!(r"(?m)^(s )?(UNKNOWN|INDETERMINATE|TIMEOUT)").is_match(output)
    }

    /// The answer of an output without a count.
    fn alone(&self, output: &str) -> Answer {
        if self.unsat.is_some() && self.sat.is_none() {
            Answer::Count(Number::Exact(BigUint::ZERO))
        } else if StatusLines::gives_up(output) {
            Answer::Unknown
        } else {
            Answer::Missing
        }
    }

    /// An enumerator may print both statuses, since it ends with UNSATISFIABLE once no further model is left.
    fn compared_with(&self, count: Statement) -> Answer {
        let (Answer::Count(number) | Answer::Estimate(number)) = &count.answer else { return count.answer };
        match (self.sat, self.unsat) {
            (Some(sat), _) if number.is_zero() => contradiction(sat, count.line),
            (None, Some(unsat)) if !number.is_zero() => contradiction(unsat, count.line),
            // It has given up, and the count is only how far it got.
            (None, None) if self.has_unknown => Answer::Unknown,
            _ => count.answer,
        }
    }
}

fn contradiction(one: &str, other: &str) -> Answer {
    Answer::Contradiction(quoted(one), quoted(other))
}

/// The start of the text, on one line.
pub(super) fn quoted(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(MAX_QUOTED_CHARS).collect()
}
