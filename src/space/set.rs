//! A set of one parameter's values, and how a tuner draws from it.
//!
//! Logarithms come from `libm`, whose results are the same on every platform.

use libm::{exp, log};
use rand::Rng;

use super::{Value, Values};

/// Never empty; intervals are closed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ValueSet {
    /// Sorted.
    Choices(Vec<usize>),
    Integers(i64, i64),
    Reals(f64, f64),
}

impl ValueSet {
    pub fn only(value: Value) -> Self {
        ValueSet::between(value, value)
    }

    /// All values from one to the other, in either order.
    pub fn between(one: Value, other: Value) -> Self {
        match (one, other) {
            (Value::Choice(a), Value::Choice(b)) => ValueSet::Choices((a.min(b)..=a.max(b)).collect()),
            (Value::Integer(a), Value::Integer(b)) => ValueSet::Integers(a.min(b), a.max(b)),
            (a, b) => ValueSet::Reals(a.as_f64().min(b.as_f64()), a.as_f64().max(b.as_f64())),
        }
    }

    pub fn contains(&self, value: Value) -> bool {
        match (self, value) {
            (ValueSet::Choices(choices), Value::Choice(index)) => choices.binary_search(&index).is_ok(),
            (_, value) => (self.first()..=self.last()).contains(&value),
        }
    }

    pub fn covers(&self, other: &ValueSet) -> bool {
        match other {
            ValueSet::Choices(choices) => choices.iter().all(|&index| self.contains(Value::Choice(index))),
            _ => self.contains(other.first()) && self.contains(other.last()),
        }
    }

    pub fn first(&self) -> Value {
        match *self {
            ValueSet::Choices(ref choices) => Value::Choice(choices[0]),
            ValueSet::Integers(low, _) => Value::Integer(low),
            ValueSet::Reals(low, _) => Value::Real(low),
        }
    }

    pub fn last(&self) -> Value {
        match *self {
            ValueSet::Choices(ref choices) => Value::Choice(choices[choices.len() - 1]),
            ValueSet::Integers(_, high) => Value::Integer(high),
            ValueSet::Reals(_, high) => Value::Real(high),
        }
    }

    /// `None` for an interval of reals.
    pub fn len(&self) -> Option<u128> {
        match *self {
            ValueSet::Choices(ref choices) => Some(choices.len() as u128),
            ValueSet::Integers(low, high) => Some(u128::from(high.abs_diff(low)) + 1),
            ValueSet::Reals(low, high) => (low == high).then_some(1),
        }
    }

    /// Every value, unless there are more than `most`.
    pub fn list(&self, most: usize) -> Option<Vec<Value>> {
        if self.len()? > most as u128 {
            return None;
        }
        Some(match *self {
            ValueSet::Choices(ref choices) => choices.iter().copied().map(Value::Choice).collect(),
            ValueSet::Integers(low, high) => (low..=high).map(Value::Integer).collect(),
            ValueSet::Reals(only, _) => vec![Value::Real(only)],
        })
    }

    /// The probability that a draw from all `values` lands in this set.
    pub fn share(&self, values: &Values) -> f64 {
        let log_scale = values.is_log();
        let whole = match values {
            Values::Listed { names, .. } => names.len() as f64,
            _ => values.all().measure(log_scale),
        };
        self.measure(log_scale) / whole
    }

    /// A size that is proportional to the chance of a draw landing in this set.
    fn measure(&self, log_scale: bool) -> f64 {
        match *self {
            ValueSet::Integers(low, high) if log_scale => {
                libm::log1p((high.abs_diff(low) as f64 + 1.0) / (low as f64 - 0.5))
            }
            ValueSet::Reals(low, high) if log_scale => log(high) - log(low),
            // Halved, so that the width of the widest range does not overflow.
            ValueSet::Reals(low, high) => high / 2.0 - low / 2.0,
            _ => self.len().unwrap_or(0) as f64,
        }
    }

    /// A uniform draw, on a log scale if asked. As in SMAC, an integer range is first widened by
    /// 0.5 at each end, so that rounding is fair to the bounds.
    pub fn draw(&self, log_scale: bool, rng: &mut impl Rng) -> Value {
        let mut between = |low: f64, high: f64| {
            let share: f64 = rng.random();
            low * (1.0 - share) + high * share
        };
        match (self, log_scale) {
            (ValueSet::Choices(choices), _) => Value::Choice(choices[rng.random_range(0..choices.len())]),
            (&ValueSet::Integers(low, high), false) => Value::Integer(rng.random_range(low..=high)),
            (&ValueSet::Integers(low, high), true) => {
                let number = exp(between(log(low as f64 - 0.5), log(high as f64 + 0.5)));
                Value::Integer((number.round() as i64).clamp(low, high))
            }
            (&ValueSet::Reals(low, high), false) => Value::Real(between(low, high).clamp(low, high)),
            (&ValueSet::Reals(low, high), true) => Value::Real(exp(between(log(low), log(high))).clamp(low, high)),
        }
    }
}

impl Values {
    /// The draw that a tuner makes.
    pub fn draw(&self, rng: &mut impl Rng) -> Value {
        match self {
            Values::Listed { names, .. } => Value::Choice(rng.random_range(0..names.len())),
            _ => self.all().draw(self.is_log(), rng),
        }
    }

    /// Each of `points` alone, and the stretches between them.
    pub fn split(&self, mut points: Vec<Value>) -> Vec<ValueSet> {
        points.retain(|&point| self.contains(point));
        points.sort_by(|a, b| a.partial_cmp(b).expect("values are finite"));
        points.dedup();
        match self {
            Values::Listed { names, ordered: false } => split_unordered(names.len(), &points),
            _ => split_ordered(&self.all(), &points),
        }
    }
}

/// Each of the sorted `points` alone, and one set with the rest of the `count` choices.
fn split_unordered(count: usize, points: &[Value]) -> Vec<ValueSet> {
    let mut cells: Vec<ValueSet> = points.iter().copied().map(ValueSet::only).collect();
    let is_point = |index: usize| points.binary_search_by_key(&(index as u64), |point| point.bits()).is_ok();
    let rest: Vec<usize> = (0..count).filter(|&index| !is_point(index)).collect();
    if !rest.is_empty() {
        cells.push(ValueSet::Choices(rest));
    }
    cells
}

/// Each of the sorted `points` alone, and the intervals of `all` around them, in ascending order.
fn split_ordered(all: &ValueSet, points: &[Value]) -> Vec<ValueSet> {
    let mut cells = Vec::new();
    let mut start = all.first();
    for &point in points {
        if start < point {
            cells.push(ValueSet::between(start, point.previous()));
        }
        cells.push(ValueSet::only(point));
        if point == all.last() {
            return cells;
        }
        start = point.next();
    }
    cells.push(ValueSet::between(start, all.last()));
    cells
}
