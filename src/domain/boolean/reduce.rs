//! Reduces a formula. The order of its items is kept, and so is the witness as a solution: a variable goes as if it had
//! its value in the witness for good, and a side moves by what a term was worth there.

use super::formula::{Formula, Item, Term, Values, Weight};
use super::judge::{Judged, write_witness};
use super::{Boolean, format};
use crate::domain::optimizer::Knowledge;
use crate::domain::sat::Literal;
use crate::domain::{Reducer, plain};
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, with_most_edits};

/// A pass lists the edits that it would like to make, given the formula and the witness if there is one.
type Pass = fn(&Formula, Option<&Values>) -> Vec<Edit>;

/// These are repeated while they change the formula.
const PASSES: [Pass; 6] =
    [dropped_items, fixed_variables, dropped_parts, unit_weights, shortened_weights, halved_weights];

/// Where a weight or a coefficient stands.
#[derive(Clone, Copy)]
enum Place {
    Objective { term: usize },
    Soft { item: usize },
    Linear { item: usize, term: usize },
}

#[derive(Clone, Copy)]
enum Edit {
    DropItem(usize),
    /// Makes this literal true for good.
    Fix(Literal),
    DropLiteral {
        item: usize,
        at: usize,
    },
    DropTerm(Place),
    SetWeight(Place, Weight),
}

impl Reducer for Boolean {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let Some(formula) = self.parse(text) else { return plain::remove_lines(text, oracle) };
        let mut witness = self.witness(&formula, instance);
        let mut formula = Formula { names: Vec::new(), ..formula };
        let mut has_changed = true;
        while has_changed && !oracle.is_spent() {
            has_changed = false;
            for pass in PASSES {
                let edits = pass(&formula, witness.as_ref());
                let apply = |edits: &[Edit]| apply(&formula, witness.as_ref(), edits);
                let edited = with_most_edits(&edits, apply, |own| Some(draft(own, witness.as_ref())), oracle);
                if edited != formula {
                    witness = self.witness(&edited, &Instance::drafted("", draft(&edited, witness.as_ref())));
                    formula = edited;
                    has_changed = true;
                    // The passes that remove come first, and make those after them cheaper.
                    break;
                }
            }
        }
        renumber(&formula, witness.as_ref(), oracle);
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let formula = self.parse(text).unwrap_or_default();
        let without_one = each_without_one(formula.items.clone());
        Box::new(without_one.map(move |items| format::write(&Formula { items, ..formula.clone() }).into()))
    }
}

impl Boolean {
    fn witness(&self, formula: &Formula, instance: &Instance) -> Option<Values> {
        let judged = Judged { formula: formula.clone(), search_effort: self.options.search_effort };
        Knowledge::best(&judged, instance).map(|best| best.solution.clone())
    }
}

pub(super) fn draft(formula: &Formula, witness: Option<&Values>) -> Draft {
    Knowledge::<Judged>::draft(format::write(formula), witness.map(|values| write_witness(formula, values)))
}

/// Closes the gaps that the variables which have gone have left.
fn renumber(formula: &Formula, witness: Option<&Values>, oracle: &mut dyn Oracle) {
    let used = formula.used_variables();
    if used.len() == formula.variables as usize || oracle.is_spent() {
        return;
    }
    let renamed = formula.renamed(used.len() as u32, |old| used.partition_point(|&variable| variable <= old) as u32);
    let witness = witness.map(|values| Values(used.iter().map(|&old| values.is_true(old as Literal)).collect()));
    oracle.accepts(draft(&renamed, witness.as_ref()));
}

fn dropped_items(formula: &Formula, _: Option<&Values>) -> Vec<Edit> {
    (0..formula.items.len()).map(Edit::DropItem).collect()
}

fn fixed_variables(formula: &Formula, witness: Option<&Values>) -> Vec<Edit> {
    let true_literal = |variable: u32| {
        let positive = variable as Literal;
        if witness.is_some_and(|values| values.is_true(positive)) { positive } else { -positive }
    };
    formula.used_variables().into_iter().map(|variable| Edit::Fix(true_literal(variable))).collect()
}

/// Terms, and the literals that the witness does not make true.
fn dropped_parts(formula: &Formula, witness: Option<&Values>) -> Vec<Edit> {
    let terms = weights(formula).into_iter().filter(|(place, _)| !matches!(place, Place::Soft { .. }));
    let mut edits: Vec<Edit> = terms.map(|(place, _)| Edit::DropTerm(place)).collect();
    for (item, own) in formula.items.iter().enumerate() {
        if let Item::Hard(clause) | Item::Soft(_, clause) = own {
            let is_needless = |&at: &usize| witness.is_none_or(|values| !values.is_true(clause[at]));
            edits.extend((0..clause.len()).filter(is_needless).map(|at| Edit::DropLiteral { item, at }));
        }
    }
    edits
}

fn unit_weights(formula: &Formula, _: Option<&Values>) -> Vec<Edit> {
    with_new_weights(formula, |weight| if weight == 0 { 1 } else { weight.signum() })
}

/// To half of their digits.
fn shortened_weights(formula: &Formula, _: Option<&Values>) -> Vec<Edit> {
    with_new_weights(formula, |weight| if weight.abs() > 100 { weight.signum() * weight.abs().isqrt() } else { weight })
}

fn halved_weights(formula: &Formula, _: Option<&Values>) -> Vec<Edit> {
    with_new_weights(formula, |weight| if weight.abs() > 3 { weight / 2 } else { weight })
}

fn with_new_weights(formula: &Formula, new: impl Fn(Weight) -> Weight) -> Vec<Edit> {
    let changed = weights(formula).into_iter().filter(|&(_, weight)| new(weight) != weight);
    changed.map(|(place, weight)| Edit::SetWeight(place, new(weight))).collect()
}

fn weights(formula: &Formula) -> Vec<(Place, Weight)> {
    let of_objective = formula.objective.iter().enumerate();
    let mut all: Vec<_> = of_objective.map(|(term, own)| (Place::Objective { term }, own.coefficient)).collect();
    for (item, own) in formula.items.iter().enumerate() {
        match own {
            Item::Hard(_) => {}
            Item::Soft(weight, _) => all.push((Place::Soft { item }, *weight)),
            Item::Linear { terms, .. } => {
                all.extend(terms.iter().enumerate().map(|(term, own)| (Place::Linear { item, term }, own.coefficient)));
            }
        }
    }
    all
}

/// Stands in for a literal that goes, so that the places of the others hold until all edits are made.
const STRUCK: Literal = 0;

fn apply(formula: &Formula, witness: Option<&Values>, edits: &[Edit]) -> Formula {
    let mut edited = formula.clone();
    let mut is_dropped = vec![false; formula.items.len()];
    let mut fixed = std::collections::HashSet::new();
    for &edit in edits {
        match edit {
            Edit::DropItem(item) => is_dropped[item] = true,
            Edit::Fix(literal) => _ = fixed.insert(literal),
            Edit::DropLiteral { item, at } => {
                if let Item::Hard(clause) | Item::Soft(_, clause) = &mut edited.items[item] {
                    clause[at] = STRUCK;
                }
            }
            Edit::DropTerm(place) => term_at(&mut edited, place).literal = STRUCK,
            Edit::SetWeight(Place::Soft { item }, new) => {
                if let Item::Soft(weight, _) = &mut edited.items[item] {
                    *weight = new;
                }
            }
            Edit::SetWeight(place, new) => term_at(&mut edited, place).coefficient = new,
        }
    }
    let stays = |literal: Literal| literal != STRUCK && !fixed.contains(&literal) && !fixed.contains(&-literal);
    edited.objective.retain(|term| stays(term.literal));
    let mut items = Vec::new();
    for ((mut item, old), is_dropped) in edited.items.into_iter().zip(&formula.items).zip(is_dropped) {
        let goes = match (&mut item, old) {
            (Item::Linear { terms, side, .. }, Item::Linear { terms: old_terms, .. }) => {
                terms.retain(|term| stays(term.literal));
                *side += witness.map_or(0, |values| values.sum(terms) - values.sum(old_terms));
                // OPB cannot hold a constraint without terms.
                terms.is_empty() && !old_terms.is_empty()
            }
            (Item::Hard(clause) | Item::Soft(_, clause), _) => {
                let is_satisfied = clause.iter().any(|literal| fixed.contains(literal));
                let had_literals = !clause.is_empty();
                clause.retain(|&literal| stays(literal));
                // A new empty clause would only lead to the faults that solvers have with those.
                is_satisfied || (had_literals && clause.is_empty())
            }
            _ => false,
        };
        if !goes && !is_dropped {
            items.push(item);
        }
    }
    Formula { items, ..edited }
}

fn term_at(formula: &mut Formula, place: Place) -> &mut Term {
    match place {
        Place::Objective { term } => &mut formula.objective[term],
        Place::Linear { item, term } => match &mut formula.items[item] {
            Item::Linear { terms, .. } => &mut terms[term],
            _ => unreachable!("the place is that of a constraint"),
        },
        Place::Soft { .. } => unreachable!("a soft clause has no terms"),
    }
}
