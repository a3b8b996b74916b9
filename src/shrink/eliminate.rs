//! SpyBug's minimization.

use super::Probe;
use crate::space::{Config, ParamId, Space};

/// Backward elimination: tries each change at its default, first in the file's order and then against it.
pub(crate) fn eliminate(space: &Space, failing: Config, probe: &mut impl Probe) -> Config {
    let changed: Vec<_> = space.changes(&failing).into_iter().map(|(id, _)| id).collect();
    let mut config = failing;
    for &id in changed.iter().chain(changed.iter().rev()) {
        reset_if_still_failing(space, &mut config, id, probe);
    }
    config
}

/// Moves one parameter to its default, if that is valid and fails too.
pub(super) fn reset_if_still_failing(space: &Space, config: &mut Config, id: ParamId, probe: &mut impl Probe) {
    if let Some(smaller) = space.reset(config, id)
        && probe.still_fails(&smaller)
    {
        *config = smaller;
    }
}
