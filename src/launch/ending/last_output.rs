//! The end of a run's output, where a program says why it stops.

use crate::process::Finished;
use crate::text::{self, pattern};

/// Of each stream, this much is searched for a report of a crash. That holds a long stack trace.
const MAX_BYTES: usize = 1 << 17;
/// A reason is looked for in this many lines that are not blank, among the last [`MAX_LINES`].
const STDERR_LINES: usize = 6;
const STDOUT_LINES: usize = 4;
const MAX_LINES: usize = 200;
/// About as much as those few lines take.
const QUICK_LOOK_BYTES: usize = 1000;
/// The C library writes to a pipe or a file in blocks of this size.
const BUFFER_BYTES: usize = 4096;

pub(super) struct LastOutput {
    text: String,
    lines: Vec<String>,
    has_stderr: bool,
}

impl LastOutput {
    pub fn of(finished: &Finished) -> LastOutput {
        let stdout = end_without_colours(&finished.stdout);
        let stderr = end_without_colours(&finished.stderr);
        let mut lines = last_lines(&stderr, STDERR_LINES);
        if !has_lost_its_end(finished) {
            lines.extend(last_lines(&stdout, STDOUT_LINES));
        }
        // A usage text may be so long that its first line is not among the last ones.
        if let Some(usage) = stderr.lines().find(|line| line.to_lowercase().contains("usage:")) {
            lines.push(usage.into());
        }
        // So may a list of what would have been valid.
        let objection = pattern!(r"(?mi)^\W*error\W.*\b(unknown|unrecogni[sz]ed|invalid) (option|parameter|module).*");
        if let Some(found) = objection.find(&stderr).or_else(|| objection.find(&stdout)) {
            lines.insert(0, found.as_str().trim().into());
        }
        LastOutput { text: format!("{stdout}\n{stderr}"), lines, has_stderr: !stderr.trim().is_empty() }
    }

    /// The last lines of standard error alone; latest first.
    pub fn stderr_lines(finished: &Finished) -> Vec<String> {
        last_lines(&end_without_colours(&finished.stderr), STDERR_LINES)
    }

    /// A quick look, which spares most runs the full one.
    pub fn mentions_error_or_option(finished: &Finished) -> bool {
        let has_word = |stream: &[u8]| {
            let end = &stream[stream.len().saturating_sub(QUICK_LOOK_BYTES)..];
            let has = |word: &[u8]| end.windows(word.len()).any(|window| window.eq_ignore_ascii_case(word));
            has(b"error") || has(b"option")
        };
        has_word(&finished.stderr) || has_word(&finished.stdout)
    }

    /// Standard output, and then standard error.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The last lines of standard error, and then those of standard output; latest first.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(String::as_str)
    }

    pub fn has_stderr(&self) -> bool {
        self.has_stderr
    }
}

/// A signal does not flush standard output. That then breaks off after a full block, at whatever the program was saying
/// some time before its end.
fn has_lost_its_end(finished: &Finished) -> bool {
    let stdout = &finished.stdout;
    finished.ending.likely_signal().is_some()
        && stdout.len() >= BUFFER_BYTES
        && (stdout.len().is_multiple_of(BUFFER_BYTES) || !stdout.ends_with(b"\n"))
}

fn end_without_colours(stream: &[u8]) -> String {
    let end = String::from_utf8_lossy(&stream[stream.len().saturating_sub(MAX_BYTES)..]);
    pattern!(r"\x1b\[[0-9;?]*[A-Za-z]").replace_all(&end, "").into()
}

/// Latest first.
fn last_lines(stream: &str, count: usize) -> Vec<String> {
    let tail = text::tail(stream.as_bytes(), MAX_LINES);
    tail.lines().rev().filter(|line| !line.trim().is_empty()).take(count).map(String::from).collect()
}
