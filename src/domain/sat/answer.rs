//! Reads what a SAT solver says: competition output, or MiniSat's status line and result file.

use super::Literal;
use super::dimacs::integer;
use crate::domain::Reply;
use crate::model::Status;

#[derive(Debug, Default)]
pub(crate) struct Answer {
    /// Each once, in the order of first appearance.
    pub statuses: Vec<Status>,
    /// Several where the solver enumerates.
    pub models: Vec<Vec<Literal>>,
    /// Whether the last model lacks its final 0.
    pub unfinished: bool,
    /// A word of a `v` line that is no literal.
    pub garbage: Option<String>,
}

impl Answer {
    pub fn of(reply: &Reply) -> Answer {
        let (mut answer, file) = (Answer::read(&reply.stdout), Answer::read(&reply.result));
        file.statuses.into_iter().for_each(|status| answer.state(status));
        if !file.models.is_empty() {
            (answer.models, answer.unfinished, answer.garbage) = (file.models, file.unfinished, file.garbage);
        }
        answer
    }

    pub fn read(output: &[u8]) -> Answer {
        let mut answer = Answer::default();
        // MiniSat's model has no `v`: it is the numbers that follow a bare SAT.
        let mut bare_model = false;
        // CaDiCaL says so in a comment.
        let mut gives_up = false;
        for line in output.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
            let words = || line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let status = |text: &[u8]| Status::read(std::str::from_utf8(text).ok().filter(|text| text.len() < 32)?);
            match line {
                b"c UNKNOWN" => gives_up = true,
                [] | [b'c', ..] => {}
                [b'v'] | [b'v', b' ' | b'\t', ..] => answer.take(words().skip(1)),
                [b's', b' ' | b'\t', ..] => {
                    words().nth(1).and_then(status).into_iter().for_each(|status| answer.state(status))
                }
                [b'-' | b'0'..=b'9', ..] if bare_model && words().all(|word| integer(word).is_some()) => {
                    answer.take(words());
                    bare_model = answer.unfinished;
                }
                _ => {
                    bare_model = status(line) == Some(Status::Sat);
                    status(line).into_iter().for_each(|status| answer.state(status));
                }
            }
        }
        if gives_up && answer.statuses.is_empty() {
            answer.state(Status::Unknown);
        }
        answer
    }

    fn state(&mut self, status: Status) {
        if !self.statuses.contains(&status) {
            self.statuses.push(status);
        }
    }

    fn take<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>) {
        for word in words {
            if !std::mem::replace(&mut self.unfinished, true) {
                self.models.push(Vec::new());
            }
            match integer(word) {
                Some(0) => self.unfinished = false,
                Some(literal) => self.models.last_mut().expect("just pushed").push(literal),
                None => {
                    _ = self.garbage.get_or_insert_with(|| String::from_utf8_lossy(&word[..word.len().min(40)]).into())
                }
            }
        }
        // Some solvers end each `v` line with 0, or add a line `v 0` after a model that has ended.
        if let [.., earlier, last] = &mut self.models[..]
            && !self.unfinished
            && last.first().is_none_or(|first| {
                earlier.last().is_some_and(|end| first.abs() > end.abs()) && earlier[0].abs() != first.abs()
            })
        {
            earlier.append(last);
            self.models.pop();
        }
    }
}
