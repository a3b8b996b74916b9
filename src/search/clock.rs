//! How long a run may take. Timeouts are paid from an account that every run pays into, so that they
//! take a bounded share of the hunt whatever the target does.

use std::time::Duration;

/// The shares of all run time that go to timeouts at a short limit, and to second tries at the full cutoff.
const SHORT_SHARE: f64 = 0.08;
const FULL_SHARE: f64 = 0.04;
/// One timeout may take this part of the account. Values that cause timeouts also reach rare code, so
/// many short tries are worth more than a few long ones.
const STAKE: f64 = 0.1;
/// A run always gets this many times what its instance usually takes, and a little for noise.
const LEAST_FACTOR: u32 = 4;
const LEAST_EXTRA: Duration = Duration::from_millis(15);

pub(crate) struct Clock {
    cutoff: Duration,
    /// Every run gets the full cutoff, as under `spybug`.
    is_fixed: bool,
    /// In seconds; negative when overdrawn.
    short_account: f64,
    full_account: f64,
}

impl Clock {
    /// `budget` is the run time of all workers together, where it is known.
    pub fn new(cutoff: Duration, budget: Option<Duration>, is_fixed: bool) -> Clock {
        let advance = budget.map_or(1.0, |budget| (budget.as_secs_f64() * 0.03).min(cutoff.as_secs_f64()));
        Clock { cutoff, is_fixed, short_account: advance, full_account: 0.0 }
    }

    /// For an instance that usually takes `usual`.
    pub fn limit(&self, usual: Option<Duration>) -> Duration {
        let Some(usual) = usual.filter(|_| !self.is_fixed) else { return self.cutoff };
        let affordable =
            Duration::from_secs_f64(self.short_account.max(0.0) * STAKE).min((usual * 50).max(Duration::from_secs(1)));
        affordable.max(usual * LEAST_FACTOR + LEAST_EXTRA).min(self.cutoff)
    }

    /// For shrinking a failure that took `wall`.
    pub fn probe_limit(&self, wall: Duration, usual: Option<Duration>) -> Duration {
        if self.is_fixed {
            self.cutoff
        } else {
            (wall.max(usual.unwrap_or_default()) * 8 + Duration::from_millis(200)).min(self.cutoff)
        }
    }

    pub fn record(&mut self, wall: Duration, timed_out: bool) {
        let seconds = wall.as_secs_f64();
        self.full_account += seconds * FULL_SHARE;
        self.short_account += seconds * (SHORT_SHARE - f64::from(timed_out));
    }

    pub fn is_overdrawn(&self) -> bool {
        self.short_account < 0.0
    }

    /// Whether a timeout can be given the full cutoff now. If so, it is paid for.
    pub fn afford_full_cutoff(&mut self) -> bool {
        let affordable = self.full_account >= self.cutoff.as_secs_f64();
        self.full_account -= if affordable { self.cutoff.as_secs_f64() } else { 0.0 };
        affordable
    }

    /// A second try ended this much before the cutoff.
    pub fn refund(&mut self, unused: Duration) {
        self.full_account += unused.as_secs_f64();
    }
}
