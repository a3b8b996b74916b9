//! For testing judges: functions in place of the target and the voters, and no proof checker.

use super::{Domain, Input, JudgeContext, Reply, Rerunner};
use crate::Error;
use crate::model::{Content, Draft, Instance, Verdict};
use crate::space::Named;

/// Stands for a solver: it gets an instance's text and a seed.
pub(super) type Solver<'a> = &'a dyn Fn(&[u8], u32) -> Reply;

pub(super) struct Mock<'a> {
    target: Solver<'a>,
    voters: &'a [Solver<'a>],
    /// The instance as the target gets it.
    text: Vec<u8>,
    configuration: u64,
}

impl Mock<'_> {
    /// Runs `target` on a generated instance, and has the domain judge its reply.
    pub fn judge(domain: &dyn Domain, instance: &Instance, target: Solver) -> Verdict {
        Mock::judge_with_voters(domain, instance, target, &[])
    }

    /// The same with voters, which are named `voter1`, `voter2` and so on.
    pub fn judge_with_voters(domain: &dyn Domain, instance: &Instance, target: Solver, voters: &[Solver]) -> Verdict {
        Mock::judge_configuration(domain, instance, 0, target, voters)
    }

    /// The same where `target` stands for the configuration with this number. The default one has 0.
    pub fn judge_configuration(
        domain: &dyn Domain,
        instance: &Instance,
        configuration: u64,
        target: Solver,
        voters: &[Solver],
    ) -> Verdict {
        let Content::Text(text) = &instance.content else { panic!("not a draft") };
        let prepared = domain.format().prepare("test", text).unwrap_or_else(|error| panic!("{error}"));
        let text = prepared.rewritten.clone().unwrap_or_else(|| text.clone());
        let reply = target(&text, instance.key() as u32);
        domain.judge().judge(&mut JudgeContext {
            instance,
            input: &Input { prepared, ..Input::default() },
            reply: &reply,
            fingerprint: instance.key(),
            rerunner: &mut Mock { target, voters, text, configuration },
        })
    }

    fn text_of(&self, input: Option<Draft>) -> Vec<u8> {
        match input {
            Some(draft) => draft.text,
            None => self.text.clone(),
        }
    }
}

impl Rerunner for Mock<'_> {
    fn rerun(&mut self, input: Option<Draft>, seed: Option<u32>) -> Option<Reply> {
        Some((self.target)(&self.text_of(input), seed.unwrap_or(0)))
    }

    fn rerun_default(&mut self, _: Option<Draft>) -> Option<Reply> {
        None
    }

    fn has_default_config(&self) -> bool {
        self.configuration == 0
    }

    fn configuration(&self) -> u64 {
        self.configuration
    }

    fn changes(&self) -> Named {
        if self.has_default_config() {
            Named::new()
        } else {
            [("number".into(), self.configuration.to_string())].into()
        }
    }

    fn voters(&mut self, input: Option<Draft>) -> Vec<(String, Reply)> {
        let text = self.text_of(input);
        self.voters.iter().zip(1..).map(|(voter, number)| (format!("voter{number}"), voter(&text, 0))).collect()
    }

    fn proof_objection(&mut self) -> Option<String> {
        None
    }

    fn proof_accepted(&self) -> bool {
        false
    }

    fn warn(&mut self, _: Error) {}
}
