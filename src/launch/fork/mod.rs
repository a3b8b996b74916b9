//! Runs cases in a fork server, where that is known to be safe and to pay.
//!
//! A forked run is believed only if it shows no failure. Otherwise the case is started afresh, and that run counts. So
//! the hunt never sees a failure that a user's shell could not show.
//!
//! | File | Job |
//! |---|---|
//! | `choice` | decides before a hunt whether to fork |
//! | `comparison` | tells whether a forked run has done the same as a fresh one |
//! | `account` | keeps the forked runs that have to be made again from costing more than the others save |

mod account;
mod choice;
mod comparison;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::Executor;
use super::execution::Execution;
use super::judging;
use crate::domain::Input;
use crate::locked::Locked;
use crate::model::{Allowance, Case, Failure, Launcher, LauncherChoice, Purpose, Run, Verdict};
use crate::{Error, Result};
use account::Account;
pub(super) use choice::choose;

/// A failure of a forked run gets this many fresh starts in which to show. One that comes by chance in half of the
/// runs is then lost once in 16 times.
const FRESH_TRIES: usize = 4;
/// `auto` gives the server up once this many failures have not shown in those. A fault of memory does so now and then.
const MOST_UNREPEATED: u32 = 3;
/// A timeout may be a hang, and so needs a fresh start too, unless the search has only cut the run short. Such a forked
/// run is given up after this time, so that no long wait is made twice. Forking saves little of a longer run.
const PATIENCE: Duration = Duration::from_millis(100);

/// How the target is started during a hunt.
pub(super) struct Forking {
    /// None if it is never forked.
    library: Option<PathBuf>,
    /// The build of the target that was compared with its fresh starts.
    build: Option<Arc<str>>,
    /// The user has asked for the fork server.
    is_demanded: bool,
    state: Locked<State>,
}

struct State {
    choice: LauncherChoice,
    search: Account,
    shrinking: Account,
    /// A fresh start has once ended otherwise than the failing forked run. Shrinking compares runs with each other, so
    /// from then on its runs are all fresh.
    has_disagreed: bool,
    /// The failures that no fresh start has shown.
    unrepeated: u32,
}

impl State {
    fn account(&mut self, purpose: Purpose) -> &mut Account {
        if purpose == Purpose::Search { &mut self.search } else { &mut self.shrinking }
    }

    fn forks_next(&mut self, purpose: Purpose) -> bool {
        let may_fork = match purpose {
            Purpose::Search => true,
            Purpose::Shrink => !self.has_disagreed,
            Purpose::Confirm => false,
        };
        may_fork && self.choice.used == Launcher::Fork && self.account(purpose).allows_fork()
    }
}

impl Forking {
    /// `saving` is the time by which a forked run is shorter than a fresh one.
    fn new(executor: &Executor, library: Option<PathBuf>, reason: String, saving: Duration) -> Forking {
        let used = if library.is_some() { Launcher::Fork } else { Launcher::Spawn };
        let state = State {
            choice: LauncherChoice { used, reason, forked_runs: 0 },
            search: Account::new(saving),
            shrinking: Account::new(saving),
            has_disagreed: false,
            unrepeated: 0,
        };
        Forking {
            library,
            build: executor.build(),
            is_demanded: executor.solver().settings().launcher == Some(Launcher::Fork),
            state: Locked::new(state),
        }
    }

    pub fn choice(&self) -> LauncherChoice {
        self.state.with(|state| state.choice.clone())
    }

    /// Runs the case in the way that is due. The target's file is this `build` now.
    pub fn run(&self, job: &Job, build: Option<&Arc<str>>) -> Result<Run> {
        if build != self.build.as_ref() {
            self.give_up("the target's file has changed");
        }
        // A repeat is to have an address layout of its own.
        let forks = job.allowance.repeat == 0 && self.state.with(|state| state.forks_next(job.allowance.purpose));
        match &self.library {
            Some(library) if forks => self.fork(job, library),
            _ => job.run_afresh(0),
        }
    }

    fn give_up(&self, cause: &str) {
        self.state.with(|state| {
            if state.choice.used == Launcher::Fork {
                state.choice.used = Launcher::Spawn;
                state.choice.reason = format!("the fork server was given up, because {cause}");
            }
        });
    }

    /// Forks the case, and starts it afresh unless that run can be believed.
    fn fork(&self, job: &Job, library: &Path) -> Result<Run> {
        let allowance = job.allowance;
        let cutoff = job.executor.solver().settings().cutoff();
        let may_time_out = allowance.purpose == Purpose::Search && allowance.time < cutoff;
        let time = if may_time_out { allowance.time } else { allowance.time.min(PATIENCE) };
        // The budget pays for the judge's further runs once, however often the case is judged. So it is spent in the
        // same way under each launcher.
        let paid = Cell::new(0);
        let pay = || {
            let is_granted = (allowance.extra_run)();
            paid.set(paid.get() + u64::from(is_granted));
            is_granted
        };
        // The stack of a crash is taken after its fresh start.
        let forked_allowance =
            Allowance { extra_run: &pay, wants_stack: false, purpose: Purpose::Confirm, ..*allowance };
        let mut execution = Execution::new(job.executor, job.case, job.input, &forked_allowance)?;
        execution.use_fork_server(library, time);
        let forked = match judging::run(execution) {
            Ok(run) => run,
            Err(error) => {
                // A fault of the set-up shows in the fresh start too.
                let fresh = job.run_afresh(paid.get())?;
                self.give_up(&error.summary());
                return Ok(fresh);
            }
        };
        let is_believed = match forked.verdict {
            Verdict::Failed(_) | Verdict::Unusable(_) => false,
            Verdict::Timeout => may_time_out,
            _ => true,
        };
        self.state.with(|state| {
            state.choice.forked_runs += 1;
            let account = state.account(allowance.purpose);
            if is_believed { account.note_saving() } else { account.note_waste(forked.wall) }
        });
        if is_believed {
            return Ok(forked);
        }
        let mut fresh = match forked.verdict.failure() {
            Some(failure) => self.confirm(job, failure, paid.get())?,
            None => job.run_afresh(paid.get())?,
        };
        // These are about other cases, and a judge may not tell of them twice.
        let is_new = |(case, _): &(Case, Failure)| {
            !fresh.finds.iter().any(|(known, _)| known.fingerprint() == case.fingerprint())
        };
        let finds: Vec<_> = forked.finds.into_iter().filter(is_new).collect();
        fresh.finds.extend(finds);
        Ok(fresh)
    }

    /// Returns the fresh run that counts in the place of a forked one with this failure.
    fn confirm(&self, job: &Job, failure: &Failure, paid: u64) -> Result<Run> {
        let has_vanished = |run: &Run| matches!(run.verdict, Verdict::Passed(_) | Verdict::Unknown);
        let mut fresh = job.run_afresh(paid)?;
        if has_vanished(&fresh)
            || fresh.verdict.failure().is_some_and(|own| own.signature.text != failure.signature.text)
        {
            self.state.with(|state| state.has_disagreed = true);
        }
        for _ in 1..FRESH_TRIES {
            if has_vanished(&fresh) {
                fresh = job.run_afresh(paid)?;
            }
        }
        if has_vanished(&fresh) {
            let so_far = self.state.with(|state| {
                state.unrepeated += 1;
                state.unrepeated
            });
            // It may also be a rare failure of the target, which only fresh starts can show often enough.
            if so_far >= MOST_UNREPEATED && !self.is_demanded {
                self.give_up("failures in it did not repeat in a fresh start");
            }
            // The case has failed once, so it has not passed.
            fresh.verdict = Verdict::Unknown;
            fresh.warnings.push(unrepeated(job, failure));
        }
        Ok(fresh)
    }
}

/// A case that is ready to run.
pub(super) struct Job<'a> {
    pub executor: &'a Executor,
    pub case: &'a Case,
    pub input: &'a Input,
    pub allowance: &'a Allowance<'a>,
}

impl Job<'_> {
    /// The budget has `paid` for so many of the judge's further runs already.
    fn run_afresh(&self, paid: u64) -> Result<Run> {
        let asked = Cell::new(0);
        let extra_run = || {
            asked.set(asked.get() + 1);
            asked.get() <= paid || (self.allowance.extra_run)()
        };
        let allowance = Allowance { extra_run: &extra_run, purpose: Purpose::Confirm, ..*self.allowance };
        judging::run(Execution::new(self.executor, self.case, self.input, &allowance)?)
    }
}

fn unrepeated(job: &Job, failure: &Failure) -> Error {
    let signature = &failure.signature;
    let cause =
        format!("a failure in the fork server did not repeat in a fresh start: {} {}", signature.kind, signature.text);
    let help = "the target may fail by chance, or only when it is forked; such runs count as unknown, and \
        --launcher spawn starts every run afresh";
    Error::new(cause, help)
        .note(format!("it {}", failure.details.actual))
        .note(format!("command: {}", job.executor.shown(job.case)))
}
