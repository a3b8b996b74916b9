//! Strings of Unicode code points. Every operator is total: `(str.at "a" 5)` is `""`, and `(str.to_int "a")` is -1.

use std::fmt::Write;

use dashu_int::{IBig, UBig};
use memchr::memmem;
use rand::Rng;

use super::operator::Arity::LeftAssociative;
use super::operator::Operator;
use super::rank::Slot::{Bool, Int, Text};
use super::{Operands, Theory, bit_vectors, identifier};
use crate::Random;
use crate::domain::pick;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::Value;
use crate::text::pattern;

/// The last code point of the theory's alphabet.
const MAX_CODE: u32 = 0x2FFFF;
/// A replacement that would give a longer string is undecided.
pub(super) const MAX_LENGTH: usize = 1 << 16;
/// Drawn strings are mostly over these few letters, so that they meet.
const USUAL_LETTERS: &[u8] = b"aaaabbbc001";
/// The others: those next to the digits, those that must be escaped, and the ends of ASCII, Latin-1 and the alphabet.
const RARE_CODES: [u32; 12] = [0x2F, 0x39, 0x3A, 0x2D, 0x20, 0x22, 0x5C, 0x41, 0, 0x80, 0x100, MAX_CODE];

pub(super) struct Strings;

static OPERATORS: [Operator; 17] = [
    Operator::new("str.++", &[Text, Text], Text, |of| text(&[of.text(0)?, of.text(1)?].concat()))
        .arity(LeftAssociative)
        .weight(14),
    Operator::new("str.len", &[Text], Int, |of| Some(Value::integer(of.text(0)?.len()))).weight(20),
    // The standard makes these two chainable, but solvers take two operands only.
    Operator::new("str.<", &[Text, Text], Bool, |of| Some((of.text(0)? < of.text(1)?).into())),
    Operator::new("str.<=", &[Text, Text], Bool, |of| Some((of.text(0)? <= of.text(1)?).into())),
    Operator::new("str.at", &[Text, Int], Text, |of| text(substring(of.text(0)?, of.integer(1)?, &IBig::ONE))),
    Operator::new("str.substr", &[Text, Int, Int], Text, |of| {
        text(substring(of.text(0)?, of.integer(1)?, of.integer(2)?))
    })
    .weight(8),
    predicate("str.prefixof", |of| Some(of.text(1)?.starts_with(of.text(0)?).into())),
    predicate("str.suffixof", |of| Some(of.text(1)?.ends_with(of.text(0)?).into())),
    predicate("str.contains", |of| Some(find(of.text(0)?, of.text(1)?).is_some().into())),
    Operator::new("str.indexof", &[Text, Text, Int], Int, index_of).weight(10),
    Operator::new("str.replace", &[Text, Text, Text], Text, replace).weight(8),
    Operator::new("str.replace_all", &[Text, Text, Text], Text, replace_all).costly().weight(2),
    Operator::new("str.is_digit", &[Text], Bool, |of| Some(matches!(of.text(0)?, [0x30..=0x39]).into())).weight(2),
    Operator::new("str.to_code", &[Text], Int, to_code),
    Operator::new("str.from_code", &[Int], Text, from_code).weight(2),
    Operator::new("str.to_int", &[Text], Int, to_integer).weight(6),
    Operator::new("str.from_int", &[Int], Text, from_integer).weight(3),
];

const fn predicate(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Text, Text], Bool, meaning).weight(10)
}

fn text(codes: &[u32]) -> Option<Value> {
    Some(codes.into())
}

/// The positions at which the part occurs, without overlap. Searching bytes takes linear time.
fn occurrences(whole: &[u32], part: &[u32]) -> Vec<usize> {
    // Only the first byte of a code point has its high bit set, so a match never begins within one.
    let bytes = |codes: &[u32]| -> Vec<u8> {
        codes
            .iter()
            .flat_map(|code| [0x80 | (code >> 14) as u8, (code >> 7) as u8 & 0x7F, *code as u8 & 0x7F])
            .collect()
    };
    memmem::find_iter(&bytes(whole), &bytes(part)).map(|at| at / 3).collect()
}

fn find(whole: &[u32], part: &[u32]) -> Option<usize> {
    occurrences(whole, part).first().copied()
}

fn substring<'a>(whole: &'a [u32], start: &IBig, length: &IBig) -> &'a [u32] {
    let rest = usize::try_from(start).ok().and_then(|start| whole.get(start..)).unwrap_or_default();
    let length = length.clone().clamp(IBig::ZERO, rest.len().into());
    &rest[..usize::try_from(length).unwrap_or_default()]
}

fn index_of(of: &Operands) -> Option<Value> {
    let (whole, part) = (of.text(0)?, of.text(1)?);
    let start = usize::try_from(of.integer(2)?).ok();
    let found = start.and_then(|start| Some(start + find(whole.get(start..)?, part)?));
    Some(found.map_or(Value::integer(-1), Value::integer))
}

/// The empty string occurs at the start.
fn replace(of: &Operands) -> Option<Value> {
    let (whole, part, new) = (of.text(0)?, of.text(1)?, of.text(2)?);
    match find(whole, part) {
        Some(at) => text(&[&whole[..at], new, &whole[at + part.len()..]].concat()),
        None => text(whole),
    }
}

/// The empty string is not replaced.
fn replace_all(of: &Operands) -> Option<Value> {
    let (whole, part, new) = (of.text(0)?, of.text(1)?, of.text(2)?);
    if part.is_empty() {
        return text(whole);
    }
    with_replacements(whole, occurrences(whole, part).into_iter().map(|at| at..at + part.len()), new)
}

/// With `new` in the place of each range. The ranges are in order and do not overlap.
pub(super) fn with_replacements(
    whole: &[u32],
    ranges: impl IntoIterator<Item = std::ops::Range<usize>>,
    new: &[u32],
) -> Option<Value> {
    let mut result = Vec::new();
    let mut copied = 0;
    for range in ranges {
        result.extend([&whole[copied..range.start], new].concat());
        copied = range.end;
        if result.len() > MAX_LENGTH {
            return None;
        }
    }
    result.extend(&whole[copied..]);
    text(&result)
}

fn to_code(of: &Operands) -> Option<Value> {
    Some(if let [code] = of.text(0)? { Value::integer(*code) } else { Value::integer(-1) })
}

fn from_code(of: &Operands) -> Option<Value> {
    let code = u32::try_from(of.integer(0)?).ok().filter(|&code| code <= MAX_CODE);
    text(code.as_slice())
}

fn to_integer(of: &Operands) -> Option<Value> {
    let digits: Option<String> =
        of.text(0)?.iter().map(|&code| char::from_u32(code).filter(char::is_ascii_digit)).collect();
    Some(digits.and_then(|digits| digits.parse::<UBig>().ok()).map_or(Value::integer(-1), Value::integer))
}

fn from_integer(of: &Operands) -> Option<Value> {
    let number = of.integer(0)?;
    let digits = if *number < IBig::ZERO { String::new() } else { number.to_string() };
    text(&digits.bytes().map(u32::from).collect::<Vec<_>>())
}

/// The code points of a literal. None if it has a letter beyond ASCII, which the standard forbids and solvers read in
/// different ways. What only looks like an escape stands for itself.
fn unescaped(literal: &str) -> Option<Vec<u32>> {
    if !literal.is_ascii() {
        return None;
    }
    let escape = pattern!(r"\\u(?:([0-9a-fA-F]{4})|\{([0-2]?[0-9a-fA-F]{1,4})\})");
    let mut codes = Vec::new();
    let mut copied = 0;
    for found in escape.captures_iter(literal) {
        let (whole, digits) = (found.get(0)?, found.get(1).or(found.get(2))?);
        codes.extend(literal[copied..whole.start()].bytes().map(u32::from));
        codes.push(u32::from_str_radix(digits.as_str(), 16).ok()?);
        copied = whole.end();
    }
    codes.extend(literal[copied..].bytes().map(u32::from));
    Some(codes)
}

pub(super) fn written(codes: &[u32]) -> Sexp {
    let mut literal = String::from('"');
    for &code in codes {
        match char::from_u32(code) {
            Some('"') => literal.push_str("\"\""),
            Some(letter @ ' '..='~') if letter != '\\' => literal.push(letter),
            _ => write!(literal, "\\u{{{code:x}}}").expect("a string takes any text"),
        }
    }
    atom(literal + "\"")
}

pub(super) fn draw_code(rng: &mut Random) -> u32 {
    if rng.random_ratio(1, 12) { pick(&RARE_CODES, rng) } else { pick(USUAL_LETTERS, rng).into() }
}

impl Theory for Strings {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Strings]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[("str.to.int", "str.to_int"), ("int.to.str", "str.from_int")]
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        (*sort == Sort::Text).then_some(Feature::Strings)
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        matches!((name, indices, arguments), ("String", [], [])).then_some(Sort::Text)
    }

    fn write_sort(&self, _: &Sort) -> Sexp {
        atom("String")
    }

    fn read_literal(&self, term: &Sexp) -> Option<(Sort, Value)> {
        let codes = match term.arguments() {
            // Models may have `(seq.unit (_ Char 65))`.
            [character] if term.head() == "seq.unit" => {
                let ("Char", indices) = identifier(character)? else { return None };
                indices.into_iter().filter(|&code| code <= MAX_CODE).map(|code| vec![code]).next()?
            }
            // As in `(_ char #x41)`.
            [name, digits] if name.word() == "char" => {
                let Value::Bits(bits) = bit_vectors::read_digits(digits.word())? else { return None };
                vec![u32::try_from(&bits.number).ok().filter(|&code| code <= MAX_CODE)?]
            }
            _ => unescaped(&term.text()?)?,
        };
        Some((Sort::Text, text(&codes)?))
    }

    fn write_value(&self, _: &Sort, value: &Value) -> Option<Sexp> {
        if let Value::Text(codes) = value { Some(written(codes)) } else { None }
    }

    fn admits(&self, _: &Sort, value: &Value) -> bool {
        matches!(value, Value::Text(_))
    }

    fn simplest_values(&self, _: &Sort) -> Vec<Value> {
        vec![Value::Text([].into()), Value::Text([b'a'.into()].into())]
    }

    fn shorter_values(&self, value: &Value) -> Vec<Value> {
        let Value::Text(codes) = value else { return Vec::new() };
        let length = codes.len();
        if length < 2 {
            return Vec::new();
        }
        [&codes[..length / 2], &codes[length / 2..], &codes[1..], &codes[..length - 1]].map(Value::from).into()
    }

    fn draw_value(&self, _: &Sort, rng: &mut Random) -> Option<Value> {
        let length = pick(&[0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 5], rng);
        text(&(0..length).map(|_| draw_code(rng)).collect::<Vec<_>>())
    }
}
