//! A scenario that uses the repaired files, in the format of the one that the hunt was given.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::View;
use super::tuning::{CONFIGURATIONS, FORBIDDEN, Files, INSTANCES, TEST_INSTANCES};
use crate::model::{Setup, TunerScenario};
use crate::scenario::rewritten_smac;
use crate::text::{pattern, r_string};

const OF_TUNER: &str = "repaired-scenario.txt";
const OF_SMAC3: &str = "repaired-scenario";
const OUR_OWN: &str = "repaired-scenario.toml";
/// These are about one hunt, and would be wrong for the next.
const KEYS_OF_ONE_HUNT: [&str; 4] = ["out", "resume", "seed", "slurm"];

/// What the user is to name as the scenario. None for a hunt without a space.
pub(super) fn name(setup: &Setup) -> Option<&'static str> {
    setup.settings.pcs.as_ref()?;
    Some(match (&setup.smac, &setup.tuner) {
        (Some(_), _) | (_, Some(TunerScenario::Irace(_))) => OF_TUNER,
        (_, Some(TunerScenario::Smac3(_))) => OF_SMAC3,
        (None, None) => OUR_OWN,
    })
}

/// The name and the content of each file.
pub(super) fn files(view: &View, files: &Files) -> Vec<(String, String)> {
    let setup = &view.record.start.setup;
    let space = view.absolute.join(view.repaired_name());
    match (&setup.smac, &setup.tuner) {
        (Some(text), _) => {
            let [training, test] = [INSTANCES, TEST_INSTANCES].map(|name| files.path(name));
            vec![(OF_TUNER.into(), rewritten_smac(text, Some(&space), training.as_deref(), test.as_deref()))]
        }
        (_, Some(TunerScenario::Irace(text))) => vec![(OF_TUNER.into(), irace(text, &space, view, files))],
        (_, Some(TunerScenario::Smac3(text))) => vec![
            (format!("{OF_SMAC3}/scenario.json"), smac3(text, view)),
            (format!("{OF_SMAC3}/configspace.json"), view.repaired.text.clone()),
        ],
        (None, None) => Vec::from_iter(our_own(setup, space, files).map(|text| (OUR_OWN.into(), text))),
    }
}

/// In R the last assignment counts.
fn irace(scenario: &str, space: &Path, view: &View, files: &Files) -> String {
    let mut lines = vec![scenario.to_owned(), "# The repaired files.".into()];
    let assignment = |name: &str, path: &Path| format!("{name} = {}", r_string(&path.display().to_string()));
    lines.push(assignment("parameterFile", space));
    for (name, file) in [("forbiddenFile", FORBIDDEN), ("configurationsFile", CONFIGURATIONS)] {
        lines.extend(files.path(file).map(|path| assignment(name, &path)));
    }
    if !view.record.dropped.is_empty() {
        for (kind, file) in [("train", INSTANCES), ("test", TEST_INSTANCES)] {
            let Some(path) = files.path(file) else { continue };
            lines.push(format!("{kind}InstancesDir = \"\""));
            lines.push(assignment(&format!("{kind}InstancesFile"), &path));
        }
        lines.push("instances = NULL".into());
    }
    lines.join("\n") + "\n"
}

/// scenario.json without the dropped instances. It gets another name, or else SMAC3 would go on with the old run. It is
/// edited as text, since it has numbers that JSON lacks.
fn smac3(scenario: &str, view: &View) -> String {
    let scenario: &str = &pattern!(r#"\A(\s*\{\s*"name":\s*"(?:\\.|[^"\\])*)""#).replace(scenario, "${1}-repaired\"");
    let list = pattern!(r#""instances":\s*(\[(?:"(?:\\.|[^"\\])*"|[^\]"])*\])"#).captures(scenario);
    let Some(list) = list.and_then(|found| found.get(1)) else { return scenario.into() };
    let Ok(mut names) = serde_json::from_str::<Vec<Value>>(list.as_str()) else { return scenario.into() };
    names.retain(|name| view.record.dropped.iter().all(|dropped| *name != *dropped.instance));
    format!("{}{}{}", &scenario[..list.start()], Value::from(names), &scenario[list.end()..])
}

/// The hunt's settings, with paths that hold from any folder.
fn our_own(setup: &Setup, space: PathBuf, files: &Files) -> Option<String> {
    let mut settings = setup.settings.clone();
    settings.pcs.as_ref()?;
    for path in settings.paths() {
        *path = setup.launch.join(&path);
    }
    if !settings.runs_in_scratch() {
        settings.execdir = Some(setup.cwd());
    }
    settings.python = settings.python.map(|function| setup.launch.join(function).display().to_string());
    settings.pcs = Some(space);
    settings.defaults = files.path(CONFIGURATIONS);
    settings.irace.forbidden_file = files.path(FORBIDDEN);
    let mut given = settings.given();
    given.retain(|key, _| !KEYS_OF_ONE_HUNT.contains(&key.as_str()));
    toml::to_string(&without_nulls(given.into())).ok()
}

/// TOML has no null. A key that is left out means the same.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Object(table) => table
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}
