//! Suspects the set-up before the solver. Before a failure is filed, a case that has passed runs again.

use std::time::Duration;

use super::preflight::says_not_started;
use super::runner::{Reuse, Runner};
use crate::journal::{Phase, Tally};
use crate::launch::Executor;
use crate::model::{Case, Details, Evidence, Failure, Run, Verdict};
use crate::space::Space;
use crate::{Error, Kind, text};

/// A control that fails gets this many tries, since it may only have met a flaky bug. One that strikes in 4 of 5 runs
/// is then taken for a broken set-up once in 90 times.
const MAX_TRIES: u32 = 20;
/// Where the budget ends first, this many failures in a row are enough.
const LEAST_TRIES: u32 = 2;
/// A shell complains in one of this many last lines.
const COMPLAINT_LINES: usize = 3;
const SHOWN_LINES: usize = 10;

/// A set-up can also break without a failure, as when a script says unknown for a solver that is gone. So the control
/// runs once this many search runs in a row have ended worse than it did, and again whenever that number has doubled.
const WORSE_RUNS_BEFORE_CONTROL: u64 = 40;
/// A control that times out says something only if it once took less than this part of the cutoff.
const QUICK_DIVISOR: u32 = 20;

/// How well a run has ended, if it has not failed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Quality {
    NoPass,
    /// A shell has said on the way that it could not start a program.
    PassWithComplaint,
    Pass,
    Verified,
}

impl Quality {
    fn of(run: &Run) -> Quality {
        let Verdict::Passed(evidence) = run.verdict else { return Quality::NoPass };
        let stderr = &run.printed.stderr;
        if !stderr.is_empty() && says_not_started(&text::tail(stderr, COMPLAINT_LINES)) {
            Quality::PassWithComplaint
        } else if evidence == Evidence::Verified {
            Quality::Verified
        } else {
            Quality::Pass
        }
    }
}

/// The case that serves as the control where no nearer one is known.
#[derive(Clone)]
pub(super) struct EarlierPass {
    case: Case,
    quality: Quality,
    wall: Duration,
    /// The target's file has changed since.
    is_of_older_build: bool,
    worse_in_a_row: u64,
    next_control_at: u64,
}

impl EarlierPass {
    /// Takes note of a run. It takes the place of `kept` if it has passed, and makes a better control.
    pub fn note(kept: &mut Option<EarlierPass>, case: &Case, run: &Run, phase: Phase) {
        let quality = Quality::of(run);
        let is_better = kept.as_ref().is_none_or(|kept| kept.is_of_older_build || quality > kept.quality);
        if is_better && quality > Quality::NoPass {
            *kept = Some(EarlierPass {
                case: case.clone(),
                quality,
                wall: run.wall,
                is_of_older_build: false,
                worse_in_a_row: 0,
                next_control_at: WORSE_RUNS_BEFORE_CONTROL,
            });
        } else if let Some(kept) = kept
            && phase == Phase::Search
            && run.verdict.failure().is_none()
        {
            kept.worse_in_a_row = if quality < kept.quality { kept.worse_in_a_row + 1 } else { 0 };
        }
    }

    /// Whether so many runs have ended worse that the control is to run. True only once for each time.
    pub fn take_due_control(&mut self) -> bool {
        if self.worse_in_a_row == 0 {
            self.next_control_at = WORSE_RUNS_BEFORE_CONTROL;
        }
        let is_due = self.worse_in_a_row >= self.next_control_at;
        if is_due {
            self.next_control_at *= 2;
        }
        is_due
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
            let control = self.run_again(case, Doubted::Everything);
            if control != Control::NoneToRun {
                return control;
            }
        }
        let Some(earlier) = self.runner.earlier_pass() else { return Control::NoneToRun };
        let doubted = if earlier.quality == Quality::Verified { Doubted::Nothing } else { Doubted::WrongAnswers };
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
                self.abort("a case that passed earlier now fails, so the set-up has broken", case, &failure.details);
                Control::SetupBroke
            }
            _ => Control::CutShort,
        }
    }

    /// After a search run. Ends the hunt if many runs have ended badly, and the control now does so too.
    pub fn watch(&self) {
        let Some(earlier) = self.runner.take_due_control() else { return };
        let mut worse_runs = 0;
        let mut last = None;
        while worse_runs < MAX_TRIES {
            let outcome = self.runner.outcome(&earlier.case, Phase::Check, self.cutoff, Reuse::Never);
            let Some(run) = outcome.and_then(|outcome| outcome.run) else { break };
            let timed_out = matches!(run.verdict, Verdict::Timeout);
            // A failure has controls of its own.
            let says_nothing =
                run.verdict.failure().is_some() || (timed_out && earlier.wall > self.cutoff / QUICK_DIVISOR);
            if says_nothing || Quality::of(&run) >= earlier.quality {
                return;
            }
            worse_runs += 1;
            last = Some(run);
            if timed_out && worse_runs >= LEAST_TRIES {
                break;
            }
        }
        if let Some(run) = last
            && worse_runs >= LEAST_TRIES
        {
            let actual = match run.verdict {
                Verdict::Passed(_) => "ends as if all was well, but has lost its model or cannot start a program",
                Verdict::Unknown => "says unknown",
                _ => "meets a limit",
            };
            let streams = [&run.printed.stdout, &run.printed.stderr].map(|stream| text::tail(stream, SHOWN_LINES));
            let details =
                Details { actual: actual.into(), output: streams.join("\n").trim().into(), ..Details::default() };
            self.abort("a case that passed earlier now ends worse, so the set-up has broken", &earlier.case, &details);
        }
    }

    /// Ends the hunt with an error that shows this run.
    pub fn abort(&self, cause: &str, case: &Case, details: &Details) {
        let error = Error::new(cause, "repair the set-up and go on with --resume; what was found before is kept")
            .note(format!("command: {}", self.executor.map_or(String::new(), |executor| executor.shown(case))))
            .note(format!("it {}", details.actual))
            .note(details.quoted_output());
        // Some of the draws have only shown the fault of the set-up.
        self.runner.amend_tally(Tally::forget_uniform_draws);
        self.runner.abort(error);
    }
}

/// The failures of a control that say nothing of the set-up.
#[derive(Clone, Copy, PartialEq)]
enum Doubted {
    Nothing,
    /// Its earlier pass was not verified, and what has been learnt of the instance since may refute the same answer.
    WrongAnswers,
    /// It lies right beside a bug, and may have passed by luck, as where a solver prints freed memory, or crashes once
    /// its command is a letter longer. An earlier pass then serves as the control.
    Everything,
}

impl Doubted {
    fn covers(self, failure: &Failure, case: &Case) -> bool {
        let is_wrong_answer = failure.signature.kind <= Kind::WrongAnswer;
        match self {
            Doubted::Nothing => false,
            Doubted::WrongAnswers => is_wrong_answer && case.instance.revision() > 0,
            Doubted::Everything => true,
        }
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
    fn failure_of_the_nearest_passing_case_leaves_the_decision_to_an_earlier_pass() {
        for failure in [Failure::new(Kind::WrongAnswer, "garbage", "a core", "prints garbage"), segfault()] {
            let check = |fails: fn(&Call) -> bool| {
                let fixture = Fixture::new();
                let target = Scripted::failing(failure.clone(), fails);
                let runner = fixture.runner(&target, 100);
                runner.outcome(&fixture.case("a=1"), Phase::Search, LIMIT, Reuse::Allowed);
                let controls = Controls { runner: &runner, space: &fixture.space, executor: None, cutoff: CUTOFF };
                (controls.check(Some(&fixture.case("b=1"))), target.runs())
            };
            assert_eq!(check(|call| call.is_on("b")), (Control::Passed, 3));
            assert_eq!(check(|call| call.number > 0).0, Control::SetupBroke);
        }
    }

    #[test]
    fn control_says_so_when_it_could_not_check() {
        assert_eq!(control(1, |_| false).0, Control::CutShort);
        assert_eq!(control(100, |_| true).0, Control::NoneToRun);
    }
}
