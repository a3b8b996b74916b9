//! The failures that wait for a thread, and the signatures that threads are at work on.

use std::collections::{HashSet, VecDeque};

use super::Suspect;
use crate::model::Signature;

/// Failures of one signature that may wait at once. In a large space more will come, and a small one has few.
pub(super) const MAX_WAITING: usize = 64;
/// Of those, this many may be known to be further routes. The rest of the room is for what may be a new bug.
const MAX_POSTPONED: usize = 16;

#[derive(Default)]
pub(super) struct Queue {
    /// The most urgent first.
    waiting: VecDeque<Suspect>,
    /// One thread at a time works on a signature. That is why a bug which several threads hit is reported once.
    being_investigated: HashSet<Signature>,
}

impl Queue {
    /// The most urgent first.
    pub fn waiting(&self) -> impl Iterator<Item = &Suspect> {
        self.waiting.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn add_first(&mut self, suspect: Suspect) {
        self.waiting.push_front(suspect);
    }

    pub fn add_last(&mut self, suspect: Suspect) {
        self.waiting.push_back(suspect);
    }

    pub fn take(&mut self, position: usize) -> Option<Suspect> {
        self.waiting.remove(position)
    }

    pub fn take_all(&mut self) -> Vec<Suspect> {
        self.waiting.drain(..).collect()
    }

    /// Drops the failures of this kind, but none that is in the journal.
    pub fn drop_unsaved(&mut self, is_unwanted: impl Fn(&Suspect) -> bool) {
        self.waiting.retain(|suspect| suspect.saved_as.is_some() || !is_unwanted(suspect));
    }

    pub fn begin_investigation(&mut self, signature: &Signature) {
        self.being_investigated.insert(signature.clone());
    }

    pub fn end_investigation(&mut self, signature: &Signature) {
        self.being_investigated.remove(signature);
    }

    pub fn being_investigated(&self) -> &HashSet<Signature> {
        &self.being_investigated
    }

    pub fn is_being_investigated(&self, signature: &Signature) -> bool {
        self.being_investigated.iter().any(|other| other.fits(signature))
    }

    /// Whether such a failure waits, or is being investigated.
    pub fn has(&self, signature: &Signature) -> bool {
        self.is_being_investigated(signature) || self.waiting.iter().any(|other| other.signature().fits(signature))
    }

    pub fn has_costly(&self, signature: &Signature) -> bool {
        self.waiting.iter().any(|other| other.is_costly && other.signature().fits(signature))
    }

    /// A crash with the same message or function that waits to be minimized further. It has no region yet, and another
    /// like it would be as costly.
    pub fn costly_crash_like(&self, signature: &Signature) -> Option<&Suspect> {
        let is_named = signature.identifies_cause || signature.place.is_some();
        self.with_signature(signature).find(|other| is_named && other.is_costly)
    }

    /// Whether its case waits already, or too many like it do.
    pub fn is_surplus(&self, suspect: &Suspect) -> bool {
        let fingerprint = suspect.case.fingerprint();
        self.with_signature(suspect.signature()).count() >= MAX_WAITING
            || self.with_signature(suspect.signature()).any(|other| other.case.fingerprint() == fingerprint)
    }

    /// Puts a failure back as a further route to an old bug, if there is room for one.
    pub fn postpone(&mut self, suspect: &Suspect) {
        let postponed = self.with_signature(suspect.signature()).filter(|other| other.is_recognized).count();
        if postponed < MAX_POSTPONED {
            self.waiting.push_back(Suspect { is_recognized: true, ..suspect.clone() });
        }
    }

    fn with_signature(&self, signature: &Signature) -> impl Iterator<Item = &Suspect> {
        self.waiting.iter().filter(move |other| other.signature() == signature)
    }
}
