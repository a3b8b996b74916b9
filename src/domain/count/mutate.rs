//! Varies a user's formula: its clauses as in `sat`, and its projection and its weights if it has them. One that has
//! none gets none, since its counter may not take them.

use rand::prelude::*;

use super::{Count, format, weighted};
use crate::Random;
use crate::domain::sat::{self, Formula};
use crate::model::Draft;

/// The share of mutants in which the projection changes, and the share in which a weight does.
const PROJECTION_SHARE: f64 = 0.4;
const WEIGHT_SHARE: f64 = 0.5;

pub(super) fn mutant(domain: &Count, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let original = format::parse(text)?;
    let mut formula = sat::mutate::mutant(&original, &format::parse(donor)?, rng).unwrap_or(original);
    if formula.variables == 0 {
        return None;
    }
    if rng.random_bool(PROJECTION_SHARE) {
        show_or_hide(&mut formula, rng);
    }
    if rng.random_bool(WEIGHT_SHARE) {
        let variable = match &formula.projection {
            Some(shown) => shown.choose(rng).copied(),
            None => Some(rng.random_range(1..=formula.variables)),
        };
        if let (Some(weights), Some(variable)) = (&mut formula.weights, variable) {
            weights.insert(variable, weighted::generate::weight(rng.random(), &domain.options, rng));
        }
    }
    Some(domain.options.projection.draft(&formula))
}

/// The last variable of a projection stays, since counters disagree on what an empty one means.
fn show_or_hide(formula: &mut Formula, rng: &mut Random) {
    let Some(shown) = &mut formula.projection else { return };
    let variable = rng.random_range(1..=formula.variables);
    match shown.binary_search(&variable) {
        Ok(at) if shown.len() > 1 => _ = shown.remove(at),
        Ok(_) => {}
        Err(at) => shown.insert(at, variable),
    }
}
