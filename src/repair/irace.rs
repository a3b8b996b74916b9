//! Carries a plan out on the text of an irace file.

use super::holes::{Hole, Outline};
use super::plan::Plan;
use crate::space::{Foreign, ParamId, Space, Stored, TextFile, Value, ValueSet};
use crate::text::{pattern, r_string};

/// The files with the edits. Their defaults are those of `space`.
pub(super) fn edited(space: &Space, foreign: &Foreign, plan: &Plan) -> Stored {
    let stored = &foreign.stored;
    let outline = Outline::new(space, plan, |id, kept| bounds_for(space, stored, plan, id, kept));
    let mut text = stored.text.clone();
    // Working from the end keeps the offsets of earlier rows valid.
    for (&id, bounds) in outline.bounds.iter().rev() {
        narrow_row(&mut text, foreign.offsets[id.0], bounds, &plan.bugs_behind([id]));
    }
    end_line(&mut text);
    let mut rules = String::new();
    for Hole { bugs, region } in &outline.holes {
        let tests = region.0.iter().map(|(id, set)| membership(space, *id, set, &outline.values(*id, space)));
        rules += &format!("# knobhunt {bugs}\n{}\n", tests.collect::<Vec<_>>().join(" & "));
    }
    let mut forbidden = stored.forbidden.clone();
    if let Some(TextFile(_, own_rules)) = &mut forbidden {
        end_line(own_rules);
        *own_rules += &rules;
    } else if !rules.is_empty() {
        insert_forbidden(&mut text, &rules);
    }
    let mut stand_ins = space.named(space.default_config().active());
    for (id, _) in outline.bounds.iter().filter(|(_, bounds)| bounds.len() == Some(1)) {
        stand_ins.shift_remove(&space[*id].name);
    }
    Stored { file: stored.file.clone(), text, defaults: None, forbidden, digits: stored.digits, stand_ins }
}

fn end_line(text: &mut String) {
    if !text.ends_with('\n') {
        text.push('\n');
    }
}

/// irace has no range of one value, and compares the values of a list as text. So a single value that some rule
/// computes with gets a neighbour.
fn bounds_for(space: &Space, stored: &Stored, plan: &Plan, id: ParamId, kept: &ValueSet) -> ValueSet {
    let texts = [Some(&stored.text), stored.forbidden.as_ref().map(|TextFile(_, text)| text)];
    let code =
        texts.into_iter().flatten().map(|text| pattern!(r#"(?m)#.*|^\s*[\w.]+\s+"[^"]*""#).replace_all(text, ""));
    let is_named = |text: &str| pattern!(r"[\w.]+").find_iter(text).any(|word| word.as_str() == space[id].name);
    let is_in_hole = plan.rules.iter().flat_map(|added| &added.excluded).any(|hole| hole.params().contains(&id));
    if kept.len() != Some(1) || !(is_in_hole || code.into_iter().any(|text| is_named(&text))) {
        return kept.clone();
    }
    let only = kept.first();
    let all = space[id].values.all();
    let far_end = if only < all.last() { all.last() } else { all.first() };
    let neighbour = if space.digits().is_some() { only.towards(far_end) } else { far_end };
    ValueSet::between(only, space.rounded_towards(neighbour, far_end))
}

/// Rewrites the type and range of the row at the byte `start`, and puts the old row in a comment above it.
fn narrow_row(text: &mut String, start: usize, bounds: &ValueSet, bugs: &str) {
    // The name, the quoted switch, the type (captured) and the range.
    let row_pattern = pattern!(r#"\A[^"']*(?:"[^"]*"|'[^']*')\s*([^(]*)\([^|#\n]*\)"#);
    let Some(found) = row_pattern.captures(&text[start..]) else { return };
    let (Some(row), Some(kind)) = (found.get(0), found.get(1)) else { return };
    let low = number(bounds.first());
    let high = number(bounds.last());
    let new = if low == high { format!("c ({low})") } else { format!("{}({low}, {high})", kind.as_str()) };
    let comment = format!("# knobhunt {bugs}: was {}\n", row.as_str().trim());
    let replaced = start + kind.start()..start + row.end();
    text.replace_range(replaced, &new);
    text.insert_str(start, &comment);
}

/// As irace prints it: with no exponent and no needless point.
fn number(value: Value) -> String {
    match value {
        Value::Integer(whole) => whole.to_string(),
        _ => value.as_f64().to_string(),
    }
}

/// An expression in R that is true where the parameter is in `set`, which is a part of `all`.
fn membership(space: &Space, id: ParamId, set: &ValueSet, all: &ValueSet) -> String {
    let param = &space[id];
    let is_plain = pattern!(r"^([[:alpha:]]|\.\D)").is_match(&param.name);
    let name = if is_plain { param.name.clone() } else { format!("`{}`", param.name) };
    if let ValueSet::Choices(choices) = set {
        let quoted = |&index: &usize| r_string(&param.show(Value::Choice(index)));
        return match &choices[..] {
            [only] => format!("({name} == {})", quoted(only)),
            _ => format!("({name} %in% c({}))", choices.iter().map(quoted).collect::<Vec<_>>().join(", ")),
        };
    }
    if set.len() == Some(1) {
        return format!("({name} == {})", number(set.first()));
    }
    // Of `x >= 0.7500000000000001` and `x > 0.75`, the shorter is written.
    let bound = |operator: &str, inside: Value, outside: Value| {
        let closed = format!("({name} {operator}= {})", number(inside));
        let open = format!("({name} {operator} {})", number(outside));
        if param.values.is_real() && open.len() < closed.len() { open } else { closed }
    };
    let mut tests = Vec::new();
    if set.first() > all.first() {
        tests.push(bound(">", set.first(), set.first().previous()));
    }
    if set.last() < all.last() {
        tests.push(bound("<", set.last(), set.last().next()));
    }
    if tests.is_empty() { format!("(!is.na({name}))") } else { tests.join(" & ") }
}

/// Puts rules at the top of the `[forbidden]` section. A new section goes before a `[global]` that follows the rows,
/// or else at the end.
fn insert_forbidden(text: &mut String, rules: &str) {
    if let Some(heading) = pattern!(r"(?mi)^\s*\[forbidden\].*\n").find(text) {
        text.insert_str(heading.end(), rules);
        return;
    }
    let global = pattern!(r"(?mi)^[ \t]*\[global\]").find(text).filter(|global| !text[global.end()..].contains('('));
    let at = global.map_or(text.len(), |global| global.start());
    text.insert_str(at, &format!("\n[forbidden]\n{rules}"));
}
