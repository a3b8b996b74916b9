//! A formula as text: in R for messages, and as an advanced clause of PCS where that means the same.

use super::{Arithmetic, Datum, Formula, Item, Term};
use crate::space::Space;
use crate::space::token::is_word;

impl Formula {
    pub fn text(&self, space: &Space) -> String {
        in_r(&self.term, space)
    }

    /// An advanced clause applies only while all its parameters are active, and knows only numbers. So this is for
    /// a comparison of two sums, products and the like.
    pub fn pcs_text(&self, space: &Space) -> Option<String> {
        match &*self.term {
            Term::Not(inner) => Some(format!("({}) == 0", comparison_in_pcs(inner, space)?)),
            term => comparison_in_pcs(term, space),
        }
    }
}

fn in_r(term: &Term, space: &Space) -> String {
    let inner = |part: &Term| match part {
        Term::Constant(_) | Term::Param(..) | Term::Call(..) => in_r(part, space),
        _ => format!("({})", in_r(part, space)),
    };
    let joined = |parts: &[Term], separator: &str| parts.iter().map(inner).collect::<Vec<_>>().join(separator);
    match term {
        Term::Constant(Datum::Text(text)) => format!("{text:?}"),
        Term::Constant(datum) => datum.text().map_or("NA".into(), |text| text.to_string()),
        Term::Param(id, _) => space[*id].name.clone(),
        Term::Test(test) => space.test_text(test),
        Term::Not(part) => format!("!{}", inner(part)),
        Term::All(parts) => joined(parts, " & "),
        Term::Any(parts) => joined(parts, " | "),
        Term::Compare(left, comparison, right) => format!("{} {} {}", inner(left), comparison.symbol(), inner(right)),
        Term::Arithmetic(first, rest) => {
            let steps = rest.iter().map(|(operator, operand)| format!(" {} {}", operator.symbol(), inner(operand)));
            inner(first) + &steps.collect::<String>()
        }
        Term::Member(sought, items) => {
            let item = |item: &Item| item.terms().into_iter().map(inner).collect::<Vec<_>>().join(":");
            format!("{} %in% c({})", inner(sought), items.iter().map(item).collect::<Vec<_>>().join(", "))
        }
        Term::Call(function, arguments) => format!("{}({})", function.name, joined(arguments, ", ")),
    }
}

fn comparison_in_pcs(term: &Term, space: &Space) -> Option<String> {
    let Term::Compare(left, comparison, right) = term else { return None };
    // Equal texts are equal in PCS too, but their order is another.
    let operand = |term: &Term| match term {
        Term::Param(id, _) if !comparison.needs_order() && is_word(&space[*id].name) => Some(space[*id].name.clone()),
        _ => number_in_pcs(term, space),
    };
    Some(format!("{} {} {}", operand(left)?, comparison.symbol(), operand(right)?))
}

fn number_in_pcs(term: &Term, space: &Space) -> Option<String> {
    match term {
        Term::Constant(Datum::Number(number)) if number.is_finite() => Some(format!("({number})")),
        Term::Param(id, choices) if choices.iter().all(|choice| matches!(choice, Datum::Number(_))) => {
            is_word(&space[*id].name).then(|| space[*id].name.clone())
        }
        Term::Arithmetic(first, rest) => {
            let mut text = number_in_pcs(first, space)?;
            for (operator, operand) in rest {
                if matches!(operator, Arithmetic::Modulo | Arithmetic::WholeDivide) {
                    return None;
                }
                text += &format!(" {} {}", operator.symbol(), number_in_pcs(operand, space)?);
            }
            Some(format!("({text})"))
        }
        Term::Call(function, arguments) => match (function.name, &arguments[..]) {
            ("as.numeric", [Term::Param(id, choices)]) if choices.iter().all(|choice| choice.number().is_some()) => {
                is_word(&space[*id].name).then(|| space[*id].name.clone())
            }
            ("abs" | "floor" | "exp", [argument]) => {
                Some(format!("{}({})", function.name, number_in_pcs(argument, space)?))
            }
            _ => None,
        },
        _ => None,
    }
}
