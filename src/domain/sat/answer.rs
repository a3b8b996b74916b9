//! Reads what a SAT solver says: competition output, or MiniSat's status line and result file.

use super::Literal;
use super::dimacs::{integer, words};
use crate::domain::Reply;
use crate::model::Status;

/// No status is this long, so a longer line need not be looked at.
const STATUS_LENGTH_LIMIT: usize = 32;
/// How much of an unreadable word a report quotes.
const MAX_QUOTED_BYTES: usize = 40;

#[derive(Debug, Default)]
pub(super) struct Answer {
    /// Each once, in the order of first appearance.
    pub statuses: Vec<Status>,
    /// Several where the solver enumerates.
    pub models: Vec<Vec<Literal>>,
    /// Whether the last model lacks its final 0.
    pub unfinished: bool,
    /// The first word of a `v` line that is no literal.
    pub garbage: Option<String>,
}

impl Answer {
    /// The statuses of both standard output and the result file, with the file's models if it has any.
    pub fn of(reply: &Reply) -> Answer {
        let mut answer = Answer::read(&reply.stdout);
        // Some solvers write the model alone to the file, and only print the status.
        let file = Answer::read_from(&reply.result, answer.says(Status::Sat) && answer.models.is_empty());
        for &status in &file.statuses {
            answer.add_status(status);
        }
        if file.models.is_empty() { answer } else { Answer { statuses: answer.statuses, ..file } }
    }

    pub fn read(output: &[u8]) -> Answer {
        Answer::read_from(output, false)
    }

    /// MiniSat's model has no `v`: it is the numbers that follow a bare SAT. `follows_sat` counts for such a line.
    fn read_from(output: &[u8], follows_sat: bool) -> Answer {
        let mut answer = Answer::default();
        let mut expects_bare_model = follows_sat;
        // CaDiCaL and Lingeling say so in a comment.
        let mut gives_up = false;
        for line in output.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
            match line {
                b"c UNKNOWN" | b"c s UNKNOWN" | b"c INDETERMINATE" => gives_up = true,
                [] | [b'c', ..] => {}
                [b'v'] | [b'v', b' ' | b'\t', ..] => answer.add_literals(words(line).skip(1)),
                [b's', b' ' | b'\t', ..] => {
                    if let Some(status) = words(line).nth(1).and_then(read_status) {
                        answer.add_status(status);
                    }
                }
                [b'-' | b'0'..=b'9', ..] if expects_bare_model && words(line).all(|word| integer(word).is_some()) => {
                    answer.add_literals(words(line));
                    expects_bare_model = answer.unfinished;
                }
                _ => {
                    let status = read_status(line);
                    expects_bare_model = status == Some(Status::Sat);
                    if let Some(status) = status {
                        answer.add_status(status);
                    }
                }
            }
        }
        if gives_up && answer.statuses.is_empty() {
            answer.add_status(Status::Unknown);
        }
        answer
    }

    pub fn says(&self, status: Status) -> bool {
        self.statuses.contains(&status)
    }

    fn add_status(&mut self, status: Status) {
        if !self.says(status) {
            self.statuses.push(status);
        }
    }

    /// Takes the words of one line of a model.
    fn add_literals<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>) {
        for word in words {
            if !self.unfinished {
                self.models.push(Vec::new());
                self.unfinished = true;
            }
            match integer(word) {
                Some(0) => self.unfinished = false,
                Some(literal) => self.models.last_mut().expect("a model is unfinished").push(literal),
                None if self.garbage.is_some() => {}
                None => self.garbage = Some(String::from_utf8_lossy(&word[..word.len().min(MAX_QUOTED_BYTES)]).into()),
            }
        }
        if !self.unfinished
            && let [.., earlier, last] = &mut self.models[..]
            && continues(earlier, last)
        {
            earlier.append(last);
            self.models.pop();
        }
    }
}

/// Whether `later` is the rest of the model `earlier`, and no model of its own. Some solvers end each `v` line
/// with 0, or add a line `v 0` after a model that has ended.
fn continues(earlier: &[Literal], later: &[Literal]) -> bool {
    let Some(next) = later.first() else { return true };
    let (Some(first), Some(last)) = (earlier.first(), earlier.last()) else { return false };
    next.abs() > last.abs() && next.abs() != first.abs()
}

fn read_status(text: &[u8]) -> Option<Status> {
    if text.len() >= STATUS_LENGTH_LIMIT {
        return None;
    }
    Status::read(std::str::from_utf8(text).ok()?)
}
