//! SMT-LIB scripts as the format of a domain.

use super::script::Script;
use super::{Smt, sexp};
use crate::domain::{Format, Prepared};
use crate::error::Place;
use crate::{Error, Result};

/// How much of a line an error quotes. A generated script may be one long line.
const MAX_QUOTED_CHARS: usize = 200;
/// Models and values may take this many times the bytes of the script.
const ANSWER_BYTES_PER_BYTE: u64 = 4;

impl Format for Smt {
    fn extensions(&self) -> &'static [&'static str] {
        &["smt2", "smt"]
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let mut script = read(name, &String::from_utf8_lossy(text))?;
        let mut rewritten = None;
        if let Some(commands) = script.asking_for_models() {
            script = Script::new(commands);
            rewritten = Some(script.drafted().text);
        }
        Ok(Prepared {
            rewritten,
            trivial: script.is_trivial(),
            is_empty: script.is_empty(),
            answer_size: text.len() as u64 * ANSWER_BYTES_PER_BYTE,
            parsed: Some(Box::new(script)),
            ..Prepared::default()
        })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (text.len(), "byte")
    }
}

fn read(name: &str, text: &str) -> Result<Script> {
    match sexp::parse(text) {
        Ok(commands) => Ok(Script::new(commands)),
        Err((line, cause)) => {
            let quoted: String = text.lines().nth(line - 1).unwrap_or("").chars().take(MAX_QUOTED_CHARS).collect();
            let error = Error::new(cause, "correct the script, or hunt it with --domain plain");
            Err(error.at(Place::whole_line(name, line, &quoted)))
        }
    }
}
