//! What the voters and the default configuration say of a formula that our own evaluation cannot decide.

use super::answer::Answer;
use crate::domain::vote::Vote;
use crate::domain::{Reply, Rerunner};
use crate::model::{Draft, Status};

const DEFAULT_CONFIGURATION: &str = "its default configuration";

/// One solver's answer.
pub(super) struct Word {
    pub voter: String,
    pub is_true: bool,
    pub answer: Answer,
}

impl Word {
    /// `None` for a reply that does not answer, or says both.
    fn of(voter: String, reply: &Reply) -> Option<Word> {
        let answer = Answer::of(reply);
        let status = answer.status(reply)?;
        if status == Status::Unknown || (answer.says(Status::Sat) && answer.says(Status::Unsat)) {
            return None;
        }
        Some(Word { voter, is_true: status == Status::Sat, answer })
    }

    pub fn vote(&self) -> Vote<bool> {
        Vote { voter: self.voter.clone(), answer: self.is_true }
    }
}

/// An `input` of `None` stands for the case's own.
pub(super) fn ask_voters(rerunner: &mut dyn Rerunner, input: Option<Draft>) -> Vec<Word> {
    rerunner.voters(input).into_iter().filter_map(|(voter, reply)| Word::of(voter, &reply)).collect()
}

/// `None` too for a case with the default configuration, which cannot be its own second opinion.
pub(super) fn ask_default(rerunner: &mut dyn Rerunner, input: Option<Draft>) -> Option<Word> {
    if rerunner.has_default_config() {
        return None;
    }
    Word::of(DEFAULT_CONFIGURATION.into(), &rerunner.rerun_default(input)?)
}
