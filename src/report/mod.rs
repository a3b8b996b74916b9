//! The exports: one file a format, each a pure function of the journal.

mod advice;
mod associations;
mod bound;
mod charts;
mod csv;
mod doubts;
mod evidence;
mod families;
mod folder;
mod history;
mod html;
mod junit;
mod markdown;
mod merged;
mod message;
mod routes;
mod scenarios;
mod script;
mod summary;
mod terminal;
mod tuner_doubts;
mod tuning;
mod view;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(crate) use folder::SavedBug;
pub(crate) use merged::export_folders;
pub(crate) use terminal::{closing, found};
pub(crate) use view::{View, found_in_words};

use crate::journal::{Bug, Record};
use crate::space::Source;
use crate::{Error, Result, text};

/// The version of summary.json and bug.json. Fields may be added to either without a new one.
const FORMAT: u32 = 1;

/// Writes a hunt's folder, again and again. Each file is replaced as a whole, so it is valid at every moment.
pub(crate) struct Exporter {
    folder: PathBuf,
    source: Source,
    /// What the bugs' folders hold now, by id.
    written: HashMap<String, Written>,
}

/// A bug's folder is written again only when this changes.
#[derive(PartialEq)]
struct Written {
    bug: Bug,
    files: usize,
}

impl Exporter {
    pub fn new(folder: &Path, source: Source) -> Exporter {
        Exporter { folder: folder.into(), source, written: HashMap::new() }
    }

    pub fn export(&mut self, record: &Record) -> Result<()> {
        std::fs::create_dir_all(&self.folder).map_err(|error| Error::io("create", &self.folder, &error))?;
        let view = View::new(record, &self.source, &self.folder);
        // The folders come first, so that no export names a file that is not there.
        for bug in record.bugs.values().chain(record.unconfirmed.values()) {
            let files = record.files.keys().filter(|(id, _)| *id == bug.id).count();
            let state = Written { bug: bug.clone(), files };
            if self.written.get(&bug.id) != Some(&state) {
                folder::write(&view, bug)?;
                self.written.insert(bug.id.clone(), state);
            }
        }
        let mut files = tuning::files(&view);
        files.extend([
            ("bugs.csv".into(), csv::render(&view)),
            ("junit.xml".into(), junit::render(&view)),
            ("report.html".into(), html::render(&view)),
            ("summary.json".into(), summary::render(&view)),
        ]);
        for (name, content) in files {
            let path = self.folder.join(name);
            let folder = path.parent().unwrap_or(&self.folder);
            std::fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, &error))?;
            text::write_atomically(&path, content)?;
        }
        self.written.retain(|id, _| record.bugs.contains_key(id) || record.unconfirmed.contains_key(id));
        folder::remove_withdrawn(&view);
        Ok(())
    }
}
