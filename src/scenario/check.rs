//! Settings that cannot work, or are unlikely to be meant.

use std::path::Path;

use crate::model::Settings;
use crate::process::machine_memory;
use crate::{Error, Result};

/// Thirty years; far enough from where durations overflow.
pub(super) const MAX_SECONDS: f64 = 1e9;
/// More cores than one machine has, so a higher number is a typing mistake.
const MAX_JOBS: usize = 4096;
const BYTES_PER_MB: u64 = 1 << 20;

/// Refuses the first number that is out of its range.
pub(super) fn numbers(settings: &Settings) -> Result<()> {
    const SECONDS: &str = "a number of seconds above 0 and up to 1e9";
    const POSITIVE: &str = "at least 1";
    let is_duration = |seconds: f64| seconds > 0.0 && seconds <= MAX_SECONDS;
    require("time", SECONDS, settings.time.is_none_or(is_duration))?;
    require("cutoff", SECONDS, settings.cutoff.is_none_or(is_duration))?;
    require("runs", POSITIVE, settings.runs != Some(0))?;
    require("memory", POSITIVE, settings.memory != Some(0))?;
    require("max_tasks", POSITIVE, settings.max_tasks != Some(0))?;
    require("max_output", POSITIVE, settings.max_output != Some(0))?;
    require("slurm", POSITIVE, settings.slurm != Some(0))?;
    require("jobs", "between 1 and 4096", settings.jobs.is_none_or(|jobs| (1..=MAX_JOBS).contains(&jobs)))?;
    require("reduce_share", "between 0 and 1", settings.reduce_share.is_none_or(|share| (0.0..=1.0).contains(&share)))
}

/// TOML has `nan` and `inf`. Settings are merged and stored as JSON, which has neither.
pub(super) fn finite(key: &str, value: &toml::Value) -> Result<()> {
    match value {
        toml::Value::Float(number) => require(key, "a finite number", number.is_finite())?,
        toml::Value::Array(items) => {
            for item in items {
                finite(key, item)?;
            }
        }
        toml::Value::Table(table) => {
            for (inner_key, inner) in table {
                finite(&format!("{key}.{inner_key}"), inner)?;
            }
        }
        _ => {}
    }
    Ok(())
}

fn require(key: &str, wanted: &str, holds: bool) -> Result<()> {
    if holds {
        return Ok(());
    }
    Err(Error::new(format!("`{key}` must be {wanted}"), "change it, or leave it out to get the default"))
}

/// Paths go into JSON and CSV, and must come back from there unchanged.
pub(super) fn utf8(path: &Path) -> Result<()> {
    if path.to_str().is_some() {
        return Ok(());
    }
    Err(Error::new(format!("the path {} is not valid UTF-8", path.display()), "rename it, or reach it through a link"))
}

/// Changes nothing; [`Settings::paths`] only lends the paths mutably.
pub(super) fn utf8_paths(settings: &mut Settings) -> Result<()> {
    if let Some(out) = &settings.out {
        utf8(out)?;
    }
    for path in settings.paths() {
        utf8(path)?;
    }
    Ok(())
}

pub(super) fn warnings(settings: &Settings) -> Vec<Error> {
    let mut warnings = Vec::new();
    let cutoff = settings.cutoff();
    if let Some(time) = settings.time()
        && cutoff > time
    {
        let cause = format!("the cutoff of {} s exceeds the budget of {} s", cutoff.as_secs_f64(), time.as_secs_f64());
        warnings.push(Error::new(cause, "one slow run could take the whole hunt: lower --cutoff or raise --time"));
    }
    let wanted = settings.memory().saturating_mul(settings.jobs() as u64);
    let runs_here = settings.slurm.is_none();
    if runs_here
        && let Some(machine) = machine_memory()
        && wanted > machine
    {
        let cause = format!(
            "{} jobs may take {} MB of memory, and this machine has {} MB",
            settings.jobs(),
            wanted / BYTES_PER_MB,
            machine / BYTES_PER_MB
        );
        warnings.push(Error::new(cause, "lower --jobs or --memory"));
    }
    warnings
}
