//! The numbers that listed values stand for in advanced clauses.
//!
//! A value that looks like a number is that number. Any other word gets an invented number, the
//! same wherever it occurs, that differs from all others and keeps the order of every ordinal.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use crate::space::graph::dependency_order;
use crate::space::param::real;
use crate::space::{ParamId, Space, Values};

pub(super) struct Constants {
    words: IndexMap<String, f64>,
    params: HashMap<ParamId, Arc<[f64]>>,
}

impl Constants {
    /// For the values of the `used` parameters. Where orders disagree, returns the values at fault.
    pub fn new(space: &Space, used: impl Iterator<Item = ParamId>) -> Result<Constants, Vec<String>> {
        let lists: Vec<_> = (used.collect::<BTreeSet<_>>().into_iter())
            .filter_map(|id| {
                if let Values::Listed { names, ordered } = &space[id].values {
                    Some((id, names, *ordered))
                } else {
                    None
                }
            })
            .collect();
        let all: IndexSet<&String> = lists.iter().flat_map(|&(_, names, _)| names).collect();
        let index = |name: &String| all.get_index_of(name).expect("all values are listed");
        let mut below = vec![Vec::new(); all.len()];
        for (_, names, _) in lists.iter().filter(|&&(_, _, ordered)| ordered) {
            for (lower, higher) in
                names.iter().zip(names.iter().skip(1)).filter(|(a, b)| real(a).and(real(b)).is_none())
            {
                below[index(higher)].push(index(lower));
            }
        }
        let order = dependency_order(&below, 0..all.len())
            .map_err(|cycle| cycle.iter().map(|&at| format!("`{}`", all[at])).collect::<Vec<_>>())?;

        let mut ceilings = vec![f64::INFINITY; all.len()];
        for &at in order.iter().rev() {
            let ceiling = real(all[at]).unwrap_or(ceilings[at]);
            below[at].iter().for_each(|&lower| ceilings[lower] = ceilings[lower].min(ceiling));
        }
        let mut numbers = vec![0.0; all.len()];
        for (rank, &at) in order.iter().enumerate() {
            let floor = below[at].iter().map(|&lower| numbers[lower]).fold(f64::NEG_INFINITY, f64::max);
            // An odd fraction of its own keeps a word from being equal to anything else.
            let step = (rank as f64 + std::f64::consts::FRAC_1_PI) / (all.len() as f64 + 1.0);
            numbers[at] = real(all[at]).unwrap_or_else(|| match (floor.is_finite(), ceilings[at].is_finite()) {
                (_, false) => floor.max(0.0).floor() + 1.0 + step,
                (false, true) => ceilings[at] - 1.0 + step,
                (true, true) => floor + (ceilings[at] - floor) * step,
            });
        }
        Ok(Constants {
            params: lists
                .iter()
                .map(|&(id, names, _)| (id, names.iter().map(|name| numbers[index(name)]).collect()))
                .collect(),
            words: all
                .iter()
                .zip(&numbers)
                .filter(|(name, _)| real(name).is_none())
                .map(|(&name, &number)| (name.clone(), number))
                .collect(),
        })
    }

    pub fn of_word(&self, word: &str) -> Option<f64> {
        self.words.get(word).copied()
    }

    /// Empty for a range.
    pub fn of_param(&self, id: ParamId) -> Arc<[f64]> {
        self.params.get(&id).cloned().unwrap_or_default()
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.keys().map(String::as_str)
    }
}
