//! Reads the output of clasp and clingo, of smodels, and the competition's.

use super::shown::{Shown, split_symbols};
use crate::domain::Reply;
use crate::model::Status;
use crate::text::pattern;

/// clasp's exit code for "found an answer set, and searched everything".
pub(super) const EXHAUSTED: i32 = 30;

#[derive(Default)]
pub(super) struct Answer {
    pub status: Option<Status>,
    pub sets: Vec<Shown>,
    /// It says that there are no others, and has printed them all.
    pub is_complete: bool,
    /// What is printed are unions or intersections of answer sets.
    pub is_consequences: bool,
}

/// clasp's line `Models : 4`, or `Models : 4+` if there may be more.
struct Summary {
    count: usize,
    is_all: bool,
}

impl Answer {
    pub fn of(reply: &Reply) -> Answer {
        let output = String::from_utf8_lossy(reply.answer());
        let mut answer = Answer::default();
        let mut summary = None;
        let mut lines = output.lines().map(str::trim);
        while let Some(line) = lines.next() {
            if line.starts_with("Answer:") {
                answer.sets.push(symbols(lines.next()).collect());
            } else if line == "ANSWER" {
                // The competition's format prints facts.
                answer.sets.push(symbols(lines.next()).map(|fact| fact.trim_end_matches('.')).collect());
            } else if line.starts_with(['M', '%']) // Much cheaper than the pattern.
                && let Some(found) = pattern!(r"^(?:% )?Models\s*: (\d+)(\+?)").captures(line)
            {
                summary = found[1].parse().ok().map(|count| Summary { count, is_all: found[2].is_empty() });
            } else if line.starts_with("Consequences") {
                answer.is_consequences = true;
            } else if line == "False" || line == "INCONSISTENT" {
                // smodels ends with False once no further answer set is left.
                answer.status = Some(if answer.sets.is_empty() { Status::Unsat } else { Status::Sat });
                answer.is_complete = true;
            } else if let Some(status) = Status::read(line) {
                answer.status = Some(status);
            }
        }
        if answer.status.is_none() {
            answer.status = if answer.sets.is_empty() { reply.implied } else { Some(Status::Sat) };
        }
        answer.is_complete |= match summary {
            // Under --quiet it counts more than it prints.
            Some(summary) => summary.is_all && summary.count <= answer.sets.len(),
            None => reply.code == EXHAUSTED && !answer.sets.is_empty(),
        };
        answer
    }
}

/// The symbols on the line that follows the announcement of an answer set, if the output goes on that far.
fn symbols(line: Option<&str>) -> impl Iterator<Item = &str> {
    split_symbols(line.unwrap_or("").trim_start_matches("Stable Model:")).into_iter()
}
