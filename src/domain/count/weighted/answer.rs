//! Reads a weighted count from a counter's output, with the precision that it claims.

use regex::Regex;

use super::decimal::{self, Digits, Unreadable, Written, power_of_ten};
use crate::domain::Reply;
use crate::domain::count::answer::{StatusLines, last_group, quoted};
use crate::domain::optimizer::rational::{self, Rational, magnitude};
use crate::text::pattern;

/// The most digits, and the largest exponent, of a count. Longer ones take too long to compare.
const MAX_DIGITS: usize = 200_000;
/// C's %g drops trailing zeros, so fewer decimals than this do not mean less precision.
const MIN_DECIMALS: i64 = 2;
/// A count is only verified if so many of its digits are right, however few it prints.
const MIN_SIGNIFICANT_DIGITS: i64 = 3;
/// A `log10-estimate` may differ from the count by one part in this many, since it is often worked out with less precision.
const ESTIMATE_PARTS: u32 = 1000;

pub(super) enum Answer {
    Count(Claim),
    /// Stands where the count should, and is none.
    Nonsense(String),
    /// Two lines that cannot both be true.
    Contradiction(String, String),
    Unknown,
    Missing,
}

/// A count as a counter prints it.
#[derive(Clone, Default)]
pub(in crate::domain::count) struct Claim {
    pub value: Rational,
    /// How far off it is at most if each digit that it claims is right.
    claimed_error: Rational,
    /// It is off by less than this if its last digit is only cut off, or rounded badly.
    last_digit: Rational,
    /// `None` for a count that claims to be exact.
    arithmetic: Option<Arithmetic>,
    /// The counter itself calls it approximate.
    pub is_estimate: bool,
    /// The start of what the counter has printed.
    pub text: String,
}

/// What a type of floating-point numbers loses in the many roundings of one run. Each is a power of ten.
#[derive(Clone, Copy)]
struct Arithmetic {
    /// The share of the count that it usually loses.
    usual: i64,
    /// The share of the sum of its terms' sizes that it may lose. Even with more digits than a `double`, a counter
    /// may read its weights as such.
    worst: i64,
    /// Smaller numbers lose their digits, or become 0. `None` if the exponent has no bound that matters.
    smallest: Option<i64>,
}

impl Arithmetic {
    /// By the counting competition's name for it. A counter that names none is taken to use a `double`.
    fn named(name: &str) -> Arithmetic {
        let (usual, worst, smallest) = match name {
            "half" => (-2, -1, Some(-4)),
            "single" => (-5, -3, Some(-37)),
            "quadruple" => (-30, -9, Some(-4931)),
            "octuple" | "arb" => (-68, -9, None),
            _ => (-12, -9, Some(-307)),
        };
        Arithmetic { usual, worst, smallest }
    }
}

impl Claim {
    pub fn is_exact(&self) -> bool {
        self.arithmetic.is_none()
    }

    /// Whether it is `truth` in every digit that it claims.
    pub fn is_rounding_of(&self, truth: &Rational) -> bool {
        let lost =
            self.arithmetic.map_or(Rational::ZERO, |arithmetic| magnitude(truth) * power_of_ten(arithmetic.usual));
        magnitude(&(&self.value - truth)) <= &self.claimed_error + lost
    }

    /// Whether rounding may explain how it differs from `truth`. `scale` is the sum of the sizes of the count's terms,
    /// which is more than the count where they cancel out.
    pub fn is_near(&self, truth: &Rational, scale: &Rational) -> bool {
        let difference = magnitude(&(&self.value - truth));
        // A count that is off by just one in its last digit is wrong, unless the arithmetic alone may be that far off.
        difference < self.last_digit || difference <= &self.last_digit / Rational::from(2u8) + self.worst_loss(scale)
    }

    /// Whether the two may be roundings of one count, but for `allowance`.
    pub fn agrees(&self, other: &Claim, scale: &Rational, allowance: &Rational) -> bool {
        let errors = &self.last_digit + &other.last_digit + self.worst_loss(scale) + other.worst_loss(scale);
        magnitude(&(&self.value - &other.value)) <= errors + allowance
    }

    fn worst_loss(&self, scale: &Rational) -> Rational {
        let Some(Arithmetic { worst, smallest, .. }) = self.arithmetic else { return Rational::ZERO };
        scale * power_of_ten(worst) + smallest.map_or(Rational::ZERO, power_of_ten)
    }
}

/// What one line of the output says of the count.
struct Statement<'a> {
    line: &'a str,
    answer: Answer,
}

/// `own_form` is the scenario's pattern. Where it matches, no other count is read.
pub(super) fn read(reply: &Reply, own_form: Option<&Regex>) -> Answer {
    let output = String::from_utf8_lossy(reply.answer());
    let status = StatusLines::of(&output);
    if let (Some(sat), Some(unsat)) = (status.sat, status.unsat) {
        return contradiction(sat, unsat);
    }
    let mut statements: Vec<Statement> = own_form.and_then(|form| last_match(form, &output)).into_iter().collect();
    if statements.is_empty() {
        statements = competition_counts(&output);
        if statements.is_empty() {
            statements.extend(last_match(other_forms(), &output));
        }
        // The last one is judged, so the estimates go first, and a line with all digits goes last.
        statements.sort_by_key(|statement| matches!(&statement.answer, Answer::Count(claim) if claim.is_exact()));
        statements.splice(0..0, log10_estimates(&output));
    }
    let Some(main) = statements.pop() else {
        return match status.unsat {
            Some(line) => Answer::Count(Claim { text: format!("0, by `{}`", quoted(line)), ..Claim::default() }),
            None if StatusLines::gives_up(&output) => Answer::Unknown,
            None => Answer::Missing,
        };
    };
    let Answer::Count(count) = &main.answer else { return main.answer };
    if let Some(other) = statements.iter().find(|other| differs(&other.answer, count)) {
        return contradiction(other.line, main.line);
    }
    match status.unsat {
        Some(unsat) if count.value != Rational::ZERO => contradiction(unsat, main.line),
        // It has given up, and the count is only how far it got.
        None if status.sat.is_none() && status.has_unknown => Answer::Unknown,
        _ => main.answer,
    }
}

/// The ways in which counters print a weighted count, besides the counting competition's. Each has one group.
fn other_forms() -> &'static Regex {
    pattern!(
        r"(?mx)
          (?i:weighted\ model\ count)\s*:\s*(\S+)     # SDD
        | ^Satisfying\ probability\s+(\S+)            # Cachet
        | ^s\ +([-.\d]\S*)\s*$                        # d4
        | \A\s*([-.\d]\S*)\s*\z                       # nothing but the number
        "
    )
}

fn last_match<'a>(form: &Regex, output: &'a str) -> Option<Statement<'a>> {
    last_group(form, output).map(|(line, count)| Statement { line, answer: number(count, "", "") })
}

/// The lines such as `s wmc 0.24` and `c s exact arb frac 6/25`.
fn competition_counts(output: &str) -> Vec<Statement<'_>> {
    let form = pattern!(
        r"(?m)^(?:s p?w?mc|c s (?<method>exact|approx|heuristic) +(?<precision>\S+) +(?<notation>\S+)) +(?<count>\S+)"
    );
    let mut statements = Vec::new();
    for found in form.captures_iter(output) {
        let field = |name: &str| found.name(name).map_or("", |field| field.as_str());
        let mut answer = match field("notation") {
            "log10" => logarithm(field("count"), false),
            notation => number(field("count"), field("precision"), notation),
        };
        if let Answer::Count(claim) = &mut answer {
            claim.is_estimate = matches!(field("method"), "approx" | "heuristic");
        }
        statements.push(Statement { line: found.get(0).map_or("", |line| line.as_str()), answer });
    }
    statements
}

/// `neglog10-estimate` has the logarithm of the size of a negative count.
fn log10_estimates(output: &str) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    for found in pattern!(r"(?m)^c s (neg|)log10-estimate +(\S+)").captures_iter(output) {
        let (line, [negation, text]) = found.extract();
        let mut answer = logarithm(text, !negation.is_empty());
        if let Answer::Count(claim) = &mut answer {
            claim.last_digit += magnitude(&claim.value) / Rational::from(ESTIMATE_PARTS);
        }
        statements.push(Statement { line, answer });
    }
    statements
}

/// `precision` and `notation` are the competition's words, or empty.
fn number(text: &str, precision: &str, notation: &str) -> Answer {
    let Written { value, digits } = match decimal::read(text, MAX_DIGITS) {
        Ok(written) => written,
        Err(Unreadable::TooLong) => return Answer::Unknown,
        // The count is past the range of its floating-point type.
        Err(Unreadable::NoNumber) if precision != "arb" && ["inf", "-inf"].contains(&text) => return Answer::Unknown,
        Err(Unreadable::NoNumber) => return Answer::Nonsense(quoted(text)),
    };
    let mut claim =
        Claim { value, arithmetic: Some(Arithmetic::named(precision)), text: quoted(text), ..Claim::default() };
    let is_zero = claim.value == Rational::ZERO;
    match digits {
        None if matches!(precision, "arb" | "") => claim.arithmetic = None,
        Some(Digits { decimals: None, exponent: None }) if precision == "arb" && matches!(notation, "int" | "frac") => {
            claim.arithmetic = None;
        }
        // Only a format with a fixed number of decimals prints a small number as 0.
        None | Some(Digits { decimals: None, .. } | Digits { exponent: Some(_), .. }) if is_zero => {}
        None => {}
        Some(Digits { decimals, exponent }) => {
            let last = exponent.unwrap_or(0) - decimals.unwrap_or(0).max(MIN_DECIMALS);
            claim.last_digit = power_of_ten(last);
            if !is_zero {
                let least = decimal::order(&claim.value) + 1 - MIN_SIGNIFICANT_DIGITS;
                claim.claimed_error = power_of_ten(last.min(least)) / Rational::from(2u8);
            }
        }
    }
    Answer::Count(claim)
}

/// Reads the logarithm of a count's size to base 10, such as `-0.62`, `-6.2e-01` or `-inf`.
fn logarithm(text: &str, is_negative: bool) -> Answer {
    let arithmetic = Some(Arithmetic::named("double"));
    let mut claim = Claim {
        arithmetic,
        text: format!("{}10^{}", if is_negative { "-" } else { "" }, quoted(text)),
        ..Claim::default()
    };
    let log10: f64 = text.parse().unwrap_or(f64::NAN);
    if log10 == f64::NEG_INFINITY {
        return Answer::Count(claim);
    }
    if log10.abs() > MAX_DIGITS as f64 {
        return Answer::Unknown;
    }
    let Ok(Written { digits: Some(Digits { decimals, exponent }), .. }) = decimal::read(text, MAX_DIGITS) else {
        return Answer::Nonsense(quoted(text));
    };
    let size = rational::exact(libm::pow(10.0, log10 - log10.floor())) * power_of_ten(log10.floor() as i64);
    // The share by which the count changes with the logarithm's last digit, or with the last that a float holds.
    let decimals = (decimals.unwrap_or(0) - exponent.unwrap_or(0)).max(MIN_DECIMALS);
    let step = libm::pow(10.0, -decimals as f64).max(log10.abs() * f64::EPSILON);
    let share = |step: f64| rational::exact(libm::expm1(step * std::f64::consts::LN_10));
    claim.claimed_error = &size * share(step / 2.0);
    claim.last_digit = &size * share(step);
    claim.value = if is_negative { -size } else { size };
    Answer::Count(claim)
}

fn differs(other: &Answer, count: &Claim) -> bool {
    match other {
        Answer::Count(other) => !other.agrees(count, &magnitude(&count.value), &Rational::ZERO),
        Answer::Nonsense(_) => true,
        _ => false,
    }
}

fn contradiction(one: &str, other: &str) -> Answer {
    Answer::Contradiction(quoted(one), quoted(other))
}
