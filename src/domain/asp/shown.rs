//! The symbols that an answer set shows.

use std::fmt;

const MAX_SPELT: usize = 1000;

/// Sorted, each once and on a line of its own. A run may print thousands of sets, and as one string a set
/// costs one allocation and one comparison.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shown(String);

impl Shown {
    /// In order.
    pub fn symbols(&self) -> Vec<&str> {
        self.0.split_terminator('\n').collect()
    }
}

impl<'a> FromIterator<&'a str> for Shown {
    fn from_iter<I: IntoIterator<Item = &'a str>>(symbols: I) -> Shown {
        let mut symbols: Vec<&str> = symbols.into_iter().collect();
        symbols.sort_unstable();
        symbols.dedup();
        Shown(symbols.into_iter().flat_map(|symbol| [symbol, "\n"]).collect())
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{{{}}}", self.0.split_terminator('\n').take(MAX_SPELT).collect::<Vec<_>>().join(", "))
    }
}
