//! What a parameter needs of its ancestors to be active, which rules some value pairs out.

use std::collections::BTreeMap;

use super::Buckets;
use crate::space::{ParamId, Space, ValueSet};

/// How many ancestors are looked at.
const MAX_NEEDS: usize = 32;

/// For the nearest ancestors that it certainly needs, in rising order, the buckets that let it be active, as bits.
pub(super) struct Needs(Vec<(ParamId, u32)>);

impl Needs {
    pub fn of(space: &Space, buckets: &Buckets, id: ParamId) -> Needs {
        let (mut masks, mut open) = (BTreeMap::new(), vec![id]);
        while let Some(child) = open.pop().filter(|_| masks.len() < MAX_NEEDS) {
            let Some([tests]) = space[child].condition.as_ref().map(|condition| &condition.alternatives[..]) else {
                continue;
            };
            for test in tests {
                let may_pass = |set: &ValueSet| {
                    set.list(64).is_none_or(|values| values.into_iter().any(|value| test.accepts(value)))
                };
                let mask = buckets
                    .range(test.parent)
                    .enumerate()
                    .filter(|&(_, at)| may_pass(&buckets.all[at].1))
                    .map(|(bit, _)| 1 << bit)
                    .sum::<u32>();
                *masks.entry(test.parent).or_insert_with(|| {
                    open.push(test.parent);
                    u32::MAX
                }) &= mask;
            }
        }
        Needs(masks.into_iter().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn allowed(&self, ancestor: ParamId) -> u32 {
        self.0.binary_search_by_key(&ancestor, |&(id, _)| id).map_or(u32::MAX, |at| self.0[at].1)
    }

    /// Whether this parameter is never active together with the other.
    pub fn excludes(&self, other: &Needs) -> bool {
        let mut theirs = other.0.iter().peekable();
        self.0.iter().any(|&(id, mask)| {
            while theirs.next_if(|&&(other, _)| other < id).is_some() {}
            mask & theirs.next_if(|&&(other, _)| other == id).map_or(u32::MAX, |&(_, mask)| mask) == 0
        })
    }
}
