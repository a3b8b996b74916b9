//! What a plan comes to in irace and ConfigSpace: new bounds for some ranges, and regions to forbid.
//!
//! The file's own rules stay as they are. So a range must go on holding the values that they name, and a further hole
//! takes out those of them that have to go.

use std::collections::BTreeMap;

use super::plan::Plan;
use crate::space::{ParamId, Region, Space, ValueSet};

pub(super) struct Hole {
    /// The ids of the bugs that are the reason.
    pub bugs: String,
    /// Within the new bounds.
    pub region: Region,
}

pub(super) struct Outline {
    /// Of the ranges that change.
    pub bounds: BTreeMap<ParamId, ValueSet>,
    pub holes: Vec<Hole>,
}

impl Outline {
    /// `widened` gives the bounds that the file needs for a range of which these values are kept.
    pub fn new(space: &Space, plan: &Plan, widened: impl Fn(ParamId, &ValueSet) -> ValueSet) -> Outline {
        let mut outline = Outline { bounds: BTreeMap::new(), holes: Vec::new() };
        for (&id, narrowed) in &plan.narrowed {
            let kept = &narrowed.kept;
            let low = space.rounded_towards(kept.first(), kept.last());
            let kept = ValueSet::between(low, space.rounded_towards(kept.last(), kept.first()));
            let bounds = widened(id, &kept);
            let mut gone = Vec::new();
            if bounds.first() < kept.first() {
                gone.push(ValueSet::between(bounds.first(), kept.first().previous()));
            }
            if bounds.last() > kept.last() {
                gone.push(ValueSet::between(kept.last().next(), bounds.last()));
            }
            for set in gone {
                outline.holes.push(Hole { bugs: plan.bugs_behind([id]), region: Region(vec![(id, set)]) });
            }
            if bounds != space[id].values.all() {
                outline.bounds.insert(id, bounds);
            }
        }
        for added in &plan.rules {
            if let Some(region) = added.excluded.as_ref().and_then(|region| outline.inside_bounds(region)) {
                outline.holes.push(Hole { bugs: added.bug.clone(), region });
            }
        }
        outline
    }

    /// All values that the repaired file gives a parameter.
    pub fn values(&self, id: ParamId, space: &Space) -> ValueSet {
        self.bounds.get(&id).cloned().unwrap_or_else(|| space[id].values.all())
    }

    /// `None` if the new bounds leave nothing of the region.
    fn inside_bounds(&self, region: &Region) -> Option<Region> {
        let mut inside = region.clone();
        for (id, set) in &mut inside.0 {
            let Some(bounds) = self.bounds.get(id) else { continue };
            let low = set.first().higher(bounds.first());
            let high = set.last().lower(bounds.last());
            if low > high {
                return None;
            }
            *set = ValueSet::between(low, high);
        }
        Some(inside)
    }
}
