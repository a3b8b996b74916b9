//! The real target, with all that stays the same from one case to the next.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::checkers::Checkers;
use super::command::{self, Places};
use super::ending::Rules;
use super::execution::Execution;
use super::inputs::{Fault, Inputs};
use super::solver::{self, Solver};
use super::{inspect, judging};
use crate::Result;
use crate::domain::{Domain, Standalone};
use crate::model::{
    Allowance, CallForm, Case, Content, Identity, Instance, Invocation, Run, Setup, Signature, Target, Verdict,
};
use crate::process::{Keepers, Slot, Stop};
use crate::space::Space;

pub(crate) struct Executor {
    solver: Solver,
    checkers: Checkers,
    rules: Rules,
    domain: Arc<dyn Domain>,
    space: Arc<Space>,
    inputs: Inputs,
    keepers: Keepers,
    /// A harmless deviation that a fresh worker has confirmed. It shows in many runs, which need no confirmation.
    confirmed_harmless: OnceLock<Signature>,
}

impl Executor {
    pub fn new(setup: &Setup, space: &Arc<Space>, domain: &Arc<dyn Domain>, stop: Stop) -> Result<Executor> {
        let command = solver::resolve(setup.settings.clone(), setup.cwd(), &**domain)?;
        let keepers = Keepers::new(stop)?;
        let checkers = Checkers::new(&command.settings, &command.cwd)?;
        let rules = Rules::new(&command.settings, domain.judge().exit_codes(), space.clone())?;
        let solver = Solver::new(command, space.clone(), &**domain)?;
        Ok(Executor {
            inputs: Inputs::new(domain.clone(), keepers.folder(), solver.cwd(), solver.is_wrapper()),
            solver,
            checkers,
            rules,
            domain: domain.clone(),
            space: space.clone(),
            keepers,
            confirmed_harmless: OnceLock::new(),
        })
    }

    pub fn takes_seed(&self) -> bool {
        self.solver.takes_seed()
    }

    /// None unless the target is a wrapper.
    pub fn call_form(&self) -> Option<CallForm> {
        self.solver.call_form()
    }

    /// Moves to the other call form. False if the scenario fixes the form.
    pub fn switch_call_form(&self) -> bool {
        self.solver.switch_call_form()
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
        self.solver.invocation(case, places)
    }

    /// The case's command without knobhunt, and a file that it needs, where its usual command is a worker's.
    pub fn standalone(&self, case: &Case, places: &Places) -> Option<(Invocation, Option<(&'static str, String)>)> {
        if !self.solver.has_worker() {
            return None;
        }
        let params = self.solver.params(&case.config);
        let options = params.iter().filter_map(|word| word.split_once('='));
        let options = options.map(|(name, value)| (name.into(), value.into())).collect();
        let text = self.inputs.text(&case.instance)?;
        let Standalone { file, command } = self.domain.worker()?.standalone(&options, &text)?;
        let command = command::fill(&command, &self.solver.bindings(case, &params, places));
        Some((Invocation { command, ..self.invocation(case, places) }, file))
    }

    /// For a message: the command with the instance under its own name.
    pub fn shown(&self, case: &Case) -> String {
        let instance = match case.instance.content {
            Content::Absent => None,
            _ => Some(case.instance.name.clone()),
        };
        self.invocation(case, &Places { instance, scratch: ".".into() }).line()
    }

    /// Without the version, which takes a call.
    pub fn identity(&self) -> Identity {
        inspect::identity(&self.solver)
    }

    /// What the target says to `--version`. A wrapper is not asked.
    pub fn version(&self) -> Option<String> {
        inspect::version(&self.solver, &self.keepers)
    }

    pub fn can_backtrace(&self) -> bool {
        inspect::can_backtrace(&self.solver)
    }

    /// Runs the case under gdb.
    pub fn backtrace(&self, case: &Case, patience: Duration) -> Option<String> {
        let ready = self.inputs.get(&case.instance).ok()?;
        let allowance = Allowance { time: patience, extra_run: &|| false, repeat: 0 };
        let mut execution = Execution::new(self, case, ready.input(), &allowance).ok()?;
        inspect::backtrace(&self.solver, &mut execution, patience)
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
        match self.inputs.get(&case.instance) {
            Ok(ready) => judging::run(Execution::new(self, case, ready.input(), allowance)?),
            Err(Fault::Instance(error)) => Ok(Run::new(Verdict::Unusable(error), Duration::ZERO)),
            Err(Fault::Machine(error)) => Err(error),
        }
    }
}
