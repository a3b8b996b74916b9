//! Runs the solver on a sample instance, as a hunt with the drafted scenario would.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::PCS_FILE;
use super::candidate::Candidate;
use crate::Result;
use crate::launch::Executor;
use crate::model::{Allowance, Case, Instance, Settings, Target, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Change, Config, Dialect, Source, Space};

/// A sample is solved in milliseconds, and a draft takes hundreds of runs.
const CUTOFF: Duration = Duration::from_secs(1);
/// Below a hunt's limit, so that an option which starts many threads is noticed here.
const MAX_TASKS: u64 = 64;
/// Any seed would do, so long as it is always the same.
const SOLVER_SEED: u32 = 7;

/// A way of calling the solver, and an instance to try it on.
#[derive(Clone)]
pub(super) struct Tester {
    settings: Settings,
    sample: Arc<Instance>,
    folder: PathBuf,
    stop: Stop,
}

impl Tester {
    /// The solver will run in `folder`.
    pub fn new(settings: Settings, sample: Arc<Instance>, folder: &Path, stop: &Stop) -> Tester {
        Tester { settings, sample, folder: folder.into(), stop: stop.clone() }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The same with another command line.
    pub fn with_command(&self, solver: Vec<String>) -> Tester {
        Tester { settings: Settings { solver, ..self.settings.clone() }, ..self.clone() }
    }

    /// Makes ready for runs with these parameters. The id of each is its position.
    pub fn prepare(&self, candidates: &[&Candidate]) -> Result<Trial> {
        let pcs: String = candidates.iter().map(|candidate| candidate.param.declaration(Dialect::Old) + "\n").collect();
        let settings = Settings {
            params: candidates.iter().map(|candidate| (candidate.param.name.clone(), candidate.style())).collect(),
            execdir: Some(self.folder.clone()),
            max_tasks: Some(MAX_TASKS),
            ..self.settings.clone()
        };
        let scenario = Scenario::without_instances(read_setup(None, settings)?, Source::parse(PCS_FILE, &pcs)?)?;
        let executor = scenario.executor(self.stop.clone())?;
        Ok(Trial { space: scenario.source.space, sample: self.sample.clone(), executor })
    }

    /// Empties the solver's folder, and says whether there was anything in it.
    pub fn remove_written_files(&self) -> bool {
        let Ok(entries) = std::fs::read_dir(&self.folder) else { return false };
        let mut any = false;
        for entry in entries.flatten() {
            any = true;
            if std::fs::remove_file(entry.path()).is_err() {
                let _ = std::fs::remove_dir_all(entry.path());
            }
        }
        any
    }
}

/// The solver, ready to run on the sample with some parameters.
pub(super) struct Trial {
    space: Arc<Space>,
    sample: Arc<Instance>,
    executor: Executor,
}

impl Trial {
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Passes exactly these values.
    pub fn run(&self, values: &[Change]) -> Result<Verdict> {
        let config = Config::with_only(&self.space, values.iter().copied());
        let case = Case { config, instance: self.sample.clone(), seed: SOLVER_SEED };
        let run = self.executor.run(&case, &Allowance::new(CUTOFF, &|| false))?;
        Ok(run.verdict)
    }
}
