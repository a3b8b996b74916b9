use std::collections::HashSet;

use proptest::prelude::*;
use rand::SeedableRng;

use super::{decimal, lines};
use crate::Random;
use crate::domain::count::format::{ProjectionStyle, parse};
use crate::domain::count::{Count, Options, exact};
use crate::domain::mock::Mock;
use crate::domain::optimizer::rational::{Rational, float};
use crate::domain::sat::{Formula, Literal, Model};
use crate::domain::{Format, Generator, Reducer, Reply};
use crate::model::{Draft, Instance, Verdict};
use crate::shrink::Oracle;
use crate::space::arbitrary::seeded;

/// Its count is 1.8.
const DECIMAL: &str = "c t wmc\np cnf 2 1\nc p weight 1 0.2 0\nc p weight -1 0.8 0\n-1 2 0\n";
const THIRD: &str = "p cnf 1 1\nc p weight 1 1/3 0\n1 0\n";
const TINY: &str = "p cnf 1 1\nc p weight 1 1.25e-400 0\n1 0\n";
/// Its terms are 1000000 and -1000000.25.
const CANCELLING: &str = "p cnf 1 0\nc p weight 1 1e6 0\nc p weight -1 -1000000.25 0\n";
const ZERO: &str = "p cnf 1 1\nc p weight 1 0 0\nc p weight -1 1 0\n1 0\n";
const CONTRADICTION: &str = "c t wmc\np cnf 1 2\n1 0\n-1 0\n";

fn all_weights() -> Count {
    let options = Options { weights: true, negative_weights: true, fractions: true, ..Options::default() };
    Count { options, pattern: None }
}

fn printing(text: &str) -> Reply {
    Reply { stdout: text.into(), ..Reply::default() }
}

fn count(text: &str) -> String {
    decimal::write(&exact::weighted_count(&parse(text.as_bytes()).unwrap()).unwrap())
}

/// The signature of the failure, or else the verdict, when the counter and each voter print these outputs.
fn outcome(options: Options, formula: &str, output: &str, voter: &str) -> String {
    let instance = Instance::drafted("", formula.to_owned().into());
    let domain = Count { options, pattern: None };
    match Mock::judge_with_voters(&domain, &instance, &|_, _| printing(output), &[&|_, _| printing(voter)]) {
        Verdict::Failed(failure) => failure.signature.text,
        Verdict::Passed(evidence) => format!("{evidence:?}"),
        other => format!("{other:?}"),
    }
}

fn truth_table(formula: &Formula) -> Rational {
    let counted = formula.counted_variables();
    let mut projections = HashSet::new();
    for bits in 0..1u32 << formula.variables {
        let literal = |variable: u32| {
            if (bits >> (variable - 1)) & 1 == 1 { variable as Literal } else { -(variable as Literal) }
        };
        if formula.has_model(&Model::new((1..=formula.variables).map(literal), formula.variables).unwrap()) {
            projections.insert(counted.iter().map(|&variable| literal(variable)).collect::<Vec<_>>());
        }
    }
    let weight = |literal: &Literal| match formula.weights.as_ref().unwrap().get(&literal.unsigned_abs()) {
        Some(weight) if *literal > 0 => weight.if_true.clone(),
        Some(weight) => weight.if_false.clone(),
        None => Rational::ONE,
    };
    let product =
        |literals: &Vec<Literal>| literals.iter().map(weight).fold(Rational::ONE, |product, weight| product * weight);
    projections.iter().map(product).fold(Rational::ZERO, |sum, term| sum + term)
}

#[test]
fn weights_mean_what_the_competition_says() {
    for (text, expected) in [
        (DECIMAL, "1.8"),
        ("p cnf 2 1\n-1 2 0\nC P WEIGHT -1 8E-1\n", "1.8"),
        ("p cnf 2 1\nc p weight 1 +2/10 0\nc p weight 1 .2 0\n-1 2 0\n", "1.8"),
        ("c t pwmc\np cnf 2 1\nc p show 1 0\nc p weight 1 3 0\nc p weight -1 -5 0\nc p weight 2 0.1 0\n-1 2 0\n", "-2"),
        ("c t wmc\np cnf 2 1\n-1 2 0\n", "3"),
        (THIRD, "1/3"),
        (TINY, "1.25e-400"),
    ] {
        assert_eq!(count(text), expected, "{text}");
    }
    assert_eq!(parse(DECIMAL.replace("wmc", "mc").as_bytes()).unwrap().weights, None);
}

#[test]
fn weight_without_a_meaning_is_an_error_at_its_line() {
    for (lines, cause) in [
        ("c p weight 1 2 0", "-1 has no weight"),
        ("c p weight -1 0 0", "1 has no weight"),
        ("c p weight 2 0.25 0", "another weight in line 2"),
        ("c p weight 1 1/0 0", "not a number"),
        ("c p weight 1 . 0", "not a number"),
        ("c p weight 1 1e999999999999 0", "more than 1000 digits"),
        ("c p weight 0 0.5 0", "not a weight"),
        ("c p weight 1", "not a weight"),
        ("c t amc-complex", "complex weights"),
        ("x1 2 0", "XOR line"),
    ] {
        let error = lines::read("f", format!("p cnf 2 0\nc p weight 2 0.5 0\n{lines}\n").as_bytes()).unwrap_err();
        assert!(error.line() == Some(3) && error.summary().contains(cause), "{error}");
    }
}

#[test]
fn counter_gets_both_weights_of_each_counted_variable() {
    let text = b"p cnf 3 1\n1 2 3 0\nc p weight -1 3/10 0\nc p weight 3 0.5 0\nc ind 1 2 0\n";
    let domain = Count { options: Options { projection: ProjectionStyle::Show, ..Options::default() }, pattern: None };
    let rewritten = domain.prepare("f", text).unwrap().rewritten.unwrap();
    let expected = "c t pwmc\np cnf 3 1\nc p show 1 2 0\nc p weight 1 0.7 0\nc p weight -1 0.3 0\n1 2 3 0\n";
    assert_eq!(String::from_utf8_lossy(&rewritten), expected);
    assert_eq!(domain.prepare("f", &rewritten).unwrap().rewritten.unwrap(), rewritten);
}

#[test]
fn weighted_count_is_held_to_the_precision_that_it_claims() {
    const NEAR: &str = "Unchecked(NotCovered)";
    const CONTRADICTS: &str = "its result lines contradict each other";
    for (formula, output, expected) in [
        (DECIMAL, "c s exact arb float 1.8", "Verified"),
        (DECIMAL, "s SATISFIABLE\nc s log10-estimate 2.55272505e-01\nc s exact arb frac 18/10", "Verified"),
        (DECIMAL, "c s exact double prec-sci 1.8000000000000003e+00", "Verified"),
        (DECIMAL, "s wmc 1.7999999999999998", "Verified"),
        (DECIMAL, "c s log10-estimate 0.255273", "Verified"),
        (DECIMAL, "c s exact single float 1.80000007", "Verified"),
        (DECIMAL, "c s exact arb float 1.8000000000000000444089", NEAR),
        (DECIMAL, "c s approx arb float 1.9", NEAR),
        (DECIMAL, "c s exact double float 1.80000007", "wrong count"),
        (DECIMAL, "c s exact arb frac 18000000000000000001/10000000000000000000", "wrong count"),
        (DECIMAL, "c s exact arb float 1.81", "wrong count"),
        (DECIMAL, "c s exact arb float 2", "wrong count"),
        (DECIMAL, "c s exact arb float -1.8", "wrong count"),
        (DECIMAL, "c s neglog10-estimate 0.255273", "wrong count"),
        (DECIMAL, "s UNSATISFIABLE", "wrong count"),
        (DECIMAL, "c s exact double float nan", "the count is no number"),
        (DECIMAL, "c s log10-estimate 0.3\nc s exact arb float 1.8\nc s log10-estimate 0.26001", CONTRADICTS),
        (DECIMAL, "s UNSATISFIABLE\nc s exact arb float 1.8", CONTRADICTS),
        (DECIMAL, "s UNKNOWN\nc s exact arb float 1.8", "Unknown"),
        (DECIMAL, "c s exact arb float 1e99999999", "Unknown"),
        (THIRD, "c s exact arb float 0.333", "Verified"),
        (THIRD, "c s exact arb float 3.333333333333333333333333333333333333333e-01", "Verified"),
        (THIRD, "c s exact arb float 0.33", NEAR),
        (THIRD, "c s exact arb float 0.3334", NEAR),
        (THIRD, "c s exact arb float 0.3335", "wrong count"),
        (TINY, "c s exact arb float 1.25e-400", "Verified"),
        (TINY, "s SATISFIABLE\nc s exact double float 0", NEAR),
        (TINY, "c s exact arb float 0.000000", NEAR),
        (TINY, "c s exact arb float 0.0e+00", "wrong count"),
        (CANCELLING, "c s neglog10-estimate -0.60206\nc s exact double float -0.25", "Verified"),
        (CANCELLING, "c s exact double float -0.2500000001", NEAR),
        (CANCELLING, "c s exact double float -0.2600", "wrong count"),
        (ZERO, "s SATISFIABLE\nc s log10-estimate -inf\nc s exact arb frac 0", "Verified"),
        (ZERO, "s UNSATISFIABLE\nc s exact arb frac 0", "Verified"),
        (CONTRADICTION, "s UNSATISFIABLE", "Verified"),
        (CONTRADICTION, "s SATISFIABLE\nc s exact arb frac 0", "SATISFIABLE on an unsatisfiable formula"),
    ] {
        assert_eq!(outcome(Options::default(), formula, output, ""), expected, "{output}");
    }
}

#[test]
fn unknown_count_goes_to_the_voters_that_use_the_weights() {
    for (formula, voter, expected) in [
        (DECIMAL, "", "Unchecked(TooHard)"),
        (DECIMAL, "c s exact arb frac 9/5", "Agreed(OthersWord)"),
        (DECIMAL, "c s exact arb frac 9/4", "outvoted"),
        (DECIMAL, "s mc 3", "Unchecked(TooHard)"),
        (CANCELLING, "c s exact arb frac 9/4", "Unchecked(TooHard)"),
    ] {
        let options = Options { exact: false, ..Options::default() };
        assert_eq!(outcome(options, formula, "c s exact double float 1.8000000000000003", voter), expected, "{voter}");
    }
}

#[test]
fn approximate_weighted_count_is_held_to_its_guarantee() {
    let options = || Options { epsilon: Some(0.8), delta: Some(0.2), ..Options::default() };
    assert_eq!(outcome(options(), DECIMAL, "c s approx arb float 3.2", ""), "Verified");
    assert_eq!(outcome(options(), DECIMAL, "c s approx arb float 3.3", ""), "the (epsilon, delta) guarantee is broken");
}

#[test]
fn only_the_weights_that_a_counter_takes_are_generated() {
    let texts = |domain: Count| {
        let rng = &mut Random::seed_from_u64(1);
        String::from_utf8((0..40).flat_map(|_| domain.draft(rng, 0.1).unwrap().1.text).collect()).unwrap()
    };
    let has = |text: &str| {
        let weights: Vec<&str> =
            text.lines().filter_map(|line| line.strip_prefix("c p weight ")?.split(' ').nth(1)).collect();
        [
            !weights.is_empty(),
            weights.iter().any(|weight| weight.starts_with('-') || *weight == "0"),
            text.contains('/'),
        ]
    };
    assert_eq!(has(&texts(Count::default())), [false; 3]);
    assert_eq!(
        has(&texts(Count { options: Options { weights: true, ..Options::default() }, pattern: None })),
        [true, false, false]
    );
    assert_eq!(has(&texts(all_weights())), [true; 3]);
}

#[test]
fn mutants_vary_the_projection_and_the_weights_of_the_files_that_have_them() {
    const PROJECTED: &[u8] = b"c t pwmc\np cnf 3 2\nc p show 1 2 0\nc p weight 1 0.2 0\n-1 2 0\n2 3 0\n";
    let (domain, rng) = (Count::default(), &mut Random::seed_from_u64(1));
    let mut projections = HashSet::new();
    let mut weights = HashSet::new();
    for _ in 0..60 {
        let text = domain.mutant(PROJECTED, THIRD.as_bytes(), rng).unwrap().text;
        let (formula, irregularity) = lines::read("", &text).unwrap();
        assert!(irregularity.is_none() && formula.weights.is_some() && !text.contains(&b'/'));
        weights.insert(lines::write(&formula));
        projections.insert(formula.projection.unwrap());

        let plain = parse(&domain.mutant(b"p cnf 2 1\n1 2 0\n", PROJECTED, rng).unwrap().text).unwrap();
        assert!(plain.projection.is_none() && plain.weights.is_none());
    }
    assert!(projections.len() == 4 && weights.len() >= 10, "{projections:?} {weights:?}");
}

/// Accepts the formulas whose count is wrong if the two weights of each variable are mixed up.
struct SwapsWeights(Vec<u8>);

impl Oracle for SwapsWeights {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let fails = |draft: &Draft| {
            let formula = parse(&draft.text).unwrap();
            let swapped =
                formula.counted_weights().map(|(variable, weight)| (variable, weight.clone().swapped())).collect();
            exact::weighted_count(&formula) != exact::weighted_count(&Formula { weights: Some(swapped), ..formula })
        };
        let index = candidates.iter().position(fails)?;
        self.0.clone_from(&candidates[index].text);
        Some(index)
    }

    fn is_spent(&self) -> bool {
        false
    }
}

#[test]
fn reduction_leaves_few_and_simple_weights() {
    let text = "p cnf 6 3\nc p show 2 3 5 0\nc p weight 2 0.371 0\nc p weight 3 1/7 0\nc p weight 5 0.9 0\n-2 -3 0\n1 4 0\n-5 6 0\n";
    let mut oracle = SwapsWeights(Vec::new());
    Count::default().reduce(&Instance::default(), text.as_bytes(), &mut oracle);
    let reduced = String::from_utf8(oracle.0).unwrap();
    let expected = ["1 1 0\nc p weight -1 2", "1 2 0\nc p weight -1 1"]
        .map(|weights| format!("c t wmc\np cnf 1 1\nc p weight {weights} 0\n1 0\n"));
    assert!(expected.contains(&reduced), "{reduced}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn own_weighted_count_matches_the_truth_table_and_passes_as_a_double(seed: u64) {
        let (domain, rng) = (all_weights(), &mut Random::seed_from_u64(seed));
        let family = domain.families().into_iter().find(|family| family.name == "weighted").unwrap();
        let draft = domain.adopt(family.draw(rng, 0.35), rng);
        let formula = parse(&draft.text).unwrap();
        let truth = truth_table(&formula);
        prop_assert_eq!(exact::weighted_count(&formula.scrambled(rng)), Some(truth.clone()));
        let judged = |count: f64| outcome(Options::default(), &String::from_utf8_lossy(&draft.text), &format!("s wmc {count:.9e}"), "");
        prop_assert_eq!(judged(float(&truth)), "Verified");
        prop_assert_ne!(judged(float(&truth) * 1.00001 + 1e-300), "Verified");
    }

    #[test]
    fn damaged_weights_never_panic(seed: u64) {
        for text in crate::text::mutations(b"c t wmc\np cnf 2 1\nc p weight 1 2.5e-1 0\nc p weight -2 1/3 0\n-1 2 0\n", seed) {
            match lines::read("f", &text) {
                Ok((formula, _)) => {
                    let again = parse(ProjectionStyle::Both.write(&formula).as_bytes()).unwrap();
                    prop_assert_eq!(again.weights, formula.weights);
                }
                Err(error) => prop_assert!(error.to_string().contains("help: ")),
            }
        }
    }
}
