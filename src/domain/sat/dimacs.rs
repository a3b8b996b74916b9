//! Reads DIMACS in one pass, as people have it: clauses over several lines, a missing last 0, wrong
//! header counts and SATLIB's `%` ending are taken, and noted as irregular.

use super::{Formula, Literal};
use crate::error::Place;
use crate::{Error, Result};

/// Twice what the largest competition instances have.
const MAX_VARIABLES: u32 = 1 << 28;

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub(super) fn integer(word: &[u8]) -> Option<Literal> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] => (1, digits),
        digits => (1, digits),
    };
    let add = |sum: Literal, &digit: &u8| sum.checked_mul(10)?.checked_add((digit as char).to_digit(10)? as Literal);
    Some(sign * digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())?)
}

impl Formula {
    /// For text that has been read once already.
    pub fn parse(text: &[u8]) -> Option<Formula> {
        Formula::read("", text).ok().map(|(formula, _)| formula)
    }

    /// The formula, and the first way in which the text is irregular.
    pub fn read(file: &str, text: &[u8]) -> Result<(Formula, Option<Error>)> {
        let mut formula = Formula::default();
        let (mut header, mut irregular) = (None, None);
        let mut clause = Vec::new();
        for (index, line) in text.split(|&byte| byte == b'\n').enumerate() {
            let error = |cause: &str, help: &str, word: &[u8]| {
                let start = word.as_ptr() as usize - line.as_ptr() as usize;
                let place = Place {
                    file: file.into(),
                    line: index + 1,
                    text: String::from_utf8_lossy(line).into(),
                    span: start..start + word.len(),
                };
                Error::new(cause, help).at(place)
            };
            let variable = |word: &[u8]| match integer(word) {
                Some(literal) if literal.unsigned_abs() <= MAX_VARIABLES => Ok(literal),
                _ if word.iter().skip(1).all(u8::is_ascii_digit) && word.len() > 8 => Err(error(
                    &format!("a variable past the limit of {MAX_VARIABLES}"),
                    "number the variables from 1 without gaps",
                    word,
                )),
                _ => Err(error(
                    "this is not a literal",
                    "DIMACS clauses hold integers and end with 0; for another format, use --domain plain",
                    word,
                )),
            };
            match line.trim_ascii_start().first().map(u8::to_ascii_lowercase) {
                None => {}
                Some(b'c') => {
                    let shown = match &words(line).take(3).map(<[u8]>::to_ascii_lowercase).collect::<Vec<_>>()[..] {
                        [_, ind, ..] if ind == b"ind" => 2,
                        [_, p, show] if p == b"p" && show == b"show" => 3,
                        _ => continue,
                    };
                    // Anything but numbers there makes it an ordinary comment.
                    if let Ok(listed) = words(line).skip(shown).map(variable).collect::<Result<Vec<_>>>() {
                        formula.projection.get_or_insert_default().extend(
                            listed.iter().map(|literal| literal.unsigned_abs()).filter(|&variable| variable != 0),
                        );
                    }
                }
                Some(b'p') => match words(line).collect::<Vec<_>>()[..] {
                    _ if header.is_some() => return Err(error("a second header", "a file holds one formula", line)),
                    [_, format, variables, clauses, ..]
                        if format.eq_ignore_ascii_case(b"cnf") && integer(clauses).is_some() =>
                    {
                        let counts = (variable(variables)?.unsigned_abs(), integer(clauses).unwrap_or(0) as usize);
                        header = Some((counts, error("the header's counts are wrong", "correct them", line)));
                        if format != b"cnf" || !line.starts_with(b"p") || !formula.clauses.is_empty() {
                            irregular.get_or_insert_with(|| {
                                error(
                                    "the header is irregular",
                                    "start the formula with `p cnf VARIABLES CLAUSES`",
                                    line,
                                )
                            });
                        }
                    }
                    _ => {
                        return Err(error(
                            "this is not a CNF header",
                            "write `p cnf VARIABLES CLAUSES`; for another format, use --domain plain",
                            line,
                        ));
                    }
                },
                Some(b'%') => {
                    irregular.get_or_insert_with(|| {
                        error("the formula ends with SATLIB's `%`", "remove this line and what follows", line)
                    });
                    break;
                }
                Some(_) => {
                    for word in words(line) {
                        match variable(word)? {
                            0 => {
                                formula.clauses.push(clause.clone());
                                clause.clear();
                            }
                            literal => {
                                formula.variables = formula.variables.max(literal.unsigned_abs());
                                clause.push(literal);
                            }
                        }
                    }
                }
            }
        }
        if !clause.is_empty() {
            formula.clauses.push(clause);
            irregular.get_or_insert_with(|| {
                Error::new(format!("the last clause of {file} does not end with 0"), "add the 0")
            });
        }
        if let Some(shown) = &mut formula.projection {
            shown.sort_unstable();
            shown.dedup();
            formula.variables = formula.variables.max(shown.last().copied().unwrap_or(0));
        }
        match header {
            Some(((variables, clauses), wrong)) => {
                if variables < formula.variables || clauses != formula.clauses.len() {
                    irregular.get_or_insert(wrong.label(format!(
                        "the file has {} variables and {} clauses",
                        formula.variables,
                        formula.clauses.len()
                    )));
                }
                formula.variables = formula.variables.max(variables);
            }
            None if formula.clauses.is_empty() => {
                return Err(Error::new(
                    format!("{file} holds no formula"),
                    "a DIMACS file starts with `p cnf VARIABLES CLAUSES`",
                ));
            }
            None => {
                _ = irregular.get_or_insert_with(|| {
                    Error::new(format!("{file} has no header"), "start it with `p cnf VARIABLES CLAUSES`")
                })
            }
        }
        Ok((formula, irregular))
    }
}

/// The text with single spaces and small letters in its header, if it has others: many solvers insist on that.
pub(crate) fn with_plain_header(text: &[u8]) -> Option<Vec<u8>> {
    let mut start = 0;
    let header = text.split(|&byte| byte == b'\n').find(|line| {
        let is_before = matches!(line.trim_ascii_start().first(), None | Some(b'c' | b'C'));
        start += if is_before { line.len() + 1 } else { 0 };
        !is_before
    })?;
    let plain = std::str::from_utf8(header).ok()?.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    (plain.starts_with("p cnf ") && plain.as_bytes() != header)
        .then(|| [&text[..start], plain.as_bytes(), &text[start + header.len()..]].concat())
}
