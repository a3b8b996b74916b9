//! The values under which failures or timeouts are clearly more frequent than under a parameter's others.

use serde_json::{Value, json};

use super::View;
use crate::search::{Coverage, Uses};
use crate::space::Region;

/// The most rows of the table.
const MAX_ROWS: usize = 8;
/// The least difference of the two rates, in standard errors. It is high because every value is tested.
const MIN_Z_SCORE: f64 = 3.5;
/// The fewest events under the value, and the least factor by which its rate exceeds that of the others.
const MIN_EVENTS: f64 = 3.0;
const MIN_RATIO: f64 = 2.0;

struct Association {
    bucket: usize,
    z_score: f64,
    /// The rate of events under this bucket of values, and under the parameter's others.
    rate: f64,
    other_rate: f64,
}

/// The rows of the table for one kind of event, the clearest first.
pub(super) fn rows(view: &View, events: fn(&Uses) -> u64) -> Vec<Value> {
    let coverage = &view.coverage;
    let mut found: Vec<_> = (0..coverage.uses.len()).filter_map(|bucket| test(coverage, bucket, events)).collect();
    found.sort_by(|a, b| b.z_score.total_cmp(&a.z_score));
    let row = |association: &Association| {
        json!({
            "value": Region(vec![coverage.buckets.all[association.bucket].clone()]).describe(&view.source.space),
            "runs": coverage.uses[association.bucket].runs,
            "rate": format!("{:.1}", association.rate * 100.0),
            "rest": format!("{:.1}", association.other_rate * 100.0),
        })
    };
    found.iter().take(MAX_ROWS).map(row).collect()
}

/// A two-proportion z-test of one bucket against the other buckets of its parameter.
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
    // Where either side has no runs this is NaN, which fails the comparison.
    let z_score = (rate - other_rate) / variance.sqrt();
    let is_clear = z_score >= MIN_Z_SCORE && own_events >= MIN_EVENTS && rate >= other_rate * MIN_RATIO;
    is_clear.then_some(Association { bucket, z_score, rate, other_rate })
}
