//! Sorts each parameter's values into a few buckets, which coverage and statistics count as "values".
//!
//! A short list or range has one for each value. A long range has its two edges, its default, and
//! the stretches below and above the default.

use std::ops::Range;

use crate::space::{Config, ParamId, Space, Value, ValueSet};

/// A longer list has several values in each bucket.
const MAX_PER_LIST: usize = 16;
/// A range with more values is a long one.
const MAX_PER_RANGE: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Buckets {
    pub all: Vec<(ParamId, ValueSet)>,
    /// Where the buckets of each parameter start in `all`, and where the last ones end.
    starts: Vec<usize>,
    /// The last value of each bucket. Each run looks up all its values, and these lie closer in memory than the sets.
    lasts: Vec<Value>,
}

impl Buckets {
    pub fn new(space: &Space) -> Buckets {
        let mut all = Vec::new();
        let mut starts = vec![0];
        for id in space.ids() {
            let param = &space[id];
            let whole = param.values.all();
            let sets = match (&whole, whole.list(MAX_PER_RANGE)) {
                (ValueSet::Choices(choices), _) => choices
                    .chunks(choices.len().div_ceil(MAX_PER_LIST))
                    .map(|chunk| ValueSet::Choices(chunk.into()))
                    .collect(),
                (_, Some(few)) => few.into_iter().map(ValueSet::only).collect(),
                _ => param.values.split(vec![whole.first(), param.default, whole.last()]),
            };
            all.extend(sets.into_iter().map(|set: ValueSet| (id, set)));
            starts.push(all.len());
        }
        let lasts = all.iter().map(|(_, set)| set.last()).collect();
        Buckets { all, starts, lasts }
    }

    pub fn range(&self, id: ParamId) -> Range<usize> {
        self.starts[id.0]..self.starts[id.0 + 1]
    }

    pub fn find(&self, id: ParamId, value: Value) -> usize {
        self.range(id).find(|&at| self.lasts[at] >= value).expect("the buckets cover all values")
    }

    /// The buckets of a configuration's values, in rising order.
    pub fn of(&self, config: &Config) -> impl Iterator<Item = usize> {
        config.active().map(|(id, value)| self.find(id, value))
    }
}
