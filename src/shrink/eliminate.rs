//! SpyBug's minimization.

use super::Probe;
use crate::space::{Config, Space};

/// Backward elimination: tries each change at its default, first in the file's order and then against it.
pub(crate) fn eliminate(space: &Space, failing: Config, probe: &mut impl Probe) -> Config {
    let changed: Vec<_> = space.changes(&failing).into_iter().map(|(id, _)| id).collect();
    let both_ways = changed.iter().chain(changed.iter().rev());
    both_ways.fold(failing, |config, &id| {
        space.reset(&config, id).filter(|smaller| probe.still_fails(smaller)).unwrap_or(config)
    })
}
