//! What the shared judge of optimizers needs to know of a model.

use super::check::{self, Tolerances, Violation};
use super::model::Model;
use super::solution::{self, INFINITE, Solution};
use super::{Mip, search};
use crate::Kind;
use crate::domain::optimizer::rational::{self, Rational, exact, float, magnitude};
use crate::domain::optimizer::{self, Assignment, Checked, Named, Optimization, WitnessValues};
use crate::domain::optimum::{Problem, Searched, Witness};
use crate::domain::{Input, Judge, JudgeContext, KnownStatus};
use crate::model::{Details, ExitCodes, Failure, Instance, Verdict};

/// A solution with at most this many values other than 0 fits into the one-line description of a failure.
const MAX_INLINE_VALUES: usize = 6;
/// A model is well scaled if all of its numbers other than 0 are of a size within this range,
const WELL_SCALED_SIZES: std::ops::RangeInclusive<f64> = 1e-4..=1e7;
/// and if no coefficient of its rows is more than this many times another.
const WELL_SCALED_RATIO: f64 = 1e6;

/// A model, with all that its answers are judged by.
pub(super) struct Judged {
    pub model: Model,
    tolerances: Tolerances,
    search_effort: u64,
    largest_cost: f64,
    is_plainly_bounded: bool,
}

impl Judge for Mip {
    fn exit_codes(&self) -> ExitCodes {
        ExitCodes { ok: Some(vec![0]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        optimizer::judge::<Judged>(context, self.answer.as_ref(), self.tolerances().allowed_gap())
    }

    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        optimizer::known_status::<Judged>(instance, input)
    }

    fn gives_up(&self, output: &[u8]) -> bool {
        optimizer::says_stopped(output, self.answer.as_ref())
    }
}

impl Judged {
    pub fn new(model: Model, domain: &Mip) -> Judged {
        let has_limit = |cost: f64, lower: f64, upper: f64| match cost {
            0.0 => true,
            _ if (cost > 0.0) == model.maximizes => upper.is_finite(),
            _ => lower.is_finite(),
        };
        let columns = &model.columns;
        Judged {
            tolerances: domain.tolerances(),
            search_effort: domain.search_effort,
            largest_cost: columns.iter().map(|column| column.cost.abs()).fold(0.0, f64::max),
            is_plainly_bounded: columns.iter().all(|own| has_limit(own.cost, own.hull().lower, own.hull().upper)),
            model,
        }
    }

    /// The only place where a witness is made, so that each has passed the exact check.
    pub fn verified(&self, values: Vec<Rational>) -> Option<Witness<Judged>> {
        if !check::is_exactly_feasible(&self.model, &values) {
            return None;
        }
        Some(Witness { cost: check::objective(&self.model, &values).value, solution: values })
    }

    /// The names and exact values of the variables that are not 0.
    fn nonzero<'a>(&'a self, values: &'a [Rational]) -> impl Iterator<Item = (&'a str, &'a Rational)> {
        self.model.columns.iter().map(|column| &*column.name).zip(values).filter(|(_, value)| !value.is_zero())
    }

    /// In the form that [`Optimization::read_witness`] reads.
    pub fn write_witness(&self, values: &[Rational]) -> String {
        self.nonzero(values).map(|(name, value)| format!("{name} {}\n", rational::write(value))).collect()
    }

    /// The least and the greatest size of its numbers, if they are too far apart for floating point to be trusted.
    fn bad_scale(&self) -> Option<(f64, f64)> {
        let extremes = |numbers: &mut dyn Iterator<Item = f64>| {
            let sizes = numbers.map(f64::abs).filter(|size| *size > 0.0 && size.is_finite());
            sizes.fold((f64::INFINITY, 0.0), |(least, most): (f64, f64), size| (least.min(size), most.max(size)))
        };
        let Model { rows, columns, .. } = &self.model;
        let coefficients = || rows.iter().flat_map(|row| &row.terms).map(|term| term.coefficient);
        let sides = rows.iter().flat_map(|row| [row.sides.lower, row.sides.upper]);
        let of_columns = columns.iter().flat_map(|column| [column.bounds.lower, column.bounds.upper, column.cost]);
        let (least_coefficient, most_coefficient) = extremes(&mut coefficients());
        let (least, most) = extremes(&mut coefficients().chain(sides).chain(of_columns));
        let is_bad = least < *WELL_SCALED_SIZES.start()
            || most > *WELL_SCALED_SIZES.end()
            || most_coefficient > least_coefficient * WELL_SCALED_RATIO;
        is_bad.then_some((least, most))
    }
}

fn infeasible_solution(violation: Violation) -> Failure {
    let signature = format!("the solution violates {}", violation.what);
    let actual = format!("prints a solution in which {}", violation.description);
    Failure::new(Kind::WrongModel, signature, "a feasible solution", actual).witness(violation.description)
}

impl Problem for Judged {
    type Cost = Rational;
    type Solution = Vec<Rational>;

    fn is_better(&self, one: &Rational, other: &Rational) -> bool {
        if self.model.maximizes { one > other } else { one < other }
    }

    /// Solvers differ in whether the constant counts for the relative gap, so the larger size is taken. A variable that
    /// is off by the tolerance moves the objective by that share of its cost.
    fn is_clearly_better(&self, one: &Rational, other: &Rational) -> bool {
        let sizes = [one, other].map(float).map(|cost| cost.abs().max((cost - self.model.constant).abs()));
        let allowed = self.tolerances.allowed_gap() * sizes[0].max(sizes[1]).max(1.0)
            + self.tolerances.allowed_error() * self.largest_cost;
        self.is_better(one, other) && float(&(one - other)).abs() > allowed
    }

    fn search(&self, best: Option<&Witness<Judged>>) -> Searched<Judged> {
        let (truth, found) = search::solve(&self.model, best.map(|best| &best.cost), self.search_effort);
        Searched { truth, found: found.and_then(|values| self.verified(values)) }
    }

    fn is_plainly_bounded(&self) -> bool {
        self.is_plainly_bounded
    }

    fn has_tolerances(&self) -> bool {
        true
    }

    fn show_cost(&self, cost: &Rational) -> String {
        rational::show(cost)
    }

    fn show_briefly(&self, values: &Vec<Rational>) -> String {
        let shown = self.nonzero(values).take(MAX_INLINE_VALUES + 1);
        let shown: Vec<String> = shown.map(|(name, value)| format!("{name}={}", rational::show(value))).collect();
        match shown.len() {
            0 => "the point with all variables at 0".into(),
            1..=MAX_INLINE_VALUES if shown.len() == values.len() => format!("`{}`", shown.join(" ")),
            1..=MAX_INLINE_VALUES => format!("`{}` with the rest at 0", shown.join(" ")),
            _ => "the witness".into(),
        }
    }

    fn attach(&self, witness: &Witness<Judged>, mut failure: Failure) -> Failure {
        failure.details.related.push((Details::WITNESS_FILE.into(), self.write_witness(&witness.solution)));
        failure.witness(format!(
            "the solution in {} meets every row, bound and integrality exactly, and its objective value is {}; \
             the variables that it does not list are 0",
            Details::WITNESS_FILE,
            rational::show(&witness.cost)
        ))
    }
}

impl Optimization for Judged {
    fn read_cost(&self, text: &str) -> Option<Rational> {
        text.parse().ok().filter(|cost: &f64| cost.abs() < INFINITE).map(exact)
    }

    fn check(
        &self,
        printed: &[Assignment],
        stated: Option<&Rational>,
        best: Option<&Witness<Judged>>,
    ) -> Checked<Judged> {
        let (values, stranger) = match solution::read(&self.model, printed) {
            Solution::Finite { values, stranger } => (values, stranger),
            Solution::Impossible(violation) => return Checked::Wrong(Box::new(infeasible_solution(violation))),
            Solution::Infinite => return Checked::Unreadable("it has an infinite value".into()),
        };
        let violation = check::violation(&self.model, &values, Some(self.tolerances));
        let objective = check::objective(&self.model, &values);
        let is_misstated = |stated: &&Rational| {
            float(&magnitude(&(*stated - &objective.value)))
                > objective.allowed_distance(float(stated), self.tolerances)
        };
        match (violation, stated.filter(is_misstated), stranger) {
            (None, None, _) => {}
            (Some(violation), _, stranger) if stranger.is_none() || !violation.is_of_row() => {
                return Checked::Wrong(Box::new(infeasible_solution(violation)));
            }
            (None, Some(stated), None) => {
                let failure = optimizer::misstated_objective(&rational::show(stated), &objective.value);
                return Checked::Wrong(Box::new(failure));
            }
            // The unknown name may be the solver's own for a variable that seems to be missing.
            _ => return Checked::Unreadable(format!("the model has no variable `{}`", stranger.unwrap_or_default())),
        }
        let cost = objective.value;
        let is_needed = best.is_none_or(|best| self.is_clearly_better(&cost, &best.cost));
        let repaired = if is_needed { search::repair(&self.model, values) } else { None };
        Checked::Feasible { cost, witness: repaired.and_then(|values| self.verified(values)) }
    }

    fn read_witness(&self, text: &str) -> Option<Witness<Judged>> {
        let by_name = self.model.columns_by_name();
        let mut values = vec![Rational::ZERO; self.model.columns.len()];
        for line in text.lines() {
            let (name, value) = line.rsplit_once(' ')?;
            // A reducer's hint still has the variables that it has removed.
            if let Some(&at) = by_name.get(name) {
                values[at] = rational::read(value)?;
            }
        }
        self.verified(search::repair(&self.model, values)?)
    }

    fn beyond(&self, best: &Witness<Judged>, cost: &Rational) -> Option<Witness<Judged>> {
        let ray = search::ray(&self.model, self.search_effort)?;
        let gain_per_step = magnitude(&(check::objective(&self.model, &ray).value - exact(self.model.constant)));
        // Past the cost by all of its own size, which no tolerance can explain.
        let distance = magnitude(&(cost - &best.cost)) + magnitude(cost) + exact(self.largest_cost.max(1.0));
        let steps = Rational::from((distance / gain_per_step).ceil());
        self.verified(best.solution.iter().zip(ray).map(|(value, step)| value + step * &steps).collect())
    }

    /// Half of what we allow, so that a rounded statement of the solver's usual gap is not taken for a wider one.
    fn allowed_gap(&self) -> f64 {
        self.tolerances.allowed_gap() / 2.0
    }

    fn witness_values(&self, witness: &Witness<Judged>) -> WitnessValues {
        let named = |name: &str, value: &Rational| Named { name: name.into(), value: float(value).to_string() };
        let Model { rows, columns, .. } = &self.model;
        WitnessValues {
            objective: float(&witness.cost).to_string(),
            has_integers: columns.iter().any(|column| column.is_integer),
            columns: columns.iter().zip(&witness.solution).map(|(column, value)| named(&column.name, value)).collect(),
            rows: rows.iter().map(|row| named(&row.name, &check::activity(row, &witness.solution).value)).collect(),
        }
    }

    /// The signature says so too, so that such a failure is never merged with one on a well scaled model.
    fn qualify(&self, mut failure: Failure) -> Failure {
        if let Some((least, most)) = self.bad_scale() {
            failure.signature.text += ", on a badly scaled model";
            failure.details.actual += &format!(
                "; the model is badly scaled, with numbers from {least:e} to {most:e}, so the cause may be rounding"
            );
        }
        failure
    }
}
