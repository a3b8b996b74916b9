//! A hunt as a Slurm job array. The head writes the scenario into the folder's journal; each shard
//! reads it there and hunts in `shards/N`; the exports merge them all.

mod script;
mod shard;

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

pub(crate) use script::script;
pub(crate) use shard::run_shard;

use crate::hunt::{self, Notice, Observer, Plan, Progress};
use crate::journal::{End, Event, Journal, Phase, Record, Stage, journal_folders, load_merged};
use crate::process::{Stop, call_helper};
use crate::report::Exporter;
use crate::scenario::Scenario;
use crate::{Error, Result, text};

/// Holds the id of the latest job array.
const JOB_FILE: &str = "slurm-job";
const CANCEL_PATIENCE: Duration = Duration::from_secs(40);

fn call(program: &str, args: &[&str]) -> Result<String> {
    let help = "run this on a node that can submit jobs, and check the scenario's `sbatch` arguments";
    let output = call_helper(Command::new(program).args(args), Duration::from_secs(120))
        .map_err(|error| Error::new(format!("cannot run {program}: {error}"), help))?;
    if !output.status.success() {
        return Err(Error::new(format!("{program} failed: {}", text::tail(&output.stderr, 5)), help));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// None where Slurm does not answer.
fn is_queued(job: &str) -> Option<bool> {
    match call("squeue", &["--noheader", "--format=%i", "--jobs", job]) {
        Ok(listing) => Some(!listing.is_empty()),
        // Slurm forgets a job some minutes after its end.
        Err(error) => error.summary().contains("Invalid job id").then_some(false),
    }
}

/// Checks the set-up here, where the user sees a fault at once, and writes what the shards need.
/// The journal stays locked as long as the result lives.
pub(crate) fn prepare(scenario: &Scenario, folder: &Path, stop: &Stop) -> Result<Journal> {
    let (settings, holds_hunt) = (scenario.settings(), !journal_folders(folder).is_empty());
    if holds_hunt && !settings.resume {
        return Err(hunt::occupied(folder));
    }
    let (plan, executor) = (Plan::new(scenario, None, stop.clone()), scenario.executor(stop.clone())?);
    let seed = settings.seed.unwrap_or_else(hunt::fresh_seed);
    let first_runs = if holds_hunt { 0 } else { hunt::preflight(&plan, &executor, Some(&executor), seed)?.1 };
    let (mut journal, earlier) = Journal::open(folder)?;
    let events = if let Some(record) = earlier {
        hunt::check_unchanged(&record, scenario, &executor.identity())?;
        if record.start.setup.settings.slurm != settings.slurm {
            return Err(Error::new(
                format!("the hunt in {} began with another number of shards", folder.display()),
                "leave out --slurm, or start a new hunt",
            ));
        }
        if let Some(job) =
            std::fs::read_to_string(folder.join(JOB_FILE)).ok().filter(|job| is_queued(job.trim()) == Some(true))
        {
            return Err(Error::new(
                format!("job {} is still working on {}", job.trim(), folder.display()),
                "wait for it, or scancel it; `knobhunt report` shows how far it is",
            ));
        }
        let mut setup = scenario.setup.clone();
        setup.settings.wrapper = record.start.setup.settings.wrapper;
        vec![Event::Resume(Box::new(setup))]
    } else {
        let mut tally = crate::journal::Tally::default();
        tally.runs[Phase::Check as usize] = first_runs;
        hunt::opening(&plan, Some(&executor), seed)?.into_iter().chain([Event::Tally(tally)]).collect()
    };
    events.iter().chain([&Event::End(End::Done)]).try_for_each(|event| journal.append(event))?;
    Ok(journal)
}

/// Returns the job's id.
pub(crate) fn submit(scenario: &Scenario, folder: &Path) -> Result<String> {
    let path = std::path::absolute(folder.join("job.sbatch")).map_err(|error| Error::io("find", folder, &error))?;
    text::write_atomically(&path, script(scenario, folder)?)?;
    let printed = call("sbatch", &["--parsable", &path.to_string_lossy()])?;
    // The cluster's name may follow a semicolon.
    let job = printed.lines().last().and_then(|line| line.split(';').next()).unwrap_or("").to_owned();
    text::write_atomically(&folder.join(JOB_FILE), format!("{job}\n"))?;
    Ok(job)
}

/// Merges and exports until the array has left the queue. An interrupt cancels it.
pub(crate) fn follow(
    job: &str,
    scenario: &Scenario,
    folder: &Path,
    stop: &Stop,
    observer: &mut dyn Observer,
) -> Result<Record> {
    let (settings, began) = (scenario.settings(), Instant::now());
    let mut exporter = Exporter::new(folder, scenario.source.clone());
    let (mut cancelled, mut told) = (None, std::collections::HashSet::new());
    loop {
        if stop.is_interrupted() && cancelled.is_none() {
            call("scancel", &[job])?;
            cancelled = Some(Instant::now());
        }
        let round = Instant::now();
        let is_over = is_queued(job) == Some(false) || cancelled.is_some_and(|since| since.elapsed() > CANCEL_PATIENCE);
        let mut record = load_merged(&[folder.into()])?.0;
        record.end = record.end.filter(|_| is_over);
        exporter.export(&record)?;
        for bug in record.bugs.values().filter(|bug| {
            bug.stage > Stage::Found
                && told.insert((
                    bug.signature.clone(),
                    (!bug.signature.identifies_cause).then(|| bug.config.keys().cloned().collect::<Vec<_>>()),
                ))
        }) {
            observer.notice(Notice::Found(Box::new(bug.clone())));
        }
        if is_over {
            return conclude(record, folder, settings.slurm.unwrap_or(1), cancelled.is_some(), observer);
        }
        let (tally, shards) = (record.tally(), f64::from(settings.slurm.unwrap_or(1)));
        let of_time = settings.time().map_or(0.0, |time| {
            record.tallies.iter().map(|tally| tally.wall_ms as f64 / 1000.0).sum::<f64>() / shards / time.as_secs_f64()
        });
        let done = settings.runs.map_or(0.0, |runs| tally.total() as f64 / runs as f64).max(of_time).min(1.0);
        observer.progress(&Progress { tally, bugs: record.new_bugs().len(), done });
        // A long job asks the controller, and reads the journals, ever more rarely.
        let pause = if cancelled.is_some() {
            Duration::from_millis(500)
        } else {
            (began.elapsed() / 20).clamp(Duration::from_secs(1), Duration::from_secs(30)).max(round.elapsed() * 10)
        };
        while round.elapsed() < pause && stop.is_interrupted() == cancelled.is_some() {
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

fn conclude(
    record: Record,
    folder: &Path,
    shards: u32,
    cancelled: bool,
    observer: &mut dyn Observer,
) -> Result<Record> {
    let ends: Vec<Option<Option<End>>> =
        (0..shards).map(|index| Record::load(&shard::folder(folder, index)).ok().map(|shard| shard.end)).collect();
    let logs = format!("see the logs in {}; --resume goes on with them", folder.join("shards").display());
    if ends.iter().all(Option::is_none) && !cancelled {
        let log = std::fs::read(folder.join("shards/0.log")).unwrap_or_default();
        return Err(Error::new("no shard has started", logs).note(text::tail(&log, 20)));
    }
    let unfinished: Vec<String> = (0..)
        .zip(&ends)
        .filter(|(_, end)| matches!(end, None | Some(None | Some(End::Interrupted | End::Aborted))))
        .map(|(index, _): (u32, _)| index.to_string())
        .collect();
    if !unfinished.is_empty() && !cancelled {
        observer.notice(Notice::Warning(Error::new(
            format!("these shards did not finish: {}", unfinished.join(", ")),
            logs,
        )));
    }
    Ok(record)
}
