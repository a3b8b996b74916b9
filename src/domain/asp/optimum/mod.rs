//! Judges the answer to a program with minimize statements: each printed answer set and cost, then the optimum and
//! the lower bound, then the answer sets that an enumeration leaves out.

mod printed;
mod problem;
#[cfg(test)]
mod tests;

pub(super) use problem::Optimization;

use super::answer::Answer;
use super::format::Parsed;
use super::judge::{missing_set, wrong_sat, wrong_unsat};
use super::knowledge::{Knowledge, tally};
use super::objective::Cost;
use super::request::{Mode, Request};
use super::{Asp, voters};
use crate::domain::JudgeContext;
use crate::domain::optimum::{Claim, Record, Speaker, Truth};
use crate::model::{Agreement, Evidence, Failure, Instance, Reason, Status, Verdict};
use printed::Checked;

pub(super) fn judge(
    domain: &Asp,
    context: &mut JudgeContext,
    parsed: &Parsed,
    request: &Request,
    answer: &Answer,
) -> Verdict {
    let instance = context.instance;
    let judging = Judging {
        problem: Optimization::new(parsed, instance),
        instance,
        record: instance.facts::<Knowledge>().optimum(),
        speaker: Speaker::Configuration(context.rerunner.configuration()),
        request,
        answer,
    };
    let mut result = judging.evidence();
    if matches!(result, Ok(Evidence::Unchecked(Reason::TooHard))) {
        let votes = voters::answers(domain, context);
        for vote in votes {
            judging.learn_from_voter(&vote.answer);
        }
        if !votes.is_empty() {
            result = judging.evidence();
        }
    }
    match result {
        Ok(evidence) => Verdict::Passed(evidence),
        Err(failure) => Verdict::Failed(failure),
    }
}

/// What stands behind a claim, or what is wrong with it.
type Finding = Result<Evidence, Box<Failure>>;

struct Judging<'a> {
    problem: Optimization,
    instance: &'a Instance,
    record: &'a Record<Optimization>,
    speaker: Speaker,
    request: &'a Request,
    answer: &'a Answer,
}

impl Judging<'_> {
    fn evidence(&self) -> Finding {
        let checked = printed::check(&self.problem, self.instance, self.answer)?;
        let mut evidence = checked.evidence.weaker(self.check_status()?);
        if self.request.gets_optimum(self.answer) {
            evidence = evidence.weaker(self.check_optimum(&checked)?);
        }
        evidence = evidence.weaker(self.check_lower_bound()?);
        Ok(evidence.weaker(self.check_enumeration()?))
    }

    /// Keeps the voter's best answer set if it passes the definition, and its claim that this is optimal.
    fn learn_from_voter(&self, answer: &Answer) {
        if let Ok(checked) = printed::check(&self.problem, self.instance, answer)
            && Request::default().gets_optimum(answer)
            && let Some(cost) = self.claimed_optimum(answer, &checked)
        {
            self.record.note(&self.problem, Speaker::Voters, &Claim::Optimal(cost));
        }
    }

    fn truth(&self) -> Truth {
        self.record.truth(&self.problem, self.instance)
    }

    fn check_claim(&self, claim: &Claim<Cost>) -> Finding {
        match self.record.judge(&self.problem, self.instance, self.speaker, claim) {
            Verdict::Failed(failure) => Err(failure),
            Verdict::Passed(evidence) => Ok(evidence),
            _ => Ok(Evidence::Unchecked(Reason::TooHard)),
        }
    }

    fn check_status(&self) -> Finding {
        if self.answer.status == Some(Status::Unsat) {
            return self.check_none_is_within_bound();
        }
        if !self.answer.sets.is_empty() {
            return Ok(Evidence::Verified);
        }
        let truth = self.truth();
        match self.record.best() {
            Some(_) => Ok(Evidence::Agreed(Agreement::StatusAlone)),
            None if truth == Truth::Exhausted && self.answer.status == Some(Status::Sat) => Err(wrong_sat().into()),
            None => Ok(Evidence::Unchecked(Reason::NoModel)),
        }
    }

    /// Under a bound, `UNSATISFIABLE` says only that each answer set costs more.
    fn check_none_is_within_bound(&self) -> Finding {
        if !self.request.bound.is_empty() && !self.problem.has_certain_levels() {
            let is_unsatisfiable = self.truth() == Truth::Exhausted && self.record.best().is_none();
            return Ok(if is_unsatisfiable { Evidence::Verified } else { Evidence::Unchecked(Reason::NotCovered) });
        }
        let truth = self.truth();
        match self.record.best() {
            Some(best) if self.request.allows(&best.cost) => Err(wrong_unsat(&best.solution).into()),
            _ if truth == Truth::Exhausted => Ok(Evidence::Verified),
            _ if self.request.bound.is_empty() => self.check_claim(&Claim::Infeasible),
            _ => Ok(Evidence::Unchecked(Reason::TooHard)),
        }
    }

    /// clasp warns that its optimum depends on the order of the search if it projects atoms away that have a cost.
    fn may_miss_answer_sets(&self) -> bool {
        self.request.projects && self.problem.has_hidden_costs()
    }

    fn check_optimum(&self, checked: &Checked) -> Finding {
        if self.may_miss_answer_sets() {
            return Ok(Evidence::Unchecked(Reason::NotCovered));
        }
        match self.claimed_optimum(self.answer, checked) {
            Some(cost) => self.check_claim(&Claim::Optimal(cost)),
            None if self.answer.sets.is_empty() => Ok(Evidence::Agreed(Agreement::StatusAlone)),
            None => Ok(Evidence::Unchecked(Reason::TooHard)),
        }
    }

    /// The cost that the answer calls optimal, with a number for each of our priorities.
    fn claimed_optimum(&self, answer: &Answer, checked: &Checked) -> Option<Cost> {
        let Some(said) = answer.costs.best() else { return checked.least_cost.clone() };
        if said.len() == self.problem.levels() {
            return Some(said.clone());
        }
        // Some priorities are left out, and nothing says which. The reading that is kindest to the solver is taken.
        self.truth();
        let known = self.record.best().map(|best| best.cost.clone());
        let fitting = known.into_iter().chain(checked.least_cost.clone()).find(|cost| self.problem.fits(said, cost));
        Some(fitting.unwrap_or_else(|| self.problem.least_reading(said)))
    }

    fn check_lower_bound(&self) -> Finding {
        let costs = &self.answer.costs;
        let said = costs.lower.clone().or(costs.progress.map(|bound| vec![bound]));
        let Some(bound) = said.filter(|bound| bound.len() == self.problem.levels()) else {
            return Ok(Evidence::Verified);
        };
        // Where no answer set is within the command's bound, any lower bound is right.
        let may_have_none = self.answer.status != Some(Status::Sat) && !self.request.bound.is_empty();
        if may_have_none || self.may_miss_answer_sets() {
            return Ok(Evidence::Verified);
        }
        let evidence = self.check_claim(&Claim::Bound(bound))?;
        // A bound on the way to an optimum claims no more than the optimum does.
        Ok(if costs.says_optimum { Evidence::Verified } else { evidence })
    }

    /// `--opt-mode=optN` promises all optimal answer sets, and `--opt-mode=enum` all within the bound.
    fn check_enumeration(&self) -> Finding {
        let Request { mode, bound, .. } = self.request;
        let answer = self.answer;
        let promises_all = matches!(mode, Mode::AllOptimal | Mode::Enumerate) && answer.is_exhausted;
        if !promises_all || answer.status != Some(Status::Sat) {
            return Ok(Evidence::Verified);
        }
        if !answer.is_complete() {
            return Ok(Evidence::Agreed(Agreement::StatusAlone));
        }
        let has_all_levels = answer.costs.best().is_some_and(|cost| cost.len() == self.problem.levels());
        let is_bound_clear = bound.is_empty() || has_all_levels || self.problem.has_certain_levels();
        if !is_bound_clear || self.may_miss_answer_sets() {
            return Ok(Evidence::Unchecked(Reason::NotCovered));
        }
        let Some(all) = self.problem.all_costs() else { return Ok(Evidence::Unchecked(Reason::TooHard)) };
        let optimum = all.values().flatten().min();
        let is_wanted = |cost: &&Cost| match mode {
            Mode::AllOptimal => Some(*cost) == optimum,
            _ => self.request.allows(cost),
        };
        let printed = tally(&answer.sets);
        let mut evidence = Evidence::Verified;
        for (set, costs) in all {
            let wanted = costs.iter().filter(is_wanted).count();
            match printed.get(set) {
                None if wanted > 0 => return Err(missing_set(set, answer.sets.len()).into()),
                // They differ in hidden atoms alone. A solver that projects is right to print one.
                Some(&times) if times < wanted => evidence = Evidence::Agreed(Agreement::StatusAlone),
                _ => {}
            }
        }
        Ok(evidence)
    }
}
