//! SAT solvers that read DIMACS.

pub(super) mod answer;
mod dimacs;
mod formula;
pub(super) mod generate;
mod judge;
pub(crate) mod practice;
pub(super) mod reduce;
pub(super) mod reference;

use std::sync::Arc;

use serde::Deserialize;

pub(super) use dimacs::with_plain_header;
pub(crate) use formula::{Formula, Literal, Model, spelt};

use super::{Domain, Entry, Family, Format, Generator, Judge, JudgeContext, Prepared, Reducer};
use crate::model::{Draft, ExitCodes, Instance, Status, Verdict};
use crate::shrink::{Oracle, each_without_one};
use crate::{Random, Result};
use judge::Knowledge;

pub(super) const ENTRY: Entry = Entry {
    samples: &[
        "p cnf 4 5\n1 2 -3 0\n-1 3 4 0\n-2 -4 0\n2 3 0\n-1 -2 -3 0\n",
        "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n",
    ],
    ..Entry::new("sat", |settings, _| Ok(Arc::new(settings.read_table::<Sat>()?)))
};

/// A formula with at most this many variables in its clauses is solved at once by brute force.
pub(super) const TRIVIAL_VARIABLES: usize = 12;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Sat {
    /// The conflicts that the reference solver may spend on one instance; 0 turns it off.
    reference_conflicts: u64,
}

impl Default for Sat {
    fn default() -> Sat {
        Sat { reference_conflicts: reference::DEFAULT_CONFLICTS }
    }
}

/// What `sat` and `count` make of a DIMACS file.
pub(super) fn prepared(formula: Formula, irregularity: Option<crate::Error>) -> Prepared {
    Prepared {
        irregular: irregularity.map(|how| (how, formula.dimacs().into_bytes())),
        answer_size: u64::from(formula.variables) * 16,
        trivial: formula.variables <= 1000
            && formula.clauses.len() <= 10_000
            && formula.used_variables().len() <= TRIVIAL_VARIABLES,
        parsed: Some(Box::new(formula)),
        ..Prepared::default()
    }
}

impl Domain for Sat {
    fn format(&self) -> &dyn Format {
        self
    }

    fn generator(&self) -> &dyn Generator {
        self
    }

    fn judge(&self) -> &dyn Judge {
        self
    }

    fn reducer(&self) -> &dyn Reducer {
        self
    }
}

impl Format for Sat {
    fn extensions(&self) -> &'static [&'static str] {
        &["cnf", "dimacs"]
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let (formula, irregularity) = Formula::read(name, text)?;
        Ok(Prepared { rewritten: with_plain_header(text), ..prepared(formula, irregularity) })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (Formula::parse(text).map_or(0, |formula| formula.clauses.len()), "clause")
    }
}

impl Generator for Sat {
    fn families(&self) -> Vec<&'static Family> {
        generate::FAMILIES.iter().chain([&generate::EXHAUSTIVE]).collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let (family, formula) = generate::mixed(rng, scale);
        Some((family, formula.dimacs().into()))
    }

    fn degenerate(&self) -> &'static [&'static str] {
        &generate::DEGENERATE
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        Some(Formula::parse(text)?.scrambled(rng).dimacs().into())
    }
}

impl Judge for Sat {
    fn exit_codes(&self) -> ExitCodes {
        // 30 is clasp's "satisfiable, and there is no other model".
        ExitCodes { ok: Some(vec![0]), sat: Some(vec![10, 30]), unsat: Some(vec![20]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        judge::judge(context, self.reference_conflicts)
    }

    fn judge_wrapper(&self, context: &mut JudgeContext) -> Verdict {
        judge::judge_wrapper(context, self.reference_conflicts)
    }

    fn gives_up(&self, output: &[u8]) -> bool {
        answer::Answer::read(output).statuses == [Status::Unknown]
    }
}

impl Reducer for Sat {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let Some(formula) = Formula::parse(text) else { return };
        let witness = instance.facts::<Knowledge>().model().cloned();
        let draft = |formula: &Formula, witness: Option<&Model>| Draft {
            text: formula.dimacs().into_bytes(),
            facts: witness
                .filter(|model| formula.falsified(model).is_none())
                .map(|model| Arc::new(Knowledge::with_model(model.clone())) as _),
        };
        reduce::reduce(Formula { projection: None, ..formula }, witness, &draft, oracle);
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let Formula { variables, clauses, .. } = Formula::parse(text).unwrap_or_default();
        Box::new(
            each_without_one(clauses)
                .map(move |clauses| Formula { variables, clauses, projection: None }.dimacs().into()),
        )
    }
}

#[cfg(test)]
mod tests;
