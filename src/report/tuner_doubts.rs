//! Reasons why a campaign may still fail, although each run of the hunt has passed or been excluded.

use super::View;
use crate::model::{CallForm, Doubt};
use crate::text::count;

pub(super) fn all(view: &View) -> Vec<Doubt> {
    let objections = view.record.start.setup.objections.iter();
    let refusals =
        objections.map(|cause| Doubt::new("tuner-objects", format!("Correct this before you tune: {cause}.")));
    refusals.chain(endless_runs(view)).chain(incomplete_repair(view)).collect()
}

/// Unless it is given a timeout, irace waits for a runner however long that takes.
fn endless_runs(view: &View) -> Option<Doubt> {
    let settings = &view.record.start.setup.settings;
    let waits_for_ever = settings.wrapper == Some(CallForm::Irace) && settings.irace.timeout.is_none();
    let stay_slow = view.tally.longer_timeouts * 2 > view.tally.longer_tries;
    let text = "Runs with the slow values did not end even with more time, and irace would wait for them. Give the \
                runner a time limit of its own, or tune without these values.";
    (waits_for_ever && stay_slow && !view.record.observations.slow_values.is_empty())
        .then(|| Doubt::new("runs-endless", text))
}

fn incomplete_repair(view: &View) -> Option<Doubt> {
    if view.uniform.failures == 0 || view.bugs.is_empty() || !view.not_excluded().is_empty() {
        return None;
    }
    let text = format!(
        "The repair is not complete: {} from the repaired space still failed. Go on with --resume and a larger budget, \
         or forbid the cause yourself if the regions show a pattern.",
        count(view.uniform.failures, "uniform draw")
    );
    Some(Doubt::new("repair-incomplete", text))
}
