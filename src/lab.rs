//! The engine's insides, for the benchmarks. Not part of the promised API.

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use crate::search::Ideas;

use crate::hunt::{Goal, Plan, Silent, Subject, hunt};
use crate::journal::{Record, Shard};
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
        let verdict = self.0(&Values(&case.config)).map_or(Verdict::Ok, |message| match message {
            Some(message) => {
                Failure::new(Kind::Crash, format!("SIGABRT: {message}"), "", "").identifying_cause().into()
            }
            None => Failure::new(Kind::Crash, "SIGSEGV", "", "").into(),
        });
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

/// A bug: its kind, its signature, whether it is minimal, and its changed parameters.
pub type Found = (Kind, String, bool, Vec<String>);

/// What a hunt came to.
pub struct Outcome {
    /// In the order of reports.
    pub bugs: Vec<Found>,
    /// Search, minimize, region, reduce and check.
    pub runs: [u64; 5],
    /// The share of the run time that went to timeouts.
    pub timeout_share: f64,
}

impl Experiment {
    fn run(&self, scenario: &Scenario, subject: Subject) -> Result<Outcome> {
        let changes = self
            .shrink
            .as_ref()
            .map(|changes| scenario.source.space.configuration(&changes.iter().cloned().collect()))
            .transpose()?;
        let shard = self.shard.map(|(index, count)| Shard { index, count });
        let plan = Plan {
            subject,
            shard,
            ideas: self.ideas,
            goal: changes.map_or(Goal::Hunt, Goal::Shrink),
            ..Plan::new(scenario, self.folder.clone(), Stop::default())
        };
        let record: Record = hunt(plan, &mut Silent)?;
        let bugs = record.new_bugs().into_iter().map(|bug| {
            (bug.signature.kind, bug.signature.text.clone(), bug.minimal, bug.config.keys().cloned().collect())
        });
        Ok(Outcome {
            bugs: bugs.collect(),
            runs: record.tally().runs,
            timeout_share: record.tally().timeout_ms as f64 / record.tally().run_ms.max(1) as f64,
        })
    }

    /// Hunts a function in this process.
    pub fn on_function(&self, pcs: &str, fault: Fault) -> Result<Outcome> {
        let settings = Settings { domain: Some("plain".into()), jobs: Some(1), ..Settings::default() }
            .overlaid(&assignments(&self.settings)?);
        self.run(
            &Scenario::with_space(read_setup(None, settings)?, Source::parse("bench.pcs", pcs)?)?,
            Subject::InProcess(&InProcess(fault)),
        )
    }

    /// Hunts a real target.
    pub fn on_scenario(&self, scenario: Option<&Path>) -> Result<Outcome> {
        self.run(&Scenario::load(read_setup(scenario, assignments(&self.settings)?)?)?, Subject::Process)
    }
}
