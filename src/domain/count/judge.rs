//! Judges a count: against the true one where we have it; else by the sanity check, the relations and the vote.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::answer::{self, Answer};
use super::number::Number;
use super::{Count, approximate, exact, relations};
use crate::Kind;
use crate::domain::sat::Formula;
use crate::domain::vote::{self, Majority, Vote};
use crate::domain::{Judge, JudgeContext};
use crate::model::{ExitCodes, Failure, Verdict};

/// What is known of one instance. Each part is worked out once, when it is first needed.
#[derive(Default)]
pub(super) struct Knowledge {
    truth: OnceLock<Option<Truth>>,
    votes: OnceLock<Vec<Vote<Number>>>,
}

struct Truth {
    count: BigUint,
    /// How it is known.
    source: &'static str,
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
        let said = match answer::read(context.reply, self.pattern.as_ref()) {
            Answer::Count(number) => number,
            Answer::Nonsense(text) => {
                let failure = wrong_answer("the count is no natural number", "a count", format!("counts `{text}`"));
                return failure.witness("its own output").into();
            }
            Answer::Unknown => return Verdict::Unknown,
            Answer::Missing => return Failure::no_answer(context.reply.code).into(),
        };
        let Some(formula) = context.input.parsed::<Formula>() else {
            return Verdict::unchecked(crate::model::Reason::TooHard);
        };
        let knowledge = context.instance.facts::<Knowledge>();
        if self.options.exact
            && let Some(truth) = knowledge.truth(formula)
        {
            return against_truth(self, context, formula, &said, truth);
        }
        // An approximate count need keep no relation.
        if self.options.guarantee().is_none() {
            if let Some(failure) = sanity_check(formula, &said) {
                return failure.into();
            }
            if self.options.relations
                && let Number::Exact(count) = &said
                && let Some(failure) = relations::check(self, context, formula, count)
            {
                return failure.into();
            }
        }
        let votes = knowledge.votes.get_or_init(|| ask_voters(self, context));
        against_vote(self, context, &said, votes)
    }
}

pub(super) fn wrong_answer(signature: &str, expected: impl ToString, actual: String) -> Failure {
    Failure::new(Kind::WrongAnswer, signature, expected.to_string(), actual)
}

fn against_truth(
    domain: &Count,
    context: &mut JudgeContext,
    formula: &Formula,
    said: &Number,
    truth: &Truth,
) -> Verdict {
    let count = Number::Exact(truth.count.clone());
    let failure = match domain.options.guarantee() {
        Some(guarantee) => approximate::check(domain, context, said, &count, guarantee),
        None if said.agrees(&count) => None,
        None => {
            let mut actual = format!("counts {said}, but the count is {count}");
            if ignores_projection(formula, said) {
                actual += " (it ignores the projection; if it is meant to, set count.projection = \"none\")";
            }
            Some(wrong_answer("wrong count", &count, actual))
        }
    };
    match failure {
        Some(failure) => failure.witness(format!("{count} models, by {}", truth.source)).into(),
        None => Verdict::VERIFIED,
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
        return Verdict::unchecked(crate::model::Reason::TooHard);
    };
    if let Some(guarantee) = domain.options.guarantee() {
        return approximate::check(domain, context, said, count, guarantee).map_or(Verdict::VERIFIED, Verdict::from);
    }
    if agree(said, count) {
        return Verdict::VERIFIED;
    }
    // With a tolerance, a voter can agree with both the majority's count and the target's.
    let supporters = votes.iter().filter(|vote| agree(said, &vote.answer)).count();
    if supporters * 2 >= votes.len() {
        return Verdict::unchecked(crate::model::Reason::TooHard);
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
