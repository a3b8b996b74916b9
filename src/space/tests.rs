use std::collections::{HashMap, HashSet};

use proptest::prelude::*;
use rand::SeedableRng;

use super::arbitrary::{arbitrary, is_valid, seeded, space};
use super::*;
use crate::Random;

fn samples(source: &Source, count: usize) -> Vec<Config> {
    let sampler = Sampler::new(source.space.clone());
    let mut rng = Random::seed_from_u64(1);
    (0..count).map(|_| sampler.sample(&mut rng)).collect()
}

/// Every valid configuration, by trying every combination of values.
fn brute_force(space: &Space) -> HashSet<Config> {
    let sets: Vec<_> = space.ids().map(|id| (id, space[id].values.all())).collect();
    let all = combinations(&sets, 1 << 20).unwrap().into_iter().map(|values| space.with_changes(values));
    all.filter(|config| space.violated(config).is_none()).collect()
}

fn allows(source: &Source, pairs: &[(&str, &str)]) -> bool {
    source.space.configuration(&pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect()).is_ok()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn samples_are_valid(seed: u64) {
        let source = arbitrary(seed, false);
        for config in samples(&source, 30) {
            prop_assert!(is_valid(&source.space, &config), "{}", source.text);
        }
    }

    #[test]
    fn written_pcs_reads_back_equal(seed: u64) {
        let source = arbitrary(seed, false);
        prop_assert_eq!(&space(&source.space.to_pcs(Dialect::New).unwrap()).space, &source.space);
    }

    #[test]
    fn old_syntax_keeps_the_configurations_or_is_refused(seed: u64) {
        let source = arbitrary(seed, true);
        match source.space.to_pcs(Dialect::Old) {
            Ok(text) => prop_assert_eq!(brute_force(&space(&text).space), brute_force(&source.space)),
            Err(error) => prop_assert!(error.summary().contains("||") || error.summary().contains("never true")),
        }
    }

    #[test]
    fn size_enumeration_and_dead_parameters_match_brute_force(seed: u64) {
        let Source { space, .. } = arbitrary(seed, true);
        let all = brute_force(&space);
        let survey = Survey::of(&space);
        prop_assert_eq!(survey.size.exact, Some(all.len() as u128));
        let dead: Vec<ParamId> = space.ids().filter(|&id| all.iter().all(|config| config[id].is_none())).collect();
        prop_assert_eq!(survey.never_active, dead);
        let listed: Vec<Config> = Enumeration::new(space).collect();
        prop_assert_eq!(listed.len(), all.len());
        prop_assert_eq!(listed.into_iter().collect::<HashSet<_>>(), all);
    }

    #[test]
    fn mutated_files_never_panic(seed: u64, edits in prop::collection::vec((0usize..2000, "[-\\]\\[{}|,=<>!&()^#é0-9a-z \t\n]{0,3}", 0usize..4), 1..5)) {
        let mut text: Vec<char> = arbitrary(seed, false).text.chars().collect();
        for (at, insert, remove) in edits {
            let at = at % text.len();
            text.splice(at..(at + remove).min(text.len()), insert.chars());
        }
        match Source::parse("test.pcs", &text.into_iter().collect::<String>()) {
            Ok(source) => prop_assert!(is_valid(&source.space, &samples(&source, 1)[0])),
            Err(error) => prop_assert!(error.to_string().contains("test.pcs:")),
        }
    }
}

#[test]
fn nearly_forbidden_space_is_sampled_uniformly() {
    // At most one of 60 switches is on: 61 of 2^60 settings.
    let mut text: String = (0..60).map(|a| format!("p{a} {{0, 1}} [0]\n")).collect();
    text.extend((0..60).flat_map(|a| (0..a).map(move |b| format!("{{p{a}=1, p{b}=1}}\n"))));
    let mut counts: HashMap<Config, usize> = HashMap::new();
    for config in samples(&space(&text), 6100) {
        *counts.entry(config).or_default() += 1;
    }
    assert_eq!(counts.len(), 61);
    assert!(counts.values().all(|count| (60..=140).contains(count)), "{:?}", counts.values());
}

#[test]
fn thin_slice_of_reals_is_sampled_all_over() {
    let source = space("a [0, 1000] [0]\nb [0, 1000] [0]\n{ a + b > 0.001 }");
    let drawn = samples(&source, 300);
    assert!(drawn.iter().all(|config| is_valid(&source.space, config)));
    // The mean of a coordinate over the triangle is a third of its side.
    let mean = drawn.iter().map(|config| config[ParamId(0)].unwrap().as_f64()).sum::<f64>() / 300.0;
    assert!((0.00028..0.00039).contains(&mean), "{mean}");
}

#[test]
fn log_scales_are_honoured() {
    let drawn = samples(&space("a [1e-6, 1] [1]l\nb integer [1, 1000000] [1] log\nc [1, 1000000] [1]i"), 2000);
    let below = |index, bound| drawn.iter().filter(|config| config[ParamId(index)].unwrap().as_f64() < bound).count();
    assert!((900..1100).contains(&below(0, 1e-3)));
    assert!((950..1150).contains(&below(1, 1e3)));
    assert!(below(2, 1e3) < 10);
}

#[test]
fn test_on_an_inactive_parent_is_false() {
    let source = space("a {0, 1} [0]\nb {x, y} [x]\nc {0, 1} [0]\nb | a == 1\nc|b!=y");
    assert_eq!(source.space.named(source.space.default_config().active()).len(), 1);
}

#[test]
fn clause_on_an_inactive_parameter_does_not_apply() {
    let source = space("a {0, 1} [0]\nb {0, 1} [0]\nc {0, 1} [0]\nb | a in {1}\n{b=0, c=1}\n{ b + c == 2 }");
    assert!(allows(&source, &[("c", "1")]));
    assert!(!allows(&source, &[("a", "1"), ("c", "1")]));
}

#[test]
fn ordinals_compare_by_position_in_conditions() {
    let source = space("o ordinal {10, 5, 1} [1]\nc {0, 1} [0]\nc | o > 5");
    assert!(source.space.default_config()[ParamId(1)].is_some());
}

#[test]
fn expressions_follow_the_usual_precedence() {
    for truth in [
        "2 + 3 * 4 == 14",
        "-2^2 == -4",
        "2^3^2 == 512",
        "2^-1 == .5",
        "7 % 4 - 1 - 1 == 1",
        "1 || 0 && 0",
        "1 < 2 == 1",
        "floor(log2(9)) == 3",
    ] {
        let source = space(&format!("a {{0, 1}} [0]\n{{ a == 1 && ({truth}) }}"));
        assert!(!allows(&source, &[("a", "1")]), "{truth}");
    }
}

#[test]
fn words_in_expressions_keep_identity_and_order() {
    let source = space(
        "o ordinal {low, 5, mid, high} [low]\nc {x, mid} [x]\nd {y, x} [y]\n{ o > mid }\n{ c == d }\n{ o < 5 && c == mid }",
    );
    assert!(!allows(&source, &[("o", "high")]) && allows(&source, &[("o", "mid")]));
    assert!(!allows(&source, &[("d", "x")]) && allows(&source, &[("d", "x"), ("c", "mid"), ("o", "5")]));
    assert!(!allows(&source, &[("c", "mid")]));
}

#[test]
fn odd_but_real_spellings_are_read() {
    let source = space(
        "Conditionals:\n  @1:x|luby IN{1} # c\nluby{0,1}[0]\n@1:x {+, f(1), k=1, 1e50}[+]\nn [1.0,2e3][5] i l\nr REAL [1.0E-12, 1][1]LOG\nForbidden:\n{ @1:x = k=1 , n=7.0 }",
    );
    assert_eq!(source.space[ParamId(2)].values, Values::Integer { low: 1, high: 2000, log: true });
    assert!(!allows(&source, &[("luby", "1"), ("@1:x", "k=1"), ("n", "7")]));
}

#[test]
fn chain_of_ten_thousand_conditions_needs_no_stack() {
    let mut text: String = (0..10_000).rev().map(|at| format!("p{at} {{0, 1}} [1]\n")).collect();
    text.extend((1..10_000).map(|at| format!("p{at} | p{} in {{1}}\n", at - 1)));
    let source = space(&(text + "{p9999=0}"));
    assert_eq!(source.space.default_config().active().count(), 10_000);
    assert_eq!(Survey::of(&source.space).size.exact, Some(10_000));
    assert!(samples(&source, 5).iter().all(|config| is_valid(&source.space, config)));
}
