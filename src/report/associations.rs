//! The values that cause failures or timeouts, each with its rate of them beside that of its parameter's other values.
//!
//! A rate alone also names companions of a culprit: the search draws many configurations like those that have failed,
//! and a parent is set whenever its child is. So a value is listed only if there is further evidence against it.

use serde_json::{Value, json};

use super::View;
use crate::Kind;
use crate::journal::Bug;
use crate::search::{Coverage, Uses};
use crate::space::{ParamId, Region, Space, ValueSet};

/// The most rows of the table.
const MAX_ROWS: usize = 10;
/// For a value that no bug needs: the fewest events under it, and the least factor by which its rate exceeds that of
/// the others.
const MIN_EVENTS: f64 = 3.0;
const MIN_RATIO: f64 = 2.0;
/// The least difference of those two rates, in standard errors. It is high because every value is tested.
const MIN_Z_SCORE: f64 = 3.5;
/// A hang that needs several changes comes mostly in draws with many, so any changed value has a few more timeouts.
const MIN_RATE_BESIDE_HANG: f64 = 0.5;

struct Association {
    bucket: usize,
    events: f64,
    z_score: f64,
    /// The rate of events under this bucket of values, and under the parameter's others.
    rate: f64,
    other_rate: f64,
}

impl Association {
    fn stands_out(&self) -> bool {
        self.z_score >= MIN_Z_SCORE && self.events >= MIN_EVENTS && self.rate >= self.other_rate * MIN_RATIO
    }
}

/// Values without which, as shrinking has shown, a bug does not come.
struct Culprit<'a> {
    id: ParamId,
    set: ValueSet,
    bug: &'a Bug,
}

/// The rows for the values that some bug needs.
pub(super) fn with_failures(view: &View) -> Vec<Value> {
    rows(view, &culprits(view, |kind| kind != Kind::Hang), |uses| uses.failures, |_| false)
}

/// Most timeouts are never shrunk. So this also has the values that stand out, and that no slower one explains.
pub(super) fn with_timeouts(view: &View) -> Vec<Value> {
    let slow_buckets = view.coverage.slow_buckets();
    // The journal of an earlier release names none.
    let is_unexplained = |found: &Association| slow_buckets.is_empty() || slow_buckets.contains(&found.bucket);
    let culprits = culprits(view, |kind| kind == Kind::Hang);
    let least_rate = if culprits.is_empty() { 0.0 } else { MIN_RATE_BESIDE_HANG };
    let is_slow = |found: &Association| found.stands_out() && found.rate >= least_rate && is_unexplained(found);
    rows(view, &culprits, |uses| uses.timeouts, is_slow)
}

fn culprits<'a>(view: &View<'a>, is_wanted: fn(Kind) -> bool) -> Vec<Culprit<'a>> {
    let mut culprits = Vec::new();
    for bug in view.record.bugs.values().filter(|bug| bug.minimal && is_wanted(bug.signature.kind)) {
        for region in view.regions(bug) {
            let own = without_parents(region, &view.source.space);
            culprits.extend(own.into_iter().map(|(id, set)| Culprit { id, set, bug }));
        }
    }
    culprits
}

/// A parent is in a region to make its child active.
fn without_parents(region: Region, space: &Space) -> Vec<(ParamId, ValueSet)> {
    let parents = space.with_ancestors(region.params().into_iter().flat_map(|id| space[id].parents()));
    region.0.into_iter().filter(|(id, _)| !parents.contains(id)).collect()
}

fn overlap(one: &ValueSet, other: &ValueSet) -> bool {
    match one {
        ValueSet::Choices(choices) => {
            one.list(choices.len()).is_some_and(|values| values.into_iter().any(|value| other.contains(value)))
        }
        _ => one.first() <= other.last() && other.first() <= one.last(),
    }
}

/// The clearest first. `is_blamed` may add values that no bug needs.
fn rows(
    view: &View,
    culprits: &[Culprit],
    events: fn(&Uses) -> u64,
    is_blamed: impl Fn(&Association) -> bool,
) -> Vec<Value> {
    let coverage = &view.coverage;
    let bugs_of = |found: &Association| {
        let (id, set) = &coverage.buckets.all[found.bucket];
        let own = culprits.iter().filter(|culprit| culprit.id == *id && overlap(set, &culprit.set));
        let mut ids: Vec<&str> = own.map(|culprit| culprit.bug.id.as_str()).collect();
        ids.dedup();
        ids
    };
    let mut found: Vec<_> = (0..coverage.uses.len()).filter_map(|bucket| test(coverage, bucket, events)).collect();
    found.retain(|association| is_blamed(association) || !bugs_of(association).is_empty());
    found.sort_by(|a, b| b.z_score.total_cmp(&a.z_score));
    let row = |association: &Association| {
        json!({
            "value": Region(vec![coverage.buckets.all[association.bucket].clone()]).describe(&view.source.space),
            "bugs": bugs_of(association),
            "runs": coverage.uses[association.bucket].runs,
            "rate": format!("{:.1}", association.rate * 100.0),
            "rest": format!("{:.1}", association.other_rate * 100.0),
        })
    };
    found.iter().take(MAX_ROWS).map(row).collect()
}

/// A two-proportion z-test of one bucket against the other buckets of its parameter. None if either has no runs, or
/// the bucket no event. A culprit's rate may be the lower one, since the search keeps out of its region.
fn test(coverage: &Coverage, bucket: usize, events: fn(&Uses) -> u64) -> Option<Association> {
    let (id, _) = coverage.buckets.all[bucket];
    let all = &coverage.uses[coverage.buckets.range(id)];
    let all_runs: f64 = all.iter().map(|uses| uses.runs as f64).sum();
    let all_events: f64 = all.iter().map(|uses| events(uses) as f64).sum();
    let own_runs = coverage.uses[bucket].runs as f64;
    let own_events = events(&coverage.uses[bucket]) as f64;

    let rate = own_events / own_runs;
    let other_rate = (all_events - own_events) / (all_runs - own_runs);
    let pooled = all_events / all_runs;
    let variance = pooled * (1.0 - pooled) * (1.0 / own_runs + 1.0 / (all_runs - own_runs));
    let z_score = (rate - other_rate) / variance.sqrt();
    (own_events > 0.0 && !z_score.is_nan()).then_some(Association {
        bucket,
        events: own_events,
        z_score,
        rate,
        other_rate,
    })
}
