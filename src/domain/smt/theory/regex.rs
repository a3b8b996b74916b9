//! Regular expressions over strings, with intersection and complement.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::rc::Rc;

use rand::Rng;

use super::operator::Arity::LeftAssociative;
use super::operator::{Fixed, Operator};
use super::rank::{Palette, Signature, Slot};
use super::{Operands, Theory, strings};
use crate::Random;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::Value;

/// The positions that one match may look at. Past it, the match is undecided.
const MAX_WORK: usize = 300_000;
/// A match recurses into the expression, and this much fits the stack beside the evaluator's own depth.
const MAX_DEPTH: usize = 2_000;
/// The most repetitions of a generated loop.
const MAX_DRAWN_REPETITIONS: u32 = 3;

pub(super) struct RegularExpressions;

static OPERATORS: [Operator; 15] = [
    Operator::new("str.in_re", &[Slot::Text, Slot::Regex], Slot::Bool, is_member).weight(24),
    Operator::new("str.to_re", &[Slot::Text], Slot::Regex, |of| Regex::value(Form::Word(of.text(0)?.into()))).weight(8),
    binary("re.++", |of| Regex::value(Form::Sequence(operand(of, 0)?, operand(of, 1)?))).weight(10),
    binary("re.union", |of| Regex::value(Form::Union(operand(of, 0)?, operand(of, 1)?))).weight(6),
    binary("re.inter", |of| Regex::value(Form::Intersection(operand(of, 0)?, operand(of, 1)?))),
    binary("re.diff", |of| Regex::value(Form::Difference(operand(of, 0)?, operand(of, 1)?))).weight(2),
    unary("re.comp", |of| Regex::value(Form::Difference(Regex::new(Form::All)?, operand(of, 0)?))),
    unary("re.*", |of| repeated(of, 0, None)).weight(8),
    unary("re.+", |of| repeated(of, 1, None)),
    unary("re.opt", |of| repeated(of, 0, Some(1))),
    Operator::computed("re.^", 1, power_sort, draw_power, |of| repeated(of, of.index(0)?, of.index(0))).weight(2),
    Operator::computed("re.loop", 1, loop_sort, draw_loop, |of| repeated(of, of.index(0)?, Some(of.index(1)?))),
    Operator::new("re.range", &[Slot::Text, Slot::Text], Slot::Regex, range).fixed(Fixed::Characters),
    replacement("str.replace_re", replace_first),
    replacement("str.replace_re_all", replace_all),
];

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::domain::smt) struct Regex {
    form: Form,
    weight: usize,
    depth: usize,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Nothing,
    All,
    AnyCharacter,
    Word(Vec<u32>),
    /// One character from the first to the second.
    Range(u32, u32),
    Sequence(Rc<Regex>, Rc<Regex>),
    Union(Rc<Regex>, Rc<Regex>),
    Intersection(Rc<Regex>, Rc<Regex>),
    Difference(Rc<Regex>, Rc<Regex>),
    /// At least so many times, and at most so many if there is a limit.
    Loop(Rc<Regex>, u32, Option<u32>),
}

impl Regex {
    /// None if it is nested too deeply.
    fn new(form: Form) -> Option<Rc<Regex>> {
        let parts = match &form {
            Form::Sequence(left, right)
            | Form::Union(left, right)
            | Form::Intersection(left, right)
            | Form::Difference(left, right) => vec![left, right],
            Form::Loop(body, ..) => vec![body],
            _ => Vec::new(),
        };
        let weight = 1 + parts.iter().map(|part| part.weight).sum::<usize>();
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        (depth <= MAX_DEPTH).then(|| Rc::new(Regex { form, weight, depth }))
    }

    fn value(form: Form) -> Option<Value> {
        Regex::new(form).map(Value::Regex)
    }

    pub fn weight(&self) -> usize {
        self.weight
    }
}

type Positions = BTreeSet<usize>;

/// Finds where the matches that begin at a position end. With those sets, intersection and complement are easy.
struct Matcher<'a> {
    text: &'a [u32],
    /// By the expression's address and the start.
    known: HashMap<(*const Regex, usize), Rc<Positions>>,
    work: usize,
}

impl Matcher<'_> {
    fn new(text: &[u32]) -> Matcher<'_> {
        Matcher { text, known: HashMap::new(), work: 0 }
    }

    /// None if it is too much work.
    fn ends(&mut self, regex: &Regex, start: usize) -> Option<Rc<Positions>> {
        let key = (std::ptr::from_ref(regex), start);
        let ends = match self.known.get(&key) {
            Some(known) => known.clone(),
            None => Rc::new(self.find_ends(&regex.form, start)?),
        };
        self.known.insert(key, ends.clone());
        self.work += 1 + ends.len();
        (self.work <= MAX_WORK).then_some(ends)
    }

    fn find_ends(&mut self, form: &Form, start: usize) -> Option<Positions> {
        let rest = &self.text[start..];
        let after = |length: usize, fits: bool| if fits { [start + length].into() } else { Positions::new() };
        Some(match form {
            Form::Nothing => Positions::new(),
            Form::All => (start..=self.text.len()).collect(),
            Form::AnyCharacter => after(1, !rest.is_empty()),
            Form::Word(word) => after(word.len(), rest.starts_with(word)),
            Form::Range(low, high) => after(1, rest.first().is_some_and(|code| (low..=high).contains(&code))),
            Form::Sequence(first, second) => {
                let middles = self.ends(first, start)?;
                self.ends_from_any(second, &middles)?
            }
            Form::Union(one, other) => &*self.ends(one, start)? | &*self.ends(other, start)?,
            Form::Intersection(one, other) => &*self.ends(one, start)? & &*self.ends(other, start)?,
            Form::Difference(one, other) => &*self.ends(one, start)? - &*self.ends(other, start)?,
            Form::Loop(body, least, most) => self.ends_of_loop(body, *least, most.unwrap_or(u32::MAX), start)?,
        })
    }

    fn ends_from_any(&mut self, regex: &Regex, starts: &Positions) -> Option<Positions> {
        let mut ends = Positions::new();
        for &start in starts {
            ends.extend(self.ends(regex, start)?.iter());
        }
        Some(ends)
    }

    fn ends_of_loop(&mut self, body: &Regex, least: u32, most: u32, start: usize) -> Option<Positions> {
        if least > most {
            return Some(Positions::new());
        }
        let mut latest = Positions::from([start]);
        for _ in 0..least {
            let next = self.ends_from_any(body, &latest)?;
            if next == latest {
                break;
            }
            latest = next;
        }
        let mut ends = latest.clone();
        for _ in least..most {
            latest = &self.ends_from_any(body, &latest)? - &ends;
            if latest.is_empty() {
                break;
            }
            ends.extend(&latest);
        }
        Some(ends)
    }

    /// The leftmost match from this position on that has at least this length, and of those the shortest.
    fn next_match(&mut self, regex: &Regex, from: usize, least_length: usize) -> Option<Option<Range<usize>>> {
        for start in from..=self.text.len() {
            if let Some(&end) = self.ends(regex, start)?.range(start + least_length..).next() {
                return Some(Some(start..end));
            }
        }
        Some(None)
    }
}

const fn unary(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Slot::Regex], Slot::Regex, meaning)
}

const fn binary(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Slot::Regex, Slot::Regex], Slot::Regex, meaning).arity(LeftAssociative)
}

const fn replacement(name: &'static str, meaning: fn(&Operands) -> Option<Value>) -> Operator {
    Operator::new(name, &[Slot::Text, Slot::Regex, Slot::Text], Slot::Text, meaning).costly().weight(1)
}

fn operand(of: &Operands, at: usize) -> Option<Rc<Regex>> {
    of.regex(at).cloned()
}

fn repeated(of: &Operands, least: u32, most: Option<u32>) -> Option<Value> {
    Regex::value(Form::Loop(operand(of, 0)?, least, most))
}

/// It is empty unless both ends are single characters.
fn range(of: &Operands) -> Option<Value> {
    match (of.text(0)?, of.text(1)?) {
        (&[low], &[high]) => Regex::value(Form::Range(low, high)),
        _ => Regex::value(Form::Nothing),
    }
}

fn is_member(of: &Operands) -> Option<Value> {
    let text = of.text(0)?;
    Some(Matcher::new(text).ends(of.regex(1)?, 0)?.contains(&text.len()).into())
}

/// The match may be empty.
fn replace_first(of: &Operands) -> Option<Value> {
    let text = of.text(0)?;
    strings::with_replacements(text, Matcher::new(text).next_match(of.regex(1)?, 0, 0)?, of.text(2)?)
}

/// Only matches that are not empty count.
fn replace_all(of: &Operands) -> Option<Value> {
    let text = of.text(0)?;
    let mut matcher = Matcher::new(text);
    let mut matches: Vec<Range<usize>> = Vec::new();
    while let Some(found) = matcher.next_match(of.regex(1)?, matches.last().map_or(0, |last| last.end), 1)? {
        matches.push(found);
    }
    strings::with_replacements(text, matches, of.text(2)?)
}

fn power_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    matches!((indices, operands), ([_], [Sort::Regex])).then_some(Sort::Regex)
}

fn draw_power(_: &Sort, _: &Palette, rng: &mut Random) -> Option<Signature> {
    Signature::new(&[rng.random_range(0..=MAX_DRAWN_REPETITIONS)], &[Sort::Regex])
}

fn loop_sort(indices: &[u32], operands: &[Sort]) -> Option<Sort> {
    matches!((indices, operands), ([_, _], [Sort::Regex])).then_some(Sort::Regex)
}

fn draw_loop(_: &Sort, _: &Palette, rng: &mut Random) -> Option<Signature> {
    let least = rng.random_range(0..MAX_DRAWN_REPETITIONS);
    Signature::new(&[least, rng.random_range(least.saturating_sub(1)..=MAX_DRAWN_REPETITIONS)], &[Sort::Regex])
}

impl Theory for RegularExpressions {
    fn features(&self) -> &'static [Feature] {
        &[Feature::Strings]
    }

    fn operators(&self) -> &'static [Operator] {
        &OPERATORS
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[("str.in.re", "str.in_re"), ("str.to.re", "str.to_re"), ("re.complement", "re.comp")]
    }

    fn feature_of(&self, sort: &Sort) -> Option<Feature> {
        (*sort == Sort::Regex).then_some(Feature::Strings)
    }

    fn read_sort(&self, name: &str, indices: &[u32], arguments: &[Sort]) -> Option<Sort> {
        matches!((name, indices, arguments), ("RegLan", [], []) | ("RegEx", [], [Sort::Text])).then_some(Sort::Regex)
    }

    fn write_sort(&self, _: &Sort) -> Sexp {
        atom("RegLan")
    }

    fn read_literal(&self, term: &Sexp) -> Option<(Sort, Value)> {
        let form = match term.word() {
            "re.none" | "re.nostr" => Form::Nothing,
            "re.all" => Form::All,
            "re.allchar" => Form::AnyCharacter,
            _ => return None,
        };
        Some((Sort::Regex, Regex::value(form)?))
    }

    /// Only the forms without an expression in them.
    fn write_value(&self, _: &Sort, value: &Value) -> Option<Sexp> {
        let Value::Regex(regex) = value else { return None };
        match &regex.form {
            Form::Nothing => Some(atom("re.none")),
            Form::All => Some(atom("re.all")),
            Form::AnyCharacter => Some(atom("re.allchar")),
            Form::Word(word) => Some(apply("str.to_re", [strings::written(word)])),
            Form::Range(low, high) => Some(apply("re.range", [strings::written(&[*low]), strings::written(&[*high])])),
            _ => None,
        }
    }

    fn admits(&self, _: &Sort, value: &Value) -> bool {
        matches!(value, Value::Regex(_))
    }

    fn simplest_values(&self, _: &Sort) -> Vec<Value> {
        [Form::All, Form::Nothing, Form::AnyCharacter].into_iter().filter_map(Regex::value).collect()
    }

    fn draw_value(&self, _: &Sort, rng: &mut Random) -> Option<Value> {
        Regex::value(match rng.random_range(0..16) {
            0 => Form::Nothing,
            1 => Form::All,
            2 | 3 => Form::AnyCharacter,
            4 | 5 => Form::Range(strings::draw_code(rng), strings::draw_code(rng)),
            _ => Form::Word((0..rng.random_range(0..=2)).map(|_| strings::draw_code(rng)).collect()),
        })
    }
}
