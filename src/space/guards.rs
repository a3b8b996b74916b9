//! What a bug needs of the parameters that it does not change.
//!
//! A region lists only changes. If a bug fires for `x` in [40, 50], but only while `mode` has its default `a`, its
//! region is `x` in [40, 50] and its *guard* is `mode=a`. A repair that knows the guard keeps `x=45 mode=b`.

use serde::{Deserialize, Serialize};

use super::{Config, NamedRegion, Region, Space};

/// The guards of one region, as they are stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NamedGuards {
    pub region: NamedRegion,
    pub guards: NamedRegion,
}

/// Regions of one bug, each with its guards.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Guards(Vec<(Region, Region)>);

impl Guards {
    /// Empty for a region that has none.
    pub fn of(&self, region: &Region) -> Region {
        self.0.iter().find(|(own, _)| own == region).map(|(_, guards)| guards.clone()).unwrap_or_default()
    }

    pub fn add(&mut self, region: Region, guards: Region) {
        if !guards.0.is_empty() {
            self.0.push((region, guards));
        }
    }

    pub fn extend(&mut self, other: &Guards) {
        self.0.extend_from_slice(&other.0);
    }

    /// The regions that hold the configuration, and whose guards say that it passes all the same.
    pub fn sparing<'a>(&'a self, config: &'a Config) -> impl Iterator<Item = &'a Region> {
        let spares = |(region, guards): &&(Region, Region)| region.contains(config) && !guards.contains(config);
        self.0.iter().filter(spares).map(|(region, _)| region)
    }

    /// Whether the configuration lies in one of a bug's regions and in the guards of that region.
    pub fn allow_failure(&self, regions: &[Region], config: &Config) -> bool {
        let is_spared = |region: &Region| self.sparing(config).any(|own| own == region);
        regions.iter().any(|region| region.contains(config) && !is_spared(region))
    }

    /// Drops the guards that say that this failing configuration passes. Returns whether there were any.
    pub fn refute(&mut self, config: &Config) -> bool {
        let before = self.0.len();
        self.0.retain(|(region, guards)| !region.contains(config) || guards.contains(config));
        self.0.len() < before
    }

    /// Drops those of regions that have been widened or joined.
    pub fn keep_only(&mut self, regions: &[Region]) {
        self.0.retain(|(region, _)| regions.contains(region));
    }

    pub fn named(&self, space: &Space) -> Vec<NamedGuards> {
        let named = |(region, guards): &(Region, Region)| NamedGuards {
            region: region.named(space),
            guards: guards.named(space),
        };
        self.0.iter().map(named).collect()
    }

    /// Without those that do not fit the space.
    pub fn from_named(named: &[NamedGuards], space: &Space) -> Guards {
        let read = |own: &NamedGuards| {
            Region::from_named(&own.region, space).ok().zip(Region::from_named(&own.guards, space).ok())
        };
        Guards(named.iter().filter_map(read).collect())
    }
}
