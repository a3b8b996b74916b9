//! Finds other defaults where those of an irace or ConfigSpace file fail.
//!
//! Such a default is often just the middle of a range, and a fault may well lie there. Every failure is shrunk towards
//! the default, so one that fails would hide which values are at fault, and leave nothing to repair.

use rand::SeedableRng;

use super::plan::{Goal, Plan};
use crate::Random;
use crate::shrink::bisect;
use crate::space::{Config, Named, Sampler, Source};

/// If none of this many uniform draws passes, the fault is not in the defaults.
const DRAWS: usize = 20;

/// The shards of an array must all have the same defaults, and under `changes_only` the defaults are the solver's own.
pub(super) fn are_possible(plan: &Plan) -> bool {
    let settings = plan.scenario.settings();
    let is_array = settings.slurm.is_some() || plan.shard.is_some();
    let is_open = settings.stand_ins.is_empty() && !settings.changes_only && !matches!(plan.goal, Goal::Continue);
    plan.scenario.source.foreign.is_some() && is_open && !is_array
}

/// The fewest changes to the default with which it passes. `passes` gives None when it can run no more.
pub(super) fn find(source: &Source, seed: u64, passes: impl Fn(&Config) -> Option<bool>) -> Option<Named> {
    let space = &source.space;
    let sampler = Sampler::new(space.clone());
    let mut rng = Random::seed_from_u64(seed);
    let default = space.default_config();
    for _ in 0..DRAWS {
        let config = sampler.sample(&mut rng);
        if config != default && passes(&config)? {
            let nearest = bisect(space, config, &mut |config: &Config| passes(config) == Some(true));
            // With no change left, the default has failed by chance.
            return Some(space.named_changes(&nearest)).filter(|changes| !changes.is_empty());
        }
    }
    None
}
