//! Answer set solvers on programs with or without variables, after FuzzASP and DeltaASP (Brummayer and Järvisalo, 2010).

mod answer;
mod enumerate;
mod format;
mod generate;
mod ground;
mod judge;
mod knowledge;
mod lowered;
mod mutate;
mod objective;
mod optimum;
mod program;
mod reduce;
mod request;
mod shown;
mod source;
mod stable;
mod voters;

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::{Domain, DomainSettings, Entry, Format, Generator, Judge, Reducer};
use crate::Result;
use crate::model::Words;
use crate::space::Space;
use crate::text::pattern;
use format::Syntax;
use ground::Groundings;

const SATISFIABLE_SAMPLE: &str = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 1 -1\n4 1 a 1 1\n4 1 b 1 2\n0\n";

pub(super) const ENTRY: Entry = Entry {
    samples: &[SATISFIABLE_SAMPLE, "asp 1 0 0\n1 0 1 1 0 1 -1\n4 1 a 1 1\n0\n"],
    model_sample: Some(SATISFIABLE_SAMPLE),
    useful_arguments: &["--mode=clasp", "--models=0"],
    readable: |text| Some(("rules.lp", format::as_rules(text)?)),
    ..Entry::new("asp", open)
};

fn open(settings: &DomainSettings, _: &Space) -> Result<Arc<dyn Domain>> {
    let reshaping = pattern!(r"--out-atomf|--out-ifs[= ](\\n|\n)");
    Ok(Arc::new(Asp {
        reshapes_symbols: reshaping.is_match(&settings.solver.join(" ")),
        command: settings.solver.clone(),
        cwd: settings.cwd.clone(),
        ..settings.read_table()?
    }))
}

/// What the target makes of a weight rule that depends on its own head. The first two agree unless a weight is negative.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Recursion {
    /// A negative weight is a positive one on the negated literal.
    #[default]
    Smodels,
    /// Programs with negative weights in a loop are left to the vote.
    Ferraris,
    /// None are generated, and the user's are left to the vote.
    Unsupported,
}

/// The scenario's `[asp]` table.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Asp {
    /// Of generated programs.
    format: Syntax,
    recursive_weights: Recursion,
    /// Whether our own judge is used; else the voters alone are.
    own_judge: bool,
    /// The program name of the voter whose word decides alone.
    trusted: Option<String>,
    /// The command that grounds a program with variables.
    grounder: Option<Words>,
    /// The target's command without its options, and the folder that its paths start from.
    #[serde(skip)]
    command: Vec<String>,
    #[serde(skip)]
    cwd: PathBuf,
    #[serde(skip)]
    groundings: Groundings,
    /// The command asks for symbols in a form of its own, which we may misread.
    #[serde(skip)]
    reshapes_symbols: bool,
}

impl Default for Asp {
    fn default() -> Asp {
        Asp {
            format: Syntax::Aspif,
            recursive_weights: Recursion::Smodels,
            own_judge: true,
            trusted: None,
            grounder: None,
            command: Vec::new(),
            cwd: PathBuf::new(),
            groundings: Groundings::default(),
            reshapes_symbols: false,
        }
    }
}

impl Domain for Asp {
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

#[cfg(test)]
mod lies;
#[cfg(test)]
mod tests;
