//! Failures that never repeated when run alone. They are shown, but are no bugs, and the repair leaves them in.

use indexmap::IndexMap;

use super::filing::Report;
use super::recorder::Recorder;
use crate::journal::{Bug, Event, Record, unconfirmed_id};
use crate::model::Signature;

pub(super) struct Unconfirmed {
    recorder: Recorder,
    /// The first of each signature, with the later ones as its hits.
    by_signature: IndexMap<Signature, Bug>,
    /// How many this sitting has had.
    recent: u64,
}

impl Unconfirmed {
    /// With those of earlier sittings.
    pub fn new(recorder: Recorder, record: &Record) -> Unconfirmed {
        let by_signature = record.unconfirmed.values().map(|bug| (bug.signature.clone(), bug.clone())).collect();
        Unconfirmed { recorder, by_signature, recent: 0 }
    }

    pub fn has_signature(&self, signature: &Signature) -> bool {
        self.by_signature.contains_key(signature)
    }

    pub fn recent(&self) -> u64 {
        self.recent
    }

    pub fn add(&mut self, Report { mut bug, files }: Report) {
        self.recent += 1;
        if let Some(first) = self.by_signature.get_mut(&bug.signature) {
            first.hits += 1;
            self.recorder.event(Event::Unconfirmed(Box::new(first.clone())));
            return;
        }
        bug.id = unconfirmed_id(self.by_signature.len() + 1);
        for file in files {
            self.recorder.file(&bug.id, file);
        }
        self.recorder.event(Event::Unconfirmed(Box::new(bug.clone())));
        self.by_signature.insert(bug.signature.clone(), bug);
    }
}
