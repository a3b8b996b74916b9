//! Finds the call by the user's own instance, for a solver whose answers our samples cannot show.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Found, Search, what_it_did};
use crate::domain::Entry;
use crate::init::account::Account;
use crate::init::tester::Tester;
use crate::model::{Draft, Instance, Run};
use crate::text::{self, pattern};
use crate::{Error, Result};

/// By the custom of the solver competitions these exit codes are answers: satisfiable, unsatisfiable and optimal.
const ANSWER_CODES: [i32; 3] = [10, 20, 30];

pub(super) struct OwnInstance {
    /// Absolute.
    pub path: PathBuf,
    /// In lower case, and that of the content where the file is compressed.
    pub extension: String,
    /// A copy, so that nothing is written beside the user's file.
    pub instance: Arc<Instance>,
}

impl OwnInstance {
    pub fn read(given: &Path) -> Result<OwnInstance> {
        let (mut bytes, _) = text::decompressed(given)?;
        let path = std::path::absolute(given).map_err(|error| Error::io("find", given, &error))?;
        let file_name = given.file_name().unwrap_or_default().to_string_lossy();
        let name = text::without_compressed_ending(&file_name);
        let extension = Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if crate::domain::name_for_extension(&extension).is_some() {
            bytes = text::decode(&bytes).into_owned().into_bytes();
        }
        Ok(OwnInstance { path, extension, instance: Instance::drafted(name, Draft { text: bytes, facts: None }) })
    }
}

impl Search<'_> {
    /// Without `--instance`, the solver runs with no input.
    pub(super) fn by_own_instance(&mut self, entry: &Entry, account: &mut Account) -> Result<Found> {
        let instance = self.own.map_or_else(Arc::default, |own| own.instance.clone());
        let mut first_outcome = None;
        for mut tester in self.forms(entry) {
            let mut run = tester.run(&instance)?;
            if entry.samples.is_empty()
                && !run.verdict.is_pass()
                && run.footprint.exit_code.is_some_and(|code| ANSWER_CODES.contains(&code))
            {
                tester = tester.changed(|settings| settings.exit_codes.ok = Some([&[0], &ANSWER_CODES[..]].concat()));
                run = tester.run(&instance)?;
            }
            let outcome = if !run.verdict.is_pass() {
                what_it_did(&run)
            } else if self.own.is_none() {
                account.doubt("It was run with no input. Give one with --instance FILE, or hunt with --no-input.");
                account.doubt(NO_ANSWER_IS_CHECKED);
                return Ok(Some((tester, vec![instance])));
            } else if depends_on(&tester, &instance, &run)? {
                account
                    .verify(format!("It reads {}: with an empty file in its place, it acts otherwise.", instance.name));
                if entry.samples.is_empty() {
                    account.doubt(NO_ANSWER_IS_CHECKED);
                } else if run.verdict.is_unchecked() {
                    account.doubt(format!("Its answer on {} could not be checked.", instance.name));
                }
                return Ok(Some((tester, vec![instance])));
            } else {
                "does the same on an empty file, so it does not read the instance".into()
            };
            first_outcome.get_or_insert((tester, outcome));
        }
        if let Some((tester, outcome)) = first_outcome {
            let input = if self.own.is_some() { format!("on {}", instance.name) } else { "with no input".into() };
            self.note_attempt(entry, &tester, &format!("{input} {outcome}"));
        }
        Ok(None)
    }
}

const NO_ANSWER_IS_CHECKED: &str = "No answer is checked in the domain plain, so a hunt finds only crashes and hangs.";

/// Whether an empty file changes the exit code, or any line that is the same in two runs on the instance.
fn depends_on(tester: &Tester, instance: &Arc<Instance>, first: &Run) -> Result<bool> {
    let on_empty = tester.run(&Instance::drafted(&instance.name, Draft::default()))?;
    if on_empty.footprint.exit_code != first.footprint.exit_code {
        return Ok(true);
    }
    let of_first = lines(first);
    let of_second = lines(&tester.run(instance)?);
    let of_empty = lines(&on_empty);
    let lacks_a_steady_line = of_first.intersection(&of_second).any(|line| !of_empty.contains(line));
    Ok(lacks_a_steady_line || (of_first.len() == of_second.len() && of_empty.len() != of_first.len()))
}

/// Without paths, since each run has its own.
fn lines(run: &Run) -> HashSet<String> {
    let streams = [&run.printed.stdout[..], &run.printed.stderr, &run.printed.result].join(&b'\n');
    let text = String::from_utf8_lossy(&streams);
    pattern!(r"\S*/\S+").replace_all(&text, "").lines().map(String::from).collect()
}
