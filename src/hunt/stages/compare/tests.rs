use std::time::Duration;

use super::*;
use crate::hunt::fixture::{Call, Fixture, LIMIT, Scripted};
use crate::model::{Instance, Verdict};

fn wrong(kind: Kind) -> Failure {
    Failure::new(kind, "wrong", "", "")
}

/// Compares a wrong model on the input `one` with a wrong UNSATISFIABLE on the input `other`. Both need `a=1`.
fn compare_under_one_option(is_cured: fn(&Call) -> bool) -> Comparison {
    let target = Scripted::new(move |call| match call.text {
        _ if !call.is_on("a") || is_cured(call) => Verdict::VERIFIED,
        "one" => wrong(Kind::WrongModel).into(),
        _ => wrong(Kind::WrongUnsat).into(),
    });
    let fixture = Fixture::new();
    let runner = fixture.runner(&target, 1000);
    let case = |text: &str| fixture.case("a=1").with_instance(Instance::drafted("input", text.to_owned().into()));
    let other = OldBug {
        bug: fixture.report("a=1", wrong(Kind::WrongUnsat)).bug,
        regions: vec![fixture.point("a=1")],
        case: case("other"),
        wall: Duration::ZERO,
    };
    let prober = Prober::new(fixture.context(&runner), case("one"), wrong(Kind::WrongModel), LIMIT);
    with(&prober, &[fixture.point("a=1")], &other)
}

fn related() -> Comparison {
    Comparison::Related("both need a=1".into())
}

#[test]
fn two_symptoms_under_one_option_are_one_bug_if_another_change_cures_both() {
    assert_eq!(compare_under_one_option(|call| call.is_on("b")), Comparison::Same);
}

#[test]
fn to_reset_the_option_that_both_need_shows_nothing() {
    assert_eq!(compare_under_one_option(|_| false), related());
}

#[test]
fn common_cure_shows_nothing_where_each_has_a_cure_of_its_own_too() {
    let is_cured = |call: &Call| call.is_on("b") || call.is_on(if call.text == "one" { "c" } else { "d" });
    assert_eq!(compare_under_one_option(is_cured), related());
}
