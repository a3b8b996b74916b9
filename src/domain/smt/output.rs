//! Cuts a solver's output into responses and the remarks between them.

use regex::Regex;

use super::report::Report;
use super::sexp::{self, Sexp};
use crate::model::Status;
use crate::text::pattern;

#[derive(Debug, PartialEq)]
pub(super) enum Item {
    Status(Status),
    Unsupported,
    /// With the text between its quotes.
    Error(String),
    List(Sexp),
    /// A list that never ends, or that is nested too deeply.
    Unreadable,
    Report(Report),
    /// `success`, a comment, or a line that is no response. A status within such a line means nothing.
    Remark,
}

/// The part of an output that has not been read yet. A copy looks ahead.
#[derive(Clone)]
pub(super) struct Output<'a>(&'a str);

impl<'a> Output<'a> {
    pub fn new(text: &'a str) -> Output<'a> {
        Output(text)
    }

    /// Skips what `(echo LITERAL)` prints, if that comes next. Solvers differ on whether they keep the quotes.
    pub fn skip_echo(&mut self, literal: &Sexp) -> bool {
        let bare = literal.text().unwrap_or_else(|| literal.to_string());
        for spelling in [&literal.to_string(), &format!("\"{bare}\""), bare.trim()] {
            if let Some(rest) = self.0.trim_start().strip_prefix(spelling)
                && (spelling.is_empty() || first_line(rest).trim().is_empty())
            {
                self.0 = rest;
                return true;
            }
        }
        false
    }

    pub fn is_at_error(&self) -> bool {
        error_opening().is_match(self.0)
    }

    fn take_bytes(&mut self, count: usize) -> &'a str {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    fn list(&mut self) -> Item {
        let end = sexp::depths(self.0).position(|depth| depth == 0);
        let text = self.take_bytes(end.map_or(self.0.len(), |at| at + 1));
        // An error is not parsed, since solvers do not always escape the quotes in it.
        if let Some(opening) = error_opening().find(text) {
            let message = text[opening.end()..].trim_end().trim_end_matches(')').trim_end();
            return Item::Error(message.strip_suffix('"').unwrap_or(message).into());
        }
        let Some(list) = sexp::parse(text).unwrap_or_default().pop() else { return Item::Unreadable };
        Report::read(&list).map_or(Item::List(list), Item::Report)
    }

    fn line(&mut self) -> Item {
        let line = first_line(self.0);
        let word = line.split(['(', ';']).next().unwrap_or(line);
        let item = match word.trim_end() {
            "sat" => Item::Status(Status::Sat),
            "unsat" => Item::Status(Status::Unsat),
            "unknown" | "timeout" => Item::Status(Status::Unknown),
            "unsupported" => Item::Unsupported,
            _ => Item::Remark,
        };
        self.take_bytes(if item == Item::Remark { line.len() } else { word.len() });
        item
    }
}

impl Iterator for Output<'_> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        self.0 = self.0.trim_start();
        match self.0.chars().next()? {
            '(' => Some(self.list()),
            _ => Some(self.line()),
        }
    }
}

fn error_opening() -> &'static Regex {
    pattern!(r#"\A\s*\(\s*error\s*""#)
}

fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or(text)
}
