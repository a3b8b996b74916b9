//! Reads the output of clasp and clingo, of smodels, and the competition's.

use super::shown::Shown;
use crate::domain::Reply;
use crate::model::Status;
use crate::text::pattern;

#[derive(Default)]
pub(super) struct Answer {
    pub status: Option<Status>,
    pub sets: Vec<Shown>,
    /// It says that there are no others, and has printed them all.
    pub is_complete: bool,
    /// What is printed are unions or intersections of answer sets.
    pub is_consequences: bool,
}

/// Splits at separators that are outside parentheses and strings.
pub(super) fn split_outside(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0i64, false);
    let pieces = text.split(|c| {
        is_quoted ^= c == '"';
        depth += if is_quoted { 0 } else { i64::from(c == '(') - i64::from(c == ')') };
        depth == 0 && !is_quoted && is_separator(c)
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

pub(super) fn symbols(line: &str) -> Vec<&str> {
    split_outside(line, char::is_whitespace)
}

impl Answer {
    pub fn of(reply: &Reply) -> Answer {
        let output = String::from_utf8_lossy(reply.answer());
        let (mut answer, mut counted) = (Answer::default(), None);
        let mut lines = output.lines().map(str::trim);
        while let Some(line) = lines.next() {
            if line.starts_with("Answer:") || line == "ANSWER" {
                let atoms = lines.next().unwrap_or("").trim_start_matches("Stable Model:");
                answer.sets.push(
                    symbols(atoms)
                        .into_iter()
                        .map(|symbol| if line == "ANSWER" { symbol.trim_end_matches('.') } else { symbol })
                        .collect(),
                );
            } else if let Some(found) = line
                .starts_with(['M', '%'])
                .then(|| pattern!(r"^(?:% )?Models\s*: (\d+)(\+?)").captures(line))
                .flatten()
            {
                counted = found[1].parse::<usize>().ok().map(|count| (count, found[2].is_empty()));
            } else if line.starts_with("Consequences") {
                answer.is_consequences = true;
            } else if line == "False" || line == "INCONSISTENT" {
                // smodels ends with False once no further answer set is left.
                (answer.status, answer.is_complete) =
                    (Some(if answer.sets.is_empty() { Status::Unsat } else { Status::Sat }), true);
            } else {
                answer.status = Status::read(line).or(answer.status);
            }
        }
        answer.status = answer.status.or((!answer.sets.is_empty()).then_some(Status::Sat)).or(reply.implied);
        // Under --quiet it counts more than it prints.
        answer.is_complete |= counted.map_or(reply.code == 30 && !answer.sets.is_empty(), |(count, is_all)| {
            is_all && count <= answer.sets.len()
        });
        answer
    }
}
