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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Content;

    fn input(bytes: usize) -> Instance {
        Instance::new("input", Content::Text(vec![b'x'; bytes]))
    }

    #[test]
    fn small_input_stalls_only_if_its_failure_is_flaky() {
        let headway = Headway::new(&input(500), 0);
        assert!(!headway.has_stalled(&input(500), 5000, false));
        assert!(!headway.has_stalled(&input(500), 299, true));
        assert!(headway.has_stalled(&input(500), 300, true));
    }

    #[test]
    fn only_a_notable_gain_gives_a_large_input_more_runs() {
        let mut headway = Headway::new(&input(2000), 0);
        headway.note(&input(1990), 200);
        assert!(headway.has_stalled(&input(1990), 300, false));
        headway.note(&input(1800), 250);
        assert!(!headway.has_stalled(&input(1800), 300, false));
    }
}
