//! What a free thread does next. These are pure functions of a [`Situation`], with each share a named constant.

use std::time::Duration;

use super::budget::Spending;

/// What the guided strategy sets aside to investigate one failure. Most take fewer runs.
pub(super) const USUAL_RUNS_PER_FAILURE: u64 = 80;

/// A number of runs that grows with the hunt: `base`, and one more for every `one_in` runs made.
struct Ration {
    base: u64,
    one_in: u64,
}

impl Ration {
    fn is_exceeded(&self, used: u64, runs_made: u64) -> bool {
        used > self.base + runs_made / self.one_in
    }
}

/// For all failures together that turn out to be bugs that we have, so that they cannot crowd out the search.
const FOR_ALL_OLD_BUGS: Ration = Ration { base: 150, one_in: 7 };
/// For further routes to one bug. Those add a region, but never a bug.
const FOR_ONE_OLD_BUG: Ration = Ration { base: 80, one_in: 25 };

/// While the search finds new bugs, it keeps 60% of the hunt. All else may take this share as the hunt goes on, which
/// leaves some for late bugs.
const SHRINK_SHARE: f64 = 0.3;
/// The minimization of new failures may run ahead of the hunt, up to this part of the whole budget. In a short hunt it
/// comes first whatever its share, since a bug without it has no region.
const MOST_SHRINK_SHARE: f64 = 0.37;
const FREE_SHRINK_RUNS: u64 = 300;
const FREE_SHRINK_TIME: Duration = Duration::from_secs(6);
/// The first round of a reduction may be ahead of that by this part of the budget.
const FIRST_ROUND_ADVANCE: f64 = 0.06;
/// The search no longer finds new bugs once it has found none in this part of the budget.
const BARREN_PART: f64 = 0.25;
/// A bug that has had no round when this part of the budget is spent gets one now, if only for its short command.
const LAST_CALL: f64 = 0.85;
/// The first round is rough. It takes this many runs, or this part of the budget if that is more.
const ROUGH_RUNS: f64 = 80.0;
const ROUGH_PART: f64 = 0.01;

/// One round of reduction may take this part of what is left of reduction's share, so that later bugs get theirs.
const ROUND_SHARE: f64 = 0.4;
/// Once no more than this part of the share is left, a round takes it all.
const LAST_ROUND_SHARE: f64 = 0.05;
/// Second and later rounds keep pace with the hunt. They begin at 8% of the budget, and may have used the whole share
/// at 92%: the part of the share that is free is `PACE_SLOPE * spent - PACE_LAG`.
const PACE_SLOPE: f64 = 1.2;
const PACE_LAG: f64 = 0.1;

/// The last part of the budget goes to uniform draws, until the failure bound rests on enough of them for about 1%.
const BOUND_SHARE: f64 = 0.1;
const DRAWS_FOR_GOOD_BOUND: u64 = 300;
/// Until it has these, which give about 10%, even failures that are likely to be old bugs wait.
const DRAWS_FOR_ROUGH_BOUND: u64 = 30;

/// A failure that waits to be investigated.
#[derive(Clone, Copy, Debug)]
pub(super) struct WaitingSuspect {
    /// Another thread or shard is at work on its signature.
    pub is_blocked: bool,
    /// There is a bug with its signature already, so it is likely to be nothing new.
    pub has_old_signature: bool,
    /// Its message, its stack or an experiment says which bug it is.
    pub is_route: bool,
    /// It needs very many changes, or is a crash where another is known. Such a one takes long and tells little.
    pub can_wait: bool,
    /// The runs that further routes to a bug with its signature have taken.
    pub runs_on_its_bug: u64,
}

/// A bug whose input waits to be reduced.
#[derive(Clone, Copy, Debug)]
pub(super) struct WaitingReduction {
    /// Another thread is at work on its signature.
    pub is_blocked: bool,
    pub has_had_round: bool,
    /// Its smaller input has to be confirmed at the full cutoff.
    pub is_hang: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Situation {
    pub spending: Spending,
    /// False under `shrink`, and once every case has run.
    pub is_searching: bool,
    pub is_shard: bool,
    /// Jobs that other threads have under way.
    pub busy: usize,
    /// The runs that the investigations and effect tests under way may still need.
    pub reserved_runs: u64,
    /// The runs that went to failures which turned out to be bugs that we had. None where those are not rationed.
    pub runs_on_old_bugs: Option<u64>,
    /// The part of the budget that reduction may take.
    pub reduce_share: f64,
    /// The part of the budget that one cutoff takes.
    pub cutoff_part: f64,
    /// The run at which the latest bug was first seen.
    pub latest_find: u64,
    /// The runs so far that have minimized changes or learnt regions, and their time where the budget is one.
    pub shrink_runs: u64,
    pub shrink_time: Duration,
    pub has_recheck: bool,
    /// Both in the order of their queues.
    pub suspects: Vec<WaitingSuspect>,
    pub reductions: Vec<WaitingReduction>,
    /// A run that was cut short waits, and its retry can be afforded.
    pub has_retry: bool,
    /// Those on which the failure bound rests. None where no runs are kept for it.
    pub uniform_draws: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    /// Runs a case again whose provisional claim can now be checked.
    Recheck,
    /// The suspect at this position.
    Investigate(usize),
    /// The bug at this position.
    Reduce(usize),
    /// Gives a run that was cut short a longer limit.
    Retry,
    Search,
    /// Other threads or shards may yet bring work.
    Wait,
    Finish,
}

impl Situation {
    /// The most urgent job. What is known to be wrong comes before the search for more.
    pub fn next(&self) -> Next {
        if self.spending.runs_left == 0 {
            return if self.busy == 0 { Next::Finish } else { Next::Wait };
        }
        if self.has_recheck {
            return Next::Recheck;
        }
        let is_due = |suspect: &WaitingSuspect| !suspect.is_blocked && !self.holds_back(suspect);
        if let Some(position) = self.suspects.iter().position(is_due) {
            return Next::Investigate(position);
        }
        if let Some(position) = self.reductions.iter().position(|reduction| self.may_reduce(reduction)) {
            return Next::Reduce(position);
        }
        if self.has_retry && !self.is_drawing_for_bound() {
            return Next::Retry;
        }
        if self.is_searching && self.spending.runs_left > self.reserved_runs && !self.saves_last_runs() {
            return Next::Search;
        }
        if self.is_quiet() { Next::Finish } else { Next::Wait }
    }

    /// Whether the search is to make uniform draws only.
    pub fn is_drawing_for_bound(&self) -> bool {
        self.lacks_draws(DRAWS_FOR_GOOD_BOUND)
    }

    fn lacks_draws(&self, wanted: u64) -> bool {
        let is_last_part = self.is_searching && self.spending.spent_part >= 1.0 - BOUND_SHARE;
        is_last_part && self.uniform_draws.is_some_and(|draws| draws < wanted)
    }

    /// Whether nothing is under way and no failure waits, so that nothing can change any more.
    pub fn is_quiet(&self) -> bool {
        self.busy == 0 && self.suspects.is_empty()
    }

    /// Whether the suspect has to wait because failures like it have had their ration of runs.
    pub fn holds_back(&self, suspect: &WaitingSuspect) -> bool {
        let Some(runs_on_old_bugs) = self.runs_on_old_bugs else { return false };
        if !self.is_searching || self.saves_last_runs() {
            return false;
        }
        if self.protects_search() {
            let is_ahead = suspect.can_wait && self.spare_part() <= 0.0;
            if is_ahead || self.spending.shrink_part >= MOST_SHRINK_SHARE.max(self.reduce_share) {
                return true;
            }
        }
        if !suspect.has_old_signature {
            return false;
        }
        self.lacks_draws(DRAWS_FOR_ROUGH_BOUND)
            || FOR_ALL_OLD_BUGS.is_exceeded(runs_on_old_bugs, self.spending.runs_made)
            || (suspect.is_route && self.postpones_routes(suspect))
    }

    /// Whether the suspect would have to wait if it were known to be a further route to an old bug.
    pub fn postpones_routes(&self, suspect: &WaitingSuspect) -> bool {
        let is_rationed = self.is_searching && self.runs_on_old_bugs.is_some();
        let has_had_ration = FOR_ONE_OLD_BUG.is_exceeded(suspect.runs_on_its_bug, self.spending.runs_made);
        is_rationed && (has_had_ration || (self.spare_part() <= 0.0 && self.protects_search()))
    }

    /// Whether failures may have to wait so that the search keeps its share.
    fn protects_search(&self) -> bool {
        (self.shrink_runs > FREE_SHRINK_RUNS || self.shrink_time > FREE_SHRINK_TIME) && self.finds_new_bugs()
    }

    fn finds_new_bugs(&self) -> bool {
        self.spending.runs_made.saturating_sub(self.latest_find) as f64 * self.part_per_run() < BARREN_PART
    }

    fn part_per_run(&self) -> f64 {
        self.spending.spent_part / self.spending.runs_made.max(1) as f64
    }

    /// The part of the budget that can go to shrinking now, without taking the search's. It may be negative.
    fn spare_part(&self) -> f64 {
        SHRINK_SHARE.max(self.reduce_share) * self.spending.spent_part - self.spending.shrink_part
    }

    /// The part of the budget that this round of reduction could take without harm to the search.
    fn room_for(&self, reduction: &WaitingReduction) -> f64 {
        let is_rationed = self.is_searching && self.runs_on_old_bugs.is_some();
        if !is_rationed || (!self.finds_new_bugs() && !reduction.is_hang) {
            return f64::INFINITY;
        }
        let advance = if reduction.has_had_round { 0.0 } else { FIRST_ROUND_ADVANCE };
        let confirmation = if reduction.is_hang { self.cutoff_part } else { 0.0 };
        self.spare_part() + advance - confirmation
    }

    fn rough_part(&self) -> f64 {
        (ROUGH_RUNS * self.part_per_run()).max(ROUGH_PART)
    }

    /// A shard keeps its last runs for a failure that waits for other shards.
    fn saves_last_runs(&self) -> bool {
        self.is_shard && !self.suspects.is_empty() && self.spending.runs_left <= USUAL_RUNS_PER_FAILURE
    }

    fn may_reduce(&self, reduction: &WaitingReduction) -> bool {
        if reduction.is_blocked {
            return false;
        }
        // A round has its repeats to pay for, so it waits until it can be of some length.
        let has_room = self.room_for(reduction) >= self.rough_part().min(FIRST_ROUND_ADVANCE / 2.0);
        if !reduction.has_had_round {
            return has_room || self.spending.spent_part >= LAST_CALL;
        }
        let free_share = self.reduce_share * (self.spending.spent_part * PACE_SLOPE - PACE_LAG);
        let is_ahead = self.is_searching && self.spending.reduce_part >= free_share;
        has_room && !is_ahead && !self.is_drawing_for_bound()
    }

    /// For a round of reduction that begins now, the part of the budget that reduction has taken when it must stop.
    /// None if it is to leave the input as it is.
    pub fn end_of_round(&self, reduction: &WaitingReduction) -> Option<f64> {
        let room = self.room_for(reduction);
        if self.reduce_share <= 0.0 || (reduction.is_hang && room <= 0.0) {
            return None;
        }
        let used = self.spending.reduce_part;
        let left = self.reduce_share - used;
        let is_only_bug = !self.is_searching && self.reductions.len() == 1;
        let own_share =
            if is_only_bug || left < self.reduce_share * LAST_ROUND_SHARE { left } else { left * ROUND_SHARE };
        // A hang gets one round only, since each costs a cutoff.
        let is_rough = room.is_finite() && !reduction.has_had_round && !reduction.is_hang;
        let wanted = if is_rough { own_share.min(self.rough_part()) } else { own_share };
        Some(used + wanted.min(room.max(0.0)))
    }
}

#[cfg(test)]
mod tests {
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
            spending: Spending {
                runs_made,
                runs_left: 10_000 - runs_made,
                spent_part,
                reduce_part: 0.0,
                shrink_part: 0.0,
            },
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
        let barren = Situation { latest_find: 2_000, reductions: vec![LATER_ROUND], ..still_finding(0.38) };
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
        let after =
            |runs_made, draws| Situation { uniform_draws: Some(draws), has_retry: true, ..searching(runs_made) };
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
}
