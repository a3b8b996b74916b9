//! The output folder of a run of SMAC3, as a scenario. Its budget is the tuner's and is not taken over.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

use super::{check, expand};
use crate::model::{CallForm, Settings, Setup, Smac3Settings, TunerScenario};
use crate::space::json_value_text;
use crate::{Error, Result, text};

pub(super) const SCENARIO: &str = "scenario.json";
const SPACE: &str = "configspace.json";
/// The factor from one budget to the next, unless the intensifier has another.
const USUAL_ETA: f64 = 3.0;
/// Far more stages than successive halving has.
const MAX_BUDGETS: usize = 20;

/// What we need of scenario.json.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Stored {
    deterministic: bool,
    instances: Option<Vec<Value>>,
    instance_features: Option<IndexMap<String, Vec<f64>>>,
    trial_walltime_limit: Option<f64>,
    /// A number of bytes, or a number and its unit.
    trial_memory_limit: Value,
    min_budget: Option<f64>,
    max_budget: Option<f64>,
    /// A name, or a list of names.
    objectives: Value,
    #[serde(rename = "_meta")]
    meta: Value,
}

fn is_run(folder: &Path) -> bool {
    folder.join(SCENARIO).is_file() && folder.join(SPACE).is_file()
}

pub(super) fn is_scenario_file(path: &Path) -> bool {
    path.ends_with(SCENARIO) && is_run(&path.with_file_name(""))
}

/// The folder of the run that a path stands for: that folder, its scenario.json, or one of the two folders above it.
pub(crate) fn folder_of(path: &Path) -> Result<Option<PathBuf>> {
    if is_scenario_file(path) {
        return Ok(Some(path.with_file_name("")));
    }
    if !path.is_dir() {
        return Ok(None);
    }
    let escaped = PathBuf::from(glob::Pattern::escape(&path.to_string_lossy()));
    let files = ["", "*", "*/*"].map(|below| expand::matches(&escaped.join(below).join(SCENARIO)));
    let nearest = files.into_iter().map(|files| files.into_iter().filter(|file| is_scenario_file(file)));
    let runs = nearest.map(Vec::from_iter).find(|runs| !runs.is_empty()).unwrap_or_default();
    let folders: Vec<PathBuf> = runs.iter().filter_map(|file| Some(file.parent()?.into())).collect();
    if folders.len() > 1 {
        let names: Vec<_> = folders.iter().map(|folder| folder.display()).collect();
        let cause = format!("{} holds several runs of SMAC3", path.display());
        return Err(Error::new(cause, format!("name one of them: {}", text::some_of(&names))));
    }
    Ok(folders.into_iter().next())
}

pub(super) fn read(folder: &Path, setup: &mut Setup) -> Result<()> {
    let file = folder.join(SCENARIO);
    let content = text::read(&file)?;
    let stored: Stored = text::read_python_json(&file.display().to_string(), &content)?;
    let mut instance_names: Vec<String> = stored.instances.iter().flatten().map(json_value_text).collect();
    // With instances, the budget is their number.
    if instance_names.is_empty() {
        instance_names = budgets(&stored).into_iter().map(Smac3Settings::instance_for_budget).collect();
    }
    setup.settings = Settings {
        pcs: Some(folder.join(SPACE)),
        // The file names a script, but has only the code of a function.
        solver: Vec::from_iter(stored.meta["runner"]["filename"].as_str().map(String::from)),
        wrapper: Some(CallForm::Smac3),
        deterministic: stored.deterministic,
        cutoff: stored.trial_walltime_limit.map(|seconds| seconds.min(check::MAX_SECONDS)),
        memory: megabytes(&stored.trial_memory_limit),
        smac3: Smac3Settings {
            budget: None,
            objectives: match &stored.objectives {
                Value::Null => None,
                Value::Array(names) => Some(names.iter().map(json_value_text).collect()),
                name => Some(vec![json_value_text(name)]),
            },
            instance_features: stored.instance_features,
        },
        instance_names,
        ..Settings::default()
    };
    setup.tuner = Some(TunerScenario::Smac3(content));
    check::numbers(&setup.settings).map_err(|error| error.note(format!("it comes from {}", file.display())))
}

/// Those of successive halving, from the highest down, and the lowest.
fn budgets(stored: &Stored) -> Vec<f64> {
    let eta = stored.meta["intensifier"]["eta"].as_f64().filter(|&eta| eta > 1.0).unwrap_or(USUAL_ETA);
    let Some(lowest) = stored.min_budget.or(stored.max_budget) else { return Vec::new() };
    let falling = std::iter::successors(stored.max_budget, |budget| Some(budget / eta)).take(MAX_BUDGETS);
    falling.take_while(|&budget| budget > lowest).chain([lowest]).collect()
}

fn megabytes(limit: &Value) -> Option<u64> {
    let bytes_per_unit: u64 = match limit[1].as_str().map(str::to_uppercase).as_deref() {
        Some("KB") => 1 << 10,
        Some("MB") => 1 << 20,
        Some("GB") => 1 << 30,
        _ => 1,
    };
    let bytes = limit.as_f64().or(limit[0].as_f64())? * bytes_per_unit as f64;
    Some((bytes / f64::from(1 << 20)).ceil() as u64)
}
