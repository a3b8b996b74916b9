//! Answer set solvers on ground programs, after FuzzASP and DeltaASP (Brummayer and Järvisalo, 2010).

mod answer;
mod enumerate;
mod format;
mod generate;
mod judge;
mod program;
mod reduce;
mod shown;
mod stable;
mod voters;

use std::sync::Arc;

use rand::prelude::*;
use serde::Deserialize;

use super::{Domain, Entry, Family, Format, Generator, Judge, JudgeContext, Prepared, Reducer, plain};
use crate::model::{Draft, ExitCodes, Instance, Verdict};
use crate::shrink::{Oracle, each_without_one, minimal_sublist};
use crate::{Random, Result};
use format::Syntax;
use program::{Core, Program};

pub(super) const ENTRY: Entry = Entry {
    samples: &[
        "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 1 -1\n4 1 a 1 1\n4 1 b 1 2\n0\n",
        "asp 1 0 0\n1 0 1 1 0 1 -1\n4 1 a 1 1\n0\n",
    ],
    wishes: &["--mode=clasp", "--models=0"],
    ..Entry::new("asp", |settings, _| Ok(Arc::new(settings.read_table::<Asp>()?)))
};

/// A program with at most this many atoms is solved at once by brute force.
const TRIVIAL_ATOMS: usize = 12;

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
}

impl Default for Asp {
    fn default() -> Asp {
        Asp { format: Syntax::Aspif, recursive_weights: Recursion::Smodels, own_judge: true, trusted: None }
    }
}

/// An instance that could be read, or why not.
type Parsed = std::result::Result<(Program, Core), String>;

impl Asp {
    fn parse(&self, text: &[u8]) -> Parsed {
        let program = format::read(text)?;
        let core = program.lowered(false);
        let is_open = match self.recursive_weights {
            Recursion::Unsupported => true,
            recursion => {
                program.has_negative_weight() && (recursion == Recursion::Ferraris || program.format == Syntax::Gringo)
            }
        };
        if is_open && core.has_recursive_weights(self.recursive_weights != Recursion::Unsupported) {
            return Err("a recursive weight rule whose meaning the scenario leaves open".into());
        }
        Ok((program, core))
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

impl Format for Asp {
    fn extensions(&self) -> &'static [&'static str] {
        &["aspif", "lp", "sm", "smodels", "asp", "lparse"]
    }

    fn extension(&self, text: &[u8]) -> Option<&'static str> {
        Some(match Syntax::of(text) {
            Syntax::Aspif => "aspif",
            Syntax::Smodels => "sm",
            Syntax::Gringo | Syntax::Lparse => "lp",
        })
    }

    fn prepare(&self, _: &str, text: &[u8]) -> Result<Prepared> {
        let parsed = self.parse(text);
        let trivial =
            parsed.as_ref().is_ok_and(|(_, core)| core.rules.len() < 1000 && core.used_atoms().len() <= TRIVIAL_ATOMS);
        Ok(Prepared { parsed: Some(Box::new(parsed)), trivial, answer_size: text.len() as u64, ..Prepared::default() })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        format::read(text).map_or_else(|_| (plain::lines(text).len(), "line"), |program| (program.rules.len(), "rule"))
    }
}

impl Generator for Asp {
    fn families(&self) -> Vec<&'static Family> {
        generate::FAMILIES.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let family = &generate::FAMILIES[[0, 1, 1, 2, 2, 2][rng.random_range(0..6)]];
        let draft = family.draw(rng, scale);
        Some((family.name, self.adopt(draft, rng)))
    }

    fn runs_per_instance(&self) -> usize {
        2
    }

    fn adopt(&self, draft: Draft, _: &mut Random) -> Draft {
        let Ok(mut program) = format::read(&draft.text) else { return draft };
        while self.recursive_weights == Recursion::Unsupported
            && program.lowered(false).has_recursive_weights(false)
            && program.drop_an_aggregate()
        {}
        Program { format: self.format, ..program }.drafted()
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        let mut program = format::read(text).ok()?;
        program.rules.shuffle(rng);
        program.rules.iter_mut().for_each(|rule| rule.body.shuffle(rng));
        Some(program.drafted())
    }
}

impl Judge for Asp {
    fn exit_codes(&self) -> ExitCodes {
        // clasp adds 10 for "found one" and 20 for "searched everything".
        ExitCodes { ok: Some(vec![0]), sat: Some(vec![10, 30]), unsat: Some(vec![20]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        judge::judge(self, context)
    }
}

impl Reducer for Asp {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        match format::read(text) {
            Ok(program) => reduce::reduce(program, oracle),
            Err(_) => _ = minimal_sublist(plain::lines(text), |lines| Some(plain::joined(lines)), oracle),
        }
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        Box::new(format::read(text).into_iter().flat_map(|program| {
            each_without_one(program.rules.clone()).map(move |rules| Program { rules, ..program.clone() }.drafted())
        }))
    }
}

#[cfg(test)]
mod tests;
