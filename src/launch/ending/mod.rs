//! Reads how a run ended, before any domain looks at its answer: at a limit, by a crash, or with a refusal.

mod last_output;
mod message;
mod refusal;
mod sanitizer;
mod trace;

use std::sync::Arc;

use regex::Regex;

use crate::model::{ExitCodes, Failure, Settings, Signature, Status, Verdict};
use crate::process::{Ending, Finished, signal_name, signal_of_exit_code};
use crate::space::Space;
use crate::{Error, Kind, Result};
use last_output::LastOutput;
use message::Message;
pub(super) use message::normalized;
use trace::Trace;

/// The exit code of timeout(1) when its command ran out of time.
const TIMEOUT_EXIT_CODE: i32 = 124;
/// Stands for the exit code of a process that a signal has ended.
const NO_EXIT_CODE: i32 = -1;

pub(super) enum Reading {
    /// Nothing is wrong so far. `implied` is the answer that the exit code, or a wrapper's result line, stands for.
    Ordinary {
        code: i32,
        implied: Option<Status>,
    },
    /// An exit code that means nothing, and no message that explains it.
    Unexplained(Box<Failure>),
    Decided(Verdict),
}

/// What the scenario and the domain say about endings.
pub(super) struct Rules {
    codes: ExitCodes,
    refused_patterns: Vec<Regex>,
    bug_patterns: Vec<Regex>,
    space: Arc<Space>,
    /// The command is `timeout ...`.
    under_timeout: bool,
}

fn compile(key: &str, sources: &[String]) -> Result<Vec<Regex>> {
    let compile = |source: &String| {
        Regex::new(&format!("(?m){source}")).map_err(|error| {
            Error::new(
                format!("`{source}` in `{key}` is no regular expression"),
                r"put `\` before special characters such as `(` and `[`",
            )
            .note(error.to_string())
        })
    };
    sources.iter().map(compile).collect()
}

/// The line in which one of the patterns first matches.
fn matching_line<'a>(patterns: &[Regex], output: &'a str) -> Option<&'a str> {
    let found = patterns.iter().find_map(|pattern| pattern.find(output))?;
    let line_start = output[..found.start()].rfind('\n').map_or(0, |at| at + 1);
    output[line_start..].lines().next()
}

/// The scenario's exit codes, and the domain's usual ones where it gives none. A code that the scenario gives a
/// meaning loses its usual one.
fn merged_codes(own: ExitCodes, usual: ExitCodes) -> ExitCodes {
    let lists = [&own.ok, &own.sat, &own.unsat, &own.unknown, &own.refused];
    let claimed: Vec<i32> = lists.into_iter().flatten().flatten().copied().collect();
    let unclaimed = |codes: Vec<i32>| codes.into_iter().filter(|code| !claimed.contains(code)).collect();
    ExitCodes {
        ok: own.ok.or(usual.ok.map(unclaimed)),
        sat: own.sat.or(usual.sat.map(unclaimed)),
        unsat: own.unsat.or(usual.unsat.map(unclaimed)),
        unknown: own.unknown.or(usual.unknown.map(unclaimed)),
        refused: own.refused.or(usual.refused.map(unclaimed)),
    }
}

fn lists(codes: &Option<Vec<i32>>, code: i32) -> bool {
    codes.as_ref().is_some_and(|codes| codes.contains(&code))
}

/// Whether the program chose to end: it exited or aborted.
fn is_deliberate(signal: Option<i32>) -> bool {
    matches!(signal, None | Some(libc::SIGABRT))
}

impl Rules {
    pub fn new(settings: &Settings, usual: ExitCodes, space: Arc<Space>) -> Result<Rules> {
        Ok(Rules {
            codes: merged_codes(settings.exit_codes.clone(), usual),
            refused_patterns: compile("refused_patterns", &settings.refused_patterns)?,
            bug_patterns: compile("bug_patterns", &settings.bug_patterns)?,
            space,
            under_timeout: settings.solver.first().is_some_and(|program| program.rsplit('/').next() == Some("timeout")),
        })
    }

    pub fn read(&self, finished: &Finished) -> Reading {
        let verdict = match finished.ending {
            Ending::Exited(TIMEOUT_EXIT_CODE) if self.under_timeout => Verdict::Timeout,
            Ending::TimedOut | Ending::Signalled(libc::SIGXCPU) => Verdict::Timeout,
            Ending::OutOfMemory => Verdict::Memout,
            Ending::TooMuchOutput | Ending::TooManyTasks | Ending::Signalled(libc::SIGXFSZ) => Verdict::Overflow,
            Ending::Stopped | Ending::NotStarted(_) => Verdict::Stopped,
            Ending::Exited(code) => return self.read_exit(finished, code, signal_of_exit_code(code)),
            Ending::Signalled(signal) => return self.read_exit(finished, NO_EXIT_CODE, Some(signal)),
        };
        Reading::Decided(verdict)
    }

    /// Reads a run that no limit has ended.
    fn read_exit(&self, finished: &Finished, code: i32, signal: Option<i32>) -> Reading {
        let ordinary = [
            (&self.codes.ok, None),
            (&self.codes.sat, Some(Status::Sat)),
            (&self.codes.unsat, Some(Status::Unsat)),
            (&self.codes.unknown, Some(Status::Unknown)),
        ];
        if let Some((_, implied)) = ordinary.into_iter().find(|(codes, _)| lists(codes, code)) {
            return self.despite_exit_code(finished).map_or(Reading::Ordinary { code, implied }, Reading::Decided);
        }
        let how = signal.map_or_else(|| format!("exit code {code}"), signal_name);
        let output = LastOutput::of(finished);
        if let Some(verdict) = self.explain(finished, &output, &how, signal) {
            return Reading::Decided(verdict);
        }
        if lists(&self.codes.refused, code) {
            return Reading::Decided(self.refusal(output.lines().next().unwrap_or(&how)).into());
        }
        // What a program printed before a segmentation fault is not about that fault.
        let complaint =
            if is_deliberate(signal) { output.lines().find(|line| message::is_complaint(line)) } else { None };
        let failure = crash(&how, complaint.map(Message::of_line));
        if signal.is_some() { Reading::Decided(failure.into()) } else { Reading::Unexplained(failure.into()) }
    }

    /// What counts even when the exit code says that all is well.
    pub fn despite_exit_code(&self, finished: &Finished) -> Option<Verdict> {
        if let Some(verdict) = self.by_scenario(finished) {
            return Some(verdict);
        }
        let report = sanitizer::find(&String::from_utf8_lossy(&finished.stderr))?;
        Some(traced_crash("", report).into())
    }

    /// The refusal in a run whose exit code says that all is well. Only an error that names an option counts there.
    pub fn refusal_in_so_many_words(&self, finished: &Finished) -> Option<Verdict> {
        if !LastOutput::mentions_error_or_option(finished) {
            return None;
        }
        let output = LastOutput::of(finished);
        let line = output.lines().find(|line| refusal::is_error_about_option(line, &self.space))?;
        Some(self.refusal(line).into())
    }

    /// The refusal in a run that has an answer all the same. A script may then be showing that of an earlier run, and
    /// a solver that goes on has done so without the option.
    pub fn refusal_beside_an_answer(&self, finished: &Finished) -> Option<Verdict> {
        if finished.stderr.is_empty() || !LastOutput::mentions_error_or_option(finished) {
            return None;
        }
        let lines = LastOutput::stderr_lines(finished);
        let line = lines.iter().find(|line| refusal::refuses_beside_an_answer(line, &self.space))?;
        Some(self.refusal(line).into())
    }

    /// Why a target that gave no answer gave none, if it says so.
    pub fn explain_silence(&self, finished: &Finished, how: &str) -> Option<Verdict> {
        let output = LastOutput::of(finished);
        let Some(signal) = trace::signal_in_words(output.text()) else {
            return self.explain(finished, &output, how, None);
        };
        let how = signal_name(signal);
        Some(self.explain(finished, &output, &how, Some(signal)).unwrap_or_else(|| crash(&how, None).into()))
    }

    /// What the scenario's own patterns make of the output.
    fn by_scenario(&self, finished: &Finished) -> Option<Verdict> {
        if self.bug_patterns.is_empty() && self.refused_patterns.is_empty() {
            return None;
        }
        let output = String::from_utf8_lossy(&finished.stderr) + "\n" + String::from_utf8_lossy(&finished.stdout);
        if let Some(line) = matching_line(&self.bug_patterns, &output) {
            return Some(crash("", Some(Message::of_line(line))).into());
        }
        Some(self.refusal(matching_line(&self.refused_patterns, &output)?).into())
    }

    /// What the output says about a bad ending. `how` is that ending in words, such as `exit code 3`.
    fn explain(&self, finished: &Finished, output: &LastOutput, how: &str, signal: Option<i32>) -> Option<Verdict> {
        if let Some(verdict) = self.by_scenario(finished) {
            return Some(verdict);
        }
        if ran_out_of_memory(output, signal) {
            return Some(Verdict::Memout);
        }
        // Nobody refuses an option by a segmentation fault, nor by an assertion.
        let may_refuse = is_deliberate(signal);
        if may_refuse && let Some(line) = output.lines().find(|line| refusal::lacks_a_part(line)) {
            return Some(self.refusal(line).into());
        }
        if let Some(trace) = trace::find(output.text()) {
            if may_refuse && trace.may_be_refusal && refusal::is_thrown(&trace.message.line, &self.space) {
                return Some(self.refusal(&trace.message.line).into());
            }
            return Some(traced_crash(how, trace).into());
        }
        if !may_refuse {
            return None;
        }
        let lines: Vec<&str> = output.lines().collect();
        if let Some(line) = refusal::find(&lines, &self.space) {
            return Some(self.refusal(line).into());
        }
        let has_error_code = signal.is_none() && matches!(finished.ending, Ending::Exited(code) if code != 0);
        let has_complaint = lines.iter().any(|line| message::is_complaint(line));
        let last = lines.first()?;
        if has_error_code && !has_complaint && refusal::says_no_before_exit(last, &self.space) {
            return Some(self.refusal(last).into());
        }
        None
    }

    fn refusal(&self, line: &str) -> Failure {
        let failure = Failure::new(
            Kind::Rejected,
            refusal::signature(line, &self.space),
            "it takes every value that the space allows",
            format!("refuses: {}", line.trim()),
        );
        // "Invalid value" alone could be said of any option.
        if refusal::mentions_parameter(line, &self.space) { failure.identifying_cause() } else { failure }
    }
}

fn ran_out_of_memory(output: &LastOutput, signal: Option<i32>) -> bool {
    // A program that notices a lack of memory ends on purpose, or is killed. After any other signal, only the very
    // last line of standard error is believed.
    let lines: Vec<&str> = if is_deliberate(signal) || signal == Some(libc::SIGKILL) {
        output.lines().collect()
    } else if output.has_stderr() {
        output.lines().take(1).collect()
    } else {
        Vec::new()
    };
    lines.into_iter().any(|line| !message::is_remark(line) && trace::is_out_of_memory(line))
        || trace::sanitizer_ran_out_of_memory(output.text())
}

/// Whether a run that was cut short had begun to report a crash.
pub(super) fn tells_of_a_crash(stderr: &[u8]) -> bool {
    let text = String::from_utf8_lossy(stderr);
    trace::find(&text).is_some() || text.contains("Traceback (most recent") || text.contains("DEADLYSIGNAL")
}

/// `how` is the ending in words, such as `SIGABRT`. It is empty where the exit code said that all was well.
pub(super) fn crash(how: &str, message: Option<Message>) -> Failure {
    let joined = |text: &str| if how.is_empty() { text.into() } else { format!("{how}: {text}") };
    let ends = if how.starts_with("the wrapper") { "fails, and " } else { "ends with " };
    let failure = |signature: &str, shown: &str| {
        Failure::new(Kind::Crash, signature, "an ordinary end", format!("{ends}{shown}"))
    };
    let Some(Message { signature, line }) = message else { return failure(how, how) };
    let shown = joined(line.trim());
    if message::is_from_allocator(&line) {
        // Which of its checks the allocator fails depends on the heap's layout, and says nothing of the cause.
        failure(&joined(Signature::DAMAGED_HEAP), &shown)
    } else {
        failure(&joined(&signature), &shown).identifying_cause()
    }
}

/// Where the report has a stack, that says which failures are one bug, and not its words alone.
fn traced_crash(how: &str, Trace { message, place, site, .. }: Trace) -> Failure {
    let mut failure = crash(how, Some(message));
    failure.signature.place = place;
    failure.signature.identifies_cause &= site.is_none();
    failure.details.site = site;
    failure
}

#[cfg(test)]
mod tests;
