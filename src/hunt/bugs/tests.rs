use super::*;
use crate::hunt::fixture::{Fixture, assertion, segfault};
use crate::hunt::strategy::{Guided, Spybug};
use crate::journal::Record;
use crate::model::Failure;

fn found(fixture: &Fixture, changes: &str, failure: Failure) -> Filed {
    Filed {
        report: fixture.report(changes, failure),
        case: fixture.case(changes),
        wall: Duration::ZERO,
        saved_as: None,
        same_as: None,
    }
}

fn minimized(fixture: &Fixture, changes: &str, failure: Failure) -> Filed {
    let mut filed = found(fixture, changes, failure);
    filed.report.bug.minimal = true;
    filed
}

/// Adds a minimized failure whose region is just its changes.
fn add(store: &mut BugStore, fixture: &Fixture, changes: &str, failure: Failure) -> Added {
    store.add_minimized(minimized(fixture, changes, failure), fixture.point(changes), 7)
}

/// `b001 a=1 Minimized` for each bug of the journal.
fn lines(record: &Record) -> Vec<String> {
    record.bugs.values().map(|bug| format!("{} {} {:?}", bug.id, Bug::spell(&bug.config), bug.stage)).collect()
}

fn queue(store: &BugStore) -> Vec<(&str, bool)> {
    store.lookup().queued_for_reduction().iter().map(|queued| (queued.id, queued.has_had_round)).collect()
}

#[test]
fn bug_keeps_its_id_through_all_stages_and_is_announced_once() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    let saved_as = Some(store.save_found(found(&fixture, "a=1 b=1", segfault())));
    assert_eq!(queue(&store), []);

    let added =
        store.add_minimized(Filed { saved_as, ..minimized(&fixture, "a=1", segfault()) }, fixture.point("a=1"), 7);
    assert_eq!(added, Added { id: "b001".into(), is_new: true, regions_have_grown: true });
    assert_eq!(queue(&store), [("b001", false)]);

    let (bug, case, _) = store.begin_round("b001");
    assert!(store.lookup().is_being_reduced(&segfault().signature) && queue(&store).is_empty());
    store.end_round(Report { bug, files: Vec::new() }, case, AfterRound::Finished, 0);
    assert!(!store.lookup().is_being_reduced(&segfault().signature));

    let (record, announced) = fixture.recorded();
    assert_eq!(lines(&record), ["b001 a=1 Finished"]);
    assert_eq!(announced, ["b001"]);
}

#[test]
fn assertion_is_one_bug_shown_by_its_fewest_changes() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    let were_new = ["a=1 b=1", "c=1", "d=1"].map(|changes| add(&mut store, &fixture, changes, assertion()).is_new);
    assert_eq!(were_new, [true, false, false]);
    assert_eq!(store.lookup().most_extra_runs(&assertion().signature), 14);

    let (record, _) = fixture.recorded();
    assert_eq!(lines(&record), ["b001 c=1 Minimized"]);
    let bug = &record.bugs["b001"];
    assert_eq!(bug.other_configs.iter().map(Bug::spell).collect::<Vec<_>>(), ["a=1 b=1", "d=1"]);
    assert_eq!((bug.hits, bug.regions.len()), (3, 3));
}

#[test]
fn bug_of_the_defaults_that_any_option_shows_keeps_its_routes_and_takes_nothing_from_the_space() {
    let routes_and_regions = |all_changes: &[&str]| {
        let fixture = Fixture::new();
        let mut store = fixture.store(&Guided);
        for changes in all_changes {
            add(&mut store, &fixture, changes, assertion());
        }
        let (record, _) = fixture.recorded();
        let bug = &record.bugs["b001"];
        (bug.other_configs.len(), bug.regions.iter().filter(|region| !region.is_empty()).count())
    };
    assert_eq!(routes_and_regions(&["", "a=1", "b=1", "c=1", "d=1", "n=50"]), (5, 0));
    assert_eq!(routes_and_regions(&["", "a=1", "b=1", "c=1"]), (3, 3));
    assert_eq!(routes_and_regions(&["", "a=1 b=1", "a=1 c=1", "a=1 d=1", "a=1 n=50"]), (4, 4));
    assert_eq!(routes_and_regions(&["a=1", "b=1", "c=1", "d=1", "n=50"]), (4, 5));
}

#[test]
fn other_parameters_make_another_bug_of_a_bare_signal_and_under_spybug_of_any_failure() {
    for (strategy, failure) in [(&Guided as &dyn HuntStrategy, segfault()), (&Spybug, assertion())] {
        let fixture = Fixture::new();
        let mut store = fixture.store(strategy);
        let ids = ["a=1", "b=1", "a=1"].map(|changes| add(&mut store, &fixture, changes, failure.clone()).id);
        assert_eq!(ids, ["b001", "b002", "b001"]);
    }
}

#[test]
fn saved_failure_that_is_an_old_bug_is_withdrawn_and_its_id_not_used_again() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    add(&mut store, &fixture, "a=1", segfault());
    let saved_as = Some(store.save_found(found(&fixture, "a=1 b=1", segfault())));
    store.add_minimized(Filed { saved_as, ..minimized(&fixture, "a=1", segfault()) }, fixture.point("a=1"), 7);
    add(&mut store, &fixture, "c=1", segfault());
    assert_eq!(lines(&fixture.recorded().0), ["b001 a=1 Minimized", "b003 c=1 Minimized"]);
}

#[test]
fn region_takes_in_the_bugs_that_it_covers() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    add(&mut store, &fixture, "a=1 b=1", segfault());
    add(&mut store, &fixture, "a=1 c=1", assertion());
    add(&mut store, &fixture, "a=1", segfault());
    assert_eq!(queue(&store), [("b002", false), ("b003", false)]);
    let (record, _) = fixture.recorded();
    assert_eq!(lines(&record), ["b002 a=1 c=1 Minimized", "b003 a=1 Minimized"]);
    assert_eq!(record.bugs["b003"].hits, 2);
}

#[test]
fn bug_that_needs_only_another_bugs_changes_after_reduction_is_merged_into_it() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Spybug);
    add(&mut store, &fixture, "a=1 b=1", segfault());
    add(&mut store, &fixture, "n=50", segfault());
    add(&mut store, &fixture, "c=1 n=70", segfault());
    let (bug, ..) = store.begin_round("b003");
    assert!(store.end_round(Report { bug, files: Vec::new() }, fixture.case("n=70"), AfterRound::Finished, 0));
    assert!(store.count_hit(&segfault().signature, &fixture.case("n=70").config));
    assert_eq!(lines(&fixture.recorded().0), ["b001 a=1 b=1 Minimized", "b002 n=50 Minimized"]);
}

#[test]
fn hits_during_a_round_of_reduction_are_not_lost() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    add(&mut store, &fixture, "a=1", segfault());
    let (bug, case, _) = store.begin_round("b001");
    assert!(store.count_hit(&segfault().signature, &fixture.case("a=1 b=1").config));
    store.end_round(Report { bug, files: Vec::new() }, case, AfterRound::Finished, 0);
    assert!(store.count_hit(&segfault().signature, &fixture.case("a=1 c=1").config));
    assert!(!store.count_hit(&segfault().signature, &fixture.case("c=1").config));
    store.publish_hits();
    assert_eq!(fixture.recorded().0.bugs["b001"].hits, 3);
}

#[test]
fn unfinished_round_goes_to_the_back_of_the_queue_or_waits_for_a_resume() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    for changes in ["a=1", "b=1", "c=1"] {
        add(&mut store, &fixture, changes, segfault());
    }
    for (id, after) in [("b001", AfterRound::AnotherRound), ("b002", AfterRound::OutOfBudget)] {
        let (bug, case, _) = store.begin_round(id);
        store.end_round(Report { bug, files: Vec::new() }, case, after, 0);
    }
    assert_eq!(queue(&store), [("b003", false), ("b001", true)]);

    let stored = fixture.recorded().0.bugs["b002"].clone();
    let next_sitting = Fixture::new();
    let mut store = next_sitting.store(&Guided);
    store.restore(stored, Vec::new(), next_sitting.case("b=1"), Duration::ZERO);
    assert_eq!(queue(&store), [("b002", false)]);
}

#[test]
fn failure_that_was_not_minimized_is_saved_unless_it_may_be_an_old_bug() {
    let fixture = Fixture::new();
    let mut store = fixture.store(&Guided);
    add(&mut store, &fixture, "a=1", segfault());
    for changes in ["a=1 b=1", "b=1 c=1", "c=1 d=1"] {
        store.save_unfinished(found(&fixture, changes, segfault()));
    }
    assert_eq!(lines(&fixture.recorded().0), ["b001 a=1 Minimized", "b002 b=1 c=1 Found"]);
}
