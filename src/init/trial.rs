//! Tests the drafted parameters on a small instance, so that the draft runs at once.
//!
//! Values are tried many at a time, and a group that does not pass is halved. What the solver refuses
//! is taken out of the draft. What makes it crash stays in: that is for the hunt to report.

use std::collections::HashMap;

use rayon::prelude::*;

use super::exclude::SEED;
use super::guess::{Knob, UNSET};
use super::setup::{Rig, Trial};
use crate::model::Verdict;
use crate::shrink::between;
use crate::space::{Change, ParamId, Value, ValueSet, Values};
use crate::{Kind, Result};

const GROUP: usize = 24;
const FORMATS: [&str; 5] =
    ["--{name}={value}", "--{name} {value}", "-{name}={value}", "-{name} {value}", "{name}={value}"];

/// What is wrong with a value, if anything.
fn objection(verdict: &Verdict) -> Option<String> {
    match verdict {
        Verdict::Failed(failure)
            if failure.signature.kind == Kind::Rejected
                || failure.signature.text.starts_with("exit code") && !failure.signature.identifies_cause =>
        {
            Some(format!("the solver {}", failure.details.actual))
        }
        Verdict::Failed(failure) if failure.signature.kind == Kind::NoAnswer => {
            Some("with it, the solver gives no answer".into())
        }
        Verdict::Unknown => Some("with it, the solver gives up".into()),
        Verdict::Overflow => Some("it starts threads or floods the output".into()),
        _ => None,
    }
}

/// Keeps the help's own style where the solver takes it, and else looks for one that it does take.
pub(super) fn find_style(rig: &Rig, knobs: &mut [Knob]) -> Result<()> {
    let usable = |knob: &&Knob| knob.left_out.is_none() && knob.format.contains("{value}");
    let samples: Vec<Knob> = knobs.iter().filter(usable).take(4).cloned().collect();
    let works = |format: Option<&str>| -> Result<bool> {
        let restyled: Vec<Knob> = samples
            .iter()
            .map(|knob| Knob { format: format.map_or(knob.format.clone(), String::from), ..knob.clone() })
            .collect();
        let trial = rig.with(&restyled.iter().collect::<Vec<_>>())?;
        let value = |knob: &Knob| {
            if knob.own_formats.contains_key(UNSET) { knob.param.values.all().last() } else { knob.param.default }
        };
        let passes = restyled
            .iter()
            .enumerate()
            .map(|(at, knob)| Ok(trial.run(&[(ParamId(at), value(knob))])?.0.is_pass()))
            .collect::<Result<Vec<bool>>>()?;
        Ok(passes.iter().filter(|&&passes| passes).count() * 2 >= passes.len())
    };
    if works(None)? {
        return Ok(());
    }
    for format in FORMATS {
        if works(Some(format))? {
            knobs
                .iter_mut()
                .filter(|knob| knob.format.contains("{value}"))
                .for_each(|knob| knob.format = format.into());
            break;
        }
    }
    Ok(())
}

pub(super) fn add_seed(rig: &mut Rig, knobs: &[Knob]) -> Result<()> {
    for knob in knobs.iter().filter(|knob| knob.left_out.as_deref() == Some(SEED) && knob.format.contains("{value}")) {
        let before = rig.settings.solver.clone();
        let at =
            before.iter().position(|word| word == "{params}" || word.contains("{instance}")).unwrap_or(before.len());
        rig.settings.solver.splice(
            at..at,
            knob.format.replace("{name}", &knob.param.name).replace("{value}", "{seed}").split(' ').map(String::from),
        );
        if !rig.with(&[])?.run(&[])?.0.is_pass() {
            rig.settings.solver = before;
        }
    }
    Ok(())
}

/// The values of a group that the solver objects to on their own.
fn objections(trial: &Trial, group: &[Change]) -> Result<Vec<(Change, String)>> {
    match (trial.run(group)?.0, group) {
        (verdict, _) if verdict.is_pass() => Ok(Vec::new()),
        (verdict, &[only]) => Ok(objection(&verdict).map(|why| (only, why)).into_iter().collect()),
        // Finding the one value that is slow would take the time limit again and again.
        (Verdict::Timeout | Verdict::Stopped, _) if group.len() <= GROUP / 4 => Ok(Vec::new()),
        _ => {
            let (first, second) = group.split_at(group.len() / 2);
            let (first, second) = rayon::join(|| objections(trial, first), || objections(trial, second));
            Ok([first?, second?].concat())
        }
    }
}

pub(super) fn try_each(rig: &Rig, knobs: &mut [Knob]) -> Result<()> {
    let mut kept: Vec<&mut Knob> = knobs.iter_mut().filter(|knob| knob.left_out.is_none()).collect();
    let trial = rig.with(&kept.iter().map(|knob| &**knob).collect::<Vec<_>>())?;
    let space = &trial.source.space;
    let values = |id: ParamId| {
        let (all, default) = (space[id].values.all(), space[id].default);
        let others = if let ValueSet::Choices(_) = all {
            all.list(usize::MAX).unwrap_or_default()
        } else {
            vec![all.first(), all.last()]
        };
        [default].into_iter().chain(others.into_iter().filter(move |&value| value != default))
    };
    let rounds = (0..)
        .map(|round| space.ids().filter_map(|id| Some((id, values(id).nth(round)?))).collect::<Vec<Change>>())
        .take_while(|round| !round.is_empty());
    let groups: Vec<Vec<Change>> =
        rounds.flat_map(|round| round.chunks(GROUP).map(<[Change]>::to_vec).collect::<Vec<_>>()).collect();
    let mut refused: HashMap<ParamId, Vec<(Value, String)>> = HashMap::new();
    for ((id, value), why) in
        groups.par_iter().map(|group| objections(&trial, group)).collect::<Result<Vec<_>>>()?.concat()
    {
        refused.entry(id).or_default().push((value, why));
    }
    kept.par_iter_mut()
        .enumerate()
        .filter_map(|(at, knob)| Some((ParamId(at), knob, refused.get(&ParamId(at))?)))
        .try_for_each(|(id, knob, refused)| mend(&trial, id, knob, refused))?;

    // Rare, so it is only looked into once something has been written.
    let swept = || {
        std::fs::read_dir(&rig.folder)
            .into_iter()
            .flatten()
            .flatten()
            .inspect(|entry| _ = std::fs::remove_file(entry.path()).or_else(|_| std::fs::remove_dir_all(entry.path())))
            .count()
            > 0
    };
    let writes = |group: &[Change]| trial.run(group).map(|_| swept());
    if swept() && !writes(&[])? {
        let mut open: Vec<&[Change]> = groups.iter().map(Vec::as_slice).collect();
        while let Some(group) = open.pop() {
            match (writes(group)?, group) {
                (false, _) => {}
                (true, &[(id, _)]) => kept[id.0].left_out = Some("it writes files".into()),
                (true, _) => open.extend(<[_; 2]>::from(group.split_at(group.len() / 2))),
            }
        }
    }
    Ok(())
}

/// Takes the refused values out of a list, and moves the refused ends of a range to the last that pass.
fn mend(trial: &Trial, id: ParamId, knob: &mut Knob, refused: &[(Value, String)]) -> Result<()> {
    let (old, why) = (knob.param.clone(), refused[0].1.clone());
    let is_refused = |value: Value| refused.iter().any(|&(other, _)| other == value);
    let mut ends = [old.values.all().first(), old.values.all().last()];
    if let Values::Listed { names, .. } = &mut knob.param.values {
        *names = names
            .iter()
            .enumerate()
            .filter(|&(at, _)| !is_refused(Value::Choice(at)))
            .map(|(_, name)| name.clone())
            .collect();
        knob.own_formats.retain(|value, _| names.contains(value));
    } else if !is_refused(old.default) {
        for end in ends.iter_mut().filter(|end| is_refused(**end)) {
            let (mut good, mut bad) = (old.default, *end);
            // Mostly it is only the end itself that is refused, as 0 is.
            let mut next = if old.values.is_real() {
                between(good, bad)
            } else {
                between(good, bad).map(|_| if bad < good { bad.next() } else { bad.previous() })
            };
            for _ in 0..if old.values.is_real() { 5 } else { 14 } {
                let Some(middle) = next else { break };
                if objection(&trial.run(&[(id, middle)])?.0).is_some() {
                    bad = middle
                } else {
                    good = middle
                }
                next = between(good, bad);
            }
            *end = good;
        }
        knob.param.values = match ends {
            [Value::Integer(low), Value::Integer(high)] => Values::Integer { low, high, log: old.values.is_log() },
            [low, high] => Values::Real { low: low.as_f64(), high: high.as_f64(), log: old.values.is_log() },
        };
    }
    let is_left_with_choice = !is_refused(old.default) && knob.param.values.all().len() != Some(1);
    match knob.param.values.parse(&old.show(old.default)).filter(|_| is_left_with_choice) {
        Some(default) => {
            (knob.param.default, knob.about) = (default, format!("narrowed to what the solver takes; {}", knob.about))
        }
        None => (knob.param, knob.left_out) = (old, Some(why)),
    }
    Ok(())
}
