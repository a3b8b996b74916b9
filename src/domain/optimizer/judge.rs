//! Judges an optimizer's answer. The checks run in a fixed order, and the first to fail gives the signature:
//!
//! 1. The output has one status, which agrees with the exit code.
//! 2. The printed solution is feasible, and has the stated objective value.
//! 3. No known solution beats the status, the optimum or the bound.
//! 4. Where no solution was printed, the optimum agrees with that of the voters, or of the default configuration.

use super::answer::{Answer, Outcome, Output};
use super::compare::{self, Opinion, Opinions};
use super::rational::{self, Rational};
use super::{Checked, Knowledge, Optimization, Parsed, witness};
use crate::domain::optimum::{Claim, Record, Speaker, Truth};
use crate::domain::vote::{Majority, Vote};
use crate::domain::{Input, JudgeContext, KnownStatus, Reply};
use crate::model::{Agreement, Evidence, Failure, Instance, Reason, Status, Verdict};
use crate::profile::AnswerFormat;
use crate::{Error, Kind};

/// An objective value that is printed as `1.23457e+20` may be off by this share of its size.
const ROUNDING_ERROR: f64 = 1e-5;

/// `own` is the scenario's format of answers. Optima of instances that our check does not cover may differ by this
/// `share` of their size.
pub(in crate::domain) fn judge<P: Optimization>(
    context: &mut JudgeContext,
    own: Option<&AnswerFormat>,
    share: f64,
) -> Verdict {
    let reply = context.reply;
    let output = Output::of(reply);
    let mut answer = output.answer(own);
    let Some(outcome) = answer.outcome.or(outcome_of_exit_code(reply)) else {
        return Failure::no_answer(reply.code).into();
    };
    answer.outcome = Some(outcome);
    if let Some(failure) = contradiction(&answer, outcome, reply) {
        return failure.into();
    }
    match context.input.parsed::<Parsed<P>>() {
        Some(Parsed::Covered(problem)) => {
            let record = Knowledge::record(problem, context.instance);
            Judging { context, problem, record, own }.verdict(&answer, outcome)
        }
        Some(Parsed::Uncovered(construct)) => by_comparison::<P>(context, &answer, construct, own, share),
        None => Verdict::unchecked(Reason::InstanceUnread),
    }
}

pub(in crate::domain) fn known_status<P: Optimization>(instance: &Instance, input: &Input) -> Option<KnownStatus> {
    let Parsed::Covered(problem) = input.parsed::<Parsed<P>>()? else { return None };
    let record = Knowledge::record(problem, instance);
    let truth = record.truth(problem, instance);
    match record.best() {
        Some(best) => {
            let witness = format!("{} is a solution", problem.show_briefly(&best.solution));
            Some(KnownStatus { status: Status::Sat, witness: Some(witness) })
        }
        // With its tolerances, a solver may rightly find a solution where exact arithmetic has none.
        None if truth == Truth::Exhausted && !problem.has_tolerances() => {
            Some(KnownStatus { status: Status::Unsat, witness: Some("knobhunt's own enumeration finds none".into()) })
        }
        None => None,
    }
}

fn outcome_of_exit_code(reply: &Reply) -> Option<Outcome> {
    Some(match reply.implied? {
        Status::Sat => Outcome::Feasible,
        Status::Unsat => Outcome::Infeasible,
        Status::Unknown => Outcome::Stopped,
    })
}

fn contradiction(answer: &Answer, outcome: Outcome, reply: &Reply) -> Option<Failure> {
    let against_code = matches!(
        (outcome, reply.implied),
        (Outcome::Optimal | Outcome::Feasible, Some(Status::Unsat)) | (Outcome::Infeasible, Some(Status::Sat))
    );
    let actual = match &answer.contradiction {
        Some(both) => format!("says {both}"),
        None if against_code => format!("gives a status that its exit code {} contradicts", reply.code),
        None => return None,
    };
    Some(
        Failure::new(Kind::WrongAnswer, "the answer contradicts itself", "one status", actual)
            .witness("its own output"),
    )
}

fn by_comparison<P: Optimization>(
    context: &mut JudgeContext,
    answer: &Answer,
    construct: &str,
    own: Option<&AnswerFormat>,
    share: f64,
) -> Verdict {
    let cause = format!("{} has {construct}, which knobhunt cannot evaluate", context.instance.name);
    let help = "it is still hunted for crashes, and its optimum is compared with that of the defaults or the `voters`";
    context.rerunner.warn(Error::new(cause, help));
    let said = match Opinion::of(answer) {
        Some(said) if said.outcome != Outcome::Stopped => said,
        _ => return Verdict::Unknown,
    };
    let share = share.max(answer.allowed_gap.unwrap_or(0.0));
    let differ = |one: &Rational, other: &Rational| {
        let size = rational::float(one).abs().max(rational::float(other).abs()).max(1.0);
        rational::float(&(one - other)).abs() > size * share
    };
    let opinions: &Opinions = &context.instance.facts::<Knowledge<P>>().opinions;
    let votes = opinions.voters.get_or_init(|| {
        let replies = context.rerunner.voters(None).into_iter();
        replies.filter_map(|(voter, reply)| vote(voter, &Output::of(&reply).answer(own))).collect()
    });
    let others = compare::majority(votes, &differ).or_else(|| {
        if let Some(reply) = opinions.run_defaults(context.rerunner) {
            opinions.keep_defaults(Opinion::of(&Output::of(&reply).answer(own)));
        }
        opinions.of_defaults(context.rerunner)
    });
    match others.and_then(|others| compare::objection(&said, &others, &differ)) {
        Some(failure) => failure.into(),
        None => Verdict::unchecked(Reason::OnlyCompared),
    }
}

fn vote(voter: String, answer: &Answer) -> Option<Vote<Opinion>> {
    let opinion = Opinion::of(answer).filter(|opinion| opinion.outcome != Outcome::Stopped)?;
    Some(Vote { voter, answer: opinion })
}

/// The judging of one answer on an instance that our check covers.
struct Judging<'a, 'b, P: Optimization> {
    context: &'a mut JudgeContext<'b>,
    problem: &'a P,
    record: &'a Record<P>,
    own: Option<&'a AnswerFormat>,
}

impl<P: Optimization> Judging<'_, '_, P> {
    fn verdict(&mut self, answer: &Answer, outcome: Outcome) -> Verdict {
        match self.evidence(answer, outcome) {
            Ok(_) if outcome == Outcome::Stopped => Verdict::Unknown,
            Ok(evidence) => Verdict::Passed(evidence),
            Err(mut failure) => {
                if failure.details.witness_file().is_some()
                    && let Some(template) = answer.format.and_then(|format| format.witness.as_ref())
                    && let Some(best) = self.record.best()
                {
                    failure.details.related.extend(witness::file(template, &self.problem.witness_values(&best)));
                }
                self.problem.qualify(*failure).into()
            }
        }
    }

    fn evidence(&mut self, answer: &Answer, outcome: Outcome) -> Result<Evidence, Box<Failure>> {
        let cost_of_solution = self.check_solution(answer)?;
        let mut evidence = Evidence::Verified;
        for claim in self.claims(answer, outcome, cost_of_solution.as_ref()) {
            evidence = evidence.weaker(self.judge_claim(&claim)?);
        }
        let promises_solution = matches!(outcome, Outcome::Optimal | Outcome::Feasible);
        if promises_solution && cost_of_solution.is_none() {
            evidence = self.without_solution(answer, evidence)?;
        }
        let has_unread_solution = answer.solution.is_some() && cost_of_solution.is_none();
        Ok(if has_unread_solution { Evidence::Unchecked(Reason::NotCovered) } else { evidence })
    }

    /// The cost of the printed solution, if there is one. The record is offered the solution.
    fn check_solution(&mut self, answer: &Answer) -> Result<Option<Rational>, Box<Failure>> {
        let Some(printed) = &answer.solution else { return Ok(None) };
        let stated = answer.objective.and_then(|text| self.problem.read_cost(text));
        let checked = match printed {
            Ok(printed) => self.problem.check(printed, stated.as_ref(), self.record.best().as_deref()),
            Err(reason) => Checked::Unreadable((*reason).into()),
        };
        match checked {
            Checked::Feasible { cost, witness } => {
                if let (Some(text), None) = (answer.objective, stated)
                    && !is_roughly(text, &cost)
                {
                    return Err(Box::new(misstated_objective(text, &cost)));
                }
                if let Some(witness) = witness {
                    self.record.offer(self.problem, self.context.instance, witness);
                }
                Ok(Some(cost))
            }
            Checked::Wrong(failure) => Err(failure),
            Checked::Unreadable(reason) => {
                let cause = format!("a solution could not be checked, because {reason}");
                self.context.rerunner.warn(Error::new(
                    cause,
                    "such a run is unchecked; `knobhunt manual optimizers` says how answers are read",
                ));
                Ok(None)
            }
        }
    }

    fn claims(&self, answer: &Answer, outcome: Outcome, cost_of_solution: Option<&Rational>) -> Vec<Claim<Rational>> {
        let read = |text: Option<&str>| text.and_then(|text| self.problem.read_cost(text));
        // A solver that was told to stop at a wider gap still says "optimal". Its bound is then all that it claims.
        let has_wider_gap = answer.allowed_gap.is_some_and(|gap| gap > self.problem.allowed_gap());
        let mut claims = Vec::new();
        match outcome {
            Outcome::Infeasible => return vec![Claim::Infeasible],
            Outcome::Unbounded => return vec![Claim::Unbounded],
            Outcome::InfeasibleOrUnbounded => return vec![Claim::InfeasibleOrUnbounded],
            Outcome::Optimal if !has_wider_gap => {
                claims.extend(cost_of_solution.cloned().or_else(|| read(answer.objective)).map(Claim::Optimal));
            }
            Outcome::Optimal | Outcome::Feasible | Outcome::Stopped => {}
        }
        claims.extend(read(answer.bound).map(Claim::Bound));
        claims
    }

    fn judge_claim(&mut self, claim: &Claim<Rational>) -> Result<Evidence, Box<Failure>> {
        if self.ask_record(claim)? == Evidence::Verified {
            return Ok(Evidence::Verified);
        }
        // Our own search has left it open, so a better solution has to come from elsewhere.
        let instance = self.context.instance;
        self.consult_voters();
        if let Claim::Optimal(cost) | Claim::Bound(cost) = claim
            && self.record.truth(self.problem, instance) == Truth::Unbounded
            && let Some(further) = self.record.best().and_then(|best| self.problem.beyond(&best, cost))
        {
            self.record.offer(self.problem, instance, further);
        }
        if matches!(self.ask_record(claim)?, Evidence::Unchecked(_)) {
            self.consult_defaults();
        }
        self.ask_record(claim)
    }

    fn ask_record(&self, claim: &Claim<Rational>) -> Result<Evidence, Box<Failure>> {
        let rerunner = &self.context.rerunner;
        let speaker = if rerunner.has_default_config() {
            Speaker::Defaults
        } else {
            Speaker::Configuration(rerunner.configuration())
        };
        match self.record.judge(self.problem, self.context.instance, speaker, claim) {
            Verdict::Failed(failure) => Err(failure),
            Verdict::Passed(evidence) => Ok(evidence),
            _ => unreachable!("a claim passes or fails"),
        }
    }

    fn differ(&self, one: &Rational, other: &Rational) -> bool {
        self.problem.is_clearly_better(one, other) || self.problem.is_clearly_better(other, one)
    }

    /// The voters run once for each instance. Returns their majority.
    fn consult_voters(&mut self) -> Option<Majority<Opinion>> {
        let votes = self.context.instance.facts::<Knowledge<P>>().opinions.voters.get_or_init(|| {
            let replies = self.context.rerunner.voters(None).into_iter();
            let vote = |(voter, reply)| Some(Vote { voter, answer: self.hear(&reply)? });
            replies.filter_map(vote).filter(|vote| vote.answer.outcome != Outcome::Stopped).collect()
        });
        let majority = compare::majority(votes, &|one, other| self.differ(one, other))?;
        for claim in majority.answer.claims() {
            self.record.note(self.problem, Speaker::Voters, &claim);
        }
        Some(majority)
    }

    fn consult_defaults(&mut self) -> Option<Majority<Opinion>> {
        let opinions = &self.context.instance.facts::<Knowledge<P>>().opinions;
        if let Some(reply) = opinions.run_defaults(self.context.rerunner) {
            opinions.keep_defaults(self.hear(&reply));
        }
        let defaults = opinions.of_defaults(self.context.rerunner)?;
        for claim in defaults.answer.claims() {
            self.record.note(self.problem, Speaker::Defaults, &claim);
        }
        Some(defaults)
    }

    /// The opinion in another run's reply, whose solution is offered to the record. None if that solution is wrong.
    fn hear(&mut self, reply: &Reply) -> Option<Opinion> {
        let output = Output::of(reply);
        let answer = output.answer(self.own);
        let cost = self.check_solution(&answer).ok()?;
        let mut opinion = Opinion::of(&answer)?;
        if opinion.outcome == Outcome::Optimal && cost.is_some() {
            opinion.optimum = cost;
        }
        Some(opinion)
    }

    /// For an answer that promises a solution and prints none. Its other claims have this evidence.
    fn without_solution(&mut self, answer: &Answer, evidence: Evidence) -> Result<Evidence, Box<Failure>> {
        let instance = self.context.instance;
        let truth = self.record.truth(self.problem, instance);
        let has_solution = self.record.best().is_some();
        if truth == Truth::Exhausted && !has_solution && !self.problem.has_tolerances() {
            let actual = "says that there is a solution, but there is none";
            let failure = Failure::new(Kind::WrongAnswer, "a solution of an infeasible instance", "none", actual);
            return Err(Box::new(failure.witness("knobhunt's own enumeration finds no solution")));
        }
        let said = Opinion::of(answer).expect("it has an outcome");
        let states_no_optimum = said.outcome == Outcome::Optimal
            && answer.objective.and_then(|text| self.problem.read_cost(text)).is_none();
        if evidence != Evidence::Verified {
            let others = self.consult_voters().or_else(|| self.consult_defaults());
            let differ = |one: &Rational, other: &Rational| self.differ(one, other);
            // Where a known solution reaches the claimed optimum, it is the others who are wrong.
            let is_reached = (self.record.best().zip(said.optimum.as_ref()))
                .is_some_and(|(best, optimum)| !self.problem.is_clearly_better(optimum, &best.cost));
            if let Some(failure) = others.and_then(|others| compare::objection(&said, &others, &differ))
                && !is_reached
            {
                return Err(Box::new(failure));
            }
        }
        let is_open = matches!(evidence, Evidence::Unchecked(_)) || states_no_optimum;
        if is_open || (!has_solution && said.optimum.is_none()) {
            return Ok(Evidence::Unchecked(Reason::NoModel));
        }
        Ok(Evidence::Agreed(Agreement::StatusAlone))
    }
}

/// For a stated objective value that the domain cannot take exactly.
fn is_roughly(text: &str, cost: &Rational) -> bool {
    let cost = rational::float(cost);
    text.parse::<f64>().is_ok_and(|stated| (stated - cost).abs() <= cost.abs() * ROUNDING_ERROR)
}

/// The failure of a solver whose solution has another objective value than it states.
pub(in crate::domain) fn misstated_objective(stated: &str, real: &Rational) -> Failure {
    let witness = format!("its solution has the objective value {}", rational::show(real));
    let actual = format!("states the objective value {stated}, but {witness}");
    Failure::new(Kind::WrongAnswer, "the objective value is not that of the solution", rational::show(real), actual)
        .witness(witness)
}
