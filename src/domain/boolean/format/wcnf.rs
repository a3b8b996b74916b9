//! Reads and writes WCNF, by the rules of the MaxSAT Evaluation.
//!
//! | Header | A clause begins with |
//! |---|---|
//! | none, since 2022 | `h` if it is hard, and else its weight |
//! | `p wcnf VARIABLES CLAUSES TOP` | its weight; from `TOP` on, it is hard |
//! | `p wcnf VARIABLES CLAUSES` | its weight |
//! | `p cnf VARIABLES CLAUSES` | its literals; it has the weight 1 |

use super::Reading;
use super::words::{Cursor, MAX_VARIABLES, Number, number};
use crate::Result;
use crate::domain::boolean::formula::{Formula, Item, Syntax, Weight};
use crate::domain::sat::Literal;

struct Header<'a> {
    variables: u32,
    clauses: usize,
    has_weights: bool,
    top: Option<Weight>,
    line: (usize, &'a str),
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    header: Option<Header<'a>>,
    formula: Formula,
    /// The clause whose 0 has not come yet.
    open: Option<Item>,
}

pub(super) fn read(file: &str, text: &str) -> Result<Reading> {
    let formula = Formula { syntax: Syntax::NewWcnf, ..Formula::default() };
    let mut reader = Reader { cursor: Cursor::new(file), header: None, formula, open: None };
    for (line, line_number) in text.lines().zip(1..) {
        let trimmed = line.trim_start();
        if trimmed.is_empty() || trimmed.starts_with(['c', 'C']) {
            continue;
        }
        reader.cursor.move_to(line_number, line);
        if line.split_whitespace().any(|word| matches!(number(word), Number::TooLarge)) {
            return Ok(Reading::Uncovered(reader.cursor.too_large()));
        }
        if trimmed.starts_with(['p', 'P']) {
            reader.read_header(line_number, line)?;
            continue;
        }
        for word in line.split_whitespace() {
            reader.read_word(word)?;
        }
        if reader.open.is_some() {
            reader.cursor.note("a clause that goes on in the next line", "write each on one line, with a 0 at its end");
        }
    }
    reader.finish()
}

impl<'a> Reader<'a> {
    fn read_header(&mut self, line_number: usize, line: &'a str) -> Result<()> {
        if self.header.is_some() || self.open.is_some() || !self.formula.items.is_empty() {
            return Err(self.cursor.error("a header after the start of the formula", "keep one, before all clauses"));
        }
        let lower_case = line.to_ascii_lowercase();
        if lower_case != line {
            self.cursor.note("a header in capitals", "write `p wcnf`");
        }
        let unreadable = || self.cursor.error("cannot read this header", "write `p wcnf VARIABLES CLAUSES TOP`");
        let words: Vec<&str> = lower_case.split_whitespace().collect();
        let (has_weights, variables, clauses, top) = match words[..] {
            ["p", "cnf", variables, clauses] => (false, variables, clauses, None),
            ["p", "wcnf", variables, clauses] => (true, variables, clauses, None),
            ["p", "wcnf", variables, clauses, top] => (true, variables, clauses, Some(top)),
            _ => return Err(unreadable()),
        };
        let variables: u64 = variables.parse().map_err(|_| unreadable())?;
        if variables > MAX_VARIABLES.into() {
            return Err(self.cursor.too_many_variables());
        }
        self.header = Some(Header {
            variables: variables as u32,
            clauses: clauses.parse().map_err(|_| unreadable())?,
            has_weights,
            top: top.map(str::parse).transpose().map_err(|_| unreadable())?,
            line: (line_number, line),
        });
        Ok(())
    }

    fn read_word(&mut self, word: &str) -> Result<()> {
        if self.open.is_none() {
            if self.header.as_ref().is_none_or(|header| header.has_weights) {
                self.open = Some(self.begin_clause(word)?);
                return Ok(());
            }
            self.open = Some(Item::Soft(1, Vec::new()));
        }
        let Number::Fits(literal) = number(word) else {
            return Err(self.cursor.error(format!("`{word}` is no literal"), "write whole numbers, and end with 0"));
        };
        if literal.unsigned_abs() > MAX_VARIABLES.into() {
            return Err(self.cursor.too_many_variables());
        }
        self.formula.variables = self.formula.variables.max(literal.unsigned_abs() as u32);
        if let Some(Item::Hard(clause) | Item::Soft(_, clause)) = &mut self.open {
            if literal == 0 {
                clause.shrink_to_fit();
                self.formula.items.extend(self.open.take());
            } else {
                clause.push(literal as Literal);
            }
        }
        Ok(())
    }

    fn begin_clause(&mut self, word: &str) -> Result<Item> {
        if word.eq_ignore_ascii_case("h") {
            if word != "h" || self.header.is_some() {
                self.cursor.note("this mark of a hard clause", "write `h` in a file with no header, and else TOP");
            }
            return Ok(Item::Hard(Vec::new()));
        }
        let Number::Fits(weight @ 0..) = number(word) else {
            let help = "begin a clause with `h`, or with a whole number that is not negative";
            return Err(self.cursor.error(format!("`{word}` is no weight"), help));
        };
        match self.header.as_ref().and_then(|header| header.top) {
            Some(top) if weight >= top => {
                if weight > top {
                    self.cursor.note("a weight above TOP", "give a hard clause the weight TOP");
                }
                Ok(Item::Hard(Vec::new()))
            }
            _ => Ok(Item::Soft(weight, Vec::new())),
        }
    }

    fn finish(mut self) -> Result<Reading> {
        if self.open.is_some() {
            return Err(self.cursor.error("the last clause has no 0 at its end", "check that the file is whole"));
        }
        if let Some(header) = self.header {
            self.cursor.move_to(header.line.0, header.line.1);
            if header.clauses != self.formula.items.len() || header.variables < self.formula.variables {
                self.cursor.note("a header whose counts are not those of the formula", "correct the counts");
            }
            if header.top.is_some_and(|top| top <= self.formula.sum_of_soft_weights()) {
                self.cursor.note("a TOP that the soft weights reach", "make it larger than their sum");
            }
            if !header.has_weights {
                self.cursor.note("`p cnf` as a MaxSAT problem", "write `p wcnf`, and a weight before each clause");
            }
            self.formula.variables = self.formula.variables.max(header.variables);
            self.formula.syntax = Syntax::OldWcnf;
        }
        Ok(Reading::Covered { formula: self.formula, irregularity: self.cursor.irregularity })
    }
}

pub(super) fn clause(literals: &[Literal]) -> String {
    literals.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0"
}

pub(super) fn write(formula: &Formula) -> String {
    let top = formula.sum_of_soft_weights() + 1;
    let (mut text, hard) = match formula.syntax {
        Syntax::OldWcnf => (format!("p wcnf {} {} {top}\n", formula.variables, formula.items.len()), top.to_string()),
        _ => (String::new(), "h".into()),
    };
    for item in &formula.items {
        match item {
            Item::Hard(literals) => text += &format!("{hard} {}\n", clause(literals)),
            Item::Soft(weight, literals) => text += &format!("{weight} {}\n", clause(literals)),
            Item::Linear { .. } => unreachable!("only OPB has linear constraints"),
        }
    }
    text
}
