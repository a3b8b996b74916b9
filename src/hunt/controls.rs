//! Suspects the set-up before the solver. Before a failure is filed, a case that has passed runs again.

use std::time::Duration;

use super::runner::{Reuse, Runner};
use crate::journal::Phase;
use crate::launch::Executor;
use crate::model::{Case, Evidence, Failure, Run, Verdict};
use crate::space::Space;
use crate::{Error, Kind};

/// A control that fails gets this many tries, since it may only have met a flaky bug. One that strikes in 4 of 5 runs
/// is then taken for a broken set-up once in 90 times.
const MAX_TRIES: u32 = 20;
/// Where the budget ends first, this many failures in a row are enough.
const LEAST_TRIES: u32 = 2;

/// The case that serves as the control where no nearer one is known.
#[derive(Clone)]
pub(super) struct EarlierPass {
    case: Case,
    is_verified: bool,
    /// The target's file has changed since.
    is_of_older_build: bool,
}

impl EarlierPass {
    /// Keeps this run in the place of `kept`, if it has passed and makes a better control.
    pub fn keep_better(kept: &mut Option<EarlierPass>, case: &Case, run: &Run) {
        let Verdict::Passed(evidence) = run.verdict else { return };
        let is_verified = evidence == Evidence::Verified;
        let is_better = kept.as_ref().is_none_or(|kept| kept.is_of_older_build || (is_verified && !kept.is_verified));
        if is_better {
            *kept = Some(EarlierPass { case: case.clone(), is_verified, is_of_older_build: false });
        }
    }

    pub fn note_new_build(&mut self) {
        self.is_of_older_build = true;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Control {
    Passed,
    /// No case has passed yet, or none that could serve.
    NoneToRun,
    /// The budget has ended, or the hunt.
    CutShort,
    /// The hunt has been aborted.
    SetupBroke,
}

pub(super) struct Controls<'a> {
    pub runner: &'a Runner<'a>,
    pub space: &'a Space,
    pub executor: Option<&'a Executor>,
    pub cutoff: Duration,
}

impl Controls<'_> {
    /// Runs the nearest passing case again. Where there is none, or it decides nothing, runs an earlier one.
    pub fn check(&self, nearest_passing: Option<&Case>) -> Control {
        if let Some(case) = nearest_passing {
            let control = self.run_again(case, Doubted::WrongAnswers);
            if control != Control::NoneToRun {
                return control;
            }
        }
        let Some(earlier) = self.runner.earlier_pass() else { return Control::NoneToRun };
        let doubted = if earlier.is_verified { Doubted::Nothing } else { Doubted::WrongAnswers };
        if earlier.is_of_older_build {
            // The new build may have a real bug under the options of that case.
            return self.run_again(&earlier.case.with_config(self.space.default_config()), doubted);
        }
        self.run_again(&earlier.case, doubted)
    }

    fn run_again(&self, case: &Case, doubted: Doubted) -> Control {
        let mut last_failure = None;
        let mut failures = 0;
        while failures < MAX_TRIES {
            // Only a failure is worth making the other threads wait.
            let reuse = if failures == 0 { Reuse::Never } else { Reuse::NeverAndAlone };
            let outcome = self.runner.outcome(case, Phase::Check, self.cutoff, reuse);
            let Some(run) = outcome.and_then(|outcome| outcome.run) else { break };
            match run.verdict {
                Verdict::Passed(_) => return Control::Passed,
                Verdict::Failed(failure) if !doubted.covers(&failure, case) => last_failure = Some(failure),
                _ => return Control::NoneToRun,
            }
            failures += 1;
        }
        match last_failure {
            Some(failure) if failures >= LEAST_TRIES => {
                self.abort("a case that passed earlier now fails, so the set-up has broken", case, &failure);
                Control::SetupBroke
            }
            _ => Control::CutShort,
        }
    }

    /// Ends the hunt with an error that shows this run.
    pub fn abort(&self, cause: &str, case: &Case, failure: &Failure) {
        let error = Error::new(cause, "repair the set-up and go on with --resume; what was found before is kept")
            .note(format!("command: {}", self.executor.map_or(String::new(), |executor| executor.shown(case))))
            .note(format!("it {}", failure.details.actual))
            .note(failure.details.quoted_output());
        self.runner.abort(error);
    }
}

/// The failures of a control that say nothing of the set-up.
#[derive(Clone, Copy, PartialEq)]
enum Doubted {
    Nothing,
    /// Its earlier pass was not verified, and what has been learnt of the instance since may refute the same answer.
    WrongAnswers,
}

impl Doubted {
    fn covers(self, failure: &Failure, case: &Case) -> bool {
        self == Doubted::WrongAnswers && failure.signature.kind <= Kind::WrongAnswer && case.instance.revision() > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hunt::fixture::{CUTOFF, Call, Fixture, LIMIT, Scripted, segfault};

    /// One run of `a=1` passes, and then the control is checked.
    fn control(budget: u64, fails: fn(&Call) -> bool) -> (Control, u64) {
        let fixture = Fixture::new();
        let target = Scripted::failing(segfault(), fails);
        let runner = fixture.runner(&target, budget);
        runner.outcome(&fixture.case("a=1"), Phase::Search, LIMIT, Reuse::Allowed);
        let controls = Controls { runner: &runner, space: &fixture.space, executor: None, cutoff: CUTOFF };
        (controls.check(None), target.runs())
    }

    #[test]
    fn control_is_run_anew_and_costs_one_run_if_it_passes() {
        assert_eq!(control(100, |_| false), (Control::Passed, 2));
    }

    #[test]
    fn control_that_keeps_failing_means_a_broken_set_up_and_a_flaky_one_does_not() {
        assert_eq!(control(100, |call| call.number > 0), (Control::SetupBroke, 21));
        assert_eq!(control(100, |call| call.number % 5 > 0).0, Control::Passed);
    }

    #[test]
    fn control_says_so_when_it_could_not_check() {
        assert_eq!(control(1, |_| false).0, Control::CutShort);
        assert_eq!(control(100, |_| true).0, Control::NoneToRun);
    }
}
