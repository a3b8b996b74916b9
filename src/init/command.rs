//! Finds, by trying, what the solver solves and how it takes an instance and gives its answer.

use std::sync::Arc;
use std::time::Duration;

use super::ask::Asker;
use super::guess::Knob;
use crate::launch::Executor;
use crate::model::{Allowance, Case, Instance, Settings, Target, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Config, Dialect, Source};
use crate::{Error, Result, domain};

const PATIENCE: Duration = Duration::from_secs(1);

/// Runs the solver on a sample, in a folder of its own.
pub(super) struct Rig {
    pub settings: Settings,
    pub sample: Arc<Instance>,
    pub folder: std::path::PathBuf,
    stop: Stop,
}

pub(super) struct Trial<'a> {
    rig: &'a Rig,
    pub source: Source,
    executor: Executor,
}

impl Rig {
    pub fn with(&self, knobs: &[&Knob]) -> Result<Trial<'_>> {
        let pcs: String = knobs.iter().map(|knob| knob.param.declaration(Dialect::Old) + "\n").collect();
        let params = knobs.iter().map(|knob| (knob.param.name.clone(), knob.style())).collect();
        let settings =
            Settings { params, execdir: Some(self.folder.clone()), max_tasks: Some(64), ..self.settings.clone() };
        let scenario = Scenario::without_instances(read_setup(None, settings)?, Source::parse(super::PCS_FILE, &pcs)?)?;
        Ok(Trial { rig: self, executor: scenario.executor(self.stop.clone())?, source: scenario.source })
    }
}

impl Trial<'_> {
    /// Passes exactly these values.
    pub fn run(&self, values: &[crate::space::Change]) -> Result<(Verdict, Duration)> {
        let mut config = Config::empty(&self.source.space);
        values.iter().for_each(|&(id, value)| config[id] = Some(value));
        let run = self.executor.run(
            &Case { config, instance: self.rig.sample.clone(), seed: 7 },
            &Allowance { time: PATIENCE, extra_run: &|| false, repeat: 0 },
        )?;
        Ok((run.verdict, run.wall))
    }
}

pub(super) fn find(asker: &Asker, help: &str, wanted: Option<&str>, stop: &Stop) -> Result<Rig> {
    let folder = asker.keepers.folder().join("trial");
    std::fs::create_dir(&folder).map_err(|error| Error::io("create", &folder, &error))?;
    let mut candidates: Vec<&domain::Entry> =
        domain::entries().filter(|entry| wanted.is_none_or(|wanted| wanted == entry.name)).collect();
    candidates.sort_by_key(|entry| (entry.samples.is_empty(), !entry.hints.iter().any(|hint| help.contains(hint))));
    let mut complaint = None;
    for entry in candidates.into_iter().filter(|entry| entry.work.is_none() || !entry.samples.is_empty()) {
        let wishes = entry.wishes.iter().copied().filter(|wish| wish.split('=').all(|part| has_word(help, part)));
        let has_own_places = asker.words.iter().any(|word| word.contains("{instance}"));
        let forms: &[(&[&str], bool)] = if has_own_places {
            &[(&[], false)]
        } else {
            &[
                (&["{params}", "{instance}"], false),
                (&["{params}"], true),
                (&["{params}", "{instance}", "{result}"], false),
            ]
        };
        for &(places, stdin) in if entry.samples.is_empty() { &[(&[] as &[&str], false)] } else { forms } {
            let solver = asker
                .words
                .iter()
                .map(String::as_str)
                .chain(
                    wishes
                        .clone()
                        .chain(places.iter().copied())
                        .filter(|place| !asker.words.iter().any(|word| word == place)),
                )
                .map(String::from)
                .collect();
            let settings = Settings { solver, stdin, domain: Some(entry.name.into()), ..Settings::default() };
            let mut rig = Rig { settings, sample: Arc::default(), folder: folder.clone(), stop: stop.clone() };
            let mut works = true;
            // The first sample comes last, and stays for the trials.
            for sample in entry.samples.iter().rev().map(Some).chain(entry.samples.is_empty().then_some(None)) {
                rig.sample =
                    sample.map_or_else(Arc::default, |&text| Instance::drafted("sample", text.to_owned().into()));
                let Ok(trial) = rig.with(&[]) else {
                    works = false;
                    break;
                };
                let verdict = trial.run(&[])?.0;
                if !verdict.is_pass() {
                    complaint = complaint.or(verdict.failure().map(|failure| {
                        format!(
                            "as a `{}` solver it {}\n{}",
                            entry.name, failure.details.actual, failure.details.output
                        )
                    }));
                    works = false;
                    break;
                }
            }
            if works {
                if places == ["{params}", "{instance}"] && writes_answer_file(asker, &rig, entry.samples[0])? {
                    rig.settings.solver.push("{result}".into());
                }
                return Ok(rig);
            }
        }
    }
    let help = "check that it solves a small instance; put arguments that it always needs after it, with {instance} where the file goes";
    Err(Error::new(format!("cannot find out how to call `{}`", asker.words[0]), help)
        .note(complaint.unwrap_or_default()))
}

fn has_word(text: &str, word: &str) -> bool {
    text.match_indices(word).any(|(at, _)| !text[at + word.len()..].starts_with(char::is_alphanumeric))
}

/// MiniSat prints a status alone, and writes the model to a second file if it is given one.
fn writes_answer_file(asker: &Asker, rig: &Rig, sample: &str) -> Result<bool> {
    let [input, result] = ["sample.cnf", "result"].map(|name| asker.keepers.folder().join(name));
    std::fs::write(&input, sample).map_err(|error| Error::io("write", &input, &error))?;
    let printed = asker.call(&[&input.to_string_lossy(), &result.to_string_lossy()])?.stdout;
    let has_model =
        |output: &[u8]| crate::text::pattern!(r"(?m)^v |\bSAT\s+-?\d").is_match(&String::from_utf8_lossy(output));
    Ok(rig.settings.domain_name() == crate::model::DEFAULT_DOMAIN
        && !has_model(&printed)
        && std::fs::read(&result).is_ok_and(|written| has_model(&written)))
}
