//! Finds, by trying, what the solver solves, and how it takes an instance and a seed and gives its model.

mod dialects;
mod limits;
mod model;
mod own_instance;
mod seed;

use std::path::PathBuf;
use std::sync::Arc;

use super::Request;
use super::account::Account;
use super::ask::{Asker, Introduction};
use super::tester::Tester;
use crate::domain::{self, Entry};
use crate::model::{Instance, Run, Settings, Verdict};
use crate::profile::SolverProfile;
use crate::text::{count, shell_line};
use crate::{Error, Result};
use own_instance::OwnInstance;

/// The advice for a solver that fits no domain, without what the user has done already.
fn way_on(request: &Request) -> String {
    let mut steps = Vec::new();
    if request.domain.is_none() {
        steps.push("name what it solves with --domain");
    }
    if request.instance.is_none() {
        steps.push("give a small input of its own with --instance FILE");
    }
    steps.push("put arguments that it always needs after it, with {instance} where the file goes");
    steps.join("; ")
}

/// Where the solver has been seen to write files.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Writing {
    Nowhere,
    WhereItRuns,
    BesideItsInput,
}

/// A way of calling the solver that has worked.
pub(super) struct Call {
    tester: Tester,
    entry: &'static Entry,
    /// The instances on which it has passed. There is at least one, which may be no input at all.
    samples: Vec<Arc<Instance>>,
    /// The file of `--instance`, on which the hunt is to run.
    own_file: Option<PathBuf>,
    fallback: Option<Error>,
}

impl Call {
    /// Tries each domain in each form, until the solver passes on all samples of the domain.
    pub fn find(
        request: &Request,
        asker: &Asker,
        about: &Introduction,
        profile: Option<&SolverProfile>,
        account: &mut Account,
    ) -> Result<Call> {
        let own = request.instance.map(OwnInstance::read).transpose()?;
        let wanted = request.domain.or(profile.and_then(|profile| profile.domain.as_deref()));
        let base = Tester::new(base_settings(asker.words(), profile), asker.stop(), asker.clock());
        let mut search = Search { base, profile, help: &about.help, own: own.as_ref(), attempts: Vec::new() };
        for entry in domains_to_try(&about.help, wanted, own.as_ref())? {
            let is_plain = entry.samples.is_empty();
            let mut found = if is_plain { None } else { search.by_samples(entry, account)? };
            if found.is_none() && (is_plain || (wanted.is_some() && own.is_some())) {
                found = search.by_own_instance(entry, account)?;
            }
            let Some((tester, samples)) = found else { continue };
            let mut fallback = None;
            if is_plain && wanted.is_none() {
                let cause =
                    format!("`{}` fits no domain, so the draft has `plain`, which checks no answer", request.solver[0]);
                let help = if own.is_some() {
                    "name what it solves with --domain, or add a `checker`".into()
                } else {
                    way_on(request)
                };
                fallback = Some(search.explained(Error::new(cause, help)));
            }
            return Ok(Call { tester, entry, samples, own_file: own.map(|own| own.path), fallback });
        }
        Err(search
            .explained(Error::new(format!("cannot find out how to call `{}`", request.solver[0]), way_on(request))))
    }

    pub fn tester(&self) -> &Tester {
        &self.tester
    }

    /// Goes on with a way of calling it that has passed too.
    pub fn adopt(&mut self, tester: Tester) {
        self.tester = tester;
    }

    pub fn entry(&self) -> &'static Entry {
        self.entry
    }

    pub fn samples(&self) -> &[Arc<Instance>] {
        &self.samples
    }

    pub fn has_own_instance(&self) -> bool {
        self.own_file.is_some()
    }

    pub fn fallback(&self) -> Option<&Error> {
        self.fallback.as_ref()
    }

    pub fn settings_for_scenario(&self, writing: Writing) -> Settings {
        let mut settings = self.tester.settings().clone();
        settings.instances.extend(self.own_file.clone());
        settings.link_instance = writing == Writing::BesideItsInput;
        if writing != Writing::Nowhere || settings.result_file.is_some() {
            settings.execdir = Some("{scratch}".into());
        }
        settings
    }
}

/// The user's words, and what the profile adds.
fn base_settings(words: &[String], profile: Option<&SolverProfile>) -> Settings {
    let mut settings = Settings { solver: words.to_vec(), ..Settings::default() };
    let Some(profile) = profile else { return settings };
    // A user who has placed the instance has written the whole command.
    let is_whole = |words: &[String]| words.iter().any(|word| word.contains("{instance}"));
    if !is_whole(words) {
        settings.solver.extend(profile.arguments.iter().filter(|word| !words.contains(word)).cloned());
    }
    settings.exit_codes = profile.exit_codes.clone();
    settings.bug_patterns.clone_from(&profile.bug_patterns);
    settings.refused_patterns.clone_from(&profile.refused_patterns);
    settings
}

/// All but those whose target is a library.
pub(super) fn domains_of_programs() -> impl Iterator<Item = &'static Entry> {
    domain::entries().filter(|entry| entry.work.is_none() || !entry.samples.is_empty())
}

/// Those that the help hints at come first. One without samples takes any program, so it comes last.
fn domains_to_try(help: &str, wanted: Option<&str>, own: Option<&OwnInstance>) -> Result<Vec<&'static Entry>> {
    let mut entries: Vec<&Entry> = domains_of_programs().collect();
    if let Some(wanted) = wanted {
        let names: Vec<&str> = entries.iter().map(|entry| entry.name).collect();
        entries.retain(|entry| entry.name == wanted);
        if entries.is_empty() {
            let help = format!("use one of {}", names.join(", "));
            return Err(Error::new(format!("`init` drafts no scenario for the domain `{wanted}`"), help));
        }
    } else if let Some(own) = own {
        entries.retain(|entry| entry.samples.is_empty() || entry.has_extension(&own.extension));
    }
    entries.sort_by_key(|entry| (entry.samples.is_empty(), !entry.hints.iter().any(|hint| help.contains(hint))));
    Ok(entries)
}

/// A call that passes, with the instances on which it does.
type Found = Option<(Tester, Vec<Arc<Instance>>)>;

struct Search<'a> {
    base: Tester,
    profile: Option<&'a SolverProfile>,
    help: &'a str,
    own: Option<&'a OwnInstance>,
    /// What has come of each domain's first form.
    attempts: Vec<String>,
}

impl Search<'_> {
    fn by_samples(&mut self, entry: &Entry, account: &mut Account) -> Result<Found> {
        let forms = self.forms(entry);
        let mut found = self.first_that_passes(entry, &forms, entry.samples)?;
        for other in entry.other_formats {
            if found.is_none() {
                let in_format = |form: &Tester| form.with_domain_key("format", other.name.into());
                found =
                    self.first_that_passes(entry, &forms.iter().map(in_format).collect::<Vec<_>>(), other.samples)?;
            }
        }
        if let Some((_, samples)) = &found {
            let instances = count(samples.len(), "instance");
            account
                .verify(format!("It reads its input: its answers on {instances} of the domain {} pass.", entry.name));
        }
        Ok(found)
    }

    fn first_that_passes(&mut self, entry: &Entry, forms: &[Tester], texts: &[&str]) -> Result<Found> {
        let mut samples: Vec<Arc<Instance>> = texts.iter().map(|text| sample(text)).collect();
        samples.extend(self.own.map(|own| own.instance.clone()));
        for (position, tester) in forms.iter().enumerate() {
            let Some(run) = first_that_does_not_pass(tester, &samples)? else {
                return Ok(Some((tester.clone(), samples)));
            };
            if position == 0 && texts == entry.samples {
                self.note_attempt(entry, tester, &what_it_did(&run));
            }
        }
        Ok(None)
    }

    /// The ways in which a solver may take its instance and leave its answer, the most common first.
    fn forms(&self, entry: &Entry) -> Vec<Tester> {
        let offered = |argument: &&&str| argument.split('=').all(|part| has_word(self.help, part));
        let form = |placeholders: &[&str], stdin: bool| {
            self.base.changed(|settings| {
                let takes_file = settings.has_options_file();
                for &word in entry.useful_arguments.iter().filter(offered).chain(placeholders) {
                    let is_needless =
                        settings.solver.iter().any(|own| own == word) || (takes_file && word == "{params}");
                    if !is_needless {
                        settings.solver.push(word.into());
                    }
                }
                settings.stdin = stdin;
                settings.domain = Some(entry.name.into());
                if let Some(table) = self.profile.and_then(|profile| profile.tables.get(entry.name)) {
                    settings.sections.insert(entry.name.into(), table.clone().into());
                }
            })
        };
        let is_whole = self.base.settings().solver.iter().any(|word| word.contains("{instance}"));
        if is_whole || (entry.samples.is_empty() && self.own.is_none()) {
            return vec![form(&[], false)];
        }
        let mut forms = vec![form(&["{params}", "{instance}"], false), form(&["{params}"], true)];
        if !entry.samples.is_empty() {
            forms.push(form(&["{params}", "{instance}", "{result}"], false));
        }
        let by_extension = self.own.map(|own| format!("--{}", own.extension));
        for option in by_extension.as_deref().into_iter().chain(["--input", "--file", "-f", "-i"]) {
            if has_word(self.help, &format!(" {option}")) {
                forms.push(form(&["{params}", option, "{instance}"], false));
            }
        }
        forms
    }

    fn note_attempt(&mut self, entry: &Entry, tester: &Tester, outcome: &str) {
        self.attempts.push(format!("as {}, `{}` {outcome}", entry.name, shell_line(&tester.settings().solver)));
    }

    fn explained(&self, error: Error) -> Error {
        if self.attempts.is_empty() {
            return error.note("the extension of the instance belongs to no domain");
        }
        let forms = "each also with the instance on standard input, and behind options such as -f";
        error.note(format!("it was tried on small instances, {forms}:\n{}", self.attempts.join("\n")))
    }
}

pub(super) fn sample(text: &str) -> Arc<Instance> {
    Instance::drafted("sample", text.to_owned().into())
}

fn first_that_does_not_pass(tester: &Tester, samples: &[Arc<Instance>]) -> Result<Option<Run>> {
    for sample in samples {
        let run = tester.run(sample)?;
        if !run.verdict.is_pass() {
            return Ok(Some(run));
        }
    }
    Ok(None)
}

/// Of a run that has not passed.
fn what_it_did(run: &Run) -> String {
    match &run.verdict {
        Verdict::Failed(failure) => match failure.details.last_words() {
            Some(words) if !failure.details.actual.contains(words) => {
                format!("{}; its last words: {words}", failure.details.actual)
            }
            _ => failure.details.actual.clone(),
        },
        Verdict::Unknown => "gives up, or gives an answer that cannot be read".into(),
        Verdict::Unusable(error) => format!("cannot be given the instance: {}", error.summary()),
        Verdict::Memout | Verdict::Overflow => "exceeds the limit on memory, output or threads".into(),
        Verdict::Timeout | Verdict::Stopped | Verdict::Passed(_) => {
            format!("does not end within {:.1} s", run.wall.as_secs_f64())
        }
    }
}

fn has_word(text: &str, word: &str) -> bool {
    let goes_on = |letter: char| letter.is_alphanumeric() || letter == '-' || letter == '_';
    text.match_indices(word).any(|(at, _)| !text[at + word.len()..].starts_with(goes_on))
}
