//! Reduces a formula, for `sat` and `count`. The order of clauses and literals is kept throughout, since failures
//! often depend on it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::formula::Constraint;
use super::judge::Knowledge;
use super::{Formula, Literal, Model, Sat};
use crate::domain::Reducer;
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, minimal_sublist, one_by_one, shorter_sublist};

/// With more variables than this, nobody reads a formula, and its signs are not worth a run.
const READABLE_VARIABLES: usize = 30;

/// Runs the passes. `witness` is a model of the formula, which the candidates keep where they can.
pub(crate) fn reduce(formula: Formula, witness: Option<Model>, write: Writer, oracle: &mut dyn Oracle) -> Formula {
    let mut reduction = Reduction { formula, witness, write, oracle };
    loop {
        // This pass leaves no clause that could go, so only progress in the others calls for another round.
        reduction.remove_clauses();
        let before = reduction.size();
        reduction.shrink_projection();
        reduction.remove_variables();
        reduction.remove_literals();
        reduction.renumber_variables();
        if reduction.size() == before || reduction.oracle.is_spent() {
            break;
        }
    }
    reduction.prefer_positive_literals();
    reduction.formula
}

/// Removes clauses, variables and literals once, and renames nothing. That is for a domain whose instances say more
/// of their variables than a [`Formula`] holds.
pub(crate) fn shorten(formula: Formula, write: Writer, oracle: &mut dyn Oracle) -> Formula {
    let mut reduction = Reduction { formula, witness: None, write, oracle };
    reduction.remove_clauses();
    reduction.remove_variables();
    reduction.remove_literals();
    reduction.formula
}

impl Reducer for Sat {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let Some(formula) = Formula::parse(text) else { return };
        let witness = instance.facts::<Knowledge>().model().cloned();
        reduce(Formula { projection: None, ..formula }, witness, &draft_with_witness, oracle);
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        Box::new(
            each_without_one_clause(Formula::parse(text).unwrap_or_default()).map(|formula| formula.dimacs().into()),
        )
    }
}

/// The formula without its last clause, without the one before, and so on.
pub(crate) fn each_without_one_clause(formula: Formula) -> impl Iterator<Item = Formula> {
    each_without_one(formula.constraints().collect()).map(move |constraints| formula.with_constraints(constraints))
}

/// The judge of the candidate gets the witness, if it is still a model.
fn draft_with_witness(formula: &Formula, witness: Option<&Model>) -> Option<Draft> {
    let mut draft = Draft::from(formula.dimacs());
    if let Some(model) = witness
        && formula.has_model(model)
    {
        draft.facts = Some(Arc::new(Knowledge::with_model(model.clone())));
    }
    Some(draft)
}

/// Writes a candidate. It gets the model that the failing formula had, under the candidate's names. `None`
/// is for a formula that makes no valid input.
pub(crate) type Writer<'a> = &'a dyn Fn(&Formula, Option<&Model>) -> Option<Draft>;

struct Reduction<'a> {
    /// The smallest that has failed so far.
    formula: Formula,
    witness: Option<Model>,
    write: Writer<'a>,
    oracle: &'a mut dyn Oracle,
}

#[derive(PartialEq)]
struct Size {
    variables: u32,
    literals: usize,
    projected: Option<usize>,
}

impl Reduction<'_> {
    fn remove_clauses(&mut self) {
        let constraints: Vec<Constraint> = self.formula.constraints().collect();
        let build =
            |kept: &[usize]| self.formula.with_constraints(kept.iter().map(|&index| constraints[index].clone()));
        let draft = |kept: &[usize]| (self.write)(&build(kept), self.witness.as_ref());
        let kept = minimal_sublist((0..constraints.len()).collect(), draft, self.oracle);
        self.formula = build(&kept);
    }

    /// Removes the projection, or else as many of its variables as can go.
    fn shrink_projection(&mut self) {
        let Some(shown) = self.formula.projection.clone() else { return };
        if self.attempt(Formula { projection: None, ..self.formula.clone() }, self.witness.clone()) {
            return;
        }
        let build = |kept: &[u32]| Formula { projection: Some(kept.into()), ..self.formula.clone() };
        // Counters disagree on what an empty projection means, so one variable stays.
        let draft = |kept: &[u32]| if kept.is_empty() { None } else { (self.write)(&build(kept), None) };
        let kept = shorter_sublist(shown, draft, self.oracle);
        self.formula = build(&kept);
    }

    /// Strikes all literals of a variable. Under a witness, the clauses that its value satisfies go instead, and
    /// what is left of an XOR line keeps the parity that it has under the witness.
    fn remove_variables(&mut self) {
        let witness = self.witness.clone().unwrap_or_default();
        let build = |kept: &[u32]| {
            let is_kept = |literal: &Literal| kept.binary_search(&literal.unsigned_abs()).is_ok();
            let mut constraints = Vec::new();
            for Constraint { is_xor, mut literals } in self.formula.constraints() {
                let struck_true =
                    literals.iter().filter(|literal| !is_kept(literal) && witness.is_true(**literal)).count();
                literals.retain(is_kept);
                if let (true, 1, Some(first)) = (is_xor, struck_true % 2, literals.first_mut()) {
                    *first = -*first;
                }
                if is_xor || struck_true == 0 {
                    constraints.push(Constraint { is_xor, literals });
                }
            }
            self.formula.with_constraints(constraints)
        };
        let draft = |kept: &[u32]| (self.write)(&build(kept), self.witness.as_ref());
        let kept = shorter_sublist(self.formula.used_variables(), draft, self.oracle);
        self.formula = build(&kept);
    }

    fn remove_literals(&mut self) {
        // Each literal with the index of its clause.
        let mut occurrences = Vec::new();
        let mut emptied = Vec::new();
        for (index, Constraint { is_xor, literals }) in self.formula.constraints().enumerate() {
            occurrences.extend(literals.iter().map(|&literal| (index, literal)));
            emptied.push(Constraint { is_xor, literals: Vec::new() });
        }
        let build = |kept: &[(usize, Literal)]| {
            let mut constraints = emptied.clone();
            for &(index, literal) in kept {
                constraints[index].literals.push(literal);
            }
            self.formula.with_constraints(constraints)
        };
        let draft = |kept: &[(usize, Literal)]| (self.write)(&build(kept), self.witness.as_ref());
        let kept = one_by_one(occurrences, draft, self.oracle);
        self.formula = build(&kept);
    }

    /// Drops as many as can go of the variables that occur nowhere, and closes the gaps.
    fn renumber_variables(&mut self) {
        let mut used: BTreeSet<u32> = self.formula.used_variables().into_iter().collect();
        used.extend(self.formula.projection.iter().flatten());
        used.extend(self.formula.weights.iter().flat_map(|weights| weights.keys()));
        let original = self.formula.clone();
        let witness = self.witness.clone();

        // The failure needs from `fewest` to `most` unused variables. None is tried first, which is the usual
        // outcome; then bisection, for a failure that needs many variables.
        let mut fewest = 0;
        let mut most = original.variables - used.len() as u32;
        let mut next = 0;
        while next < most && !self.oracle.is_spent() {
            let mut kept = used.clone();
            kept.extend((1..=original.variables).filter(|variable| !used.contains(variable)).take(next as usize));
            let (formula, witness) = renumbered(&original, witness.as_ref(), &kept);
            if self.attempt(formula, witness) {
                most = next;
            } else {
                fewest = next + 1;
            }
            next = fewest.midpoint(most);
        }

        // A failure that needs the names as they are may still not need the top of the header.
        let highest = used.last().copied().unwrap_or(0);
        if self.formula.variables == original.variables && highest < original.variables {
            self.attempt(Formula { variables: highest, ..original }, witness);
        }
    }

    /// Negates the variables that occur mostly negated, which makes a small formula easier to read.
    fn prefer_positive_literals(&mut self) {
        let mut balance: BTreeMap<u32, Literal> = BTreeMap::new();
        for literal in self.formula.literals() {
            *balance.entry(literal.unsigned_abs()).or_default() += literal.signum();
        }
        if balance.len() > READABLE_VARIABLES {
            return;
        }
        let negative: Vec<u32> = balance.keys().copied().filter(|variable| balance[variable] < 0).collect();
        let build = |left_negative: &[u32]| {
            let flipped = |literal: Literal| {
                let variable = literal.unsigned_abs();
                if negative.contains(&variable) && !left_negative.contains(&variable) { -literal } else { literal }
            };
            let variables = self.formula.variables;
            let formula = self.formula.renamed(variables, |variable| flipped(variable as Literal));
            let witness =
                self.witness.as_ref().and_then(|model| Model::new(model.literals().map(flipped), variables).ok());
            (formula, witness)
        };
        let draft = |left_negative: &[u32]| {
            let (formula, witness) = build(left_negative);
            (self.write)(&formula, witness.as_ref())
        };
        let (formula, witness) = build(&shorter_sublist(negative.clone(), draft, self.oracle));
        self.formula = formula;
        self.witness = witness;
    }

    fn size(&self) -> Size {
        Size {
            variables: self.formula.variables,
            literals: self.formula.literals().count(),
            projected: self.formula.projection.as_ref().map(Vec::len),
        }
    }

    /// Moves to the candidate if it still fails.
    fn attempt(&mut self, formula: Formula, witness: Option<Model>) -> bool {
        let accepted = (self.write)(&formula, witness.as_ref()).is_some_and(|draft| self.oracle.accepts(draft));
        if accepted {
            self.formula = formula;
            self.witness = witness;
        }
        accepted
    }
}

/// The formula and its witness with only the `kept` variables, numbered from 1 in their order.
fn renumbered(formula: &Formula, witness: Option<&Model>, kept: &BTreeSet<u32>) -> (Formula, Option<Model>) {
    let numbers: HashMap<u32, Literal> = kept.iter().copied().zip(1..).collect();
    let variables = kept.len() as u32;
    let renamed = |literal: Literal| Some(literal.signum() * numbers.get(&literal.unsigned_abs())?);
    let witness = witness.and_then(|model| Model::new(model.literals().filter_map(renamed), variables).ok());
    (formula.renamed(variables, |variable| numbers[&variable]), witness)
}
