//! `shrink` has no search: its failure comes from the configuration that the user gives.

use rand::prelude::*;

use super::Engine;
use super::cache::Memo;
use crate::Random;
use crate::journal::Phase;
use crate::space::Config;

/// The generated instances, and the tries on each listed one, after which `shrink` takes a configuration to pass.
const SHRINK_TRIES: (usize, usize) = (300, 5);

impl Engine<'_> {
    /// Runs the configuration that `shrink` was given until it fails.
    pub(super) fn try_given(&self, config: &Config) {
        let (settings, rng) = (self.scenario.settings(), &mut Random::seed_from_u64(self.state().record.start.seed));
        let listed = self.state().search.pool.listed().to_vec();
        let generated = std::iter::from_fn(|| {
            let order = self.state().search.pool.order(true, rng)?;
            self.supply.as_ref()?.make(&order)
        });
        let rounds = if listed.len() == 1 { SHRINK_TRIES.1 } else { 1 };
        for (tried, instance) in
            std::iter::repeat_n(listed, rounds).flatten().chain(generated.take(SHRINK_TRIES.0)).enumerate()
        {
            let mut case = self.state().search.case(config.clone(), instance);
            if let Some(seed) = settings.seed.filter(|_| case.seed != 0 && (tried == 0 || rounds == 1)) {
                case.seed = seed as u32;
            }
            let Some(outcome) = self.outcome(&case, Phase::Check, settings.cutoff(), rounds > 1 && tried > 0) else {
                return;
            };
            let timed_out = matches!(outcome.memo, Memo::TimedOut(_));
            let state = &mut *self.state();
            outcome.run.into_iter().for_each(|run| self.follow_up(state, &case, run, settings.cutoff()));
            if !outcome.memo.is_pass() && !state.ledger.waiting.is_empty() || timed_out && rounds > 1 {
                return;
            }
        }
    }
}
