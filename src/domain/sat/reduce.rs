//! Reduces a formula: clauses, then variables, literals and names, until a round changes nothing; then signs.
//! The order of clauses and literals is kept throughout, since failures often depend on it.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Formula, Literal, Model};
use crate::model::Draft;
use crate::shrink::{Oracle, minimal_sublist, one_by_one, shorter_sublist};

/// With more variables than this, nobody reads a formula, and its signs are not worth a run.
const READABLE_VARIABLES: usize = 30;

/// Writes a candidate. It gets the model that the failing formula had, under the candidate's names.
pub(crate) type Writer<'a> = &'a dyn Fn(&Formula, Option<&Model>) -> Draft;

struct Reducer<'a> {
    formula: Formula,
    witness: Option<Model>,
    write: Writer<'a>,
    oracle: &'a mut dyn Oracle,
}

pub(crate) fn reduce(formula: Formula, witness: Option<Model>, write: Writer, oracle: &mut dyn Oracle) {
    let mut reducer = Reducer { formula, witness, write, oracle };
    loop {
        reducer.clauses();
        let after_clauses = (
            reducer.formula.clauses.iter().map(Vec::len).sum::<usize>(),
            reducer.formula.projection.as_ref().map(Vec::len),
        );
        reducer.projection();
        reducer.variables();
        reducer.literals();
        let shrunk = after_clauses
            != (reducer.formula.clauses.iter().map(Vec::len).sum(), reducer.formula.projection.as_ref().map(Vec::len));
        if !(reducer.renumber() | shrunk) || reducer.oracle.is_spent() {
            return reducer.signs();
        }
    }
}

impl Reducer<'_> {
    /// Finds the fewest `items` for which `build` still fails, and moves to that formula.
    fn shrink<T: Clone>(&mut self, items: Vec<T>, thorough: bool, build: impl Fn(&Formula, &[T]) -> Formula) {
        let draft = |kept: &[T]| Some((self.write)(&build(&self.formula, kept), self.witness.as_ref()));
        let kept = if thorough {
            minimal_sublist(items, draft, self.oracle)
        } else {
            shorter_sublist(items, draft, self.oracle)
        };
        self.formula = build(&self.formula, &kept);
    }

    fn clauses(&mut self) {
        self.shrink((0..self.formula.clauses.len()).collect(), true, |formula, kept| Formula {
            variables: formula.variables,
            clauses: kept.iter().map(|&index| formula.clauses[index].clone()).collect(),
            projection: formula.projection.clone(),
        });
    }

    fn projection(&mut self) {
        if self.formula.projection.is_some()
            && !self.attempt(Formula { projection: None, ..self.formula.clone() }, self.witness.clone())
        {
            // Counters disagree on what an empty projection means, so one variable stays.
            let shown = self.formula.projection.clone().unwrap_or_default();
            let build = |kept: &[u32]| Formula { projection: Some(kept.into()), ..self.formula.clone() };
            let kept = shorter_sublist(
                shown,
                |kept| (!kept.is_empty()).then(|| (self.write)(&build(kept), None)),
                self.oracle,
            );
            self.formula = build(&kept);
        }
    }

    /// Strikes all literals of a variable; under a witness, the clauses that its value satisfies go instead.
    fn variables(&mut self) {
        let witness = self.witness.clone().unwrap_or_default();
        self.shrink(self.formula.used_variables(), false, |formula, kept| {
            let is_kept = |literal: &Literal| kept.binary_search(&literal.unsigned_abs()).is_ok();
            let open = formula
                .clauses
                .iter()
                .filter(|clause| clause.iter().all(|literal| is_kept(literal) || !witness.is_true(*literal)));
            Formula {
                clauses: open.map(|clause| clause.iter().copied().filter(is_kept).collect()).collect(),
                ..formula.clone()
            }
        });
    }

    fn literals(&mut self) {
        let places = self
            .formula
            .clauses
            .iter()
            .enumerate()
            .flat_map(|(index, clause)| clause.iter().map(move |&literal| (index, literal)));
        let build = |kept: &[(usize, Literal)]| {
            let mut clauses = vec![Vec::new(); self.formula.clauses.len()];
            kept.iter().for_each(|&(index, literal)| clauses[index].push(literal));
            Formula { variables: self.formula.variables, clauses, projection: self.formula.projection.clone() }
        };
        let kept =
            one_by_one(places.collect(), |kept| Some((self.write)(&build(kept), self.witness.as_ref())), self.oracle);
        self.formula = build(&kept);
    }

    /// Drops the variables that occur nowhere, as many as can be, and closes the gaps.
    fn renumber(&mut self) -> bool {
        let used: HashSet<u32> = self
            .formula
            .used_variables()
            .into_iter()
            .chain(self.formula.projection.iter().flatten().copied())
            .collect();
        let before = self.formula.variables;
        let without_spare = |this: &Self, spare: u32| {
            let mut names: Vec<u32> = used.iter().copied().collect();
            names.extend((1..=this.formula.variables).filter(|variable| !used.contains(variable)).take(spare as usize));
            names.sort_unstable();
            let new: HashMap<u32, Literal> = names.iter().copied().zip(1..).collect();
            let witness = this.witness.as_ref().and_then(|model| {
                let literals =
                    model.literals().filter_map(|literal| Some(literal.signum() * new.get(&literal.unsigned_abs())?));
                Model::new(literals, names.len() as u32).ok()
            });
            (this.formula.renamed(names.len() as u32, |variable| new[&variable]), witness)
        };
        let spare = before - used.len() as u32;
        if spare == 0 {
            return false;
        }
        // None first, which is the usual outcome; then bisection, for a failure that needs many variables.
        let (mut best, mut passes, mut fails, mut next) = (None, None, spare, 0);
        while next < fails && !self.oracle.is_spent() {
            let (formula, witness) = without_spare(self, next);
            if self.oracle.accepts((self.write)(&formula, witness.as_ref())) {
                (best, fails) = (Some((formula, witness)), next);
            } else {
                passes = Some(next);
            }
            next = passes.map_or(fails, |passes| (passes + 1).midpoint(fails));
        }
        if let Some(found) = best {
            (self.formula, self.witness) = found;
        }
        // A failure that needs the names as they are may still not need the top of the header.
        let highest = used.iter().copied().max().unwrap_or(0);
        if self.formula.variables == before && highest < before {
            self.attempt(Formula { variables: highest, ..self.formula.clone() }, self.witness.clone());
        }
        self.formula.variables < before
    }

    /// Negates the variables that occur mostly negated, which makes a small formula easier to read.
    fn signs(&mut self) {
        let mut balance: BTreeMap<u32, Literal> = BTreeMap::new();
        for literal in self.formula.clauses.iter().flatten() {
            *balance.entry(literal.unsigned_abs()).or_default() += literal.signum();
        }
        if balance.len() > READABLE_VARIABLES {
            return;
        }
        let negative: Vec<u32> =
            balance.into_iter().filter(|&(_, sum)| sum < 0).map(|(variable, _)| variable).collect();
        let draft = |kept: &[u32]| {
            let sign = |variable: u32| if negative.contains(&variable) && !kept.contains(&variable) { -1 } else { 1 };
            let formula = self.formula.renamed(self.formula.variables, |variable| sign(variable) * variable as Literal);
            let witness = self.witness.as_ref().and_then(|model| {
                Model::new(model.literals().map(|literal| sign(literal.unsigned_abs()) * literal), formula.variables)
                    .ok()
            });
            Some((self.write)(&formula, witness.as_ref()))
        };
        shorter_sublist(negative.clone(), draft, self.oracle);
    }

    fn attempt(&mut self, formula: Formula, witness: Option<Model>) -> bool {
        let accepted = self.oracle.accepts((self.write)(&formula, witness.as_ref()));
        if accepted {
            (self.formula, self.witness) = (formula, witness);
        }
        accepted
    }
}
