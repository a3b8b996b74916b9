//! What a run or an investigation leads to: a suspect, a bug, another run, or less for the search to try.

use std::sync::Arc;
use std::time::Duration;

use super::Notice;
use super::bugs::Filed;
use super::controls::{Control, Controls};
use super::filing::{CommandForm, Filing, Role};
use super::investigate::GuardNews;
use super::plan::Plan;
use super::preflight::says_not_started;
use super::recorder::Recorder;
use super::reruns::Reruns;
use super::runner::Runner;
use super::shared::Shared;
use super::stages::hang::{self, NoHang};
use super::stages::{Cost, Finding, OtherFailures};
use super::strategy::HuntStrategy;
use super::triage::{Admission, Suspect, Triage};
use crate::journal::{Dropped, Event, Phase, Repeats, Tally};
use crate::launch::Executor;
use crate::locked::Locked;
use crate::model::{Case, Failure, Instance, Run, Verdict};
use crate::repair::{Repaired, Syntax};
use crate::scenario::Scenario;
use crate::search::{Retry, Search};
use crate::text::pattern;
use crate::{Error, Kind};

/// The share of all run time that may go to suspected hangs which turn out to be merely slow.
const FALSE_HANG_SHARE: f64 = 0.04;
/// Runs are taken to disturb each other once this many failures have not repeated alone, and those are at least one in
/// so many search runs. A solver's own rare faults are far less frequent.
const DISTURBANCES: u64 = 3;
const SEARCH_RUNS_PER_DISTURBANCE: u64 = 200;

pub(super) struct Feedback<'a> {
    scenario: &'a Scenario,
    strategy: &'static dyn HuntStrategy,
    runner: &'a Runner<'a>,
    search: &'a Locked<Search>,
    triage: &'a Locked<Triage>,
    reruns: &'a Locked<Reruns>,
    filing: Filing<'a>,
    controls: Controls<'a>,
    recorder: &'a Recorder,
}

impl OtherFailures for Feedback<'_> {
    fn note_failure(&self, case: &Case, failure: Failure, wall: Duration) {
        self.admit(Suspect::new(case, failure, wall, self.runner.spending().runs_made));
    }
}

impl<'a> Feedback<'a> {
    pub fn new(
        plan: &'a Plan,
        executor: Option<&'a Executor>,
        runner: &'a Runner,
        shared: &'a Shared,
        recorder: &'a Recorder,
    ) -> Feedback<'a> {
        Feedback {
            scenario: plan.scenario,
            strategy: plan.strategy(),
            runner,
            search: &shared.search,
            triage: &shared.triage,
            reruns: &shared.reruns,
            filing: Filing::new(&plan.scenario.source.space, executor),
            controls: Controls {
                runner,
                space: &plan.scenario.source.space,
                executor,
                cutoff: plan.scenario.settings().cutoff(),
            },
            recorder,
        }
    }

    /// Queues whatever a run under this limit calls for. If it was cut short, it gets `next_retry`.
    pub fn after_run(&self, case: &Case, run: Run, limit: Duration, next_retry: Retry) {
        self.reruns.with(|reruns| reruns.queue_refutable(&case.instance));
        let may_be_hang = self.may_be_hang(&run, limit);
        for (related_case, failure) in run.finds {
            self.note_failure(&related_case, failure, run.wall);
        }
        let cutoff = self.scenario.settings().cutoff();
        match run.verdict {
            Verdict::Failed(failure) => self.note_failure(case, *failure, run.wall),
            Verdict::Unusable(error) if case.instance.is_mutant => self.drop_mutant(&case.instance, &error),
            Verdict::Unusable(error) => self.drop_instance(
                &case.instance,
                "the file is malformed, or not every solver reads it alike",
                Some(error),
            ),
            Verdict::Passed(evidence) if evidence.is_provisional() => self.keep_provisional(case, limit),
            Verdict::Timeout if may_be_hang => self.note_failure(case, hang::failure(cutoff), limit),
            Verdict::Timeout if limit < cutoff => {
                let retry = if run.was_dying { Retry::Dying } else { next_retry };
                self.reruns.with(|reruns| reruns.queue_retry(retry, case, limit));
            }
            _ => {}
        }
    }

    /// Whether a run with this verdict has told nothing: it has no answer, or shows a bug that we have.
    pub fn is_wasted(&self, case: &Case, verdict: &Verdict) -> bool {
        match verdict {
            Verdict::Passed(_) => false,
            Verdict::Failed(failure) => self.triage.with(|triage| triage.is_old(failure, &case.config)),
            _ => true,
        }
    }

    /// Runs the control if the latest search runs have all ended badly.
    pub fn watch_setup(&self) {
        self.controls.watch();
    }

    fn may_be_hang(&self, run: &Run, limit: Duration) -> bool {
        if !matches!(run.verdict, Verdict::Timeout) || !run.trivial {
            return false;
        }
        let was_cut_while_dying = run.was_dying && limit < self.scenario.settings().cutoff();
        !was_cut_while_dying && run.took_its_time(limit) && self.may_look_for_hangs()
    }

    pub fn may_look_for_hangs(&self) -> bool {
        if !self.strategy.looks_for_hangs() || self.scenario.settings().incomplete {
            return false;
        }
        let allowed = Duration::from_millis(self.runner.tally().run_ms).mul_f64(FALSE_HANG_SHARE);
        self.triage.with(|triage| triage.time_lost_on_hangs()) <= allowed
    }

    fn keep_provisional(&self, case: &Case, limit: Duration) {
        let revision = case.instance.revision();
        // Another thread may have learnt the deciding fact during this run, or may do so at any moment.
        let is_outdated = self.runner.memo(case).is_some_and(|memo| !memo.settles(limit, revision));
        self.reruns.with(|reruns| {
            if is_outdated {
                reruns.queue_recheck(case);
            } else {
                reruns.keep_provisional(case, revision);
                reruns.queue_refutable(&case.instance);
            }
        });
    }

    fn admit(&self, suspect: Suspect) {
        if suspect.signature().is_wrapper_abort() {
            self.controls.abort(
                "the wrapper reports ABORT, which means a fault of the set-up",
                &suspect.case,
                &suspect.failure.details,
            );
            return;
        }
        // A harmless deviation shows in most runs. One report of it is enough.
        let is_harmless = self.scenario.domain.judge().is_harmless(suspect.signature());
        if is_harmless && self.triage.with(|triage| triage.bugs().lookup().has_signature(suspect.signature())) {
            return;
        }
        let case = suspect.case.clone();
        let mut report = None;
        if self.triage.with(|triage| triage.would_save(&suspect)) {
            if !self.passes_control(&suspect, None) {
                return;
            }
            report = Some(self.filing.report(&case, suspect.failure.clone(), suspect.found_at_run));
            self.runner.record_tally();
        }
        match self.triage.with(|triage| triage.admit(suspect, report)) {
            Admission::Saved => self.search.with(|search| search.reward(&case)),
            // A search that runs out of cases then comes back to it.
            Admission::TurnedAway => self.runner.forget(&case),
            Admission::Explained | Admission::Queued => {}
        }
    }

    /// Whether the failure may be filed. If not, what was saved of it is withdrawn.
    fn passes_control(&self, suspect: &Suspect, nearest_passing: Option<&Case>) -> bool {
        match self.controls.check(nearest_passing) {
            Control::SetupBroke => {
                self.triage.with(|triage| triage.withdraw(suspect));
                false
            }
            // Another thread has found the set-up broken. What was saved of this failure has had a control of its own.
            _ if self.runner.is_aborted() => false,
            // With no run left for a control, only the output can tell that the target was never started.
            Control::CutShort if says_not_started(&suspect.failure.details.output) && suspect.saved_as.is_none() => {
                self.after_unconfirmed(suspect, Repeats::default());
                false
            }
            Control::Passed | Control::NoneToRun | Control::CutShort => true,
        }
    }

    /// The failure has not recurred in these runs.
    pub fn after_unconfirmed(&self, suspect: &Suspect, repeats: Repeats) {
        let mut report = self.filing.report(&suspect.case, suspect.failure.clone(), suspect.found_at_run);
        report.bug.repeats = repeats;
        let so_far = self.triage.with(|triage| {
            triage.withdraw(suspect);
            triage.unconfirmed().add(report);
            triage.unconfirmed().recent()
        });
        let is_frequent = so_far * SEARCH_RUNS_PER_DISTURBANCE >= self.runner.tally().of(Phase::Search);
        if so_far >= DISTURBANCES && is_frequent && self.runner.runs_side_by_side() {
            self.runner.take_turns();
            self.triage.with(Triage::drop_unsaved);
            let cause = "runs fail beside each other and pass alone, so from now on they take turns";
            let help = r#"they probably share a file: give each a folder of its own with --with 'execdir="{scratch}"'"#;
            self.runner.warn(Error::new(cause, help));
        }
    }

    /// The hunt has ended before this failure could be investigated.
    pub fn after_last_run(&self, suspect: &Suspect) {
        if self.triage.with(|triage| triage.unconfirmed().recent()) > 0 {
            // Others like it have come to nothing.
            self.after_unconfirmed(suspect, Repeats::default());
        } else if suspect.saved_as.is_none() && !self.runner.is_aborted() {
            self.save_unfinished(suspect, suspect.as_found());
        }
    }

    /// The runs of the stages pay into the clock's accounts, and out of them, as those of the search do.
    pub fn after_stages(&self, cost: Cost) {
        self.search.with(|search| {
            search.clock.record(cost.finished_time, false);
            search.clock.record(cost.timed_out_time, true);
        });
    }

    /// The investigation of the suspect has come to this finding, in `runs` runs.
    pub fn after_finding(&self, suspect: &Suspect, finding: Finding, guards: GuardNews, runs: u64) {
        let nearest_passing = finding.survey.as_ref().and_then(|survey| survey.nearest_passing.clone());
        if !self.passes_control(suspect, nearest_passing.map(|config| finding.case.with_config(config)).as_ref()) {
            return;
        }
        if let GuardNews::Refuted = guards {
            self.triage.with(|triage| triage.bugs().refute_guards(suspect.signature(), &suspect.case.config));
            self.refresh_regions();
        }
        let Some(region) = finding.survey.as_ref().map(|survey| survey.region.clone()) else {
            self.save_unfinished(suspect, finding);
            return;
        };
        let instance = finding.case.instance.clone();
        let is_under_defaults = self.scenario.source.space.changes(&finding.case.config).is_empty();
        if is_under_defaults && suspect.signature().kind == Kind::Rejected {
            let cause = format!("the target {} under its defaults", finding.failure.details.actual);
            let warning = Error::new(cause, "correct the instance, or leave it out");
            self.drop_instance(&instance, "the target refuses it", Some(warning));
            return;
        }
        if is_under_defaults && pattern!(r"^exit code \d+$").is_match(&suspect.signature().text) {
            let cause =
                format!("the target {} under its defaults, which counts as a crash", finding.failure.details.actual);
            self.runner.warn(Error::new(
                cause,
                "if that is an ordinary end, list it under `exit_codes.ok`, or check --domain",
            ));
        }
        let filed = self.file(suspect, finding);
        let added = self.triage.with(|triage| {
            let added = triage.add_minimized(filed, region.clone(), runs);
            if let GuardNews::Learnt(guards) = guards
                && !guards.0.is_empty()
            {
                triage.bugs().add_guards(&added.id, region, guards);
            }
            added
        });
        // Every further configuration would only show the same bug on it.
        if is_under_defaults && !self.scenario.domain.judge().is_harmless(suspect.signature()) {
            self.drop_instance(&instance, &format!("{} fires on it under the defaults", added.id), None);
        }
        if added.regions_have_grown {
            self.refresh_regions();
        }
    }

    /// The failure is reported as it is, unless there is doubt that it is a bug at all.
    fn save_unfinished(&self, suspect: &Suspect, finding: Finding) {
        let default = finding.case.with_config(self.scenario.source.space.default_config());
        let is_doubtful = match suspect.signature().kind {
            Kind::Hang => true,
            // Unless the default is known to pass, a refusal may be of the instance.
            Kind::Rejected => !self.runner.memo(&default).is_some_and(|memo| memo.is_pass()),
            _ => false,
        };
        if suspect.saved_as.is_some() || !is_doubtful {
            let filed = self.file(suspect, finding);
            self.triage.with(|triage| triage.bugs().save_unfinished(filed));
        }
    }

    fn file(&self, suspect: &Suspect, finding: Finding) -> Filed {
        let mut report = self.filing.report(&finding.case, finding.failure, suspect.found_at_run);
        let bug = &mut report.bug;
        bug.found_config = self.scenario.source.space.named_changes(&suspect.case.config);
        bug.repeats = finding.repeats;
        bug.minimal = finding.survey.is_some();
        if let Some(config) = finding.survey.and_then(|survey| survey.nearest_passing) {
            let passing = finding.case.with_config(config);
            bug.nearest_passing =
                Some(self.filing.reproducer(Role::NearestPassing, &passing, bug.input.clone(), CommandForm::Full));
        }
        Filed {
            report,
            case: finding.case,
            wall: finding.wall.unwrap_or(suspect.wall),
            saved_as: suspect.saved_as.clone(),
            same_as: finding.same_as,
        }
    }

    /// The suspect needs very many changes. `case` has fewer than it had, after `runs` runs.
    pub fn after_costly(&self, suspect: &Suspect, case: Case, runs: u64) {
        let smaller = Suspect { case, ..suspect.clone() };
        let filed = self.file(suspect, smaller.as_found());
        self.triage.with(|triage| triage.defer(smaller, filed, runs));
    }

    pub fn after_no_hang(&self, no_hang: &NoHang) {
        self.triage.with(|triage| triage.note_no_hang(no_hang));
        if no_hang.slow_region.is_some() {
            self.refresh_regions();
        }
        self.reruns.with(|reruns| reruns.queue_retry(Retry::Longer, &no_hang.case, Duration::ZERO));
    }

    fn drop_mutant(&self, mutant: &Instance, reason: &Error) {
        self.search.with(|search| search.drop_instance(mutant));
        let help = "the hunt drops and counts such mutants; `knobhunt generate mutate` writes some to look at";
        let warning = Error::new("a mutant is not taken, which is no bug of the target", help);
        self.runner.warn(warning.note(format!("{}: {}", mutant.name, reason.summary())));
    }

    /// Takes an instance out of the hunt. Only the user's are worth a word.
    fn drop_instance(&self, instance: &Instance, reason: &str, warning: Option<Error>) {
        let was_listed = self.search.with(|search| search.drop_instance(instance));
        if !was_listed || instance.name.is_empty() {
            return;
        }
        self.recorder.event(Event::Dropped(Dropped { instance: instance.name.clone(), reason: reason.into() }));
        self.search.with(|search| {
            search.uniform_draws.forget();
            self.runner.amend_tally(Tally::forget_uniform_draws);
        });
        if let Some(warning) = warning {
            let note = format!("{} is dropped from the hunt: {reason}", instance.name);
            self.recorder.notice(Notice::Warning(warning.note(note)));
        }
    }

    /// Tells the search what to keep out of, and which space its uniform draws are about.
    pub fn refresh_regions(&self) {
        // All under the triage's lock, so that an older list of regions cannot overtake a newer one.
        self.triage.with(|triage| {
            let exclusions = triage.exclusions();
            let Scenario { source, setup, .. } = self.scenario;
            let repaired = Arc::new(Repaired::new(source, &exclusions, Syntax::of(source, &setup.settings)));
            let regions = exclusions.into_iter().map(|own| own.region).chain(triage.slow_regions().to_vec());
            let avoided = regions.filter_map(|region| self.strategy.region_to_avoid(region)).collect();
            self.search.with(|search| {
                let fingerprint = repaired.fingerprint;
                search.avoid(avoided, repaired);
                self.runner.amend_tally(|tally| tally.set_uniform_space(fingerprint, search.uniform_draws.endings()));
            });
        });
    }
}
