//! The symbols that an answer set shows.

use std::collections::HashSet;
use std::fmt;

/// The most symbols of one set that a report prints.
const MAX_PRINTED: usize = 1000;

/// All symbols that a program can show.
pub(super) type Vocabulary = HashSet<String>;

/// Sorted, each once and on a line of its own. A run may print thousands of sets, and as one string a set
/// costs one allocation and one comparison.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
        write!(out, "{{{}}}", self.0.split_terminator('\n').take(MAX_PRINTED).collect::<Vec<_>>().join(", "))
    }
}

/// The symbols on a line, which blanks separate.
pub(super) fn split_symbols(line: &str) -> Vec<&str> {
    split_terms(line, char::is_whitespace)
}

/// Whether a solver's output of this text would be read back as one symbol.
pub(super) fn is_one_symbol(text: &str) -> bool {
    split_symbols(text) == [text]
}

/// Splits at separators that are outside parentheses and strings, and leaves out empty pieces.
pub(super) fn split_terms(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut terms = Vec::new();
    let mut start = 0;
    let mut depth = 0i64;
    let mut is_quoted = false;
    for (at, character) in text.char_indices() {
        match character {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' => depth += 1,
            ')' => depth -= 1,
            _ if depth == 0 && is_separator(character) => {
                terms.push(&text[start..at]);
                start = at + character.len_utf8();
            }
            _ => {}
        }
    }
    terms.push(&text[start..]);
    terms.retain(|term| !term.is_empty());
    terms
}
