//! Decides before a hunt whether its runs are forked. A few cases run both ways, and must give the same results.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Forking;
use super::comparison::Trace;
use crate::Error;
use crate::launch::Executor;
use crate::launch::execution::Execution;
use crate::model::{Allowance, Case, Launcher};
use crate::process::install_preload;

/// The comparison takes some 25 starts, which a hunt with fewer runs than this would not win back.
const LEAST_RUNS: u64 = 100;
/// Under `auto`, a case that takes longer is not compared. Forking would save about a hundredth of its time.
const PATIENCE: Duration = Duration::from_millis(250);
/// Nor is one that takes more than the time of the hunt divided by this, so that the comparison leaves most of that.
const TIME_DIVISOR: u32 = 50;
/// The comparison ends once so many cases have reached a limit.
const MAX_LONG_CASES: usize = 3;
/// A difference counts if it shows in this many forked runs, beside as many fresh starts. Output may vary by chance.
const TRIES: usize = 3;
/// The quickest case is timed so many times each way. The shortest time counts, since other work only adds to it.
const TIMINGS: usize = 4;
/// A library may read the environment before `main`, when the server has the values of another run.
const PLACEHOLDERS_OF_A_CASE: [&str; 4] = ["{params}", "{options_file}", "{instance}", "{seed}"];

/// A fork server that gives the same results as fresh starts.
struct Proven {
    library: PathBuf,
    cases: usize,
    /// Of the quickest case.
    fresh: Duration,
    forked: Duration,
}

/// The error is for a user who has asked for a fork server that cannot be had.
pub(in crate::launch) fn choose(executor: &Executor, cases: &mut dyn Iterator<Item = Case>) -> crate::Result<Forking> {
    let settings = executor.solver().settings();
    let spawning = |reason: &str| Ok(Forking::new(executor, None, reason.into(), Duration::ZERO));
    let launcher = settings.launcher.unwrap_or_default();
    if launcher == Launcher::Spawn {
        return spawning("as asked for");
    }
    let is_demanded = launcher == Launcher::Fork;
    match prove(executor, cases, is_demanded) {
        Ok(Proven { fresh, forked, .. }) if forked >= fresh && !is_demanded => spawning("a fork server is no faster"),
        Ok(Proven { library, cases, fresh, forked }) => {
            let [with, without] = [forked, fresh].map(|time| time.as_secs_f64() * 1000.0);
            let cases = crate::text::count(cases, "case");
            let reason =
                format!("same results as fresh starts in {cases}, and {with:.1} ms a run instead of {without:.1} ms");
            Ok(Forking::new(executor, Some(library), reason, fresh.saturating_sub(forked)))
        }
        Err(cause) if is_demanded && !executor.is_stopped() => {
            Err(Error::new(format!("cannot use a fork server: {cause}"), "use --launcher auto or --launcher spawn"))
        }
        Err(cause) => spawning(&cause),
    }
}

/// The error says why there is to be no fork server.
fn prove(executor: &Executor, cases: &mut dyn Iterator<Item = Case>, is_demanded: bool) -> Result<Proven, String> {
    let settings = executor.solver().settings();
    check_call(executor)?;
    let library = install_preload(executor.solver().template().program(), executor.folder())?;
    if !is_demanded && settings.runs.is_some_and(|runs| runs < LEAST_RUNS) {
        return Err("the hunt is too short for a fork server to pay".into());
    }
    let patience = settings.time().map_or(PATIENCE, |time| PATIENCE.min(time / TIME_DIVISOR));
    let limit = if is_demanded { settings.cutoff() } else { settings.cutoff().min(patience) };
    let trial = Trial { executor, library: &library, limit };
    let mut compared: Vec<(Case, Duration)> = Vec::new();
    let mut long_cases = 0;
    for case in cases.filter(|case| executor.inputs().get(&case.instance).is_ok()) {
        match trial.compare(&case)? {
            Some(time) => compared.push((case, time)),
            None => long_cases += 1,
        }
        if long_cases == MAX_LONG_CASES {
            break;
        }
    }
    let space = executor.space();
    let has_changes = |(case, _): &(Case, Duration)| !space.changes(&case.config).is_empty();
    let has_tried_options = space.len() == 0 || compared.iter().any(has_changes);
    let (Some((quickest, _)), true) = (compared.iter().min_by_key(|(_, time)| *time), has_tried_options) else {
        let cause = if long_cases > 0 { "the first runs were too long" } else { "there was no usable case" };
        return Err(format!("{cause} for a comparison with fresh starts"));
    };
    let mut fresh = Duration::MAX;
    let mut forked = Duration::MAX;
    for _ in 0..TIMINGS {
        fresh = fresh.min(trial.run(quickest, None)?.wall);
        forked = forked.min(trial.run(quickest, Some(&library))?.wall);
    }
    Ok(Proven { library, cases: compared.len(), fresh, forked })
}

/// Refuses what the scenario alone shows to be unfit.
fn check_call(executor: &Executor) -> Result<(), &'static str> {
    let solver = executor.solver();
    let varies = |value: &String| PLACEHOLDERS_OF_A_CASE.iter().any(|placeholder| value.contains(placeholder));
    if !executor.has_launcher() {
        Err("the target is a Python function, or is driven through its API")
    } else if solver.is_wrapper() {
        Err("the target is a wrapper")
    } else if solver.is_interpreted() {
        Err("the target is a script, or is started by another program")
    } else if solver.settings().env.values().any(varies) {
        Err("the target's environment changes from case to case")
    } else {
        Ok(())
    }
}

struct Trial<'a> {
    executor: &'a Executor,
    library: &'a Path,
    limit: Duration,
}

impl Trial<'_> {
    /// Returns the time of a fresh start, or none if that has reached a limit. A difference is an error.
    fn compare(&self, case: &Case) -> Result<Option<Duration>, String> {
        let mut fresh = Vec::new();
        let mut difference = String::new();
        for _ in 0..TRIES {
            let run = self.run(case, None)?;
            if !run.is_whole() {
                return Ok(None);
            }
            let time = run.wall;
            fresh.push(run);
            match self.run(case, Some(self.library))?.difference(&fresh) {
                Some(found) => difference = found,
                None => return Ok(Some(time)),
            }
        }
        Err(format!("unlike a fresh start, a forked run {difference}"))
    }

    fn run(&self, case: &Case, library: Option<&Path>) -> Result<Trace, String> {
        let ready = self.executor.inputs().get(&case.instance).map_err(|_| "an instance has become unusable")?;
        let allowance = Allowance::new(self.limit, &|| false);
        let trace = || -> crate::Result<Trace> {
            let mut execution = Execution::new(self.executor, case, ready.input(), &allowance)?;
            if let Some(library) = library {
                execution.use_fork_server(library, self.limit);
            }
            let (finished, _) = execution.run_target()?;
            Ok(Trace::new(&finished, &execution.result_of_target(), &execution.scratch().to_string_lossy()))
        };
        trace().map_err(|error| error.summary())
    }
}
