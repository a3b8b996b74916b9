//! `shrink` has no search: its failure comes from the configuration that the user gives.

use rand::prelude::*;

use super::Hunt;
use super::cache::Memo;
use super::runner::Reuse;
use crate::Random;
use crate::journal::{GivenRuns, Observations, Phase};
use crate::model::Evidence;
use crate::search::{Retry, Supply};
use crate::space::Config;

/// `shrink` takes a configuration to pass after this many generated instances.
const MAX_GENERATED: usize = 300;
/// If the user names just one instance, the failure is likely to be on that, and may be flaky. It gets this many tries.
const TRIES_ON_ONLY_INSTANCE: usize = 5;

pub(super) fn find_failure(hunt: &Hunt, config: &Config, seed: u64) {
    let mut runs = GivenRuns::default();
    run_until_failure(hunt, config, seed, &mut runs);
    hunt.recorder.observe(Observations { given: Some(runs), ..Observations::default() });
}

/// Runs the configuration on one instance after the other, until a failure waits to be investigated.
fn run_until_failure(hunt: &Hunt, config: &Config, seed: u64, runs: &mut GivenRuns) {
    let settings = hunt.scenario.settings();
    let mut listed = hunt.search.with(|search| search.pool.listed().to_vec());
    let is_repeating = listed.len() == 1;
    if is_repeating {
        listed = vec![listed[0].clone(); TRIES_ON_ONLY_INSTANCE];
    }
    let mut rng = Random::seed_from_u64(seed);
    let mut generated = hunt.supply.map(Supply::stream);
    for tried in 0..listed.len() + MAX_GENERATED {
        let Some(instance) = listed.get(tried).cloned().or_else(|| generated.as_mut()?.draw(&mut rng)) else { return };
        let is_repeat = is_repeating && tried > 0;
        let mut case = hunt.search.with(|search| search.case(config.clone(), instance));
        // The user's seed is then the solver's too. Repeats try others.
        if let Some(given_seed) = settings.seed
            && case.seed != 0
            && !is_repeat
        {
            case.seed = given_seed as u32;
        }
        let reuse = if is_repeat { Reuse::Never } else { Reuse::Allowed };
        let Some(outcome) = hunt.runner.outcome(&case, Phase::Check, settings.cutoff(), reuse) else { return };
        match outcome.memo {
            Memo::Provisional(Evidence::Unchecked(_), _) => {
                runs.passed += 1;
                runs.unchecked += 1;
            }
            Memo::Passed | Memo::Provisional(..) => runs.passed += 1,
            Memo::TimedOut(_) | Memo::Other => runs.undecided += 1,
            Memo::Failed { .. } | Memo::Running => {}
        }
        if let Some(run) = outcome.run {
            hunt.feedback.after_run(&case, run, settings.cutoff(), Retry::Longer);
        }
        let failure_waits = !outcome.memo.is_pass() && hunt.triage.with(|triage| triage.has_suspects());
        // More tries would take a whole cutoff each.
        let only_instance_times_out = is_repeating && matches!(outcome.memo, Memo::TimedOut(_));
        if failure_waits || only_instance_times_out {
            return;
        }
    }
}
