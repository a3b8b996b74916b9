//! Reads and writes OPB, the format of the pseudo-Boolean competition:
//!
//! ```text
//! * #variable= 3 #constraint= 2
//! min: +2 x1 -1 x3 ;
//! +1 x1 +2 x2 >= 2 ;
//! +1 x2 +1 x3 = 1 ;
//! ```
//!
//! It also reads what only some solvers take: `<=`, `~x1`, `2*x1`, and other names for the variables.

use indexmap::IndexSet;

use super::Reading;
use super::words::{Cursor, MAX_VARIABLES, Number, number};
use crate::Error;
use crate::domain::boolean::formula::{Formula, Item, Syntax, Term, Weight};
use crate::domain::sat::Literal;
use crate::text::pattern;

/// Why the reading ends early.
enum Stop {
    Bad(Error),
    Uncovered(String),
}

/// How far the current statement has been read.
#[derive(Default)]
struct Statement<'a> {
    is_objective: bool,
    terms: Vec<Term>,
    /// One that still lacks its variable. After the relation, it is the side.
    number: Option<Weight>,
    relation: Option<&'a str>,
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    /// In the order in which they first appear, which gives each its number for now.
    names: IndexSet<&'a str>,
    formula: Formula,
    statement: Statement<'a>,
    has_objective: bool,
}

pub(super) fn read(file: &str, text: &str) -> crate::Result<Reading> {
    let mut reader = Reader {
        cursor: Cursor::new(file),
        names: IndexSet::new(),
        formula: Formula { syntax: Syntax::Opb, ..Formula::default() },
        statement: Statement::default(),
        has_objective: false,
    };
    match reader.read_statements(text) {
        Ok(()) => reader.finish(text),
        Err(Stop::Bad(error)) => Err(error),
        Err(Stop::Uncovered(construct)) => Ok(Reading::Uncovered(construct)),
    }
}

impl<'a> Reader<'a> {
    fn read_statements(&mut self, text: &'a str) -> Result<(), Stop> {
        let word = pattern!(r"(?i)(min|max|soft):|[<>]=?|[=;*]|[+-]?\s*[\d.]+|[^\s<>=;*+-]+|[+-]");
        for (line, line_number) in text.lines().zip(1..) {
            if line.trim().is_empty() || line.trim_start().starts_with('*') {
                continue;
            }
            self.cursor.move_to(line_number, line);
            for found in word.find_iter(line) {
                self.read_word(found.as_str())?;
            }
            if self.is_within_statement() {
                self.cursor.note("a statement that goes on in the next line", "write each on one line");
            }
        }
        if self.is_within_statement() {
            return Err(self.bad("the last statement has no `;` at its end"));
        }
        Ok(())
    }

    fn is_within_statement(&self) -> bool {
        let Statement { is_objective, terms, number, relation } = &self.statement;
        *is_objective || !terms.is_empty() || number.is_some() || relation.is_some()
    }

    fn bad(&self, cause: impl Into<String>) -> Stop {
        let help = "write a constraint as `+2 x1 -1 x2 >= 1 ;`, and the objective as `min: +1 x1 +3 x2 ;`";
        Stop::Bad(self.cursor.error(cause, help))
    }

    fn read_word(&mut self, word: &'a str) -> Result<(), Stop> {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match word {
            ";" => return self.end_statement(),
            "*" => self.cursor.note("`*` in a term", "write a blank instead"),
            ">=" | "=" | "<=" if self.statement.relation.is_none() && self.statement.number.is_none() => {
                self.statement.relation = Some(word);
            }
            _ if is("max:") => return Err(Stop::Uncovered(self.cursor.uncovered("an objective to maximize"))),
            _ if is("soft:") => return Err(Stop::Uncovered(self.cursor.uncovered("soft constraints"))),
            _ if is("min:") && !self.is_within_statement() && !self.has_objective => {
                if word != "min:" || !self.formula.items.is_empty() {
                    self.cursor.note("this objective", "begin it with `min:`, and put it before the constraints");
                }
                self.statement.is_objective = true;
            }
            _ if word.starts_with(|first: char| first.is_alphabetic() || "~_".contains(first)) && !is("min:") => {
                return self.read_literal(word);
            }
            _ => return self.read_number(word),
        }
        Ok(())
    }

    fn read_number(&mut self, word: &str) -> Result<(), Stop> {
        if word.contains(char::is_whitespace) && word.starts_with(['+', '-']) {
            self.cursor.note("a blank after a sign", "remove it");
        }
        match number(&word.split_whitespace().collect::<String>()) {
            Number::Fits(number) if self.statement.number.is_none() => {
                self.statement.number = Some(number);
                Ok(())
            }
            Number::TooLarge => Err(Stop::Uncovered(self.cursor.too_large())),
            _ => Err(self.bad(format!("`{}` cannot stand here", word.trim()))),
        }
    }

    fn read_literal(&mut self, word: &'a str) -> Result<(), Stop> {
        let name = word.strip_prefix('~').unwrap_or(word);
        if self.statement.relation.is_some() || name.is_empty() {
            return Err(self.bad(format!("`{word}` cannot stand here")));
        }
        let Some(coefficient) = self.statement.number.take() else {
            if self.statement.terms.is_empty() {
                return Err(self.bad(format!("`{word}` has no coefficient")));
            }
            return Err(Stop::Uncovered(self.cursor.uncovered("a product of variables")));
        };
        let (place, is_new) = self.names.insert_full(name);
        if is_new && number_in(name).is_none() {
            self.cursor.note("this name of a variable", "call the variables x1, x2 and so on");
        }
        let variable = place as Literal + 1;
        self.statement.terms.push(Term { coefficient, literal: if name == word { variable } else { -variable } });
        Ok(())
    }

    fn end_statement(&mut self) -> Result<(), Stop> {
        let Statement { is_objective, mut terms, number, relation } = std::mem::take(&mut self.statement);
        terms.shrink_to_fit();
        match (is_objective, relation, number) {
            (true, None, None) => {
                self.formula.objective = terms;
                self.has_objective = true;
            }
            (true, None, Some(_)) => return Err(Stop::Uncovered(self.cursor.uncovered("a constant in the objective"))),
            (false, Some("<="), Some(side)) => {
                self.cursor.note("`<=`", "negate both sides, and write `>=`");
                let terms = terms.iter().map(|term| Term { coefficient: -term.coefficient, ..*term }).collect();
                self.formula.items.push(Item::Linear { terms, is_equation: false, side: -side });
            }
            (false, Some(relation), Some(side)) => {
                self.formula.items.push(Item::Linear { terms, is_equation: relation == "=", side });
            }
            _ => return Err(self.bad("this statement is neither a constraint nor the objective")),
        }
        Ok(())
    }

    fn finish(mut self, text: &'a str) -> crate::Result<Reading> {
        let first_line = text.lines().next().unwrap_or("");
        self.cursor.move_to(1, first_line);
        let header = pattern!(r"^\* #variable= *(\d+) +#constraint= *(\d+)").captures(first_line);
        let counts = header.and_then(|found| Some((found[1].parse::<u64>().ok()?, found[2].parse::<usize>().ok()?)));
        let mut formula = self.formula;
        if let Some(numbers) = self.names.iter().map(|name| number_in(name)).collect::<Option<Vec<u64>>>() {
            let highest = numbers.iter().copied().max().unwrap_or(0);
            let variables = highest.max(counts.map_or(0, |(variables, _)| variables));
            if variables > MAX_VARIABLES.into() {
                return Err(self.cursor.too_many_variables());
            }
            formula = formula.renamed(variables as u32, |variable| numbers[variable as usize - 1] as u32);
        } else {
            formula.variables = self.names.len() as u32;
            formula.names = self.names.into_iter().map(Box::from).collect();
        }
        if counts != Some((formula.variables.into(), formula.items.len())) {
            let help = "begin the file with `* #variable= N #constraint= M`, with its true counts";
            self.cursor.note("a file whose first line does not give its counts", help);
        }
        Ok(Reading::Covered { formula, irregularity: self.cursor.irregularity })
    }
}

/// The 7 of `x7`. None for any other kind of name.
fn number_in(name: &str) -> Option<u64> {
    name.strip_prefix('x').filter(|digits| !digits.starts_with('0'))?.parse().ok()
}

type Namer<'a> = &'a dyn Fn(u32) -> String;

fn sum(terms: &[Term], name: Namer) -> String {
    let term = |term: &Term| {
        let negation = if term.literal < 0 { "~" } else { "" };
        format!("{:+} {negation}{} ", term.coefficient, name(term.literal.unsigned_abs()))
    };
    terms.iter().map(term).collect()
}

pub(super) fn constraint(terms: &[Term], is_equation: bool, side: Weight, name: Namer) -> String {
    format!("{}{} {side} ;", sum(terms, name), if is_equation { "=" } else { ">=" })
}

/// The variables are called `x1`, `x2` and so on, whatever their names.
pub(super) fn write(formula: &Formula) -> String {
    let name = |variable: u32| format!("x{variable}");
    let mut text = format!("* #variable= {} #constraint= {}\n", formula.variables, formula.items.len());
    if !formula.objective.is_empty() {
        text += &format!("min: {};\n", sum(&formula.objective, &name));
    }
    for item in &formula.items {
        let Item::Linear { terms, is_equation, side } = item else { unreachable!("OPB has no clauses") };
        text += &constraint(terms, *is_equation, *side, &name);
        text += "\n";
    }
    text
}
