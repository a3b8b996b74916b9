use proptest::prelude::*;
use rand::prelude::{IndexedRandom, SeedableRng};

use super::*;
use crate::Random;
use crate::space::arbitrary::{arbitrary, is_valid, seeded, space};
use crate::space::{Named, Sampler, ValueSet};

fn repaired(text: &str, regions: &[&[(&str, &str)]]) -> String {
    let source = space(text);
    let region = |pairs: &[(&str, &str)]| {
        Region::from_ranges(
            &pairs.iter().map(|&(name, range)| (name.into(), range.into())).collect::<Named>(),
            &source.space,
        )
    };
    Repaired::new(
        &source,
        &regions.iter().enumerate().map(|(at, pairs)| (format!("b{at}"), region(pairs).unwrap())).collect::<Vec<_>>(),
    )
    .pcs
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
    let pcs = repaired("a {0, 1} [0]\nn [0, 1000] [10]i\n", &[&[("a", "1"), ("n", "1")], &[("a", "1"), ("n", "11")]]);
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
                regions.push((format!("b{at}"), Region(changes.into_iter().map(wide).collect())));
            }
        }
        let repaired = Repaired::new(&source, &regions);
        prop_assert!(repaired.plan.not_excluded.is_empty(), "{:?}\n{}", repaired.plan.not_excluded, source.text);
        let sampler = Sampler::new(repaired.space.clone());
        for _ in 0..50 {
            let config = repaired.original(space, sampler.sample(rng));
            prop_assert!(is_valid(space, &config) && repaired.allows(space, &config), "{}", repaired.pcs);
            prop_assert!(regions.iter().all(|(_, region)| !region.contains(&config)), "{}", repaired.pcs);
        }
    }
}
