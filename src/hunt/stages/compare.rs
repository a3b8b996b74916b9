//! Finds out whether two minimized bugs have one cause, where neither their messages nor their stacks say so.
//!
//! They have if each one's input fails under the other's options, and the same single change cures both. Where only
//! a part of that holds, they are related.

mod cure;

use super::prober::Seen;
use super::{OldBug, Prober};
use crate::Kind;
use crate::hunt::runner::Reuse;
use crate::journal::same_bug::MANY_CHANGES;
use crate::journal::{Bug, Phase};
use crate::model::{Case, Failure};
use crate::space::{Change, Config, ParamId, Region, Space};

/// A failure is tried against this many old bugs at most, which costs up to two runs each.
const MAX_BUGS_TO_RECOGNIZE: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::hunt) enum Comparison {
    Same,
    /// With the reason, such as `both need elim=0`.
    Related(String),
    Unrelated,
}

/// What can tell whether two failures have one cause.
#[derive(Clone, Copy, PartialEq)]
enum Symptom {
    WrongAnswer,
    Hang,
    /// It shows wherever the damage happens to be noticed.
    DamagedMemory,
    /// Its message or its stack tells it from others. Where there is neither, nothing does.
    Crash,
    Refusal,
}

impl Symptom {
    fn of(failure: &Failure) -> Symptom {
        let has_stack_but_no_place = failure.signature.place.is_none() && !failure.details.frames.is_empty();
        match failure.signature.kind {
            Kind::Rejected => Symptom::Refusal,
            Kind::Hang => Symptom::Hang,
            Kind::Crash if failure.signature.is_damaged_heap() || has_stack_but_no_place => Symptom::DamagedMemory,
            Kind::Crash => Symptom::Crash,
            _ => Symptom::WrongAnswer,
        }
    }
}

/// Compares the prober's minimal case, which fails in these regions, with another bug.
pub(in crate::hunt) fn with(prober: &Prober, regions: &[Region], other: &OldBug) -> Comparison {
    let failure = prober.failure();
    let pair = Pair { prober, other, shared: shared_changes(prober, regions, other) };
    match (Symptom::of(&failure), Symptom::of(&other.bug.failure())) {
        (Symptom::Refusal, _) | (_, Symptom::Refusal) => Comparison::Unrelated,
        // Damaged memory shows now and then, and in one way or another.
        (Symptom::DamagedMemory, _) | (_, Symptom::DamagedMemory) | (Symptom::Crash, Symptom::Crash)
            if prober.is_flaky() && other.bug.repeats.failed < other.bug.repeats.runs && pair.is_nested() =>
        {
            Comparison::Same
        }
        (Symptom::WrongAnswer, Symptom::WrongAnswer) | (Symptom::Hang, Symptom::Hang) => pair.by_experiments(),
        (Symptom::Crash, Symptom::Crash)
            if failure.signature.place.is_some() && failure.signature == other.bug.signature =>
        {
            pair.in_one_function(&failure)
        }
        (Symptom::DamagedMemory, Symptom::DamagedMemory | Symptom::Crash)
        | (Symptom::Crash, Symptom::DamagedMemory) => {
            let has_assertion = failure.signature.identifies_cause || other.bug.signature.identifies_cause;
            if pair.is_nested() && !has_assertion { Comparison::Same } else { pair.by_options_alone() }
        }
        _ => pair.by_options_alone(),
    }
}

/// Whether a failure that is not minimal yet seems to be a further route to an old bug: it passes without the changes
/// that it shares with that bug, and that bug's input fails under its options.
pub(in crate::hunt) fn is_recognized(prober: &Prober, old_bugs: &[OldBug]) -> bool {
    if Symptom::of(&prober.failure()) == Symptom::Crash {
        return false;
    }
    let pairs = old_bugs.iter().map(|other| Pair { prober, other, shared: shared_changes(prober, &[], other) });
    // The routes of a bug may have no change in common. One under the defaults fails whatever the options.
    let may_have_route = |pair: &Pair| {
        let bug = &pair.other.bug;
        !pair.shared.is_empty() || (!bug.routes.is_empty() && !bug.config.is_empty())
    };
    pairs.filter(may_have_route).take(MAX_BUGS_TO_RECOGNIZE).any(|pair| {
        let space = prober.space();
        let resets: Vec<Change> = pair.shared.iter().map(|&(id, _)| (id, space[id].default)).collect();
        pair.fails(&pair.other.case.with_config(prober.config()))
            && (resets.is_empty() || pair.is_cured(prober.case(), &resets))
    })
}

/// The changes of the prober's case that the other bug needs too.
fn shared_changes(prober: &Prober, regions: &[Region], other: &OldBug) -> Vec<Change> {
    let space = prober.space();
    let own_config = &prober.case().config;
    let is_in = |regions: &[Region], (id, value): Change| {
        regions.iter().flat_map(|region| &region.0).any(|(own, set)| *own == id && set.contains(value))
    };
    let mut shared = Vec::new();
    for (id, theirs) in space.changes(&other.case.config) {
        let Some(ours) = own_config[id].filter(|&ours| ours != space[id].default) else { continue };
        let overlaps = ours == theirs || is_in(&other.regions, (id, ours)) || is_in(regions, (id, theirs));
        // To reset a parameter that only activates others is more than a single change.
        let is_mere_parent = activates_change(space, own_config, id) && activates_change(space, &other.case.config, id);
        if overlaps && !is_mere_parent {
            shared.push((id, ours));
        }
    }
    shared
}

fn activates_change(space: &Space, config: &Config, id: ParamId) -> bool {
    space.reset(config, id).is_some_and(|reset| space.changes(&reset).len() + 1 < space.changes(config).len())
}

struct Pair<'a> {
    prober: &'a Prober<'a>,
    other: &'a OldBug,
    shared: Vec<Change>,
}

impl Pair<'_> {
    fn change_counts(&self) -> [usize; 2] {
        [self.prober.case(), &self.other.case].map(|case| self.prober.space().changes(&case.config).len())
    }

    /// Whether one of the two needs changes, and none but those that they share.
    fn is_nested(&self) -> bool {
        let counts = self.change_counts();
        !self.shared.is_empty()
            && counts.contains(&self.shared.len())
            && counts.iter().all(|&count| count <= MANY_CHANGES)
    }

    fn related_by_options(&self) -> Comparison {
        Comparison::Related(format!("both need {}", Bug::spell(&self.prober.space().named(self.shared.clone()))))
    }

    fn by_options_alone(&self) -> Comparison {
        if self.is_nested() { self.related_by_options() } else { Comparison::Unrelated }
    }

    /// For crashes with the same signature, whose top frames may differ. A function can hold several faults, all the more
    /// where others are inlined in it.
    fn in_one_function(&self, own: &Failure) -> Comparison {
        let is_same = match (&own.details.site, &self.other.bug.details.site) {
            (Some(ours), Some(theirs)) if ours == theirs => true,
            _ if own.signature.is_silent_abort() => false,
            (Some(ours), Some(theirs)) if ours.instruction == theirs.instruction => !self.shared.is_empty(),
            _ => self.is_nested(),
        };
        if is_same { Comparison::Same } else { Comparison::Related("both crash in the same function".into()) }
    }

    fn by_experiments(&self) -> Comparison {
        let own = self.prober.case();
        let other = &self.other.case;
        let has_same_signature = self.other.bug.has_signature(&self.prober.failure().signature);
        if has_same_signature && self.change_counts().contains(&0) {
            return Comparison::Related("the same failure also comes under the defaults".into());
        }
        // Under the same options, each input fails whatever the causes are. Under fewer, one is known to pass.
        if self.is_nested() {
            let is_same = self.prober.kind() != Kind::Hang && self.respond_alike();
            return if is_same { Comparison::Same } else { self.related_by_options() };
        }
        if self.change_counts().contains(&0) {
            return Comparison::Unrelated;
        }
        let other_fails = self.fails(&other.with_config(own.config.clone()));
        let own_fails = (other_fails || !self.shared.is_empty()) && self.fails(&own.with_config(other.config.clone()));
        if other_fails && own_fails {
            let has_only_that_in_common = self.shared.is_empty() && !has_same_signature;
            let is_same = if has_only_that_in_common { self.respond_alike() } else { self.has_common_cure() };
            if is_same {
                return Comparison::Same;
            }
            return Comparison::Related("each one's input fails under the other's options".into());
        }
        if !self.shared.is_empty() && (other_fails || own_fails || has_same_signature) {
            return self.related_by_options();
        }
        Comparison::Unrelated
    }

    /// In the way of either bug.
    fn fails(&self, case: &Case) -> bool {
        let memo = || self.prober.context().runner.memo(case);
        match self.prober.run(case, Phase::Check, Reuse::Allowed) {
            Some(Seen::SameFailure) => true,
            Some(Seen::Other) => memo().is_some_and(|memo| self.other.bug.signatures().any(|own| memo.fits(own))),
            Some(Seen::Pass) | None => false,
        }
    }
}

#[cfg(test)]
mod tests;
