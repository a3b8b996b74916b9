//! Traces as the format of a domain.

use super::Ipasir;
use super::trace::{Call, Trace};
use crate::Result;
use crate::domain::{Format, Prepared, sat};

/// From this many calls on, even making them may take a library some time.
const TRIVIAL_CALL_LIMIT: usize = 10_000;
/// Room for what `val` returns for both literals of a variable, after one solve.
const ANSWER_BYTES_PER_VARIABLE: u64 = 24;

/// Whether brute force answers all of its solves at once.
pub(super) fn is_trivial(trace: &Trace) -> bool {
    trace.variables().len() <= sat::TRIVIAL_VARIABLES && trace.calls.len() < TRIVIAL_CALL_LIMIT
}

impl Format for Ipasir {
    fn extensions(&self) -> &'static [&'static str] {
        &["trace"]
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let trace = Trace::read(name, text, self)?;
        let variables = trace.variables().len();
        let solves = trace.calls.iter().filter(|call| **call == Call::Solve).count();
        Ok(Prepared {
            trivial: is_trivial(&trace),
            is_empty: variables == 0 || solves == 0,
            answer_size: (variables * solves) as u64 * ANSWER_BYTES_PER_VARIABLE,
            parsed: Some(Box::new(trace)),
            ..Prepared::default()
        })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (self.parse(text).calls.len(), "call")
    }
}
