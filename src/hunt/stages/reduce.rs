//! Makes a minimized bug fit for a bug tracker: a small input, a short command, and the extras of a report.
//!
//! One call is one round. A round that uses up its part of the budget returns what it has, and a later round goes on.

use std::sync::Arc;
use std::time::Duration;

use super::prober::Seen;
use super::{Cost, Prober, Rate, StageContext, confirm, extras, hang, place, seed};
use crate::Kind;
use crate::domain::Domain;
use crate::hunt::filing::{CommandForm, Filing, Report, Role};
use crate::hunt::runner::Reuse;
use crate::journal::{Bug, Phase, Reduction};
use crate::launch::Executor;
use crate::model::{Case, Content, Instance};
use crate::shrink::{Oracle, one_minimal};

/// A flaky bug gets this many runs to show on a copy of its input, or under the short command.
const FLAKY_TRIES: usize = 8;
/// A smaller input is no gain if the bug fires this many times less often on it.
const MAX_LOSS_OF_RATE: f64 = 3.0;

pub(in crate::hunt) struct Task {
    pub bug: Bug,
    pub case: Case,
    /// How long the failing run took, and how long each run may take now.
    pub wall: Duration,
    pub limit: Duration,
    /// The part of the whole budget that reduction has taken when this round must stop. None leaves the input as it is.
    pub until: Option<f64>,
    /// Whether it goes on when it hardly gains anything.
    pub is_patient: bool,
}

pub(in crate::hunt) struct Reduced {
    pub report: Report,
    pub case: Case,
    /// False where the budget ended first.
    pub is_finished: bool,
    pub has_stalled: bool,
    pub cost: Cost,
}

/// `save` gets the report whenever it has improved, since a round can take long and the hunt may be killed.
pub(in crate::hunt) fn run(
    context: StageContext,
    executor: &Executor,
    domain: &dyn Domain,
    task: Task,
    save: &dyn Fn(Report),
) -> Reduced {
    let mut prober = Prober::new(context, task.case, task.bug.failure(), task.limit);
    prober.set_phase(Phase::Reduce);
    prober.set_rate(Rate::of(task.bug.repeats));
    let filing = Filing::new(context.space, Some(executor));
    let report = Report { bug: task.bug, files: Vec::new() };
    let can_leave_out_seed = executor.can_leave_out_seed();
    let mut round = Round { prober, filing, domain, report, form: CommandForm::Full, can_leave_out_seed, save };

    let whole_text = round.switch_to_copy(executor);
    // A smaller input gets its own try.
    let will_be_reduced = whole_text.is_some() && task.until.is_some();
    if !will_be_reduced {
        round.leave_out_seed_of_whole_input();
    }
    // First, so that the report has its short command even if reduction takes the rest of the budget.
    round.form = shortest_form(&round.prober, filing);
    round.show_case(whole_text.is_some());
    let mut is_complete = true;
    if let (Some(whole_text), Some(until)) = (whole_text, task.until) {
        if !task.is_patient {
            round.prober.watch_headway();
        }
        is_complete = round.reduce_input(&whole_text, until);
    }
    let Round { prober, mut report, .. } = round;
    let has_stalled = !is_complete && prober.has_stalled();
    if report.bug.backtrace.is_none() && (is_complete || has_stalled) {
        report.bug.backtrace = extras::backtrace(&prober, executor, task.wall);
    }
    let is_finished = is_complete && context.runner.can_run();
    Reduced { report, case: prober.case().clone(), is_finished, has_stalled, cost: prober.cost() }
}

/// Empty unless the text is one that we hold.
pub(super) fn text(instance: &Instance) -> &[u8] {
    if let Content::Text(text) = &instance.content { text } else { &[] }
}

/// Whether the failure shows in this case, which differs from the prober's only in how it is passed.
fn also_fails(prober: &Prober, case: &Case, first_reuse: Reuse) -> bool {
    let tries = if prober.is_flaky() { FLAKY_TRIES } else { 1 };
    for tried in 0..tries {
        let reuse = if tried == 0 { first_reuse } else { Reuse::Never };
        if prober.run(case, Phase::Check, reuse) == Some(Seen::SameFailure) {
            return true;
        }
    }
    false
}

/// The defaults of a parameter file need not be the solver's own, so the short form has to be tried.
pub(super) fn shortest_form(prober: &Prober, filing: Filing) -> CommandForm {
    let short = filing.in_form(prober.case(), CommandForm::Short);
    if short.config != prober.case().config && also_fails(prober, &short, Reuse::Allowed) {
        CommandForm::Short
    } else {
        CommandForm::Full
    }
}

/// Alternates between the two until neither shrinks.
fn shrink_input_and_changes(prober: &mut Prober, domain: &dyn Domain) {
    let start = prober.case().clone();
    let failure = prober.failure();
    let default = prober.space().default_config();
    // A cut-down input can slip into another failure that looks the same and needs no option. A bare signal could
    // be anybody's, a refusal could be of the input, and a hang is defined by the default ending.
    let mut may_slip = match failure.signature.kind {
        Kind::Rejected => true,
        Kind::Crash | Kind::NoAnswer | Kind::Hang => start.config != default && !failure.signature.identifies_cause,
        _ => false,
    };
    loop {
        let instance = prober.case().instance.clone();
        domain.reducer().reduce(&instance, text(&instance), prober);
        let before = prober.config();
        let fewer = one_minimal(prober.space(), prober.config(), prober);
        if fewer == default && may_slip {
            may_slip = false;
            prober.require_default_to_pass();
            prober.move_to(start.clone(), failure.clone());
            continue;
        }
        let is_settled = fewer == before;
        prober.set_config(fewer);
        if is_settled || prober.is_spent() {
            return;
        }
    }
}

struct Round<'a> {
    prober: Prober<'a>,
    filing: Filing<'a>,
    domain: &'a dyn Domain,
    report: Report,
    form: CommandForm,
    can_leave_out_seed: bool,
    save: &'a dyn Fn(Report),
}

impl Round<'_> {
    fn save_progress(&mut self) {
        let files = std::mem::take(&mut self.report.files);
        (self.save)(Report { bug: self.report.bug.clone(), files });
    }

    /// Goes on with a copy of the user's instance, and returns its text. None if the copy does not fail as the
    /// original does: a wrapper, for one, may go by the file's name.
    fn switch_to_copy(&mut self, executor: &Executor) -> Option<Vec<u8>> {
        let original = self.prober.case().instance.clone();
        let (text, _) = executor.text(&original)?;
        if matches!(original.content, Content::Text(_)) {
            return Some(text);
        }
        let copy = self.prober.case().with_instance(original.copy(text.clone()));
        if !also_fails(&self.prober, &copy, Reuse::Never) {
            return None;
        }
        self.prober.move_to(copy, self.prober.failure());
        Some(text)
    }

    /// Returns whether no step makes the input smaller any more.
    fn reduce_input(&mut self, whole_text: &[u8], until: f64) -> bool {
        let whole_case = self.prober.case().clone();
        let whole_failure = self.prober.failure();
        self.save_progress();
        self.prober.reduce_until(until);
        let domain = self.domain;
        place::keep_while(&mut self.prober, |prober| shrink_input_and_changes(prober, domain));
        let is_complete = !self.prober.was_cut_short();
        self.prober.resume();
        let is_smaller = self.prober.case().instance.key() != whole_case.instance.key();
        if is_smaller && self.confirm() {
            self.adopt_smaller_input(&whole_case.instance);
        } else {
            if is_smaller {
                self.prober.move_to(whole_case, whole_failure);
            }
            self.leave_out_seed_of_whole_input();
        }
        self.report.bug.reduction = Some(self.sizes(whole_text, is_complete));
        self.show_case(true);
        self.save_progress();
        if is_complete {
            let report = &mut self.report;
            report.bug.passing_input = extras::passing_input(&self.prober, self.filing, self.domain, report);
            report.bug.smallest = extras::smallest(&mut self.prober, self.filing, self.domain, report);
        }
        is_complete
    }

    /// A hang would need the full cutoff again.
    fn leave_out_seed_of_whole_input(&mut self) {
        if self.can_leave_out_seed && self.prober.kind() != Kind::Hang {
            seed::leave_out(&mut self.prober);
        }
    }

    /// Runs the reduced case again, for fresh evidence, and without its seed if it fails so too.
    fn confirm(&mut self) -> bool {
        let without_seed = if self.can_leave_out_seed { seed::leave_out(&mut self.prober) } else { None };
        if self.prober.kind() == Kind::Hang {
            return hang::still_hangs(&mut self.prober);
        }
        let repeats = without_seed.unwrap_or_else(|| confirm::after_reduction(&mut self.prober));
        // With no run left to repeat it, the run that took the smaller input has to do.
        let Some(rate) = repeats.rate() else { return true };
        let earlier_rate = self.report.bug.repeats.rate().unwrap_or(0.0);
        if rate == 0.0 || rate < earlier_rate / MAX_LOSS_OF_RATE {
            return false;
        }
        self.report.bug.repeats = repeats;
        true
    }

    fn adopt_smaller_input(&mut self, whole: &Arc<Instance>) {
        let bug = &self.report.bug;
        // A generated instance exists nowhere else.
        if bug.reduction.is_none() && bug.instance_path.is_none() {
            self.filing.attach_input(&mut self.report, "original", whole);
        }
        let form = shortest_form(&self.prober, self.filing);
        // With no run left to try the short form, what held for the larger input stands.
        if form == CommandForm::Short || !self.prober.was_cut_short() {
            self.form = form;
        }
    }

    fn sizes(&self, whole_text: &[u8], complete: bool) -> Reduction {
        let format = self.domain.format();
        let small_text = text(&self.prober.case().instance);
        let (to, unit) = format.size(small_text);
        let (from, from_bytes) = match &self.report.bug.reduction {
            Some(earlier_round) => (earlier_round.from, earlier_round.from_bytes),
            None => (format.size(whole_text).0, whole_text.len()),
        };
        Reduction { from, to, unit: unit.into(), from_bytes, to_bytes: small_text.len(), complete }
    }

    /// Makes the prober's case the one that the report shows.
    fn show_case(&mut self, with_input: bool) {
        let case = self.prober.case();
        let report = &mut self.report;
        if with_input && let Some(name) = self.filing.attach_input(report, "input", &case.instance) {
            report.bug.input = Some(name);
        }
        let changes = self.prober.space().named_changes(&case.config);
        if changes != report.bug.config {
            report.bug.nearest_passing = None;
        }
        report.bug.config = changes;
        report.bug.seed = case.seed;
        let failure = self.prober.failure();
        report.bug.signature = failure.signature;
        report.bug.details = failure.details;
        self.filing.set_commands(report, case, self.form);
        let passing = self.nearest_passing();
        let bug = &mut self.report.bug;
        bug.nearest_passing =
            passing.map(|case| self.filing.reproducer(Role::NearestPassing, &case, bug.input.clone(), self.form));
    }

    /// The report's own, if it passes on this input too. Otherwise the first that does with one change less.
    fn nearest_passing(&self) -> Option<Case> {
        let space = self.prober.space();
        let case = self.prober.case();
        let reported = self.report.bug.nearest_passing.as_ref();
        let earlier = reported.and_then(|nearest| space.configuration(&nearest.config).ok());
        let resets = space.changes(&case.config).into_iter().filter_map(|(id, _)| space.reset(&case.config, id));
        let mut candidates = earlier.into_iter().chain(resets).map(|config| case.with_config(config));
        candidates.find(|candidate| self.prober.passes(candidate))
    }
}
