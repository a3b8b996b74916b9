//! Judges a count: against the true one where we have it; else by the sanity check, the relations and the vote.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::answer::{self, Answer};
use super::number::Number;
use super::{Count, approximate, exact, relations, weighted};
use crate::domain::optimizer::rational::Rational;
use crate::domain::sat::reference::{self, Solution};
use crate::domain::sat::{Formula, Weight};
use crate::domain::vote::{self, Majority, Vote};
use crate::domain::{Input, Judge, JudgeContext, KnownStatus};
use crate::model::{Agreement, Evidence, ExitCodes, Failure, Instance, Reason, Status, Verdict};
use crate::{Error, Kind};

/// What is known of one instance. Each part is worked out once, when it is first needed.
#[derive(Default)]
pub(super) struct Knowledge {
    truth: OnceLock<Option<Truth>>,
    votes: OnceLock<Vec<Vote<Number>>>,
    status: OnceLock<Option<KnownStatus>>,
    /// The parts above are of the formula without its weights.
    pub weighted: weighted::judge::Knowledge,
}

struct Truth {
    count: BigUint,
    /// How it is known.
    source: &'static str,
}

impl Truth {
    fn witness(&self) -> String {
        format!("{} models, by {}", self.count, self.source)
    }
}

impl Knowledge {
    pub fn by_construction(count: BigUint) -> Knowledge {
        let truth = Truth { count, source: "the way in which the formula was built" };
        Knowledge { truth: Some(truth).into(), ..Knowledge::default() }
    }

    /// `None` for a formula that is too large for our own count.
    fn truth(&self, formula: &Formula) -> Option<&Truth> {
        let own_count = || Some(Truth { count: exact::count(formula)?, source: "knobhunt's own count" });
        self.truth.get_or_init(own_count).as_ref()
    }

    /// Whether there is a model: by the count, or else by the embedded reference solver.
    fn status(&self, formula: &Formula) -> Option<KnownStatus> {
        if let Some(truth) = self.truth(formula) {
            let status = if truth.count == BigUint::ZERO { Status::Unsat } else { Status::Sat };
            return Some(KnownStatus { status, witness: Some(truth.witness()) });
        }
        let solved = || match reference::solve(formula, reference::DEFAULT_CONFLICTS).0 {
            Solution::Model(_) => Some(KnownStatus {
                status: Status::Sat,
                witness: Some("knobhunt has found and checked a model".into()),
            }),
            Solution::Unsatisfiable => Some(KnownStatus { status: Status::Unsat, witness: None }),
            Solution::Undecided => None,
        };
        self.status.get_or_init(solved).clone()
    }

    #[cfg(test)]
    pub fn count(&self) -> Option<&BigUint> {
        Some(&self.truth.get()?.as_ref()?.count)
    }
}

impl Judge for Count {
    fn exit_codes(&self) -> ExitCodes {
        // An enumerator ends with 20 when no further model is left, so no code says anything of the count.
        ExitCodes { ok: Some(vec![0, 10, 20, 30]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        if let Some(formula) = context.input.parsed::<Formula>().filter(|formula| formula.weights.is_some()) {
            return weighted::judge::judge(self, context, formula);
        }
        match answer::read(context.reply, self.pattern.as_ref()) {
            Answer::Estimate(said) if self.options.guarantee().is_none() => judge_bare_estimate(self, context, &said),
            Answer::Count(said) | Answer::Estimate(said) => judge_count(self, context, &said),
            Answer::Nonsense(text) => nonsense("the count is no natural number", &text).into(),
            Answer::Contradiction(one, other) => contradiction(&one, &other).into(),
            Answer::Unknown => Verdict::Unknown,
            Answer::Missing => Failure::no_answer(context.reply.code).into(),
        }
    }

    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        if !self.options.exact {
            return None;
        }
        let formula: &Formula = input.parsed()?;
        let known = instance.facts::<Knowledge>().status(formula)?;
        // Counters call a formula unsatisfiable if its weights make the count 0.
        let is_positive = |weight: &Weight| weight.if_true > Rational::ZERO && weight.if_false > Rational::ZERO;
        let is_clear =
            known.status == Status::Unsat || formula.counted_weights().all(|(_, weight)| is_positive(weight));
        is_clear.then_some(known)
    }
}

fn judge_count(domain: &Count, context: &mut JudgeContext, said: &Number) -> Verdict {
    let Some(formula) = context.input.parsed::<Formula>() else { return Verdict::unchecked(Reason::InstanceUnread) };
    if let Some(truth) = known_truth(domain, context) {
        return against_truth(domain, context, formula, said, truth);
    }
    // An approximate count need keep no relation. One that keeps them all may still be wrong, so they are no evidence.
    if domain.options.guarantee().is_none() {
        if let Some(failure) = sanity_check(formula, said) {
            return failure.into();
        }
        if domain.options.relations
            && let Number::Exact(count) = said
            && let Some(failure) = relations::check(domain, context, formula, count)
        {
            return failure.into();
        }
    }
    let votes = context.instance.facts::<Knowledge>().votes.get_or_init(|| ask_voters(domain, context));
    against_vote(domain, context, said, votes)
}

/// An approximate count for which the scenario states no guarantee promises nothing, so it cannot be wrong.
fn judge_bare_estimate(domain: &Count, context: &mut JudgeContext, said: &Number) -> Verdict {
    if known_truth(domain, context).is_some_and(|truth| said.is_rounding_of(&Number::Exact(truth.count.clone()))) {
        return Verdict::VERIFIED;
    }
    without_guarantee(context)
}

pub(super) fn without_guarantee(context: &mut JudgeContext) -> Verdict {
    context.rerunner.warn(Error::new(
        "the counter calls its count approximate, so the count is not checked",
        "give its guarantee as `epsilon` and `delta` in the scenario's [count] table",
    ));
    Verdict::unchecked(Reason::NotCovered)
}

fn known_truth<'a>(domain: &Count, context: &JudgeContext<'a>) -> Option<&'a Truth> {
    if !domain.options.exact {
        return None;
    }
    context.instance.facts::<Knowledge>().truth(context.input.parsed()?)
}

pub(super) fn wrong_answer(signature: &str, expected: impl ToString, actual: String) -> Failure {
    Failure::new(Kind::WrongAnswer, signature, expected.to_string(), actual)
}

pub(super) fn nonsense(signature: &str, text: &str) -> Failure {
    wrong_answer(signature, "a count", format!("counts `{text}`")).witness("its own output")
}

pub(super) fn contradiction(one: &str, other: &str) -> Failure {
    let actual = format!("prints both `{one}` and `{other}`");
    wrong_answer("its result lines contradict each other", "lines that agree", actual).witness("its own output")
}

fn against_truth(
    domain: &Count,
    context: &mut JudgeContext,
    formula: &Formula,
    said: &Number,
    truth: &Truth,
) -> Verdict {
    let count = Number::Exact(truth.count.clone());
    let verdict = match domain.options.guarantee() {
        Some(_) => approximate::judge_number(domain, context, &count, Evidence::Verified),
        None if said.is_rounding_of(&count) => Verdict::VERIFIED,
        // Its last digits are wrong, but floating point may have lost them.
        None if said.agrees(&count) => Verdict::unchecked(Reason::NotCovered),
        None => {
            let mut actual = format!("counts {said}, but the count is {count}");
            if ignores_projection(formula, said) {
                actual += " (it ignores the projection; if it is meant to, set count.projection = \"none\")";
            }
            wrong_answer("wrong count", &count, actual).into()
        }
    };
    match verdict {
        Verdict::Failed(failure) => failure.witness(truth.witness()).into(),
        other => other,
    }
}

/// Whether a wrong count is that of the formula without its projection.
fn ignores_projection(formula: &Formula, said: &Number) -> bool {
    if formula.projection.is_none() {
        return false;
    }
    let unprojected = exact::count(&Formula { projection: None, ..formula.clone() });
    unprojected.is_some_and(|count| said.agrees(&Number::Exact(count)))
}

/// TestMC's SC1: there are no more models than assignments.
fn sanity_check(formula: &Formula, said: &Number) -> Option<Failure> {
    let variables = formula.counted_variable_count();
    let assignments = Number::Exact(exact::assignments(variables));
    if !said.exceeds(&assignments) {
        return None;
    }
    let expected = format!("at most {assignments}");
    let actual = format!("counts {said}, but {variables} variables have only {assignments} assignments");
    Some(wrong_answer("sanity check SC1: more models than assignments", expected, actual.clone()).witness(actual))
}

fn against_vote(domain: &Count, context: &mut JudgeContext, said: &Number, votes: &[Vote<Number>]) -> Verdict {
    let agree = |one: &Number, other: &Number| one.is_within(1.0 + domain.options.tolerance, other);
    let Some(Majority { answer: count, voters }) = &vote::majority_by(votes, agree) else {
        return Verdict::unchecked(Reason::TooHard);
    };
    let agreed = Evidence::Agreed(Agreement::OthersWord);
    if domain.options.guarantee().is_some() {
        return approximate::judge_number(domain, context, count, agreed);
    }
    if agree(said, count) {
        return Verdict::Passed(agreed);
    }
    // With a tolerance, a voter can agree with both the majority's count and the target's.
    let supporters = votes.iter().filter(|vote| agree(said, &vote.answer)).count();
    if supporters * 2 >= votes.len() {
        return Verdict::unchecked(Reason::TooHard);
    }
    wrong_answer("outvoted", count, format!("counts {said}, against the word of {voters}, who count {count}")).into()
}

fn ask_voters(domain: &Count, context: &mut JudgeContext) -> Vec<Vote<Number>> {
    let mut votes = Vec::new();
    for (voter, reply) in context.rerunner.voters(None) {
        if let Answer::Count(answer) = answer::read(&reply, domain.pattern.as_ref()) {
            votes.push(Vote { voter, answer });
        }
    }
    votes
}
