//! Our own search for the optimum: branch and bound over the variables in their order. The judge checks every solution
//! that comes from here.

use super::formula::{Formula, Item, Term, Values, Weight};
use crate::domain::optimum::Truth;
use crate::domain::sat::Literal;

/// In visits of a literal, for one instance: about 5 ms.
pub(super) const USUAL_EFFORT: u64 = 1_000_000;
/// The search recurses once for each variable, and would not finish more of them.
const MAX_VARIABLES: u32 = 2000;

/// Every item becomes one or two of these: a sum of positive terms that has to reach a side.
struct Sum {
    /// By how much it would pass its side if all open literals were true.
    slack: Weight,
    /// What it costs to miss the side. None if that is not allowed.
    penalty: Option<Weight>,
}

struct Search {
    sums: Vec<Sum>,
    /// For each variable and each of its two values, the sums that lose a term by it, with what they lose.
    losses: Vec<[Vec<(usize, Weight)>; 2]>,
    values: Vec<bool>,
    /// Of the sums that have missed their sides so far.
    cost: Weight,
    violated: usize,
    /// Only a cost below this is of interest.
    cutoff: Option<Weight>,
    best: Option<Values>,
    effort_left: u64,
}

struct Spent;

/// What can be shown within the effort, and the best solution that was met if it beats the `known` cost.
pub(super) fn solve(formula: &Formula, known: Option<Weight>, effort: u64) -> (Truth, Option<Values>) {
    if formula.variables > MAX_VARIABLES || formula.items.len() as u64 >= effort {
        return (Truth::Undecided, None);
    }
    let mut search = Search::new(formula, known, effort);
    let truth = if search.explore(0).is_ok() { Truth::Exhausted } else { Truth::Bounded };
    (truth, search.best)
}

fn unit_terms(clause: &[Literal]) -> Vec<Term> {
    clause.iter().map(|&literal| Term { coefficient: 1, literal }).collect()
}

impl Search {
    fn new(formula: &Formula, cutoff: Option<Weight>, effort: u64) -> Search {
        let variables = formula.variables as usize;
        let mut search = Search {
            sums: Vec::new(),
            losses: vec![Default::default(); variables],
            values: vec![false; variables],
            cost: 0,
            violated: 0,
            cutoff,
            best: None,
            effort_left: effort,
        };
        for item in &formula.items {
            match item {
                Item::Hard(clause) => search.add(&unit_terms(clause), 1, None),
                Item::Soft(weight, clause) => search.add(&unit_terms(clause), 1, Some(*weight)),
                Item::Linear { terms, is_equation, side } => {
                    search.add(terms, *side, None);
                    if *is_equation {
                        let negated = terms.iter().map(|term| Term { coefficient: -term.coefficient, ..*term });
                        search.add(&negated.collect::<Vec<_>>(), -side, None);
                    }
                }
            }
        }
        for &Term { coefficient, literal } in &formula.objective {
            // A negative term is a gain from the start, which is lost again if its literal is false.
            search.cost += coefficient.min(0);
            let cheaper = if coefficient < 0 { literal } else { -literal };
            search.add(&unit_terms(&[cheaper]), 1, Some(coefficient.abs()));
        }
        search
    }

    fn add(&mut self, terms: &[Term], side: Weight, penalty: Option<Weight>) {
        let mut slack = -side;
        for &Term { coefficient, literal } in terms {
            slack += coefficient.max(0);
            let losing_value = (literal > 0) == (coefficient < 0);
            let losses = &mut self.losses[literal.unsigned_abs() as usize - 1][usize::from(losing_value)];
            losses.push((self.sums.len(), coefficient.abs()));
        }
        if slack < 0 {
            self.cost += penalty.unwrap_or(0);
            self.violated += usize::from(penalty.is_none());
        }
        self.sums.push(Sum { slack, penalty });
    }

    /// Tries both values of the variable at this place, and of all after it.
    fn explore(&mut self, at: usize) -> Result<(), Spent> {
        if self.violated > 0 || self.cutoff.is_some_and(|cutoff| self.cost >= cutoff) {
            return Ok(());
        }
        if at == self.values.len() {
            self.cutoff = Some(self.cost);
            self.best = Some(Values(self.values.clone()));
            return Ok(());
        }
        for value in [false, true] {
            let visits = self.losses[at][usize::from(value)].len() as u64;
            self.effort_left = self.effort_left.checked_sub(visits + 1).ok_or(Spent)?;
            let (cost, violated) = (self.cost, self.violated);
            self.assign(at, value);
            self.explore(at + 1)?;
            for &(sum, loss) in &self.losses[at][usize::from(value)] {
                self.sums[sum].slack += loss;
            }
            self.cost = cost;
            self.violated = violated;
            // A value that loses nothing is as good as the other.
            if visits == 0 {
                break;
            }
        }
        Ok(())
    }

    fn assign(&mut self, at: usize, value: bool) {
        self.values[at] = value;
        for &(sum, loss) in &self.losses[at][usize::from(value)] {
            let Sum { slack, penalty } = &mut self.sums[sum];
            if (0..loss).contains(slack) {
                self.cost += penalty.unwrap_or(0);
                self.violated += usize::from(penalty.is_none());
            }
            *slack -= loss;
        }
    }
}
