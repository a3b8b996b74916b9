//! The steps from a failure to a finished report.
//!
//! | stage | question |
//! |---|---|
//! | [`minimize`] | Which of the changes does the failure need? |
//! | [`confirm`] | Does it recur with no other run beside it, and how often? |
//! | [`region`] | Which other values of those parameters fail too? |
//! | [`guards`] | Which other parameters must stay near their defaults? |
//! | [`hang`] | Is a timeout a hang, or is the target merely slow? |
//! | [`reduce`] | How small can the input be? |
//!
//! A stage gets its task as a [`Prober`]: the runner, with the case, the failure and the limit of a run. The stages of
//! one investigation share it, since it learns how flaky the failure is. `reduce` is a job of its own, and makes its
//! prober from its task. A stage returns a result, and knows nothing of the bug store, the search or the journal.

pub(super) mod confirm;
mod extras;
pub(super) mod guards;
pub(super) mod hang;
pub(super) mod minimize;
mod prober;
pub(super) mod reduce;
pub(super) mod region;
mod seed;

#[cfg(test)]
mod tests;

pub(super) use prober::{Cost, OtherFailures, Prober, StageContext};
pub(super) use region::Survey;

use crate::journal::same_bug::{self, Grouping, Likeness, Sighting};
use crate::journal::{Bug, Repeats};
use crate::model::{Case, Failure, Signature};
use crate::space::{Config, Guards, Region, Space};

/// What the investigation of one failure has come to.
pub(super) enum Conclusion {
    Bug(Box<Finding>),
    NoHang(hang::NoHang),
    /// It did not fail in any of these runs, which had no other beside them.
    Unconfirmed(Repeats),
}

/// A failure that counts as a bug.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    /// With as few changes as could be found.
    pub case: Case,
    pub failure: Failure,
    pub repeats: Repeats,
    /// None where the changes are not known to be minimal, mostly because the budget ended first.
    pub survey: Option<Survey>,
}

/// What is known of a signature when the investigation of a failure begins. Only one thread at a time works on a
/// signature, so it still holds at the end.
pub(super) struct RelatedBugs {
    pub signature: Signature,
    pub grouping: Grouping,
    /// Our minimized bugs, each with its regions.
    pub bugs: Vec<(Bug, Vec<Region>)>,
    /// The regions of other shards' bugs.
    pub foreign_regions: Vec<Region>,
    /// Those of all these regions.
    pub guards: Guards,
}

impl RelatedBugs {
    pub fn regions(&self) -> impl Iterator<Item = &Region> {
        self.bugs.iter().flat_map(|(_, regions)| regions).chain(&self.foreign_regions)
    }

    /// The bug that these minimal changes belong to.
    pub fn bug_for(&self, config: &Config, space: &Space) -> Option<&Bug> {
        let changes = space.named_changes(config);
        let sighting =
            Sighting { signature: &self.signature, changes: &changes, config: Some(config), is_minimal: true };
        let mut bugs = self.bugs.iter();
        let (bug, _) =
            bugs.find(|(bug, regions)| same_bug::compare(bug, regions, sighting, self.grouping) == Likeness::Same)?;
        Some(bug)
    }

    /// Whether a report would show these minimal changes: the bug is new, or they are fewer than it has.
    pub fn is_news(&self, config: &Config, space: &Space) -> bool {
        self.bug_for(config, space).is_none_or(|bug| space.changes(config).len() < bug.config.len())
    }
}
