//! Chooses, for each region, the edit that loses the least.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::edits::{Edit, Edits, takes_ranges_in_clauses};
use super::{Exclusion, Syntax};
use crate::space::{
    Change, Condition, Param, ParamId, Region, Relation, Source, Space, Test, Value, ValueSet, Values, conjunction,
};

/// What becomes of one range.
#[derive(Clone, Debug)]
pub(super) struct Narrowed {
    pub kept: ValueSet,
    /// The old default, or the kept value that is nearest to it.
    pub default: Value,
    /// It is written as a list, so that a clause in the old syntax can name it.
    as_list: bool,
    /// The ids of the bugs that are the reason.
    bugs: IndexSet<String>,
}

impl Narrowed {
    /// The parameter as the repaired space has it. A range of one value becomes a list, since
    /// ConfigSpace takes no such range. A list is an ordinal if `ordered`.
    pub fn applied(&self, param: &Param, ordered: bool) -> Param {
        let log = param.values.is_log();
        let listed = self.kept.list(if self.as_list { usize::MAX } else { 1 });
        let values = match (listed, &self.kept) {
            (Some(values), _) => {
                Values::Listed { names: values.into_iter().map(|value| param.show(value)).collect(), ordered }
            }
            (None, &ValueSet::Integers(low, high)) => Values::Integer { low, high, log },
            (None, kept) => Values::Real { low: kept.first().as_f64(), high: kept.last().as_f64(), log },
        };
        let default = values.parse(&param.show(self.default)).expect("the default is among the kept values");
        Param { default, values, ..param.clone() }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Rule {
    Classic(Vec<Vec<Change>>),
    /// The text between the braces.
    Advanced(String),
    /// A rule of irace or ConfigSpace for exactly what is excluded.
    Hole,
}

/// Whether a range may be narrowed to a side that does not hold its default.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Defaults {
    MayMove,
    Stay,
}

/// The clauses that are added for one region.
#[derive(Clone, Debug)]
pub(super) struct AddedRule {
    pub bug: String,
    /// The region in words.
    pub description: String,
    pub rule: Rule,
    /// What the rule forbids, which can be more than the region. `None` where an earlier rule has forbidden it.
    pub excluded: Option<Region>,
}

/// A bug that a tuner can still meet in the repaired space.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct NotExcluded {
    pub id: String,
    pub reason: String,
}

/// The edits that repair a space, whatever its format.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub(super) narrowed: BTreeMap<ParamId, Narrowed>,
    pub(super) rules: Vec<AddedRule>,
    pub not_excluded: Vec<NotExcluded>,
}

impl Plan {
    pub(super) fn new(source: &Source, exclusions: &[Exclusion], syntax: Syntax, defaults: Defaults) -> Plan {
        let mut plan = Plan::default();
        let edits = Edits { source, syntax, defaults };
        // Wide regions and costly edits come first, since they may take others with them. The description makes
        // the order independent of the bugs' ids.
        let mut exclusions: Vec<&Exclusion> = exclusions.iter().collect();
        exclusions.sort_by_cached_key(|Exclusion { region, guards, .. }| {
            let candidates = edits.candidates(region, guards, &plan);
            let cost = candidates.iter().map(|candidate| candidate.cost).fold(1.0, f64::min);
            (region.0.len() + guards.0.len(), Reverse(cost.to_bits()), region.within(guards).describe(&source.space))
        });
        for exclusion in exclusions {
            plan.exclude(&edits, exclusion);
        }
        plan.drop_void_clauses();
        plan
    }

    /// The plan that changes nothing, because the edited file could not be read.
    pub(super) fn giving_up(exclusions: &[Exclusion], error: &str) -> Plan {
        let reason = format!("the edit would not load: {error}");
        let not_excluded = exclusions.iter().map(|own| NotExcluded { id: own.bug.clone(), reason: reason.clone() });
        Plan { not_excluded: not_excluded.collect(), ..Plan::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.narrowed.is_empty() && self.rules.is_empty()
    }

    /// Makes the cheapest edit that excludes the region, unless earlier ones have done so.
    fn exclude(&mut self, edits: &Edits, Exclusion { bug, region, guards }: &Exclusion) {
        let space = &*edits.source.space;
        let Some(rest) = self.still_allowed(bug, region) else { return };
        let Some(guards) = self.still_allowed(bug, guards) else { return };
        let description = region.within(&guards).describe(space);
        let part = rest.within(&guards);
        if self.rules.iter().flat_map(|added| &added.excluded).any(|wider| wider.covers(&part)) {
            let description = format!("{description} (excluded above)");
            let rule = Rule::Classic(Vec::new());
            self.rules.push(AddedRule { bug: bug.into(), description, rule, excluded: None });
            return;
        }
        let candidates = edits.candidates(&rest, &guards, self);
        let Some(cheapest) = candidates.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)) else {
            self.not_excluded.push(NotExcluded { id: bug.into(), reason: "it fires with the default values".into() });
            return;
        };
        match cheapest.edit {
            Edit::Narrow { id, kept } => {
                let narrowed = self.narrowed_for(space, id, bug);
                narrowed.default = space[id].default.higher(kept.first()).lower(kept.last());
                narrowed.kept = kept;
            }
            Edit::Forbid { rule, excluded } => {
                if matches!(rule, Rule::Classic(_)) && !takes_ranges_in_clauses(edits.source) {
                    for id in excluded.params().into_iter().filter(|&id| !space[id].values.is_listed()) {
                        self.narrowed_for(space, id, bug).as_list = true;
                    }
                }
                self.rules.push(AddedRule { bug: bug.into(), description, rule, excluded: Some(excluded) });
            }
        }
    }

    /// The entry of a range, with `bug` among its reasons.
    fn narrowed_for(&mut self, space: &Space, id: ParamId, bug: &str) -> &mut Narrowed {
        let Param { values, default, .. } = &space[id];
        let whole = || Narrowed { kept: values.all(), default: *default, as_list: false, bugs: IndexSet::new() };
        let narrowed = self.narrowed.entry(id).or_insert_with(whole);
        narrowed.bugs.insert(bug.into());
        narrowed
    }

    /// The values of a parameter that narrowing has left.
    pub(super) fn range(&self, id: ParamId, space: &Space) -> ValueSet {
        self.narrowed.get(&id).map_or_else(|| space[id].values.all(), |narrowed| narrowed.kept.clone())
    }

    pub(super) fn default_of(&self, id: ParamId, space: &Space) -> Value {
        self.narrowed.get(&id).map_or(space[id].default, |narrowed| narrowed.default)
    }

    /// What earlier narrowings have left of the region. One that has left nothing gets `bug` as a further reason.
    fn still_allowed(&mut self, bug: &str, region: &Region) -> Option<Region> {
        let mut rest = region.clone();
        for (id, set) in &mut rest.0 {
            let Some(narrowed) = self.narrowed.get_mut(id) else { continue };
            let low = set.first().higher(narrowed.kept.first());
            let high = set.last().lower(narrowed.kept.last());
            if low > high {
                narrowed.bugs.insert(bug.into());
                return None;
            }
            *set = ValueSet::between(low, high);
        }
        Some(rest)
    }

    /// Removes the added clauses that name a value which a later narrowing took away.
    fn drop_void_clauses(&mut self) {
        let mut rules = std::mem::take(&mut self.rules);
        for added in &mut rules {
            if let Rule::Classic(clauses) = &mut added.rule {
                clauses.retain(|pairs| pairs.iter().all(|&pair| self.keeps(pair)));
            }
        }
        self.rules = rules;
    }

    /// Whether the parameter still has this value.
    pub(super) fn keeps(&self, (id, value): Change) -> bool {
        self.narrowed.get(&id).is_none_or(|narrowed| narrowed.kept.contains(value))
    }

    pub(super) fn is_narrowed_to_one_value(&self, id: ParamId) -> bool {
        self.narrowed.get(&id).is_some_and(|narrowed| narrowed.kept.len() == Some(1))
    }

    /// The bugs for which the parameters in `ids` were narrowed, as `b001, b003`.
    pub(super) fn bugs_behind(&self, ids: impl IntoIterator<Item = ParamId>) -> String {
        let narrowed = ids.into_iter().filter_map(|id| self.narrowed.get(&id));
        let bugs: IndexSet<&str> = narrowed.flat_map(|narrowed| &narrowed.bugs).map(String::as_str).collect();
        Vec::from_iter(bugs).join(", ")
    }

    /// The parameter's condition without the values that are gone, which no reader accepts. `None` where it has
    /// no condition, or that needs no change.
    pub(super) fn adapted_condition(&self, param: &Param) -> Option<Condition> {
        let condition = param.condition.as_ref()?;
        let is_affected = |test: &Test| {
            self.is_narrowed_to_one_value(test.parent)
                || test.mentioned().iter().any(|&value| !self.keeps((test.parent, value)))
        };
        if !condition.tests().any(is_affected) {
            return None;
        }
        let mut alternatives = Vec::new();
        for tests in &condition.alternatives {
            let mut adapted: Vec<Vec<Test>> = vec![Vec::new()];
            for test in tests {
                let options = self.adapted_relations(test).into_iter();
                let options = options.map(|relation| [vec![Test { parent: test.parent, relation }]]);
                adapted = options.flat_map(|option| conjunction(&adapted, &option)).collect();
            }
            alternatives.extend(adapted);
        }
        Some(Condition::any_of(alternatives))
    }

    /// Relations that name only kept values, and of which one holds exactly when the test does.
    fn adapted_relations(&self, test: &Test) -> Vec<Relation> {
        let Some(Narrowed { kept, .. }) = self.narrowed.get(&test.parent) else {
            return vec![test.relation.clone()];
        };
        let always = vec![Relation::In(vec![kept.first()]), Relation::Above(kept.first())];
        let never = vec![Relation::Below(kept.first())];
        let remaining: Vec<Value> = test.mentioned().iter().copied().filter(|&value| kept.contains(value)).collect();
        match &test.relation {
            Relation::In(_) if remaining.is_empty() => never,
            Relation::In(_) => vec![Relation::In(remaining)],
            relation if !remaining.is_empty() => vec![relation.clone()],
            // The bound lies outside what is kept, so all kept values give the same result.
            _ if test.accepts(kept.first()) => always,
            _ => never,
        }
    }
}
