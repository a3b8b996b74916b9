//! `knobhunt hunt`.

use std::path::{Path, PathBuf};

use super::{Console, Exit};
use crate::hunt::{Plan, default_folder, dry_run, hunt, resumed_setup};
use crate::init::SCENARIO_FILE;
use crate::journal::{Journal, Record};
use crate::model::{Settings, Setup};
use crate::process::Stop;
use crate::report::{View, closing};
use crate::scenario::{Scenario, assignments, is_scenario, read_setup};
use crate::text::printable;
use crate::{Error, Result, slurm};

const EXAMPLES: &str = "\
Examples:
  knobhunt examples ex && knobhunt hunt ex/examples/cryptominisat.toml --time 120
  knobhunt hunt scenario.txt
  knobhunt hunt --pcs configspace.json --python train.py:train
  knobhunt hunt --pcs solver.pcs --instances cnf/ -- ./solver {params} {instance}
  knobhunt hunt --domain plain --pcs tool.pcs --param-format '--{name} {value}' -- ./tool
  knobhunt hunt --resume --out knobhunt-out --time 3600";

/// Gives `--domain` its choices. The settings cannot, since they lie below the domains.
fn with_domain_names(argument: clap::Arg) -> clap::Arg {
    if argument.get_id() != "domain" {
        return argument;
    }
    argument.value_parser(clap::builder::PossibleValuesParser::new(crate::domain::names()))
}

/// What `hunt` and `shrink` share.
#[derive(clap::Args)]
#[command(mut_args = with_domain_names)]
pub(super) struct ScenarioArgs {
    /// Our TOML, a scenario of irace, SMAC 2 or ParamILS, or SMAC3's output folder [default: scenario.toml, if no solver is given]
    pub scenario: Option<PathBuf>,
    #[arg(hide = true)]
    further_words: Vec<PathBuf>,
    /// Set any key of the scenario, such as sat.reference_conflicts=0; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    with: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Print the commands of the first cases, and run nothing
    #[arg(long)]
    dry_run: bool,
    /// With --slurm: submit and return; `knobhunt report` merges the shards
    #[arg(long)]
    detach: bool,
    /// With --slurm: prepare the folder and print the batch script, for you to submit
    #[arg(long, conflicts_with = "detach")]
    print_script: bool,
}

/// How a Slurm array is submitted.
#[derive(Clone, Copy, PartialEq)]
enum Submission {
    Followed,
    Detached,
    ByUser,
}

impl Args {
    fn submission(&self) -> Submission {
        if self.print_script {
            Submission::ByUser
        } else if self.detach {
            Submission::Detached
        } else {
            Submission::Followed
        }
    }
}

impl ScenarioArgs {
    /// A shell makes many words of `--instances *.cnf`, and all but the first stand where the scenario does.
    pub fn take_instances_from_words(&mut self) -> Result<()> {
        let words: Vec<PathBuf> = self.scenario.take().into_iter().chain(self.further_words.drain(..)).collect();
        for word in words {
            if !self.settings.instances.is_empty() && !is_scenario(&word) {
                self.settings.instances.push(word);
            } else if let Some(first) = self.scenario.replace(word.clone()) {
                let cause = format!("both {} and {} stand for the scenario", first.display(), word.display());
                return Err(Error::new(cause, "put `--` before the solver's command, and a glob in quotes"));
            }
        }
        Ok(())
    }

    /// The set-up and the folder for the results. To resume, what is not given comes from the journal.
    pub fn setup(self) -> Result<(Setup, PathBuf)> {
        let names_target = self.settings.names_target();
        let mut file = self.scenario;
        if file.is_none() && !names_target && !resumes_stored_hunt(&self.settings) && Path::new(SCENARIO_FILE).exists()
        {
            file = Some(SCENARIO_FILE.into());
        }
        let mut setup = read_setup(file.as_deref(), self.settings)?;
        setup.settings = setup.settings.overlaid(&assignments(&self.with)?);
        let folder = results_folder(&setup.settings);
        if setup.settings.resume {
            if Journal::exists(&folder) {
                let record = Record::load(&folder)?;
                return Ok((resumed_setup(&record.start.setup, setup), folder));
            }
            if file.is_none() && !names_target {
                let cause = format!("{} holds no hunt to resume", folder.display());
                return Err(Error::new(cause, "name its folder with --out"));
            }
        }
        Ok((setup, folder))
    }
}

fn results_folder(settings: &Settings) -> PathBuf {
    settings.out.clone().unwrap_or_else(|| default_folder(settings.resume))
}

fn resumes_stored_hunt(settings: &Settings) -> bool {
    settings.resume && Journal::exists(&results_folder(settings))
}

/// Reads the space and finds the instances, and prints the warnings about them.
pub(super) fn load(setup: Setup, console: &Console) -> Result<Scenario> {
    let scenario = Scenario::load(setup)?;
    for warning in &scenario.setup.warnings {
        console.warn(warning);
    }
    Ok(scenario)
}

/// Prints the closing report, and gives the exit code.
pub(super) fn close(record: &Record, scenario: &Scenario, folder: &Path, stop: &Stop, console: &mut Console) -> Exit {
    console.clear();
    let source = scenario.source_of(record);
    let view = View::new(record, &source, folder);
    if !record.bugs.is_empty() {
        console.result("");
    }
    console.result(&closing(&view));
    if stop.is_interrupted() { Exit::Interrupted } else { Exit::of_hunt(&view) }
}

pub(super) fn run(mut args: Args, console: &mut Console) -> Result<Exit> {
    args.scenario.take_instances_from_words()?;
    let submission = args.submission();
    let (setup, folder) = args.scenario.setup()?;
    let scenario = load(setup, console)?;
    let is_array = scenario.settings().slurm.is_some();
    if submission != Submission::Followed && !is_array {
        return Err(Error::new("--detach and --print-script are for a Slurm array", "add --slurm N"));
    }
    if args.dry_run {
        if let Err(missing) = scenario.check_instances() {
            console.warn(&missing);
        }
        let lines = if is_array { vec![slurm::script(&scenario, &folder)?] } else { dry_run(&scenario)? };
        for line in lines {
            console.result(&printable(&line));
        }
        return Ok(Exit::Clean);
    }
    let stop = Stop::on_signals();
    if is_array {
        return run_array(submission, &scenario, &folder, &stop, console);
    }
    let record = hunt(Plan::new(&scenario, Some(folder.clone()), stop.clone()), console)?;
    Ok(close(&record, &scenario, &folder, &stop, console))
}

fn run_array(
    submission: Submission,
    scenario: &Scenario,
    folder: &Path,
    stop: &Stop,
    console: &mut Console,
) -> Result<Exit> {
    // First, so that a fault in the `sbatch` arguments leaves no folder behind.
    let script = slurm::script(scenario, folder)?;
    let _locked_journal = slurm::prepare(scenario, folder, stop, console)?;
    if stop.is_interrupted() {
        return Ok(Exit::Interrupted);
    }
    if submission == Submission::ByUser {
        console.result(script.trim_end());
        return Ok(Exit::Clean);
    }
    let job = slurm::submit(scenario, folder)
        .map_err(|error| error.note("the folder is prepared; add --resume to submit again"))?;
    if submission == Submission::Detached {
        console.result(&format!("submitted job {job}; `knobhunt report {}` shows what it has found", folder.display()));
        return Ok(Exit::Clean);
    }
    console.note(&format!("submitted job {job}; Ctrl-C cancels it"));
    let record = slurm::follow(&job, scenario, folder, stop, console)?;
    Ok(close(&record, scenario, folder, stop, console))
}
