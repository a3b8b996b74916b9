//! ConfigSpace's conditions, forbidden clauses and weights become terms.

use serde_json::Value;

use super::{WRITE_AGAIN, choices, field, list, text, value_text};
use crate::space::draw::Restriction;
use crate::space::foreign::assemble::{Rules, look_up};
use crate::space::formula::{Comparison, Datum, Term};
use crate::space::param::same_number;
use crate::space::{self, Param, ParamId, Relation, Space, Test, ValueSet, Values};
use crate::{Error, Result};

/// Reads conditions and forbidden clauses, once the parameters are known.
pub(super) struct RuleReader<'a> {
    pub space: &'a Space,
    /// Those of the parameters.
    pub entries: &'a [Value],
}

impl RuleReader<'_> {
    pub fn condition(&self, entry: &Value) -> Result<(ParamId, Term)> {
        Ok((look_up(self.space, &text(entry, "child")?)?, self.term(entry)?))
    }

    /// The recursion is bounded, since both parsers limit the nesting.
    pub fn term(&self, entry: &Value) -> Result<Term> {
        let kind = text(entry, "type")?.to_uppercase();
        let either = |one, other| if entry.get(one).is_some() { one } else { other };
        let parts = || list(entry, either("conditions", "clauses"))?.iter().map(|part| self.term(part)).collect();
        let comparison = match kind.rsplit('_').next().unwrap_or("") {
            "AND" => return Result::map(parts(), Term::All),
            "OR" => return Result::map(parts(), Term::Any),
            "EQ" | "EQUALS" | "IN" => Comparison::Equal,
            "NEQ" => Comparison::Unequal,
            "LT" => Comparison::Less,
            "LE" => Comparison::AtMost,
            "GT" => Comparison::Greater,
            "GE" => Comparison::AtLeast,
            _ => return Err(Error::new(format!("unknown kind of rule `{kind}`"), WRITE_AGAIN)),
        };
        let param = |key| look_up(self.space, &text(entry, key)?);
        if kind.starts_with("RELATION") {
            return Ok(Term::compare(self.value_of(param("left")?), comparison, self.value_of(param("right")?)));
        }
        let id = param(either("parent", "name"))?;
        if kind == "IN" {
            let values = list(entry, "values")?.iter().map(|value| self.comparison(id, comparison, value));
            return values.collect::<Result<_>>().map(Term::Any);
        }
        let test = self.comparison(id, comparison, field(entry, "value")?)?;
        if comparison == Comparison::Unequal {
            // Alone among the tests, this one holds for an inactive parent.
            return Ok(Term::Any(vec![Term::call("is.na", self.value_of(id)), test]));
        }
        Ok(test)
    }

    /// The parameter, with the types that the file gives its values.
    fn value_of(&self, id: ParamId) -> Term {
        let datum = |value: &Value| value.as_f64().map_or_else(|| Datum::Text(value_text(value).into()), Datum::Number);
        Term::Param(id, choices(&self.entries[id.0]).iter().map(datum).collect())
    }

    /// An ordinal is compared by position.
    fn comparison(&self, parent: ParamId, comparison: Comparison, constant: &Value) -> Result<Term> {
        let Param { name, values, .. } = &self.space[parent];
        let text = value_text(constant);
        if let Values::Listed { names, ordered } = values
            && (*ordered || !comparison.needs_order())
            && let Some(position) =
                names.get_index_of(&text).or_else(|| names.iter().position(|name| same_number(name, &text)))
        {
            let passing = (0..names.len()).filter(|index| comparison.accepts(index.cmp(&position)));
            return Ok(Term::Test(Test {
                parent,
                relation: Relation::In(passing.map(space::Value::Choice).collect()),
            }));
        }
        let number = space::param::real(&text).ok_or_else(|| {
            Error::new(format!("`{text}` is not a value of `{name}`"), format!("use a value in {values}"))
        })?;
        Ok(Term::compare(Term::call("as.numeric", self.value_of(parent)), comparison, Term::number(number)))
    }

    /// Forbids the choices with the weight 0, which ConfigSpace never draws. Returns a warning if there are any.
    pub fn leave_out_weightless(&self, id: ParamId, rules: &mut Rules) -> Option<Error> {
        let param = &self.space[id];
        let Values::Listed { names, .. } = &param.values else { return None };
        let weights = self.entries[id.0].get("weights")?.as_array()?;
        let is_drawn = |&index: &usize| weights.get(index).and_then(Value::as_f64) != Some(0.0);
        let (drawn, others): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(is_drawn);
        if drawn.is_empty() || others.is_empty() {
            return None;
        }
        let others: Vec<space::Value> = others.into_iter().map(space::Value::Choice).collect();
        let cause = format!("{} has the weight 0, so it is not hunted", param.membership(&others));
        rules.forbidden.push(Term::Test(Test { parent: id, relation: Relation::In(others) }));
        rules.restrictions.insert(id, Restriction::Weighted(ValueSet::Choices(drawn)));
        Some(Error::new(cause, "nothing to do, if the tuner is never to use it"))
    }
}
