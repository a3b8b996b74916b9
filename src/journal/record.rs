//! What the events of one hunt, or of several, add up to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Bug, Dropped, End, Event, JOURNAL, Observations, Start, Tally, file};
use crate::search::Snapshot;
use crate::{Error, Result, Strategy, text};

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
    /// By id.
    pub unconfirmed: IndexMap<String, Bug>,
    pub observations: Observations,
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

pub(crate) fn unconfirmed_id(number: usize) -> String {
    format!("u{number:03}")
}

/// Where the files of a bug or an unconfirmed failure are, from the hunt's folder.
pub(crate) fn bug_folder(id: &str) -> String {
    if id.starts_with('u') { format!("unconfirmed/{id}") } else { format!("bugs/{id}") }
}

/// Writes a file of a bug's folder, or of a route within it. The name comes from a journal, so one that leads out of
/// the folder is passed over.
pub(crate) fn write_bug_file(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
    if name.split('/').any(|part| part.is_empty() || part.starts_with('.')) {
        return Ok(());
    }
    let path = folder.join(name);
    let parent = path.parent().unwrap_or(folder);
    std::fs::create_dir_all(parent).map_err(|error| Error::io("create", parent, &error))?;
    text::write_atomically(&path, content)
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
                self.observations.fault = None;
            }
            Event::Tally(tally) => self.tallies = vec![*tally],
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
                    None => Stored::OnDisk(self.folder.join(bug_folder(&bug)).join(&name)),
                };
                self.files.insert((bug, name), stored);
            }
            Event::Merged(id) => {
                self.bugs.shift_remove(&id);
                self.files.retain(|(bug, _), _| *bug != id);
            }
            Event::Unconfirmed(bug) => {
                self.unconfirmed.insert(bug.id.clone(), *bug);
            }
            Event::Observed(observations) => self.observations.absorb(*observations),
            Event::Dropped(dropped) => self.dropped.push(dropped),
            Event::End(end) => self.end = Some(end),
        }
    }

    /// Takes over what another hunt has observed, and its unconfirmed failures.
    pub fn absorb_doubts(&mut self, other: &Record) {
        self.observations.absorb(other.observations.clone());
        if other.start.solver.sha256 != self.start.solver.sha256 {
            self.observations.rebuilds.insert(other.start.solver.sha256.clone());
        }
        // Shards have one command, so what one of them has seen holds for all.
        let has_no_effect = other.observations.effects.as_ref().is_some_and(|effects| !effects.any);
        self.observations.has_part_without_effect |=
            has_no_effect && other.bugs.is_empty() && other.start.shard.is_none();
        for failure in other.unconfirmed.values() {
            if let Some(own) = self.unconfirmed.values_mut().find(|own| own.signature == failure.signature) {
                own.hits += failure.hits;
                continue;
            }
            let id = unconfirmed_id(self.unconfirmed.len() + 1);
            for ((_, name), stored) in other.files.iter().filter(|((owner, _), _)| *owner == failure.id) {
                self.files.insert((id.clone(), name.clone()), stored.clone());
            }
            self.unconfirmed.insert(id.clone(), Bug { id, ..failure.clone() });
        }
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
