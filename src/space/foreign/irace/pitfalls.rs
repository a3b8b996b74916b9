//! Rules that irace accepts, but that do not do what they seem to.

use crate::Error;
use crate::space::Space;
use crate::space::formula::{Datum, Item, Term};

/// A warning for the first such part of a rule.
pub(super) fn find(rule: &Term, space: &Space) -> Option<Error> {
    let mut open = vec![rule];
    while let Some(term) = open.pop() {
        let warning = match term {
            Term::Compare(left, comparison, right) if comparison.needs_order() => {
                ordered_as_text(left, space).or_else(|| ordered_as_text(right, space))
            }
            Term::Compare(left, _, right) => {
                unknown_value(left, right, space).or_else(|| unknown_value(right, left, space))
            }
            Term::Member(sought, items) => items.iter().find_map(|item| match item {
                Item::One(value) => unknown_value(sought, value, space),
                Item::Sequence(..) => None,
            }),
            _ => None,
        };
        if warning.is_some() {
            return warning;
        }
        open.extend(term.parts());
    }
    None
}

/// A list is in doubt unless its values are single digits, whose order is the same as text and as numbers.
fn ordered_as_text(term: &Term, space: &Space) -> Option<Error> {
    let Term::Param(id, choices) = term else { return None };
    let is_digit = |choice: &Datum| choice.number().is_some() && choice.text().is_some_and(|text| text.len() == 1);
    if choices.iter().all(is_digit) {
        return None;
    }
    let name = &space[*id].name;
    let cause = format!("irace compares the values of `{name}` as text, in which \"10\" comes before \"9\"");
    Some(Error::new(cause, format!("write `as.numeric({name})`, or list the values with `%in%`")))
}

fn unknown_value(param: &Term, value: &Term, space: &Space) -> Option<Error> {
    let (Term::Param(id, choices), Term::Constant(value)) = (param, value) else { return None };
    if choices.is_empty() || choices.iter().any(|choice| choice.compare(value).is_some_and(|order| order.is_eq())) {
        return None;
    }
    let param = &space[*id];
    let cause = format!("`{}` is not a value of `{}`, so this test never finds it", value.text()?, param.name);
    Some(Error::new(cause, format!("use a value in {}, unless it was taken out on purpose", param.values)))
}
