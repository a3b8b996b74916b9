//! Cases that did not get a full verdict, and may get one in another run.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use crate::model::{Case, Instance};
use crate::search::Retry;

/// For each kind of retry, only this many of the latest timeouts are kept. Few of them can be afforded anyway.
const MAX_CUT_SHORT: usize = 256;
/// Provisional claims are kept for this many instances, and this many for each, to bound the memory.
const MAX_PROVISIONAL_INSTANCES: usize = 1024;
const MAX_PROVISIONAL_PER_INSTANCE: usize = 16;
/// In a large space, an instance gets a second claim only while all of them hold fewer values than this: 32 MB.
const MAX_PROVISIONAL_VALUES: usize = 2 << 20;

/// The first cases on one instance whose claims our own check could neither confirm nor refute.
struct Provisional {
    /// The instance's revision at the time.
    revision: u32,
    cases: Vec<Case>,
}

impl Provisional {
    /// Once only these cases hold the instance, no run will be made on it, and so nothing more will be learnt of it.
    fn is_in_play(&self) -> bool {
        self.cases.iter().any(|case| Arc::strong_count(&case.instance) > self.cases.len())
    }
}

/// A run that timed out before the cutoff.
struct CutShort {
    case: Case,
    limit: Duration,
}

#[derive(Default)]
pub(super) struct Reruns {
    /// By the instance's key.
    provisional: HashMap<u64, Provisional>,
    /// Cases whose claims can now be checked.
    rechecks: Vec<Case>,
    /// By the retry that they wait for, the latest last.
    cut_short: [VecDeque<CutShort>; 3],
}

impl Reruns {
    /// Keeps a case until more is known of its instance than at this revision.
    pub fn keep_provisional(&mut self, case: &Case, revision: u32) {
        let key = case.instance.key();
        if !self.provisional.contains_key(&key) {
            self.provisional.retain(|_, kept| kept.is_in_play());
            if self.provisional.len() < MAX_PROVISIONAL_INSTANCES {
                self.provisional.insert(key, Provisional { revision, cases: vec![case.clone()] });
            }
            return;
        }
        let values_of_one_case_each = self.provisional.len() * case.config.active().count();
        let room = (MAX_PROVISIONAL_VALUES / values_of_one_case_each.max(1)).min(MAX_PROVISIONAL_PER_INSTANCE);
        if let Some(kept) = self.provisional.get_mut(&key)
            && kept.cases.len() < room
        {
            kept.cases.push(case.clone());
        }
    }

    /// If a new fact about the instance has come up, such as a model, queues the claims that it may refute.
    pub fn queue_refutable(&mut self, instance: &Instance) {
        let key = instance.key();
        let is_revised = self.provisional.get(&key).is_some_and(|kept| kept.revision != instance.revision());
        if is_revised && let Some(kept) = self.provisional.remove(&key) {
            self.rechecks.extend(kept.cases);
        }
    }

    pub fn queue_recheck(&mut self, case: &Case) {
        self.rechecks.push(case.clone());
    }

    pub fn has_recheck(&self) -> bool {
        !self.rechecks.is_empty()
    }

    pub fn take_recheck(&mut self) -> Option<Case> {
        self.rechecks.pop()
    }

    /// The case has timed out at `limit`.
    pub fn queue_retry(&mut self, retry: Retry, case: &Case, limit: Duration) {
        let queue = &mut self.cut_short[retry as usize];
        if queue.len() == MAX_CUT_SHORT {
            queue.pop_front();
        }
        queue.push_back(CutShort { case: case.clone(), limit });
    }

    /// The limit at which the next case for this retry has timed out. None if no case waits.
    pub fn earlier_limit(&self, retry: Retry) -> Option<Duration> {
        Some(self.cut_short[retry as usize].back()?.limit)
    }

    pub fn take_retry(&mut self, retry: Retry) -> Option<Case> {
        Some(self.cut_short[retry as usize].pop_back()?.case)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hunt::fixture::Fixture;

    #[test]
    fn unchecked_claim_comes_back_once_when_more_is_known_of_its_instance() {
        let case = Fixture::new().case("a=1");
        let mut reruns = Reruns::default();
        reruns.keep_provisional(&case, case.instance.revision());
        reruns.queue_refutable(&case.instance);
        assert!(!reruns.has_recheck());
        case.instance.revise();
        reruns.queue_refutable(&case.instance);
        reruns.queue_refutable(&case.instance);
        assert_eq!(reruns.take_recheck().unwrap().config, case.config);
        assert!(!reruns.has_recheck());
    }
}
