//! How long a run may take. Timeouts are paid from accounts that every run pays into, so that they
//! take a bounded share of the hunt whatever the target does.

use std::time::Duration;

use crate::model::Run;

/// The share of all run time that goes to timeouts at a short limit.
const SHORT_SHARE: f64 = 0.08;
/// The share of each kind of [`Retry`].
const RETRY_SHARE: f64 = 0.025;
/// One timeout may take this part of the account. Values that cause timeouts also reach rare code, so
/// many short tries are worth more than a few long ones.
const STAKE: f64 = 0.1;
/// A run always gets this many times what its instance usually takes, and a little for noise.
const LEAST_FACTOR: u32 = 4;
const LEAST_EXTRA: Duration = Duration::from_millis(15);
/// A longer look is at least this, and this many times the first limit.
const LONGER: (Duration, u32) = (Duration::from_millis(600), 6);

/// A further try for a run that was cut short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Retry {
    /// With the full cutoff, since it had begun to report a crash, which can take a while.
    Dying,
    /// With a few times its first limit, which many can be given.
    Longer,
    Full,
}

pub(crate) struct Clock {
    cutoff: Duration,
    /// Every run gets the full cutoff, as under `spybug`.
    is_fixed: bool,
    /// In seconds; negative when overdrawn.
    short_account: f64,
    /// By kind of retry.
    retry_accounts: [f64; 3],
    /// What the latest failure took that only a retry showed.
    slow_failure: Duration,
}

impl Clock {
    /// `budget` is the run time of all workers together, where it is known.
    pub fn new(cutoff: Duration, budget: Option<Duration>, is_fixed: bool) -> Clock {
        let advance = budget.map_or(1.0, |budget| (budget.as_secs_f64() * 0.03).min(cutoff.as_secs_f64()));
        let retry_accounts = [cutoff, LONGER.0, Duration::ZERO].map(|first| first.as_secs_f64());
        Clock { cutoff, is_fixed, short_account: advance, retry_accounts, slow_failure: Duration::ZERO }
    }

    /// For an instance that usually takes `usual`.
    pub fn limit(&self, usual: Option<Duration>) -> Duration {
        let Some(usual) = usual.filter(|_| !self.is_fixed) else { return self.cutoff };
        let affordable =
            Duration::from_secs_f64(self.short_account.max(0.0) * STAKE).min((usual * 50).max(Duration::from_secs(1)));
        let to_fail = if self.is_overdrawn() { Duration::ZERO } else { self.slow_failure * 2 };
        affordable.max(to_fail).max(usual * LEAST_FACTOR + LEAST_EXTRA).min(self.cutoff)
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
        self.short_account += seconds * (SHORT_SHARE - f64::from(timed_out));
        // A target that is dying mostly ends soon, and is then refunded, so that account needs little.
        for (account, part) in self.retry_accounts.iter_mut().zip([0.2, 1.0, 1.0]) {
            *account += seconds * RETRY_SHARE * part;
        }
    }

    pub fn is_overdrawn(&self) -> bool {
        self.short_account < 0.0
    }

    /// The limit for a retry of a run that had `first`, if that can be afforded now. Then it is paid for.
    pub fn afford(&mut self, retry: Retry, first: Duration) -> Option<Duration> {
        let limit = if retry == Retry::Longer { LONGER.0.max(first * LONGER.1).min(self.cutoff) } else { self.cutoff };
        let account = &mut self.retry_accounts[retry as usize];
        (*account >= limit.as_secs_f64()).then(|| *account -= limit.as_secs_f64()).map(|()| limit)
    }

    /// Pays back what a retry has not used. One that shows a failure was no waste, and costs nothing.
    pub fn settle(&mut self, retry: Retry, limit: Duration, run: Option<&Run>) {
        let mut cost = Duration::ZERO;
        match run {
            Some(run) if run.verdict.failure().is_some() => self.slow_failure = run.wall,
            Some(run) => cost = run.wall,
            None => {}
        }
        self.retry_accounts[retry as usize] += limit.saturating_sub(cost).as_secs_f64();
    }
}
