//! Minimizes changes, learns regions and reduces inputs. The algorithms see the target only through
//! [`Probe`] and [`Oracle`].

mod bisect;
mod eliminate;
mod features_off;
mod learn;
mod lists;
mod numbers;

pub(crate) use bisect::{bisect, one_minimal};
pub(crate) use eliminate::eliminate;
pub(crate) use features_off::with_features_off;
pub(crate) use learn::{Gaps, learn, learn_guard};
pub(crate) use lists::{Oracle, each_without_one, minimal_sublist, one_by_one, shorter_sublist, with_most_edits};
pub(crate) use numbers::between;

use crate::space::Config;

/// Runs configurations on one instance and seed. Once the budget is spent nothing fails any more,
/// so every algorithm ends with the last configuration that did.
pub(crate) trait Probe {
    /// Whether the same signature recurs. For a flaky bug, "no" is nearly certain.
    fn still_fails(&mut self, config: &Config) -> bool;

    /// Cheaper for a flaky bug, and then wrongly "no" now and then.
    fn seems_to_fail(&mut self, config: &Config) -> bool {
        self.still_fails(config)
    }
}

impl<F: FnMut(&Config) -> bool> Probe for F {
    fn still_fails(&mut self, config: &Config) -> bool {
        self(config)
    }
}

#[cfg(test)]
mod tests;
