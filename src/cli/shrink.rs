//! `knobhunt shrink`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::hunt::{ScenarioArgs, close, load};
use super::{Console, Exit};
use crate::hunt::{Goal, Plan, hunt};
use crate::journal::Journal;
use crate::model::{Content, Instance};
use crate::process::Stop;
use crate::scenario::{Scenario, Trial, read_configuration, read_history, smac3_folder};
use crate::space::{Config, Named};
use crate::text::printable;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  knobhunt shrink scenario.txt --config crashed.txt --instance f3.cnf
  knobhunt shrink --pcs solver.pcs --set elim=1 --set elimbound=0 --instance f3.cnf -- ./solver
  knobhunt shrink scenario.txt --history irace-errors.txt
  knobhunt shrink --history smac3_output/run/0/runhistory.json --python train.py:train
  knobhunt shrink knobhunt-out --time 600        go on reducing the bugs of a hunt

--seed is also the first seed that the solver gets.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// A value of the failing configuration; the rest are at their defaults
    #[arg(long, value_name = "NAME=VALUE", num_args = 1..)]
    set: Vec<String>,
    /// The failing configuration, as JSON, as a Python dict, or as ConfigSpace or SMAC print it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The instance on which it fails [default: each of the scenario's in turn]
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
    /// Explain the crashed trials in SMAC3's runhistory.json, SMAC 2's runs_and_results or irace's error output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["set", "config", "instance"])]
    history: Option<PathBuf>,
}

impl Args {
    /// `--set a=1 scenario.toml` hands the scenario to `--set`, which takes any number of words.
    fn take_scenario_from_set(&mut self) {
        let ends_with_path = self.set.len() > 1 && self.set.last().is_some_and(|last| !last.contains('='));
        if self.scenario.scenario.is_none() && ends_with_path {
            self.scenario.scenario = self.set.pop().map(PathBuf::from);
        }
    }

    /// SMAC3's history lies beside its scenario, which serves unless another scenario or a space is named.
    fn take_scenario_from_history(&mut self) -> Result<()> {
        if let Some(history) = &self.history
            && self.scenario.scenario.is_none()
            && self.scenario.settings.pcs.is_none()
        {
            let beside = if history.is_dir() { history.clone() } else { history.with_file_name("scenario.json") };
            self.scenario.scenario = smac3_folder(&beside)?;
        }
        Ok(())
    }

    /// A folder in place of the scenario is a hunt to go on with, or the folder of one of its bugs.
    fn resume_if_given_folder(&mut self) {
        let is_of_smac3 = |path: &Path| !Journal::exists(path) && !matches!(smac3_folder(path), Ok(None));
        let Some(folder) = self.scenario.scenario.take_if(|path| path.is_dir() && !is_of_smac3(path)) else { return };
        let above_bug = folder.join("../..");
        let is_bug_folder = !Journal::exists(&folder) && Journal::exists(&above_bug);
        self.scenario.settings.out = Some(if is_bug_folder { above_bug } else { folder });
        self.scenario.settings.resume = true;
    }
}

pub(super) fn run(mut args: Args, console: &mut Console) -> Result<Exit> {
    args.take_scenario_from_set();
    args.scenario.take_instances_from_words()?;
    args.resume_if_given_folder();
    args.take_scenario_from_history()?;
    let flags = args.scenario.settings.clone();
    let (mut setup, folder) = args.scenario.setup()?;
    let continues = setup.settings.resume && Journal::exists(&folder);
    let adds_failure = !args.set.is_empty() || args.config.is_some() || args.history.is_some();
    if continues && (setup.settings.slurm.is_some() || adds_failure) {
        return Err(Error::new(
            format!("cannot add to the hunt in {}", folder.display()),
            "name a scenario and a new --out; for a Slurm hunt, name the folder of one shard",
        ));
    }
    if continues {
        // The stored budget is spent, so only the flags count.
        setup.settings.runs = flags.runs;
        setup.settings.time = flags.time;
        setup.settings.reduce_share = flags.reduce_share;
    }
    if args.instance.is_some() {
        setup.settings.generate.clear();
    }
    let mut scenario = load(setup, console)?;
    if let Some(path) = &args.instance {
        scenario.instances = vec![given_instance(&scenario, path)?];
    }
    let goal = if continues {
        Goal::Continue
    } else if let Some(history) = &args.history {
        let trials = crashed_trials(history, &mut scenario, console)?;
        if trials.is_empty() {
            console.result(&printable(&format!("{} has no crashed trial, so nothing was run.", history.display())));
            return Ok(Exit::Clean);
        }
        Goal::Explain(trials)
    } else {
        Goal::Shrink(configuration(&args.set, args.config.as_deref(), &scenario, console)?)
    };
    let stop = Stop::on_signals();
    let record = hunt(Plan { goal, ..Plan::new(&scenario, Some(folder.clone()), stop.clone()) }, console)?;
    let has_passed = record.observations.given.is_some_and(|runs| runs.passed > 0 && runs.passed >= runs.undecided);
    let has_failed = !record.bugs.is_empty() || !record.unconfirmed.is_empty();
    if has_passed && !has_failed && !continues && !stop.is_interrupted() {
        console.result(
            "The configuration does not fail. If it did elsewhere, give the same --instance, --seed and --cutoff.",
        );
    }
    Ok(close(&record, &scenario, &folder, &stop, console))
}

/// A scenario that has no instances gets those of the trials.
fn crashed_trials(history: &Path, scenario: &mut Scenario, console: &Console) -> Result<Vec<Trial>> {
    let mut warnings = Vec::new();
    let trials = read_history(history, scenario, &mut warnings)?;
    for warning in &warnings {
        console.warn(warning);
    }
    if scenario.instances.is_empty() {
        let instances = trials.iter().filter_map(|trial| trial.instance.clone());
        let by_key: IndexMap<u64, Arc<Instance>> = instances.map(|instance| (instance.key(), instance)).collect();
        scenario.instances = by_key.into_values().collect();
    }
    Ok(trials)
}

/// The configuration in the file, with the values of `--set` in place of its own.
fn configuration(pairs: &[String], file: Option<&Path>, scenario: &Scenario, console: &Console) -> Result<Config> {
    let space = &scenario.source.space;
    let mut named = match file {
        Some(path) => read_configuration(path, space)?,
        None => Named::new(),
    };
    for pair in pairs {
        let (name, value) = pair
            .split_once('=')
            .ok_or_else(|| Error::new(format!("`--set {pair}` has no value"), "write `--set NAME=VALUE`"))?;
        named.insert(name.trim().into(), value.trim().into());
    }
    let config = space.configuration(&named)?;
    for (name, value) in &named {
        if space.change(name, value).is_ok_and(|(id, value)| config[id].is_none() && value != space[id].default) {
            console.warn(&Error::new(
                format!("`{name}` is inactive in this configuration, so it is not passed"),
                "set the parameters of its condition too",
            ));
        }
    }
    Ok(config)
}

/// The scenario's own entry, with its known answer and seeds, where it has one.
fn given_instance(scenario: &Scenario, path: &Path) -> Result<Arc<Instance>> {
    let name = path.display().to_string();
    let real_path = path.canonicalize().or_else(|_| scenario.setup.cwd().join(path).canonicalize()).ok();
    let is_same_file = |instance: &Instance| match &instance.content {
        Content::File(own) => own.file_name() == path.file_name() && own.canonicalize().ok() == real_path,
        _ => false,
    };
    if let Some(listed) = scenario.instances.iter().find(|instance| instance.name == name || is_same_file(instance)) {
        return Ok(listed.clone());
    }
    let content = match real_path {
        // Links stay unresolved where they can, since the target may go by the file's name.
        Some(real_path) => {
            Content::File(std::path::absolute(path).ok().filter(|path| path.exists()).unwrap_or(real_path))
        }
        None if scenario.settings().wrapper.is_some() || scenario.settings().python.is_some() => Content::Name,
        None => return Err(Error::io("read", path, &std::io::ErrorKind::NotFound.into())),
    };
    Ok(Arc::new(Instance::new(name, content)))
}
