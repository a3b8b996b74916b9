//! Finds the program that a set-up stands for: the solver, a worker that drives it, or an interpreter.

use std::path::{Path, PathBuf};

use super::command::Template;
use super::python::Function;
use super::wrapper;
use crate::domain::{Domain, Worker};
use crate::model::{CallForm, Settings, Setup, TunerScenario};
use crate::space::Source;
use crate::{Error, Result};

/// The command of the target, before the rest of the scenario is checked.
pub(super) struct Resolved {
    /// With the worker's command in the place of the solver's, where there is a worker.
    pub settings: Settings,
    pub cwd: PathBuf,
    pub template: Template,
    /// The library or solver that a worker drives, where there is a worker.
    pub behind_worker: Option<PathBuf>,
    /// Where the target is a Python function. The command is then its interpreter.
    pub function: Option<Function>,
}

/// Finds the program to start, which is a worker if the domain needs one.
pub(super) fn resolve(setup: &Setup, source: &Source, domain: &dyn Domain) -> Result<Resolved> {
    let mut settings = setup.settings.clone();
    let cwd = setup.cwd();
    let function = Function::of(setup, source)?;
    if function.is_some() && settings.solver.is_empty() {
        settings.solver = vec![Function::USUAL_INTERPRETER.into()];
    }
    if settings.wrapper == Some(CallForm::Irace) {
        wrapper::irace::add_evaluator(&mut settings, &setup.launch);
    }
    let behind_worker = if function.is_some() { None } else { file_behind_worker(&settings, &cwd, domain.worker())? };
    if let Some(worker) = domain.worker()
        && behind_worker.is_some()
    {
        call_through_worker(&mut settings, worker)?;
    }
    if settings.solver.is_empty() && matches!(setup.tuner, Some(TunerScenario::Smac3(_))) {
        let help = "name it with --python FILE:FUNCTION, or put a script after `--`";
        return Err(Error::new("SMAC3's folder does not say where the target function is", help));
    }
    if settings.solver.is_empty() {
        return Err(Error::new(
            "no solver is given",
            "put its command after `--`, as in `knobhunt hunt --pcs my.pcs -- ./solver`, or name a scenario or a --library",
        ));
    }
    if !cwd.is_dir() {
        return Err(Error::new(
            format!("the folder {} in which the target is to run does not exist", cwd.display()),
            "correct `execdir`, or start knobhunt where you start your tuner",
        ));
    }
    let mut usual = Vec::new();
    let has_own_protocol = settings.wrapper.is_some() || function.is_some();
    if !has_own_protocol && !settings.has_options_file() {
        usual.push("params");
    }
    if !has_own_protocol && !settings.stdin {
        usual.push("instance");
    }
    let mut template = Template::new(&settings.solver, &cwd, &usual)?;
    if settings.runs_in_scratch() {
        template.anchor(&cwd);
    }
    check_placeholders(&settings, &template)?;
    Ok(Resolved { settings, cwd, template, behind_worker, function })
}

/// Refuses settings that are about a file which the command does not name.
fn check_placeholders(settings: &Settings, template: &Template) -> Result<()> {
    if !settings.proof_checker.is_empty() && !template.mentions("proof") {
        return Err(Error::new(
            "there is a proof checker, but the solver's command has no {proof}",
            "add {proof} where the solver takes the proof file",
        ));
    }
    if !settings.options_header.is_empty() && !settings.has_options_file() {
        return Err(Error::new(
            "there is an `options_header`, but the solver's command has no {options_file}",
            "add {options_file} where the solver takes a file of options",
        ));
    }
    if let Some(glob) = &settings.result_file
        && (glob.contains('/') || glob::Pattern::new(glob).is_err())
    {
        return Err(Error::new(
            format!("`{glob}` in `result_file` is no name of a file, nor a glob for one"),
            "write it like `ans_*`, without a folder: the file is looked for in {scratch}",
        ));
    }
    Ok(())
}

fn file_behind_worker(settings: &Settings, cwd: &Path, worker: Option<&dyn Worker>) -> Result<Option<PathBuf>> {
    match (worker, &settings.library) {
        (None, Some(_)) => Err(Error::new(
            format!("the {} domain tests no library", settings.domain_name()),
            "use --domain ipasir or smt",
        )),
        (Some(worker), Some(_)) => Ok(worker.job().last().map(PathBuf::from)),
        (Some(_), None) if !settings.solver.is_empty() => {
            Ok(Some(Template::new(&settings.solver, cwd, &[])?.program().into()))
        }
        _ => Ok(None),
    }
}

/// Makes the solver's command `knobhunt worker DOMAIN JOB... [{params}] {instance} [-- SOLVER...]`.
fn call_through_worker(settings: &mut Settings, worker: &dyn Worker) -> Result<()> {
    let program = std::env::current_exe().map_err(|error| Error::io("find", Path::new("knobhunt"), &error))?;
    let mut own_solver = if settings.library.is_some() { Vec::new() } else { settings.solver.clone() };
    let mut command = vec![program.display().to_string(), "worker".into(), settings.domain_name().into()];
    command.extend(worker.job());
    if worker.takes_options() {
        own_solver.retain(|word| word != "{params}");
        command.push("{params}".into());
        settings.param_format = Some("{name}={value}".into());
        settings.on_format = None;
        settings.off_format = None;
    }
    command.push("{instance}".into());
    if !own_solver.is_empty() {
        command.push("--".into());
        command.extend(own_solver);
    }
    settings.solver = command;
    settings.stdin = false;
    Ok(())
}
