//! Tests the drafted parameters on a small instance, so that the draft runs at once.
//!
//! Values are tried many at a time, and a group that does not pass is halved. What the solver refuses
//! is taken out of the draft. What makes it crash stays in: that is for the hunt to report.

use rayon::prelude::*;

use super::candidate::Candidate;
use super::tester::{Tester, Trial};
use crate::model::Verdict;
use crate::shrink::between;
use crate::space::{Change, Param, ParamId, Space, Value, Values};
use crate::{Kind, Result};

/// So many values are passed in one run. Most groups pass, and halving one that does not takes five steps.
const GROUP_SIZE: usize = 24;
/// A group this small that times out is left as it is. To find its one slow value would take the whole cutoff again
/// and again.
const SMALL_GROUP_SIZE: usize = GROUP_SIZE / 4;
/// The runs spent on finding where the solver begins to refuse integers: exact for a range of some thousands.
const INTEGER_BISECTION_RUNS: usize = 14;
/// The same for reals, which have no exact border to find.
const REAL_BISECTION_RUNS: usize = 5;

struct Refusal {
    id: ParamId,
    value: Value,
    reason: String,
}

pub(super) fn try_values(tester: &Tester, candidates: &mut [Candidate]) -> Result<()> {
    let mut kept: Vec<&mut Candidate> = candidates.iter_mut().filter(|candidate| candidate.is_kept()).collect();
    let trial = tester.prepare(&kept.iter().map(|candidate| &**candidate).collect::<Vec<_>>())?;
    let groups = groups(trial.space());

    let by_group: Vec<Vec<Refusal>> = groups.par_iter().map(|group| refusals(&trial, group)).collect::<Result<_>>()?;
    let refusals: Vec<Refusal> = by_group.into_iter().flatten().collect();
    let narrow_one = |(position, candidate)| without_refused(&trial, ParamId(position), candidate, &refusals);
    let narrowed: Vec<Candidate> =
        kept.par_iter().map(|candidate| &**candidate).enumerate().map(narrow_one).collect::<Result<_>>()?;
    for (candidate, narrowed) in kept.iter_mut().zip(narrowed) {
        **candidate = narrowed;
    }

    for id in parameters_that_write_files(tester, &trial, &groups)? {
        kept[id.0].left_out = Some("it writes files".into());
    }
    Ok(())
}

/// The default, and then all other values of a list or the two ends of a range.
fn values_to_try(param: &Param) -> Vec<Value> {
    let all = param.values.all();
    let others =
        if param.values.is_listed() { all.list(usize::MAX).unwrap_or_default() } else { vec![all.first(), all.last()] };
    std::iter::once(param.default).chain(others.into_iter().filter(|&value| value != param.default)).collect()
}

/// The first values of all parameters, then the second values, and so on. So no group has a parameter twice.
fn groups(space: &Space) -> Vec<Vec<Change>> {
    let values: Vec<Vec<Value>> = space.ids().map(|id| values_to_try(&space[id])).collect();
    let rounds = values.iter().map(Vec::len).max().unwrap_or(0);
    let mut groups = Vec::new();
    for round in 0..rounds {
        let changes: Vec<Change> = space.ids().filter_map(|id| Some((id, *values[id.0].get(round)?))).collect();
        groups.extend(changes.chunks(GROUP_SIZE).map(<[Change]>::to_vec));
    }
    groups
}

/// Why a value that has led to this verdict cannot stay in the draft, if it cannot.
fn reason_to_drop(verdict: &Verdict) -> Option<String> {
    match verdict {
        Verdict::Failed(failure) => {
            let signature = &failure.signature;
            let is_bare_exit_code = signature.text.starts_with("exit code") && !signature.identifies_cause;
            if signature.kind == Kind::Rejected || is_bare_exit_code {
                Some(format!("the solver {}", failure.details.actual))
            } else if signature.kind == Kind::NoAnswer {
                Some("with it, the solver gives no answer".into())
            } else {
                None
            }
        }
        Verdict::Unknown => Some("with it, the solver gives up".into()),
        Verdict::Overflow => Some("it starts threads or floods the output".into()),
        _ => None,
    }
}

/// The values of a group that the solver refuses on their own.
fn refusals(trial: &Trial, group: &[Change]) -> Result<Vec<Refusal>> {
    let verdict = trial.run(group)?;
    if verdict.is_pass() {
        return Ok(Vec::new());
    }
    if let &[(id, value)] = group {
        return Ok(Vec::from_iter(reason_to_drop(&verdict).map(|reason| Refusal { id, value, reason })));
    }
    if matches!(verdict, Verdict::Timeout | Verdict::Stopped) && group.len() <= SMALL_GROUP_SIZE {
        return Ok(Vec::new());
    }
    let (first, second) = group.split_at(group.len() / 2);
    let (in_first, in_second) = rayon::join(|| refusals(trial, first), || refusals(trial, second));
    Ok(in_first?.into_iter().chain(in_second?).collect())
}

/// The candidate with only the values that the solver takes. It is left out if that leaves nothing to vary.
fn without_refused(trial: &Trial, id: ParamId, candidate: &Candidate, refusals: &[Refusal]) -> Result<Candidate> {
    let own: Vec<&Refusal> = refusals.iter().filter(|refusal| refusal.id == id).collect();
    let Some(first) = own.first() else { return Ok(candidate.clone()) };
    let left_out = Candidate { left_out: Some(first.reason.clone()), ..candidate.clone() };
    let refused: Vec<Value> = own.iter().map(|refusal| refusal.value).collect();
    let param = &candidate.param;
    if refused.contains(&param.default) {
        return Ok(left_out);
    }
    let values = accepted_values(trial, id, param, &refused)?;
    let Some(default) = values.parse(&param.show(param.default)) else { return Ok(left_out) };
    if values.all().len() == Some(1) {
        return Ok(left_out);
    }
    let mut narrowed = candidate.clone();
    if let Values::Listed { names, .. } = &values {
        narrowed.own_formats.retain(|value, _| names.contains(value));
    }
    narrowed.param.values = values;
    narrowed.param.default = default;
    narrowed.about = format!("narrowed to what the solver takes; {}", candidate.about);
    Ok(narrowed)
}

/// Takes the refused values out of a list, and moves the refused ends of a range to the last that pass.
fn accepted_values(trial: &Trial, id: ParamId, param: &Param, refused: &[Value]) -> Result<Values> {
    if let Values::Listed { names, ordered } = &param.values {
        let accepted = names.iter().enumerate().filter(|&(position, _)| !refused.contains(&Value::Choice(position)));
        return Ok(Values::Listed { names: accepted.map(|(_, name)| name.clone()).collect(), ordered: *ordered });
    }
    let all = param.values.all();
    let mut ends = [all.first(), all.last()];
    for end in &mut ends {
        if refused.contains(end) {
            *end = last_accepted(trial, id, param, *end)?;
        }
    }
    let log = param.values.is_log();
    Ok(match ends {
        [Value::Integer(low), Value::Integer(high)] => Values::Integer { low, high, log },
        [low, high] => Values::Real { low: low.as_f64(), high: high.as_f64(), log },
    })
}

/// Bisects between the default and a refused end of the range.
fn last_accepted(trial: &Trial, id: ParamId, param: &Param, end: Value) -> Result<Value> {
    let is_real = param.values.is_real();
    let runs = if is_real { REAL_BISECTION_RUNS } else { INTEGER_BISECTION_RUNS };
    let mut accepted = param.default;
    let mut refused = end;
    for run in 0..runs {
        let Some(middle) = between(accepted, refused) else { break };
        // Mostly it is only the end itself that is refused, as 0 is.
        let value = if run == 0 && !is_real { refused.towards(accepted) } else { middle };
        if reason_to_drop(&trial.run(&[(id, value)])?).is_some() {
            refused = value;
        } else {
            accepted = value;
        }
    }
    Ok(accepted)
}

/// Such parameters are rare, so they are only looked for once the runs so far have left a file behind.
fn parameters_that_write_files(tester: &Tester, trial: &Trial, groups: &[Vec<Change>]) -> Result<Vec<ParamId>> {
    let writes_files = |group: &[Change]| -> Result<bool> {
        trial.run(group)?;
        Ok(tester.remove_written_files())
    };
    let mut found = Vec::new();
    let any_run_wrote = tester.remove_written_files();
    // A solver that writes files under its defaults tells nothing about its options.
    if !any_run_wrote || writes_files(&[])? {
        return Ok(found);
    }
    let mut open: Vec<&[Change]> = groups.iter().map(Vec::as_slice).collect();
    while let Some(group) = open.pop() {
        if !writes_files(group)? {
            continue;
        }
        if let &[(id, _)] = group {
            found.push(id);
        } else {
            let (first, second) = group.split_at(group.len() / 2);
            open.extend([first, second]);
        }
    }
    Ok(found)
}
