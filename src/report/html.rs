//! report.html: one page that needs nothing else. The template escapes every value.

use indexmap::IndexMap;
use minijinja::{Environment, context};
use serde_json::{Value, json};

use super::routes::{self, SharedCore};
use super::view::witness_text;
use super::{View, advice, associations, charts, evidence, markdown, message};
use crate::journal::Bug;
use crate::space::Region;
use crate::text::{count, printable};

const TEMPLATE: &str = include_str!("page.html");
/// The most that the page shows of a witness, of the values never tried, and of the dropped instances.
const MAX_WITNESS_CHARS: usize = 2000;
const MAX_UNTRIED: usize = 20;
const MAX_DROPPED: usize = 100;

fn bug(view: &View, bug: &Bug) -> Value {
    let invocation = view.resolved(bug, &bug.invocation);
    json!({
        "id": bug.id,
        "kind": bug.signature.kind,
        "rank": bug.signature.kind as u8,
        "known": bug.known,
        "message": message::of(bug),
        "config": Bug::spell(&bug.config),
        "size": bug.config.len(),
        "run": bug.found_at_run,
        "measures": view.measures(bug),
        "command": invocation.line(),
        "options": invocation.options_file,
        "cwd": invocation.cwd,
        "instance": bug.instance,
        "input": bug.input.as_ref().and_then(|name| markdown::quoted(view, bug, name)),
        "readable": view.readable_input(bug).map(|(_, text)| markdown::beginning(text.as_bytes())),
        "expected": bug.details.expected,
        "actual": bug.details.actual,
        "witness": witness_text(bug).map(|witness| witness.chars().take(MAX_WITNESS_CHARS).collect::<String>()),
        "output": bug.details.output,
        "escape": view.escape(bug),
        "regions": view.regions_in_words(bug),
        "core": SharedCore::of(view, bug).map(|core| core.in_words(usize::MAX)),
        "related": routes::related(view, bug),
        "frames": routes::top_frames(bug),
        "others": view.other_configs(bug).into_iter().map(Bug::spell).collect::<Vec<_>>(),
        "bars": charts::bars(view, bug),
    })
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

/// The number of bugs of each kind, in the order of the report.
fn kinds(view: &View) -> Vec<(String, usize)> {
    let mut kinds: IndexMap<String, usize> = IndexMap::new();
    for bug in &view.bugs {
        *kinds.entry(bug.signature.kind.to_string()).or_default() += 1;
    }
    kinds.into_iter().collect()
}

/// For each outcome of search runs: its name, its number and its share in percent.
fn outcomes(view: &View) -> Vec<Value> {
    let searched = view.tally.outcomes.iter().sum::<u64>().max(1) as f64;
    view.tally
        .named_outcomes()
        .map(|(name, runs)| json!([name, runs, charts::percent(runs as f64 / searched)]))
        .collect()
}

/// Values that no run has had.
fn untried(view: &View) -> Vec<String> {
    let untried = view.coverage.buckets.all.iter().zip(&view.coverage.uses).filter(|(_, uses)| uses.runs == 0);
    untried.take(MAX_UNTRIED).map(|(bucket, _)| Region(vec![bucket.clone()]).describe(&view.source.space)).collect()
}

pub(super) fn render(view: &View) -> String {
    let record = view.record;
    let (tried, possible) = view.coverage.pairs();
    let facts = format!(
        "{} in {:.0} s, {}, seed {}; {}",
        count(view.tally.total(), "run"),
        view.wall_seconds(),
        count(view.source.space.len(), "parameter"),
        record.start.seed,
        view.ending()
    );
    let bugs: Vec<Value> = view.bugs.iter().copied().chain(view.known_bugs()).map(|entry| bug(view, entry)).collect();
    let page = json!({
        "solver": record.start.solver,
        "name": record.start.solver.file.rsplit('/').next(),
        "verdict": view.verdict(),
        "headline": view.headline(),
        "doubts": view.doubts,
        "found": view.found(),
        "unconfirmed": record.unconfirmed.values().map(|entry| bug(view, entry)).collect::<Vec<_>>(),
        "silent": view.source.space.names().filter(|name| view.effects.silent.contains(*name)).collect::<Vec<_>>(),
        "untested": record.observations.effects.as_ref().map(|_| evidence::untested(view)),
        "kinds": kinds(view),
        "facts": facts,
        "running": record.end.is_none(),
        "not_excluded": view.not_excluded(),
        "bugs": bugs,
        "plot": charts::plot(view),
        "outcomes": outcomes(view),
        "phases": view.tally.named_runs().collect::<Vec<_>>(),
        "associations": [
            ["failures", associations::with_failures(view)],
            ["timeouts", associations::with_timeouts(view)],
        ],
        "pairs": (tried * 100).checked_div(possible),
        "among_sample": evidence::among_sample(view),
        "assurances": ([evidence::assurances(view), advice::lines(view)].concat()),
        "untried": untried(view),
        "dropped": record.dropped.iter().take(MAX_DROPPED).collect::<Vec<_>>(),
    });
    Environment::new()
        .render_named_str("page.html", TEMPLATE, context!(page => cleaned(page)))
        .expect("the template is valid")
}
