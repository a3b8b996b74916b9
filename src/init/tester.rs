//! Runs the solver as a hunt with the drafted scenario would, but always in a scratch folder.

use std::sync::Arc;
use std::time::Duration;

use super::PCS_FILE;
use super::clock::Clock;
use super::outline::Outline;
use crate::Result;
use crate::domain::Domain;
use crate::launch::{Executor, Variation};
use crate::model::{Allowance, Case, Instance, Run, Settings, Target, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Config, Named, Source, Space};

/// One way of calling the solver.
#[derive(Clone)]
pub(super) struct Tester {
    settings: Settings,
    stop: Stop,
    clock: Clock,
}

impl Tester {
    pub fn new(settings: Settings, stop: &Stop, clock: Clock) -> Tester {
        Tester { settings, stop: stop.clone(), clock }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The same with other settings.
    pub fn changed(&self, change: impl FnOnce(&mut Settings)) -> Tester {
        let mut tester = self.clone();
        change(&mut tester.settings);
        tester
    }

    /// The same with this key in the table of its domain.
    pub fn with_domain_key(&self, key: &str, value: toml::Value) -> Tester {
        self.changed(|settings| {
            let table = settings.sections.entry(settings.domain_name().to_owned()).or_insert(toml::Table::new().into());
            if let Some(table) = table.as_table_mut() {
                table.insert(key.into(), value);
            }
        })
    }

    /// The same with these arguments before the parameters. None where the parameters stand inside a shell command.
    pub fn with_arguments(&self, arguments: &str) -> Option<Tester> {
        let solver = &self.settings.solver;
        let at = solver.iter().position(|word| word.contains("{params}")).unwrap_or(solver.len());
        if solver.get(at).is_some_and(|word| word != "{params}") {
            return None;
        }
        Some(self.changed(|settings| _ = settings.solver.splice(at..at, arguments.split(' ').map(String::from))))
    }

    /// Runs it with no parameter.
    pub fn run(&self, instance: &Arc<Instance>) -> Result<Run> {
        self.prepare(&Outline::default())?.run(&Named::new(), instance, self.clock.patience())
    }

    /// Makes ready for runs with the outline's parameters.
    pub fn prepare(&self, outline: &Outline) -> Result<Trial> {
        let settings = Settings {
            params: outline.kept().map(|candidate| (candidate.param.name.clone(), candidate.style())).collect(),
            join: outline.joins(),
            execdir: Some("{scratch}".into()),
            link_instance: true,
            ..self.settings.clone()
        };
        let source = Source::parse(PCS_FILE, &outline.bare_pcs())?;
        let scenario = Scenario::without_instances(read_setup(None, settings)?, source)?;
        let executor = scenario.executor(self.stop.clone())?;
        let stop = self.stop.clone();
        Ok(Trial { space: scenario.source.space, domain: scenario.domain, executor, stop, clock: self.clock })
    }
}

/// The solver, ready to run with some parameters.
pub(super) struct Trial {
    space: Arc<Space>,
    domain: Arc<dyn Domain>,
    executor: Executor,
    stop: Stop,
    clock: Clock,
}

impl Trial {
    pub fn domain(&self) -> &dyn Domain {
        &*self.domain
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// Whether no run can be made any more, and the last ones may have been cut short.
    pub fn is_over(&self) -> bool {
        self.clock.is_over() || self.stop.is_set()
    }

    /// What the banner of a run has said.
    pub fn version(&self) -> Option<String> {
        self.executor.version_in_banner()
    }

    /// Passes exactly these values, be they defaults or not.
    pub fn run(&self, values: &Named, instance: &Arc<Instance>, limit: Duration) -> Result<Run> {
        if self.is_over() {
            return Ok(Run::new(Verdict::Stopped, Duration::ZERO));
        }
        self.executor.run(&self.case(values, instance)?, &self.allowance(limit))
    }

    /// Whether it passes with an option that no solver has. None if no such option can be written.
    pub fn accepts_nonsense(&self, instance: &Arc<Instance>) -> Option<bool> {
        if !self.executor.can_pass_nonsense() {
            return None;
        }
        let case = self.case(&Named::new(), instance).ok()?;
        let run = self.executor.run_varied(&case, &self.allowance(self.clock.patience()), Variation::NonsenseLast)?;
        Some(run.verdict.is_pass())
    }

    /// It has the highest seed that a hunt would draw, which a solver is the most likely to refuse.
    fn case(&self, values: &Named, instance: &Arc<Instance>) -> Result<Case> {
        let changes = values.iter().map(|(name, value)| self.space.change(name, value)).collect::<Result<Vec<_>>>()?;
        Ok(Case { config: Config::with_only(&self.space, changes), instance: instance.clone(), seed: Case::MAX_SEED })
    }

    fn allowance(&self, limit: Duration) -> Allowance<'static> {
        let time = limit.min(self.clock.left());
        Allowance { deadline: Some(self.clock.end()), wants_footprint: true, ..Allowance::new(time, &|| true) }
    }
}
