//! The commands that a hunt would start with.

use super::plan::{Plan, fresh_seed, new_search, supply};
use crate::Result;
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::search::Proposal;

const SHOWN: u64 = 10;

/// The default configuration's first. Generated instances appear under their names.
pub(crate) fn dry_run(scenario: &Scenario) -> Result<Vec<String>> {
    let (plan, executor) = (Plan::new(scenario, None, Stop::default()), scenario.executor(Stop::default())?);
    let (seed, supply) = (scenario.settings().seed.unwrap_or_else(fresh_seed), supply(&plan, 0)?);
    let mut search = new_search(&plan, supply.as_ref(), Some(&executor), seed, 0);
    let (mut lines, mut seen) = (Vec::new(), std::collections::HashSet::new());
    let wanted = scenario.settings().runs.map_or(SHOWN, |runs| runs.min(1000)) as usize;
    while lines.len() < wanted {
        match search.propose(|case| seen.insert(case.fingerprint())) {
            Proposal::Order(order) => {
                search.pool.deliver(&order, supply.as_ref().and_then(|supply| supply.make(&order)))
            }
            Proposal::Case { case, .. } => {
                let default = case.with_config(scenario.source.space.default_config());
                let first = lines.is_empty() && seen.insert(default.fingerprint());
                lines.extend(first.then(|| executor.shown(&default)).into_iter().chain([executor.shown(&case)]));
            }
            Proposal::Wait | Proposal::Exhausted => break,
        }
    }
    lines.truncate(wanted);
    Ok(lines)
}
