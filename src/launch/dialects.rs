//! Keeps a solver from being blamed for an extension of the format that it does not take, such as XOR lines.
//!
//! Such a solver may refuse the instance, abort, hang, or pass over the lines and answer another question. So how it
//! ends tells nothing, and the dialect's samples decide.

use super::execution::Execution;
use super::judging::verdict_of;
use crate::domain::Dialect;
use crate::model::{Draft, Instance, Verdict};
use crate::{Error, Result};

/// The verdict that takes the place of this one, if it is owed to a dialect.
pub(super) fn excuse(execution: &Execution, verdict: &Verdict) -> Result<Option<Verdict>> {
    if !matches!(verdict, Verdict::Failed(_) | Verdict::Timeout) {
        return Ok(None);
    }
    for dialect in execution.executor().domain().format().doubtful_dialects() {
        if (dialect.is_used_by)(execution.input())
            && let Some(excused) = excuse_by(dialect, execution, verdict)?
        {
            return Ok(Some(excused));
        }
    }
    Ok(None)
}

fn excuse_by(dialect: &Dialect, execution: &Execution, verdict: &Verdict) -> Result<Option<Verdict>> {
    let case = execution.case();
    let samples: Vec<_> =
        dialect.samples.iter().map(|&text| Instance::drafted("sample", text.to_owned().into())).collect();
    if samples.iter().any(|sample| sample.key() == case.instance.key()) {
        return Ok(None);
    }
    let under_defaults = case.with_config(execution.executor().space().default_config());
    for sample in samples {
        match verdict_of(execution, &under_defaults.with_instance(sample))? {
            Some(verdict) if verdict.is_pass() && !verdict.is_unchecked() => {}
            None | Some(Verdict::Stopped) => return Ok(Some(Verdict::Unknown)),
            Some(_) => return unless_it_fails_without(dialect, execution, verdict),
        }
    }
    Ok(None)
}

/// A failure that is the same without the dialect is not owed to it.
fn unless_it_fails_without(dialect: &Dialect, execution: &Execution, verdict: &Verdict) -> Result<Option<Verdict>> {
    let case = execution.case();
    if let Some(failure) = verdict.failure() {
        let plain = Draft { text: (dialect.without)(execution.input()), facts: None };
        let on_plain = verdict_of(execution, &case.with_instance(Instance::drafted(&case.instance.name, plain)))?;
        if on_plain.as_ref().and_then(Verdict::failure).is_some_and(|other| other.signature == failure.signature) {
            return Ok(None);
        }
    }
    let Dialect { key, what, .. } = dialect;
    let cause = format!("{} has {what}, and the solver fails on the smallest instances with them", case.instance.name);
    let help = format!(
        "leave such instances out; if the solver is meant to take them, set `{key} = true` in the scenario's table of this domain"
    );
    Ok(Some(Verdict::Unusable(Error::new(cause, help))))
}
