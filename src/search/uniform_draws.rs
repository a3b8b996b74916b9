//! The latest uniform draws from the repaired space. When a repair makes that space smaller, those that are still in
//! it are uniform draws from the smaller one. So a late repair does not leave the hunt without a failure bound.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::SeedableRng;

use crate::Random;
use crate::model::DrawEnding;
use crate::repair::Repaired;
use crate::space::{Config, Sampler, Space};

/// The draws that are kept have this many values together, some 8 MB, and are no more than give a bound of 0.1%.
const MAX_VALUES: usize = 500_000;
const MAX_DRAWS: usize = 3000;
/// The new space counts as a part of the old if the old allows this many of its draws.
const DRAWS_COMPARED: usize = 300;
/// A repair is narrow if it takes out no more draws than these.
const FEW_DRAWS: usize = 2;
/// The count begins anew after so many narrow repairs, unless there are this many draws for each.
const SEVERAL_REPAIRS: usize = 3;
const DRAWS_PER_REPAIR: usize = 50;

pub(crate) struct UniformDraws {
    space: Arc<Space>,
    repaired: Arc<Repaired>,
    /// The oldest first.
    draws: VecDeque<(Config, DrawEnding)>,
    /// The repairs that have taken out a failing draw, and hardly any other.
    narrow_repairs: usize,
}

impl UniformDraws {
    pub(super) fn new(space: &Arc<Space>) -> UniformDraws {
        let repaired = Arc::new(Repaired::unchanged(space.clone()));
        UniformDraws { space: space.clone(), repaired, draws: VecDeque::new(), narrow_repairs: 0 }
    }

    /// Takes a draw from the space with this fingerprint. False if that has been repaired meanwhile.
    pub fn add(&mut self, fingerprint: u64, config: &Config, ending: DrawEnding) -> bool {
        if fingerprint != self.repaired.fingerprint {
            return false;
        }
        self.draws.push_back((config.clone(), ending));
        if self.draws.len() > MAX_DRAWS.min(MAX_VALUES / self.space.len().max(1)) {
            self.draws.pop_front();
        }
        true
    }

    pub(super) fn move_to(&mut self, repaired: Arc<Repaired>) {
        if repaired.fingerprint != self.repaired.fingerprint && !self.draws.is_empty() {
            if self.holds_all_of(&repaired) {
                self.keep_those_in(&repaired);
            } else {
                self.forget();
            }
        }
        self.repaired = repaired;
    }

    /// A region that is drawn around one failing draw takes that draw out, and says little of the others like it. Where
    /// that keeps happening, the draws that are left would look better than the space is.
    fn keep_those_in(&mut self, repaired: &Repaired) {
        let (kept, gone): (VecDeque<_>, VecDeque<_>) =
            std::mem::take(&mut self.draws).into_iter().partition(|(config, _)| repaired.allows(&self.space, config));
        self.draws = kept;
        if gone.len() > FEW_DRAWS || gone.iter().all(|&(_, ending)| ending != DrawEnding::Failed) {
            return;
        }
        self.narrow_repairs += 1;
        if self.narrow_repairs >= SEVERAL_REPAIRS && self.narrow_repairs * DRAWS_PER_REPAIR > self.draws.len() {
            self.forget();
        }
    }

    /// A new plan may give back what the old one had taken, as when it keeps the other side of a range.
    fn holds_all_of(&self, repaired: &Repaired) -> bool {
        let sampler = Sampler::new(repaired.space.clone());
        let mut rng = Random::seed_from_u64(repaired.fingerprint);
        let draws = std::iter::repeat_with(|| repaired.original(&self.space, sampler.sample(&mut rng)));
        draws.take(DRAWS_COMPARED).all(|config| self.repaired.allows(&self.space, &config))
    }

    pub fn forget(&mut self) {
        self.draws.clear();
    }

    pub fn endings(&self) -> impl Iterator<Item = DrawEnding> {
        self.draws.iter().map(|&(_, ending)| ending)
    }
}
