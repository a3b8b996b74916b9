//! Reads CPLEX LP.

use std::iter::Peekable;

use super::Reading;
use super::builder::{Builder, sum};
use super::lp_tokens::{Located, Relation, Section, Token, tokens};
use crate::domain::mip::model::{Interval, Syntax, Term};
use crate::{Error, Result};

pub(super) fn read(file: &str, text: &str) -> Result<Reading> {
    if let Some(construct) = uncovered_construct(text) {
        return Ok(Reading::Uncovered(construct));
    }
    let builder = Builder::new(file, Syntax::Lp);
    Reader { builder, tokens: tokens(text).peekable(), last_term: Vec::new() }.read()
}

/// Some writers print the heading of a section that is empty, so the end of the file must not follow.
fn uncovered_construct(text: &str) -> Option<String> {
    let mut all = tokens(text).peekable();
    while let Some(Located { token, number, .. }) = all.next() {
        if let Token::Uncovered(construct) = token
            && all.peek().is_some_and(|next| !matches!(next.token, Token::Section(_)))
        {
            return Some(format!("{construct} in line {number}"));
        }
    }
    None
}

struct Reader<'a, Tokens: Iterator<Item = Located<'a>>> {
    builder: Builder<'a>,
    tokens: Peekable<Tokens>,
    /// For each column, the last row that has it, and its position there.
    last_term: Vec<Option<(u32, u32)>>,
}

/// Where the terms of a sum go.
#[derive(Clone, Copy)]
enum Target {
    Objective,
    Row(usize),
}

impl<'a, Tokens: Iterator<Item = Located<'a>>> Reader<'a, Tokens> {
    fn read(mut self) -> Result<Reading> {
        match self.next() {
            Some(Token::Section(Section::Minimize)) => {}
            Some(Token::Section(Section::Maximize)) => self.builder.model.maximizes = true,
            _ => {
                let help = "a model is MPS, which begins with NAME or ROWS, or CPLEX LP, which begins with Minimize or \
                            Maximize on a line of its own";
                return Err(self.builder.error("this is neither MPS nor CPLEX LP", help));
            }
        }
        self.take_label();
        let constant = self.read_sum(Target::Objective)?;
        self.builder.set_constant(constant);
        let mut section = None;
        while let Some(token) = self.peek() {
            match (token, section) {
                (Token::Section(Section::End), _) => return Ok(self.builder.finish()),
                (Token::Section(Section::Minimize | Section::Maximize), _) => {
                    return Err(self.unexpected("one objective only"));
                }
                (Token::Section(next), _) => {
                    self.next();
                    section = Some(next);
                }
                (Token::Uncovered(_), _) => _ = self.next(),
                (_, Some(Section::Constraints)) => self.read_row()?,
                (_, Some(Section::Bounds)) => self.read_bound()?,
                (_, Some(section)) => self.read_type(section)?,
                (_, None) => return Err(self.unexpected("`+`, `-` or `Subject To`")),
            }
        }
        self.builder.note_ambiguity("a file without End", "check that it is whole, and end it with End");
        Ok(self.builder.finish())
    }

    fn peek(&mut self) -> Option<Token<'a>> {
        self.tokens.peek().map(|next| next.token)
    }

    fn next(&mut self) -> Option<Token<'a>> {
        let Located { token, line, number } = self.tokens.next()?;
        self.builder.move_to(number, line);
        Some(token)
    }

    /// The error for the next token.
    fn unexpected(&mut self, wanted: &str) -> Error {
        let cause = match self.next() {
            Some(Token::Name(word) | Token::Number(word) | Token::Label(word)) => format!("cannot read `{word}` here"),
            Some(Token::Stray(character)) => format!("cannot read `{character}` here"),
            Some(_) => "cannot read this line of CPLEX LP".into(),
            None => "the file ends in the middle of a statement".into(),
        };
        self.builder.error(cause, format!("write {wanted}"))
    }

    fn take_label(&mut self) -> Option<&'a str> {
        let Some(Token::Label(name)) = self.peek() else { return None };
        self.next();
        Some(name)
    }

    /// -1 or 1, for as many signs as follow. None if none does.
    fn take_signs(&mut self) -> Option<f64> {
        let mut sign = None;
        while let Some(Token::Sign { is_minus }) = self.peek() {
            self.next();
            sign = Some(sign.unwrap_or(1.0) * if is_minus { -1.0 } else { 1.0 });
        }
        sign
    }

    fn take_relation(&mut self) -> Option<Relation> {
        let Some(Token::Relation(relation)) = self.peek() else { return None };
        self.next();
        Some(relation)
    }

    fn read_limit(&mut self) -> Result<f64> {
        let sign = self.take_signs().unwrap_or(1.0);
        let Some(Token::Number(text)) = self.peek() else { return Err(self.unexpected("a number here")) };
        self.next();
        Ok(sign * self.builder.limit(text)?)
    }

    fn read_variable(&mut self) -> Result<usize> {
        let Some(Token::Name(name)) = self.peek() else { return Err(self.unexpected("a variable here")) };
        self.next();
        Ok(self.builder.column(name))
    }

    /// Reads terms for as long as there are any, and returns the sum of those that have no variable.
    fn read_sum(&mut self, target: Target) -> Result<f64> {
        let mut constant = 0.0;
        let mut sign = self.take_signs();
        if sign.is_none() && !matches!(self.peek(), Some(Token::Number(_) | Token::Name(_))) {
            return Ok(constant);
        }
        loop {
            let mut number = None;
            if let Some(Token::Number(text)) = self.peek() {
                self.next();
                number = Some(text);
            }
            let factor = sign.unwrap_or(1.0);
            match number {
                Some(text) if !matches!(self.peek(), Some(Token::Name(_))) => {
                    constant = sum(constant, factor * self.builder.limit(text)?);
                }
                _ => {
                    let coefficient = factor * number.map_or(Ok(1.0), |text| self.builder.finite(text))?;
                    let column = self.read_variable()?;
                    self.add_term(target, Term { column, coefficient });
                }
            }
            sign = self.take_signs();
            if sign.is_none() {
                let is_usable = constant.is_finite() || (constant.is_infinite() && self.has_no_terms(target));
                return if is_usable {
                    Ok(constant)
                } else {
                    Err(self.builder.error("a term is infinite", "remove it"))
                };
            }
        }
    }

    fn has_no_terms(&self, target: Target) -> bool {
        matches!(target, Target::Row(row) if self.builder.model.rows[row].terms.is_empty())
    }

    fn add_term(&mut self, target: Target, term: Term) {
        let Target::Row(row) = target else { return self.builder.add_cost(term.column, term.coefficient) };
        self.last_term.resize(self.builder.model.columns.len(), None);
        let earlier = self.last_term[term.column].filter(|&(own, _)| own as usize == row);
        if earlier.is_none() {
            self.last_term[term.column] = Some((row as u32, self.builder.model.rows[row].terms.len() as u32));
        }
        self.builder.add_term(row, earlier.map(|(_, at)| at as usize), term);
    }

    /// `name: sum <= 5`, or `name: 2 <= sum <= 5`.
    fn read_row(&mut self) -> Result<()> {
        let row = self.builder.model.rows.len();
        let name = self.take_label().map_or_else(|| format!("R{}", row + 1), String::from);
        self.builder.add_row(&name, Interval::FREE, Vec::new());
        let mut constant = self.read_sum(Target::Row(row))?;
        let Some(relation) = self.take_relation() else { return Err(self.unexpected("`+`, `-`, `<=`, `>=` or `=`")) };
        let mut sides = Interval::FREE;
        let mut last_relation = Some(relation);
        if self.has_no_terms(Target::Row(row)) && constant != 0.0 || self.is_before_variable(row) {
            self.builder.note_ambiguity("a row that begins with its side", "write each side as a row of its own");
            sides = limited(sides, turned(relation), constant);
            constant = self.read_sum(Target::Row(row))?;
            last_relation = self.take_relation();
        }
        if let Some(relation) = last_relation {
            sides = limited(sides, relation, self.read_limit()?);
        }
        if constant != 0.0 {
            self.builder.note_ambiguity("a constant beside the variables of a row", "move it to the side");
            sides = Interval { lower: sum(sides.lower, -constant), upper: sum(sides.upper, -constant) };
        }
        self.builder.model.rows[row].sides = self.builder.check_sides(sides)?;
        self.builder.model.rows[row].terms.shrink_to_fit();
        Ok(())
    }

    /// Whether the row has only had a 0 so far, and a variable follows its relation, as in `0 <= x + y`.
    fn is_before_variable(&mut self, row: usize) -> bool {
        self.has_no_terms(Target::Row(row))
            && self.tokens.peek().is_some_and(|next| {
                let after_relation = next.line.split_once(['<', '>', '=']).map_or("", |(_, after)| after);
                tokens(after_relation).any(|later| matches!(later.token, Token::Name(_)))
            })
    }

    /// `x free`, `x <= 5`, `2 <= x`, or `2 <= x <= 5`.
    fn read_bound(&mut self) -> Result<()> {
        let mut limits = Vec::new();
        if !matches!(self.peek(), Some(Token::Name(_))) {
            let limit = self.read_limit()?;
            let Some(relation) = self.take_relation() else { return Err(self.unexpected("`<=`, `>=` or `=` here")) };
            limits.push((turned(relation), limit));
        }
        let column = self.read_variable()?;
        if let Some(relation) = self.take_relation() {
            limits.push((relation, self.read_limit()?));
        } else if limits.is_empty() {
            if !matches!(self.peek(), Some(Token::Name(word)) if word.eq_ignore_ascii_case("free")) {
                return Err(self.unexpected("a bound such as `x <= 5`, `2 <= x <= 5` or `x free`"));
            }
            self.next();
            limits = vec![(Relation::AtLeast, f64::NEG_INFINITY), (Relation::AtMost, f64::INFINITY)];
        }
        for (relation, limit) in limits {
            let lower = (relation != Relation::AtMost).then_some(limit);
            let upper = (relation != Relation::AtLeast).then_some(limit);
            self.builder.set_bounds(column, lower, upper)?;
        }
        if self.builder.model.columns[column].bounds.upper < 0.0 && !self.builder.stated[column].lower {
            self.builder.note_ambiguity("a negative upper bound with no lower one before it", "state the lower one");
        }
        Ok(())
    }

    /// A name in one of the sections that list variables.
    fn read_type(&mut self, section: Section) -> Result<()> {
        let at = self.read_variable()?;
        let column = &mut self.builder.model.columns[at];
        column.is_semi_continuous |= section == Section::SemiContinuous;
        column.is_integer |= section != Section::SemiContinuous;
        if section == Section::Binary {
            let Interval { lower, upper } = column.bounds;
            column.bounds = Interval { lower: lower.max(0.0), upper: upper.min(1.0) };
            if lower != 0.0 || (upper != 1.0 && upper.is_finite()) {
                self.builder.note_ambiguity("a binary variable with other bounds", "list it under General");
            }
        }
        Ok(())
    }
}

/// The relation with its two sides swapped.
fn turned(relation: Relation) -> Relation {
    match relation {
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Equal => Relation::Equal,
    }
}

fn limited(sides: Interval, relation: Relation, limit: f64) -> Interval {
    match relation {
        Relation::AtMost => Interval { upper: limit.min(sides.upper), ..sides },
        Relation::AtLeast => Interval { lower: limit.max(sides.lower), ..sides },
        Relation::Equal => Interval::only(limit),
    }
}
