//! The protocol between SMAC or ParamILS and a target algorithm's wrapper.

use std::time::Duration;

use super::ending::{Reading, Rules, crash};
use crate::Kind;
use crate::model::{CallForm, Failure, Settings, Status, Verdict};
use crate::process::{Ending, Finished};
use crate::text::pattern;

/// What follows the wrapper's own words. `instance` is none in a scenario without instances.
pub(super) fn arguments(
    form: CallForm,
    settings: &Settings,
    instance: Option<&str>,
    specifics: Option<&str>,
    seed: u32,
) -> Vec<String> {
    let instance = instance.unwrap_or("dummy");
    let cutoff = format!("{:?}", settings.cutoff().as_secs_f64());
    let seed = if settings.deterministic && seed == 0 { "-1".into() } else { seed.to_string() };
    let length = settings.cutoff_length.unwrap_or(i32::MAX as u64).to_string();
    let words: &[&str] = match form {
        CallForm::Aclib => &["--instance", instance, "--cutoff", &cutoff, "--seed", &seed, "--config"],
        CallForm::Smac | CallForm::Auto => &[instance, specifics.unwrap_or("0"), &cutoff, &length, &seed],
    };
    words.iter().map(|&word| word.into()).collect()
}

/// The status word in capitals, and the run time; `None` inside for a line that is malformed.
fn result_line(stdout: &[u8]) -> Option<Option<(String, f64)>> {
    let prefix = pattern!(
        r"(?mi)^[ \t]*(?:final )?result (?:for|of) (?:HAL|ParamILS|SMAC|this wrapper|(?:this )?algorithm run)[ \t]*:(.*)"
    );
    let stdout = String::from_utf8_lossy(stdout);
    let rest = prefix.captures_iter(&stdout).last()?.get(1)?.as_str().trim();
    let fields = || {
        if let Ok(json) = serde_json::from_str::<serde_json::Value>(rest) {
            return Some((
                json.get("status")?.as_str()?.to_uppercase(),
                json.get("runtime").and_then(serde_json::Value::as_f64).unwrap_or(0.0),
            ));
        }
        let fields: Vec<&str> = rest.split(',').map(str::trim).collect();
        Some((fields[0].to_uppercase(), fields.get(1).filter(|_| fields.len() >= 5)?.parse().ok()?))
    };
    Some(fields())
}

/// A wrapper's exit code means nothing: it is often the solver's.
pub(super) fn read(rules: &Rules, finished: &Finished, cutoff: Duration) -> Reading {
    let (Ending::Exited(code), Some(line)) = (finished.ending, result_line(&finished.stdout)) else {
        return match rules.read(finished) {
            Reading::Ordinary(code, _) => Reading::Decided(
                rules.explain_silence(finished, "no result line").unwrap_or_else(|| Failure::no_answer(code).into()),
            ),
            other => other,
        };
    };
    let Some((status, runtime)) = line else { return Reading::Unexplained(crash("a malformed result line", None)) };
    Reading::Decided(match status.as_str() {
        "TIMEOUT" => Verdict::Timeout,
        "MEMOUT" => Verdict::Memout,
        "UNKNOWN" => Verdict::Unknown,
        "SAT" | "SATISFIABLE" | "UNSAT" | "UNSATISFIABLE" | "SUCCESS" => {
            return rules
                .despite_exit_code(finished)
                .map_or(Reading::Ordinary(code, Status::read(&status)), Reading::Decided);
        }
        "WRONG" | "WRONG ANSWER" => Failure::new(
            Kind::WrongAnswer,
            "the wrapper reports a wrong answer",
            "a right answer",
            "the wrapper says that the answer is wrong",
        )
        .into(),
        // It killed the solver for time, and took that for a crash.
        _ if runtime >= cutoff.as_secs_f64() => Verdict::Timeout,
        _ => {
            let how = format!("the wrapper reports {}", super::ending::normalized(&status));
            return rules
                .explain_silence(finished, &how)
                .map_or_else(|| Reading::Unexplained(crash(&how, None)), Reading::Decided);
        }
    })
}
