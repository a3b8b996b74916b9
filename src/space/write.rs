//! The text of single PCS statements.

use std::borrow::Cow;

use super::token::{encode_name, encode_value};
use super::{Clause, Condition, Dialect, Param, Relation, Space, Test, Value, Values};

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
    pub fn clause_text(&self, clause: &Clause) -> String {
        match clause {
            Clause::Advanced(expression) => format!("{{ {} }}", expression.text),
            Clause::Classic(pairs) => {
                let pairs: Vec<String> =
                    pairs.iter().map(|&(id, value)| self[id].assignment(&self[id].show(value))).collect();
                format!("{{{}}}", pairs.join(", "))
            }
        }
    }

    /// What follows `child |` in the new syntax.
    pub fn condition_text(&self, condition: &Condition) -> String {
        let all = |tests: &Vec<Test>| tests.iter().map(|test| self.test_text(test)).collect::<Vec<_>>().join(" && ");
        condition.alternatives.iter().map(all).collect::<Vec<_>>().join(" || ")
    }

    fn test_text(&self, test: &Test) -> String {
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
