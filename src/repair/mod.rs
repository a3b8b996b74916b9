//! A space without its bugs' regions, which gives up as little else as its format allows.

mod config_space;
mod edits;
mod irace;
mod pcs;
mod plan;

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

pub(crate) use plan::{NotExcluded, Plan};

use crate::space::{Config, Dialect, Format, Region, Source, Space, Value};

pub(crate) struct Repaired {
    pub space: Arc<Space>,
    /// Equal for equal spaces.
    pub fingerprint: u64,
    /// The user's PCS file with the edits; for another format, its translation.
    pub pcs: String,
    pub plan: Plan,
}

/// The text of the repaired file, where the user's is not PCS.
pub(crate) fn in_own_format(source: &Source, plan: &Plan) -> Option<String> {
    let foreign = source.foreign.as_ref()?;
    match foreign.format {
        Format::Irace => Some(irace::edited(&source.space, foreign, plan)),
        Format::Json => config_space::edited(&source.space, foreign, plan),
    }
}

/// A hash that does not depend on the order of the statements.
fn fingerprint(space: &Space) -> u64 {
    let mut lines: Vec<String> = space.to_pcs(Dialect::New).unwrap_or_default().lines().map(String::from).collect();
    lines.sort_unstable();
    xxh3_64(lines.concat().as_bytes())
}

impl Repaired {
    pub fn unchanged(space: Arc<Space>) -> Repaired {
        Repaired { fingerprint: fingerprint(&space), space, pcs: String::new(), plan: Plan::default() }
    }

    /// Each region comes with the id of its bug.
    pub fn new(source: &Source, regions: &[(String, Region)]) -> Repaired {
        let mut plan = Plan::new(source, regions);
        let mut pcs = pcs::edited(source, &plan);
        let mut space = source.space.clone();
        // The text is read back, so that the failure bound is for what the file says, not what it was meant to.
        if !plan.is_empty() {
            match Source::parse("repaired.pcs", &pcs) {
                Ok(repaired) => space = repaired.space,
                Err(error) => {
                    plan = Plan::giving_up(regions, &error.summary());
                    pcs = pcs::edited(source, &plan);
                }
            }
        }
        Repaired { pcs, plan, ..Repaired::unchanged(space) }
    }

    /// A range may have become a list, which changes how its values are held.
    fn translate(from: &Space, to: &Space, mut config: Config) -> Option<Config> {
        for id in from.ids() {
            let Some(value) = config[id] else { continue };
            let values = &to[id].values;
            if matches!(value, Value::Choice(_)) != values.is_listed() {
                config[id] = Some(values.parse(&from[id].show(value))?);
            } else if !values.contains(value) {
                return None;
            }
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

#[cfg(test)]
mod tests;
