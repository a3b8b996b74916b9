//! The one place that says whether two failures are the same bug.
//!
//! A running hunt, a merge of hunts, a scenario's list of known bugs and `replay` all ask
//! here. This is what can be said without a run; `hunt/stages/compare.rs` joins further bugs by experiments.

use std::collections::BTreeSet;

use super::Bug;
use crate::Strategy;
use crate::model::{Signature, Site};
use crate::space::{Config, Named, Region};

/// A failure that needs more changes than these has those of any other bug by chance.
pub(crate) const MANY_CHANGES: usize = 12;

/// What makes one bug, among minimized failures of one signature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grouping {
    /// An assertion, or the top frames of a stack, are one bug whatever the parameters.
    ByCause,
    /// Each set of parameters is a bug of its own, as in the SpyBug paper.
    ByParameters,
}

impl From<Strategy> for Grouping {
    fn from(strategy: Strategy) -> Grouping {
        match strategy {
            Strategy::Guided => Grouping::ByCause,
            Strategy::Spybug => Grouping::ByParameters,
        }
    }
}

/// A failure that is to be compared with a bug.
#[derive(Clone, Copy)]
pub(crate) struct Sighting<'a> {
    pub signature: &'a Signature,
    pub site: Option<&'a Site>,
    pub changes: &'a Named,
    /// The whole configuration. Without it, regions are not looked at.
    pub config: Option<&'a Config>,
    /// Whether every one of the changes is needed.
    pub is_minimal: bool,
}

impl Sighting<'_> {
    /// The case that a report shows, by its changes alone.
    pub fn of(bug: &Bug) -> Sighting<'_> {
        Sighting {
            signature: &bug.signature,
            site: bug.details.site.as_ref(),
            changes: &bug.config,
            config: None,
            is_minimal: bug.minimal,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Likeness {
    Same,
    /// The signatures are equal, and neither side is minimal, so nothing tells them apart yet.
    Undecided,
    Different,
}

/// Compares a failure with a bug that has these regions.
pub(crate) fn compare(bug: &Bug, regions: &[Region], sighting: Sighting, grouping: Grouping) -> Likeness {
    if grouping == Grouping::ByCause && aborts_elsewhere(bug, sighting) {
        return Likeness::Different;
    }
    let is_explained = |config| explains(bug.signatures(), regions, sighting.signature, config);
    if sighting.config.is_some_and(is_explained) && !stands_apart(bug, sighting) {
        return Likeness::Same;
    }
    if !bug.has_signature(sighting.signature) {
        return Likeness::Different;
    }
    // Until a failure is minimal, its parameters say too little to set it apart from a bug with the same message.
    let message_decides = grouping == Grouping::ByCause || !sighting.is_minimal;
    if message_decides && is_named_by(bug, sighting.signature, sighting.site) {
        return Likeness::Same;
    }
    let changed: BTreeSet<&str> = sighting.changes.keys().map(String::as_str).collect();
    let fits =
        |needed: BTreeSet<&str>| if sighting.is_minimal { needed == changed } else { needed.is_subset(&changed) };
    if parameter_sets(bug).any(fits) {
        return Likeness::Same;
    }
    if bug.minimal || sighting.is_minimal { Likeness::Different } else { Likeness::Undecided }
}

/// Whether a crash is no hit of this bug, even if it lies in one of its regions.
pub(crate) fn stands_apart(bug: &Bug, sighting: Sighting) -> bool {
    aborts_elsewhere(bug, sighting) || may_meet_by_chance(bug, sighting)
}

/// Whether both call `abort` in the same function, and do so for other callers.
fn aborts_elsewhere(bug: &Bug, sighting: Sighting) -> bool {
    let Sighting { signature, site, .. } = sighting;
    let has_stack = bug.findings().any(|known| known.signature == *signature && known.details.site.is_some());
    signature.is_silent_abort() && site.is_some() && has_stack && !is_named_by(bug, signature, site)
}

/// Whether a crash at a place of its own needs so many changes that to lie in this bug's region says nothing of it.
fn may_meet_by_chance(bug: &Bug, sighting: Sighting) -> bool {
    sighting.signature.place.is_some()
        && sighting.changes.len() > MANY_CHANGES
        && !bug.has_signature(sighting.signature)
}

/// Whether the message or the top frames of a failure show that it is this bug.
pub(crate) fn is_named_by(bug: &Bug, signature: &Signature, site: Option<&Site>) -> bool {
    bug.findings().any(|known| {
        let has_same_frames = site.is_some() && known.signature == *signature && known.details.site.as_ref() == site;
        has_same_frames || (known.signature.identifies_cause && known.signature.fits(signature))
    })
}

/// Whether a bug with these signatures and regions accounts for a failure, without any further run.
///
/// A bug under the defaults has an empty region, which explains nothing: each instance has to show that it fails
/// under the defaults too.
pub(crate) fn explains<'a>(
    known: impl IntoIterator<Item = &'a Signature>,
    regions: &[Region],
    signature: &Signature,
    config: &Config,
) -> bool {
    // Where the heap is known to get damaged, the target may crash at any place.
    let is_signal = signature.is_bare_signal();
    let fits = known.into_iter().any(|known| known.fits(signature) || (known.is_damaged_heap() && is_signal));
    fits && regions.iter().any(|region| !region.0.is_empty() && region.contains(config))
}

/// Whether a bug is one that an earlier hunt has found. That may have had another build, with other offsets.
pub(crate) fn is_known(earlier: &Bug, bug: &Bug) -> bool {
    let signature = bug.signature.for_any_build();
    let callers = |finding: &Bug| finding.details.site.as_ref().map(|site| site.callers.clone());
    let has_same_functions = |known: &Bug| known.signature == signature && callers(known) == callers(bug);
    // The site has offsets, so another one would not show another cause.
    let sighting = Sighting { signature: &signature, site: None, ..Sighting::of(bug) };
    (signature.place.is_some() && earlier.findings().any(has_same_functions))
        || compare(earlier, &[], sighting, Grouping::ByCause) == Likeness::Same
}

/// Whether a replay of the bug's own case has shown it again. The target may be a new version, in which a
/// function has another name, so the place does not count.
pub(crate) fn has_recurred(bug: &Bug, signature: &Signature) -> bool {
    bug.signatures().any(|known| known.has_message_of(signature))
}

/// The parameters of each of the bug's configurations and regions.
fn parameter_sets(bug: &Bug) -> impl Iterator<Item = BTreeSet<&str>> {
    let of_configs = bug.configs().map(|config| config.keys().map(String::as_str).collect());
    let of_regions = bug.regions.iter().map(|region| region.keys().map(String::as_str).collect());
    of_configs.chain(of_regions)
}

#[cfg(test)]
mod tests {
    use super::Grouping::{ByCause, ByParameters};
    use super::Likeness::{Different, Same, Undecided};
    use super::*;
    use crate::Kind;
    use crate::model::Failure;
    use crate::space::arbitrary::space;

    fn named(switches: &str) -> Named {
        switches.chars().map(|name| (name.to_string(), "1".to_owned())).collect()
    }

    fn segfault() -> Failure {
        Failure::new(Kind::Crash, "SIGSEGV", "", "")
    }

    fn assertion() -> Failure {
        Failure::new(Kind::Crash, "SIGABRT: Assertion `x' failed", "", "").identifying_cause()
    }

    fn bug(failure: Failure, switches: &str, minimal: bool) -> Bug {
        Bug { minimal, ..Bug::new(failure, named(switches)) }
    }

    fn likeness(known: &Bug, other: &Bug, grouping: Grouping) -> Likeness {
        compare(known, &[], Sighting::of(other), grouping)
    }

    #[test]
    fn other_signature_is_another_bug_whatever_the_parameters() {
        assert_eq!(likeness(&bug(segfault(), "a", true), &bug(assertion(), "a", true), ByCause), Different);
    }

    #[test]
    fn assertion_is_one_bug_unless_bugs_are_grouped_by_parameters() {
        let known = bug(assertion(), "a", true);
        assert_eq!(likeness(&known, &bug(assertion(), "b", true), ByCause), Same);
        assert_eq!(likeness(&known, &bug(assertion(), "b", true), ByParameters), Different);
        assert_eq!(likeness(&known, &bug(assertion(), "b", false), ByParameters), Same);
    }

    #[test]
    fn bare_signal_is_told_apart_by_its_minimal_parameters() {
        let known = bug(segfault(), "ab", true);
        assert_eq!(likeness(&known, &bug(segfault(), "ba", true), ByCause), Same);
        assert_eq!(likeness(&known, &bug(segfault(), "a", true), ByCause), Different);
        assert_eq!(likeness(&known, &bug(segfault(), "abc", true), ByCause), Different);
    }

    #[test]
    fn failure_that_is_not_minimal_is_a_bug_whose_parameters_it_changes() {
        let known = bug(segfault(), "ab", true);
        assert_eq!(likeness(&known, &bug(segfault(), "abc", false), ByCause), Same);
        assert_eq!(likeness(&known, &bug(segfault(), "ac", false), ByCause), Different);
        assert_eq!(likeness(&bug(segfault(), "ab", false), &bug(segfault(), "ac", false), ByCause), Undecided);
    }

    #[test]
    fn crash_with_its_own_place_and_many_changes_is_not_the_damaged_heap_around_it() {
        let switches = "abcdefghijklm";
        let pcs: String = switches.chars().map(|name| format!("{name} {{0, 1}} [0]\n")).collect();
        let space = space(&pcs).space;
        let config = |switches| space.configuration(&named(switches)).unwrap();
        let damage = bug(Failure::new(Kind::Crash, format!("SIGABRT: {}", Signature::DAMAGED_HEAP), "", ""), "a", true);
        let regions = [Region::of_point(space.changes(&config("a")))];
        let mut placed = segfault();
        placed.signature.place = Some("print_command".into());
        let likeness = ["ab", switches].map(|switches| {
            let other = bug(placed.clone(), switches, true);
            compare(&damage, &regions, Sighting { config: Some(&config(switches)), ..Sighting::of(&other) }, ByCause)
        });
        assert_eq!(likeness, [Same, Different]);
    }

    #[test]
    fn abort_is_known_by_its_parameters_in_a_build_with_other_offsets() {
        let abort = |caller: &str| {
            let mut failure = Failure::new(Kind::Crash, "SIGABRT", "", "");
            failure.signature.place = Some("give_up".into());
            failure.details.site = Some(Site { instruction: "give_up+0x9".into(), callers: vec![caller.into()] });
            failure
        };
        let earlier = bug(abort("first+0x10"), "a", true);
        assert!(is_known(&earlier, &bug(abort("first+0x24"), "a", true)));
        assert!(!is_known(&earlier, &bug(abort("second+0x24"), "b", true)));
    }

    #[test]
    fn region_explains_what_lies_in_it_and_an_empty_region_nothing() {
        let space = space("a {0, 1} [0]\nb {0, 1} [0]").space;
        let config = |switches| space.configuration(&named(switches)).unwrap();
        let regions = [Region::of_point(space.changes(&config("a")))];
        let signature = segfault().signature;
        assert!(explains([&signature], &regions, &signature, &config("ab")));
        assert!(!explains([&signature], &regions, &signature, &config("b")));
        assert!(!explains([&signature], &regions, &assertion().signature, &config("ab")));
        assert!(!explains([&signature], &[Region::default()], &signature, &config("ab")));
    }
}
