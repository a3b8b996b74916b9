//! What a user should know before tuning: what the repair costs, which values are slow, and what the wrapper costs.

use serde::Serialize;
use serde_json::{Value, json};

use super::View;
use super::history::History;
use super::view::excludable;
use crate::model::WrapperTimes;
use crate::repair::Exclusion;
use crate::space::Format;

/// The screen shows this many edits, the costliest first. summary.json has all.
const MAX_EDITS_SHOWN: usize = 5;
/// About what it takes to start a solver and read its answer, in seconds.
const BARE_RUN: f64 = 0.003;
/// A wrapper is called slow if it adds this many seconds to a run, and so makes it this many times as long.
const LEAST_OVERHEAD: f64 = 0.02;
const LEAST_FACTOR: f64 = 2.0;
/// Fewer runs say too little.
const LEAST_RUNS: u64 = 5;

/// irace's `truncate_rows` takes the columns of these names for its own variables.
const NAMES_THAT_TRIP_IRACE: [&str; 2] = ["n", "nx"];

/// Rounded down, so that only all is 100%.
fn percent(share: f64) -> String {
    format!("{:.1}%", (share * 1000.0 + 1e-9).floor() / 10.0)
}

/// What the repair has cost, a line each.
fn of_repair(view: &View) -> Vec<String> {
    let loss = &view.loss;
    if loss.edits.is_empty() {
        return Vec::new();
    }
    let mut lines = vec![format!("{} keeps {} of the space:", view.repaired_name(), percent(loss.kept))];
    let mut edits: Vec<_> = loss.edits.iter().collect();
    edits.sort_by(|one, other| one.kept.total_cmp(&other.kept));
    for edit in edits.iter().take(MAX_EDITS_SHOWN) {
        lines.push(format!("  {}: {} (keeps {})", edit.bugs.join(", "), edit.edit, percent(edit.kept)));
    }
    if edits.len() > MAX_EDITS_SHOWN {
        lines.push(format!("  and {} more in summary.json", edits.len() - MAX_EDITS_SHOWN));
    }
    for (name, value) in &loss.pinned {
        lines.push(format!("Warning: the repair pins `{name}` to {value}, so it is no longer tuned."));
    }
    let is_irace = view.source.foreign.as_ref().is_some_and(|foreign| foreign.format == Format::Irace);
    if is_irace && !view.repaired.space.forbidden().is_empty() {
        for name in NAMES_THAT_TRIP_IRACE.into_iter().filter(|name| view.source.space.id(name).is_some()) {
            lines.push(format!(
                "Warning: with forbidden rules, irace 4.4 can fail on a parameter named `{name}`. Rename it; its switch can stay."
            ));
        }
    }
    lines
}

/// The slow values, for a repair that leaves them out too.
pub(super) fn slow_exclusions(view: &View) -> Vec<Exclusion> {
    let slow = view.record.observations.slow_values.iter();
    slow.filter_map(|slow| Some(Exclusion::whole("slow", excludable(&slow.values, &view.source.space)?))).collect()
}

fn of_slow_values(view: &View) -> Vec<String> {
    let space = &view.source.space;
    let mut lines = Vec::new();
    for slow in &view.record.observations.slow_values {
        if let Some(region) = excludable(&slow.values, space) {
            let words = region.describe(space);
            lines.push(format!("Slow: {} of the {} runs with {words} timed out.", slow.timeouts, slow.runs));
        }
    }
    if !lines.is_empty() {
        let name = view.repaired_name();
        lines.push(format!("That is no bug, so {name} keeps these values. {} leaves them out.", fast_name(name)));
    }
    lines
}

/// `repaired-fast.pcs` for `repaired.pcs`.
pub(super) fn fast_name(name: &str) -> String {
    name.replacen("repaired", "repaired-fast", 1)
}

/// How much of a run's time goes to the wrapper.
#[derive(Serialize)]
struct Overhead {
    /// Means over the runs.
    seconds_per_run: f64,
    solver_seconds_per_run: f64,
    /// The wrapper reports its solver's time. If not, the shortest run is taken to be the wrapper's alone.
    is_reported: bool,
    speed_up: f64,
}

fn overhead(view: &View) -> Option<Overhead> {
    let WrapperTimes { runs, wall, reported, fastest } = view.record.observations.wrapper_times?;
    // A wrapper that does not measure the time often reports 0.
    let reported = reported.filter(|&sum| sum > 0.0);
    let seconds_per_run = wall / runs as f64;
    let solver_seconds_per_run = reported.map_or(seconds_per_run - fastest, |sum| sum / runs as f64).max(BARE_RUN);
    let speed_up = seconds_per_run / solver_seconds_per_run;
    let is_slow = seconds_per_run - solver_seconds_per_run >= LEAST_OVERHEAD && speed_up >= LEAST_FACTOR;
    let overhead = Overhead { seconds_per_run, solver_seconds_per_run, is_reported: reported.is_some(), speed_up };
    (is_slow && runs >= LEAST_RUNS).then_some(overhead)
}

fn of_wrapper(view: &View) -> Option<String> {
    let Overhead { seconds_per_run, solver_seconds_per_run, is_reported, speed_up } = overhead(view)?;
    let whole = seconds_per_run * 1000.0;
    let solver = solver_seconds_per_run * 1000.0;
    Some(if is_reported {
        format!(
            "A run through the wrapper takes {whole:.0} ms, and by its own account the solver takes {solver:.0} ms. \
             A hunt on the binary itself would be about {speed_up:.0} times as fast."
        )
    } else {
        format!(
            "A run through the wrapper takes {whole:.0} ms, and none took much less than {:.0} ms. If that is the \
             wrapper's own time, a hunt on the binary itself would be up to {speed_up:.0} times as fast.",
            whole - solver
        )
    })
}

/// What has become of the trials of a history, and all of the above.
pub(super) fn lines(view: &View) -> Vec<String> {
    let of_history = History::of(view).map(|history| history.lines()).unwrap_or_default();
    [of_history, of_repair(view), of_slow_values(view), Vec::from_iter(of_wrapper(view))].concat()
}

pub(super) fn wrapper_json(view: &View) -> Value {
    json!(overhead(view))
}
