//! The further runs that the judging of one case needs: related cases, voters and checkers.

use std::path::Path;
use std::time::Duration;

use super::checkers::{self, Opinion, VERDICT_LINES};
use super::command::Template;
use super::ending::Reading;
use super::execution::{Execution, REPORTED_LINES};
use super::inputs::Fault;
use crate::domain::{Reply, Rerunner};
use crate::model::{Agreement, Case, Content, Draft, Evidence, Failure, Instance, Reason, Verdict};
use crate::process::{Ending, Finished};
use crate::space::Named;
use crate::text::shell_line;
use crate::{Error, Result};

/// What the further runs have shown, besides the replies that went to the judge.
#[derive(Default)]
pub(super) struct SideResults {
    /// Failures of the related cases.
    pub finds: Vec<(Case, Failure)>,
    pub warnings: Vec<Error>,
    /// A fault of the set-up. A judge cannot return it, so it waits here until the judge is done.
    pub setup_error: Option<Error>,
}

pub(super) struct FurtherRuns<'a, 'b> {
    /// The case that is being judged.
    execution: &'a mut Execution<'b>,
    side_results: &'a mut SideResults,
    /// What the proof checker said, once it has been asked and has decided.
    on_proof: Option<Opinion>,
    has_asked_about_proof: bool,
}

impl<'a, 'b> FurtherRuns<'a, 'b> {
    pub fn new(execution: &'a mut Execution<'b>, side_results: &'a mut SideResults) -> FurtherRuns<'a, 'b> {
        FurtherRuns { execution, side_results, on_proof: None, has_asked_about_proof: false }
    }

    /// The verdict on an answer that the domain's judge has passed, once the scenario's checker has seen it too.
    pub fn ask_checker(&mut self, reply: &Reply, mut evidence: Evidence) -> Result<Verdict> {
        // Where proofs are checked, the proof is a part of the claim.
        if self.has_asked_about_proof && self.on_proof.is_none() {
            evidence = Evidence::Unchecked(Reason::CheckerSilent);
        }
        let Some(checker) = &self.execution.executor().checkers().checker else { return Ok(Verdict::Passed(evidence)) };
        let path = self.execution.scratch_file("output");
        std::fs::write(&path, &reply.stdout).map_err(|error| Error::io("write", &path, &error))?;
        let finished = self.execution.run_other(checker, self.execution.input())?;
        Ok(match checkers::read_checker(&finished) {
            Some(Opinion::Accepts) => Verdict::Passed(evidence.stronger(Evidence::Agreed(Agreement::OthersWord))),
            Some(Opinion::Objects(said)) => checkers::failure_for(&said).into(),
            None => {
                let help = "make it exit with 0 to accept an answer and with 1 to object";
                self.warn_of_missing_verdict(checker, &finished, help);
                Verdict::Passed(evidence.weaker(Evidence::Unchecked(Reason::CheckerSilent)))
            }
        })
    }

    fn ask_proof_checker(&mut self, checker: &Template) -> Option<Opinion> {
        let finished = self.execution.run_other(checker, self.execution.input());
        let finished = self.note_error(finished)?;
        let opinion = checkers::read_proof_checker(&finished);
        if opinion.is_none() {
            self.warn_of_missing_verdict(
                checker,
                &finished,
                "it has to print VERIFIED for a good proof, and to end within the cutoff",
            );
        }
        opinion
    }

    fn warn_of_missing_verdict(&mut self, checker: &Template, finished: &Finished, help: &str) {
        if finished.ending != Ending::Stopped {
            let cause = format!("`{}` gave no verdict, so an answer may stay unchecked", shell_line(checker.words()));
            self.warn(Error::new(cause, help).note(finished.tail(VERDICT_LINES)));
        }
    }

    /// A voter is cut short only where the target is too, and never on one of the user's files.
    fn time_for_voter(&self, position: usize) -> Duration {
        let executor = self.execution.executor();
        let cutoff = executor.solver().settings().cutoff();
        let is_ours = matches!(self.execution.case().instance.content, Content::Text(_));
        match executor.voter_times().limit(position) {
            Some(limit) if is_ours => limit.max(self.execution.allowance().time).min(cutoff),
            _ => cutoff,
        }
    }

    /// The case that is being judged, on another input if one is given.
    fn with_input(&self, input: Option<Draft>) -> Case {
        let case = self.execution.case();
        match input {
            Some(input) => case.with_instance(Instance::drafted(&case.instance.name, input)),
            None => case.clone(),
        }
    }

    /// Runs a case that a judge has asked for, if the budget allows it. The run is not judged, but a crash is noted.
    fn run_related(&mut self, case: &Case) -> Option<Reply> {
        let executor = self.execution.executor();
        let allowance = self.execution.allowance();
        let ready = executor.inputs().get(&case.instance).ok()?;
        if !(allowance.extra_run)() {
            return None;
        }
        let mut related = self.note_error(Execution::new(executor, case, ready.input(), allowance))?;
        let (finished, reading) = self.note_error(related.run_target())?;
        let mut failure = match reading {
            Reading::Ordinary { code, implied } => {
                let result = related.result_file(executor.solver().template());
                return Some(Reply { stdout: finished.stdout, result, code, implied });
            }
            Reading::Decided(Verdict::Failed(failure)) => *failure,
            Reading::Unexplained(failure) => *failure,
            Reading::Decided(_) => return None,
        };
        // An earlier case may have caused the failure of a resident worker.
        if !related.is_resident() {
            failure.details.output = finished.tail(REPORTED_LINES);
            self.side_results.finds.push((case.clone(), failure));
        }
        None
    }

    /// Keeps an error for the end of the case.
    fn note_error<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.side_results.setup_error = Some(error);
                None
            }
        }
    }
}

impl Rerunner for FurtherRuns<'_, '_> {
    fn rerun(&mut self, input: Option<Draft>, seed: Option<u32>) -> Option<Reply> {
        let mut case = self.with_input(input);
        if let Some(seed) = seed
            && self.execution.executor().takes_seed()
        {
            case.seed = seed;
        }
        self.run_related(&case)
    }

    fn rerun_default(&mut self, input: Option<Draft>) -> Option<Reply> {
        if self.has_default_config() {
            return None;
        }
        let config = self.execution.executor().space().default_config();
        self.run_related(&Case { config, ..self.with_input(input) })
    }

    fn has_default_config(&self) -> bool {
        let space = self.execution.executor().space();
        space.default_config() == space.settle(self.execution.case().config.clone())
    }

    fn configuration(&self) -> u64 {
        self.execution.executor().space().settle(self.execution.case().config.clone()).fingerprint()
    }

    fn changes(&self) -> Named {
        let space = self.execution.executor().space();
        space.named_changes(&space.settle(self.execution.case().config.clone()))
    }

    fn rerun_changed(&mut self, changes: &Named, input: Draft) -> Option<Reply> {
        let config = self.execution.executor().space().configuration(changes).ok()?;
        self.run_related(&Case { config, ..self.with_input(Some(input)) })
    }

    fn blame(&mut self, changes: &Named, failure: Failure) {
        if let Ok(config) = self.execution.executor().space().configuration(changes) {
            self.side_results.finds.push((self.execution.case().with_config(config), failure));
        }
    }

    fn arguments(&self) -> Vec<String> {
        let solver = self.execution.executor().solver();
        [solver.template().words(), &solver.params(&self.execution.case().config).to_vec()].concat()
    }

    fn voters(&mut self, input: Option<Draft>) -> Vec<(String, Reply)> {
        let executor = self.execution.executor();
        let voters = &executor.checkers().voters;
        if voters.is_empty() {
            return Vec::new();
        }
        let ready = input.and_then(|draft| executor.inputs().get(&Instance::drafted("", draft)).ok());
        let input = ready.as_ref().map_or(self.execution.input(), |ready| ready.input());
        let mut replies = Vec::new();
        for (position, voter) in voters.iter().enumerate() {
            let _ = std::fs::remove_file(self.execution.scratch_file("result"));
            let time = self.time_for_voter(position);
            let finished = self.execution.run_other_for(voter, input, time);
            match self.note_error(finished) {
                Some(Finished { ending: Ending::Exited(code), stdout, wall, .. }) => {
                    executor.voter_times().note_answer(position, wall);
                    let name = Path::new(&voter.words()[0]).file_name().unwrap_or_default().to_string_lossy().into();
                    let result = self.execution.result_file(voter);
                    replies.push((name, Reply { stdout, result, code, implied: None }));
                }
                Some(Finished { ending: Ending::TimedOut, .. }) if time < executor.solver().settings().cutoff() => {}
                Some(finished) => {
                    self.warn_of_missing_verdict(voter, &finished, "check that it runs, and ends within the cutoff");
                }
                None => {}
            }
        }
        replies
    }

    fn run_tool(&mut self, command: &[String], input: Option<Draft>, max_output: u64) -> Result<Finished> {
        let executor = self.execution.executor();
        let tool = Template::new(command, executor.solver().cwd(), &["instance"])?;
        let mut ready = None;
        if let Some(draft) = input {
            let made = executor.inputs().get(&Instance::drafted("", draft));
            ready = Some(made.map_err(|(Fault::Instance(error) | Fault::Machine(error))| error)?);
        }
        let input = ready.as_ref().map_or(self.execution.input(), |ready| ready.input());
        self.execution.run_other_up_to(&tool, input, max_output)
    }

    fn proof_objection(&mut self) -> Option<String> {
        let checker = self.execution.executor().checkers().proof_checker.as_ref()?;
        if !self.has_asked_about_proof {
            if !self.execution.scratch_file("proof").exists() {
                return Some("there is no proof file".into());
            }
            self.has_asked_about_proof = true;
            self.on_proof = self.ask_proof_checker(checker);
        }
        match &self.on_proof {
            Some(Opinion::Objects(said)) => Some(said.clone()),
            _ => None,
        }
    }

    fn proof_accepted(&self) -> bool {
        self.on_proof == Some(Opinion::Accepts)
    }

    fn warn(&mut self, warning: Error) {
        self.side_results.warnings.push(warning);
    }
}
