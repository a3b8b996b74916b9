//! Sorts each parameter's values into a few buckets, which coverage and statistics count as "values".
//!
//! A short list or range has one for each value. A long range has its two edges, its default, and
//! the stretches below and above the default.

use std::ops::Range;

use crate::space::{Config, ParamId, Space, Value, ValueSet};

const MAX_PER_LIST: usize = 16;
const MAX_PER_RANGE: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Buckets {
    pub all: Vec<(ParamId, ValueSet)>,
    /// Where each parameter's start in `all`, and the end.
    starts: Vec<usize>,
}

impl Buckets {
    pub fn new(space: &Space) -> Buckets {
        let (mut all, mut starts) = (Vec::new(), vec![0]);
        for id in space.ids() {
            let (param, whole) = (&space[id], space[id].values.all());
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
        Buckets { all, starts }
    }

    pub fn range(&self, id: ParamId) -> Range<usize> {
        self.starts[id.0]..self.starts[id.0 + 1]
    }

    pub fn find(&self, id: ParamId, value: Value) -> usize {
        self.range(id).find(|&at| self.all[at].1.last() >= value).expect("the buckets cover all values")
    }

    /// Rising.
    pub fn of(&self, config: &Config) -> impl Iterator<Item = usize> {
        config.active().map(|(id, value)| self.find(id, value))
    }
}
