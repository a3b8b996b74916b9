//! The time that a draft may take.

use std::time::{Duration, Instant};

/// `init` promises to end within 30 s. The rest is for ending the last runs and writing the files.
const TOTAL: Duration = Duration::from_secs(27);

#[derive(Clone, Copy)]
pub(super) struct Clock(Instant);

impl Clock {
    pub fn start() -> Clock {
        Clock(Instant::now())
    }

    pub fn end(self) -> Instant {
        self.0 + TOTAL
    }

    pub fn left(self) -> Duration {
        TOTAL.saturating_sub(self.0.elapsed())
    }

    pub fn is_over(self) -> bool {
        self.left().is_zero()
    }

    /// From 0 at the start to 1 at the end.
    pub fn spent_share(self) -> f64 {
        self.0.elapsed().as_secs_f64() / TOTAL.as_secs_f64()
    }
}
