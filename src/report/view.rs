//! What several exports say, worked out once.

use std::path::{Path, PathBuf};

use super::bound::upper_bound;
use crate::journal::{Bug, End, Record, Tally};
use crate::model::{BUG_FOLDER, Invocation};
use crate::repair::Repaired;
use crate::search::Coverage;
use crate::space::{Named, Region, Source};
use crate::text::count;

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
    /// Uniform draws from the repaired space since its last repair, how many failed, and how many were cut short.
    pub uniform: (u64, u64, u64),
}

impl<'a> View<'a> {
    pub fn new(record: &'a Record, source: &'a Source, folder: &'a Path) -> View<'a> {
        let space = &source.space;
        let own = record.bugs.values().flat_map(|bug| bug.regions.iter().map(move |region| (bug.id.as_str(), region)));
        let named = own.chain(record.start.known_regions.iter().map(|region| ("known", region)));
        let regions: Vec<(String, Region)> = named
            .filter_map(|(id, region)| {
                Some((id.into(), Region::from_named(region, space).ok().filter(|region| !region.0.is_empty())?))
            })
            .collect();
        let repaired = Repaired::new(source, &regions);
        let mut coverage = Coverage::new(space);
        record.coverage.iter().for_each(|snapshot| coverage.absorb(snapshot));
        let valid = record.tallies.iter().filter(|tally| tally.uniform_space == repaired.fingerprint);
        let uniform = valid.fold((0, 0, 0), |(draws, failures, cut), tally| {
            (draws + tally.uniform_draws, failures + tally.uniform_failures, cut + tally.uniform_cut_short)
        });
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
        bug.regions
            .iter()
            .filter_map(|region| Region::from_named(region, &self.source.space).ok())
            .filter(|region| !region.0.is_empty())
            .collect()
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
        let size = bug
            .reduction
            .as_ref()
            .map(|reduction| count(reduction.to, &reduction.unit) + if reduction.complete { "" } else { " so far" });
        let repeats =
            (bug.repeats.runs > 0).then(|| format!("{} of {}", bug.repeats.failed, count(bug.repeats.runs, "repeat")));
        [Some(options), size, repeats, (!bug.minimal).then(|| "not minimal".into())]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// How the nearest passing configuration differs from the bug's.
    pub fn escape(&self, bug: &Bug) -> Option<String> {
        let (space, nearest) = (&self.source.space, &bug.nearest_passing.as_ref()?.config);
        let (failing, passing) = (space.configuration(&bug.config).ok()?, space.configuration(nearest).ok()?);
        let differing: Named =
            space.named(passing.active().filter(|&(id, value)| failing[id].is_some_and(|own| own != value)));
        Some(Bug::spell(&differing)).filter(|text| !text.is_empty())
    }

    /// The bugs that a tuner can still meet with the repaired space, and why.
    pub fn not_excluded(&self) -> Vec<(String, String)> {
        let reason = |bug: &Bug| match () {
            () if !bug.minimal => Some("it was cut short before its region was known".to_owned()),
            () if !bug.regions.iter().any(|region| region.is_empty()) => None,
            () if self.record.dropped.iter().any(|dropped| Some(&dropped.instance) == bug.instance.as_ref()) => {
                Some("it fires under the defaults; leave out the dropped instances".into())
            }
            () => Some("it fires under the defaults".into()),
        };
        self.record
            .bugs
            .values()
            .filter_map(|bug| Some((bug.id.clone(), reason(bug)?)))
            .chain(self.repaired.plan.left.iter().cloned())
            .collect()
    }

    /// A draw that was cut short might have failed.
    pub fn failure_bound(&self) -> Option<f64> {
        upper_bound(self.uniform.1 + self.uniform.2, self.uniform.0)
    }

    pub fn repaired_name(&self) -> &'static str {
        self.source.foreign.as_ref().map_or("repaired.pcs", |foreign| foreign.format.repaired_name())
    }

    /// Whether the space is safe to tune, in a sentence.
    pub fn safety(&self) -> String {
        let (name, left) = (self.repaired_name(), self.not_excluded());
        let ids: indexmap::IndexSet<&str> = left.iter().map(|(id, _)| id.as_str()).collect();
        match () {
            () if self.record.bugs.is_empty() && self.tally.outcomes[0] == 0 => {
                "Nothing is known yet: no search run has passed.".into()
            }
            () if self.record.bugs.is_empty() => {
                "No bug was found: this space is safe to tune, as far as the hunt has shown.".into()
            }
            () if ids.is_empty() => {
                format!("This space is not safe to tune. Use {name}, which excludes every bug found.")
            }
            () => format!(
                "This space is not safe to tune, and {name} cannot exclude {}.",
                ids.into_iter().collect::<Vec<_>>().join(", ")
            ),
        }
    }

    /// What the hunt has shown, a sentence each.
    pub fn assurances(&self) -> Vec<String> {
        let ((tried, possible), (draws, failures, cut), tally) = (self.coverage.pairs(), self.uniform, &self.tally);
        let mut lines = Vec::new();
        if let Some(thousandths) = (tried * 1000).checked_div(possible) {
            lines.push(format!("{:.1}% of the {possible} value pairs were tried.", thousandths as f64 / 10.0));
        }
        lines.push(match self.failure_bound() {
            Some(bound) => format!(
                "Uniform draws from the repaired space fail at a rate of at most {:.2}% (95% bound; {failures} of {} since the last repair failed{}).",
                (bound * 1e4).ceil() / 100.0,
                count(draws, "draw"),
                if cut > 0 { format!(", and {cut} more were cut short and count as failed") } else { String::new() }
            ),
            None => "No uniform draw was made after the last repair, so there is no bound on the failure rate.".into(),
        });
        if self.record.start.walk_length > 0 {
            lines.push(format!(
                "{} of the {} exhaustive formulas were walked, smallest first.",
                tally.walked, self.record.start.walk_length
            ));
        }
        if self.record.bugs.is_empty() && tally.outcomes[0] == 0 {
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

/// A stored command with `folder` as the bug's folder.
pub(super) fn relocated(invocation: &Invocation, folder: &str) -> Invocation {
    let place = |text: &String| text.replace(BUG_FOLDER, folder);
    let env = invocation.env.iter().map(|(name, value)| (name.clone(), place(value))).collect();
    Invocation { command: invocation.command.iter().map(place).collect(), cwd: invocation.cwd.clone(), env }
}

/// Why a report on a wrong answer is to be believed, or how far.
pub(super) fn standing(bug: &Bug) -> Option<String> {
    let is_statement = bug.signature.kind <= crate::Kind::BadProof;
    bug.details.witness.clone().or_else(|| {
        is_statement.then(|| {
            "none: this report has no witness that knobhunt checked itself, and rests on another's word".into()
        })
    })
}
