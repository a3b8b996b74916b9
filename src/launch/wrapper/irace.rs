//! irace's protocol for its target-runner: ids, the seed, the instance and the switches in, and a cost out.

use std::path::Path;

use super::{Call, Ended, NO_INSTANCE};
use crate::Kind;
use crate::launch::ending::{Reading, Rules, crash};
use crate::model::{Case, Failure, IraceSettings, Settings, Verdict};
use crate::process::{Ending, Finished, signal_of_exit_code};
use crate::text;

/// R's integers have 32 bits.
const MAX_ID: u64 = 999_999_999;
/// A runner has no use for the number of an instance but in the names of its files, where the configuration's is too.
const INSTANCE_ID: &str = "1";
/// irace's `minMeasurableTime`: a time may exceed the bound by this many seconds.
const TIME_SLACK: f64 = 0.01;
/// Of each file that the runner has left, a report has the last so many lines. A larger one is not read.
const LINES_OF_LOG: usize = 20;
const MAX_LOG_BYTES: u64 = 32 << 20;
/// Runs the runner and then the evaluator. The arguments are the runner, the evaluator, the ids, the seed and the
/// instance, and then those of the runner.
const WITH_EVALUATOR: &str = r#"e=$1 c=$2 i=$3 s=$4 n=$5; shift 5; "$0" "$@" && exec "$e" "$c" "$i" "$s" "$n" 1 "$c""#;

/// Runners name their files after the ids. This one differs between cases, so runs side by side share no file.
fn configuration_id(case: &Case) -> u64 {
    case.fingerprint() % MAX_ID + 1
}

/// Makes one command of the runner and the evaluator, if there is one.
pub(in crate::launch) fn add_evaluator(settings: &mut Settings, launch: &Path) {
    let (Some(evaluator), Some((runner, arguments))) = (&settings.irace.evaluator, settings.solver.split_first())
    else {
        return;
    };
    let evaluator = launch.join(evaluator).display().to_string();
    let ids = format!("{{configurationID}} {{instanceID}} {{seed}} {{instanceName}} {}", text::shell_line(arguments));
    settings.irace.cmdline = Some(format!("{ids} {}", settings.irace.cmdline()));
    settings.solver = ["sh", "-c", WITH_EVALUATOR, runner, &evaluator].map(String::from).into();
}

/// irace hands the line to a shell, so quotes in switches and in the rows of an instance list group words.
pub(super) fn arguments(settings: &Settings, call: &Call) -> Vec<String> {
    let split = |line: &str| shlex::split(line).unwrap_or_else(|| line.split_whitespace().map(String::from).collect());
    let instance = call.instance.unwrap_or(NO_INSTANCE);
    let bound = settings.irace.bound.map(|bound| bound.to_string());
    let mut words = Vec::new();
    for word in split(settings.irace.cmdline()) {
        match word.as_str() {
            "{targetRunnerArgs}" => words.extend(split(&call.params.join(" "))),
            "{bound}" => words.extend(bound.clone()),
            _ => words.push(
                word.replace("{configurationID}", &configuration_id(call.case).to_string())
                    .replace("{instanceID}", INSTANCE_ID)
                    .replace("{seed}", &call.seed.to_string())
                    .replace("{bound}", bound.as_deref().unwrap_or(""))
                    .replace("{targetRunnerArgs}", &call.params.join(" "))
                    .replace("{instanceName}", "{instance}")
                    .replace("{instance}", instance),
            ),
        }
        if word.ends_with("{instance}") {
            words.extend(call.specifics.map(split).unwrap_or_default());
        }
    }
    words
}

/// irace's template for a runner sends the solver's output to two files, and leaves them there when the solver fails.
/// This removes them, and returns their last lines.
fn take_logs(case: &Case, cwd: &Path) -> Vec<u8> {
    let mut logs = Vec::new();
    for stream in ["stdout", "stderr"] {
        let path = cwd.join(format!("c{}-{INSTANCE_ID}-{}.{stream}", configuration_id(case), case.seed));
        if let Ok(log) = text::read_bytes(&path, MAX_LOG_BYTES) {
            logs.extend(format!("{}\n", text::tail(&log, LINES_OF_LOG)).bytes());
        }
        let _ = std::fs::remove_file(path);
    }
    logs
}

/// irace reads both streams as one. A word that is no number is NaN.
fn numbers(finished: &Finished) -> Vec<f64> {
    let output = String::from_utf8_lossy(&finished.stdout) + "\n" + String::from_utf8_lossy(&finished.stderr);
    // Three are enough to tell that there are too many.
    output.split_whitespace().take(3).map(number).collect()
}

/// R also reads hexadecimal numbers.
fn number(word: &str) -> f64 {
    let hexadecimal = || Some(u64::from_str_radix(word.to_lowercase().strip_prefix("0x")?, 16).ok()? as f64);
    word.parse().ok().or_else(hexadecimal).unwrap_or(f64::NAN)
}

pub(super) fn solver_time(settings: &IraceSettings, finished: &Finished) -> Option<f64> {
    if settings.evaluator.is_some() { None } else { numbers(finished).get(1).copied() }
}

/// Why irace aborts on this output, if it does.
fn complaint(settings: &IraceSettings, finished: &Finished) -> Option<&'static str> {
    let numbers = numbers(finished);
    match numbers[..] {
        [] => Some("prints no cost"),
        [_, _, _, ..] => Some("prints more than its cost and time"),
        _ if numbers.iter().any(|number| number.is_nan()) => Some("prints a cost or time that is no number"),
        [_] if settings.needs_time == Some(true) => Some("prints no time after its cost"),
        // With an evaluator, the time may come first.
        [_, _] if settings.evaluator.is_some() => None,
        [_, time] if !time.is_finite() || time <= 0.0 => Some("prints a time that is infinite or not above 0"),
        [_, time] if settings.bound.is_some_and(|bound| time > bound + TIME_SLACK) => {
            Some("prints a time above its bound")
        }
        _ => None,
    }
}

/// A run fails where irace would abort. Its output then gets the solver's own, which says why.
pub(super) fn read(settings: &IraceSettings, rules: &Rules, ended: Ended) -> Reading {
    let Ended { case, cwd, finished } = ended;
    let logs = take_logs(case, cwd);
    let ran_to_its_limit = matches!(finished.ending, Ending::Exited(_) | Ending::TimedOut);
    if ran_to_its_limit && settings.timeout.is_some_and(|timeout| finished.wall.as_secs_f64() > timeout) {
        let how = "runs longer than targetRunnerTimeout";
        return Reading::Decided(
            Failure::new(Kind::Crash, how, "an end in time", format!("{how}, so irace aborts")).into(),
        );
    }
    let how = match (finished.ending, complaint(settings, finished)) {
        // With an infinite cost the runner asks irace to reject the configuration.
        (Ending::Exited(0), None) if numbers(finished).contains(&f64::INFINITY) => {
            return Reading::Decided(Verdict::Unknown);
        }
        (Ending::Exited(0), None) => {
            return rules
                .despite_exit_code(finished)
                .map_or(Reading::Ordinary { code: 0, implied: None }, Reading::Decided);
        }
        (Ending::Exited(0), Some(complaint)) => format!("the wrapper {complaint}"),
        (Ending::Exited(code), _) if signal_of_exit_code(code).is_none() => format!("exit code {code}"),
        _ => return rules.read(finished),
    };
    finished.stderr.extend(logs);
    let failure = match rules.explain_silence(finished, &how) {
        Some(Verdict::Failed(failure)) => *failure,
        Some(Verdict::Memout) => crash(&format!("{how}: out of memory"), None),
        // What a runner says of its solver is the same whatever has gone wrong, so it is no part of the signature.
        _ => crash(&how, None),
    };
    Reading::Decided(failure.into())
}
