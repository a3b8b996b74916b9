//! The simplex method in exact arithmetic, with bounds on all variables and Bland's rule, which cannot cycle.
//!
//! It can start from any point, and bounds can change between two calls. Its variables are the model's columns, then
//! one for the activity of each row, and last one for the objective, which is minimized. Each row of the tableau says
//! how a basic variable changes with the non-basic ones.

use dashu_base::BitTest;

use super::model::{Interval, Model};
use crate::domain::optimizer::rational::{Rational, exact};

/// Arithmetic on a fraction costs one more step for each this many bits of it.
const BITS_PER_STEP: usize = 48;
/// Looking through this many rows for a variable costs one step.
const ROWS_PER_STEP: usize = 8;

/// The effort has run out.
pub(super) struct Spent;

#[derive(Clone)]
pub(super) struct Bounds {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

impl Bounds {
    pub fn of(interval: Interval) -> Bounds {
        let end = |end: f64| end.is_finite().then(|| exact(end));
        Bounds { lower: end(interval.lower), upper: end(interval.upper) }
    }

    fn end(&self, is_upper: bool) -> Option<&Rational> {
        if is_upper { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    /// The end that the value lies beyond.
    pub fn missed_by(&self, value: &Rational) -> Option<&Rational> {
        self.lower.as_ref().filter(|&lower| value < lower).or(self.upper.as_ref().filter(|&upper| value > upper))
    }

    fn is_empty(&self) -> bool {
        self.lower.as_ref().zip(self.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper)
    }
}

/// A variable and its coefficient, which is not 0. A list of them is sorted by variable.
type Entry = (usize, Rational);

struct TableauRow {
    basic: usize,
    entries: Vec<Entry>,
}

impl TableauRow {
    fn coefficient(&self, variable: usize) -> Option<&Rational> {
        let at = self.entries.binary_search_by_key(&variable, |(own, _)| *own).ok()?;
        Some(&self.entries[at].1)
    }
}

pub(super) enum Optimum {
    Reached,
    /// The objective falls without end as the columns move in this direction.
    Unbounded(Vec<Rational>),
}

pub(super) struct Simplex {
    /// The last is the objective's.
    rows: Vec<TableauRow>,
    values: Vec<Rational>,
    bounds: Vec<Bounds>,
    columns: usize,
    effort: u64,
}

impl Simplex {
    /// Starts from these values of the columns, which lie within their bounds. Those for which `is_fixed` holds keep
    /// their values.
    pub fn new(model: &Model, start: Vec<Rational>, is_fixed: impl Fn(usize) -> bool, effort: u64) -> Simplex {
        let bounds = model.columns.iter().map(|column| Bounds::of(column.bounds)).collect();
        let mut simplex = Simplex { rows: Vec::new(), values: start, bounds, columns: model.columns.len(), effort };
        for row in &model.rows {
            simplex.add_row(row.terms.iter().map(|term| (term.column, term.coefficient)), row.sides, &is_fixed);
        }
        let sign = if model.maximizes { -1.0 } else { 1.0 };
        simplex.add_row(model.columns.iter().map(|column| column.cost * sign).enumerate(), Interval::FREE, &is_fixed);
        simplex
    }

    fn add_row(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)>,
        sides: Interval,
        is_fixed: impl Fn(usize) -> bool,
    ) {
        let mut activity = Rational::ZERO;
        let mut entries = Vec::new();
        for (column, coefficient) in terms.filter(|&(_, coefficient)| coefficient != 0.0) {
            let coefficient = exact(coefficient);
            activity += &coefficient * &self.values[column];
            if !is_fixed(column) {
                entries.push((column, coefficient));
            }
        }
        entries.sort_by_key(|(column, _)| *column);
        self.rows.push(TableauRow { basic: self.values.len(), entries });
        self.values.push(activity);
        self.bounds.push(Bounds::of(sides));
    }

    /// Of the columns.
    pub fn values(&self) -> &[Rational] {
        &self.values[..self.columns]
    }

    /// Without the constant, and negated if the model maximizes.
    pub fn objective(&self) -> &Rational {
        self.values.last().expect("the objective has a variable")
    }

    pub fn bounds(&self, column: usize) -> &Bounds {
        &self.bounds[column]
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Bounds) -> Result<(), Spent> {
        let step = bounds.missed_by(&self.values[column]).map(|end| end - &self.values[column]);
        self.bounds[column] = bounds;
        match step {
            Some(step) if self.rows.iter().all(|row| row.basic != column) => self.shift(column, &step),
            _ => Ok(()),
        }
    }

    /// Moves to a point within all bounds. False if there is none.
    pub fn make_feasible(&mut self) -> Result<bool, Spent> {
        if self.bounds.iter().any(Bounds::is_empty) {
            return Ok(false);
        }
        loop {
            self.spend(self.rows.len())?;
            let missed = |row: &TableauRow| self.bounds[row.basic].missed_by(&self.values[row.basic]);
            let violated = self.rows.iter().enumerate().filter_map(|(at, row)| Some((at, row, missed(row)?)));
            let Some((at, row, end)) = violated.min_by_key(|(_, row, _)| row.basic) else { return Ok(true) };
            let distance = end - &self.values[row.basic];
            let Some((entering, coefficient)) = self.first_that_moves(row, distance > Rational::ZERO) else {
                return Ok(false);
            };
            let (entering, step) = (*entering, distance / coefficient);
            self.shift(entering, &step)?;
            self.pivot(at, entering)?;
        }
    }

    /// From a feasible point. If the effort runs out, the point is still feasible.
    pub fn minimize(&mut self) -> Result<Optimum, Spent> {
        loop {
            let objective = self.rows.last().expect("the objective has a row");
            let Some((entering, coefficient)) = self.first_that_moves(objective, false) else {
                return Ok(Optimum::Reached);
            };
            let (entering, rises) = (*entering, *coefficient < Rational::ZERO);
            self.spend(self.rows.len())?;
            let Some((length, blocking_row)) = self.longest_step(entering, rises) else {
                return Ok(Optimum::Unbounded(self.direction(entering, rises)));
            };
            self.shift(entering, &if rises { length } else { -length })?;
            if let Some(at) = blocking_row {
                self.pivot(at, entering)?;
            }
        }
    }

    /// The first non-basic variable that has room to raise, or to lower, the row's basic variable.
    fn first_that_moves<'a>(&self, row: &'a TableauRow, raises_basic: bool) -> Option<&'a Entry> {
        row.entries.iter().find(|(variable, coefficient)| {
            let rises = (*coefficient > Rational::ZERO) == raises_basic;
            self.bounds[*variable].end(rises) != Some(&self.values[*variable])
        })
    }

    /// How far the variable can move, and the row whose basic variable then meets a bound, unless it is its own bound
    /// that stops it. None if nothing does.
    fn longest_step(&self, entering: usize, rises: bool) -> Option<(Rational, Option<usize>)> {
        let room = |variable: usize, rises: bool| {
            let distance = self.bounds[variable].end(rises)? - &self.values[variable];
            Some(if rises { distance } else { -distance })
        };
        let mut shortest = room(entering, rises).map(|length| (length, entering, None));
        for (at, row) in self.rows.iter().enumerate() {
            let Some(coefficient) = row.coefficient(entering) else { continue };
            let is_positive = *coefficient > Rational::ZERO;
            let Some(distance) = room(row.basic, is_positive == rises) else { continue };
            let length = if is_positive { distance / coefficient } else { -distance / coefficient };
            if shortest.as_ref().is_none_or(|(least, variable, _)| (&length, row.basic) < (least, *variable)) {
                shortest = Some((length, row.basic, Some(at)));
            }
        }
        shortest.map(|(length, _, row)| (length, row))
    }

    /// How the columns change as a non-basic variable moves by 1.
    fn direction(&self, entering: usize, rises: bool) -> Vec<Rational> {
        let unit = if rises { Rational::ONE } else { Rational::NEG_ONE };
        let mut direction = vec![Rational::ZERO; self.values.len()];
        for row in &self.rows {
            direction[row.basic] = row.coefficient(entering).map_or(Rational::ZERO, |own| own * &unit);
        }
        direction[entering] = unit;
        direction.truncate(self.columns);
        direction
    }

    /// Moves a non-basic variable, and the basic ones with it. The effort is charged last, so that the point stays
    /// consistent.
    fn shift(&mut self, variable: usize, step: &Rational) -> Result<(), Spent> {
        let mut steps = self.rows.len() / ROWS_PER_STEP;
        for row in &self.rows {
            if let Some(coefficient) = row.coefficient(variable) {
                self.values[row.basic] += coefficient * step;
                steps += steps_for(&self.values[row.basic]);
            }
        }
        self.values[variable] += step;
        self.spend(steps)
    }

    /// Makes `entering` the basic variable of the row at `at`.
    fn pivot(&mut self, at: usize, entering: usize) -> Result<(), Spent> {
        let leaving = std::mem::replace(&mut self.rows[at].basic, entering);
        let inverse = Rational::ONE / self.rows[at].coefficient(entering).expect("it was chosen from this row");
        let others = self.rows[at].entries.iter().filter(|(variable, _)| *variable != entering);
        let mut solved: Vec<Entry> = others.map(|(variable, own)| (*variable, -(own * &inverse))).collect();
        solved.insert(solved.partition_point(|(variable, _)| *variable < leaving), (leaving, inverse));
        self.spend(solved.len())?;
        for other in (0..self.rows.len()).filter(|&other| other != at) {
            let entries = &mut self.rows[other].entries;
            let Ok(position) = entries.binary_search_by_key(&entering, |(variable, _)| *variable) else { continue };
            let (_, factor) = entries.remove(position);
            *entries = with_multiple(std::mem::take(entries), &solved, &factor);
            let steps = entries.len() / ROWS_PER_STEP + solved.len() * steps_for(&factor);
            self.spend(steps)?;
        }
        self.rows[at].entries = solved;
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> Result<(), Spent> {
        self.effort = self.effort.checked_sub(steps as u64 + 1).ok_or(Spent)?;
        Ok(())
    }
}

fn steps_for(number: &Rational) -> usize {
    1 + (number.numerator().bit_len() + number.denominator().bit_len()) / BITS_PER_STEP
}

/// `entries + factor * added`.
fn with_multiple(entries: Vec<Entry>, added: &[Entry], factor: &Rational) -> Vec<Entry> {
    let mut sum = Vec::with_capacity(entries.len() + added.len());
    let mut entries = entries.into_iter().peekable();
    for (variable, coefficient) in added {
        while let Some(earlier) = entries.next_if(|(own, _)| own < variable) {
            sum.push(earlier);
        }
        let mut total = coefficient * factor;
        if let Some((_, own)) = entries.next_if(|(own, _)| own == variable) {
            total += own;
        }
        if !total.is_zero() {
            sum.push((*variable, total));
        }
    }
    sum.extend(entries);
    sum
}
