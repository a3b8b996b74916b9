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
use crate::domain::{Generator, Reply};
use crate::model::Instance;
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
        verdicts.filter(|verdict| !verdict.is_pass() || verdict.is_unchecked()).count()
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
        ("c done", "missing"),
    ] {
        let found = match read(&Reply { stdout: output.into(), ..Reply::default() }, None) {
            Answer::Count(number) => number.to_string(),
            Answer::Unknown => "unknown".into(),
            Answer::Nonsense(_) => "nonsense".into(),
            Answer::Missing => "missing".into(),
        };
        assert_eq!(found, expected);
    }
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
