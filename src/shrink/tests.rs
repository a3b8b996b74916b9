use proptest::prelude::*;
use rand::prelude::{IndexedRandom, SeedableRng};

use super::*;
use crate::Random;
use crate::model::Draft;
use crate::space::Region;
use crate::space::arbitrary::{arbitrary, is_valid, seeded, space};
use crate::space::{ParamId, Sampler, Value};

/// Accepts the inputs that hold all the bytes of `needed`.
struct Needs {
    needed: Vec<u8>,
    width: usize,
    calls: usize,
}

impl Oracle for Needs {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        self.calls += candidates.len();
        candidates.iter().position(|draft| self.needed.iter().all(|byte| draft.text.contains(byte)))
    }

    fn width(&self) -> usize {
        self.width
    }

    fn is_spent(&self) -> bool {
        false
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn minimization_never_leaves_the_space(seed: u64) {
        let space = arbitrary(seed, false).space;
        let rng = &mut Random::seed_from_u64(seed);
        let failing = Sampler::new(space.clone()).sample(rng);
        let fault = Region::of_point(space.changes(&failing).choose_multiple(rng, 2).copied());
        let mut probe = |config: &Config| {
            assert!(is_valid(&space, config));
            fault.contains(config)
        };
        prop_assert!(fault.contains(&eliminate(&space, failing.clone(), &mut probe)));
        let minimal = bisect(&space, failing, &mut probe);
        prop_assert!(fault.contains(&minimal));
        prop_assert!(space.ids().filter_map(|id| space.reset(&minimal, id)).all(|smaller| !fault.contains(&smaller)));
        let learnt = learn(&space, minimal.clone(), true, Gaps::Ignored, &mut probe);
        prop_assert!(fault.contains(&learnt.config) && learnt.region.contains(&minimal) && learnt.region.contains(&learnt.config));
        prop_assert_eq!(&Region::from_named(&learnt.region.named(&space), &space).unwrap(), &learnt.region);
        prop_assert!(fault.contains(&with_features_off(&space, minimal, &mut probe)));
    }

    #[test]
    fn bisection_takes_a_logarithm_of_runs_for_each_culprit(culprits in prop::collection::btree_set(0usize..256, 1..5)) {
        let space = space(&(0..256).map(|at| format!("p{at} {{0, 1}} [0]\n")).collect::<String>()).space;
        let fault = Region::of_point(culprits.iter().map(|&at| (ParamId(at), Value::Choice(1))));
        let mut runs = 0;
        let minimal = bisect(&space, space.with_changes(space.ids().map(|id| (id, Value::Choice(1)))), &mut |config: &Config| {
            runs += 1;
            fault.contains(config)
        });
        prop_assert_eq!(Region::of_point(space.changes(&minimal)), fault);
        prop_assert!(runs <= culprits.len() * 10 + 1);
    }

    #[test]
    fn integer_region_is_exact(low in 101i64..100_000, width in 0i64..3_000_000_000, inside: u32) {
        let space = space("n [0, 2000000000] [100]i").space;
        let high = (low + width).min(2_000_000_000);
        let found = space.with_changes([(ParamId(0), Value::Integer(low + i64::from(inside) % (high - low + 1)))]);
        let learnt = learn(&space, found, true, Gaps::Ignored, &mut |config: &Config| (low as f64..=high as f64).contains(&config[ParamId(0)].unwrap().as_f64()));
        prop_assert_eq!(learnt.region.0[0].1.clone(), crate::space::ValueSet::Integers(low, high));
        prop_assert_eq!(learnt.config[ParamId(0)], Some(Value::Integer(low)));
    }

    #[test]
    fn list_reducers_keep_exactly_what_is_needed(needed in prop::collection::btree_set(0u8..200, 0..6), width in 1usize..4) {
        let mut oracle = Needs { needed: needed.into_iter().collect(), width, calls: 0 };
        let kept = minimal_sublist((0..200).collect(), |text| Some(Draft { text: text.into(), facts: None }), &mut oracle);
        prop_assert!(oracle.calls <= (kept.len() * 17 + 1) * width);
        prop_assert_eq!(kept, oracle.needed);
    }
}

#[test]
fn real_region_ends_at_a_round_number() {
    let space = space("x [0, 1] [0.1]\nc {a, b, c, d} [a]").space;
    let found = space.with_changes([(ParamId(0), Value::Real(0.8731)), (ParamId(1), Value::Choice(3))]);
    let fails = |config: &Config| {
        config[ParamId(0)].unwrap().as_f64() > 0.75 && config[ParamId(1)].unwrap().as_f64() % 2.0 == 1.0
    };
    let learnt = learn(&space, found, true, Gaps::Ignored, &mut { fails });
    assert_eq!(learnt.region.describe(&space), "x in (0.75, 1.0] and c in {b, d}");
    assert_eq!(learnt.config[ParamId(0)], Some(Value::Real(0.8)));
}

#[test]
fn scattered_regions_are_widened_into_one() {
    let space = space("n [0, 1000] [2]i").space;
    let mut regions = Vec::new();
    for odd in [11, 51, 31, 91] {
        Region::of_point([(ParamId(0), Value::Integer(odd))]).add_to(&mut regions, 3, &space);
    }
    assert_eq!(regions.iter().map(|region| region.describe(&space)).collect::<Vec<_>>(), ["n in [11, 91]"]);
}
