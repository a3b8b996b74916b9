//! The limits of a parameter file. They are checked on its text before anything is built from it, since a space
//! takes some 500 bytes a parameter.

use super::syntax::Line;
use crate::error::Place;
use crate::{Error, Result};

/// The most parameters that a space may have.
pub(in crate::space) const MAX_PARAMETERS: usize = 1_000_000;
/// The deepest nesting of parentheses, and the most powers, in one clause.
const MAX_NESTING: usize = 100;

/// `place` is that of the first parameter past the limit, or of the list that has it.
pub(in crate::space) fn too_many_parameters(place: Place) -> Error {
    let cause = format!("more than the limit of {MAX_PARAMETERS} parameters");
    Error::new(cause, "split the space into several files").at(place)
}

/// Checks the text of a PCS file.
pub(super) fn check(file: &str, text: &str) -> Result<()> {
    let mut parameters = 0;
    for (index, text) in text.lines().enumerate() {
        let line = Line { file, index, text };
        check_nesting(line)?;
        // Only a declaration has brackets, which hold its default.
        if line.statement().contains('[') {
            parameters += 1;
        }
        if parameters > MAX_PARAMETERS {
            return Err(too_many_parameters(Place::whole_line(file, index + 1, text)));
        }
    }
    Ok(())
}

fn check_nesting(line: Line) -> Result<()> {
    let mut depth = 0usize;
    let mut powers = 0;
    for (at, byte) in line.statement().bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b'^' => powers += 1,
            _ => continue,
        }
        if depth.max(powers) > MAX_NESTING {
            let cause = format!("nested deeper than the limit of {MAX_NESTING} levels");
            return Err(Error::new(cause, "split the clause into several").at(line.place_of_bytes(at..at + 1)));
        }
    }
    Ok(())
}
