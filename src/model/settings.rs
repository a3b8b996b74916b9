//! Every setting, defined once: as a flag, as a TOML key, and as what a journal remembers.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize};

use super::{ExitCodes, IraceSettings, Launcher, Smac3Settings};
use crate::space::Named;

const DEFAULT_CUTOFF: f64 = 10.0;
const DEFAULT_TIME: f64 = 60.0;
const DEFAULT_MEMORY_MB: u64 = 3000;
const DEFAULT_REDUCE_SHARE: f64 = 0.3;
const DEFAULT_DOMAIN: &str = "sat";

/// Those of a command, without their braces.
pub(crate) const PLACEHOLDERS: [&str; 10] =
    ["params", "options_file", "instance", "seed", "cutoff", "scratch", "result", "proof", "output", "projection"];

/// How cases are chosen and failures minimized.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// Edge values, varied shares of changes, learnt regions and short cutoffs
    #[default]
    Guided,
    /// The published method: uniform draws and backward elimination
    #[value(alias = "uniform")]
    Spybug,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CallForm {
    /// Whichever of smac, aclib and smac3 the wrapper answers to
    Auto,
    /// INSTANCE SPECIFICS CUTOFF LENGTH SEED -name value ...
    Smac,
    /// --instance I --cutoff T --seed S --config -name value ...
    Aclib,
    /// CONFIGURATION_ID INSTANCE_ID SEED INSTANCE switches ...
    Irace,
    /// --seed=S --instance=I --name=value ...
    Smac3,
}

const SEARCH: &str = "Search";
const LIMITS: &str = "Budget and limits";
const TARGET: &str = "Calling the target";

#[derive(Clone, Debug, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    /// The space: a PCS, irace or ConfigSpace file. Without it, only instances vary
    #[arg(long, value_name = "FILE", help_heading = SEARCH)]
    pub pcs: Option<PathBuf>,
    /// For an irace space, the configuration file whose first row holds the defaults
    #[arg(long, value_name = "FILE", help_heading = SEARCH)]
    pub defaults: Option<PathBuf>,
    /// Files, folders, globs or lists; repeatable. Without it, instances are generated
    #[arg(long, value_name = "PATH", help_heading = SEARCH)]
    #[serde(deserialize_with = "one_or_many")]
    pub instances: Vec<PathBuf>,
    /// `name` or `name:key=value,...`; repeatable. `knobhunt generate` lists the families, and `mutate` varies the --instances
    #[arg(long, value_name = "FAMILY", help_heading = SEARCH)]
    #[serde(deserialize_with = "one_or_many")]
    pub generate: Vec<String>,
    /// Also hunt on the test instances of a tuner's scenario
    #[arg(long, help_heading = SEARCH)]
    pub test_instances: bool,
    /// What the target solves [default: sat; plain for the targets of irace and SMAC3]
    #[arg(long, value_name = "D", help_heading = SEARCH)]
    pub domain: Option<String>,
    /// How cases are chosen and minimized [default: guided]
    #[arg(long, value_name = "S", help_heading = SEARCH)]
    pub strategy: Option<Strategy>,
    /// Seed of the hunt [default: a fresh one, printed]
    #[arg(long, value_name = "N", help_heading = SEARCH)]
    pub seed: Option<u64>,

    /// Stop after this many runs, shrinking included
    #[arg(long, value_name = "N", help_heading = LIMITS)]
    pub runs: Option<u64>,
    /// Stop after this time [default: 60, unless --runs is given]
    #[arg(long, value_name = "SECONDS", help_heading = LIMITS)]
    pub time: Option<f64>,
    /// Wall and CPU time of one run [default: 10]
    #[arg(long, value_name = "SECONDS", help_heading = LIMITS)]
    pub cutoff: Option<f64>,
    /// Resident memory of one run [default: 3000]
    #[arg(long, value_name = "MB", help_heading = LIMITS)]
    pub memory: Option<u64>,
    /// Processes and threads of one run [default: 256]
    #[arg(long, value_name = "N", help_heading = LIMITS)]
    pub max_tasks: Option<u64>,
    /// Output of one run [default: 32, plus room for a model]
    #[arg(long, value_name = "MB", help_heading = LIMITS)]
    pub max_output: Option<u64>,
    /// Runs at once [default: all cores]
    #[arg(long, short, value_name = "N", help_heading = LIMITS)]
    pub jobs: Option<usize>,
    /// The share of the budget that reducing inputs may take; 0 turns it off [default: 0.3]
    #[arg(long, value_name = "SHARE", help_heading = LIMITS)]
    pub reduce_share: Option<f64>,

    /// How a parameter is passed; a space makes two arguments [default: --{name}={value}]
    #[arg(long, value_name = "F", allow_hyphen_values = true, help_heading = TARGET)]
    pub param_format: Option<String>,
    /// How a switch that is on is passed, such as -{name}
    #[arg(long, value_name = "F", allow_hyphen_values = true, help_heading = TARGET)]
    pub on_format: Option<String>,
    /// How a switch that is off is passed, such as -no-{name}
    #[arg(long, value_name = "F", allow_hyphen_values = true, help_heading = TARGET)]
    pub off_format: Option<String>,
    /// Pass only the parameters that differ from their defaults
    #[arg(long, help_heading = TARGET)]
    pub changes_only: bool,
    /// Give the instance on standard input
    #[arg(long, help_heading = TARGET)]
    pub stdin: bool,
    /// The target is a tuner's wrapper, called in this form
    #[arg(long, value_name = "FORM", help_heading = TARGET)]
    pub wrapper: Option<CallForm>,
    /// The target is a Python function with SMAC3's signature. SOLVER is then the interpreter [default: python3]
    #[arg(long, value_name = "FILE:FUNCTION", help_heading = TARGET)]
    pub python: Option<String>,
    /// The shared library under test, in place of SOLVER
    #[arg(long, value_name = "FILE", help_heading = TARGET)]
    pub library: Option<PathBuf>,
    /// The target may search forever, as local search does, so it never hangs
    #[arg(long, help_heading = TARGET)]
    pub incomplete: bool,
    /// The target is meant to run without an instance
    #[arg(long, help_heading = TARGET)]
    pub no_input: bool,
    /// How each run of the target is started [default: auto]
    #[arg(long, value_name = "L", help_heading = TARGET)]
    pub launcher: Option<Launcher>,

    /// The folder for the results [default: knobhunt-out, or the next free knobhunt-out-N]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Go on with the hunt in the folder
    #[arg(long)]
    pub resume: bool,
    /// Let repaired.pcs have SMAC 2's advanced clauses, which can cut a hole in a range
    #[arg(long)]
    pub advanced_clauses: bool,
    /// Exit with 2 if the hunt is inconclusive
    #[arg(long)]
    pub strict: bool,
    /// Run as N shards of a Slurm job array
    #[arg(long, value_name = "N")]
    pub slurm: Option<u32>,

    /// The solver and its arguments. {params}, {options_file}, {instance}, {seed}, {result}, {proof}, {scratch} and {cutoff} are replaced
    #[arg(last = true, value_name = "SOLVER")]
    #[serde(deserialize_with = "words")]
    pub solver: Vec<String>,

    /// The folder in which the target runs, or `{scratch}` for a fresh one in each run.
    #[arg(skip)]
    pub execdir: Option<PathBuf>,
    #[arg(skip)]
    pub env: IndexMap<String, String>,
    /// The lines with which `{options_file}` begins.
    #[arg(skip)]
    #[serde(deserialize_with = "one_or_many")]
    pub options_header: Vec<String>,
    /// A glob for the file in `{scratch}` that has the answer, for a solver that names that file itself.
    #[arg(skip)]
    pub result_file: Option<String>,
    /// The target gets a link to the instance in `{scratch}`, so that what it writes beside its input goes there.
    #[arg(skip)]
    pub link_instance: bool,
    /// What makes the solver print its version, where `--version` does not.
    #[arg(skip)]
    pub version_argument: Option<String>,
    #[arg(skip)]
    pub params: IndexMap<String, ParamStyle>,
    /// Options whose value joins several parameters, by the name that stands for `{name}`.
    #[arg(skip)]
    pub join: IndexMap<String, Join>,
    #[arg(skip)]
    pub exit_codes: ExitCodes,
    #[arg(skip)]
    #[serde(deserialize_with = "one_or_many")]
    pub refused_patterns: Vec<String>,
    #[arg(skip)]
    #[serde(deserialize_with = "one_or_many")]
    pub bug_patterns: Vec<String>,
    /// Other solvers, asked where our own judge cannot decide.
    #[arg(skip)]
    pub voters: Vec<Words>,
    #[arg(skip)]
    #[serde(deserialize_with = "words")]
    pub proof_checker: Vec<String>,
    #[arg(skip)]
    #[serde(deserialize_with = "words")]
    pub checker: Vec<String>,
    #[arg(skip)]
    pub known: Vec<Known>,
    #[arg(skip)]
    #[serde(deserialize_with = "words")]
    pub sbatch: Vec<String>,
    /// A wrapper gets the seed -1.
    #[arg(skip)]
    pub deterministic: bool,
    #[arg(skip)]
    pub cutoff_length: Option<u64>,
    /// Files that are instance lists, whatever they look like.
    #[arg(skip)]
    #[serde(deserialize_with = "one_or_many")]
    pub instance_list: Vec<PathBuf>,
    #[arg(skip)]
    #[serde(deserialize_with = "one_or_many")]
    pub test_list: Vec<PathBuf>,
    /// If false, a wrapper gets a listed name even if it looks like the path of a missing file.
    #[arg(skip)]
    pub check_instances: Option<bool>,
    /// Instances by name, as the scenarios of irace and SMAC3 can list them.
    #[arg(skip)]
    #[serde(deserialize_with = "one_or_many")]
    pub instance_names: Vec<String>,
    /// Values that take the place of the defaults of an irace or ConfigSpace file.
    #[arg(skip)]
    #[serde(deserialize_with = "scalars")]
    pub stand_ins: Named,
    #[arg(skip)]
    pub irace: IraceSettings,
    #[arg(skip)]
    pub smac3: Smac3Settings,
    /// The tables that belong to domains, by the domain's name.
    #[arg(skip)]
    #[serde(flatten)]
    pub sections: toml::Table,
}

/// How one parameter is passed, where it differs from the rest.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ParamStyle {
    /// Empty for a parameter that prints nothing.
    pub format: Option<String>,
    /// The format for single values.
    pub values: IndexMap<String, String>,
    /// Whether `on_format` and `off_format` are for it. Without this, its values decide.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switch: Option<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Join {
    /// The values of those that are active are joined in this order.
    pub parts: Vec<String>,
    pub separator: Option<String>,
    pub format: Option<String>,
}

/// A bug that is avoided and fails no CI job. What is given must all match.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Known {
    /// A part of the signature.
    pub signature: Option<String>,
    pub kind: Option<crate::Kind>,
    /// Each a value, or `low..high` with either end optional.
    #[serde(deserialize_with = "scalars")]
    pub config: Named,
    /// The folder of an earlier hunt, all of whose bugs are known.
    pub hunt: Option<PathBuf>,
}

/// A command, written as a list or as one line.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Words(#[serde(deserialize_with = "words")] pub Vec<String>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "a string or a list of strings")]
enum OneOrMany<T> {
    One(T),
    Many(Vec<T>),
}

fn one_or_many<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    Ok(match OneOrMany::deserialize(input)? {
        OneOrMany::One(one) => vec![one],
        OneOrMany::Many(many) => many,
    })
}

fn words<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    match OneOrMany::<String>::deserialize(input)? {
        OneOrMany::One(line) => shlex::split(&line).ok_or_else(|| serde::de::Error::custom("a quote is not closed")),
        OneOrMany::Many(words) => Ok(words),
    }
}

/// Takes `a = 1` as well as `a = "1"`.
fn scalars<'de, D: Deserializer<'de>>(input: D) -> Result<Named, D::Error> {
    let text = |value: toml::Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    Ok(toml::Table::deserialize(input)?.into_iter().map(|(name, value)| (name, text(value))).collect())
}

impl Settings {
    pub fn cutoff(&self) -> Duration {
        Duration::from_secs_f64(self.cutoff.unwrap_or(DEFAULT_CUTOFF))
    }

    pub fn time(&self) -> Option<Duration> {
        self.time.or(self.runs.is_none().then_some(DEFAULT_TIME)).map(Duration::from_secs_f64)
    }

    /// In bytes.
    pub fn memory(&self) -> u64 {
        self.memory.unwrap_or(DEFAULT_MEMORY_MB).saturating_mul(1 << 20)
    }

    pub fn jobs(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    pub fn reduce_share(&self) -> f64 {
        self.reduce_share.unwrap_or(DEFAULT_REDUCE_SHARE)
    }

    pub fn domain_name(&self) -> &str {
        self.domain.as_deref().unwrap_or(DEFAULT_DOMAIN)
    }

    /// Whether the scenario or the flags name a target.
    pub fn names_target(&self) -> bool {
        !self.solver.is_empty() || self.library.is_some() || self.python.is_some()
    }

    /// Whether the target gives a tuner a cost, and so has no answer to judge unless a domain is named.
    pub fn gives_cost(&self) -> bool {
        self.python.is_some() || matches!(self.wrapper, Some(CallForm::Irace | CallForm::Smac3))
    }

    /// Whether each run starts in a folder of its own.
    pub fn runs_in_scratch(&self) -> bool {
        self.execdir.as_ref().is_some_and(|execdir| execdir == Path::new("{scratch}"))
    }

    /// Whether the parameters go into a file.
    pub fn has_options_file(&self) -> bool {
        self.solver.iter().chain(self.env.values()).any(|word| word.contains("{options_file}"))
    }

    /// The settings that are given, by key.
    pub fn given(&self) -> serde_json::Map<String, serde_json::Value> {
        let unset = Settings::default().all();
        self.all().into_iter().filter(|(key, value)| unset.get(key) != Some(value)).collect()
    }

    pub fn all(&self) -> serde_json::Map<String, serde_json::Value> {
        match serde_json::to_value(self) {
            Ok(serde_json::Value::Object(map)) => map,
            _ => unreachable!("the settings are a struct, and their paths are checked to be UTF-8"),
        }
    }

    /// These settings, with those given in `over` in their place.
    pub fn overlaid(&self, over: &Settings) -> Settings {
        let mut all = self.given();
        for (key, value) in over.given() {
            match (all.get_mut(&key), value) {
                (Some(serde_json::Value::Object(table)), serde_json::Value::Object(more)) => {
                    let is_of_domain = over.sections.contains_key(&key);
                    for (inner_key, value) in more.into_iter().filter(|(_, value)| !value.is_null()) {
                        match (table.get_mut(&inner_key), value) {
                            (Some(serde_json::Value::Object(inner)), serde_json::Value::Object(keys))
                                if is_of_domain =>
                            {
                                inner.extend(keys);
                            }
                            (_, value) => _ = table.insert(inner_key, value),
                        }
                    }
                }
                (_, value) => _ = all.insert(key, value),
            }
        }
        let mut merged: Settings = serde_json::from_value(all.into()).expect("both were valid settings");
        if !over.instances.is_empty() {
            merged.instance_list.clone_from(&over.instance_list);
            merged.instance_names.clone_from(&over.instance_names);
        }
        merged
    }

    pub fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let IraceSettings { forbidden_file, evaluator, .. } = &mut self.irace;
        let single = [&mut self.pcs, &mut self.defaults, &mut self.library, forbidden_file, evaluator];
        let single = single.into_iter().flatten();
        let lists = [&mut self.instances, &mut self.instance_list, &mut self.test_list].into_iter().flatten();
        single.chain(lists).chain(self.known.iter_mut().filter_map(|known| known.hunt.as_mut()))
    }

    pub fn commands(&mut self) -> impl Iterator<Item = &mut Vec<String>> {
        [&mut self.solver, &mut self.proof_checker, &mut self.checker]
            .into_iter()
            .chain(self.voters.iter_mut().map(|voter| &mut voter.0))
    }
}
