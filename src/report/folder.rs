//! One bug's folder. It stands alone: bug.json holds all that `replay` needs.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{FORMAT, View, markdown, script};
use crate::journal::{Bug, Event, Record, Start, Stored, bug_folder, write_bug_file};
use crate::{Error, Result, text};

const SAVED: &str = "bug.json";

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedBug {
    format: u32,
    bug: Bug,
    hunt: Start,
}

impl SavedBug {
    /// The folder as a hunt with one bug; none if it is no bug's.
    pub fn load(folder: &Path) -> Result<Option<Record>> {
        let path = folder.join(SAVED);
        if !path.exists() {
            return Ok(None);
        }
        let name = path.display().to_string();
        let content = text::read(&path)?;
        let json: serde_json::Value =
            serde_json::from_str(&content).map_err(|error| Error::json(&name, &content, &error))?;
        if json["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
            return Err(Error::new(
                format!("{name} has format {}, and this version reads up to {FORMAT}", json["format"]),
                "upgrade knobhunt",
            ));
        }
        let SavedBug { bug, hunt, .. } =
            serde_json::from_str(&content).map_err(|error| Error::json(&name, &content, &error))?;
        let mut record = Record { folder: folder.into(), start: Arc::new(hunt), ..Record::default() };
        for name in bug.findings().filter_map(|finding| finding.input.as_ref()) {
            record.files.insert((bug.id.clone(), name.clone()), Stored::OnDisk(folder.join(name)));
        }
        record.apply(Event::Bug(Box::new(bug)));
        Ok(Some(record))
    }
}

/// Writes the bug's inputs, bug.json, report.md and repro.sh.
pub(super) fn write(view: &View, bug: &Bug) -> Result<()> {
    let folder = view.folder.join(bug_folder(&bug.id));
    std::fs::create_dir_all(&folder).map_err(|error| Error::io("create", &folder, &error))?;
    for ((_, name), stored) in view.record.files.iter().filter(|((id, _), _)| *id == bug.id) {
        let path = folder.join(name);
        let is_in_place =
            matches!(stored, Stored::OnDisk(from) if from.canonicalize().ok() == path.canonicalize().ok());
        if !is_in_place && let Some(content) = view.record.file(&bug.id, name) {
            write_bug_file(&folder, name, content)?;
        }
    }
    let options_files = bug.options_files().map(|file| (&file.name, &file.text));
    for (name, content) in bug.details.related.iter().map(|(name, content)| (name, content)).chain(options_files) {
        write_bug_file(&folder, name, content)?;
    }
    if let Some((name, content)) = view.readable_input(bug) {
        text::write_atomically(&folder.join(name), content)?;
    }
    let saved = SavedBug {
        format: FORMAT,
        bug: bug.clone(),
        hunt: Start { lists: Vec::new(), ..Start::clone(&view.record.start) },
    };
    text::write_atomically(
        &folder.join(SAVED),
        serde_json::to_string_pretty(&saved).expect("it is plain data") + "\n",
    )?;
    text::write_atomically(&folder.join("report.md"), markdown::render(view, bug))?;
    let script = folder.join("repro.sh");
    text::write_atomically(&script, script::render(bug))?;
    // Some file systems have no such bits, and `sh repro.sh` works there too.
    let _ = std::fs::set_permissions(&script, std::fs::Permissions::from_mode(0o755));
    Ok(())
}

/// Removes the folders of bugs that have turned out to be others.
pub(super) fn remove_withdrawn(view: &View) {
    let Ok(entries) = view.folder.join("bugs").read_dir() else { return };
    for entry in entries.flatten() {
        let id = entry.file_name().to_string_lossy().into_owned();
        if !view.record.bugs.contains_key(&id)
            && text::pattern!(r"^b\d{3,}$").is_match(&id)
            && entry.path().join(SAVED).exists()
        {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
}
