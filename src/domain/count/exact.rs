//! Our own count: split on a variable, and multiply over parts that share none.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use crate::domain::sat::{Formula, Literal};

/// The literals that one count may look at; a few tens of milliseconds.
const MAX_WORK: usize = 3_000_000;
/// Copying a clause costs as much as this many literals, beyond its own.
const WORK_PER_CLAUSE: usize = 4;
/// Keeps the recursion within a thread's stack.
const MAX_DEPTH: usize = 1000;

type Clauses = Vec<Vec<Literal>>;

/// The number of assignments to this many variables.
pub(super) fn assignments(variables: usize) -> BigUint {
    BigUint::from(1u8) << variables
}

/// `None` for a formula that is too large.
pub(super) fn count(formula: &Formula) -> Option<BigUint> {
    let is_shown =
        |variable: &u32| formula.projection.as_ref().is_none_or(|shown| shown.binary_search(variable).is_ok());
    let shown: BTreeSet<u32> = formula.used_variables().into_iter().filter(is_shown).collect();
    let unused = formula.counted_variable_count() - shown.len();
    let count = Counter { work: 0 }.count(formula.clauses.clone(), &shown, 0)?;
    Some(count << unused)
}

struct Counter {
    work: usize,
}

/// Clauses that share no variable with the rest.
struct Component {
    variables: BTreeSet<u32>,
    clauses: Clauses,
}

impl Counter {
    /// The assignments to `shown` that can be extended to a model.
    fn count(&mut self, mut clauses: Clauses, shown: &BTreeSet<u32>, depth: usize) -> Option<BigUint> {
        self.work += shown.len() + clauses.iter().map(|clause| clause.len() + WORK_PER_CLAUSE).sum::<usize>();
        if self.work > MAX_WORK || depth > MAX_DEPTH {
            return None;
        }
        let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()).cloned() else {
            return Some(assignments(shown.len()));
        };
        match shortest[..] {
            [] => return Some(BigUint::ZERO),
            [unit] => return self.count_given(unit, &clauses, shown, depth),
            _ => {}
        }
        let component = self.take_component(&shortest, &mut clauses);
        if !clauses.is_empty() {
            let (inside, outside) = shown.iter().partition(|variable| component.variables.contains(variable));
            let of_component = self.count(component.clauses, &inside, depth + 1)?;
            let of_rest = self.count(clauses, &outside, depth + 1)?;
            return Some(of_component * of_rest);
        }

        let clauses = component.clauses;
        let mut literals = shortest.iter().chain(clauses.iter().flatten()).copied();
        let shown_literal = literals.find(|literal| shown.contains(&literal.unsigned_abs()));
        let literal = shown_literal.unwrap_or(shortest[0]);
        let if_true = self.count_given(literal, &clauses, shown, depth)?;
        // If no clause has a shown variable, one model is as good as two.
        if shown_literal.is_none() && if_true != BigUint::ZERO {
            return Some(if_true);
        }
        let if_false = self.count_given(-literal, &clauses, shown, depth)?;
        Some(if_true + if_false)
    }

    /// The count where `literal` is true.
    fn count_given(
        &mut self,
        literal: Literal,
        clauses: &Clauses,
        shown: &BTreeSet<u32>,
        depth: usize,
    ) -> Option<BigUint> {
        let open = clauses.iter().filter(|clause| !clause.contains(&literal));
        let shortened =
            open.map(|clause| clause.iter().copied().filter(|&other| other != -literal).collect()).collect();
        let mut shown = shown.clone();
        shown.remove(&literal.unsigned_abs());
        self.count(shortened, &shown, depth + 1)
    }

    /// Takes the clauses that are connected to `start` out of `rest`.
    fn take_component(&mut self, start: &[Literal], rest: &mut Clauses) -> Component {
        let mut variables: BTreeSet<u32> = start.iter().map(|literal| literal.unsigned_abs()).collect();
        let mut clauses = Clauses::new();
        loop {
            let before = clauses.len();
            self.work += rest.len();
            for clause in std::mem::take(rest) {
                if clause.iter().any(|literal| variables.contains(&literal.unsigned_abs())) {
                    variables.extend(clause.iter().map(|literal| literal.unsigned_abs()));
                    clauses.push(clause);
                } else {
                    rest.push(clause);
                }
            }
            if clauses.len() == before || self.work > MAX_WORK {
                return Component { variables, clauses };
            }
        }
    }
}
