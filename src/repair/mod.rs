//! A space without its bugs' regions, which gives up as little else as its format allows.

mod config_space;
mod edits;
mod holes;
mod irace;
mod loss;
mod pcs;
mod plan;

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

pub(crate) use loss::Loss;
pub(crate) use plan::{NotExcluded, Plan};

use crate::model::Settings;
use crate::space::{
    Clause, Config, Dialect, Foreign, Format, Guards, Region, Source, Space, Stored, TextFile, Value, Values,
};
use crate::{Result, space};

/// A part of the space that a repair is to take out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exclusion {
    /// The id of the bug, or another word for the reason.
    pub bug: String,
    pub region: Region,
    /// Only the part of the region that is also in here has to go.
    pub guards: Region,
}

impl Exclusion {
    pub fn whole(bug: &str, region: Region) -> Exclusion {
        Exclusion { bug: bug.into(), region, guards: Region::default() }
    }

    /// The empty region of a bug under the defaults is the whole space, and cannot be excluded.
    pub fn of_bug(bug: &str, regions: &[Region], guards: &Guards) -> Vec<Exclusion> {
        let excludable = regions.iter().filter(|region| !region.0.is_empty());
        excludable
            .map(|region| Exclusion { guards: guards.of(region), ..Exclusion::whole(bug, region.clone()) })
            .collect()
    }
}

/// The rules that a repair may add to a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Syntax {
    /// Clauses of PCS that name single values.
    Classic,
    /// Also SMAC 2's advanced clauses, which ConfigSpace cannot read.
    Advanced,
    /// The rules of irace or ConfigSpace.
    Foreign,
}

impl Syntax {
    /// A PCS file gets advanced clauses if it has one already, or the user asks for them.
    pub fn of(source: &Source, settings: &Settings) -> Syntax {
        let has_advanced = source.space.forbidden().iter().any(|clause| matches!(clause, Clause::Advanced(_)));
        if source.foreign.is_some() {
            Syntax::Foreign
        } else if has_advanced || settings.advanced_clauses {
            Syntax::Advanced
        } else {
            Syntax::Classic
        }
    }

    pub fn has_holes(self) -> bool {
        self != Syntax::Classic
    }
}

pub(crate) struct Repaired {
    pub space: Arc<Space>,
    /// Equal for equal spaces.
    pub fingerprint: u64,
    /// The user's file with the edits.
    pub text: String,
    /// The same for irace 3's file of forbidden rules.
    pub forbidden_text: Option<String>,
    pub plan: Plan,
}

/// A hash that does not depend on the order of the statements.
fn fingerprint(space: &Space) -> u64 {
    let mut lines: Vec<String> = space.forbidden().iter().map(|clause| space.clause_text(clause)).collect();
    for param in space.ids().map(|id| &space[id]) {
        lines.push(param.declaration(Dialect::New));
        if let Some(condition) = &param.condition {
            lines.push(format!("{} | {}", param.token(), space.condition_text(condition)));
        }
    }
    lines.sort_unstable();
    xxh3_64(lines.concat().as_bytes())
}

impl Repaired {
    pub fn unchanged(space: Arc<Space>) -> Repaired {
        let plan = Plan::default();
        Repaired { fingerprint: fingerprint(&space), space, text: String::new(), forbidden_text: None, plan }
    }

    pub fn new(source: &Source, exclusions: &[Exclusion], syntax: Syntax) -> Repaired {
        // A default that has moved may be one that a clause forbids.
        Repaired::by(source, Plan::new(source, exclusions, syntax, plan::Defaults::MayMove))
            .or_else(|_| Repaired::by(source, Plan::new(source, exclusions, syntax, plan::Defaults::Stay)))
            .or_else(|error| Repaired::by(source, Plan::giving_up(exclusions, &error.summary())))
            .expect("a plan without edits is not read back")
    }

    /// The text is read back, so that the failure bound is for what the file says, not what it was meant to.
    fn by(source: &Source, plan: Plan) -> Result<Repaired> {
        let stored = match &source.foreign {
            None => Stored { text: pcs::edited(source, &plan), ..Stored::default() },
            Some(foreign) => edited_foreign(source, foreign, &plan),
        };
        let space = if plan.is_empty() { source.space.clone() } else { Source::from_stored(&stored)?.space };
        let forbidden_text = stored.forbidden.map(|TextFile(_, text)| text);
        Ok(Repaired { text: stored.text, forbidden_text, plan, ..Repaired::unchanged(space) })
    }

    /// A range may have become a list, which changes how its values are held.
    fn translate(from: &Space, to: &Space, mut config: Config) -> Option<Config> {
        for id in from.ids() {
            let Some(value) = config[id] else { continue };
            config[id] = Some(match (&to[id].values, value) {
                (Values::Listed { names, .. }, Value::Integer(_) | Value::Real(_)) => {
                    Value::Choice(names.iter().position(|name| space::same_number(name, &from[id].show(value)))?)
                }
                (values, Value::Choice(_)) if !values.is_listed() => values.parse(&from[id].show(value))?,
                (values, _) => values.contains(value).then_some(value)?,
            });
        }
        Some(config)
    }

    /// A configuration of the repaired space, in terms of the original.
    pub fn original(&self, original: &Space, config: Config) -> Config {
        Repaired::translate(&self.space, original, config).expect("a repair only takes values away")
    }

    /// Whether a configuration of the original space is valid in the repaired one.
    pub fn allows(&self, original: &Space, config: &Config) -> bool {
        Repaired::translate(original, &self.space, config.clone())
            .is_some_and(|config| self.space.violated(&config).is_none())
    }
}

fn edited_foreign(source: &Source, foreign: &Foreign, plan: &Plan) -> Stored {
    match foreign.format {
        Format::Irace => irace::edited(&source.space, foreign, plan),
        Format::Json | Format::Yaml => {
            Stored { text: config_space::edited(source, foreign, plan), ..Stored::default() }
        }
    }
}

#[cfg(test)]
mod tests;
