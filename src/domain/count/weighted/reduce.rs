//! Makes the weights of a formula fewer and simpler.

use super::decimal;
use crate::domain::optimizer::rational::Rational;
use crate::domain::sat::{Formula, Weight};
use crate::model::Draft;
use crate::shrink::{Oracle, shorter_sublist, with_most_edits};

/// Tried in this order in place of each weight that is none of them.
const SIMPLE_WEIGHTS: [&str; 5] = ["1", "2", "0.5", "0", "-1"];

/// Removes all weights, or else those of as many variables as can go, and then simplifies the rest.
pub(in crate::domain::count) fn reduce(
    formula: Formula,
    write: &dyn Fn(&Formula) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Formula {
    if formula.weights.is_none() {
        return formula;
    }
    let unweighted = Formula { weights: None, ..formula.clone() };
    if write(&unweighted).is_some_and(|draft| oracle.accepts(draft)) {
        return unweighted;
    }
    let with = |kept: &[(u32, Weight)]| Formula { weights: Some(kept.iter().cloned().collect()), ..formula.clone() };
    let counted = formula.counted_weights().map(|(variable, weight)| (variable, weight.clone())).collect();
    let mut formula = with(&shorter_sublist(counted, |kept| write(&with(kept)), oracle));
    let simple = SIMPLE_WEIGHTS.map(|text| decimal::read(text, text.len()).expect("it is a number").value);
    for tried in 1..=simple.len() {
        formula = replace_weights(&formula, &simple[..tried], write, oracle);
    }
    formula
}

/// Puts the last of `simple` in place of as many weights as it can that are none of `simple`.
fn replace_weights(
    formula: &Formula,
    simple: &[Rational],
    write: &dyn Fn(&Formula) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Formula {
    let mut places = Vec::new();
    for (variable, weight) in formula.counted_weights() {
        for (value, number) in [(true, &weight.if_true), (false, &weight.if_false)] {
            if !simple.contains(number) {
                places.push((variable, value));
            }
        }
    }
    let replaced = |places: &[(u32, bool)]| {
        let mut formula = formula.clone();
        for &(variable, value) in places {
            let weight = formula.weights.get_or_insert_default().get_mut(&variable).expect("it has weights");
            let number = if value { &mut weight.if_true } else { &mut weight.if_false };
            number.clone_from(&simple[simple.len() - 1]);
        }
        formula
    };
    with_most_edits(&places, replaced, write, oracle)
}
