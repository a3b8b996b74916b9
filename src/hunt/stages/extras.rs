//! What a report gets beside its reduced case: a passing input, a smaller reproducer and a backtrace.

use std::time::Duration;

use super::Prober;
use super::reduce::{shortest_form, text};
use crate::Kind;
use crate::domain::Domain;
use crate::hunt::filing::{Filing, Report, Role};
use crate::journal::{Phase, Reproducer};
use crate::launch::Executor;
use crate::model::{Allowance, Case, Details, Instance};
use crate::shrink::{bisect, with_features_off};

/// In a reduced input nearly every item is needed, so the first few tries find a passing one.
const MAX_PASSING_TRIES: usize = 8;
/// A debugger gets this long to start, and this many times what the failing run took.
const DEBUGGER_START: Duration = Duration::from_secs(5);
const DEBUGGER_SLOWDOWN: u32 = 4;

/// Attaches an input with one item less that passes, as TestMC gives it, and returns its name.
pub(super) fn passing_input(
    prober: &Prober,
    filing: Filing,
    domain: &dyn Domain,
    report: &mut Report,
) -> Option<String> {
    let failing = &prober.case().instance;
    for draft in domain.reducer().one_less(text(failing)).take(MAX_PASSING_TRIES) {
        let instance = Instance::drafted(&failing.name, draft);
        if prober.passes(&prober.case().with_instance(instance.clone())) {
            return filing.attach_input(report, "passing", &instance);
        }
    }
    None
}

/// A second reproducer, if further changes allow a smaller input. The prober ends with the case that it had.
pub(super) fn smallest(
    prober: &mut Prober,
    filing: Filing,
    domain: &dyn Domain,
    report: &mut Report,
) -> Option<Reproducer> {
    let size = |case: &Case| domain.format().size(text(&case.instance)).0;
    let main = prober.case().clone();
    let failure = prober.failure();
    if size(&main) <= 1 || matches!(prober.kind(), Kind::Hang | Kind::Rejected) {
        return None;
    }
    let with_less = with_features_off(prober.space(), prober.config(), prober);
    if with_less != main.config {
        prober.set_config(with_less);
        domain.reducer().reduce(&main.instance, text(&main.instance), prober);
    }
    let mut reproducer = None;
    if size(prober.case()) < size(&main) {
        prober.resume();
        prober.set_phase(Phase::Minimize);
        let minimal = bisect(prober.space(), prober.config(), prober);
        prober.set_config(minimal);
        let input = filing.attach_input(report, "smallest", &prober.case().instance);
        let form = shortest_form(prober, filing);
        reproducer = Some(Reproducer {
            size: Some(size(prober.case())),
            ..filing.reproducer(Role::Smallest, prober.case(), input, form)
        });
    }
    prober.move_to(main, failure);
    reproducer
}

/// For a failure that is a signal. `wall` is how long the failing run took.
pub(super) fn backtrace(prober: &Prober, executor: &Executor, wall: Duration) -> Option<String> {
    let failure = prober.failure();
    if !failure.signature.text.starts_with("SIG") {
        return None;
    }
    let pay = || prober.context().runner.take_extra_run(Phase::Check);
    let time = wall * DEBUGGER_SLOWDOWN;
    let with_debugger = || {
        let may_run = executor.can_backtrace() && pay();
        if may_run { executor.backtrace(prober.case(), DEBUGGER_START + time) } else { None }
    };
    // A debugger takes as long as hundreds of runs, and adds to our own stack only what debug information has.
    if executor.has_debug_information()
        && let Some(text) = with_debugger()
    {
        return Some(text);
    }
    let mut frames = failure.details.frames;
    if frames.is_empty() {
        frames = executor.frames(prober.case(), &Allowance::new(time, &pay));
    }
    Details::backtrace_of(&frames).or_else(with_debugger)
}
