//! What several exports say, worked out once.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::bound::upper_bound;
use crate::journal::{Bug, End, Record, Tally};
use crate::model::{BUG_FOLDER, Invocation};
use crate::repair::{NotExcluded, Repaired};
use crate::search::Coverage;
use crate::space::{Named, NamedRegion, Region, Source, Space};
use crate::text::count;

/// The uniform draws from the repaired space since its last repair.
#[derive(Clone, Copy, Default)]
pub(crate) struct UniformDraws {
    pub draws: u64,
    pub failures: u64,
    /// Those that had less than the cutoff, and did not end.
    pub cut_short: u64,
}

impl UniformDraws {
    /// The sum over the hunts whose repaired space had this fingerprint.
    fn of(record: &Record, fingerprint: u64) -> UniformDraws {
        let mut sum = UniformDraws::default();
        for tally in record.tallies.iter().filter(|tally| tally.uniform_space == fingerprint) {
            sum.draws += tally.uniform_draws;
            sum.failures += tally.uniform_failures;
            sum.cut_short += tally.uniform_cut_short;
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
    pub coverage: Coverage,
    pub uniform: UniformDraws,
}

impl<'a> View<'a> {
    pub fn new(record: &'a Record, source: &'a Source, folder: &'a Path) -> View<'a> {
        let space = &source.space;
        let repaired = Repaired::new(source, &regions_to_exclude(record, space));
        let mut coverage = Coverage::new(space);
        for snapshot in &record.coverage {
            coverage.absorb(snapshot);
        }
        let uniform = UniformDraws::of(record, repaired.fingerprint);
        let absolute = std::path::absolute(folder).unwrap_or_else(|_| folder.into());
        View {
            record,
            source,
            folder,
            absolute,
            tally: record.tally(),
            bugs: record.new_bugs(),
            repaired,
            coverage,
            uniform,
        }
    }

    /// A stored command, for the hunt's folder or else its own `cwd`.
    pub fn resolved(&self, bug: &Bug, invocation: &Invocation) -> Invocation {
        let base = if invocation.cwd.is_some() { self.absolute.as_path() } else { Path::new("") };
        relocated(invocation, &base.join("bugs").join(&bug.id).display().to_string())
    }

    /// A file of the bug, relative to the hunt's folder.
    pub fn path(&self, bug: &Bug, name: &str) -> String {
        format!("bugs/{}/{name}", bug.id)
    }

    pub fn regions(&self, bug: &Bug) -> Vec<Region> {
        bug.regions.iter().filter_map(|region| excludable(region, &self.source.space)).collect()
    }

    /// The bugs that the scenario lists as known.
    pub fn known_bugs(&self) -> impl Iterator<Item = &'a Bug> {
        self.record.bugs.values().filter(|bug| bug.known)
    }

    pub fn wall_seconds(&self) -> f64 {
        seconds(self.tally.wall_ms)
    }

    /// No bug was found, but no search run has passed either.
    fn shows_nothing(&self) -> bool {
        let [passed, ..] = self.tally.outcomes;
        self.record.bugs.is_empty() && passed == 0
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
        all.extend_from_slice(&self.repaired.plan.not_excluded);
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
        upper_bound(self.uniform.failures + self.uniform.cut_short, self.uniform.draws)
    }

    pub fn repaired_name(&self) -> &'static str {
        self.source.foreign.as_ref().map_or("repaired.pcs", |foreign| foreign.format.repaired_name())
    }

    /// Whether the space is safe to tune, in a sentence.
    pub fn safety(&self) -> String {
        if self.shows_nothing() {
            return "Nothing is known yet: no search run has passed.".into();
        }
        if self.record.bugs.is_empty() {
            return "No bug was found: this space is safe to tune, as far as the hunt has shown.".into();
        }
        let name = self.repaired_name();
        let ids: IndexSet<String> = self.not_excluded().into_iter().map(|bug| bug.id).collect();
        if ids.is_empty() {
            return format!("This space is not safe to tune. Use {name}, which excludes every bug found.");
        }
        format!("This space is not safe to tune, and {name} cannot exclude {}.", Vec::from_iter(ids).join(", "))
    }

    fn failure_bound_in_words(&self) -> String {
        let Some(bound) = self.failure_bound() else {
            return "No uniform draw was made after the last repair, so there is no bound on the failure rate.".into();
        };
        let UniformDraws { draws, failures, cut_short } = self.uniform;
        let mut basis = format!("{failures} of {} since the last repair failed", count(draws, "draw"));
        if cut_short > 0 {
            basis += &format!(", and {cut_short} more were cut short and count as failed");
        }
        // Rounded up, so that it stays a bound.
        let percent = (bound * 1e4).ceil() / 100.0;
        format!("Uniform draws from the repaired space fail at a rate of at most {percent:.2}% (95% bound; {basis}).")
    }

    /// What the hunt has shown, a sentence each.
    pub fn assurances(&self) -> Vec<String> {
        let tally = &self.tally;
        let (tried, possible) = self.coverage.pairs();
        let mut lines = Vec::new();
        if let Some(thousandths) = (tried * 1000).checked_div(possible) {
            lines.push(format!("{:.1}% of the {possible} value pairs were tried.", thousandths as f64 / 10.0));
        }
        lines.push(self.failure_bound_in_words());
        if self.record.start.walk_length > 0 {
            lines.push(format!(
                "{} of the {} exhaustive formulas were walked, smallest first.",
                tally.walked, self.record.start.walk_length
            ));
        }
        if self.shows_nothing() {
            lines.push("No search run has passed, so nothing is shown yet.".into());
        }
        if tally.unchecked > 0 {
            lines.push(format!("{} stayed unchecked.", count(tally.unchecked, "claim")));
        }
        lines
    }

    pub fn ending(&self) -> &'static str {
        match self.record.end {
            None => "not ended yet",
            Some(End::Budget) => "the budget is spent",
            Some(End::Exhausted) => "the space is exhausted: every case has run or is forbidden",
            Some(End::NoInstances) => "no case is left: the hunt has exhausted its instances, having dropped them all",
            Some(End::Done) => "nothing is left to do",
            Some(End::Interrupted) => "interrupted",
            Some(End::Aborted) => "aborted",
        }
    }
}

/// The regions of all bugs, each with its bug's id, and those that the scenario lists as known.
fn regions_to_exclude(record: &Record, space: &Space) -> Vec<(String, Region)> {
    let found = record.bugs.values().flat_map(|bug| bug.regions.iter().map(|region| (bug.id.as_str(), region)));
    let known = record.start.known_regions.iter().map(|region| ("known", region));
    found.chain(known).filter_map(|(id, region)| Some((id.into(), excludable(region, space)?))).collect()
}

/// A stored region, unless it does not fit the space or is all of it.
fn excludable(named: &NamedRegion, space: &Space) -> Option<Region> {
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
    Invocation { command: invocation.command.iter().map(place).collect(), cwd: invocation.cwd.clone(), env }
}

/// The bug's witness. A wrong answer or proof that has none gets a sentence which says so.
pub(super) fn witness_text(bug: &Bug) -> Option<String> {
    if bug.details.witness.is_none() && bug.signature.kind <= crate::Kind::BadProof {
        return Some(
            "none: this report has no witness that knobhunt checked itself, and rests on another's word".into(),
        );
    }
    bug.details.witness.clone()
}
