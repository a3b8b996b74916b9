//! How a domain judges an answer: what its judge sees of a run, and what more it may ask for.

use super::{Input, KnownStatus, status_claim};
use crate::model::{Draft, ExitCodes, Failure, Instance, Signature, Status, Verdict};
use crate::process::Finished;
use crate::space::Named;
use crate::{Error, Result};

/// Decides whether the answer of a run is right. Crashes and timeouts never reach it.
///
/// A judge shares no logic with a generator, so that one mistake cannot be in both.
pub(crate) trait Judge {
    /// What exit codes mean for this kind of solver, unless the scenario says otherwise.
    fn exit_codes(&self) -> ExitCodes;

    /// Judges a run that ended in an ordinary way.
    fn judge(&self, context: &mut JudgeContext) -> Verdict;

    /// Whether the instance has a solution, if our own code can tell without a run. A wrapper is given this answer.
    fn known_status(&self, _instance: &Instance, _input: &Input) -> Option<KnownStatus> {
        None
    }

    /// Judges the status in a wrapper's result line.
    fn judge_wrapper(&self, context: &mut JudgeContext, said: Status) -> Verdict {
        status_claim::judge(said, self.known_status(context.instance, context.input), context.instance)
    }

    /// What is wrong with the beginning of an output that has grown until the run was ended for it.
    fn objection_to_endless_output(&self, _context: &mut JudgeContext) -> Option<Failure> {
        None
    }

    /// Whether this output is an honest "unknown". It is asked when the exit code has no meaning.
    fn gives_up(&self, _output: &[u8]) -> bool {
        false
    }

    /// Whether a run that printed this and ended with this code was interrupted, say at a time limit of its own. It is
    /// asked when the exit code has no meaning by itself.
    fn was_interrupted(&self, _code: i32, _stdout: &[u8], _stderr: &[u8]) -> bool {
        false
    }

    /// Whether this failure is a deviation that does no further harm. It is reported once, and drops no instance.
    fn is_harmless(&self, _signature: &Signature) -> bool {
        false
    }
}

/// The run that is being judged.
pub(crate) struct JudgeContext<'a> {
    pub instance: &'a Instance,
    pub input: &'a Input,
    pub reply: &'a Reply,
    /// A hash of the instance and the seed. A judge that makes random choices derives them from it, so that a case
    /// is judged in the same way each time.
    pub fingerprint: u64,
    pub rerunner: &'a mut dyn Rerunner,
}

/// What a solver said in a run that ended in an ordinary way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reply {
    pub stdout: Vec<u8>,
    /// The content of `{result}`.
    pub result: Vec<u8>,
    /// The exit code.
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

/// The further runs that a judge may ask for. An `input` or `seed` of `None` stands for the case's own.
pub(crate) trait Rerunner {
    /// Runs the same configuration on a related input, or with another seed. `None` when the budget
    /// or a limit prevents an answer; a crash there is reported as a case of its own.
    fn rerun(&mut self, input: Option<Draft>, seed: Option<u32>) -> Option<Reply>;

    /// Runs the default configuration on this input, unless that is the case's own configuration.
    fn rerun_default(&mut self, input: Option<Draft>) -> Option<Reply>;

    /// Whether the case's own configuration is the default one, whose word then is no second opinion.
    fn has_default_config(&self) -> bool {
        true
    }

    /// A hash of the case's configuration, by which a judge tells a second opinion from a repeat.
    fn configuration(&self) -> u64;

    /// The values in which the case's configuration differs from the default.
    fn changes(&self) -> Named {
        Named::new()
    }

    /// Runs the configuration with these changes on this input. `None` also if the space has no such configuration.
    fn rerun_changed(&mut self, _changes: &Named, _input: Draft) -> Option<Reply> {
        None
    }

    /// Says that the configuration with these changes has failed on the case's instance, in a run that had passed or
    /// was not judged. The hunt then runs it as a case of its own.
    fn blame(&mut self, _changes: &Named, _failure: Failure) {}

    /// The words of the target's command and the options of the case, for an option that changes what an answer means.
    fn arguments(&self) -> Vec<String> {
        Vec::new()
    }

    /// What the scenario's other solvers say on this input, each with its name.
    fn voters(&mut self, input: Option<Draft>) -> Vec<(String, Reply)>;

    /// Runs a program that the judge needs, such as a grounder, on this input. It gets the cutoff, and may print
    /// `max_output` bytes. An error says why it could not be started.
    fn run_tool(&mut self, command: &[String], _input: Option<Draft>, _max_output: u64) -> Result<Finished> {
        Err(Error::new(format!("cannot start `{}` from here", command.join(" ")), "hunt on a solver's command"))
    }

    /// What the proof checker has against the proof, if there is a checker and it objects.
    fn proof_objection(&mut self) -> Option<String>;

    /// Whether a proof checker has accepted the proof.
    fn proof_accepted(&self) -> bool;

    /// Shows a warning once, however often it is raised.
    fn warn(&mut self, warning: Error);
}
