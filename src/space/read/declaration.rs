//! A line that declares a parameter.

use indexmap::IndexSet;

use super::syntax::{Line, Node, Rule, parts};
use crate::error::suggest;
use crate::space::param::{integer, real};
use crate::space::token::decode;
use crate::space::{Dialect, Param, Value, Values};
use crate::{Error, Result};

/// An error quotes a parameter's values only if they fit in this many bytes.
const MAX_QUOTED_BYTES: usize = 80;

/// The parameter, and the syntax in which it is declared.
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
    let values = if let Some(list) = find(Rule::values) {
        Values::Listed { names: listed(line, name, list)?, ordered: find(Rule::ordinal).is_some() }
    } else {
        let range = RangeReader { line, name, node: find(Rule::range).expect("values or a range") };
        let log = find(Rule::log_flag).is_some();
        if find(Rule::integer).is_some() || find(Rule::integer_flag).is_some() {
            let (low, high) = range.bounds(integer)?;
            range.checked(Values::Integer { low, high, log })?
        } else {
            let (low, high) = range.bounds(real)?;
            range.checked(Values::Real { low, high, log })?
        }
    };
    let node = find(Rule::default).and_then(|default| parts(default).next()).expect("the grammar asks for a default");
    let default = read_value(&values, node.as_str())
        .ok_or_else(|| bad_default(name, &values, node.as_str()).at(line.place(&node)))?;
    let dialect = match nodes[1].as_rule() {
        Rule::categorical | Rule::ordinal | Rule::integer | Rule::real => Dialect::New,
        _ => Dialect::Old,
    };
    Ok((Param { name: decode(name).into(), values, default, condition: None }, dialect))
}

fn bad_default(name: &str, values: &Values, default: &str) -> Error {
    let error = |cause: &str, help: &str| {
        Error::new(format!("the default of `{name}` {cause}"), help).label(format!("not in {}", brief(values)))
    };
    match values {
        Values::Listed { names, .. } => {
            let help = suggest(default, names.iter().map(String::as_str), "add it to the list or change the default");
            error("is not one of its values", &help)
        }
        _ if values.read(default).is_some() => error("is outside its range", "widen the range or change the default"),
        Values::Integer { .. } => error("is not a whole number", "change the default, or make the parameter real"),
        Values::Real { .. } => error("is not a number", "change the default, or list the values in `{ }`"),
    }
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
    let text = values.to_string();
    if text.len() <= MAX_QUOTED_BYTES { text } else { "its list".into() }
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

/// Reads and checks the `[low, high]` of the parameter `name`.
struct RangeReader<'a> {
    line: Line<'a>,
    name: &'a str,
    node: &'a Node<'a>,
}

impl RangeReader<'_> {
    fn bounds<T>(&self, parse: fn(&str) -> Option<T>) -> Result<(T, T)> {
        let bounds: Vec<Node> = parts(self.node).collect();
        let read = |bound: &Node| parse(bound.as_str()).ok_or_else(|| self.bad_bound(bound));
        Ok((read(&bounds[0])?, read(&bounds[1])?))
    }

    fn bad_bound(&self, bound: &Node) -> Error {
        let (cause, help) = match real(bound.as_str()) {
            None => ("is not a finite number", "write a number such as 10, 0.5 or 1e-3"),
            Some(number) if number.fract() == 0.0 => ("does not fit in a signed 64-bit integer", "narrow the range"),
            Some(_) => ("is not a whole number", "round it, or make the parameter real"),
        };
        Error::new(format!("this bound of `{}` {cause}", self.name), help).at(self.line.place(bound))
    }

    /// Refuses a range that is empty, or that does not suit its log scale.
    fn checked(&self, values: Values) -> Result<Values> {
        let low = values.all().first();
        let high = values.all().last();
        if low > high || (values.is_real() && low == high) {
            let help = "put the lower bound first; write a single value as `{v} [v]`";
            let error = Error::new(format!("the range of `{}` is empty", self.name), help);
            return Err(error.at(self.line.place(self.node)));
        }
        if values.is_log() && low.as_f64() <= 0.0 {
            let cause = format!("`{}` has a log scale but does not start above 0", self.name);
            let bound = parts(self.node).next().expect("a range has bounds");
            return Err(Error::new(cause, "raise the lower bound, or remove the log flag").at(self.line.place(&bound)));
        }
        Ok(values)
    }
}
