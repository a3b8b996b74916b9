//! How a domain makes instances.

use super::Family;
use crate::Random;
use crate::model::Draft;

/// The runs that a generated instance gets on average, unless the domain has a number of its own.
const USUAL_RUNS_PER_INSTANCE: usize = 16;

/// The source of a domain's generated instances. The defaults are those of a domain that generates none.
///
/// A seed must always give the same instances, so a method takes all of its chance from the `rng` that it is given.
pub(crate) trait Generator {
    /// The families that `--generate` and `knobhunt generate` can name.
    fn families(&self) -> Vec<&'static Family> {
        Vec::new()
    }

    /// An instance for a hunt that names no family, with the name of the family that it came from.
    /// `scale` is at most 1, and a lower one makes the instance smaller for a slow target.
    fn draft(&self, _rng: &mut Random, _scale: f64) -> Option<(&'static str, Draft)> {
        None
    }

    /// The degenerate instances, such as the empty formula, with which such a hunt begins, so that they are not
    /// left to chance.
    fn degenerate(&self) -> &'static [&'static str] {
        &[]
    }

    /// How many runs a generated instance gets, on average, before the next is made.
    fn runs_per_instance(&self) -> usize {
        USUAL_RUNS_PER_INSTANCE
    }

    /// Adapts what a family made to this domain and its settings. For example, `ipasir` turns a formula into calls.
    fn adopt(&self, draft: Draft, _rng: &mut Random) -> Draft {
        draft
    }

    /// The same problem, shuffled and renamed. `None` if the domain cannot make one of this text.
    fn variant(&self, _text: &[u8], _rng: &mut Random) -> Option<Draft> {
        None
    }

    /// The settings that keep generated instances within what a solver takes. `init` finds their values by trying.
    fn limits(&self) -> Vec<Limit> {
        Vec::new()
    }
}

/// A key of the domain's table that says how far generated instances go.
pub(crate) struct Limit {
    pub key: &'static str,
    /// What a solver refuses if it needs a narrower value than the first.
    pub what: &'static str,
    /// Its values from the present one to the narrowest, each with an instance that goes as far as it allows.
    pub steps: Vec<(toml::Value, String)>,
}
