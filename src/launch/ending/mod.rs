//! Judges how a run ended, before any domain looks at its answer: a limit, a crash or a refusal.

mod message;
mod refusal;
mod trace;

use std::sync::Arc;

use regex::Regex;

use crate::model::{ExitCodes, Failure, Settings, Status, Verdict};
use crate::process::{Ending, Finished, signal_name};
use crate::space::Space;
use crate::{Error, Kind, Result, text};
pub(super) use message::normalized;

pub(crate) enum Reading {
    /// Nothing is wrong so far; with the exit code and what it means.
    Ordinary(i32, Option<Status>),
    /// An exit code that means nothing, and no message that explains it.
    Unexplained(Failure),
    Decided(Verdict),
}

pub(crate) struct Rules {
    codes: ExitCodes,
    refused: Vec<Regex>,
    bugs: Vec<Regex>,
    space: Arc<Space>,
    /// The command is `timeout ...`, whose exit code 124 is no crash.
    under_timeout: bool,
}

fn patterns(key: &str, sources: &[String]) -> Result<Vec<Regex>> {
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
    output[output[..found.start()].rfind('\n').map_or(0, |at| at + 1)..].lines().next()
}

impl Rules {
    pub fn new(settings: &Settings, usual: ExitCodes, space: Arc<Space>) -> Result<Rules> {
        let own = settings.exit_codes.clone();
        // A code that the scenario gives a meaning loses its usual one.
        let claimed: Vec<i32> = [&own.ok, &own.sat, &own.unsat, &own.unknown, &own.refused]
            .into_iter()
            .flatten()
            .flatten()
            .copied()
            .collect();
        let either = |own: Option<Vec<i32>>, usual: Option<Vec<i32>>| {
            own.or(usual.map(|codes| codes.into_iter().filter(|code| !claimed.contains(code)).collect()))
        };
        Ok(Rules {
            codes: ExitCodes {
                ok: either(own.ok, usual.ok),
                sat: either(own.sat, usual.sat),
                unsat: either(own.unsat, usual.unsat),
                unknown: either(own.unknown, usual.unknown),
                refused: either(own.refused, usual.refused),
            },
            refused: patterns("refused_patterns", &settings.refused_patterns)?,
            bugs: patterns("bug_patterns", &settings.bug_patterns)?,
            space,
            under_timeout: settings.solver.first().is_some_and(|program| program.rsplit('/').next() == Some("timeout")),
        })
    }

    pub fn read(&self, finished: &Finished) -> Reading {
        let is = |codes: &Option<Vec<i32>>, code| codes.as_ref().is_some_and(|codes| codes.contains(&code));
        let (code, signal) = match finished.ending {
            Ending::Exited(124) if self.under_timeout => return Reading::Decided(Verdict::Timeout),
            Ending::TimedOut | Ending::Signalled(libc::SIGXCPU) => return Reading::Decided(Verdict::Timeout),
            Ending::OutOfMemory => return Reading::Decided(Verdict::Memout),
            Ending::TooMuchOutput | Ending::TooManyTasks | Ending::Signalled(libc::SIGXFSZ) => {
                return Reading::Decided(Verdict::Overflow);
            }
            Ending::Stopped | Ending::NotStarted(_) => return Reading::Decided(Verdict::Stopped),
            Ending::Exited(code) => (code, None),
            Ending::Signalled(signal) => (-1, Some(signal)),
        };
        let meanings = [
            (&self.codes.ok, None),
            (&self.codes.sat, Some(Status::Sat)),
            (&self.codes.unsat, Some(Status::Unsat)),
            (&self.codes.unknown, Some(Status::Unknown)),
        ];
        if let Some((_, implied)) = meanings.into_iter().find(|(codes, _)| is(codes, code)) {
            return self.despite_exit_code(finished).map_or(Reading::Ordinary(code, implied), Reading::Decided);
        }
        // A shell reports the signal that ended its command as 128 + its number.
        let signal = signal.or((129..=128 + 31).contains(&code).then(|| code - 128));
        let how = signal.map_or_else(|| format!("exit code {code}"), signal_name);
        let said = Said::new(finished);
        match self.explain(finished, &said, &how, signal) {
            Some(verdict) => Reading::Decided(verdict),
            None if is(&self.codes.refused, code) => {
                Reading::Decided(self.refusal(said.last_line().unwrap_or(&how)).into())
            }
            None => {
                let complaint = said.complaint().filter(|_| signal.is_none_or(|signal| signal == libc::SIGABRT));
                let failure = crash(&how, complaint.map(|line| (normalized(line), line)));
                if signal.is_some() { Reading::Decided(failure.into()) } else { Reading::Unexplained(failure) }
            }
        }
    }

    /// What counts even when the exit code says that all is well.
    pub fn despite_exit_code(&self, finished: &Finished) -> Option<Verdict> {
        self.by_scenario(finished).or_else(|| {
            let (signature, line) = trace::sanitizer(&String::from_utf8_lossy(&finished.stderr))?;
            Some(crash("", Some((signature, &line))).into())
        })
    }

    /// Why a target that gave no answer gave none, if it says so.
    pub fn explain_silence(&self, finished: &Finished, how: &str) -> Option<Verdict> {
        let said = Said::new(finished);
        let signal = trace::signal_in_words(&said.text);
        let how = signal.map_or_else(|| how.into(), signal_name);
        self.explain(finished, &said, &how, signal).or_else(|| signal.map(|_| crash(&how, None).into()))
    }

    fn by_scenario(&self, finished: &Finished) -> Option<Verdict> {
        if self.bugs.is_empty() && self.refused.is_empty() {
            return None;
        }
        let output = String::from_utf8_lossy(&finished.stderr) + "\n" + String::from_utf8_lossy(&finished.stdout);
        let bug = matching_line(&self.bugs, &output).map(|line| crash("", Some((normalized(line), line))));
        bug.or_else(|| matching_line(&self.refused, &output).map(|line| self.refusal(line))).map(Verdict::from)
    }

    fn explain(&self, finished: &Finished, said: &Said, how: &str, signal: Option<i32>) -> Option<Verdict> {
        if let Some(verdict) = self.by_scenario(finished) {
            return Some(verdict);
        }
        // A program that notices a lack of memory ends on purpose, or is killed.
        let is_deliberate = signal.is_none_or(|signal| [libc::SIGABRT, libc::SIGKILL].contains(&signal));
        let last_words = said.last_lines().take(if is_deliberate { usize::MAX } else { usize::from(said.has_stderr) });
        if last_words.filter(|line| !message::is_chatter(line)).any(trace::is_out_of_memory)
            || trace::sanitizer_ran_out_of_memory(&said.text)
        {
            return Some(Verdict::Memout);
        }
        let trace = trace::find(&said.text);
        // Nobody refuses an option by a segmentation fault, nor by an assertion.
        let may_refuse = signal.is_none_or(|signal| signal == libc::SIGABRT);
        match trace {
            Some(trace) if may_refuse && trace.may_be_refusal && refusal::names_an_option(&trace.line, &self.space) => {
                Some(self.refusal(&trace.line).into())
            }
            Some(trace) => {
                let mut failure = crash(how, Some((trace.signature, &trace.line)));
                failure.signature.place = trace.place;
                Some(failure.into())
            }
            None => refusal::find(said.last_lines(), &self.space)
                .filter(|_| may_refuse)
                .map(|line| self.refusal(line).into()),
        }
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

pub(super) fn tells_of_a_crash(stderr: &[u8]) -> bool {
    let text = String::from_utf8_lossy(stderr);
    trace::find(&text).is_some() || text.contains("Traceback (most recent") || text.contains("DEADLYSIGNAL")
}

/// `message` is the signature's part, and the line that it came from.
pub(super) fn crash(how: &str, message: Option<(String, &str)>) -> Failure {
    let joined = |text: &str| if how.is_empty() { text.into() } else { format!("{how}: {text}") };
    let ends = if how.starts_with("the wrapper") { "fails, and " } else { "ends with " };
    let failure = |signature: &str, shown: &str| {
        Failure::new(Kind::Crash, signature, "an ordinary end", format!("{ends}{shown}"))
    };
    match message {
        // Which of its checks the allocator fails depends on the heap's layout, and says nothing of the cause.
        Some((_, line)) if message::is_from_allocator(line) => {
            failure(&joined("double free or heap corruption"), &joined(line.trim()))
        }
        Some((signature, line)) => failure(&joined(&signature), &joined(line.trim())).identifying_cause(),
        None => failure(how, how),
    }
}

/// The end of a run's output.
struct Said {
    text: String,
    /// The last lines of standard error, then those of standard output; latest first.
    last: Vec<String>,
    has_stderr: bool,
}

impl Said {
    fn new(finished: &Finished) -> Said {
        let end = |stream: &[u8]| {
            message::without_colours(&String::from_utf8_lossy(&stream[stream.len().saturating_sub(1 << 17)..]))
        };
        let (stdout, stderr) = (end(&finished.stdout), end(&finished.stderr));
        let last = |stream: &str, count| {
            text::tail(stream.as_bytes(), 200)
                .lines()
                .rev()
                .filter(|line| !line.trim().is_empty())
                .take(count)
                .map(String::from)
                .collect::<Vec<_>>()
        };
        // A long usage text may follow the message on standard error.
        Said {
            last: [
                last(&stderr, 6),
                last(&stdout, 4),
                stderr
                    .lines()
                    .filter(|line| line.to_lowercase().contains("usage:"))
                    .take(1)
                    .map(String::from)
                    .collect(),
            ]
            .concat(),
            text: format!("{stdout}\n{stderr}"),
            has_stderr: !stderr.trim().is_empty(),
        }
    }

    fn last_lines(&self) -> impl Iterator<Item = &str> + Clone {
        self.last.iter().map(String::as_str)
    }

    fn last_line(&self) -> Option<&str> {
        self.last_lines().next()
    }

    fn complaint(&self) -> Option<&str> {
        self.last_lines().find(|line| message::is_complaint(line))
    }
}

#[cfg(test)]
mod tests;
