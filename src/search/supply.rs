//! Makes the instances that the pool orders. That can take a while, so it happens outside the search's lock.

use std::sync::Arc;

use rand::prelude::*;

use super::mutation::{MUTATE, Mutator};
use super::sources::{Origin, SourceKind, Sources};
use crate::domain::{Domain, Family, FamilySpec, Walk};
use crate::locked::Locked;
use crate::model::{Content, Draft, Instance};
use crate::{Error, Random, Result};

const VARIANT_SUFFIX: &str = ", shuffled";

/// Shards split an exhaustive family: shard `index` of `count` takes every `count`-th formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    pub index: usize,
    pub count: usize,
}

impl Stride {
    pub const WHOLE: Stride = Stride { index: 0, count: 1 };
}

/// All that is needed to make one instance.
pub(crate) struct Order {
    pub(super) origin: Origin,
    pub(super) seed: u64,
    /// At most 1; shrinks the instance for a slow target.
    pub(super) scale: f64,
    /// Shuffle and rename this one instead, or mutate it further if it is a mutant.
    pub(super) variant_of: Option<Arc<Instance>>,
}

impl Order {
    pub fn is_from_walk(&self) -> bool {
        self.origin.kind == SourceKind::Walk
    }
}

/// What an order has led to.
pub(crate) enum Delivery {
    Instance(Arc<Instance>),
    /// The source has no more.
    UsedUp,
    /// The user's file gives no mutant, for this reason.
    NoMutant(Error),
}

/// What makes the instances of one source.
enum Maker {
    Draft,
    Mixed(&'static Family),
    Named(FamilySpec),
    /// With how far the family has got.
    Walk(FamilySpec, Locked<Walk>),
    Mutants(Mutator),
}

pub(crate) struct Supply {
    domain: Arc<dyn Domain>,
    makers: Vec<Maker>,
    stride: Stride,
}

fn skip(walk: &mut Walk, count: usize) {
    if count > 0 {
        walk.drafts.nth(count - 1);
    }
}

/// The makers of a hunt that names no family. Each family of the mix is there once.
fn unnamed_makers(domain: &dyn Domain) -> Vec<Maker> {
    let mut families: Vec<&'static Family> = Vec::new();
    for family in domain.generator().mix() {
        if families.iter().all(|known| known.name != family.name) {
            families.push(family);
        }
    }
    if families.is_empty() { vec![Maker::Draft] } else { families.into_iter().map(Maker::Mixed).collect() }
}

impl Supply {
    /// `specs` are the values of `--generate`, and `listed` the user's instances. This shard has had `walked`
    /// formulas of each exhaustive family already.
    pub fn new(
        domain: Arc<dyn Domain>,
        specs: &[String],
        listed: &[Arc<Instance>],
        stride: Stride,
        walked: u64,
    ) -> Result<Supply> {
        let mut makers = if specs.is_empty() { unnamed_makers(&*domain) } else { Vec::new() };
        for spec in specs {
            if FamilySpec::family_name(spec) == MUTATE {
                let mutator = Mutator::new(spec, &*domain, listed)?;
                if !makers.iter().any(|maker| matches!(maker, Maker::Mutants(_))) {
                    makers.push(Maker::Mutants(mutator));
                }
                continue;
            }
            let spec = FamilySpec::parse(spec, &*domain)?;
            if let Some(mut walk) = spec.walk() {
                skip(&mut walk, stride.index + walked as usize * stride.count);
                makers.push(Maker::Walk(spec, Locked::new(walk)));
            } else {
                makers.push(Maker::Named(spec));
            }
        }
        Ok(Supply { domain, makers, stride })
    }

    /// The formulas of all exhaustive families together.
    pub fn walk_length(&self) -> u64 {
        let mut total: u128 = 0;
        for maker in &self.makers {
            if let Maker::Walk(_, walk) = maker {
                total = total.saturating_add(walk.with(|walk| walk.total));
            }
        }
        total.try_into().unwrap_or(u64::MAX)
    }

    /// Whether it draws from the domain's mix, of which a target need not take every family.
    pub fn is_mix(&self) -> bool {
        matches!(self.makers[0], Maker::Mixed(_))
    }

    pub(super) fn sources(&self) -> Sources {
        let mix = self.domain.generator().mix();
        let mut sources = Sources::default();
        for maker in &self.makers {
            match maker {
                Maker::Draft => sources.add("", SourceKind::Draft, 1),
                Maker::Mixed(family) => {
                    let times = mix.iter().filter(|listed| listed.name == family.name).count();
                    sources.add(family.name, SourceKind::Mixed, times);
                }
                Maker::Named(spec) => sources.add(&spec.spec, SourceKind::Named, 1),
                Maker::Walk(spec, _) => sources.add(&spec.spec, SourceKind::Walk, 1),
                Maker::Mutants(mutator) => sources.add_mutants(mutator.file_count()),
            }
        }
        sources
    }

    /// The domain's degenerate instances. A hunt on named families has none, and of shards only the first does.
    pub(super) fn degenerate(&self) -> Vec<Arc<Instance>> {
        if !matches!(self.makers[0], Maker::Draft | Maker::Mixed(_)) || self.stride.index > 0 {
            return Vec::new();
        }
        let mut instances = Vec::new();
        for (index, &text) in self.domain.generator().degenerate().iter().enumerate() {
            let name = format!("generated degenerate #{}", index + 1);
            instances.push(Instance::drafted(name, String::from(text).into()));
        }
        instances
    }

    pub fn make(&self, order: &Order) -> Delivery {
        let rng = &mut Random::seed_from_u64(order.seed);
        let generator = self.domain.generator();
        let maker = &self.makers[order.origin.source];
        if !matches!(maker, Maker::Mutants(_))
            && let Some(Instance { name, content: Content::Text(text), .. }) = order.variant_of.as_deref()
            && let Some(draft) = generator.variant(text, rng)
        {
            let name = format!("{}{VARIANT_SUFFIX}", name.trim_end_matches(VARIANT_SUFFIX));
            return Delivery::Instance(Instance::drafted(name, draft));
        }
        let named_draft = match maker {
            Maker::Mutants(mutator) => return mutator.make(&*self.domain, order, rng),
            Maker::Draft => generator.draft(rng, order.scale),
            Maker::Mixed(family) => Some((family.name, generator.adopt(family.draw(rng, order.scale), rng))),
            Maker::Named(spec) => spec.draw(rng, order.scale).map(|draft| (&*spec.spec, generator.adopt(draft, rng))),
            Maker::Walk(spec, walk) => self.next_of(walk).map(|draft| (&*spec.spec, draft)),
        };
        let Some((name, draft)) = named_draft else { return Delivery::UsedUp };
        Delivery::Instance(Instance::drafted(format!("generated {name} #{:08x}", order.seed as u32), draft))
    }

    fn next_of(&self, walk: &Locked<Walk>) -> Option<Draft> {
        walk.with(|walk| {
            let draft = walk.drafts.next()?;
            skip(walk, self.stride.count - 1);
            Some(draft)
        })
    }

    /// Instances for a use outside the search.
    pub fn stream(&self) -> Stream<'_> {
        Stream { supply: self, sources: self.sources(), made: 0, passed_over: Vec::new() }
    }
}

/// Makes one instance after the other, and learns nothing from their runs.
pub(crate) struct Stream<'a> {
    supply: &'a Supply,
    sources: Sources,
    made: usize,
    /// Why files have given no mutant.
    pub passed_over: Vec<Error>,
}

impl Stream<'_> {
    /// None when all sources are used up.
    pub fn draw(&mut self, rng: &mut Random) -> Option<Arc<Instance>> {
        loop {
            let mut source = self.sources.choose(rng)?;
            // A mix begins with the family that most targets answer.
            if self.made == 0 && self.supply.is_mix() {
                source = 0;
            }
            let origin = self.sources.origin_in(source, rng);
            let order = Order { origin, seed: rng.random(), scale: 1.0, variant_of: None };
            let delivery = self.supply.make(&order);
            self.sources.note_delivery(origin, &delivery);
            match delivery {
                Delivery::Instance(instance) => {
                    self.made += 1;
                    return Some(instance);
                }
                Delivery::UsedUp => {}
                Delivery::NoMutant(reason) => self.passed_over.push(reason),
            }
        }
    }
}
