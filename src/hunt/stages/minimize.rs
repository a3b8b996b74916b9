//! Finds the changes that a failure needs. Each function returns the prober's configuration without the others.

use super::{OldBugs, Prober, Rate, confirm};
use crate::Kind;
use crate::shrink::{Probe, bisect, eliminate, one_minimal};
use crate::space::{Change, Config, ParamId, Region};

/// A failure is tried against the parameters of this many known regions at most, which costs a run each.
const MAX_OLD_PARAMETER_SETS: usize = 6;

/// Most failures are old bugs, so it tries their parameters first. Then it halves the changes.
pub(in crate::hunt) fn by_halves(prober: &mut Prober, old_bugs: &OldBugs) -> Config {
    let space = prober.space();
    if let Some(config) = as_old_bug(prober, old_bugs) {
        return one_minimal(space, config, prober);
    }
    // A repeat of a hang takes its whole limit, and a refusal is hardly ever flaky.
    if !matches!(prober.kind(), Kind::Hang | Kind::Rejected) {
        confirm::before_minimizing(prober);
    }
    bisect(space, prober.config(), prober)
}

/// Backward elimination, as in the SpyBug paper: one run for each change.
pub(in crate::hunt) fn one_at_a_time(prober: &mut Prober) -> Config {
    eliminate(prober.space(), prober.config(), prober)
}

/// If the failure is flakier than it seemed, some changes may have been kept only because it missed a run.
pub(in crate::hunt) fn again_if_flakier(prober: &mut Prober, assumed: Rate) -> Config {
    if prober.rate().is_far_below(assumed) {
        one_minimal(prober.space(), prober.config(), prober)
    } else {
        prober.config()
    }
}

/// The failing configuration with only the parameters of an old bug, if it still fails so.
fn as_old_bug(prober: &mut Prober, old_bugs: &OldBugs) -> Option<Config> {
    let space = prober.space();
    let failing = prober.config();
    let changes = space.changes(&failing);
    let mut sets: Vec<Vec<ParamId>> = old_bugs.regions().map(Region::params).collect();
    sets.sort_by(|one, other| one.len().cmp(&other.len()).then_with(|| one.cmp(other)));
    sets.dedup();
    sets.retain(|set| set.iter().all(|id| changes.iter().any(|(changed, _)| changed == id)));
    for set in sets.iter().take(MAX_OLD_PARAMETER_SETS) {
        let part: Vec<Change> = changes.iter().copied().filter(|(id, _)| set.contains(id)).collect();
        let config = space.valid_part(&failing, part);
        if prober.seems_to_fail(&config) {
            return Some(config);
        }
    }
    None
}
