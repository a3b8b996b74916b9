//! What happens between the first tries and the search.

use super::Hunt;
use super::cache::Memo;
use super::dispatch::Job;
use super::effects::{self, Sample};
use super::plan::Goal;
use super::preflight::FirstTries;
use crate::Error;
use crate::journal::{Observations, Phase};
use crate::model::{Allowance, Case, Verdict};
use crate::search::Retry;

/// A hunt with fewer runs than this cannot spare one for the nonsense option.
const LEAST_RUNS_FOR_NONSENSE: u64 = 15;

/// `first_tries` is none for a resumed hunt, which has the `earlier` observations.
pub(super) fn take(hunt: &Hunt, first_tries: Option<FirstTries>, earlier: Observations, seed: u64) {
    if let Some(executor) = hunt.executor {
        let build = executor.identity().sha256;
        if !build.is_empty() {
            hunt.runner.note_build(&build.into());
        }
    }
    let limit = first_tries.as_ref().map(|first_tries| first_tries.limit);
    let first_try = first_tries.and_then(|first_tries| take_over(hunt, first_tries));
    if !matches!(hunt.plan.goal, Goal::Hunt) || hunt.scenario.source.space.len() == 0 {
        return;
    }
    let mut accepts_nonsense = earlier.accepts_nonsense;
    if let (Some((case, _)), Some(limit)) = (&first_try, limit) {
        accepts_nonsense = try_nonsense(hunt, case, &Allowance::new(limit, &|| false));
    }
    hunt.dispatcher.begin_with(Job::TestEffects(Box::new(effects::Task {
        // Each shard and each sitting has instances of its own.
        seed: seed ^ (hunt.runner.tally().total() << 32) ^ hunt.plan.shard.map_or(0, |shard| u64::from(shard.index)),
        earlier: earlier.effects.unwrap_or_default(),
        accepts_nonsense: accepts_nonsense != Some(false),
        first_try,
    })));
}

/// Uses the first tries, so that they are not run again. Returns the one that has passed.
fn take_over(hunt: &Hunt, FirstTries { tried, limit, .. }: FirstTries) -> Option<(Case, Sample)> {
    let scenario = hunt.scenario;
    let are_all_cases =
        scenario.source.space.len() == 0 && hunt.supply.is_none() && scenario.instances.len() <= tried.len();
    let mut passed = None;
    // The last is the one that worked. It comes first, to be the control for the failures of the others.
    for (case, mut run) in tried.into_iter().rev() {
        if matches!(run.verdict, Verdict::Stopped) {
            continue;
        }
        let memo = Memo::of(&run.verdict, limit, 0);
        hunt.runner.learn(&case, &mut run, memo, Phase::Check);
        hunt.search.with(|search| search.observe(&case, &run));
        if are_all_cases && run.has_started() && matches!(hunt.plan.goal, Goal::Hunt) {
            hunt.runner.amend_tally(|tally| tally.count_as_search(&run.verdict));
        }
        if run.verdict.is_pass() {
            passed = Some((case.clone(), Sample::take(&mut run)));
        }
        if matches!(run.verdict, Verdict::Timeout) {
            let cause = "the default configuration timed out on the first try";
            hunt.runner.warn(Error::new(cause, "use easier instances, or raise --cutoff and --time"));
        } else {
            hunt.feedback.after_run(&case, run, limit, Retry::Longer);
        }
    }
    passed
}

/// Whether a case that has passed also does so with an option that does not exist. None if that stays open.
fn try_nonsense(hunt: &Hunt, case: &Case, allowance: &Allowance) -> Option<bool> {
    let executor = hunt.executor?;
    let can_afford = hunt.runner.spending().runs_left >= LEAST_RUNS_FOR_NONSENSE;
    if !executor.can_pass_nonsense() || !can_afford || !hunt.runner.take_extra_run(Phase::Check) {
        return None;
    }
    let is_accepted = match executor.run_with_nonsense(case, allowance)?.verdict {
        Verdict::Passed(_) => true,
        Verdict::Failed(_) | Verdict::Unknown => false,
        _ => return None,
    };
    hunt.recorder.observe(Observations { accepts_nonsense: Some(is_accepted), ..Observations::default() });
    if is_accepted {
        hunt.runner.warn(Error::new(
            "the target accepts an option that does not exist, so it may be ignoring real ones too",
            "check the command with --dry-run; the end of the hunt lists the parameters that had no effect",
        ));
    }
    Some(is_accepted)
}
