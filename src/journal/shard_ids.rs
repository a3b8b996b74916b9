//! The ids of a Slurm array's bugs. Each shard numbers its own bugs, so the merge must give them others. Those that
//! it has given once are kept in a file beside the shards, so that every later merge gives the same.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::same_bug::Sighting;
use super::{Bug, Record, Stage};
use crate::model::Signature;
use crate::space::Named;

/// One [`Given`] a line, of which the last with a number counts.
const FILE: &str = "shards/bug-ids.jsonl";

/// Names one shard's report of a bug.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ReportId {
    shard: String,
    bug: String,
}

impl ReportId {
    pub fn of(record: &Record, bug: &Bug) -> ReportId {
        // The array's own folder may be reached under any name.
        let shard = record.start.shard.map_or(String::new(), |shard| shard.index.to_string());
        ReportId { shard, bug: bug.id.clone() }
    }
}

/// A merged bug that needs a number.
pub(super) struct Merged<'a> {
    pub bug: &'a Bug,
    /// The report that shows it comes first.
    pub reports: &'a [ReportId],
}

/// A number, with the report that it was given for.
#[derive(Clone, Serialize, Deserialize)]
struct Given {
    number: usize,
    report: ReportId,
    /// The bug was minimized, so the user has been told of it.
    is_announced: bool,
    // These find the bug again if the shard withdraws the report in favour of a better one.
    signature: Signature,
    config: Named,
}

impl Given {
    fn new(number: usize, merged: &Merged) -> Given {
        Given {
            number,
            report: merged.reports[0].clone(),
            is_announced: merged.bug.stage > Stage::Found,
            signature: merged.bug.signature.clone(),
            config: merged.bug.config.clone(),
        }
    }

    fn sighting(&self) -> Sighting<'_> {
        Sighting {
            signature: &self.signature,
            site: None,
            changes: &self.config,
            config: None,
            is_minimal: self.is_announced,
        }
    }
}

/// The number of each bug. A folder that cannot be written to can still be reported on, without keeping new numbers.
pub(super) fn numbers(folder: &Path, bugs: &[Merged], is_same: impl Fn(&Bug, Sighting) -> bool) -> Vec<usize> {
    if bugs.is_empty() {
        return Vec::new();
    }
    let path = folder.join(FILE);
    let mut file = OpenOptions::new().read(true).append(true).create(true).open(&path).or_else(|_| File::open(&path));
    let mut stored = Vec::new();
    if let Ok(file) = &mut file {
        // `report` may run beside the live view. Some network file systems have no locks.
        let _ = file.lock();
        let _ = file.read_to_end(&mut stored);
    }
    let (numbers, new) = assign(parse(&stored), bugs, is_same);
    if let Ok(file) = &mut file {
        for given in new {
            // The line break comes first, in case an earlier write was cut short.
            let line = format!("\n{}", serde_json::to_string(&given).expect("it is plain data"));
            let _ = file.write_all(line.as_bytes());
        }
    }
    numbers
}

fn parse(stored: &[u8]) -> Vec<Given> {
    let lines = stored.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice::<Given>(line).ok());
    let latest: IndexMap<usize, Given> = lines.map(|given| (given.number, given)).collect();
    latest.into_values().collect()
}

/// The number of each bug, and what must be added to the file.
///
/// Where two bugs have turned out to be one, it keeps the number that was announced, or else the lower one. The
/// other number is not given again.
fn assign(
    mut earlier: Vec<Given>,
    bugs: &[Merged],
    is_same: impl Fn(&Bug, Sighting) -> bool,
) -> (Vec<usize>, Vec<Given>) {
    earlier.sort_by_key(|given| (!given.is_announced, given.number));
    let holder = |given: &Given| bugs.iter().position(|merged| merged.reports.contains(&given.report));
    let mut kept: Vec<Option<&Given>> = vec![None; bugs.len()];
    for given in &earlier {
        let by_likeness = || bugs.iter().position(|merged| is_same(merged.bug, given.sighting()));
        if let Some(at) = holder(given).or_else(by_likeness) {
            kept[at].get_or_insert(given);
        }
    }
    let mut highest = earlier.iter().map(|given| given.number).max().unwrap_or(0);
    let mut numbers = Vec::new();
    let mut new = Vec::new();
    for (merged, kept) in bugs.iter().zip(kept) {
        let number = kept.map_or(highest + 1, |given| given.number);
        highest = highest.max(number);
        numbers.push(number);
        let now = Given::new(number, merged);
        if kept.is_none_or(|given| (now.is_announced && !given.is_announced) || holder(given).is_none()) {
            new.push(now);
        }
    }
    (numbers, new)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;
    use crate::model::Failure;

    /// A bug is given as its message, its stage and its reports, such as `0/b1 1/b4`.
    fn numbers_of(folder: &Path, bugs: &[(&str, Stage, &str)]) -> Vec<usize> {
        let report = |name: &str| {
            let (shard, bug) = name.split_once('/').unwrap();
            ReportId { shard: shard.into(), bug: bug.into() }
        };
        let mut parts: Vec<(Bug, Vec<ReportId>)> = Vec::new();
        for &(message, stage, reports) in bugs {
            let bug = Bug { stage, ..Bug::new(Failure::new(Kind::Crash, message, "", ""), Named::new()) };
            parts.push((bug, reports.split(' ').map(report).collect()));
        }
        let merged: Vec<Merged> = parts.iter().map(|(bug, reports)| Merged { bug, reports }).collect();
        std::fs::create_dir_all(folder.join("shards")).unwrap();
        numbers(folder, &merged, |bug, sighting| bug.signature == *sighting.signature)
    }

    #[test]
    fn number_outlasts_earlier_finds_and_withdrawn_reports() {
        let folder = tempfile::tempdir().unwrap();
        let done = Stage::Finished;
        assert_eq!(numbers_of(folder.path(), &[("a", done, "1/b1")]), [1]);
        assert_eq!(numbers_of(folder.path(), &[("b", done, "0/b1"), ("a", done, "0/b2 1/b1")]), [2, 1]);
        assert_eq!(numbers_of(folder.path(), &[("c", done, "2/b1"), ("b", done, "0/b3")]), [3, 2]);
    }

    #[test]
    fn joined_bugs_keep_the_announced_number_and_the_other_is_not_reused() {
        let folder = tempfile::tempdir().unwrap();
        let done = Stage::Finished;
        assert_eq!(numbers_of(folder.path(), &[("a", Stage::Found, "0/b1"), ("a", done, "1/b1")]), [1, 2]);
        assert_eq!(numbers_of(folder.path(), &[("a", done, "0/b1 1/b1"), ("b", done, "0/b2")]), [2, 3]);
    }
}
