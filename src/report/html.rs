//! report.html: one page that needs nothing else. The template escapes every value.

use minijinja::{Environment, context};
use serde_json::{Value, json};

use super::view::standing;
use super::{View, markdown};
use crate::journal::Bug;
use crate::search::Uses;
use crate::space::{Param, Region, ValueSet};
use crate::text::{count, printable};

const TEMPLATE: &str = include_str!("page.html");
const MAX_ASSOCIATIONS: usize = 8;
/// The plot's drawing area, in the units of its view box.
const PLOT: (f64, f64) = (400.0, 120.0);

/// Where a number lies in its range, from 0 to 100; on a log scale where the range is wide.
fn position(param: &Param, number: f64) -> f64 {
    let all = param.values.all();
    let (low, high) = (all.first().as_f64(), all.last().as_f64());
    let scale = |x: f64| {
        if param.values.is_log() {
            libm::log(x)
        } else if high - low > 1000.0 {
            libm::asinh(x)
        } else {
            x
        }
    };
    ((scale(number) - scale(low)) / (scale(high) - scale(low)) * 1000.0).round() / 10.0
}

fn bars(view: &View, bug: &Bug) -> Vec<Value> {
    let space = &view.source.space;
    let sets = view.regions(bug).into_iter().take(4).flat_map(|region| region.0);
    let bar = |(id, set): (_, ValueSet)| {
        let (param, all) = (&space[id], space[id].values.all());
        let [from, to, default] =
            [set.first(), set.last(), param.default].map(|value: crate::space::Value| position(param, value.as_f64()));
        let words = Region(vec![(id, set)]).describe(space);
        json!({"words": words, "left": from.min(98.5), "width": (to - from).max(1.5), "default": default, "default_value": param.show(param.default), "low": param.show(all.first()), "high": param.show(all.last())})
    };
    sets.filter(|(_, set)| !matches!(set, ValueSet::Choices(_))).map(bar).collect()
}

fn bug(view: &View, bug: &Bug) -> Value {
    let invocation = view.resolved(bug, &bug.invocation);
    json!({
        "id": bug.id,
        "kind": bug.signature.kind,
        "rank": bug.signature.kind as u8,
        "known": bug.known,
        "signature": bug.signature.text,
        "config": Bug::spell(&bug.config),
        "size": bug.config.len(),
        "run": bug.found_at_run,
        "measures": view.measures(bug),
        "command": invocation.line(),
        "cwd": invocation.cwd,
        "instance": bug.instance,
        "input": bug.input.as_ref().and_then(|name| markdown::quoted(view, bug, name)),
        "expected": bug.details.expected,
        "actual": bug.details.actual,
        "witness": standing(bug).map(|witness| witness.chars().take(2000).collect::<String>()),
        "output": bug.details.output,
        "escape": view.escape(bug),
        "regions": view.regions_in_words(bug),
        "others": bug.other_configs.iter().map(Bug::spell).collect::<Vec<_>>(),
        "bars": bars(view, bug),
    })
}

/// The values under which `events` are most clearly more frequent than under the parameter's others.
fn associations(view: &View, events: fn(&Uses) -> u64) -> Vec<Value> {
    let coverage = &view.coverage;
    let score = |at: usize| {
        let (id, own) = (coverage.buckets.all[at].0, &coverage.uses[at]);
        let (runs, hits) = coverage.buckets.range(id).fold((0.0, 0.0), |(runs, hits), at| {
            (runs + coverage.uses[at].runs as f64, hits + events(&coverage.uses[at]) as f64)
        });
        let (own_runs, own_hits, overall) = (own.runs as f64, events(own) as f64, hits / runs);
        let (rate, rest) = (own_hits / own_runs, (hits - own_hits) / (runs - own_runs));
        let z = (rate - rest) / (overall * (1.0 - overall) * (1.0 / own_runs + 1.0 / (runs - own_runs))).sqrt();
        (z >= 3.5 && own_hits >= 3.0 && rate >= rest * 2.0).then_some((z, at, rate, rest))
    };
    let mut found: Vec<_> = (0..coverage.uses.len()).filter_map(score).collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let row = |(_, at, rate, rest): (f64, usize, f64, f64)| {
        let words = Region(vec![coverage.buckets.all[at].clone()]).describe(&view.source.space);
        json!({"value": words, "runs": coverage.uses[at].runs, "rate": format!("{:.1}", rate * 100.0), "rest": format!("{:.1}", rest * 100.0)})
    };
    found.into_iter().take(MAX_ASSOCIATIONS).map(row).collect()
}

/// A step for each bug, as the points of a polyline.
fn plot(view: &View) -> Value {
    let mut runs: Vec<u64> = view.bugs.iter().map(|bug| bug.found_at_run).collect();
    runs.sort_unstable();
    // The runs of shards are counted side by side.
    let total =
        view.record.tallies.iter().map(|tally| tally.total()).chain(runs.last().copied()).max().unwrap_or(0).max(1);
    let point = |run: u64, bugs: usize| {
        format!(
            "{:.1},{:.1}",
            run as f64 / total as f64 * PLOT.0,
            PLOT.1 - bugs as f64 / runs.len().max(1) as f64 * PLOT.1
        )
    };
    let steps = runs.iter().enumerate().flat_map(|(before, &run)| [point(run, before), point(run, before + 1)]);
    let points: Vec<String> = [point(0, 0)].into_iter().chain(steps).chain([point(total, runs.len())]).collect();
    json!({"points": points.join(" "), "runs": total, "bugs": runs.len().max(1)})
}

/// Control characters in any string are spelt out.
fn cleaned(value: Value) -> Value {
    match value {
        Value::String(text) => printable(&text).into(),
        Value::Array(items) => items.into_iter().map(cleaned).collect(),
        Value::Object(fields) => fields.into_iter().map(|(name, field)| (name, cleaned(field))).collect(),
        other => other,
    }
}

pub(super) fn render(view: &View) -> String {
    let (record, tally, (tried, possible)) = (view.record, &view.tally, view.coverage.pairs());
    let searched = tally.outcomes.iter().sum::<u64>().max(1) as f64;
    let mut kinds: indexmap::IndexMap<String, usize> = indexmap::IndexMap::new();
    view.bugs.iter().for_each(|bug| *kinds.entry(bug.signature.kind.to_string()).or_default() += 1);
    let untried = view.coverage.buckets.all.iter().zip(&view.coverage.uses).filter(|(_, uses)| uses.runs == 0);
    let untried: Vec<String> =
        untried.take(20).map(|(bucket, _)| Region(vec![bucket.clone()]).describe(&view.source.space)).collect();
    let page = json!({
        "solver": record.start.solver,
        "name": record.start.solver.file.rsplit('/').next(),
        "is_safe": record.bugs.is_empty(),
        "safety": view.safety(),
        "found": count(view.bugs.len(), "bug"),
        "kinds": kinds.iter().collect::<Vec<_>>(),
        "facts": format!("{} in {:.0} s, {}, seed {}; {}", count(tally.total(), "run"), tally.wall_ms as f64 / 1000.0, count(view.source.space.len(), "parameter"), record.start.seed, view.ending()),
        "running": record.end.is_none(),
        "not_excluded": view.not_excluded(),
        "bugs": view.bugs.iter().copied().chain(record.bugs.values().filter(|entry| entry.known)).map(|entry| bug(view, entry)).collect::<Vec<_>>(),
        "plot": plot(view),
        "outcomes": tally.named_outcomes().map(|(name, runs)| json!([name, runs, (runs as f64 / searched * 1000.0).round() / 10.0])).collect::<Vec<_>>(),
        "phases": tally.named_runs().collect::<Vec<_>>(),
        "associations": [["failures", associations(view, |uses| uses.failures)], ["timeouts", associations(view, |uses| uses.timeouts)]],
        "pairs": (possible > 0).then(|| tried * 100 / possible),
        "assurances": view.assurances(),
        "untried": untried,
        "dropped": record.dropped.iter().take(100).collect::<Vec<_>>(),
    });
    Environment::new()
        .render_named_str("page.html", TEMPLATE, context!(page => cleaned(page)))
        .expect("the template is valid")
}
