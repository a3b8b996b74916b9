//! The tokens of gringo's language.

use crate::text::pattern;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::domain::asp) enum TokenKind {
    /// Of a predicate, a function or a constant.
    Name,
    Variable,
    Number,
    /// A string, a keyword such as `not` or `#show`, a whole script, or punctuation.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::domain::asp) struct Token {
    pub text: String,
    pub kind: TokenKind,
    /// A blank, a line break or a comment stood before it.
    pub follows_blank: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// Whether it would be read as part of `previous` with no blank between them.
    pub fn would_join(&self, previous: &Token) -> bool {
        let is_of_word = |character: char| character.is_alphanumeric() || character == '_';
        (previous.text.ends_with(is_of_word) && self.text.starts_with(is_of_word))
            || (previous.is(":") && self.text.starts_with(['-', '~']))
    }
}

pub(super) fn split(text: &str) -> impl Iterator<Item = Token> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let start = without_blanks(rest);
        let follows_blank = start.len() < rest.len();
        let (word, after) = start.split_at(length_of_token(start)?);
        rest = after;
        Some(Token { text: word.into(), kind: kind_of(word), follows_blank })
    })
}

/// Skips comments too.
fn without_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with("%*") {
            text = after_block_comment(text);
        } else if text.starts_with('%') || text.starts_with("#!") {
            text = after_line(text);
        } else {
            return text;
        }
    }
}

fn after_line(text: &str) -> &str {
    text.split_once('\n').map_or("", |(_, rest)| rest)
}

/// Block comments nest, and a `%` in one hides the rest of its line, even a `*%`.
fn after_block_comment(mut text: &str) -> &str {
    let mut depth = 0;
    while let Some(mark) = pattern!(r"%\*|\*%|%").find(text) {
        text = &text[mark.end()..];
        match mark.as_str() {
            "%*" => depth += 1,
            "*%" if depth == 1 => return text,
            "*%" => depth -= 1,
            _ => text = after_line(text),
        }
    }
    ""
}

/// None at the end of the text.
fn length_of_token(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    if text.starts_with("#script") {
        return Some(text.find("#end").map_or(text.len(), |at| at + "#end".len()));
    }
    let long = pattern!(r#"\A(?:[#a-zA-Z0-9_][a-zA-Z0-9_']*|"(?:[^"\\\n]|\\.)*"|:-|:~|\.\.|\*\*|[<>!=]=|<>)"#);
    Some(long.find(text).map_or(first.len_utf8(), |found| found.end()))
}

fn kind_of(word: &str) -> TokenKind {
    match word.trim_start_matches(['_', '\'']).chars().next() {
        _ if word == "not" || word == "'" => TokenKind::Other,
        Some('a'..='z') => TokenKind::Name,
        Some('A'..='Z') | None => TokenKind::Variable,
        Some('0'..='9') => TokenKind::Number,
        Some(_) => TokenKind::Other,
    }
}
