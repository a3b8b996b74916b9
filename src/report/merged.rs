//! Rewrites the exports of stored hunts. Exports in another folder get a journal of their own, so
//! that the folder can be replayed and merged like any other.

use std::path::{Path, PathBuf};

use super::{Exporter, View};
use crate::journal::{Event, FORMAT, JOURNAL, Record, Start, Stored, Tally, journal_folders, load_merged};
use crate::space::Source;
use crate::{Error, Result, text};

pub(crate) fn export_folders(folders: &[PathBuf], out: &Path) -> Result<(Record, Source)> {
    let (record, source) = load_merged(folders)?;
    let is_out = |folder: &PathBuf| folder.canonicalize().ok() == out.canonicalize().ok();
    let is_in_place = folders.iter().all(is_out);
    let is_input = folders.iter().any(is_out);
    // Of the folders that hold a journal, only an earlier merge may be overwritten, and not while it is an input.
    if !is_in_place && !journal_folders(out).is_empty() && (is_input || !Record::load(out)?.start.is_merged) {
        return Err(Error::new(format!("{} already holds a hunt", out.display()), "choose another --out"));
    }
    Exporter::new(out, source.clone()).export(&record)?;
    if !is_in_place {
        let lines = events(&View::new(&record, &source, out))
            .into_iter()
            .map(|event| serde_json::to_string(&event).expect("it is plain data") + "\n");
        text::write_atomically(&out.join(JOURNAL), lines.collect::<String>())?;
    }
    Ok((record, source))
}

/// A journal that adds up to the merged record.
fn events(view: &View) -> Vec<Event> {
    let record = view.record;
    let mut events = vec![
        Event::Format(FORMAT),
        Event::Start(Box::new(Start { is_merged: true, shard: None, ..Start::clone(&record.start) })),
    ];
    for ((bug, name), stored) in &record.files {
        events.push(Event::File {
            bug: bug.clone(),
            name: name.clone(),
            text: if let Stored::Text(text) = stored { Some(text.to_string()) } else { None },
        });
    }
    events.extend(record.bugs.values().map(|bug| Event::Bug(Box::new(bug.clone()))));
    events.extend(record.unconfirmed.values().map(|failure| Event::Unconfirmed(Box::new(failure.clone()))));
    events.push(Event::Observed(Box::new(record.observations.clone())));
    events.extend(record.dropped.iter().cloned().map(Event::Dropped));
    events.push(Event::Tally(Box::new(Tally {
        uniform_draws: view.uniform.draws,
        uniform_failures: view.uniform.failures,
        uniform_cut_short: view.uniform.cut_short,
        uniform_unchecked: view.uniform.unchecked,
        uniform_space: view.repaired.fingerprint,
        ..view.tally
    })));
    events.push(Event::Coverage(view.coverage.snapshot()));
    events.extend(record.end.map(Event::End));
    events
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_journal_keeps_the_failure_bound() {
        let source = crate::space::arbitrary::space("a {0, 1} [0]");
        let folder = Path::new("merged");
        let uniform_space = View::new(&Record::default(), &source, folder).repaired.fingerprint;
        let tally = Tally { uniform_draws: 100, uniform_cut_short: 10, uniform_space, ..Tally::default() };
        let two_hunts = Record { tallies: vec![tally, tally], ..Record::default() };
        let merged = View::new(&two_hunts, &source, folder);

        let mut reloaded = Record::default();
        for event in events(&merged) {
            reloaded.apply(event);
        }
        let reloaded = View::new(&reloaded, &source, folder);
        assert_eq!(reloaded.uniform.cut_short, 20);
        assert_eq!(reloaded.failure_bound(), merged.failure_bound());
    }
}
