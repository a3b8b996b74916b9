//! Notices the files that runs write to the folder which they all share.

use std::collections::HashMap;
use std::ffi::OsString;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::plan::Plan;
use crate::Error;
use crate::journal::Journal;
use crate::text::some_of;

/// A folder with more entries than this is not watched, since a listing would take too long.
const MAX_ENTRIES: usize = 50_000;

pub(super) struct Leftovers {
    folder: PathBuf,
    /// Where the hunt itself writes.
    results: Option<PathBuf>,
    /// When each entry was last changed before the first run.
    before: HashMap<OsString, Option<SystemTime>>,
}

impl Leftovers {
    /// None where each run has a folder of its own, or the folder cannot be listed.
    pub fn watch(plan: &Plan) -> Option<Leftovers> {
        if plan.scenario.settings().runs_in_scratch() {
            return None;
        }
        let folder = plan.scenario.setup.cwd();
        let entries = folder.read_dir().ok()?.flatten().take(MAX_ENTRIES + 1);
        let before: HashMap<_, _> = entries.map(|entry| (entry.file_name(), modified(&entry.path()))).collect();
        let results = plan.folder.as_ref().and_then(|results| std::path::absolute(results).ok());
        (before.len() <= MAX_ENTRIES).then_some(Leftovers { folder, results, before })
    }

    /// The names of the new entries, and of the files that have changed. `target` is the target's own file.
    pub fn find(&self, target: &Path) -> Vec<String> {
        let Ok(entries) = self.folder.read_dir() else { return Vec::new() };
        let mut names = Vec::new();
        for entry in entries.flatten().take(2 * MAX_ENTRIES) {
            let path = entry.path();
            let is_written = match self.before.get(&entry.file_name()) {
                Some(&before) => path.is_file() && modified(&path) != before,
                None => true,
            };
            if is_written && path != target && !self.is_ours(&path) {
                names.push(entry.file_name().to_string_lossy().into_owned());
            }
        }
        names.sort();
        names
    }

    /// A hunt's results, or the file to which the user has sent our output.
    fn is_ours(&self, path: &Path) -> bool {
        let holds_results = self.results.as_ref().is_some_and(|results| results.starts_with(path));
        holds_results
            || is_open_as(path, std::io::stdout())
            || is_open_as(path, std::io::stderr())
            || Journal::exists(path)
    }

    pub fn warning(&self, names: &[String]) -> Error {
        let cause = format!(
            "files appear in {} while the target runs, and all its runs share that folder",
            self.folder.display()
        );
        let help = r#"if the target writes them, give each run a folder of its own with --with 'execdir="{scratch}"'"#;
        Error::new(cause, help).note(format!("written so far: {}", some_of(names)))
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

fn is_open_as(path: &Path, stream: impl AsFd) -> bool {
    let of_stream = stream.as_fd().try_clone_to_owned().and_then(|owned| std::fs::File::from(owned).metadata());
    match (of_stream, path.metadata()) {
        (Ok(one), Ok(other)) => one.dev() == other.dev() && one.ino() == other.ino(),
        _ => false,
    }
}
