//! Flags, our TOML and the scenarios of tuners become one [`Scenario`].

mod check;
mod configuration;
mod expand;
mod files;
mod history;
mod instances;
mod irace;
mod list;
mod locate;
mod slips;
mod smac;
mod smac3;
mod toml_file;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use configuration::read_configuration;
pub(crate) use expand::{home as expand_home, only_match};
pub(crate) use history::{Trial, read_history};
pub(crate) use slips::slips;
pub(crate) use smac::rewritten as rewritten_smac;
pub(crate) use smac3::folder_of as smac3_folder;

use crate::domain::{self, Domain};
use crate::journal::{Journal, Record};
use crate::launch::Executor;
use crate::model::{CallForm, Content, Instance, List, ParamStyle, Settings, Setup};
use crate::process::Stop;
use crate::space::{Named, Source, Stored, Values};
use crate::{Error, Result, text};
use locate::SearchPath;

/// So much of a file is read to tell whether it is a scenario.
const HEAD_BYTES: u64 = 4096;

/// The scenario file, if any, with `flags` in place of its keys.
pub(crate) fn read_setup(file: Option<&Path>, mut flags: Settings) -> Result<Setup> {
    let launch = std::env::current_dir().map_err(|error| Error::io("find", Path::new("the current folder"), &error))?;
    expand::homes(&mut flags);
    check::utf8_paths(&mut flags)?;
    if let Some(file) = file {
        check::utf8(file)?;
    }
    check::utf8(&launch)?;
    check::numbers(&flags)?;
    let mut setup = Setup { launch, ..Setup::default() };
    if let Some(file) = file {
        read_file(&only_match(file)?, &mut setup)?;
    }
    if flags.python.is_some() && setup.tuner.is_some() {
        // The function takes the place of the tuner's script.
        setup.settings.solver.clear();
        setup.settings.wrapper = None;
    }
    setup.settings = setup.settings.overlaid(&flags);
    expand::single_globs(&mut setup.settings)?;
    Ok(setup)
}

/// The settings that `--with KEY=VALUE` gives.
pub(crate) fn assignments(pairs: &[String]) -> Result<Settings> {
    let mut settings = toml_file::assignments(pairs)?;
    expand::homes(&mut settings);
    expand::single_globs(&mut settings)?;
    Ok(settings)
}

/// Whether a word of the command line names a scenario or a hunt's folder, rather than an instance or a list.
pub(crate) fn is_scenario(path: &Path) -> bool {
    if path.is_dir() {
        return Journal::exists(path)
            || Journal::exists(&path.join("../.."))
            || smac3::folder_of(path).is_ok_and(|folder| folder.is_some());
    }
    // A pipe must not be looked into, since it cannot be read again.
    if !path.is_file() || is_named_toml(path) {
        return true;
    }
    let head = text::read_head(path, HEAD_BYTES).unwrap_or_default();
    let is_own_key = |key: &str| key == "command" || Settings::default().all().contains_key(key);
    let mut keys = text::pattern!(r"(?m)^\s*([\w-]+)[\w.]*\s*=").captures_iter(&head);
    keys.any(|key| is_own_key(&key[1].to_lowercase().replace('-', "_")))
        || smac::is_scenario(&head)
        || irace::is_scenario(&head)
        || smac3::is_scenario_file(path)
}

fn is_named_toml(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// A file that is not named `.toml` may be in either format, so its keys decide.
fn read_file(file: &Path, setup: &mut Setup) -> Result<()> {
    if let Some(folder) = smac3::folder_of(file)? {
        smac3::read(&folder, setup)?;
        SearchPath::new(&setup.launch, None, Some(&folder.join(smac3::SCENARIO))).resolve(&mut setup.settings);
        return Ok(());
    }
    let name = file.display().to_string();
    let content = text::read(file)?;
    if !is_named_toml(file) && irace::is_scenario(&content) {
        return irace::read(file, &content, setup);
    }
    if !is_named_toml(file) && smac::is_scenario(&content) {
        setup.settings = smac::read(&name, &content, &mut setup.warnings)?;
        setup.smac = Some(content);
    } else {
        setup.settings = toml_file::read(&name, &content)?;
    }
    expand::homes(&mut setup.settings);
    SearchPath::new(&setup.launch, None, Some(file)).resolve(&mut setup.settings);
    Ok(())
}

/// All that a hunt needs, read and checked.
pub(crate) struct Scenario {
    pub setup: Setup,
    pub source: Source,
    pub domain: Arc<dyn Domain>,
    pub instances: Vec<Arc<Instance>>,
    /// The lists that some of the instances came from.
    pub lists: Vec<List>,
    /// How many listed files were left out because they are missing.
    pub missing_instances: usize,
    all_files_missing: Option<Error>,
}

impl Scenario {
    pub fn load(mut setup: Setup) -> Result<Scenario> {
        // A command that is typed holds from the launch folder, wherever it runs.
        if let Some(execdir) = &setup.settings.execdir
            && !setup.settings.runs_in_scratch()
        {
            SearchPath::new(&setup.launch, Some(execdir), None).resolve_command(&mut setup.settings.solver);
        }
        let source = setup.read_space()?;
        Scenario::with_space(setup, source)
    }

    pub fn with_space(setup: Setup, source: Source) -> Result<Scenario> {
        let mut scenario = Scenario::without_instances(setup, source)?;
        let gathered = instances::gather(&scenario.setup, &*scenario.domain)?;
        scenario.instances = gathered.instances;
        scenario.lists = gathered.lists;
        scenario.missing_instances = gathered.missing;
        scenario.all_files_missing = gathered.all_missing;
        scenario.setup.warnings.extend(gathered.warnings);
        if scenario.settings().wrapper == Some(CallForm::Irace) {
            irace::add_objections(&scenario.source, &scenario.instances, &mut scenario.setup);
        }
        let settings = scenario.settings();
        if settings.wrapper.is_some() && settings.generate.is_empty() && scenario.generates_unasked() {
            let cause = format!(
                "no instances are named, so the wrapper gets generated ones of the domain {}",
                settings.domain_name()
            );
            let help = "name some with --instances; for a wrapper that takes none, add --domain plain";
            scenario.setup.warnings.push(Error::new(cause, help));
        }
        Ok(scenario)
    }

    pub fn without_instances(mut setup: Setup, source: Source) -> Result<Scenario> {
        if setup.settings.gives_cost() && setup.settings.domain.is_none() {
            setup.settings.domain = Some("plain".into());
            // Many targets of a tuner are functions of their parameters alone.
            setup.settings.no_input = true;
        }
        setup.warnings.extend(check::warnings(&setup.settings));
        for slip in slips(&setup.settings, &source.space, &|_| false) {
            setup.warnings.push(slip.warning());
        }
        setup.warnings.extend(source.warnings());
        adopt_irace_switches(&source, &mut setup.settings);
        let domain = domain::open(&setup, &source.space)?;
        Ok(Scenario {
            setup,
            source,
            domain,
            instances: Vec::new(),
            lists: Vec::new(),
            missing_instances: 0,
            all_files_missing: None,
        })
    }

    /// The same with other defaults.
    pub fn with_stand_ins(&self, stand_ins: &Named) -> Result<Scenario> {
        let mut setup = self.setup.clone();
        setup.settings.stand_ins.clone_from(stand_ins);
        Ok(Scenario {
            setup,
            source: Source::from_stored(&Stored { stand_ins: stand_ins.clone(), ..self.source.stored() })?,
            domain: self.domain.clone(),
            instances: self.instances.clone(),
            lists: self.lists.clone(),
            missing_instances: self.missing_instances,
            all_files_missing: None,
        })
    }

    /// The space of a hunt on this scenario, which may have had to change the defaults.
    pub fn source_of(&self, record: &Record) -> Cow<'_, Source> {
        if record.start.space.stand_ins == self.settings().stand_ins {
            return Cow::Borrowed(&self.source);
        }
        Source::from_stored(&record.start.space).map_or(Cow::Borrowed(&self.source), Cow::Owned)
    }

    /// Fails if the lists name files and none of them exists, since a wrapper would only time out or crash on them.
    /// Loading does not, so that commands can be shown, and given instances shrunk, where the files are not at hand.
    pub fn check_instances(&self) -> Result<()> {
        let has_file = self.instances.iter().any(|instance| matches!(instance.content, Content::File(_)));
        match &self.all_files_missing {
            Some(error) if !has_file => Err(error.clone()),
            _ => Ok(()),
        }
    }

    /// Whether instances are generated although no family is named.
    pub fn generates_unasked(&self) -> bool {
        let takes_none =
            self.settings().domain.is_none() && self.setup.smac.as_deref().is_some_and(smac::takes_no_instance);
        self.instances.is_empty() && !takes_none && !self.domain.generator().families().is_empty()
    }

    /// Makes the real target ready to run.
    pub fn executor(&self, stop: Stop) -> Result<Executor> {
        Executor::new(&self.setup, &self.source, &self.domain, stop)
    }

    pub fn settings(&self) -> &Settings {
        &self.setup.settings
    }
}

/// irace's file says how each parameter is passed. That holds unless the scenario says otherwise.
fn adopt_irace_switches(source: &Source, settings: &mut Settings) {
    let is_for_aclib = settings.irace.aclib == Some(true);
    let is_other_wrapper = !matches!(settings.wrapper, None | Some(CallForm::Irace)) && !is_for_aclib;
    if settings.param_format.is_some() || is_other_wrapper {
        return;
    }
    for (name, switch) in source.irace_switches() {
        let switch = if is_for_aclib { format!("-{switch} ") } else { switch.clone() };
        // A listed value may hold several arguments.
        let values = match source.space.id(name).map(|id| &source.space[id].values) {
            Some(Values::Listed { names, .. }) => {
                names.iter().map(|value| (value.clone(), format!("{switch}{value}"))).collect()
            }
            _ => IndexMap::new(),
        };
        let style = ParamStyle { format: Some(format!("{switch}{{value}}")), values, switch: None };
        settings.params.entry(name.clone()).or_insert(style);
    }
}
