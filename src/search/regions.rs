//! The regions of known bugs, and how much of a run is lost in each.
//!
//! A bug may need a rare instance, and an option that switches on a whole part of the solver. To keep out of its region
//! would hide all other bugs of that part. So a region is only avoided as far as the runs in it are wasted.

use rand::prelude::*;

use super::proposer::Waste;
use crate::Random;
use crate::space::{Config, Region};

/// A region is taken to begin with this many wasted runs, and no useful one.
const WASTED_AT_FIRST: f64 = 2.0;
/// A timeout takes at least as long as this many other runs.
const RUNS_PER_TIMEOUT: f64 = 5.0;

struct Known {
    region: Region,
    useful: f64,
    wasted: f64,
}

impl Known {
    /// With which a draw may lie in it. It is 0.81 where one run in ten is wasted, and 0.25 where every other is.
    fn chance(&self) -> f64 {
        (self.useful / (self.useful + self.wasted)).powi(2)
    }
}

#[derive(Default)]
pub(crate) struct KnownRegions(Vec<Known>);

impl KnownRegions {
    /// What has been learnt of a region stays.
    pub fn replace(&mut self, regions: Vec<Region>) {
        let mut earlier = std::mem::take(&mut self.0);
        for region in regions {
            self.0.push(match earlier.iter().position(|known| known.region == region) {
                Some(position) => earlier.swap_remove(position),
                None => Known { region, useful: 0.0, wasted: WASTED_AT_FIRST },
            });
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Region> {
        self.0.iter().map(|known| &known.region)
    }

    pub fn record(&mut self, config: &Config, waste: Waste) {
        for known in self.0.iter_mut().filter(|known| known.region.contains(config)) {
            if waste.timed_out {
                known.wasted += RUNS_PER_TIMEOUT;
            } else if waste.is_wasted {
                known.wasted += 1.0;
            } else {
                known.useful += 1.0;
            }
        }
    }

    /// Those that the next draw keeps out of.
    pub fn to_avoid(&self, rng: &mut Random) -> Vec<&Region> {
        let mut avoided = Vec::new();
        for known in &self.0 {
            if known.useful == 0.0 || !rng.random_bool(known.chance()) {
                avoided.push(&known.region);
            }
        }
        avoided
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::arbitrary::space;
    use crate::space::{ParamId, Value};

    #[test]
    fn region_of_a_rare_bug_is_mostly_open_and_that_of_a_sure_one_is_not() {
        let space = space("rare {0, 1} [0]\nsure {0, 1} [0]").space;
        let [rare, sure] = [0, 1].map(|at| (ParamId(at), Value::Choice(1)));
        let both = vec![Region::of_point([rare]), Region::of_point([sure])];
        let mut regions = KnownRegions::default();
        regions.replace(both.clone());
        let waste = |is_wasted| Waste { is_wasted, timed_out: false, is_uniform: false };
        for run in 0..100 {
            regions.record(&space.with_changes([rare]), waste(run % 50 == 0));
            regions.record(&space.with_changes([sure]), waste(true));
        }
        regions.replace(both.clone());
        let rng = &mut Random::seed_from_u64(1);
        let times_avoided =
            [0, 1].map(|at| (0..100).filter(|_draw| regions.to_avoid(rng).contains(&&both[at])).count());
        assert!(times_avoided[0] < 20 && times_avoided[1] == 100, "{times_avoided:?}");
    }
}
