//! How a domain makes instances.

use rand::seq::IndexedRandom;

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

    /// The families of a hunt that names none. One that is listed twice is twice as likely. The search sizes each by
    /// itself, and drops those that the target never answers. The first should be one that every target answers
    /// quickly, since the set-up is tried on it. With none, the hunt calls [`Generator::draft`].
    fn mix(&self) -> Vec<&'static Family> {
        Vec::new()
    }

    /// An instance of no particular family, with the name of the family that it came from.
    /// `scale` is at most 1, and a lower one makes the instance smaller for a slow target.
    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let family = *self.mix().choose(rng)?;
        Some((family.name, self.adopt(family.draw(rng, scale), rng)))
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

    /// A valid instance that differs a little from `text`, which is one of the user's files or a mutant of one.
    /// `donor` is another of the user's files, or the same, from which parts may be spliced in. Both are UTF-8 with
    /// `\n` line ends, and at most 1 MB long. The mutant must not keep what the text says about its own answer.
    ///
    /// `None` if this try has made none. The caller tries again, also where the mutant is the text itself.
    fn mutant(&self, _text: &[u8], _donor: &[u8], _rng: &mut Random) -> Option<Draft> {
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
