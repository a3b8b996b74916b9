//! A program with minimize statements, as the shared judge of optima sees it.

use std::collections::HashSet;
use std::sync::Arc;

use crate::domain::asp::enumerate::Enumerator;
use crate::domain::asp::format::{Parsed, Syntax};
use crate::domain::asp::judge::witness;
use crate::domain::asp::knowledge::{Costs, EFFORT, Knowledge};
use crate::domain::asp::lowered::Lowered;
use crate::domain::asp::objective::{Cost, show_cost};
use crate::domain::asp::shown::Shown;
use crate::domain::asp::stable::Effort;
use crate::domain::optimum::{Problem, Searched, Truth, Witness};
use crate::model::{Failure, Instance};

pub(in crate::domain::asp) struct Optimization {
    program: Arc<Lowered>,
    /// All answer sets, if we can enumerate them.
    all: Option<Arc<Costs>>,
    /// gringo leaves out a priority if it sees that none of its bodies can hold. How much it sees is its own affair.
    may_drop_levels: bool,
}

impl Optimization {
    pub fn new(parsed: &Parsed, instance: &Instance) -> Optimization {
        Optimization {
            program: parsed.lowered.clone(),
            all: instance.facts::<Knowledge>().all_costs(&parsed.lowered),
            may_drop_levels: matches!(parsed.program.format, Syntax::Gringo | Syntax::Lparse),
        }
    }

    pub fn program(&self) -> &Lowered {
        &self.program
    }

    pub fn all_costs(&self) -> Option<&Costs> {
        self.all.as_deref()
    }

    /// How many priorities the program has.
    pub fn levels(&self) -> usize {
        self.program.objective.levels().len()
    }

    /// Whether it is clear to which priority each number of a bound refers.
    pub fn has_certain_levels(&self) -> bool {
        !self.may_drop_levels || self.levels() == 1
    }

    /// Whether a solver may print `said` for this cost. A priority that is left out costs 0.
    pub fn fits(&self, said: &[i64], cost: &[i64]) -> bool {
        if !self.may_drop_levels {
            return said == cost;
        }
        let mut rest = said;
        for sum in cost {
            if rest.first() == Some(sum) {
                rest = &rest[1..];
            } else if *sum != 0 {
                return false;
            }
        }
        rest.is_empty()
    }

    /// The best of the costs that `said` may stand for: the missing zeros come before its first positive number.
    pub fn least_reading(&self, said: &[i64]) -> Cost {
        let (front, back) = said.split_at(said.iter().position(|&sum| sum > 0).unwrap_or(said.len()));
        [front, &vec![0; self.levels().saturating_sub(said.len())], back].concat()
    }

    /// Whether a cost depends on an atom that no symbol shows.
    pub fn has_hidden_costs(&self) -> bool {
        let plain_shows = self.program.shows.iter().filter(|show| show.condition.len() == 1);
        let shown: HashSet<_> = plain_shows.map(|show| show.condition[0].abs()).collect();
        self.program.objective.levels().iter().flatten().any(|element| !shown.contains(&element.literal.abs()))
    }

    /// Looks for ever better answer sets, until there is none or the effort is spent.
    fn branch_and_bound(&self, best: Option<&Witness<Optimization>>) -> Searched<Optimization> {
        let mut enumerator = Enumerator::new(&self.program, None);
        if let Some(best) = best {
            enumerator.demand_less_than(best.cost.clone());
        }
        let mut effort = Effort::new(EFFORT);
        let mut found = None;
        while let Some(mut next) = enumerator.take(1, &mut effort) {
            let Some(better) = next.pop() else { return Searched { truth: Truth::Exhausted, found } };
            enumerator.demand_less_than(better.cost.clone());
            found = Some(Witness { solution: better.shown, cost: better.cost });
        }
        Searched { truth: Truth::Undecided, found }
    }
}

impl Problem for Optimization {
    type Cost = Cost;
    type Solution = Shown;

    fn is_better(&self, one: &Cost, other: &Cost) -> bool {
        one < other
    }

    fn search(&self, best: Option<&Witness<Optimization>>) -> Searched<Optimization> {
        let Some(all) = self.all_costs() else { return self.branch_and_bound(best) };
        let least = all.iter().filter_map(|(set, costs)| Some((costs.iter().min()?, set))).min();
        let found = least.map(|(cost, set)| Witness { solution: set.clone(), cost: cost.clone() });
        Searched { truth: Truth::Exhausted, found }
    }

    fn show_cost(&self, cost: &Cost) -> String {
        show_cost(cost)
    }

    fn show_briefly(&self, set: &Shown) -> String {
        set.to_string()
    }

    fn attach(&self, best: &Witness<Optimization>, failure: Failure) -> Failure {
        failure.witness(format!("{}, which costs {}", witness(&best.solution), show_cost(&best.cost)))
    }
}
