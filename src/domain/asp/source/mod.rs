//! A program in gringo's full language, cut into statements and tokens. That is enough to see what it uses, and to
//! remove or change its parts. What it means is the grounder's affair.

mod reduce;
mod tokens;

use std::ops::Range;

pub(super) use reduce::reduce;
pub(super) use tokens::{Token, TokenKind};

use crate::model::Draft;

/// With its final `.`, and with the `[...]` that follows that in a weak constraint, `#heuristic` or `#external`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Statement {
    pub tokens: Vec<Token>,
}

/// Comments are left out. A text that does not end as a statement does is read all the same.
pub(super) fn read(text: &str) -> Vec<Statement> {
    let mut statements = Vec::new();
    let mut current: Vec<Token> = Vec::new();
    let mut is_in_suffix = false;
    let mut tokens = tokens::split(text).peekable();
    while let Some(token) = tokens.next() {
        let mut ends = token.is(if is_in_suffix { "]" } else { "." });
        current.push(token);
        if ends && !is_in_suffix && tokens.peek().is_some_and(|next| next.is("[")) {
            is_in_suffix = true;
            ends = false;
        }
        if ends {
            is_in_suffix = false;
            statements.push(Statement { tokens: std::mem::take(&mut current) });
        }
    }
    if !current.is_empty() {
        statements.push(Statement { tokens: current });
    }
    statements
}

/// One statement a line.
pub(super) fn draft(statements: &[Statement]) -> Draft {
    let mut text = String::new();
    for statement in statements {
        for (at, token) in statement.tokens.iter().enumerate() {
            if at > 0 && (token.follows_blank || token.would_join(&statement.tokens[at - 1])) {
                text.push(' ');
            }
            text += &token.text;
        }
        text.push('\n');
    }
    text.into()
}

impl Statement {
    pub fn begins_with(&self, text: &str) -> bool {
        self.tokens.first().is_some_and(|token| token.is(text))
    }

    pub fn has(&self, text: &str) -> bool {
        self.tokens.iter().any(|token| token.is(text))
    }

    /// A fact, rule, constraint, weak constraint or minimize statement, as opposed to `#show`, `#const` and the like.
    pub fn is_rule(&self) -> bool {
        let first = &self.tokens[0];
        let heads = ["#count", "#sum", "#min", "#max", "#false", "#true", "#inf", "#sup"];
        let optimizes = first.text.starts_with("#minimi") || first.text.starts_with("#maximi");
        !first.text.starts_with('#') || optimizes || heads.contains(&first.text.as_str())
    }

    /// The positions in `range` that are inside no brackets that open there. The brackets themselves are left out.
    pub fn outermost(&self, range: Range<usize>) -> Vec<usize> {
        let mut depth = 0usize;
        let mut positions = Vec::new();
        for at in range {
            match self.tokens[at].text.as_str() {
                "(" | "{" | "[" => depth += 1,
                ")" | "}" | "]" => depth = depth.saturating_sub(1),
                _ if depth == 0 => positions.push(at),
                _ => {}
            }
        }
        positions
    }

    /// The position of the final `.`.
    fn end(&self) -> usize {
        self.tokens.iter().position(|token| token.is(".")).unwrap_or(self.tokens.len())
    }

    /// The position of `:-` or `:~`.
    fn neck(&self) -> Option<usize> {
        self.tokens[..self.end()].iter().position(|token| token.is(":-") || token.is(":~"))
    }

    /// All of a statement that has no body.
    pub fn head(&self) -> Range<usize> {
        0..self.neck().unwrap_or(self.end())
    }

    pub fn body(&self) -> Range<usize> {
        self.neck().map_or(self.end(), |neck| neck + 1)..self.end()
    }

    /// The literals of a body or a head, or the elements of an aggregate. In `a : b, c; d` the comma goes on with the
    /// condition, so these are two.
    pub fn items(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let mut items = Vec::new();
        let mut start = range.start;
        let mut is_in_condition = false;
        for at in self.outermost(range.clone()) {
            let token = &self.tokens[at];
            is_in_condition |= token.is(":");
            if token.is(";") || (token.is(",") && !is_in_condition) {
                items.push(start..at);
                start = at + 1;
                is_in_condition = false;
            }
        }
        items.push(start..range.end);
        items.retain(|item| !item.is_empty());
        items
    }

    /// What stands between each `open` and its closing bracket.
    pub fn insides(&self, open: &str) -> Vec<Range<usize>> {
        let mut opened = Vec::new();
        let mut insides = Vec::new();
        for (at, token) in self.tokens.iter().enumerate() {
            if matches!(token.text.as_str(), "(" | "{" | "[") {
                opened.push(at);
            } else if matches!(token.text.as_str(), ")" | "}" | "]")
                && let Some(start) = opened.pop()
                && self.tokens[start].is(open)
            {
                insides.push(start + 1..at);
            }
        }
        insides
    }

    /// With the tokens of `text` in the place of those in `range`.
    pub fn replacing(&self, range: Range<usize>, text: &str) -> Statement {
        let mut inserted: Vec<Token> = tokens::split(text).collect();
        if let (Some(first), Some(old)) = (inserted.first_mut(), self.tokens.get(range.start)) {
            first.follows_blank = old.follows_blank;
        }
        let mut tokens = self.tokens.clone();
        tokens.splice(range, inserted);
        Statement { tokens }
    }

    /// Without one of `items`, which are at least two, and without a separator beside it.
    pub fn without_item(&self, items: &[Range<usize>], index: usize) -> Statement {
        let Some(next) = items.get(index + 1) else {
            return self.replacing(items[index - 1].end..items[index].end, "");
        };
        let mut shorter = self.replacing(items[index].start..next.start, "");
        shorter.tokens[items[index].start].follows_blank = self.tokens[items[index].start].follows_blank;
        shorter
    }
}
