//! The public face of the crate. All of it is promised for good, so it is small.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rand::SeedableRng;

use crate::hunt::{Plan, Silent, default_folder};
use crate::model::Settings;
use crate::process::Stop;
use crate::report::View;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Named, Sampler, Source};
use crate::{Doubt, Evidence, Kind, Random, Result, Strategy, Verdict};

/// Parameters, conditions and forbidden clauses: the content of a parameter file.
#[derive(Clone, Debug)]
pub struct Space(Arc<crate::space::Space>);

impl Space {
    /// Reads a PCS file of any dialect, irace's parameters.txt or ConfigSpace's JSON.
    pub fn read(path: impl AsRef<Path>) -> Result<Space> {
        Ok(Space(Source::read(path.as_ref(), None)?.space))
    }

    /// Reads the text of a PCS file.
    pub fn parse(text: &str) -> Result<Space> {
        Ok(Space(Source::parse("<text>", &crate::text::decode(text.as_bytes()))?.space))
    }

    /// The names of the parameters, in the file's order.
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.0.names()
    }

    /// The default of each active parameter.
    pub fn default_configuration(&self) -> Configuration {
        Configuration(self.0.named(self.0.default_config().active()))
    }

    /// Uniform valid configurations without end, the same for the same seed on every platform.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = Configuration> + use<> {
        let (sampler, mut rng) = (Sampler::new(self.0.clone()), Random::seed_from_u64(seed));
        std::iter::repeat_with(move || Configuration(sampler.space().named(sampler.sample(&mut rng).active())))
    }
}

/// Values by parameter name, as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration(Named);

impl Configuration {
    /// `None` for a parameter that has no value here.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// Names and values, in the file's order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

/// A hunt to be run. Each method stands for the command line's option of the same name.
#[derive(Clone, Debug)]
#[must_use]
pub struct Hunt {
    scenario: Option<PathBuf>,
    settings: Settings,
    interrupt: Arc<AtomicBool>,
}

impl Hunt {
    /// A hunt on this solver command, which may hold `{params}` and the other placeholders.
    pub fn new(solver: impl IntoIterator<Item = impl Into<String>>) -> Hunt {
        Hunt {
            scenario: None,
            settings: Settings { solver: solver.into_iter().map(Into::into).collect(), ..Settings::default() },
            interrupt: Arc::default(),
        }
    }

    /// A hunt as a TOML or SMAC scenario file describes it.
    pub fn from_scenario(path: impl Into<PathBuf>) -> Hunt {
        Hunt { scenario: Some(path.into()), settings: Settings::default(), interrupt: Arc::default() }
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Hunt {
        change(&mut self.settings);
        self
    }

    /// The parameter file.
    pub fn pcs(self, path: impl Into<PathBuf>) -> Hunt {
        self.with(|settings| settings.pcs = Some(path.into()))
    }

    /// Adds a file, a folder or a list.
    pub fn instances(self, path: impl Into<PathBuf>) -> Hunt {
        self.with(|settings| settings.instances.push(path.into()))
    }

    /// The domain's name, such as `sat` or `plain`.
    pub fn domain(self, name: impl Into<String>) -> Hunt {
        self.with(|settings| settings.domain = Some(name.into()))
    }

    /// How cases are chosen and minimized.
    pub fn strategy(self, strategy: Strategy) -> Hunt {
        self.with(|settings| settings.strategy = Some(strategy))
    }

    /// The budget in runs.
    pub fn runs(self, runs: u64) -> Hunt {
        self.with(|settings| settings.runs = Some(runs))
    }

    /// The budget in wall time.
    pub fn time(self, time: Duration) -> Hunt {
        self.with(|settings| settings.time = Some(time.as_secs_f64()))
    }

    /// The time limit of one run.
    pub fn cutoff(self, cutoff: Duration) -> Hunt {
        self.with(|settings| settings.cutoff = Some(cutoff.as_secs_f64()))
    }

    /// The number of runs at once.
    pub fn jobs(self, jobs: usize) -> Hunt {
        self.with(|settings| settings.jobs = Some(jobs))
    }

    /// The seed of the hunt.
    pub fn seed(self, seed: u64) -> Hunt {
        self.with(|settings| settings.seed = Some(seed))
    }

    /// The target is meant to run without an instance.
    pub fn no_input(self) -> Hunt {
        self.with(|settings| settings.no_input = true)
    }

    /// The folder for the results.
    pub fn out(self, folder: impl Into<PathBuf>) -> Hunt {
        self.with(|settings| settings.out = Some(folder.into()))
    }

    /// Setting this flag ends the hunt cleanly, as Ctrl-C does on the command line.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Hunt {
        Hunt { interrupt: flag, ..self }
    }

    /// Runs the hunt on this machine and writes its folder. It prints nothing.
    ///
    /// Targets are watched by further copies of the calling program, which this crate takes over
    /// before `main`. It must therefore be linked into an executable, not into a shared library.
    pub fn run(self) -> Result<Findings> {
        let scenario = Scenario::load(read_setup(self.scenario.as_deref(), self.settings)?)?;
        let folder = scenario.settings().out.clone().unwrap_or_else(|| default_folder(scenario.settings().resume));
        let record =
            crate::hunt::hunt(Plan::new(&scenario, Some(folder.clone()), Stop::when(self.interrupt)), &mut Silent)?;
        let bug = |bug: &crate::journal::Bug| Bug {
            id: bug.id.clone(),
            kind: bug.signature.kind,
            signature: bug.signature.text.clone(),
            changes: Configuration(bug.config.clone()),
            minimal: bug.minimal,
            folder: folder.join("bugs").join(&bug.id),
        };
        let source = scenario.source_of(&record);
        let view = View::new(&record, &source, &folder);
        Ok(Findings {
            verdict: view.verdict(),
            doubts: view.doubts,
            evidence: view.evidence,
            bugs: record.new_bugs().into_iter().map(bug).collect(),
            runs: record.tally().total(),
            seed: record.start.seed,
            folder,
        })
    }
}

/// What a hunt has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// An empty list of bugs means little unless this is [`Verdict::Clean`].
    pub verdict: Verdict,
    /// The gravest first.
    pub doubts: Vec<Doubt>,
    /// What stands behind the search runs that passed.
    pub evidence: Evidence,
    /// Wrong answers first, refusals last.
    pub bugs: Vec<Bug>,
    /// All runs of the target, shrinking included.
    pub runs: u64,
    /// The seed that repeats the hunt.
    pub seed: u64,
    /// Holds summary.json and the other exports.
    pub folder: PathBuf,
}

/// All failures with one cause.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bug {
    /// Such as `b001`.
    pub id: String,
    /// What went wrong.
    pub kind: Kind,
    /// Its message, without addresses, paths and ids.
    pub signature: String,
    /// The values that differ from the defaults.
    pub changes: Configuration,
    /// False where the budget ended before the changes were minimal.
    pub minimal: bool,
    /// Holds report.md, repro.sh and the input.
    pub folder: PathBuf,
}
