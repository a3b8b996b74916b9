//! Applies one row of a theory's table to any number of operands.

use super::Evaluator;
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::theory::{Arity, Meaning, Operands, Operator};
use crate::domain::smt::value::{Value, all_hold};

type Strict = fn(&Operands) -> Option<Value>;

impl<'a> Evaluator<'a> {
    pub(super) fn operation(&mut self, row: &Operator, indices: &[u32], arguments: &'a [Sexp]) -> Option<Value> {
        match row.meaning {
            Meaning::Lazy(meaning) => meaning(arguments.len(), &mut |at| self.value(&arguments[at])),
            Meaning::Strict(meaning) => {
                let values = self.values(arguments)?;
                self.strict_operation(row, meaning, indices, &values)
            }
        }
    }

    /// Not inlined, so that its variables take no room on the stack while the operands are evaluated.
    #[inline(never)]
    fn strict_operation(
        &mut self,
        row: &Operator,
        meaning: Strict,
        indices: &[u32],
        values: &[Value],
    ) -> Option<Value> {
        let mut once = |values: &[Value]| {
            // An operator reads the whole of each operand, but only one element of an array.
            self.steps +=
                values.iter().filter(|value| !matches!(value, Value::Array(_))).map(Value::weight).max().unwrap_or(1);
            let value =
                meaning(&Operands { indices, values }).or_else(|| self.open_result(row.open_as?, values.into()))?;
            self.paid_for(value)
        };
        match row.arity {
            Arity::Exact => once(values),
            Arity::LeftAssociative | Arity::OneOrMore => {
                let mut left = values[0].clone();
                for right in &values[1..] {
                    left = once(&[left, right.clone()])?;
                }
                Some(left)
            }
            Arity::Chainable => all_hold(values.windows(2).map(|pair| once(pair)?.truth())).map(Value::Bool),
            Arity::Pairwise => {
                for (at, later) in values.iter().enumerate() {
                    let mut with_later = |earlier: &Value| once(&[earlier.clone(), later.clone()])?.truth();
                    if !all_hold(values[..at].iter().map(&mut with_later))? {
                        return Some(false.into());
                    }
                }
                Some(true.into())
            }
        }
    }
}
