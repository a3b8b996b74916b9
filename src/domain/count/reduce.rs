//! Reduces a formula with the passes of [`sat::reduce`], and writes each candidate with its projection.

use super::Count;
use crate::domain::Reducer;
use crate::domain::sat::{self, Formula};
use crate::model::{Draft, Instance};
use crate::shrink::Oracle;

impl Reducer for Count {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        if let Some(formula) = Formula::parse(text) {
            sat::reduce::reduce(formula, None, &|formula, _| Some(self.options.projection.draft(formula)), oracle);
        }
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let style = self.options.projection;
        Box::new(sat::reduce::each_without_one_clause(text).map(move |formula| style.draft(&formula)))
    }
}
