//! What a program's minimize statements make an answer set cost.

use std::collections::BTreeMap;

use super::program::{Literal, Weighted};

/// One sum for each priority, the highest first. Lists compare as costs do: the first difference decides.
pub(super) type Cost = Vec<i64>;

/// A minimize statement over literals, each of which counts by itself.
#[derive(Clone, Debug)]
pub(super) struct PlainMinimize {
    pub priority: i64,
    pub elements: Vec<Weighted>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Objective {
    /// The elements of each priority, the highest first.
    levels: Vec<Vec<Weighted>>,
}

impl Objective {
    pub fn new(statements: &[PlainMinimize]) -> Objective {
        let mut by_priority: BTreeMap<i64, Vec<Weighted>> = BTreeMap::new();
        for statement in statements {
            by_priority.entry(statement.priority).or_default().extend(&statement.elements);
        }
        Objective { levels: by_priority.into_values().rev().collect() }
    }

    pub fn levels(&self) -> &[Vec<Weighted>] {
        &self.levels
    }

    /// The least cost of any way to decide the literals that have no value yet. If all have one, it is the cost.
    pub fn least_cost(&self, value: impl Fn(Literal) -> Option<bool>) -> Cost {
        let least = |element: &Weighted| match value(element.literal) {
            Some(true) => element.weight,
            Some(false) => 0,
            None => element.weight.min(0),
        };
        self.levels.iter().map(|level| level.iter().map(least).sum()).collect()
    }
}

/// As clasp prints it.
pub(super) fn show_cost(cost: &[i64]) -> String {
    cost.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
}
