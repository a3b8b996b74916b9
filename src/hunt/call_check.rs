//! With `changes_only`, the default configuration passes no option, so the first tries say nothing of how options are
//! written. A wrong format would then make a refusal of every option. So some are passed with their default values.
//!
//! A default may be a word such as `unset`, which is never meant to be passed. So an option only counts as refused if
//! another of its values is refused too.

use std::cell::Cell;

use rand::SeedableRng;

use crate::launch::{Executor, Variation};
use crate::model::{Allowance, Case, Failure};
use crate::search::other_value;
use crate::space::{Change, Config, ParamId, Space};
use crate::{Error, Random, Result};

/// One misspelt parameter is the space's fault, and is reported as a refusal. This many at once are the call's.
const GROUP: usize = 4;

/// `case` has passed. The allowance pays for each run.
pub(super) fn check(executor: &Executor, space: &Space, case: &Case, allowance: &Allowance) -> Result<()> {
    let with = |changes: &[Change]| case.with_config(Config::with_only(space, changes.iter().copied()));
    let is_out_of_runs = Cell::new(false);
    let failure_with = |changes: &[Change]| -> Option<Failure> {
        if !(allowance.extra_run)() {
            is_out_of_runs.set(true);
            return None;
        }
        executor.run_varied(&with(changes), allowance, Variation::WrittenDefaults)?.verdict.failure().cloned()
    };
    let is_written = |change: &Change| !executor.written_defaults(&with(&[*change]).config).is_empty();
    let first: Vec<Change> = case.config.active().filter(is_written).take(GROUP).collect();
    if first.len() < GROUP {
        return Ok(());
    }
    let Some(of_group) = failure_with(&first) else { return Ok(()) };
    let all: Vec<Change> = case.config.active().collect();
    let last: Vec<Change> = all.into_iter().rev().filter(is_written).take(GROUP).collect();
    let mut singles = first.iter().chain(&last);
    let mut rng = Random::seed_from_u64(0);
    let mut other_value_fails = |id: ParamId| failure_with(&[(id, other_value(&space[id], &mut rng))]).is_some();
    let (cause, help, changes, failure) = match failure_with(&first[..1]) {
        Some(of_single)
            if singles.all(|&(id, value)| other_value_fails(id) && failure_with(&[(id, value)]).is_some()) =>
        {
            (
                "the target refuses every option that was tried, even with its default value",
                "check --param-format, the quotes in its script, and that the parameter file is this solver's",
                &first[..1],
                of_single,
            )
        }
        None if failure_with(&last).is_some() && singles.all(|&change| failure_with(&[change]).is_none()) => (
            "the target takes options one at a time, but not several at once",
            r#"check that its script hands on all of its arguments, as "$@""#,
            &first[..],
            of_group,
        ),
        _ => return Ok(()),
    };
    // A run for which the budget was too small has shown nothing.
    if is_out_of_runs.get() {
        return Ok(());
    }
    Err(Error::new(cause, help)
        .note(format!("options: {}", executor.written_defaults(&with(changes).config).join(" ")))
        .note(format!("it {}", failure.details.actual))
        .note(failure.details.quoted_output()))
}
