//! Carries a plan out on the text of a PCS file. Lines that it does not touch stay as they are.

use super::plan::{Narrowed, Plan, Rule};
use crate::space::{Clause, Condition, Dialect, Param, Relation, Source, Test, Value, ValueSet, Values};

impl Narrowed {
    /// The parameter as the repaired space has it. A range of one value becomes a list, since
    /// ConfigSpace takes no such range.
    pub fn applied(&self, param: &Param, ordered: bool) -> Param {
        let log = param.values.is_log();
        let listed = self.kept.list(if self.as_list { usize::MAX } else { 1 });
        let values = match (listed, &self.kept) {
            (Some(values), _) => {
                Values::Listed { names: values.into_iter().map(|value| param.show(value)).collect(), ordered }
            }
            (None, &ValueSet::Integers(low, high)) => Values::Integer { low, high, log },
            (None, kept) => Values::Real { low: kept.first().as_f64(), high: kept.last().as_f64(), log },
        };
        Param {
            default: values.parse(&param.show(param.default)).expect("the default is kept"),
            values,
            ..param.clone()
        }
    }
}

impl Plan {
    /// The condition without the values that are gone, which no reader accepts. None where it needs no change.
    pub fn adapted(&self, condition: &Condition) -> Option<Condition> {
        let is_gone = |test: &Test, value: &Value| !self.keeps((test.parent, *value));
        let shrunk_to_one =
            |test: &Test| self.narrowed.get(&test.parent).is_some_and(|narrowed| narrowed.kept.len() == Some(1));
        condition
            .tests()
            .find(|test| test.mentioned().iter().any(|value| is_gone(test, value)) || shrunk_to_one(test))?;
        let choices = |test: &Test| -> Vec<Relation> {
            let Some(Narrowed { kept, .. }) = self.narrowed.get(&test.parent) else {
                return vec![test.relation.clone()];
            };
            let always = vec![Relation::In(vec![kept.first()]), Relation::Above(kept.first())];
            let never = vec![Relation::Below(kept.first())];
            match &test.relation {
                Relation::In(values) if values.iter().all(|value| is_gone(test, value)) => never,
                Relation::In(values) => {
                    vec![Relation::In(values.iter().copied().filter(|value| !is_gone(test, value)).collect())]
                }
                relation if !is_gone(test, &test.mentioned()[0]) => vec![relation.clone()],
                _ if test.accepts(kept.first()) => always,
                _ => never,
            }
        };
        let spread = |tests: &Vec<Test>| {
            tests.iter().fold(vec![Vec::new()], |done: Vec<Vec<Test>>, test| {
                let options = choices(test).into_iter().map(|relation| Test { parent: test.parent, relation });
                options
                    .flat_map(|option| {
                        done.iter().map(move |earlier| [&earlier[..], std::slice::from_ref(&option)].concat())
                    })
                    .collect()
            })
        };
        Some(Condition { alternatives: condition.alternatives.iter().flat_map(spread).collect() })
    }

    /// The bugs for which the parameters in `ids` were narrowed.
    pub fn blame(&self, ids: impl IntoIterator<Item = crate::space::ParamId>) -> String {
        let bugs: indexmap::IndexSet<&str> = ids
            .into_iter()
            .filter_map(|id| self.narrowed.get(&id))
            .flat_map(|narrowed| &narrowed.bugs)
            .map(String::as_str)
            .collect();
        bugs.into_iter().collect::<Vec<_>>().join(", ")
    }
}

pub(super) fn edited(source: &Source, plan: &Plan) -> String {
    let space = &*source.space;
    let mut lines: Vec<String> = source.text.lines().map(String::from).collect();
    // The comment has a line of its own, because SMAC can fail on one that follows a declaration.
    let mut replace = |index: usize, bugs: &str, new: Option<String>| {
        let (old, comment) = lines[index].split_at(lines[index].find('#').unwrap_or(lines[index].len()));
        let new = new.map_or(String::new(), |new| format!("\n{new}{}", if comment.is_empty() { "" } else { " " }));
        lines[index] = format!(
            "# knobhunt {bugs}: was {}{}{comment}",
            old.trim(),
            if new.is_empty() && !comment.is_empty() { " " } else { &new }
        );
    };
    for (&id, narrowed) in &plan.narrowed {
        let line = source.declarations[id.0].line;
        let dialect = source.declarations[id.0].dialect;
        let compared = space
            .ids()
            .any(|child| space[child].condition.iter().flat_map(Condition::tests).any(|test| test.parent == id));
        let param = narrowed.applied(&space[id], compared);
        let needs_new = matches!(param.values, Values::Listed { ordered: true, .. });
        replace(line, &plan.blame([id]), Some(param.declaration(if needs_new { Dialect::New } else { dialect })));
    }
    for id in space.ids() {
        let Some(condition) = space[id].condition.as_ref().and_then(|condition| plan.adapted(condition)) else {
            continue;
        };
        let mut new = Some(format!("{} | {}", space[id].token(), space.condition_text(&condition)));
        source.condition_lines[id.0]
            .iter()
            .for_each(|&line| replace(line, &plan.blame(space[id].parents()), new.take()));
    }
    for (clause, &line) in space.forbidden().iter().zip(&source.clause_lines) {
        let Clause::Classic(pairs) = clause else { continue };
        if !pairs.iter().all(|&pair| plan.keeps(pair)) {
            replace(line, &plan.blame(clause.params()), None);
        } else if pairs
            .iter()
            .any(|(id, _)| plan.narrowed.get(id).is_some_and(|narrowed| narrowed.kept.len() == Some(1)))
        {
            // A range has become a list, in which `3` and `3.0` are two values.
            replace(line, &plan.blame(clause.params()), Some(space.clause_text(clause)));
        }
    }
    for (bug, words, rule) in &plan.rules {
        lines.push(format!("\n# knobhunt {bug}: {words}"));
        match rule {
            Rule::Classic(clauses) => {
                lines.extend(clauses.iter().map(|pairs| space.clause_text(&Clause::Classic(pairs.clone()))))
            }
            Rule::Advanced(text) => lines.push(format!("{{ {text} }}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
