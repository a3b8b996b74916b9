//! Draws the weights of soft clauses and of objectives.

use rand::prelude::*;

use crate::Random;
use crate::domain::boolean::formula::Weight;
use crate::domain::pick;

/// Types of numbers overflow or lose digits at these powers of two.
const CRITICAL_BITS: [u32; 6] = [20, 31, 32, 53, 62, 63];

/// So many weights, all in one style: equal, small, spread, or on levels of which each outweighs those below.
pub(super) fn usual(count: usize, rng: &mut Random) -> Vec<Weight> {
    let style = rng.random_range(0..6);
    let level = count as Weight + 1;
    let mut draw = || match style {
        0 => 1,
        1 | 2 => rng.random_range(1..=8),
        3 => rng.random_range(1..=1000),
        4 => pick(&[1, 5, 20], rng),
        _ => pick(&[1, level, level * level], rng),
    };
    (0..count).map(|_| draw()).collect()
}

/// Weights of which some lie close together near a power of two, or add up to about that, and the others are small.
pub(super) fn huge(count: usize, rng: &mut Random) -> Vec<Weight> {
    let power: Weight = 1 << pick(&CRITICAL_BITS, rng);
    let large = power / pick(&[1, 2, count.max(1) as Weight], rng);
    let share = rng.random_range(0.2..=1.0);
    let mut draw =
        || if rng.random_bool(share) { (large - rng.random_range(0..4)).max(1) } else { rng.random_range(1..=8) };
    (0..count).map(|_| draw()).collect()
}
