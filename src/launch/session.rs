//! One case from start to verdict.

use std::time::Duration;

use super::command::{Places, Template};
use super::{Executor, Reading, wrapper};
use crate::domain::{CANNOT_START, Input, JudgeContext, Reply};
use crate::model::{Allowance, Case, Content, Draft, Failure, Instance, Run, Status, Target, Verdict};
use crate::process::{Ending, Finished, Launch, Limits, Slot, WORKER_MARK, own_executable};
use crate::text::{self, shell_line};
use crate::{Error, Kind, Result};

const DEFAULT_OUTPUT_MB: u64 = 32;
/// The lines of each stream that a report shows.
pub(super) const TAIL: usize = 20;
/// Lengthens a path by 16 bytes, the step of malloc's sizes.
const DETOUR: &str = "././././././././";
const DETOURS: u64 = 7;
/// A wrapper enforces the cutoff itself, and needs a moment to say so.
const WRAPPER_SLACK: Duration = Duration::from_secs(1);

pub(super) struct Session<'a> {
    pub executor: &'a Executor,
    pub case: &'a Case,
    pub input: &'a Input,
    pub allowance: &'a Allowance<'a>,
    pub slot: Slot<'a>,
    /// It goes to the keeper's resident worker.
    pub is_resident: bool,
    /// What the proof checker said, once it has been asked and has decided.
    pub proof: Option<std::result::Result<(), String>>,
    pub finds: Vec<(Case, Failure)>,
    pub warnings: Vec<Error>,
    /// A fault of the set-up that a judge ran into.
    pub broken: Option<Error>,
}

impl<'a> Session<'a> {
    pub fn new(
        executor: &'a Executor,
        case: &'a Case,
        input: &'a Input,
        allowance: &'a Allowance,
    ) -> Result<Session<'a>> {
        let slot = executor.keepers.slot()?;
        Ok(Session {
            executor,
            case,
            input,
            allowance,
            slot,
            is_resident: executor.subject.is_some(),
            proof: None,
            finds: Vec::new(),
            warnings: Vec::new(),
            broken: None,
        })
    }

    pub fn run(mut self) -> Result<Run> {
        let mut first = self.attempt()?;
        // A resident worker has served other cases, so only a fresh one can show a failure.
        let harmless = &self.executor.harmless;
        if self.is_resident && first.1.failure().is_some_and(|failure| harmless.get() != Some(&failure.signature)) {
            self.is_resident = false;
            first = if (self.allowance.extra_run)() { self.attempt()? } else { (first.0, Verdict::Unchecked) };
            let confirmed =
                first.1.failure().filter(|failure| self.executor.domain.judge().is_harmless(&failure.signature));
            confirmed.into_iter().for_each(|failure| _ = harmless.set(failure.signature.clone()));
        }
        let (finished, mut verdict) = first;
        if let Verdict::Failed(failure) = &mut verdict {
            failure.details.output = finished.tail(TAIL);
            if let Some(how) = self.blame_instance()? {
                verdict = Verdict::Unusable(how);
            }
        }
        let Session { finds, warnings, broken, input, .. } = self;
        broken.map_or(
            Ok(Run {
                was_dying: matches!(verdict, Verdict::Timeout) && super::ending::tells_of_a_crash(&finished.stderr),
                verdict,
                wall: finished.wall,
                trivial: input.prepared.trivial,
                finds,
                warnings,
            }),
            Err,
        )
    }

    fn attempt(&mut self) -> Result<(Finished, Verdict)> {
        let (mut finished, reading) = self.execute()?;
        let verdict = match reading {
            Reading::Ordinary { code, implied } => self.judge(&mut finished, code, implied)?,
            Reading::Unexplained(_) if self.executor.domain.judge().gives_up(&finished.stdout) => Verdict::Unknown,
            Reading::Unexplained(failure) => failure.into(),
            Reading::Decided(verdict) => verdict,
        };
        Ok((finished, verdict))
    }

    pub fn places(&self, input: &Input) -> Places {
        let spelt = || match input.argument.rsplit_once('/').filter(|_| input.is_copy) {
            Some((folder, name)) => {
                format!("{folder}/{}{name}", DETOUR.repeat((self.allowance.repeat % DETOURS) as usize))
            }
            None => input.argument.clone(),
        };
        let instance = (!matches!(self.case.instance.content, Content::Absent)).then(spelt);
        Places { instance, scratch: self.slot.scratch().display().to_string() }
    }

    fn limits(&self, wall: Duration) -> Limits {
        let settings = &self.executor.settings;
        Limits {
            wall,
            cpu: wall.max(settings.cutoff()),
            memory: settings.memory(),
            tasks: settings.max_tasks.unwrap_or(Limits::DEFAULT_TASKS),
            output: settings
                .max_output
                .map_or((DEFAULT_OUTPUT_MB << 20) + self.input.prepared.answer_size, |megabytes| {
                    megabytes.saturating_mul(1 << 20)
                }),
        }
    }

    /// The target's own process, ready to start.
    pub fn launch(&self) -> Launch {
        let (executor, places) = (self.executor, self.places(self.input));
        let params = executor.flags.words(&self.case.config);
        let bindings = executor.bindings(self.case, &params, &places);
        let own = executor.settings.env.iter().map(|(name, value)| (name.into(), bindings.fill(value).into()));
        let scratch =
            (!executor.settings.env.contains_key("TMPDIR")).then(|| ("TMPDIR".into(), self.slot.scratch().into()));
        Launch {
            is_resident: self.is_resident,
            program: executor
                .subject
                .as_ref()
                .and_then(|_| own_executable().ok())
                .unwrap_or_else(|| executor.solver.program.clone()),
            args: executor.words(self.case, &bindings).into_iter().map(Into::into).collect(),
            env: own
                .chain(scratch)
                .chain((executor.subject.is_some() && !self.is_resident).then(|| (WORKER_MARK.into(), "1".into())))
                .collect(),
            cwd: Some(executor.cwd.clone()),
            stdin: self.input.path.clone().filter(|_| executor.settings.stdin),
        }
    }

    pub fn start(&mut self, launch: &Launch, wall: Duration) -> Result<Finished> {
        let finished = self.slot.run(launch, &self.limits(wall))?;
        let Ending::NotStarted(errno) = finished.ending else { return Ok(finished) };
        let help = match errno {
            libc::EACCES => "make it executable (chmod +x), or start it through its interpreter",
            libc::ENOENT => {
                "check that the interpreter in its first line exists, and that the line does not end in CRLF"
            }
            libc::E2BIG => "pass fewer parameters, with --changes-only",
            _ => "check that the command runs in a shell",
        };
        let command: Vec<String> = launch.args.iter().take(40).map(|word| word.to_string_lossy().into()).collect();
        let cause = format!("cannot start {}: {}", launch.program.display(), std::io::Error::from_raw_os_error(errno));
        Err(Error::new(cause, help).note(format!("command: {}", shell_line(&command))))
    }

    pub fn execute(&mut self) -> Result<(Finished, Reading)> {
        let Executor { settings, rules, .. } = self.executor;
        let (time, is_wrapper) = (self.allowance.time, settings.wrapper.is_some());
        let finished = self.start(
            &self.launch(),
            if is_wrapper && time >= settings.cutoff() { time + WRAPPER_SLACK.min(time) } else { time },
        )?;
        if self.executor.subject.is_some() && finished.ending == Ending::Exited(CANNOT_START.into()) {
            return Err(Error::new(
                text::tail(&finished.stderr, 1),
                "check that this is the right file, built as a shared library with every function that the domain needs",
            ));
        }
        let reading =
            if is_wrapper { wrapper::read(rules, &finished, settings.cutoff()) } else { rules.read(&finished) };
        Ok((finished, reading))
    }

    pub fn result_file(&self, template: &Template) -> Vec<u8> {
        let read = || text::read_bytes(&self.slot.scratch().join("result"), self.limits(Duration::ZERO).output).ok();
        template.mentions("result").then(read).flatten().unwrap_or_default()
    }

    fn judge(&mut self, finished: &mut Finished, code: i32, implied: Option<Status>) -> Result<Verdict> {
        let (executor, case, input) = (self.executor, self.case, self.input);
        let reply = Reply {
            stdout: std::mem::take(&mut finished.stdout),
            result: self.result_file(&executor.solver),
            code,
            implied,
        };
        let mut context = JudgeContext {
            instance: &case.instance,
            input,
            reply: &reply,
            fingerprint: case.instance.key() ^ u64::from(case.seed),
            rerunner: self,
        };
        let mut verdict = if executor.settings.wrapper.is_some() {
            executor.domain.judge().judge_wrapper(&mut context)
        } else {
            executor.domain.judge().judge(&mut context)
        };
        if let Some(checker) = executor.checker.as_ref().filter(|_| verdict.is_pass()) {
            verdict = self.ask_checker(checker, &reply)?.unwrap_or(verdict);
        }
        finished.stdout = reply.stdout;
        if verdict.failure().is_some_and(|failure| failure.signature.kind == Kind::NoAnswer) {
            return Ok(executor.rules.explain_silence(finished, &format!("exit code {code}")).unwrap_or(verdict));
        }
        Ok(if implied == Some(Status::Unknown) && verdict.is_pass() { Verdict::Unknown } else { verdict })
    }

    /// A failure that goes away once an irregular instance is written properly is the instance's fault.
    fn blame_instance(&mut self) -> Result<Option<Error>> {
        let Some((how, clean)) = &self.input.prepared.irregular else { return Ok(None) };
        let clean = self
            .case
            .with_instance(Instance::drafted(&self.case.instance.name, Draft { text: clean.clone(), facts: None }));
        let recurs =
            (self.allowance.extra_run)() && self.executor.run(&clean, self.allowance)?.verdict.failure().is_some();
        Ok((!recurs).then(|| how.clone()))
    }
}
