//! How high a failure rate can be, given what was seen.

/// The chance that the true rate is above the bound.
const SIGNIFICANCE: f64 = 0.05;
/// Each halves the interval, which ends up narrower than 1e-15.
const BISECTION_STEPS: usize = 50;

/// The one-sided 95% bound of Clopper and Pearson: the rate at which so few failures have a chance of 5%.
pub(super) fn upper_bound(failures: u64, draws: u64) -> Option<f64> {
    if draws == 0 {
        return None;
    }
    let mut low = failures as f64 / draws as f64;
    let mut high = 1.0;
    for _ in 0..BISECTION_STEPS {
        let rate = f64::midpoint(low, high);
        if crate::binomial::at_most(failures, draws, rate) > SIGNIFICANCE {
            low = rate;
        } else {
            high = rate;
        }
    }
    Some(high)
}

#[cfg(test)]
mod tests {
    use super::upper_bound;

    #[test]
    fn bound_matches_the_closed_forms() {
        assert!((upper_bound(0, 300).unwrap() - (1.0 - 0.05f64.powf(1.0 / 300.0))).abs() < 1e-9);
        assert!((upper_bound(9, 10).unwrap() - 0.95f64.powf(0.1)).abs() < 1e-9);
        assert_eq!((upper_bound(5, 5), upper_bound(0, 0)), (Some(1.0), None));
    }
}
