//! Remembers how cases ended, so that none runs twice.

use std::collections::HashMap;
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use crate::model::{Evidence, Signature, Verdict};

/// Two generations of this many cases take 18 MB. A space with more cases than that rarely repeats one.
const GENERATION: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Memo {
    Running,
    Passed,
    /// A pass that a new fact may refute, with the instance's revision at the time.
    Provisional(Evidence, u32),
    /// With hashes of the signature's message and of its place, which is 0 if it has none.
    Failed {
        message: u32,
        place: u16,
    },
    /// After this many milliseconds.
    TimedOut(u32),
    Other,
}

impl Memo {
    pub fn failed(signature: &Signature) -> Memo {
        let message = xxh3_64(format!("{}{}", signature.kind, signature.text).as_bytes()) as u32;
        let place = signature.place.as_ref().map_or(0, |place| (xxh3_64(place.as_bytes()) as u16).max(1));
        Memo::Failed { message, place }
    }

    /// Whether it is a failure whose signature [fits](Signature::fits) this one.
    pub fn fits(self, signature: &Signature) -> bool {
        let (Memo::Failed { message, place }, Memo::Failed { message: other_message, place: other_place }) =
            (self, Memo::failed(signature))
        else {
            return false;
        };
        message == other_message && (place == other_place || place == 0 || other_place == 0)
    }

    pub fn of(verdict: &Verdict, limit: Duration, revision: u32) -> Memo {
        match verdict {
            Verdict::Passed(evidence) if evidence.is_provisional() => Memo::Provisional(*evidence, revision),
            Verdict::Passed(_) => Memo::Passed,
            Verdict::Failed(failure) => Memo::failed(&failure.signature),
            Verdict::Timeout => Memo::TimedOut(limit.as_millis().try_into().unwrap_or(u32::MAX)),
            _ => Memo::Other,
        }
    }

    /// Whether another run, with this limit and this much known of the instance, would say nothing new.
    pub fn settles(self, limit: Duration, revision: u32) -> bool {
        match self {
            Memo::Provisional(_, then) => then == revision,
            Memo::TimedOut(after) => u128::from(after) >= limit.as_millis(),
            _ => true,
        }
    }

    pub fn is_pass(self) -> bool {
        matches!(self, Memo::Passed | Memo::Provisional(..))
    }
}

#[derive(Default)]
pub(super) struct Cache {
    /// By the case's fingerprint. When it is full it becomes `old`, and what was there is forgotten.
    young: HashMap<u64, Memo>,
    old: HashMap<u64, Memo>,
}

impl Cache {
    pub fn get(&self, case: u64) -> Option<Memo> {
        self.young.get(&case).or_else(|| self.old.get(&case)).copied()
    }

    pub fn set(&mut self, case: u64, memo: Memo) {
        if self.young.len() >= GENERATION {
            self.old.clear();
            std::mem::swap(&mut self.old, &mut self.young);
        }
        self.young.insert(case, memo);
    }

    /// Marks a case as running, unless it has run.
    pub fn claim(&mut self, case: u64) -> bool {
        let is_new = self.get(case).is_none();
        if is_new {
            self.set(case, Memo::Running);
        }
        is_new
    }

    /// Keeps only the marks of the cases that are running.
    pub fn forget_all(&mut self) {
        self.young.retain(|_, memo| *memo == Memo::Running);
        self.old.retain(|_, memo| *memo == Memo::Running);
    }

    pub fn forget(&mut self, case: u64) {
        self.young.remove(&case);
        self.old.remove(&case);
    }
}
