//! CryptoMiniSat's XOR lines. `x1 2 -3 0` says that an odd number of the literals 1, 2 and -3 is true. The header
//! counts such a line as a clause.

use super::dimacs::{self, Line, Reader, words};
use super::{Formula, Literal};
use crate::domain::Dialect;
use crate::{Error, Result};

pub(super) static DIALECT: Dialect = Dialect {
    key: "xor",
    what: "XOR lines",
    // A solver that passes over the lines, or reads them as clauses, gets the second wrong.
    samples: &["p cnf 3 3\n1 0\nx1 2 0\nx-2 3 1 0\n", "p cnf 3 4\n1 2 0\nx1 2 0\nx2 3 0\nx1 3 0\n"],
    is_used_by: |input| input.parsed::<Formula>().is_some_and(|formula| !formula.xors.is_empty()),
    without: |input| input.parsed().map(|formula| as_clauses(formula).dimacs()).unwrap_or_default().into_bytes(),
};

/// Like [`dimacs::read`], for a text that may have XOR lines.
pub(super) fn read(file: &str, text: &[u8]) -> Result<(Formula, Option<Error>)> {
    dimacs::read(file, text, &mut take)
}

fn take(line: &Line, reader: &mut Reader) -> Result<bool> {
    let [letter @ (b'x' | b'X'), rest @ ..] = line.text.trim_ascii_start() else { return Ok(false) };
    let mut literals = words(rest).map(|word| line.literal(word)).collect::<Result<Vec<Literal>>>()?;
    if literals.pop() != Some(0) || literals.contains(&0) {
        return Err(line.error("this is not one XOR constraint", "give each a line of its own, with a 0 at its end"));
    }
    if literals.is_empty() {
        let help = "solvers disagree on whether it is true or false, so remove it or write an empty clause";
        return Err(line.error("an XOR line without literals", help));
    }
    if *letter == b'X' {
        reader.note(line.error("an XOR line begins with a capital", "write `x`"));
    }
    reader.add_xor(line, literals)?;
    Ok(true)
}

/// A formula without XOR lines, whose models are those of this one with values for some further variables. Each of
/// these holds the parity of the first literals of a line.
pub(super) fn as_clauses(formula: &Formula) -> Formula {
    let mut plain = Formula { variables: formula.variables, clauses: formula.clauses.clone(), ..Formula::default() };
    for xor in &formula.xors {
        let mut parity = xor.literals[0];
        for &literal in &xor.literals[1..] {
            plain.variables += 1;
            let next = plain.variables as Literal;
            for [one, other, both] in [[1, 1, -1], [-1, -1, -1], [1, -1, 1], [-1, 1, 1]] {
                plain.clauses.push(vec![one * parity, other * literal, both * next]);
            }
            parity = next;
        }
        plain.clauses.push(vec![parity]);
    }
    plain
}
