//! The geometry of the two charts of report.html: a bar for each failing range, and bugs over runs.

use serde_json::{Value, json};

use super::View;
use crate::journal::Bug;
use crate::space::{Param, ParamId, Region, Space, ValueSet};

/// The most regions of one bug that get bars.
const MAX_REGIONS: usize = 4;
/// A wider range is drawn on a log scale, so that its small values can be told apart.
const MAX_LINEAR_WIDTH: f64 = 1000.0;
/// The narrowest bar, in percent of the range, so that a single value stays visible.
const MIN_BAR_WIDTH: f64 = 1.5;
/// The plot's drawing area, in the units of its view box.
const PLOT_WIDTH: f64 = 400.0;
const PLOT_HEIGHT: f64 = 120.0;
/// The most steps between the ticks of an axis. Labels of eight digits then still have room.
const MAX_STEPS: u64 = 4;

/// A share in percent, to one decimal.
pub(super) fn percent(share: f64) -> f64 {
    (share * 1000.0).round() / 10.0
}

/// Where a number lies in its range, from 0 to 100.
fn position(param: &Param, number: f64) -> f64 {
    let all = param.values.all();
    let low = all.first().as_f64();
    let high = all.last().as_f64();
    let scale = |x: f64| {
        if param.values.is_log() {
            libm::log(x)
        } else if high - low > MAX_LINEAR_WIDTH {
            libm::asinh(x)
        } else {
            x
        }
    };
    percent((scale(number) - scale(low)) / (scale(high) - scale(low)))
}

/// A bar for each interval in the bug's regions.
pub(super) fn bars(view: &View, bug: &Bug) -> Vec<Value> {
    let sets = view.regions(bug).into_iter().take(MAX_REGIONS).flat_map(|region| region.0);
    let intervals = sets.filter(|(_, set)| !matches!(set, ValueSet::Choices(_)));
    intervals.map(|(id, set)| bar(&view.source.space, id, set)).collect()
}

fn bar(space: &Space, id: ParamId, set: ValueSet) -> Value {
    let param = &space[id];
    let all = param.values.all();
    let from = position(param, set.first().as_f64());
    let to = position(param, set.last().as_f64());
    json!({
        "words": Region(vec![(id, set)]).describe(space),
        "left": from.min(100.0 - MIN_BAR_WIDTH),
        "width": (to - from).max(MIN_BAR_WIDTH),
        "default": position(param, param.default.as_f64()),
        "default_value": param.show(param.default),
        "low": param.show(all.first()),
        "high": param.show(all.last()),
    })
}

/// A step for each bug, as the points of a polyline.
pub(super) fn plot(view: &View) -> Value {
    let mut found_at: Vec<u64> = view.bugs.iter().map(|bug| bug.found_at_run).collect();
    found_at.sort_unstable();
    // Shards count their runs side by side, so the longest of them sets the axis.
    let totals = view.record.tallies.iter().map(|tally| tally.total());
    let most_runs = totals.chain(found_at.iter().copied()).fold(1, u64::max);
    let most_bugs = found_at.len().max(1);
    let point = |run: u64, bugs: usize| {
        let x = run as f64 / most_runs as f64 * PLOT_WIDTH;
        let y = PLOT_HEIGHT - bugs as f64 / most_bugs as f64 * PLOT_HEIGHT;
        format!("{x:.1},{y:.1}")
    };
    let mut points = vec![point(0, 0)];
    for (before, &run) in found_at.iter().enumerate() {
        points.push(point(run, before));
        points.push(point(run, before + 1));
    }
    points.push(point(most_runs, found_at.len()));
    json!({
        "points": points.join(" "),
        "runs": most_runs,
        "run_ticks": ticks(most_runs, PLOT_WIDTH),
        "bug_ticks": ticks(most_bugs as u64, PLOT_HEIGHT),
    })
}

/// Round numbers from 0 to at most `most`, each with its distance from the origin on an axis of this length.
fn ticks(most: u64, length: f64) -> Vec<(u64, String)> {
    let mut steps = (0..=u64::MAX.ilog10() - 1).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    let step = steps.find(|step| most / step <= MAX_STEPS).unwrap_or(most);
    let tick = |number: u64| (number, format!("{:.1}", number as f64 / most as f64 * length));
    (0..=most / step).map(|index| tick(index * step)).collect()
}

#[cfg(test)]
mod tests {
    use super::ticks;

    #[test]
    fn ticks_are_few_round_and_in_their_places() {
        let numbers = |most| ticks(most, 400.0).into_iter().map(|(number, _)| number).collect::<Vec<_>>();
        assert_eq!(numbers(1), [0, 1]);
        assert_eq!(numbers(8), [0, 2, 4, 6, 8]);
        assert_eq!(numbers(3519), [0, 1000, 2000, 3000]);
        assert_eq!(ticks(10, 400.0)[1], (5, "200.0".into()));
    }
}
