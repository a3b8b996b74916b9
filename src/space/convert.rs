//! Writes a whole space in one dialect. What the old one cannot say is spelt out value by value,
//! or refused: the valid configurations are never changed.

use indexmap::IndexMap;

use super::{Change, Clause, Condition, Config, Formula, Param, ParamId, Relation, Space, Test, Value, ValueSet};
use crate::{Error, Result};

/// The most values or combinations that one statement is spelt out into.
const MAX_SPELT_OUT: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Dialect {
    /// `x [1, 9] [2]il`, as ParamILS and SMAC up to 2.08 have it
    Old,
    /// `x integer [1, 9] [2] log`, as SMAC 2.10 has it
    New,
}

impl Space {
    pub fn to_pcs(&self, dialect: Dialect) -> Result<String> {
        let declarations = self.params.iter().map(|param| param.declaration(dialect)).collect();
        let mut conditions = Vec::new();
        for param in &self.params {
            let tests = match (&param.condition, dialect) {
                (None, _) => continue,
                (Some(Condition { formula: Some(formula), .. }), _) => {
                    let cause = format!("PCS cannot express the condition of `{}`: {}", param.name, formula.text(self));
                    return Err(Error::new(cause, "keep the file in its own format, or simplify this condition"));
                }
                (Some(condition), Dialect::New) => vec![self.condition_text(condition)],
                (Some(condition), Dialect::Old) => self.old_conditions(param, condition)?,
            };
            conditions.extend(tests.iter().map(|test| format!("{} | {test}", param.token())));
        }
        let mut clauses = Vec::new();
        for clause in &self.forbidden {
            let can_be_written = match clause {
                Clause::Classic(_) => true,
                Clause::Advanced(_) => dialect == Dialect::New,
                Clause::Compound { tests, formulas } => {
                    dialect == Dialect::New && self.advanced_text(tests, formulas).is_some()
                }
            };
            if can_be_written {
                clauses.push(self.clause_text(clause));
            } else {
                clauses.extend(self.spell_out(clause, dialect)?.iter().map(|classic| self.clause_text(classic)));
            }
        }
        let sections: [Vec<String>; 3] = [declarations, conditions, clauses];
        Ok(sections
            .iter()
            .filter(|lines| !lines.is_empty())
            .map(|lines| lines.join("\n") + "\n")
            .collect::<Vec<_>>()
            .join("\n"))
    }

    /// One `parent in {...}` for each parent; all must hold.
    fn old_conditions(&self, child: &Param, condition: &Condition) -> Result<Vec<String>> {
        let refuse = |reason: String| {
            Error::new(
                format!("the old syntax cannot express the condition of `{}`: {reason}", child.name),
                "keep the new syntax, or simplify this condition",
            )
        };
        // Each alternative that can hold is a product: a list of accepted values for each of its parents.
        let mut products: Vec<IndexMap<ParamId, Vec<Value>>> = Vec::new();
        for tests in &condition.alternatives {
            let mut accepted = IndexMap::new();
            for &Test { parent, .. } in tests {
                let Some(values) = self.accepted(tests, parent) else {
                    return Err(refuse(format!("it accepts too many values of `{}` to list", self[parent].name)));
                };
                accepted.insert(parent, values);
            }
            if accepted.values().all(|values| !values.is_empty()) {
                products.push(accepted);
            }
        }
        let mut union = products.first().cloned().ok_or_else(|| refuse("it is never true".into()))?;
        for other in &products[1..] {
            // The union of two products is a product when they differ in one factor.
            let differing: Vec<ParamId> = union.keys().copied().filter(|id| other.get(id) != union.get(id)).collect();
            if other.len() != union.len() || differing.len() > 1 || differing.iter().any(|id| !other.contains_key(id)) {
                return Err(refuse("it has `||` across several parents".into()));
            }
            for id in differing {
                let new: Vec<Value> = other[&id].iter().copied().filter(|value| !union[&id].contains(value)).collect();
                union[&id].extend(new);
            }
        }
        Ok(union.iter().map(|(&id, values)| self[id].membership(values)).collect())
    }

    /// The values of `parent` that pass all its tests, if they can be listed.
    pub fn accepted(&self, tests: &[Test], parent: ParamId) -> Option<Vec<Value>> {
        let own = || tests.iter().filter(|test| test.parent == parent);
        let all = self[parent].values.all();
        let mut low = all.first();
        let mut high = all.last();
        let mut listed = None;
        for test in own() {
            match test.relation {
                Relation::In(ref values) => listed = listed.or(Some(values.clone())),
                Relation::Above(bound) if bound > low => low = bound,
                Relation::Below(bound) if bound < high => high = bound,
                _ => {}
            }
        }
        let mut values = match listed {
            Some(values) => values,
            None if low > high => Vec::new(),
            None => ValueSet::between(low, high).list(MAX_SPELT_OUT)?,
        };
        values.retain(|&value| own().all(|test| test.accepts(value)));
        Some(values)
    }

    /// The classic clauses that forbid the same as this one.
    fn spell_out(&self, clause: &Clause, dialect: Dialect) -> Result<Vec<Clause>> {
        let refuse = |reason: &str| {
            let (syntax, help) = match dialect {
                Dialect::Old => ("the old syntax", "keep the new syntax, or narrow these parameters"),
                Dialect::New => ("PCS", "keep the file in its own format, or simplify this rule"),
            };
            Error::new(format!("{syntax} cannot express {}: {reason}", self.clause_text(clause)), help)
        };
        let may_be_inactive = clause.computed().iter().any(|&id| self[id].condition.is_some());
        if may_be_inactive
            && matches!(clause, Clause::Compound { formulas, .. } if !formulas.iter().all(Formula::needs_all))
        {
            return Err(refuse("it may apply while one of its parameters is inactive"));
        }
        let sets: Vec<(ParamId, ValueSet)> =
            clause.params().into_iter().map(|id| (id, self[id].values.all())).collect();
        let combinations =
            combinations(&sets, MAX_SPELT_OUT).ok_or_else(|| refuse("it covers too many combinations to list"))?;
        let mut config = Config::empty(self);
        let mut classic = Vec::new();
        for pairs in combinations {
            for &(id, value) in &pairs {
                config[id] = Some(value);
            }
            if clause.forbids(&config) {
                classic.push(Clause::Classic(pairs));
            }
        }
        Ok(classic)
    }
}

/// Every way to take one value from each set, unless there are more than `most`.
pub(crate) fn combinations(sets: &[(ParamId, ValueSet)], most: usize) -> Option<Vec<Vec<Change>>> {
    let mut lists = Vec::new();
    for (id, set) in sets {
        lists.push((*id, set.list(most)?));
    }
    product(&lists, most)
}

/// Every way to take one value from each list, unless there are more than `most`.
pub(super) fn product(lists: &[(ParamId, Vec<Value>)], most: usize) -> Option<Vec<Vec<Change>>> {
    let mut prefixes: Vec<Vec<Change>> = vec![Vec::new()];
    for (id, values) in lists {
        if prefixes.len() * values.len() > most {
            return None;
        }
        let mut longer = Vec::new();
        for prefix in &prefixes {
            for &value in values {
                longer.push([prefix.as_slice(), &[(*id, value)]].concat());
            }
        }
        prefixes = longer;
    }
    Some(prefixes)
}
