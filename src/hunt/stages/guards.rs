//! Finds out whether a bug also needs some parameters to stay near their defaults.
//!
//! It runs the minimal case with random values for all other parameters. Where one of those runs passes, it looks for
//! the one value that has made it pass. Many bugs of real solvers come and go with every heuristic, and come back on
//! the next instance. So guards count only if they tell all the random runs apart, the failing from the passing.

use std::sync::Arc;

use rand::prelude::*;

use super::prober::Seen;
use super::{OldBugs, Prober};
use crate::Random;
use crate::hunt::runner::Reuse;
use crate::journal::Phase;
use crate::model::{Case, Instance};
use crate::shrink::learn_guard;
use crate::space::{Change, Config, Region, Sampler};

/// Guards are a risk, so they must give back this share of the space.
const LEAST_SHARE: f64 = 0.008;
/// The random runs that must agree: one for each percent of the space that the region has, within these bounds.
const LEAST_RUNS: f64 = 8.0;
const MOST_RUNS: f64 = 30.0;
/// A bug that needs more is taken to come and go with the search.
const MAX_GUARDS: usize = 4;
/// The draws in which one is sought that leaves the region's parameters active and is not forbidden.
const TRIES_PER_DRAW: usize = 200;

/// What the random runs are drawn from.
pub(in crate::hunt) struct Draws {
    pub sampler: Arc<Sampler>,
    /// Some of the hunt's instances.
    pub instances: Vec<Arc<Instance>>,
}

/// The guards of the region around the prober's case. Empty if there are none, or they are in doubt.
pub(in crate::hunt) fn learn(prober: &mut Prober, region: &Region, draws: &Draws) -> Region {
    let share = region.share(prober.space());
    if region.0.is_empty() || share < LEAST_SHARE || prober.is_flaky() {
        return Region::default();
    }
    prober.set_phase(Phase::Region);
    let rng = Random::seed_from_u64(prober.case().config.fingerprint());
    let runs = (share * 100.0).clamp(LEAST_RUNS, MOST_RUNS) as usize;
    let mut learner = GuardLearner { prober, region, draws, rng, runs, guards: Region::default() };
    let is_trusted = learner.learn().is_some() && !learner.prober.was_cut_short();
    if is_trusted { learner.guards } else { Region::default() }
}

/// For a failure that the guards of a bug have said would pass: goes on without the changes of that bug, if it fails
/// without them too. Returns true if it needs them, so that the guards are wrong.
pub(in crate::hunt) fn are_refuted(prober: &mut Prober, old_bugs: &OldBugs) -> bool {
    let config = prober.config();
    let sparing: Vec<&Region> = old_bugs.guards.sparing(&config).collect();
    if sparing.is_empty() {
        return false;
    }
    let Some(other) = failure_without(prober, prober.case(), &sparing) else { return true };
    prober.set_config(other);
    false
}

/// The case's configuration with defaults for the parameters of these regions, if it fails too.
fn failure_without(prober: &Prober, case: &Case, regions: &[&Region]) -> Option<Config> {
    let space = prober.space();
    let is_other = |(id, _): &Change| !regions.iter().any(|region| region.params().contains(id));
    let other = case.with_config(space.with_changes(case.config.active().filter(is_other)));
    if space.violated(&other.config).is_some() {
        return None;
    }
    (prober.run(&other, Phase::Region, Reuse::Allowed)? == Seen::SameFailure).then_some(other.config)
}

fn seen(prober: &Prober, config: &Config) -> Option<Seen> {
    prober.run(&prober.case().with_config(config.clone()), Phase::Region, Reuse::Allowed)
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Inside,
    Outside,
}

struct GuardLearner<'a, 'b> {
    prober: &'a mut Prober<'b>,
    region: &'a Region,
    draws: &'a Draws,
    rng: Random,
    runs: usize,
    guards: Region,
}

impl GuardLearner<'_, '_> {
    /// Here and below, `None` means that no guards can be trusted.
    fn learn(&mut self) -> Option<()> {
        while let Some(passing) = self.first_pass_inside()? {
            let (id, value) = self.cause_of_pass(&passing)?;
            if self.guards.0.len() == MAX_GUARDS || self.guards.params().contains(&id) {
                return None;
            }
            let set = learn_guard(self.prober.space(), &self.prober.config(), (id, value), self.prober);
            self.guards = self.guards.within(&Region(vec![(id, set)]));
        }
        let space = self.prober.space();
        let gain = self.region.share(space) * (1.0 - self.guards.share(space));
        if gain < LEAST_SHARE { None } else { self.check_outside() }
    }

    /// A random configuration with the failing values, on this side of the guards.
    fn draw(&mut self, side: Side) -> Option<Config> {
        let is_inside = side == Side::Inside;
        let space = self.prober.space();
        let failing = space.changes(&self.prober.case().config);
        for _ in 0..TRIES_PER_DRAW {
            let mut values: Vec<Change> = self.draws.sampler.sample(&mut self.rng).active().collect();
            for (id, set) in &self.guards.0 {
                if is_inside {
                    values.push((*id, space.rounded(set.draw(space[*id].values.is_log(), &mut self.rng))));
                }
            }
            let config = space.with_changes(values.into_iter().chain(failing.iter().copied()));
            let is_wanted = self.region.contains(&config) && self.guards.contains(&config) == is_inside;
            if is_wanted && space.violated(&config).is_none() {
                return Some(config);
            }
        }
        None
    }

    fn first_pass_inside(&mut self) -> Option<Option<Config>> {
        for _ in 0..self.runs {
            let config = self.draw(Side::Inside)?;
            if seen(self.prober, &config)? == Seen::Pass {
                return Some(Some(config));
            }
        }
        Some(None)
    }

    /// The value of `passing` with which alone the failing configuration passes.
    fn cause_of_pass(&self, passing: &Config) -> Option<Change> {
        let space = self.prober.space();
        let failing = self.prober.config();
        let differing = |&id| Some((id, passing[id]?)).filter(|&(id, value)| failing[id] != Some(value));
        let changes: Vec<Change> = space.order().iter().filter_map(differing).collect();
        let mut fails = 0;
        let mut passes = changes.len();
        while passes - fails > 1 {
            let middle = fails.midpoint(passes);
            let config = space.valid_part(passing, failing.active().chain(changes[..middle].iter().copied()));
            if seen(self.prober, &config)? == Seen::SameFailure {
                fails = middle;
            } else {
                passes = middle;
            }
        }
        let &(id, value) = changes.get(fails)?;
        (seen(self.prober, &space.set(&failing, id, value)?)? == Seen::Pass).then_some((id, value))
    }

    /// Outside the guards, a run may only fail for another cause. That must hold for other seeds and instances too.
    fn check_outside(&mut self) -> Option<()> {
        for _ in 0..self.runs {
            let mut case = self.prober.case().clone();
            case.config = self.draw(Side::Outside)?;
            if case.seed != 0 {
                case.seed = self.rng.random_range(1..=Case::MAX_SEED);
            }
            if let (true, Some(instance)) = (self.rng.random(), self.draws.instances.choose(&mut self.rng)) {
                case.instance = instance.clone();
            }
            if self.prober.run(&case, Phase::Region, Reuse::Allowed)? == Seen::SameFailure {
                failure_without(self.prober, &case, &[self.region])?;
            }
        }
        Some(())
    }
}
