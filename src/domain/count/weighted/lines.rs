//! Reads and writes the lines `c t wmc` and `c p weight -3 0.25 0`.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::decimal::{self, Unreadable};
use crate::domain::optimizer::rational::Rational;
use crate::domain::sat::dimacs::{self, Line, Reader, words};
use crate::domain::sat::{Formula, Literal, Weight, Weights};
use crate::{Error, Result};

/// The most digits, and the largest exponent, of a weight. That is more than a `double` has of either.
const MAX_WEIGHT_DIGITS: usize = 1000;

/// Like [`dimacs::read`], with the weights. `file` is for messages.
pub(in crate::domain::count) fn read(file: &str, text: &[u8]) -> Result<(Formula, Option<Error>)> {
    let mut lines = WeightLines::default();
    let (mut formula, irregularity) = dimacs::read(file, text, &mut |line, reader| lines.take(line, reader))?;
    if lines.is_weighted.unwrap_or(!lines.weights.is_empty()) {
        formula.weights = Some(lines.completed(file, text)?);
    }
    Ok((formula, irregularity))
}

/// Both lines for each counted variable that has weights, so that no counter has to fill in one.
pub(in crate::domain::count) fn write(formula: &Formula) -> String {
    let mut text = String::new();
    for (variable, Weight { if_true, if_false }) in formula.counted_weights() {
        text += &format!("c p weight {variable} {} 0\n", decimal::write(if_true));
        text += &format!("c p weight -{variable} {} 0\n", decimal::write(if_false));
    }
    text
}

#[derive(Default)]
struct WeightLines {
    /// What the `c t` line says, if there is one.
    is_weighted: Option<bool>,
    /// Each with the number of its line.
    weights: BTreeMap<Literal, (Rational, usize)>,
}

impl WeightLines {
    fn take(&mut self, line: &Line, reader: &mut Reader) -> Result<bool> {
        if !matches!(line.text.trim_ascii_start().first(), Some(b'c' | b'C')) {
            return Ok(false);
        }
        let start: Vec<Vec<u8>> = words(line.text).take(3).map(<[u8]>::to_ascii_lowercase).collect();
        match start.iter().map(Vec::as_slice).collect::<Vec<_>>()[..] {
            [b"c", b"t", b"wmc" | b"pwmc"] => self.is_weighted = Some(true),
            [b"c", b"t", b"mc" | b"pmc"] => self.is_weighted = Some(false),
            [b"c", b"t", b"amc-complex"] => {
                return Err(line.error("complex weights are not judged", "use --domain plain with a `checker`"));
            }
            [b"c", b"p", b"weight"] => self.add(line, reader)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add(&mut self, line: &Line, reader: &mut Reader) -> Result<()> {
        let malformed = || line.error("this is not a weight", "write `c p weight LITERAL WEIGHT 0`");
        let words: Vec<&[u8]> = words(line.text).skip(3).collect();
        let ([literal, number] | [literal, number, b"0"]) = words[..] else { return Err(malformed()) };
        let literal = dimacs::integer(literal)
            .filter(|&literal| literal != 0)
            .ok_or_else(malformed)
            .and(line.literal(literal))?;
        let weight = match decimal::read(&String::from_utf8_lossy(number), MAX_WEIGHT_DIGITS) {
            Ok(written) => written.value,
            Err(Unreadable::NoNumber) => {
                return Err(line.error_at(number, "this is not a number", "write it like 0.25, 2.5e-1 or 1/4"));
            }
            Err(Unreadable::TooLong) => {
                let cause = format!("a weight with more than {MAX_WEIGHT_DIGITS} digits, or such an exponent");
                return Err(line.error_at(number, &cause, "round or scale the weights"));
            }
        };
        reader.mention(literal);
        match self.weights.entry(literal) {
            Entry::Vacant(free) => _ = free.insert((weight, line.number)),
            Entry::Occupied(earlier) if earlier.get().0 == weight => {}
            Entry::Occupied(earlier) => {
                let cause = format!("{literal} has another weight in line {}", earlier.get().1);
                return Err(line.error(&cause, "keep one of the two"));
            }
        }
        Ok(())
    }

    /// The format gives a literal without a line what the weight of its negation leaves of 1, if that is a probability.
    fn completed(&self, file: &str, text: &[u8]) -> Result<Weights> {
        let mut weights = Weights::new();
        for (&literal, (weight, number)) in &self.weights {
            let of_negation = match self.weights.get(&-literal) {
                Some((given, _)) => given.clone(),
                None if Rational::ZERO < *weight && *weight < Rational::ONE => Rational::ONE - weight,
                None => {
                    let text = text.split(|&byte| byte == b'\n').nth(number - 1).unwrap_or_default();
                    let cause = format!("{} has no weight, and this one is not between 0 and 1", -literal);
                    let help = format!("add `c p weight {} WEIGHT 0`", -literal);
                    return Err(Line { file, number: *number, text }.error(&cause, &help));
                }
            };
            let of_literal = Weight { if_true: weight.clone(), if_false: of_negation };
            weights.insert(literal.unsigned_abs(), if literal > 0 { of_literal } else { of_literal.swapped() });
        }
        Ok(weights)
    }
}
