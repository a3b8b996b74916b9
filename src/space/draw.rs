//! The draw that a tuner makes for one parameter.

use rand::Rng;

use super::{Config, Formula, ParamId, Space, Value, ValueSet};

/// From here on a float has no decimal places left to round.
const LARGEST_ROUNDED: f64 = 4e15;

/// Why a tuner draws from only a part of a parameter's values.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Restriction {
    /// ConfigSpace's other choices have the weight 0.
    Weighted(ValueSet),
    /// irace computes the bounds from other parameters.
    Dependent { low: Formula, high: Formula },
}

impl Restriction {
    /// The parameters that must be drawn first.
    pub fn needs(&self) -> Vec<ParamId> {
        match self {
            Restriction::Weighted(_) => Vec::new(),
            Restriction::Dependent { low, high } => [low.params(), high.params()].concat(),
        }
    }
}

impl Space {
    /// `config` has the values of the parameters before it.
    pub(super) fn draw(&self, id: ParamId, config: &Config, rng: &mut impl Rng) -> Value {
        let values = &self[id].values;
        let value = match self.restricted(id, config) {
            Some(set) => set.draw(values.is_log(), rng),
            None => values.draw(rng),
        };
        self.rounded(value)
    }

    /// `None` for a parameter without a restriction, and where that leaves no value.
    fn restricted(&self, id: ParamId, config: &Config) -> Option<ValueSet> {
        match self.restrictions.get(&id)? {
            Restriction::Weighted(choices) => Some(choices.clone()),
            Restriction::Dependent { low, high } => {
                let all = self[id].values.all();
                let low = low.number(config)?.max(all.first().as_f64());
                let high = high.number(config)?.min(all.last().as_f64());
                if low > high {
                    None
                } else if self[id].values.is_real() {
                    Some(ValueSet::Reals(low, high))
                } else {
                    Some(ValueSet::Integers(low as i64, high as i64))
                }
            }
        }
    }

    pub fn has_dependent_range(&self, id: ParamId) -> bool {
        matches!(self.restrictions.get(&id), Some(Restriction::Dependent { .. }))
    }

    pub fn digits(&self) -> Option<u32> {
        self.digits
    }

    /// The nearest value that the tuner can pass. The bounds of a range are such values, so it stays inside.
    pub fn rounded(&self, value: Value) -> Value {
        match (value, self.digits) {
            (Value::Real(number), Some(digits)) => Value::Real(round(number, digits)),
            _ => value,
        }
    }

    /// The first value that the tuner can pass on the way from `value` to `goal`, which may be `value` itself.
    pub fn rounded_towards(&self, value: Value, goal: Value) -> Value {
        let nearest = self.rounded(value);
        let Some(digits) = self.digits else { return value };
        let step = libm::exp10(-f64::from(digits));
        if nearest < value && value < goal {
            self.rounded(Value::Real(nearest.as_f64() + step))
        } else if nearest > value && value > goal {
            self.rounded(Value::Real(nearest.as_f64() - step))
        } else {
            nearest
        }
    }
}

pub(super) fn round(number: f64, digits: u32) -> f64 {
    let scale = 10u64.pow(digits) as f64;
    if (number * scale).abs() < LARGEST_ROUNDED { (number * scale).round() / scale + 0.0 } else { number }
}
