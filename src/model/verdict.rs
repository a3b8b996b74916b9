//! The judge's reading of a run, and what identifies a failure.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Agreement, Evidence, Reason};
use crate::Error;
use crate::text::pattern;

/// What went wrong. Sorts wrong answers first and refusals last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The model or answer set that it printed is none.
    WrongModel,
    /// It says that there is no solution, and there is one.
    WrongUnsat,
    /// Any other false statement.
    WrongAnswer,
    /// Its proof does not check.
    BadProof,
    /// A signal, failed assertion, sanitizer report or unexpected exit code.
    Crash,
    /// It reaches the full cutoff, repeatably, on a trivial instance.
    Hang,
    /// It ended as if all was well and said nothing.
    NoAnswer,
    /// It refused options that the space allows.
    Rejected,
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Kind::WrongModel => "wrong-model",
            Kind::WrongUnsat => "wrong-unsat",
            Kind::WrongAnswer => "wrong-answer",
            Kind::BadProof => "bad-proof",
            Kind::Crash => "crash",
            Kind::Hang => "hang",
            Kind::NoAnswer => "no-answer",
            Kind::Rejected => "rejected",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Signature {
    pub kind: Kind,
    /// Without addresses, paths and ids.
    #[serde(rename = "signature")]
    pub text: String,
    /// Whether the text names the cause, as an assertion does and a bare SIGSEGV does not.
    #[serde(rename = "telling")]
    pub identifies_cause: bool,
    /// Tells crashes with the same text apart: the function of an assertion, or that on top of a stack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
}

impl Signature {
    /// In the wrapper protocol, ABORT means that the set-up is broken and that no run can work.
    pub const WRAPPER_ABORT: &str = "the wrapper reports ABORT";

    /// Stands for all the complaints of the allocator.
    pub const DAMAGED_HEAP: &str = "double free or heap corruption";

    pub fn is_wrapper_abort(&self) -> bool {
        self.text == Signature::WRAPPER_ABORT
    }

    pub fn is_damaged_heap(&self) -> bool {
        self.text.ends_with(Signature::DAMAGED_HEAP)
    }

    /// Whether it is a crash that only a stack could tell from others. An exit code alone comes from no signal.
    pub fn lacks_place(&self) -> bool {
        let is_bare = self.kind == Kind::Crash && !self.identifies_cause && self.place.is_none();
        is_bare && !self.is_damaged_heap() && !pattern!(r"^exit code \d+$").is_match(&self.text)
    }

    pub fn is_bare_signal(&self) -> bool {
        self.kind == Kind::Crash && !self.identifies_cause && self.text.starts_with("SIG")
    }

    /// Whether it is a call of `abort` without any words, from a known place. One function may do that for many others.
    pub fn is_silent_abort(&self) -> bool {
        self.is_bare_signal() && self.text == "SIGABRT" && self.place.is_some()
    }

    pub fn has_message_of(&self, other: &Signature) -> bool {
        self.kind == other.kind && self.text == other.text
    }

    /// Without a place that is an offset, since that moves from one build to the next.
    pub fn for_any_build(&self) -> Signature {
        Signature { place: self.place.clone().filter(|place| !place.contains("+0x")), ..self.clone() }
    }

    /// Whether the two are equal as far as is known. A crash whose stack could not be taken may be at any place.
    pub fn fits(&self, other: &Signature) -> bool {
        self.has_message_of(other) && (self.place == other.place || self.place.is_none() || other.place.is_none())
    }
}

/// The top frames of a crash, in more detail than the place of its signature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Site {
    /// As in `rebuild+0x1c` or `solver.c:12`.
    pub instruction: String,
    /// The nearest first.
    pub callers: Vec<String>,
}

/// What a maintainer needs in order to believe a failure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Details {
    pub expected: String,
    pub actual: String,
    /// What our own code checked. A wrong answer without one rests on somebody's word.
    pub witness: Option<String>,
    /// The end of what the target printed.
    pub output: String,
    /// Other inputs that the judgement used, as file name and content.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<(String, String)>,
    /// The SHA-256 of the build that failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub build: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<Site>,
    /// The whole stack, where we have taken it ourselves.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<String>,
}

impl Details {
    /// The related file that has a solution in the exact form in which a judge reads it back.
    pub const WITNESS_FILE: &str = "witness.txt";

    pub fn witness_file(&self) -> Option<&str> {
        self.related.iter().find(|(name, _)| name == Details::WITNESS_FILE).map(|(_, text)| text.as_str())
    }

    /// Numbered as a debugger does. None without frames.
    pub fn backtrace_of(frames: &[String]) -> Option<String> {
        let lines: Vec<String> =
            frames.iter().enumerate().map(|(depth, frame)| format!("#{depth:<2} {frame}")).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The last line that the target printed, which is one of standard error if that has any.
    pub fn last_words(&self) -> Option<&str> {
        self.output.lines().map(str::trim).rfind(|line| !line.is_empty())
    }

    /// The output as a note of an error message.
    pub fn quoted_output(&self) -> String {
        let output = if self.output.is_empty() { "(nothing)" } else { &self.output };
        let lines: Vec<String> = output.lines().map(|line| format!("  | {line}")).collect();
        format!("output:\n{}", lines.join("\n"))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Failure {
    pub signature: Signature,
    pub details: Details,
}

impl Failure {
    /// A failure whose signature does not name its cause.
    pub fn new(
        kind: Kind,
        signature: impl Into<String>,
        expected: impl Into<String>,
        actual: impl Into<String>,
    ) -> Failure {
        let details = Details { expected: expected.into(), actual: actual.into(), ..Details::default() };
        Failure { signature: Signature { kind, text: signature.into(), identifies_cause: false, place: None }, details }
    }

    pub fn no_answer(code: i32) -> Failure {
        Failure::new(
            Kind::NoAnswer,
            format!("exit code {code} and no answer"),
            "an answer",
            format!("ends with exit code {code} and gives no answer"),
        )
    }

    pub fn identifying_cause(mut self) -> Failure {
        self.signature.identifies_cause = true;
        self
    }

    pub fn witness(mut self, witness: impl Into<String>) -> Failure {
        self.details.witness = Some(witness.into());
        self
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Passed(Evidence),
    /// The target honestly gave up, or its answer could not be read. That is no pass.
    Unknown,
    Timeout,
    Memout,
    /// Too much output, or too many processes.
    Overflow,
    Failed(Box<Failure>),
    /// The instance is at fault.
    Unusable(Error),
    /// The hunt ended first.
    Stopped,
}

impl Verdict {
    pub const VERIFIED: Verdict = Verdict::Passed(Evidence::Verified);

    pub fn agreed(agreement: Agreement) -> Verdict {
        Verdict::Passed(Evidence::Agreed(agreement))
    }

    pub fn unchecked(reason: Reason) -> Verdict {
        Verdict::Passed(Evidence::Unchecked(reason))
    }

    pub fn failure(&self) -> Option<&Failure> {
        if let Verdict::Failed(failure) = self { Some(failure) } else { None }
    }

    pub fn is_pass(&self) -> bool {
        matches!(self, Verdict::Passed(_))
    }

    pub fn is_unchecked(&self) -> bool {
        matches!(self, Verdict::Passed(Evidence::Unchecked(_)))
    }
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Verdict {
        Verdict::Failed(Box::new(failure))
    }
}
