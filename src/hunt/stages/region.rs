//! Finds the configurations in which a minimized failure fires, and the nearest one in which it does not.

use super::Prober;
use crate::journal::Phase;
use crate::shrink::{self, one_minimal};
use crate::space::{Change, Config, Region};

#[derive(Clone, Debug)]
pub(in crate::hunt) struct Survey {
    /// The failing configuration around which the region lies.
    pub config: Config,
    pub region: Region,
    /// It differs from the failing configuration in one value, and has been seen to pass.
    pub nearest_passing: Option<Config>,
}

/// What becomes of the numbers in the failing configuration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::hunt) enum Numbers {
    Keep,
    /// Each moves to the simplest value that still fails, such as 100 for 137.
    Simplify,
}

/// A failure that needs more numbers than these comes and goes with the solver's search, or with the length of its
/// command. Its boundaries would take hundreds of runs, and hold for no other case.
const MAX_NUMBERS: usize = 6;

/// Tries other values of each changed parameter.
pub(in crate::hunt) fn learn(prober: &mut Prober, numbers: Numbers) -> Survey {
    let space = prober.space();
    let changes = space.changes(&prober.config());
    if changes.iter().filter(|&&(id, _)| !space[id].values.is_listed()).count() > MAX_NUMBERS {
        return single_point(prober);
    }
    let simplify = numbers == Numbers::Simplify;
    prober.set_phase(Phase::Region);
    let mut minimal = prober.config();
    let mut learnt = shrink::learn(space, minimal.clone(), simplify, prober.gaps(), prober);
    // With its numbers at their simplest, a bug may need fewer of the other changes.
    while learnt.config != minimal && !prober.was_cut_short() {
        minimal = one_minimal(space, learnt.config.clone(), prober);
        if minimal != learnt.config {
            learnt = shrink::learn(space, minimal.clone(), simplify, prober.gaps(), prober);
        }
    }
    let nearest_passing = first_passing(prober, &learnt.config, learnt.escapes);
    Survey { config: learnt.config, region: learnt.region, nearest_passing }
}

/// The region is just the values of the prober's case.
pub(in crate::hunt) fn single_point(prober: &Prober) -> Survey {
    let space = prober.space();
    let config = prober.config();
    let changes = space.changes(&config);
    let resets = changes.iter().map(|&(id, _)| (id, space[id].default)).collect();
    let nearest_passing = first_passing(prober, &config, resets);
    Survey { config, region: Region::of_point(changes), nearest_passing }
}

/// The first configuration that passes, of those that differ from the failing one by one of these steps.
fn first_passing(prober: &Prober, failing: &Config, steps: Vec<Change>) -> Option<Config> {
    for (id, value) in steps {
        if let Some(config) = prober.space().set(failing, id, value)
            && prober.passes(&prober.case().with_config(config.clone()))
        {
            return Some(config);
        }
    }
    None
}
