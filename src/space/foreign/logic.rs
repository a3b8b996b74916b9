//! The nested conditions of other formats, flattened into what PCS can say.

use crate::error::suggest;
use crate::space::param::real;
use crate::space::{Clause, Condition, ParamId, Relation, Space, Test, Value, ValueSet, Values, combinations};
use crate::{Error, Result};

/// The most alternatives, or classic clauses, that one statement may multiply out to.
const MAX_EXPANSION: usize = 4096;

#[derive(Clone, Debug)]
pub(super) enum Logic {
    /// A parameter, one of `== != < <= > >=`, and constants; several mean "any of".
    Test(String, String, Vec<String>),
    /// Two parameters compared.
    Relation(String, String, String),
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

fn product(left: Alternatives, right: Alternatives) -> Result<Alternatives> {
    if left.len() * right.len() > MAX_EXPANSION {
        return Err(Error::new(
            format!("this rule multiplies out to more than the limit of {MAX_EXPANSION} alternatives"),
            "split it into simpler ones",
        ));
    }
    Ok(left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], &b[..]].concat())).collect())
}

impl Logic {
    /// The line of PCS; none for a condition that always holds.
    pub fn condition(&self, child: &str, space: &Space) -> Result<Option<String>> {
        let (child, alternatives) = (&space[look_up(space, child)?], self.alternatives(space, true)?);
        if alternatives.is_empty() {
            return Err(Error::new(
                format!("the condition of `{}` is never true", child.name),
                "correct its values, or remove the parameter",
            ));
        }
        Ok((!alternatives.iter().any(Vec::is_empty))
            .then(|| format!("{} | {}", child.token(), space.condition_text(&Condition { alternatives }))))
    }

    /// Classic clauses wherever the values can be listed, else an advanced one.
    pub fn clauses(&self, space: &Space) -> Result<Vec<String>> {
        let spell_out = |tests: &Vec<Test>| {
            let ids: std::collections::BTreeSet<ParamId> = tests.iter().map(|test| test.parent).collect();
            let lists = ids
                .into_iter()
                .map(|id| Some((id, space.accepted(tests, id).filter(|values| values.len() <= 256)?)))
                .collect::<Option<Vec<_>>>()?;
            if lists.iter().any(|(_, values)| values.is_empty()) {
                return Some(Vec::new());
            }
            let positions: Vec<_> =
                lists.iter().map(|(id, values)| (*id, ValueSet::Choices((0..values.len()).collect()))).collect();
            let pick = |chosen: Vec<(ParamId, Value)>| {
                chosen.iter().zip(&lists).map(|((id, at), (_, values))| (*id, values[at.bits() as usize])).collect()
            };
            Some(
                combinations(&positions, MAX_EXPANSION)?
                    .into_iter()
                    .map(|chosen| space.clause_text(&Clause::Classic(pick(chosen))))
                    .collect(),
            )
        };
        let classic = self
            .alternatives(space, true)
            .ok()
            .and_then(|alternatives| alternatives.iter().map(spell_out).collect::<Option<Vec<Vec<String>>>>());
        classic.map_or_else(|| Ok(vec![format!("{{ {} }}", self.expression(space)?)]), |clauses| Ok(clauses.concat()))
    }

    fn expression(&self, space: &Space) -> Result<String> {
        let joined = |parts: &[Logic], operator: &str, empty: &str| {
            let parts: Vec<String> = parts.iter().map(|part| part.expression(space)).collect::<Result<_>>()?;
            Ok(if parts.is_empty() { empty.into() } else { format!("({})", parts.join(operator)) })
        };
        match self {
            Logic::Test(name, operator, constants) => {
                look_up(space, name)?;
                Ok(format!(
                    "({})",
                    constants
                        .iter()
                        .map(|constant| format!("{name} {operator} {constant}"))
                        .collect::<Vec<_>>()
                        .join(" || ")
                ))
            }
            Logic::Relation(left, operator, right) => {
                look_up(space, left).and(look_up(space, right)).map(|_| format!("{left} {operator} {right}"))
            }
            Logic::All(parts) => joined(parts, " && ", "1"),
            Logic::Any(parts) => joined(parts, " || ", "0"),
            Logic::Not(inner) => Ok(format!("(({}) == 0)", inner.expression(space)?)),
        }
    }

    /// Disjunctive normal form, of the negation unless `positive`.
    fn alternatives(&self, space: &Space, positive: bool) -> Result<Alternatives> {
        match (self, positive) {
            (Logic::Not(inner), _) => inner.alternatives(space, !positive),
            (Logic::All(parts), true) | (Logic::Any(parts), false) => {
                parts.iter().try_fold(vec![Vec::new()], |done, part| product(done, part.alternatives(space, positive)?))
            }
            (Logic::All(parts) | Logic::Any(parts), _) => {
                Ok(parts.iter().map(|part| part.alternatives(space, positive)).collect::<Result<Vec<_>>>()?.concat())
            }
            (Logic::Relation(left, _, right), _) => Err(Error::new(
                format!("a condition cannot compare `{left}` with the parameter `{right}`"),
                "compare it with a constant; put text in quotes",
            )),
            (Logic::Test(name, operator, constants), _) => {
                test(space, look_up(space, name)?, operator, constants, positive)
            }
        }
    }
}

fn test(space: &Space, parent: ParamId, operator: &str, constants: &[String], positive: bool) -> Result<Alternatives> {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let param = &space[parent];
    let holds = |order| {
        positive
            == if operator == "!=" {
                order != Equal
            } else {
                operator.contains(match order {
                    Less => '<',
                    Equal => '=',
                    Greater => '>',
                })
            }
    };
    let single = |relation| vec![Test { parent, relation }];
    let unknown = |constant: &String| {
        Error::new(
            format!("`{constant}` is not a value of `{}`", param.name),
            format!("use a value in {}", param.values),
        )
    };
    if let Values::Listed { names, .. } = &param.values {
        let is_order = operator.contains(['<', '>']);
        let position = |constant: &String| {
            names
                .get_index_of(constant)
                .or_else(|| names.iter().position(|name| real(name).is_some() && real(name) == real(constant)))
        };
        let compare =
            |index: usize, constant: &String| match (position(constant), real(&names[index]).zip(real(constant))) {
                (Some(other), _) if !is_order || matches!(param.values, Values::Listed { ordered: true, .. }) => {
                    Ok(index.cmp(&other))
                }
                (_, Some((value, bound))) => Ok(value.total_cmp(&bound)),
                _ => Err(unknown(constant)),
            };
        let mut accepted = Vec::new();
        for index in 0..names.len() {
            let verdicts: Vec<bool> =
                constants.iter().map(|constant| compare(index, constant).map(holds)).collect::<Result<_>>()?;
            accepted.extend(
                (if positive { verdicts.contains(&true) } else { !verdicts.contains(&false) })
                    .then_some(Value::Choice(index)),
            );
        }
        return Ok((!accepted.is_empty()).then(|| single(Relation::In(accepted))).into_iter().collect());
    }
    let each = constants.iter().map(|constant| {
        let number = real(constant).ok_or_else(|| unknown(constant))?;
        let bound = |round: fn(f64) -> f64| {
            if param.values.is_real() { Value::Real(number) } else { Value::Integer(round(number) as i64) }
        };
        let exact = param.values.parse(constant).map(|value| Relation::In(vec![value]));
        let pieces = [
            (Less, Some(Relation::Below(bound(f64::ceil)))),
            (Equal, exact),
            (Greater, Some(Relation::Above(bound(f64::floor)))),
        ];
        Ok(pieces
            .into_iter()
            .filter(|&(order, _)| holds(order))
            .filter_map(|(_, relation)| relation.map(single))
            .collect())
    });
    let each: Vec<Alternatives> = each.collect::<Result<_>>()?;
    if positive { Ok(each.concat()) } else { each.into_iter().try_fold(vec![Vec::new()], product) }
}
