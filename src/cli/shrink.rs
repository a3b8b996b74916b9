//! `knobhunt shrink`.

use std::path::PathBuf;
use std::sync::Arc;

use super::hunt::{ScenarioArgs, close, load};
use super::{Console, Exit};
use crate::hunt::{Goal, Plan, hunt};
use crate::journal::Journal;
use crate::model::{Content, Instance};
use crate::process::Stop;
use crate::scenario::{Scenario, read_configuration};
use crate::space::Named;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  knobhunt shrink scenario.txt --config crashed.txt --instance f3.cnf
  knobhunt shrink --pcs solver.pcs --set elim=1 --set elimbound=0 --instance f3.cnf -- ./solver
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
    /// The failing configuration, in SMAC's `-name 'value'` form or as JSON
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The instance on which it fails [default: each of the scenario's in turn]
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
}

pub(super) fn run(mut args: Args, console: &mut Console) -> Result<Exit> {
    // `--set a=1 scenario.toml` hands the scenario to --set.
    if args.scenario.scenario.is_none() && args.set.len() > 1 && args.set.last().is_some_and(|last| !last.contains('='))
    {
        args.scenario.scenario = args.set.pop().map(Into::into);
    }
    if let Some(folder) = args.scenario.scenario.take_if(|path| path.is_dir()) {
        let hunt_folder = [folder.clone(), folder.join("../..")].into_iter().find(|folder| Journal::exists(folder));
        (args.scenario.settings.out, args.scenario.settings.resume) = (hunt_folder.or(Some(folder)), true);
    }
    let flags = args.scenario.settings.clone();
    let (mut setup, folder) = args.scenario.setup()?;
    let continues = setup.settings.resume && Journal::exists(&folder);
    if continues && (setup.settings.slurm.is_some() || !args.set.is_empty() || args.config.is_some()) {
        return Err(Error::new(
            format!("cannot add to the hunt in {}", folder.display()),
            "name a scenario and a new --out; for a Slurm hunt, name the folder of one shard",
        ));
    }
    if continues {
        (setup.settings.runs, setup.settings.time, setup.settings.reduce_share) =
            (flags.runs, flags.time, flags.reduce_share);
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
    } else {
        Goal::Shrink(configuration(&args.set, args.config, &scenario, console)?)
    };
    let stop = Stop::on_signals();
    let record = hunt(Plan { goal, ..Plan::new(&scenario, Some(folder.clone()), stop.clone()) }, console)?;
    if record.bugs.is_empty() && !continues && !stop.is_interrupted() {
        console.result(
            "The configuration does not fail. If it did elsewhere, give the same --instance, --seed and --cutoff.",
        );
    }
    Ok(close(&record, &scenario, &folder, &stop, console))
}

fn configuration(
    pairs: &[String],
    file: Option<PathBuf>,
    scenario: &Scenario,
    console: &Console,
) -> Result<crate::space::Config> {
    let space = &scenario.source.space;
    let mut named = file.map_or_else(|| Ok(Named::new()), |path| read_configuration(&path, space))?;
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
fn given_instance(scenario: &Scenario, path: &std::path::Path) -> Result<Arc<Instance>> {
    let (name, file) = (
        path.display().to_string(),
        [path.to_owned(), scenario.setup.cwd().join(path)].into_iter().find_map(|path| path.canonicalize().ok()),
    );
    let is_it = |instance: &&Arc<Instance>| {
        instance.name == name
            || matches!(&instance.content, Content::File(own) if own.file_name() == path.file_name() && own.canonicalize().ok() == file)
    };
    match (scenario.instances.iter().find(is_it), &file) {
        (Some(listed), _) => Ok(listed.clone()),
        (None, Some(file)) => Ok(Arc::new(Instance::new(
            name,
            Content::File(std::path::absolute(path).ok().filter(|path| path.exists()).unwrap_or_else(|| file.clone())),
        ))),
        (None, None) if scenario.settings().wrapper.is_some() => Ok(Arc::new(Instance::new(name, Content::Name))),
        (None, None) => Err(Error::io("read", path, &std::io::ErrorKind::NotFound.into())),
    }
}
