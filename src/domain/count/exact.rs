//! Our own count: split on a variable, and multiply over parts that share none.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use crate::domain::sat::{Formula, Literal};

/// The literals that one count may look at; a few tens of milliseconds.
const MAX_WORK: usize = 3_000_000;
const MAX_DEPTH: usize = 1000;

type Clauses = Vec<Vec<Literal>>;

/// None for a formula that is too large.
pub(super) fn count(formula: &Formula) -> Option<BigUint> {
    let used = formula.used_variables();
    let is_shown =
        |variable: &u32| formula.projection.as_ref().is_none_or(|shown| shown.binary_search(variable).is_ok());
    let shown: BTreeSet<u32> = used.into_iter().filter(is_shown).collect();
    let free = formula.projection.as_ref().map_or(formula.variables as usize, Vec::len) - shown.len();
    Some(Counter { work: 0 }.count(formula.clauses.clone(), &shown, 0)? << free)
}

struct Counter {
    work: usize,
}

impl Counter {
    /// The assignments to `shown` that can be extended to a model.
    fn count(&mut self, clauses: Clauses, shown: &BTreeSet<u32>, depth: usize) -> Option<BigUint> {
        self.work += shown.len() + clauses.iter().map(|clause| clause.len() + 4).sum::<usize>();
        if self.work > MAX_WORK || depth > MAX_DEPTH {
            return None;
        }
        let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()).cloned() else {
            return Some(BigUint::from(1u8) << shown.len());
        };
        match shortest[..] {
            [] => return Some(BigUint::ZERO),
            [unit] => return self.given(unit, &clauses, shown, depth),
            _ => {}
        }
        let (variables, part, rest) = self.connected(&shortest, clauses);
        if !rest.is_empty() {
            let (inside, outside) = shown.iter().partition(|variable| variables.contains(variable));
            return Some(self.count(part, &inside, depth + 1)? * self.count(rest, &outside, depth + 1)?);
        }
        match shortest.iter().chain(part.iter().flatten()).find(|literal| shown.contains(&literal.unsigned_abs())) {
            Some(&literal) => {
                Some(self.given(literal, &part, shown, depth)? + self.given(-literal, &part, shown, depth)?)
            }
            // No clause has a shown variable, so one model is as good as two.
            None => match self.given(shortest[0], &part, shown, depth)? {
                none if none == BigUint::ZERO => self.given(-shortest[0], &part, shown, depth),
                some => Some(some),
            },
        }
    }

    fn given(&mut self, literal: Literal, clauses: &Clauses, shown: &BTreeSet<u32>, depth: usize) -> Option<BigUint> {
        let open = clauses.iter().filter(|clause| !clause.contains(&literal));
        let shortened =
            open.map(|clause| clause.iter().copied().filter(|&other| other != -literal).collect()).collect();
        self.count(
            shortened,
            &shown.iter().copied().filter(|&variable| variable != literal.unsigned_abs()).collect(),
            depth + 1,
        )
    }

    /// The variables and clauses that are connected to `start`, and the other clauses.
    fn connected(&mut self, start: &[Literal], mut rest: Clauses) -> (BTreeSet<u32>, Clauses, Clauses) {
        let mut variables: BTreeSet<u32> = start.iter().map(|literal| literal.unsigned_abs()).collect();
        let mut part = Clauses::new();
        loop {
            let before = part.len();
            self.work += rest.len();
            part.extend(rest.extract_if(.., |clause| {
                let touches = clause.iter().any(|literal| variables.contains(&literal.unsigned_abs()));
                variables.extend(clause.iter().filter(|_| touches).map(|literal| literal.unsigned_abs()));
                touches
            }));
            if part.len() == before || self.work > MAX_WORK {
                return (variables, part, rest);
            }
        }
    }
}
