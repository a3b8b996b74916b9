//! Weights for generated formulas and for mutants.

use std::ops::RangeInclusive;

use dashu_int::UBig;
use rand::prelude::*;

use super::decimal::power_of_ten;
use crate::Random;
use crate::domain::count::Options;
use crate::domain::optimizer::rational::Rational;
use crate::domain::pick;
use crate::domain::sat::{Formula, Weight, Weights};

/// The shares of a formula's counted variables that may get weights. The others keep the weight 1.
const WEIGHTED_SHARES: [f64; 4] = [0.2, 0.7, 1.0, 1.0];
/// No more variables than this get weights, and a weight is scaled by 10 to one of these powers. That keeps nearly
/// every count within the range of a `double`.
const MAX_WEIGHTED_VARIABLES: usize = 60;
const EXPONENTS: RangeInclusive<i64> = -3..=3;
const DECIMALS: [i64; 5] = [1, 1, 2, 4, 9];
/// They give fractions whose decimals never end.
const DENOMINATORS: [u32; 5] = [3, 6, 7, 9, 11];
/// The share of weights that are 0 or less, and the share that are fractions, for a counter that takes them.
const ODD_SHARE: f64 = 0.2;

/// Weights for some of the counted variables.
pub(in crate::domain::count) fn weights(formula: &Formula, options: &Options, rng: &mut Random) -> Weights {
    let counted = formula.counted_variables();
    let wanted = (counted.len() as f64 * pick(&WEIGHTED_SHARES, rng)).ceil() as usize;
    let chosen: Vec<u32> = counted.choose_multiple(rng, wanted.min(MAX_WEIGHTED_VARIABLES)).copied().collect();
    let are_probabilities = rng.random();
    chosen.into_iter().map(|variable| (variable, weight(are_probabilities, options, rng))).collect()
}

/// The two weights of a probability add up to 1.
pub(in crate::domain::count) fn weight(is_probability: bool, options: &Options, rng: &mut Random) -> Weight {
    let if_true = probability(options, rng);
    let mut weight = Weight { if_false: Rational::ONE - &if_true, if_true };
    if !is_probability {
        weight.if_true *= power_of_ten(rng.random_range(EXPONENTS));
        // Equal weights let a counter treat the variable like one without any.
        weight.if_false = if rng.random() { probability(options, rng) } else { weight.if_true.clone() };
    }
    if options.negative_weights && rng.random_bool(ODD_SHARE) {
        // The last makes the count 0 if the variable is free.
        weight.if_true = [Rational::ZERO, -weight.if_true, -weight.if_false.clone()][rng.random_range(0..3)].clone();
    }
    if rng.random() { weight.swapped() } else { weight }
}

/// Above 0 and below 1.
fn probability(options: &Options, rng: &mut Random) -> Rational {
    let denominator = if options.fractions && rng.random_bool(ODD_SHARE) {
        pick(&DENOMINATORS, rng)
    } else {
        10u32.pow(pick(&DECIMALS, rng) as u32)
    };
    Rational::from_parts(rng.random_range(1..denominator).into(), UBig::from(denominator))
}
