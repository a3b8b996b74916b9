//! The calls of Slurm's own programs.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::job::Job;
use crate::process::call_helper;
use crate::text::pattern;
use crate::{Error, Result, text};

/// A busy controller can take a minute or more to answer.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(120);
/// So many of the last lines of a failed call are shown.
const ERROR_LINES: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum JobState {
    /// Pending or running.
    Queued,
    /// Pending for good, since it asks for more time than the partition or the account allows.
    AsksTooLong,
    Ended,
    /// Slurm does not answer.
    Unknown,
}

pub(super) fn sbatch(script: &Path) -> Result<Job> {
    let printed = call("sbatch", &["--parsable".into(), script.to_string_lossy().into()])?;
    Job::parse(&printed).ok_or_else(|| {
        Error::new("sbatch has printed no job id", "look with squeue whether the job was submitted")
            .note(text::tail(printed.as_bytes(), ERROR_LINES))
    })
}

pub(super) fn job_state(job: &Job) -> JobState {
    let mut arguments = vec!["--noheader".into(), "--format=%i %r".into()];
    arguments.extend(job.arguments("--jobs="));
    match call("squeue", &arguments) {
        // With `--clusters`, some versions print a line `CLUSTER: name` even under `--noheader`.
        Ok(listing) if !pattern!(r"(?m)^\s*\d").is_match(&listing) => JobState::Ended,
        Ok(listing) if pattern!("PartitionTimeLimit|MaxWallDurationPerJob").is_match(&listing) => JobState::AsksTooLong,
        Ok(_) => JobState::Queued,
        // Slurm forgets a job some minutes after its end.
        Err(error) if error.summary().contains("Invalid job id") => JobState::Ended,
        Err(_) => JobState::Unknown,
    }
}

pub(super) fn scancel(job: &Job) -> Result<()> {
    call("scancel", &job.arguments(""))?;
    Ok(())
}

/// Returns what the program printed.
fn call(program: &str, args: &[String]) -> Result<String> {
    let help = "run this on a node that can submit jobs, and check the scenario's `sbatch` arguments";
    let mut command = Command::new(program);
    // A user's standing filter, such as SQUEUE_PARTITION, could hide the job.
    for (name, _) in std::env::vars_os() {
        if pattern!("^(SQUEUE|SCANCEL)_").is_match(&name.to_string_lossy()) {
            command.env_remove(name);
        }
    }
    let output = call_helper(command.args(args), ANSWER_TIMEOUT)
        .map_err(|error| Error::new(format!("cannot run {program}: {error}"), help))?;
    if !output.status.success() {
        return Err(Error::new(format!("{program} failed: {}", text::tail(&output.stderr, ERROR_LINES)), help));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}
