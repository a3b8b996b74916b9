//! SMAC3's runhistory.json.

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::Recorded;
use crate::model::Smac3Settings;
use crate::scenario::configuration::from_json;
use crate::space::{Space, json_value_text};
use crate::{Error, Result, text};

pub(super) const HISTORY: &str = "runhistory.json";
/// The number of `StatusType.CRASHED`.
const CRASHED: u64 = 2;

#[derive(Deserialize)]
struct History {
    data: Vec<Value>,
    /// By id.
    configs: HashMap<String, Value>,
}

/// The configuration's id, the instance, the seed, the budget and the status.
fn fields(trial: &Value) -> [&Value; 5] {
    if trial.is_object() {
        ["config_id", "instance", "seed", "budget", "status"].map(|key| &trial[key])
    } else if trial[0].is_array() {
        // Version 1 has the key and the result of a trial in two lists.
        [&trial[0][0], &trial[0][1], &trial[0][2], &trial[0][3], &trial[1][2]["__enum__"]]
    } else {
        // Version 2 first had one list, into which a later one has put the CPU time before the status.
        let length = trial.as_array().map_or(0, Vec::len);
        [&trial[0], &trial[1], &trial[2], &trial[3], &trial[length.saturating_sub(4)]]
    }
}

pub(super) fn read(file: &Path, content: &str, space: &Space) -> Result<Vec<Recorded>> {
    let history: History = text::read_python_json(&file.display().to_string(), content)?;
    let mut crashed = Vec::new();
    for (index, trial) in history.data.iter().enumerate() {
        let [id, instance, seed, budget, status] = fields(trial);
        if *status != CRASHED && *status != "StatusType.CRASHED" {
            continue;
        }
        let config = history.configs.get(&id.to_string()).ok_or_else(|| {
            Error::new(format!("the history has no configuration {id}"), "use the file as SMAC3 has written it")
        });
        crashed.push(Recorded {
            label: format!("trial {}", index + 1),
            values: config.map(|config| from_json(config, space)),
            instance: if instance.is_null() {
                budget.as_f64().filter(|&budget| budget > 0.0).map(Smac3Settings::instance_for_budget)
            } else {
                Some(json_value_text(instance))
            },
            seed: seed.as_u64().and_then(|seed| seed.try_into().ok()),
        });
    }
    Ok(crashed)
}
