//! Parses one line of an irace file.

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;

use super::super::place_in;
use crate::error::Place;
use crate::{Error, Result};

/// The deepest nesting of parentheses in one line, which bounds the parser's recursion.
const MAX_NESTING: i64 = 100;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/irace.pest"]
struct Grammar;

pub(super) type Node<'a> = Pair<'a, Rule>;

/// A file, so that any piece of its text can be given a place.
#[derive(Clone, Copy)]
pub(super) struct File<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl<'a> File<'a> {
    /// `piece` is a slice of the text.
    pub fn offset(self, piece: &str) -> usize {
        piece.as_ptr() as usize - self.text.as_ptr() as usize
    }

    pub fn place(self, piece: &str) -> Place {
        place_in(self.name, self.text, self.offset(piece))
    }

    /// Without blank lines and comments.
    pub fn statements(self) -> impl Iterator<Item = &'a str> {
        self.text.lines().filter(|line| !line.trim().is_empty() && !line.trim().starts_with('#'))
    }

    pub fn row(self, line: &'a str) -> Result<Vec<Node<'a>>> {
        self.parse(Rule::row, line)
    }

    pub fn expression(self, piece: &'a str) -> Result<Node<'a>> {
        Ok(self.parse(Rule::expression, piece)?.swap_remove(0))
    }

    fn parse(self, rule: Rule, piece: &'a str) -> Result<Vec<Node<'a>>> {
        if is_nested_too_deeply(piece) {
            let cause = format!("nested deeper than the limit of {MAX_NESTING} levels");
            return Err(Error::new(cause, "simplify the expression").at(self.place(piece)));
        }
        let nodes = Grammar::parse(rule, piece).map_err(|error| {
            let (InputLocation::Pos(column) | InputLocation::Span((column, _))) = error.location;
            let help = concat!(
                r#"write a row as `name "--switch " c (a, b) | other %in% c("x", "y")`; "#,
                "rules may use comparisons, arithmetic, `%in%`, `&`, `|`, `!` and functions such as `is.na`"
            );
            Error::new("cannot read this line of an irace file", help).at(self.place(&piece[column..]))
        })?;
        Ok(nodes.collect())
    }
}

/// An item of a domain, or a switch, without its quotes.
pub(super) fn unquoted<'a>(node: &Node<'a>) -> &'a str {
    let text = node.as_str();
    if node.as_rule() == Rule::quoted { &text[1..text.len() - 1] } else { text.trim() }
}

fn is_nested_too_deeply(line: &str) -> bool {
    let mut depth = 0;
    for byte in line.bytes() {
        if depth > MAX_NESTING {
            return true;
        }
        match byte {
            b'(' => depth += 1,
            b')' => depth = (depth - 1).max(0),
            _ => {}
        }
    }
    false
}
