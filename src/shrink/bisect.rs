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
use super::eliminate::reset_if_still_failing;
use crate::space::{Change, Config, ParamId, Space};

pub(crate) fn bisect(space: &Space, failing: Config, probe: &mut impl Probe) -> Config {
    let changed = |&id: &ParamId| failing[id].filter(|&value| value != space[id].default).map(|value| (id, value));
    let mut suspects: Vec<Change> = space.order().iter().filter_map(changed).collect();
    let mut search = Search { space, failing: &failing, culprits: Vec::new(), best: failing.clone(), probe };
    while !suspects.is_empty() && !search.fails_with(&[]) {
        let length = search.shortest_failing_prefix(&suspects);
        suspects.truncate(length);
        let (culprit, _) = suspects[length - 1];
        let needed: HashSet<ParamId> = space.with_ancestors([culprit]).into_iter().collect();
        search.culprits.extend(suspects.extract_if(.., |(id, _)| needed.contains(id)));
    }
    one_minimal(space, search.best, probe)
}

struct Search<'a, P> {
    space: &'a Space,
    failing: &'a Config,
    culprits: Vec<Change>,
    /// The last configuration that was seen to fail.
    best: Config,
    probe: &'a mut P,
}

impl<P: Probe> Search<'_, P> {
    /// Whether the culprits so far fail together with these suspects.
    fn fails_with(&mut self, suspects: &[Change]) -> bool {
        let config = self.space.valid_part(self.failing, self.culprits.iter().chain(suspects).copied());
        let fails = config == self.best || self.probe.seems_to_fail(&config);
        if fails {
            self.best = config;
        }
        fails
    }

    /// Its length, given that the empty prefix passes and the whole list fails.
    fn shortest_failing_prefix(&mut self, suspects: &[Change]) -> usize {
        let mut passes = 0;
        let mut fails = suspects.len();
        while fails - passes > 1 {
            let middle = passes.midpoint(fails);
            if self.fails_with(&suspects[..middle]) {
                fails = middle;
            } else {
                passes = middle;
            }
        }
        fails
    }
}

/// Resets single changes until none can be reset.
pub(crate) fn one_minimal(space: &Space, mut config: Config, probe: &mut impl Probe) -> Config {
    loop {
        let before = space.changes(&config);
        for &(id, _) in &before {
            reset_if_still_failing(space, &mut config, id, probe);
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
                let value = whole[id]?;
                (config[id]? != value).then_some((id, value))
            };
            match self.with_ancestors(clause.params()).into_iter().find_map(differs) {
                Some(change) => changes.push(change),
                None => return whole.clone(),
            }
        }
    }
}
