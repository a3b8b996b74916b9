//! Judges saved bugs again, with the same target or a new one.

use std::path::Path;

use crate::domain;
use crate::journal::{Bug, Record, load_merged};
use crate::launch::Executor;
use crate::model::{Allowance, Case, Content, Failure, Instance, Settings, Setup, Signature, Target, Verdict};
use crate::process::Stop;
use crate::report::SavedBug;
use crate::scenario::{Scenario, read_setup};
use crate::space::Source;
use crate::{Error, Kind, Result};

/// A flaky bug is called fixed once it would have shown with all but this chance.
const MISS_CHANCE: f64 = 0.001;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Status {
    StillThere,
    Fixed,
    /// It does this instead.
    Changed(String),
}

pub(crate) struct Replayed {
    pub id: String,
    /// Its kind and signature.
    pub what: String,
    pub known: bool,
    pub status: Status,
}

/// `folder` is a hunt's or one bug's. `given` replaces parts of the stored scenario.
pub(crate) fn replay(
    folder: &Path,
    given: Settings,
    stop: &Stop,
    mut tell: impl FnMut(&Replayed),
) -> Result<Vec<Replayed>> {
    let (record, source) = match SavedBug::load(folder)? {
        Some(record) => Source::from_stored(&record.start.space).map(|source| (record, source))?,
        None => load_merged(&[folder.into()])?,
    };
    let scenario = Scenario::without_instances(with_new_target(&record.start.setup, given)?, source)?;
    let executor = scenario.executor(stop.clone())?;
    let mut results = Vec::new();
    let mut bugs: Vec<&Bug> = record.bugs.values().collect();
    bugs.sort_by_key(|bug| bug.signature.kind);
    for bug in bugs {
        let Some(status) = judge(bug, &record, &scenario, &executor)? else { break };
        results.push(Replayed {
            id: bug.id.clone(),
            what: format!("{} {}", bug.signature.kind, bug.signature.text),
            known: bug.known,
            status,
        });
        results.last().into_iter().for_each(&mut tell);
    }
    Ok(results)
}

/// Runs one instance under the defaults. Unless the set-up names a domain, the file's extension does.
pub(crate) fn replay_file(file: &Path, mut setup: Setup, stop: &Stop) -> Result<Option<Failure>> {
    let extension = file.extension().unwrap_or_default().to_string_lossy();
    setup.settings.domain = setup.settings.domain.or_else(|| domain::name_for_extension(&extension).map(String::from));
    let (instance, source) =
        (Instance::new(file.display().to_string(), Content::File(setup.launch.join(file))), setup.read_space()?);
    let scenario = Scenario::without_instances(setup, source)?;
    let case = Case { config: scenario.source.space.default_config(), instance: instance.into(), seed: 1 };
    match scenario
        .executor(stop.clone())?
        .run(&case, &Allowance { time: scenario.settings().cutoff(), extra_run: &|| true, repeat: 0 })?
        .verdict
    {
        Verdict::Unusable(error) => Err(error),
        verdict => Ok(verdict.failure().cloned()),
    }
}

/// A new program alone takes the place of the old one, and keeps its arguments unless they name a script.
fn with_new_target(stored: &Setup, mut given: Settings) -> Result<Setup> {
    let here = read_setup(None, Settings::default())?.launch;
    let mut setup = stored.clone();
    if !setup.launch.is_dir() {
        setup.launch.clone_from(&here);
    }
    given.paths().for_each(|path| *path = here.join(&path));
    for word in given.solver.iter_mut().filter(|word| word.contains(['/', '.']) && here.join(word).is_file()) {
        *word = here.join(&word).components().collect::<std::path::PathBuf>().display().to_string();
    }
    let old_arguments = stored.settings.solver.get(1..).unwrap_or_default();
    if given.solver.len() == 1
        && !old_arguments
            .iter()
            .any(|word| word == "-c" || word.contains('.') && !word.starts_with('-') && !word.contains('{'))
    {
        given.solver.extend_from_slice(old_arguments);
    }
    setup.settings = setup.settings.overlaid(&given);
    (setup.settings.time, setup.settings.runs, setup.settings.jobs) = (None, Some(1), Some(1));
    Ok(setup)
}

/// None when interrupted.
fn judge(bug: &Bug, record: &Record, scenario: &Scenario, executor: &Executor) -> Result<Option<Status>> {
    let input = bug.input.as_ref().map(|name| {
        record
            .file(&bug.id, name)
            .ok_or_else(|| Error::new(format!("the input {name} of {} is missing", bug.id), "restore the bug's folder"))
    });
    let case = bug.case(&scenario.source.space, input.transpose()?)?;
    // It is only fixed once its other configurations pass too.
    let others = bug.other_configs.iter().filter_map(|config| scenario.source.space.configuration(config).ok());
    let mut status = judge_case(bug, &case, scenario, executor)?;
    for config in others {
        if status == Some(Status::Fixed) {
            let other = judge_case(bug, &case.with_config(config), scenario, executor)?;
            status = other.map(|other| if other == Status::StillThere { other } else { Status::Fixed });
        }
    }
    Ok(status)
}

fn judge_case(bug: &Bug, case: &Case, scenario: &Scenario, executor: &Executor) -> Result<Option<Status>> {
    // A function may have been renamed, so the place does not count.
    let is_same = |other: &Signature| (other.kind, &other.text) == (bug.signature.kind, &bug.signature.text);
    let tries = bug
        .repeats
        .rate()
        .filter(|&rate| rate < 1.0)
        .map_or(1.0, |rate| (MISS_CHANCE.ln() / (1.0 - (rate * 0.7).max(0.03)).ln()).ceil());
    let mut status = Status::Fixed;
    for turn in 0..tries as u64 {
        match executor
            .run(case, &Allowance { time: scenario.settings().cutoff(), extra_run: &|| true, repeat: turn })?
            .verdict
        {
            Verdict::Stopped => return Ok(None),
            Verdict::Unusable(error) => return Err(error),
            Verdict::Failed(failure) if is_same(&failure.signature) => return Ok(Some(Status::StillThere)),
            Verdict::Timeout if bug.signature.kind == Kind::Hang => return Ok(Some(Status::StillThere)),
            // With nothing to check it against, the claim that was once refuted is as wrong as it was.
            Verdict::Unchecked if bug.signature.kind == Kind::WrongUnsat => return Ok(Some(Status::StillThere)),
            Verdict::Failed(failure) => {
                status = Status::Changed(format!("{} {}", failure.signature.kind, failure.signature.text))
            }
            Verdict::Timeout => return Ok(Some(Status::Changed("a timeout".into()))),
            Verdict::Memout | Verdict::Overflow => {
                return Ok(Some(Status::Changed("a limit of memory, output or processes".into())));
            }
            Verdict::Unknown if bug.signature.kind <= Kind::BadProof => status = Status::Changed("unknown".into()),
            Verdict::Ok | Verdict::Unchecked | Verdict::Unknown => {}
        }
    }
    Ok(Some(status))
}
