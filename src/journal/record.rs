//! What the events of one hunt, or of several, add up to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Bug, Dropped, End, Event, JOURNAL, Start, Tally, file};
use crate::search::Snapshot;
use crate::{Error, Result, Strategy};

#[derive(Clone, Debug)]
pub(crate) enum Stored {
    Text(Arc<str>),
    /// Too large for the journal, or not text.
    OnDisk(PathBuf),
}

impl Stored {
    pub fn content(&self) -> Option<Vec<u8>> {
        match self {
            Stored::Text(text) => Some(text.as_bytes().into()),
            Stored::OnDisk(path) => std::fs::read(path).ok(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    /// Where its journal is.
    pub folder: PathBuf,
    pub start: Arc<Start>,
    /// One for each hunt.
    pub tallies: Vec<Tally>,
    pub coverage: Vec<Arc<Snapshot>>,
    /// By id, known ones included.
    pub bugs: IndexMap<String, Bug>,
    /// By bug and name.
    pub files: IndexMap<(String, String), Stored>,
    pub dropped: Vec<Dropped>,
    /// The ids that have been given out.
    pub ids: usize,
    /// None while the hunt runs, or after it was killed.
    pub end: Option<End>,
}

/// The id of the bug with this number, counted from 1.
pub(crate) fn bug_id(number: usize) -> String {
    format!("b{number:03}")
}

impl Record {
    /// Reads without a lock, so a running hunt can be looked at.
    pub fn load(folder: &Path) -> Result<Record> {
        let (record, _) = file::read(folder)?;
        record.ok_or_else(|| {
            Error::new(format!("{} holds no hunt", folder.display()), format!("name a folder that has a {JOURNAL}"))
        })
    }

    pub fn apply(&mut self, event: Event) {
        match event {
            Event::Format(_) | Event::Ticket { .. } => {}
            Event::Start(start) => self.start = Arc::from(start),
            Event::Resume(setup) => {
                Arc::make_mut(&mut self.start).setup = *setup;
                self.end = None;
            }
            Event::Tally(tally) => self.tallies = vec![tally],
            Event::Coverage(snapshot) => self.coverage = vec![Arc::new(snapshot)],
            Event::Bug(bug) => {
                if !self.bugs.contains_key(&bug.id) {
                    self.ids += 1;
                }
                self.bugs.insert(bug.id.clone(), *bug);
            }
            Event::File { bug, name, text } => {
                let stored = match text {
                    Some(text) => Stored::Text(text.into()),
                    None => Stored::OnDisk(self.folder.join("bugs").join(&bug).join(&name)),
                };
                self.files.insert((bug, name), stored);
            }
            Event::Merged(id) => {
                self.bugs.shift_remove(&id);
                self.files.retain(|(bug, _), _| *bug != id);
            }
            Event::Dropped(dropped) => self.dropped.push(dropped),
            Event::End(end) => self.end = Some(end),
        }
    }

    pub fn next_id(&self) -> String {
        bug_id(self.ids + 1)
    }

    pub fn tally(&self) -> Tally {
        self.tallies.iter().copied().reduce(Tally::plus).unwrap_or_default()
    }

    pub fn strategy(&self) -> Strategy {
        self.start.setup.settings.strategy.unwrap_or_default()
    }

    /// Those that are not known, wrong answers first and refusals last.
    pub fn new_bugs(&self) -> Vec<&Bug> {
        let mut bugs: Vec<&Bug> = self.bugs.values().filter(|bug| !bug.known).collect();
        bugs.sort_by_key(|bug| bug.signature.kind);
        bugs
    }

    pub fn file(&self, bug: &str, name: &str) -> Option<Vec<u8>> {
        self.files.get(&(bug.to_owned(), name.to_owned()))?.content()
    }
}
