//! The engine's insides, for the benchmarks. Not part of the promised API.

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use crate::search::Ideas;

use crate::hunt::{Goal, Plan, Silent, Subject, hunt};
use crate::journal::{Phase, Record, Shard};
use crate::model::{Allowance, Case, Failure, Run, Settings, Target, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, assignments, read_setup};
use crate::space::{Config, ParamId, Source};
use crate::{Kind, Result};

/// A configuration, by the positions of its parameters.
pub struct Values<'a>(&'a Config);

impl Values<'_> {
    /// The number, or the position of a listed value; none while inactive.
    pub fn get(&self, parameter: usize) -> Option<f64> {
        self.0[ParamId(parameter)].map(crate::space::Value::as_f64)
    }
}

/// Says how a configuration crashes, if it does: by this message, or with none as by a bare signal.
pub type Fault<'a> = &'a (dyn Fn(&Values) -> Option<Option<String>> + Sync);

struct InProcess<'a>(Fault<'a>);

impl Target for InProcess<'_> {
    fn run(&self, case: &Case, _: &Allowance) -> Result<Run> {
        let verdict = match self.0(&Values(&case.config)) {
            None => Verdict::VERIFIED,
            Some(None) => Failure::new(Kind::Crash, "SIGSEGV", "", "").into(),
            Some(Some(message)) => {
                Failure::new(Kind::Crash, format!("SIGABRT: {message}"), "", "").identifying_cause().into()
            }
        };
        Ok(Run::new(verdict, Duration::from_micros(1)))
    }
}

/// How to hunt.
#[derive(Clone, Default)]
pub struct Experiment {
    /// As for `--with`.
    pub settings: Vec<String>,
    /// Which ideas of the guided search are on.
    pub ideas: Ideas,
    /// Where to write, if anywhere.
    pub folder: Option<PathBuf>,
    /// This shard's index, and the number of shards.
    pub shard: Option<(u32, u32)>,
    /// Only shrink the configuration with these changes.
    pub shrink: Option<Vec<(String, String)>>,
}

/// A bug that a hunt has found.
pub struct Found {
    /// What went wrong.
    pub kind: Kind,
    /// Its message, without addresses, paths and ids.
    pub signature: String,
    /// False where the budget ended before the changes were minimal.
    pub minimal: bool,
    /// The names of those that are changed.
    pub parameters: Vec<String>,
}

/// What a hunt came to.
pub struct Outcome {
    /// In the order of reports.
    pub bugs: Vec<Found>,
    /// All runs of the target.
    pub runs: u64,
    /// Those of them that searched.
    pub search_runs: u64,
    /// Those that minimized changes.
    pub minimize_runs: u64,
    /// The share of the run time that went to timeouts.
    pub timeout_share: f64,
}

impl Outcome {
    fn of(record: &Record) -> Outcome {
        let mut bugs = Vec::new();
        for bug in record.new_bugs() {
            bugs.push(Found {
                kind: bug.signature.kind,
                signature: bug.signature.text.clone(),
                minimal: bug.minimal,
                parameters: bug.config.keys().cloned().collect(),
            });
        }
        let tally = record.tally();
        Outcome {
            bugs,
            runs: tally.total(),
            search_runs: tally.of(Phase::Search),
            minimize_runs: tally.of(Phase::Minimize),
            timeout_share: tally.timeout_ms as f64 / tally.run_ms.max(1) as f64,
        }
    }
}

impl Experiment {
    fn run(&self, scenario: &Scenario, subject: Subject) -> Result<Outcome> {
        let goal = match &self.shrink {
            Some(changes) => Goal::Shrink(scenario.source.space.configuration(&changes.iter().cloned().collect())?),
            None => Goal::Hunt,
        };
        let shard = self.shard.map(|(index, count)| Shard { index, count });
        let plan = Plan {
            goal,
            subject,
            shard,
            ideas: self.ideas,
            ..Plan::new(scenario, self.folder.clone(), Stop::default())
        };
        Ok(Outcome::of(&hunt(plan, &mut Silent)?))
    }

    /// Hunts a function in this process.
    pub fn on_function(&self, pcs: &str, fault: Fault) -> Result<Outcome> {
        let usual = Settings { domain: Some("plain".into()), jobs: Some(1), ..Settings::default() };
        let setup = read_setup(None, usual.overlaid(&assignments(&self.settings)?))?;
        let scenario = Scenario::with_space(setup, Source::parse("bench.pcs", pcs)?)?;
        self.run(&scenario, Subject::InProcess(&InProcess(fault)))
    }

    /// Hunts a real target.
    pub fn on_scenario(&self, scenario: Option<&Path>) -> Result<Outcome> {
        self.run(&Scenario::load(read_setup(scenario, assignments(&self.settings)?)?)?, Subject::Process)
    }
}
