//! Carries a plan out on ConfigSpace's JSON.

use serde_json::{Value as Json, json};

use super::plan::Plan;
use crate::space::{Change, Condition, Foreign, ParamId, Relation, Space, Test, ValueSet, json_value_text};

pub(super) fn edited(space: &Space, foreign: &Foreign, plan: &Plan) -> Option<String> {
    let mut root: Json = serde_json::from_str(&foreign.stored.text).ok()?;
    let editor = Editor { space, plan, declared: root.get("hyperparameters")?.as_array()?.clone() };
    for (&id, narrowed) in &plan.narrowed {
        editor.narrow(&mut root["hyperparameters"][id.0], id, &narrowed.kept);
    }
    if let Some(conditions) = root.get_mut("conditions").and_then(Json::as_array_mut) {
        for entry in conditions {
            editor.adapt_condition(entry);
        }
    }
    let mut forbiddens = Vec::new();
    if let Some(clauses) = root["forbiddens"].as_array() {
        forbiddens.extend(clauses.iter().filter_map(|clause| editor.adapted_clause(clause)));
    }
    forbiddens.extend(plan.classic_clauses().into_iter().map(|(_, pairs)| editor.new_clause(pairs)));
    root["forbiddens"] = forbiddens.into();
    Some(serde_json::to_string_pretty(&root).ok()? + "\n")
}

struct Editor<'a> {
    space: &'a Space,
    plan: &'a Plan,
    /// The entries of the parameters, before any edit.
    declared: Vec<Json>,
}

impl Editor<'_> {
    /// A value with the JSON type that the file gives it.
    fn typed(&self, (id, value): Change) -> Json {
        let entry = &self.declared[id.0];
        let text = self.space[id].show(value);
        let lists = ["choices", "sequence"].into_iter().filter_map(|key| entry.get(key)?.as_array());
        let mut listed = lists.flatten().chain(entry.get("value"));
        match listed.find(|choice| json_value_text(choice) == text) {
            Some(choice) => choice.clone(),
            None => serde_json::from_str(&text).unwrap_or(Json::Null),
        }
    }

    /// Sets the bounds of a parameter's entry, and notes the old ones in its `meta`.
    fn narrow(&self, entry: &mut Json, id: ParamId, kept: &ValueSet) {
        let param = &self.space[id];
        let low = self.typed((id, kept.first()));
        let high = self.typed((id, kept.last()));
        let mut meta = entry.get("meta").and_then(Json::as_object).cloned().unwrap_or_default();
        meta.insert("knobhunt".into(), format!("{}: was {}", self.plan.bugs_behind([id]), param.values).into());
        if low == high {
            *entry = json!({"type": "ordinal", "name": param.name, "sequence": [low], "default_value": high});
        } else {
            entry["lower"] = low;
            entry["upper"] = high;
        }
        entry["meta"] = meta.into();
    }

    fn adapt_condition(&self, entry: &mut Json) {
        let Some(id) = entry["child"].as_str().and_then(|name| self.space.id(name)) else { return };
        let child = &self.space[id];
        if let Some(condition) = self.plan.adapted_condition(child) {
            *entry = self.condition(&child.name, &condition);
        }
    }

    fn condition(&self, child: &str, condition: &Condition) -> Json {
        let joined = |kind: &str, mut parts: Vec<Json>| {
            if parts.len() == 1 { parts.remove(0) } else { json!({"type": kind, "child": child, "conditions": parts}) }
        };
        let all = |tests: &Vec<Test>| joined("AND", tests.iter().map(|test| self.test(child, test)).collect());
        joined("OR", condition.alternatives.iter().map(all).collect())
    }

    fn test(&self, child: &str, test: &Test) -> Json {
        let typed = |value| self.typed((test.parent, value));
        let (kind, key, value) = match &test.relation {
            Relation::In(values) => ("IN", "values", values.iter().copied().map(typed).collect()),
            Relation::Not(value) => ("NEQ", "value", typed(*value)),
            Relation::Below(value) => ("LT", "value", typed(*value)),
            Relation::Above(value) => ("GT", "value", typed(*value)),
        };
        json!({"type": kind, "child": child, "parent": self.space[test.parent].name, key: value})
    }

    fn new_clause(&self, pairs: &[Change]) -> Json {
        let equals = |&(id, value): &Change| json!({"type": "EQUALS", "name": self.space[id].name, "value": self.typed((id, value))});
        match pairs {
            [only] => equals(only),
            _ => json!({"type": "AND", "clauses": pairs.iter().map(equals).collect::<Json>()}),
        }
    }

    /// The clause with no value that is gone, which ConfigSpace would refuse. `None` if it can no longer apply.
    fn adapted_clause(&self, clause: &Json) -> Option<Json> {
        let mut clause = clause.clone();
        if let Some(parts) = clause["clauses"].as_array() {
            let kept: Vec<Json> = parts.iter().filter_map(|part| self.adapted_clause(part)).collect();
            let applies = !kept.is_empty() && (clause["type"] == "OR" || kept.len() == parts.len());
            clause["clauses"] = kept.into();
            return applies.then_some(clause);
        }
        if let Some(id) = clause["name"].as_str().and_then(|name| self.space.id(name))
            && let Some(narrowed) = self.plan.narrowed.get(&id)
        {
            return self.adapted_comparison(clause, id, &narrowed.kept);
        }
        Some(clause)
    }

    /// The same for a clause that compares one narrowed parameter with constants.
    fn adapted_comparison(&self, mut clause: Json, id: ParamId, kept: &ValueSet) -> Option<Json> {
        let param = &self.space[id];
        let stays =
            |value: &Json| param.values.parse(&json_value_text(value)).is_some_and(|value| kept.contains(value));
        if let Some(values) = clause.get_mut("values").and_then(Json::as_array_mut) {
            values.retain(stays);
            return (!values.is_empty()).then_some(clause);
        }
        let bound = clause["value"].as_f64()?;
        let kind = clause["type"].as_str()?;
        if stays(&clause["value"]) {
            return Some(clause);
        }
        // The bound lies outside what is kept, so the comparison holds for all values or for none.
        let is_inequality = kind.starts_with("CLAUSE_");
        let asks_for_greater = kind.contains("_G");
        let all_are_greater = bound < kept.first().as_f64();
        if !is_inequality || asks_for_greater != all_are_greater {
            return None;
        }
        Some(json!({"type": "CLAUSE_GE", "name": param.name, "value": self.typed((id, kept.first()))}))
    }
}
