//! The time that a draft may take, and that one call of the solver may.

use std::time::{Duration, Instant};

/// `init` promises to end within 30 s. The rest is for ending the last runs and writing the files.
const TOTAL: Duration = Duration::from_secs(27);
/// A solver that does not know an argument may wait for input, and is not waited for longer than this,
const LEAST_PATIENCE: Duration = Duration::from_secs(2);
/// or than this many times what it takes to start.
const PATIENCE_FACTOR: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Clock {
    began: Instant,
    /// What it takes the solver to print its help.
    start_up: Duration,
}

impl Clock {
    pub fn start() -> Clock {
        Clock { began: Instant::now(), start_up: Duration::ZERO }
    }

    pub fn with_start_up(self, start_up: Duration) -> Clock {
        Clock { start_up, ..self }
    }

    pub fn start_up(self) -> Duration {
        self.start_up
    }

    /// For a call that needs no time beyond the start, such as one on a sample.
    pub fn patience(self) -> Duration {
        LEAST_PATIENCE.max(self.start_up * PATIENCE_FACTOR)
    }

    pub fn end(self) -> Instant {
        self.began + TOTAL
    }

    pub fn left(self) -> Duration {
        TOTAL.saturating_sub(self.began.elapsed())
    }

    pub fn is_over(self) -> bool {
        self.left().is_zero()
    }

    /// From 0 at the start to 1 at the end.
    pub fn spent_share(self) -> f64 {
        self.began.elapsed().as_secs_f64() / TOTAL.as_secs_f64()
    }
}
