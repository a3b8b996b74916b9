//! How long a run may take. Timeouts are paid from accounts that every run pays into, so that they
//! take a bounded share of the hunt whatever the target does.

use std::time::Duration;

use crate::model::Run;

/// The share of all run time that may go to timeouts at a short limit.
const TIMEOUT_SHARE: f64 = 0.08;
/// The account for those starts with this share of the budget, at most one cutoff, so that the first runs get time.
const ADVANCE_SHARE: f64 = 0.03;
/// What it starts with where the budget is not a time.
const ADVANCE_WITHOUT_TIME_BUDGET: Duration = Duration::from_secs(1);
/// One timeout may take this part of the account. Values that cause timeouts also reach rare code, so
/// many short tries are worth more than a few long ones.
const ACCOUNT_SHARE_PER_RUN: f64 = 0.1;

/// A run always gets this many times what its instance usually takes, and a little for noise.
const LEAST_FACTOR: u32 = 4;
const LEAST_EXTRA: Duration = Duration::from_millis(15);
/// However full the account is, it pays for no more than this many times the usual time, or for this long.
const MOST_FACTOR: u32 = 50;
const MOST_FOR_QUICK_INSTANCES: Duration = Duration::from_secs(1);
/// While a failure is shrunk, a run gets this many times what the failure took, and this much for noise.
const PROBE_FACTOR: u32 = 8;
const PROBE_EXTRA: Duration = Duration::from_millis(200);
/// A [`Retry::Longer`] gets this many times the first limit, and at least this long.
const LONGER_FACTOR: u32 = 6;
const LONGER_LEAST: Duration = Duration::from_millis(600);

/// A further try for a run that was cut short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Retry {
    /// With the full cutoff, since it had begun to report a crash, which can take a while.
    Dying,
    /// With a few times its first limit, which many runs can be given.
    Longer,
    /// With the full cutoff, after a longer try has timed out too.
    Full,
}

impl Retry {
    /// The most urgent first.
    pub const ALL: [Retry; 3] = [Retry::Dying, Retry::Longer, Retry::Full];

    /// The share of all run time that may go to retries of this kind.
    fn share(self) -> f64 {
        match self {
            // A target that is dying mostly ends soon, and is then refunded, so this needs little.
            Retry::Dying => 0.005,
            Retry::Longer | Retry::Full => 0.025,
        }
    }
}

pub(crate) struct Clock {
    cutoff: Duration,
    cuts_runs_short: bool,
    /// In seconds; negative when overdrawn.
    timeout_account: f64,
    /// In seconds, by kind of retry.
    retry_accounts: [f64; 3],
    /// How long the latest failure took that only a retry showed.
    slow_failure: Duration,
}

impl Clock {
    /// Cuts runs short. `budget` is the run time of all threads together, where it is known.
    pub fn adaptive(cutoff: Duration, budget: Option<Duration>) -> Clock {
        let advance = budget.map_or(ADVANCE_WITHOUT_TIME_BUDGET, |budget| budget.mul_f64(ADVANCE_SHARE).min(cutoff));
        Clock {
            cutoff,
            cuts_runs_short: true,
            timeout_account: advance.as_secs_f64(),
            // The first dying run and the first longer try need not wait.
            retry_accounts: [cutoff.as_secs_f64(), LONGER_LEAST.as_secs_f64(), 0.0],
            slow_failure: Duration::ZERO,
        }
    }

    /// Gives every run the full cutoff.
    pub fn fixed(cutoff: Duration) -> Clock {
        Clock { cuts_runs_short: false, ..Clock::adaptive(cutoff, None) }
    }

    /// For a search run on an instance that usually takes `usual`.
    pub fn limit(&self, usual: Option<Duration>) -> Duration {
        let Some(usual) = usual else { return self.cutoff };
        if !self.cuts_runs_short {
            return self.cutoff;
        }
        let affordable = Duration::from_secs_f64(self.timeout_account.max(0.0) * ACCOUNT_SHARE_PER_RUN);
        let most = (usual * MOST_FACTOR).max(MOST_FOR_QUICK_INSTANCES);
        let least = usual * LEAST_FACTOR + LEAST_EXTRA;
        let to_fail_slowly = if self.is_overdrawn() { Duration::ZERO } else { self.slow_failure * 2 };
        affordable.min(most).max(to_fail_slowly).max(least).min(self.cutoff)
    }

    /// For shrinking a failure that took `wall`, on an instance that usually takes `usual`.
    pub fn probe_limit(&self, wall: Duration, usual: Option<Duration>) -> Duration {
        if !self.cuts_runs_short {
            return self.cutoff;
        }
        Clock::to_shrink(wall.max(usual.unwrap_or_default())).min(self.cutoff)
    }

    /// The same without regard to the cutoff, for a run that takes `wall`.
    pub fn to_shrink(wall: Duration) -> Duration {
        wall * PROBE_FACTOR + PROBE_EXTRA
    }

    /// Every run pays its shares in, and a timeout is paid for.
    pub fn record(&mut self, wall: Duration, timed_out: bool) {
        let seconds = wall.as_secs_f64();
        self.timeout_account += seconds * TIMEOUT_SHARE;
        if timed_out {
            self.timeout_account -= seconds;
        }
        for retry in Retry::ALL {
            self.retry_accounts[retry as usize] += seconds * retry.share();
        }
    }

    /// Whether timeouts have taken more than their share.
    pub fn is_overdrawn(&self) -> bool {
        self.timeout_account < 0.0
    }

    /// The limit for a retry of a run that had `first`, if that can be afforded now.
    pub fn affordable_limit(&self, retry: Retry, first: Duration) -> Option<Duration> {
        let limit = match retry {
            Retry::Longer => (first * LONGER_FACTOR).max(LONGER_LEAST).min(self.cutoff),
            Retry::Dying | Retry::Full => self.cutoff,
        };
        (self.retry_accounts[retry as usize] >= limit.as_secs_f64()).then_some(limit)
    }

    pub fn pay_for_retry(&mut self, retry: Retry, limit: Duration) {
        self.retry_accounts[retry as usize] -= limit.as_secs_f64();
    }

    /// Pays back what a retry has not used. One that shows a failure was no waste, and costs nothing.
    pub fn refund_retry(&mut self, retry: Retry, limit: Duration, run: Option<&Run>) {
        let mut cost = Duration::ZERO;
        match run {
            Some(run) if run.verdict.failure().is_some() => self.slow_failure = run.wall,
            Some(run) => cost = run.wall,
            None => {}
        }
        self.retry_accounts[retry as usize] += limit.saturating_sub(cost).as_secs_f64();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CUTOFF: Duration = Duration::from_secs(10);
    const USUAL: Option<Duration> = Some(Duration::from_millis(10));

    #[test]
    fn timeouts_shorten_the_limit_down_to_a_few_times_the_usual_time() {
        let mut clock = Clock::adaptive(CUTOFF, None);
        assert_eq!(clock.limit(USUAL), Duration::from_millis(100));
        clock.record(Duration::from_secs(2), true);
        assert!(clock.is_overdrawn());
        assert_eq!(clock.limit(USUAL), Duration::from_millis(55));
        assert_eq!(clock.limit(None), CUTOFF);
        assert_eq!(Clock::fixed(CUTOFF).limit(USUAL), CUTOFF);
    }

    #[test]
    fn full_retry_waits_until_other_runs_have_paid_for_it() {
        let mut clock = Clock::adaptive(CUTOFF, None);
        clock.record(Duration::from_secs(399), false);
        assert_eq!(clock.affordable_limit(Retry::Full, Duration::ZERO), None);
        clock.record(Duration::from_secs(2), false);
        assert_eq!(clock.affordable_limit(Retry::Full, Duration::ZERO), Some(CUTOFF));
        clock.pay_for_retry(Retry::Full, CUTOFF);
        assert_eq!(clock.affordable_limit(Retry::Full, Duration::ZERO), None);
    }
}
