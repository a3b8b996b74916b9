//! The configurations in which a bug fires.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Change, Config, Named, Param, ParamId, Relation, Space, Test, Value, ValueSet};
use crate::Result;

/// The most values that a description lists one by one.
const MAX_VALUES_DESCRIBED: usize = u16::MAX as usize;
/// A real bound is shown as an open end if that saves more than this many characters.
const OPEN_END_SAVING: usize = 3;

/// Holds the configurations in which each of these parameters is active and in its set. Sorted by
/// parameter. In the region of a bug, no set holds the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Region(pub Vec<(ParamId, ValueSet)>);

/// A region as it is stored.
pub(crate) type NamedRegion = IndexMap<String, NamedSet>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum NamedSet {
    Values(Vec<String>),
    /// Closed.
    Interval {
        from: String,
        to: String,
    },
}

/// The smallest region around two others.
struct Hull {
    region: Region,
    /// It holds nothing but those two.
    is_exact: bool,
}

impl Region {
    pub fn of_point(changes: impl IntoIterator<Item = Change>) -> Region {
        Region(changes.into_iter().map(|(id, value)| (id, ValueSet::only(value))).collect())
    }

    pub fn contains(&self, config: &Config) -> bool {
        self.0.iter().all(|(id, set)| config[*id].is_some_and(|value| set.contains(value)))
    }

    pub fn params(&self) -> Vec<ParamId> {
        self.0.iter().map(|&(id, _)| id).collect()
    }

    /// Tests that together hold exactly inside the region.
    pub fn tests(&self, space: &Space) -> Vec<Test> {
        let mut tests = Vec::new();
        for (id, set) in &self.0 {
            let all = space[*id].values.all();
            let mut relations = Vec::new();
            if let Some(values) = set.list(if space[*id].values.is_listed() { usize::MAX } else { 1 }) {
                relations.push(Relation::In(values));
            } else {
                // One bound is there even if it excludes nothing, since the parameter must be active.
                relations.push(Relation::Above(set.first().previous()));
                if set.last() < all.last() {
                    relations.push(Relation::Below(set.last().next()));
                }
            }
            tests.extend(relations.into_iter().map(|relation| Test { parent: *id, relation }));
        }
        tests
    }

    /// The share of draws that land in it, if no rule ties its parameters to others.
    pub fn share(&self, space: &Space) -> f64 {
        self.0.iter().map(|(id, set)| set.share(&space[*id].values)).product()
    }

    /// The part of it that is also in `other`, which has other parameters.
    pub fn within(&self, other: &Region) -> Region {
        let mut sets = [&self.0[..], &other.0].concat();
        sets.sort_by_key(|&(id, _)| id);
        Region(sets)
    }

    pub fn covers(&self, other: &Region) -> bool {
        self.0.iter().all(|(id, set)| other.0.iter().any(|(own, inner)| own == id && set.covers(inner)))
    }

    /// The hull of both, if they have the same parameters and it holds no default.
    fn hull(&self, other: &Region, space: &Space) -> Option<Hull> {
        if self.params() != other.params() {
            return None;
        }
        let mut sets = Vec::new();
        let mut differing = 0;
        let mut has_gap = false;
        for ((id, ours), (_, theirs)) in self.0.iter().zip(&other.0) {
            differing += usize::from(ours != theirs);
            let joined = if let (ValueSet::Choices(ours), ValueSet::Choices(theirs)) = (ours, theirs) {
                let union: BTreeSet<usize> = ours.iter().chain(theirs).copied().collect();
                ValueSet::Choices(union.into_iter().collect())
            } else {
                has_gap |= ours.last().next() < theirs.first() || theirs.last().next() < ours.first();
                ValueSet::between(ours.first().lower(theirs.first()), ours.last().higher(theirs.last()))
            };
            if joined.contains(space[*id].default) {
                return None;
            }
            sets.push((*id, joined));
        }
        Some(Hull { region: Region(sets), is_exact: differing <= 1 && !has_gap })
    }

    /// Adds this region to a bug's, and widens one of them where that is exact. A bug that keeps
    /// turning up between regions of the same parameters gets one region around them all, once it has
    /// `most_scattered` of them. That may add configurations which were not seen to fail.
    pub fn add_to(mut self, regions: &mut Vec<Region>, most_scattered: usize, space: &Space) {
        if regions.iter().any(|known| known.covers(&self)) {
            return;
        }
        let joinable = regions.iter().filter(|known| self.hull(known, space).is_some()).count();
        for known in std::mem::take(regions) {
            match self.hull(&known, space) {
                Some(hull) if hull.is_exact || joinable >= most_scattered => self = hull.region,
                _ if self.covers(&known) => {}
                _ => regions.push(known),
            }
        }
        regions.push(self);
    }

    pub fn named(&self, space: &Space) -> NamedRegion {
        let named = |(id, set): &(ParamId, ValueSet)| {
            let show = |value| space[*id].show(value);
            let set = match set {
                ValueSet::Choices(choices) => {
                    NamedSet::Values(choices.iter().map(|&index| show(Value::Choice(index))).collect())
                }
                _ => NamedSet::Interval { from: show(set.first()), to: show(set.last()) },
            };
            (space[*id].name.clone(), set)
        };
        self.0.iter().map(named).collect()
    }

    pub fn from_named(named: &NamedRegion, space: &Space) -> Result<Region> {
        let mut sets = Vec::new();
        for (name, set) in named {
            let texts = match set {
                NamedSet::Values(values) => values.iter().collect(),
                NamedSet::Interval { from, to } => vec![from, to],
            };
            let values: Vec<Change> = texts.into_iter().map(|text| space.change(name, text)).collect::<Result<_>>()?;
            let (Some(&(id, first)), Some(&(_, last))) = (values.first(), values.last()) else { continue };
            if matches!(set, NamedSet::Values(_)) && space[id].values.is_listed() {
                let mut choices: Vec<usize> = values.iter().map(|(_, value)| value.bits() as usize).collect();
                choices.sort_unstable();
                sets.push((id, ValueSet::Choices(choices)));
            } else {
                sets.push((id, ValueSet::between(first, last)));
            }
        }
        sets.sort_by_key(|&(id, _)| id);
        Ok(Region(sets))
    }

    /// Reads `name = "value"` and `name = "low..high"`, with either end optional.
    pub fn from_ranges(ranges: &Named, space: &Space) -> Result<Region> {
        let mut named = NamedRegion::new();
        for (name, text) in ranges {
            let Some((from, to)) = text.split_once("..") else {
                named.insert(name.clone(), NamedSet::Values(vec![text.clone()]));
                continue;
            };
            // An unknown name is reported by `from_named`.
            let end = |text: &str, edge: fn(&ValueSet) -> Value| match space.id(name) {
                Some(id) if text.is_empty() => space[id].show(edge(&space[id].values.all())),
                _ => text.into(),
            };
            let from = end(from.trim(), ValueSet::first);
            let to = end(to.trim(), ValueSet::last);
            named.insert(name.clone(), NamedSet::Interval { from, to });
        }
        Region::from_named(&named, space)
    }

    /// `a=1 and n in [0, 5] and x in (0.5, 1.0]`.
    pub fn describe(&self, space: &Space) -> String {
        let parts: Vec<String> = self.0.iter().map(|(id, set)| describe_set(&space[*id], set)).collect();
        parts.join(" and ")
    }
}

fn describe_set(param: &Param, set: &ValueSet) -> String {
    if set.len() == Some(1) {
        return format!("{}={}", param.name, param.show(set.first()));
    }
    if let ValueSet::Choices(_) = set
        && let Some(values) = set.list(MAX_VALUES_DESCRIBED)
    {
        return param.membership(&values);
    }
    let from = match open_end(param, set.first(), set.first().previous()) {
        Some(outside) => format!("({outside}"),
        None => format!("[{}", param.show(set.first())),
    };
    let to = match open_end(param, set.last(), set.last().next()) {
        Some(outside) => format!("{outside})"),
        None => format!("{}]", param.show(set.last())),
    };
    format!("{} in {from}, {to}", param.name)
}

/// The text of the value just outside a bound, if that reads better: `(0.75` for `[0.7500000000000001`.
fn open_end(param: &Param, bound: Value, outside: Value) -> Option<String> {
    let text = param.show(outside);
    let is_shorter = param.values.is_real() && text.len() + OPEN_END_SAVING < param.show(bound).len();
    (is_shorter || text == "0.0").then_some(text)
}
