//! What happens between the first tries and the search.

use indexmap::IndexSet;

use super::Hunt;
use super::cache::Memo;
use super::dispatch::Job;
use super::effects::{self, Sample};
use super::plan::Goal;
use super::preflight::FirstTries;
use crate::Error;
use crate::journal::{Observations, Phase};
use crate::launch::{NONSENSE_NAME, Variation};
use crate::model::{Allowance, Case, Printed, Run, Verdict};
use crate::search::Retry;

/// A hunt with fewer runs than this cannot spare one for the nonsense option.
const LEAST_RUNS_FOR_NONSENSE: u64 = 15;
/// A longer start of a line is the rest of the command, and more lines than these are no echo of one option.
const MAX_PREFIX_BYTES: usize = 80;
const MAX_PREFIXES: usize = 8;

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
    let mut echo_prefixes = earlier.echo_prefixes.into_iter().collect();
    if let (Some((case, _)), Some(limit)) = (&first_try, limit) {
        let observed = try_nonsense(hunt, case, &Allowance::new(limit, &|| false)).unwrap_or_default();
        accepts_nonsense = observed.accepts_nonsense;
        echo_prefixes = observed.echo_prefixes.iter().cloned().collect();
        hunt.recorder.observe(observed);
    }
    hunt.dispatcher.begin_with(Job::TestEffects(Box::new(effects::Task {
        // Each shard and each sitting has instances of its own.
        seed: seed ^ (hunt.runner.tally().total() << 32) ^ hunt.plan.shard.map_or(0, |shard| u64::from(shard.index)),
        earlier: earlier.effects.unwrap_or_default(),
        accepts_nonsense: accepts_nonsense != Some(false),
        echo_prefixes,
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

/// Runs a case that has passed with an option that does not exist. None if that shows nothing.
fn try_nonsense(hunt: &Hunt, case: &Case, allowance: &Allowance) -> Option<Observations> {
    let executor = hunt.executor?;
    if !executor.can_pass_nonsense() || hunt.runner.spending().runs_left < LEAST_RUNS_FOR_NONSENSE {
        return None;
    }
    let run_with = |variation| {
        if !hunt.runner.take_extra_run(Phase::Check) {
            return None;
        }
        executor.run_varied(case, allowance, variation)
    };
    let run = run_with(Variation::NonsenseLast)?;
    match run.verdict {
        Verdict::Passed(_) => {}
        Verdict::Failed(_) | Verdict::Unknown => {
            return Some(Observations { accepts_nonsense: Some(false), ..Observations::default() });
        }
        _ => return None,
    }
    hunt.runner.warn(Error::new(
        "the target accepts an option that does not exist, so it may be ignoring real ones too",
        "check the command with --dry-run; the end of the hunt lists the parameters that had no effect",
    ));
    // A script that hands on only its first few arguments has the solver refuse it there.
    let loses_later_options = !executor.params(&case.config).is_empty()
        && run_with(Variation::NonsenseFirst).is_some_and(|run| is_refused(&run));
    Some(Observations {
        accepts_nonsense: Some(true),
        loses_later_options,
        echo_prefixes: echo_prefixes(&run.printed),
        ..Observations::default()
    })
}

fn is_refused(run: &Run) -> bool {
    run.verdict.failure().is_some_and(|failure| failure.details.output.contains(NONSENSE_NAME))
}

/// What stands before the nonsense option in each line that repeats it, such as `c setting `.
fn echo_prefixes(printed: &Printed) -> IndexSet<String> {
    let output = String::from_utf8_lossy(&printed.stdout) + "\n" + String::from_utf8_lossy(&printed.stderr);
    let prefixes = output.lines().filter_map(|line| Some(line.split_once(NONSENSE_NAME)?.0));
    prefixes.filter(|prefix| prefix.len() <= MAX_PREFIX_BYTES).take(MAX_PREFIXES).map(String::from).collect()
}
