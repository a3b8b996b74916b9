//! Values that find bugs. A uniform draw from [0, 2^31] is almost never small. With such a value for
//! "restart every n conflicts", a solver never restarts on a small instance, and that code is not tested.

use rand::distr::weighted::WeightedIndex;
use rand::prelude::*;

use crate::Random;
use crate::space::{Change, Param, Space, Value, Values};

/// How often each style is used, on average.
const USUAL_WEIGHTS: [(Style, f64); 6] = [
    (Style::Edge, 3.0),
    (Style::Small, 3.0),
    (Style::PowerOfTwo, 1.0),
    (Style::NearDefault, 1.5),
    (Style::Logarithmic, 2.0),
    (Style::Uniform, 1.0),
];
/// Added to the random factor of each weight, so that no style is ever ruled out.
const LEAST_WEIGHT_FACTOR: f64 = 0.02;
/// A style may give the default, or a number out of range. After this many such tries the draw is uniform.
const TRIES: usize = 8;
/// How often a number is negative, in a range that has both signs.
const NEGATIVE_SHARE: f64 = 0.3;
/// How often an edge is the lower one, and how often an integer lies one step inside its edge.
const LOWER_EDGE_SHARE: f64 = 0.55;
const BESIDE_EDGE_SHARE: f64 = 0.15;
const SMALL_REALS: [f64; 9] = [0.0, 1e-6, 0.001, 0.01, 0.1, 0.5, 1.0, 1.0, 2.0];
/// A small integer is below 2 to this power: at most 21.
const SMALL_INTEGER_BITS: f64 = 4.5;
/// A log scale cannot reach 0. In a real range that does, it spans this many powers of two below 1.
const BITS_BELOW_ONE: f64 = 14.0;
/// An ordered list with this many values is a scale, such as 0, 1, 2, 5, 10, 20, 50, 100, 200, 500.
const SHORTEST_SCALE: usize = 10;
/// On a scale, this many steps are its lower edge (often -1 and 0), are small, and are near the default on each side.
const LOWEST_STEPS: usize = 2;
const SMALL_STEPS: usize = 6;
const NEAR_STEPS: usize = 2;
/// A short interval is at most this, and is for parameters whose default is no less.
const SHORT_INTERVAL: i64 = 3;

/// Most whole numbers with a large default are intervals and limits, such as the conflicts between two restarts.
pub(super) fn may_be_interval(param: &Param) -> bool {
    matches!(param.default, Value::Integer(default) if default >= SHORT_INTERVAL)
}

/// Tiny values for this share of those. What they schedule never happens on a small instance unless they are tiny.
pub(crate) fn short_intervals(space: &Space, share: f64, rng: &mut Random) -> Vec<Change> {
    let mut changes = Vec::new();
    for id in space.ids() {
        if may_be_interval(&space[id]) && rng.random_bool(share) {
            let tiny = Value::Integer(rng.random_range(0..=SHORT_INTERVAL));
            changes.push((id, tiny.higher(space[id].values.all().first())));
        }
    }
    changes
}

/// A value other than the default, of a kind that finds bugs.
pub(crate) fn other_value(param: &Param, rng: &mut Random) -> Value {
    Styles::draw(rng).change(param, rng)
}

#[derive(Clone, Copy)]
enum Style {
    Edge,
    Small,
    PowerOfTwo,
    NearDefault,
    Logarithmic,
    Uniform,
}

/// The weights of the styles in one run. A run that favours small values in all its parameters at
/// once gets further than any one of them would take it.
pub(super) struct Styles {
    styles: [Style; 6],
    weights: WeightedIndex<f64>,
}

impl Styles {
    fn new(weighted: [(Style, f64); 6]) -> Styles {
        let weights = WeightedIndex::new(weighted.map(|(_, weight)| weight)).expect("the weights are positive");
        Styles { styles: weighted.map(|(style, _)| style), weights }
    }

    pub fn uniform() -> Styles {
        Styles::new([(Style::Uniform, 1.0); 6])
    }

    pub fn draw(rng: &mut Random) -> Styles {
        let mut weights = USUAL_WEIGHTS;
        for (_, weight) in &mut weights {
            *weight *= (LEAST_WEIGHT_FACTOR + rng.random::<f64>()).powi(2);
        }
        Styles::new(weights)
    }

    fn pick(&self, rng: &mut Random) -> Style {
        self.styles[self.weights.sample(rng)]
    }

    /// A value other than the default, unless there is none.
    pub fn change(&self, param: &Param, rng: &mut Random) -> Value {
        if let (Values::Listed { names, ordered }, Value::Choice(default)) = (&param.values, param.default) {
            if *ordered && names.len() >= SHORTEST_SCALE {
                return self.step_of_scale(names.len(), default, rng);
            }
            return Value::Choice((default + rng.random_range(1..names.len().max(2))) % names.len());
        }
        for _ in 0..TRIES {
            let style = self.pick(rng);
            if let Some(value) = number(param, style, rng)
                && value != param.default
                && param.values.contains(value)
            {
                return value;
            }
        }
        param.values.draw(rng)
    }

    /// A long ordered list stands for a range of numbers, so its ends and its first steps are favoured like theirs.
    fn step_of_scale(&self, steps: usize, default: usize, rng: &mut Random) -> Value {
        let style = self.pick(rng);
        let step = match style {
            Style::Edge if rng.random_bool(LOWER_EDGE_SHARE) => rng.random_range(0..LOWEST_STEPS),
            Style::Edge => steps - 1,
            Style::Small => rng.random_range(0..SMALL_STEPS),
            Style::NearDefault => {
                rng.random_range(default.saturating_sub(NEAR_STEPS)..steps.min(default + NEAR_STEPS + 1))
            }
            Style::PowerOfTwo | Style::Logarithmic | Style::Uniform => default,
        };
        if step == default {
            Value::Choice((default + rng.random_range(1..steps)) % steps)
        } else {
            Value::Choice(step)
        }
    }
}

/// A number in this style. It may lie outside the parameter's range.
fn number(param: &Param, style: Style, rng: &mut Random) -> Option<Value> {
    let all = param.values.all();
    let low = all.first().as_f64();
    let high = all.last().as_f64();
    let default = param.default.as_f64();
    let is_real = param.values.is_real();
    let is_negative = low < 0.0 && (high <= 0.0 || rng.random_bool(NEGATIVE_SHARE));
    let sign = if is_negative { -1.0 } else { 1.0 };
    let drawn = match style {
        Style::Uniform => return Some(param.values.draw(rng)),
        Style::Edge => return Some(edge(param, rng)),
        Style::Small if is_real => sign * SMALL_REALS.choose(rng)?,
        Style::Small => low.max(0.0) + sign * (libm::exp2(rng.random_range(0.0..SMALL_INTEGER_BITS)) - 1.0).floor(),
        Style::PowerOfTwo => {
            let power = sign * libm::exp2(rng.random_range(exponents(low, high, is_real)).round());
            let offset = if is_real { 0.0 } else { *[-1.0, 0.0, 0.0, 1.0].choose(rng)? };
            power + offset
        }
        Style::NearDefault if !is_real && rng.random() => default + [-2.0, -1.0, -1.0, 1.0, 1.0, 2.0].choose(rng)?,
        // From a quarter of the default to four times it.
        Style::NearDefault => default * libm::exp2(rng.random_range(-2.0..2.0)),
        Style::Logarithmic => sign * libm::exp2(rng.random_range(exponents(low, high, is_real))),
    };
    if is_real {
        // Three digits make a report easier to read, and find the same bugs.
        Some(Value::Real(format!("{drawn:.2e}").parse().ok()?))
    } else {
        Some(Value::Integer(drawn.round() as i64))
    }
}

/// The magnitudes that a range spans, as powers of two.
fn exponents(low: f64, high: f64, is_real: bool) -> std::ops::RangeInclusive<f64> {
    let most = libm::log2(low.abs().max(high.abs()).max(f64::MIN_POSITIVE));
    let least = if low > 0.0 {
        libm::log2(low)
    } else if is_real {
        most.min(0.0) - BITS_BELOW_ONE
    } else {
        0.0
    };
    least.min(most)..=most
}

fn edge(param: &Param, rng: &mut Random) -> Value {
    let all = param.values.all();
    let (edge, beside) = if rng.random_bool(LOWER_EDGE_SHARE) {
        (all.first(), all.first().next())
    } else {
        (all.last(), all.last().previous())
    };
    if !param.values.is_real() && rng.random_bool(BESIDE_EDGE_SHARE) { beside } else { edge }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::arbitrary::space;

    #[test]
    fn short_intervals_are_tiny_and_in_range_and_spare_all_other_parameters() {
        let pcs = "restart [1, 9999] [100]i\nreduce [10, 9999] [300]i\nlevel [0, 9] [2]i\ndecay [0, 99] [50]";
        let space = space(pcs).space;
        let rng = &mut Random::seed_from_u64(1);
        for _ in 0..50 {
            let named = space.named(short_intervals(&space, 1.0, rng));
            assert_eq!((named.len(), named["reduce"].as_str()), (2, "10"));
            assert!(["1", "2", "3"].contains(&named["restart"].as_str()));
        }
    }
}
