//! Conditions and forbidden clauses, and what they mean for inactive parameters.

use std::collections::BTreeSet;

use super::expression::Expression;
use super::{Change, Config, Formula, ParamId, Value};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Relation {
    In(Vec<Value>),
    Not(Value),
    Below(Value),
    Above(Value),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Test {
    pub parent: ParamId,
    pub relation: Relation,
}

impl Test {
    pub fn accepts(&self, value: Value) -> bool {
        match self.relation {
            Relation::In(ref values) => values.contains(&value),
            Relation::Not(other) => value != other,
            Relation::Below(bound) => value < bound,
            Relation::Above(bound) => value > bound,
        }
    }

    /// Any test on an inactive parent is false, `!=` too.
    pub fn holds(&self, config: &Config) -> bool {
        config[self.parent].is_some_and(|value| self.accepts(value))
    }

    /// The values that the test names.
    pub fn mentioned(&self) -> &[Value] {
        match &self.relation {
            Relation::In(values) => values,
            Relation::Not(value) | Relation::Below(value) | Relation::Above(value) => std::slice::from_ref(value),
        }
    }
}

/// Every way to join one alternative of `left` with one of `right`: the "and" of two conditions.
pub(crate) fn conjunction(left: &[Vec<Test>], right: &[Vec<Test>]) -> Vec<Vec<Test>> {
    let mut joined = Vec::new();
    for first in left {
        for second in right {
            joined.push([first.as_slice(), second.as_slice()].concat());
        }
    }
    joined
}

/// Holds when all tests of one alternative hold, or its formula does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Condition {
    pub alternatives: Vec<Vec<Test>>,
    /// For a rule of irace or ConfigSpace that tests cannot say.
    pub formula: Option<Formula>,
}

impl Condition {
    pub fn any_of(alternatives: Vec<Vec<Test>>) -> Condition {
        Condition { alternatives, formula: None }
    }

    pub fn holds(&self, config: &Config) -> bool {
        self.alternatives.iter().any(|tests| tests.iter().all(|test| test.holds(config)))
            || self.formula.as_ref().is_some_and(|formula| formula.holds(config))
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.alternatives.iter().flatten()
    }

    /// The parameters of its formula.
    pub fn computed(&self) -> &[ParamId] {
        self.formula.as_ref().map_or(&[], Formula::params)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Clause {
    /// `{a=1, b=x}`: these values together are forbidden.
    Classic(Vec<Change>),
    /// `{ a * b > 500 }`: forbidden where the expression is not 0.
    Advanced(Expression),
    /// From irace or ConfigSpace: forbidden where all the tests and all the formulas hold.
    Compound { tests: Vec<Test>, formulas: Vec<Formula> },
}

impl Clause {
    /// A clause of PCS applies only while all its parameters are active.
    pub fn forbids(&self, config: &Config) -> bool {
        match self {
            Clause::Classic(pairs) => pairs.iter().all(|&(id, value)| config[id] == Some(value)),
            Clause::Advanced(expression) => expression.evaluate(config).is_some_and(|result| result != 0.0),
            Clause::Compound { tests, formulas } => {
                tests.iter().all(|test| test.holds(config)) && formulas.iter().all(|formula| formula.holds(config))
            }
        }
    }

    pub fn params(&self) -> Vec<ParamId> {
        match self {
            Clause::Classic(pairs) => pairs.iter().map(|&(id, _)| id).collect(),
            Clause::Advanced(expression) => expression.params(),
            Clause::Compound { tests, .. } => {
                let ids: BTreeSet<ParamId> = tests.iter().map(|test| test.parent).chain(self.computed()).collect();
                ids.into_iter().collect()
            }
        }
    }

    /// The parameters with which it computes, and of which it may therefore tell any two values apart.
    pub fn computed(&self) -> Vec<ParamId> {
        match self {
            Clause::Classic(_) => Vec::new(),
            Clause::Advanced(expression) => expression.params(),
            Clause::Compound { formulas, .. } => formulas.iter().flat_map(Formula::params).copied().collect(),
        }
    }

    /// The values that it names.
    pub fn mentioned(&self) -> Vec<Change> {
        match self {
            Clause::Classic(pairs) => pairs.clone(),
            Clause::Advanced(_) => Vec::new(),
            Clause::Compound { tests, .. } => {
                tests.iter().flat_map(|test| test.mentioned().iter().map(|&value| (test.parent, value))).collect()
            }
        }
    }
}
