//! Flags, our TOML and SMAC scenario files become one [`Scenario`].

mod check;
mod configuration;
mod instances;
mod list;
mod locate;
mod slips;
mod smac;
mod toml_file;

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use configuration::read_configuration;
pub(crate) use slips::slips;
pub(crate) use smac::rewritten as rewritten_smac;
pub(crate) use toml_file::assignments;

use crate::domain::{self, Domain};
use crate::launch::Executor;
use crate::model::{Instance, List, ParamStyle, Settings, Setup};
use crate::process::Stop;
use crate::space::{Source, Values};
use crate::{Error, Result, text};
use locate::SearchPath;

/// The scenario file, if any, with `flags` in place of its keys.
pub(crate) fn read_setup(file: Option<&Path>, mut flags: Settings) -> Result<Setup> {
    let launch = std::env::current_dir().map_err(|error| Error::io("find", Path::new("the current folder"), &error))?;
    check::utf8_paths(&mut flags)?;
    if let Some(file) = file {
        check::utf8(file)?;
    }
    check::utf8(&launch)?;
    check::numbers(&flags)?;
    let mut setup = Setup { launch, ..Setup::default() };
    if let Some(file) = file {
        read_file(file, &mut setup)?;
    }
    setup.settings = setup.settings.overlaid(&flags);
    Ok(setup)
}

/// A file that is not named `.toml` may be in either format, so its keys decide.
fn read_file(file: &Path, setup: &mut Setup) -> Result<()> {
    let name = file.display().to_string();
    let content = text::read(file)?;
    let is_named_toml = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    if !is_named_toml && smac::is_scenario(&content) {
        setup.settings = smac::read(&name, &content, &mut setup.warnings)?;
        setup.smac = Some(content);
    } else {
        setup.settings = toml_file::read(&name, &content)?;
    }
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
}

impl Scenario {
    pub fn load(setup: Setup) -> Result<Scenario> {
        let source = setup.read_space()?;
        Scenario::with_space(setup, source)
    }

    pub fn with_space(setup: Setup, source: Source) -> Result<Scenario> {
        let mut scenario = Scenario::without_instances(setup, source)?;
        let gathered = instances::gather(&scenario.setup, &*scenario.domain)?;
        scenario.instances = gathered.instances;
        scenario.lists = gathered.lists;
        Ok(scenario)
    }

    pub fn without_instances(mut setup: Setup, source: Source) -> Result<Scenario> {
        setup.warnings.extend(check::warnings(&setup.settings));
        for slip in slips(&setup.settings, &source.space, &|_| false) {
            setup.warnings.push(slip.warning());
        }
        setup.warnings.extend(source.warnings());
        adopt_irace_switches(&source, &mut setup.settings);
        let domain = domain::open(&setup, &source.space)?;
        Ok(Scenario { setup, source, domain, instances: Vec::new(), lists: Vec::new() })
    }

    /// Makes the real target ready to run.
    pub fn executor(&self, stop: Stop) -> Result<Executor> {
        Executor::new(&self.setup, &self.source.space, &self.domain, stop)
    }

    pub fn settings(&self) -> &Settings {
        &self.setup.settings
    }
}

/// irace's file says how each parameter is passed. That holds unless the scenario says otherwise.
fn adopt_irace_switches(source: &Source, settings: &mut Settings) {
    if settings.param_format.is_some() || settings.wrapper.is_some() {
        return;
    }
    for (name, switch) in source.irace_switches() {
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
