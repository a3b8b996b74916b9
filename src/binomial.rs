//! The binomial distribution.

use libm::{exp, lgamma, log, log1p};

/// The chance of at most `successes` in `trials`, each with the chance `rate`, strictly between 0 and 1.
pub(crate) fn at_most(successes: u64, trials: u64, rate: f64) -> f64 {
    if successes >= trials {
        return 1.0;
    }
    let n = trials as f64;
    let exactly =
        |k: f64| exp(lgamma(n + 1.0) - lgamma(k + 1.0) - lgamma(n - k + 1.0) + k * log(rate) + (n - k) * log1p(-rate));
    let mut sum = 0.0;
    for k in (0..=successes).rev() {
        let term = exactly(k as f64);
        // Below the mean the terms only fall, so the sum can stop when they vanish.
        if term == 0.0 && k as f64 <= n * rate {
            break;
        }
        sum += term;
    }
    sum
}
