//! summary.json.

use serde_json::{Map, Value, json};

use super::View;
use crate::journal::{Bug, FORMAT, Phase, Reproducer};

fn with_invocation(mut object: Value, view: &View, bug: &Bug, invocation: &crate::model::Invocation) -> Value {
    if let (Some(object), Ok(Value::Object(more))) =
        (object.as_object_mut(), serde_json::to_value(view.resolved(bug, invocation)))
    {
        object.extend(more);
    }
    object
}

fn bug(view: &View, bug: &Bug) -> Value {
    let path = |name: &Option<String>| name.as_ref().map(|name| view.path(bug, name));
    let other = |case: &Option<Reproducer>| {
        case.as_ref().map(|case| {
            with_invocation(
                json!({"config": case.config, "input": path(&case.input), "size": case.size}),
                view,
                bug,
                &case.invocation,
            )
        })
    };
    let details = &bug.details;
    let object = json!({
        "id": bug.id,
        "kind": bug.signature.kind,
        "signature": bug.signature.text,
        "config": bug.config,
        "minimal": bug.minimal,
        "found_at_run": bug.found_at_run,
        "instance": bug.instance,
        "input": path(&bug.input),
        "command": null,
        "seed": (bug.seed != 0).then_some(bug.seed),
        "repeats": bug.repeats,
        "repeat_rate": bug.repeats.rate(),
        "hits": bug.hits,
        "other_configs": bug.other_configs,
        "regions": bug.regions,
        "nearest_passing": other(&bug.nearest_passing),
        "smallest": other(&bug.smallest),
        "passing_input": path(&bug.passing_input),
        "reduction": bug.reduction,
        "expected": details.expected,
        "actual": details.actual,
        "witness": details.witness,
        "found_config": bug.found_config,
    });
    with_invocation(object, view, bug, &bug.invocation)
}

pub(super) fn render(view: &View) -> String {
    let (record, tally) = (view.record, &view.tally);
    let counts = |pairs: &mut dyn Iterator<Item = (&str, u64)>| {
        pairs.map(|(name, count)| (name.to_owned(), count.into())).collect::<Map<_, _>>()
    };
    let (tried, possible) = view.coverage.pairs();
    let seconds = |milliseconds: u64| milliseconds as f64 / 1000.0;
    let summary = json!({
        "format": FORMAT,
        "seed": record.start.seed,
        "strategy": record.strategy(),
        "domain": record.start.setup.settings.domain_name(),
        "solver": record.start.solver,
        "ended": record.end,
        "runs": counts(&mut [("total", tally.total())].into_iter().chain(tally.named_runs())),
        "outcomes": counts(&mut tally.named_outcomes()),
        "unchecked": tally.unchecked,
        "seconds": {"wall": seconds(tally.wall_ms), "runs": seconds(tally.run_ms), "timeouts": seconds(tally.timeout_ms)},
        "coverage": {"pairs_tried": tried, "pairs": possible, "share": (possible > 0 && tally.of(Phase::Search) > 0).then(|| tried as f64 / possible as f64)},
        "uniform": {"draws": view.uniform.0, "failures": view.uniform.1, "cut_short": view.uniform.2, "upper_bound": view.failure_bound()},
        "exhaustive": (record.start.walk_length > 0).then(|| json!({"walked": tally.walked, "total": record.start.walk_length})),
        "dropped_instances": record.dropped.iter().map(|dropped| &dropped.instance).collect::<Vec<_>>(),
        "not_excluded": view.not_excluded().iter().map(|(id, reason)| json!({"id": id, "reason": reason})).collect::<Vec<_>>(),
        "bugs": view.bugs.iter().map(|entry| bug(view, entry)).collect::<Vec<_>>(),
        "known_bugs": record.bugs.values().filter(|entry| entry.known).map(|entry| bug(view, entry)).collect::<Vec<_>>(),
    });
    format!("{summary:#}\n")
}
