//! Judges what a trace's calls returned, solver by solver and solve by solve.

use super::Ipasir;
use super::answer::{self, Answers, Overlong, Round};
use super::contract::NO_ANSWER;
use super::question::questions;
use super::round::{Place, RoundJudge};
use super::trace::{Call, Trace};
use crate::domain::sat::spelt;
use crate::domain::{Judge, JudgeContext};
use crate::model::{Evidence, ExitCodes, Failure, Reason, Signature, Verdict};
use crate::{Error, Kind};

const SIGN_OF_VAL: &str = "`val` of a negative literal has the wrong sign";

impl Judge for Ipasir {
    fn exit_codes(&self) -> ExitCodes {
        ExitCodes { ok: Some(vec![0]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let no_answer = Failure::no_answer(context.reply.code);
        let (Some(trace), Some(all)) = (context.input.parsed::<Trace>(), answer::read(&context.reply.stdout)) else {
            return no_answer.into();
        };
        if let Some((name, value)) = all.iter().find_map(|answers| answers.rejected.as_ref()) {
            return rejection(name, value).into();
        }
        let solves = trace.solvers().map(|calls| calls.iter().filter(|call| **call == Call::Solve).count());
        if !solves.eq(all.iter().map(|answers| answers.rounds.len())) {
            return no_answer.into();
        }
        let mut evidence = Evidence::Verified;
        for (solver, (calls, answers)) in trace.solvers().zip(&all).enumerate() {
            let place = Place { solver, has_other_solvers: all.len() > 1, solve: 0 };
            match check_solver(self, context, place, calls, answers) {
                Ok(of_solver) => evidence = evidence.weaker(of_solver),
                Err(failure) => return Verdict::Failed(failure),
            }
        }
        let rounds: Vec<&Round> = all.iter().flat_map(|answers| &answers.rounds).collect();
        // Last of all, so that it masks nothing.
        if let Some(failure) = check_sign_of_val(&rounds) {
            return failure.into();
        }
        if rounds.is_empty() {
            return Verdict::unchecked(Reason::NotCovered);
        }
        if rounds.iter().any(|round| has_given_up(round)) {
            if self.limits.is_none() && !self.is_incomplete {
                context.rerunner.warn(guessed_limit());
            }
            return Verdict::Unknown;
        }
        if rounds.iter().all(|round| round.result == NO_ANSWER) { Verdict::Unknown } else { Verdict::Passed(evidence) }
    }

    fn is_harmless(&self, signature: &Signature) -> bool {
        signature.text == SIGN_OF_VAL
    }
}

fn has_given_up(round: &Round) -> bool {
    round.result == NO_ANSWER && !round.was_asked_to_end
}

fn check_solver(
    api: &Ipasir,
    context: &JudgeContext,
    mut place: Place,
    calls: &[Call],
    answers: &Answers,
) -> Result<Evidence, Box<Failure>> {
    let knowledge = context.instance.facts();
    let (clauses, questions) = questions(calls);
    let mut evidence = Evidence::Verified;
    for (round, question) in answers.rounds.iter().zip(&questions) {
        place.solve += 1;
        if has_given_up(round) && !api.may_give_up(&answers.options, context.input.prepared.trivial) {
            return Err(unasked_stop(place).into());
        }
        let judge = RoundJudge::new(knowledge, place, &clauses[..question.clauses], &question.assumptions);
        evidence = evidence.weaker(judge.check(round)?);
    }
    let of_late_learnt = RoundJudge::new(knowledge, place, &clauses, &[]).check_learnt(&answers.late_learnt)?;
    match &answers.overlong {
        Some(overlong) => Err(too_long(overlong).into()),
        None => Ok(evidence.weaker(of_late_learnt)),
    }
}

fn rejection(name: &str, value: &str) -> Failure {
    let signature = format!("the library does not take the option `{name}`");
    let actual = format!("does not take {name}={value}: it does not know the option, or refuses the value");
    Failure::new(Kind::Rejected, signature, "it takes every value that the space allows", actual).identifying_cause()
}

fn unasked_stop(place: Place) -> Failure {
    let expected = "10 or 20; if an option sets a limit, list it under ipasir.limits";
    let actual = format!("returns 0, though it was not asked to stop ({place})");
    Failure::new(Kind::WrongAnswer, "`solve` returns 0 without a request to stop", expected, actual)
        .witness("its own return value")
}

fn guessed_limit() -> Error {
    Error::new(
        "`solve` returns 0 without a request to stop, under options that may be limits; such runs count as unknown",
        "list the options that are limits under ipasir.limits, or give it [] if there are none",
    )
}

fn too_long(Overlong { max_length, clause }: &Overlong) -> Failure {
    let expected = format!("learnt clauses of length {max_length} at most");
    let actual = format!("reports the learnt clause `{} 0`, of length {}", spelt(clause.iter().copied()), clause.len());
    Failure::new(Kind::WrongAnswer, "a learnt clause is longer than asked for", expected, &actual)
        .witness(actual)
        .identifying_cause()
}

/// IPASIR's `val` returns the literal that is true, whichever of the two was asked for.
fn check_sign_of_val(rounds: &[&Round]) -> Option<Failure> {
    for pair in rounds.iter().flat_map(|round| round.values.windows(2)) {
        if let [positive, negative] = pair
            && negative.literal < 0
            && positive.literal == -negative.literal
            && positive.returned != negative.returned
        {
            let expected = format!("{} for both", positive.returned);
            let actual = format!(
                "returns {} for val({}), but {} for val({})",
                positive.returned, positive.literal, negative.returned, negative.literal
            );
            let failure = Failure::new(Kind::WrongAnswer, SIGN_OF_VAL, expected, &actual);
            return Some(failure.witness(actual).identifying_cause());
        }
    }
    None
}
