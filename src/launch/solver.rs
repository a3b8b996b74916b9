//! How the target is called: its command, folder and environment for each case.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::command::{self, Bindings, Places, Template};
use super::execution::Variation;
use super::flags::{Flags, Layout};
use super::python::Function;
use super::resolve::Resolved;
use super::wrapper::{self, Call};
use super::{inspect, seed};
use crate::Result;
use crate::domain::Domain;
use crate::locked::Locked;
use crate::model::{CallForm, Case, Invocation, OptionsFile, Settings, Status};
use crate::process::{Launch, WORKER_MARK, own_executable};
use crate::space::{Config, Named, Space};
use crate::text::{Words, pattern};

/// What a call has besides the case.
#[derive(Clone, Copy, Default)]
pub(super) struct Extras {
    /// What a wrapper gets as the specifics, where that is not what the instance list has.
    pub answer: Option<Status>,
    pub variation: Option<Variation>,
}

/// The configuration as words, with the deliberate change that the call is to have.
fn varied(flags: &Flags, config: &Config, extras: Extras) -> Words {
    match extras.variation {
        Some(Variation::NonsenseLast) => flags.words(config).followed_by(flags.nonsense()),
        Some(Variation::NonsenseFirst) => flags.nonsense().clone().followed_by(&flags.words(config)),
        Some(Variation::WrittenDefaults) => flags.all_words(config),
        _ => flags.words(config),
    }
}

/// Whether a program of this name only runs what its arguments name.
pub(super) fn is_interpreter(name: &str) -> bool {
    pattern!(r"^((ba|da|z|k)?sh|busybox|python[\d.]*|pypy\d*|perl[\d.]*|ruby|node|java|Rscript|julia|env|timeout)$")
        .is_match(name)
}

pub(super) struct Solver {
    command: Resolved,
    flags: Flags,
    /// For a wrapper that may turn out to be SMAC3's.
    smac3_flags: Option<Flags>,
    /// Writes the lines of `{options_file}`, if there is one.
    file_flags: Option<Flags>,
    /// The placeholder of the file beside the instance, if the domain has one.
    companion: Option<&'static str>,
    call_form: Locked<Option<CallForm>>,
}

impl Solver {
    pub fn new(command: Resolved, space: Arc<Space>, domain: &dyn Domain) -> Result<Solver> {
        let mut file_flags = None;
        if command.settings.has_options_file() {
            file_flags = Some(Flags::new(&command.settings, space.clone(), Layout::Lines)?);
        }
        let mut call_form = command.settings.wrapper;
        let mut smac3_flags = None;
        if call_form == Some(CallForm::Auto) {
            call_form = Some(CallForm::Smac);
            let as_smac3 = Settings { wrapper: Some(CallForm::Smac3), ..command.settings.clone() };
            smac3_flags = Some(Flags::new(&as_smac3, space.clone(), Layout::Arguments)?);
        }
        Ok(Solver {
            smac3_flags,
            flags: Flags::new(&command.settings, space, Layout::Arguments)?,
            file_flags,
            companion: domain.format().companion(),
            call_form: Locked::new(call_form),
            command,
        })
    }

    pub fn settings(&self) -> &Settings {
        &self.command.settings
    }

    pub fn cwd(&self) -> &Path {
        &self.command.cwd
    }

    pub fn template(&self) -> &Template {
        &self.command.template
    }

    pub fn is_wrapper(&self) -> bool {
        self.settings().wrapper.is_some()
    }

    /// Whether the arguments follow from a tuner's protocol, and not from placeholders.
    pub fn has_own_protocol(&self) -> bool {
        self.is_wrapper() || self.function().is_some()
    }

    pub fn function(&self) -> Option<&Function> {
        self.command.function.as_ref()
    }

    pub fn has_worker(&self) -> bool {
        self.command.behind_worker.is_some()
    }

    /// False where the configuration goes only into `{options_file}`.
    fn takes_params(&self) -> bool {
        self.has_own_protocol()
            || self.template().mentions("params")
            || self.settings().env.values().any(|text| text.contains("{params}"))
    }

    pub fn takes_seed(&self) -> bool {
        let settings = self.settings();
        self.template().mentions("seed")
            || settings.env.values().chain(&settings.options_header).any(|text| seed::is_in(text))
            || (self.has_own_protocol() && !settings.deterministic)
    }

    /// Whether there is a call without the seed, for [`Case::NO_SEED`].
    pub fn can_leave_out_seed(&self) -> bool {
        self.takes_seed() && !self.has_own_protocol() && seed::left_out(self.template().words()).is_some()
    }

    /// None unless the target is a wrapper.
    pub fn call_form(&self) -> Option<CallForm> {
        self.call_form.with(|form| *form)
    }

    /// False if the scenario fixes the form.
    pub fn use_call_form(&self, form: CallForm) -> bool {
        let is_open = self.settings().wrapper == Some(CallForm::Auto);
        if is_open {
            self.call_form.with(|own| *own = Some(form));
        }
        is_open
    }

    fn flags(&self) -> &Flags {
        match &self.smac3_flags {
            Some(flags) if self.call_form() == Some(CallForm::Smac3) => flags,
            _ => &self.flags,
        }
    }

    /// The configuration as arguments.
    pub fn params(&self, config: &Config) -> Words {
        self.flags().words(config)
    }

    /// The configuration as arguments, whatever `changes_only` says.
    pub fn written_defaults(&self, config: &Config) -> Vec<String> {
        self.flags().all_words(config).to_vec()
    }

    pub fn can_pass_nonsense(&self) -> bool {
        self.function().is_none() && !self.flags().nonsense().is_empty()
    }

    /// The configuration as a worker gets it.
    pub fn worker_options(&self, config: &Config) -> Named {
        let params = self.params(config);
        let options = params.iter().filter_map(|word| word.split_once('='));
        options.map(|(name, value)| (name.into(), value.into())).collect()
    }

    pub fn bindings<'a>(&self, case: &Case, params: &'a Words, places: &'a Places) -> Bindings<'a> {
        let cutoff = self.settings().cutoff().as_secs_f64();
        Bindings { params, places, seed: case.seed, cutoff, companion: self.companion }
    }

    fn words(&self, case: &Case, bindings: &Bindings, extras: Extras) -> Words {
        let mut words = command::fill(&seed::command_for(case, self.template().words()), bindings);
        let instance = bindings.places.instance.as_deref();
        if let Some(function) = self.function() {
            return function.command(words.to_vec(), case, instance).into_iter().collect();
        }
        if let Some(form) = self.call_form() {
            let specifics = match extras.answer {
                Some(Status::Sat) => Some("SAT"),
                Some(Status::Unsat) => Some("UNSAT"),
                _ => case.instance.specifics.as_deref(),
            };
            let call = Call { case, instance, specifics, seed: case.seed, params: bindings.params };
            for word in wrapper::arguments(form, self.settings(), &call) {
                words.push(&word);
            }
        }
        words
    }

    /// The process for a case, without its standard input. `is_resident` asks for the keeper's resident worker.
    pub fn launch(&self, case: &Case, places: &Places, extras: Extras, is_resident: bool) -> Launch {
        let scratch = Path::new(&places.scratch);
        let params = if self.takes_params() { varied(self.flags(), &case.config, extras) } else { Words::default() };
        let bindings = self.bindings(case, &params, places);
        let own_env = self.env(case, &bindings);
        let mut env: Vec<(OsString, OsString)> =
            own_env.iter().map(|(name, value)| (name.into(), value.into())).collect();
        if !own_env.contains_key("TMPDIR") {
            env.push(("TMPDIR".into(), scratch.into()));
        }
        if self.has_worker() && !is_resident {
            env.push((WORKER_MARK.into(), "1".into()));
        }
        let worker_program = if self.has_worker() { own_executable().ok() } else { None };
        let (words, job) = match self.function() {
            Some(function) => {
                let job = function.job(case, places.instance.as_deref());
                (function.server_command(self.template().words()).into_iter().collect(), Some(job))
            }
            None => (self.words(case, &bindings, extras), None),
        };
        Launch {
            program: worker_program.unwrap_or_else(|| self.template().program().into()),
            args: words,
            server_job: job,
            env,
            cwd: Some(if self.settings().runs_in_scratch() { scratch } else { self.cwd() }.into()),
            stdin: None,
            preload: None,
            is_resident,
        }
    }

    /// How a user runs the case.
    pub fn invocation(&self, case: &Case, places: &Places, extras: Extras) -> Invocation {
        let params = self.params(&case.config);
        let bindings = self.bindings(case, &params, places);
        let mut command = Vec::new();
        if self.settings().stdin
            && let Some(instance) = &places.instance
        {
            command.extend(["sh", "-c", r#"exec "$@" < "$0""#, instance].map(String::from));
        }
        command.extend(self.words(case, &bindings, extras).to_vec());
        let text = self.options_text(case, places, extras);
        Invocation {
            command,
            cwd: self.needs_cwd().then(|| self.cwd().into()),
            env: self.env(case, &bindings),
            options_file: text.map(|text| OptionsFile { name: places.options_file.into(), text }),
        }
    }

    fn env(&self, case: &Case, bindings: &Bindings) -> IndexMap<String, String> {
        let variables = self.settings().env.iter().filter(|(_, value)| seed::is_kept(case, value));
        variables.map(|(name, value)| (name.clone(), bindings.fill(value))).collect()
    }

    /// The content of `{options_file}`, if there is one.
    pub fn options_text(&self, case: &Case, places: &Places, extras: Extras) -> Option<String> {
        let flags = self.file_flags.as_ref()?;
        let no_params = Words::default();
        let bindings = self.bindings(case, &no_params, places);
        let header = self.settings().options_header.iter().filter(|line| seed::is_kept(case, line));
        let header: Words = header.map(|line| bindings.fill(line)).collect();
        Some(header.followed_by(&varied(flags, &case.config, extras)).terminated('\n'))
    }

    /// Whether the command may depend on its folder. Only a compiled program that is named without a relative path,
    /// and is given no file, is taken not to.
    pub fn needs_cwd(&self) -> bool {
        if self.settings().runs_in_scratch() {
            return false;
        }
        let (program, arguments) = self.template().words().split_first().expect("a command has a program");
        let is_relative = program.contains('/') && Path::new(program).is_relative();
        inspect::is_script(self.template().program())
            || self.function().is_some()
            || is_relative
            || self.settings().execdir.is_some()
            || arguments.iter().chain(self.settings().env.values()).any(|word| self.may_name_a_file(word))
    }

    /// True for `FILE`, for `--option=FILE`, and for a word with a space, which may be a shell command.
    fn may_name_a_file(&self, word: &str) -> bool {
        let exists = |path: &str| !path.is_empty() && self.cwd().join(path).exists();
        exists(word) || word.rsplit('=').next().is_some_and(exists) || word.contains(' ')
    }

    /// Whether an argument names a file other than the target itself.
    pub fn names_a_file(&self) -> bool {
        let main_file = self.main_file();
        let arguments = self.template().words()[1..].iter();
        let mut paths = arguments.map(|word| self.cwd().join(word.rsplit('=').next().unwrap_or(word)));
        paths.any(|path| path.is_file() && path != main_file)
    }

    /// Whether the command's program is one that runs others.
    pub fn is_interpreted(&self) -> bool {
        self.template().program().file_name().is_some_and(|name| is_interpreter(&name.to_string_lossy()))
    }

    /// The file that is under test: what a worker drives, or the script that an interpreter is given, or else the
    /// program.
    pub fn main_file(&self) -> PathBuf {
        if let Some(file) = &self.command.behind_worker {
            return file.clone();
        }
        if let Some(function) = self.function() {
            return function.file().into();
        }
        let program = self.template().program();
        if self.is_interpreted() {
            let mut paths = self.template().words()[1..].iter().map(|word| self.cwd().join(word));
            if let Some(script) = paths.find(|path| path.is_file()) {
                return script;
            }
        }
        program.into()
    }
}
