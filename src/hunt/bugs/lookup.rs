//! The questions that the bugs of a hunt can answer without any change to them.

use indexmap::IndexMap;

use super::entry::{Entry, Stage};
use crate::Kind;
use crate::journal::same_bug;
use crate::model::{Failure, Signature};
use crate::repair::Exclusion;
use crate::space::Config;

/// A bug in the queue for reduction.
pub(in crate::hunt) struct Queued<'a> {
    pub id: &'a str,
    pub signature: &'a Signature,
    pub has_had_round: bool,
}

/// The bugs by their ids.
#[derive(Clone, Copy)]
pub(in crate::hunt) struct Lookup<'a>(pub(super) &'a IndexMap<String, Entry>);

impl<'a> Lookup<'a> {
    pub(super) fn with_signature(self, signature: &Signature) -> impl Iterator<Item = &'a Entry> {
        self.0.values().filter(move |entry| entry.bug.has_signature(signature))
    }

    pub fn has_signature(self, signature: &Signature) -> bool {
        self.with_signature(signature).next().is_some()
    }

    pub fn exclusions(self) -> Vec<Exclusion> {
        self.0.iter().flat_map(|(id, entry)| Exclusion::of_bug(id, &entry.regions, &entry.guards)).collect()
    }

    /// Whether the message or the stack of the failure shows that it is a bug that we have.
    pub fn names(self, failure: &Failure) -> bool {
        self.named_by(failure).is_some()
    }

    /// The id of that bug.
    pub fn named_by(self, failure: &Failure) -> Option<&'a str> {
        let site = failure.details.site.as_ref();
        let entry = self.0.values().find(|entry| same_bug::is_named_by(&entry.bug, &failure.signature, site))?;
        Some(&entry.bug.id)
    }

    /// The bug in whose region this crash lies, if that is one by a signal. It may have damaged the memory.
    pub fn crash_around(self, failure: &Failure, config: &Config) -> Option<&'a str> {
        let is_around = |entry: &&Entry| {
            entry.bug.signature.is_bare_signal()
                && entry.regions.iter().any(|own| !own.0.is_empty() && own.contains(config))
        };
        let around = self.0.values().find(is_around)?;
        (failure.signature.kind == Kind::Crash).then_some(&around.bug.id)
    }

    /// The run at which the latest bug was first seen.
    pub fn latest_find(self) -> u64 {
        self.0.values().map(|entry| entry.bug.found_at_run).max().unwrap_or(0)
    }

    /// The most runs that further configurations of one bug with this signature have taken.
    pub fn most_extra_runs(self, signature: &Signature) -> u64 {
        self.with_signature(signature).map(|entry| entry.extra_runs).max().unwrap_or(0)
    }

    /// Whether the failure lies in the region of a bug.
    pub fn explains(self, signature: &Signature, config: &Config) -> bool {
        self.0.values().any(|entry| entry.explains(signature, config))
    }

    /// In the order in which they have joined the queue.
    pub fn queued_for_reduction(self) -> Vec<Queued<'a>> {
        let mut queue = Vec::new();
        for (id, entry) in self.0 {
            if let Stage::AwaitsReduction { place } = entry.stage {
                queue.push((place, Queued { id, signature: &entry.bug.signature, has_had_round: entry.has_had_round }));
            }
        }
        queue.sort_by_key(|&(place, _)| place);
        queue.into_iter().map(|(_, queued)| queued).collect()
    }

    pub fn is_being_reduced(self, signature: &Signature) -> bool {
        self.0.values().any(|entry| entry.stage == Stage::BeingReduced && entry.bug.has_signature(signature))
    }
}
