use proptest::prelude::*;
use rand::prelude::{IndexedRandom, SeedableRng};

use super::*;
use crate::Random;
use crate::space::arbitrary::{arbitrary, is_valid, seeded};
use crate::space::{Named, Sampler, ValueSet};

fn repair(text: &str, regions: &[&[(&str, &str)]], settings: &Settings) -> (Repaired, Loss) {
    let source = Source::from_stored(&Stored { text: text.into(), ..Stored::default() }).unwrap();
    let mut exclusions = Vec::new();
    for (at, pairs) in regions.iter().enumerate() {
        let ranges: Named = pairs.iter().map(|&(name, range)| (name.into(), range.into())).collect();
        exclusions.push(Exclusion::whole(&format!("b{at}"), Region::from_ranges(&ranges, &source.space).unwrap()));
    }
    let repaired = Repaired::new(&source, &exclusions, Syntax::of(&source, settings));
    assert!(repaired.plan.not_excluded.is_empty(), "{:?}", repaired.plan.not_excluded);
    let loss = Loss::of(&source, &repaired.plan);
    (repaired, loss)
}

fn repaired(text: &str, regions: &[&[(&str, &str)]]) -> String {
    repair(text, regions, &Settings::default()).0.text
}

#[test]
fn pcs_keeps_the_larger_side_of_a_range_unless_the_default_has_nearly_as_much() {
    let text = "n [0, 999] [5]i\n";
    assert!(repaired(text, &[&[("n", "10..19")]]).ends_with("\nn [20, 999] [20]i\n"));
    assert!(repaired(text, &[&[("n", "470..479")]]).ends_with("\nn [0, 469] [5]i\n"));
}

#[test]
fn default_stays_where_a_clause_forbids_the_one_that_it_would_get() {
    let text = "a categorical {x, y} [x]\nn integer [0, 999] [5]\n{a=x, n=100}\n";
    assert!(repaired(text, &[&[("n", "10..99")]]).contains("\nn integer [0, 9] [5]\n"));
}

#[test]
fn advanced_clause_cuts_a_hole_on_request() {
    let settings = Settings { advanced_clauses: true, ..Settings::default() };
    let (repaired, loss) = repair("n [0, 999] [5]i\n", &[&[("n", "400..499")]], &settings);
    assert!(repaired.text.ends_with("\n{ (n > 399) && (n < 500) }\n"), "{}", repaired.text);
    assert_eq!(loss.kept, 0.9);
}

#[test]
fn kept_share_counts_conditions_and_clauses_and_a_pinned_parameter_is_named() {
    let text = "a {x, y, z} [x]\nb {0, 1} [0]\nn [0, 99] [0]i\nn | a in {y}\n{a=z, b=1}\n";
    let (_, loss) = repair(text, &[&[("a", "y"), ("n", "50..")], &[("b", "1")]], &Settings::default());
    // Of the five allowed pairs of `a` and `b`, two have b=1 and two have a=y.
    assert_eq!(loss.edits.iter().map(|edit| edit.kept).collect::<Vec<_>>(), [0.8, 0.6]);
    assert_eq!(loss.kept, 0.5);
    assert_eq!(loss.pinned, Named::from([("b".into(), "0".into())]));
}

#[test]
fn irace_file_gets_bounds_with_its_digits_and_holes_as_rules() {
    let text = "x \"--x \" r,log (0.0001, 1) # (step)\nm \"\" c (a, b, c)\nn \"-n\" i (0, 99)\n[global]\ndigits = 4\n";
    insta::assert_snapshot!(repaired(text, &[&[("x", "..0.002347")], &[("m", "b..c"), ("n", "10..19")]]), @r#"
    # knobhunt b0: was x "--x " r,log (0.0001, 1)
    x "--x " r,log (0.0024, 1) # (step)
    m "" c (a, b, c)
    n "-n" i (0, 99)

    [forbidden]
    # knobhunt b1
    (m %in% c("b", "c")) & (n >= 10) & (n <= 19)
    [global]
    digits = 4
    "#);
}

#[test]
fn choices_are_forbidden_and_numbers_narrowed_with_comments_kept() {
    let text = "# mine\na {0, 1} [0]\nb {x, y, z} [x]\nn [0, 1000] [10]i # size\n";
    insta::assert_snapshot!(repaired(text, &[&[("a", "1"), ("b", "y..z")], &[("n", "..3")]]), @r"
    # mine
    a {0, 1} [0]
    b {x, y, z} [x]
    # knobhunt b1: was n [0, 1000] [10]i
    n [4, 1000] [10]i # size

    # knobhunt b0: a=1 and b in {y, z}
    {a=1, b=y}
    {a=1, b=z}
    ");
}

#[test]
fn mixed_region_costs_the_smaller_loss() {
    let text = "a {0, 1} [0]\nn [0, 1000] [10]i\n";
    assert!(repaired(text, &[&[("a", "1"), ("n", "990..")]]).contains("\nn [0, 989] [10]i"));
    assert!(repaired(text, &[&[("a", "1"), ("n", "20..")]]).ends_with("\n{a=1}\n"));
    assert!(
        repaired("a categorical {0, 1} [0]\nn integer [0, 1000] [10]\n", &[&[("a", "1"), ("n", "20")]])
            .ends_with("\n{a=1, n=20}\n")
    );
    assert!(repaired("n [0, 4] [0]i\n", &[&[("n", "1")]]).contains("\nn {0, 1, 2, 3, 4} [0]\n"));
}

#[test]
fn region_that_a_clause_has_taken_along_costs_nothing_more() {
    let pcs =
        repaired("a {0, 1, 2} [0]\nn [0, 1000] [10]i\n", &[&[("a", "1"), ("n", "400")], &[("a", "1"), ("n", "600")]]);
    assert!(pcs.contains("\nn [0, 1000] [10]i\n") && pcs.matches("{a=1}").count() == 1, "{pcs}");
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn repaired_space_is_a_part_of_the_original_without_the_regions(seed: u64) {
        let source = arbitrary(seed, false);
        let rng = &mut Random::seed_from_u64(seed);
        let space = &source.space;
        let sampler = Sampler::new(source.space.clone());
        let mut regions = Vec::new();
        for at in 0..3 {
            let mut changes: Vec<_> = space.changes(&sampler.sample(rng)).choose_multiple(rng, at % 2 + 1).copied().collect();
            changes.sort_by_key(|change| change.0);
            let wide = |(id, value): crate::space::Change| {
                let default = space[id].default;
                let other = match at {
                    0 => value,
                    _ if value < default => default.previous(),
                    1 => space[id].values.all().last(),
                    _ => default.next(),
                };
                (id, ValueSet::between(value, other))
            };
            if !changes.is_empty() {
                regions.push(Exclusion::whole(&format!("b{at}"), Region(changes.into_iter().map(wide).collect())));
            }
        }
        let repaired = Repaired::new(&source, &regions, Syntax::of(&source, &Settings::default()));
        let kept = Loss::of(&source, &repaired.plan).kept;
        let allowed = (0..200).map(|_| sampler.sample(rng)).filter(|config| repaired.allows(space, config)).count();
        prop_assert!((allowed as f64 / 200.0 - kept).abs() < 0.2, "{allowed} {kept} {}", repaired.text);
        prop_assert!(repaired.plan.not_excluded.is_empty(), "{:?}\n{}", repaired.plan.not_excluded, source.text);
        let sampler = Sampler::new(repaired.space.clone());
        for _ in 0..50 {
            let config = repaired.original(space, sampler.sample(rng));
            prop_assert!(is_valid(space, &config) && repaired.allows(space, &config), "{}", repaired.text);
            prop_assert!(regions.iter().all(|own| !own.region.contains(&config)), "{}", repaired.text);
        }
    }
}
