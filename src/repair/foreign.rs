//! Carries a plan out on an irace or ConfigSpace file.

use serde_json::{Value as Json, json};

use super::plan::{Plan, Rule};
use crate::space::{Change, Foreign, Format, Relation, Source, Space, Test, Values, json_value_text};
use crate::text::pattern;

/// The text of the repaired file, where the user's is not PCS.
pub(crate) fn edited(source: &Source, plan: &Plan) -> Option<String> {
    let foreign = source.foreign.as_ref()?;
    Some(match foreign.format {
        Format::Irace => irace(&source.space, foreign, plan),
        Format::Json => config_space(&source.space, foreign, plan)?,
    })
}

fn clauses(plan: &Plan) -> impl Iterator<Item = (&String, &Vec<Change>)> {
    plan.rules
        .iter()
        .filter_map(|(bug, _, rule)| {
            if let Rule::Classic(clauses) = rule { Some(clauses.iter().map(move |pairs| (bug, pairs))) } else { None }
        })
        .flatten()
}

fn irace(space: &Space, foreign: &Foreign, plan: &Plan) -> String {
    let mut text = foreign.stored.text.clone();
    for (&id, narrowed) in plan.narrowed.iter().rev() {
        let start = foreign.offsets[id.0];
        let Some(found) = pattern!(r#"\A[^"']*(?:"[^"]*"|'[^']*')\s*([^(]*)\(.*?\)"#).captures(&text[start..]) else {
            continue;
        };
        let (Some(kind), Some(whole)) = (found.get(1), found.get(0)) else { continue };
        let [low, high] = [narrowed.kept.first(), narrowed.kept.last()].map(|value| space[id].show(value));
        let new = if low == high { format!("c ({low})") } else { format!("{}({low}, {high})", kind.as_str()) };
        let (range, comment) = (
            start + kind.start()..start + whole.end(),
            format!("# knobhunt {}: was {}\n", plan.blame([id]), whole.as_str().trim()),
        );
        text.replace_range(range, &new);
        text.insert_str(start, &comment);
    }
    let test = |&(id, value): &Change| match (&space[id], space[id].show(value)) {
        (param, shown) if matches!(param.values, Values::Listed { .. }) => format!(
            "({} == {})",
            param.name,
            if shown.contains('"') { format!("'{shown}'") } else { format!("\"{shown}\"") }
        ),
        (param, shown) => format!("({} == {shown})", param.name),
    };
    let rules: String = clauses(plan)
        .map(|(bug, pairs)| format!("# knobhunt {bug}\n{}\n", pairs.iter().map(test).collect::<Vec<_>>().join(" & ")))
        .collect();
    if !text.ends_with('\n') {
        text.push('\n');
    }
    match (pattern!(r"(?mi)^\s*\[forbidden\].*\n").find(&text), pattern!(r"(?mi)^[ \t]*\[global\]").find(&text)) {
        _ if rules.is_empty() => {}
        (Some(heading), _) => text.insert_str(heading.end(), &rules),
        (None, global) => {
            text.insert_str(global.map_or(text.len(), |global| global.start()), &format!("\n[forbidden]\n{rules}"))
        }
    }
    text
}

fn config_space(space: &Space, foreign: &Foreign, plan: &Plan) -> Option<String> {
    let mut root: Json = serde_json::from_str(&foreign.stored.text).ok()?;
    let declared = root.get("hyperparameters")?.as_array()?.clone();
    // Values keep the JSON type that the file gives them.
    let typed = |(id, value): Change| {
        let (entry, text) = (&declared[id.0], space[id].show(value));
        let listed = ["choices", "sequence"]
            .iter()
            .filter_map(|key| entry.get(key)?.as_array())
            .flatten()
            .chain(entry.get("value"));
        listed
            .into_iter()
            .find(|choice| json_value_text(choice) == text)
            .cloned()
            .or_else(|| serde_json::from_str(&text).ok())
            .unwrap_or(Json::Null)
    };
    for (&id, narrowed) in &plan.narrowed {
        let entry = &mut root["hyperparameters"][id.0];
        let (low, high) = (typed((id, narrowed.kept.first())), typed((id, narrowed.kept.last())));
        let mut meta = entry.get("meta").and_then(Json::as_object).cloned().unwrap_or_default();
        meta.insert("knobhunt".into(), format!("{}: was {}", plan.blame([id]), space[id].values).into());
        if low == high {
            *entry = json!({"type": "ordinal", "name": space[id].name, "sequence": [low], "default_value": high});
        } else {
            (entry["lower"], entry["upper"]) = (low, high);
        }
        entry["meta"] = meta.into();
    }
    let group = |kind: &str, key: &str, child: Option<&String>, mut parts: Vec<Json>| match child {
        _ if parts.len() == 1 => parts.remove(0),
        Some(child) => json!({"type": kind, "child": child, key: parts}),
        None => json!({"type": kind, key: parts}),
    };
    for entry in root.get_mut("conditions").and_then(Json::as_array_mut).into_iter().flatten() {
        let Some(child) = entry["child"].as_str().and_then(|name| space.id(name)).map(|id| &space[id]) else {
            continue;
        };
        let Some(condition) = child.condition.as_ref().and_then(|condition| plan.adapted(condition)) else { continue };
        let test = |test: &Test| {
            let values: Vec<Json> = test.mentioned().iter().map(|&value| typed((test.parent, value))).collect();
            let (kind, key, value) = match test.relation {
                Relation::In(_) => ("IN", "values", values.into()),
                Relation::Not(_) => ("NEQ", "value", values[0].clone()),
                Relation::Below(_) => ("LT", "value", values[0].clone()),
                Relation::Above(_) => ("GT", "value", values[0].clone()),
            };
            json!({"type": kind, "child": child.name, "parent": space[test.parent].name, key: value})
        };
        let all = |tests: &Vec<Test>| group("AND", "conditions", Some(&child.name), tests.iter().map(test).collect());
        *entry = group("OR", "conditions", Some(&child.name), condition.alternatives.iter().map(all).collect());
    }
    let mut forbiddens: Vec<Json> = root
        .get("forbiddens")
        .and_then(Json::as_array)
        .into_iter()
        .flatten()
        .filter_map(|clause| within(clause, space, plan))
        .collect();
    let equals = |&(id, value): &Change| json!({"type": "EQUALS", "name": space[id].name, "value": typed((id, value))});
    forbiddens
        .extend(clauses(plan).map(|(_, pairs)| group("AND", "clauses", None, pairs.iter().map(equals).collect())));
    root["forbiddens"] = forbiddens.into();
    Some(serde_json::to_string_pretty(&root).ok()? + "\n")
}

/// The clause with no value that is gone, which ConfigSpace would refuse. None if it can no longer apply.
fn within(clause: &Json, space: &Space, plan: &Plan) -> Option<Json> {
    let mut clause = clause.clone();
    if let Some(parts) = clause["clauses"].as_array() {
        let kept: Vec<Json> = parts.iter().filter_map(|part| within(part, space, plan)).collect();
        let applies = !kept.is_empty() && (clause["type"] == "OR" || kept.len() == parts.len());
        clause["clauses"] = kept.into();
        return applies.then_some(clause);
    }
    let Some((id, narrowed)) =
        clause["name"].as_str().and_then(|name| space.id(name)).and_then(|id| Some((id, plan.narrowed.get(&id)?)))
    else {
        return Some(clause);
    };
    let stays = |value: &Json| {
        space[id].values.parse(&json_value_text(value)).is_some_and(|value| narrowed.kept.contains(value))
    };
    if let Some(values) = clause.get_mut("values").and_then(Json::as_array_mut) {
        values.retain(stays);
        return (!values.is_empty()).then_some(clause);
    }
    let (bound, low) = (clause["value"].as_f64()?, narrowed.kept.first().as_f64());
    let kind = clause["type"].as_str()?;
    let always = kind.starts_with("CLAUSE_") && kind.contains("_G") == (bound < low);
    if stays(&clause["value"]) {
        Some(clause)
    } else {
        always.then(|| json!({"type": "CLAUSE_GE", "name": space[id].name, "value": serde_json::from_str::<Json>(&space[id].show(narrowed.kept.first())).ok()}))
    }
}
