//! A line that makes a parameter depend on others.

use super::declaration::value_of;
use super::look_up;
use super::syntax::{Line, Node, Rule, parts};
use crate::space::param::real;
use crate::space::rules::conjunction;
use crate::space::{Condition, Param, ParamId, Relation, Space, Test, Value, Values};
use crate::{Error, Result};

/// The most tests that several lines with `||` for one child may multiply out to.
const MAX_TESTS: usize = 100_000;

/// Adds the line to its child's condition; several lines must all hold. Returns the child.
pub(super) fn add(space: &mut Space, line: Line, statement: &Node) -> Result<ParamId> {
    let name = parts(statement).next().expect("a condition starts with a name");
    let child = look_up(space, line, &name)?;
    let mut added: Vec<Vec<Test>> = Vec::new();
    for all in parts(statement).filter(|part| part.as_rule() == Rule::all) {
        let tests = parts(&all).filter(|part| part.as_rule() == Rule::test);
        added.push(tests.map(|node| test(space, line, &node)).collect::<Result<_>>()?);
    }
    let mut earlier = match space.params[child.0].condition.take() {
        Some(condition) => condition.alternatives,
        None => vec![Vec::new()],
    };
    let size = |alternatives: &[Vec<Test>]| alternatives.iter().map(Vec::len).sum::<usize>();
    if size(&earlier) * added.len() + size(&added) * earlier.len() > MAX_TESTS {
        let cause =
            format!("the conditions of `{}` multiply out to more than the limit of {MAX_TESTS} tests", name.as_str());
        return Err(Error::new(cause, "write them as one line").at(line.place(&name)));
    }
    if let [tests] = &added[..] {
        // Extending in place keeps a child with thousands of lines from taking quadratic time.
        for alternative in &mut earlier {
            alternative.extend_from_slice(tests);
        }
    } else {
        earlier = conjunction(&earlier, &added);
    }
    space.params[child.0].condition = Some(Condition::any_of(earlier));
    Ok(child)
}

fn test(space: &Space, line: Line, node: &Node) -> Result<Test> {
    let nodes: Vec<Node> = parts(node).collect();
    let [name, operator, operand] = &nodes[..] else { unreachable!("a test has three parts") };
    let parent = look_up(space, line, name)?;
    let param = &space[parent];
    let bound = |round| bound(param, line, operator, operand, round);
    let relation = match operator.as_str() {
        "==" => Relation::In(vec![value_of(param, line, operand)?]),
        "!=" => Relation::Not(value_of(param, line, operand)?),
        "<" => Relation::Below(bound(f64::ceil)?),
        ">" => Relation::Above(bound(f64::floor)?),
        "<=" | ">=" => {
            let strict = &operator.as_str()[..1];
            let name = &param.name;
            let value = operand.as_str();
            let help = format!("write `{name} {strict} {value} || {name} == {value}`");
            return Err(Error::new("conditions have no `<=` or `>=`", help).at(line.place(operator)));
        }
        _ => Relation::In(parts(operand).map(|value| value_of(param, line, &value)).collect::<Result<_>>()?),
    };
    Ok(Test { parent, relation })
}

/// The operand of `<` or `>`. It need not lie in the range: `x > 0` is a fair test of [1, 9].
/// `round` makes a fraction whole where the parameter is an integer.
fn bound(param: &Param, line: Line, operator: &Node, operand: &Node, round: fn(f64) -> f64) -> Result<Value> {
    match (&param.values, real(operand.as_str())) {
        (Values::Listed { ordered: false, .. }, _) => {
            let cause = format!("`{}` is categorical, so its values have no order", param.name);
            Err(Error::new(cause, "declare it `ordinal`, or test it with `in {...}`").at(line.place(operator)))
        }
        (Values::Integer { .. }, Some(number)) => {
            Ok(param.values.read(operand.as_str()).unwrap_or(Value::Integer(round(number) as i64)))
        }
        (Values::Real { .. }, Some(number)) => Ok(Value::Real(number)),
        _ => value_of(param, line, operand),
    }
}
