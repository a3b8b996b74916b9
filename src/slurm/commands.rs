//! The calls of Slurm's own programs.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::process::call_helper;
use crate::{Error, Result, text};

/// A busy controller can take a minute or more to answer.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(120);
/// So many of the last lines of a failed call are shown.
const ERROR_LINES: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum JobState {
    /// Pending or running.
    Queued,
    Ended,
    /// Slurm does not answer.
    Unknown,
}

/// Returns the job's id.
pub(super) fn sbatch(script: &Path) -> Result<String> {
    let printed = call("sbatch", &["--parsable", &script.to_string_lossy()])?;
    let line = printed.lines().last().unwrap_or("");
    // The cluster's name may follow a semicolon.
    Ok(line.split_once(';').map_or(line, |(job, _)| job).into())
}

pub(super) fn job_state(job: &str) -> JobState {
    match call("squeue", &["--noheader", "--format=%i", "--jobs", job]) {
        Ok(listing) if listing.is_empty() => JobState::Ended,
        Ok(_) => JobState::Queued,
        // Slurm forgets a job some minutes after its end.
        Err(error) if error.summary().contains("Invalid job id") => JobState::Ended,
        Err(_) => JobState::Unknown,
    }
}

pub(super) fn scancel(job: &str) -> Result<()> {
    call("scancel", &[job])?;
    Ok(())
}

/// Returns what the program printed.
fn call(program: &str, args: &[&str]) -> Result<String> {
    let help = "run this on a node that can submit jobs, and check the scenario's `sbatch` arguments";
    let output = call_helper(Command::new(program).args(args), ANSWER_TIMEOUT)
        .map_err(|error| Error::new(format!("cannot run {program}: {error}"), help))?;
    if !output.status.success() {
        return Err(Error::new(format!("{program} failed: {}", text::tail(&output.stderr, ERROR_LINES)), help));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}
