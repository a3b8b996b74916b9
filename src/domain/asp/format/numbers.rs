//! What the two numeric formats, aspif and smodels, share.

use std::fmt::Display;
use std::str::SplitAsciiWhitespace;

use crate::domain::asp::program::{Aggregate, Element, Head, Literal, Weighted};

/// Arrays are indexed by atom, so a number far above any real program's is refused.
const MAX_ATOM: i64 = 1 << 26;

/// Reads the numbers of one line. A method gives `None` if the next word is missing, or is not what it reads.
pub(super) struct Numbers<'a>(SplitAsciiWhitespace<'a>);

impl<'a> Numbers<'a> {
    pub fn new(line: &'a str) -> Numbers<'a> {
        Numbers(line.split_ascii_whitespace())
    }

    pub fn integer(&mut self) -> Option<i64> {
        self.0.next()?.parse::<i32>().ok().map(i64::from)
    }

    /// A weight or a count.
    pub fn natural(&mut self) -> Option<i64> {
        self.integer().filter(|&number| number >= 0)
    }

    pub fn literal(&mut self) -> Option<Literal> {
        self.integer().filter(|literal| (1..=MAX_ATOM).contains(&literal.abs())).map(|literal| literal as Literal)
    }

    pub fn atom(&mut self) -> Option<Literal> {
        self.literal().filter(|&atom| atom > 0)
    }

    /// A count, and that many items.
    pub fn counted<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..self.natural()? {
            items.push(item(self)?);
        }
        Some(items)
    }

    pub fn is_at_end(&self) -> bool {
        self.0.clone().next().is_none()
    }
}

/// The body of a weight rule.
pub(super) fn at_least(bound: i64, elements: Vec<Weighted>) -> Vec<Element> {
    let aggregate = Aggregate { lower: Some(bound), upper: None, elements };
    vec![Element::Aggregate { aggregate, is_negated: false }]
}

/// The head of a choice rule.
pub(super) fn choice(atoms: Vec<Literal>) -> Head {
    Head::Choice(Aggregate { elements: atoms.into_iter().map(Weighted::unit).collect(), ..Aggregate::default() })
}

/// The numbers, each after a blank.
pub(super) fn spaced<T: Display>(numbers: impl IntoIterator<Item = T>) -> String {
    numbers.into_iter().map(|number| format!(" {number}")).collect()
}
