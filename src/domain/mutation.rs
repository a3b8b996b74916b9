//! The steps that the mutants of several domains are made of.

use rand::prelude::*;

use crate::Random;

/// After each change, another follows with this chance. So most mutants stay close to their file, which has been
/// written to reach some code.
const FURTHER_CHANGE: f64 = 0.6;
const MAX_CHANGES: usize = 8;
/// The most items that are dropped or spliced in at once.
const MAX_STRETCH: usize = 8;

/// How many changes one mutant gets.
pub(super) fn change_count(rng: &mut Random) -> usize {
    let mut count = 1;
    while count < MAX_CHANGES && rng.random_bool(FURTHER_CHANGE) {
        count += 1;
    }
    count
}

/// Some neighbouring items, which often belong together. None of an empty list.
pub(super) fn stretch<'a, T>(items: &'a [T], rng: &mut Random) -> &'a [T] {
    if items.is_empty() {
        return items;
    }
    let length = rng.random_range(1..=items.len().min(MAX_STRETCH));
    let start = rng.random_range(0..=items.len() - length);
    &items[start..start + length]
}

/// Removes some neighbouring items: no more than a quarter, or else one. The last item stays.
pub(super) fn drop_some<T>(items: &mut Vec<T>, rng: &mut Random) {
    if items.len() < 2 {
        return;
    }
    let length = rng.random_range(1..=(items.len() / 4).clamp(1, MAX_STRETCH));
    let start = rng.random_range(0..=items.len() - length);
    items.drain(start..start + length);
}

/// One more or less, twice or half as much, or 1. The caller keeps it within its own limits.
pub(super) fn nearby(number: i128, rng: &mut Random) -> i128 {
    match rng.random_range(0..7) {
        0 | 1 => number.saturating_add(1),
        2 | 3 => number.saturating_sub(1),
        4 => number.saturating_mul(2),
        5 => number / 2,
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::domain::{self, Domain};
    use crate::model::Setup;

    fn open(name: &str, table: &str) -> Arc<dyn Domain> {
        let mut setup = Setup::default();
        setup.settings.domain = Some(name.into());
        setup.settings.sections.insert(name.into(), toml::Value::Table(toml::from_str(table).unwrap()));
        domain::open(&setup, &Arc::default()).unwrap()
    }

    #[test]
    fn mutants_of_mutants_are_regular_instances_with_no_hint() {
        for (name, table) in [
            ("asp", "format = 'aspif'"),
            ("asp", "format = 'smodels'"),
            ("asp", "format = 'gringo'"),
            ("asp", "format = 'lparse'"),
            ("mip", "format = 'both'"),
            ("maxsat", "max_weight = 1000\nzero_weights = false"),
            ("maxsat", "format = 'new'\nmax_weight = 1000000\nzero_weights = false"),
            ("pb", "max_weight = 1000\nzero_weights = false"),
            ("ipasir", ""),
        ] {
            let domain = open(name, table);
            let (generator, format) = (domain.generator(), domain.format());
            let rng = &mut Random::seed_from_u64(1);
            let mut made = 0;
            for _ in 0..15 {
                let [mut text, donor] = [(); 2].map(|()| generator.draft(rng, 0.1).unwrap().1.text);
                for _ in 0..6 {
                    let Some(mutant) = generator.mutant(&text, &donor, rng) else { continue };
                    let shown = String::from_utf8_lossy(&mutant.text);
                    let prepared = format.prepare("mutant", &mutant.text).unwrap();
                    assert!(prepared.irregular.is_none() && prepared.demanding.is_none(), "{name}: {shown}");
                    assert!(mutant.facts.is_none() && format.size(&mutant.text).1 != "line", "{name}: {shown}");
                    assert_eq!(format.extension(&mutant.text), format.extension(&text));
                    made += usize::from(mutant.text != text);
                    text = mutant.text;
                }
                for damaged in crate::text::mutations(&text, 1).iter().take(4) {
                    if let Some(mutant) = generator.mutant(damaged, damaged, rng) {
                        assert!(format.prepare("mutant", &mutant.text).is_ok());
                    }
                }
            }
            assert!(made > 60, "{name}: {made}");
        }
    }
}
