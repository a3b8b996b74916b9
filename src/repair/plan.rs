//! Chooses, for each region, the edit that loses the least.

use std::collections::BTreeMap;

use crate::space::{Change, Clause, Dialect, ParamId, Region, Source, Space, Value, ValueSet, Values, combinations};
use crate::text::pattern;

/// The most clauses that one region is spelt out into.
const MAX_CLAUSES: usize = 256;
/// The same where integers take part, which a tuner searches better as a range.
const MAX_NUMERIC_CLAUSES: usize = 32;
/// The widest integer range that becomes a list, so that an old-style clause can name it.
const MAX_LISTED: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Narrowed {
    pub kept: ValueSet,
    pub as_list: bool,
    pub bugs: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Classic(Vec<Vec<Change>>),
    /// The text between the braces.
    Advanced(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub narrowed: BTreeMap<ParamId, Narrowed>,
    /// Each with its bug, and the region in words.
    pub rules: Vec<(String, String, Rule)>,
    /// The bugs that stay in, and why.
    pub left: Vec<(String, String)>,
}

enum Edit {
    Narrow(ParamId, ValueSet),
    /// With all that it excludes.
    Forbid(Rule, Region),
}

impl Plan {
    pub fn new(source: &Source, regions: &[(String, Region)]) -> Plan {
        let space = &*source.space;
        // Wide regions and costly edits first, since they may take others with them; then an order that does not depend on ids.
        let mut regions: Vec<(String, &String, &Region)> =
            regions.iter().map(|(bug, region)| (region.describe(space), bug, region)).collect();
        let mut plan = Plan::default();
        regions.sort_by_cached_key(|(words, _, region)| {
            let cost = plan.edits(source, region).iter().map(|edit| edit.0).fold(1.0, f64::min);
            (region.0.len(), std::cmp::Reverse(cost.to_bits()), words.clone())
        });
        // What the clauses so far forbid, which can be more than their regions.
        let mut forbidden: Vec<Region> = Vec::new();
        for (words, bug, region) in &regions {
            let Some(rest) = plan.still_allowed(bug, region) else { continue };
            if forbidden.iter().any(|wider| wider.covers(&rest)) {
                plan.rules.push(((*bug).clone(), format!("{words} (excluded above)"), Rule::Classic(Vec::new())));
                continue;
            }
            let edits = plan.edits(source, &rest);
            match edits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, edit)| edit) {
                None => plan.left.push(((*bug).clone(), "it fires with the default values".into())),
                Some(Edit::Narrow(id, kept)) => plan.entry(space, id, bug).kept = kept,
                Some(Edit::Forbid(rule, excluded)) => {
                    forbidden.push(excluded);
                    if let (Rule::Classic(clauses), false) = (&rule, source.takes_ranges_in_clauses()) {
                        for &(id, _) in clauses[0].iter().filter(|(_, value)| !matches!(value, Value::Choice(_))) {
                            plan.entry(space, id, bug).as_list = true;
                        }
                    }
                    plan.rules.push(((*bug).clone(), words.clone(), rule));
                }
            }
        }
        // A later narrowing may have removed a value that an earlier clause names.
        let narrowed = plan.narrowed.clone();
        for (_, _, rule) in &mut plan.rules {
            if let Rule::Classic(clauses) = rule {
                clauses.retain(|pairs| {
                    pairs
                        .iter()
                        .all(|(id, value)| narrowed.get(id).is_none_or(|narrowed| narrowed.kept.contains(*value)))
                });
            }
        }
        plan
    }

    pub fn giving_up(regions: &[(String, Region)], reason: &str) -> Plan {
        Plan {
            left: regions.iter().map(|(bug, _)| (bug.clone(), format!("the edit would not load: {reason}"))).collect(),
            ..Plan::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.narrowed.is_empty() && self.rules.is_empty()
    }

    pub fn keeps(&self, (id, value): Change) -> bool {
        self.narrowed.get(&id).is_none_or(|narrowed| narrowed.kept.contains(value))
    }

    fn entry(&mut self, space: &Space, id: ParamId, bug: &String) -> &mut Narrowed {
        let entry = self.narrowed.entry(id).or_insert_with(|| Narrowed {
            kept: space[id].values.all(),
            as_list: false,
            bugs: Vec::new(),
        });
        if !entry.bugs.contains(bug) {
            entry.bugs.push(bug.clone());
        }
        entry
    }

    fn range(&self, space: &Space, id: ParamId) -> ValueSet {
        self.narrowed.get(&id).map_or_else(|| space[id].values.all(), |narrowed| narrowed.kept.clone())
    }

    /// What earlier narrowings have left of the region.
    fn still_allowed(&mut self, bug: &String, region: &Region) -> Option<Region> {
        let mut rest = region.clone();
        for (id, set) in &mut rest.0 {
            let Some(Narrowed { kept, bugs, .. }) = self.narrowed.get_mut(id) else { continue };
            let (low, high) = (
                if set.first() > kept.first() { set.first() } else { kept.first() },
                if set.last() < kept.last() { set.last() } else { kept.last() },
            );
            if low > high {
                bugs.extend((!bugs.contains(bug)).then(|| bug.clone()));
                return None;
            }
            *set = ValueSet::between(low, high);
        }
        Some(rest)
    }

    /// Each way to exclude the region, with the share of draws that it costs. Earlier ones win ties.
    fn edits(&self, source: &Source, region: &Region) -> Vec<(f64, Edit)> {
        let space = &*source.space;
        let share = |id: ParamId, set: &ValueSet| {
            set.share(&space[id].values) / self.range(space, id).share(&space[id].values).max(f64::MIN_POSITIVE)
        };
        let is_list = |id: ParamId| matches!(space[id].values, Values::Listed { .. });
        let mut edits = Vec::new();
        for (id, set) in region.0.iter().filter(|(id, set)| !is_list(*id) && !set.contains(space[*id].default)) {
            let range = self.range(space, *id);
            let (kept, lost) = if set.first() > space[*id].default {
                (ValueSet::between(range.first(), set.first().previous()), ValueSet::between(set.first(), range.last()))
            } else {
                (ValueSet::between(set.last().next(), range.last()), ValueSet::between(range.first(), set.last()))
            };
            edits.push((share(*id, &lost), Edit::Narrow(*id, kept)));
        }
        let nameable = |id: ParamId| match space[id].values {
            Values::Listed { .. } => true,
            Values::Integer { log, .. } => {
                source.takes_ranges_in_clauses()
                    || !log && self.range(space, id).list(MAX_LISTED).is_some() && !is_in_a_rule(space, id)
            }
            Values::Real { .. } => false,
        };
        // The whole region, then without its numbers one by one, the widest first.
        let mut sets: Vec<_> = region.0.iter().filter(|(id, _)| nameable(*id)).cloned().collect();
        sets.sort_by_key(|(id, set)| (!is_list(*id), set.len()));
        while sets.iter().any(|(id, set)| !set.contains(space[*id].default)) {
            let most = if sets.iter().all(|(id, _)| is_list(*id)) { MAX_CLAUSES } else { MAX_NUMERIC_CLAUSES };
            let mut ordered = sets.clone();
            ordered.sort_by_key(|&(id, _)| id);
            if let Some(clauses) = combinations(&ordered, most) {
                edits.push((
                    sets.iter().map(|(id, set)| share(*id, set)).product::<f64>() * 1.000_001,
                    Edit::Forbid(Rule::Classic(clauses), Region(ordered)),
                ));
                break;
            }
            sets.pop();
        }
        if let Some(text) = advanced(space, region).filter(|_| !edits.is_empty() && source.foreign.is_none()) {
            edits.push((
                region.0.iter().map(|(id, set)| share(*id, set)).product::<f64>() * 1.000_002,
                Edit::Forbid(Rule::Advanced(text), region.clone()),
            ));
        }
        edits
    }
}

impl Source {
    /// ConfigSpace's reader of the old syntax fails on a range parameter in a clause.
    fn takes_ranges_in_clauses(&self) -> bool {
        self.declarations.iter().any(|declared| declared.dialect == Dialect::New)
    }
}

fn is_in_a_rule(space: &Space, id: ParamId) -> bool {
    space.ids().any(|child| space[child].parents().any(|parent| parent == id))
        || space.forbidden().iter().any(|clause| clause.params().contains(&id))
}

/// An advanced clause is exact, but ConfigSpace has none, so only a file that has one gets more.
fn advanced(space: &Space, region: &Region) -> Option<String> {
    space.forbidden().iter().find(|clause| matches!(clause, Clause::Advanced(_)))?;
    let is_word = |word: &str| pattern!(r"^[A-Za-z_][A-Za-z0-9_]*$").is_match(word);
    let part = |(id, set): &(ParamId, ValueSet)| {
        let (param, name) = (&space[*id], &space[*id].name);
        let ValueSet::Choices(choices) = set else {
            return is_word(name)
                .then(|| format!("{name} >= {} && {name} <= {}", param.show(set.first()), param.show(set.last())));
        };
        let values: Vec<String> = choices.iter().map(|&index| param.show(Value::Choice(index))).collect();
        let usable = is_word(name)
            && values.iter().all(|value| is_word(value) && space.id(value).is_none() || value.parse::<i64>().is_ok());
        usable.then(|| {
            format!("({})", values.iter().map(|value| format!("{name} == {value}")).collect::<Vec<_>>().join(" || "))
        })
    };
    Some(region.0.iter().map(part).collect::<Option<Vec<_>>>()?.join(" && "))
}
