//! What a judge gets to see of a run, and what more it may ask for.

use std::path::PathBuf;

use super::Prepared;
use crate::Error;
use crate::model::{Draft, Instance, Status};

/// An instance, ready for the target.
#[derive(Default)]
pub(crate) struct Input {
    /// What stands for `{instance}`.
    pub argument: String,
    /// Absolute; none for an instance that is only a name.
    pub path: Option<PathBuf>,
    /// Whether that is a file of ours, not the user's.
    pub is_copy: bool,
    pub prepared: Prepared,
}

impl Input {
    pub fn parsed<T: 'static>(&self) -> Option<&T> {
        self.prepared.parsed.as_ref()?.downcast_ref()
    }
}

/// What a solver said in a run that ended in an ordinary way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reply {
    pub stdout: Vec<u8>,
    /// The content of `{result}`.
    pub result: Vec<u8>,
    pub code: i32,
    /// What the exit code, or a wrapper's result line, says.
    pub implied: Option<Status>,
}

impl Reply {
    /// The result file, or standard output where that is empty.
    pub fn answer(&self) -> &[u8] {
        if self.result.is_empty() { &self.stdout } else { &self.result }
    }
}

pub(crate) trait Rerunner {
    /// Runs the same configuration on a related input, or with another seed. `None` when the budget
    /// or a limit prevents an answer; a crash there is reported as a case of its own.
    fn rerun(&mut self, input: Option<Draft>, seed: Option<u32>) -> Option<Reply>;

    /// Runs the default configuration on this input, unless that is the case's own.
    fn rerun_default(&mut self, input: Draft) -> Option<Reply>;

    /// What the scenario's other solvers say on this input, by name.
    fn voters(&mut self, input: Option<Draft>) -> Vec<(String, Reply)>;

    /// What the proof checker has against the proof, if there is a checker and it objects.
    fn proof_objection(&mut self) -> Option<String>;

    /// Whether a proof checker has accepted the proof.
    fn proof_accepted(&self) -> bool;

    /// Shown once, however often it is raised.
    fn warn(&mut self, warning: Error);
}

pub(crate) struct JudgeContext<'a> {
    pub instance: &'a Instance,
    pub input: &'a Input,
    pub reply: &'a Reply,
    /// The case's fingerprint, for a judge that must choose and choose alike each time.
    pub dice: u64,
    pub court: &'a mut dyn Rerunner,
}

/// For testing judges: no voters, no checker, and a function in place of the target.
#[cfg(test)]
pub(crate) struct Mock<'a>(pub &'a dyn Fn(&[u8], u32) -> Reply, pub Vec<u8>);

#[cfg(test)]
impl Mock<'_> {
    /// Runs `solver` on the draft and has the domain judge it.
    pub fn hear(
        domain: &dyn super::Domain,
        instance: &Instance,
        solver: &dyn Fn(&[u8], u32) -> Reply,
    ) -> crate::model::Verdict {
        let crate::model::Content::Text(text) = &instance.content else { panic!("not a draft") };
        let prepared = domain.prepare("test", text).unwrap_or_else(|error| panic!("{error}"));
        let mut court = Mock(solver, prepared.rewritten.clone().unwrap_or_else(|| text.clone()));
        let reply = solver(&court.1, instance.key() as u32);
        domain.judge(&mut JudgeContext {
            instance,
            input: &Input { prepared, ..Input::default() },
            reply: &reply,
            dice: instance.key(),
            court: &mut court,
        })
    }
}

#[cfg(test)]
impl Rerunner for Mock<'_> {
    fn rerun(&mut self, input: Option<Draft>, seed: Option<u32>) -> Option<Reply> {
        Some(self.0(input.as_ref().map_or(&self.1, |draft| &draft.text), seed.unwrap_or(0)))
    }

    fn rerun_default(&mut self, _: Draft) -> Option<Reply> {
        None
    }

    fn voters(&mut self, _: Option<Draft>) -> Vec<(String, Reply)> {
        Vec::new()
    }

    fn proof_objection(&mut self) -> Option<String> {
        None
    }

    fn proof_accepted(&self) -> bool {
        false
    }

    fn warn(&mut self, _: Error) {}
}
