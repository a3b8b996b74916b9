//! The protocol between SMAC 2 or ParamILS and a target algorithm's wrapper.

use std::time::Duration;

use super::{Call, NO_INSTANCE, read_without_result};
use crate::Kind;
use crate::launch::ending::{Reading, Rules, crash, normalized};
use crate::model::{CallForm, Failure, Settings, Signature, Status, Verdict};
use crate::process::{Ending, Finished};
use crate::text::pattern;

/// The older form of a result line has the status, the run time, the run length, the quality and the seed.
const RESULT_FIELDS: usize = 5;

pub(super) fn arguments(form: CallForm, settings: &Settings, call: &Call) -> Vec<String> {
    let Call { specifics, seed, .. } = *call;
    let instance = call.instance.unwrap_or(NO_INSTANCE);
    let cutoff = format!("{:?}", settings.cutoff().as_secs_f64());
    let seed = if settings.deterministic && seed == 0 { "-1".into() } else { seed.to_string() };
    let length = settings.cutoff_length.unwrap_or(i32::MAX as u64).to_string();
    let words: &[&str] = if form == CallForm::Aclib {
        &["--instance", instance, "--cutoff", &cutoff, "--seed", &seed, "--config"]
    } else {
        &[instance, specifics.unwrap_or("0"), &cutoff, &length, &seed]
    };
    words.iter().map(|&word| word.into()).chain(call.params.to_vec()).collect()
}

pub(super) fn solver_time(finished: &Finished) -> Option<f64> {
    Some(parse_report(&result_line(&finished.stdout)?)?.runtime)
}

struct Report {
    /// In capitals.
    status: String,
    /// In seconds.
    runtime: f64,
}

/// What follows the colon in the last result line.
fn result_line(stdout: &[u8]) -> Option<String> {
    let line = pattern!(
        r"(?mi)^[ \t]*(?:final )?result (?:for|of) (?:HAL|ParamILS|SMAC|this wrapper|(?:this )?algorithm run)[ \t]*:(.*)"
    );
    let stdout = String::from_utf8_lossy(stdout);
    Some(line.captures_iter(&stdout).last()?[1].trim().into())
}

/// Reads a JSON object, or fields with commas between them. None if the line is malformed.
fn parse_report(line: &str) -> Option<Report> {
    if let Ok(json) = serde_json::from_str::<serde_json::Value>(line) {
        let runtime = json.get("runtime").and_then(serde_json::Value::as_f64).unwrap_or(0.0);
        return Some(Report { status: json.get("status")?.as_str()?.to_uppercase(), runtime });
    }
    let fields: Vec<&str> = line.split(',').map(str::trim).collect();
    if fields.len() < RESULT_FIELDS {
        return None;
    }
    Some(Report { status: fields[0].to_uppercase(), runtime: fields[1].parse().ok()? })
}

/// A wrapper's exit code means nothing: it is often the solver's.
pub(super) fn read(rules: &Rules, finished: &Finished, cutoff: Duration) -> Reading {
    let (Ending::Exited(code), Some(line)) = (finished.ending, result_line(&finished.stdout)) else {
        return read_without_result(rules, finished);
    };
    let Some(Report { status, runtime }) = parse_report(&line) else {
        return Reading::Unexplained(crash("a malformed result line", None).into());
    };
    match status.as_str() {
        "TIMEOUT" => Reading::Decided(Verdict::Timeout),
        "MEMOUT" => Reading::Decided(Verdict::Memout),
        "UNKNOWN" => Reading::Decided(Verdict::Unknown),
        "SAT" | "SATISFIABLE" | "UNSAT" | "UNSATISFIABLE" | "SUCCESS" => match rules.despite_exit_code(finished) {
            Some(verdict) => Reading::Decided(verdict),
            None => Reading::Ordinary { code, implied: Status::read(&status) },
        },
        "WRONG" | "WRONG ANSWER" => {
            let failure = Failure::new(
                Kind::WrongAnswer,
                "the wrapper reports a wrong answer",
                "a right answer",
                "the wrapper says that the answer is wrong",
            );
            Reading::Decided(failure.into())
        }
        "ABORT" => Reading::Decided(crash(Signature::WRAPPER_ABORT, None).into()),
        // It killed the solver for time, and took that for a crash. Its own figure alone does not show that, since
        // many wrappers give the cutoff as the time of every crash.
        _ if runtime >= cutoff.as_secs_f64() && finished.wall >= cutoff / 2 => Reading::Decided(Verdict::Timeout),
        _ => {
            let how = format!("the wrapper reports {}", normalized(&status));
            match rules.explain_silence(finished, &how) {
                Some(verdict) => Reading::Decided(verdict),
                None => Reading::Unexplained(crash(&how, None).into()),
            }
        }
    }
}
