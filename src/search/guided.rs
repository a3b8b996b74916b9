//! The guided draw of one configuration.

use std::sync::Arc;

use rand::prelude::*;

use super::Coverage;
use super::activate::ConfigBuilder;
use super::proposer::Draw;
use super::regions::KnownRegions;
use super::values::{Styles, may_be_interval, short_intervals};
use crate::Random;
use crate::space::{Change, Config, ParamId, Region, Space, Value, ValueSet};

/// The latest cases that have shown a new signature are kept. Refusals and hangs are not: little hides behind them.
const MAX_KEPT: usize = 64;
/// How often a draw goes into any known region, where a second bug may hide.
const VISIT_SHARE: f64 = 0.03;
/// How often it goes into the region of a kept case.
const RETURN_SHARE: f64 = 0.15;
/// How often a draw lies just outside a region. What switches on the code of one bug tends to reach others.
const NEIGHBOUR_SHARE: f64 = 0.3;
/// How often that region is the kept case's.
const KEPT_REGION_SHARE: f64 = 0.7;
/// How often any other draw starts from a kept case.
const REUSE_SHARE: f64 = 0.15;
/// How often a draw that starts from or beside a kept case also takes its instance.
const KEPT_INSTANCE_SHARE: f64 = 0.7;
/// A draw that starts from a kept configuration changes only this part as many further parameters.
const CHANGES_BESIDE_BASE: f64 = 0.3;
/// On the linear scale, the share of changed parameters is drawn from this range. Above 1, all are changed.
const LINEAR_SHARES: std::ops::Range<f64> = 0.05..1.1;
/// On the log scale, it goes down to one parameter in this many.
const SPARSEST: f64 = 30.0;
/// How often a draw also shortens this share of the intervals.
const SHORT_INTERVALS_SHARE: f64 = 0.25;
const SHORTENED_SHARE: f64 = 0.7;
/// For this many rounds, a parameter that must leave a region may get another value. After that it gets its default.
const REDRAW_ROUNDS: u32 = 8;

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
    /// But only as far as the runs in them are wasted.
    pub open_regions: bool,
    /// Some draws make most large whole numbers tiny at once.
    pub short_intervals: bool,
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
            open_regions: true,
            short_intervals: true,
        }
    }
}

/// A case that has shown a new signature.
struct Kept {
    config: Config,
    /// The key of its instance.
    instance: u64,
}

/// What a draw takes from the bugs so far.
#[derive(Default)]
struct Aim<'a> {
    /// The draw is first made inside this region.
    region: Option<&'a Region>,
    /// It stays there. Otherwise it is taken out of the region again by one parameter, and so ends up beside it.
    stays_inside: bool,
    /// The parameters that the draw does not change get their values from here.
    base: Option<&'a Config>,
    instance: Option<u64>,
}

pub(crate) struct Guided {
    space: Arc<Space>,
    ideas: Ideas,
    kept: Vec<Kept>,
    shortens_intervals: bool,
}

impl Guided {
    pub fn new(space: Arc<Space>, ideas: Ideas) -> Guided {
        let shortens_intervals = ideas.short_intervals && space.ids().any(|id| may_be_interval(&space[id]));
        Guided { space, ideas, kept: Vec::new(), shortens_intervals }
    }

    /// Later draws start from this case now and then. `instance` is the key of its instance.
    pub fn keep(&mut self, config: Config, instance: u64) {
        if self.kept.len() == MAX_KEPT {
            self.kept.remove(0);
        }
        self.kept.push(Kept { config, instance });
    }

    /// A valid configuration, mostly outside the `regions` and without the `avoided_values`.
    pub fn draw(
        &self,
        regions: &KnownRegions,
        avoided_values: &[(ParamId, ValueSet)],
        coverage: Option<&Coverage>,
        rng: &mut Random,
    ) -> Draw {
        let styles = if self.ideas.numbers { Styles::draw(rng) } else { Styles::uniform() };
        let aim = self.aim(regions, rng);
        let mut builder = ConfigBuilder::new(&self.space);
        for (id, value) in self.wanted_changes(&aim, &styles, coverage, rng) {
            if self.ideas.buried {
                builder.set_and_activate(id, value, rng);
            } else {
                builder.set(id, value);
            }
        }
        let mut values = builder.into_values();
        for (id, avoided) in avoided_values {
            values[*id].take_if(|value| avoided.contains(*value));
        }
        let avoided = self.to_avoid(regions, &aim, rng);
        let config = self.make_valid(self.space.settle(values), &avoided, &styles, rng);
        Draw { config, instance: aim.instance, uniform_space: None }
    }

    fn aim<'a>(&'a self, regions: &'a KnownRegions, rng: &mut Random) -> Aim<'a> {
        if rng.random_bool(VISIT_SHARE) {
            return Aim { region: regions.all().choose(rng), stays_inside: true, ..Aim::default() };
        }
        let kept = self.kept.choose(rng);
        let mut near_kept = Aim::default();
        if let Some(kept) = kept {
            near_kept.region = regions.all().find(|region| region.contains(&kept.config));
            // The rest of a kept configuration is known to leave the way to its bug open.
            near_kept.base = rng.random::<bool>().then_some(&kept.config);
            near_kept.instance = rng.random_bool(KEPT_INSTANCE_SHARE).then_some(kept.instance);
        }
        if near_kept.region.is_some() && rng.random_bool(RETURN_SHARE) {
            // On the bug's own instance, that bug would come first.
            return Aim { stays_inside: true, instance: None, ..near_kept };
        }
        if self.ideas.neighbours && rng.random_bool(NEIGHBOUR_SHARE) {
            // Beside a region of one parameter, nothing of the bug is left.
            let has_neighbours = |region: &Region| region.0.len() > 1;
            if near_kept.region.is_some_and(has_neighbours) && rng.random_bool(KEPT_REGION_SHARE) {
                return near_kept;
            }
            return Aim { region: regions.all().filter(|region| has_neighbours(region)).choose(rng), ..Aim::default() };
        }
        if rng.random_bool(REUSE_SHARE) {
            return Aim { base: kept.map(|kept| &kept.config), instance: near_kept.instance, ..Aim::default() };
        }
        Aim::default()
    }

    /// The values to set, the most important first: of two for one parameter, the first counts.
    fn wanted_changes(&self, aim: &Aim, styles: &Styles, coverage: Option<&Coverage>, rng: &mut Random) -> Vec<Change> {
        let space = &*self.space;
        // Shortening many intervals while most features stay on takes two shares.
        let share_of_choices = self.draw_share(rng);
        let share_of_numbers = if rng.random() { self.draw_share(rng) } else { share_of_choices };
        let share = |id: ParamId| {
            let own = if matches!(space[id].default, Value::Choice(_)) { share_of_choices } else { share_of_numbers };
            if aim.base.is_some() { own * CHANGES_BESIDE_BASE } else { own }
        };

        let mut sets: Vec<&(ParamId, ValueSet)> = Vec::new();
        if let Some(region) = aim.region {
            sets.extend(&region.0);
        }
        if self.ideas.pairs
            && let Some(pair) = coverage.and_then(|coverage| coverage.untried_pair(rng))
        {
            sets.extend(pair);
        }
        let mut changes = Vec::new();
        for (id, set) in sets {
            changes.push((*id, set.draw(space[*id].values.is_log(), rng)));
        }
        let mut chosen: Vec<ParamId> = space.ids().filter(|&id| rng.random_bool(share(id))).collect();
        chosen.shuffle(rng);
        for id in chosen {
            changes.push((id, styles.change(&space[id], rng)));
        }
        if let Some(base) = aim.base {
            changes.extend(space.changes(base));
        } else if self.shortens_intervals && rng.random_bool(SHORT_INTERVALS_SHARE) {
            changes.extend(short_intervals(space, SHORTENED_SHARE, rng));
        }
        changes
    }

    /// The share of the parameters to change. Changing everything hides bugs that need most features on, and
    /// changing little misses those that need seven changes, so both a linear and a logarithmic scale are used.
    fn draw_share(&self, rng: &mut Random) -> f64 {
        let is_linear: bool = rng.random();
        if !self.ideas.shares {
            0.5
        } else if is_linear {
            rng.random_range(LINEAR_SHARES).min(1.0)
        } else {
            let one_in = (self.space.len() as f64).clamp(2.0, SPARSEST);
            libm::exp(rng.random_range(-libm::log(one_in)..0.0))
        }
    }

    /// A draw inside its aim cannot leave the regions around that, and one beside it has to leave that region.
    fn to_avoid<'a>(&self, regions: &'a KnownRegions, aim: &Aim<'a>, rng: &mut Random) -> Vec<&'a Region> {
        if !self.ideas.regions {
            return Vec::new();
        }
        let mut avoided = if self.ideas.open_regions { regions.to_avoid(rng) } else { regions.all().collect() };
        match aim.region {
            Some(visited) if aim.stays_inside => avoided.retain(|region| !region.covers(visited)),
            Some(beside) if !avoided.contains(&beside) => avoided.push(beside),
            _ => {}
        }
        avoided
    }

    /// Changes the configuration until it violates no forbidden clause and lies in no avoided region. After a few
    /// rounds parameters are only reset, which leads to the default at the latest, and that is valid.
    fn make_valid(&self, mut config: Config, avoided: &[&Region], styles: &Styles, rng: &mut Random) -> Config {
        let space = &*self.space;
        let mut round = 0;
        loop {
            let conflicts = self.conflicts(&config, avoided);
            if conflicts.is_empty() {
                return config;
            }
            let may_redraw = round < REDRAW_ROUNDS;
            let before = config.clone();
            for params in conflicts {
                // One change resolves every conflict that shares it.
                if params.iter().any(|&id| config[id] != before[id]) {
                    continue;
                }
                let Some(id) = self.changed_among(params, &config, rng) else { continue };
                let value = if may_redraw && rng.random() { styles.change(&space[id], rng) } else { space[id].default };
                config[id] = Some(space.rounded(value));
            }
            if !may_redraw && config == before {
                return config;
            }
            config = space.settle(config);
            round += 1;
        }
    }

    /// The parameters of each forbidden clause that the configuration violates, and of each region that holds it.
    fn conflicts(&self, config: &Config, avoided: &[&Region]) -> Vec<Vec<ParamId>> {
        let clauses = self.space.forbidden().iter().filter(|clause| clause.forbids(config));
        let regions = avoided.iter().filter(|region| region.contains(config));
        clauses.map(|clause| clause.params()).chain(regions.map(|region| region.params())).collect()
    }

    /// One of these parameters that is not at its default, or else such an ancestor.
    fn changed_among(&self, params: Vec<ParamId>, config: &Config, rng: &mut Random) -> Option<ParamId> {
        let is_changed = |id: &ParamId| config[*id].is_some_and(|value| value != self.space[*id].default);
        let own = params.iter().copied().filter(is_changed).choose(rng);
        own.or_else(|| self.space.with_ancestors(params).into_iter().filter(is_changed).choose(rng))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Guided, Ideas, KnownRegions, Region};
    use crate::Random;
    use crate::search::Coverage;
    use crate::space::arbitrary::{arbitrary, is_valid, seeded, space};
    use crate::space::{ParamId, Value, ValueSet};
    use rand::SeedableRng;

    fn known(region: &Region) -> KnownRegions {
        let mut regions = KnownRegions::default();
        regions.replace(vec![region.clone()]);
        regions
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn guided_draws_are_valid(seed: u64) {
            let (space, rng) = (arbitrary(seed, false).space, &mut Random::seed_from_u64(seed));
            let (guided, coverage) = (Guided::new(space.clone(), Ideas::default()), Coverage::new(&space));
            let region = Region::of_point(space.changes(&guided.draw(&KnownRegions::default(), &[], None, rng).config).into_iter().take(2));
            for _ in 0..30 {
                prop_assert!(is_valid(&space, &guided.draw(&known(&region), &[], Some(&coverage), rng).config));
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
        let drawn: Vec<_> = (0..2000).map(|_| guided.draw(&known(&region), &[], None, rng).config).collect();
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
        for (id, value) in changes {
            failing[id] = Some(value);
        }
        guided.keep(failing, 7);
        let drawn: Vec<_> = (0..2000).map(|_| guided.draw(&known(&region), &[], None, rng)).collect();
        let share = |shared: usize| {
            let alike = drawn
                .iter()
                .filter(|draw| changes.iter().filter(|&&(id, value)| draw.config[id] == Some(value)).count() == shared);
            alike.clone().filter(|draw| draw.instance == Some(7)).count() as f64 / alike.count() as f64
        };
        assert!(share(3) < 0.05 && share(2) > 0.4 && share(0) < 0.05, "{:?}", [0, 2, 3].map(share));
    }
}
