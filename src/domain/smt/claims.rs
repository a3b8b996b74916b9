//! Which configurations have said `sat` or `unsat` to each check of one script. A `sat` whose model is refuted does
//! not count.

use std::collections::HashMap;
use std::sync::Arc;

use crate::locked::Locked;
use crate::model::Status;
use crate::space::Named;

/// Besides the default, this many configurations are kept for each status. With two, each finds another.
const MAX_KEPT: usize = 2;

#[derive(Default)]
pub(super) struct Claims {
    /// By the check, and by whether they say `sat`. The default configuration comes first.
    by_check: Locked<HashMap<(usize, bool), Vec<Claim>>>,
}

struct Claim {
    changes: Arc<Named>,
    /// The hunt knows that it is wrong.
    is_reported: bool,
}

impl Claims {
    fn with<T>(&self, check: usize, status: Status, work: impl FnOnce(&mut Vec<Claim>) -> T) -> T {
        self.by_check.with(|by_check| work(by_check.entry((check, status == Status::Sat)).or_default()))
    }

    /// `changes` are those of the configuration, so the default has none.
    pub fn add(&self, check: usize, status: Status, changes: &Arc<Named>) {
        self.with(check, status, |claims| {
            let claim = Claim { changes: changes.clone(), is_reported: false };
            if claims.iter().any(|known| known.changes == *changes) {
                return;
            }
            if changes.is_empty() {
                claims.insert(0, claim);
            } else if claims.len() < MAX_KEPT {
                claims.push(claim);
            }
        });
    }

    /// A configuration other than this one that has given the status. It is the default, if that has.
    pub fn by_another(&self, check: usize, status: Status, own: &Named) -> Option<Arc<Named>> {
        self.with(check, status, |claims| {
            claims.iter().map(|claim| claim.changes.clone()).find(|changes| **changes != *own)
        })
    }

    /// The first configuration that has given the status, unless a run with that status has been reported.
    pub fn take_for_report(&self, check: usize, status: Status) -> Option<Arc<Named>> {
        self.with(check, status, |claims| {
            if claims.iter().any(|claim| claim.is_reported) {
                return None;
            }
            let first = claims.first_mut()?;
            first.is_reported = true;
            Some(first.changes.clone())
        })
    }
}
