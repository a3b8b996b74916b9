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
        let used: BTreeSet<ParamId> = used.collect();
        let mut lists = Vec::new();
        for id in used {
            if let Values::Listed { names, .. } = &space[id].values {
                lists.push((id, names));
            }
        }
        let all: IndexSet<&String> = lists.iter().flat_map(|&(_, names)| names).collect();
        let index = |name: &String| all.get_index_of(name).expect("all values are listed");

        let mut below = vec![Vec::new(); all.len()];
        for (_, names) in lists.iter().filter(|(id, _)| space[*id].values.is_ordinal()) {
            for (lower, higher) in names.iter().zip(names.iter().skip(1)) {
                // Two numbers compare by size, in whatever order they are listed.
                if real(lower).is_none() || real(higher).is_none() {
                    below[index(higher)].push(index(lower));
                }
            }
        }
        let ascending = dependency_order(&below, 0..all.len())
            .map_err(|cycle| cycle.iter().map(|&at| format!("`{}`", all[at])).collect::<Vec<_>>())?;
        let numbers = assign_numbers(&all, &below, &ascending);

        let mut constants = Constants { words: IndexMap::new(), params: HashMap::new() };
        for (id, names) in lists {
            constants.params.insert(id, names.iter().map(|name| numbers[index(name)]).collect());
        }
        for (&name, &number) in all.iter().zip(&numbers) {
            if real(name).is_none() {
                constants.words.insert(name.clone(), number);
            }
        }
        Ok(constants)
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

/// A number for each of `values`. `below` holds, for each, the indices of those that must be smaller,
/// and `ascending` is an order that agrees with it.
fn assign_numbers(values: &IndexSet<&String>, below: &[Vec<usize>], ascending: &[usize]) -> Vec<f64> {
    // A value's ceiling is the smallest literal number that must lie above it.
    let mut ceilings = vec![f64::INFINITY; values.len()];
    for &at in ascending.iter().rev() {
        let ceiling = real(values[at]).unwrap_or(ceilings[at]);
        for &lower in &below[at] {
            ceilings[lower] = ceilings[lower].min(ceiling);
        }
    }
    let mut numbers = vec![0.0; values.len()];
    for (rank, &at) in ascending.iter().enumerate() {
        let floor = below[at].iter().map(|&lower| numbers[lower]).fold(f64::NEG_INFINITY, f64::max);
        // An odd fraction of its own keeps a word from being equal to anything else.
        let fraction = (rank as f64 + std::f64::consts::FRAC_1_PI) / (values.len() as f64 + 1.0);
        numbers[at] = real(values[at]).unwrap_or_else(|| number_between(floor, ceilings[at], fraction));
    }
    numbers
}

/// A number between two bounds, either of which may be infinite. `fraction` is between 0 and 1.
fn number_between(floor: f64, ceiling: f64, fraction: f64) -> f64 {
    if !ceiling.is_finite() {
        floor.max(0.0).floor() + 1.0 + fraction
    } else if !floor.is_finite() {
        ceiling - 1.0 + fraction
    } else {
        floor + (ceiling - floor) * fraction
    }
}
