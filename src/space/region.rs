//! The configurations in which a bug fires.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Change, Config, Named, ParamId, Space, Value, ValueSet, Values};
use crate::Result;

/// Holds the configurations in which each of these parameters is active and in its set. No set
/// holds the default. Sorted by parameter.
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

    pub fn covers(&self, other: &Region) -> bool {
        self.0.iter().all(|(id, set)| other.0.iter().any(|(own, inner)| own == id && set.covers(inner)))
    }

    /// The smallest region around both, if they have the same parameters and it holds no default.
    /// Also says whether it is exactly their union.
    pub fn hull(&self, other: &Region, space: &Space) -> Option<(Region, bool)> {
        if self.params() != other.params() {
            return None;
        }
        let (mut differing, mut gaps) = (0, false);
        let sets = self.0.iter().zip(&other.0).map(|((id, a), (_, b))| {
            differing += usize::from(a != b);
            let joined = if let (ValueSet::Choices(a), ValueSet::Choices(b)) = (a, b) {
                ValueSet::Choices(
                    a.iter().chain(b).copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect(),
                )
            } else {
                gaps |= a.last().next() < b.first() || b.last().next() < a.first();
                ValueSet::between(
                    if a.first() < b.first() { a.first() } else { b.first() },
                    if a.last() > b.last() { a.last() } else { b.last() },
                )
            };
            (!joined.contains(space[*id].default)).then_some((*id, joined))
        });
        let hull = Region(sets.collect::<Option<_>>()?);
        Some((hull, differing <= 1 && !gaps))
    }

    /// Adds this region to a bug's, and widens one of them where that is exact. A bug that keeps
    /// turning up between regions of the same parameters gets one region around them all.
    pub fn add_to(mut self, regions: &mut Vec<Region>, space: &Space) {
        if regions.iter().any(|known| known.covers(&self)) {
            return;
        }
        let crowded = regions.iter().filter(|known| self.hull(known, space).is_some()).count() >= 3;
        regions.retain(|known| match self.hull(known, space) {
            Some((hull, exact)) if exact || crowded => {
                self = hull;
                false
            }
            _ => !self.covers(known),
        });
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
            let mut choices: Vec<usize> = values.iter().map(|(_, value)| value.bits() as usize).collect();
            choices.sort_unstable();
            let is_list = matches!((set, &space[id].values), (NamedSet::Values(_), Values::Listed { .. }));
            sets.push((id, if is_list { ValueSet::Choices(choices) } else { ValueSet::between(first, last) }));
        }
        sets.sort_by_key(|&(id, _)| id);
        Ok(Region(sets))
    }

    /// Reads `name = "value"` and `name = "low..high"`, with either end optional.
    pub fn from_ranges(ranges: &Named, space: &Space) -> Result<Region> {
        let named = ranges.iter().map(|(name, text)| {
            let end = |text: &str, last: bool| match space.id(name).map(|id| (&space[id], space[id].values.all())) {
                Some((param, all)) if text.is_empty() => param.show(if last { all.last() } else { all.first() }),
                _ => text.into(),
            };
            let interval = text
                .split_once("..")
                .map(|(from, to)| NamedSet::Interval { from: end(from.trim(), false), to: end(to.trim(), true) });
            (name.clone(), interval.unwrap_or_else(|| NamedSet::Values(vec![text.clone()])))
        });
        Region::from_named(&named.collect(), space)
    }

    /// `a=1 and n in [0, 5] and x in (0.5, 1.0]`.
    pub fn describe(&self, space: &Space) -> String {
        let part = |(id, set): &(ParamId, ValueSet)| {
            let param = &space[*id];
            // A real bound that stands for "just past a round number" is shown as an open end.
            let end = |closed: Value, open: Value, brackets: [char; 2]| {
                let (closed, open) = (param.show(closed), param.show(open));
                if param.values.is_real() && open.len() + 3 < closed.len() || open == "0.0" {
                    (open, brackets[1])
                } else {
                    (closed, brackets[0])
                }
            };
            match (set, set.list(usize::from(u16::MAX))) {
                (_, Some(only)) if only.len() == 1 => format!("{}={}", param.name, param.show(only[0])),
                (ValueSet::Choices(_), Some(values)) => param.membership(&values),
                _ => {
                    let ((from, open), (to, close)) = (
                        end(set.first(), set.first().previous(), ['[', '(']),
                        end(set.last(), set.last().next(), [']', ')']),
                    );
                    format!("{} in {open}{from}, {to}{close}", param.name)
                }
            }
        };
        self.0.iter().map(part).collect::<Vec<_>>().join(" and ")
    }
}
