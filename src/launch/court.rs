//! The further runs that judges ask for: related cases, voters and checkers.

use std::path::Path;
use std::time::Duration;

use super::Reading;
use super::command::Template;
use super::session::{Session, TAIL};
use crate::domain::{Input, Reply, Rerunner};
use crate::model::{Case, Draft, Failure, Instance, Verdict};
use crate::process::{Ending, Finished, Launch};
use crate::text::{pattern, shell_line};
use crate::{Error, Kind, Result};

impl Session<'_> {
    fn helper(&mut self, template: &Template, input: &Input) -> Result<Finished> {
        let places = self.places(input);
        let args =
            template.fill(&self.executor.bindings(self.case, &[], &places)).into_iter().map(Into::into).collect();
        let launch = Launch {
            program: template.program.clone(),
            args,
            cwd: Some(self.executor.cwd.clone()),
            ..Launch::default()
        };
        self.start(&launch, self.executor.settings.cutoff().max(Duration::from_secs(10)))
    }

    /// Exit code 0 accepts and 1 objects. Anything else is the checker's own trouble, and no verdict.
    pub(super) fn ask_checker(&mut self, checker: &Template, reply: &Reply) -> Result<Option<Verdict>> {
        let path = self.slot.scratch().join("output");
        std::fs::write(&path, &reply.stdout).map_err(|error| Error::io("write", &path, &error))?;
        let finished = self.helper(checker, self.input)?;
        let said = finished.tail(5);
        Ok(match finished.ending {
            Ending::Exited(0) => None,
            Ending::Exited(1)
                if !said.contains("Traceback (most recent")
                    && !pattern!(r#"(?m)^\s+File ".*", line \d+"#).is_match(&said) =>
            {
                let line = said.lines().last().unwrap_or("the answer is wrong");
                let kinds = [Kind::WrongModel, Kind::WrongUnsat, Kind::BadProof, Kind::NoAnswer];
                let kind =
                    kinds.into_iter().find(|kind| line.starts_with(&format!("{kind}:"))).unwrap_or(Kind::WrongAnswer);
                let signature =
                    format!("checker: {}", super::ending::normalized(line.trim_start_matches(&format!("{kind}:"))));
                Some(
                    Failure::new(
                        kind,
                        signature,
                        "an answer that the checker accepts",
                        format!("the checker says: {said}"),
                    )
                    .into(),
                )
            }
            _ => {
                self.distrust(checker, &finished, "make it exit with 0 to accept an answer and with 1 to object");
                Some(Verdict::Unchecked)
            }
        })
    }

    fn distrust(&mut self, checker: &Template, finished: &Finished, help: &str) {
        if finished.ending != Ending::Stopped {
            let cause = format!("`{}` gave no verdict, so an answer stays unchecked", shell_line(&checker.words));
            self.warn(Error::new(cause, help).note(finished.tail(5)));
        }
    }

    /// Runs a case that a judge has asked for.
    fn related(&mut self, case: Case) -> Option<Reply> {
        let ready = self.executor.inputs.get(&case.instance).ok().filter(|_| (self.allowance.extra_run)())?;
        let mut session = self.or_broken(Session::new(self.executor, &case, &ready.input, self.allowance))?;
        let (finished, reading) = self.or_broken(session.execute())?;
        let mut failure = match reading {
            Reading::Ordinary { code, implied } => {
                return Some(Reply {
                    result: session.result_file(&self.executor.solver),
                    stdout: finished.stdout,
                    code,
                    implied,
                });
            }
            Reading::Decided(Verdict::Failed(failure)) => *failure,
            Reading::Unexplained(failure) => failure,
            Reading::Decided(_) => return None,
        };
        failure.details.output = finished.tail(TAIL);
        self.finds.extend((!session.is_resident).then(|| (case.clone(), failure)));
        None
    }

    fn or_broken<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.broken = Some(error)).ok()
    }
}

impl Rerunner for Session<'_> {
    fn rerun(&mut self, input: Option<Draft>, seed: Option<u32>) -> Option<Reply> {
        let instance = input
            .map_or_else(|| self.case.instance.clone(), |draft| Instance::drafted(&self.case.instance.name, draft));
        let case = Case {
            seed: seed.filter(|_| self.executor.takes_seed()).unwrap_or(self.case.seed),
            ..self.case.with_instance(instance)
        };
        self.related(case)
    }

    fn rerun_default(&mut self, input: Draft) -> Option<Reply> {
        let config = Some(self.executor.space.default_config())
            .filter(|default| *default != self.executor.space.settle(self.case.config.clone()))?;
        self.related(Case { config, ..self.case.with_instance(Instance::drafted(&self.case.instance.name, input)) })
    }

    fn voters(&mut self, input: Option<Draft>) -> Vec<(String, Reply)> {
        let executor = self.executor;
        let other = input
            .filter(|_| !executor.voters.is_empty())
            .and_then(|draft| executor.inputs.get(&Instance::drafted("", draft)).ok());
        let mut replies = Vec::new();
        for voter in &executor.voters {
            let _ = std::fs::remove_file(self.slot.scratch().join("result"));
            let finished = self.helper(voter, other.as_ref().map_or(self.input, |ready| &ready.input));
            if let Some(Finished { ending: Ending::Exited(code), stdout, .. }) = self.or_broken(finished) {
                let name = Path::new(&voter.words[0]).file_name().unwrap_or_default().to_string_lossy().into();
                replies.push((name, Reply { stdout, result: self.result_file(voter), code, implied: None }));
            }
        }
        replies
    }

    fn proof_objection(&mut self) -> Option<String> {
        let checker = self.executor.proof_checker.as_ref()?;
        if self.proof.is_none() {
            if !self.slot.scratch().join("proof").exists() {
                return Some("there is no proof file".into());
            }
            let finished = self.helper(checker, self.input);
            let finished = self.or_broken(finished)?;
            let said = finished.tail(5);
            match finished.ending {
                Ending::Exited(_) if said.contains("NOT VERIFIED") => self.proof = Some(Err(said)),
                Ending::Exited(0) => self.proof = Some(Ok(())),
                Ending::Exited(_) if said.contains("s VERIFIED") => self.proof = Some(Ok(())),
                Ending::Exited(1) => self.proof = Some(Err(said)),
                _ => self.distrust(checker, &finished, "check that it runs, and that the cutoff leaves it time"),
            }
        }
        self.proof.clone()?.err()
    }

    fn proof_accepted(&self) -> bool {
        self.proof == Some(Ok(()))
    }

    fn warn(&mut self, warning: Error) {
        self.warnings.push(warning);
    }
}
