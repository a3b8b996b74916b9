//! Compares a claim with those of the voters, or else with that of the default configuration. This is all that is left
//! where no solution can be checked. Its reports have no witness, and say so.

use std::sync::OnceLock;

use super::answer::{Answer, Outcome};
use super::rational::{self, Rational};
use crate::Kind;
use crate::domain::optimum::Claim;
use crate::domain::vote::{self, Majority, Vote};
use crate::domain::{Reply, Rerunner};
use crate::model::Failure;

/// The status of an answer, with the objective value of an optimum.
#[derive(Clone)]
pub(super) struct Opinion {
    pub outcome: Outcome,
    pub optimum: Option<Rational>,
}

/// What others have said of one instance.
#[derive(Default)]
pub(super) struct Opinions {
    pub voters: OnceLock<Vec<Vote<Opinion>>>,
    defaults: OnceLock<Option<Opinion>>,
}

impl Opinions {
    /// None if the default configuration has run on this instance already, or cannot run now.
    pub fn run_defaults(&self, rerunner: &mut dyn Rerunner) -> Option<Reply> {
        if self.defaults.get().is_some() { None } else { rerunner.rerun_default(None) }
    }

    pub fn keep_defaults(&self, opinion: Option<Opinion>) {
        let _ = self.defaults.set(opinion);
    }

    /// None for a case that has the default configuration itself.
    pub fn of_defaults(&self, rerunner: &dyn Rerunner) -> Option<Majority<Opinion>> {
        if rerunner.has_default_config() {
            return None;
        }
        Some(Majority { answer: self.defaults.get()?.clone()?, voters: "the default configuration".into() })
    }
}

impl Opinion {
    pub fn of(answer: &Answer) -> Option<Opinion> {
        let outcome = answer.outcome?;
        let optimum = if outcome == Outcome::Optimal { answer.objective.and_then(rational::read) } else { None };
        Some(Opinion { outcome, optimum })
    }

    /// What it says in the terms of a record, with the weaker claims that follow from it.
    pub fn claims(&self) -> Vec<Claim<Rational>> {
        match (self.outcome, &self.optimum) {
            (_, Some(optimum)) => vec![Claim::Optimal(optimum.clone()), Claim::Bound(optimum.clone())],
            (Outcome::Infeasible, None) => vec![Claim::Infeasible, Claim::InfeasibleOrUnbounded],
            (Outcome::Unbounded, None) => vec![Claim::Unbounded, Claim::InfeasibleOrUnbounded],
            (Outcome::InfeasibleOrUnbounded, None) => vec![Claim::InfeasibleOrUnbounded],
            _ => Vec::new(),
        }
    }

    /// `differ` says whether two objective values are too far apart.
    fn contradicts(&self, other: &Opinion, differ: Differ) -> bool {
        use Outcome::{Feasible, Infeasible, InfeasibleOrUnbounded, Optimal, Unbounded};
        let excludes =
            |pair| matches!(pair, (Optimal, Infeasible | Unbounded | InfeasibleOrUnbounded) | (Feasible, Infeasible));
        match (&self.optimum, &other.optimum) {
            (Some(own), Some(theirs)) => differ(own, theirs),
            _ => excludes((self.outcome, other.outcome)) || excludes((other.outcome, self.outcome)),
        }
    }

    fn in_words(&self) -> String {
        match (self.outcome, &self.optimum) {
            (_, Some(optimum)) => format!("the optimum is {}", rational::show(optimum)),
            (Outcome::Optimal | Outcome::Feasible, None) => "there is a solution".into(),
            (Outcome::Infeasible, None) => "there is no solution".into(),
            _ => "there is no optimum".into(),
        }
    }
}

pub(super) type Differ<'a> = &'a dyn Fn(&Rational, &Rational) -> bool;

/// What more than half of the voters say, of those that have not given up.
pub(super) fn majority(votes: &[Vote<Opinion>], differ: Differ) -> Option<Majority<Opinion>> {
    vote::majority_by(votes, |one, other| one.outcome == other.outcome && !one.contradicts(other, differ))
}

pub(super) fn objection(said: &Opinion, others: &Majority<Opinion>, differ: Differ) -> Option<Failure> {
    if !said.contradicts(&others.answer, differ) {
        return None;
    }
    let (kind, signature) = match said.outcome {
        Outcome::Infeasible => (Kind::WrongUnsat, "infeasible, against the word of others"),
        _ => (Kind::WrongAnswer, "another optimum than that of others"),
    };
    let expected = others.answer.in_words();
    let actual = format!(
        "says that {}, and by the word of {} {expected}; no solution was checked, so either may be wrong",
        said.in_words(),
        others.voters
    );
    Some(Failure::new(kind, signature, expected, actual))
}
