//! A line that declares a parameter.

use indexmap::IndexSet;

use super::syntax::{Line, Node, Rule, parts};
use crate::error::suggest;
use crate::space::param::{integer, real};
use crate::space::token::decode;
use crate::space::{Dialect, Param, Value, Values};
use crate::{Error, Result};

pub(super) fn read(line: Line, statement: &Node) -> Result<(Param, Dialect)> {
    let nodes: Vec<Node> = parts(statement).collect();
    let find = |rule| nodes.iter().find(|node| node.as_rule() == rule);
    let name = nodes[0].as_str();
    if let (Some(_), Some(flag)) = (find(Rule::real), find(Rule::integer_flag)) {
        return Err(Error::new(
            format!("`{name}` is both real and an integer"),
            "remove the flag `i`, or write `integer`",
        )
        .at(line.place(flag)));
    }
    let values = match (find(Rule::values), find(Rule::range)) {
        (Some(list), _) => Values::Listed { names: listed(line, name, list)?, ordered: find(Rule::ordinal).is_some() },
        (_, range) => {
            let whole = find(Rule::integer).or(find(Rule::integer_flag)).is_some();
            self::range(line, name, range.expect("values or a range"), whole, find(Rule::log_flag).is_some())?
        }
    };
    let node = find(Rule::default).and_then(|default| parts(default).next()).expect("the grammar asks for a default");
    let default = read_value(&values, node.as_str()).ok_or_else(|| {
        let (cause, help) = match (&values, values.read(node.as_str())) {
            (Values::Listed { names, .. }, _) => (
                "is not one of its values",
                suggest(node.as_str(), names.iter().map(String::as_str), "add it to the list or change the default"),
            ),
            (_, Some(_)) => ("is outside its range", "widen the range or change the default".into()),
            (Values::Integer { .. }, None) => {
                ("is not a whole number", "change the default, or make the parameter real".into())
            }
            (_, None) => ("is not a number", "change the default, or list the values in `{ }`".into()),
        };
        Error::new(format!("the default of `{name}` {cause}"), help)
            .at(line.place(&node))
            .label(format!("not in {}", brief(&values)))
    })?;
    let new = [Rule::categorical, Rule::ordinal, Rule::integer, Rule::real].contains(&nodes[1].as_rule());
    Ok((
        Param { name: decode(name).into(), values, default, condition: None },
        if new { Dialect::New } else { Dialect::Old },
    ))
}

/// Quotes are part of a value, as in SMAC. ConfigSpace deletes them, so a file written for it may
/// have them in one place and not in another.
fn read_value(values: &Values, text: &str) -> Option<Value> {
    let bare = |text: &str| text.replace(['"', '\''], "");
    values.parse(&decode(text)).or_else(|| match values {
        Values::Listed { names, .. } => names.iter().position(|name| bare(name) == bare(text)).map(Value::Choice),
        _ => values.parse(&bare(text)),
    })
}

/// A value that a condition or clause gives for a declared parameter.
pub(super) fn value_of(param: &Param, line: Line, node: &Node) -> Result<Value> {
    read_value(&param.values, node.as_str()).ok_or_else(|| {
        let otherwise = "use one of its values, or add this one to its declaration";
        let help = match &param.values {
            Values::Listed { names, .. } => suggest(node.as_str(), names.iter().map(String::as_str), otherwise),
            _ => otherwise.into(),
        };
        let error = Error::new(format!("`{}` is not a value of `{}`", node.as_str(), param.name), help);
        error.at(line.place(node)).label(format!("not in {}", brief(&param.values)))
    })
}

fn brief(values: &Values) -> String {
    Some(values.to_string()).filter(|text| text.len() <= 80).unwrap_or_else(|| "its list".into())
}

fn listed(line: Line, name: &str, list: &Node) -> Result<IndexSet<String>> {
    let mut names = IndexSet::new();
    for node in parts(list) {
        if !names.insert(decode(node.as_str()).into_owned()) {
            let error =
                Error::new(format!("`{name}` lists the value `{}` twice", node.as_str()), "remove one of the two");
            return Err(error.at(line.place(&node)).label("duplicate"));
        }
    }
    Ok(names)
}

fn range(line: Line, name: &str, range: &Node, whole: bool, log: bool) -> Result<Values> {
    let bounds: Vec<Node> = parts(range).collect();
    let bad = |node: &Node| {
        let (cause, help) = match real(node.as_str()) {
            None => ("is not a finite number", "write a number such as 10, 0.5 or 1e-3"),
            Some(number) if number.fract() == 0.0 => ("does not fit in a signed 64-bit integer", "narrow the range"),
            Some(_) => ("is not a whole number", "round it, or make the parameter real"),
        };
        Error::new(format!("this bound of `{name}` {cause}"), help).at(line.place(node))
    };
    let (values, empty, positive) = if whole {
        let [low, high] = [0, 1].map(|side| integer(bounds[side].as_str()).ok_or_else(|| bad(&bounds[side])));
        let (low, high) = (low?, high?);
        (Values::Integer { low, high, log }, low > high, low > 0)
    } else {
        let [low, high] = [0, 1].map(|side| real(bounds[side].as_str()).ok_or_else(|| bad(&bounds[side])));
        let (low, high) = (low?, high?);
        (Values::Real { low, high, log }, low >= high, low > 0.0)
    };
    if empty {
        let error = Error::new(
            format!("the range of `{name}` is empty"),
            "put the lower bound first; write a single value as `{v} [v]`",
        );
        return Err(error.at(line.place(range)));
    }
    if log && !positive {
        let error = Error::new(
            format!("`{name}` has a log scale but does not start above 0"),
            "raise the lower bound, or remove the log flag",
        );
        return Err(error.at(line.place(&bounds[0])));
    }
    Ok(values)
}
