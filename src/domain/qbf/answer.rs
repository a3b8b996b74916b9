//! Reads what a QBF solver says: the standard's `s cnf` and `V` lines, or a status in a SAT solver's words.

use crate::domain::Reply;
use crate::domain::sat::Literal;
use crate::domain::sat::dimacs::{integer, words};
use crate::model::Status;

/// How much of an unreadable word a report quotes.
const MAX_QUOTED_BYTES: usize = 40;

#[derive(Debug, Default)]
pub(super) struct Answer {
    /// Each once, in the order of first appearance.
    pub statuses: Vec<Status>,
    /// Those of all `V` lines. `None` without such a line.
    pub literals: Option<Vec<Literal>>,
    /// The first word of a `V` line that is no literal.
    pub garbage: Option<String>,
}

impl Answer {
    /// The statuses of both standard output and the result file, with the file's assignment if it has one.
    pub fn of(reply: &Reply) -> Answer {
        let mut answer = Answer::read(&reply.stdout);
        let file = Answer::read(&reply.result);
        for &status in &file.statuses {
            answer.add_status(status);
        }
        if file.literals.is_none() { answer } else { Answer { statuses: answer.statuses, ..file } }
    }

    pub fn read(output: &[u8]) -> Answer {
        let mut answer = Answer::default();
        for line in output.split(|&byte| byte == b'\n') {
            let start: Vec<&[u8]> = words(line).take(3).collect();
            match start[..] {
                [b"V" | b"v", ..] => answer.add_literals(words(line).skip(1)),
                [b"s", b"cnf", b"1"] => answer.add_status(Status::Sat),
                [b"s", b"cnf", b"0"] => answer.add_status(Status::Unsat),
                [b"s", b"cnf", b"-1"] => answer.add_status(Status::Unknown),
                [word] | [b"s", word] => {
                    if let Some(status) = std::str::from_utf8(word).ok().and_then(read_status) {
                        answer.add_status(status);
                    }
                }
                _ => {}
            }
        }
        answer
    }

    pub fn says(&self, status: Status) -> bool {
        self.statuses.contains(&status)
    }

    /// What it says of the formula. An answer counts before a word of giving up, and that before the exit code.
    pub fn status(&self, reply: &Reply) -> Option<Status> {
        let answer = self.statuses.iter().find(|&&status| status != Status::Unknown);
        answer.or(self.statuses.first()).copied().or(reply.implied)
    }

    fn add_status(&mut self, status: Status) {
        if !self.says(status) {
            self.statuses.push(status);
        }
    }

    fn add_literals<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>) {
        let literals = self.literals.get_or_insert_default();
        for word in words {
            match integer(word) {
                Some(0) => {}
                Some(literal) => literals.push(literal),
                None if self.garbage.is_some() => {}
                None => self.garbage = Some(String::from_utf8_lossy(&word[..word.len().min(MAX_QUOTED_BYTES)]).into()),
            }
        }
    }
}

fn read_status(word: &str) -> Option<Status> {
    match word {
        "TRUE" => Some(Status::Sat),
        "FALSE" => Some(Status::Unsat),
        _ => Status::read(word),
    }
}
