//! Recognizes the last words of a dying program: assertions, sanitizer reports, Rust panics, and
//! uncaught exceptions of C++, Python and Java.

use super::message::{is_chatter, normalized, tidy};
use crate::text::pattern;

pub(super) struct Trace {
    pub signature: String,
    /// As the program wrote it.
    pub line: String,
    /// Programs also throw and panic to refuse an option.
    pub may_be_refusal: bool,
    /// The function of an assertion, where its text does not name one.
    pub place: Option<String>,
}

pub(super) fn find(output: &str) -> Option<Trace> {
    let certain = |(signature, line)| Trace { signature, line, may_be_refusal: false, place: None };
    let thrown = |(signature, line): (String, String)| Trace {
        may_be_refusal: !line.to_lowercase().contains("assert"),
        signature,
        line,
        place: None,
    };
    let exception = || rust(output).or_else(|| python(output)).or_else(|| java(output)).or_else(|| cpp(output));
    sanitizer(output)
        .map(certain)
        .or_else(|| exception().map(thrown))
        .or_else(|| c_assertion(output))
        .or_else(|| other_assertion(output).map(certain))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The kind of error, and the first function of the stack that is the program's own.
pub(super) fn sanitizer(output: &str) -> Option<(String, String)> {
    if let Some(found) = pattern!(
        r"(?m)^.*(?:ERROR|WARNING): (\w+Sanitizer): (detected memory leaks|data race|attempting [\w-]+|[\w-]+).*"
    )
    .captures(output)
    {
        let frames =
            pattern!(r"(?m)^\s*#\d+ (?:0x[0-9a-f]+ in )?([^\s(]+)").captures_iter(&output[found.get(0)?.end()..]);
        let runtime = pattern!(
            r"^(0x|__|_start|operator|std::|(m|c|re)alloc$|free$|mem(cpy|set|move|cmp)$|str(n?cpy|len|n?cmp)$)"
        );
        let place = frames.map(|frame| frame[1].to_owned()).find(|function| !runtime.is_match(function));
        return Some((
            tidy(&format!(
                "{}: {}{}",
                &found[1],
                &found[2],
                place.map_or(String::new(), |function| format!(" in {function}"))
            )),
            found[0].into(),
        ));
    }
    let found = pattern!(r"(?m)^(\S+?):(\d+)(?::\d+)?: runtime error: (.*)").captures(output)?;
    Some((
        tidy(&format!("runtime error at {}:{}: {}", file_name(&found[1]), &found[2], normalized(&found[3]))),
        found[0].into(),
    ))
}

/// The text of an assertion is source code, so its numbers stay.
fn c_assertion(output: &str) -> Option<Trace> {
    let glibc = pattern!(r"(?m)^(?:.*?([^\s:]+):\d+: (.*): )?.*?(Assertion [`'‘](.*)['’] failed).*");
    let found = glibc.captures_iter(output).last()?;
    let function = found.get(2).and_then(|function| function.as_str().split('(').next()?.rsplit(' ').next()).map(tidy);
    // Every `assert(false)` reads alike, so there the function is the message.
    let (signature, place) = match function {
        Some(function) if ["0", "false"].contains(&&found[4]) => (format!("{} in {function}", &found[3]), None),
        function => (found[3].into(), function),
    };
    Some(Trace { signature: tidy(&signature), line: found[0].into(), may_be_refusal: false, place })
}

fn other_assertion(output: &str) -> Option<(String, String)> {
    if let Some(found) =
        pattern!(r"(ASSERTION VIOLATION|UNEXPECTED CODE WAS REACHED)\.?\s+File: (\S+)\s+Line: (\d+)").captures(output)
    {
        let text = tidy(&format!("{} at {}:{}", &found[1], file_name(&found[2]), &found[3]));
        return Some((text.clone(), text));
    }
    if let Some(found) = pattern!(r"Fatal failure within (.*?)\(.* at \S+\s+(.*)\s*(.*)").captures(output) {
        let text = format!("{} in {}: {}", &found[2], found[1].rsplit(' ').next().unwrap_or(""), &found[3]);
        return Some((normalized(&text), text));
    }
    let line = pattern!(r"(?mi)^.*(assert(ion)?\b.*\b(fail|violat)|failed assertion|\bcheck failed).*")
        .find_iter(output)
        .map(|found| found.as_str())
        .filter(|line| !line.starts_with("c ") || !is_chatter(line))
        .last()?;
    Some((normalized(line), line.into()))
}

fn rust(output: &str) -> Option<(String, String)> {
    let found =
        pattern!(r"thread '.*?' (?:\(\d+\) )?panicked at (?:'(.*)', (\S+?):(\d+):\d+|(\S+?):(\d+):\d+:\r?\n(.*))")
            .captures(output)?;
    let [message, file, line] =
        [(1, 6), (2, 4), (3, 5)].map(|(old, new)| found.get(old).or(found.get(new)).map_or("", |part| part.as_str()));
    Some((
        format!("panic at {}:{line}: {}", file_name(file), normalized(message)),
        format!("panic at {file}:{line}: {message}"),
    ))
}

fn python(output: &str) -> Option<(String, String)> {
    let trace = &output[output.rfind("Traceback (most recent call last):")?..];
    let line = trace.lines().skip(1).find(|line| !line.is_empty() && !line.starts_with([' ', '\t']))?;
    let frame = pattern!(r#"File "(.*)", line (\d+), in (\S+)"#).captures_iter(trace).last();
    // Without a message, only the line tells two failures in one function apart.
    let place = frame.map_or(String::new(), |frame| {
        if line.contains(": ") {
            format!(" in {}", &frame[3])
        } else {
            format!(" at {}:{}", file_name(&frame[1]), &frame[2])
        }
    });
    Some((tidy(&format!("{}{place}", normalized(line))), line.into()))
}

fn java(output: &str) -> Option<(String, String)> {
    let thrown = pattern!(
        r#"(?m)^(?:Exception in thread ".*?" |Caused by: )?((?:[\w$]+\.)+[\w$]*(?:Exception|Error|Throwable)\b.*)((?:\r?\n\s+at .*)*)"#
    );
    let found = thrown
        .captures_iter(output)
        .filter(|found| !found[2].is_empty() || found[0].starts_with("Exception in"))
        .last()?;
    let frames = pattern!(r"at ([^\s(]+)\(").captures_iter(&found[2]).map(|frame| frame[1].to_owned());
    let place = frames
        .into_iter()
        .find(|method| !method.starts_with("java."))
        .map_or(String::new(), |method| format!(" in {method}"));
    Some((tidy(&format!("{}{place}", normalized(&found[1]))), found[1].into()))
}

fn cpp(output: &str) -> Option<(String, String)> {
    let found = pattern!(r"terminate called after throwing an instance of '(.*)'(?:\s+what\(\):\s*(.*))?|terminating (?:due to|with) uncaught exception of type (.*)").captures(output)?;
    let line = (1..=3).filter_map(|part| found.get(part)).map(|part| part.as_str()).collect::<Vec<_>>().join(": ");
    // The wrapper around Boost's exception types says nothing.
    let line =
        found.get(2).filter(|_| line.contains("program_options")).map_or(line.clone(), |what| what.as_str().into());
    Some((normalized(&line), line))
}

/// A failed allocation is a limit that was hit, not a bug.
pub(super) fn is_out_of_memory(line: &str) -> bool {
    pattern!(r"(?i)std::bad_alloc|\bout.of.memory|OutOfMemory|\bMemoryError\b|memory allocation of \d+ bytes failed|cannot allocate memory|memory limit (exceeded|reached)").is_match(line)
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
