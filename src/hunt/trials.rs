//! `shrink --history` has no search: its failures come from the crashed trials of a tuning campaign.

use std::collections::VecDeque;

use rand::SeedableRng;

use super::Hunt;
use super::runner::Reuse;
use crate::Random;
use crate::journal::{Observations, Phase, TrialEnding, TrialRun};
use crate::model::{Case, Verdict};
use crate::repair::Exclusion;
use crate::scenario::Trial;
use crate::search::Retry;

/// The trials that have not run yet.
#[derive(Default)]
pub(super) struct Queue {
    open: VecDeque<Trial>,
    /// Those that lie in the region of a bug. They will hardly show a new one, and so come last.
    likely_explained: VecDeque<Trial>,
}

impl Queue {
    pub fn new(trials: &[Trial]) -> Queue {
        Queue { open: trials.iter().cloned().collect(), likely_explained: VecDeque::new() }
    }

    pub fn has_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn take_open(&mut self, exclusions: &[Exclusion]) -> Option<Trial> {
        while let Some(trial) = self.open.pop_front() {
            if !exclusions.iter().any(|own| own.region.within(&own.guards).contains(&trial.config)) {
                return Some(trial);
            }
            self.likely_explained.push_back(trial);
        }
        None
    }

    pub fn take_any(&mut self) -> Option<Trial> {
        self.open.pop_front().or_else(|| self.likely_explained.pop_front())
    }
}

/// Enters the trials in the journal as not run. What becomes of each follows later.
pub(super) fn announce(hunt: &Hunt, trials: &[Trial]) {
    let trials = trials.iter().map(|trial| (trial.label.clone(), outcome(hunt, trial, TrialEnding::NotRun))).collect();
    hunt.recorder.observe(Observations { trials, ..Observations::default() });
}

fn outcome(hunt: &Hunt, trial: &Trial, ending: TrialEnding) -> TrialRun {
    TrialRun { config: hunt.scenario.source.space.named_changes(&trial.config), ending }
}

pub(super) fn run(hunt: &Hunt, trial: &Trial) {
    let Some(case) = case_of(hunt, trial) else { return };
    let cutoff = hunt.cutoff();
    let Some(run) = hunt.runner.outcome(&case, Phase::Check, cutoff, Reuse::Never).and_then(|outcome| outcome.run)
    else {
        return;
    };
    let ending = match &run.verdict {
        Verdict::Failed(failure) => TrialEnding::Failed(failure.signature.clone()),
        Verdict::Passed(_) => TrialEnding::Passed,
        Verdict::Stopped => return,
        _ => TrialEnding::Undecided,
    };
    let trials = [(trial.label.clone(), outcome(hunt, trial, ending))].into();
    hunt.recorder.observe(Observations { trials, ..Observations::default() });
    hunt.feedback.after_run(&case, run, cutoff, Retry::Longer);
}

/// A trial that names no instance gets the scenario's first, or a generated one.
fn case_of(hunt: &Hunt, trial: &Trial) -> Option<Case> {
    let first = || hunt.search.with(|search| search.pool.listed().first().cloned());
    let generated = || hunt.supply?.stream().draw(&mut Random::seed_from_u64(0));
    let instance = trial.instance.clone().or_else(first).or_else(generated)?;
    let mut case = hunt.search.with(|search| search.case(trial.config.clone(), instance));
    if let Some(seed) = trial.seed
        && case.seed != 0
    {
        case.seed = seed;
    }
    Some(case)
}
