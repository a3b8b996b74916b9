//! Our own solver: it repairs a solver's solution, and solves tiny models by branch and bound. The judge checks every
//! solution that comes from here.

use dashu_base::Gcd;
use dashu_int::UBig;

use super::check;
use super::model::Model;
use super::simplex::{Bounds, Optimum, Simplex, Spent};
use crate::domain::optimizer::rational::{Rational, exact, magnitude};
use crate::domain::optimum::Truth;

/// In steps of the simplex method, for one model: about 5 ms.
pub(super) const USUAL_EFFORT: u64 = 40_000;
/// For the repair of one solution: about half a second.
const REPAIR_EFFORT: u64 = 3_000_000;
/// No larger model is repaired, since a tableau takes several times the memory of its model. This counts the nonzeros,
/// the rows and the columns.
const MAX_REPAIRED_SIZE: usize = 300_000;
/// Branching on a variable without bounds can go on for ever.
const MAX_DEPTH: usize = 200;

fn size(model: &Model) -> usize {
    model.nonzeros() + model.rows.len() + model.columns.len()
}

/// An exactly feasible solution near these values. The integers are rounded, and the continuous part is solved anew
/// if it does not fit them.
pub(super) fn repair(model: &Model, mut values: Vec<Rational>) -> Option<Vec<Rational>> {
    let mut is_fixed = Vec::new();
    for (column, value) in model.columns.iter().zip(&mut values) {
        if column.is_integer {
            *value = value.round().into();
        }
        let end = Bounds::of(column.bounds).missed_by(value).cloned();
        let is_nearer_to_zero = |end: &Rational| magnitude(value) < magnitude(&(end - &*value));
        let is_off = column.is_semi_continuous && end.as_ref().is_some_and(is_nearer_to_zero);
        if is_off {
            *value = Rational::ZERO;
        } else if let Some(end) = end {
            *value = end;
        }
        is_fixed.push(column.is_integer || is_off);
    }
    let has_no_choice = !is_fixed.contains(&false);
    let is_feasible = check::is_exactly_feasible(model, &values);
    if has_no_choice || size(model) > MAX_REPAIRED_SIZE || (is_feasible && values.iter().all(is_short)) {
        return is_feasible.then_some(values);
    }
    let mut simplex = Simplex::new(model, values, |column| is_fixed[column], REPAIR_EFFORT);
    if !simplex.make_feasible().ok()? {
        return None;
    }
    // This leads to a vertex, so that the witness has 5/3 where the solver has printed 1.6666666666667.
    let _ = simplex.minimize();
    Some(simplex.values().to_vec())
}

/// Whether the number does not look as if it had been cut off in printing.
fn is_short(number: &Rational) -> bool {
    const MAX_DENOMINATOR: u32 = 10_000;
    *number.denominator() <= UBig::from(MAX_DENOMINATOR)
}

/// A tableau of the whole model. None if it is too large for the effort, or has variables that we cannot branch on.
fn relaxation(model: &Model, effort: u64) -> Option<Simplex> {
    if size(model) as u64 > effort || model.columns.iter().any(|column| column.is_semi_continuous) {
        return None;
    }
    let nearest_to_zero = |bounds: Bounds| bounds.missed_by(&Rational::ZERO).cloned().unwrap_or(Rational::ZERO);
    let start = model.columns.iter().map(|column| nearest_to_zero(Bounds::of(column.bounds))).collect();
    Some(Simplex::new(model, start, |column| model.columns[column].bounds.is_point(), effort))
}

/// What can be shown within the effort, and the best solution that was met if it beats the cost of the `known` one.
pub(super) fn solve(model: &Model, known: Option<&Rational>, effort: u64) -> (Truth, Option<Vec<Rational>>) {
    let Some(mut simplex) = relaxation(model, effort) else { return (Truth::Undecided, None) };
    match simplex.make_feasible() {
        Ok(true) => {}
        Ok(false) => return (Truth::Exhausted, None),
        Err(Spent) => return (Truth::Undecided, None),
    }
    let Ok(of_relaxation) = simplex.minimize() else { return (Truth::Undecided, None) };
    let is_bounded = matches!(of_relaxation, Optimum::Reached);
    // With rational data, a model whose relaxation is unbounded is so too, as soon as it has any solution.
    if !is_bounded && known.is_some() {
        return (Truth::Unbounded, None);
    }
    let as_minimized = |cost: &Rational| {
        let without_constant = cost - exact(model.constant);
        if model.maximizes { -without_constant } else { without_constant }
    };
    let mut tree = Tree { model, simplex, wants_any: !is_bounded, cutoff: known.map(as_minimized), best: None };
    let is_exhausted = tree.explore(0).is_ok();
    let truth = match (is_bounded, is_exhausted) {
        (false, _) if tree.best.is_some() => Truth::Unbounded,
        (_, true) => Truth::Exhausted,
        (true, false) => Truth::Bounded,
        (false, false) => Truth::Undecided,
    };
    (truth, tree.best)
}

/// A direction in which the objective improves without end, and which is whole in every integer variable.
pub(super) fn ray(model: &Model, effort: u64) -> Option<Vec<Rational>> {
    let mut simplex = relaxation(model, effort)?;
    if !simplex.make_feasible().ok()? {
        return None;
    }
    let Optimum::Unbounded(direction) = simplex.minimize().ok()? else { return None };
    let mut multiple = UBig::ONE;
    for step in &direction {
        multiple = &multiple * step.denominator() / (&multiple).gcd(step.denominator());
    }
    let multiple = Rational::from(multiple);
    Some(direction.into_iter().map(|step| step * &multiple).collect())
}

/// Branch and bound, depth first.
struct Tree<'a> {
    model: &'a Model,
    simplex: Simplex,
    /// The objective is ignored, and the first solution ends the search.
    wants_any: bool,
    /// The objective of the best known solution, as the simplex has it.
    cutoff: Option<Rational>,
    best: Option<Vec<Rational>>,
}

impl Tree<'_> {
    fn explore(&mut self, depth: usize) -> Result<(), Spent> {
        if depth > MAX_DEPTH {
            return Err(Spent);
        }
        if (self.wants_any && self.best.is_some()) || !self.simplex.make_feasible()? {
            return Ok(());
        }
        if !self.wants_any {
            self.simplex.minimize()?;
            if self.cutoff.as_ref().is_some_and(|cutoff| self.simplex.objective() >= cutoff) {
                return Ok(());
            }
        }
        let values = self.simplex.values();
        let is_fractional = |&column: &usize| self.model.columns[column].is_integer && !values[column].is_int();
        let Some(column) = (0..values.len()).find(is_fractional) else {
            self.best = Some(values.to_vec());
            self.cutoff = Some(self.simplex.objective().clone());
            return Ok(());
        };
        let value = &values[column];
        let whole = self.simplex.bounds(column).clone();
        let below = Bounds { upper: Some(value.floor().into()), ..whole.clone() };
        let above = Bounds { lower: Some(value.ceil().into()), ..whole.clone() };
        let nearer_first = if value.round() == value.floor() { [below, above] } else { [above, below] };
        for branch in nearer_first {
            self.simplex.set_bounds(column, branch)?;
            self.explore(depth + 1)?;
        }
        self.simplex.set_bounds(column, whole)
    }
}
