//! The scenario's other programs, and what their endings mean: voters, the checker and the proof checker.

use std::path::Path;

use super::command::Template;
use super::ending::normalized;
use crate::model::{Failure, Settings};
use crate::process::{Ending, Finished};
use crate::profile::profiles;
use crate::text::pattern;
use crate::{Kind, Result};

/// A checker's verdict is read from this many last lines of each stream.
pub(super) const VERDICT_LINES: usize = 5;

/// A checker may open its last line with one of these and a colon. Any other objection is a wrong answer.
const NAMED_KINDS: [Kind; 4] = [Kind::WrongModel, Kind::WrongUnsat, Kind::BadProof, Kind::NoAnswer];

pub(super) struct Checkers {
    pub voters: Vec<Template>,
    pub proof_checker: Option<Template>,
    pub checker: Option<Template>,
}

impl Checkers {
    pub fn new(settings: &Settings, cwd: &Path) -> Result<Checkers> {
        let optional = |command: &[String], usual| match command {
            [] => Ok(None),
            _ => Template::new(command, cwd, usual).map(Some),
        };
        let voters = settings.voters.iter().map(|voter| Template::new(&voter.0, cwd, &["instance"]));
        Ok(Checkers {
            voters: voters.collect::<Result<_>>()?,
            proof_checker: optional(&settings.proof_checker, &["instance", "proof"])?,
            checker: optional(&settings.checker, &["instance", "output"])?,
        })
    }
}

/// A checker's verdict.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Opinion {
    Accepts,
    /// With the end of its output.
    Objects(String),
}

/// Exit code 0 accepts and 1 objects. Anything else is the checker's own trouble, and no verdict.
pub(super) fn read_checker(finished: &Finished) -> Option<Opinion> {
    let said = finished.tail(VERDICT_LINES);
    match finished.ending {
        Ending::Exited(0) => Some(Opinion::Accepts),
        Ending::Exited(1) if !has_crashed(&said) => Some(Opinion::Objects(said)),
        _ => None,
    }
}

/// Python exits with 1 after an exception too.
fn has_crashed(said: &str) -> bool {
    said.contains("Traceback (most recent") || pattern!(r#"(?m)^\s+File ".*", line \d+"#).is_match(said)
}

/// Whether a checker speaks of its own limits, or of how it was called, and not of the proof.
fn is_in_trouble(said: &str) -> bool {
    let trouble =
        pattern!(r"(?i)time.?out|time limit|mem.?out|out of memory|space exhausted|usage:|error opening|cannot open");
    has_crashed(said) || trouble.is_match(said)
}

/// Only its words accept a proof: some checkers exit with 0 when they reject one, or run out of time.
pub(super) fn read_proof_checker(finished: &Finished) -> Option<Opinion> {
    let Ending::Exited(code) = finished.ending else { return None };
    let said = finished.tail(VERDICT_LINES);
    if profiles().says_proof_is_rejected(&said) {
        Some(Opinion::Objects(said))
    } else if profiles().says_proof_is_accepted(&said) {
        Some(Opinion::Accepts)
    } else if code == 1 && !is_in_trouble(&said) {
        Some(Opinion::Objects(said))
    } else {
        None
    }
}

/// The failure for a checker's objection, whose last line gives the kind and the signature.
pub(super) fn failure_for(objection: &str) -> Failure {
    let line = objection.lines().last().unwrap_or("the answer is wrong");
    let named = NAMED_KINDS.into_iter().find(|kind| line.starts_with(&format!("{kind}:")));
    let kind = named.unwrap_or(Kind::WrongAnswer);
    let signature = format!("checker: {}", normalized(line.trim_start_matches(&format!("{kind}:"))));
    Failure::new(kind, signature, "an answer that the checker accepts", format!("the checker says: {objection}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn proof_checker_is_read_by_its_words_and_its_exit_code() {
        let objects = |said: &str| Some(Opinion::Objects(said.into()));
        for (ending, said, expected) in [
            (Ending::Exited(0), "", None),
            (Ending::Exited(0), "s TIMEOUT", None),
            (Ending::Exited(1), "usage: checker FORMULA PROOF", None),
            (Ending::Exited(0), "c empty clause not derived", objects("c empty clause not derived")),
            (Ending::Exited(0), "s VERIFIED UNSAT", Some(Opinion::Accepts)),
            (Ending::Exited(0), "c VERIFIED", Some(Opinion::Accepts)),
            (Ending::Exited(1), "s VERIFIED", Some(Opinion::Accepts)),
            (Ending::Exited(0), "s NOT VERIFIED", objects("s NOT VERIFIED")),
            (Ending::Exited(1), "lemma 3 fails", objects("lemma 3 fails")),
            (Ending::Exited(2), "cannot open the proof", None),
            (Ending::TimedOut, "s VERIFIED", None),
        ] {
            let finished = Finished { stdout: said.into(), ..Finished::without_output(ending) };
            assert_eq!(read_proof_checker(&finished), expected, "{ending:?} {said}");
        }
    }
}
