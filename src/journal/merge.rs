//! Several hunts of one space, or the shards of one, as a single record.

use std::path::{Path, PathBuf};

use super::{Bug, End, Journal, Record};
use crate::space::{Region, Source, Space};
use crate::{Error, Result};

/// The folder itself, if it has a journal, and its shards.
pub(crate) fn journal_folders(folder: &Path) -> Vec<PathBuf> {
    let mut inner: Vec<PathBuf> =
        folder.join("shards").read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    inner.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    [folder.to_owned()].into_iter().chain(inner).filter(|folder| Journal::exists(folder)).collect()
}

/// Ids are kept where there is one hunt, and given anew in the order of the folders where there are more.
pub(crate) fn load_merged(folders: &[PathBuf]) -> Result<(Record, Source)> {
    let mut records = Vec::new();
    let mut seen = std::collections::HashSet::new();
    for folder in folders {
        let inner =
            Some(journal_folders(folder)).filter(|inner| !inner.is_empty()).unwrap_or_else(|| vec![folder.clone()]);
        for folder in
            inner.iter().filter(|folder| seen.insert(folder.canonicalize().unwrap_or_else(|_| (*folder).clone())))
        {
            records.push(Record::load(folder)?);
        }
    }
    let source = Source::from_stored(&records[0].start.space)?;
    for other in records.iter().filter(|other| other.start.space.text != records[0].start.space.text) {
        if let Some(difference) = source.space.difference(&Source::from_stored(&other.start.space)?.space) {
            let cause = format!(
                "{} and {} hunted different spaces: {difference}",
                records[0].folder.display(),
                other.folder.display()
            );
            return Err(Error::new(cause, "merge only hunts of one parameter file"));
        }
    }
    let record = if records.len() == 1 { records.remove(0) } else { merge(&records, &source.space) };
    Ok((record, source))
}

fn merge(records: &[Record], space: &Space) -> Record {
    let ends: Option<Vec<End>> = records.iter().map(|record| record.end).collect();
    let worst = |ends: Vec<End>| {
        [End::Aborted, End::Interrupted, End::Budget, End::Exhausted]
            .into_iter()
            .find(|end| ends.contains(end))
            .or(ends.first().copied())
    };
    let mut merged = Record {
        folder: records[0].folder.clone(),
        start: records[0].start.clone(),
        tallies: records.iter().flat_map(|record| record.tallies.clone()).collect(),
        coverage: records.iter().flat_map(|record| record.coverage.clone()).collect(),
        end: ends.and_then(worst),
        ..Record::default()
    };
    for dropped in records.iter().flat_map(|record| &record.dropped) {
        if merged.dropped.iter().all(|known| known.instance != dropped.instance) {
            merged.dropped.push(dropped.clone());
        }
    }
    let mut all: Vec<(&Record, &Bug)> =
        records.iter().flat_map(|record| record.bugs.values().map(move |bug| (record, bug))).collect();
    all.sort_by_key(|(_, bug)| (!bug.minimal, bug.found_at_run));
    let mut groups: Vec<(&Record, &Bug, Bug)> = Vec::new();
    for (record, bug) in all {
        // What was cut short is taken for a known bug if it could be that one.
        let explains = |known: &Bug| {
            let config = space.configuration(&bug.config).ok();
            let inside =
                known.regions.iter().filter_map(|region| Region::from_named(region, space).ok()).any(|region| {
                    !region.0.is_empty() && config.as_ref().is_some_and(|config| region.contains(config))
                });
            let could_be = !known.minimal
                || known.parameter_sets().any(|set| set.iter().all(|&name| bug.config.contains_key(name)));
            known.signature == bug.signature && (inside || !bug.minimal && could_be)
        };
        let same = |known: &Bug| {
            explains(known)
                || [&bug.config]
                    .into_iter()
                    .chain(&bug.other_configs)
                    .any(|config| known.is_cause_of(&bug.signature, config, merged.strategy()))
        };
        match groups.iter_mut().find(|(_, _, known)| same(known)) {
            None => groups.push((record, bug, bug.clone())),
            Some(group) if bug.rank() < group.2.rank() => {
                let mut better = bug.clone();
                better.absorb(&group.2);
                *group = (record, bug, better);
            }
            Some((_, _, known)) => known.absorb(bug),
        }
    }
    for (record, shown, mut bug) in groups {
        bug.id = merged.next_id();
        let files = record.files.iter().filter(|((id, _), _)| *id == shown.id);
        merged.files.extend(files.map(|((_, name), stored)| ((bug.id.clone(), name.clone()), stored.clone())));
        merged.apply(super::Event::Bug(Box::new(bug)));
    }
    merged
}
