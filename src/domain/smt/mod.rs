//! SMT solvers, by script and by API, after the model-based testing of Niemetz, Preiner and Biere (2017).

mod answer;
mod backend;
mod blast;
mod check;
mod claims;
mod datatypes;
mod evaluate;
mod follow;
mod format;
mod function;
mod generate;
mod judge;
mod knowledge;
mod locals;
mod logic;
mod model;
mod others;
mod output;
mod pinned;
mod place;
mod reduce;
mod report;
mod scope;
mod script;
mod search;
mod sexp;
mod sort;
mod sorting;
mod theory;
mod value;
mod worker;

use std::sync::Arc;

use serde::Deserialize;

use super::{Domain, DomainSettings, Entry, Exercises, Format, Generator, Judge, Reducer, Worker};
use crate::{Error, Result};

pub(super) const ENTRY: Entry = Entry {
    work: Some(backend::work),
    samples: &[
        "(set-logic QF_BV)\n(declare-const x (_ BitVec 4))\n(assert (bvult (bvmul x x) x))\n(check-sat)\n(push 1)\n(assert (= x #x0))\n(check-sat)\n",
    ],
    model_sample: Some(
        "(set-option :produce-models true)\n(set-logic QF_BV)\n(declare-const x (_ BitVec 4))\n(assert (bvult (bvmul x x) x))\n(check-sat)\n(get-model)\n",
    ),
    exercises,
    hints: &["SMT"],
    useful_arguments: &["--incremental", "--strings-exp"],
    ..Entry::new("smt", |settings, _| Ok(Arc::new(Smt::open(settings)?)))
};

/// 143 has two factors below 16, and the primes 139 and 149 have none.
fn exercises() -> Exercises {
    let factorize = |number: u8| {
        let declarations = "(set-logic QF_BV)\n(declare-const x (_ BitVec 8))\n(declare-const y (_ BitVec 8))\n";
        let assertions = format!("(assert (and (bvult x #x10) (bvult y #x10) (= (bvmul x y) (_ bv{number} 8))))\n");
        format!("{declarations}{assertions}(check-sat)\n")
    };
    Exercises { satisfiable: vec![factorize(143)], unsatisfiable: vec![factorize(139), factorize(149)] }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Smt {
    /// The solver gets one command at a time on standard input.
    pipe: bool,
    /// Parameters go to it as `(set-option :name value)`; this implies `pipe`.
    set_option: bool,
    /// The conflicts that the reference solver may spend on one check; 0 turns it off.
    reference_conflicts: Option<u64>,
    #[serde(skip)]
    library: Option<String>,
    /// The solver's command.
    #[serde(skip)]
    solver: Vec<String>,
}

impl Smt {
    fn open(settings: &DomainSettings) -> Result<Smt> {
        let smt = Smt { library: settings.library.clone(), solver: settings.solver.clone(), ..settings.read_table()? };
        let takes_file = smt.solver.iter().any(|word| word.contains("{instance}"));
        if smt.uses_pipe() && (smt.library.is_some() || takes_file) {
            return Err(Error::new(
                "over a pipe, the solver is a program that reads standard input",
                "leave out --library and {instance}, as in `z3 -in`",
            ));
        }
        Ok(smt)
    }

    fn reference_conflicts(&self) -> u64 {
        self.reference_conflicts.unwrap_or(blast::DEFAULT_CONFLICTS)
    }

    fn uses_pipe(&self) -> bool {
        self.pipe || self.set_option
    }
}

impl Domain for Smt {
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

    fn worker(&self) -> Option<&dyn Worker> {
        if self.library.is_some() || self.uses_pipe() { Some(self) } else { None }
    }
}

#[cfg(test)]
mod tests;
