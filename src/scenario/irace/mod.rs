//! irace's scenario.txt. Its budget is the tuner's and is not taken over.

mod options;
mod r_source;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::list::Row;
use super::{SearchPath, check};
use crate::error::suggest;
use crate::model::{CallForm, Instance, IraceSettings, Settings, Setup, TunerScenario};
use crate::process::find_program;
use crate::space::{Source, Values};
use crate::text::{pattern, r_string};
use crate::{Error, Result};
use options::Options;

/// The options whose paths irace takes from the scenario's folder.
const PATH_OPTIONS: &str = "parameterFile execDir configurationsFile forbiddenFile recoveryFile trainInstancesDir \
    trainInstancesFile testInstancesDir testInstancesFile targetEvaluator";
/// All other options of irace 3 and 4.
const OTHER_OPTIONS: &str = "scenarioFile parameters initConfigurations logFile instances sampleInstances \
    testInstances testNbElites testIterationElites testType firstTest blockSize eachTest targetRunner \
    targetRunnerLauncher targetRunnerLauncherArgs targetCmdline targetRunnerRetries targetRunnerTimeout \
    targetRunnerData targetRunnerParallel deterministic maxExperiments minExperiments maxTime budgetEstimation \
    minMeasurableTime parallel loadBalancing mpi batchmode quiet debugLevel seed softRestart softRestartThreshold \
    elitist elitistNewInstances elitistLimit repairConfiguration capping cappingAfterFirstTest cappingType boundType \
    boundMax boundDigits boundPar boundAsTimeout postselection aclib nbIterations nbExperimentsPerIteration \
    minNbSurvival nbConfigurations mu confidence digits forbiddenExps";
/// Options that change what irace runs, and that only R can evaluate.
const CODE_OPTIONS: [&str; 5] =
    ["parameters", "initConfigurations", "repairConfiguration", "targetRunnerParallel", "forbiddenExps"];

/// Whether it sets an option that no other kind of scenario has.
pub(super) fn is_scenario(content: &str) -> bool {
    let own_option = pattern!(
        r"(?m)^\s*((parameterFile|targetRunner|trainInstances(Dir|File)|m(ax|in)Experiments|maxTime)\s*(=|<-)|include\.scenario\()"
    );
    own_option.is_match(content)
}

pub(super) fn read(file: &Path, content: &str, setup: &mut Setup) -> Result<()> {
    let options = Options::read(file, content, setup.launch.join(file).with_file_name(""))?;
    let mut settings = Settings {
        pcs: Some(options.path("parameterFile")?.unwrap_or_else(|| options.beside("parameters.txt"))),
        defaults: options.path("configurationsFile")?,
        execdir: options.path("execDir")?,
        irace: protocol(&options)?,
        ..Settings::default()
    };
    settings.wrapper = Some(if settings.irace.aclib.is_some() { CallForm::Aclib } else { CallForm::Irace });
    settings.cutoff = settings.irace.timeout.or(settings.irace.bound).map(|seconds| seconds.min(check::MAX_SECONDS));
    read_instances(&options, &mut settings)?;
    let runner = read_command(&options, &mut settings)?;
    setup.tuner = Some(TunerScenario::Irace(portable(&options, &settings, &runner)?));
    setup.warnings.extend(options.warnings.iter().cloned());
    add_warnings(&options, setup);
    setup.settings = settings;
    Ok(())
}

fn protocol(options: &Options) -> Result<IraceSettings> {
    if options.text("batchmode")?.is_some_and(|mode| mode != "0") {
        let help = "hunt on a runner that starts the solver itself; --slurm spreads a hunt over a cluster";
        return Err(options.error("batchmode", "in batch mode the runner only submits a job", help));
    }
    Ok(IraceSettings {
        cmdline: options.text("targetCmdline")?.map(String::from),
        bound: options.number("boundMax")?,
        needs_time: options.number("maxTime")?.is_some().then_some(true),
        timeout: options.number("targetRunnerTimeout")?,
        evaluator: options.path("targetEvaluator")?,
        aclib: options.number("aclib")?.is_some().then_some(true),
        forbidden_file: options.path("forbiddenFile")?,
        digits: options.number("digits")?.map(|digits| digits as u32),
        ..IraceSettings::default()
    })
}

fn read_instances(options: &Options, settings: &mut Settings) -> Result<()> {
    let text = |path: PathBuf| path.display().to_string();
    let mut folder = options.path("trainInstancesDir")?;
    if options.names().all(|name| name != "trainInstancesDir") {
        // irace 3 looks here unless it is told otherwise.
        folder = Some(options.beside("Instances")).filter(|folder| folder.is_dir());
    }
    settings.instance_names = options.items("instances")?.into();
    if settings.instance_names.is_empty() {
        settings.instance_list.extend(options.path("trainInstancesFile")?.or(folder.clone()));
    }
    let test_folder = options.path("testInstancesDir")?;
    settings.test_list.extend(options.path("testInstancesFile")?.or(test_folder.clone()));
    settings.irace.instances_dir = folder.map(text);
    settings.irace.test_instances_dir = test_folder.map(text);
    Ok(())
}

/// Returns the runner.
fn read_command(options: &Options, settings: &mut Settings) -> Result<String> {
    if options.is_code("targetRunner") {
        let help = "put the function into a script that irace can call too, and name that as `targetRunner`";
        return Err(options.error("targetRunner", "`targetRunner` is an R function, which knobhunt cannot call", help));
    }
    let runner = program(options, options.text("targetRunner")?.unwrap_or("./target-runner"));
    let Some(launcher) = options.text("targetRunnerLauncher")? else {
        settings.solver = vec![runner.clone()];
        return Ok(runner);
    };
    // irace 3 has an option of its own for what follows the launcher.
    let cmdline = match options.text("targetRunnerLauncherArgs")? {
        Some(arguments) => arguments.replace("{targetRunnerArgs}", settings.irace.cmdline()),
        None if settings.irace.cmdline().contains("{targetRunner}") => settings.irace.cmdline().into(),
        None => format!("{{targetRunner}} {}", settings.irace.cmdline()),
    };
    let (before, after) = cmdline.split_once("{targetRunner}").unwrap_or(("", &cmdline));
    let launcher_options = shlex::split(before).unwrap_or_default();
    settings.solver = [vec![program(options, launcher)], launcher_options, vec![runner.clone()]].concat();
    settings.irace.cmdline = Some(after.trim().into());
    Ok(runner)
}

/// A file beside the scenario, or else a program on the PATH.
fn program(options: &Options, name: &str) -> String {
    let beside = options.beside(name);
    if !beside.exists() && !name.contains('/') && find_program(name).is_some() {
        return name.into();
    }
    beside.display().to_string()
}

/// The scenario in a form that means the same in any folder.
fn portable(options: &Options, settings: &Settings, runner: &str) -> Result<String> {
    let mut text = format!("{}\n# The same paths, from any folder.\n", options.text);
    let mut set = |name: &str, value: &str| text += &format!("{name} = {}\n", r_string(value));
    for name in PATH_OPTIONS.split_whitespace() {
        if let Some(path) = options.path(name)? {
            set(name, &path.display().to_string());
        }
    }
    set("targetRunner", runner);
    if options.text("targetRunnerLauncher")?.is_some() {
        set("targetRunnerLauncher", &settings.solver[0]);
    }
    if let (None, Some(folder)) = (options.text("trainInstancesDir")?, &settings.irace.instances_dir) {
        set("trainInstancesDir", folder);
    }
    Ok(text)
}

fn add_warnings(options: &Options, setup: &mut Setup) {
    let known = || PATH_OPTIONS.split_whitespace().chain(OTHER_OPTIONS.split_whitespace());
    for name in options.names() {
        if CODE_OPTIONS.contains(&name) && options.is_code(name) {
            let cause = format!("`{name}` is R code, so the hunt goes without it");
            let help = "check that irace can reach each configuration that is reported";
            setup.warnings.push(options.error(name, cause, help));
        } else if !name.starts_with('.') && known().all(|option| option != name) {
            let help = suggest(name, known(), "begin the name of a variable of your own with a dot");
            let objection =
                options.error(name, format!("irace has no option `{name}`, and refuses this scenario"), help);
            setup.objections.push(objection.summary());
            setup.warnings.push(objection);
        }
    }
}

/// Notes what irace would abort on in the parameter file and the instances. It hands each command to a shell and quotes
/// nothing, where a hunt starts the runner directly.
pub(super) fn add_objections(source: &Source, instances: &[Arc<Instance>], setup: &mut Setup) {
    let is_special =
        |text: &str| pattern!(r"[();&|<>]").is_match(&pattern!(r#"'[^']*'|"[^"]*"|\\."#).replace_all(text, ""));
    let mut own = Vec::new();
    if let Some(Instance { name, .. }) =
        instances.iter().map(Arc::as_ref).find(|own| own.name.contains(' ') || is_special(&own.name))
    {
        let cause = format!("irace does not quote the instance `{name}`, so the shell splits or misreads it");
        own.push(Error::new(cause, "move the instances to a path without blanks and brackets"));
    }
    for (id, (_, switch)) in source.space.ids().zip(source.irace_switches()) {
        let values = if let Values::Listed { names, .. } = &source.space[id].values {
            names.iter().cloned().collect()
        } else {
            vec![String::new()]
        };
        if let Some(word) = values.iter().map(|value| format!("{switch}{value}")).find(|word| is_special(word)) {
            let cause = format!("irace does not quote `{word}`, so the shell misreads it");
            own.push(Error::new(cause, "put single quotes around it, inside the double ones").at(source.place(id)));
        }
    }
    let of_file = source.foreign.iter().flat_map(|foreign| &foreign.objections);
    for objection in of_file.chain(&own).map(Error::summary) {
        if !setup.objections.contains(&objection) {
            setup.objections.push(objection);
        }
    }
    setup.warnings.extend(own);
}

/// A row of an instance list: a name, and further arguments for the runner. `folder` goes before it.
pub(super) fn instance_row(line: &str, folder: Option<&str>, search_path: &SearchPath) -> Option<Row> {
    let line = line.split('#').next().map(str::trim).filter(|line| !line.is_empty())?;
    let whole = |name: &str| folder.map_or_else(|| name.into(), |folder| format!("{folder}/{name}"));
    let (name, arguments) = match line.split_once([' ', '\t']) {
        Some((name, arguments)) if search_path.find(Path::new(&whole(line))).is_none() => {
            (name, Some(arguments.trim().into()))
        }
        _ => (line, None),
    };
    Some(Row { name: whole(name), specifics: arguments, seed: None })
}
