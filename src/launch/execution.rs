//! Starts the processes of one case: the target, and the voters and checkers that look at its files.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::command::{self, OPTIONS_FILE, Places, Template};
use super::ending::Reading;
use super::solver::Extras;
use super::wrapper::{self, Ended};
use super::{Executor, padding, python};
use crate::domain::{CANNOT_START, Input};
use crate::model::{Allowance, Case, Content, Status};
use crate::process::{Ending, Finished, Launch, Limits, Service, Slot, own_crash};
use crate::text::{self, Words, shell_line};
use crate::{Error, Result};

/// The lines of each stream that a report shows.
pub(super) const REPORTED_LINES: usize = 20;
/// The output that a run may have besides its answer, unless the scenario says otherwise.
const DEFAULT_OUTPUT: u64 = 32 << 20;
/// A wrapper enforces the cutoff itself, and needs a moment to say so.
const WRAPPER_SLACK: Duration = Duration::from_secs(1);
/// An error message shows this many words of a command.
const SHOWN_WORDS: usize = 40;

/// A deliberate change to a call, to see what the target makes of it.
#[derive(Clone, Copy)]
pub(crate) enum Variation {
    /// An option that no target has, after the others or before them.
    NonsenseLast,
    NonsenseFirst,
    /// The parameters are passed even where they have their default values.
    WrittenDefaults,
    /// A wrapper is told that this is the instance's answer.
    Answer(Status),
}

/// A case with a keeper and a scratch folder of its own.
pub(super) struct Execution<'a> {
    executor: &'a Executor,
    case: &'a Case,
    input: &'a Input,
    allowance: &'a Allowance<'a>,
    slot: Slot<'a>,
    /// It goes to the keeper's resident worker.
    is_resident: bool,
    /// The library that makes a fork server of the target, if its run is to be forked.
    preload: Option<&'a Path>,
    /// What the target's run may take.
    time: Duration,
    extras: Extras,
}

impl<'a> Execution<'a> {
    pub fn new(
        executor: &'a Executor,
        case: &'a Case,
        input: &'a Input,
        allowance: &'a Allowance,
    ) -> Result<Execution<'a>> {
        let is_resident = executor.solver().has_worker();
        let extras = executor.extras(&case.instance, input);
        let slot = executor.slot()?;
        Ok(Execution {
            executor,
            case,
            input,
            allowance,
            slot,
            is_resident,
            preload: None,
            time: allowance.time,
            extras,
        })
    }

    pub fn vary(&mut self, variation: Variation) {
        match variation {
            Variation::Answer(status) => self.extras.answer = Some(status),
            _ => self.extras.variation = Some(variation),
        }
    }

    pub fn executor(&self) -> &'a Executor {
        self.executor
    }

    pub fn case(&self) -> &'a Case {
        self.case
    }

    pub fn input(&self) -> &'a Input {
        self.input
    }

    pub fn allowance(&self) -> &'a Allowance<'a> {
        self.allowance
    }

    pub fn is_resident(&self) -> bool {
        self.is_resident
    }

    /// Where the last run took place.
    pub fn service(&self) -> Service {
        self.slot.service()
    }

    /// From now on, the case runs in a process that has served no other.
    pub fn use_fresh_worker(&mut self) {
        self.is_resident = false;
    }

    /// The target's run is forked, and may take this time. The runs that its judging needs are started afresh.
    pub fn use_fork_server(&mut self, library: &'a Path, time: Duration) {
        self.preload = Some(library);
        self.time = time;
    }

    pub fn scratch(&self) -> &Path {
        self.slot.scratch()
    }

    /// The file that the placeholder of this name stands for.
    pub fn scratch_file(&self, placeholder: &str) -> PathBuf {
        self.slot.scratch().join(placeholder)
    }

    /// Runs the target, and reads how it ended.
    pub fn run_target(&mut self) -> Result<(Finished, Reading)> {
        let solver = self.executor.solver();
        let cutoff = solver.settings().cutoff();
        let mut time = self.time;
        if solver.is_wrapper() && time >= cutoff {
            time += WRAPPER_SLACK.min(time);
        }
        let launch = Launch { preload: self.preload.map(PathBuf::from), ..self.launch()? };
        let mut finished = self.start(&launch, time)?;
        if self.is_resident {
            self.executor.served().note(self.service(), self.case);
        }
        if solver.has_worker()
            && let Some(cause) = own_crash(&finished)
        {
            let help = "this is a bug in knobhunt, and says nothing of the target; please report it";
            return Err(Error::new(format!("knobhunt's own code has crashed in its worker: {cause}"), help)
                .note(format!("command: {}", self.executor.shown(self.case))));
        }
        if solver.has_worker() && finished.ending == Ending::Exited(CANNOT_START.into()) {
            return Err(Error::new(
                text::tail(&finished.stderr, 1),
                "check that this is the right file, built as a shared library with every function that the domain needs",
            ));
        }
        if solver.function().is_some() && finished.ending == Ending::Exited(CANNOT_START.into()) {
            return Err(cannot_call(&finished));
        }
        if solver.function().is_some()
            && let Some(failure) = python::complaint_of_driver(&finished)
        {
            return Ok((finished, Reading::Decided(failure.into())));
        }
        let rules = self.executor.rules();
        let Some(form) = solver.call_form() else {
            let reading = rules.read(&finished);
            return Ok((finished, reading));
        };
        let ended =
            Ended { case: self.case, cwd: launch.cwd.as_deref().unwrap_or(solver.cwd()), finished: &mut finished };
        let reading = wrapper::read(form, solver.settings(), rules, ended);
        if let Reading::Ordinary { .. } = reading {
            self.executor.note_wrapper_time(finished.wall, wrapper::solver_time(form, solver.settings(), &finished));
        }
        Ok((finished, reading))
    }

    /// Runs a voter or a checker on an input, for the cutoff at most.
    pub fn run_other(&mut self, template: &Template, input: &Input) -> Result<Finished> {
        self.run_other_up_to(template, input, self.max_output())
    }

    /// The same for a program that may print `max_output` bytes.
    pub fn run_other_up_to(&mut self, template: &Template, input: &Input, max_output: u64) -> Result<Finished> {
        self.run_other_under(template, input, self.executor.solver().settings().cutoff(), max_output)
    }

    /// The same for a program that has this time.
    pub fn run_other_for(&mut self, template: &Template, input: &Input, time: Duration) -> Result<Finished> {
        self.run_other_under(template, input, time, self.max_output())
    }

    fn run_other_under(
        &mut self,
        template: &Template,
        input: &Input,
        mut time: Duration,
        max_output: u64,
    ) -> Result<Finished> {
        let solver = self.executor.solver();
        let places = self.places(input);
        let words = command::fill(template.words(), &solver.bindings(self.case, &Words::default(), &places));
        let launch = Launch {
            program: template.program().into(),
            args: words,
            cwd: Some(solver.cwd().into()),
            ..Launch::default()
        };
        if let Some(deadline) = self.allowance.deadline {
            time = time.min(deadline.saturating_duration_since(Instant::now()));
        }
        self.start_under(&launch, &Limits { output: max_output, ..self.limits(time) })
    }

    /// What this command has written to `{result}`. Empty if it has no such placeholder.
    pub fn result_file(&self, template: &Template) -> Vec<u8> {
        if !template.mentions("result") {
            return Vec::new();
        }
        text::read_bytes(&self.scratch_file("result"), self.max_output()).unwrap_or_default()
    }

    /// What the target has written to `{result}`, or to the file that the scenario names as `result_file`.
    pub fn result_of_target(&self) -> Vec<u8> {
        let solver = self.executor.solver();
        let Some(glob) = &solver.settings().result_file else { return self.result_file(solver.template()) };
        let glob = glob::Pattern::new(glob).expect("it was checked at the start");
        let Some(name) = self.written_files().into_iter().find(|name| glob.matches(name)) else { return Vec::new() };
        text::read_bytes(&self.scratch_file(&name), self.max_output()).unwrap_or_default()
    }

    /// The names in the scratch folder that no placeholder stands for, in order.
    pub fn written_files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.slot.scratch()).into_iter().flatten().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_ok_and(|kind| kind.is_symlink()));
        let mut names: Vec<String> = files.map(|entry| entry.file_name().to_string_lossy().into()).collect();
        let template = self.executor.solver().template();
        names.retain(|name| name != OPTIONS_FILE && !template.mentions(name));
        names.sort();
        names
    }

    /// The target's own process, ready to start. This writes its `{options_file}`.
    pub fn launch(&self) -> Result<Launch> {
        let solver = self.executor.solver();
        let mut places = self.places(self.input);
        if solver.settings().link_instance
            && let Some(path) = &self.input.path
        {
            places.instance = Some(self.padded(&self.link_to(path)?));
        }
        if let Some(text) = solver.options_text(self.case, &places, self.extras) {
            let path = self.scratch_file(places.options_file);
            std::fs::write(&path, text).map_err(|error| Error::io("write", &path, &error))?;
        }
        let mut launch = solver.launch(self.case, &places, self.extras, self.is_resident);
        if solver.settings().stdin {
            launch.stdin = self.input.path.clone();
        }
        Ok(launch)
    }

    /// Links the instance, and the file that goes with it, into the scratch folder.
    fn link_to(&self, instance: &Path) -> Result<String> {
        let link = self.slot.scratch().join(instance.file_name().unwrap_or_default());
        let companion = self.input.prepared.companion.as_ref().map(|(suffix, _)| format!(".{suffix}"));
        for suffix in std::iter::once(String::new()).chain(companion) {
            let own = PathBuf::from(format!("{}{suffix}", link.display()));
            // An earlier process of this case has had the same link.
            if !own.is_symlink() {
                symlink(format!("{}{suffix}", instance.display()), &own)
                    .map_err(|error| Error::io("create", &own, &error))?;
            }
        }
        Ok(link.display().to_string())
    }

    /// Runs a process to its end. That it cannot be started is an error of the set-up.
    pub fn start(&mut self, launch: &Launch, wall: Duration) -> Result<Finished> {
        self.start_under(launch, &self.limits(wall))
    }

    fn start_under(&mut self, launch: &Launch, limits: &Limits) -> Result<Finished> {
        let finished = self.slot.run(launch, limits)?;
        match finished.ending {
            Ending::NotStarted(_) if !finished.stderr.is_empty() => {
                Err(Error::new(text::tail(&finished.stderr, 1), "use --launcher spawn"))
            }
            Ending::NotStarted(errno) => Err(cannot_start(launch, errno)),
            _ => Ok(finished),
        }
    }

    fn places(&self, input: &Input) -> Places {
        let instance = match self.case.instance.content {
            Content::Absent => None,
            _ => Some(self.instance_argument(input)),
        };
        Places::new(instance, self.slot.scratch().display().to_string())
    }

    fn instance_argument(&self, input: &Input) -> String {
        if input.is_copy { self.padded(&input.argument) } else { input.argument.clone() }
    }

    /// A path of ours is padded differently for each repeat; see [`Allowance::repeat`].
    fn padded(&self, path: &str) -> String {
        let Some((folder, name)) = path.rsplit_once('/') else { return path.into() };
        format!("{folder}{}/{name}", padding::for_repeat(self.allowance.repeat))
    }

    fn limits(&self, wall: Duration) -> Limits {
        let settings = self.executor.solver().settings();
        Limits {
            wall,
            cpu: wall.max(settings.cutoff()),
            memory: settings.memory(),
            tasks: settings.max_tasks.unwrap_or(Limits::DEFAULT_TASKS),
            output: self.max_output(),
            is_watched_closely: self.allowance.wants_footprint,
        }
    }

    /// In bytes.
    fn max_output(&self) -> u64 {
        match self.executor.solver().settings().max_output {
            Some(megabytes) => megabytes.saturating_mul(1 << 20),
            None => DEFAULT_OUTPUT + self.input.prepared.answer_size,
        }
    }
}

fn cannot_start(launch: &Launch, errno: i32) -> Error {
    let help = match errno {
        libc::EACCES => "make it executable (chmod +x), or start it through its interpreter",
        libc::ENOENT if !launch.program.exists() => "put the file back; a hunt that has begun goes on with --resume",
        libc::ENOENT => "check that the interpreter in its first line exists, and that the line does not end in CRLF",
        libc::E2BIG => "pass fewer parameters, with --changes-only",
        _ => "check that the command runs in a shell",
    };
    let command: Vec<String> = launch.args.iter().take(SHOWN_WORDS).map(String::from).collect();
    let cause = format!("cannot start {}: {}", launch.program.display(), std::io::Error::from_raw_os_error(errno));
    Error::new(cause, help).note(format!("command: {}", shell_line(&command)))
}

/// The last line of the output is the cause, and a traceback may stand before it.
fn cannot_call(finished: &Finished) -> Error {
    let output = text::tail(&finished.stderr, REPORTED_LINES);
    let (traceback, cause) = output.rsplit_once('\n').unwrap_or(("", &output));
    let help = if cause.contains("needs the argument") {
        "a function gets `seed` and `cutoff`, `instance` with --instances, and `budget` with --with smac3.budget=N"
    } else {
        "check FILE:FUNCTION; to use another interpreter, name it after `--`"
    };
    let error = Error::new(cause, help);
    if traceback.is_empty() { error } else { error.note(traceback) }
}
