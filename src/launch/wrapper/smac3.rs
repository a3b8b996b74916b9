//! SMAC3's protocol for a script: `--name=value` in, and `cost=1.5; status=SUCCESS` out.

use std::collections::HashMap;

use super::{Call, read_without_result};
use crate::launch::ending::{Reading, Rules, crash, normalized};
use crate::model::{Settings, Smac3Settings, Verdict};
use crate::process::{Ending, Finished};

/// SMAC3 takes all blanks out of the values, but we leave them in the path of an instance.
pub(super) fn arguments(settings: &Settings, call: &Call) -> Vec<String> {
    let mut words = vec![format!("--seed={}", call.seed)];
    let (instance, budget) = settings.smac3.instance_and_budget(call.instance);
    if let Some(instance) = instance {
        let features = settings.smac3.instance_features.as_ref().and_then(|all| all.get(&call.case.instance.name));
        let features: Vec<String> = features.into_iter().flatten().map(|feature| format!("{feature:?}")).collect();
        words.push(format!("--instance={instance}"));
        words.push(format!("--instance_features=[{}]", features.join(",")));
    }
    words.extend(budget.map(|budget| format!("--budget={budget:?}")));
    words.extend(call.params.iter().map(|word| word.replace(' ', "")));
    words
}

/// As SMAC3 splits the output. A line that comes before the result becomes a part of its first key.
fn fields(finished: &Finished) -> HashMap<String, String> {
    let output = String::from_utf8_lossy(&finished.stdout).replace(' ', "");
    let pair = |text: &str| {
        let mut parts = text.split('=');
        Some((parts.next()?.to_owned(), parts.next()?.trim().to_owned()))
    };
    output.split(';').filter_map(pair).collect()
}

pub(super) fn solver_time(finished: &Finished) -> Option<f64> {
    fields(finished).get("runtime")?.parse().ok()
}

/// A run fails where SMAC3 records it as crashed. The exit code means nothing to it.
pub(super) fn read(settings: &Smac3Settings, rules: &Rules, finished: &Finished) -> Reading {
    let (Ending::Exited(_) | Ending::Signalled(_)) = finished.ending else { return rules.read(finished) };
    let fields = fields(finished);
    let status = fields.get("status").map_or("SUCCESS", String::as_str);
    let is_number = |text: &str| text.parse::<f64>().is_ok_and(f64::is_finite);
    let how = match (status, fields.get("cost")) {
        ("SUCCESS", None) if fields.keys().any(|key| key.ends_with("\ncost")) => {
            "the wrapper prints other lines before its cost, so SMAC3 finds none".into()
        }
        ("SUCCESS", None) => return read_without_result(rules, finished),
        ("SUCCESS", Some(costs))
            if settings.objectives.as_ref().is_some_and(|all| all.len() != costs.split(',').count()) =>
        {
            "the wrapper reports more or fewer costs than there are objectives".into()
        }
        ("SUCCESS", Some(costs)) if costs.split(',').all(is_number) => {
            return rules
                .despite_exit_code(finished)
                .map_or(Reading::Ordinary { code: 0, implied: None }, Reading::Decided);
        }
        ("SUCCESS", Some(_)) => "the wrapper reports a cost that is no finite number".into(),
        ("TIMEOUT", Some(_)) => return Reading::Decided(Verdict::Timeout),
        ("MEMORYOUT", Some(_)) => return Reading::Decided(Verdict::Memout),
        ("TIMEOUT" | "MEMORYOUT", None) => {
            format!("the wrapper reports {status} without a cost, which is a crash to SMAC3")
        }
        _ => format!("the wrapper reports {}", normalized(status)),
    };
    match rules.explain_silence(finished, &how) {
        Some(verdict) => Reading::Decided(verdict),
        None => Reading::Unexplained(crash(&how, None).into()),
    }
}
