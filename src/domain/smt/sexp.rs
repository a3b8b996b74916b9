//! S-expressions. An annotation such as `;@ release t` is held as the list `(@release t)`.

use std::fmt;

use pest::Parser;
use pest::error::LineColLocation;
use pest::iterators::Pair;

/// Terms are walked by recursion, and this much fits any thread's stack.
const MAX_NESTING: usize = 1000;

/// Between bars, each of these is a symbol like any other.
const RESERVED_WORDS: [&str; 9] = ["!", "_", "as", "exists", "forall", "lambda", "let", "match", "par"];

#[derive(pest_derive::Parser)]
#[grammar = "grammar/smt.pest"]
struct Grammar;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

pub(super) fn atom(text: impl ToString) -> Sexp {
    Sexp::Atom(text.to_string())
}

/// A string literal.
pub(super) fn string(text: &str) -> Sexp {
    atom(format!("\"{}\"", text.replace('"', "\"\"")))
}

pub(super) fn is_numeral(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the name is a symbol without bars too, and not a literal, a keyword or several words.
fn is_simple_symbol(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_allowed) && !RESERVED_WORDS.contains(&name)
}

/// `(head item...)`.
pub(super) fn apply(head: &str, items: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::List([atom(head)].into_iter().chain(items).collect())
}

impl Sexp {
    /// The text of an atom, in which `|x|` and `x` are one symbol. Bars that matter stay, as in `|#x0|`. Empty for a
    /// list.
    pub fn word(&self) -> &str {
        let Sexp::Atom(text) = self else { return "" };
        match text.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')) {
            Some(name) if is_simple_symbol(name) => name,
            _ => text,
        }
    }

    /// What a string literal stands for.
    pub fn text(&self) -> Option<String> {
        Some(self.word().strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
    }

    /// The items of a list. Empty for an atom.
    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(items) = self { items } else { &[] }
    }

    /// The word that a list opens with. Empty for an atom, and for a list that opens with a list.
    pub fn head(&self) -> &str {
        self.items().first().map_or("", Sexp::word)
    }

    /// The items after the first.
    pub fn arguments(&self) -> &[Sexp] {
        self.items().get(1..).unwrap_or_default()
    }

    /// Whether the word occurs at any depth.
    pub fn mentions(&self, name: &str) -> bool {
        self.word() == name || self.items().iter().any(|item| item.mentions(name))
    }

    /// How many atoms and lists it has.
    pub fn nodes(&self) -> usize {
        1 + self.items().iter().map(Sexp::nodes).sum::<usize>()
    }

    /// The word of each node, in the order of the text. Each list gives an empty one.
    pub fn words(&self) -> Vec<&str> {
        let mut words = Vec::new();
        let mut pending = vec![self];
        while let Some(part) = pending.pop() {
            words.push(part.word());
            pending.extend(part.items().iter().rev());
        }
        words
    }

    /// A copy in which `replace` has been tried on each part, outermost first.
    pub fn rewritten(&self, replace: &impl Fn(&Sexp) -> Option<Sexp>) -> Sexp {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        match self {
            Sexp::Atom(_) => self.clone(),
            Sexp::List(items) => Sexp::List(items.iter().map(|item| item.rewritten(replace)).collect()),
        }
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sexp::Atom(text) => out.write_str(text),
            Sexp::List(items) => {
                out.write_str("(")?;
                for (at, item) in items.iter().enumerate() {
                    if at > 0 {
                        out.write_str(" ")?;
                    }
                    item.fmt(out)?;
                }
                out.write_str(")")
            }
        }
    }
}

/// The depth of parentheses after each byte. Those in strings, quoted symbols and comments do not count.
pub(super) fn depths(text: &str) -> impl Iterator<Item = i64> {
    text.bytes().scan(Nesting::default(), |nesting, byte| Some(nesting.after(byte)))
}

#[derive(Default)]
struct Nesting {
    depth: i64,
    /// Within a string, a quoted symbol or a comment, the byte that ends it.
    awaited: Option<u8>,
}

impl Nesting {
    fn after(&mut self, byte: u8) -> i64 {
        match (self.awaited, byte) {
            (Some(end), _) if byte == end => self.awaited = None,
            (None, b'"' | b'|') => self.awaited = Some(byte),
            (None, b';') => self.awaited = Some(b'\n'),
            (None, b'(') => self.depth += 1,
            (None, b')') => self.depth -= 1,
            _ => {}
        }
        self.depth
    }
}

/// The expressions of a text. An error is the number of the faulty line, and the cause.
pub(super) fn parse(text: &str) -> Result<Vec<Sexp>, (usize, String)> {
    if let Some(at) = depths(text).position(|depth| depth > MAX_NESTING as i64) {
        let line = text.as_bytes()[..at].split(|&byte| byte == b'\n').count();
        return Err((line, format!("nested deeper than the limit of {MAX_NESTING} levels")));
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
            let words = node.as_str()[";@".len()..].trim_start();
            Sexp::List(format!("@{words}").split_whitespace().map(atom).collect())
        }
        _ => atom(node.as_str()),
    }
}
