//! The real target, with all that stays the same from one case to the next.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::build::Builds;
use super::checkers::Checkers;
use super::command::{self, Places};
use super::ending::Rules;
use super::execution::{Execution, Variation};
use super::fork::{self, Forking, Job};
use super::inputs::{Fault, Inputs};
use super::resident::Served;
use super::resolve::resolve;
use super::solver::{Extras, Solver};
use super::success::Comparisons;
use super::voter_times::VoterTimes;
use super::{crash_site, inspect, judging, seed, version};
use crate::domain::{Domain, Input, Standalone};
use crate::locked::Locked;
use crate::model::{
    Allowance, CallForm, Case, Content, Identity, Instance, Invocation, LauncherChoice, Run, Setup, Signature, Status,
    Target, Verdict, WrapperTimes,
};
use crate::process::{Keepers, Slot, Stop};
use crate::space::{Config, Source, Space};
use crate::{Error, Result};

pub(crate) struct Executor {
    solver: Solver,
    checkers: Checkers,
    rules: Rules,
    domain: Arc<dyn Domain>,
    space: Arc<Space>,
    inputs: Inputs,
    keepers: Keepers,
    builds: Builds,
    /// What the target says when it is asked, and what the banner of its first passing run has said.
    version: OnceLock<Option<String>>,
    version_in_banner: OnceLock<Option<String>>,
    comparisons: Comparisons,
    /// A harmless deviation that a fresh worker has confirmed. It shows in many runs, which need no confirmation.
    confirmed_harmless: OnceLock<Signature>,
    served: Served,
    voter_times: VoterTimes,
    tracing_tries: crash_site::Tries,
    /// Until a hunt has chosen its launcher, every run is started afresh.
    forking: OnceLock<Forking>,
    wrapper_times: Locked<WrapperTimes>,
}

impl Executor {
    pub fn new(setup: &Setup, source: &Source, domain: &Arc<dyn Domain>, stop: Stop) -> Result<Executor> {
        let space = &source.space;
        let command = resolve(setup, source, &**domain)?;
        let keepers = Keepers::new(stop)?;
        let checkers = Checkers::new(&command.settings, &command.cwd)?;
        let rules = Rules::new(&command.settings, domain.judge().exit_codes(), space.clone())?;
        let solver = Solver::new(command, space.clone(), &**domain)?;
        // From a scratch folder no instance is found under the name that the user wrote, so it gets its whole path.
        let instances_from = if setup.settings.runs_in_scratch() { keepers.folder() } else { solver.cwd() };
        Ok(Executor {
            inputs: Inputs::new(domain.clone(), keepers.folder(), instances_from, solver.is_wrapper()),
            builds: Builds::new(solver.main_file()),
            version: OnceLock::new(),
            version_in_banner: OnceLock::new(),
            comparisons: Comparisons::default(),
            solver,
            checkers,
            rules,
            domain: domain.clone(),
            space: space.clone(),
            keepers,
            confirmed_harmless: OnceLock::new(),
            served: Served::default(),
            voter_times: VoterTimes::default(),
            tracing_tries: crash_site::Tries::default(),
            forking: OnceLock::new(),
            wrapper_times: Locked::default(),
        })
    }

    /// False for a library and for a Python function, which are no programs.
    pub fn has_launcher(&self) -> bool {
        !self.solver.has_worker() && self.solver.function().is_none()
    }

    /// Decides whether runs are forked from now on. That may run these cases, which no budget pays for.
    pub fn choose_launcher(&self, cases: &mut dyn Iterator<Item = Case>) -> Result<LauncherChoice> {
        let forking = fork::choose(self, cases)?;
        Ok(self.forking.get_or_init(|| forking).choice())
    }

    /// None unless one was chosen.
    pub fn launcher(&self) -> Option<LauncherChoice> {
        self.forking.get().map(Forking::choice)
    }

    pub fn takes_seed(&self) -> bool {
        self.solver.takes_seed()
    }

    /// See [`Case::NO_SEED`].
    pub fn can_leave_out_seed(&self) -> bool {
        self.solver.can_leave_out_seed()
    }

    /// None unless the target is a wrapper.
    pub fn call_form(&self) -> Option<CallForm> {
        self.solver.call_form()
    }

    /// False if the scenario fixes the form.
    pub fn use_call_form(&self, form: CallForm) -> bool {
        self.solver.use_call_form(form)
    }

    /// None unless a wrapper has given a result.
    pub fn wrapper_times(&self) -> Option<WrapperTimes> {
        Some(self.wrapper_times.with(|times| *times)).filter(|times| times.runs > 0)
    }

    pub(super) fn note_wrapper_time(&self, wall: Duration, reported: Option<f64>) {
        self.wrapper_times.with(|times| times.add(wall.as_secs_f64(), reported));
    }

    /// The instance's text as the target gets it, and the extension for a file of it.
    pub fn text(&self, instance: &Instance) -> Option<(Vec<u8>, String)> {
        let text = self.inputs.text(instance)?;
        let extension = self.inputs.extension(instance, &text);
        Some((text, extension))
    }

    /// The suffix and the content of the second file that goes with an instance.
    pub fn companion(&self, instance: &Instance) -> Option<(&'static str, Vec<u8>)> {
        self.inputs.get(instance).ok()?.input().prepared.companion.clone()
    }

    /// The instance as the user has it; none where the target gets a file of ours.
    pub fn own_argument(&self, instance: &Instance) -> Option<String> {
        let ready = self.inputs.get(instance).ok()?;
        let input = ready.input();
        if input.is_copy || matches!(instance.content, Content::Absent) {
            return None;
        }
        match &input.path {
            Some(path) if !self.solver.needs_cwd() => Some(path.display().to_string()),
            _ => Some(input.argument.clone()),
        }
    }

    /// How a user runs the case.
    pub fn invocation(&self, case: &Case, places: &Places) -> Invocation {
        let mut extras = Extras::default();
        if self.solver.is_wrapper()
            && let Ok(ready) = self.inputs.get(&case.instance)
        {
            extras = self.extras(&case.instance, ready.input());
        }
        self.solver.invocation(case, places, extras)
    }

    /// False for a function, which has no defaults of its own to fall back on.
    pub fn can_leave_out_parameters(&self) -> bool {
        self.solver.function().is_none()
    }

    /// Whether the command gives the target a file, which may be its input.
    pub fn names_a_file(&self) -> bool {
        self.solver.names_a_file()
    }

    /// The configuration as arguments.
    pub fn params(&self, config: &Config) -> Vec<String> {
        self.solver.params(config).to_vec()
    }

    /// Whether options are passed by name, so that one can be made up.
    pub fn can_pass_nonsense(&self) -> bool {
        self.solver.can_pass_nonsense()
    }

    /// See [`Variation::WrittenDefaults`].
    pub fn written_defaults(&self, config: &Config) -> Vec<String> {
        self.solver.written_defaults(config)
    }

    /// None if the run could not be made.
    pub fn run_varied(&self, case: &Case, allowance: &Allowance, variation: Variation) -> Option<Run> {
        let ready = self.inputs.get(&case.instance).ok()?;
        let mut execution = Execution::new(self, case, ready.input(), allowance).ok()?;
        execution.use_fresh_worker();
        execution.vary(variation);
        judging::run(execution).ok()
    }

    /// The case's command without knobhunt, and a file that it needs, where its usual command is a worker's.
    pub fn standalone(&self, case: &Case, places: &Places) -> Option<(Invocation, Option<(&'static str, String)>)> {
        if let Some(function) = self.solver.function() {
            let Standalone { file, command } = function.standalone(self.solver.template().words(), case, places);
            return Some((Invocation { command, ..self.invocation(case, places) }, file));
        }
        if !self.solver.has_worker() {
            return None;
        }
        let params = self.solver.params(&case.config);
        let options = self.solver.worker_options(&case.config);
        let text = self.inputs.text(&case.instance)?;
        let Standalone { file, command } = self.domain.worker()?.standalone(&options, &text)?;
        let command = command::fill(&seed::command_for(case, &command), &self.solver.bindings(case, &params, places));
        Some((Invocation { command: command.to_vec(), ..self.invocation(case, places) }, file))
    }

    /// For a message: the command with the instance under its own name.
    pub fn shown(&self, case: &Case) -> String {
        let instance = match case.instance.content {
            Content::Absent => None,
            _ => Some(case.instance.name.clone()),
        };
        let invocation = self.invocation(case, &Places::new(instance, ".".into()));
        match &invocation.options_file {
            Some(file) => format!("{}  # {}", invocation.line(), file.in_one_line()),
            None => invocation.line(),
        }
    }

    /// Without the version, which takes a call.
    pub fn identity(&self) -> Identity {
        let sha256 = self.builds.current().as_deref().unwrap_or_default().into();
        Identity { file: self.solver.main_file().display().to_string(), sha256, version: None }
    }

    /// A wrapper is not asked.
    pub fn version(&self) -> Option<String> {
        let answered = self.version.get_or_init(|| version::ask(&self.solver, &self.keepers));
        answered.clone().or_else(|| self.version_in_banner())
    }

    /// None until a run has passed.
    pub fn version_in_banner(&self) -> Option<String> {
        self.version_in_banner.get()?.clone()
    }

    pub fn can_backtrace(&self) -> bool {
        inspect::can_backtrace(&self.solver)
    }

    /// Runs the case under our own tracer, and returns the frames of its crash.
    pub fn frames(&self, case: &Case, allowance: &Allowance) -> Vec<String> {
        let Ok(ready) = self.inputs.get(&case.instance) else { return Vec::new() };
        Execution::new(self, case, ready.input(), allowance).map_or(Vec::new(), |mut run| crash_site::frames(&mut run))
    }

    pub fn has_debug_information(&self) -> bool {
        inspect::has_debug_information(&self.solver.main_file())
    }

    /// Runs the case under gdb.
    pub fn backtrace(&self, case: &Case, patience: Duration) -> Option<String> {
        let ready = self.inputs.get(&case.instance).ok()?;
        let allowance = Allowance::new(patience, &|| false);
        let mut execution = Execution::new(self, case, ready.input(), &allowance).ok()?;
        inspect::backtrace(&self.solver, &mut execution, patience)
    }

    /// The answer that a wrapper finds in the specifics: that of the instance list, or ours where the list has nothing.
    pub(super) fn answer_for_wrapper(&self, instance: &Instance, input: &Input) -> Option<Status> {
        self.extras(instance, input).answer.or(instance.listed_status())
    }

    pub(super) fn extras(&self, instance: &Instance, input: &Input) -> Extras {
        // Tuners write 0 for an instance without specifics.
        let has_specifics = instance.specifics.as_deref().is_some_and(|specifics| specifics != "0");
        if self.call_form() != Some(CallForm::Smac) || has_specifics {
            return Extras::default();
        }
        let known = self.domain.judge().known_status(instance, input);
        Extras { answer: known.map(|known| known.status), ..Extras::default() }
    }

    pub(super) fn comparisons(&self) -> &Comparisons {
        &self.comparisons
    }

    pub(super) fn solver(&self) -> &Solver {
        &self.solver
    }

    pub(super) fn checkers(&self) -> &Checkers {
        &self.checkers
    }

    pub(super) fn rules(&self) -> &Rules {
        &self.rules
    }

    pub(super) fn domain(&self) -> &dyn Domain {
        &*self.domain
    }

    pub(super) fn space(&self) -> &Space {
        &self.space
    }

    pub(super) fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    pub(super) fn slot(&self) -> Result<Slot<'_>> {
        self.keepers.slot()
    }

    /// The temporary folder.
    pub(super) fn folder(&self) -> &Path {
        self.keepers.folder()
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.keepers.is_stopped()
    }

    /// The SHA-256 of the target's file as it is now.
    pub(super) fn build(&self) -> Option<Arc<str>> {
        self.builds.current()
    }

    pub(super) fn served(&self) -> &Served {
        &self.served
    }

    pub(super) fn voter_times(&self) -> &VoterTimes {
        &self.voter_times
    }

    pub(super) fn tracing_tries(&self) -> &crash_site::Tries {
        &self.tracing_tries
    }

    pub(super) fn is_confirmed_harmless(&self, signature: &Signature) -> bool {
        self.confirmed_harmless.get() == Some(signature)
    }

    /// Takes note of a failure that a fresh worker has shown.
    pub(super) fn note_confirmed(&self, signature: &Signature) {
        if self.domain.judge().is_harmless(signature) {
            let _ = self.confirmed_harmless.set(signature.clone());
        }
    }
}

impl Target for Executor {
    fn run(&self, case: &Case, allowance: &Allowance) -> Result<Run> {
        let build = self.builds.current();
        let mut run = match self.inputs.get(&case.instance) {
            Ok(ready) => match self.forking.get() {
                Some(forking) => {
                    forking.run(&Job { executor: self, case, input: ready.input(), allowance }, build.as_ref())?
                }
                None => judging::run(Execution::new(self, case, ready.input(), allowance)?)?,
            },
            Err(Fault::Instance(error)) => Run::new(Verdict::Unusable(error), Duration::ZERO),
            Err(Fault::Machine(error)) => return Err(error),
        };
        if !run.verdict.is_pass()
            && let Some(file) = case.instance.vanished_file()
        {
            let cause = format!("the instance {} is gone", file.display());
            return Err(Error::new(cause, "put it back; a hunt that has begun goes on with --resume"));
        }
        if run.verdict.is_pass() && version::can_be_known(&self.solver) {
            self.version_in_banner.get_or_init(|| version::in_banner(&run.printed.stdout));
        }
        if let Verdict::Failed(failure) = &mut run.verdict {
            failure.details.build = build.as_deref().map(String::from);
        }
        Ok(Run { build, ..run })
    }
}
