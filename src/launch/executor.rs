//! The real target: a process under limits, and the judges of what it does.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::command::{Bindings, Places, Template};
use super::flags::Flags;
use super::inputs::{Fault, Inputs};
use super::session::Session;
use super::{Rules, wrapper};
use crate::domain::{Domain, Standalone};
use crate::model::{
    Allowance, CallForm, Case, Content, Instance, Invocation, Run, Settings, Setup, Signature, Target, Verdict,
};
use crate::process::{Keepers, Stop};
use crate::space::Space;
use crate::{Error, Result};

pub(crate) struct Executor {
    pub(super) settings: Settings,
    pub(super) domain: Arc<dyn Domain>,
    pub(super) cwd: PathBuf,
    pub(super) solver: Template,
    pub(super) voters: Vec<Template>,
    pub(super) proof_checker: Option<Template>,
    pub(super) checker: Option<Template>,
    pub(super) rules: Rules,
    pub(super) flags: Flags,
    pub(super) inputs: Inputs,
    pub(super) keepers: Keepers,
    /// The library or solver that a worker drives, where there is a worker.
    pub(super) subject: Option<PathBuf>,
    pub(super) space: Arc<Space>,
    /// As the user gave it, without the worker.
    /// A deviation that a fresh worker has confirmed. It shows in many runs, which need no second look.
    pub(super) harmless: OnceLock<Signature>,
    uses_aclib_form: AtomicBool,
}

/// Makes the solver's command that of a worker, with any solver of its own at the end.
fn through_worker(settings: &mut Settings, job: Vec<String>, takes_options: bool) -> Result<()> {
    let program = std::env::current_exe().map_err(|error| Error::io("find", Path::new("knobhunt"), &error))?;
    let inner = std::mem::take(&mut settings.solver)
        .into_iter()
        .filter(|word| settings.library.is_none() && !(takes_options && word == "{params}"));
    let inner: Vec<String> = inner.collect();
    settings.solver = [program.display().to_string(), "worker".into(), settings.domain_name().into()]
        .into_iter()
        .chain(job)
        .collect();
    settings.solver.extend(
        takes_options
            .then_some("{params}")
            .into_iter()
            .chain(["{instance}"])
            .chain((!inner.is_empty()).then_some("--"))
            .map(String::from)
            .chain(inner),
    );
    if takes_options {
        (settings.param_format, settings.on_format, settings.off_format) = (Some("{name}={value}".into()), None, None);
    }
    settings.stdin = false;
    Ok(())
}

impl Executor {
    pub fn new(setup: &Setup, space: &Arc<Space>, domain: &Arc<dyn Domain>, stop: Stop) -> Result<Executor> {
        let (mut settings, cwd) = (setup.settings.clone(), setup.cwd());
        let worker = domain.worker();
        let subject = match (&worker, &settings.library) {
            (None, Some(_)) => {
                return Err(Error::new(
                    format!("the {} domain tests no library", settings.domain_name()),
                    "use --domain ipasir or smt",
                ));
            }
            (Some(worker), Some(_)) => worker.job().last().map(PathBuf::from),
            (Some(_), None) if !settings.solver.is_empty() => Some(Template::new(&settings.solver, &cwd, &[])?.program),
            _ => None,
        };
        if let Some(worker) = worker
            && subject.is_some()
        {
            through_worker(&mut settings, worker.job(), worker.takes_options())?;
        }
        if settings.solver.is_empty() {
            return Err(Error::new(
                "no solver is given",
                "put its command after `--`, as in `knobhunt hunt --pcs my.pcs -- ./solver`, or name a scenario or a --library",
            ));
        }
        if !cwd.is_dir() {
            return Err(Error::new(
                format!("the folder {} in which the target is to run does not exist", cwd.display()),
                "correct `execdir`, or start knobhunt where you start your tuner",
            ));
        }
        let usual: &[&str] = match (settings.wrapper, settings.stdin) {
            (Some(_), _) => &[],
            (None, true) => &["params"],
            (None, false) => &["params", "instance"],
        };
        let optional =
            |command: &[String], usual| (!command.is_empty()).then(|| Template::new(command, &cwd, usual)).transpose();
        let solver = Template::new(&settings.solver, &cwd, usual)?;
        if !settings.proof_checker.is_empty() && !solver.mentions("proof") {
            return Err(Error::new(
                "there is a proof checker, but the solver's command has no {proof}",
                "add {proof} where the solver takes the proof file",
            ));
        }
        let keepers = Keepers::new(stop)?;
        Ok(Executor {
            voters: settings
                .voters
                .iter()
                .map(|voter| Template::new(&voter.0, &cwd, &["instance"]))
                .collect::<Result<_>>()?,
            proof_checker: optional(&settings.proof_checker, &["instance", "proof"])?,
            checker: optional(&settings.checker, &["instance", "output"])?,
            rules: Rules::new(&settings, domain.judge().exit_codes(), space.clone())?,
            flags: Flags::new(&settings, space.clone())?,
            inputs: Inputs::new(domain.clone(), keepers.folder(), &cwd, settings.wrapper.is_some()),
            space: space.clone(),
            subject,
            harmless: OnceLock::new(),
            uses_aclib_form: AtomicBool::new(settings.wrapper == Some(CallForm::Aclib)),
            domain: domain.clone(),
            settings,
            cwd,
            solver,
            keepers,
        })
    }

    pub fn takes_seed(&self) -> bool {
        self.solver.mentions("seed")
            || self.settings.env.values().any(|value| value.contains("{seed}"))
            || self.settings.wrapper.is_some() && !self.settings.deterministic
    }

    pub fn call_form(&self) -> Option<CallForm> {
        self.settings.wrapper.map(|_| if self.uses_aclib_form.load(Relaxed) { CallForm::Aclib } else { CallForm::Smac })
    }

    /// Moves to the other call form, if the scenario leaves the form open.
    pub fn switch_call_form(&self) -> bool {
        let open = self.settings.wrapper == Some(CallForm::Auto);
        self.uses_aclib_form.fetch_xor(open, Relaxed);
        open
    }

    /// The instance's text as the target gets it, and the extension for a file of it.
    pub fn text(&self, instance: &Instance) -> Option<(Vec<u8>, String)> {
        let text = self.inputs.text(instance)?;
        let extension = self.inputs.extension(instance, &text);
        Some((text, extension))
    }

    /// The second file that goes with an instance, and the suffix of its name.
    pub fn companion(&self, instance: &Instance) -> Option<(&'static str, Vec<u8>)> {
        self.inputs.get(instance).ok()?.input.prepared.companion.clone()
    }

    /// The instance as the user has it; none where the target gets a file of ours.
    pub fn own_argument(&self, instance: &Instance) -> Option<String> {
        let ready = self
            .inputs
            .get(instance)
            .ok()
            .filter(|ready| !ready.input.is_copy && !matches!(instance.content, Content::Absent))?;
        Some(
            ready
                .input
                .path
                .as_ref()
                .filter(|_| !self.needs_cwd())
                .map_or_else(|| ready.input.argument.clone(), |path| path.display().to_string()),
        )
    }

    pub(super) fn bindings<'a>(&self, case: &Case, params: &'a [String], places: &'a Places) -> Bindings<'a> {
        Bindings {
            params,
            places,
            seed: case.seed,
            cutoff: self.settings.cutoff().as_secs_f64(),
            companion: self.domain.format().companion(),
        }
    }

    pub(super) fn words(&self, case: &Case, bindings: &Bindings) -> Vec<String> {
        let mut words = self.solver.fill(bindings);
        if let Some(form) = self.call_form() {
            words.extend(wrapper::arguments(
                form,
                &self.settings,
                bindings.places.instance.as_deref(),
                case.instance.specifics.as_deref(),
                case.seed,
            ));
            words.extend_from_slice(bindings.params);
        }
        words
    }

    /// Whether the command may depend on its folder. Only a compiled program that is named without a
    /// relative path, and is given no file, is taken not to.
    pub fn needs_cwd(&self) -> bool {
        let mut head = [0; 2];
        let is_script = std::fs::File::open(&self.solver.program)
            .and_then(|mut file| std::io::Read::read_exact(&mut file, &mut head))
            .is_ok()
            && head == *b"#!";
        let names_file = |word: &String| {
            [word.as_str(), word.rsplit('=').next().unwrap_or("")]
                .iter()
                .any(|path| !path.is_empty() && self.cwd.join(path).exists())
        };
        let (program, arguments) = self.solver.words.split_first().expect("a command has a program");
        let relative = program.contains('/') && Path::new(program).is_relative();
        is_script
            || relative
            || self.settings.execdir.is_some()
            || arguments.iter().chain(self.settings.env.values()).any(|word| names_file(word) || word.contains(' '))
    }

    pub fn invocation(&self, case: &Case, places: &Places) -> Invocation {
        let params = self.flags.words(&case.config);
        let bindings = self.bindings(case, &params, places);
        let mut command = self.words(case, &bindings);
        if let Some(instance) = places.instance.as_ref().filter(|_| self.settings.stdin) {
            command.splice(..0, ["sh", "-c", r#"exec "$@" < "$0""#, instance].map(String::from));
        }
        let env = self.settings.env.iter().map(|(name, value)| (name.clone(), bindings.fill(value))).collect();
        Invocation { command, cwd: self.needs_cwd().then(|| self.cwd.clone()), env }
    }

    /// The case's command without knobhunt, and a file that it needs, where its usual command is a worker's.
    pub fn standalone(&self, case: &Case, places: &Places) -> Option<(Invocation, Option<(&'static str, String)>)> {
        let params = self.flags.words(&case.config);
        let options = params
            .iter()
            .filter_map(|word| word.split_once('='))
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        let Standalone { file, command } = self
            .domain
            .worker()?
            .standalone(&options, &self.text(&case.instance).filter(|_| self.subject.is_some())?.0)?;
        let command = Template { program: PathBuf::new(), words: command }.fill(&self.bindings(case, &params, places));
        Some((Invocation { command, ..self.invocation(case, places) }, file))
    }

    /// For a message: the command with the instance under its own name.
    pub fn shown(&self, case: &Case) -> String {
        let instance = (!matches!(case.instance.content, Content::Absent)).then(|| case.instance.name.clone());
        self.invocation(case, &Places { instance, scratch: ".".into() }).line()
    }
}

impl Target for Executor {
    fn run(&self, case: &Case, allowance: &Allowance) -> Result<Run> {
        match self.inputs.get(&case.instance) {
            Ok(ready) => Session::new(self, case, &ready.input, allowance)?.run(),
            Err(Fault::Instance(error)) => Ok(Run::new(Verdict::Unusable(error), std::time::Duration::ZERO)),
            Err(Fault::Machine(error)) => Err(error),
        }
    }
}
