//! Looks for a single change under which the cases of two bugs both pass.

use std::time::{Duration, Instant};

use rand::prelude::*;

use super::Pair;
use crate::hunt::stages::patience::TimeShare;
use crate::model::Case;
use crate::search::other_value;
use crate::space::Change;
use crate::{Kind, Random};

/// A cure that is none of the bugs' own changes is sought in draws, which take turns to change these shares of the
/// other parameters. A large draw is more likely to hold a cure, and also to be refused.
const DRAW_SHARES: [f64; 2] = [0.3, 0.1];
/// Each draw that does not cure a hang takes the whole limit of a run, so a hang gets only these.
const LEAST_DRAWS: usize = 4;
/// A wrong answer gets up to these, while they take no more than this time. The cure may be one value of one number.
const MOST_DRAWS: usize = 40;
const DRAWS_TIME: TimeShare = TimeShare { part: 0.01, least: Duration::from_secs(1) };
/// Two cases respond alike once so many draws have had the same effect on both.
const AGREEING_DRAWS: usize = 8;

impl Pair<'_> {
    pub(super) fn has_common_cure(&self) -> bool {
        let space = self.prober.space();
        // The target may refuse a draw beside the changes of one case, and take it beside those of the other.
        let holds_cure = |draw: &[Change], case| self.cure_in(draw, case).is_some_and(|cure| self.cures_both(cure));
        self.shared.iter().any(|&(id, _)| self.cures_both((id, space[id].default)))
            || self.draws().any(|draw| holds_cure(&draw, self.prober.case()) || holds_cure(&draw, &self.other.case))
    }

    /// The stricter test, for two cases whose changes may merely switch on a part of the solver with two faults. To reset
    /// those shows nothing, so another change must cure both. That may switch the part off again, so no draw may cure
    /// just one of them.
    pub(super) fn respond_alike(&self) -> bool {
        let mut agreeing = 0;
        let mut has_cure = false;
        for draw in self.draws() {
            let Some(own_passes) = self.passes_under(self.prober.case(), &draw) else { continue };
            let Some(other_passes) = self.passes_under(&self.other.case, &draw) else { continue };
            if own_passes != other_passes {
                return false;
            }
            agreeing += 1;
            if !has_cure && let Some(cure) = self.cure_in(&draw, self.prober.case()) {
                has_cure = self.keeps_shared_changes(cure) && self.cures_both(cure);
            }
            if has_cure && agreeing >= AGREEING_DRAWS {
                return true;
            }
        }
        false
    }

    /// Whether the case passes with these values.
    pub(super) fn is_cured(&self, case: &Case, values: &[Change]) -> bool {
        self.changed(case, values).is_some_and(|case| self.prober.passes(&case))
    }

    fn cures_both(&self, change: Change) -> bool {
        self.is_cured(self.prober.case(), &[change]) && self.is_cured(&self.other.case, &[change])
    }

    /// None if the case neither passes nor fails as one of the two bugs.
    fn passes_under(&self, case: &Case, values: &[Change]) -> Option<bool> {
        let case = self.changed(case, values)?;
        if self.prober.passes(&case) { Some(true) } else { self.fails(&case).then_some(false) }
    }

    /// None if the values change nothing, or are forbidden.
    fn changed(&self, case: &Case, values: &[Change]) -> Option<Case> {
        let space = self.prober.space();
        let config = space.with_changes(case.config.active().chain(values.iter().copied()));
        (config != case.config && space.violated(&config).is_none()).then(|| case.with_config(config))
    }

    /// To make a parameter inactive is only another way to reset it.
    fn keeps_shared_changes(&self, cure: Change) -> bool {
        let cured = self.changed(self.prober.case(), &[cure]);
        cured.is_some_and(|case| self.shared.iter().all(|&(id, value)| case.config[id] == Some(value)))
    }

    /// Each changes some of the parameters that both bugs leave alone.
    fn draws(&self) -> impl Iterator<Item = Vec<Change>> {
        let mut rng = Random::seed_from_u64(self.prober.case().fingerprint());
        let began = Instant::now();
        let most = if self.prober.kind() == Kind::Hang { LEAST_DRAWS } else { MOST_DRAWS };
        let has_time = move || !DRAWS_TIME.is_exceeded(began.elapsed(), self.prober.context().runner);
        let numbers = (0..most).take_while(move |&made| made < LEAST_DRAWS || has_time());
        numbers.map(move |made| self.draw(DRAW_SHARES[made % DRAW_SHARES.len()], &mut rng))
    }

    fn draw(&self, share: f64, rng: &mut Random) -> Vec<Change> {
        let space = self.prober.space();
        let mut changes = Vec::new();
        for id in space.ids() {
            let default = Some(space[id].default);
            let is_left_alone = self.prober.case().config[id] == default && self.other.case.config[id] == default;
            if is_left_alone && rng.random_bool(share) {
                changes.push((id, other_value(&space[id], rng)));
            }
        }
        changes
    }

    /// If the case passes with these changes, halves them until one is left.
    fn cure_in(&self, draw: &[Change], case: &Case) -> Option<Change> {
        if !self.is_cured(case, draw) {
            return None;
        }
        let mut candidates = draw;
        while candidates.len() > 1 {
            let (first, second) = candidates.split_at(candidates.len() / 2);
            candidates = if self.is_cured(case, first) { first } else { second };
        }
        candidates.first().copied()
    }
}
