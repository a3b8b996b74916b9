//! What forking has saved lately, less what it has wasted.
//!
//! A forked run that fails is made again afresh, and its time is wasted. Where most runs fail, as while an input is
//! reduced, that would cost more than forking saves. So runs are forked only while the balance is not negative.

use std::time::Duration;

/// The balance holds the savings of at most this many runs, so that a long good stretch does not pay for a bad one.
const MAX_SAVED_RUNS: f64 = 50.0;
/// A run that is started afresh for lack of savings adds this share of a saving, so that forking is tried again. That
/// is also the most that forking can cost in the long run.
const RECOVERY_SHARE: f64 = 0.1;
/// What a run counts as saving at least. The user may demand a fork server that was measured to save nothing.
const LEAST_SAVING: Duration = Duration::from_micros(200);

/// In seconds.
pub(super) struct Account {
    saving_per_run: f64,
    balance: f64,
}

impl Account {
    pub fn new(saving_per_run: Duration) -> Account {
        let saving_per_run = saving_per_run.max(LEAST_SAVING).as_secs_f64();
        Account { saving_per_run, balance: MAX_SAVED_RUNS * saving_per_run }
    }

    /// Asked once before each run.
    pub fn allows_fork(&mut self) -> bool {
        if self.balance >= 0.0 {
            return true;
        }
        self.balance += RECOVERY_SHARE * self.saving_per_run;
        false
    }

    pub fn note_saving(&mut self) {
        self.balance = (self.balance + self.saving_per_run).min(MAX_SAVED_RUNS * self.saving_per_run);
    }

    pub fn note_waste(&mut self, time: Duration) {
        self.balance -= time.as_secs_f64();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRESH: Duration = Duration::from_millis(2);
    const FORKED: Duration = Duration::from_millis(1);
    const RUNS: u32 = 10_000;

    /// The time of many runs, of which each `period`th fails, as a share of their time without forking.
    fn relative_time(period: u32) -> f64 {
        let mut account = Account::new(FRESH - FORKED);
        let mut time = Duration::ZERO;
        for run in 0..RUNS {
            if !account.allows_fork() {
                time += FRESH;
            } else if run % period == 0 {
                account.note_waste(FORKED);
                time += FORKED + FRESH;
            } else {
                account.note_saving();
                time += FORKED;
            }
        }
        time.div_duration_f64(FRESH * RUNS)
    }

    #[test]
    fn runs_that_all_fail_are_hardly_ever_made_twice() {
        assert!(relative_time(1) < 1.06);
    }

    #[test]
    fn rare_failures_leave_the_other_runs_forked() {
        assert!(relative_time(10) < 0.61);
    }
}
