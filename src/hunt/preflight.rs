//! Tries the default configuration before the search. A target that cannot start, or that refuses or
//! says nothing on every instance tried, is a set-up error and no bug.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::plan::{Goal, Plan, listed_instances, solver_seeds, supply};
use super::{call_check, stand_ins};
use crate::launch::Executor;
use crate::model::{Allowance, CallForm, Case, Failure, Instance, Run, Target, Verdict};
use crate::search::{Seeds, Supply};
use crate::space::{Change, Config, Named, Space};
use crate::text::pattern;
use crate::{Error, Kind, Random, Result};

/// The set-up is called broken after it has failed on this many instances.
const MAX_INSTANCES: usize = 8;
/// One try may take the time of the hunt divided by this, so that some is left for the search.
const TIME_DIVISOR: u32 = 3;

pub(crate) struct FirstTries {
    /// The hunt takes these over, and does not run them again.
    pub tried: Vec<(Case, Run)>,
    /// Every run of the target, those in the wrong call form included.
    pub runs: u64,
    /// The time that each was given.
    pub limit: Duration,
    /// The defaults have failed, and pass with these changes. The hunt is to begin anew, with these as its defaults.
    pub stand_ins: Option<Named>,
}

impl FirstTries {
    /// Adds a try of the plan's default, which has taken the place of the one that failed.
    pub fn with_new_default(mut self, plan: &Plan, target: &dyn Target) -> Result<FirstTries> {
        let (failed, _) = self.tried.last().expect("a default has failed");
        let case = failed.with_config(plan.scenario.source.space.default_config());
        let run = target.run(&case, &Allowance::new(self.limit, &|| false))?;
        self.runs += 1;
        self.tried.push((case, run));
        Ok(self)
    }
}

/// Tries the default configuration, on listed instances spread over the list, then on generated ones, until one works.
pub(crate) fn preflight(
    plan: &Plan,
    target: &dyn Target,
    executor: Option<&Executor>,
    seed: u64,
) -> Result<FirstTries> {
    let scenario = plan.scenario;
    scenario.check_instances()?;
    let settings = scenario.settings();
    let supply = supply(plan, 0)?;
    let preflight = Preflight {
        space: &scenario.source.space,
        target,
        executor,
        limit: settings.time().map_or(settings.cutoff(), |time| settings.cutoff().min(time / TIME_DIVISOR)),
        deadline: settings.time().map(|time| Instant::now() + time),
        seeds: solver_seeds(settings, executor),
        wants_answer: !scenario.domain.format().extensions().is_empty() || settings.wrapper.is_some(),
        tries_other_families: supply.as_ref().is_some_and(Supply::is_mix),
        max_runs: settings.runs.unwrap_or(u64::MAX),
        runs: Cell::new(0),
        was_cut_short: Cell::new(false),
    };
    let listed = listed_instances(scenario, supply.as_ref());
    let step = (listed.len() / MAX_INSTANCES).max(1);
    let mut stream = supply.as_ref().map(Supply::stream);
    let mut rng = Random::seed_from_u64(seed);
    let generated = std::iter::from_fn(|| stream.as_mut()?.draw(&mut rng));
    let tried = preflight.try_until_one_works(listed.into_iter().step_by(step).chain(generated))?;
    if let Some((case, run)) = tried.last()
        && run.verdict.failure().is_some()
        && stand_ins::are_possible(plan)
        && let Some(stand_ins) = stand_ins::find(&scenario.source, seed, |config| preflight.passes(case, config))
    {
        let runs = preflight.runs.get();
        return Ok(FirstTries { tried, runs, limit: preflight.limit, stand_ins: Some(stand_ins) });
    }
    preflight.check_setup(&tried)?;
    if settings.changes_only
        && matches!(plan.goal, Goal::Hunt)
        && let (Some(executor), Some((case, run))) = (executor, tried.last())
        && run.verdict.is_pass()
    {
        let take_run = || preflight.take_extra_run();
        let allowance = Allowance { deadline: preflight.deadline, ..Allowance::new(preflight.limit, &take_run) };
        call_check::check(executor, preflight.space, case, &allowance)?;
    }
    Ok(FirstTries { tried, runs: preflight.runs.get(), limit: preflight.limit, stand_ins: None })
}

struct Preflight<'a> {
    space: &'a Space,
    target: &'a dyn Target,
    executor: Option<&'a Executor>,
    limit: Duration,
    /// When the time of the whole hunt is up.
    deadline: Option<Instant>,
    seeds: Seeds,
    /// The target is expected to print an answer.
    wants_answer: bool,
    /// Instances come from a mix, so an `unknown` may only say that the target does not take one family.
    tries_other_families: bool,
    max_runs: u64,
    runs: Cell<u64>,
    /// The budget has ended the tries of the default.
    was_cut_short: Cell<bool>,
}

/// Which of the parameters that are passed make the default configuration fail.
enum Culprit {
    None,
    One(Change),
    Several,
}

/// Whether the output is that of a shell, a loader or an interpreter which could not start the program.
pub(super) fn says_not_started(output: &str) -> bool {
    pattern!(
        r"(?i)No such file or directory|command not found|: not found|ModuleNotFoundError|ImportError|SyntaxError|IndentationError|can't open file|error while loading shared|Could not find or load main class|ClassNotFoundException|NoClassDefFoundError|Permission denied"
    )
    .is_match(output)
}

/// Whether the failure names a place in the target's own code, which has therefore got to work.
fn names_place_in_code(failure: &Failure) -> bool {
    let words = pattern!(r"(?i)assert|panic|Sanitizer|runtime error|(Error|Exception)\b.* (in|at) [\w<]");
    failure.signature.identifies_cause && words.is_match(&failure.signature.text)
}

impl Preflight<'_> {
    fn try_until_one_works(&self, instances: impl Iterator<Item = Arc<Instance>>) -> Result<Vec<(Case, Run)>> {
        let mut tried: Vec<(Case, Run)> = Vec::new();
        for instance in instances.take(MAX_INSTANCES) {
            let case = Case { config: self.space.default_config(), seed: self.seed_for(&instance), instance };
            let run = self.run_in_any_call_form(&case)?;
            let may_be_other_family = self.tries_other_families && matches!(run.verdict, Verdict::Unknown);
            let works = !self.is_fault(&run) && !may_be_other_family;
            tried.push((case, run));
            let is_out_of_runs = self.runs.get() >= self.max_runs && tried.len() > 1;
            if works || is_out_of_runs {
                self.was_cut_short.set(is_out_of_runs);
                return Ok(tried);
            }
        }
        Ok(tried)
    }

    /// Fails if none of the tries has worked, unless the budget has ended them.
    fn check_setup(&self, tried: &[(Case, Run)]) -> Result<()> {
        if tried.iter().any(|(_, run)| !self.is_fault(run)) || self.was_cut_short.get() {
            return Ok(());
        }
        for (case, run) in tried {
            if let Some(failure) = run.verdict.failure() {
                return Err(self.explain(case, failure, tried.len()));
            }
        }
        if let Some((_, Run { verdict: Verdict::Unusable(error), .. })) = tried.first() {
            return Err(error.clone().note("no instance that was tried can be used"));
        }
        Ok(())
    }

    /// Whether the case passes with this configuration. None once the budget is too short for more such tries.
    fn passes(&self, case: &Case, config: &Config) -> Option<bool> {
        let is_late = self.deadline.is_some_and(|deadline| deadline < Instant::now() + self.limit * (TIME_DIVISOR - 1));
        if is_late || self.runs.get() >= self.max_runs / u64::from(TIME_DIVISOR) {
            return None;
        }
        Some(self.run(&case.with_config(config.clone())).ok()?.verdict.is_pass())
    }

    fn seed_for(&self, instance: &Instance) -> u32 {
        match (self.seeds, instance.seeds.first()) {
            (Seeds::All | Seeds::Listed, Some(&listed)) => listed,
            (Seeds::All, None) => 1,
            (Seeds::None, _) | (Seeds::Listed, None) => 0,
        }
    }

    /// Where the scenario leaves a wrapper's call form open, the executor stays with the one that works.
    fn run_in_any_call_form(&self, case: &Case) -> Result<Run> {
        let run = self.run(case)?;
        let Some(executor) = self.executor else { return Ok(run) };
        if !self.is_fault(&run) {
            return Ok(run);
        }
        for form in [CallForm::Aclib, CallForm::Smac3] {
            if !executor.use_call_form(form) {
                return Ok(run);
            }
            let other = self.run(case)?;
            if !self.is_fault(&other) {
                return Ok(other);
            }
        }
        executor.use_call_form(CallForm::Smac);
        Ok(run)
    }

    fn run(&self, case: &Case) -> Result<Run> {
        let extra_run = || self.take_extra_run();
        let allowance = Allowance { deadline: self.deadline, ..Allowance::new(self.limit, &extra_run) };
        let run = self.target.run(case, &allowance)?;
        if run.has_started() {
            self.runs.update(|runs| runs + 1);
        }
        Ok(run)
    }

    /// The run that is being judged has not been counted yet.
    fn take_extra_run(&self) -> bool {
        let is_granted = self.runs.get() + 1 < self.max_runs;
        if is_granted {
            self.runs.update(|runs| runs + 1);
        }
        is_granted
    }

    fn is_fault(&self, run: &Run) -> bool {
        match &run.verdict {
            Verdict::Unusable(_) => true,
            Verdict::Failed(failure) => self.is_setup_fault(failure),
            _ => false,
        }
    }

    /// Whether the failure says that the target never got to work.
    fn is_setup_fault(&self, failure: &Failure) -> bool {
        let text = &failure.signature.text;
        match failure.signature.kind {
            Kind::Rejected | Kind::NoAnswer => true,
            Kind::Crash if failure.signature.is_wrapper_abort() => true,
            Kind::Crash if text.starts_with("SIG") => false,
            Kind::Crash => {
                // A shell exits with these for a program that it cannot run or cannot find.
                let is_shell_code = text.starts_with("exit code 126") || text.starts_with("exit code 127");
                is_shell_code
                    || says_not_started(&failure.details.output)
                    || (self.wants_answer && !names_place_in_code(failure))
            }
            _ => false,
        }
    }

    fn explain(&self, case: &Case, failure: &Failure, tries: usize) -> Error {
        let what = if failure.signature.kind == Kind::Rejected { "refuses" } else { "gives no answer under" };
        let on = if tries > 1 { format!(" on all {tries} instances tried") } else { String::new() };
        let help = self.advice(&self.culprit(case));
        Error::new(format!("the target {what} its default configuration{on}"), help)
            .note(format!("command: {}", self.executor.map_or(String::new(), |executor| executor.shown(case))))
            .note(format!("it {}", failure.details.actual))
            .note(failure.details.quoted_output())
    }

    fn advice(&self, culprit: &Culprit) -> String {
        match *culprit {
            Culprit::One((id, value)) => format!(
                "the cause is the parameter `{}`, passed with its default `{}`: correct it or remove it from the space",
                self.space[id].name,
                self.space[id].show(value)
            ),
            Culprit::Several => {
                "it works when no parameter is passed: check --param-format, or use --changes-only".into()
            }
            Culprit::None if self.executor.and_then(Executor::call_form) == Some(CallForm::Irace) => {
                "check that the command prints its cost and nothing else, as `irace --check` does".into()
            }
            Culprit::None if self.wants_answer => "check the command, and that the target reads this format (the \
                domain's page in `knobhunt manual` lists the others, and says how answers are read); for a program that prints no answer of this domain, use \
                --domain plain"
                .into(),
            Culprit::None => "check that the command runs in a shell".into(),
        }
    }

    /// Passes ever shorter prefixes of the parameters, to find the first that the target cannot take.
    fn culprit(&self, case: &Case) -> Culprit {
        let passed: Vec<Change> = case.config.active().collect();
        if passed.is_empty() || self.fails_with(case, &[]) {
            return Culprit::None;
        }
        let lengths: Vec<usize> = (1..passed.len()).collect();
        let first_bad = lengths.partition_point(|&length| !self.fails_with(case, &passed[..length]));
        // When the first, the second and the last each fail on their own, it is rather the format.
        if let [_, second, .., last] = passed[..]
            && first_bad == 0
            && self.fails_with(case, &[second])
            && self.fails_with(case, &[last])
        {
            return Culprit::Several;
        }
        Culprit::One(passed[first_bad])
    }

    fn fails_with(&self, case: &Case, passed: &[Change]) -> bool {
        let config = Config::with_only(self.space, passed.iter().copied());
        self.run(&case.with_config(config)).is_ok_and(|run| self.is_fault(&run))
    }
}
