//! Where a search gets its configurations: uniform draws, or the guided mix.

use std::sync::Arc;

use rand::prelude::*;

use super::density::{Densities, Usefulness};
use super::regions::KnownRegions;
use super::setbacks::{SlowValues, WastefulValues};
use super::{Coverage, Guided, Ideas, Pool};
use crate::Random;
use crate::model::Case;
use crate::repair::Repaired;
use crate::space::{Config, Region, Sampler, Space, combinations};

/// The share of a guided search's draws that are uniform, since those are what a tuner will try.
const UNIFORM_SHARE: f64 = 0.15;
/// The same while timeouts take more than their share of the time. A uniform draw cannot avoid slow values.
const UNIFORM_SHARE_WHEN_OVERDRAWN: f64 = 0.05;
/// A draw with as many changes as mostly waste a run is made anew, up to this many times.
const DRAWS_FOR_DENSITY: u32 = 4;
/// A region is only turned into forbidden clauses if it takes no more than this many.
const MAX_CLAUSES_PER_REGION: usize = 64;

/// What kind of draw the next one is. It holds for the instance as well as for the configuration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Uniform,
    Guided,
    /// Guided, and without the values and instances that keep timing out.
    AvoidingTimeouts,
}

pub(crate) struct Draw {
    pub config: Config,
    /// The key of an instance that suits it.
    pub instance: Option<u64>,
    /// For a uniform draw from the repaired space, the fingerprint of that space.
    pub uniform_space: Option<u64>,
}

/// Whether a search run was of use.
#[derive(Clone, Copy)]
pub(crate) struct Waste {
    /// It has no answer, or shows a bug that is known.
    pub is_wasted: bool,
    pub timed_out: bool,
    pub is_uniform: bool,
}

pub(crate) trait Proposer: Send {
    /// Whether the search first runs the default configuration on the domain's degenerate instances.
    fn begins_with_degenerate_instances(&self) -> bool;

    /// `is_overdrawn` says that timeouts have taken more than their share of the time.
    fn mode(&self, is_overdrawn: bool, rng: &mut Random) -> Mode;

    fn draw(&mut self, mode: Mode, coverage: &Coverage, rng: &mut Random) -> Draw;

    /// From now on, keeps out of these regions. `repaired` is the space without those of bugs.
    fn avoid(&mut self, regions: Vec<Region>, repaired: Arc<Repaired>);

    /// The search is exhausted when all of this space has run.
    fn space_to_list(&self) -> &Arc<Space>;

    fn observe(&mut self, _config: &Config, _waste: Waste, _coverage: &Coverage) {}

    /// The case has shown a signature that is new.
    fn reward(&mut self, _case: &Case, _pool: &mut Pool) {}
}

/// Uniform draws from the space, in which each bug found is forbidden: the search of the SpyBug paper.
pub(crate) struct UniformProposer {
    space: Arc<Space>,
    /// Of the space with the further forbidden clauses.
    sampler: Sampler,
    repaired: Arc<Repaired>,
}

impl UniformProposer {
    pub fn new(space: &Arc<Space>) -> UniformProposer {
        UniformProposer {
            space: space.clone(),
            sampler: Sampler::new(space.clone()),
            repaired: Arc::new(Repaired::unchanged(space.clone())),
        }
    }
}

impl Proposer for UniformProposer {
    fn begins_with_degenerate_instances(&self) -> bool {
        false
    }

    fn mode(&self, _is_overdrawn: bool, _rng: &mut Random) -> Mode {
        Mode::Uniform
    }

    fn draw(&mut self, _mode: Mode, _coverage: &Coverage, rng: &mut Random) -> Draw {
        let config = self.sampler.sample(rng);
        let is_in_repaired_space = self.repaired.allows(&self.space, &config);
        Draw { config, instance: None, uniform_space: is_in_repaired_space.then_some(self.repaired.fingerprint) }
    }

    fn avoid(&mut self, regions: Vec<Region>, repaired: Arc<Repaired>) {
        let mut smaller = Space::clone(&self.space);
        for region in &regions {
            for clause in combinations(&region.0, MAX_CLAUSES_PER_REGION).into_iter().flatten() {
                let spares_default = clause.iter().any(|&(id, value)| value != self.space[id].default);
                if spares_default {
                    smaller.forbid(clause);
                }
            }
        }
        self.sampler = Sampler::new(Arc::new(smaller));
        self.repaired = repaired;
    }

    fn space_to_list(&self) -> &Arc<Space> {
        self.sampler.space()
    }
}

/// Mostly guided draws, and a steady share of uniform draws from the repaired space.
pub(crate) struct GuidedProposer {
    space: Arc<Space>,
    guided: Guided,
    uses_feedback: bool,
    regions: KnownRegions,
    slow_values: SlowValues,
    wasteful_values: WastefulValues,
    densities: Densities,
    uniform_draws: Usefulness,
    repaired: Arc<Repaired>,
    /// Of the repaired space.
    sampler: Sampler,
}

impl GuidedProposer {
    pub fn new(space: &Arc<Space>, ideas: Ideas) -> GuidedProposer {
        GuidedProposer {
            space: space.clone(),
            guided: Guided::new(space.clone(), ideas),
            uses_feedback: ideas.feedback,
            regions: KnownRegions::default(),
            slow_values: SlowValues::default(),
            wasteful_values: WastefulValues::default(),
            densities: Densities::default(),
            uniform_draws: Usefulness::default(),
            repaired: Arc::new(Repaired::unchanged(space.clone())),
            sampler: Sampler::new(space.clone()),
        }
    }
}

impl Proposer for GuidedProposer {
    fn begins_with_degenerate_instances(&self) -> bool {
        true
    }

    fn mode(&self, is_overdrawn: bool, rng: &mut Random) -> Mode {
        let (uniform_share, otherwise) = if is_overdrawn {
            (UNIFORM_SHARE_WHEN_OVERDRAWN, Mode::AvoidingTimeouts)
        } else {
            (UNIFORM_SHARE, Mode::Guided)
        };
        if rng.random_bool(uniform_share * self.uniform_draws.chance()) { Mode::Uniform } else { otherwise }
    }

    fn draw(&mut self, mode: Mode, coverage: &Coverage, rng: &mut Random) -> Draw {
        match mode {
            Mode::Uniform => Draw {
                config: self.repaired.original(&self.space, self.sampler.sample(rng)),
                instance: None,
                uniform_space: Some(self.repaired.fingerprint),
            },
            Mode::Guided | Mode::AvoidingTimeouts => {
                let mut avoided = self.wasteful_values.likely_causes(coverage).to_vec();
                if mode == Mode::AvoidingTimeouts {
                    avoided.extend_from_slice(self.slow_values.likely_causes(coverage));
                }
                let mut tries = 0;
                loop {
                    let draw = self.guided.draw(&self.regions, &avoided, Some(coverage), rng);
                    let chance = self.densities.chance(self.space.changes(&draw.config).len());
                    tries += 1;
                    if tries == DRAWS_FOR_DENSITY || chance >= 1.0 || rng.random_bool(chance) {
                        return draw;
                    }
                }
            }
        }
    }

    fn avoid(&mut self, regions: Vec<Region>, repaired: Arc<Repaired>) {
        self.sampler = Sampler::new(repaired.space.clone());
        self.regions.replace(regions);
        self.repaired = repaired;
    }

    /// Known regions are listed too, since a second bug may hide in one.
    fn space_to_list(&self) -> &Arc<Space> {
        &self.space
    }

    fn observe(&mut self, config: &Config, waste: Waste, coverage: &Coverage) {
        let Waste { is_wasted, timed_out, is_uniform } = waste;
        self.regions.record(config, waste);
        self.wasteful_values.count_run();
        self.densities.record(self.space.changes(config).len(), is_wasted);
        if is_uniform {
            self.uniform_draws.record(is_wasted);
        }
        if timed_out {
            self.slow_values.record(coverage.buckets.of(config).collect());
        } else if is_wasted {
            self.wasteful_values.record(coverage.buckets.of(config).collect(), coverage);
        }
    }

    fn reward(&mut self, case: &Case, pool: &mut Pool) {
        if self.uses_feedback {
            self.guided.keep(case.config.clone(), case.instance.key());
            pool.make_favourite(&case.instance);
        }
    }
}
