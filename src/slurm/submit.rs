//! Prepares the folder that the shards read, and submits the array.

use std::path::Path;

use super::commands::{self, JobState};
use super::job::Job;
use super::script;
use crate::hunt::{self, Notice, Observer, Plan};
use crate::journal::{End, Event, Journal, Phase, Record, Tally, journal_folders};
use crate::model::Launcher;
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::{Error, Result, text};

/// Checks the set-up here, where the user sees a fault at once, and writes what the shards need.
/// The journal stays locked as long as the result lives.
pub(crate) fn prepare(scenario: &Scenario, folder: &Path, stop: &Stop, observer: &mut dyn Observer) -> Result<Journal> {
    let settings = scenario.settings();
    let holds_hunt = !journal_folders(folder).is_empty();
    if holds_hunt && !settings.resume {
        return Err(hunt::occupied(folder));
    }
    let plan = Plan::new(scenario, None, stop.clone());
    let executor = scenario.executor(stop.clone())?;
    let seed = settings.seed.unwrap_or_else(hunt::fresh_seed);
    observer.notice(Notice::Started(hunt::opening_line(&plan, Some(&executor), seed)));
    // Each shard chooses for itself. A fork server that cannot be had is an error before any is submitted.
    if settings.launcher == Some(Launcher::Fork) {
        hunt::choose_launcher(&plan, &executor, seed, observer)?;
    }
    let first_runs = if holds_hunt { 0 } else { hunt::preflight(&plan, &executor, Some(&executor), seed)?.runs };
    let (mut journal, earlier) = Journal::open(folder)?;
    if let Some(record) = earlier {
        hunt::check_unchanged(&record, scenario, &executor.identity())?;
        check_resumable(&record, scenario, folder)?;
        let mut setup = scenario.setup.clone();
        // The first submission has found out which form of call the wrapper answers to.
        setup.settings.wrapper = record.start.setup.settings.wrapper;
        journal.append(&Event::Resume(Box::new(setup)))?;
    } else {
        for event in hunt::opening(&plan, Some(&executor), seed)? {
            journal.append(&event)?;
        }
        let mut tally = Tally::default();
        tally.runs[Phase::Check as usize] = first_runs;
        journal.append(&Event::Tally(Box::new(tally)))?;
    }
    journal.append(&Event::End(End::Done))?;
    Ok(journal)
}

fn check_resumable(record: &Record, scenario: &Scenario, folder: &Path) -> Result<()> {
    if record.start.setup.settings.slurm != scenario.settings().slurm {
        return Err(Error::new(
            format!("the hunt in {} began with another number of shards", folder.display()),
            "leave out --slurm, or start a new hunt",
        ));
    }
    if let Some(job) = Job::load(folder)
        && matches!(commands::job_state(&job), JobState::Queued | JobState::AsksTooLong)
    {
        return Err(Error::new(
            format!("job {job} is still working on {}", folder.display()),
            format!("wait for it, or end it with `{}`; `knobhunt report` shows how far it is", job.cancel_command()),
        ));
    }
    Ok(())
}

pub(crate) fn submit(scenario: &Scenario, folder: &Path) -> Result<Job> {
    let path = std::path::absolute(folder.join("job.sbatch")).map_err(|error| Error::io("find", folder, &error))?;
    text::write_atomically(&path, script(scenario, folder)?)?;
    let job = commands::sbatch(&path)?;
    job.save(folder)?;
    Ok(job)
}
