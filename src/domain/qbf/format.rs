//! QDIMACS as the format of the domain.

use super::prenex::Prenex;
use super::{Qbf, qdimacs};
use crate::Result;
use crate::domain::sat::{self, dimacs};
use crate::domain::{Format, Prepared, Rewrite};

const AS_STANDARD: Rewrite =
    |input| input.parsed::<Prenex>().map(|formula| formula.standard_or_constant().qdimacs()).unwrap_or_default().into();

impl Format for Qbf {
    fn extensions(&self) -> &'static [&'static str] {
        &["qdimacs", "qcnf"]
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let (formula, irregularity) = qdimacs::read(name, text)?;
        Ok(Prepared {
            rewritten: dimacs::with_plain_header(text),
            irregular: irregularity.map(|how| (how, AS_STANDARD)),
            answer_size: sat::format::answer_size(formula.matrix()),
            trivial: sat::format::is_trivial(formula.matrix()),
            is_empty: formula.matrix().clauses.is_empty(),
            parsed: Some(Box::new(formula)),
            ..Prepared::default()
        })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (qdimacs::parse(text).map_or(0, |formula| formula.matrix().clauses.len()), "clause")
    }
}
