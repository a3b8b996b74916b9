//! Settings that cannot work, or are unlikely to be meant.

use std::path::Path;

use crate::model::Settings;
use crate::process::machine_memory;
use crate::{Error, Result};

/// Thirty years; far enough from where durations overflow.
const MAX_SECONDS: f64 = 1e9;
const MAX_JOBS: usize = 4096;

/// On a fault, also says which key has it.
pub(super) fn numbers(settings: &Settings) -> std::result::Result<(), (&'static str, Error)> {
    let seconds = |value: Option<f64>| value.is_none_or(|value| value > 0.0 && value <= MAX_SECONDS);
    let checks = [
        ("time", seconds(settings.time), "a number of seconds above 0 and up to 1e9"),
        ("cutoff", seconds(settings.cutoff), "a number of seconds above 0 and up to 1e9"),
        ("runs", settings.runs != Some(0), "at least 1"),
        ("memory", settings.memory != Some(0), "at least 1"),
        ("max_tasks", settings.max_tasks != Some(0), "at least 1"),
        ("max_output", settings.max_output != Some(0), "at least 1"),
        ("slurm", settings.slurm != Some(0), "at least 1"),
        ("jobs", settings.jobs.is_none_or(|jobs| (1..=MAX_JOBS).contains(&jobs)), "between 1 and 4096"),
        ("reduce_share", settings.reduce_share.is_none_or(|share| (0.0..=1.0).contains(&share)), "between 0 and 1"),
    ];
    match checks.into_iter().find(|&(_, fine, _)| !fine) {
        None => Ok(()),
        Some((key, _, wanted)) => {
            Err((key, Error::new(format!("`{key}` must be {wanted}"), "change it, or leave it out to get the default")))
        }
    }
}

/// Paths go into JSON and CSV, and must come back from there unchanged.
pub(super) fn utf8<'a>(mut paths: impl Iterator<Item = &'a Path>) -> Result<()> {
    match paths.find(|path| path.to_str().is_none()) {
        None => Ok(()),
        Some(path) => Err(Error::new(
            format!("the path {} is not valid UTF-8", path.display()),
            "rename it, or reach it through a link",
        )),
    }
}

pub(super) fn warnings(settings: &Settings) -> Vec<Error> {
    let mut warnings = Vec::new();
    let cutoff = settings.cutoff();
    if let Some(time) = settings.time().filter(|&time| cutoff > time) {
        let cause = format!("the cutoff of {} s exceeds the budget of {} s", cutoff.as_secs_f64(), time.as_secs_f64());
        warnings.push(Error::new(cause, "one slow run could take the whole hunt: lower --cutoff or raise --time"));
    }
    let wanted = settings.memory().saturating_mul(settings.jobs() as u64);
    if let Some(machine) = machine_memory().filter(|&machine| wanted > machine && settings.slurm.is_none()) {
        let cause = format!(
            "{} jobs may take {} MB of memory, and this machine has {} MB",
            settings.jobs(),
            wanted >> 20,
            machine >> 20
        );
        warnings.push(Error::new(cause, "lower --jobs or --memory"));
    }
    warnings
}
