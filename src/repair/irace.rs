//! Carries a plan out on the text of an irace file.

use super::plan::Plan;
use crate::space::{Change, Foreign, Param, Space, ValueSet};
use crate::text::pattern;

pub(super) fn edited(space: &Space, foreign: &Foreign, plan: &Plan) -> String {
    let mut text = foreign.stored.text.clone();
    // Working from the end keeps the offsets of earlier rows valid.
    for (&id, narrowed) in plan.narrowed.iter().rev() {
        narrow_row(&mut text, foreign.offsets[id.0], &space[id], &narrowed.kept, &plan.bugs_behind([id]));
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    let mut rules = String::new();
    for (bug, pairs) in plan.classic_clauses() {
        let tests: Vec<String> = pairs.iter().map(|&pair| equality(space, pair)).collect();
        rules += &format!("# knobhunt {bug}\n{}\n", tests.join(" & "));
    }
    if !rules.is_empty() {
        insert_forbidden(&mut text, &rules);
    }
    text
}

/// Rewrites the type and range of the row at the byte `start`, and puts the old row in a comment above it.
fn narrow_row(text: &mut String, start: usize, param: &Param, kept: &ValueSet, bugs: &str) {
    // The name, the quoted switch, the type (captured) and the range.
    let row_pattern = pattern!(r#"\A[^"']*(?:"[^"]*"|'[^']*')\s*([^(]*)\(.*?\)"#);
    let Some(found) = row_pattern.captures(&text[start..]) else { return };
    let (Some(row), Some(kind)) = (found.get(0), found.get(1)) else { return };
    let low = param.show(kept.first());
    let high = param.show(kept.last());
    let new = if low == high { format!("c ({low})") } else { format!("{}({low}, {high})", kind.as_str()) };
    let comment = format!("# knobhunt {bugs}: was {}\n", row.as_str().trim());
    let replaced = start + kind.start()..start + row.end();
    text.replace_range(replaced, &new);
    text.insert_str(start, &comment);
}

/// `(name == value)` in R.
fn equality(space: &Space, (id, value): Change) -> String {
    let param = &space[id];
    let shown = param.show(value);
    let quote = if !param.values.is_listed() {
        ""
    } else if shown.contains('"') {
        "'"
    } else {
        "\""
    };
    format!("({} == {quote}{shown}{quote})", param.name)
}

/// Puts rules at the top of the `[forbidden]` section. A new section goes before `[global]`, or else at the end.
fn insert_forbidden(text: &mut String, rules: &str) {
    if let Some(heading) = pattern!(r"(?mi)^\s*\[forbidden\].*\n").find(text) {
        text.insert_str(heading.end(), rules);
        return;
    }
    let at = pattern!(r"(?mi)^[ \t]*\[global\]").find(text).map_or(text.len(), |global| global.start());
    text.insert_str(at, &format!("\n[forbidden]\n{rules}"));
}
