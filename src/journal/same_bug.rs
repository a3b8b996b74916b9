//! The one place that says whether two failures are the same bug.
//!
//! A running hunt, a merge of hunts, a scenario's list of known bugs and `replay` all ask
//! here.

use std::collections::BTreeSet;

use super::Bug;
use crate::Strategy;
use crate::model::Signature;
use crate::space::{Config, Named, Region};

/// What makes one bug, among minimized failures of one signature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grouping {
    /// A message that identifies the cause, such as an assertion, is one bug whatever the parameters.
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
    pub changes: &'a Named,
    /// The whole configuration. Without it, regions are not looked at.
    pub config: Option<&'a Config>,
    /// Whether every one of the changes is needed.
    pub is_minimal: bool,
}

impl Sighting<'_> {
    /// The case that a report shows, by its changes alone.
    pub fn of(bug: &Bug) -> Sighting<'_> {
        Sighting { signature: &bug.signature, changes: &bug.config, config: None, is_minimal: bug.minimal }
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
    if bug.signature != *sighting.signature {
        return Likeness::Different;
    }
    // Until a failure is minimal, its parameters say too little to set it apart from a bug with the same message.
    let message_decides = grouping == Grouping::ByCause || !sighting.is_minimal;
    if bug.signature.identifies_cause && message_decides {
        return Likeness::Same;
    }
    if sighting.config.is_some_and(|config| explains(&bug.signature, regions, sighting.signature, config)) {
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

/// Whether a bug with this signature and these regions accounts for a failure, without any further run.
///
/// A bug under the defaults has an empty region, which explains nothing: each instance has to show that it fails
/// under the defaults too.
pub(crate) fn explains(known: &Signature, regions: &[Region], signature: &Signature, config: &Config) -> bool {
    known == signature && regions.iter().any(|region| !region.0.is_empty() && region.contains(config))
}

/// Whether a replay of the bug's own case has shown it again. The target may be a new version, in which a
/// function has another name, so the place does not count.
pub(crate) fn has_recurred(bug: &Bug, signature: &Signature) -> bool {
    bug.signature.kind == signature.kind && bug.signature.text == signature.text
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
    fn region_explains_what_lies_in_it_and_an_empty_region_nothing() {
        let space = space("a {0, 1} [0]\nb {0, 1} [0]").space;
        let config = |switches| space.configuration(&named(switches)).unwrap();
        let regions = [Region::of_point(space.changes(&config("a")))];
        let signature = segfault().signature;
        assert!(explains(&signature, &regions, &signature, &config("ab")));
        assert!(!explains(&signature, &regions, &signature, &config("b")));
        assert!(!explains(&signature, &regions, &assertion().signature, &config("ab")));
        assert!(!explains(&signature, &[Region::default()], &signature, &config("ab")));
    }
}
