//! Our own count: split on a variable, and multiply over parts that share none.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use num_bigint::BigUint;

use crate::domain::optimizer::rational::Rational;
use crate::domain::sat::{Formula, Literal, Weight};

/// The literals that one count may look at; a few tens of milliseconds.
const MAX_WORK: usize = 3_000_000;
/// Copying a clause costs as much as this many literals, beyond its own.
const WORK_PER_CLAUSE: usize = 4;
/// Keeps the recursion within a thread's stack.
const MAX_DEPTH: usize = 1000;
/// A longer fraction takes too long to cancel, and to compare with the count of each run.
const MAX_WEIGHTED_BITS: usize = 200_000;

type Clauses = Vec<Vec<Literal>>;

/// The number of assignments to this many variables.
pub(super) fn assignments(variables: usize) -> BigUint {
    BigUint::from(1u8) << variables
}

/// The number of models, whatever their weights. `None` for a formula that is too large.
pub(super) fn count(formula: &Formula) -> Option<BigUint> {
    let count = Counter::default().count_all(formula)?;
    Some(BigUint::from_bytes_le(&count.unsigned_abs().to_le_bytes()))
}

/// The sum of the weights of the models. `None` for a formula that is too large.
pub(super) fn weighted_count(formula: &Formula) -> Option<Rational> {
    // Each model has one weight of each variable as a factor. So the denominators can wait until the end.
    let mut counter = Counter::default();
    let mut denominator = UBig::ONE;
    for (variable, Weight { if_true, if_false }) in formula.counted_weights() {
        let own = if_true.denominator() * if_false.denominator();
        let own = own / if_true.denominator().gcd(if_false.denominator());
        let numerator = |weight: &Rational| weight.numerator() * (&own / weight.denominator());
        counter.weights.insert(variable, [numerator(if_true), numerator(if_false)]);
        denominator *= own;
        if denominator.bit_len() > MAX_WEIGHTED_BITS {
            return None;
        }
    }
    let numerator = counter.count_all(formula).filter(|numerator| numerator.bit_len() <= MAX_WEIGHTED_BITS)?;
    Some(Rational::from_parts(numerator, denominator))
}

#[derive(Default)]
struct Counter {
    /// Those of a variable's true and false value. A variable without any has 1 for both.
    weights: BTreeMap<u32, [IBig; 2]>,
    work: usize,
}

/// Clauses that share no variable with the rest.
struct Component {
    variables: BTreeSet<u32>,
    clauses: Clauses,
}

impl Counter {
    fn count_all(&mut self, formula: &Formula) -> Option<IBig> {
        let mut shown: BTreeSet<u32> =
            formula.used_variables().into_iter().filter(|&variable| formula.is_counted(variable)).collect();
        shown.extend(self.weights.keys());
        let unused = formula.counted_variable_count() - shown.len();
        Some(self.count(formula.clauses.clone(), &shown, 0)? << unused)
    }

    /// The assignments to `shown` that can be extended to a model, each with its weight.
    fn count(&mut self, mut clauses: Clauses, shown: &BTreeSet<u32>, depth: usize) -> Option<IBig> {
        self.work += shown.len() + clauses.iter().map(|clause| clause.len() + WORK_PER_CLAUSE).sum::<usize>();
        if self.work > MAX_WORK || depth > MAX_DEPTH {
            return None;
        }
        let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()).cloned() else {
            return self.count_free(shown);
        };
        match shortest[..] {
            [] => return Some(IBig::ZERO),
            [unit] => return self.count_given(unit, &clauses, shown, depth),
            _ => {}
        }
        let component = self.take_component(&shortest, &mut clauses);
        if !clauses.is_empty() {
            let (inside, outside) = shown.iter().partition(|variable| component.variables.contains(variable));
            let of_component = self.count(component.clauses, &inside, depth + 1)?;
            let of_rest = self.count(clauses, &outside, depth + 1)?;
            return self.product(of_component, &of_rest);
        }

        let clauses = component.clauses;
        let mut literals = shortest.iter().chain(clauses.iter().flatten()).copied();
        let shown_literal = literals.find(|literal| shown.contains(&literal.unsigned_abs()));
        let literal = shown_literal.unwrap_or(shortest[0]);
        let if_true = self.count_given(literal, &clauses, shown, depth)?;
        // If no clause has a shown variable, one model is as good as two.
        if shown_literal.is_none() && if_true != IBig::ZERO {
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
    ) -> Option<IBig> {
        let open = clauses.iter().filter(|clause| !clause.contains(&literal));
        let shortened =
            open.map(|clause| clause.iter().copied().filter(|&other| other != -literal).collect()).collect();
        let mut shown = shown.clone();
        shown.remove(&literal.unsigned_abs());
        let count = self.count(shortened, &shown, depth + 1)?;
        match self.weights.get(&literal.unsigned_abs()) {
            Some(weights) => self.product(count, &weights[usize::from(literal < 0)].clone()),
            None => Some(count),
        }
    }

    /// The count over variables that no clause constrains.
    fn count_free(&mut self, shown: &BTreeSet<u32>) -> Option<IBig> {
        let mut count = IBig::ONE;
        let mut unweighted = 0;
        for variable in shown {
            match self.weights.get(variable) {
                Some([if_true, if_false]) => count = self.product(count, &(if_true + if_false))?,
                None => unweighted += 1,
            }
        }
        Some(count << unweighted)
    }

    /// Long numbers are work too: a unit for each of their words.
    fn product(&mut self, one: IBig, other: &IBig) -> Option<IBig> {
        self.work += (one.bit_len() + other.bit_len()) / u64::BITS as usize;
        if self.work > MAX_WORK { None } else { Some(one * other) }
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
