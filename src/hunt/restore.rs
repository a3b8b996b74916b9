//! Brings what earlier sittings have stored back into a hunt.

use std::time::Duration;

use super::triage::{Suspect, Triage};
use crate::journal::{Bug, Record, Stage};
use crate::model::Case;
use crate::scenario::Scenario;
use crate::search::{Coverage, Search};
use crate::space::Region;
use crate::{Kind, Result};

/// Each bug goes on from the stage that it has reached.
pub(super) fn bugs(record: &Record, scenario: &Scenario, triage: &mut Triage) -> Result<()> {
    let space = &scenario.source.space;
    for bug in record.bugs.values() {
        let case = case_of(bug, record, scenario)?;
        let regions = bug.regions.iter().map(|region| Region::from_named(region, space)).collect::<Result<_>>()?;
        // How long it took is not stored, so its runs get the full cutoff.
        let wall = if bug.signature.kind == Kind::Hang { Duration::ZERO } else { scenario.settings().cutoff() };
        if bug.stage == Stage::Found {
            let suspect = Suspect::new(&case, bug.failure(), wall, bug.found_at_run);
            triage.restore(Suspect { saved_as: Some(bug.id.clone()), ..suspect });
        }
        triage.bugs().restore(bug.clone(), regions, case, wall);
    }
    Ok(())
}

fn case_of(bug: &Bug, record: &Record, scenario: &Scenario) -> Result<Case> {
    let input = bug.input.as_ref().and_then(|name| record.file(&bug.id, name));
    let case = bug.case(&scenario.source.space, input)?;
    // Until it is reduced, the instance is the scenario's own, with its seeds and all that is learnt about it.
    let listed = scenario.instances.iter().find(|listed| bug.instance.as_ref() == Some(&listed.name));
    match listed {
        Some(listed) if bug.reduction.is_none() => Ok(case.with_instance(listed.clone())),
        _ => Ok(case),
    }
}

pub(super) fn search(record: &Record, scenario: &Scenario, search: &mut Search) {
    for instance in &scenario.instances {
        if record.dropped.iter().any(|dropped| dropped.instance == instance.name) {
            search.drop_instance(instance);
        }
    }
    search.coverage = Coverage::restored(&scenario.source.space, &record.coverage);
}
