//! Runs the grammar on one line, and puts its errors into words.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use crate::error::Place;
use crate::{Error, Result};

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

    pub fn place_of_bytes(self, span: std::ops::Range<usize>) -> Place {
        Place::new(self.file, self.index + 1, self.text, span)
    }

    /// The line without its comment. Comments are most of the text of many files, and need no grammar.
    pub fn statement(self) -> &'a str {
        self.text.split('#').next().unwrap_or("")
    }

    /// The statement, or `None` for a blank line, a comment or a heading. The grammar recurses, so the line must be
    /// within the limit on nesting.
    pub fn parse(self) -> Result<Option<Node<'a>>> {
        let statement = self.statement();
        let mut nodes = Grammar::parse(Rule::line, statement).map_err(|error| self.syntax_error(statement, &error))?;
        Ok(nodes.find(|node| !is_punctuation(node.as_rule()) && node.as_rule() != Rule::heading))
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
