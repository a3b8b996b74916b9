//! Judges saved bugs again, with the same target or a new one.

use std::path::{Path, PathBuf};

use crate::domain;
use crate::journal::{Bug, Record, load_merged, same_bug};
use crate::launch::{Executor, padding};
use crate::model::{
    Agreement, Allowance, Case, Content, Evidence, Failure, Instance, Run, Settings, Setup, Target, Verdict,
};
use crate::process::Stop;
use crate::report::SavedBug;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Source, Space};
use crate::{Error, Kind, Result};

/// A flaky bug is called fixed once it would have shown with all but this chance.
const MISS_CHANCE: f64 = 0.001;
/// Its measured rate is multiplied by this, since it comes from few runs. The least rate bounds the tries at 227.
const RATE_MARGIN: f64 = 0.7;
const LEAST_RATE: f64 = 0.03;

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
    /// The changes of the further route that has this status, where the bug's own case is fixed.
    pub route: Option<String>,
}

/// `folder` is a hunt's or one bug's. `given` replaces parts of the stored scenario.
pub(crate) fn replay(
    folder: &Path,
    given: Settings,
    stop: &Stop,
    mut tell: impl FnMut(&Replayed),
) -> Result<Vec<Replayed>> {
    let (record, source) = match SavedBug::load(folder)? {
        Some(record) => {
            let source = Source::from_stored(&record.start.space)?;
            (record, source)
        }
        None => load_merged(&[folder.into()])?,
    };
    let scenario = Scenario::without_instances(with_new_target(&record.start.setup, given)?, source)?;
    let executor = scenario.executor(stop.clone())?;
    let mut results = Vec::new();
    let mut bugs: Vec<&Bug> = record.bugs.values().collect();
    bugs.sort_by_key(|bug| bug.signature.kind);
    for bug in bugs {
        let Some((status, route)) = judge(bug, &record, &scenario, &executor)? else { break };
        let replayed = Replayed { id: bug.id.clone(), what: describe(&bug.failure()), known: bug.known, status, route };
        tell(&replayed);
        results.push(replayed);
    }
    Ok(results)
}

/// Runs one instance under the defaults. Unless the set-up names a domain, the file's extension does.
/// Returns the judge's warnings too.
pub(crate) fn replay_file(file: &Path, mut setup: Setup, stop: &Stop) -> Result<(Verdict, Vec<Error>)> {
    if setup.settings.domain.is_none() {
        let name = file.to_string_lossy();
        let plain_name = Path::new(crate::text::without_compressed_ending(&name));
        let extension = plain_name.extension().unwrap_or_default().to_string_lossy();
        setup.settings.domain = domain::name_for_extension(&extension).map(String::from);
    }
    let instance = Instance::new(file.display().to_string(), Content::File(setup.launch.join(file)));
    let source = setup.read_space()?;
    let scenario = Scenario::without_instances(setup, source)?;
    let case = Case { config: scenario.source.space.default_config(), instance: instance.into(), seed: 1 };
    let executor = scenario.executor(stop.clone())?;
    let run = run(&case, 0, &scenario, &executor)?;
    Ok((run.verdict, run.warnings))
}

fn describe(failure: &Failure) -> String {
    format!("{} {}", failure.signature.kind, failure.signature.text)
}

/// Runs the case with the full cutoff. An instance that cannot be used is an error.
fn run(case: &Case, repeat: u64, scenario: &Scenario, executor: &Executor) -> Result<Run> {
    let allowance = Allowance { repeat, ..Allowance::new(scenario.settings().cutoff(), &|| true) };
    match executor.run(case, &allowance)? {
        Run { verdict: Verdict::Unusable(error), .. } => Err(error),
        run => Ok(run),
    }
}

/// Whether an argument of a command is, or brings, the real target: `solver.py`, or the `-c` of a shell.
fn names_script(word: &str) -> bool {
    word == "-c" || (word.contains('.') && !word.starts_with('-') && !word.contains('{'))
}

/// A new program alone takes the place of the old one, and keeps its arguments unless they name a script.
fn with_new_target(stored: &Setup, mut given: Settings) -> Result<Setup> {
    let here = read_setup(None, Settings::default())?.launch;
    let mut setup = stored.clone();
    if !setup.launch.is_dir() {
        setup.launch.clone_from(&here);
    }
    // What is given now is relative to this folder, and the target runs where it did in the hunt.
    for path in given.paths() {
        *path = here.join(&path);
    }
    for word in &mut given.solver {
        let path = here.join(&word);
        if word.contains(['/', '.']) && path.is_file() {
            *word = path.components().collect::<PathBuf>().display().to_string();
        }
    }
    let old_arguments = stored.settings.solver.get(1..).unwrap_or_default();
    if given.solver.len() == 1 && !old_arguments.iter().any(|word| names_script(word)) {
        given.solver.extend_from_slice(old_arguments);
    }
    setup.settings = Settings { time: None, runs: Some(1), jobs: Some(1), ..setup.settings.overlaid(&given) };
    Ok(setup)
}

/// The case of a bug, or of one of its routes.
fn case_of(finding: &Bug, bug: &Bug, record: &Record, space: &Space) -> Result<Case> {
    let Some(name) = &finding.input else { return finding.case(space, None) };
    match record.file(&bug.id, name) {
        Some(content) => finding.case(space, Some(content)),
        None => Err(Error::new(format!("the input {name} of {} is missing", bug.id), "restore the bug's folder")),
    }
}

/// With [`Replayed::route`]. None when interrupted.
fn judge(
    bug: &Bug,
    record: &Record,
    scenario: &Scenario,
    executor: &Executor,
) -> Result<Option<(Status, Option<String>)>> {
    let space = &scenario.source.space;
    let case = case_of(bug, bug, record, space)?;
    let Some(status) = judge_case(bug, &case, scenario, executor)? else { return Ok(None) };
    let mut result = (status, None);
    if result.0 != Status::Fixed {
        return Ok(Some(result));
    }
    // It is only fixed once its routes and its other configurations pass too.
    let mut others = Vec::new();
    for route in &bug.routes {
        others.push((route, case_of(route, bug, record, space)?));
    }
    for config in bug.other_configs.iter().filter_map(|changes| space.configuration(changes).ok()) {
        others.push((bug, case.with_config(config)));
    }
    for (finding, case) in others {
        let Some(status) = judge_case(finding, &case, scenario, executor)? else { return Ok(None) };
        if status != Status::Fixed {
            result = (status, Some(Bug::spell(&space.named_changes(&case.config))));
        }
        if result.0 == Status::StillThere {
            break;
        }
    }
    Ok(Some(result))
}

/// The runs after which a bug that has not shown is called fixed.
fn tries_for(bug: &Bug) -> u64 {
    match bug.repeats.rate() {
        Some(rate) if rate < 1.0 => {
            let assumed_rate = (rate * RATE_MARGIN).max(LEAST_RATE);
            (MISS_CHANCE.ln() / (1.0 - assumed_rate).ln()).ceil() as u64
        }
        // It may need longer paths than ours are now.
        _ if bug.signature.kind == Kind::Crash => padding::LENGTHS,
        _ => 1,
    }
}

fn judge_case(bug: &Bug, case: &Case, scenario: &Scenario, executor: &Executor) -> Result<Option<Status>> {
    let kind = bug.signature.kind;
    let was_wrong_answer = matches!(kind, Kind::WrongModel | Kind::WrongUnsat | Kind::WrongAnswer | Kind::BadProof);
    // A library cannot hold a model back. Where it gives none, the calls have not asked for it.
    let must_print_model = kind == Kind::WrongModel && scenario.settings().library.is_none();
    let mut status = Status::Fixed;
    for repeat in 0..tries_for(bug) {
        match run(case, repeat, scenario, executor)?.verdict {
            Verdict::Stopped => return Ok(None),
            Verdict::Failed(failure) if same_bug::has_recurred(bug, &failure.signature) => {
                return Ok(Some(Status::StillThere));
            }
            Verdict::Timeout if kind == Kind::Hang => return Ok(Some(Status::StillThere)),
            // With nothing to check it against, the claim that was once refuted is as wrong as it was.
            Verdict::Passed(Evidence::Unchecked(_)) if kind == Kind::WrongUnsat => {
                return Ok(Some(Status::StillThere));
            }
            Verdict::Failed(failure) => status = Status::Changed(describe(&failure)),
            Verdict::Timeout => return Ok(Some(Status::Changed("a timeout".into()))),
            Verdict::Memout | Verdict::Overflow => {
                return Ok(Some(Status::Changed("a limit of memory, output or processes".into())));
            }
            Verdict::Passed(Evidence::Unchecked(_)) if was_wrong_answer => {
                status = Status::Changed("an answer that cannot be checked".into());
            }
            Verdict::Passed(Evidence::Agreed(Agreement::StatusAlone)) if must_print_model => {
                status = Status::Changed("an answer without a model".into());
            }
            Verdict::Unknown | Verdict::Unusable(_) => status = Status::Changed("unknown".into()),
            Verdict::Passed(_) => {}
        }
    }
    Ok(Some(status))
}
