//! The nested conditions of other formats, flattened into what PCS can say.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;

use indexmap::IndexSet;

use crate::error::suggest;
use crate::space::convert::product;
use crate::space::param::{real, same_number};
use crate::space::rules::conjunction;
use crate::space::{Clause, Condition, Param, ParamId, Relation, Space, Test, Value, Values};
use crate::{Error, Result};

/// The most alternatives, or classic clauses, that one statement may multiply out to.
const MAX_EXPANSION: usize = 4096;
/// The most values of one parameter that are spelt out into classic clauses.
const MAX_VALUES_SPELT_OUT: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Unequal => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        }
    }

    fn needs_order(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::Unequal)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Comparison::Equal => "==",
            Comparison::Unequal => "!=",
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Greater => ">",
            Comparison::AtLeast => ">=",
        })
    }
}

/// Whether a formula stands as it is, or under a negation.
#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    Positive,
    Negative,
}

#[derive(Clone, Debug)]
pub(super) enum Logic {
    /// A parameter compared with constants. It holds if it does for any of them.
    Test {
        name: String,
        comparison: Comparison,
        constants: Vec<String>,
    },
    /// Two parameters compared.
    Relation {
        left: String,
        comparison: Comparison,
        right: String,
    },
    All(Vec<Logic>),
    Any(Vec<Logic>),
    Not(Box<Logic>),
}

type Alternatives = Vec<Vec<Test>>;

fn look_up(space: &Space, name: &str) -> Result<ParamId> {
    space.id(name).ok_or_else(|| {
        Error::new(
            format!("unknown parameter `{name}`"),
            suggest(name, space.names(), "declare it, or remove this rule"),
        )
    })
}

/// The "and" of two formulas.
fn both(left: Alternatives, right: Alternatives) -> Result<Alternatives> {
    if left.len() * right.len() > MAX_EXPANSION {
        let cause = format!("this rule multiplies out to more than the limit of {MAX_EXPANSION} alternatives");
        return Err(Error::new(cause, "split it into simpler ones"));
    }
    Ok(conjunction(&left, &right))
}

impl Logic {
    /// The line of PCS; none for a condition that always holds.
    pub fn condition(&self, child: &str, space: &Space) -> Result<Option<String>> {
        let child = &space[look_up(space, child)?];
        let alternatives = self.alternatives(space, Polarity::Positive)?;
        if alternatives.is_empty() {
            return Err(Error::new(
                format!("the condition of `{}` is never true", child.name),
                "correct its values, or remove the parameter",
            ));
        }
        if alternatives.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        Ok(Some(format!("{} | {}", child.token(), space.condition_text(&Condition { alternatives }))))
    }

    /// Classic clauses wherever the values can be listed, else an advanced one.
    pub fn clauses(&self, space: &Space) -> Result<Vec<String>> {
        match self.classic_clauses(space) {
            Some(clauses) => Ok(clauses.iter().map(|clause| space.clause_text(clause)).collect()),
            None => Ok(vec![format!("{{ {} }}", self.expression(space)?)]),
        }
    }

    fn classic_clauses(&self, space: &Space) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        for tests in self.alternatives(space, Polarity::Positive).ok()? {
            let parents: BTreeSet<ParamId> = tests.iter().map(|test| test.parent).collect();
            let mut lists = Vec::new();
            for parent in parents {
                let values = space.accepted(&tests, parent).filter(|values| values.len() <= MAX_VALUES_SPELT_OUT)?;
                lists.push((parent, values));
            }
            let can_hold = lists.iter().all(|(_, values)| !values.is_empty());
            if can_hold {
                clauses.extend(product(&lists, MAX_EXPANSION)?.into_iter().map(Clause::Classic));
            }
        }
        Some(clauses)
    }

    /// The text of an advanced clause, without its braces.
    fn expression(&self, space: &Space) -> Result<String> {
        let joined = |parts: &[Logic], operator: &str, empty: &str| {
            let parts: Vec<String> = parts.iter().map(|part| part.expression(space)).collect::<Result<_>>()?;
            Ok(if parts.is_empty() { empty.into() } else { format!("({})", parts.join(operator)) })
        };
        match self {
            Logic::Test { name, comparison, constants } => {
                look_up(space, name)?;
                let tests: Vec<_> =
                    constants.iter().map(|constant| format!("{name} {comparison} {constant}")).collect();
                Ok(format!("({})", tests.join(" || ")))
            }
            Logic::Relation { left, comparison, right } => {
                look_up(space, left)?;
                look_up(space, right)?;
                Ok(format!("{left} {comparison} {right}"))
            }
            Logic::All(parts) => joined(parts, " && ", "1"),
            Logic::Any(parts) => joined(parts, " || ", "0"),
            Logic::Not(inner) => Ok(format!("(({}) == 0)", inner.expression(space)?)),
        }
    }

    /// The disjunctive normal form of the formula, or of its negation.
    fn alternatives(&self, space: &Space, polarity: Polarity) -> Result<Alternatives> {
        match (self, polarity) {
            (Logic::Not(inner), Polarity::Positive) => inner.alternatives(space, Polarity::Negative),
            (Logic::Not(inner), Polarity::Negative) => inner.alternatives(space, Polarity::Positive),
            (Logic::All(parts), Polarity::Positive) | (Logic::Any(parts), Polarity::Negative) => {
                let mut all = vec![Vec::new()];
                for part in parts {
                    all = both(all, part.alternatives(space, polarity)?)?;
                }
                Ok(all)
            }
            (Logic::All(parts) | Logic::Any(parts), _) => {
                let mut any = Vec::new();
                for part in parts {
                    any.extend(part.alternatives(space, polarity)?);
                }
                Ok(any)
            }
            (Logic::Relation { left, right, .. }, _) => Err(Error::new(
                format!("a condition cannot compare `{left}` with the parameter `{right}`"),
                "compare it with a constant; put text in quotes",
            )),
            (Logic::Test { name, comparison, constants }, _) => {
                let parent = look_up(space, name)?;
                let test = ConstantTest { parent, param: &space[parent], comparison: *comparison, polarity };
                match &space[parent].values {
                    Values::Listed { names, .. } => test.of_list(names, constants),
                    _ => test.of_range(constants),
                }
            }
        }
    }
}

/// The comparison of one parameter with constants, or its negation, on its way to PCS tests.
struct ConstantTest<'a> {
    parent: ParamId,
    param: &'a Param,
    comparison: Comparison,
    polarity: Polarity,
}

impl ConstantTest<'_> {
    /// One `in {...}` with all the values that pass.
    fn of_list(&self, names: &IndexSet<String>, constants: &[String]) -> Result<Alternatives> {
        let mut accepted = Vec::new();
        for index in 0..names.len() {
            let mut holds = false;
            for constant in constants {
                holds |= self.comparison.accepts(self.compare_listed(names, index, constant)?);
            }
            if holds == (self.polarity == Polarity::Positive) {
                accepted.push(Value::Choice(index));
            }
        }
        Ok(if accepted.is_empty() { Vec::new() } else { vec![self.alternative(Relation::In(accepted))] })
    }

    /// Compares by position where that has a meaning, and else as numbers.
    fn compare_listed(&self, names: &IndexSet<String>, index: usize, constant: &str) -> Result<Ordering> {
        let by_position = !self.comparison.needs_order() || self.param.values.is_ordinal();
        let position =
            names.get_index_of(constant).or_else(|| names.iter().position(|name| same_number(name, constant)));
        match (position, real(&names[index]), real(constant)) {
            (Some(position), _, _) if by_position => Ok(index.cmp(&position)),
            (_, Some(value), Some(bound)) => Ok(value.total_cmp(&bound)),
            _ => Err(self.unknown_value(constant)),
        }
    }

    fn of_range(&self, constants: &[String]) -> Result<Alternatives> {
        let each: Vec<Alternatives> =
            constants.iter().map(|constant| self.of_number(constant)).collect::<Result<_>>()?;
        match self.polarity {
            Polarity::Positive => Ok(each.concat()),
            Polarity::Negative => each.into_iter().try_fold(vec![Vec::new()], both),
        }
    }

    /// Those of "below", "equal to" and "above" the constant that pass.
    fn of_number(&self, constant: &str) -> Result<Alternatives> {
        let number = real(constant).ok_or_else(|| self.unknown_value(constant))?;
        let values = &self.param.values;
        let bound = |rounded: f64| if values.is_real() { Value::Real(number) } else { Value::Integer(rounded as i64) };
        let passes = |order| self.comparison.accepts(order) == (self.polarity == Polarity::Positive);
        let mut alternatives = Vec::new();
        if passes(Ordering::Less) {
            alternatives.push(self.alternative(Relation::Below(bound(number.ceil()))));
        }
        if passes(Ordering::Equal)
            && let Some(value) = values.parse(constant)
        {
            alternatives.push(self.alternative(Relation::In(vec![value])));
        }
        if passes(Ordering::Greater) {
            alternatives.push(self.alternative(Relation::Above(bound(number.floor()))));
        }
        Ok(alternatives)
    }

    fn alternative(&self, relation: Relation) -> Vec<Test> {
        vec![Test { parent: self.parent, relation }]
    }

    fn unknown_value(&self, constant: &str) -> Error {
        let Param { name, values, .. } = self.param;
        Error::new(format!("`{constant}` is not a value of `{name}`"), format!("use a value in {values}"))
    }
}
