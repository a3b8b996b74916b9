//! What is known of one instance's optimum, and what that makes of a claim.

use std::sync::{Arc, OnceLock};

use super::{Claim, Problem, Truth, Witness};
use crate::Kind;
use crate::locked::Locked;
use crate::model::{Agreement, Evidence, Failure, Instance, Reason, Verdict};

/// Claims that stand are all much alike, so a few are enough to find agreement, and to notice that they have fallen.
const MAX_STANDING: usize = 16;

/// Who has made a claim.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Speaker {
    /// The target, under the configuration with this hash.
    Configuration(u64),
    /// The target under its defaults, where a judge has asked for their word.
    Defaults,
    Voters,
}

pub(in crate::domain) struct Record<P: Problem> {
    state: Locked<State<P>>,
    truth: OnceLock<Truth>,
}

struct State<P: Problem> {
    best: Option<Arc<Witness<P>>>,
    /// The claims that `best` does not refute.
    standing: Vec<(Speaker, Claim<P::Cost>)>,
}

impl<P: Problem> Default for Record<P> {
    fn default() -> Record<P> {
        Record { state: Locked::new(State { best: None, standing: Vec::new() }), truth: OnceLock::new() }
    }
}

impl<P: Problem> Record<P> {
    pub fn best(&self) -> Option<Arc<Witness<P>>> {
        self.state.with(|state| state.best.clone())
    }

    /// Keeps a verified solution if it is the best so far. Where that refutes earlier claims, their runs are made and
    /// judged again.
    pub fn offer(&self, problem: &P, instance: &Instance, witness: Witness<P>) {
        let has_refuted = self.state.with(|state| {
            if state.best.as_ref().is_some_and(|best| !problem.is_better(&witness.cost, &best.cost)) {
                return false;
            }
            let before = state.standing.len();
            state.standing.retain(|(_, claim)| !refutes(problem, &witness, claim, problem.is_plainly_bounded()));
            state.best = Some(Arc::new(witness));
            state.standing.len() < before
        });
        if has_refuted {
            instance.revise();
        }
    }

    /// What our own search shows. It runs once for each instance.
    pub fn truth(&self, problem: &P, instance: &Instance) -> Truth {
        *self.truth.get_or_init(|| {
            let searched = problem.search(self.best().as_deref());
            if let Some(witness) = searched.found {
                self.offer(problem, instance, witness);
            }
            searched.truth
        })
    }

    /// Keeps a claim, so that others can agree with it, and so that a better solution can refute it.
    pub fn note(&self, problem: &P, speaker: Speaker, claim: &Claim<P::Cost>) {
        self.state.with(|state| {
            let is_refuted =
                state.best.as_ref().is_some_and(|best| refutes(problem, best, claim, problem.is_plainly_bounded()));
            let alike = state.standing.iter().filter(|(_, earlier)| agree(problem, earlier, claim));
            let speakers: Vec<Speaker> = alike.map(|(speaker, _)| *speaker).collect();
            // Of two speakers, at least one is a second opinion for any third.
            let adds_nothing = speakers.len() > 1 || speakers.contains(&speaker);
            if !is_refuted && !adds_nothing && state.standing.len() < MAX_STANDING {
                state.standing.push((speaker, claim.clone()));
            }
        });
    }

    /// The verdict on a claim, by all that is known so far.
    pub fn judge(&self, problem: &P, instance: &Instance, speaker: Speaker, claim: &Claim<P::Cost>) -> Verdict {
        // It is noted first, so that a solution which another thread offers from now on revises the instance.
        self.note(problem, speaker, claim);
        // The search takes time, and is not needed where a known solution decides.
        if let Some(failure) = self.objection(problem, claim, Truth::Undecided) {
            return failure.into();
        }
        let truth = self.truth(problem, instance);
        if let Some(failure) = self.objection(problem, claim, truth) {
            return failure.into();
        }
        if self.confirms(problem, claim, truth) {
            return Verdict::VERIFIED;
        }
        Verdict::Passed(self.word_of_others(problem, speaker, claim))
    }

    fn objection(&self, problem: &P, claim: &Claim<P::Cost>, truth: Truth) -> Option<Failure> {
        let best = self.best();
        let is_bounded =
            problem.is_plainly_bounded() || truth == Truth::Bounded || (truth == Truth::Exhausted && best.is_some());
        if matches!(claim, Claim::Unbounded) && is_bounded {
            return Some(false_unboundedness(problem));
        }
        if let Some(best) = &best
            && refutes(problem, best, claim, is_bounded)
        {
            return Some(problem.attach(best, refuted(problem, best, claim)));
        }
        match claim {
            Claim::Optimal(cost) if truth == Truth::Exhausted && !problem.has_tolerances() => {
                let is_reached = best.as_ref().is_some_and(|best| !problem.is_better(cost, &best.cost));
                (!is_reached).then(|| unreachable_optimum(problem, cost, best.as_deref()))
            }
            _ => None,
        }
    }

    /// For a claim to which there is no objection.
    fn confirms(&self, problem: &P, claim: &Claim<P::Cost>, truth: Truth) -> bool {
        let best = self.best();
        let is_infeasible = truth == Truth::Exhausted && best.is_none();
        match claim {
            Claim::Infeasible => is_infeasible,
            Claim::Unbounded => truth == Truth::Unbounded,
            Claim::InfeasibleOrUnbounded => is_infeasible || truth == Truth::Unbounded,
            Claim::Bound(_) => truth == Truth::Exhausted,
            Claim::Optimal(cost) => {
                truth == Truth::Exhausted && best.is_some_and(|best| !problem.is_clearly_better(cost, &best.cost))
            }
        }
    }

    fn word_of_others(&self, problem: &P, speaker: Speaker, claim: &Claim<P::Cost>) -> Evidence {
        let is_shared = self.state.with(|state| {
            state.standing.iter().any(|(other, earlier)| *other != speaker && agree(problem, earlier, claim))
        });
        if is_shared { Evidence::Agreed(Agreement::OthersWord) } else { Evidence::Unchecked(Reason::TooHard) }
    }
}

fn refutes<P: Problem>(problem: &P, witness: &Witness<P>, claim: &Claim<P::Cost>, is_bounded: bool) -> bool {
    match claim {
        Claim::Infeasible => true,
        Claim::InfeasibleOrUnbounded | Claim::Unbounded => is_bounded,
        Claim::Optimal(cost) | Claim::Bound(cost) => problem.is_clearly_better(&witness.cost, cost),
    }
}

/// Whether two claims say the same, as far as a solver's tolerances let one tell.
pub(in crate::domain) fn agree<P: Problem>(problem: &P, one: &Claim<P::Cost>, other: &Claim<P::Cost>) -> bool {
    match (one, other) {
        (Claim::Optimal(one), Claim::Optimal(other)) | (Claim::Bound(one), Claim::Bound(other)) => {
            !problem.is_clearly_better(one, other) && !problem.is_clearly_better(other, one)
        }
        _ => std::mem::discriminant(one) == std::mem::discriminant(other),
    }
}

fn refuted<P: Problem>(problem: &P, witness: &Witness<P>, claim: &Claim<P::Cost>) -> Failure {
    let solution = problem.show_briefly(&witness.solution);
    let reached = problem.show_cost(&witness.cost);
    match claim {
        Claim::Optimal(cost) => Failure::new(
            Kind::WrongAnswer,
            "a better solution than the claimed optimum",
            format!("an optimum of {reached} or better"),
            format!("says that {} is optimal, but {solution} is a solution with {reached}", problem.show_cost(cost)),
        ),
        Claim::Bound(cost) => Failure::new(
            Kind::WrongAnswer,
            "a better solution than the claimed bound",
            format!("a bound that allows {reached}"),
            format!("gives the bound {}, but {solution} is a solution with {reached}", problem.show_cost(cost)),
        ),
        Claim::Infeasible | Claim::InfeasibleOrUnbounded | Claim::Unbounded => Failure::new(
            Kind::WrongUnsat,
            "infeasible, but there is a solution",
            "a solution",
            format!("says that there is no solution, but {solution} is one"),
        ),
    }
}

fn false_unboundedness<P: Problem>(problem: &P) -> Failure {
    let reason = if problem.is_plainly_bounded() {
        "the bounds of the variables limit the objective"
    } else {
        "the relaxation has a finite optimum in exact arithmetic"
    };
    let actual = format!("says that the objective is unbounded, but {reason}");
    Failure::new(Kind::WrongAnswer, "unbounded, but the objective has a limit", "an optimum, or no solution", actual)
        .witness(reason)
}

/// For a solver that prints no solution: one that it had printed would have failed its own check.
fn unreachable_optimum<P: Problem>(problem: &P, cost: &P::Cost, best: Option<&Witness<P>>) -> Failure {
    let truth = match best {
        Some(best) => format!("the optimum is {}", problem.show_cost(&best.cost)),
        None => "there is no solution".into(),
    };
    let actual = format!("says that {} is optimal, but {truth}", problem.show_cost(cost));
    Failure::new(Kind::WrongAnswer, "no solution reaches the claimed optimum", &truth, actual)
        .witness(format!("knobhunt's own enumeration shows that {truth}"))
}
