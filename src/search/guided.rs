//! The guided draw of one configuration.

use std::sync::Arc;

use rand::prelude::*;

use super::Coverage;
use super::activate::Pins;
use super::values::Taste;
use crate::Random;
use crate::space::{Config, ParamId, Region, Space, Value, ValueSet};

/// How often a draw goes into any known region, where a second bug may hide.
const VISIT_SHARE: f64 = 0.03;
/// How often it goes into that of a kept case. Refusals and hangs are not kept: little hides behind them.
const RETURN_SHARE: f64 = 0.15;
/// How often a draw lies just outside one. What switches on the code of one bug tends to reach others.
const NEAR_SHARE: f64 = 0.3;
/// How often any other draw starts from a kept case.
const REUSE_SHARE: f64 = 0.15;
const MAX_KEPT: usize = 64;

/// The ideas of the guided search. The benchmarks switch them off one at a time.
#[derive(Clone, Copy, Debug)]
pub struct Ideas {
    /// The share of changed parameters is drawn for each run; else it is one half.
    pub shares: bool,
    /// Numbers come from edges, small values and so on; else they are uniform.
    pub numbers: bool,
    /// Ancestors are set so that a chosen parameter is active.
    pub buried: bool,
    /// Each draw holds a pair of values that has not been tried.
    pub pairs: bool,
    /// Configurations and instances that showed a new signature are used more.
    pub feedback: bool,
    /// Some draws differ from a known bug in one parameter.
    pub neighbours: bool,
    /// Known regions are avoided.
    pub regions: bool,
}

impl Default for Ideas {
    fn default() -> Ideas {
        Ideas {
            shares: true,
            numbers: true,
            buried: true,
            pairs: true,
            feedback: true,
            neighbours: true,
            regions: true,
        }
    }
}

pub(crate) struct Guided {
    space: Arc<Space>,
    pub ideas: Ideas,
    /// The cases that have shown a new signature: the configuration, and the key of the instance.
    kept: Vec<(Config, u64)>,
}

pub(crate) struct Draw {
    pub config: Config,
    /// The key of an instance that suits it.
    pub instance: Option<u64>,
}

/// What a draw takes from the bugs so far.
#[derive(Default)]
struct Aim<'a> {
    region: Option<&'a Region>,
    /// Else `mend` takes the draw out of the region again, by one parameter.
    is_inside: bool,
    base: Option<&'a Config>,
    instance: Option<u64>,
}

impl From<Config> for Draw {
    fn from(config: Config) -> Draw {
        Draw { config, instance: None }
    }
}

impl Guided {
    pub fn new(space: Arc<Space>, ideas: Ideas) -> Guided {
        Guided { space, ideas, kept: Vec::new() }
    }

    pub fn keep(&mut self, config: Config, instance: u64) {
        if self.kept.len() == MAX_KEPT {
            self.kept.remove(0);
        }
        self.kept.push((config, instance));
    }

    /// Changing everything hides bugs that need most features on, and changing little misses those
    /// that need seven changes, so both a linear and a logarithmic scale are used.
    fn share(&self, rng: &mut Random) -> f64 {
        match (self.ideas.shares, rng.random()) {
            (false, _) => 0.5,
            (true, true) => rng.random_range(0.05..1.1f64).min(1.0),
            (true, false) => libm::exp(rng.random_range(-libm::log((self.space.len() as f64).clamp(2.0, 30.0))..0.0)),
        }
    }

    fn aim<'a>(&'a self, regions: &'a [Region], rng: &mut Random) -> Aim<'a> {
        if rng.random_bool(VISIT_SHARE) {
            return Aim { region: regions.choose(rng), is_inside: true, ..Aim::default() };
        }
        let kept = self.kept.choose(rng);
        let own = kept.and_then(|(config, _)| regions.iter().find(|region| region.contains(config)));
        // The rest of a kept configuration is known to leave the way to its bug open.
        let base = kept.filter(|_| rng.random()).map(|(config, _)| config);
        let instance = kept.filter(|_| rng.random_bool(0.7)).map(|&(_, instance)| instance);
        if own.is_some() && rng.random_bool(RETURN_SHARE) {
            // On the bug's own instance, that bug would come first.
            Aim { region: own, is_inside: true, base, instance: None }
        } else if self.ideas.neighbours && rng.random_bool(NEAR_SHARE) {
            let is_wide = |region: &&Region| region.0.len() > 1;
            match own.filter(is_wide).filter(|_| rng.random_bool(0.7)) {
                Some(region) => Aim { region: Some(region), is_inside: false, base, instance },
                None => Aim { region: regions.iter().filter(is_wide).choose(rng), ..Aim::default() },
            }
        } else if rng.random_bool(REUSE_SHARE) {
            Aim { base: kept.map(|(config, _)| config), instance, ..Aim::default() }
        } else {
            Aim::default()
        }
    }

    /// A valid configuration, mostly outside the `regions` and without the `shunned` values.
    pub fn draw(
        &self,
        regions: &[Region],
        shunned: &[(ParamId, ValueSet)],
        coverage: Option<&Coverage>,
        rng: &mut Random,
    ) -> Draw {
        let space = &*self.space;
        let taste = if self.ideas.numbers { Taste::draw(rng) } else { Taste::UNIFORM };
        let Aim { region: aim, is_inside, base, instance } = self.aim(regions, rng);
        let visited = aim.filter(|_| is_inside);
        // Shortening many intervals while most features stay on takes two shares.
        let of_choices = self.share(rng);
        let of_numbers = if rng.random() { self.share(rng) } else { of_choices };
        let share = |id: ParamId| {
            let own = if matches!(space[id].default, Value::Choice(_)) { of_choices } else { of_numbers };
            own * if base.is_some() { 0.3 } else { 1.0 }
        };

        let untried = coverage.filter(|_| self.ideas.pairs).and_then(|coverage| coverage.untried_pair(rng));
        let aims = aim.into_iter().flat_map(|region| &region.0).chain(untried.iter().flatten().copied());
        let mut wishes: Vec<_> = aims.map(|(id, set)| (*id, set.draw(space[*id].values.is_log(), rng))).collect();
        let mut chosen: Vec<ParamId> = space.ids().filter(|&id| rng.random_bool(share(id))).collect();
        chosen.shuffle(rng);
        wishes.extend(chosen.into_iter().map(|id| (id, taste.change(&space[id], rng))));
        wishes.extend(base.iter().flat_map(|base| space.changes(base)));

        let mut pins = Pins::new(space);
        for (id, value) in wishes {
            if self.ideas.buried { pins.wish(id, value, rng) } else { _ = pins.values[id].get_or_insert(value) }
        }
        for (id, set) in shunned {
            pins.values[*id].take_if(|value| set.contains(*value));
        }
        let avoided: Vec<&Region> = regions
            .iter()
            .filter(|&region| self.ideas.regions && visited.is_none_or(|visited| !region.covers(visited)))
            .collect();
        Draw { config: self.mend(space.settle(pins.values), &avoided, &taste, rng), instance }
    }

    /// Leaves forbidden clauses and regions. After a few redraws only resets remain, and those lead
    /// to the default at the latest, which is valid.
    fn mend(&self, mut config: Config, avoided: &[&Region], taste: &Taste, rng: &mut Random) -> Config {
        let space = &*self.space;
        let mut redraws = 8;
        loop {
            let clauses =
                space.forbidden().iter().filter(|clause| clause.forbids(&config)).map(|clause| clause.params());
            let faults: Vec<Vec<ParamId>> = clauses
                .chain(avoided.iter().filter(|region| region.contains(&config)).map(|region| region.params()))
                .collect();
            let before = config.clone();
            for params in faults {
                // One change mends every fault that shares it.
                if params.iter().any(|&id| config[id] != before[id]) {
                    continue;
                }
                let changed = |id: &ParamId| config[*id].is_some_and(|value| value != space[*id].default);
                let own = params.iter().copied().filter(changed).choose(rng);
                if let Some(id) = own.or_else(|| space.with_ancestors(params).into_iter().filter(changed).choose(rng)) {
                    config[id] = Some(if redraws > 0 && rng.random() {
                        taste.change(&space[id], rng)
                    } else {
                        space[id].default
                    });
                }
            }
            if config == before && redraws == 0
                || space.violated(&config).is_none()
                    && config == before
                    && !avoided.iter().any(|region| region.contains(&config))
            {
                return config;
            }
            redraws -= u32::from(redraws > 0);
            config = space.settle(config);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Guided, Ideas, Region};
    use crate::Random;
    use crate::search::Coverage;
    use crate::space::arbitrary::{arbitrary, is_valid, seeded, space};
    use crate::space::{ParamId, Value, ValueSet};
    use rand::SeedableRng;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn guided_draws_are_valid(seed: u64) {
            let (space, rng) = (arbitrary(seed, false).space, &mut Random::seed_from_u64(seed));
            let (guided, coverage) = (Guided::new(space.clone(), Ideas::default()), Coverage::new(&space));
            let region = Region::of_point(space.changes(&guided.draw(&[], &[], None, rng).config).into_iter().take(2));
            for _ in 0..30 {
                prop_assert!(is_valid(&space, &guided.draw(std::slice::from_ref(&region), &[], Some(&coverage), rng).config));
            }
        }
    }

    #[test]
    fn buried_parameters_and_small_numbers_are_reached_and_regions_avoided() {
        let mut text: String = (0..8).map(|at| format!("p{at} {{a, b, c, d}} [a]\n")).collect();
        text.extend((1..8).map(|at| format!("p{at} | p{} in {{d}}\n", at - 1)));
        let space = space(&(text + "n [0, 2000000000] [1000]i")).space;
        let (guided, rng) = (Guided::new(space.clone(), Ideas::default()), &mut Random::seed_from_u64(1));
        let region = Region(vec![(ParamId(8), ValueSet::Integers(5000, 2_000_000_000))]);
        let drawn: Vec<_> =
            (0..2000).map(|_| guided.draw(std::slice::from_ref(&region), &[], None, rng).config).collect();
        assert!(
            drawn.iter().filter(|config| config[ParamId(7)].is_some_and(|value| value != Value::Choice(0))).count()
                > 150
        );
        assert!(drawn.iter().filter(|config| config[ParamId(8)].unwrap().as_f64() < 10.0).count() > 200);
        assert!((30..140).contains(&drawn.iter().filter(|config| region.contains(config)).count()));
    }

    #[test]
    fn draws_beside_a_bug_take_its_instance_and_those_inside_take_others() {
        let space = space(&(0..40).map(|at| format!("p{at} {{0, 1, 2, 3}} [0]\n")).collect::<String>()).space;
        let (mut guided, rng) = (Guided::new(space.clone(), Ideas::default()), &mut Random::seed_from_u64(1));
        let changes = [0, 1, 2].map(|at| (ParamId(at), Value::Choice(3)));
        let (region, mut failing) = (Region::of_point(changes), space.default_config());
        changes.into_iter().for_each(|(id, value)| failing[id] = Some(value));
        guided.keep(failing, 7);
        let drawn: Vec<_> = (0..2000).map(|_| guided.draw(std::slice::from_ref(&region), &[], None, rng)).collect();
        let share = |shared: usize| {
            let alike = drawn
                .iter()
                .filter(|draw| changes.iter().filter(|&&(id, value)| draw.config[id] == Some(value)).count() == shared);
            alike.clone().filter(|draw| draw.instance == Some(7)).count() as f64 / alike.count() as f64
        };
        assert!(share(3) < 0.05 && share(2) > 0.4 && share(0) < 0.05, "{:?}", [0, 2, 3].map(share));
    }
}
