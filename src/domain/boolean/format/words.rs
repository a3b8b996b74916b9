//! What the two readers share: the numbers, and the place in the file.

use crate::Error;
use crate::domain::boolean::formula::Weight;
use crate::error::Place;

/// A solution takes a byte for each variable, and the largest instances of the competitions have a tenth of these.
pub(super) const MAX_VARIABLES: u32 = 1 << 28;
const MAX_BITS: u32 = 96;

/// What a word is that should be a weight or a coefficient.
pub(super) enum Number {
    Fits(Weight),
    TooLarge,
    /// It is no whole number.
    Other,
}

pub(super) fn number(word: &str) -> Number {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Number::Other;
    }
    match word.parse::<Weight>() {
        Ok(number) if number.unsigned_abs() >> MAX_BITS == 0 => Number::Fits(number),
        _ => Number::TooLarge,
    }
}

/// The line that is being read, and the first irregularity so far.
pub(super) struct Cursor<'a> {
    file: &'a str,
    number: usize,
    line: &'a str,
    pub irregularity: Option<Error>,
}

impl<'a> Cursor<'a> {
    pub fn new(file: &'a str) -> Cursor<'a> {
        Cursor { file, number: 1, line: "", irregularity: None }
    }

    pub fn move_to(&mut self, number: usize, line: &'a str) {
        self.number = number;
        self.line = line;
    }

    pub fn error(&self, cause: impl Into<String>, help: impl Into<String>) -> Error {
        Error::new(cause, help).at(Place::whole_line(self.file, self.number, self.line))
    }

    pub fn too_many_variables(&self) -> Error {
        self.error(format!("a variable past the limit of {MAX_VARIABLES}"), "number the variables from 1, without gaps")
    }

    /// Names a construct of the current line that our check does not cover.
    pub fn uncovered(&self, construct: &str) -> String {
        format!("{construct} in line {}", self.number)
    }

    pub fn too_large(&self) -> String {
        self.uncovered(&format!("a number of more than {MAX_BITS} bits"))
    }

    /// Notes that the current line has something which not every solver takes.
    pub fn note(&mut self, construct: &str, help: &str) {
        if self.irregularity.is_none() {
            let cause = format!("not every solver reads {construct}, and the target only fails with it");
            self.irregularity = Some(self.error(cause, help));
        }
    }
}
