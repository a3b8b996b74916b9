//! The part of a scenario that a domain gets to see.

use std::path::PathBuf;

use serde::de::DeserializeOwned;

use crate::model::Setup;
use crate::{Error, Result};

/// A domain's own table of the scenario, and the few facts about the target that a domain needs.
pub(super) struct DomainSettings {
    name: &'static str,
    /// Its keys are in lower case, with `_` for `-`.
    table: toml::Table,
    /// The library under test: the path of a file, or else a name for the dynamic loader to look for.
    pub library: Option<String>,
    /// The solver's command, with its placeholders.
    pub solver: Vec<String>,
    /// The folder that the command's relative paths start from.
    pub cwd: PathBuf,
    /// Whether the command or the environment passes `{seed}` to the target.
    pub passes_seed: bool,
    /// Whether the target may fail to find an answer, as local search does.
    pub is_incomplete: bool,
}

impl DomainSettings {
    /// What the domain of this name gets from a set-up.
    pub fn new(name: &'static str, setup: &Setup) -> DomainSettings {
        let settings = &setup.settings;
        let mut table = toml::Table::new();
        if let Some(toml::Value::Table(written)) = settings.sections.get(name) {
            for (key, value) in written {
                table.insert(key.to_lowercase().replace('-', "_"), value.clone());
            }
        }
        DomainSettings {
            name,
            table,
            library: library_path(setup),
            solver: settings.solver.clone(),
            cwd: setup.cwd(),
            passes_seed: settings.solver.iter().chain(settings.env.values()).any(|word| word.contains("{seed}")),
            is_incomplete: settings.incomplete,
        }
    }

    /// The domain's table, read into its own type.
    pub fn read_table<T: DeserializeOwned>(&self) -> Result<T> {
        let name = self.name;
        T::deserialize(self.table.clone()).map_err(|error| {
            Error::new(
                format!("cannot use the scenario's [{name}] table: {}", error.message()),
                format!("`knobhunt manual {name}` lists its keys"),
            )
        })
    }
}

fn library_path(setup: &Setup) -> Option<String> {
    let named = setup.settings.library.as_ref()?;
    let file: PathBuf = setup.launch.join(named).components().collect();
    let path = if file.exists() { &file } else { named };
    Some(path.display().to_string())
}
