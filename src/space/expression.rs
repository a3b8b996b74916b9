//! The arithmetic of an advanced forbidden clause, in postfix order so that nothing recurses.

use std::sync::Arc;

use super::{Config, ParamId, Value};

type Function = fn(f64) -> f64;

pub(super) const FUNCTIONS: [(&str, Function); 18] = [
    ("abs", libm::fabs),
    ("ceil", libm::ceil),
    ("floor", libm::floor),
    ("sqrt", libm::sqrt),
    ("cbrt", libm::cbrt),
    ("exp", libm::exp),
    ("log", libm::log),
    ("log2", libm::log2),
    ("log10", libm::log10),
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("tan", libm::tan),
    ("asin", libm::asin),
    ("acos", libm::acos),
    ("atan", libm::atan),
    ("sinh", libm::sinh),
    ("cosh", libm::cosh),
    ("tanh", libm::tanh),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    pub fn from_symbol(symbol: &str) -> Operator {
        match symbol {
            "||" => Operator::Or,
            "&&" => Operator::And,
            "==" => Operator::Equal,
            "!=" => Operator::Unequal,
            "<" => Operator::Less,
            "<=" => Operator::AtMost,
            ">" => Operator::Greater,
            ">=" => Operator::AtLeast,
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" => Operator::Divide,
            "%" => Operator::Remainder,
            "^" => Operator::Power,
            other => unreachable!("the grammar has no operator {other}"),
        }
    }

    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Operator::Or => f64::from(a != 0.0 || b != 0.0),
            Operator::And => f64::from(a != 0.0 && b != 0.0),
            Operator::Equal => f64::from(a == b),
            Operator::Unequal => f64::from(a != b),
            Operator::Less => f64::from(a < b),
            Operator::AtMost => f64::from(a <= b),
            Operator::Greater => f64::from(a > b),
            Operator::AtLeast => f64::from(a >= b),
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
            Operator::Remainder => a % b,
            Operator::Power => libm::pow(a, b),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    Number(f64),
    /// With the number that stands for each listed value.
    Param(ParamId, Arc<[f64]>),
    Negate,
    /// An index into [`FUNCTIONS`].
    Call(usize),
    Apply(Operator),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    /// As written.
    pub text: String,
    pub(super) steps: Vec<Step>,
}

impl Expression {
    /// `None` while one of its parameters is inactive.
    pub fn evaluate(&self, config: &Config) -> Option<f64> {
        let mut stack: Vec<f64> = Vec::with_capacity(8);
        for step in &self.steps {
            let result = match step {
                Step::Number(number) => *number,
                Step::Param(id, numbers) => match config[*id]? {
                    Value::Choice(index) => numbers[index],
                    number => number.as_f64(),
                },
                Step::Negate => -stack.pop()?,
                Step::Call(function) => FUNCTIONS[*function].1(stack.pop()?),
                Step::Apply(operator) => {
                    let right = stack.pop()?;
                    operator.apply(stack.pop()?, right)
                }
            };
            stack.push(result);
        }
        stack.pop()
    }

    pub fn params(&self) -> Vec<ParamId> {
        let mut ids = Vec::new();
        for step in &self.steps {
            if let Step::Param(id, _) = step {
                ids.push(*id);
            }
        }
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}
