//! The four formats. A reader's error names the construct that our judge does not cover.

mod aspif;
mod smodels;
mod text;

use serde::Deserialize;

use super::program::{Aggregate, Element, Literal, Program};
use crate::model::Draft;
use crate::text::pattern;

/// Arrays are indexed by atom, so a number far above any real program's is refused.
const MAX_ATOM: i64 = 1 << 26;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Syntax {
    #[default]
    Aspif,
    Smodels,
    #[serde(alias = "text")]
    Gringo,
    Lparse,
}

impl Syntax {
    /// Does not tell the two text formats apart.
    pub fn of(text: &[u8]) -> Syntax {
        match String::from_utf8_lossy(&text[..text.len().min(4096)]).trim_start() {
            head if head.starts_with("asp 1") => Syntax::Aspif,
            head if pattern!(r"\A\d[\d \t]*(\n|\z)").is_match(head) => Syntax::Smodels,
            _ => Syntax::Gringo,
        }
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Program, String> {
    let content = String::from_utf8_lossy(bytes);
    match Syntax::of(bytes) {
        Syntax::Aspif => aspif::read(&content),
        Syntax::Smodels => smodels::read(&content),
        Syntax::Gringo | Syntax::Lparse => text::read(&content),
    }
}

impl Program {
    pub(in crate::domain::asp) fn drafted(&self) -> Draft {
        match self.format {
            Syntax::Aspif => aspif::write(&self.lowered(false)),
            Syntax::Smodels => smodels::write(self),
            Syntax::Gringo | Syntax::Lparse => text::write(self),
        }
        .into()
    }
}

/// The numbers of one line of a numeric format.
struct Numbers<'a>(std::str::SplitAsciiWhitespace<'a>);

impl Numbers<'_> {
    fn next(&mut self) -> Option<i64> {
        self.0.next()?.parse::<i32>().ok().map(i64::from)
    }

    fn literal(&mut self) -> Option<Literal> {
        self.next().filter(|literal| (1..=MAX_ATOM).contains(&literal.abs())).map(|literal| literal as Literal)
    }

    fn atom(&mut self) -> Option<Literal> {
        self.literal().filter(|&atom| atom > 0)
    }

    fn weight(&mut self) -> Option<i64> {
        self.next().filter(|&weight| weight >= 0)
    }

    /// A count, and that many items.
    fn counted<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.weight()?).map(|_| item(self)).collect()
    }
}

fn at_least(bound: i64, elements: Vec<(Literal, i64)>) -> Vec<Element> {
    vec![Element::Aggregate(Aggregate { lower: Some(bound), upper: None, elements }, false)]
}

fn choice(atoms: Vec<Literal>) -> super::program::Head {
    super::program::Head::Choice(Aggregate {
        elements: atoms.into_iter().map(|atom| (atom, 1)).collect(),
        ..Aggregate::default()
    })
}

fn spelt<T: ToString>(numbers: impl IntoIterator<Item = T>) -> String {
    numbers.into_iter().map(|number| format!(" {}", number.to_string())).collect()
}
