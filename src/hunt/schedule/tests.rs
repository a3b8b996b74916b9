use super::*;

const NEW: WaitingSuspect = WaitingSuspect {
    is_blocked: false,
    has_old_signature: false,
    is_route: false,
    can_wait: false,
    runs_on_its_bug: 0,
};
const OLD: WaitingSuspect = WaitingSuspect { has_old_signature: true, ..NEW };
const BLOCKED: WaitingSuspect = WaitingSuspect { is_blocked: true, ..NEW };
const FIRST_ROUND: WaitingReduction = WaitingReduction { is_blocked: false, has_had_round: false, is_hang: false };
const LATER_ROUND: WaitingReduction = WaitingReduction { has_had_round: true, ..FIRST_ROUND };

/// A search with nothing else to do, after `runs_made` of 10,000 runs.
fn searching(runs_made: u64) -> Situation {
    let spent_part = runs_made as f64 / 10_000.0;
    Situation {
        spending: Spending { runs_made, runs_left: 10_000 - runs_made, spent_part, reduce_part: 0.0, shrink_part: 0.0 },
        is_searching: true,
        is_shard: false,
        busy: 0,
        reserved_runs: 0,
        runs_on_old_bugs: Some(0),
        reduce_share: 0.2,
        cutoff_part: 0.0,
        latest_find: 0,
        shrink_runs: 0,
        shrink_time: Duration::ZERO,
        has_recheck: false,
        suspects: Vec::new(),
        reductions: Vec::new(),
        has_retry: false,
        uniform_draws: None,
    }
}

#[test]
fn recheck_investigation_reduction_and_retry_come_before_the_search_in_that_order() {
    let mut situation = searching(700);
    assert_eq!(situation.next(), Next::Search);
    situation.has_retry = true;
    assert_eq!(situation.next(), Next::Retry);
    situation.reductions = vec![WaitingReduction { is_blocked: true, ..FIRST_ROUND }, FIRST_ROUND];
    assert_eq!(situation.next(), Next::Reduce(1));
    situation.suspects = vec![BLOCKED, NEW];
    assert_eq!(situation.next(), Next::Investigate(1));
    situation.has_recheck = true;
    assert_eq!(situation.next(), Next::Recheck);
}

#[test]
fn old_bugs_get_a_ration_that_grows_with_the_hunt_and_new_signatures_never_wait() {
    let after = |runs_made, used| Situation { suspects: vec![OLD], runs_on_old_bugs: used, ..searching(runs_made) };
    assert_eq!(after(700, Some(250)).next(), Next::Investigate(0));
    assert_eq!(after(700, Some(251)).next(), Next::Search);
    assert_eq!(after(707, Some(251)).next(), Next::Investigate(0));
    assert_eq!(after(700, None).next(), Next::Investigate(0));
    assert_eq!(Situation { suspects: vec![OLD, NEW], ..after(700, Some(999)) }.next(), Next::Investigate(1));
    assert_eq!(Situation { is_searching: false, ..after(700, Some(999)) }.next(), Next::Investigate(0));
}

#[test]
fn one_bug_with_many_configurations_gets_a_smaller_ration() {
    let after = |runs| Situation {
        suspects: vec![WaitingSuspect { is_route: true, runs_on_its_bug: runs, ..OLD }],
        ..searching(500)
    };
    assert_eq!(after(100).next(), Next::Investigate(0));
    assert_eq!(after(101).next(), Next::Search);
}

#[test]
fn later_rounds_of_reduction_keep_pace_with_the_hunt() {
    let next = |runs_made, reduction| {
        let mut situation = Situation { reductions: vec![reduction], ..searching(runs_made) };
        situation.spending.reduce_part = 0.08;
        situation.next()
    };
    assert_eq!(next(4_000, FIRST_ROUND), Next::Reduce(0));
    assert_eq!(next(4_000, LATER_ROUND), Next::Search);
    assert_eq!(next(4_300, LATER_ROUND), Next::Reduce(0));
}

#[test]
fn round_of_reduction_leaves_a_share_for_later_bugs_unless_none_can_come() {
    let mut situation = Situation { reductions: vec![FIRST_ROUND], reduce_share: 0.25, ..searching(5_000) };
    assert_eq!(situation.end_of_round(&FIRST_ROUND), Some(0.1));
    assert_eq!(Situation { is_searching: false, ..situation.clone() }.end_of_round(&FIRST_ROUND), Some(0.25));
    situation.spending.reduce_part = 0.24;
    assert_eq!(situation.end_of_round(&FIRST_ROUND), Some(0.25));
}

/// Half of the budget is spent, and the latest bug is a new one.
fn still_finding(shrink_part: f64) -> Situation {
    let mut situation = Situation { latest_find: 4_900, shrink_runs: 1_000, ..searching(5_000) };
    situation.spending.shrink_part = shrink_part;
    situation
}

#[test]
fn while_the_search_finds_bugs_the_least_urgent_work_yields_to_it_first() {
    const ROUTE: WaitingSuspect = WaitingSuspect { is_route: true, runs_on_its_bug: 100, ..OLD };
    const COSTLY: WaitingSuspect = WaitingSuspect { can_wait: true, ..NEW };
    let goes_before_search = |shrink_part| {
        let with_suspect = |suspect| Situation { suspects: vec![suspect], ..still_finding(shrink_part) };
        let with_round = |round| Situation { reductions: vec![round], ..still_finding(shrink_part) };
        let all = [
            with_suspect(NEW),
            with_round(FIRST_ROUND),
            with_round(LATER_ROUND),
            with_suspect(ROUTE),
            with_suspect(COSTLY),
        ];
        all.map(|situation| situation.next() != Next::Search)
    };
    assert_eq!(goes_before_search(0.1), [true; 5]);
    assert_eq!(goes_before_search(0.16), [true, true, false, false, false]);
    assert_eq!(goes_before_search(0.3), [true, false, false, false, false]);
    assert_eq!(goes_before_search(0.38), [false; 5]);
}

#[test]
fn shrinking_is_finished_once_the_search_finds_nothing_new() {
    let barren = Situation { latest_find: 500, reductions: vec![LATER_ROUND], ..still_finding(0.38) };
    assert_eq!(barren.next(), Next::Reduce(0));
    assert_eq!(Situation { suspects: vec![NEW], ..barren }.next(), Next::Investigate(0));
}

#[test]
fn first_round_is_rough_and_a_hang_is_not_reduced_without_room_for_its_cutoff() {
    assert_eq!(still_finding(0.0).end_of_round(&FIRST_ROUND), Some(ROUGH_PART));
    let hang = WaitingReduction { is_hang: true, ..FIRST_ROUND };
    let with_cutoff = |cutoff_part| Situation { cutoff_part, latest_find: 0, ..still_finding(0.1) };
    assert!(with_cutoff(0.05).end_of_round(&hang).is_some());
    assert_eq!(with_cutoff(0.2).end_of_round(&hang), None);
}

#[test]
fn search_leaves_the_runs_that_investigations_need() {
    assert_eq!(Situation { busy: 1, reserved_runs: 80, ..searching(9_919) }.next(), Next::Search);
    assert_eq!(Situation { busy: 1, reserved_runs: 80, ..searching(9_920) }.next(), Next::Wait);
    let shard = |runs_made| Situation { is_shard: true, suspects: vec![BLOCKED], ..searching(runs_made) };
    assert_eq!(shard(9_919).next(), Next::Search);
    assert_eq!(shard(9_920).next(), Next::Wait);
}

#[test]
fn last_tenth_of_the_budget_goes_to_a_bound_that_lacks_draws() {
    let after = |runs_made, draws| Situation { uniform_draws: Some(draws), has_retry: true, ..searching(runs_made) };
    assert_eq!(after(8_999, 0).next(), Next::Retry);
    assert_eq!(after(9_000, 300).next(), Next::Retry);
    assert!(after(9_000, 299).next() == Next::Search && after(9_000, 299).is_drawing_for_bound());
    assert_eq!(Situation { suspects: vec![OLD], ..after(9_000, 29) }.next(), Next::Search);
    assert_eq!(Situation { suspects: vec![OLD], ..after(9_000, 30) }.next(), Next::Investigate(0));
    assert_eq!(Situation { suspects: vec![NEW], ..after(9_000, 0) }.next(), Next::Investigate(0));
}

#[test]
fn hunt_finishes_only_when_no_thread_can_bring_more_work() {
    assert_eq!(Situation { suspects: vec![NEW], ..searching(10_000) }.next(), Next::Finish);
    assert_eq!(Situation { busy: 1, ..searching(10_000) }.next(), Next::Wait);
    let shrinking = Situation { is_searching: false, ..searching(10) };
    assert_eq!(shrinking.next(), Next::Finish);
    assert_eq!(Situation { busy: 1, ..shrinking.clone() }.next(), Next::Wait);
    assert_eq!(Situation { suspects: vec![BLOCKED], ..shrinking }.next(), Next::Wait);
}
