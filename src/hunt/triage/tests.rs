use super::queue::MAX_WAITING;
use super::*;
use crate::hunt::fixture::{Fixture, assertion, segfault};
use crate::hunt::strategy::Guided;
use crate::journal::{Bug, Event, Record, Shard, Stage};

fn triage(fixture: &Fixture, shard: Option<Shard>) -> Triage {
    let shards = Shards::new(shard, fixture.space.clone(), fixture.recorder.clone());
    Triage::new(
        fixture.store(&Guided),
        Unconfirmed::new(fixture.recorder.clone(), &Record::default()),
        Arc::default(),
        shards,
    )
}

fn admit(triage: &mut Triage, fixture: &Fixture, changes: &str, failure: Failure) -> Admission {
    let suspect = Suspect::new(&fixture.case(changes), failure.clone(), Duration::ZERO, 0);
    let report = triage.would_save(&suspect).then(|| fixture.report(changes, failure));
    triage.admit(suspect, report)
}

/// Ends the investigation of the suspect with a bug under these changes.
fn conclude(triage: &mut Triage, fixture: &Fixture, suspect: &Suspect, changes: &str) {
    let report = fixture.report(changes, suspect.failure.clone());
    let filed = Filed {
        report,
        case: fixture.case(changes),
        wall: Duration::ZERO,
        saved_as: suspect.saved_as.clone(),
        same_as: None,
    };
    triage.add_minimized(filed, fixture.point(changes), 20);
    triage.end_investigation(suspect.signature());
}

fn blocked(triage: &Triage) -> Vec<bool> {
    triage.waiting_suspects().iter().map(|suspect| suspect.is_blocked).collect()
}

#[test]
fn new_signature_is_saved_at_once_and_goes_first() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, None);
    assert_eq!(admit(&mut triage, &fixture, "a=1", segfault()), Admission::Saved);
    assert_eq!(admit(&mut triage, &fixture, "b=1", segfault()), Admission::Queued);
    assert_eq!(admit(&mut triage, &fixture, "b=1", segfault()), Admission::TurnedAway);
    assert_eq!(admit(&mut triage, &fixture, "c=1", assertion()), Admission::Saved);
    let (first, _) = triage.begin_investigation(0).unwrap();
    assert_eq!(fixture.spell(&first.case.config), "c=1");
    assert_eq!(fixture.recorded().0.bugs.len(), 2);
}

#[test]
fn refusal_and_timeout_are_no_bugs_before_they_are_investigated() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, None);
    for kind in [Kind::Rejected, Kind::Hang] {
        assert_eq!(admit(&mut triage, &fixture, "a=1", Failure::new(kind, "x", "", "")), Admission::Queued);
    }
    assert!(fixture.recorded().0.bugs.is_empty());
}

#[test]
fn failures_of_one_signature_wait_for_the_first_and_are_explained_by_its_region() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, None);
    admit(&mut triage, &fixture, "a=1 b=1", segfault());
    let (first, _) = triage.begin_investigation(0).unwrap();
    admit(&mut triage, &fixture, "a=1 c=1", segfault());
    admit(&mut triage, &fixture, "d=1", segfault());
    assert_eq!(blocked(&triage), [true, true]);

    conclude(&mut triage, &fixture, &first, "a=1");
    assert_eq!(blocked(&triage), [false, false]);
    assert!(triage.begin_investigation(0).is_none());
    assert_eq!(admit(&mut triage, &fixture, "a=1 d=1", segfault()), Admission::Explained);

    let (other, old_bugs) = triage.begin_investigation(0).unwrap();
    assert_eq!((fixture.spell(&other.case.config), old_bugs.own.len()), ("d=1".into(), 1));
    assert!(triage.waiting_reductions()[0].is_blocked);
}

#[test]
fn costly_crash_in_the_region_of_another_stays_a_bug_of_its_own() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, None);
    admit(&mut triage, &fixture, "a=1", segfault());
    let (first, _) = triage.begin_investigation(0).unwrap();
    conclude(&mut triage, &fixture, &first, "a=1");

    admit(&mut triage, &fixture, "a=1 b=1", assertion());
    let (second, _) = triage.begin_investigation(0).unwrap();
    let filed = Filed {
        report: fixture.report("a=1 b=1", assertion()),
        case: second.case.clone(),
        wall: Duration::ZERO,
        saved_as: second.saved_as.clone(),
        same_as: None,
    };
    triage.defer(second, filed, 50);
    assert!(triage.waiting_suspects()[0].can_wait);
    let bugs = fixture.recorded().0.bugs;
    assert_eq!((bugs.len(), bugs["b002"].related[0].id.as_str()), (2, "b001"));
}

#[test]
fn only_so_many_failures_of_one_signature_wait() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, None);
    for n in 20..100 {
        admit(&mut triage, &fixture, &format!("n={n}"), segfault());
    }
    assert_eq!(triage.waiting_suspects().len(), MAX_WAITING);
}

#[test]
fn failure_without_room_to_wait_is_a_hit_of_the_bug_that_its_message_names() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, None);
    for n in 20..25 + MAX_WAITING {
        admit(&mut triage, &fixture, &format!("n={n}"), assertion());
    }
    triage.bugs().publish_hits();
    assert_eq!(fixture.recorded().0.bugs["b001"].hits, 1 + 5);
}

#[test]
fn bug_that_another_shard_has_minimized_is_withdrawn_here() {
    let fixture = Fixture::new();
    let mut triage = triage(&fixture, Some(Shard { index: 1, count: 2 }));
    assert_eq!(admit(&mut triage, &fixture, "a=1 b=1", segfault()), Admission::Saved);
    assert_eq!(blocked(&triage), [true]);

    let regions = vec![fixture.point("a=1").named(&fixture.space)];
    let theirs = Bug { id: "b001".into(), stage: Stage::Minimized, regions, ..fixture.report("a=1", segfault()).bug };
    assert!(triage.hear(vec![News::Event(0, Event::Bug(Box::new(theirs)))]));
    assert!(!triage.has_suspects());
    assert_eq!(triage.exclusions(), [Exclusion::whole("known", fixture.point("a=1"))]);
    assert!(fixture.recorded().0.bugs.is_empty());
}
