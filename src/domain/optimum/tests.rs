use super::{Claim, Problem, Record, Searched, Speaker, Truth, Witness};
use crate::Kind;
use crate::model::{Agreement, Evidence, Failure, Instance, Reason, Verdict};

/// Minimizes a whole number, and its search has a fixed result.
struct Toy {
    truth: Truth,
    optimum: Option<i32>,
    is_bounded: bool,
}

const TOO_HARD: Toy = Toy { truth: Truth::Undecided, optimum: None, is_bounded: true };
const FIRST: Speaker = Speaker::Configuration(1);
const SECOND: Speaker = Speaker::Configuration(2);

impl Problem for Toy {
    type Cost = i32;
    type Solution = ();

    fn is_better(&self, one: &i32, other: &i32) -> bool {
        one < other
    }

    fn search(&self, _: Option<&Witness<Toy>>) -> Searched<Toy> {
        Searched { truth: self.truth, found: self.optimum.map(solution) }
    }

    fn is_plainly_bounded(&self) -> bool {
        self.is_bounded
    }

    fn show_cost(&self, cost: &i32) -> String {
        cost.to_string()
    }

    fn show_briefly(&self, (): &()) -> String {
        "this".into()
    }

    fn attach(&self, witness: &Witness<Toy>, failure: Failure) -> Failure {
        failure.witness(witness.cost.to_string())
    }
}

fn solution(cost: i32) -> Witness<Toy> {
    Witness { solution: (), cost }
}

fn outcome(verdict: Verdict) -> Result<Evidence, Kind> {
    match verdict {
        Verdict::Passed(evidence) => Ok(evidence),
        verdict => Err(verdict.failure().unwrap().signature.kind),
    }
}

fn first_outcome(problem: &Toy, claim: Claim<i32>) -> Result<Evidence, Kind> {
    outcome(Record::default().judge(problem, &Instance::default(), FIRST, &claim))
}

#[test]
fn own_search_verifies_true_claims_and_refutes_the_others() {
    let solved = Toy { truth: Truth::Exhausted, optimum: Some(3), is_bounded: false };
    assert_eq!(first_outcome(&solved, Claim::Optimal(3)), Ok(Evidence::Verified));
    assert_eq!(first_outcome(&solved, Claim::Bound(2)), Ok(Evidence::Verified));
    for claim in [Claim::Optimal(4), Claim::Optimal(2), Claim::Bound(4), Claim::Unbounded] {
        assert_eq!(first_outcome(&solved, claim), Err(Kind::WrongAnswer));
    }
    for claim in [Claim::Infeasible, Claim::InfeasibleOrUnbounded] {
        assert_eq!(first_outcome(&solved, claim), Err(Kind::WrongUnsat));
    }
}

#[test]
fn unbounded_is_wrong_only_where_the_objective_has_a_limit() {
    let infeasible = Toy { truth: Truth::Exhausted, optimum: None, is_bounded: false };
    assert_eq!(first_outcome(&infeasible, Claim::Unbounded), Ok(Evidence::Unchecked(Reason::TooHard)));
    assert_eq!(first_outcome(&Toy { is_bounded: true, ..infeasible }, Claim::Unbounded), Err(Kind::WrongAnswer));
    let unbounded = Toy { truth: Truth::Unbounded, optimum: Some(0), is_bounded: false };
    assert_eq!(first_outcome(&unbounded, Claim::InfeasibleOrUnbounded), Ok(Evidence::Verified));
    assert_eq!(first_outcome(&unbounded, Claim::Infeasible), Err(Kind::WrongUnsat));
}

#[test]
fn optimum_that_nothing_confirms_is_agreed_only_on_the_word_of_another() {
    let record = Record::default();
    let instance = Instance::default();
    record.offer(&TOO_HARD, &instance, solution(5));
    let judge = |speaker| outcome(record.judge(&TOO_HARD, &instance, speaker, &Claim::Optimal(5)));
    assert_eq!(judge(FIRST), Ok(Evidence::Unchecked(Reason::TooHard)));
    assert_eq!(judge(FIRST), Ok(Evidence::Unchecked(Reason::TooHard)));
    assert_eq!(judge(SECOND), Ok(Evidence::Agreed(Agreement::OthersWord)));
}

#[test]
fn better_solution_revises_the_instance_only_if_it_refutes_an_earlier_claim() {
    let record = Record::default();
    let instance = Instance::default();
    record.offer(&TOO_HARD, &instance, solution(7));
    assert!(record.judge(&TOO_HARD, &instance, FIRST, &Claim::Optimal(5)).is_pass());
    record.offer(&TOO_HARD, &instance, solution(5));
    assert_eq!(instance.revision(), 0);
    record.offer(&TOO_HARD, &instance, solution(4));
    assert_eq!(instance.revision(), 1);
    let verdict = record.judge(&TOO_HARD, &instance, FIRST, &Claim::Optimal(5));
    assert_eq!(verdict.failure().unwrap().details.witness.as_deref(), Some("4"));
}
