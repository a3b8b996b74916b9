use super::*;
use crate::hunt::fixture::{Fixture, LIMIT, Scripted};

#[test]
fn wait_for_a_running_case_ends_with_its_run_or_with_the_time() {
    let fixture = Fixture::new();
    let target = Scripted::passing();
    let runner = fixture.runner(&target, 10);
    let case = fixture.case("a=1");
    assert!(runner.claim(&case));
    assert!(!runner.wait_for(&case, Duration::ZERO));
    std::thread::scope(|scope| {
        scope.spawn(|| runner.run_claimed(&case, LIMIT));
        assert!(runner.wait_for(&case, Duration::MAX));
    });
}

#[test]
fn case_runs_once_unless_reuse_is_refused() {
    let fixture = Fixture::new();
    let target = Scripted::passing();
    let runner = fixture.runner(&target, 10);
    let case = fixture.case("a=1");
    let was_run = |reuse| runner.outcome(&case, Phase::Check, LIMIT, reuse).unwrap().run.is_some();
    assert_eq!([was_run(Reuse::Allowed), was_run(Reuse::Allowed), was_run(Reuse::Never)], [true, false, true]);
    assert_eq!((target.runs(), runner.tally().total()), (2, 2));
    assert!(!runner.claim(&case));
}

#[test]
fn timeout_is_run_again_only_under_a_longer_limit() {
    let fixture = Fixture::new();
    let target = Scripted::new(|_| Verdict::Timeout);
    let runner = fixture.runner(&target, 10);
    for limit in [LIMIT, LIMIT / 2, LIMIT, LIMIT * 2] {
        runner.outcome(&fixture.case("a=1"), Phase::Check, limit, Reuse::Allowed).unwrap();
    }
    assert_eq!(target.runs(), 2);
}

#[test]
fn threads_together_never_pass_the_budget() {
    let fixture = Fixture::new();
    let target = Scripted::passing();
    let runner = fixture.runner(&target, 50);
    std::thread::scope(|scope| {
        for changes in ["a=1", "b=1", "c=1", "d=1"] {
            let case = fixture.case(changes);
            let runner = &runner;
            scope.spawn(move || while runner.outcome(&case, Phase::Check, LIMIT, Reuse::Never).is_some() {});
        }
    });
    assert_eq!((target.runs(), runner.tally().total()), (50, 50));
    assert!(!runner.take_extra_run(Phase::Check));
}

#[test]
fn stopped_run_is_neither_counted_nor_remembered() {
    let fixture = Fixture::new();
    let target = Scripted::new(|_| Verdict::Stopped);
    let runner = fixture.runner(&target, 1);
    let case = fixture.case("a=1");
    assert!(runner.claim(&case));
    assert!(runner.run_claimed(&case, LIMIT).is_none());
    assert_eq!((runner.spending().runs_left, runner.memo(&case)), (1, None));
}
