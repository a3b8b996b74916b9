//! Reduces a formula with the passes of [`sat::reduce`] and those for weights, and writes each candidate with its
//! projection.

use super::{Count, format, weighted};
use crate::domain::Reducer;
use crate::domain::sat::{self, Formula};
use crate::model::{Draft, Instance};
use crate::shrink::Oracle;

impl Reducer for Count {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let Some(mut formula) = format::parse(text) else { return };
        let write = |formula: &Formula| Some(self.options.projection.draft(formula));
        loop {
            let shorter = sat::reduce::reduce(formula, None, &|formula, _| write(formula), oracle);
            formula = weighted::reduce::reduce(shorter.clone(), &write, oracle);
            if formula == shorter || oracle.is_spent() {
                return;
            }
        }
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let style = self.options.projection;
        let formula = format::parse(text).unwrap_or_default();
        Box::new(sat::reduce::each_without_one_clause(formula).map(move |formula| style.draft(&formula)))
    }
}
