//! Tries the default configuration before the search. A target that cannot start, or that refuses or
//! says nothing on every instance tried, is a set-up error and no bug.

use std::sync::Arc;
use std::time::Duration;

use rand::SeedableRng;

use super::plan::{Plan, supply};
use crate::launch::Executor;
use crate::model::{Allowance, Case, Content, Failure, Instance, Run, Target, Verdict};
use crate::search::Pool;
use crate::space::{Config, Space};
use crate::text::pattern;
use crate::{Error, Kind, Random, Result};

const MAX_TRIES: usize = 8;

/// The runs that count for the hunt, the number of all runs, and their time.
type Trials = (Vec<(Case, Run)>, u64, Duration);

/// Tries the default configuration, on listed instances spread over the list, then on generated ones.
pub(crate) fn preflight(plan: &Plan, target: &dyn Target, executor: Option<&Executor>, seed: u64) -> Result<Trials> {
    let (scenario, settings) = (plan.scenario, plan.scenario.settings());
    let limit = settings.time().map_or(settings.cutoff(), |time| settings.cutoff().min(time / 3));
    let wants_answer = !scenario.domain.format().extensions().is_empty() || settings.wrapper.is_some();
    let max_runs = settings.runs.unwrap_or(u64::MAX);
    let preflight =
        Preflight { space: &scenario.source.space, target, executor, limit, wants_answer, max_runs, runs: 0.into() };
    let (supply, rng) = (supply(plan, 0)?, &mut Random::seed_from_u64(seed));
    let mut pool = Pool::new(Vec::new(), supply.as_ref(), 1);
    let generated = std::iter::from_fn(|| supply.as_ref()?.make(&pool.order(true, rng)?));
    let listed = scenario.instances.iter().step_by((scenario.instances.len() / 8).max(1)).cloned();
    let absent =
        (scenario.instances.is_empty() && supply.is_none()).then(|| Arc::new(Instance::new("", Content::Absent)));
    let takes_seed = executor.is_some_and(Executor::takes_seed);
    let tried = preflight.check(listed.chain(generated).chain(absent), |instance| {
        instance
            .seeds
            .first()
            .copied()
            .filter(|_| takes_seed || settings.wrapper.is_some())
            .unwrap_or(takes_seed.into())
    })?;
    Ok((tried, preflight.runs.get(), limit))
}

struct Preflight<'a> {
    pub space: &'a Space,
    pub target: &'a dyn Target,
    pub executor: Option<&'a Executor>,
    pub limit: Duration,
    /// The target is expected to print an answer.
    pub wants_answer: bool,
    pub max_runs: u64,
    /// Every run of the target, those of the wrong call form included.
    pub runs: std::cell::Cell<u64>,
}

impl Preflight<'_> {
    fn run(&self, case: &Case) -> Result<Run> {
        let extra_run = || (self.runs.get() + 1 < self.max_runs).then(|| self.runs.set(self.runs.get() + 1)).is_some();
        let run = self.target.run(case, &Allowance { time: self.limit, extra_run: &extra_run, repeat: 0 })?;
        self.runs.set(self.runs.get() + u64::from(!run.wall.is_zero() || !matches!(run.verdict, Verdict::Unusable(_))));
        Ok(run)
    }

    /// Whether the failure says that the target never got to work.
    fn is_setup_fault(&self, failure: &Failure) -> bool {
        let never_started = pattern!(
            r"(?i)No such file or directory|command not found|: not found|ModuleNotFoundError|ImportError|SyntaxError|IndentationError|can't open file|error while loading shared|Could not find or load main class|ClassNotFoundException|NoClassDefFoundError|Permission denied"
        );
        let text = &failure.signature.text;
        let is_trace = pattern!(r"(?i)assert|panic|Sanitizer|runtime error|(Error|Exception)\b.* (in|at) [\w<]")
            .is_match(text)
            && failure.signature.identifies_cause;
        match failure.signature.kind {
            Kind::Rejected | Kind::NoAnswer => true,
            Kind::Crash if text.starts_with("SIG") => false,
            Kind::Crash => {
                never_started.is_match(&failure.details.output)
                    || text.starts_with("exit code 126")
                    || text.starts_with("exit code 127")
                    || self.wants_answer && !is_trace
            }
            _ => false,
        }
    }

    fn is_fault(&self, run: &Run) -> bool {
        matches!(run.verdict, Verdict::Unusable(_))
            || run.verdict.failure().is_some_and(|failure| self.is_setup_fault(failure))
    }

    /// Runs the default on instances until one works. Returns the runs made, for the hunt to take over.
    pub fn check(
        &self,
        instances: impl Iterator<Item = Arc<Instance>>,
        seed: impl Fn(&Instance) -> u32,
    ) -> Result<Vec<(Case, Run)>> {
        let mut tried: Vec<(Case, Run)> = Vec::new();
        for instance in instances.take(MAX_TRIES) {
            let case = Case { config: self.space.default_config(), seed: seed(&instance), instance };
            let mut run = self.run(&case)?;
            if let Some(executor) = self.executor.filter(|executor| self.is_fault(&run) && executor.switch_call_form())
            {
                let other = self.run(&case)?;
                if self.is_fault(&other) { _ = executor.switch_call_form() } else { run = other }
            }
            let works = !self.is_fault(&run);
            tried.push((case, run));
            if works || self.runs.get() >= self.max_runs && tried.len() > 1 {
                return Ok(tried);
            }
        }
        let failed = tried.iter().find_map(|(case, run)| Some((case, run.verdict.failure()?)));
        match (failed, tried.first()) {
            (Some((case, failure)), _) => Err(self.explain(case, failure, tried.len())),
            (None, Some((_, Run { verdict: Verdict::Unusable(error), .. }))) => {
                Err(error.clone().note("no instance that was tried can be used"))
            }
            _ => Ok(tried),
        }
    }

    fn explain(&self, case: &Case, failure: &Failure, tries: usize) -> Error {
        let what = if failure.signature.kind == Kind::Rejected { "refuses" } else { "gives no answer under" };
        let on = if tries > 1 { format!(" on all {tries} instances tried") } else { String::new() };
        let help = match self.culprit(case) {
            Culprit::One(name, value) => format!("the cause is the parameter `{name}`, passed with its default `{value}`: correct it or remove it from the space"),
            Culprit::Several => "it works when no parameter is passed: check --param-format, or use --changes-only".into(),
            Culprit::None if self.wants_answer => "check the command, and that the target reads this format (the domain's page in docs/ lists the others); for a program that prints no answer of this domain, use --domain plain".into(),
            Culprit::None => "check that the command runs in a shell".into(),
        };
        let output = Some(failure.details.output.as_str()).filter(|output| !output.is_empty()).unwrap_or("(nothing)");
        Error::new(format!("the target {what} its default configuration{on}"), help)
            .note(format!("command: {}", self.executor.map_or(String::new(), |executor| executor.shown(case))))
            .note(format!("it {}", failure.details.actual))
            .note(format!(
                "output:\n{}",
                output.lines().map(|line| format!("  | {line}")).collect::<Vec<_>>().join("\n")
            ))
    }

    /// Passes ever shorter prefixes of the parameters, to find the first that the target cannot take.
    fn culprit(&self, case: &Case) -> Culprit {
        let passed: Vec<_> = case.config.active().collect();
        let fails = |passed: &mut dyn Iterator<Item = &crate::space::Change>| {
            let mut config = Config::empty(self.space);
            passed.for_each(|&(id, value)| config[id] = Some(value));
            self.run(&case.with_config(config)).is_ok_and(|run| self.is_fault(&run))
        };
        if passed.is_empty() || fails(&mut [].iter()) {
            return Culprit::None;
        }
        let lengths: Vec<usize> = (1..passed.len()).collect();
        let at = lengths.partition_point(|&length| !fails(&mut passed[..length].iter()));
        // When the first two fail each on its own, it is rather the format.
        if at == 0
            && passed.len() > 2
            && fails(&mut passed[1..2].iter())
            && fails(&mut passed[passed.len() - 1..].iter())
        {
            return Culprit::Several;
        }
        let (id, value) = passed[at];
        Culprit::One(self.space[id].name.clone(), self.space[id].show(value))
    }
}

enum Culprit {
    None,
    One(String, String),
    Several,
}
