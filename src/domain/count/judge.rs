//! Judges a count: against the true one where we have it; else by the sanity check, the relations and the vote.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::answer::{self, Answer, Number};
use super::{Count, approximate, exact, relations};
use crate::Kind;
use crate::domain::JudgeContext;
use crate::domain::sat::Formula;
use crate::domain::vote::{self, Majority, Vote};
use crate::model::{Failure, Verdict};

#[derive(Default)]
pub(super) struct Knowledge {
    /// With how it is known.
    truth: OnceLock<Option<(BigUint, &'static str)>>,
    vote: OnceLock<Option<Majority<Number>>>,
}

impl Knowledge {
    pub fn by_construction(count: BigUint) -> Knowledge {
        Knowledge { truth: Some((count, "the way in which the formula was built")).into(), ..Knowledge::default() }
    }

    #[cfg(test)]
    pub fn count(&self) -> Option<&BigUint> {
        Some(&self.truth.get()?.as_ref()?.0)
    }
}

pub(super) fn wrong(signature: &str, expected: impl ToString, actual: String) -> Failure {
    Failure::new(Kind::WrongAnswer, signature, expected.to_string(), actual)
}

pub(super) fn judge(domain: &Count, context: &mut JudgeContext) -> Verdict {
    let said = match answer::read(context.reply, domain.pattern.as_ref()) {
        Answer::Count(number) => number,
        Answer::Nonsense(text) => {
            return wrong("the count is no natural number", "a count", format!("counts `{text}`"))
                .witness("its own output")
                .into();
        }
        Answer::Unknown => return Verdict::Unknown,
        Answer::Missing => return Failure::no_answer(context.reply.code).into(),
    };
    let (Some(formula), options) = (context.input.parsed::<Formula>(), &domain.options) else {
        return Verdict::Unchecked;
    };
    let knowledge = context.instance.facts::<Knowledge>();
    let truth = options
        .exact
        .then(|| knowledge.truth.get_or_init(|| Some((exact::count(formula)?, "knobhunt's own count"))))
        .and_then(Option::as_ref);
    let guarantee = options.epsilon.zip(options.delta);
    if let Some((truth, source)) = truth {
        let truth = Number::Exact(truth.clone());
        let failure = match guarantee {
            Some(guarantee) => approximate::broken(domain, context, &said, &truth, guarantee),
            None => (!said.agrees(&truth, 1.0)).then(|| {
                wrong("wrong count", &truth, format!("counts {said}, but the count is {truth}{}", hint(formula, &said)))
            }),
        };
        return failure.map_or(Verdict::Ok, |failure| failure.witness(format!("{truth} models, by {source}")).into());
    }
    if guarantee.is_none() {
        let shown = formula.projection.as_ref().map_or(formula.variables as usize, Vec::len);
        let most = Number::Exact(BigUint::from(1u8) << shown);
        let exceeds = if let (Number::Exact(said), Number::Exact(most)) = (&said, &most) {
            said > most
        } else {
            said.log10() > most.log10() && !said.agrees(&most, 1.0)
        };
        if exceeds {
            let actual = format!("counts {said}, but {shown} variables have only {most} assignments");
            return wrong("sanity check SC1: more models than assignments", format!("at most {most}"), actual.clone())
                .witness(actual)
                .into();
        }
        if let (Number::Exact(count), true) = (&said, options.relations)
            && let Some(failure) = relations::broken(domain, context, formula, count)
        {
            return failure.into();
        }
    }
    let Some(Majority { answer: majority, voters }) = knowledge.vote.get_or_init(|| ask_voters(domain, context)) else {
        return Verdict::Unchecked;
    };
    let failure = match guarantee {
        Some(guarantee) => approximate::broken(domain, context, &said, majority, guarantee),
        None => (!said.agrees(majority, 1.0 + options.tolerance)).then(|| {
            wrong("outvoted", majority, format!("counts {said}, against the word of {voters}, who count {majority}"))
        }),
    };
    failure.map_or(Verdict::Ok, Verdict::from)
}

fn hint(formula: &Formula, said: &Number) -> &'static str {
    let unprojected =
        formula.projection.as_ref().and_then(|_| exact::count(&Formula { projection: None, ..formula.clone() }));
    if unprojected.is_some_and(|count| said.agrees(&Number::Exact(count), 1.0)) {
        " (it ignores the projection; if it is meant to, set count.projection = \"none\")"
    } else {
        ""
    }
}

fn ask_voters(domain: &Count, context: &mut JudgeContext) -> Option<Majority<Number>> {
    let mut votes = Vec::new();
    for (voter, reply) in context.rerunner.voters(None) {
        if let Answer::Count(answer) = answer::read(&reply, domain.pattern.as_ref()) {
            votes.push(Vote { voter, answer });
        }
    }
    vote::majority_by(&votes, |one, other| one.agrees(other, 1.0 + domain.options.tolerance))
}
