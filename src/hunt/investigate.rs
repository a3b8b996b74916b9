//! Takes one failure through the stages that make a bug of it.

use std::time::Duration;

use super::stages::{
    Conclusion, Cost, Finding, OldBugs, Patience, Prober, StageContext, Survey, compare, confirm, guards, hang, place,
};
use super::strategy::HuntStrategy;
use super::triage::Suspect;
use crate::Kind;
use crate::space::Region;

/// With no more changes left than these, a rough minimization gets its further try at once.
const NEARLY_MINIMAL: usize = 8;

pub(super) struct Task {
    pub suspect: Suspect,
    pub old_bugs: OldBugs,
    /// How long each run may take.
    pub limit: Duration,
    /// A failure that seems to be a further route to an old bug is only recognized as such, and not minimized.
    pub may_postpone: bool,
    /// A failure that needs very many changes is left to a later job.
    pub is_rough: bool,
    /// The search still finds new bugs, so even a further try has a limit on its time.
    pub protects_search: bool,
    /// None if the repair cannot cut holes, and so has no use for guards and gaps.
    pub draws: Option<guards::Draws>,
}

/// What an investigation has learnt about guards.
pub(super) enum GuardNews {
    /// Those of the finding's region; mostly none.
    Learnt(Region),
    /// The failure as it was found shows that some guards are wrong.
    Refuted,
}

pub(super) struct Investigation {
    pub conclusion: Conclusion,
    pub guards: GuardNews,
    pub cost: Cost,
}

pub(super) fn run(context: StageContext, strategy: &dyn HuntStrategy, task: &Task) -> Investigation {
    let mut prober = Prober::new(context, task.suspect.case.clone(), task.suspect.failure.clone(), task.limit);
    let mut guards = GuardNews::Learnt(Region::default());
    place::find(&mut prober);
    if task.may_postpone && compare::is_recognized(&prober, &task.old_bugs.own) {
        return Investigation { conclusion: Conclusion::Recognized, guards, cost: prober.cost() };
    }
    if prober.kind() == Kind::Hang {
        let conclusion = hang::examine(&mut prober, &task.old_bugs);
        return Investigation { conclusion, guards, cost: prober.cost() };
    }
    if task.draws.is_some() {
        prober.seek_gaps();
    }
    let refutes_guards = guards::are_refuted(&mut prober, &task.old_bugs);
    let conclusion = confirm_and_examine(&mut prober, strategy, task);
    if refutes_guards {
        guards = GuardNews::Refuted;
    } else if let (Conclusion::Bug(finding), Some(draws)) = (&conclusion, &task.draws)
        && let Some(Survey { region, .. }) = &finding.survey
        && !task.old_bugs.regions().any(|known| known.covers(region))
    {
        guards = GuardNews::Learnt(guards::learn(&mut prober, region, draws));
    }
    Investigation { conclusion, guards, cost: prober.cost() }
}

/// A failure becomes a bug only once it has been seen with no other run beside it.
fn confirm_and_examine(prober: &mut Prober, strategy: &dyn HuntStrategy, task: &Task) -> Conclusion {
    let Task { suspect, old_bugs, .. } = task;
    // One with the signature of a bug that we have is most likely that bug, and has no need of this yet.
    let is_confirmed_first = old_bugs.own.is_empty();
    if is_confirmed_first {
        let repeats = confirm::alone(prober);
        if repeats.never_failed() {
            return Conclusion::Unconfirmed(repeats);
        }
    }
    if !minimize(prober, strategy, task) {
        return Conclusion::Costly(prober.case().clone());
    }
    let finding = examine(prober, strategy, task);
    let may_be_disturbed =
        prober.context().runner.runs_side_by_side() && (prober.is_flaky() || old_bugs.is_news(prober));
    let is_doubtful = may_be_disturbed || finding.repeats.never_failed();
    if !is_doubtful || !confirm::alone(prober).never_failed() {
        return Conclusion::Bug(Box::new(finding));
    }
    // Other runs, or chance, have misled the minimization. What is left is the failure as it was found.
    prober.set_config(suspect.case.config.clone());
    if !is_confirmed_first {
        let repeats = confirm::alone(prober);
        if repeats.never_failed() {
            return Conclusion::Unconfirmed(repeats);
        }
    }
    Conclusion::Bug(Box::new(suspect.as_found()))
}

/// False if that has to be left to a later job.
fn minimize(prober: &mut Prober, strategy: &dyn HuntStrategy, task: &Task) -> bool {
    let drop_needless_changes = |prober: &mut Prober| {
        let minimal = strategy.minimize(prober, &task.old_bugs);
        prober.set_config(minimal);
    };
    let finishes = |prober: &mut Prober, patience: Option<Patience>| {
        prober.set_patience(patience);
        place::keep_while(prober, drop_needless_changes);
        let is_finished = !prober.is_costly();
        prober.set_patience(None);
        is_finished
    };
    if task.is_rough {
        let rough = Patience::to_minimize(prober.change_count());
        if finishes(prober, Some(rough)) {
            return true;
        }
        if prober.change_count() > NEARLY_MINIMAL {
            return false;
        }
    }
    finishes(prober, task.protects_search.then(Patience::to_minimize_further))
}

/// The prober's case is minimized.
fn examine(prober: &mut Prober, strategy: &dyn HuntStrategy, task: &Task) -> Finding {
    let old_bugs = &task.old_bugs;
    let was_minimized = !prober.was_cut_short();

    let is_news = old_bugs.is_news(prober);
    let mut repeats = strategy.confirm(prober, is_news);
    // The changes of a flaky failure only count as minimal once it has been seen again with just those.
    let has_recurred = !prober.is_flaky() || (repeats.failed > 0 && !prober.was_cut_short());
    if !was_minimized || !has_recurred {
        return Finding::of(prober, repeats, None);
    }

    if prober.is_flaky() && prober.has_changes() && confirm::strikes_the_defaults_too(prober) {
        prober.set_config(prober.space().default_config());
    }
    // A region that is cut short is too small, and grows with the next failure beside it.
    prober.set_patience((task.is_rough || task.protects_search).then(Patience::for_region));
    let survey = strategy.survey(prober);
    prober.set_patience(None);
    let is_simplified = survey.config != prober.case().config;
    prober.set_config(survey.config.clone());
    if is_news && is_simplified {
        // The survey has made its numbers simpler, and the report must quote runs of the case that it shows.
        let again = confirm::for_report(prober);
        if again.runs > 0 {
            repeats = again;
        }
    }
    Finding::of(prober, repeats, Some(survey))
}
