//! Reads DIMACS in one pass, as people have it: clauses over several lines, a missing last 0, wrong
//! header counts and SATLIB's `%` ending are taken, and noted as irregular.

use super::formula::Xor;
use super::{Formula, Literal};
use crate::error::Place;
use crate::{Error, Result};

/// Twice what the largest competition instances have.
const MAX_VARIABLES: u32 = 1 << 28;
/// A number with fewer digits is below [`MAX_VARIABLES`].
const DIGITS_OF_MAX_VARIABLES: usize = MAX_VARIABLES.ilog10() as usize + 1;

/// Reads the lines that a dialect adds to DIMACS. It sees every line first, and says whether it has taken it.
pub(crate) type OwnLines<'a> = &'a mut dyn FnMut(&Line, &mut Reader) -> Result<bool>;

/// The formula, and the first way in which the text is irregular. `file` is for messages.
pub(crate) fn read(file: &str, text: &[u8], own_lines: OwnLines) -> Result<(Formula, Option<Error>)> {
    let mut reader = Reader::default();
    for (index, text) in text.split(|&byte| byte == b'\n').enumerate() {
        let line = Line { file, number: index + 1, text };
        if own_lines(&line, &mut reader)? {
            continue;
        }
        match text.trim_ascii_start().first() {
            None => {}
            Some(b'c' | b'C') => reader.comment(&line),
            Some(b'p' | b'P') => reader.header(&line)?,
            Some(b'%') => {
                reader.note(line.error("the formula ends with SATLIB's `%`", "remove this line and what follows"));
                break;
            }
            Some(b'a' | b'e') if words(text).next().is_some_and(|word| word.len() == 1) => {
                return Err(line.error("this is a block of quantified variables", "for QDIMACS, use --domain qbf"));
            }
            Some(b'x') if text.trim_ascii_end().ends_with(b" 0") => {
                return Err(line.error("an XOR line, which only the domain sat reads", "write it as clauses"));
            }
            Some(_) => reader.clauses(&line)?,
        }
    }
    reader.finish(file)
}

#[derive(Default)]
pub(crate) struct Reader {
    formula: Formula,
    header: Option<Header>,
    /// The literals since the last 0.
    clause: Vec<Literal>,
    irregularity: Option<Error>,
}

struct Header {
    variables: u32,
    clauses: usize,
    /// What to say if the counts turn out to be wrong.
    if_wrong: Error,
}

impl Reader {
    /// Keeps the first irregularity.
    pub fn note(&mut self, irregularity: Error) {
        self.irregularity.get_or_insert(irregularity);
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
    }

    /// Whether a clause has begun, or ended.
    pub fn has_clauses(&self) -> bool {
        self.formula.size() > 0 || !self.clause.is_empty()
    }

    /// Counts the variable of a literal that stands outside the clauses.
    pub fn mention(&mut self, literal: Literal) {
        self.formula.variables = self.formula.variables.max(literal.unsigned_abs());
    }

    pub(super) fn add_xor(&mut self, line: &Line, literals: Vec<Literal>) -> Result<()> {
        if !self.clause.is_empty() {
            return Err(line.error("an XOR line within a clause", "end the clause before it with 0"));
        }
        for &literal in &literals {
            self.mention(literal);
        }
        self.formula.xors.push(Xor { literals, clauses_before: self.formula.clauses.len() });
        Ok(())
    }

    /// A comment may list the variables of a projection: `c ind 1 2 0` or `c p show 1 2 0`.
    fn comment(&mut self, line: &Line) {
        let start: Vec<Vec<u8>> = words(line.text).take(3).map(<[u8]>::to_ascii_lowercase).collect();
        let keywords = match &start[..] {
            [_, ind, ..] if ind == b"ind" => 2,
            [_, p, show] if p == b"p" && show == b"show" => 3,
            _ => return,
        };
        let listed: Result<Vec<Literal>> = words(line.text).skip(keywords).map(|word| line.literal(word)).collect();
        // Anything but numbers there makes it an ordinary comment.
        if let Ok(listed) = listed {
            let variables = listed.iter().map(|literal| literal.unsigned_abs()).filter(|&variable| variable != 0);
            self.formula.projection.get_or_insert_default().extend(variables);
        }
    }

    fn header(&mut self, line: &Line) -> Result<()> {
        if self.header.is_some() {
            return Err(line.error("a second header", "a file holds one formula"));
        }
        let not_a_header = || {
            let help = "write `p cnf VARIABLES CLAUSES`; for another format, use --domain plain";
            line.error("this is not a CNF header", help)
        };
        let words: Vec<&[u8]> = words(line.text).collect();
        let [_, format, variables, clauses, ..] = words[..] else { return Err(not_a_header()) };
        if !format.eq_ignore_ascii_case(b"cnf") {
            return Err(not_a_header());
        }
        self.header = Some(Header {
            clauses: integer(clauses).ok_or_else(not_a_header)? as usize,
            variables: line.literal(variables)?.unsigned_abs(),
            if_wrong: line.error("the header's counts are wrong", "correct them"),
        });
        if format != b"cnf" || !line.text.starts_with(b"p") || self.formula.size() > 0 {
            self.note(line.error("the header is irregular", "start the formula with `p cnf VARIABLES CLAUSES`"));
        }
        Ok(())
    }

    fn clauses(&mut self, line: &Line) -> Result<()> {
        for word in words(line.text) {
            let literal = line.literal(word)?;
            if literal == 0 {
                // A clone has no spare capacity, and the buffer is used again.
                self.formula.clauses.push(self.clause.clone());
                self.clause.clear();
            } else {
                self.mention(literal);
                self.clause.push(literal);
            }
        }
        Ok(())
    }

    fn finish(mut self, file: &str) -> Result<(Formula, Option<Error>)> {
        if !self.clause.is_empty() {
            self.formula.clauses.push(self.clause.clone());
            self.note(Error::new(format!("the last clause of {file} does not end with 0"), "add the 0"));
        }
        if let Some(shown) = &mut self.formula.projection {
            shown.sort_unstable();
            shown.dedup();
            self.formula.variables = self.formula.variables.max(shown.last().copied().unwrap_or(0));
        }
        let variables = self.formula.variables;
        let clauses = self.formula.size();
        match self.header.take() {
            Some(header) => {
                if header.variables < variables || header.clauses != clauses {
                    let label = format!("the file has {variables} variables and {clauses} clauses");
                    self.note(header.if_wrong.label(label));
                }
                self.formula.variables = variables.max(header.variables);
            }
            None if clauses == 0 => {
                let help = "a DIMACS file starts with `p cnf VARIABLES CLAUSES`";
                return Err(Error::new(format!("{file} holds no formula"), help));
            }
            None => self.note(Error::new(format!("{file} has no header"), "start it with `p cnf VARIABLES CLAUSES`")),
        }
        Ok((self.formula, self.irregularity))
    }
}

pub(crate) struct Line<'a> {
    pub file: &'a str,
    pub number: usize,
    pub text: &'a [u8],
}

impl Line<'_> {
    /// Reads one of its words as a literal, or as 0.
    pub fn literal(&self, word: &[u8]) -> Result<Literal> {
        if let Some(literal) = integer(word)
            && literal.unsigned_abs() <= MAX_VARIABLES
        {
            return Ok(literal);
        }
        let is_long_number = word.len() >= DIGITS_OF_MAX_VARIABLES && word[1..].iter().all(u8::is_ascii_digit);
        if is_long_number {
            let cause = format!("a variable past the limit of {MAX_VARIABLES}");
            return Err(self.error_at(word, &cause, "number the variables from 1 without gaps"));
        }
        let help = "DIMACS clauses hold integers and end with 0; for another format, use --domain plain";
        Err(self.error_at(word, "this is not a literal", help))
    }

    pub fn error(&self, cause: &str, help: &str) -> Error {
        self.error_at(self.text, cause, help)
    }

    /// `part` is a slice of this line's text.
    pub fn error_at(&self, part: &[u8], cause: &str, help: &str) -> Error {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        let text = String::from_utf8_lossy(self.text);
        Error::new(cause, help).at(Place::new(self.file, self.number, &text, start..start + part.len()))
    }
}

pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Digits with an optional sign. `None` for anything else, and for a number that no literal can hold.
pub(crate) fn integer(word: &[u8]) -> Option<Literal> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] => (1, digits),
        digits => (1, digits),
    };
    if digits.is_empty() {
        return None;
    }
    let mut value: Literal = 0;
    for &digit in digits {
        let digit = char::from(digit).to_digit(10)? as Literal;
        value = value.checked_mul(10)?.checked_add(digit)?;
    }
    Some(sign * value)
}

/// The text with single spaces and small letters in its header, if it has others: many solvers insist on that.
pub(crate) fn with_plain_header(text: &[u8]) -> Option<Vec<u8>> {
    let mut start = 0;
    for line in text.split(|&byte| byte == b'\n') {
        if matches!(line.trim_ascii_start().first(), None | Some(b'c' | b'C')) {
            start += line.len() + 1;
            continue;
        }
        let words: Vec<&str> = std::str::from_utf8(line).ok()?.split_whitespace().collect();
        let plain = words.join(" ").to_lowercase();
        if !plain.starts_with("p cnf ") || plain.as_bytes() == line {
            return None;
        }
        return Some([&text[..start], plain.as_bytes(), &text[start + line.len()..]].concat());
    }
    None
}
