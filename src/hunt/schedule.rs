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
/// The minimization of new failures may run ahead of the hunt, up to this part of the whole budget. What is left of the
/// 40% is for the job under way and the last call. In a short hunt it comes first whatever its share, since a bug
/// without it has no region.
const MOST_SHRINK_SHARE: f64 = 0.34;
const FREE_SHRINK_RUNS: u64 = 300;
const FREE_SHRINK_TIME: Duration = Duration::from_secs(6);
/// The first round of a reduction may be ahead of that by this part of the budget.
const FIRST_ROUND_ADVANCE: f64 = 0.04;
/// The search no longer finds new bugs once it has found none in this part of the budget.
const BARREN_PART: f64 = 0.4;
/// A bug that has had no round when this part of the budget is spent gets one now, if only for its short command.
const LAST_CALL: f64 = 0.85;
/// A cutoff is cheap if it is no more than this part of the budget.
pub(super) const CHEAP_CUTOFF_PART: f64 = 0.02;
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
        let has_had_ration = FOR_ONE_OLD_BUG.is_exceeded(suspect.runs_on_its_bug, self.spending.runs_made);
        self.is_rationed() && (has_had_ration || (self.spare_part() <= 0.0 && self.protects_search()))
    }

    /// Whether there is a search, and a strategy that limits what all else may take from it.
    pub fn is_rationed(&self) -> bool {
        self.is_searching && self.runs_on_old_bugs.is_some()
    }

    /// Whether failures may have to wait so that the search keeps its share.
    pub fn protects_search(&self) -> bool {
        let has_had_free_part = self.shrink_runs > FREE_SHRINK_RUNS || self.shrink_time > FREE_SHRINK_TIME;
        self.is_rationed() && has_had_free_part && self.finds_new_bugs()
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
        if !self.is_rationed() || (!self.finds_new_bugs() && !reduction.is_hang) {
            return f64::INFINITY;
        }
        // The input of a hang is tiny as it is, so its cutoff comes last, and only if there is time for that.
        let may_take_cutoff = !self.finds_new_bugs() && self.spending.spent_part + 2.0 * self.cutoff_part < 1.0;
        if reduction.is_hang && self.cutoff_part > CHEAP_CUTOFF_PART && !may_take_cutoff {
            return 0.0;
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
mod tests;
