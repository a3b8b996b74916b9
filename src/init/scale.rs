//! Gives a huge range sensible ends and a log scale. Nearly every uniform draw from [0, 2^31] is so large that the
//! solver either never uses the value or runs out of time or memory.

use std::collections::BTreeSet;

use crate::space::{Param, Value, Values};

/// An end beyond this is only the end of a machine's integers, and no choice of the solver's author.
const HUGE: f64 = (1 << 20) as f64;
/// Such an end moves to this multiple of the default, though an integer one no nearer to 0 than `LEAST_INTEGER_END`.
const SPREAD: f64 = 100.0;
const LEAST_INTEGER_END: f64 = 1000.0;
const LEAST_REAL_END: f64 = 10.0;
/// A positive range gets a log scale if its upper end is this many times its lower one.
const LOG_RATIO: f64 = 1000.0;
/// PCS has no log scale for a range that includes 0. One that is wider than this becomes an ordered list.
const WIDEST_LINEAR: f64 = 10_000.0;
/// The steps of that list. Further ones are the powers of ten.
const FIRST_STEPS: [i64; 12] = [-1, 0, 1, 2, 3, 5, 10, 20, 50, 100, 200, 500];
const FRACTIONS: [f64; 3] = [0.01, 0.1, 0.5];
/// Beyond 10 to this power there are only the default and the end.
const MAX_POWER: u32 = 9;

pub(super) fn sensible(mut param: Param) -> Param {
    let default = param.default.as_f64();
    let values = match param.values {
        Values::Listed { .. } => return param,
        Values::Integer { low, high, log } => {
            let reach = (default.abs() * SPREAD).max(LEAST_INTEGER_END) as i64;
            let low = if (low as f64) < -HUGE { low.max(-reach) } else { low };
            let high = if high as f64 > HUGE { high.min(reach) } else { high };
            Values::Integer { low, high, log: log || (low > 0 && high as f64 >= low as f64 * LOG_RATIO) }
        }
        Values::Real { low, high, log } => {
            let reach = (default.abs() * SPREAD).max(LEAST_REAL_END);
            let low = if low < -HUGE / 2.0 { low.max(-reach) } else { low };
            let high = if high > HUGE / 2.0 { high.min(reach) } else { high };
            // A range within 0 and 1 is one of shares, for which a linear scale is right.
            Values::Real { low, high, log: log || (low > 0.0 && high > 1.0 && high >= low * LOG_RATIO) }
        }
    };
    let all = values.all();
    if values.is_log() || all.last().as_f64() - all.first().as_f64() <= WIDEST_LINEAR {
        param.values = values;
        return param;
    }
    let default_text = values.show(param.default);
    param.values = Values::Listed { names: steps(&values, param.default).into_iter().collect(), ordered: true };
    param.default = param.values.parse(&default_text).expect("the default is one of the steps");
    param
}

/// The ends, the default, and round numbers between, in rising order.
fn steps(values: &Values, default: Value) -> Vec<String> {
    let powers = (3..=MAX_POWER).flat_map(|power| [10_i64.pow(power), -(10_i64.pow(power))]);
    let round = FIRST_STEPS.into_iter().chain(powers).map(|number| number.to_string());
    let texts = round.chain(FRACTIONS.map(|fraction| fraction.to_string()));
    let all = values.all();
    let mut steps: Vec<Value> =
        texts.filter_map(|text| values.parse(&text)).chain([all.first(), default, all.last()]).collect();
    steps.sort_by(|one, other| one.partial_cmp(other).expect("they are finite"));
    let mut seen = BTreeSet::new();
    steps.into_iter().map(|value| values.show(value)).filter(|text| seen.insert(text.clone())).collect()
}

#[cfg(test)]
mod tests {
    use crate::space::{Dialect, ParamId, Source};

    fn drafted(declaration: &str) -> String {
        let param = Source::parse("", declaration).unwrap().space[ParamId(0)].clone();
        super::sensible(param).declaration(Dialect::New)
    }

    #[test]
    fn huge_range_ends_near_its_default_and_has_a_log_scale_that_keeps_0() {
        assert_eq!(drafted("n [10, 2147483647] [5000]i"), "n integer [10, 500000] [5000] log");
        assert_eq!(drafted("n [-2147483648, 2147483647] [0]i"), "n integer [-1000, 1000] [0]");
        assert_eq!(
            drafted("n [0, 2147483647] [300]i"),
            "n ordinal {0, 1, 2, 3, 5, 10, 20, 50, 100, 200, 300, 500, 1000, 10000, 30000} [300]"
        );
        assert_eq!(drafted("x [0.0001, 1000000] [0.5]"), "x real [0.0001, 50.0] [0.5] log");
    }

    #[test]
    fn ends_that_an_author_has_chosen_stay() {
        assert_eq!(drafted("n [0, 8192] [16]i"), "n integer [0, 8192] [16]");
        assert_eq!(drafted("n [2, 100000] [10]i"), "n integer [2, 100000] [10] log");
        assert_eq!(drafted("x [0.0001, 0.9999] [0.95]"), "x real [0.0001, 0.9999] [0.95]");
    }
}
