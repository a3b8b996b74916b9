//! What the scenarios of irace and SMAC3 say beyond the settings that every hunt has.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// The table `[irace]`. Each key stands for the option of irace that is named beside it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct IraceSettings {
    /// `targetCmdline`.
    pub cmdline: Option<String>,
    /// `boundMax`, in seconds.
    pub bound: Option<f64>,
    /// `maxTime` is above 0, so the runner must print its time after the cost.
    pub needs_time: Option<bool>,
    /// `targetRunnerTimeout`, in seconds.
    pub timeout: Option<f64>,
    /// `targetEvaluator`.
    pub evaluator: Option<PathBuf>,
    /// `aclib`.
    pub aclib: Option<bool>,
    /// `trainInstancesDir` and `testInstancesDir`, which go before each row of the lists.
    pub instances_dir: Option<String>,
    pub test_instances_dir: Option<String>,
    /// `forbiddenFile` and `digits`, which irace 4 has moved into the parameter file.
    pub forbidden_file: Option<PathBuf>,
    pub digits: Option<u32>,
}

impl IraceSettings {
    /// What follows the runner in its command.
    pub fn cmdline(&self) -> &str {
        self.cmdline.as_deref().unwrap_or("{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}")
    }
}

/// The table `[smac3]`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Smac3Settings {
    /// What a target with several fidelities gets as its budget.
    pub budget: Option<f64>,
    /// By the instance's name.
    pub instance_features: Option<IndexMap<String, Vec<f64>>>,
    /// The names of the costs that the target must give, where they are known.
    pub objectives: Option<Vec<String>>,
}

/// A campaign has either instances or budgets, so each budget is hunted like an instance, named as in `budget=9`.
const BUDGET_PREFIX: &str = "budget=";

impl Smac3Settings {
    pub fn instance_for_budget(budget: f64) -> String {
        format!("{BUDGET_PREFIX}{budget}")
    }

    /// The instance and the budget that the target gets for an instance of the hunt.
    pub fn instance_and_budget<'a>(&self, instance: Option<&'a str>) -> (Option<&'a str>, Option<f64>) {
        match instance.and_then(|name| name.strip_prefix(BUDGET_PREFIX)?.parse().ok()) {
            Some(budget) => (None, self.budget.or(Some(budget))),
            None => (instance, self.budget),
        }
    }
}

/// A tuner's scenario, as far as it is needed to write one that uses the repaired files.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TunerScenario {
    /// The text of scenario.txt, and after it the lines that make its paths hold from any folder.
    Irace(String),
    /// The text of scenario.json.
    Smac3(String),
}
