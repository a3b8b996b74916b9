use std::collections::HashSet;

use num_bigint::BigUint;
use proptest::prelude::*;
use rand::prelude::{Rng, SeedableRng};

use super::answer::{Answer, read};
use super::judge::Knowledge;
use super::{Count, Options, ProjectionStyle, exact, generate};
use crate::Random;
use crate::domain::mock::Mock;
use crate::domain::sat::{Formula, Model};
use crate::domain::{Format, Generator, Input, Judge, Reply};
use crate::model::{Evidence, Instance, Status, Verdict};
use crate::space::arbitrary::seeded;

fn truth_table(formula: &Formula) -> usize {
    let model = |bits: u32| {
        Model::new(
            (1..=formula.variables as i32)
                .map(|variable| if (bits >> (variable - 1)) & 1 == 1 { variable } else { -variable }),
            formula.variables,
        )
        .unwrap()
    };
    let mask: u32 = formula.counted_variables().iter().map(|variable| 1 << (variable - 1)).sum();
    (0..1 << formula.variables)
        .filter(|&bits| formula.falsified(&model(bits)).is_none())
        .map(|bits| bits & mask)
        .collect::<HashSet<_>>()
        .len()
}

fn says(count: impl std::fmt::Display) -> Reply {
    Reply { stdout: format!("s mc {count}\n").into(), ..Reply::default() }
}

/// The signatures that a counter earns on generated formulas.
fn signatures(options: Options, runs: usize, counter: &dyn Fn(Formula, u32) -> BigUint) -> HashSet<String> {
    let (domain, rng) = (Count { options, pattern: None }, &mut Random::seed_from_u64(1));
    let drafts = std::iter::repeat_with(|| domain.draft(rng, 0.15).unwrap().1).take(runs);
    let verdicts = drafts.map(|draft| {
        Mock::judge(&domain, &Instance::drafted("", draft), &|text, seed| {
            says(counter(Formula::parse(text).unwrap(), seed))
        })
    });
    verdicts.filter_map(|verdict| Some(verdict.failure()?.signature.text.clone())).collect()
}

fn right(formula: &Formula) -> BigUint {
    exact::count(formula).unwrap()
}

#[test]
fn planted_faults_are_caught_with_and_without_the_exact_count() {
    let repeats = |clause: &Vec<i32>, sign: i32| {
        clause.iter().enumerate().any(|(at, literal)| clause[..at].contains(&(sign * literal)))
    };
    type Counter<'a> = &'a dyn Fn(Formula, u32) -> BigUint;
    let faults: [(&str, Counter); 5] = [
        ("SC1", &|formula, _| right(&Formula { projection: None, ..formula })),
        ("MR2", &|formula, _| right(&formula).max(1u8.into())),
        ("MR3", &|formula, _| right(&formula) >> u8::from(formula.clauses.iter().any(|clause| repeats(clause, 1)))),
        ("MR4", &|formula, _| right(&formula) >> u8::from(formula.clauses.iter().any(|clause| repeats(clause, -1)))),
        ("multiply", &|formula, _| right(&formula) % (BigUint::from(1u8) << 64)),
    ];
    for (relation, counter) in faults {
        assert_eq!(signatures(Options::default(), 150, counter), HashSet::from(["wrong count".into()]), "{relation}");
        let found = signatures(Options { exact: false, ..Options::default() }, 150, counter);
        assert!(found.iter().any(|signature| signature.contains(relation)), "{relation}: {found:?}");
    }
}

#[test]
fn right_counter_raises_no_alarm() {
    for (exact, projection) in
        [(true, ProjectionStyle::Show), (false, ProjectionStyle::Ind), (false, ProjectionStyle::None)]
    {
        assert_eq!(
            signatures(Options { exact, projection, ..Options::default() }, 150, &|formula, _| right(&formula)),
            HashSet::new()
        );
    }
}

#[test]
fn approximate_counter_is_reported_only_past_its_guarantee() {
    let domain =
        Count { options: Options { epsilon: Some(0.8), delta: Some(0.2), ..Options::default() }, pattern: None };
    let alarms = |miss_rate: f64, runs: u32| {
        let counter = |_: &[u8], seed: u32| {
            says(if Random::seed_from_u64(seed.into()).random_bool(miss_rate) { 400 } else { 170 })
        };
        let verdicts = (0..runs).map(|run| {
            Mock::judge(&domain, &Instance::drafted("", format!("c {run}\np cnf 7 1\n1 2 0\n").into()), &counter)
        });
        verdicts.filter(|verdict| !verdict.is_pass()).count()
    };
    assert_eq!(alarms(0.2, 10_000), 0);
    assert!(alarms(0.6, 100) > 30);
}

#[test]
fn outputs_of_many_counters_are_read() {
    for (output, expected) in [
        ("c s type mc\nc s log10-estimate 1.38\nc s exact arb int 24\n", "24"),
        ("s mc 340282366920938463463374607431768211456", "340282366920938463463374607431768211456"),
        ("[appmc] Number of solutions is: 3 x 2^3", "24"),
        ("# solutions \n24\n# END", "24"),
        ("s SATISFIABLE\nv 1 0\ns SOLUTIONS 24", "24"),
        ("c Models         : 24", "24"),
        (" sdd model count        : 1,024    0.000 sec", "1024"),
        ("s 24\n", "24"),
        ("s UNSATISFIABLE", "0"),
        ("c s log10-estimate 1.3802", "10^1.3802"),
        ("c Models         : 1+", "unknown"),
        ("s mc -8", "nonsense"),
        ("s mc 2,4", "nonsense"),
        ("c done", "missing"),
        ("c s approx arb int 24", "about 24"),
        ("c s exact arb frac 24/1", "24"),
        ("s UNSATISFIABLE\nc s log10-estimate -inf\nc s exact double prec-sci 0.0e0", "0"),
        ("s SATISFIABLE\nv 1 0\ns UNSATISFIABLE\ns SOLUTIONS 1", "1"),
        ("s UNKNOWN\ns mc 0", "unknown"),
        ("c s log10-estimate inf\nc s exact double float inf", "unknown"),
        ("s UNSATISFIABLE\ns mc 3", "contradiction"),
        ("s SATISFIABLE\ns mc 0", "contradiction"),
        ("s SATISFIABLE\ns UNSATISFIABLE\ns mc 3", "contradiction"),
        ("c s log10-estimate 9\nc s exact arb int 3", "contradiction"),
        ("s mc 4\nc s exact arb int 3", "contradiction"),
    ] {
        let found = match read(&Reply { stdout: output.into(), ..Reply::default() }, None) {
            Answer::Count(number) => number.to_string(),
            Answer::Estimate(number) => format!("about {number}"),
            Answer::Contradiction(..) => "contradiction".into(),
            Answer::Unknown => "unknown".into(),
            Answer::Nonsense(_) => "nonsense".into(),
            Answer::Missing => "missing".into(),
        };
        assert_eq!(found, expected, "{output}");
    }
}

/// The signature of the failure, or else the verdict, when the counter and each voter print these outputs.
fn outcome(options: Options, formula: &str, output: &str, voter: Option<&str>) -> String {
    let printing = |text: &str| Reply { stdout: text.into(), ..Reply::default() };
    let verdict = Mock::judge_with_voters(
        &Count { options, pattern: None },
        &Instance::drafted("", formula.to_owned().into()),
        &|_, _| printing(output),
        &[&|_, _| printing(voter.unwrap_or(""))],
    );
    match verdict {
        Verdict::Failed(failure) => failure.signature.text,
        Verdict::Passed(evidence) => format!("{evidence:?}"),
        other => format!("{other:?}"),
    }
}

#[test]
fn count_is_held_to_the_precision_that_it_declares() {
    let one_clause = |width: u32| {
        let literals: String = (1..=width).map(|variable| format!("{variable} ")).collect();
        format!("p cnf {width} 1\n{literals}0\n")
    };
    // A clause of n literals has 2^n - 1 models.
    for (width, output, expected) in [
        (54, "c s exact double float 18014398509481984", "Verified"),
        (54, "c s exact arb int 18014398509481984", "wrong count"),
        (54, "c s exact quadruple int 18014398509481984", "wrong count"),
        (54, "c s exact double float 18014399509481984", "wrong count"),
        (54, "c s exact arb int 18014398509481984\nc s exact double prec-sci 1.80144e+16", "wrong count"),
        (52, "c s exact double float 4503599627370496", "wrong count"),
        (30, "c s exact single float 1073741824", "Verified"),
        (30, "c s exact double prec-sci 1.07374e+09", "Verified"),
        (30, "c s exact double prec-sci 1.07375e+09", "Unchecked(NotCovered)"),
        (30, "c s exact double prec-sci 1.07400e+09", "wrong count"),
        (54, "c s log10-estimate 1.62556e+01", "Verified"),
        (5, "s mc 31.4", "Unchecked(NotCovered)"),
        (5, "c s approx arb int 32", "Unchecked(NotCovered)"),
    ] {
        assert_eq!(outcome(Options::default(), &one_clause(width), output, None), expected, "{output}");
    }
}

#[test]
fn only_a_known_count_verifies() {
    const FORMULA: &str = "p cnf 7 1\n1 2 0\n";
    let unknown = || Options { exact: false, relations: false, ..Options::default() };
    let approximate = |options| Options { epsilon: Some(0.8), delta: Some(0.2), ..options };
    assert_eq!(outcome(unknown(), FORMULA, "s mc 96", None), "Unchecked(TooHard)");
    assert_eq!(outcome(unknown(), FORMULA, "s mc 96", Some("s mc 96")), "Agreed(OthersWord)");
    assert_eq!(outcome(approximate(unknown()), FORMULA, "s mc 120", Some("s mc 96")), "Agreed(OthersWord)");
    assert_eq!(outcome(approximate(Options::default()), FORMULA, "s mc 120", None), "Verified");

    let instance = Instance::drafted("", FORMULA.to_owned().into());
    let keeps_relations = Count { options: Options { exact: false, ..Options::default() }, pattern: None };
    assert!(
        Mock::judge(&keeps_relations, &instance, &|text, _| says(right(&Formula::parse(text).unwrap()))).is_unchecked()
    );
    let first_seed = instance.key() as u32;
    let misses_once = |_: &[u8], seed| says(if seed == first_seed { 400 } else { 96 });
    let domain = Count { options: approximate(Options::default()), pattern: None };
    assert!(Mock::judge(&domain, &instance, &misses_once).is_unchecked());
}

#[test]
fn status_for_a_wrapper_follows_from_the_count() {
    for (text, status) in [("p cnf 2 1\n1 2 0\n", Status::Sat), ("p cnf 1 2\n1 0\n-1 0\n", Status::Unsat)] {
        let domain = Count::default();
        let input = Input { prepared: domain.prepare("f", text.as_bytes()).unwrap(), ..Input::default() };
        let known = domain.known_status(&Instance::default(), &input).unwrap();
        assert!(known.status == status && known.witness.is_some(), "{known:?}");
    }
}

/// The result lines of the counting competition.
fn competition_lines(count: &BigUint) -> [String; 3] {
    let status = if *count == BigUint::ZERO { "UNSATISFIABLE" } else { "SATISFIABLE" };
    let log10 = count.to_string().parse::<f64>().unwrap().log10();
    [format!("s {status}\n"), format!("c s log10-estimate {log10:.9}\n"), format!("c s exact arb int {count}\n")]
}

/// Outputs that are false or say nothing, for a formula with this count.
fn lies(count: &BigUint) -> Vec<String> {
    let [status, estimate, exact] = competition_lines(count);
    let flipped = if *count == BigUint::ZERO { "s SATISFIABLE\n" } else { "s UNSATISFIABLE\n" };
    let [_, far_estimate, _] = competition_lines(&(count * 2u8 + 1u8));
    let mut lies = vec![
        competition_lines(&(count + 1u8)).concat(),
        format!("{flipped}{estimate}{exact}"),
        format!("{status}{flipped}{exact}"),
        format!("{status}{far_estimate}{exact}"),
        format!("{status}{estimate}c s exact arb int {}\n", count + 1u8),
        format!("s mc {}\n{exact}", count + 1u8),
        format!("{status}c s exact double int {}\n", count * 2u8 + 1u8),
        format!("{status}c s approx arb int {}\n", count + 1u8),
        format!("s mc {count}x\n"),
        format!("s mc -{count}\n"),
        format!("s UNKNOWN\ns mc {count}\n"),
        flipped.into(),
        String::new(),
    ];
    if *count != BigUint::ZERO {
        // Cut within the last line, and before it.
        lies.push(format!("{status}{}", &exact[..exact.len() - 2]));
        lies.push(status);
    }
    lies
}

#[test]
fn empty_projection_counts_satisfiability_and_free_variables_double() {
    let count = |text: &str| right(&Formula::parse(text.as_bytes()).unwrap()).to_string();
    assert_eq!(
        [
            count("c ind 0\np cnf 3 1\n1 2 0"),
            count("p cnf 3 1\n1 2 0"),
            count("p cnf 3 1\nc p show 3 0\n1 2 0"),
            count("p cnf 0 0")
        ],
        ["1", "6", "2", "1"]
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_lie_is_verified_and_the_truth_never_fails(seed: u64, by_file: bool, exact: bool) {
        let domain = Count { options: Options { exact, relations: false, ..Options::default() }, pattern: None };
        let draft = domain.draft(&mut Random::seed_from_u64(seed), 0.1).unwrap().1;
        let count = right(&Formula::parse(&draft.text).unwrap());
        let instance = Instance::drafted("", draft);
        let judged = |output: &str| {
            let mut reply = Reply::default();
            let stream = if by_file { &mut reply.result } else { &mut reply.stdout };
            *stream = output.into();
            Mock::judge(&domain, &instance, &|_, _| reply.clone())
        };
        let is_verified = |verdict: &Verdict| matches!(verdict, Verdict::Passed(Evidence::Verified));
        let honest = judged(&competition_lines(&count).concat());
        prop_assert!(honest.is_pass() && is_verified(&honest) == exact, "{honest:?}");
        for lie in lies(&count) {
            prop_assert!(!is_verified(&judged(&lie)), "{lie}");
        }
    }

    #[test]
    fn own_count_matches_the_truth_table(seed: u64) {
        let formula = Formula::parse(&Count::default().draft(&mut Random::seed_from_u64(seed), 0.2).unwrap().1.text).unwrap();
        if formula.variables <= 12 {
            prop_assert_eq!(right(&formula), truth_table(&formula).into());
        }
    }

    #[test]
    fn counts_known_by_construction_are_right(seed: u64) {
        let instance = Instance::drafted("", generate::FAMILIES[1 + seed as usize % 3].draw(&mut Random::seed_from_u64(seed), 0.15));
        let crate::model::Content::Text(text) = &instance.content else { unreachable!() };
        prop_assert_eq!(instance.facts::<Knowledge>().count(), Some(&right(&Formula::parse(text).unwrap())));
    }
}
