//! Reads what an answer set solver claims, from its output and its exit code.

mod costs;
mod json;
mod lines;

use super::shown::{Shown, Vocabulary};
use crate::domain::Reply;
use crate::model::Status;
use costs::CostClaims;

/// clasp's exit code is a sum: 1 for "interrupted", 10 for "found an answer set" and 20 for "searched everything".
pub(super) const INTERRUPTED: i32 = 1;
pub(super) const FOUND: i32 = 10;
pub(super) const EXHAUSTED: i32 = 20;
/// This code stands alone.
pub(super) const OUT_OF_MEMORY: i32 = 33;

#[derive(Default)]
pub(super) struct Answer {
    pub status: Option<Status>,
    pub sets: Vec<Shown>,
    /// How many answer sets it says that it has found. Under `--quiet` that is more than it prints.
    pub count: Option<usize>,
    /// It says that there are no answer sets besides those that it has found.
    pub is_exhausted: bool,
    /// What is printed are unions or intersections of answer sets.
    pub is_consequences: bool,
    /// The answer sets come with costs.
    pub optimizes: bool,
    pub costs: CostClaims,
    /// The start of some output that may be an answer, in a form that we do not know.
    pub unread: Option<String>,
}

/// What a reader has found in the output.
#[derive(Default)]
struct Output {
    answer: Answer,
    /// Whether there may be more answer sets, if the output says so.
    has_more: Option<bool>,
}

impl Answer {
    /// `vocabulary` is `None` if we cannot read the program.
    pub fn of(reply: &Reply, vocabulary: Option<&Vocabulary>) -> Answer {
        let text = String::from_utf8_lossy(reply.answer());
        let was_interrupted = reply.implied == Some(Status::Unknown);
        let Output { mut answer, has_more } = if json::is_json(&text) {
            json::read(&text)
        } else if was_interrupted {
            lines::read(whole_lines(&text), vocabulary)
        } else {
            lines::read(&text, vocabulary)
        };
        if answer.status.is_none() {
            answer.status = if answer.sets.is_empty() { reply.implied } else { Some(Status::Sat) };
        }
        answer.is_exhausted = has_more.map_or(reply.code == FOUND + EXHAUSTED, |has_more| !has_more);
        answer
    }

    /// The answer sets and costs in the first part of an output.
    pub fn of_beginning(output: &[u8], vocabulary: &Vocabulary) -> Answer {
        let text = format!("{}UNKNOWN\n", whole_lines(&String::from_utf8_lossy(output)));
        let mut answer = lines::read(&text, Some(vocabulary)).answer;
        // The last set may be incomplete, or be the word that stands for the status here.
        answer.sets.pop();
        let sets = answer.sets.len();
        answer.costs.printed.retain(|printed| printed.set != Some(sets));
        answer
    }

    /// Whether it says that the printed answer sets are all.
    ///
    /// A solver that is told to print only its last answer set gives no sign of that, unless it prints a count. So
    /// without a count, it takes two sets to show that it prints them all.
    pub fn is_complete(&self) -> bool {
        let prints_all = self.count.map_or(self.sets.len() > 1, |count| count <= self.sets.len());
        self.is_exhausted && prints_all && self.unread.is_none() && !self.is_consequences
    }

    /// Whether it says that it has found answer sets which it does not print.
    pub fn withholds_sets(&self) -> bool {
        let counts_more = self.count.is_some_and(|count| count > self.sets.len());
        counts_more || (self.status == Some(Status::Sat) && self.sets.is_empty())
    }

    /// Whether the one printed set is either the only answer set or the last of several, and nothing says which.
    pub fn is_ambiguous(&self) -> bool {
        self.is_exhausted && self.count.is_none() && self.sets.len() == 1
    }
}

/// An interrupt may cut the last line short.
fn whole_lines(text: &str) -> &str {
    &text[..text.rfind('\n').map_or(0, |at| at + 1)]
}
