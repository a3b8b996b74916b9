//! S-expressions. An annotation such as `;@ release t` is held as the list `(@release t)`.

use std::fmt;

use pest::Parser;
use pest::error::LineColLocation;
use pest::iterators::Pair;

/// Terms are walked by recursion, and this much fits any thread's stack.
const MAX_NESTING: usize = 1000;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/smt.pest"]
struct Grammar;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

pub(super) fn atom(text: impl ToString) -> Sexp {
    Sexp::Atom(text.to_string())
}

/// `(head item...)`.
pub(super) fn apply(head: &str, items: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::List([atom(head)].into_iter().chain(items).collect())
}

impl Sexp {
    /// Of an atom; `|x|` and `x` are one symbol. Empty for a list.
    pub fn word(&self) -> &str {
        if let Sexp::Atom(text) = self { text.trim_matches('|') } else { "" }
    }

    /// Empty for an atom.
    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(items) = self { items } else { &[] }
    }

    pub fn head(&self) -> &str {
        self.items().first().map_or("", Sexp::word)
    }

    pub fn arguments(&self) -> &[Sexp] {
        self.items().get(1..).unwrap_or_default()
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.word() == name || self.items().iter().any(|item| item.mentions(name))
    }

    /// With `replace` tried on each part, outermost first.
    pub fn rewritten(&self, replace: &impl Fn(&Sexp) -> Option<Sexp>) -> Sexp {
        replace(self).unwrap_or_else(|| {
            if let Sexp::List(items) = self {
                Sexp::List(items.iter().map(|item| item.rewritten(replace)).collect())
            } else {
                self.clone()
            }
        })
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Sexp::List(items) = self else { return out.write_str(if let Sexp::Atom(text) = self { text } else { "" }) };
        out.write_str("(")?;
        items.iter().enumerate().try_for_each(|(at, item)| write!(out, "{}{item}", if at > 0 { " " } else { "" }))?;
        out.write_str(")")
    }
}

/// The depth of parentheses after each byte, outside strings, quoted symbols and comments.
pub(super) fn depths(text: &str) -> impl Iterator<Item = i64> {
    text.bytes().scan((0, None), |(depth, closer), byte| {
        match (*closer, byte) {
            (Some(end), _) if byte == end => *closer = None,
            (None, b'"' | b'|') => *closer = Some(byte),
            (None, b';') => *closer = Some(b'\n'),
            (None, b'(' | b')') => *depth += if byte == b'(' { 1 } else { -1 },
            _ => {}
        }
        Some(*depth)
    })
}

/// On a fault, its line and cause.
pub(super) fn parse(text: &str) -> Result<Vec<Sexp>, (usize, String)> {
    if let Some(at) = depths(text).position(|depth| depth > MAX_NESTING as i64) {
        return Err((
            text.as_bytes()[..at].split(|&byte| byte == b'\n').count(),
            format!("nested deeper than the limit of {MAX_NESTING} levels"),
        ));
    }
    let nodes = Grammar::parse(Rule::script, text).map_err(|error| {
        let (LineColLocation::Pos((line, _)) | LineColLocation::Span((line, _), _)) = error.line_col;
        (line, "a parenthesis or quote has no partner".to_owned())
    })?;
    Ok(nodes.filter(|node| node.as_rule() != Rule::EOI).map(build).collect())
}

fn build(node: Pair<Rule>) -> Sexp {
    match node.as_rule() {
        Rule::list => Sexp::List(node.into_inner().map(build).collect()),
        Rule::annotation => {
            Sexp::List(format!("@{}", node.as_str()[2..].trim_start()).split_whitespace().map(atom).collect())
        }
        _ => atom(node.as_str()),
    }
}
