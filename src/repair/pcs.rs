//! Carries a plan out on the text of a PCS file. Lines that it does not touch stay as they are.

use super::plan::{AddedRule, Plan, Rule};
use crate::space::{Clause, Dialect, Source};

pub(super) fn edited(source: &Source, plan: &Plan) -> String {
    let mut editor = Editor { source, plan, lines: source.text.lines().map(String::from).collect() };
    editor.narrow_declarations();
    editor.adapt_conditions();
    editor.adapt_clauses();
    editor.append_rules();
    editor.lines.into_iter().map(|line| line + "\n").collect()
}

struct Editor<'a> {
    source: &'a Source,
    plan: &'a Plan,
    lines: Vec<String>,
}

impl Editor<'_> {
    /// Turns a line into a comment that names `bugs`, and puts `new` after it. The user's own comment is kept.
    /// Ours has a line of its own, because SMAC can fail on one that follows a declaration.
    fn replace(&mut self, index: usize, bugs: &str, new: Option<String>) {
        let line = &self.lines[index];
        let (old, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        let mut text = format!("# knobhunt {bugs}: was {}", old.trim());
        if let Some(new) = new {
            text += &format!("\n{new}");
        }
        if !comment.is_empty() {
            text += &format!(" {comment}");
        }
        self.lines[index] = text;
    }

    fn narrow_declarations(&mut self) {
        let space = &*self.source.space;
        for (&id, narrowed) in &self.plan.narrowed {
            let declared = self.source.declarations[id.0];
            // A condition may test it with `<` or `>`, so a list must keep its order, which takes the new syntax.
            let param = narrowed.applied(&space[id], space.is_parent(id));
            let dialect = if param.values.is_ordinal() { Dialect::New } else { declared.dialect };
            self.replace(declared.line, &self.plan.bugs_behind([id]), Some(param.declaration(dialect)));
        }
    }

    fn adapt_conditions(&mut self) {
        let space = &*self.source.space;
        for id in space.ids() {
            let Some(condition) = self.plan.adapted_condition(&space[id]) else { continue };
            let bugs = self.plan.bugs_behind(space[id].parents());
            // The whole condition takes the place of its first line.
            let mut new = Some(format!("{} | {}", space[id].token(), space.condition_text(&condition)));
            for &line in &self.source.condition_lines[id.0] {
                self.replace(line, &bugs, new.take());
            }
        }
    }

    fn adapt_clauses(&mut self) {
        let space = &*self.source.space;
        let plan = self.plan;
        for (clause, &line) in space.forbidden().iter().zip(&self.source.clause_lines) {
            let Clause::Classic(pairs) = clause else { continue };
            if !pairs.iter().all(|&pair| plan.keeps(pair)) {
                self.replace(line, &plan.bugs_behind(clause.params()), None);
            } else if pairs.iter().any(|&(id, _)| plan.is_narrowed_to_one_value(id)) {
                // A range has become a list, in which `3` and `3.0` are two values.
                self.replace(line, &plan.bugs_behind(clause.params()), Some(space.clause_text(clause)));
            }
        }
    }

    fn append_rules(&mut self) {
        for AddedRule { bug, description, rule, .. } in &self.plan.rules {
            self.lines.push(format!("\n# knobhunt {bug}: {description}"));
            match rule {
                Rule::Classic(clauses) => {
                    for pairs in clauses {
                        self.lines.push(self.source.space.clause_text(&Clause::Classic(pairs.clone())));
                    }
                }
                Rule::Advanced(text) => self.lines.push(format!("{{ {text} }}")),
                Rule::Hole => unreachable!("a PCS file gets none"),
            }
        }
    }
}
