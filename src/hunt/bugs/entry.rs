//! What the store knows of one bug.

use std::time::Duration;

use crate::hunt::stages::OldBug;
use crate::journal::{self, Bug, same_bug};
use crate::model::{Case, Signature};
use crate::space::{Config, Guards, Region};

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

    pub fn copy(&self) -> OldBug {
        OldBug { bug: self.bug.clone(), regions: self.regions.clone(), case: self.case.clone(), wall: self.wall }
    }

    pub fn add_hit(&mut self) {
        self.bug.hits += 1;
        self.has_unpublished_hits = true;
    }
}
