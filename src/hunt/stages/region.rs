//! Finds the configurations in which a minimized failure fires, and the nearest one in which it does not.

use super::Prober;
use crate::journal::Phase;
use crate::shrink::{self, one_minimal};
use crate::space::{Change, Config, Region};

#[derive(Clone, Debug)]
pub(in crate::hunt) struct Survey {
    pub region: Region,
    /// It differs from the failing configuration in one value, and has been seen to pass.
    pub nearest_passing: Option<Config>,
}

/// What becomes of the numbers in the prober's case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::hunt) enum Numbers {
    Keep,
    /// Each moves to the simplest value that still fails, such as 100 for 137.
    Simplify,
}

/// Tries other values of each changed parameter.
pub(in crate::hunt) fn learn(prober: &mut Prober, numbers: Numbers) -> Survey {
    let space = prober.space();
    let simplify = numbers == Numbers::Simplify;
    prober.set_phase(Phase::Region);
    let mut learnt = shrink::learn(space, prober.config(), simplify, prober);
    // With its numbers at their simplest, a bug may need fewer of the other changes.
    while learnt.config != prober.case().config && !prober.was_cut_short() {
        let minimal = one_minimal(space, learnt.config.clone(), prober);
        prober.set_config(minimal);
        if prober.case().config != learnt.config {
            learnt = shrink::learn(space, prober.config(), simplify, prober);
        }
    }
    prober.set_config(learnt.config);
    Survey { region: learnt.region, nearest_passing: first_passing(prober, learnt.escapes) }
}

/// The region is just the values of the prober's case.
pub(in crate::hunt) fn single_point(prober: &Prober) -> Survey {
    let space = prober.space();
    let changes = space.changes(&prober.case().config);
    let resets = changes.iter().map(|&(id, _)| (id, space[id].default)).collect();
    Survey { region: Region::of_point(changes), nearest_passing: first_passing(prober, resets) }
}

/// The first configuration that passes, of those that differ from the prober's by one of these steps.
fn first_passing(prober: &Prober, steps: Vec<Change>) -> Option<Config> {
    let failing = prober.case();
    for (id, value) in steps {
        if let Some(config) = prober.space().set(&failing.config, id, value)
            && prober.passes(&failing.with_config(config.clone()))
        {
            return Some(config);
        }
    }
    None
}
