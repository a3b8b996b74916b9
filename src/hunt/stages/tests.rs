use std::cell::RefCell;
use std::time::Duration;

use super::region::Numbers;
use super::*;
use crate::Kind;
use crate::hunt::filing::{Filing, Report};
use crate::hunt::fixture::{CUTOFF, Call, Fixture, LIMIT, PCS, Scripted, assertion, segfault};
use crate::journal::Phase;
use crate::model::{Instance, Settings, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Config, Source};

const ALL_CHANGED: &str = "a=1 b=1 c=1 d=1 n=77";
const ENOUGH_RUNS: u64 = 5000;

fn no_old_bugs() -> OldBugs {
    OldBugs { grouping: Grouping::ByCause, own: Vec::new(), foreign_regions: Vec::new(), guards: Default::default() }
}

/// Gives a stage a prober for this failure under these changes.
fn probing<R>(target: &Scripted, changes: &str, failure: Failure, stage: impl FnOnce(&Fixture, Prober) -> R) -> R {
    let fixture = Fixture::new();
    let runner = fixture.runner(target, ENOUGH_RUNS);
    stage(&fixture, Prober::new(fixture.context(&runner), fixture.case(changes), failure, LIMIT))
}

#[test]
fn both_ways_to_minimize_keep_just_the_changes_that_matter() {
    let ways: [fn(&mut Prober) -> Config; 2] =
        [minimize::one_at_a_time, |prober| minimize::by_halves(prober, &no_old_bugs())];
    for minimize in ways {
        let target = Scripted::failing(segfault(), |call| call.is_on("b") && call.n() >= 50);
        probing(&target, ALL_CHANGED, segfault(), |fixture, mut prober| {
            let minimal = minimize(&mut prober);
            assert_eq!(fixture.spell(&minimal), "b=1 n=77");
            assert!(!prober.was_cut_short());
        });
    }
}

#[test]
fn old_bug_is_recognized_in_two_runs() {
    let target = Scripted::failing(segfault(), |call| call.n() >= 50);
    probing(&target, ALL_CHANGED, segfault(), |fixture, mut prober| {
        let minimal = minimize::by_halves(
            &mut prober,
            &OldBugs { foreign_regions: vec![fixture.point("n=60")], ..no_old_bugs() },
        );
        assert_eq!(fixture.spell(&minimal), "n=77");
    });
    assert_eq!(target.runs(), 2);
}

#[test]
fn flaky_failure_is_measured_and_still_minimized() {
    let target = Scripted::failing(segfault(), |call| call.is_on("c") && call.number % 3 == 0);
    probing(&target, ALL_CHANGED, segfault(), |fixture, mut prober| {
        let minimal = minimize::by_halves(&mut prober, &no_old_bugs());
        assert_eq!(fixture.spell(&minimal), "c=1");
        prober.set_config(minimal);
        assert_eq!(confirm::for_report(&mut prober), Repeats { failed: 10, runs: 30 });
    });
}

#[test]
fn steady_failure_is_confirmed_ten_times() {
    let target = Scripted::failing(segfault(), |_| true);
    probing(&target, "a=1", segfault(), |_, mut prober| {
        assert_eq!(confirm::for_report(&mut prober), Repeats { failed: 10, runs: 10 });
        assert!(!prober.is_flaky());
    });
}

#[test]
fn other_failure_on_the_way_is_passed_on_and_not_taken_for_ours() {
    let target = Scripted::new(|call| match (call.is_on("a"), call.is_on("b")) {
        (true, true) => segfault().into(),
        (true, false) => assertion().into(),
        _ => Verdict::VERIFIED,
    });
    probing(&target, "a=1 b=1", segfault(), |fixture, mut prober| {
        let minimal = minimize::one_at_a_time(&mut prober);
        assert_eq!(fixture.spell(&minimal), "a=1 b=1");
        assert_eq!(fixture.other_failures(), [("a=1".to_owned(), assertion())]);
    });
}

#[test]
fn minimizing_without_budget_ends_with_a_case_that_fails_and_says_so() {
    let fixture = Fixture::new();
    let target = Scripted::failing(segfault(), |call| call.is_on("d"));
    let runner = fixture.runner(&target, 2);
    let mut prober = Prober::new(fixture.context(&runner), fixture.case(ALL_CHANGED), segfault(), LIMIT);
    let minimal = minimize::one_at_a_time(&mut prober);
    assert!(prober.was_cut_short());
    assert!(fixture.spell(&minimal).contains("d=1"));
}

#[test]
fn region_has_the_exact_bound_and_a_neighbour_that_passes() {
    let fires = |call: &Call| call.is_on("a") && call.n() >= 42;
    probing(&Scripted::failing(segfault(), fires), "a=1 n=77", segfault(), |fixture, mut prober| {
        let survey = region::learn(&mut prober, Numbers::Keep);
        let holds = |changes| survey.region.contains(&fixture.case(changes).config);
        assert_eq!(["a=1 n=41", "a=1 n=42", "a=1 n=100", "n=77"].map(holds), [false, true, true, false]);
        assert!(!survey.region.contains(&survey.nearest_passing.unwrap()));
        assert_eq!(fixture.spell(&survey.config), "a=1 n=77");
    });
}

fn diagnose(target: &Scripted) -> Conclusion {
    probing(target, ALL_CHANGED, hang::failure(CUTOFF), |_, mut prober| hang::examine(&mut prober, &no_old_bugs()))
}

#[test]
fn hang_reaches_the_full_cutoff_twice() {
    let target = Scripted::new(|call| if call.is_on("b") { Verdict::Timeout } else { Verdict::VERIFIED });
    let Conclusion::Bug(finding) = diagnose(&target) else { panic!("no hang") };
    assert_eq!(Fixture::new().spell(&finding.case.config), "b=1");
    assert_eq!(finding.repeats, Repeats { failed: 2, runs: 2 });
}

#[test]
fn run_that_ends_within_the_cutoff_is_merely_slow() {
    let target =
        Scripted::new(|call| if call.is_on("b") && call.limit < CUTOFF { Verdict::Timeout } else { Verdict::VERIFIED });
    let Conclusion::NoHang(no_hang) = diagnose(&target) else { panic!("a hang") };
    assert!(no_hang.slow_region.is_some());
    assert_eq!(Fixture::new().spell(&no_hang.case.config), "b=1");
}

#[test]
fn slowness_in_proportion_to_a_number_is_no_hang_and_a_threshold_is_one() {
    let takes = |call: &Call| CUTOFF * call.n().saturating_sub(10) / 20;
    let proportional =
        Scripted::new(move |call| if takes(call) > call.limit { Verdict::Timeout } else { Verdict::VERIFIED });
    assert!(matches!(diagnose(&proportional), Conclusion::NoHang(_)));
    let threshold = Scripted::new(|call| if call.n() > 40 { Verdict::Timeout } else { Verdict::VERIFIED });
    let Conclusion::Bug(finding) = diagnose(&threshold) else { panic!("no hang") };
    assert_eq!(Fixture::new().spell(&finding.case.config), "n=41");
}

#[test]
fn timeout_is_no_hang_where_the_default_times_out_too() {
    let Conclusion::NoHang(no_hang) = diagnose(&Scripted::new(|_| Verdict::Timeout)) else { panic!("a hang") };
    assert!(no_hang.slow_region.is_none());
}

/// What a round of reduction returns and saves.
struct Round {
    reduced: reduce::Reduced,
    saved: Vec<Report>,
    reduce_runs: u64,
}

impl Round {
    fn file(&self, name: &str) -> Option<&str> {
        let reports = self.saved.iter().chain([&self.reduced.report]);
        let latest = reports.flat_map(|report| &report.files).rfind(|file| file.name == name)?;
        str::from_utf8(&latest.content).ok()
    }
}

/// Reduces 40 lines with the numbers from 0. The executor only spells commands: the runs go to `target`.
fn reduce_lines(target: &Scripted, changes: &str, failure: Failure, until: f64) -> Round {
    let settings = Settings { solver: vec!["true".into()], domain: Some("plain".into()), ..Settings::default() };
    let source = Source::parse("test.pcs", PCS).unwrap();
    let scenario = Scenario::without_instances(read_setup(None, settings).unwrap(), source).unwrap();
    let executor = scenario.executor(Stop::default()).unwrap();
    let fixture = Fixture::new();
    let text: String = (0..40).map(|number| format!("{number}\n")).collect();
    let case = fixture.case(changes).with_instance(Instance::drafted("lines.txt", text.into()));
    let bug = Filing::new(&fixture.space, Some(&executor)).report(&case, failure, 0).bug;
    let task = reduce::Task { bug, case, wall: Duration::ZERO, limit: LIMIT, until: Some(until), is_patient: false };
    let runner = fixture.runner(target, ENOUGH_RUNS);
    let saved = RefCell::new(Vec::new());
    let save = |report| saved.borrow_mut().push(report);
    let reduced = reduce::run(fixture.context(&runner), &executor, &*scenario.domain, task, &save);
    Round { reduced, saved: saved.into_inner(), reduce_runs: runner.tally().of(Phase::Reduce) }
}

/// It is no signal, so nothing asks for a debugger.
fn exit_code() -> Failure {
    Failure::new(Kind::Crash, "exit code 3", "", "")
}

fn has_line(call: &Call, wanted: &str) -> bool {
    call.text.lines().any(|line| line == wanted)
}

#[test]
fn reduction_drops_lines_and_the_change_that_only_they_needed() {
    let fires = |call: &Call| call.is_on("a") && has_line(call, "17") && (call.is_on("b") || !has_line(call, "30"));
    let round = reduce_lines(&Scripted::failing(exit_code(), fires), "a=1 b=1", exit_code(), 1.0);
    let bug = &round.reduced.report.bug;
    assert!(round.reduced.is_finished);
    assert_eq!(Bug::spell(&bug.config), "a=1");
    assert_eq!(round.file(bug.input.as_ref().unwrap()).map(str::trim), Some("17"));
    assert_eq!(bug.reduction.as_ref().map(|sizes| (sizes.from, sizes.to, sizes.complete)), Some((40, 1, true)));
    assert!(bug.nearest_passing.as_ref().unwrap().config.is_empty());
}

#[test]
fn reduction_does_not_slip_into_a_failure_that_needs_no_option() {
    let fires = |call: &Call| !has_line(call, "0") || (call.is_on("a") && has_line(call, "17"));
    let round = reduce_lines(&Scripted::failing(exit_code(), fires), "a=1", exit_code(), 1.0);
    let bug = &round.reduced.report.bug;
    assert_eq!(Bug::spell(&bug.config), "a=1");
    assert_eq!(round.file(bug.input.as_ref().unwrap()).map(str::trim), Some("0\n17"));
}

#[test]
fn round_stops_at_its_part_of_the_budget_with_its_progress_saved() {
    let target = Scripted::failing(exit_code(), |call| has_line(call, "5") && has_line(call, "17"));
    let round = reduce_lines(&target, "", exit_code(), 3.0 / ENOUGH_RUNS as f64);
    assert!(!round.reduced.is_finished);
    assert_eq!(round.reduce_runs, 3);
    let sizes = round.saved.last().unwrap().bug.reduction.clone().unwrap();
    assert!(!sizes.complete && (2..40).contains(&sizes.to), "{sizes:?}");
}
