//! Recognizes the report of a program that is crashing: assertions, sanitizer reports, Rust panics, and
//! uncaught exceptions of C++, Python and Java.

use super::message::{Message, is_remark, normalized, tidy};
use super::sanitizer;
use crate::model::Site;
use crate::profile::profiles;
use crate::text::pattern;

pub(super) struct Trace {
    pub message: Message,
    /// Programs also throw and panic to refuse an option.
    pub may_be_refusal: bool,
    /// The function of an assertion, where its text does not name one, or that on top of a sanitizer's stack.
    pub place: Option<String>,
    pub site: Option<Site>,
}

impl Trace {
    /// One that is no refusal.
    pub fn certain(message: Message) -> Trace {
        Trace { message, may_be_refusal: false, place: None, site: None }
    }
}

pub(super) fn find(output: &str) -> Option<Trace> {
    if let Some(report) = sanitizer::find(output) {
        return Some(report);
    }
    if let Some(message) = [rust, python, java, cpp].iter().find_map(|exception| exception(output)) {
        let may_be_refusal = !message.line.to_lowercase().contains("assert");
        return Some(Trace { may_be_refusal, ..Trace::certain(message) });
    }
    if let Some(trace) = c_assertion(output) {
        return Some(trace);
    }
    profiled_assertion(output).or_else(|| other_assertion(output)).map(Trace::certain)
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The text of an assertion is source code, so its numbers stay.
fn c_assertion(output: &str) -> Option<Trace> {
    let glibc = pattern!(
        r"(?m)^(?:.*?[^\s:]+:\d+: (?<prototype>.*): )?.*?(?<text>Assertion [`'‘](?<condition>.*)['’] failed).*"
    );
    let found = glibc.captures_iter(output).last()?;
    let mut signature = found["text"].to_owned();
    let mut place = found.name("prototype").map(|prototype| tidy(function_name(prototype.as_str())));
    // Every `assert(false)` reads alike, so there the function is part of the signature.
    if ["0", "false"].contains(&&found["condition"])
        && let Some(function) = place.take()
    {
        signature += &format!(" in {function}");
    }
    let message = Message { signature: tidy(&signature), line: found[0].into() };
    Some(Trace { place, ..Trace::certain(message) })
}

/// `A::f` of `int A::f(int)`.
fn function_name(prototype: &str) -> &str {
    let before_parameters = prototype.split('(').next().unwrap_or(prototype);
    before_parameters.rsplit(' ').next().unwrap_or(before_parameters)
}

/// An assertion in a format that a profile describes.
fn profiled_assertion(output: &str) -> Option<Message> {
    let assertion = profiles().failed_assertion(output)?;
    if assertion.keep_numbers {
        let text = tidy(&assertion.message);
        return Some(Message { signature: text.clone(), line: text });
    }
    Some(Message::of_line(&assertion.message))
}

/// The last line that says in any words that an assertion has failed.
fn other_assertion(output: &str) -> Option<Message> {
    let says_so = pattern!(r"(?mi)^.*(assert(ion)?\b.*\b(fail|violat)|failed assertion|\bcheck failed).*");
    let lines = says_so.find_iter(output).map(|found| found.as_str());
    lines.filter(|line| !(profiles().is_comment(line) && is_remark(line))).last().map(Message::of_line)
}

fn rust(output: &str) -> Option<Message> {
    // Up to Rust 1.72 the message came before the place, and since then it has a line of its own.
    let panic = pattern!(
        r"thread '.*?' (?:\(\d+\) )?panicked at (?:'(?<old_message>.*)', (?<old_file>\S+?):(?<old_line>\d+):\d+|(?<file>\S+?):(?<line>\d+):\d+:\r?\n(?<message>.*))"
    );
    let found = panic.captures(output)?;
    let part = |name: &str| found.name(name).or(found.name(&format!("old_{name}"))).map_or("", |part| part.as_str());
    let [file, line, message] = ["file", "line", "message"].map(part);
    Some(Message {
        signature: format!("panic at {}:{line}: {}", file_name(file), normalized(message)),
        line: format!("panic at {file}:{line}: {message}"),
    })
}

fn python(output: &str) -> Option<Message> {
    let trace = &output[output.rfind("Traceback (most recent call last):")?..];
    let line = trace.lines().skip(1).find(|line| !line.is_empty() && !line.starts_with([' ', '\t']))?;
    let frame = pattern!(r#"File "(?<file>.*)", line (?<line>\d+), in (?<function>\S+)"#).captures_iter(trace).last();
    let place = match frame {
        Some(frame) if line.contains(": ") => format!(" in {}", &frame["function"]),
        // Without a message, only the line tells two failures in one function apart.
        Some(frame) => format!(" at {}:{}", file_name(&frame["file"]), &frame["line"]),
        None => String::new(),
    };
    Some(Message { signature: tidy(&format!("{}{place}", normalized(line))), line: line.into() })
}

fn java(output: &str) -> Option<Message> {
    let thrown = pattern!(
        r#"(?m)^(?:Exception in thread ".*?" |Caused by: )?(?<exception>(?:[\w$]+\.)+[\w$]*(?:Exception|Error|Throwable)\b.*)(?<stack>(?:\r?\n\s+at .*)*)"#
    );
    let is_uncaught = |found: &regex::Captures| !found["stack"].is_empty() || found[0].starts_with("Exception in");
    let found = thrown.captures_iter(output).filter(is_uncaught).last()?;
    let mut signature = normalized(&found["exception"]);
    let mut frames = pattern!(r"at ([^\s(]+)\(").captures_iter(&found["stack"]);
    if let Some(own) = frames.find(|frame| !frame[1].starts_with("java.")) {
        signature += &format!(" in {}", &own[1]);
    }
    Some(Message { signature: tidy(&signature), line: found["exception"].into() })
}

fn cpp(output: &str) -> Option<Message> {
    let libstdcxx_or_libcxx = pattern!(
        r"terminate called after throwing an instance of '(?<type>.*)'(?:\s+what\(\):\s*(?<what>.*))?|terminating (?:due to|with) uncaught exception of type (?<both>.*)"
    );
    let found = libstdcxx_or_libcxx.captures(output)?;
    let parts: Vec<&str> =
        ["type", "what", "both"].iter().filter_map(|name| Some(found.name(name)?.as_str())).collect();
    let line = parts.join(": ");
    match found.name("what") {
        // The type that Boost wraps around its exceptions says nothing.
        Some(what) if line.contains("program_options") => Some(Message::of_line(what.as_str())),
        _ => Some(Message::of_line(&line)),
    }
}

/// A failed allocation is a limit that was hit, not a bug.
pub(super) fn is_out_of_memory(line: &str) -> bool {
    pattern!(r"(?i)std::bad_alloc|\bout.of.memory|OutOfMemory|\bMemoryError\b|memory allocation of \d+ bytes failed|cannot allocate memory|insufficient memory|memory limit (exceeded|reached)").is_match(line)
}

pub(super) fn sanitizer_ran_out_of_memory(output: &str) -> bool {
    pattern!(r"Sanitizer: (out.of.memory|allocator is out of memory|hard rss limit)|java\.lang\.OutOfMemoryError")
        .is_match(output)
}

/// A shell's words for the signal that ended its command.
pub(super) fn signal_in_words(output: &str) -> Option<i32> {
    let words = [
        ("Segmentation fault", libc::SIGSEGV),
        ("Floating point exception", libc::SIGFPE),
        ("Bus error", libc::SIGBUS),
        ("Illegal instruction", libc::SIGILL),
        ("Aborted", libc::SIGABRT),
    ];
    words.into_iter().find(|(words, _)| output.contains(words)).map(|(_, signal)| signal)
}
