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
    // Below the mean the terms only fall, so the sum can stop when they vanish.
    (0..=successes)
        .rev()
        .map(|k| (k as f64, exactly(k as f64)))
        .take_while(|&(k, term)| term > 0.0 || k > n * rate)
        .map(|(_, term)| term)
        .sum()
}
