//! Reads QDIMACS, which is DIMACS with a prefix after its header. What version 1.1 of the standard forbids is taken
//! where its meaning is clear, and noted as irregular.

use std::collections::HashSet;

use super::prenex::{Block, Prenex, Quantifier};
use crate::domain::sat::Formula;
use crate::domain::sat::dimacs::{self, Line, Reader, words};
use crate::{Error, Result};

/// The formula, and the first way in which the text is irregular. `file` is for messages.
pub(super) fn read(file: &str, text: &[u8]) -> Result<(Prenex, Option<Error>)> {
    let mut prefix = Prefix::default();
    let (matrix, irregularity) = dimacs::read(file, text, &mut |line, reader| prefix.take(line, reader))?;
    let formula = Prenex::new(prefix.blocks, Formula { projection: None, ..matrix });
    let irregularity = irregularity.or_else(|| departure(file, &formula));
    Ok((formula, irregularity))
}

/// Reads QDIMACS that has been read once already, so that nobody needs the error.
pub(super) fn parse(text: &[u8]) -> Option<Prenex> {
    read("", text).ok().map(|(formula, _)| formula)
}

#[derive(Default)]
struct Prefix {
    blocks: Vec<Block>,
    bound: HashSet<u32>,
    /// The last block still lacks its 0, so the next line goes on with it.
    is_unfinished: bool,
}

impl Prefix {
    /// Whether the line belongs to the prefix.
    fn take(&mut self, line: &Line, reader: &mut Reader) -> Result<bool> {
        let text = line.text.trim_ascii_start();
        let Some((first, rest)) = text.split_first() else { return Ok(false) };
        let variables = match first.to_ascii_lowercase() {
            b'e' => self.begin(Quantifier::Exists, line, reader).map(|()| rest)?,
            b'a' => self.begin(Quantifier::ForAll, line, reader).map(|()| rest)?,
            b'd' if rest.first().is_some_and(u8::is_ascii_whitespace) => {
                return Err(line.error("this is a dependency of DQDIMACS", "for DQBF, use --domain plain"));
            }
            b'-' | b'0'..=b'9' if self.is_unfinished => text,
            _ => return Ok(false),
        };
        if first.is_ascii_uppercase() {
            reader.note(line.error("a quantifier in capitals", "write `e` or `a`"));
        }
        for word in words(variables) {
            self.add(word, line, reader)?;
        }
        if self.is_unfinished {
            reader.note(line.error("the block does not end on its line", "write it on one line, with a 0 at its end"));
        }
        Ok(true)
    }

    fn begin(&mut self, quantifier: Quantifier, line: &Line, reader: &mut Reader) -> Result<()> {
        if reader.has_clauses() {
            return Err(line.error("a block of variables after a clause", "put the whole prefix before the clauses"));
        }
        if !reader.has_header() {
            reader.note(line.error("a block of variables before the header", "start with `p cnf VARIABLES CLAUSES`"));
        }
        if self.blocks.last().is_some_and(|last| last.quantifier == quantifier) {
            reader.note(line.error("two blocks in a row have the same quantifier", "join them"));
        }
        self.blocks.push(Block { quantifier, variables: Vec::new() });
        self.is_unfinished = true;
        Ok(())
    }

    fn add(&mut self, word: &[u8], line: &Line, reader: &mut Reader) -> Result<()> {
        let block = self.blocks.last_mut().expect("a block has begun");
        if !self.is_unfinished {
            return Err(line.error_at(word, "this stands after the block's 0", "give each block a line of its own"));
        }
        match line.literal(word)? {
            0 => {
                self.is_unfinished = false;
                if block.variables.is_empty() {
                    reader.note(line.error("an empty block", "remove this line"));
                }
            }
            ..0 => {
                let help = "a block lists variables without signs, and ends with 0";
                return Err(line.error_at(word, "this is not a variable", help));
            }
            variable => {
                if !self.bound.insert(variable as u32) {
                    return Err(line.error_at(word, "this variable is quantified twice", "keep it in one block"));
                }
                reader.mention(variable);
                block.variables.push(variable as u32);
            }
        }
        Ok(())
    }
}

/// The first of the standard's rules for a formula as a whole that it breaks.
fn departure(file: &str, formula: &Prenex) -> Option<Error> {
    let irregular = |what: &str, help: &str| Some(Error::new(format!("{file} {what}, which QDIMACS forbids"), help));
    let clauses = &formula.matrix().clauses;
    if clauses.is_empty() {
        return irregular("has no clause", "leave the file out: its formula is true");
    }
    if clauses.iter().any(Vec::is_empty) {
        return irregular("has an empty clause", "leave the file out: its formula is false");
    }
    let used = formula.matrix().used_variables();
    let mut quantified = formula.prefix().iter().flat_map(|block| &block.variables);
    if let Some(unused) = quantified.find(|variable| used.binary_search(variable).is_err()) {
        return irregular(&format!("quantifies {unused} and has it in no clause"), "take it out of the prefix");
    }
    if formula.prefix().last()?.quantifier == Quantifier::ForAll {
        return irregular("has an innermost block that is universal", "remove that block and its literals");
    }
    None
}
