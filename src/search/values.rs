//! Values that find bugs. A uniform draw from [0, 2^31] is never small, so with it intervals never
//! expire and limits are never reached.

use rand::prelude::*;

use crate::Random;
use crate::space::{Param, Value, Values};

#[derive(Clone, Copy)]
pub(super) enum Style {
    Edge,
    Small,
    PowerOfTwo,
    NearDefault,
    Logarithmic,
    Uniform,
}

/// The weights of the styles in one run. A run that favours small values in all its parameters at
/// once gets further than any one of them would take it.
pub(super) struct Taste([(Style, f64); 6]);

impl Taste {
    pub const UNIFORM: Taste = Taste([(Style::Uniform, 1.0); 6]);

    pub fn draw(rng: &mut Random) -> Taste {
        use Style::*;
        let usual =
            [(Edge, 3.0), (Small, 3.0), (PowerOfTwo, 1.0), (NearDefault, 1.5), (Logarithmic, 2.0), (Uniform, 1.0)];
        Taste(usual.map(|(style, weight)| (style, weight * (0.02 + rng.random::<f64>()).powi(2))))
    }

    /// A value other than the default, unless there is none.
    pub fn change(&self, param: &Param, rng: &mut Random) -> Value {
        if let (Values::Listed { names, .. }, Value::Choice(default)) = (&param.values, param.default) {
            return Value::Choice((default + rng.random_range(1..names.len().max(2))) % names.len());
        }
        let mut tries = (0..8).filter_map(|_| number(param, self.0.choose_weighted(rng, |entry| entry.1).ok()?.0, rng));
        tries
            .find(|&value| value != param.default && param.values.contains(value))
            .unwrap_or_else(|| param.values.draw(rng))
    }
}

fn number(param: &Param, style: Style, rng: &mut Random) -> Option<Value> {
    let all = param.values.all();
    let (low, high, default, is_real) =
        (all.first().as_f64(), all.last().as_f64(), param.default.as_f64(), param.values.is_real());
    let sign = if low < 0.0 && (high <= 0.0 || rng.random_bool(0.3)) { -1.0 } else { 1.0 };
    // The magnitudes that the range spans, as powers of two.
    let most = libm::log2(low.abs().max(high.abs()).max(f64::MIN_POSITIVE));
    let least = if low > 0.0 {
        libm::log2(low)
    } else if is_real {
        most.min(0.0) - 14.0
    } else {
        0.0
    }
    .min(most);
    let drawn = match style {
        Style::Uniform => return Some(param.values.draw(rng)),
        Style::Edge => {
            let (edge, inner) = if rng.random_bool(0.55) {
                (all.first(), all.first().next())
            } else {
                (all.last(), all.last().previous())
            };
            return Some(if !is_real && rng.random_bool(0.15) { inner } else { edge });
        }
        Style::Small if is_real => sign * [0.0, 1e-6, 0.001, 0.01, 0.1, 0.5, 1.0, 1.0, 2.0].choose(rng)?,
        Style::Small => low.max(0.0) + sign * (libm::exp2(rng.random_range(0.0..4.5)) - 1.0).floor(),
        Style::PowerOfTwo => {
            sign * libm::exp2(rng.random_range(least..=most).round())
                + if is_real { 0.0 } else { *[-1.0, 0.0, 0.0, 1.0].choose(rng)? }
        }
        Style::NearDefault if !is_real && rng.random() => default + [-2.0, -1.0, -1.0, 1.0, 1.0, 2.0].choose(rng)?,
        Style::NearDefault => default * libm::exp2(rng.random_range(-2.0..2.0)),
        Style::Logarithmic => sign * libm::exp2(rng.random_range(least..=most)),
    };
    // Three digits make a report easier to read, and find the same bugs.
    Some(if is_real { Value::Real(format!("{drawn:.2e}").parse().ok()?) } else { Value::Integer(drawn.round() as i64) })
}
