//! The one record of each bug and its stage.
//!
//! Every change goes to the journal through [`BugStore::publish`]. Whether two failures are one bug is asked of
//! [`same_bug`], which merged reports use too.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;

use super::Notice;
use super::filing::Report;
use super::known::KnownBugs;
use super::recorder::{BugFile, Recorder};
use super::stages::{OldBug, OldBugs};
use super::strategy::HuntStrategy;
use crate::journal::same_bug::{self, Grouping, Likeness, Sighting};
use crate::journal::{self, Bug, Event, Relation, bug_id};
use crate::model::{Case, Signature};
use crate::space::{Config, Guards, Region, Space};
use entry::{Entry, Stage};
use lookup::Lookup;

mod entry;
mod lookup;
#[cfg(test)]
mod tests;

/// So many regions of the same parameters are kept apart, before one is drawn around them all. Classic PCS loses what
/// lies between them anyway.
const MOST_SCATTERED: usize = 3;
const MOST_SCATTERED_WITH_HOLES: usize = 16;

/// A failure with its report.
pub(super) struct Filed {
    pub report: Report,
    pub case: Case,
    /// How long the failing run took.
    pub wall: Duration,
    /// The bug that was saved for it when it was found.
    pub saved_as: Option<String>,
    /// The bug that experiments have shown it to be.
    pub same_as: Option<String>,
}

/// What adding a minimized failure has led to.
#[derive(Debug, PartialEq)]
pub(super) struct Added {
    pub id: String,
    pub is_new: bool,
    pub regions_have_grown: bool,
}

/// What has become of two bugs with one cause.
pub(super) struct Joined {
    pub id: String,
    /// Those that the one which is gone has taken.
    pub runs: u64,
}

/// What becomes of a bug after a round of reduction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum AfterRound {
    Finished,
    AnotherRound,
    OutOfBudget,
}

pub(super) struct BugStore {
    space: Arc<Space>,
    strategy: &'static dyn HuntStrategy,
    known: Arc<KnownBugs>,
    recorder: Recorder,
    /// By id.
    entries: IndexMap<String, Entry>,
    /// The ids that have been given out. That of a withdrawn bug is not used again.
    ids: usize,
    places_given: u64,
    most_scattered: usize,
}

impl BugStore {
    /// Earlier sittings have given out `ids` ids.
    pub fn new(
        space: Arc<Space>,
        strategy: &'static dyn HuntStrategy,
        known: Arc<KnownBugs>,
        recorder: Recorder,
        ids: usize,
    ) -> BugStore {
        BugStore {
            space,
            strategy,
            known,
            recorder,
            entries: IndexMap::new(),
            ids,
            places_given: 0,
            most_scattered: MOST_SCATTERED,
        }
    }

    /// For a repair that can cut a hole for each region.
    pub fn keep_regions_apart(&mut self) {
        self.most_scattered = MOST_SCATTERED_WITH_HOLES;
    }

    /// Takes back a bug of an earlier sitting.
    pub fn restore(&mut self, bug: Bug, regions: Vec<Region>, case: Case, wall: Duration) {
        let stage = match bug.stage {
            journal::Stage::Found => Stage::Found,
            journal::Stage::Minimized => self.join_queue(),
            journal::Stage::Finished => Stage::Finished,
        };
        let guards = Guards::from_named(&bug.guards, &self.space);
        let has_had_round = stage == Stage::Finished;
        self.entries
            .insert(bug.id.clone(), Entry { stage, regions, guards, has_had_round, ..Entry::new(bug, case, wall) });
    }

    pub fn lookup(&self) -> Lookup<'_> {
        Lookup(&self.entries)
    }

    /// A copy of the minimized bugs with this signature, for an investigation.
    pub fn old_bugs(&self, signature: &Signature, foreign_regions: Vec<Region>, mut guards: Guards) -> OldBugs {
        let mut own = Vec::new();
        for entry in self.lookup().with_signature(signature).filter(|entry| entry.stage != Stage::Found) {
            own.push(entry.copy());
            guards.extend(&entry.guards);
        }
        OldBugs { grouping: self.strategy.grouping(), own, foreign_regions, guards }
    }

    /// Copies of a bug, and of the others with which it can be compared. None if it is gone, or bugs are not compared.
    pub fn with_its_peers(&self, id: &str) -> Option<(OldBug, Vec<OldBug>)> {
        if self.strategy.grouping() != Grouping::ByCause {
            return None;
        }
        let own = self.entries.get(id)?;
        let is_peer = |other: &&Entry| other.has_had_round && other.bug.id != id && other.bug.known == own.bug.known;
        Some((own.copy(), self.entries.values().filter(is_peer).map(Entry::copy).collect()))
    }

    /// Counts a failure as a hit of this bug.
    pub fn add_hit(&mut self, id: &str) {
        if let Some(entry) = self.entries.get_mut(id) {
            entry.add_hit();
        }
    }

    /// Gives guards to a region that a bug has just got.
    pub fn add_guards(&mut self, id: &str, region: Region, guards: Region) {
        if let Some(entry) = self.entries.get_mut(id).filter(|entry| entry.regions.contains(&region)) {
            entry.guards.add(region, guards);
            self.publish(id, Vec::new());
        }
    }

    /// Drops the guards by which this failure should have passed.
    pub fn refute_guards(&mut self, signature: &Signature, config: &Config) {
        let ids: Vec<String> = self.lookup().with_signature(signature).map(|entry| entry.bug.id.clone()).collect();
        for id in ids {
            if self.entries[&id].guards.refute(config) {
                self.publish(&id, Vec::new());
            }
        }
    }

    pub fn forget_extra_runs(&mut self) {
        for entry in self.entries.values_mut() {
            entry.extra_runs = 0;
        }
    }

    /// If the failure lies in the region of a bug, counts it as a hit of that bug and returns true.
    pub fn count_hit(&mut self, signature: &Signature, config: &Config) -> bool {
        let Some(entry) = self.entries.values_mut().find(|entry| entry.explains(signature, config)) else {
            return false;
        };
        entry.add_hit();
        true
    }

    /// One more hit is not worth a line of the journal, so they are written when the hunt ends.
    pub fn publish_hits(&mut self) {
        let hit = self.entries.iter().filter(|(_, entry)| entry.has_unpublished_hits);
        let ids: Vec<String> = hit.map(|(id, _)| id.clone()).collect();
        for id in ids {
            self.publish(&id, Vec::new());
        }
    }

    /// Saves a failure whose changes are not minimal, and returns its id.
    pub fn save_found(&mut self, filed: Filed) -> String {
        let Filed { report: Report { mut bug, files }, case, wall, saved_as, .. } = filed;
        let id = saved_as.unwrap_or_else(|| self.next_id());
        bug.id.clone_from(&id);
        bug.known = self.known.lists(&bug, &case.config);
        self.entries.insert(id.clone(), Entry::new(bug, case, wall));
        self.publish(&id, files);
        id
    }

    /// Saves a failure that will not be minimized, unless it may well be a bug that we have.
    pub fn save_unfinished(&mut self, filed: Filed) {
        let sighting = Sighting::of(&filed.report.bug);
        let may_be_old = self.entries.values().any(|entry| self.compare(entry, sighting) != Likeness::Different);
        if filed.saved_as.is_some() || !may_be_old {
            self.save_found(filed);
        }
    }

    /// Adds a failure whose changes are minimal and fire in `region`. Its investigation has taken `runs` runs.
    pub fn add_minimized(&mut self, filed: Filed, region: Region, runs: u64) -> Added {
        let config = filed.case.config.clone();
        let by_experiments = filed.same_as.clone().filter(|id| self.entries.contains_key(id));
        let old_id = by_experiments.or_else(|| self.same_bug_as(&filed.report.bug, &config, None));
        let old_bug = old_id.as_ref().map(|id| self.entries[id].bug.clone());
        let (id, files) = match old_id {
            Some(id) => {
                self.entries[&id].extra_runs += runs;
                let files = self.add_to_old_bug(&id, filed);
                (id, files)
            }
            None => self.add_new_bug(filed, runs),
        };

        let entry = &mut self.entries[&id];
        let regions_before = entry.regions.clone();
        self.strategy.add_region(&mut entry.regions, region, self.most_scattered, &self.space);
        entry.drop_regions_of_chance();
        let regions_have_grown = entry.regions != regions_before;
        entry.bug.known = self.known.lists(&entry.bug, &config);

        let is_new = old_bug.is_none();
        let is_only_a_hit = old_bug.is_some_and(|old| Bug { hits: entry.bug.hits, ..old } == entry.bug);
        if regions_have_grown || !is_only_a_hit {
            self.publish(&id, files);
        }
        if is_new {
            self.recorder.notice(Notice::Found(Box::new(self.entries[&id].bug.clone())));
        }
        if regions_have_grown {
            self.merge_covered_into(&id);
        }
        Added { id, is_new, regions_have_grown }
    }

    fn add_new_bug(&mut self, filed: Filed, own_runs: u64) -> (String, Vec<BugFile>) {
        let Filed { report: Report { mut bug, files }, case, wall, saved_as, .. } = filed;
        let id = saved_as.unwrap_or_else(|| self.next_id());
        bug.id.clone_from(&id);
        let stage = self.join_queue();
        self.entries.insert(id.clone(), Entry { stage, own_runs, ..Entry::new(bug, case, wall) });
        (id, files)
    }

    /// A bug is shown by the case with the fewest changes. Returns the files that it needs anew.
    fn add_to_old_bug(&mut self, id: &str, filed: Filed) -> Vec<BugFile> {
        let Filed { report: Report { mut bug, files }, case, saved_as, .. } = filed;
        if let Some(saved) = saved_as {
            self.withdraw(&saved);
        }
        let entry = &mut self.entries[id];
        if entry.bug.config.len() <= bug.config.len() || entry.stage == Stage::BeingReduced {
            let moved = entry.bug.absorb(&bug);
            entry.has_unpublished_hits = true;
            let in_route = |file: BugFile| Some(BugFile { name: moved.new_name(&file.name)?, ..file });
            return files.into_iter().filter_map(in_route).collect();
        }
        let stage = self.join_queue();
        let entry = &mut self.entries[id];
        bug.id = id.into();
        self.recorder.copy_files(id, id, bug.absorb(&entry.bug));
        entry.has_had_round = false;
        entry.bug = bug;
        entry.case = case;
        entry.stage = stage;
        files
    }

    /// Takes back a bug that has turned out to be another.
    pub fn withdraw(&mut self, id: &str) {
        self.entries.shift_remove(id);
        self.recorder.event(Event::Merged(id.into()));
    }

    /// Returns the bug, its case, and how long its failing run took.
    pub fn begin_round(&mut self, id: &str) -> (Bug, Case, Duration) {
        let entry = &mut self.entries[id];
        entry.stage = Stage::BeingReduced;
        (entry.bug.clone(), entry.case.clone(), entry.wall)
    }

    /// Takes a report from a round of reduction that is under way.
    pub fn update(&mut self, Report { bug, files }: Report) {
        let id = bug.id.clone();
        self.take_reduced(bug);
        self.publish(&id, files);
    }

    /// Takes only the case, since other threads have gone on meanwhile with the rest of the bug.
    fn take_reduced(&mut self, bug: Bug) {
        let entry = &mut self.entries[&bug.id];
        let earlier = std::mem::replace(&mut entry.bug, bug);
        entry.bug.hits = earlier.hits;
        entry.bug.found_at_run = earlier.found_at_run;
        entry.bug.other_configs = earlier.other_configs;
        entry.bug.routes = earlier.routes;
        entry.bug.related = earlier.related;
    }

    /// Takes the result of a round of reduction, which has taken `runs` runs. Returns whether the regions have changed.
    pub fn end_round(&mut self, report: Report, case: Case, after: AfterRound, runs: u64) -> bool {
        let id = report.bug.id.clone();
        let stage = match after {
            AfterRound::Finished => Stage::Finished,
            AfterRound::AnotherRound => self.join_queue(),
            AfterRound::OutOfBudget => Stage::LeftUnreduced,
        };
        let entry = &mut self.entries[&id];
        let has_fewer_changes = case.config != entry.case.config;
        if has_fewer_changes {
            entry.regions.push(Region::of_point(self.space.changes(&case.config)));
        }
        entry.stage = stage;
        let earlier_case = std::mem::replace(&mut entry.case, case.clone());
        entry.has_had_round = true;
        entry.own_runs += runs;
        self.take_reduced(report.bug);
        if has_fewer_changes {
            // The larger input has needed these changes, so they may still fail once the smaller case is fixed.
            self.entries[&id].bug.add_config(self.space.named_changes(&earlier_case.config));
        }
        self.publish(&id, report.files);
        if has_fewer_changes {
            // The options that are left may be another bug's.
            match self.same_bug_as(&self.entries[&id].bug, &case.config, Some(&id)) {
                Some(other) => self.merge(&id, &other),
                None => self.merge_covered_into(&id),
            }
        }
        has_fewer_changes
    }

    fn next_id(&mut self) -> String {
        self.ids += 1;
        bug_id(self.ids)
    }

    fn join_queue(&mut self) -> Stage {
        self.places_given += 1;
        Stage::AwaitsReduction { place: self.places_given }
    }

    fn compare(&self, entry: &Entry, sighting: Sighting) -> Likeness {
        same_bug::compare(&entry.bug, &entry.regions, sighting, self.strategy.grouping())
    }

    /// The id of the minimized bug that a failure with these minimal changes belongs to.
    fn same_bug_as(&self, bug: &Bug, config: &Config, except: Option<&str>) -> Option<String> {
        let changes = self.space.named_changes(config);
        let sighting = Sighting { changes: &changes, config: Some(config), is_minimal: true, ..Sighting::of(bug) };
        for (id, entry) in &self.entries {
            let is_candidate = entry.stage != Stage::Found && except != Some(id);
            if is_candidate && self.compare(entry, sighting) == Likeness::Same {
                return Some(id.clone());
            }
        }
        None
    }

    /// Merges into a bug the minimized ones whose cases its regions have come to hold.
    fn merge_covered_into(&mut self, id: &str) {
        let own = &self.entries[id];
        let mut covered = Vec::new();
        for (other_id, other) in &self.entries {
            let is_candidate = !matches!(other.stage, Stage::Found | Stage::BeingReduced) && other_id != id;
            if is_candidate
                && own.explains(&other.bug.signature, &other.case.config)
                && !same_bug::stands_apart(&own.bug, Sighting::of(&other.bug))
            {
                covered.push(other_id.clone());
            }
        }
        for other_id in covered {
            self.merge(&other_id, id);
        }
    }

    /// Makes one bug of two that experiments have shown to have one cause. It is shown by the better case, and keeps
    /// the id of that. None if one of them is gone, or both are in other threads' hands.
    pub fn join(&mut self, one: &str, other: &str) -> Option<Joined> {
        let mut pair = [self.entries.get(other)?, self.entries.get(one)?];
        pair.sort_by_key(|entry| (entry.stage != Stage::BeingReduced, entry.bug.config.len()));
        let [better, worse] = pair;
        if worse.stage == Stage::BeingReduced {
            return None;
        }
        let joined = Joined { id: better.bug.id.clone(), runs: worse.own_runs };
        let gone = worse.bug.id.clone();
        self.entries[&joined.id].extra_runs += joined.runs;
        self.merge(&gone, &joined.id);
        self.merge_covered_into(&joined.id);
        Some(joined)
    }

    /// Notes a suspicion that two bugs have one cause, unless one of them has it already.
    pub fn relate(&mut self, id: &str, relation: Relation) {
        let has = |from: &str, to: &str| {
            self.entries.get(from).is_none_or(|entry| entry.bug.related.iter().any(|known| known.id == to))
        };
        if !has(id, &relation.id) && !has(&relation.id, id) {
            self.entries[id].bug.relate(relation);
            self.publish(id, Vec::new());
        }
    }

    /// The two are one bug, which stays under the id `into` and is shown by the case that it has.
    fn merge(&mut self, from: &str, into: &str) {
        let other_bug = self.entries[from].bug.clone();
        let other_regions = std::mem::take(&mut self.entries[from].regions);
        let entry = &mut self.entries[into];
        self.recorder.copy_files(from, into, entry.bug.absorb(&other_bug));
        entry.guards = Guards::from_named(&entry.bug.guards, &self.space);
        for region in other_regions {
            if !entry.regions.contains(&region) {
                entry.regions.push(region);
            }
        }
        // In this order, a kill between the two lines of the journal leaves a duplicate, and loses nothing.
        self.publish(into, Vec::new());
        self.withdraw(from);
        self.recorder.notice(Notice::Joined { gone: from.into(), into: into.into() });
    }

    /// Writes the bug to the journal, after the files that it names.
    fn publish(&mut self, id: &str, files: Vec<BugFile>) {
        let entry = &mut self.entries[id];
        entry.bug.stage = entry.stage.stored();
        entry.bug.regions = entry.regions.iter().map(|region| region.named(&self.space)).collect();
        entry.guards.keep_only(&entry.regions);
        entry.bug.guards = entry.guards.named(&self.space);
        entry.has_unpublished_hits = false;
        for file in files {
            self.recorder.file(id, file);
        }
        self.recorder.event(Event::Bug(Box::new(entry.bug.clone())));
    }
}
