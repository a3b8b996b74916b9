//! All that differs between `--strategy guided` and `--strategy spybug`.

use std::sync::Arc;
use std::time::Duration;

use super::schedule::USUAL_RUNS_PER_FAILURE;
use super::stages::{OldBugs, Prober, Survey, confirm, minimize, region};
use crate::Strategy;
use crate::journal::Repeats;
use crate::journal::same_bug::Grouping;
use crate::search::{Clock, GuidedProposer, Ideas, Proposer, UniformProposer};
use crate::space::{Config, Region, Space, ValueSet};

pub(super) trait HuntStrategy: Sync {
    fn proposer(&self, space: &Arc<Space>, ideas: Ideas) -> Box<dyn Proposer>;

    /// `budget` is the run time of all threads together, where it is known.
    fn clock(&self, cutoff: Duration, budget: Option<Duration>) -> Clock;

    fn looks_for_hangs(&self) -> bool;

    fn learns_guards(&self) -> bool;

    /// Whether the last part of the budget goes to uniform draws, if the failure bound lacks them.
    fn keeps_runs_for_bound(&self) -> bool;

    /// Whether failures that are likely to be old bugs may only take a share of the runs.
    fn rations_old_bugs(&self) -> bool;

    /// The runs that the search leaves for the investigation of a failure with this many changes.
    fn runs_to_reserve(&self, changes: usize) -> u64;

    /// The prober's configuration without the changes that the failure does not need.
    fn minimize(&self, prober: &mut Prober, old_bugs: &OldBugs) -> Config;

    /// Measures how often the minimized case fails. `is_news` says whether a report is going to show it.
    fn confirm(&self, prober: &mut Prober, is_news: bool) -> Repeats;

    /// Finds the region around the minimized case.
    fn survey(&self, prober: &mut Prober) -> Survey;

    fn grouping(&self) -> Grouping;

    /// Adds a region to those of a bug.
    fn add_region(&self, regions: &mut Vec<Region>, region: Region, most_scattered: usize, space: &Space);

    /// What the search keeps out of, for this region of a bug.
    fn region_to_avoid(&self, region: Region) -> Option<Region>;
}

pub(super) fn named(name: Strategy) -> &'static dyn HuntStrategy {
    match name {
        Strategy::Guided => &Guided,
        Strategy::Spybug => &Spybug,
    }
}

fn add_if_new(regions: &mut Vec<Region>, region: Region) {
    if !regions.contains(&region) {
        regions.push(region);
    }
}

/// Spends the runs where they are likely to show something new.
pub(super) struct Guided;

impl HuntStrategy for Guided {
    fn proposer(&self, space: &Arc<Space>, ideas: Ideas) -> Box<dyn Proposer> {
        Box::new(GuidedProposer::new(space, ideas))
    }

    fn clock(&self, cutoff: Duration, budget: Option<Duration>) -> Clock {
        Clock::adaptive(cutoff, budget)
    }

    fn looks_for_hangs(&self) -> bool {
        true
    }

    fn learns_guards(&self) -> bool {
        true
    }

    fn keeps_runs_for_bound(&self) -> bool {
        true
    }

    fn rations_old_bugs(&self) -> bool {
        true
    }

    fn runs_to_reserve(&self, _changes: usize) -> u64 {
        USUAL_RUNS_PER_FAILURE
    }

    fn minimize(&self, prober: &mut Prober, old_bugs: &OldBugs) -> Config {
        minimize::by_halves(prober, old_bugs)
    }

    fn confirm(&self, prober: &mut Prober, is_news: bool) -> Repeats {
        // An old bug under the defaults gets no region, so nothing depends on how often it fails.
        if !is_news && !prober.has_changes() {
            return Repeats::default();
        }
        let rate_before = prober.rate();
        let repeats = if is_news { confirm::for_report(prober) } else { confirm::briefly(prober) };
        let minimal = minimize::again_if_flakier(prober, rate_before);
        prober.set_config(minimal);
        repeats
    }

    fn survey(&self, prober: &mut Prober) -> Survey {
        region::learn(prober, region::Numbers::Simplify)
    }

    fn grouping(&self) -> Grouping {
        Strategy::Guided.into()
    }

    fn add_region(&self, regions: &mut Vec<Region>, region: Region, most_scattered: usize, space: &Space) {
        // The empty region of a failure under the defaults would swallow all others.
        if region.0.is_empty() || regions.iter().any(|known| known.0.is_empty()) {
            add_if_new(regions, region);
        } else {
            region.add_to(regions, most_scattered, space);
        }
    }

    fn region_to_avoid(&self, region: Region) -> Option<Region> {
        Some(region)
    }
}

/// The method of the SpyBug paper: uniform draws, backward elimination, and a forbidden clause for each result.
pub(super) struct Spybug;

/// Elimination takes a run for each change. This many more are for the repeats and the nearest passing configuration.
const SPYBUG_EXTRA_RUNS: u64 = 20;

impl HuntStrategy for Spybug {
    fn proposer(&self, space: &Arc<Space>, _ideas: Ideas) -> Box<dyn Proposer> {
        Box::new(UniformProposer::new(space))
    }

    fn clock(&self, cutoff: Duration, _budget: Option<Duration>) -> Clock {
        Clock::fixed(cutoff)
    }

    fn looks_for_hangs(&self) -> bool {
        false
    }

    fn learns_guards(&self) -> bool {
        false
    }

    fn keeps_runs_for_bound(&self) -> bool {
        false
    }

    fn rations_old_bugs(&self) -> bool {
        false
    }

    fn runs_to_reserve(&self, changes: usize) -> u64 {
        changes as u64 + SPYBUG_EXTRA_RUNS
    }

    fn minimize(&self, prober: &mut Prober, _old_bugs: &OldBugs) -> Config {
        minimize::one_at_a_time(prober)
    }

    fn confirm(&self, prober: &mut Prober, is_news: bool) -> Repeats {
        if is_news { confirm::for_report(prober) } else { Repeats::default() }
    }

    fn survey(&self, prober: &mut Prober) -> Survey {
        region::single_point(prober)
    }

    fn grouping(&self) -> Grouping {
        Strategy::Spybug.into()
    }

    fn add_region(&self, regions: &mut Vec<Region>, region: Region, _most_scattered: usize, _space: &Space) {
        add_if_new(regions, region);
    }

    /// The paper forbids a result without its continuous parameters, and nothing if no other remains.
    fn region_to_avoid(&self, mut region: Region) -> Option<Region> {
        region.0.retain(|(_, values)| !matches!(values, ValueSet::Reals(..)));
        if region.0.is_empty() { None } else { Some(region) }
    }
}
