//! The text of single PCS statements.

use std::borrow::Cow;

use super::param::real;
use super::token::{encode_name, encode_value, is_word};
use super::{Clause, Condition, Dialect, Formula, Param, Relation, Space, Test, Value, Values};

impl Param {
    /// Its name, as PCS spells it.
    pub fn token(&self) -> Cow<'_, str> {
        encode_name(&self.name)
    }

    fn value_token(&self, value: Value) -> String {
        encode_value(&self.show(value)).into()
    }

    pub fn declaration(&self, dialect: Dialect) -> String {
        let name = self.token();
        let values = &self.values;
        let default = self.value_token(self.default);
        let (kind, flag) = match values {
            Values::Listed { ordered: false, .. } => ("categorical", ""),
            Values::Listed { ordered: true, .. } => ("ordinal", ""),
            Values::Integer { .. } => ("integer", "i"),
            Values::Real { .. } => ("real", ""),
        };
        match dialect {
            Dialect::Old => format!("{name} {values} [{default}]{flag}{}", if values.is_log() { "l" } else { "" }),
            Dialect::New => format!("{name} {kind} {values} [{default}]{}", if values.is_log() { " log" } else { "" }),
        }
    }

    /// `name=value`, as in a forbidden clause.
    pub fn assignment(&self, value: &str) -> String {
        format!("{}={}", self.token(), encode_value(value))
    }

    /// `name in {a, b}`.
    pub fn membership(&self, values: &[Value]) -> String {
        let tokens: Vec<String> = values.iter().map(|&value| self.value_token(value)).collect();
        format!("{} in {{{}}}", self.token(), tokens.join(", "))
    }
}

impl Space {
    /// In PCS, or in R where PCS cannot say it.
    pub fn clause_text(&self, clause: &Clause) -> String {
        match clause {
            Clause::Compound { tests, formulas } => self.advanced_text(tests, formulas).unwrap_or_else(|| {
                let tests = tests.iter().map(|test| self.test_text(test));
                let parts: Vec<String> = tests.chain(formulas.iter().map(|formula| formula.text(self))).collect();
                format!("`{}`", parts.join(" & "))
            }),
            Clause::Advanced(expression) => format!("{{ {} }}", expression.text),
            Clause::Classic(pairs) => {
                let pairs: Vec<String> =
                    pairs.iter().map(|&(id, value)| self[id].assignment(&self[id].show(value))).collect();
                format!("{{{}}}", pairs.join(", "))
            }
        }
    }

    /// The advanced clause that forbids the same as these tests and formulas together, if there is one.
    pub(super) fn advanced_text(&self, tests: &[Test], formulas: &[Formula]) -> Option<String> {
        let tests = tests.iter().map(|test| self.test_expression(test));
        let parts: Vec<String> =
            tests.chain(formulas.iter().map(|formula| formula.pcs_text(self))).collect::<Option<_>>()?;
        Some(format!("{{ {} }}", parts.join(" && ")))
    }

    /// A test as a part of an advanced clause, if that can spell the name and the values.
    pub fn test_expression(&self, test: &Test) -> Option<String> {
        let param = &self[test.parent];
        let operator = match test.relation {
            Relation::In(_) => "==",
            Relation::Not(_) => "!=",
            Relation::Below(_) => "<",
            Relation::Above(_) => ">",
        };
        let mut parts = Vec::new();
        for &value in test.mentioned() {
            let value = param.show(value);
            let is_unambiguous_word = is_word(&value) && self.id(&value).is_none();
            if !is_word(&param.name) || !(is_unambiguous_word || real(&value).is_some()) {
                return None;
            }
            parts.push(format!("{} {operator} {value}", param.name));
        }
        Some(format!("({})", parts.join(" || ")))
    }

    /// What follows `child |` in the new syntax. A formula is in R.
    pub fn condition_text(&self, condition: &Condition) -> String {
        if let Some(formula) = &condition.formula {
            return formula.text(self);
        }
        let all = |tests: &Vec<Test>| tests.iter().map(|test| self.test_text(test)).collect::<Vec<_>>().join(" && ");
        condition.alternatives.iter().map(all).collect::<Vec<_>>().join(" || ")
    }

    pub(super) fn test_text(&self, test: &Test) -> String {
        let parent = &self[test.parent];
        let operator = match &test.relation {
            Relation::In(values) if values.len() != 1 || parent.show(values[0]).contains("&&") => {
                return parent.membership(values);
            }
            Relation::In(_) => "==",
            Relation::Not(_) => "!=",
            Relation::Below(_) => "<",
            Relation::Above(_) => ">",
        };
        format!("{} {operator} {}", parent.token(), parent.value_token(test.mentioned()[0]))
    }
}
