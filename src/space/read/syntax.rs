//! Runs the grammar on one line, and puts its errors into words.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use crate::error::Place;
use crate::{Error, Result};

/// The deepest nesting of parentheses, and the most powers, in one clause.
const MAX_NESTING: usize = 100;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/pcs.pest"]
struct Grammar;

pub(super) type Node<'a> = pest::iterators::Pair<'a, Rule>;

/// The children of a node, without its punctuation.
pub(super) fn parts<'a>(node: &Node<'a>) -> impl Iterator<Item = Node<'a>> + use<'a> {
    node.clone().into_inner().filter(|part| !is_punctuation(part.as_rule()))
}

fn is_punctuation(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        bar | comma | assign | open_brace | close_brace | open_bracket | close_bracket | open_paren | close_paren | EOI
    )
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub file: &'a str,
    pub index: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn place(self, node: &Node) -> Place {
        let start = node.as_span().start();
        self.place_of_bytes(start..start + node.as_str().trim_end().len())
    }

    fn place_of_bytes(self, span: std::ops::Range<usize>) -> Place {
        Place { file: self.file.into(), line: self.index + 1, text: self.text.into(), span }
    }

    /// The statement, or `None` for a blank line, a comment or a heading.
    pub fn parse(self) -> Result<Option<Node<'a>>> {
        // Comments are most of the text of many files, and need no grammar.
        let statement = self.text.split('#').next().unwrap_or("");
        self.check_nesting(statement)?;
        let mut nodes = Grammar::parse(Rule::line, statement).map_err(|error| self.syntax_error(statement, &error))?;
        Ok(nodes.find(|node| !is_punctuation(node.as_rule()) && node.as_rule() != Rule::heading))
    }

    fn check_nesting(self, statement: &str) -> Result<()> {
        let mut depth = 0usize;
        let mut powers = 0;
        for (at, byte) in statement.bytes().enumerate() {
            match byte {
                b'(' => depth += 1,
                b')' => depth = depth.saturating_sub(1),
                b'^' => powers += 1,
                _ => continue,
            }
            if depth.max(powers) > MAX_NESTING {
                let cause = format!("nested deeper than the limit of {MAX_NESTING} levels");
                return Err(Error::new(cause, "split the clause into several").at(self.place_of_bytes(at..at + 1)));
            }
        }
        Ok(())
    }

    fn syntax_error(self, statement: &str, error: &pest::error::Error<Rule>) -> Error {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let mut expected = Vec::new();
        if let ErrorVariant::ParsingError { positives, .. } = &error.variant {
            for word in positives.iter().map(|&rule| describe(rule)) {
                if !expected.contains(&word) {
                    expected.push(word);
                }
            }
        }
        let (what, help) = if statement.trim_start().starts_with('{') {
            ("this forbidden clause", "write it as `{a=1, b=x}` or as `{ a == 1 && b != x }`")
        } else if statement.contains('|') {
            (
                "this condition",
                "write it as `child | a in {1, 2}` or `child | a == 1 && b > 2 || c != x`, with no parentheses",
            )
        } else if statement.contains(['{', '[']) {
            ("this parameter", "write it as `name {a, b} [a]`, `name [1, 9] [2]il` or `name integer [1, 9] [2] log`")
        } else {
            ("this line", "a line holds a parameter, a condition or a forbidden clause; start a comment with `#`")
        };
        let end = statement[at..].find(char::is_whitespace).map_or(statement.len(), |length| at + length);
        Error::new(format!("cannot read {what}"), help)
            .at(self.place_of_bytes(at..end))
            .label(format!("expected {}", expected.join(" or ")))
    }
}

fn describe(rule: Rule) -> &'static str {
    use Rule::*;
    match rule {
        EOI => "the end of the line",
        bar => "`|`",
        comma => "`,`",
        assign => "`=`",
        member => "`in`",
        values | open_brace => "`{`",
        close_brace => "`}`",
        range | open_bracket => "`[`",
        default => "a default in `[ ]`",
        close_bracket => "`]`",
        open_paren => "`(`",
        close_paren => "`)`",
        categorical | ordinal | integer | real => "a type",
        log_flag | integer_flag => "a flag (i, l, log)",
        value | operand => "a value",
        number | constant | negative | positive => "a number",
        comparison | or | and | equality | order | sum | product | power => "an operator",
        _ => "a name",
    }
}
