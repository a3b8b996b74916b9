//! The one way in which an optimum is judged, for `mip`, `maxsat`, `pb` and the minimize statements of `asp`.
//!
//! Each instance has a [`Record`] of the best solution that our own code has verified, wherever it came from: the
//! generator, our own search, any configuration, or a voter. A claim that this solution beats is wrong, and the
//! solution is the witness.
//!
//! | The claim | is wrong if | is verified if our own search |
//! |---|---|---|
//! | infeasible | there is a solution | shows that there is none |
//! | optimal | a solution beats its value | shows that its value is the optimum |
//! | a bound | a solution beats it | finds the optimum |
//! | unbounded | the objective cannot improve without end | finds a solution that improves without end |
//!
//! Any other claim is agreed if another configuration or a voter has made it too, and else unchecked. The domain checks
//! the printed solutions, and offers them to the record before it asks for the verdict.

mod record;
#[cfg(test)]
mod tests;

pub(super) use record::{Record, Speaker};

use crate::model::Failure;

/// What the record needs to know of an instance.
pub(super) trait Problem {
    /// The value of the objective. In `asp` it is a list, with one number for each priority.
    type Cost: Clone;
    type Solution;

    /// Whether `one` is better than `other`, by however little.
    fn is_better(&self, one: &Self::Cost, other: &Self::Cost) -> bool;

    /// Whether `one` is better by more than a solver's tolerances can explain.
    fn is_clearly_better(&self, one: &Self::Cost, other: &Self::Cost) -> bool {
        self.is_better(one, other)
    }

    /// Our own search, which gives up after a fixed effort. It returns only verified solutions.
    fn search(&self, best: Option<&Witness<Self>>) -> Searched<Self>;

    /// Whether the objective has a limit that can be seen without any search.
    fn is_plainly_bounded(&self) -> bool {
        true
    }

    /// Whether a solver that computes with tolerances may rightly find a solution that exact arithmetic does not.
    fn has_tolerances(&self) -> bool {
        false
    }

    fn show_cost(&self, cost: &Self::Cost) -> String;

    /// The solution in a few words, for the sentence that says what is wrong.
    fn show_briefly(&self, solution: &Self::Solution) -> String;

    /// Gives the failure its witness.
    fn attach(&self, witness: &Witness<Self>, failure: Failure) -> Failure;
}

/// A solution that our own code has verified exactly.
pub(super) struct Witness<P: Problem + ?Sized> {
    pub solution: P::Solution,
    pub cost: P::Cost,
}

/// What our own search has shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Truth {
    /// No solution is better than the best known one. Where none is known, there is none.
    Exhausted,
    /// The best known solution can be improved without end.
    Unbounded,
    /// The objective has a limit, but the effort did not suffice to find the optimum.
    Bounded,
    Undecided,
}

pub(super) struct Searched<P: Problem + ?Sized> {
    pub truth: Truth,
    /// The best solution that it has met.
    pub found: Option<Witness<P>>,
}

/// What a solver says of an instance.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Claim<Cost> {
    Infeasible,
    /// Many solvers say this as soon as the relaxation is unbounded, so it does not promise that there is a solution.
    Unbounded,
    InfeasibleOrUnbounded,
    /// There is a solution with this cost, and no better one.
    Optimal(Cost),
    /// No solution is better than this.
    Bound(Cost),
}
