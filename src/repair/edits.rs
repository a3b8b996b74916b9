//! The ways to exclude one region from a space, and what each of them costs.

use super::Syntax;
use super::plan::{Defaults, Plan, Rule};
use crate::space::{Dialect, ParamId, Region, Source, Space, ValueSet, Values, combinations};

/// The most clauses that one region is spelt out into.
const MAX_CLAUSES: usize = 256;
/// The same where integers take part, which a tuner searches better as a range.
const MAX_NUMERIC_CLAUSES: usize = 32;
/// The widest integer range that becomes a list, so that an old-style clause can name it.
const MAX_LISTED: usize = 16;
/// Factors on the cost that break ties despite rounding: narrowing comes first, then classic clauses, then a
/// hole.
const CLASSIC_PENALTY: f64 = 1.000_001;
const HOLE_PENALTY: f64 = 1.000_002;
/// A default is a value that somebody has chosen, so its side of a range is kept unless the other is this many times
/// as large.
const DEFAULT_SIDE_BONUS: f64 = 1.2;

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

/// What a repair may do to a file.
pub(super) struct Edits<'a> {
    pub source: &'a Source,
    pub syntax: Syntax,
    pub defaults: Defaults,
}

impl Edits<'_> {
    /// Each way to exclude the region, after the edits that the plan has made already. There is none if it holds the
    /// default. Only a hole can spare what lies outside the guards.
    pub fn candidates(&self, region: &Region, guards: &Region, plan: &Plan) -> Vec<Candidate> {
        let space = &*self.source.space;
        if region.0.iter().all(|(id, set)| set.contains(space[*id].default)) {
            return Vec::new();
        }
        let finder = Finder { source: self.source, space, plan };
        let may_move = self.defaults == Defaults::MayMove && self.syntax != Syntax::Foreign;
        let defaults = if may_move { Defaults::MayMove } else { Defaults::Stay };
        let mut candidates: Vec<Candidate> =
            region.0.iter().filter_map(|(id, set)| finder.narrowing(*id, set, region, defaults)).collect();
        match self.syntax {
            Syntax::Classic => candidates.extend(finder.classic_clauses(region)),
            Syntax::Advanced => {
                candidates.extend(finder.classic_clauses(region));
                candidates.extend(finder.advanced_clause(region.within(guards)));
            }
            Syntax::Foreign => candidates.push(finder.hole(Rule::Hole, region.within(guards))),
        }
        candidates
    }
}

struct Finder<'a> {
    source: &'a Source,
    space: &'a Space,
    plan: &'a Plan,
}

impl Finder<'_> {
    /// The chance that a draw from what is left of a parameter lands in `set`.
    fn share(&self, id: ParamId, set: &ValueSet) -> f64 {
        let values = &self.space[id].values;
        set.share(values) / self.plan.range(id, self.space).share(values).max(f64::MIN_POSITIVE)
    }

    fn share_of_all(&self, sets: &[(ParamId, ValueSet)]) -> f64 {
        sets.iter().map(|(id, set)| self.share(*id, set)).product()
    }

    /// Keeps the values on one side of `set`. A range has no holes, so those on the other side are lost too.
    fn narrowing(&self, id: ParamId, set: &ValueSet, region: &Region, defaults: Defaults) -> Option<Candidate> {
        if self.space[id].values.is_listed() || self.space.has_dependent_range(id) {
            return None;
        }
        let range = self.plan.range(id, self.space);
        // For each side that has a value: what is kept, and what is lost.
        let mut sides = Vec::new();
        if set.first() > range.first() {
            let kept = ValueSet::between(range.first(), set.first().previous());
            sides.push((kept, ValueSet::between(set.first(), range.last())));
        }
        if set.last() < range.last() {
            let kept = ValueSet::between(set.last().next(), range.last());
            sides.push((kept, ValueSet::between(range.first(), set.last())));
        }
        let has_default = |kept: &ValueSet| kept.contains(self.space[id].default);
        sides.retain(|(kept, _)| has_default(kept) || defaults == Defaults::MayMove);
        let worth = |kept: &ValueSet| self.share(id, kept) * if has_default(kept) { DEFAULT_SIDE_BONUS } else { 1.0 };
        let (kept, lost) = sides.into_iter().max_by(|(one, _), (other, _)| worth(one).total_cmp(&worth(other)))?;
        let cost = self.share(id, &lost) * self.active_share(id, region);
        Some(Candidate { cost, edit: Edit::Narrow { id, kept } })
    }

    /// The share of draws in which the region's lists let a parameter be active. Only those lose by a narrower range.
    fn active_share(&self, id: ParamId, region: &Region) -> f64 {
        let Some([tests]) = self.space[id].condition.as_ref().map(|condition| &condition.alternatives[..]) else {
            return 1.0;
        };
        let share = |parent: ParamId| {
            let Values::Listed { names, .. } = &self.space[parent].values else { return None };
            Some(self.space.accepted(tests, parent)?.len() as f64 / names.len() as f64)
        };
        region.params().into_iter().filter_map(share).product()
    }

    /// One clause for each combination of values. While those are too many, the widest set is left out.
    fn classic_clauses(&self, region: &Region) -> Option<Candidate> {
        let is_listed = |id: ParamId| self.space[id].values.is_listed();
        let mut sets: Vec<_> = region.0.iter().filter(|(id, _)| self.fits_classic_clause(*id)).cloned().collect();
        sets.sort_by_key(|(id, set)| (!is_listed(*id), set.len()));
        while sets.iter().any(|(id, set)| !set.contains(self.plan.default_of(*id, self.space))) {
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
        if space[id].values.is_log() || self.plan.range(id, space).list(MAX_LISTED).is_none() {
            return false;
        }
        !space.is_parent(id) && !space.forbidden().iter().any(|clause| clause.params().contains(&id))
    }

    /// `None` if an expression cannot spell a name or a value.
    fn advanced_clause(&self, region: Region) -> Option<Candidate> {
        let tests = region.tests(self.space);
        let parts: Vec<String> = tests.iter().map(|test| self.space.test_expression(test)).collect::<Option<_>>()?;
        Some(self.hole(Rule::Advanced(parts.join(" && ")), region))
    }

    fn hole(&self, rule: Rule, excluded: Region) -> Candidate {
        Candidate { cost: self.share_of_all(&excluded.0) * HOLE_PENALTY, edit: Edit::Forbid { rule, excluded } }
    }
}

/// ConfigSpace's reader of the old syntax fails on a range parameter in a clause.
pub(super) fn takes_ranges_in_clauses(source: &Source) -> bool {
    source.declarations.iter().any(|declared| declared.dialect == Dialect::New)
}
