//! Random small spaces with every kind of statement, for property tests.

use proptest::test_runner::{Config as Settings, RngSeed};
use rand::prelude::*;

use super::Source;
use crate::Random;

/// Seeded, so that a run can be repeated, and leaving no files behind.
pub(crate) fn seeded(cases: u32) -> Settings {
    Settings { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Settings::default() }
}

pub(crate) fn space(text: &str) -> Source {
    Source::parse("test.pcs", text).unwrap_or_else(|error| panic!("{error}"))
}

/// With `finite`, it has no real parameter and few enough configurations to list.
pub(crate) fn arbitrary(seed: u64, finite: bool) -> Source {
    let rng = &mut Random::seed_from_u64(seed);
    let count = rng.random_range(2..if finite { 7 } else { 14 });
    let mut lines = Vec::new();
    let mut ordered = Vec::new();
    for index in 0..count {
        let default = rng.random_range(1..=3);
        let kind = rng.random_range(0..if finite { 4 } else { 7 });
        lines.push(match kind {
            0 => format!("p{index} {{1, 2, 3}} [{default}]"),
            1 => format!("p{index} categorical {{3, 1, 2, x}} [{default}]"),
            2 => format!("p{index} ordinal {{1, 2, 3}} [{default}]"),
            3 => format!("p{index} [1, 4] [{default}]il"),
            4 => format!("p{index} integer [-5, 2000000000] [{default}]"),
            5 => format!("p{index} real [1e-3, 10] [{default}] log"),
            _ => format!("p{index} [-1, 3] [{default}]"),
        });
        ordered.push(kind >= 2);
    }
    for child in 1..count {
        let test = |rng: &mut Random| {
            let parent = rng.random_range(0..child);
            let value = rng.random_range(1..=3);
            match rng.random_range(0..if ordered[parent] { 5 } else { 3 }) {
                0 => format!("p{parent} in {{{value}, {}}}", value % 3 + 1),
                operator => format!("p{parent} {} {value}", ["==", "!=", "<", ">"][operator - 1]),
            }
        };
        match rng.random_range(0..8) {
            0 | 1 => lines.push(format!("p{child} | {}", test(rng))),
            2 => lines.push(format!("p{child} | {} && {} || {}", test(rng), test(rng), test(rng))),
            3 => lines
                .extend([format!("p{child} | {}", test(rng)), format!("p{child} | {} || {}", test(rng), test(rng))]),
            _ => {}
        }
    }
    for _ in 0..rng.random_range(0..7) {
        let a = rng.random_range(0..count);
        let b = rng.random_range(0..count);
        lines.push(match rng.random_range(0..4) {
            0 => format!("{{ p{a} - p{b} > 1 }}"),
            _ => format!("{{p{a}={}, p{b}={}}}", rng.random_range(1..=3), rng.random_range(1..=3)),
        });
        if Source::parse("test.pcs", &lines.join("\n")).is_err() {
            lines.pop();
        }
    }
    lines.shuffle(rng);
    space(&lines.join("\n"))
}

/// Checks a configuration against the definition: values for the active parameters alone, each in
/// its range, and no clause applies.
pub(crate) fn is_valid(space: &super::Space, config: &super::Config) -> bool {
    let fits = |id| match config[id] {
        Some(value) => space.is_active(id, config) && space[id].values.contains(value),
        None => !space.is_active(id, config),
    };
    space.ids().all(fits) && space.violated(config).is_none()
}
