//! Learns how many changes at once a target can bear. With too many, some solvers always time out, give up or hit a
//! bug that is known, and no single value is to blame.

/// Configurations are classed by the number of their changes: 0, 1, 2 and so on, up to 32 to 40, 41 to 50 and 51 to 63.
/// A limit on the length of a command is sharp, and a wider class would have runs from both sides of it.
const CLASSES_PER_DOUBLING: u32 = 3;
const CLASSES: usize = 32;
/// A class is taken to begin with this many useful runs, so that a few wasted ones mean little.
const BENEFIT_OF_DOUBT: f64 = 8.0;
/// Older runs fade by this factor with each run of their class, since waste ends once its bug has a region.
const FADING: f64 = 0.98;
/// A draw with many changes meets far more bugs than one with few. So it pays while this share of such runs is useful.
const ENOUGH_USEFUL: f64 = 0.5;
/// No class is given up altogether.
const LEAST_CHANCE: f64 = 0.1;

/// How the latest runs of one kind have gone.
#[derive(Clone, Copy, Default)]
pub(super) struct Usefulness {
    runs: f64,
    wasted: f64,
}

impl Usefulness {
    pub fn record(&mut self, is_wasted: bool) {
        self.runs = self.runs * FADING + 1.0;
        self.wasted = self.wasted * FADING + f64::from(is_wasted);
    }

    /// With which a draw of this kind is to be run.
    pub fn chance(self) -> f64 {
        let useful = 1.0 - self.wasted / (self.runs + BENEFIT_OF_DOUBT);
        (useful / ENOUGH_USEFUL).powi(2).clamp(LEAST_CHANCE, 1.0)
    }
}

#[derive(Default)]
pub(super) struct Densities([Usefulness; CLASSES]);

fn class(changes: usize) -> usize {
    changes.saturating_pow(CLASSES_PER_DOUBLING).checked_ilog2().map_or(0, |log| log as usize + 1).min(CLASSES - 1)
}

impl Densities {
    pub fn record(&mut self, changes: usize, is_wasted: bool) {
        self.0[class(changes)].record(is_wasted);
    }

    /// With which a draw with this many changes is to be run.
    pub fn chance(&self, changes: usize) -> f64 {
        self.0[class(changes)].chance()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_with_as_many_changes_as_wasted_runs_become_rare_and_recover() {
        let mut densities = Densities::default();
        for _ in 0..100 {
            densities.record(45, true);
            densities.record(35, false);
        }
        assert_eq!([densities.chance(35), densities.chance(100)], [1.0, 1.0]);
        assert!(densities.chance(50) < 0.15);
        for _ in 0..200 {
            densities.record(45, false);
        }
        assert!(densities.chance(50) > 0.9);
    }
}
