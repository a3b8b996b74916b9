//! How much of a space a repair gives up.

use serde::Serialize;

use super::plan::Plan;
use crate::space::{Named, ParamId, Region, Shares, Source, Space, Value, ValueSet};

/// A share is reported to six decimal places, which hides the rounding errors of its sum.
const PRECISION: f64 = 1e6;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Loss {
    /// The share of uniform draws from the user's space that the repaired space still allows.
    pub kept: f64,
    pub edits: Vec<EditLoss>,
    /// The parameters that had several values and are left with one, each with that value.
    pub pinned: Named,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct EditLoss {
    /// The ids of the bugs that are the reason.
    pub bugs: Vec<String>,
    /// The edit in words.
    pub edit: String,
    /// The share that this edit alone would leave.
    pub kept: f64,
}

/// An edit, with the regions that it takes out.
struct Removal {
    bugs: Vec<String>,
    words: String,
    regions: Vec<Region>,
}

impl Loss {
    pub fn of(source: &Source, plan: &Plan) -> Loss {
        let space = &source.space;
        let shares = Shares::new(space.clone());
        let share = |regions: Vec<&Region>| (shares.outside(&regions) * PRECISION).round() / PRECISION;
        let removals = removals(space, plan);
        let all: Vec<&Region> = removals.iter().flat_map(|removal| &removal.regions).collect();
        let pinned = space.named(space.ids().filter_map(|id| Some((id, only_value_left(space, id, &all)?))));
        let edit = |removal: &Removal| EditLoss {
            bugs: removal.bugs.clone(),
            edit: removal.words.clone(),
            kept: share(removal.regions.iter().collect()),
        };
        Loss { edits: removals.iter().map(edit).collect(), pinned, kept: if all.is_empty() { 1.0 } else { share(all) } }
    }
}

fn removals(space: &Space, plan: &Plan) -> Vec<Removal> {
    let mut removals = Vec::new();
    for (&id, narrowed) in &plan.narrowed {
        let all = space[id].values.all();
        let kept = &narrowed.kept;
        let mut lost = Vec::new();
        if kept.first() > all.first() {
            lost.push(ValueSet::between(all.first(), kept.first().previous()));
        }
        if kept.last() < all.last() {
            lost.push(ValueSet::between(kept.last().next(), all.last()));
        }
        if lost.is_empty() {
            continue;
        }
        let mut words = format!("keep only {}", Region(vec![(id, kept.clone())]).describe(space));
        if narrowed.default != space[id].default {
            words += &format!(", with the default {}", space[id].show(narrowed.default));
        }
        let bugs = plan.bugs_behind([id]).split(", ").map(String::from).collect();
        removals.push(Removal { bugs, words, regions: lost.into_iter().map(|set| Region(vec![(id, set)])).collect() });
    }
    for added in &plan.rules {
        if let Some(region) = &added.excluded {
            let words = format!("forbid {}", region.describe(space));
            removals.push(Removal { bugs: vec![added.bug.clone()], words, regions: vec![region.clone()] });
        }
    }
    removals
}

/// Of a parameter with several values, the one that the regions which name it alone have left.
fn only_value_left(space: &Space, id: ParamId, regions: &[&Region]) -> Option<Value> {
    let alone = regions.iter().filter(|region| region.params() == [id]);
    let lost: Vec<&ValueSet> = alone.map(|region| &region.0[0].1).collect();
    if lost.is_empty() {
        return None;
    }
    let values = &space[id].values;
    let cells = match values.all() {
        ValueSet::Choices(choices) => choices.into_iter().map(|index| ValueSet::only(Value::Choice(index))).collect(),
        _ => values.split(lost.iter().flat_map(|set| [set.first(), set.last()]).collect()),
    };
    let left: Vec<&ValueSet> = cells.iter().filter(|cell| !lost.iter().any(|set| set.covers(cell))).collect();
    match left[..] {
        [only] if only.len() == Some(1) => Some(only.first()),
        _ => None,
    }
}
