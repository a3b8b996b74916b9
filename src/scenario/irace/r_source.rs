//! The little of R that a scenario needs: assignments of strings, numbers and lists, and of paths put together from
//! those. Any other statement is kept as text, and only matters if an option that we need gets its value from it.

use indexmap::IndexMap;

use crate::text::pattern;

/// Calls that are nested deeper than this count as code.
const MAX_NESTING: usize = 20;
/// So does a value with more bytes. A few lines that each double a string would otherwise fill the memory.
const MAX_VALUE_BYTES: usize = 1 << 24;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    /// A number or a truth value is held as its text. `NULL` has no items.
    Items(Vec<String>),
    /// What only R can evaluate.
    Code,
}

pub(super) struct Statement {
    /// Counted from 1.
    pub line: usize,
    /// Without comments.
    pub text: String,
}

/// A statement ends at a semicolon or at the end of a line, unless a bracket or an operator is open.
pub(super) fn statements(source: &str) -> Vec<Statement> {
    let token = pattern!(r#"(?s)"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|#[^\n]*|[^"'#;\n(){}\[\]]+|."#);
    let mut statements = vec![Statement { line: 1, text: String::new() }];
    let mut line = 1;
    let mut depth = 0usize;
    for token in token.find_iter(source).map(|found| found.as_str()).filter(|token| !token.starts_with('#')) {
        line += token.matches('\n').count();
        match token {
            "(" | "{" | "[" => depth += 1,
            ")" | "}" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let current = statements.last_mut().expect("there is one from the start");
        let is_open = depth > 0 || current.text.trim_end().ends_with(['=', '-', '+', '*', '/', ',']);
        if (token == "\n" || token == ";") && !is_open {
            statements.push(Statement { line, text: String::new() });
        } else {
            current.text += token;
        }
    }
    statements.retain(|statement| !statement.text.trim().is_empty());
    statements
}

impl Statement {
    /// The name, and the text of the value.
    pub fn assignment(&self) -> Option<(&str, &str)> {
        let found = pattern!(r"(?s)^\s*([\w.]+)\s*(?:=|<-)(.*)").captures(&self.text)?;
        Some((found.get(1)?.as_str(), found.get(2)?.as_str()))
    }
}

/// `known` has the values of the earlier assignments.
pub(super) fn evaluate(text: &str, known: &IndexMap<String, Value>) -> Value {
    let token = pattern!(r#"(?s)"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|-?\.?\d[\d.]*(?:[eE][-+]?\d+)?L?\b|[\w.]+|\S"#);
    let tokens: Vec<&str> = token.find_iter(text).map(|found| found.as_str()).collect();
    let mut evaluator = Evaluator { tokens: &tokens, known };
    match evaluator.product(0) {
        Some(items) if evaluator.tokens.is_empty() => Value::Items(items),
        _ => Value::Code,
    }
}

struct Evaluator<'a> {
    /// Those that are still to be read.
    tokens: &'a [&'a str],
    known: &'a IndexMap<String, Value>,
}

impl Evaluator<'_> {
    fn skip(&mut self, token: &str) -> bool {
        let is_next = self.tokens.first() == Some(&token);
        if is_next {
            self.tokens = &self.tokens[1..];
        }
        is_next
    }

    /// As in `60 * 60`.
    fn product(&mut self, depth: usize) -> Option<Vec<String>> {
        let mut items = self.single(depth)?;
        while self.skip("*") {
            let left: f64 = items.first()?.parse().ok()?;
            let right: f64 = self.single(depth)?.first()?.parse().ok()?;
            items = vec![(left * right).to_string()];
        }
        Some(items)
    }

    fn single(&mut self, depth: usize) -> Option<Vec<String>> {
        let token = *self.tokens.split_off_first()?;
        if token.len() > 1 && token.starts_with(['"', '\'']) {
            return Some(vec![pattern!(r"(?s)\\(.)").replace_all(&token[1..token.len() - 1], "$1").into()]);
        }
        if let Ok(number) = token.trim_end_matches('L').parse::<f64>() {
            return Some(vec![number.to_string()]);
        }
        if self.skip("(") {
            return self.call(token, depth + 1);
        }
        match (token, self.known.get(token)) {
            (_, Some(Value::Items(items))) => Some(items.clone()),
            ("TRUE" | "T", None) => Some(vec!["1".into()]),
            ("FALSE" | "F", None) => Some(vec!["0".into()]),
            ("NULL" | "NA", None) => Some(Vec::new()),
            _ => None,
        }
    }

    fn call(&mut self, function: &str, depth: usize) -> Option<Vec<String>> {
        let mut arguments: Vec<Vec<String>> = Vec::new();
        let mut bytes = 0;
        while !self.skip(")") {
            if depth > MAX_NESTING || bytes > MAX_VALUE_BYTES || (!arguments.is_empty() && !self.skip(",")) {
                return None;
            }
            let items = self.product(depth)?;
            bytes += items.iter().map(|item| item.len() + 1).sum::<usize>();
            arguments.push(items);
        }
        let separator = match function {
            "c" => return Some(arguments.concat()),
            "file.path" => "/",
            "paste" => " ",
            "paste0" | "path.expand" => "",
            _ => return None,
        };
        // Shorter lists are repeated up to the length of the longest.
        arguments.retain(|items| !items.is_empty());
        let length = arguments.iter().map(Vec::len).max()?;
        let longest_row: usize = arguments.iter().filter_map(|items| items.iter().map(String::len).max()).sum();
        let row = |at: usize| arguments.iter().map(|items| items[at % items.len()].as_str()).collect::<Vec<_>>();
        (length * (longest_row + arguments.len()) <= MAX_VALUE_BYTES)
            .then(|| (0..length).map(|at| row(at).join(separator)).collect())
    }
}
