//! The values among which pairs are counted: all of them, or in a large space those of some parameters.
//!
//! SCIP's 2,900 parameters have 50 million pairs of values. Each run would have to mark 4 million of them, and each
//! snapshot would add megabytes to the journal.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Buckets;
use crate::space::{ParamId, Space};

/// All pairs are counted in a space with this many buckets at most: 8 million pairs, and 2 MB of bits.
pub(super) const MAX_PAIRED: usize = 4096;
/// A random sample has this many. Its 2 million pairs are enough for an estimate, and cost a run a quarter of the time.
const SAMPLED: usize = 2048;

/// Which parameters stand for a space that has too many buckets. The bits of a stored snapshot depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Selection {
    /// The first in the file, as in a snapshot that names no selection.
    #[default]
    First,
    /// Those whose names have the least hashes. That is as good as a draw, and the same in each sitting and shard.
    Random,
}

/// For a count that leaves pairs out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct PairSample {
    /// The pairs among this many parameters are counted, `of` so many in the space.
    pub parameters: usize,
    pub of: usize,
    pub selection: Selection,
}

/// Gives each paired bucket a row, in the order of the file.
#[derive(Clone)]
pub(super) struct Paired {
    /// By row.
    buckets: Vec<usize>,
    /// By bucket.
    rows: Vec<Option<usize>>,
    /// The paired parameters, each with its rows.
    params: Vec<(ParamId, Range<usize>)>,
    sample: Option<PairSample>,
}

impl Paired {
    pub fn new(space: &Space, buckets: &Buckets, selection: Selection) -> Paired {
        let mut ids: Vec<ParamId> = space.ids().collect();
        let mut most = MAX_PAIRED;
        if selection == Selection::Random && buckets.all.len() > MAX_PAIRED {
            ids.sort_by_cached_key(|&id| xxh3_64(space[id].name.as_bytes()));
            most = SAMPLED;
        }
        let mut chosen: Vec<usize> = ids.into_iter().flat_map(|id| buckets.range(id)).take(most).collect();
        chosen.sort_unstable();

        let mut rows = vec![None; buckets.all.len()];
        let mut params: Vec<(ParamId, Range<usize>)> = Vec::new();
        for (row, &bucket) in chosen.iter().enumerate() {
            rows[bucket] = Some(row);
            let id = buckets.all[bucket].0;
            match params.last_mut() {
                Some((last, own_rows)) if *last == id => own_rows.end = row + 1,
                _ => params.push((id, row..row + 1)),
            }
        }
        let is_partial = chosen.len() < buckets.all.len();
        let sample = is_partial.then(|| PairSample { parameters: params.len(), of: space.len(), selection });
        Paired { buckets: chosen, rows, params, sample }
    }

    pub fn bucket(&self, row: usize) -> usize {
        self.buckets[row]
    }

    pub fn row(&self, bucket: usize) -> Option<usize> {
        self.rows[bucket]
    }

    /// The rows of a parameter are those of its first buckets. Only one parameter can lack some.
    pub fn params(&self) -> &[(ParamId, Range<usize>)] {
        &self.params
    }

    /// None if all pairs are counted.
    pub fn sample(&self) -> Option<PairSample> {
        self.sample
    }
}
