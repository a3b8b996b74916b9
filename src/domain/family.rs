//! Families of generated instances, and the knobs that `name:key=value,...` sets.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use rand::{Rng, SeedableRng};

use super::Domain;
use crate::error::suggest;
use crate::model::Draft;
use crate::{Error, Random, Result};

pub(crate) struct Family {
    pub name: &'static str,
    pub about: &'static str,
    /// Each with the least and the most that it may be set to.
    pub knobs: &'static [(&'static str, f64, f64)],
    pub maker: Maker,
}

pub(crate) enum Maker {
    /// Draws every knob that is not set.
    Random(fn(&mut Knobs) -> Draft),
    /// A finite sequence, smallest first.
    Walk(fn(&mut Knobs) -> Walk),
}

pub(crate) struct Walk {
    /// Saturates.
    pub total: u128,
    /// Skipping with `nth` is cheap.
    pub drafts: Box<dyn Iterator<Item = Draft> + Send>,
}

/// The source of a generator's choices: the user's settings first, chance for the rest.
pub(crate) struct Knobs {
    set: IndexMap<String, f64>,
    /// At most 1; shrinks what `size` draws.
    scale: f64,
    pub rng: Random,
}

impl Knobs {
    pub fn free(rng: &mut Random, scale: f64) -> Knobs {
        Knobs { set: IndexMap::new(), scale, rng: Random::from_rng(rng) }
    }

    pub fn given(&self, name: &str) -> Option<f64> {
        self.set.get(name).copied()
    }

    pub fn real(&mut self, name: &str, usual: RangeInclusive<f64>) -> f64 {
        self.given(name).unwrap_or_else(|| self.rng.random_range(usual))
    }

    pub fn whole(&mut self, name: &str, usual: RangeInclusive<usize>) -> usize {
        self.given(name).map_or_else(|| self.rng.random_range(usual), |value| value as usize)
    }

    /// Like `whole`, for a knob that makes an instance harder.
    pub fn size(&mut self, name: &str, usual: RangeInclusive<usize>) -> usize {
        let (low, high) = usual.into_inner();
        self.whole(name, low..=low + ((high - low) as f64 * self.scale) as usize)
    }

    /// A probability that, unless it is set, is 0 half of the time.
    pub fn sometimes(&mut self, name: &str, most: f64) -> f64 {
        self.real(name, -most..=most).max(0.0)
    }
}

impl Family {
    /// A draft with every knob drawn.
    pub fn draw(&self, rng: &mut Random, scale: f64) -> Draft {
        let mut knobs = Knobs::free(rng, scale);
        match self.maker {
            Maker::Random(make) => make(&mut knobs),
            Maker::Walk(walk) => walk(&mut knobs).drafts.next().unwrap_or_default(),
        }
    }
}

/// A family with some knobs set.
pub(crate) struct FamilySpec {
    pub family: &'static Family,
    /// As the user wrote it.
    pub spec: String,
    set: IndexMap<String, f64>,
}

impl FamilySpec {
    pub fn family_name(spec: &str) -> String {
        spec.split(':').next().unwrap_or("").trim().to_lowercase()
    }

    pub fn parse(spec: &str, domain: &dyn Domain) -> Result<FamilySpec> {
        let (name, families) = (FamilySpec::family_name(spec), domain.generator().families());
        let family = *families.iter().find(|family| family.name == name).ok_or_else(|| {
            let help = suggest(
                &name,
                families.iter().map(|family| family.name),
                "`knobhunt generate` lists the families of each domain",
            );
            Error::new(format!("unknown family `{name}` in this domain"), help)
        })?;
        let mut set = IndexMap::new();
        for pair in
            spec.split_once(':').map_or("", |(_, pairs)| pairs).split(',').filter(|pair| !pair.trim().is_empty())
        {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let key = key.trim().to_lowercase().replace('-', "_");
            let &(_, low, high) = family.knobs.iter().find(|knob| knob.0 == key).ok_or_else(|| {
                let keys: Vec<&str> = family.knobs.iter().map(|knob| knob.0).collect();
                Error::new(
                    format!("`{name}` has no knob `{key}`"),
                    suggest(&key, keys.iter().copied(), &format!("its knobs are: {}", keys.join(", "))),
                )
            })?;
            let number = value.trim().parse().ok().filter(|number| (low..=high).contains(number)).ok_or_else(|| {
                Error::new(
                    format!("cannot set `{key}` of `{name}` to `{value}`"),
                    format!("write `{key}=N` with N from {low} to {high}"),
                )
            })?;
            set.insert(key, number);
        }
        Ok(FamilySpec { family, spec: spec.into(), set })
    }

    fn knobs(&self, rng: &mut Random, scale: f64) -> Knobs {
        Knobs { set: self.set.clone(), ..Knobs::free(rng, scale) }
    }

    /// `None` for a family that is drawn at random.
    pub fn walk(&self) -> Option<Walk> {
        let Maker::Walk(walk) = self.family.maker else { return None };
        Some(walk(&mut self.knobs(&mut Random::seed_from_u64(0), 1.0)))
    }

    /// `None` for a family that is walked.
    pub fn draw(&self, rng: &mut Random, scale: f64) -> Option<Draft> {
        let Maker::Random(make) = self.family.maker else { return None };
        Some(make(&mut self.knobs(rng, scale)))
    }
}
