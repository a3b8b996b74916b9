//! A space without its bugs' regions, which gives up as little else as its format allows.

mod foreign;
mod pcs;
mod plan;

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

pub(crate) use foreign::edited as in_own_format;
pub(crate) use plan::Plan;

use crate::space::{Config, Dialect, Region, Source, Space, Value, Values};

pub(crate) struct Repaired {
    pub space: Arc<Space>,
    /// Equal for equal spaces.
    pub fingerprint: u64,
    /// The user's PCS file with the edits; for another format, its translation.
    pub pcs: String,
    pub plan: Plan,
}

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
        // What is sampled for the failure bound is what the file says, not what we meant it to.
        let space = if plan.is_empty() {
            Ok(source.space.clone())
        } else {
            Source::parse("repaired.pcs", &pcs).map(|repaired| repaired.space)
        };
        let space = space.unwrap_or_else(|error| {
            plan = Plan::giving_up(regions, &error.summary());
            pcs = pcs::edited(source, &plan);
            source.space.clone()
        });
        Repaired { pcs, plan, ..Repaired::unchanged(space) }
    }

    /// A range may have become a list, which changes how its values are held.
    fn translate(from: &Space, to: &Space, mut config: Config) -> Option<Config> {
        for id in from.ids() {
            let Some(value) = config[id] else { continue };
            let same = matches!(value, Value::Choice(_)) == matches!(to[id].values, Values::Listed { .. });
            config[id] = Some(if same {
                Some(value).filter(|&value| to[id].values.contains(value))
            } else {
                to[id].values.parse(&from[id].show(value))
            }?);
        }
        Some(config)
    }

    /// A configuration of the repaired space, in terms of the original.
    pub fn original(&self, original: &Space, config: Config) -> Config {
        Repaired::translate(&self.space, original, config).expect("a repair only takes values away")
    }

    pub fn allows(&self, original: &Space, config: &Config) -> bool {
        Repaired::translate(original, &self.space, config.clone())
            .is_some_and(|config| self.space.violated(&config).is_none())
    }
}

#[cfg(test)]
mod tests;
