//! What a parameter needs of its ancestors to be active, which rules some value pairs out.

use std::collections::BTreeMap;

use super::Buckets;
use crate::space::{ParamId, Space, Test};

/// How many ancestors are looked at.
const MAX_NEEDS: usize = 32;
/// A bucket with more values than this is taken to have one that passes a test.
const MAX_TESTED_VALUES: usize = 64;

/// For the nearest ancestors that it certainly needs, in rising order, the buckets that let it be active, as bits.
pub(super) struct Needs(Vec<(ParamId, u32)>);

/// The buckets of the test's parent that have a value which may pass it, as bits.
fn passing_buckets(test: &Test, buckets: &Buckets) -> u32 {
    let mut bits = 0;
    for (bit, bucket) in buckets.range(test.parent).enumerate() {
        let values = buckets.all[bucket].1.list(MAX_TESTED_VALUES);
        if values.is_none_or(|values| values.into_iter().any(|value| test.accepts(value))) {
            bits |= 1 << bit;
        }
    }
    bits
}

impl Needs {
    pub fn of(space: &Space, buckets: &Buckets, id: ParamId) -> Needs {
        let mut masks = BTreeMap::new();
        let mut to_visit = vec![id];
        while masks.len() < MAX_NEEDS
            && let Some(child) = to_visit.pop()
        {
            // Of a condition with alternatives, no test is certainly needed.
            let Some([tests]) = space[child].condition.as_ref().map(|condition| &condition.alternatives[..]) else {
                continue;
            };
            for test in tests {
                if !masks.contains_key(&test.parent) {
                    to_visit.push(test.parent);
                }
                *masks.entry(test.parent).or_insert(u32::MAX) &= passing_buckets(test, buckets);
            }
        }
        Needs(masks.into_iter().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The buckets of this ancestor that let the parameter be active, as bits.
    pub fn allowed(&self, ancestor: ParamId) -> u32 {
        self.0.binary_search_by_key(&ancestor, |&(id, _)| id).map_or(u32::MAX, |at| self.0[at].1)
    }

    /// Whether this parameter is never active together with the other.
    pub fn excludes(&self, other: &Needs) -> bool {
        // Both lists are sorted, so one pass over each finds the ancestors that they share.
        let mut theirs = other.0.iter().peekable();
        for &(id, own_mask) in &self.0 {
            while theirs.next_if(|&&(other, _)| other < id).is_some() {}
            let their_mask = theirs.next_if(|&&(other, _)| other == id).map_or(u32::MAX, |&(_, mask)| mask);
            if own_mask & their_mask == 0 {
                return true;
            }
        }
        false
    }
}
