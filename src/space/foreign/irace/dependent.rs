//! A range whose bounds depend on other parameters, such as `(1, "ants")`.
//!
//! The parameter gets the widest range that the bounds can give, and rules that forbid what lies outside the bounds
//! of the moment. It is inactive while one of those parameters is.

use super::super::assemble::Rules;
use crate::space::convert::product;
use crate::space::draw::Restriction;
use crate::space::formula::{Comparison, Term};
use crate::space::{Change, Clause, Config, Formula, ParamId, Space, Value, ValueSet, Values};
use crate::{Error, Result};

/// The bounds are evaluated at about this many points of the other parameters' ranges, their ends among them.
const POINTS: f64 = 5000.0;
/// With two values for each parameter, this allows for 16 parameters in one range.
const MAX_POINTS: usize = 1 << 16;

pub(super) struct DependentRange {
    id: ParamId,
    low: Formula,
    high: Formula,
    /// Values of the other parameters at which the low bound is above the high one.
    empty_at: Vec<Vec<Change>>,
}

impl DependentRange {
    pub fn new(id: ParamId, bounds: [Term; 2], space: &Space) -> DependentRange {
        // irace cuts off the decimal places of an integer's bounds.
        let whole = |bound| if space[id].values.is_real() { bound } else { Term::call("as.integer", bound) };
        let [low, high] = bounds.map(whole).map(Formula::new);
        DependentRange { id, low, high, empty_at: Vec::new() }
    }

    pub fn id(&self) -> ParamId {
        self.id
    }

    pub fn needs(&self) -> Vec<ParamId> {
        let mut ids = [self.low.params(), self.high.params()].concat();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Gives the parameter its widest range. Returns a range for its default: the values that all bounds allow, if
    /// there are any. The parameters that it needs must have their ranges.
    pub fn widen(&mut self, space: &mut Space) -> Result<(f64, f64)> {
        let name = space[self.id].name.clone();
        let needs = self.needs();
        if let Some(&list) = needs.iter().find(|&&id| space[id].values.is_listed()) {
            let cause = format!("the range of `{name}` depends on `{}`, which is no number", space[list].name);
            return Err(Error::new(cause, "irace allows only parameters of the types i and r in a range"));
        }
        let each = libm::pow(POINTS, 1.0 / needs.len() as f64).max(2.0) as usize;
        let lists: Vec<_> = needs.iter().map(|&id| (id, spread(&space[id].values.all(), each))).collect();
        let points = product(&lists, MAX_POINTS).ok_or_else(|| {
            Error::new(format!("the range of `{name}` depends on too many parameters"), "use 16 or fewer")
        })?;
        let mut widest = (f64::INFINITY, f64::NEG_INFINITY);
        let mut narrowest = (f64::NEG_INFINITY, f64::INFINITY);
        let mut config = Config::empty(space);
        for point in points {
            for &(id, value) in &point {
                config[id] = Some(value);
            }
            match self.low.number(&config).zip(self.high.number(&config)) {
                Some((low, high)) if low <= high && low.is_finite() && high.is_finite() => {
                    widest = (widest.0.min(low), widest.1.max(high));
                    narrowest = (narrowest.0.max(low), narrowest.1.min(high));
                }
                _ => self.empty_at.push(point),
            }
        }
        let log = space[self.id].values.is_log();
        if widest.0 > widest.1 || (log && widest.0 <= 0.0) {
            let cause = format!("the range of `{name}` is always empty, or has a log scale and does not start above 0");
            return Err(Error::new(cause, "correct its bounds"));
        }
        let rounded = |number: f64| space.rounded(Value::Real(number)).as_f64();
        space.params[self.id.0].values = if space[self.id].values.is_real() {
            Values::Real { low: rounded(widest.0), high: rounded(widest.1), log }
        } else {
            Values::Integer { low: widest.0 as i64, high: widest.1 as i64, log }
        };
        Ok(if narrowest.0 <= narrowest.1 { narrowest } else { widest })
    }

    pub fn add_to(&self, rules: &mut Rules) {
        let own = Term::Param(self.id, [].into());
        rules.forbidden.push(Term::compare(own.clone(), Comparison::Less, self.low.term().clone()));
        rules.forbidden.push(Term::compare(own, Comparison::Greater, self.high.term().clone()));
        for id in self.needs() {
            let is_inactive = Term::call("is.na", Term::Param(id, [].into()));
            rules.conditions.entry(self.id).or_default().push(Term::Not(is_inactive.into()));
        }
        rules.restrictions.insert(self.id, Restriction::Dependent { low: self.low.clone(), high: self.high.clone() });
    }

    /// A warning if irace can draw values that leave this range empty. `space` has all its rules.
    pub fn warning(&self, space: &Space) -> Option<Error> {
        let is_reached = |point: &&Vec<Change>| {
            let config = space.with_changes(point.iter().copied());
            let is_about_the_point = |clause: &&Clause| clause.params().iter().all(|id| self.needs().contains(id));
            config[self.id].is_some()
                && !space.forbidden().iter().filter(is_about_the_point).any(|clause| clause.forbids(&config))
        };
        let point = self.empty_at.iter().find(is_reached)?;
        let values: Vec<String> =
            space.named(point.clone()).iter().map(|(name, value)| format!("{name}={value}")).collect();
        let cause = format!(
            "irace aborts when it draws {}: the range of `{}` is empty",
            values.join(", "),
            space[self.id].name
        );
        Some(Error::new(cause, "change the bounds, so that the first is never above the second"))
    }
}

/// All values if there are at most `count`, and else that many from one end to the other.
fn spread(set: &ValueSet, count: usize) -> Vec<Value> {
    let at = |index: usize| {
        let share = index as f64 / (count - 1) as f64;
        let number = set.first().as_f64() * (1.0 - share) + set.last().as_f64() * share;
        if matches!(set, ValueSet::Reals(..)) { Value::Real(number) } else { Value::Integer(number.round() as i64) }
    };
    set.list(count).unwrap_or_else(|| (0..count).map(at).collect())
}
