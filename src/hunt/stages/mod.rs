//! The steps from a failure to a finished report.
//!
//! | stage | question |
//! |---|---|
//! | [`minimize`] | Which of the changes does the failure need? |
//! | [`place`] | Does the smaller case still crash in the same function? |
//! | [`confirm`] | Does it recur with no other run beside it, and how often? |
//! | [`region`] | Which other values of those parameters fail too? |
//! | [`guards`] | Which other parameters must stay near their defaults? |
//! | [`hang`] | Is a timeout a hang, or is the target merely slow? |
//! | [`reduce`] | How small can the input be? |
//! | [`compare`] | Has another bug the same cause? |
//!
//! A stage gets its task as a [`Prober`]: the runner, with the case, the failure and the limit of a run. The stages of
//! one investigation share it, since it learns how flaky the failure is. `reduce` is a job of its own, and makes its
//! prober from its task. A stage returns a result, and knows nothing of the bug store, the search or the journal.

pub(super) mod compare;
pub(super) mod confirm;
mod context;
mod extras;
pub(super) mod guards;
pub(super) mod hang;
mod headway;
mod limit;
pub(super) mod minimize;
mod patience;
pub(super) mod place;
mod prober;
mod rate;
pub(super) mod reduce;
pub(super) mod region;
mod seed;

#[cfg(test)]
mod tests;

pub(super) use context::{Cost, OtherFailures, StageContext};
pub(super) use patience::Patience;
pub(super) use prober::Prober;
pub(super) use rate::Rate;
pub(super) use region::Survey;

use std::time::Duration;

use crate::journal::same_bug::{self, Grouping, Likeness, Sighting};
use crate::journal::{Bug, Repeats};
use crate::model::{Case, Failure};
use crate::space::{Guards, Region};

/// What the investigation of one failure has come to.
pub(super) enum Conclusion {
    Bug(Box<Finding>),
    NoHang(hang::NoHang),
    /// It seems to be a further route to an old bug, and those have had their share of the hunt for now.
    Recognized,
    /// It needs so many changes that to minimize them has to wait. This case has fewer than it had.
    Costly(Case),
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
    /// The id of the bug that experiments have shown it to be.
    pub same_as: Option<String>,
    /// How long its run takes. None where it has not run since it was found.
    pub wall: Option<Duration>,
}

impl Finding {
    pub fn of(prober: &Prober, repeats: Repeats, survey: Option<Survey>) -> Finding {
        Finding {
            case: prober.case().clone(),
            failure: prober.failure(),
            repeats,
            survey,
            same_as: None,
            wall: prober.failing_time(),
        }
    }
}

/// A copy of a minimized bug.
#[derive(Clone)]
pub(super) struct OldBug {
    pub bug: Bug,
    pub regions: Vec<Region>,
    pub case: Case,
    /// How long the failing run took.
    pub wall: Duration,
}

/// What is known of a signature when the investigation of a failure begins. Only one thread at a time works on a
/// signature, so it still holds at the end.
pub(super) struct OldBugs {
    pub grouping: Grouping,
    pub own: Vec<OldBug>,
    /// The regions of other shards' bugs.
    pub foreign_regions: Vec<Region>,
    /// Those of all these regions.
    pub guards: Guards,
}

impl OldBugs {
    pub fn regions(&self) -> impl Iterator<Item = &Region> {
        self.own.iter().flat_map(|old| &old.regions).chain(&self.foreign_regions)
    }

    /// The bug that the prober's minimal case belongs to.
    pub fn bug_for(&self, prober: &Prober) -> Option<&Bug> {
        let config = &prober.case().config;
        let failure = prober.failure();
        let sighting = Sighting {
            signature: &failure.signature,
            site: failure.details.site.as_ref(),
            changes: &prober.space().named_changes(config),
            config: Some(config),
            is_minimal: true,
        };
        let is_same =
            |old: &&OldBug| same_bug::compare(&old.bug, &old.regions, sighting, self.grouping) == Likeness::Same;
        self.own.iter().find(is_same).map(|old| &old.bug)
    }

    /// Whether a report would show the prober's minimal case: the bug is new, or this case has fewer changes.
    pub fn is_news(&self, prober: &Prober) -> bool {
        self.bug_for(prober).is_none_or(|bug| prober.change_count() < bug.config.len())
    }
}
