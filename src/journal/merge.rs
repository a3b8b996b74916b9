//! Several hunts of one space, or the shards of one, as a single record.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::same_bug::{self, Grouping, Likeness, Sighting};
use super::shard_ids::{self, Merged, ReportId};
use super::{Bug, End, Event, Journal, Record, Relation, Stored, bug_id};
use crate::space::{Region, Source, Space};
use crate::{Error, Result};

/// The folder itself, if it has a journal, and its shards.
pub(crate) fn journal_folders(folder: &Path) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    if let Ok(entries) = folder.join("shards").read_dir() {
        folders.extend(entries.filter_map(|entry| Some(entry.ok()?.path())));
    }
    // By length first, so that shard 2 comes before shard 10.
    folders.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    folders.insert(0, folder.to_owned());
    folders.retain(|folder| Journal::exists(folder));
    folders
}

/// Ids are kept where there is one hunt, be it an array, and given anew where there are more.
pub(crate) fn load_merged(folders: &[PathBuf]) -> Result<(Record, Source)> {
    let mut records = load_each_once(folders)?;
    let first = &records[0];
    let source = Source::from_stored(&first.start.space)?;
    for other in records.iter().filter(|other| other.start.space.text != first.start.space.text) {
        if let Some(difference) = source.space.difference(&Source::from_stored(&other.start.space)?.space) {
            let cause = format!(
                "{} and {} hunted different spaces: {difference}",
                first.folder.display(),
                other.folder.display()
            );
            return Err(Error::new(cause, "merge only hunts of one parameter file"));
        }
    }
    let troubled_shards = super::observations::troubled_shards(&records);
    let mut record = if records.len() == 1 { records.remove(0) } else { merge(&records, &source.space) };
    record.observations.troubled_shards.extend(troubled_shards);
    Ok((record, source))
}

fn load_each_once(folders: &[PathBuf]) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    let mut seen = HashSet::new();
    for folder in folders {
        let mut journals = journal_folders(folder);
        if journals.is_empty() {
            // Loading it gives the error.
            journals.push(folder.clone());
        }
        for journal in journals {
            if seen.insert(journal.canonicalize().unwrap_or_else(|_| journal.clone())) {
                records.push(Record::load(&journal)?);
            }
        }
    }
    Ok(records)
}

fn merge(records: &[Record], space: &Space) -> Record {
    let mut merged = Record {
        folder: records[0].folder.clone(),
        start: records[0].start.clone(),
        tallies: records.iter().flat_map(|record| record.tallies.clone()).collect(),
        coverage: records.iter().flat_map(|record| record.coverage.clone()).collect(),
        end: worst_end(records),
        ..Record::default()
    };
    for record in records {
        merged.absorb_doubts(record);
    }
    for dropped in records.iter().flat_map(|record| &record.dropped) {
        if merged.dropped.iter().all(|known| known.instance != dropped.instance) {
            merged.dropped.push(dropped.clone());
        }
    }
    let grouping = merged.strategy().into();
    let groups = group_bugs(records, space, grouping);
    let mut numbered: Vec<(usize, Group)> =
        numbers(&groups, records, space, grouping).into_iter().zip(groups).collect();
    numbered.sort_by_key(|&(number, _)| number);
    let new_ids: HashMap<String, String> = numbered
        .iter()
        .flat_map(|(number, group)| group.members.iter().map(|member| (member.clone(), bug_id(*number))))
        .collect();
    for (number, Group { mut bug, files, .. }) in numbered {
        bug.id = bug_id(number);
        for relation in std::mem::take(&mut bug.related) {
            if let Some(id) = new_ids.get(&relation.id) {
                bug.relate(Relation { id: id.clone(), ..relation });
            }
        }
        merged.files.extend(files.into_iter().map(|(name, stored)| ((bug.id.clone(), name), stored)));
        merged.apply(Event::Bug(Box::new(bug)));
    }
    merged
}

/// The number in the id of each group's bug.
fn numbers(groups: &[Group], records: &[Record], space: &Space, grouping: Grouping) -> Vec<usize> {
    let head = &records[0].folder;
    let is_one_array = records[1..].iter().all(|shard| shard.folder.parent() == Some(&head.join("shards")));
    if !is_one_array {
        return (1..=groups.len()).collect();
    }
    let bugs: Vec<Merged> = groups.iter().map(|group| Merged { bug: &group.bug, reports: &group.reports }).collect();
    shard_ids::numbers(head, &bugs, |bug, sighting| {
        let config = space.configuration(sighting.changes).ok();
        let sighting = Sighting { config: config.as_ref(), ..sighting };
        same_bug::compare(bug, &regions_of(bug, space), sighting, grouping) == Likeness::Same
    })
}

/// None while one of the hunts has not ended.
fn worst_end(records: &[Record]) -> Option<End> {
    let ends: Vec<End> = records.iter().map(|record| record.end).collect::<Option<_>>()?;
    let worst_first = [End::Aborted, End::Interrupted, End::Budget, End::Exhausted];
    worst_first.into_iter().find(|end| ends.contains(end)).or(ends.first().copied())
}

/// The reports of one bug: the best of them, with what the others add.
struct Group {
    /// Its id and those of its related bugs have the number of their hunt in front.
    bug: Bug,
    /// By name.
    files: Vec<(String, Stored)>,
    /// The best comes first.
    reports: Vec<ReportId>,
    /// The ids of all of them.
    members: Vec<String>,
}

impl Group {
    fn of_one(number: usize, record: &Record, report: &Bug) -> Group {
        let mut bug = report.clone();
        for id in bug.related.iter_mut().map(|relation| &mut relation.id).chain([&mut bug.id]) {
            *id = format!("{number}/{id}");
        }
        let own_files = record.files.iter().filter(|((id, _), _)| *id == report.id);
        let files = own_files.map(|((_, name), stored)| (name.clone(), stored.clone())).collect();
        Group { members: vec![bug.id.clone()], bug, files, reports: vec![ReportId::of(record, report)] }
    }

    fn absorb(&mut self, mut other: Group) {
        if other.bug.rank() < self.bug.rank() {
            std::mem::swap(self, &mut other);
        }
        let moved = self.bug.absorb(&other.bug);
        self.files.extend(other.files.into_iter().filter_map(|(name, stored)| Some((moved.new_name(&name)?, stored))));
        self.reports.extend(other.reports);
        self.members.extend(other.members);
    }
}

fn group_bugs(records: &[Record], space: &Space, grouping: Grouping) -> Vec<Group> {
    let mut singles = Vec::new();
    for (number, record) in records.iter().enumerate() {
        singles.extend(record.bugs.values().map(|bug| Group::of_one(number, record, bug)));
    }
    singles.sort_by_key(|single| (!single.bug.minimal, single.bug.found_at_run));
    let mut groups: Vec<Group> = Vec::new();
    for single in singles {
        match groups.iter_mut().find(|group| belongs_to(&single.bug, &group.bug, space, grouping)) {
            None => groups.push(single),
            Some(group) => group.absorb(single),
        }
    }
    groups
}

/// A report that was cut short belongs to a bug if it could be that one.
fn belongs_to(report: &Bug, known: &Bug, space: &Space, grouping: Grouping) -> bool {
    let regions = regions_of(known, space);
    let config = space.configuration(&report.config).ok();
    let own = Sighting { config: config.as_ref(), ..Sighting::of(report) };
    let others = report.other_configs.iter().map(|changes| Sighting { changes, config: None, is_minimal: true, ..own });
    let mut sightings = std::iter::once(own).chain(others).chain(report.routes.iter().map(Sighting::of));
    sightings.any(|sighting| same_bug::compare(known, &regions, sighting, grouping) != Likeness::Different)
}

fn regions_of(bug: &Bug, space: &Space) -> Vec<Region> {
    bug.regions.iter().filter_map(|region| Region::from_named(region, space).ok()).collect()
}
