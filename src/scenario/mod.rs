//! Flags, our TOML and SMAC scenario files become one [`Scenario`].

mod check;
mod configuration;
mod instances;
mod list;
mod locate;
mod settings;
mod smac;
mod toml_file;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(crate) use configuration::read_configuration;
pub(crate) use list::List;
pub use settings::Strategy;
pub(crate) use settings::{CallForm, ExitCodes, Known, ParamStyle, Settings};
pub(crate) use smac::rewritten as rewritten_smac;
pub(crate) use toml_file::assignments;

use crate::case::Instance;
use crate::domain::{self, Domain};
use crate::space::Source;
use crate::{Error, Result, text};
use locate::Bases;

const DEFAULT_CUTOFF: f64 = 10.0;
const DEFAULT_TIME: f64 = 60.0;
const DEFAULT_MEMORY_MB: u64 = 3000;
const DEFAULT_REDUCE_SHARE: f64 = 0.3;

/// Settings with the place that their relative paths start from: enough to set a hunt up again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Setup {
    #[serde(serialize_with = "only_given")]
    pub settings: Settings,
    /// The folder that knobhunt was started in.
    pub launch: PathBuf,
    /// The text of the scenario file, if it is SMAC's.
    pub smac: Option<String>,
    #[serde(skip)]
    pub warnings: Vec<Error>,
}

fn only_given<S: serde::Serializer>(settings: &Settings, out: S) -> std::result::Result<S::Ok, S::Error> {
    settings.given().serialize(out)
}

impl Setup {
    /// The scenario file, if any, with `flags` in place of its keys.
    pub fn read(file: Option<&Path>, mut flags: Settings) -> Result<Setup> {
        let launch =
            std::env::current_dir().map_err(|error| Error::io("find", Path::new("the current folder"), &error))?;
        check::utf8(
            flags
                .out
                .clone()
                .iter()
                .chain(flags.paths().map(|path| &*path))
                .map(PathBuf::as_path)
                .chain(file)
                .chain([&*launch]),
        )?;
        check::numbers(&flags).map_err(|(_, error)| error)?;
        let mut setup = Setup { launch, ..Setup::default() };
        if let Some(file) = file {
            let (name, content) = (file.display().to_string(), text::read(file)?);
            if file.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("toml"))
                && smac::is_scenario(&content)
            {
                setup.settings = smac::read(&name, &content, &mut setup.warnings)?;
                setup.smac = Some(content);
            } else {
                setup.settings = toml_file::read(&name, &content)?;
            }
            Bases::new(&setup.launch, None, Some(file)).resolve(&mut setup.settings);
        }
        setup.settings = setup.settings.overlaid(&flags);
        Ok(setup)
    }

    /// The folder in which the target runs.
    pub fn cwd(&self) -> PathBuf {
        self.settings
            .execdir
            .as_ref()
            .map_or_else(|| self.launch.clone(), |execdir| self.launch.join(execdir).components().collect())
    }

    /// A path of the settings, as it can be opened from the current folder.
    pub fn path(&self, path: &Path) -> PathBuf {
        if std::env::current_dir().is_ok_and(|here| here == self.launch) { path.into() } else { self.launch.join(path) }
    }

    pub fn read_space(&self) -> Result<Source> {
        let defaults = self.settings.defaults.as_ref().map(|path| self.path(path));
        self.settings
            .pcs
            .as_ref()
            .map_or_else(|| Ok(Source::default()), |path| Source::read(&self.path(path), defaults.as_deref()))
    }
}

impl Settings {
    pub fn cutoff(&self) -> Duration {
        Duration::from_secs_f64(self.cutoff.unwrap_or(DEFAULT_CUTOFF))
    }

    pub fn time(&self) -> Option<Duration> {
        self.time.or(self.runs.is_none().then_some(DEFAULT_TIME)).map(Duration::from_secs_f64)
    }

    /// In bytes.
    pub fn memory(&self) -> u64 {
        self.memory.unwrap_or(DEFAULT_MEMORY_MB).saturating_mul(1 << 20)
    }

    pub fn jobs(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    pub fn reduce_share(&self) -> f64 {
        self.reduce_share.unwrap_or(DEFAULT_REDUCE_SHARE)
    }

    pub fn domain_name(&self) -> &str {
        self.domain.as_deref().unwrap_or(domain::DEFAULT)
    }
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
        (scenario.instances, scenario.lists) = instances::gather(&scenario.setup, &*scenario.domain)?;
        Ok(scenario)
    }

    pub fn without_instances(mut setup: Setup, source: Source) -> Result<Scenario> {
        setup.warnings.extend(check::warnings(&setup.settings));
        setup.warnings.extend(source.guessed_defaults());
        source.lend_formats(&mut setup.settings);
        let domain = domain::open(&setup, &source.space)?;
        Ok(Scenario { setup, source, domain, instances: Vec::new(), lists: Vec::new() })
    }

    pub fn settings(&self) -> &Settings {
        &self.setup.settings
    }
}
