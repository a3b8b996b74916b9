//! Tests of the judge against a library that lies in every way. The library here tries all assignments.

use proptest::prelude::*;
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};

use super::trace::numbers;
use super::{Ipasir, limits};
use crate::Random;
use crate::domain::Reply;
use crate::domain::mock::Mock;
use crate::domain::sat::Literal;
use crate::model::{Agreement, Evidence, Instance, Reason, Verdict};
use crate::space::arbitrary::{seeded, space};

const VARIABLES: Literal = 5;

fn judge_with(api: &Ipasir, trace: &str, output: &str) -> Verdict {
    let instance = Instance::drafted("", trace.replace("; ", "\n").into());
    Mock::judge(api, &instance, &|_, _| Reply { stdout: output.replace("; ", "\n").into(), ..Reply::default() })
}

fn judge(trace: &str, output: &str) -> Verdict {
    judge_with(&Ipasir::default(), trace, output)
}

fn evidence(verdict: Verdict) -> Option<Evidence> {
    if let Verdict::Passed(evidence) = verdict { Some(evidence) } else { None }
}

fn signature(verdict: Verdict) -> String {
    verdict.failure().unwrap_or_else(|| panic!("{verdict:?}")).signature.text.clone()
}

/// Each as its true literals.
fn assignments() -> impl Iterator<Item = Vec<Literal>> {
    let literal = |bits: u32, variable: Literal| if (bits >> (variable - 1)) & 1 == 1 { variable } else { -variable };
    (0..1 << VARIABLES).map(move |bits| (1..=VARIABLES).map(|variable| literal(bits, variable)).collect())
}

fn satisfies(assignment: &[Literal], clauses: &[Vec<Literal>], assumptions: &[Literal]) -> bool {
    let is_true = |literal| assignment.contains(literal);
    clauses.iter().all(|clause| clause.iter().any(is_true)) && assumptions.iter().all(is_true)
}

fn says_model(assignment: &[Literal]) -> String {
    let pairs: Vec<i32> = assignment.iter().flat_map(|&literal| [literal.abs(), literal]).collect();
    format!("@solve 10 0\n@val{}\n", numbers(&pairs))
}

fn says_unsat(assumptions: &[Literal], is_failed: bool) -> String {
    let pairs: Vec<i32> = assumptions.iter().flat_map(|&literal| [literal, is_failed.into()]).collect();
    format!("@solve 20 0\n@failed{}\n", numbers(&pairs))
}

/// The right output of one solve, and wrong ones.
fn outputs(clauses: &[Vec<Literal>], assumptions: &[Literal], rng: &mut Random) -> (String, Vec<String>) {
    let model = assignments().find(|assignment| satisfies(assignment, clauses, assumptions));
    let truth = model.as_ref().map_or_else(|| says_unsat(assumptions, true), |model| says_model(model));
    let mut lies = vec!["@solve 0 0\n".into(), "@solve 11 0\n".into(), format!("@overlong 1 1 2\n{truth}")];
    let non_models = assignments().filter(|assignment| !satisfies(assignment, clauses, assumptions));
    lies.extend(non_models.choose(rng).map(|assignment| says_model(&assignment)));
    if let Some(model) = &model {
        lies.extend([says_unsat(assumptions, true), truth.replace("@val 1 ", "@val 1 7")]);
        let mut lines = "@learn 1 -1\n".repeat(5);
        // The model falsifies this clause, as far as the trace has its variables.
        let known = model.iter().filter(|literal| clauses.iter().flatten().any(|other| other.abs() == literal.abs()));
        lines += &format!("@learn{}\n", numbers(&known.map(|literal| -literal).collect::<Vec<_>>()));
        lies.push(lines + &truth);
    } else {
        lies.push("@solve 10 0\n".into());
        if assignments().any(|assignment| satisfies(&assignment, clauses, &[])) {
            lies.push(says_unsat(assumptions, false));
        }
    }
    (truth, lies)
}

fn literals(count: usize, rng: &mut Random) -> Vec<Literal> {
    (0..count).map(|_| rng.random_range(1..=VARIABLES) * if rng.random() { 1 } else { -1 }).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn truth_passes_and_every_lie_fails(seed: u64) {
        let rng = &mut Random::seed_from_u64(seed);
        let mut trace = String::from("learn 8\n");
        let mut clauses = Vec::new();
        let mut truths = Vec::new();
        let mut lies = Vec::new();
        for round in 0..3 {
            for _ in 0..rng.random_range(1..6) {
                let clause = literals(rng.random_range(2..4), rng);
                trace += &format!("add{} 0\n", numbers(&clause));
                clauses.push(clause);
            }
            let assumptions = literals(rng.random_range(0..3), rng);
            trace.extend(assumptions.iter().map(|literal| format!("assume {literal}\n")));
            trace += "solve\nval 1 2 3 4 5\nfailed\n";
            let (truth, wrong) = outputs(&clauses, &assumptions, rng);
            truths.push(truth);
            lies.extend(wrong.into_iter().map(|lie| (round, lie)));
            if rng.random_bool(0.2) {
                trace += "release\ninit\nlearn 8\n";
                clauses.clear();
            }
        }
        let whole = |rounds: &[String]| {
            let mut rounds = rounds.iter();
            let mut output = String::from("the library's own line\n");
            for line in trace.lines().chain(["release"]) {
                match line {
                    "solve" => output += rounds.next().unwrap(),
                    "release" => output += "@release\n",
                    _ => {}
                }
            }
            output
        };
        let honest = whole(&truths);
        let expected = if honest.contains("@solve 20") { Evidence::Agreed(Agreement::OthersWord) } else { Evidence::Verified };
        prop_assert_eq!(evidence(judge(&trace, &honest)), Some(expected), "{}{}", trace, honest);
        for (round, lie) in lies {
            let mut rounds = truths.clone();
            rounds[round] = lie;
            prop_assert!(judge(&trace, &whole(&rounds)).failure().is_some(), "{}{}", trace, whole(&rounds));
        }
        let cut = &honest[..rng.random_range(0..honest.len() - 1)];
        for damaged in [cut, &honest.replacen("@solve", "@s?lve", 1), &honest.replacen(" 0\n", " ?\n", 1)] {
            prop_assert!(!judge(&trace, damaged).is_pass(), "{}{}", trace, damaged);
        }
    }
}

#[test]
fn only_whole_models_are_verified() {
    let clauses = "add 1 2 0; add 1 -2 0";
    let judge = |calls: &str, output: &str| judge(&format!("{clauses}; {calls}"), &format!("{output}; @release"));
    let status_alone = Some(Evidence::Agreed(Agreement::StatusAlone));
    assert_eq!(evidence(judge("solve", "@solve 10 0")), status_alone);
    assert_eq!(evidence(judge("solve; val 1", "@solve 10 0; @val 1 1")), status_alone);
    assert_eq!(signature(judge("solve; val 1", "@solve 10 0; @val 1 -1")), "the model does not satisfy a clause");
    let with_learnt = |clause| evidence(judge("solve; val", &format!("@learn {clause}; @solve 10 0; @val 1 1 2 0")));
    assert_eq!(with_learnt("1"), Some(Evidence::Agreed(Agreement::OthersWord)));
    assert_eq!(with_learnt("2 9"), Some(Evidence::Unchecked(Reason::NotCovered)));
    assert_eq!(signature(judge("solve", "@solve 10 0; @learn 2")), "a learnt clause is not implied");
    assert!(matches!(judge("terminate 0; solve", "@solve 0 1"), Verdict::Unknown));
    assert!(judge("learn 1", "").is_unchecked());
}

#[test]
fn unasked_0_is_honest_only_under_what_may_be_a_limit() {
    let space = space("elim {0, 1} [1]\nbudget {0, 5} [0]\nwork [0, 1000] [0]i\n").space;
    let api = Ipasir { parameters: limits::parameters(&space), ..Ipasir::default() };
    let is_honest = |api: &Ipasir, option: &str| {
        let verdict = judge_with(api, "add 1 0; solve", &format!("@solve 0 0; @option {option}; @release"));
        assert!(!verdict.is_pass());
        verdict.failure().is_none()
    };
    let options = ["elim=0", "budget=0", "budget=5", "work=3"];
    assert_eq!(options.map(|option| is_honest(&api, option)), [false, false, true, true]);
    let listed = Ipasir { limits: Some(vec!["elim".into()]), ..api.clone() };
    assert_eq!(options.map(|option| is_honest(&listed, option)), [true, false, false, false]);
    assert!(is_honest(&Ipasir { is_incomplete: true, ..api }, "elim=1"));
}
