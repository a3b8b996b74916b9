//! Judges a weighted count: against our own, which is an exact fraction, and else by the vote.

use std::sync::OnceLock;

use super::answer::{self, Answer, Claim};
use super::decimal;
use crate::domain::count::answer::StatusLines;
use crate::domain::count::approximate::{self, Sample};
use crate::domain::count::judge::{self, wrong_answer};
use crate::domain::count::{Count, exact};
use crate::domain::optimizer::rational::{self, Rational, magnitude};
use crate::domain::sat::{Formula, Weight};
use crate::domain::vote::{self, Majority, Vote};
use crate::domain::{Judge, JudgeContext, Reply};
use crate::model::{Agreement, Evidence, Failure, Reason, Status, Verdict};
use crate::text::pattern;

/// What is known of one weighted instance. Each part is worked out once, when it is first needed.
#[derive(Default)]
pub(in crate::domain::count) struct Knowledge {
    truth: OnceLock<Option<Truth>>,
    votes: OnceLock<Vec<Vote<Claim>>>,
}

struct Truth {
    count: Rational,
    /// The count with each weight made positive. What rounding loses grows with this, also where the terms cancel out.
    scale: Rational,
}

impl Truth {
    /// `None` for a formula that is too large for our own count.
    fn of(formula: &Formula) -> Option<Truth> {
        let count = exact::weighted_count(formula)?;
        if !has_negative_weight(formula) {
            return Some(Truth { scale: count.clone(), count });
        }
        let mut positive = formula.clone();
        for weight in positive.weights.iter_mut().flat_map(|weights| weights.values_mut()) {
            *weight = Weight { if_true: magnitude(&weight.if_true), if_false: magnitude(&weight.if_false) };
        }
        Some(Truth { count, scale: exact::weighted_count(&positive)? })
    }
}

fn has_negative_weight(formula: &Formula) -> bool {
    formula.counted_weights().any(|(_, weight)| weight.if_true < Rational::ZERO || weight.if_false < Rational::ZERO)
}

pub(in crate::domain::count) fn judge(domain: &Count, context: &mut JudgeContext, formula: &Formula) -> Verdict {
    let said = match answer::read(context.reply, domain.pattern.as_ref()) {
        Answer::Count(said) => said,
        Answer::Nonsense(text) => return judge::nonsense("the count is no number", &text).into(),
        Answer::Contradiction(one, other) => return judge::contradiction(&one, &other).into(),
        Answer::Unknown => return Verdict::Unknown,
        Answer::Missing => return Failure::no_answer(context.reply.code).into(),
    };
    if let Some(failure) = false_status(domain, context, &said) {
        return failure.into();
    }
    let knowledge = &context.instance.facts::<judge::Knowledge>().weighted;
    let truth = if domain.options.exact { knowledge.truth.get_or_init(|| Truth::of(formula)).as_ref() } else { None };
    if said.is_estimate && domain.options.guarantee().is_none() {
        let is_right = truth.is_some_and(|truth| said.is_rounding_of(&truth.count));
        return if is_right { Verdict::VERIFIED } else { judge::without_guarantee(context) };
    }
    match truth {
        Some(truth) => against_truth(domain, context, &said, truth),
        None => {
            let votes = knowledge.votes.get_or_init(|| ask_voters(domain, context));
            against_vote(domain, context, formula, &said, votes)
        }
    }
}

/// Weights can make the count of a satisfiable formula 0, so here the count does not show that `SATISFIABLE` is wrong.
/// The opposite is no fault: counters print `UNSATISFIABLE` for any count of 0.
fn false_status(domain: &Count, context: &JudgeContext, said: &Claim) -> Option<Failure> {
    if said.value != Rational::ZERO || StatusLines::of(&String::from_utf8_lossy(context.reply.answer())).sat.is_none() {
        return None;
    }
    let known = domain.known_status(context.instance, context.input).filter(|known| known.status == Status::Unsat)?;
    let actual = "says SATISFIABLE, but the formula has no model".into();
    let mut failure = wrong_answer("SATISFIABLE on an unsatisfiable formula", Status::Unsat.word(), actual);
    failure.details.witness = known.witness;
    Some(failure)
}

fn against_truth(domain: &Count, context: &mut JudgeContext, said: &Claim, truth: &Truth) -> Verdict {
    let is_near = |claim: &Claim| claim.is_near(&truth.count, &truth.scale);
    let verdict = if domain.options.guarantee().is_some() {
        judge_approximate(domain, context, &truth.count, &is_near, Evidence::Verified)
    } else if said.is_rounding_of(&truth.count) {
        Verdict::VERIFIED
    } else if is_near(said) {
        // Its last digits are wrong, but floating point may have lost them.
        Verdict::unchecked(Reason::NotCovered)
    } else {
        let count = decimal::show(&truth.count);
        wrong_answer("wrong count", &count, format!("counts {}, but the weighted count is {count}", said.text)).into()
    };
    match verdict {
        Verdict::Failed(failure) => failure
            .witness(format!("the weighted count is {}, by knobhunt's own count", decimal::write(&truth.count)))
            .into(),
        other => other,
    }
}

/// `is_near` says whether a count is `truth` but for rounding.
fn judge_approximate(
    domain: &Count,
    context: &mut JudgeContext,
    truth: &Rational,
    is_near: &dyn Fn(&Claim) -> bool,
    evidence: Evidence,
) -> Verdict {
    let sample = |reply: &Reply, factor: f64| {
        let Answer::Count(claim) = answer::read(reply, domain.pattern.as_ref()) else { return None };
        let factor = rational::exact(factor);
        let [one, other] = [truth / &factor, truth * &factor];
        let is_within = (&one).min(&other) <= &claim.value && &claim.value <= (&one).max(&other);
        Some(Sample { is_miss: !is_within && !is_near(&claim), count: claim.text })
    };
    approximate::judge(domain, context, &decimal::show(truth), &sample, evidence)
}

fn against_vote(
    domain: &Count,
    context: &mut JudgeContext,
    formula: &Formula,
    said: &Claim,
    votes: &[Vote<Claim>],
) -> Verdict {
    let agree = |one: &Claim, other: &Claim| {
        let mut sizes = [magnitude(&one.value), magnitude(&other.value)];
        sizes.sort();
        let [smaller, larger] = sizes;
        one.agrees(other, &larger, &(smaller * rational::exact(domain.options.tolerance)))
    };
    let Some(Majority { answer: count, voters }) = &vote::majority_by(votes, agree) else {
        return Verdict::unchecked(Reason::TooHard);
    };
    let agreed = Evidence::Agreed(Agreement::OthersWord);
    if agree(said, count) {
        return Verdict::Passed(agreed);
    }
    // Where terms may cancel out, rounding can put a count off by any share of it.
    let may_have_cancelled = has_negative_weight(formula) && !(said.is_exact() && count.is_exact());
    let supporters = votes.iter().filter(|vote| agree(said, &vote.answer)).count();
    if may_have_cancelled || supporters * 2 >= votes.len() {
        return Verdict::unchecked(Reason::TooHard);
    }
    if domain.options.guarantee().is_some() {
        return judge_approximate(domain, context, &count.value, &|claim| agree(claim, count), agreed);
    }
    let actual = format!("counts {}, against the word of {voters}, who count {}", said.text, count.text);
    wrong_answer("outvoted", &count.text, actual).into()
}

fn ask_voters(domain: &Count, context: &mut JudgeContext) -> Vec<Vote<Claim>> {
    let mut votes = Vec::new();
    for (voter, reply) in context.rerunner.voters(None) {
        // A voter that says that it has counted without the weights has answered another question.
        let is_unweighted = pattern!(r"(?m)^(s|c s type) p?mc\b").is_match(&String::from_utf8_lossy(reply.answer()));
        if let Answer::Count(answer) = answer::read(&reply, domain.pattern.as_ref())
            && !answer.is_estimate
            && !is_unweighted
        {
            votes.push(Vote { voter, answer });
        }
    }
    votes
}
