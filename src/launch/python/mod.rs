//! A Python function as the target. `call.py` imports it once, and forks for each run.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::Places;
use crate::domain::{CANNOT_START, Standalone};
use crate::model::{Case, Failure, Setup, Smac3Settings};
use crate::process::{Ending, Finished};
use crate::space::{Format, Source, json_value_text};
use crate::{Error, Kind, Result, text};

const DRIVER: &str = include_str!("call.py");
/// What the driver is called in a bug's folder.
const DRIVER_NAME: &str = "call.py";
/// After `knobhunt worker`, this word stands for the driver.
pub(crate) const WORKER: &str = "python";

pub(super) struct Function {
    /// Absolute.
    file: PathBuf,
    name: String,
    source: Source,
    smac3: Smac3Settings,
    /// What every call is given besides the values.
    constants: Map<String, Value>,
}

impl Function {
    pub const USUAL_INTERPRETER: &str = "python3";

    /// None unless the set-up names a function.
    pub fn of(setup: &Setup, source: &Source) -> Result<Option<Function>> {
        let settings = &setup.settings;
        let Some(written) = &settings.python else { return Ok(None) };
        let Some((file, name)) = written.rsplit_once(':').filter(|(file, name)| !file.is_empty() && !name.is_empty())
        else {
            let help = "write it as FILE:FUNCTION, such as `--python train.py:train`";
            return Err(Error::new(format!("`{written}` names no function"), help));
        };
        if settings.wrapper.is_some() || settings.library.is_some() {
            return Err(Error::new("a Python function is no wrapper or library", "leave out --wrapper and --library"));
        }
        let file: PathBuf = setup.launch.join(file).components().collect();
        file.metadata().map_err(|error| Error::io("read", &file, &error))?;
        let mut constants = Map::from_iter([("cutoff".into(), settings.cutoff().as_secs_f64().into())]);
        constants.extend(settings.smac3.objectives.clone().map(|names| ("objectives".into(), names.into())));
        if settings.domain_name() != "plain" || !settings.checker.is_empty() {
            constants.insert("judged".into(), 1.into());
        }
        if let (Some(path), Some(foreign)) = (&settings.pcs, &source.foreign)
            && foreign.format != Format::Irace
        {
            constants.insert("space".into(), setup.launch.join(path).display().to_string().into());
        }
        Ok(Some(Function { file, name: name.into(), source: source.clone(), smac3: settings.smac3.clone(), constants }))
    }

    pub fn file(&self) -> &Path {
        &self.file
    }

    fn place(&self) -> String {
        format!("{}:{}", self.file.display(), self.name)
    }

    /// A function always gets every active parameter.
    fn values(&self, case: &Case) -> Map<String, Value> {
        let space = &self.source.space;
        let typed = |(id, value)| (space[id].name.clone(), self.source.typed((id, value)));
        space.settle(case.config.clone()).active().map(typed).collect()
    }

    fn given(&self, case: &Case, instance: Option<&str>) -> Map<String, Value> {
        let mut given = Map::from_iter([("seed".into(), case.seed.into())]);
        let (instance, budget) = self.smac3.instance_and_budget(instance);
        given.extend(budget.map(|budget| ("budget".into(), budget.into())));
        given.extend(instance.map(|instance| ("instance".into(), instance.into())));
        given.extend(self.constants.clone());
        given
    }

    /// One call, as the fork server takes it.
    pub fn job(&self, case: &Case, instance: Option<&str>) -> String {
        json!({"values": self.values(case), "given": self.given(case, instance)}).to_string()
    }

    /// The same on the driver's command line.
    fn arguments(&self, case: &Case, instance: Option<&str>) -> Vec<String> {
        let given =
            self.given(case, instance).into_iter().map(|(key, value)| format!("--{key}={}", json_value_text(&value)));
        let values = self.values(case).into_iter().map(|(name, value)| format!("{name}={value}"));
        given.chain(["--".into()]).chain(values).collect()
    }

    /// Starts the driver as a fork server.
    pub fn server_command(&self, interpreter: &[String]) -> Vec<String> {
        [interpreter, &["-c".into(), DRIVER.into(), self.place()]].concat()
    }

    /// One call, for a user: `knobhunt worker python INTERPRETER... -- FILE:FUNCTION ARGUMENTS...`.
    pub fn command(&self, interpreter: Vec<String>, case: &Case, instance: Option<&str>) -> Vec<String> {
        let program = std::env::current_exe().map_or("knobhunt".into(), |program| program.display().to_string());
        let own = vec![program, "worker".into(), WORKER.into()];
        [own, interpreter, vec!["--".into(), self.place()], self.arguments(case, instance)].concat()
    }

    /// The same without knobhunt, with the driver as a file.
    pub fn standalone(&self, interpreter: &[String], case: &Case, places: &Places) -> Standalone {
        let driver = [format!("{}/{DRIVER_NAME}", places.scratch), self.place()];
        let command = [interpreter, &driver, &self.arguments(case, places.instance.as_deref())].concat();
        Standalone { command, file: Some((DRIVER_NAME, DRIVER.into())) }
    }
}

/// The driver says itself what is wrong with a function's result. Those words must not be taken for a refusal.
pub(super) fn complaint_of_driver(finished: &Finished) -> Option<Failure> {
    if finished.ending != Ending::Exited(1) {
        return None;
    }
    let last_line = text::tail(&finished.stderr, 1);
    let words = last_line.strip_prefix(DRIVER_NAME)?.strip_prefix(": ")?;
    Some(Failure::new(Kind::Crash, words, "a finite cost", format!("fails: {words}")))
}

/// The words before the first `--`, and those after it.
fn split_command(words: &[String]) -> (&[String], &[String]) {
    let interpreter = words.split(|word| word == "--").next().unwrap_or_default();
    (interpreter, words.get(interpreter.len() + 1..).unwrap_or_default())
}

/// Does what follows `knobhunt worker python`. It only returns, with an exit code, if the interpreter cannot start.
pub(crate) fn call(words: &[String]) -> u8 {
    let ([program, options @ ..], arguments @ [_, _, ..]) = split_command(words) else {
        eprintln!("usage: knobhunt worker python INTERPRETER -- FILE:FUNCTION --seed=N -- NAME=VALUE...");
        return CANNOT_START;
    };
    let error = std::process::Command::new(program).args(options).args(["-c", DRIVER]).args(arguments).exec();
    eprintln!("cannot start {program}: {error}");
    CANNOT_START
}
