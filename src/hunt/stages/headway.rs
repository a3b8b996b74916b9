//! Notices when a reduction has stalled. A memory fault may need most of its input, to keep the solver searching or the
//! heap in its layout. To show that item by item would take thousands of runs.

use super::reduce::text;
use crate::model::Instance;

/// A reduction has stalled once this many runs have not taken this share of the bytes away.
const RUNS: u64 = 300;
const LEAST_GAIN: f64 = 0.05;
/// An input of fewer bytes is always finished. That takes few runs, and makes it minimal.
const SMALL_BYTES: usize = 1000;

/// The last time that the input became notably smaller.
#[derive(Clone, Copy)]
pub(super) struct Headway {
    bytes: usize,
    runs: u64,
}

impl Headway {
    pub fn new(instance: &Instance, runs: u64) -> Headway {
        Headway { bytes: text(instance).len(), runs }
    }

    pub fn note(&mut self, smaller: &Instance, runs: u64) {
        if text(smaller).len() as f64 <= self.bytes as f64 * (1.0 - LEAST_GAIN) {
            *self = Headway::new(smaller, runs);
        }
    }

    /// A flaky failure takes many runs for each item, however small its input is.
    pub fn has_stalled(self, current: &Instance, runs: u64, is_flaky: bool) -> bool {
        (is_flaky || text(current).len() > SMALL_BYTES) && runs - self.runs >= RUNS
    }
}
