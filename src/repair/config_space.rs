//! Carries a plan out on ConfigSpace's JSON or YAML.

use serde_json::{Value as Json, json};

use super::holes::Outline;
use super::plan::Plan;
use crate::space::{
    Foreign, Format, ParamId, Region, Source, Space, Value, ValueSet, json_value_text, read_document, yaml_text,
};

/// Integers up to this many are listed in an `IN` clause, which every version of ConfigSpace reads.
const MAX_LISTED: usize = 8;

pub(super) fn edited(source: &Source, foreign: &Foreign, plan: &Plan) -> String {
    let space = &*source.space;
    let mut root = read_document(&foreign.stored, foreign.format).expect("it has been read before");
    let outline = Outline::new(space, plan, |id, kept| with_named_values(&root, space, id, kept));
    let editor = Editor { source, space, outline: &outline };
    for id in foreign.stored.stand_ins.keys().filter_map(|name| space.id(name)) {
        let entry = &mut root["hyperparameters"][id.0];
        let key = if entry.get("default").is_some() { "default" } else { "default_value" };
        entry[key] = source.typed((id, space[id].default));
    }
    for (&id, bounds) in &outline.bounds {
        editor.narrow(&mut root["hyperparameters"][id.0], id, bounds, &plan.bugs_behind([id]));
    }
    let mut forbiddens = root["forbiddens"].as_array().cloned().unwrap_or_default();
    forbiddens.extend(outline.holes.iter().map(|hole| editor.clause(&hole.region)));
    root["forbiddens"] = forbiddens.into();
    if foreign.format == Format::Yaml { yaml_text(&root) } else { format!("{root:#}\n") }
}

/// ConfigSpace refuses a rule that names a value outside its parameter's range, so the range keeps those values.
fn with_named_values(root: &Json, space: &Space, id: ParamId, kept: &ValueSet) -> ValueSet {
    let param = &space[id];
    let mut bounds = kept.clone();
    let mut open = vec![root];
    while let Some(rule) = open.pop() {
        let lists = ["conditions", "forbiddens", "clauses"].into_iter().filter_map(|key| rule[key].as_array());
        open.extend(lists.flatten());
        if rule["parent"] != *param.name && rule["name"] != *param.name {
            continue;
        }
        let named = rule["values"].as_array().into_iter().flatten().chain(rule.get("value"));
        for value in named.filter_map(|value| param.values.parse(&json_value_text(value))) {
            bounds = ValueSet::between(bounds.first().lower(value), bounds.last().higher(value));
        }
    }
    bounds
}

struct Editor<'a> {
    source: &'a Source,
    space: &'a Space,
    outline: &'a Outline,
}

impl Editor<'_> {
    /// Sets the bounds of a parameter's entry, and notes the old ones in its `meta`.
    fn narrow(&self, entry: &mut Json, id: ParamId, bounds: &ValueSet, bugs: &str) {
        let param = &self.space[id];
        let low = self.source.typed((id, bounds.first()));
        let high = self.source.typed((id, bounds.last()));
        let mut meta = entry.get("meta").and_then(Json::as_object).cloned().unwrap_or_default();
        meta.insert("knobhunt".into(), format!("{bugs}: was {}", param.values).into());
        if low == high {
            *entry = json!({"type": "ordinal", "name": param.name, "sequence": [low], "default_value": high});
        } else {
            entry["lower"] = low;
            entry["upper"] = high;
        }
        entry["meta"] = meta.into();
    }

    fn clause(&self, region: &Region) -> Json {
        let mut parts: Vec<Json> = region.0.iter().flat_map(|(id, set)| self.tests(*id, set)).collect();
        if parts.len() == 1 { parts.remove(0) } else { json!({"type": "AND", "clauses": parts}) }
    }

    /// Clauses that together hold where the parameter is in `set`. They compare strictly, since ConfigSpace 1.2 draws
    /// configurations that its `CLAUSE_LE` forbids.
    fn tests(&self, id: ParamId, set: &ValueSet) -> Vec<Json> {
        let name = &self.space[id].name;
        let test =
            |kind: &str, value: Value| json!({"type": kind, "name": name, "value": self.source.typed((id, value))});
        match set.list(if self.space[id].values.is_listed() { usize::MAX } else { MAX_LISTED }).as_deref() {
            Some([only]) => return vec![test("EQUALS", *only)],
            Some(values) => {
                let values: Json = values.iter().map(|&value| self.source.typed((id, value))).collect();
                return vec![json!({"type": "IN", "name": name, "values": values})];
            }
            None => {}
        }
        let all = self.outline.values(id, self.space);
        let mut tests = Vec::new();
        if set.first() > all.first() {
            tests.push(test("CLAUSE_GT", set.first().previous()));
        }
        if set.last() < all.last() {
            tests.push(test("CLAUSE_LT", set.last().next()));
        }
        if tests.is_empty() {
            // Any value is in the set, but the parameter must be active.
            tests.push(json!({"type": "OR", "clauses": [test("EQUALS", all.first()), test("CLAUSE_GT", all.first())]}));
        }
        tests
    }
}
