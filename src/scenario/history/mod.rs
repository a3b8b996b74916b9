//! The crashed trials of a tuning campaign.

mod irace;
mod smac2;
mod smac3;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::{Scenario, SearchPath};
use crate::model::{Content, Instance};
use crate::space::{Config, Named};
use crate::{Error, Result, text};

/// A trial as the tuner has recorded it.
struct Recorded {
    /// How the user finds it in the tuner's files, such as `trial 17`.
    label: String,
    /// The error is why its values cannot be read.
    values: Result<Named>,
    instance: Option<String>,
    seed: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub label: String,
    pub config: Config,
    /// None where the tuner's files do not name it.
    pub instance: Option<Arc<Instance>>,
    pub seed: Option<u32>,
}

/// `path` is one of the tuner's files, or a folder that has it. A trial that does not fit the space gets a warning.
pub(crate) fn read_history(path: &Path, scenario: &Scenario, warnings: &mut Vec<Error>) -> Result<Vec<Trial>> {
    let space = &scenario.source.space;
    let mut instances = Instances::new(scenario);
    let mut trials = Vec::new();
    let mut unfit = Vec::new();
    for Recorded { label, values, instance, seed } in read_file(path, scenario)? {
        match values.and_then(|values| space.configuration(&values)) {
            Ok(config) => {
                trials.push(Trial { label, config, instance: instance.map(|name| instances.find(name)), seed });
            }
            Err(error) => unfit.push(error.note(format!("in {label} of {}", path.display()))),
        }
    }
    let Some(first) = unfit.first().cloned() else { return Ok(trials) };
    if trials.is_empty() {
        return Err(first.note("no crashed trial fits this space; use the parameter file of the campaign"));
    }
    warnings.push(
        first.note(format!(
            "left out, since this space does not have the values: {}",
            text::count(unfit.len(), "trial")
        )),
    );
    Ok(trials)
}

fn read_file(path: &Path, scenario: &Scenario) -> Result<Vec<Recorded>> {
    let file = match super::smac3::folder_of(path)? {
        Some(folder) => folder.join(smac3::HISTORY),
        None if path.is_dir() => smac2::latest_in(path).ok_or_else(|| unknown(path))?,
        None => path.into(),
    };
    let content = text::read(&file)?;
    if content.trim_start().starts_with('{') {
        smac3::read(&file, &content, &scenario.source.space)
    } else if smac2::recognizes(&content) {
        smac2::read(&file, &content, scenario)
    } else if irace::recognizes(&content) {
        Ok(irace::read(&content, scenario))
    } else {
        Err(unknown(path))
    }
}

fn unknown(path: &Path) -> Error {
    Error::new(
        format!("{} is no history of a campaign", path.display()),
        "name SMAC3's runhistory.json, SMAC 2's runs_and_results-it*.csv, or a file with what irace printed on standard \
         error when it aborted",
    )
}

/// Turns the names in a history into instances: the scenario's own, where it has them.
struct Instances {
    search_path: SearchPath,
    by_name: HashMap<String, Arc<Instance>>,
}

impl Instances {
    fn new(scenario: &Scenario) -> Instances {
        let mut by_name = HashMap::new();
        for instance in scenario.instances.iter().rev() {
            if let Content::File(path) = &instance.content {
                by_name.insert(path.display().to_string(), instance.clone());
            }
            by_name.insert(instance.name.clone(), instance.clone());
            if let Some(arguments) = &instance.specifics {
                by_name.insert(format!("{} {arguments}", instance.name), instance.clone());
            }
        }
        let search_path = SearchPath::new(&scenario.setup.launch, scenario.settings().execdir.as_deref(), None);
        Instances { search_path, by_name }
    }

    fn find(&mut self, name: String) -> Arc<Instance> {
        let unlisted = |name: &String| {
            let content = self.search_path.absolute(Path::new(name)).map_or(Content::Name, Content::File);
            Arc::new(Instance::new(name, content))
        };
        self.by_name.entry(name).or_insert_with_key(unlisted).clone()
    }
}
