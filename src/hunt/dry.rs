//! The commands that a hunt would start with.

use std::collections::HashSet;

use super::plan::{Plan, fresh_seed, new_search, supply};
use crate::Result;
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::search::{Delivery, Proposal, Wanted};

/// How many commands are shown without `--runs`, and with it at most.
const USUAL_COUNT: u64 = 10;
const MAX_COUNT: u64 = 1000;

/// The default configuration's first. Generated instances appear under their names.
pub(crate) fn dry_run(scenario: &Scenario) -> Result<Vec<String>> {
    let plan = Plan::new(scenario, None, Stop::default());
    let executor = scenario.executor(Stop::default())?;
    let seed = scenario.settings().seed.unwrap_or_else(fresh_seed);
    let supply = supply(&plan, 0)?;
    let mut search = new_search(&plan, supply.as_ref(), Some(&executor), seed, 0);
    let wanted = scenario.settings().runs.unwrap_or(USUAL_COUNT).min(MAX_COUNT) as usize;
    let mut commands = Vec::new();
    let mut seen = HashSet::new();
    while commands.len() < wanted {
        match search.propose(Wanted::Any, |case| seen.insert(case.fingerprint())) {
            Proposal::Order(order) => {
                let delivery = supply.as_ref().map_or(Delivery::UsedUp, |supply| supply.make(&order));
                search.pool.deliver(&order, delivery);
            }
            Proposal::Case { case, .. } | Proposal::Screening(case) => {
                let default = case.with_config(scenario.source.space.default_config());
                if commands.is_empty() && seen.insert(default.fingerprint()) {
                    commands.push(executor.shown(&default));
                }
                commands.push(executor.shown(&case));
            }
            Proposal::Wait | Proposal::Exhausted => break,
        }
    }
    commands.truncate(wanted);
    Ok(commands)
}
