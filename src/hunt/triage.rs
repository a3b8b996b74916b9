//! Decides what a failure is: a bug that we have, a duplicate of one that waits, or work for a thread.

use std::sync::Arc;
use std::time::Duration;

use super::bugs::{Added, BugStore, Filed};
use super::filing::Report;
use super::known::KnownBugs;
use super::schedule::{WaitingReduction, WaitingSuspect};
use super::shards::{News, Shards};
use super::stages::OldBugs;
use super::stages::hang::NoHang;
use super::unconfirmed::Unconfirmed;
use crate::Kind;
use crate::journal::Relation;
use crate::model::{Failure, Signature};
use crate::repair::Exclusion;
use crate::space::{Config, Guards, Region};
use queue::Queue;
pub(super) use suspect::Suspect;

mod queue;
mod suspect;
#[cfg(test)]
mod tests;

/// What the repaired parameter file names as the reason for a region that is not of our own bugs.
const OTHERS_LABEL: &str = "known";

/// What has become of a failure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Admission {
    Explained,
    /// It waits, and is in the journal as a bug that is not minimal yet.
    Saved,
    Queued,
    /// It waits already, or too many like it do.
    TurnedAway,
}

pub(super) struct Triage {
    bugs: BugStore,
    unconfirmed: Unconfirmed,
    known: Arc<KnownBugs>,
    shards: Shards,
    queue: Queue,
    /// Runs spent on failures that turned out to be bugs that we had.
    runs_on_old_bugs: u64,
    /// Where suspected hangs were merely slow, and the time that it took to find that out.
    slow_regions: Vec<Region>,
    time_lost_on_hangs: Duration,
}

impl Triage {
    pub fn new(bugs: BugStore, unconfirmed: Unconfirmed, known: Arc<KnownBugs>, shards: Shards) -> Triage {
        Triage {
            bugs,
            unconfirmed,
            known,
            shards,
            queue: Queue::default(),
            runs_on_old_bugs: 0,
            slow_regions: Vec::new(),
            time_lost_on_hangs: Duration::ZERO,
        }
    }

    pub fn bugs(&mut self) -> &mut BugStore {
        &mut self.bugs
    }

    pub fn unconfirmed(&mut self) -> &mut Unconfirmed {
        &mut self.unconfirmed
    }

    /// Takes back what was saved of a failure that has turned out to be no bug.
    pub fn withdraw(&mut self, suspect: &Suspect) {
        if let Some(id) = &suspect.saved_as {
            self.bugs.withdraw(id);
        }
    }

    /// Drops the waiting failures that are not in the journal.
    pub fn drop_unsaved(&mut self) {
        self.queue.drop_unsaved(|_| true);
    }

    pub fn is_shard(&self) -> bool {
        self.shards.are_several()
    }

    pub fn has_suspects(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Queues a failure that an earlier sitting has saved and not minimized.
    pub fn restore(&mut self, suspect: Suspect) {
        self.queue.add_last(suspect);
    }

    /// Whether [`Triage::admit`] would save the failure at once, and so needs its report.
    pub fn would_save(&self, suspect: &Suspect) -> bool {
        let signature = suspect.signature();
        // A refusal may be of the instance, and a timeout may be mere slowness, so those are not bugs yet.
        !matches!(signature.kind, Kind::Rejected | Kind::Hang)
            && self.is_new(signature)
            && !self.unconfirmed.has_signature(signature)
            && !self.shards.have_signature(signature)
            && !self.known.explains(signature, &suspect.case.config)
    }

    pub fn admit(&mut self, mut suspect: Suspect, report: Option<Report>) -> Admission {
        if self.explain(&suspect) || self.waits_as_costly(&suspect) {
            return Admission::Explained;
        }
        if self.queue.is_surplus(&suspect) {
            if let Some(id) = self.bugs.lookup().named_by(&suspect.failure).map(String::from) {
                self.bugs.add_hit(&id);
            }
            return Admission::TurnedAway;
        }
        if !self.is_new(suspect.signature()) {
            self.queue.add_last(suspect);
            return Admission::Queued;
        }
        let mut admission = Admission::Queued;
        if let Some(report) = report {
            let filed = Filed { report, case: suspect.case.clone(), wall: suspect.wall, saved_as: None, same_as: None };
            suspect.saved_as = Some(self.bugs.save_found(filed));
            admission = Admission::Saved;
        }
        // A new signature is a new bug, so it goes before failures that are likely to be old ones.
        self.queue.add_first(suspect);
        admission
    }

    /// Whether the failure is most likely one of our bugs, or of those that the scenario lists.
    pub fn is_old(&self, failure: &Failure, config: &Config) -> bool {
        let signature = &failure.signature;
        self.bugs.lookup().names(failure)
            || (signature.place.is_some() && self.bugs.lookup().has_signature(signature))
            || self.bugs.lookup().explains(signature, config)
            || self.known.explains(signature, config)
            || self.queue.has_costly(signature)
    }

    fn is_new(&self, signature: &Signature) -> bool {
        !self.bugs.lookup().has_signature(signature) && !self.queue.has(signature)
    }

    /// See [`Queue::costly_crash_like`]. That crash gets the hit.
    fn waits_as_costly(&mut self, suspect: &Suspect) -> bool {
        let Some(costly) = self.queue.costly_crash_like(suspect.signature()) else { return false };
        if let Some(id) = &costly.saved_as {
            self.bugs.add_hit(id);
        }
        true
    }

    /// Puts back a failure that needs very many changes, which has taken `runs` runs to find out.
    pub fn defer(&mut self, suspect: Suspect, filed: Filed, runs: u64) {
        let around = self.bugs.lookup().crash_around(&suspect.failure, &suspect.case.config).map(String::from);
        if let Some(id) = &suspect.saved_as {
            self.bugs.save_found(filed);
            if let Some(other) = around {
                self.bugs.relate(id, Relation { id: other, reason: "both crash under the same options".into() });
            }
        } else {
            self.runs_on_old_bugs += runs;
        }
        let bugs = self.bugs.lookup();
        self.queue.drop_unsaved(|other| other.signature() == suspect.signature() && bugs.names(&other.failure));
        self.queue.add_last(Suspect { is_costly: true, ..suspect });
    }

    /// Puts a failure back that seems to be a further route to an old bug. Seeing that has taken `runs` runs.
    pub fn postpone(&mut self, suspect: &Suspect, runs: u64) {
        self.runs_on_old_bugs += runs;
        self.queue.postpone(suspect);
    }

    /// Whether a known region holds the failure. If it is one of our own bugs, that gets the hit.
    fn explain(&mut self, suspect: &Suspect) -> bool {
        let signature = suspect.signature();
        let config = &suspect.case.config;
        let has_new_callers = signature.is_silent_abort() && !self.bugs.lookup().names(&suspect.failure);
        (!has_new_callers && self.bugs.count_hit(signature, config))
            || self.shards.explain(signature, config)
            || self.known.explains(signature, config)
    }

    /// Whether a failure that has waited needs no work any more. If so, what was saved of it is withdrawn.
    fn settle(&mut self, suspect: &Suspect) -> bool {
        let signature = suspect.signature();
        // One shard is enough to look for further configurations of a bug.
        let is_with_other_shard = signature.identifies_cause
            && (suspect.saved_as.is_some() || !self.bugs.lookup().has_signature(signature))
            && self.shards.have_minimized(signature);
        let is_merely_slow =
            signature.kind == Kind::Hang && self.slow_regions.iter().any(|slow| slow.contains(&suspect.case.config));
        let is_settled = is_with_other_shard || is_merely_slow || self.explain(suspect);
        if is_settled {
            self.withdraw(suspect);
        }
        is_settled
    }

    fn is_in_work(&self, signature: &Signature) -> bool {
        self.queue.is_being_investigated(signature) || self.bugs.lookup().is_being_reduced(signature)
    }

    /// The queue of failures, as the scheduler sees it.
    pub fn waiting_suspects(&self) -> Vec<WaitingSuspect> {
        self.queue.waiting().map(|suspect| self.describe(suspect)).collect()
    }

    fn describe(&self, suspect: &Suspect) -> WaitingSuspect {
        let signature = suspect.signature();
        let has_old_signature = suspect.saved_as.is_none() && self.bugs.lookup().has_signature(signature);
        WaitingSuspect {
            is_blocked: self.is_in_work(signature) || !self.shards.may_investigate(signature, suspect.wall),
            has_old_signature,
            is_route: has_old_signature && (suspect.is_recognized || self.bugs.lookup().names(&suspect.failure)),
            can_wait: suspect.is_costly
                || self.bugs.lookup().crash_around(&suspect.failure, &suspect.case.config).is_some(),
            runs_on_its_bug: self.bugs.lookup().most_extra_runs(signature),
        }
    }

    /// The queue for reduction, as the scheduler sees it.
    pub fn waiting_reductions(&self) -> Vec<WaitingReduction> {
        let mut reductions = Vec::new();
        for queued in self.bugs.lookup().queued_for_reduction() {
            let is_blocked = self.is_in_work(queued.signature);
            let is_hang = queued.signature.kind == Kind::Hang;
            reductions.push(WaitingReduction { is_blocked, has_had_round: queued.has_had_round, is_hang });
        }
        reductions
    }

    pub fn runs_on_old_bugs(&self) -> u64 {
        self.runs_on_old_bugs
    }

    /// For when the search has nothing to run, so that old bugs crowd out nothing.
    pub fn renew_rations(&mut self) {
        self.runs_on_old_bugs = 0;
        self.bugs.forget_extra_runs();
    }

    /// Takes the suspect at this position out of the queue. None if it has been explained while it waited.
    pub fn begin_investigation(&mut self, position: usize) -> Option<(Suspect, OldBugs)> {
        let suspect = self.queue.take(position)?;
        if self.settle(&suspect) {
            return None;
        }
        let signature = suspect.signature();
        self.queue.begin_investigation(signature);
        let old_bugs = self.bugs.old_bugs(
            signature,
            self.shards.regions_of(signature).cloned().collect(),
            self.shards.guards_of(signature),
        );
        Some((suspect, old_bugs))
    }

    /// See [`BugStore::add_minimized`].
    pub fn add_minimized(&mut self, filed: Filed, region: Region, runs: u64) -> Added {
        let added = self.bugs.add_minimized(filed, region, runs);
        if !added.is_new {
            self.runs_on_old_bugs += runs;
        }
        added
    }

    /// See [`BugStore::join`]. Returns the id that stays.
    pub fn join(&mut self, one: &str, other: &str) -> Option<String> {
        let joined = self.bugs.join(one, other)?;
        self.runs_on_old_bugs += joined.runs;
        Some(joined.id)
    }

    pub fn latest_find(&self) -> u64 {
        self.bugs.lookup().latest_find()
    }

    pub fn note_no_hang(&mut self, no_hang: &NoHang) {
        self.time_lost_on_hangs += no_hang.time_lost;
        self.slow_regions.extend(no_hang.slow_region.clone());
    }

    pub fn time_lost_on_hangs(&self) -> Duration {
        self.time_lost_on_hangs
    }

    pub fn end_investigation(&mut self, signature: &Signature) {
        self.queue.end_investigation(signature);
        self.shards.give_up_ticket(signature);
    }

    /// What the repaired space leaves out.
    pub fn exclusions(&self) -> Vec<Exclusion> {
        let known = Exclusion::of_bug(OTHERS_LABEL, self.known.regions(), &Guards::default());
        [self.bugs.lookup().exclusions(), self.shards.exclusions(OTHERS_LABEL), known].concat()
    }

    pub fn slow_regions(&self) -> &[Region] {
        &self.slow_regions
    }

    /// Takes in what other shards have written, and drops the failures that it explains. Returns whether their regions
    /// have changed.
    pub fn hear(&mut self, news: Vec<News>) -> bool {
        let regions_have_changed = self.shards.hear(news);
        for suspect in self.queue.take_all() {
            if !self.settle(&suspect) {
                self.queue.add_last(suspect);
            }
        }
        regions_have_changed
    }

    /// Holds a ticket for each signature that we work on, and for that of each waiting failure that `is_due`.
    pub fn hold_tickets(&mut self, is_due: impl Fn(&WaitingSuspect) -> bool) {
        let mut wanted = self.queue.being_investigated().clone();
        for suspect in self.queue.waiting() {
            if is_due(&self.describe(suspect)) {
                wanted.insert(suspect.signature().clone());
            }
        }
        self.shards.hold_tickets(wanted);
    }

    /// Empties the queue when the hunt ends. Returns the failures that were saved as they were found, and those whose
    /// signatures no report would show.
    pub fn take_uninvestigated(&mut self) -> Vec<Suspect> {
        let mut suspects = self.queue.take_all();
        suspects.retain(|suspect| {
            let signature = suspect.signature();
            suspect.saved_as.is_some()
                || (!self.bugs.lookup().has_signature(signature) && !self.shards.have_signature(signature))
        });
        suspects
    }
}
