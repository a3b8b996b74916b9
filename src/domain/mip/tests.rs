use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::format::samples::{FEASIBLE_MPS, INFEASIBLE_MPS};
use super::judge::Judged;
use super::model::Model;
use super::*;
use crate::domain::mock::Mock;
use crate::domain::optimizer::rational::{Rational, exact};
use crate::domain::optimizer::{Knowledge, Optimization};
use crate::domain::optimum::Truth;
use crate::domain::{FamilySpec, Reply};
use crate::model::{Agreement, Draft, Evidence, Instance, Reason, Verdict};
use crate::shrink::Oracle;
use crate::{Kind, Random};

fn instance(text: &str) -> Arc<Instance> {
    Instance::drafted("test", text.to_owned().into())
}

/// In SCIP's words.
fn reply(status: &str, objective: &str, values: &[(&str, f64)], bound: &str) -> Reply {
    let mut text = format!("SCIP Status        : {status}\nDual Bound         : {bound}\n");
    if !objective.is_empty() {
        text += &format!("objective value: {objective}\n");
    }
    text.extend(values.iter().map(|(name, value)| format!("{name} {value} \t(obj:1)\n")));
    Reply { stdout: text.into_bytes(), ..Reply::default() }
}

fn optimal(objective: f64, values: &[(&str, f64)]) -> Reply {
    reply("problem is solved [optimal solution found]", &objective.to_string(), values, &objective.to_string())
}

fn without_solution(status: &str) -> Reply {
    reply(&format!("problem is solved [{status}]"), "", &[], "+1e+20")
}

fn judge(domain: &Mip, instance: &Instance, configuration: u64, reply: Reply) -> Verdict {
    Mock::judge_configuration(domain, instance, configuration, &|_, _| reply.clone(), &[])
}

fn verdict(text: &str, reply: Reply) -> Verdict {
    judge(&Mip::default(), &instance(text), 0, reply)
}

fn kind(verdict: &Verdict) -> Option<Kind> {
    verdict.failure().map(|failure| failure.signature.kind)
}

fn evidence(verdict: Verdict) -> Evidence {
    let Verdict::Passed(evidence) = verdict else { panic!("{verdict:?}") };
    evidence
}

fn without_search() -> Mip {
    Mip { search_effort: 0, ..Mip::default() }
}

const OPTIMUM: [(&str, f64); 3] = [("x1", 3.0), ("x2", 1.0), ("x3", 0.5)];
const UNBOUNDED: &str = "Minimize\n - x - y\nSubject To\n c: 2 x - 3 y <= 1\nGeneral\n x\nEnd\n";

#[test]
fn each_kind_of_false_answer_is_caught() {
    let stopped = "solving was interrupted [node limit reached]";
    for (text, reply, expected) in [
        (FEASIBLE_MPS, without_solution("infeasible"), Kind::WrongUnsat),
        (FEASIBLE_MPS, without_solution("infeasible or unbounded"), Kind::WrongUnsat),
        (FEASIBLE_MPS, without_solution("unbounded"), Kind::WrongAnswer),
        (FEASIBLE_MPS, optimal(-13.0, &OPTIMUM[..2]), Kind::WrongAnswer),
        (FEASIBLE_MPS, optimal(-14.0, &OPTIMUM), Kind::WrongAnswer),
        (FEASIBLE_MPS, reply(stopped, "", &[], "-13"), Kind::WrongAnswer),
        (FEASIBLE_MPS, optimal(-14.0, &[("x1", 3.0), ("x2", 1.0), ("x3", 1.0)]), Kind::WrongModel),
        (FEASIBLE_MPS, optimal(-14.0, &[("x1", 3.0), ("x2", 1.25)]), Kind::WrongModel),
        (FEASIBLE_MPS, optimal(-15.0, &[("x1", 5.0)]), Kind::WrongModel),
        (FEASIBLE_MPS, optimal(-13.5, &[("x1", f64::NAN)]), Kind::WrongModel),
        (FEASIBLE_MPS, optimal(-13.5, &[("x3", f64::INFINITY)]), Kind::WrongModel),
        (FEASIBLE_MPS, optimal(-13.5, &[("x1", 777.5), ("slack", 1.0)]), Kind::WrongModel),
        (FEASIBLE_MPS, optimal(f64::NAN, &OPTIMUM), Kind::WrongAnswer),
        (FEASIBLE_MPS, optimal(-1e50, &OPTIMUM), Kind::WrongAnswer),
        (INFEASIBLE_MPS, optimal(3.0, &[("x1", 3.0)]), Kind::WrongModel),
        (UNBOUNDED, optimal(-3.0, &[("x", 2.0), ("y", 1.0)]), Kind::WrongAnswer),
    ] {
        let said = String::from_utf8_lossy(&reply.stdout).into_owned();
        let verdict = verdict(text, reply);
        assert_eq!(kind(&verdict), Some(expected), "{said}");
        assert!(verdict.failure().unwrap().details.witness.is_some(), "{said}");
    }
}

#[test]
fn true_answer_is_verified_also_with_the_errors_of_floating_point() {
    for (text, reply) in [
        (FEASIBLE_MPS, optimal(-13.5, &OPTIMUM)),
        (FEASIBLE_MPS, optimal(-13.500_02, &[("x1", 3.000_001), ("x2", 0.999_999), ("x3", 0.500_009)])),
        // Within the gap at which a solver may stop.
        (FEASIBLE_MPS, optimal(-13.499, &[("x1", 3.0), ("x2", 1.0), ("x3", 0.499)])),
        (INFEASIBLE_MPS, without_solution("infeasible")),
        (UNBOUNDED, without_solution("unbounded")),
        (UNBOUNDED, without_solution("infeasible or unbounded")),
    ] {
        assert_eq!(evidence(verdict(text, reply)), Evidence::Verified);
    }
}

#[test]
fn solution_that_cannot_be_read_is_unchecked() {
    let open = "Minimize\n x\nSubject To\n c: x + y >= 1\nEnd\n";
    for (text, reply) in [
        (FEASIBLE_MPS, optimal(-13.5, &[("renamed", 3.0), ("x2", 1.0), ("x3", 0.5)])),
        (open, optimal(0.0, &[("y", f64::INFINITY)])),
    ] {
        assert_eq!(evidence(verdict(text, reply)), Evidence::Unchecked(Reason::NotCovered));
    }
    let with_slack = [&OPTIMUM[..], &[("slack", 1.0)]].concat();
    assert_eq!(evidence(verdict(FEASIBLE_MPS, optimal(-13.5, &with_slack))), Evidence::Verified);
}

#[test]
fn solution_that_is_only_feasible_within_tolerances_refutes_nothing() {
    let nearly = instance("Minimize\n x\nSubject To\n a: x + y >= 1.0000001\n b: x + y <= 1\nEnd\n");
    let accepted = judge(&Mip::default(), &nearly, 1, optimal(0.0, &[("y", 1.0)]));
    assert!(accepted.is_unchecked(), "{accepted:?}");
    assert_eq!(evidence(judge(&Mip::default(), &nearly, 2, without_solution("infeasible"))), Evidence::Verified);
}

#[test]
fn printed_solution_becomes_an_exact_witness_in_both_formats() {
    let thirds = instance("Maximize\n x + y\nSubject To\n c: 3 x + 3 y = 5\nBounds\n y <= 1\nBinary\n y\nEnd\n");
    let domain = without_search();
    judge(&domain, &thirds, 1, optimal(1.666_667, &[("x", 0.666_667), ("y", 0.999_999_9)]));
    let refuted = judge(&domain, &thirds, 2, without_solution("infeasible"));
    let files = &refuted.failure().unwrap().details.related;
    assert_eq!(files[0], ("witness.txt".into(), "x 2/3\ny 1\n".into()));
    assert_eq!(files[1].1, "objective value: 1.6666666666666667\nx 0.6666666666666666\ny 1\n");
}

#[test]
fn optimum_that_our_search_has_not_confirmed_is_never_verified_and_may_fall_later() {
    let (domain, model) = (without_search(), instance(FEASIBLE_MPS));
    let worse = || optimal(-13.0, &OPTIMUM[..2]);
    assert_eq!(evidence(judge(&domain, &model, 1, worse())), Evidence::Unchecked(Reason::TooHard));
    assert_eq!(evidence(judge(&domain, &model, 1, worse())), Evidence::Unchecked(Reason::TooHard));
    assert_eq!(evidence(judge(&domain, &model, 2, worse())), Evidence::Agreed(Agreement::OthersWord));
    let revision = model.revision();
    assert!(judge(&domain, &model, 3, optimal(-13.5, &OPTIMUM)).is_unchecked());
    assert!(model.revision() > revision);
    assert_eq!(kind(&judge(&domain, &model, 1, worse())), Some(Kind::WrongAnswer));
}

#[test]
fn solution_of_a_voter_is_a_witness_unless_it_is_wrong() {
    let target = |_: &[u8], _| optimal(-13.0, &OPTIMUM[..2]);
    let with_voter = |reply: Reply| {
        Mock::judge_with_voters(&without_search(), &instance(FEASIBLE_MPS), &target, &[&|_, _| reply.clone()])
    };
    assert_eq!(kind(&with_voter(optimal(-13.5, &OPTIMUM))), Some(Kind::WrongAnswer));
    assert!(with_voter(optimal(-15.0, &[("x1", 5.0)])).is_unchecked());
}

#[test]
fn model_beyond_our_check_is_only_compared() {
    let quadratic = "Minimize\n x + [ x ^ 2 ] / 2\nSubject To\n c: x >= 2\nEnd\n";
    let with_voter = |said: f64| {
        let voter = |_: &[u8], _| optimal(4.0, &[("x", 2.0)]);
        Mock::judge_with_voters(&Mip::default(), &instance(quadratic), &|_, _| optimal(said, &[]), &[&voter])
    };
    assert_eq!(evidence(with_voter(4.000_01)), Evidence::Unchecked(Reason::OnlyCompared));
    assert_eq!(with_voter(5.0).failure().unwrap().details.witness, None);
}

#[test]
fn failure_on_a_badly_scaled_model_says_so() {
    let scaled = "Minimize\n x\nSubject To\n c: 1e8 x + 0.001 y >= 1\nEnd\n";
    let says_so = |text: &str| {
        let verdict = verdict(text, without_solution("infeasible"));
        verdict.failure().unwrap().details.actual.contains("badly scaled")
    };
    assert!(says_so(scaled) && !says_so(FEASIBLE_MPS));
}

fn drafts(spec: &str, count: usize) -> Vec<Draft> {
    let spec = FamilySpec::parse(spec, &Mip::default()).unwrap();
    let mut rng = Random::seed_from_u64(7);
    (0..count).map(|_| spec.draw(&mut rng, 1.0).unwrap()).collect()
}

fn judged(draft: &Draft) -> Judged {
    Judged::new(format::parse(&draft.text).unwrap(), &Mip::default())
}

#[test]
fn each_family_is_what_its_name_says() {
    for family in Mip::default().families() {
        let mut badly_scaled = 0;
        for draft in drafts(family.name, 60) {
            let text = String::from_utf8_lossy(&draft.text);
            let judged = judged(&draft);
            let planted = judged.read_witness(&Knowledge::<Judged>::hint_of(&draft).unwrap());
            assert_eq!(planted.is_none(), family.name == "infeasible", "{text}");
            let (truth, found) = search::solve(&judged.model, planted.as_ref().map(|own| &own.cost), 10_000);
            assert!(truth != Truth::Unbounded || family.name == "unbounded", "{text}");
            assert!(family.name != "unbounded" || matches!(truth, Truth::Unbounded | Truth::Undecided), "{text}");
            assert!(family.name != "infeasible" || found.is_none(), "{text}");
            let failure = judged.qualify(crate::model::Failure::no_answer(0));
            badly_scaled += usize::from(failure.signature.text.contains("badly scaled"));
        }
        assert!(if family.name == "badly-scaled" { badly_scaled > 55 } else { badly_scaled == 0 }, "{}", family.name);
    }
}

/// The least cost of all points with whole values within the bounds.
fn by_enumeration(judged: &Judged, values: &mut Vec<Rational>) -> Option<Rational> {
    let Some(column) = judged.model.columns.get(values.len()) else {
        return judged.verified(values.clone()).map(|witness| witness.cost);
    };
    let mut costs = Vec::new();
    for value in column.bounds.lower as i64..=column.bounds.upper as i64 {
        values.push(value.into());
        costs.extend(by_enumeration(judged, values));
        values.pop();
    }
    costs.into_iter().min()
}

#[test]
fn own_search_finds_the_optimum_that_enumeration_finds() {
    let mut rng = Random::seed_from_u64(3);
    let mut infeasible = 0;
    for draft in drafts("random:columns=4,rows=3", 150) {
        let mut model = format::parse(&draft.text).unwrap();
        for column in &mut model.columns {
            let lower = f64::from(rng.random_range(-3..=1));
            column.is_integer = true;
            column.bounds = model::Interval { lower, upper: lower + 4.0 };
        }
        let judged = Judged::new(model, &Mip::default());
        let (truth, found) = search::solve(&judged.model, None, u64::MAX);
        let optimum = found.map(|values| judged.verified(values).unwrap().cost);
        infeasible += usize::from(optimum.is_none());
        assert_eq!((truth, optimum), (Truth::Exhausted, by_enumeration(&judged, &mut Vec::new())));
    }
    assert!((20..130).contains(&infeasible), "{infeasible}");
}

/// Stands for a solver that calls a model infeasible if one of its rows is an equation of two or more terms.
struct Faulty {
    smallest: Option<Model>,
    offers_without_witness: usize,
}

fn has_equation(model: &Model) -> bool {
    model.rows.iter().any(|row| row.sides.is_point() && row.terms.len() > 1)
}

impl Oracle for Faulty {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let judged = judged(candidates.first()?);
        let witness = judged.read_witness(&Knowledge::<Judged>::hint_of(&candidates[0]).unwrap());
        self.offers_without_witness += usize::from(witness.is_none());
        has_equation(&judged.model).then(|| self.smallest = Some(judged.model))?;
        Some(0)
    }

    fn is_spent(&self) -> bool {
        false
    }
}

#[test]
fn reduction_keeps_the_witness_in_every_candidate_and_ends_at_one_plain_row() {
    for draft in drafts("equalities:columns=14,rows=12,decimals=1", 12) {
        let mut oracle = Faulty { smallest: None, offers_without_witness: 0 };
        without_search().reduce(&Instance::drafted("test", draft.clone()), &draft.text, &mut oracle);
        let model = oracle.smallest.unwrap();
        assert_eq!((model.rows.len(), model.columns.len(), oracle.offers_without_witness), (1, 2, 0));
        assert!(model.rows[0].terms.iter().all(|term| exact(term.coefficient).is_int()), "{model:?}");
        assert_eq!((&*model.columns[1].name, model.columns[1].cost), ("x2", 0.0));
    }
}
