//! Families of generated instances, and the knobs that `name:key=value,...` sets.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use rand::{Rng, SeedableRng};

use super::Domain;
use crate::error::suggest;
use crate::model::Draft;
use crate::{Error, Random, Result};

/// A kind of instance that a domain can generate, such as `pigeonhole`.
pub(crate) struct Family {
    pub name: &'static str,
    /// Its line in the list that `knobhunt generate` prints.
    pub about: &'static str,
    pub knobs: &'static [Knob],
    pub maker: Maker,
}

impl Family {
    /// A draft with every knob drawn.
    pub fn draw(&self, rng: &mut Random, scale: f64) -> Draft {
        let mut knobs = Knobs::new(IndexMap::new(), rng, scale);
        match self.maker {
            Maker::Random(make) => make(&mut knobs),
            Maker::Walk(walk) => walk(&mut knobs).drafts.next().unwrap_or_default(),
        }
    }

    /// Reads `key=value` as the setting of one of its knobs.
    fn read_setting(&self, setting: &str) -> Result<(String, f64)> {
        let name = self.name;
        let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
        let key = key.trim().to_lowercase().replace('-', "_");
        let Some(&Knob { least, most, .. }) = self.knobs.iter().find(|knob| knob.name == key) else {
            let keys: Vec<&str> = self.knobs.iter().map(|knob| knob.name).collect();
            let help = suggest(&key, keys.iter().copied(), &format!("its knobs are: {}", keys.join(", ")));
            return Err(Error::new(format!("`{name}` has no knob `{key}`"), help));
        };
        match value.trim().parse() {
            Ok(number) if (least..=most).contains(&number) => Ok((key, number)),
            _ => Err(Error::new(
                format!("cannot set `{key}` of `{name}` to `{value}`"),
                format!("write `{key}=N` with N from {least} to {most}"),
            )),
        }
    }
}

/// A number of a family that the user may set, from `least` to `most`.
pub(crate) struct Knob {
    pub name: &'static str,
    pub least: f64,
    pub most: f64,
}

impl Knob {
    pub const fn new(name: &'static str, least: f64, most: f64) -> Knob {
        Knob { name, least, most }
    }
}

/// How a family makes its instances.
pub(crate) enum Maker {
    /// Draws every knob that is not set.
    Random(fn(&mut Knobs) -> Draft),
    /// A finite sequence, smallest first.
    Walk(fn(&mut Knobs) -> Walk),
}

/// All instances of a finite family.
pub(crate) struct Walk {
    /// How many instances there are, or `u128::MAX` if more.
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
    fn new(set: IndexMap<String, f64>, rng: &mut Random, scale: f64) -> Knobs {
        Knobs { set, scale, rng: Random::from_rng(rng) }
    }

    /// The user's setting, if there is one.
    pub fn given(&self, name: &str) -> Option<f64> {
        self.set.get(name).copied()
    }

    /// The user's setting, or else a draw from the usual range.
    pub fn real(&mut self, name: &str, usual: RangeInclusive<f64>) -> f64 {
        match self.given(name) {
            Some(value) => value,
            None => self.rng.random_range(usual),
        }
    }

    /// Like `real`, for a whole number.
    pub fn whole(&mut self, name: &str, usual: RangeInclusive<usize>) -> usize {
        match self.given(name) {
            Some(value) => value as usize,
            None => self.rng.random_range(usual),
        }
    }

    /// Like `whole`, for a knob that makes an instance harder. The scale lowers the top of its range.
    pub fn size(&mut self, name: &str, usual: RangeInclusive<usize>) -> usize {
        let (low, high) = usual.into_inner();
        let span = ((high - low) as f64 * self.scale) as usize;
        self.whole(name, low..=low + span)
    }

    /// A probability that, unless it is set, is 0 half of the time.
    pub fn sometimes(&mut self, name: &str, most: f64) -> f64 {
        self.real(name, -most..=most).max(0.0)
    }
}

/// One of the items. To make one more likely, list it more than once.
pub(super) fn pick<T: Copy>(items: &[T], rng: &mut Random) -> T {
    items[rng.random_range(0..items.len())]
}

/// A family with some knobs set.
pub(crate) struct FamilySpec {
    pub family: &'static Family,
    /// As the user wrote it.
    pub spec: String,
    set: IndexMap<String, f64>,
}

impl FamilySpec {
    /// The part of a spec before its `:`.
    pub fn family_name(spec: &str) -> String {
        spec.split(':').next().unwrap_or("").trim().to_lowercase()
    }

    /// Reads a spec such as `random:vars=100,k=3`.
    pub fn parse(spec: &str, domain: &dyn Domain) -> Result<FamilySpec> {
        let name = FamilySpec::family_name(spec);
        let families = domain.generator().families();
        let Some(&family) = families.iter().find(|family| family.name == name) else {
            let names = families.iter().map(|family| family.name);
            let help = suggest(&name, names, "`knobhunt generate` lists the families of each domain");
            return Err(Error::new(format!("unknown family `{name}` in this domain"), help));
        };
        let (_, settings) = spec.split_once(':').unwrap_or_default();
        let settings = settings.split(',').filter(|setting| !setting.trim().is_empty());
        let set = settings.map(|setting| family.read_setting(setting)).collect::<Result<_>>()?;
        Ok(FamilySpec { family, spec: spec.into(), set })
    }

    fn knobs(&self, rng: &mut Random, scale: f64) -> Knobs {
        Knobs::new(self.set.clone(), rng, scale)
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
