//! Watches a submitted array: merges the shards' journals, rewrites the exports and announces new bugs.

use std::path::Path;
use std::time::{Duration, Instant};

use super::commands::{self, JobState};
use super::job::Job;
use super::shard;
use crate::hunt::{Notice, Observer, Progress};
use crate::journal::{Record, Stage, load_merged};
use crate::model::Settings;
use crate::process::Stop;
use crate::report::{Exporter, found_in_words};
use crate::scenario::Scenario;
use crate::{Error, Result};

/// After `scancel`, Slurm by default gives the tasks 30 s to end before it kills them.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(40);
/// The user is waiting for a cancelled job to end, so it is polled often.
const POLL_AFTER_CANCEL: Duration = Duration::from_millis(500);
/// A job is polled about this often in the time that it has run so far, within the two limits below.
/// So a long job asks the controller, and reads the journals, ever more rarely.
const POLLS_PER_AGE: u32 = 20;
const SHORTEST_POLL: Duration = Duration::from_secs(1);
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// Polls lie at least this many times as far apart as one takes, to spare the login node.
const POLL_SPACING: u32 = 10;
/// How soon Ctrl-C is noticed between two polls.
const INTERRUPT_CHECK: Duration = Duration::from_millis(50);

/// Merges and exports until the array has left the queue. An interrupt cancels it, but a hangup leaves it running.
pub(crate) fn follow(
    job: &Job,
    scenario: &Scenario,
    folder: &Path,
    stop: &Stop,
    observer: &mut dyn Observer,
) -> Result<Record> {
    let settings = scenario.settings();
    let began = Instant::now();
    let mut exporter = Exporter::new(folder, scenario.source.clone());
    let mut cancelled_at: Option<Instant> = None;
    let mut announced = Vec::new();
    let mut last_state = JobState::Unknown;
    loop {
        if stop.is_interrupted() && !stop.is_hung_up() && cancelled_at.is_none() {
            commands::scancel(job)?;
            cancelled_at = Some(Instant::now());
        }
        let is_cancelled = cancelled_at.is_some();
        let poll_began = Instant::now();
        let state = commands::job_state(job);
        if state == JobState::AsksTooLong && last_state != state {
            observer.notice(Notice::Warning(asks_too_long(job)));
        }
        last_state = state;
        let is_over = state == JobState::Ended || cancelled_at.is_some_and(|since| since.elapsed() > CANCEL_TIMEOUT);

        let (mut record, _) = load_merged(&[folder.into()])?;
        if !is_over {
            record.end = None;
        }
        exporter.export(&record)?;
        announce(&record, &mut announced, observer);
        if is_over {
            return Ok(record);
        }
        if stop.is_hung_up() && !is_cancelled {
            observer.notice(Notice::Warning(left_running(job, folder)));
            return Ok(record);
        }
        observer.progress(&progress(&record, settings));

        let interval =
            if is_cancelled { POLL_AFTER_CANCEL } else { poll_interval(began.elapsed(), poll_began.elapsed()) };
        while poll_began.elapsed() < interval && stop.is_interrupted() == is_cancelled {
            std::thread::sleep(INTERRUPT_CHECK);
        }
    }
}

/// Tells of the bugs that are new, and of announced ones that are gone. `announced` holds their ids.
fn announce(record: &Record, announced: &mut Vec<String>, observer: &mut dyn Observer) {
    for id in announced.extract_if(.., |id| !record.bugs.contains_key(id)) {
        let cause = format!("{id} has turned out to be the same as another bug");
        observer.notice(Notice::Warning(Error::new(cause, "nothing to do; no other bug will get its id")));
    }
    for bug in record.bugs.values() {
        if bug.stage > Stage::Found && !announced.contains(&bug.id) {
            announced.push(bug.id.clone());
            observer.notice(Notice::Found(Box::new(bug.clone())));
        }
    }
}

fn asks_too_long(job: &Job) -> Error {
    Error::new(
        format!("job {job} cannot start, since its time limit is longer than Slurm allows here"),
        "cancel it, and resume with a lower --time, or with another partition or `--time` in the scenario's `sbatch`",
    )
}

fn left_running(job: &Job, folder: &Path) -> Error {
    Error::new(
        format!("the terminal has hung up, and job {job} goes on"),
        format!(
            "`knobhunt report {}` shows what it has found, and `{}` ends it",
            folder.display(),
            job.cancel_command()
        ),
    )
}

fn poll_interval(age_of_job: Duration, cost_of_poll: Duration) -> Duration {
    (age_of_job / POLLS_PER_AGE).clamp(SHORTEST_POLL, LONGEST_POLL).max(cost_of_poll * POLL_SPACING)
}

/// The shards share the budget of runs, and each has the whole budget of time.
fn progress(record: &Record, settings: &Settings) -> Progress {
    let tally = record.tally();
    let seconds: f64 = record.tallies.iter().map(|tally| Duration::from_millis(tally.wall_ms).as_secs_f64()).sum();
    let seconds_per_shard = seconds / f64::from(shard::count(settings));
    let share_of_time = settings.time().map_or(0.0, |time| seconds_per_shard / time.as_secs_f64());
    let share_of_runs = settings.runs.map_or(0.0, |runs| tally.total() as f64 / runs as f64);
    Progress { tally, found: found_in_words(&record.new_bugs()), done: share_of_runs.max(share_of_time).min(1.0) }
}
