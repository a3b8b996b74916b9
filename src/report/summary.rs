//! summary.json.

use indexmap::IndexSet;
use serde_json::{Map, Value, json};

use super::history::History;
use super::routes::{self, SharedCore};
use super::view::seconds;
use super::{FORMAT, View, advice, evidence};
use crate::journal::{Bug, Reproducer, Tally};
use crate::model::{Case, Invocation};

/// Adds the fields of a command to `object`. A field that it has already keeps its position.
fn with_invocation(mut object: Value, view: &View, bug: &Bug, invocation: &Invocation) -> Value {
    if let Value::Object(fields) = &mut object
        && let Ok(Value::Object(more)) = serde_json::to_value(view.resolved(bug, invocation))
    {
        fields.extend(more);
    }
    object
}

fn counts<'a>(pairs: impl Iterator<Item = (&'a str, u64)>) -> Map<String, Value> {
    pairs.map(|(name, count)| (name.to_owned(), count.into())).collect()
}

fn bug(view: &View, bug: &Bug) -> Value {
    let path = |name: &Option<String>| name.as_ref().map(|name| view.path(bug, name));
    let other = |case: &Option<Reproducer>| {
        let case = case.as_ref()?;
        let object = json!({"config": case.config, "input": path(&case.input), "size": case.size});
        Some(with_invocation(object, view, bug, &case.invocation))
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
        "seed": (bug.seed != 0 && bug.seed != Case::NO_SEED).then_some(bug.seed),
        "repeats": bug.repeats,
        "repeat_rate": bug.repeats.rate(),
        "hits": bug.hits,
        "other_configs": view.other_configs(bug),
        "core": SharedCore::of(view, bug).map(|core| core.changes),
        "routes": bug.routes.iter().map(|own| route(view, bug, own)).collect::<Vec<_>>(),
        "related": routes::related(view, bug),
        "top_frames": routes::top_frames(bug),
        "regions": bug.regions,
        "guards": bug.guards,
        "nearest_passing": other(&bug.nearest_passing),
        "smallest": other(&bug.smallest),
        "passing_input": path(&bug.passing_input),
        "reduction": bug.reduction,
        "expected": details.expected,
        "actual": details.actual,
        "witness": details.witness,
        "found_config": bug.found_config,
        "output": details.output,
        "sha256": view.build_of(bug),
    });
    with_invocation(object, view, bug, &bug.invocation)
}

fn route(view: &View, bug: &Bug, route: &Bug) -> Value {
    let object = json!({
        "kind": route.signature.kind,
        "signature": route.signature.text,
        "config": route.config,
        "input": route.input.as_ref().map(|name| view.path(bug, name)),
        "actual": route.details.actual,
    });
    with_invocation(object, view, bug, &route.invocation)
}

fn times(tally: &Tally) -> Map<String, Value> {
    let overall = [("wall", tally.wall_ms), ("runs", tally.run_ms), ("timeouts", tally.timeout_ms)];
    let all = overall.into_iter().chain(tally.named_times());
    all.map(|(name, milliseconds)| (name.to_owned(), seconds(milliseconds).into())).collect()
}

fn effects(view: &View) -> Value {
    let in_order = |names: &IndexSet<String>| -> Vec<&str> {
        view.source.space.names().filter(|name| names.contains(*name)).collect()
    };
    json!({
        "accepts_unknown_options": view.record.observations.accepts_nonsense,
        "seen": in_order(&view.effects.seen),
        "none_seen": in_order(&view.effects.silent),
        "untested": evidence::untested(view),
    })
}

pub(super) fn render(view: &View) -> String {
    let record = view.record;
    let tally = &view.tally;
    let (tried, possible) = view.coverage.pairs();
    let share = (possible > 0 && tally.decided() > 0).then(|| tried as f64 / possible as f64);
    let walk_length = record.start.walk_length;
    let summary = json!({
        "format": FORMAT,
        "verdict": view.verdict(),
        "doubts": view.doubts,
        "found": {"bugs": view.bugs.len() - view.refusals(), "refusals": view.refusals()},
        "seed": record.start.seed,
        "strategy": record.strategy(),
        "domain": record.start.setup.settings.domain_name(),
        "solver": record.start.solver,
        "launcher": record.observations.launcher,
        "ended": record.end,
        "runs": counts([("total", tally.total())].into_iter().chain(tally.named_runs())),
        "outcomes": counts(tally.named_outcomes()),
        "unchecked": tally.unchecked,
        "evidence": view.evidence,
        "agreed_reasons": {"others-word": tally.on_others_word, "status-alone": tally.status_alone},
        "unchecked_reasons": counts(evidence::reasons(view).iter().map(|reason| (reason.code, reason.runs))),
        "effects": effects(view),
        "seconds": times(tally),
        "coverage": {"pairs_tried": tried, "pairs": possible, "share": share, "sample": view.coverage.sample()},
        "uniform": {
            "draws": view.uniform.draws,
            "failures": view.uniform.failures,
            "cut_short": view.uniform.cut_short,
            "upper_bound": view.failure_bound(),
            "covers": view.failure_bound().map(|_| evidence::bound_covers(view)),
        },
        "exhaustive": (walk_length > 0).then(|| json!({"walked": tally.walked, "total": walk_length})),
        "families": record.observations.families,
        "dropped_instances": record.dropped.iter().map(|dropped| &dropped.instance).collect::<Vec<_>>(),
        "not_excluded": view.not_excluded(),
        "repair": view.loss,
        "history": History::of(view),
        "slow_values": record.observations.slow_values,
        "slow_wrapper": advice::wrapper_json(view),
        "stand_ins": record.start.space.stand_ins,
        "bugs": view.bugs.iter().map(|entry| bug(view, entry)).collect::<Vec<_>>(),
        "unconfirmed": record.unconfirmed.values().map(|entry| bug(view, entry)).collect::<Vec<_>>(),
        "known_bugs": view.known_bugs().map(|entry| bug(view, entry)).collect::<Vec<_>>(),
    });
    format!("{summary:#}\n")
}
