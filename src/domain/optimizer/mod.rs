//! What `mip`, `maxsat` and `pb` share: a solver states a status, an objective value and a solution, and `optimum`
//! judges what that claims.
//!
//! | File | Job |
//! |---|---|
//! | `answer`, `competition` | read the output, by a profile or in the competitions' format |
//! | `judge` | checks the solution, and puts the claims to the instance's record |
//! | `compare` | compares a claim with those of others, where there is no solution to check |
//! | `knowledge` | holds what is known of one instance |
//! | `witness` | writes a witness as the solver can load it |
//! | `rational` | the exact numbers |

mod answer;
mod compare;
mod competition;
mod judge;
mod knowledge;
pub(super) mod rational;
mod witness;

pub(super) use answer::{Assignment, Variable, says_stopped};
pub(super) use judge::{judge, known_status, misstated_objective};
pub(super) use knowledge::Knowledge;
pub(super) use witness::{Named, WitnessValues, check_template};

use super::optimum::{Problem, Witness};
use crate::model::Failure;
use rational::Rational;

/// An instance whose solutions our own code can check.
pub(super) trait Optimization: Problem<Cost = Rational, Solution: Send + Sync> + Sized + 'static {
    /// A number as a solver has printed it. None if it is infinite, or too inexact to be held against the solver.
    fn read_cost(&self, text: &str) -> Option<Rational>;

    /// Checks a printed solution, and the objective value that is stated for it. `best` saves the work of making a
    /// witness that would be no better.
    fn check(&self, printed: &[Assignment], stated: Option<&Rational>, best: Option<&Witness<Self>>) -> Checked<Self>;

    /// Reads a solution as [`Problem::attach`] writes it, and checks it.
    fn read_witness(&self, text: &str) -> Option<Witness<Self>>;

    /// For an unbounded instance, a solution that clearly beats this cost.
    fn beyond(&self, _best: &Witness<Self>, _cost: &Rational) -> Option<Witness<Self>> {
        None
    }

    /// The relative gap within which a solver may call a solution optimal.
    fn allowed_gap(&self) -> f64 {
        0.0
    }

    fn witness_values(&self, witness: &Witness<Self>) -> WitnessValues;

    /// Adds what a reader should know of the instance before believing the failure.
    fn qualify(&self, failure: Failure) -> Failure {
        failure
    }
}

/// What has come of checking a printed solution.
pub(super) enum Checked<P: Problem> {
    Feasible {
        /// Of the values as they are printed.
        cost: Rational,
        /// None where no exact solution near it was found, or was needed.
        witness: Option<Witness<P>>,
    },
    Wrong(Box<Failure>),
    /// It is not known what the solver means, for this reason.
    Unreadable(String),
}

/// An instance as a format has read it.
pub(super) enum Parsed<P> {
    Covered(P),
    /// It has this construct, which our check does not cover.
    Uncovered(String),
}
