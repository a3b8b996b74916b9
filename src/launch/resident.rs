//! Finds out whose fault a failure in a resident worker is.
//!
//! A resident worker has served other cases. If a fresh worker fails too, the failure is the case's own. If not, state
//! may have leaked from one solver to the next, which is a fault of the library as well. The domain then writes the
//! earlier cases and the failing one as one instance, and a fresh worker runs that.

use std::collections::{HashMap, VecDeque};

use super::Executor;
use super::execution::{Execution, REPORTED_LINES};
use super::further_runs::SideResults;
use super::judging::{Attempt, attempt};
use crate::locked::Locked;
use crate::model::{Allowance, Case, Draft, Failure, Instance, Verdict};
use crate::process::Service;
use crate::space::Named;
use crate::{Error, Result};

/// How many of the earlier cases are tried before the failing one. One is mostly enough, and gives a short instance.
const EARLIER_CASES_TRIED: [usize; 3] = [1, 8, MAX_REMEMBERED];
/// Of each worker's cases, the last so many are remembered. That bounds the memory, and the size of an instance.
const MAX_REMEMBERED: usize = 500;

/// For each keeper, the cases that its resident worker has served, the oldest first.
#[derive(Default)]
pub(super) struct Served(Locked<HashMap<u32, VecDeque<Case>>>);

impl Served {
    pub fn note(&self, service: Service, case: &Case) {
        self.0.with(|served| {
            let cases = served.entry(service.keeper).or_default();
            if service.earlier_jobs == 0 {
                cases.clear();
            } else if cases.len() > MAX_REMEMBERED {
                cases.pop_front();
            }
            cases.push_back(case.clone());
        });
    }

    /// The cases before the worker's latest.
    fn earlier(&self, service: Service) -> Vec<Case> {
        let mut cases: Vec<Case> =
            self.0.with(|served| served.get(&service.keeper).cloned()).unwrap_or_default().into();
        cases.pop();
        cases
    }
}

/// Runs the case. A failure counts for the case only if a fresh worker fails too.
pub(super) fn confirmed_attempt(execution: &mut Execution, side_results: &mut SideResults) -> Result<Attempt> {
    let executor = execution.executor();
    let first = attempt(execution, side_results)?;
    let Some(failure) = first.verdict.failure() else { return Ok(first) };
    if !execution.is_resident() || executor.is_confirmed_harmless(&failure.signature) {
        return Ok(first);
    }
    if !(execution.allowance().extra_run)() {
        return Ok(Attempt { verdict: Verdict::Unknown, ..first });
    }
    let earlier = executor.served().earlier(execution.service());
    execution.use_fresh_worker();
    let second = attempt(execution, side_results)?;
    if let Some(again) = second.verdict.failure() {
        executor.note_confirmed(&again.signature);
    }
    if !has_vanished(executor, failure, &second.verdict) {
        return Ok(second);
    }
    match failure_after_earlier_cases(execution, &earlier, failure)? {
        Some(find) => side_results.finds.push(find),
        None => side_results.warnings.push(unrepeated(execution, failure, earlier.len())),
    }
    // The case has failed once, so it has not passed.
    Ok(if second.verdict.is_pass() { Attempt { verdict: Verdict::Unknown, ..second } } else { second })
}

/// Whether a run with this verdict has got to its end without the failure.
fn has_vanished(executor: &Executor, failure: &Failure, verdict: &Verdict) -> bool {
    match verdict {
        Verdict::Passed(_) | Verdict::Unknown => true,
        Verdict::Failed(other) => {
            other.signature != failure.signature && executor.domain().judge().is_harmless(&other.signature)
        }
        _ => false,
    }
}

/// A case that holds some of the earlier ones, and that fails in a fresh worker.
fn failure_after_earlier_cases(
    execution: &Execution,
    earlier: &[Case],
    failure: &Failure,
) -> Result<Option<(Case, Failure)>> {
    let executor = execution.executor();
    let case = execution.case();
    let mut counts: Vec<usize> = EARLIER_CASES_TRIED.iter().map(|&count| count.min(earlier.len())).collect();
    counts.dedup();
    for count in counts.into_iter().filter(|&count| count > 0) {
        let Some(draft) = joined(executor, &earlier[earlier.len() - count..], case) else { break };
        let longer = case.with_instance(Instance::drafted("", draft));
        let Ok(ready) = executor.inputs().get(&longer.instance) else { break };
        if !(execution.allowance().extra_run)() {
            break;
        }
        let allowance = Allowance { time: executor.solver().settings().cutoff(), ..*execution.allowance() };
        let mut execution = Execution::new(executor, &longer, ready.input(), &allowance)?;
        execution.use_fresh_worker();
        let Attempt { finished, verdict, .. } = attempt(&mut execution, &mut SideResults::default())?;
        if !has_vanished(executor, failure, &verdict)
            && let Verdict::Failed(mut found) = verdict
        {
            found.details.output = finished.tail(REPORTED_LINES);
            return Ok(Some((longer.clone(), *found)));
        }
    }
    Ok(None)
}

fn joined(executor: &Executor, earlier: &[Case], case: &Case) -> Option<Draft> {
    let with_options = |case: &Case| -> Option<(Named, Vec<u8>)> {
        Some((executor.solver().worker_options(&case.config), executor.inputs().text(&case.instance)?))
    };
    let earlier: Vec<_> = earlier.iter().filter_map(with_options).collect();
    executor.domain().worker()?.after_earlier_cases(&earlier, &executor.inputs().text(&case.instance)?)
}

fn unrepeated(execution: &Execution, failure: &Failure, earlier_cases: usize) -> Error {
    let signature = &failure.signature;
    let cause = format!("a failure did not repeat in a new process: {} {}", signature.kind, signature.text);
    let help = if earlier_cases == 0 {
        "the target may fail by chance; such runs count as unknown"
    } else {
        "the target may fail by chance, or keep state from one solver to the next; such runs count as unknown"
    };
    Error::new(cause, help)
        .note(format!("it {}", failure.details.actual))
        .note(format!("command: {}", execution.executor().shown(execution.case())))
}
