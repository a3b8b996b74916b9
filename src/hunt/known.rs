//! The bugs that the scenario lists as known. The search keeps out of them, and they do not count as findings.

use crate::journal::{Bug, load_merged, same_bug};
use crate::model::{Known, Signature};
use crate::scenario::Scenario;
use crate::space::{Config, Region};
use crate::{Error, Result};

/// An entry that describes a bug by a part of its message, its kind or its configuration.
struct Described {
    entry: Known,
    region: Region,
}

/// A bug of an earlier hunt, with those of its regions that the search can keep out of.
struct Earlier {
    bug: Bug,
    regions: Vec<Region>,
}

#[derive(Default)]
pub(super) struct KnownBugs {
    described: Vec<Described>,
    earlier: Vec<Earlier>,
    /// A region that holds the default configuration cannot be avoided, and is not among them.
    avoidable: Vec<Region>,
}

impl KnownBugs {
    pub fn of(scenario: &Scenario) -> Result<KnownBugs> {
        let space = &scenario.source.space;
        let default = space.default_config();
        let mut known = KnownBugs::default();
        let mut earlier_bugs = Vec::new();
        for entry in &scenario.settings().known {
            if let Some(folder) = &entry.hunt {
                let (record, _) = load_merged(&[scenario.setup.path(folder)])?;
                earlier_bugs.extend(record.bugs.into_values());
            } else if entry.signature.is_none() && entry.config.is_empty() {
                let help = "give it a `signature`, a `config` or a `hunt`";
                return Err(Error::new("an entry of `known` would match every bug", help));
            }
            let region = Region::from_ranges(&entry.config, space)?;
            if !region.contains(&default) {
                known.avoidable.push(region.clone());
            }
            if entry.hunt.is_none() {
                known.described.push(Described { entry: entry.clone(), region });
            }
        }
        for bug in earlier_bugs {
            // The space may have changed since. What no longer fits cannot be avoided, and need not be.
            let fitting = bug.regions.iter().filter_map(|region| Region::from_named(region, space).ok());
            let regions: Vec<Region> = fitting.filter(|region| !region.contains(&default)).collect();
            known.avoidable.extend_from_slice(&regions);
            known.earlier.push(Earlier { bug, regions });
        }
        Ok(known)
    }

    pub fn regions(&self) -> &[Region] {
        &self.avoidable
    }

    /// Whether a bug of an earlier hunt accounts for the failure.
    pub fn explains(&self, signature: &Signature, config: &Config) -> bool {
        let signature = signature.for_any_build();
        self.earlier.iter().any(|known| same_bug::explains(known.bug.signatures(), &known.regions, &signature, config))
    }

    /// Whether this bug, which fires under `config`, is one of them.
    pub fn lists(&self, bug: &Bug, config: &Config) -> bool {
        let fits = |Described { entry, region }: &Described| {
            entry.signature.as_ref().is_none_or(|part| bug.signature.text.contains(part))
                && entry.kind.is_none_or(|kind| kind == bug.signature.kind)
                && region.contains(config)
        };
        // A known bug is left out of the results, so one that only might be known is not.
        let is_same = |known: &Earlier| same_bug::is_known(&known.bug, bug);
        self.described.iter().any(fits) || self.earlier.iter().any(is_same)
    }
}
