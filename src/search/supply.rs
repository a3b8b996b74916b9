//! Makes the instances that the pool orders. That can take a while, so it happens outside the search's lock.

use std::sync::Arc;

use rand::prelude::*;

use crate::Random;
use crate::domain::{Domain, FamilySpec, Walk};
use crate::locked::Locked;
use crate::model::{Content, Draft, Instance};

const VARIANT_SUFFIX: &str = ", shuffled";

/// Shards split an exhaustive family: shard `index` of `count` takes every `count`-th formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    pub index: usize,
    pub count: usize,
}

/// One of the things that instances can be ordered from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Source {
    /// The position among the families that the user has named.
    pub index: usize,
    /// An exhaustive family, which is walked in order and has an end.
    pub is_walk: bool,
}

/// All that is needed to make one instance.
pub(crate) struct Order {
    pub(super) source: Source,
    pub(super) seed: u64,
    /// At most 1; shrinks the instance for a slow target.
    pub(super) scale: f64,
    /// Shuffle and rename this one instead.
    pub(super) variant_of: Option<Arc<Instance>>,
}

impl Order {
    pub fn is_from_walk(&self) -> bool {
        self.source.is_walk
    }
}

struct NamedFamily {
    spec: FamilySpec,
    /// How far an exhaustive family has got.
    walk: Option<Locked<Walk>>,
}

pub(crate) struct Supply {
    domain: Arc<dyn Domain>,
    /// With none, instances come from the domain's own mix.
    families: Vec<NamedFamily>,
    stride: Stride,
}

fn skip(walk: &mut Walk, count: usize) {
    if count > 0 {
        walk.drafts.nth(count - 1);
    }
}

impl Supply {
    /// This shard has had `walked` formulas of each exhaustive family already.
    pub fn new(domain: Arc<dyn Domain>, specs: Vec<FamilySpec>, stride: Stride, walked: u64) -> Supply {
        let mut families = Vec::new();
        for spec in specs {
            let mut walk = spec.walk();
            if let Some(walk) = &mut walk {
                skip(walk, stride.index + walked as usize * stride.count);
            }
            families.push(NamedFamily { spec, walk: walk.map(Locked::new) });
        }
        Supply { domain, families, stride }
    }

    /// The formulas of all exhaustive families together.
    pub fn walk_length(&self) -> u64 {
        let walks = self.families.iter().filter_map(|family| family.walk.as_ref());
        let total = walks.map(|walk| walk.with(|walk| walk.total)).fold(0, u128::saturating_add);
        total.try_into().unwrap_or(u64::MAX)
    }

    pub(super) fn sources(&self) -> Vec<Source> {
        if self.families.is_empty() {
            return vec![Source { index: 0, is_walk: false }];
        }
        self.families
            .iter()
            .enumerate()
            .map(|(index, family)| Source { index, is_walk: family.walk.is_some() })
            .collect()
    }

    /// The domain's degenerate instances. A hunt on named families has none, and of shards only the first does.
    pub(super) fn degenerate(&self) -> Vec<Arc<Instance>> {
        if !self.families.is_empty() || self.stride.index > 0 {
            return Vec::new();
        }
        let mut instances = Vec::new();
        for (index, &text) in self.domain.generator().degenerate().iter().enumerate() {
            let name = format!("generated degenerate #{}", index + 1);
            instances.push(Instance::drafted(name, String::from(text).into()));
        }
        instances
    }

    /// None when the family has no more.
    pub fn make(&self, order: &Order) -> Option<Arc<Instance>> {
        let rng = &mut Random::seed_from_u64(order.seed);
        let generator = self.domain.generator();
        if let Some(Instance { name, content: Content::Text(text), .. }) = order.variant_of.as_deref()
            && let Some(draft) = generator.variant(text, rng)
        {
            let name = format!("{}{VARIANT_SUFFIX}", name.trim_end_matches(VARIANT_SUFFIX));
            return Some(Instance::drafted(name, draft));
        }
        let (name, draft) = match self.families.get(order.source.index) {
            Some(NamedFamily { spec, walk: Some(walk) }) => (spec.spec.as_str(), self.next_of(walk)?),
            Some(NamedFamily { spec, walk: None }) => {
                (spec.spec.as_str(), generator.adopt(spec.draw(rng, order.scale)?, rng))
            }
            None => generator.draft(rng, order.scale)?,
        };
        Some(Instance::drafted(format!("generated {name} #{:08x}", order.seed as u32), draft))
    }

    fn next_of(&self, walk: &Locked<Walk>) -> Option<Draft> {
        walk.with(|walk| {
            let draft = walk.drafts.next()?;
            skip(walk, self.stride.count - 1);
            Some(draft)
        })
    }
}
