//! Finds k culprits among n changes in about k·log2(n) runs.
//!
//! The shortest prefix of the changes that fails, together with the culprits known so far, ends in
//! a further culprit; the next one lies before it. Parents come before their children, so a prefix
//! never holds a change without those that activate it.
//!
//! Every step moves to a configuration that was seen to fail. A wrong "passes", from a flaky bug or
//! from another bug in the way, can only add a false culprit, which the last pass removes.

use std::collections::HashSet;

use super::Probe;
use crate::space::{Change, Config, ParamId, Space};

pub(crate) fn bisect(space: &Space, failing: Config, probe: &mut impl Probe) -> Config {
    let changed = |&id: &ParamId| failing[id].filter(|&value| value != space[id].default).map(|value| (id, value));
    let mut suspects: Vec<Change> = space.order().iter().filter_map(changed).collect();
    let mut culprits: Vec<Change> = Vec::new();
    let mut best = failing.clone();
    let mut fails_with = |culprits: &[Change], suspects: &[Change]| {
        let config = space.valid_part(&failing, culprits.iter().chain(suspects).copied());
        let fails = config == best || probe.seems_to_fail(&config);
        if fails {
            best = config;
        }
        fails
    };
    while !suspects.is_empty() && !fails_with(&culprits, &[]) {
        let (mut passes, mut fails) = (0, suspects.len());
        while fails - passes > 1 {
            let middle = passes.midpoint(fails);
            if fails_with(&culprits, &suspects[..middle]) { fails = middle } else { passes = middle }
        }
        suspects.truncate(fails);
        let culprit = suspects[fails - 1].0;
        let needed: HashSet<ParamId> = space.with_ancestors([culprit]).into_iter().collect();
        culprits.extend(suspects.extract_if(.., |(id, _)| needed.contains(id)));
    }
    one_minimal(space, best, probe)
}

/// Resets single changes until none can be reset.
pub(crate) fn one_minimal(space: &Space, mut config: Config, probe: &mut impl Probe) -> Config {
    loop {
        let before = space.changes(&config);
        for &(id, _) in &before {
            config = space.reset(&config, id).filter(|smaller| probe.still_fails(smaller)).unwrap_or(config);
        }
        if space.changes(&config).len() == before.len() {
            return config;
        }
    }
}

impl Space {
    /// The default with some of the changes of the valid `whole`, and as many more of them as it
    /// takes to be valid too.
    pub fn valid_part(&self, whole: &Config, changes: impl IntoIterator<Item = Change>) -> Config {
        let mut changes: Vec<Change> = changes.into_iter().collect();
        loop {
            let config = self.with_changes(changes.iter().copied());
            let Some(clause) = self.violated(&config) else { return config };
            // `whole` escapes the clause, so it differs in one of its parameters or their ancestors.
            let differs = |id: ParamId| {
                whole[id].filter(|&value| config[id].is_some_and(|own| own != value)).map(|value| (id, value))
            };
            match self.with_ancestors(clause.params()).into_iter().find_map(differs) {
                Some(change) => changes.push(change),
                None => return whole.clone(),
            }
        }
    }
}
