//! What several exports say, worked out once.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::bound::upper_bound;
use super::{doubts, evidence};
use crate::Kind;
use crate::journal::{Bug, Effects, End, Record, Tally, bug_folder};
use crate::model::{BUG_FOLDER, Doubt, EvidenceCounts, HuntVerdict, Invocation};
use crate::repair::{Exclusion, Loss, NotExcluded, Repaired, Syntax};
use crate::search::Coverage;
use crate::space::{Guards, Named, NamedRegion, Region, Source, Space};
use crate::text::count;

/// A bound above this says nothing.
const USELESS_BOUND: f64 = 0.9;

/// The uniform draws from the repaired space.
#[derive(Clone, Copy, Default)]
pub(crate) struct UniformDraws {
    pub draws: u64,
    pub failures: u64,
    /// Those that had less than the cutoff, and did not end.
    pub cut_short: u64,
    /// Those whose answer could not be checked.
    pub unchecked: u64,
}

impl UniformDraws {
    /// The sum over the hunts whose repaired space had this fingerprint.
    fn of(record: &Record, fingerprint: u64) -> UniformDraws {
        let mut sum = UniformDraws::default();
        for tally in record.tallies.iter().filter(|tally| tally.uniform_space == fingerprint) {
            sum.draws += tally.uniform_draws;
            sum.failures += tally.uniform_failures;
            sum.cut_short += tally.uniform_cut_short;
            sum.unchecked += tally.uniform_unchecked;
        }
        sum
    }
}

/// A record, with what the exports derive from it.
pub(crate) struct View<'a> {
    pub record: &'a Record,
    pub source: &'a Source,
    /// As the user names it.
    pub folder: &'a Path,
    pub absolute: PathBuf,
    pub tally: Tally,
    /// Without the known ones, in the order of reports.
    pub bugs: Vec<&'a Bug>,
    pub repaired: Repaired,
    pub loss: Loss,
    pub coverage: Coverage,
    pub uniform: UniformDraws,
    pub evidence: EvidenceCounts,
    pub effects: Effects,
    pub doubts: Vec<Doubt>,
}

impl<'a> View<'a> {
    pub fn new(record: &'a Record, source: &'a Source, folder: &'a Path) -> View<'a> {
        let space = &source.space;
        let syntax = Syntax::of(source, &record.start.setup.settings);
        let repaired = Repaired::new(source, &exclusions(record, space), syntax);
        let coverage = Coverage::restored(space, &record.coverage);
        let uniform = UniformDraws::of(record, repaired.fingerprint);
        let absolute = std::path::absolute(folder).unwrap_or_else(|_| folder.into());
        let mut view = View {
            record,
            source,
            folder,
            absolute,
            tally: record.tally(),
            bugs: record.new_bugs(),
            loss: Loss::of(source, &repaired.plan),
            repaired,
            coverage,
            uniform,
            evidence: evidence::counts(&record.tally()),
            effects: evidence::effects(record),
            doubts: Vec::new(),
        };
        view.doubts = doubts::all(&view);
        view
    }

    pub fn verdict(&self) -> HuntVerdict {
        if !self.bugs.is_empty() {
            HuntVerdict::Bugs
        } else if self.doubts.is_empty() {
            HuntVerdict::Clean
        } else {
            HuntVerdict::Inconclusive
        }
    }

    pub fn has_doubt(&self, code: &str) -> bool {
        self.doubts.iter().any(|doubt| doubt.code == code)
    }

    /// Whether the hunt has failed to do its job, so that it ends with exit code 2 and fails in JUnit.
    pub fn has_failed(&self) -> bool {
        let is_strict = self.record.start.setup.settings.strict;
        let is_inconclusive = self.verdict() == HuntVerdict::Inconclusive;
        self.has_doubt(doubts::SETUP_BROKE)
            || (is_inconclusive && (is_strict || self.has_doubt(doubts::NOTHING_TESTED)))
    }

    /// `2 bugs`, or `1 bug and 3 refusals`. A refusal is a fault of the parameter file, not of the solver.
    pub fn found(&self) -> String {
        found_in_words(&self.bugs)
    }

    pub fn refusals(&self) -> usize {
        refusals_among(&self.bugs)
    }

    /// A stored command, for the hunt's folder or else its own `cwd`.
    pub fn resolved(&self, bug: &Bug, invocation: &Invocation) -> Invocation {
        let base = if invocation.cwd.is_some() { self.absolute.as_path() } else { Path::new("") };
        relocated(invocation, &base.join(bug_folder(&bug.id)).display().to_string())
    }

    /// A file of the bug, relative to the hunt's folder.
    pub fn path(&self, bug: &Bug, name: &str) -> String {
        format!("{}/{name}", bug_folder(&bug.id))
    }

    pub fn regions(&self, bug: &Bug) -> Vec<Region> {
        bug.regions.iter().filter_map(|region| excludable(region, &self.source.space)).collect()
    }

    /// The bug's other configurations, without those that only add changes to one that fails already. Each was minimal
    /// on its own instance, so the journal keeps them all for `replay`.
    pub fn other_configs<'b>(&self, bug: &'b Bug) -> Vec<&'b Named> {
        let regions = self.regions(bug);
        let is_superset = |changes: &Named| {
            let has_all_of = |other: &Named| other.iter().all(|(name, value)| changes.get(name) == Some(value));
            // The defaults fail on few instances only, so they stand for no other configuration.
            if bug.configs().any(|other| (1..changes.len()).contains(&other.len()) && has_all_of(other)) {
                return true;
            }
            let Ok(config) = self.source.space.configuration(changes) else { return false };
            regions.iter().any(|region| (1..changes.len()).contains(&region.0.len()) && region.contains(&config))
        };
        bug.other_configs.iter().filter(|changes| !is_superset(changes)).collect()
    }

    /// The bug's input in a form that people can read, where its own format is not one: a file name and the text.
    pub fn readable_input(&self, bug: &Bug) -> Option<(&'static str, String)> {
        let text = self.record.file(&bug.id, bug.input.as_ref()?)?;
        crate::domain::readable(self.record.start.setup.settings.domain_name(), &text)
    }

    /// The SHA-256 of the build that failed.
    pub fn build_of<'b>(&'b self, bug: &'b Bug) -> &'b str {
        bug.details.build.as_ref().unwrap_or(&self.record.start.solver.sha256)
    }

    /// The bugs that the scenario lists as known.
    pub fn known_bugs(&self) -> impl Iterator<Item = &'a Bug> {
        self.record.bugs.values().filter(|bug| bug.known)
    }

    pub fn wall_seconds(&self) -> f64 {
        seconds(self.tally.wall_ms)
    }

    pub fn regions_in_words(&self, bug: &Bug) -> Vec<String> {
        self.regions(bug).iter().map(|region| region.describe(&self.source.space)).collect()
    }

    /// `2 of 157 options, 4 clauses, 10 of 10 repeats`.
    pub fn measures(&self, bug: &Bug) -> String {
        let options = match (bug.config.len(), self.source.space.len()) {
            (0, _) => "default options".into(),
            (changes, all) => format!("{changes} of {}", count(all, "option")),
        };
        let mut parts = vec![options];
        if let Some(reduction) = &bug.reduction {
            let size = count(reduction.to, &reduction.unit);
            parts.push(if reduction.complete { size } else { format!("{size} so far") });
        }
        if bug.repeats.runs > 0 {
            parts.push(format!("{} of {}", bug.repeats.failed, count(bug.repeats.runs, "repeat")));
        }
        if !bug.minimal {
            parts.push("not minimal".into());
        }
        parts.join(", ")
    }

    /// How the nearest passing configuration differs from the bug's.
    pub fn escape(&self, bug: &Bug) -> Option<String> {
        let space = &self.source.space;
        let passing = space.configuration(&bug.nearest_passing.as_ref()?.config).ok()?;
        let failing = space.configuration(&bug.config).ok()?;
        let differing: Named =
            space.named(passing.active().filter(|&(id, value)| failing[id].is_some_and(|own| own != value)));
        Some(Bug::spell(&differing)).filter(|text| !text.is_empty())
    }

    /// The bugs that a tuner can still meet with the repaired space, and why.
    pub fn not_excluded(&self) -> Vec<NotExcluded> {
        let mut all = Vec::new();
        for bug in self.record.bugs.values() {
            if let Some(reason) = self.reason_without_region(bug) {
                all.push(NotExcluded { id: bug.id.clone(), reason: reason.into() });
            }
        }
        for of_region in &self.repaired.plan.not_excluded {
            if all.iter().all(|listed| listed.id != of_region.id) {
                all.push(of_region.clone());
            }
        }
        all
    }

    /// Why a bug has no region that a repair could exclude, if that is so.
    fn reason_without_region(&self, bug: &Bug) -> Option<&'static str> {
        if !bug.minimal {
            return Some("it was cut short before its region was known");
        }
        if !bug.regions.iter().any(|region| region.is_empty()) {
            return None;
        }
        if self.record.dropped.iter().any(|dropped| Some(&dropped.instance) == bug.instance.as_ref()) {
            return Some("it fires under the defaults; leave out the dropped instances");
        }
        Some("it fires under the defaults")
    }

    /// How often a uniform draw fails at most. A draw that was cut short might have failed, and counts so.
    pub fn failure_bound(&self) -> Option<f64> {
        let bound = upper_bound(self.uniform.failures + self.uniform.cut_short, self.uniform.draws)?;
        (bound <= USELESS_BOUND).then_some(bound)
    }

    pub fn repaired_name(&self) -> &'static str {
        self.source.foreign.as_ref().map_or("repaired.pcs", |foreign| foreign.format.repaired_name())
    }

    /// The verdict, and what it means for tuning.
    pub fn headline(&self) -> String {
        let name = self.repaired_name();
        let ids: IndexSet<String> = self.not_excluded().into_iter().map(|bug| bug.id).collect();
        match self.verdict() {
            HuntVerdict::Inconclusive => {
                "Inconclusive: no bug was found, but the hunt cannot vouch for this space.".into()
            }
            HuntVerdict::Clean if self.known_bugs().next().is_some() || !self.record.start.known_regions.is_empty() => {
                format!("Clean: no new bug was found. Tune with {name}, because of the known ones.")
            }
            HuntVerdict::Clean if self.record.observations.given.is_some() && self.tally.decided() == 0 => {
                "Clean: this one configuration has passed.".into()
            }
            HuntVerdict::Clean => {
                "Clean: no bug was found, and this space is safe to tune as far as the hunt has shown.".into()
            }
            HuntVerdict::Bugs if ids.is_empty() && refusals_among(&self.bugs) == self.bugs.len() => {
                format!("Bugs, but only in the parameter file: the target refuses part of this space. Use {name}.")
            }
            HuntVerdict::Bugs if ids.is_empty() && self.uniform.failures > 0 => {
                format!("Bugs: this space is not safe to tune, and {name} does not yet exclude all that fails.")
            }
            HuntVerdict::Bugs if ids.is_empty() => {
                format!("Bugs: this space is not safe to tune. Use {name}, which excludes all that was found.")
            }
            HuntVerdict::Bugs => {
                format!(
                    "Bugs: this space is not safe to tune, and {name} cannot exclude {}.",
                    Vec::from_iter(ids).join(", ")
                )
            }
        }
    }

    pub fn ending(&self) -> &'static str {
        match self.record.end {
            None => "not ended yet",
            Some(End::Budget) => "the budget is spent",
            Some(End::Exhausted) => "the space is exhausted: every case has run or is forbidden",
            Some(End::NoInstances) => "no case is left: the hunt has exhausted its instances, having dropped them all",
            Some(End::Done) if !self.record.observations.troubled_shards.is_empty() => "its shards have not run",
            Some(End::Done) => "nothing is left to do",
            Some(End::Interrupted) => "interrupted",
            Some(End::Aborted) => "aborted",
        }
    }
}

fn refusals_among(bugs: &[&Bug]) -> usize {
    bugs.iter().filter(|bug| bug.signature.kind == Kind::Rejected).count()
}

/// `2 bugs`, or `1 bug and 3 refusals`.
pub(crate) fn found_in_words(bugs: &[&Bug]) -> String {
    match refusals_among(bugs) {
        0 => count(bugs.len(), "bug"),
        refusals => format!("{} and {}", count(bugs.len() - refusals, "bug"), count(refusals, "refusal")),
    }
}

/// The regions of all bugs, and those that the scenario lists as known.
pub(super) fn exclusions(record: &Record, space: &Space) -> Vec<Exclusion> {
    let read = |regions: &[NamedRegion]| Vec::from_iter(regions.iter().filter_map(|region| excludable(region, space)));
    let mut all = Vec::new();
    for bug in record.bugs.values() {
        all.extend(Exclusion::of_bug(&bug.id, &read(&bug.regions), &Guards::from_named(&bug.guards, space)));
    }
    all.extend(Exclusion::of_bug("known", &read(&record.start.known_regions), &Guards::default()));
    all
}

/// A stored region, unless it does not fit the space or is all of it.
pub(super) fn excludable(named: &NamedRegion, space: &Space) -> Option<Region> {
    Region::from_named(named, space).ok().filter(|region| !region.0.is_empty())
}

pub(super) fn seconds(milliseconds: u64) -> f64 {
    milliseconds as f64 / 1000.0
}

/// `a=1 b=x`, or "the defaults".
pub(super) fn changes_in_words(changes: &Named) -> String {
    if changes.is_empty() { "the defaults".into() } else { Bug::spell(changes) }
}

/// A stored command with `folder` as the bug's folder.
pub(super) fn relocated(invocation: &Invocation, folder: &str) -> Invocation {
    let place = |text: &String| text.replace(BUG_FOLDER, folder);
    let env = invocation.env.iter().map(|(name, value)| (name.clone(), place(value))).collect();
    Invocation { command: invocation.command.iter().map(place).collect(), env, ..invocation.clone() }
}

/// The bug's witness. A wrong answer or proof that has none gets a sentence which says so.
pub(super) fn witness_text(bug: &Bug) -> Option<String> {
    if bug.details.witness.is_none() && bug.signature.kind <= Kind::BadProof {
        return Some(
            "none: this report has no witness that knobhunt checked itself, and rests on another's word".into(),
        );
    }
    bug.details.witness.clone()
}
