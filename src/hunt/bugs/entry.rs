//! What the store knows of one bug.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::hunt::stages::OldBug;
use crate::journal::{self, Bug, same_bug};
use crate::model::{Case, Signature};
use crate::space::{Config, Guards, Region};

/// A bug of the defaults that also comes with this many unrelated sets of options does not depend on options. Fewer
/// may each switch on a part of the solver that leads to it.
const UNRELATED_ROUTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    /// It is saved as it was found, so that a kill cannot lose it.
    Found,
    /// Its changes are minimal. `place` is its place in the queue for reduction.
    AwaitsReduction {
        place: u64,
    },
    BeingReduced,
    /// Reduction has stalled, or its share of the budget is spent. A resumed hunt goes on with it.
    LeftUnreduced,
    Finished,
}

impl Stage {
    pub fn stored(self) -> journal::Stage {
        match self {
            Stage::Found => journal::Stage::Found,
            Stage::AwaitsReduction { .. } | Stage::BeingReduced | Stage::LeftUnreduced => journal::Stage::Minimized,
            Stage::Finished => journal::Stage::Finished,
        }
    }
}

pub(super) struct Entry {
    /// What reports show. Its stage and regions are filled in from those here when it is published.
    pub bug: Bug,
    pub stage: Stage,
    pub regions: Vec<Region>,
    pub guards: Guards,
    pub case: Case,
    /// How long the failing run took.
    pub wall: Duration,
    /// Runs spent on further configurations of it.
    pub extra_runs: u64,
    /// Runs spent on its own case, which count as such if it turns out to be another bug.
    pub own_runs: u64,
    /// Reduction has had a go at its input, so that experiments with that can tell it from other bugs.
    pub has_had_round: bool,
    pub has_unpublished_hits: bool,
}

impl Entry {
    pub fn new(bug: Bug, case: Case, wall: Duration) -> Entry {
        Entry {
            bug,
            stage: Stage::Found,
            regions: Vec::new(),
            guards: Guards::default(),
            case,
            wall,
            extra_runs: 0,
            own_runs: 0,
            has_had_round: false,
            has_unpublished_hits: false,
        }
    }

    pub fn explains(&self, signature: &Signature, config: &Config) -> bool {
        same_bug::explains(self.bug.signatures(), &self.regions, signature, config)
            && self.guards.allow_failure(&self.regions, config)
    }

    /// Keeps out of the repair the options under which a bug of the defaults has shown only by chance.
    pub fn drop_regions_of_chance(&mut self) {
        if !self.bug.config.is_empty() {
            return;
        }
        // What strikes the defaults now and then has struck those other configurations in the same way.
        let is_flaky = self.bug.repeats.failed < self.bug.repeats.runs;
        if is_flaky {
            self.bug.other_configs.clear();
            self.bug.routes.clear();
        }
        // A read of freed memory, say, shows or not as any option moves the heap. Its routes repeat, so they stay.
        if is_flaky || self.unrelated_routes() >= UNRELATED_ROUTES {
            self.regions.retain(|region| region.0.is_empty());
        }
    }

    /// How many of the bug's other configurations share no parameter with an earlier one.
    fn unrelated_routes(&self) -> usize {
        let mut seen = BTreeSet::new();
        let mut count = 0;
        for config in &self.bug.other_configs {
            if config.keys().all(|name| !seen.contains(name)) {
                count += 1;
            }
            seen.extend(config.keys());
        }
        count
    }

    pub fn copy(&self) -> OldBug {
        OldBug { bug: self.bug.clone(), regions: self.regions.clone(), case: self.case.clone(), wall: self.wall }
    }

    pub fn add_hit(&mut self) {
        self.bug.hits += 1;
        self.has_unpublished_hits = true;
    }
}
