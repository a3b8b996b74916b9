//! What one shard of a hunt knows of the others.
//!
//! Shards read each other's journals, and take no locks. They share the regions of their bugs, and queue to
//! investigate a signature, so that a bug which all of them hit is minimized once.

mod journals;
mod tickets;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;

pub(super) use journals::{News, OtherJournals};

use super::recorder::Recorder;
use crate::journal::{Bug, Event, Shard, Stage, same_bug};
use crate::model::Signature;
use crate::repair::Exclusion;
use crate::space::{Config, Guards, Region, Space};
use tickets::Tickets;

/// A bug of another shard.
struct ForeignBug {
    signatures: Vec<Signature>,
    regions: Vec<Region>,
    guards: Guards,
    is_minimized: bool,
}

impl ForeignBug {
    fn has_signature(&self, signature: &Signature) -> bool {
        self.signatures.iter().any(|own| own.fits(signature))
    }
}

pub(super) struct Shards {
    space: Arc<Space>,
    recorder: Recorder,
    /// By the shard's index and the bug's id.
    bugs: IndexMap<(u32, String), ForeignBug>,
    /// None for a hunt that is not a shard.
    tickets: Option<Tickets>,
}

impl Shards {
    pub fn new(own: Option<Shard>, space: Arc<Space>, recorder: Recorder) -> Shards {
        Shards { space, recorder, bugs: IndexMap::new(), tickets: own.map(|shard| Tickets::new(shard.index)) }
    }

    pub fn are_several(&self) -> bool {
        self.tickets.is_some()
    }

    /// Returns whether the regions have changed.
    pub fn hear(&mut self, news: Vec<News>) -> bool {
        let mut regions_have_changed = false;
        for item in news {
            let Some(tickets) = &mut self.tickets else { break };
            match item {
                News::Event(shard, Event::Bug(bug)) => regions_have_changed |= self.hear_bug(shard, *bug),
                News::Event(shard, Event::Merged(id)) => {
                    self.bugs.shift_remove(&(shard, id));
                }
                News::Event(shard, Event::Ticket { signature, ticket }) => tickets.hear(shard, signature, ticket),
                News::Event(shard, Event::End(_) | Event::Resume(_)) | News::Quiet(shard) => tickets.forget(shard),
                News::Event(..) => {}
            }
        }
        regions_have_changed
    }

    fn hear_bug(&mut self, shard: u32, bug: Bug) -> bool {
        let regions: Vec<Region> =
            bug.regions.iter().filter_map(|region| Region::from_named(region, &self.space).ok()).collect();
        let signatures = bug.signatures().cloned().collect();
        let key = (shard, bug.id);
        let guards = Guards::from_named(&bug.guards, &self.space);
        let regions_have_changed = match self.bugs.get(&key) {
            Some(earlier) => earlier.regions != regions || earlier.guards != guards,
            None => !regions.is_empty(),
        };
        self.bugs.insert(key, ForeignBug { signatures, regions, guards, is_minimized: bug.stage > Stage::Found });
        regions_have_changed
    }

    pub fn have_signature(&self, signature: &Signature) -> bool {
        self.bugs.values().any(|bug| bug.has_signature(signature))
    }

    pub fn have_minimized(&self, signature: &Signature) -> bool {
        self.bugs.values().any(|bug| bug.is_minimized && bug.has_signature(signature))
    }

    pub fn explain(&self, signature: &Signature, config: &Config) -> bool {
        self.bugs.values().any(|bug| {
            same_bug::explains(&bug.signatures, &bug.regions, signature, config)
                && bug.guards.allow_failure(&bug.regions, config)
        })
    }

    pub fn exclusions(&self, label: &str) -> Vec<Exclusion> {
        self.bugs.values().flat_map(|bug| Exclusion::of_bug(label, &bug.regions, &bug.guards)).collect()
    }

    pub fn guards_of(&self, signature: &Signature) -> Guards {
        let mut guards = Guards::default();
        for bug in self.bugs.values().filter(|bug| bug.has_signature(signature)) {
            guards.extend(&bug.guards);
        }
        guards
    }

    pub fn regions_of<'a>(&'a self, signature: &'a Signature) -> impl Iterator<Item = &'a Region> {
        self.bugs.values().filter(move |bug| bug.has_signature(signature)).flat_map(|bug| &bug.regions)
    }

    /// For a failure whose run took `wall`.
    pub fn may_investigate(&self, signature: &Signature, wall: Duration) -> bool {
        self.tickets.as_ref().is_none_or(|tickets| tickets.is_first(signature, wall))
    }

    /// To be called after each reading of the others.
    pub fn hold_tickets(&mut self, wanted: HashSet<Signature>) {
        let Some(tickets) = &mut self.tickets else { return };
        for event in tickets.hold(wanted) {
            self.recorder.event(event);
        }
    }

    pub fn give_up_ticket(&mut self, signature: &Signature) {
        if let Some(tickets) = &mut self.tickets
            && let Some(event) = tickets.give_up(signature)
        {
            self.recorder.event(event);
        }
    }
}
