//! The ways to exclude one region from a space, and what each of them costs.

use super::plan::{Plan, Rule};
use crate::space::{Clause, Dialect, Param, ParamId, Region, Source, Space, Value, ValueSet, Values, combinations};
use crate::text::pattern;

/// The most clauses that one region is spelt out into.
const MAX_CLAUSES: usize = 256;
/// The same where integers take part, which a tuner searches better as a range.
const MAX_NUMERIC_CLAUSES: usize = 32;
/// The widest integer range that becomes a list, so that an old-style clause can name it.
const MAX_LISTED: usize = 16;
/// Factors on the cost that break ties despite rounding: narrowing comes first, then classic clauses, then an
/// advanced one.
const CLASSIC_PENALTY: f64 = 1.000_001;
const ADVANCED_PENALTY: f64 = 1.000_002;

pub(super) enum Edit {
    /// Keeps only these values of a range.
    Narrow { id: ParamId, kept: ValueSet },
    /// Adds clauses. They may exclude more than the region.
    Forbid { rule: Rule, excluded: Region },
}

pub(super) struct Candidate {
    /// The share of uniform draws that the edit takes away.
    pub cost: f64,
    pub edit: Edit,
}

/// Finds edits for a space, given those that a plan has made already.
pub(super) struct Edits<'a> {
    source: &'a Source,
    space: &'a Space,
    plan: &'a Plan,
}

impl<'a> Edits<'a> {
    pub fn new(source: &'a Source, plan: &'a Plan) -> Edits<'a> {
        Edits { source, space: &source.space, plan }
    }

    /// Each way to exclude the region. There is none if it holds the default.
    pub fn candidates(&self, region: &Region) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = region.0.iter().filter_map(|(id, set)| self.narrowing(*id, set)).collect();
        candidates.extend(self.classic_clauses(region));
        if !candidates.is_empty() {
            candidates.extend(self.advanced_clause(region));
        }
        candidates
    }

    /// The values of a parameter that the plan has left.
    fn range(&self, id: ParamId) -> ValueSet {
        match self.plan.narrowed.get(&id) {
            Some(narrowed) => narrowed.kept.clone(),
            None => self.space[id].values.all(),
        }
    }

    /// The chance that a draw from what is left of a parameter lands in `set`.
    fn share(&self, id: ParamId, set: &ValueSet) -> f64 {
        let values = &self.space[id].values;
        set.share(values) / self.range(id).share(values).max(f64::MIN_POSITIVE)
    }

    fn share_of_all(&self, sets: &[(ParamId, ValueSet)]) -> f64 {
        sets.iter().map(|(id, set)| self.share(*id, set)).product()
    }

    /// Ends a range before `set`. A range has no holes, so the values on the far side of `set` are lost too.
    fn narrowing(&self, id: ParamId, set: &ValueSet) -> Option<Candidate> {
        let param = &self.space[id];
        if param.values.is_listed() || set.contains(param.default) {
            return None;
        }
        let range = self.range(id);
        let kept;
        let lost;
        if set.first() > param.default {
            kept = ValueSet::between(range.first(), set.first().previous());
            lost = ValueSet::between(set.first(), range.last());
        } else {
            kept = ValueSet::between(set.last().next(), range.last());
            lost = ValueSet::between(range.first(), set.last());
        }
        Some(Candidate { cost: self.share(id, &lost), edit: Edit::Narrow { id, kept } })
    }

    /// One clause for each combination of values. While those are too many, the widest set is left out.
    fn classic_clauses(&self, region: &Region) -> Option<Candidate> {
        let is_listed = |id: ParamId| self.space[id].values.is_listed();
        let mut sets: Vec<_> = region.0.iter().filter(|(id, _)| self.fits_classic_clause(*id)).cloned().collect();
        sets.sort_by_key(|(id, set)| (!is_listed(*id), set.len()));
        while sets.iter().any(|(id, set)| !set.contains(self.space[*id].default)) {
            let most = if sets.iter().all(|(id, _)| is_listed(*id)) { MAX_CLAUSES } else { MAX_NUMERIC_CLAUSES };
            let mut ordered = sets.clone();
            ordered.sort_by_key(|&(id, _)| id);
            if let Some(clauses) = combinations(&ordered, most) {
                let edit = Edit::Forbid { rule: Rule::Classic(clauses), excluded: Region(ordered) };
                return Some(Candidate { cost: self.share_of_all(&sets) * CLASSIC_PENALTY, edit });
            }
            sets.pop();
        }
        None
    }

    fn fits_classic_clause(&self, id: ParamId) -> bool {
        match self.space[id].values {
            Values::Listed { .. } => true,
            Values::Integer { .. } => takes_ranges_in_clauses(self.source) || self.can_become_list(id),
            Values::Real { .. } => false,
        }
    }

    /// Whether an integer range can be written as a list without changing its draws or any rule.
    fn can_become_list(&self, id: ParamId) -> bool {
        let space = self.space;
        if space[id].values.is_log() || self.range(id).list(MAX_LISTED).is_none() {
            return false;
        }
        !space.is_parent(id) && !space.forbidden().iter().any(|clause| clause.params().contains(&id))
    }

    /// An advanced clause is exact, but ConfigSpace has none, so only a PCS file that has one gets more.
    fn advanced_clause(&self, region: &Region) -> Option<Candidate> {
        let has_advanced = self.space.forbidden().iter().any(|clause| matches!(clause, Clause::Advanced(_)));
        if !has_advanced || self.source.foreign.is_some() {
            return None;
        }
        let tests: Vec<String> =
            region.0.iter().map(|(id, set)| self.membership(&self.space[*id], set)).collect::<Option<_>>()?;
        let edit = Edit::Forbid { rule: Rule::Advanced(tests.join(" && ")), excluded: region.clone() };
        Some(Candidate { cost: self.share_of_all(&region.0) * ADVANCED_PENALTY, edit })
    }

    /// An expression for "`param` is in `set`", if an expression can spell the name and the values.
    fn membership(&self, param: &Param, set: &ValueSet) -> Option<String> {
        let name = &param.name;
        if !is_word(name) {
            return None;
        }
        let ValueSet::Choices(choices) = set else {
            return Some(format!("{name} >= {} && {name} <= {}", param.show(set.first()), param.show(set.last())));
        };
        let mut tests = Vec::new();
        for &index in choices {
            let value = param.show(Value::Choice(index));
            let is_unambiguous_word = is_word(&value) && self.space.id(&value).is_none();
            if !is_unambiguous_word && value.parse::<i64>().is_err() {
                return None;
            }
            tests.push(format!("{name} == {value}"));
        }
        Some(format!("({})", tests.join(" || ")))
    }
}

/// ConfigSpace's reader of the old syntax fails on a range parameter in a clause.
pub(super) fn takes_ranges_in_clauses(source: &Source) -> bool {
    source.declarations.iter().any(|declared| declared.dialect == Dialect::New)
}

fn is_word(text: &str) -> bool {
    pattern!(r"^[A-Za-z_][A-Za-z0-9_]*$").is_match(text)
}
