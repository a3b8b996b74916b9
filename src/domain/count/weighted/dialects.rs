//! The kinds of weights that only some counters take. To any other, a weight is a comment.

use super::decimal;
use crate::domain::count::format::ProjectionStyle;
use crate::domain::optimizer::rational::Rational;
use crate::domain::sat::Formula;
use crate::domain::{Dialect, Input};

pub(in crate::domain::count) static WEIGHTS: Dialect = Dialect {
    key: "weights",
    what: "weights",
    samples: &[
        "c t wmc\np cnf 2 1\nc p weight 1 0.25 0\nc p weight -1 0.75 0\nc p weight 2 0.5 0\nc p weight -2 0.5 0\n1 2 0\n",
        "c t wmc\np cnf 2 1\nc p weight 1 1.5 0\nc p weight -1 0.25 0\nc p weight 2 2 0\nc p weight -2 0.125 0\n-1 2 0\n",
    ],
    is_used_by: |input| input.parsed::<Formula>().is_some_and(|formula| formula.weights.is_some()),
    without: without_weights,
};

pub(in crate::domain::count) static NEGATIVE_WEIGHTS: Dialect = Dialect {
    key: "negative_weights",
    what: "weights of 0 or less",
    samples: &[
        "c t wmc\np cnf 2 1\nc p weight 1 -0.25 0\nc p weight -1 2 0\nc p weight 2 0.5 0\nc p weight -2 0.75 0\n1 2 0\n",
        "c t wmc\np cnf 2 1\nc p weight 1 0 0\nc p weight -1 0.25 0\nc p weight 2 -0.5 0\nc p weight -2 0.75 0\n1 2 0\n",
    ],
    is_used_by: |input| has_weight(input, |weight| *weight <= Rational::ZERO),
    without: without_weights,
};

pub(in crate::domain::count) static FRACTIONS: Dialect = Dialect {
    key: "fractions",
    what: "weights that are fractions",
    samples: &[
        "c t wmc\np cnf 2 1\nc p weight 1 1/3 0\nc p weight -1 2/3 0\nc p weight 2 3/7 0\nc p weight -2 4/7 0\n1 2 0\n",
    ],
    // A fraction such as 3/10 reaches the counter as 0.3.
    is_used_by: |input| has_weight(input, |weight| decimal::decimals(weight).is_none()),
    without: without_weights,
};

fn has_weight(input: &Input, is_such: fn(&Rational) -> bool) -> bool {
    let Some(formula) = input.parsed::<Formula>() else { return false };
    formula.counted_weights().any(|(_, weight)| is_such(&weight.if_true) || is_such(&weight.if_false))
}

/// The projection is written anew in the target's own style before the target gets it.
fn without_weights(input: &Input) -> Vec<u8> {
    let formula = input.parsed::<Formula>().cloned().unwrap_or_default();
    ProjectionStyle::Both.write(&Formula { weights: None, ..formula }).into_bytes()
}
