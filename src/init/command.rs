//! Finds, by trying, what the solver solves and how it takes an instance and a seed and gives its answer.

use std::path::PathBuf;
use std::sync::Arc;

use super::ask::Asker;
use super::candidate::Candidate;
use super::exclude::SEED;
use super::tester::Tester;
use crate::domain::{self, Entry};
use crate::model::{Instance, Settings};
use crate::process::Stop;
use crate::{Error, Result};

/// Where the solver takes its instance and leaves its answer.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// The user's words are the whole command.
    AsGiven,
    InstanceFile,
    StandardInput,
    InstanceAndResultFiles,
}

impl Form {
    fn placeholders(self) -> &'static [&'static str] {
        match self {
            Form::AsGiven => &[],
            Form::InstanceFile => &["{params}", "{instance}"],
            Form::StandardInput => &["{params}"],
            Form::InstanceAndResultFiles => &["{params}", "{instance}", "{result}"],
        }
    }
}

/// Tries each domain in each form, until the solver passes on all samples of the domain.
pub(super) fn find(asker: &Asker, help: &str, wanted_domain: Option<&str>, stop: &Stop) -> Result<Tester> {
    let folder = asker.folder().join("trial");
    std::fs::create_dir(&folder).map_err(|error| Error::io("create", &folder, &error))?;
    let mut search = Search { folder, stop, first_failure: None };
    for entry in domains_to_try(help, wanted_domain) {
        for &form in forms_to_try(entry, asker.words()) {
            let settings = settings(entry, form, asker.words(), help);
            let Some(tester) = search.try_samples(entry, &settings)? else { continue };
            if form == Form::InstanceFile && writes_model_to_file(asker, entry)? {
                let mut solver = settings.solver;
                solver.push("{result}".into());
                return Ok(tester.with_command(solver));
            }
            return Ok(tester);
        }
    }
    let help = "check that it solves a small instance; put arguments that it always needs after it, \
                with {instance} where the file goes";
    let cause = format!("cannot find out how to call `{}`", asker.words()[0]);
    Err(Error::new(cause, help).note(search.first_failure.unwrap_or_default()))
}

/// Those that the help hints at come first. One without samples takes any program, so it comes last.
fn domains_to_try(help: &str, wanted: Option<&str>) -> Vec<&'static Entry> {
    let is_for_libraries = |entry: &Entry| entry.work.is_some() && entry.samples.is_empty();
    let mut entries: Vec<&Entry> = domain::entries()
        .filter(|entry| wanted.is_none_or(|wanted| wanted == entry.name) && !is_for_libraries(entry))
        .collect();
    entries.sort_by_key(|entry| (entry.samples.is_empty(), !entry.hints.iter().any(|hint| help.contains(hint))));
    entries
}

fn forms_to_try(entry: &Entry, words: &[String]) -> &'static [Form] {
    if entry.samples.is_empty() || words.iter().any(|word| word.contains("{instance}")) {
        &[Form::AsGiven]
    } else {
        &[Form::InstanceFile, Form::StandardInput, Form::InstanceAndResultFiles]
    }
}

/// The user's words, then the arguments that the domain finds useful and the help offers, then the placeholders.
fn settings(entry: &Entry, form: Form, words: &[String], help: &str) -> Settings {
    let offered = entry.useful_arguments.iter().filter(|argument| argument.split('=').all(|part| has_word(help, part)));
    let added = offered.chain(form.placeholders()).map(|&word| word.to_owned()).filter(|word| !words.contains(word));
    Settings {
        solver: words.iter().cloned().chain(added).collect(),
        stdin: form == Form::StandardInput,
        domain: Some(entry.name.into()),
        ..Settings::default()
    }
}

fn has_word(text: &str, word: &str) -> bool {
    text.match_indices(word).any(|(at, _)| !text[at + word.len()..].starts_with(char::is_alphanumeric))
}

struct Search<'a> {
    folder: PathBuf,
    stop: &'a Stop,
    /// Shown to the user if nothing works.
    first_failure: Option<String>,
}

impl Search<'_> {
    /// If the solver passes on every sample, gives a tester that has the domain's first one.
    fn try_samples(&mut self, entry: &Entry, settings: &Settings) -> Result<Option<Tester>> {
        let mut samples: Vec<Arc<Instance>> =
            entry.samples.iter().map(|&text| Instance::drafted("sample", text.to_owned().into())).collect();
        if samples.is_empty() {
            samples.push(Arc::default());
        }
        let mut passed = None;
        for sample in samples.into_iter().rev() {
            let tester = Tester::new(settings.clone(), sample, &self.folder, self.stop);
            let Ok(trial) = tester.prepare(&[]) else { return Ok(None) };
            let verdict = trial.run(&[])?;
            if self.first_failure.is_none()
                && let Some(failure) = verdict.failure()
            {
                let details = &failure.details;
                self.first_failure =
                    Some(format!("as a `{}` solver it {}\n{}", entry.name, details.actual, details.output));
            }
            if !verdict.is_pass() {
                return Ok(None);
            }
            passed = Some(tester);
        }
        Ok(passed)
    }
}

/// Some solvers print a status alone, and write the model to a second file if they are given one.
fn writes_model_to_file(asker: &Asker, entry: &Entry) -> Result<bool> {
    let Some(model_file) = &entry.model_file else { return Ok(false) };
    let input = asker.folder().join(model_file.sample_name);
    let result = asker.folder().join("result");
    std::fs::write(&input, entry.samples[0]).map_err(|error| Error::io("write", &input, &error))?;
    let printed = asker.call(&[&input.to_string_lossy(), &result.to_string_lossy()])?.stdout;
    let has_model = |output: &[u8]| (model_file.has_model)(&String::from_utf8_lossy(output));
    Ok(!has_model(&printed) && std::fs::read(&result).is_ok_and(|written| has_model(&written)))
}

/// Puts each option that sets a seed into the command, with `{seed}` as its value, if the solver then still passes.
pub(super) fn add_seed(tester: &mut Tester, candidates: &[Candidate]) -> Result<()> {
    let is_seed = |candidate: &&Candidate| candidate.left_out.as_deref() == Some(SEED) && candidate.takes_value();
    for seed in candidates.iter().filter(is_seed) {
        let arguments = seed.format.replace("{name}", &seed.param.name).replace("{value}", "{seed}");
        let mut solver = tester.settings().solver.clone();
        let first_placeholder = solver.iter().position(|word| word == "{params}" || word.contains("{instance}"));
        let at = first_placeholder.unwrap_or(solver.len());
        solver.splice(at..at, arguments.split(' ').map(String::from));
        let with_seed = tester.with_command(solver);
        if with_seed.prepare(&[])?.run(&[])?.is_pass() {
            *tester = with_seed;
        }
    }
    Ok(())
}
