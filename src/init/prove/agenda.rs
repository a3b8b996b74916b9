//! What is run next, and what has come of the runs so far. The threads share one agenda.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;
use rand::prelude::*;

use super::remedy::Remedy;
use crate::Random;
use crate::init::outline::{Outline, Rule};
use crate::search::{Guided, Ideas, activating, other_value};
use crate::space::{Change, Config, Named, Param, ParamId, Space, Value};

/// Options are tried alone until this part of the time is spent. The rest is for combinations.
const ALONE_SHARE: f64 = 0.5;
/// After this part no new configuration is begun, since its trouble could not be examined.
const LAST_SHARE: f64 = 0.93;
/// The draft is done when this many combinations in a row have needed no change to it,
const QUIET_COMBINATIONS: usize = 150;
/// or this many for each parameter, if that is less.
const QUIET_PER_PARAMETER: usize = 12;
/// To shrink a slow combination takes many timeouts, and a hunt avoids slow values by itself. So that ends after this.
const MAX_TIME_ON_SLOWNESS: Duration = Duration::from_secs(8);
/// A solver that has refused one combination tends to refuse rarer ones too. So it gets this many times as many,
/// though only until this part of the time is spent.
const FURTHER_FACTOR: usize = 10;
const FURTHER_SHARE: f64 = 0.6;
/// How often a combination then changes the parameters that rules name, and how often each of them.
const FOCUSED_SHARE: f64 = 0.4;
/// A parameter with more values than this is only tried at its ends, unless they have no order.
const MAX_SINGLE_VALUES: usize = 8;

/// The draft at one moment.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub outline: Arc<Outline>,
    pub space: Arc<Space>,
}

pub(super) enum Purpose {
    /// One value of the parameter of this name, on an instance like the hunt's.
    Alone(String),
    /// One value, on an unsatisfiable instance.
    Refutation,
    /// Values that are suspected to exclude each other.
    Suspect,
    Combination,
}

pub(super) struct Job {
    pub purpose: Purpose,
    pub config: Config,
    pub draft: Snapshot,
    /// Counts the jobs, so that they can take turns with the instances.
    pub number: usize,
    pub may_examine_slowness: bool,
}

pub(super) struct Agenda {
    draft: Snapshot,
    singles: VecDeque<(Purpose, Named)>,
    /// Values that may well be refused together, and all that have ever been in that queue.
    suspects: VecDeque<Named>,
    suspected: HashSet<Vec<(String, String)>>,
    /// The parameters of the combinations that had to be forbidden.
    entangled: IndexSet<String>,
    /// The values that two parameters of one such combination have had.
    shared_values: IndexSet<String>,
    /// What it has cost to examine slow runs.
    time_on_slowness: Duration,
    /// See [`Remedy::Tolerate`].
    tolerated: HashSet<String>,
    tried_alone: HashSet<String>,
    combinations: usize,
    /// Since the last that has needed a change to the draft.
    quiet_combinations: usize,
    jobs: usize,
    rng: Random,
}

impl Agenda {
    pub fn new(draft: Snapshot, has_refutations: bool) -> Agenda {
        let space = &draft.space;
        let values: Vec<Vec<Value>> = space.ids().map(|id| values_to_try(&space[id])).collect();
        // The first value of every parameter comes before any second one, in case the time runs out.
        let mut changes = Vec::new();
        for round in 0..values.iter().map(Vec::len).max().unwrap_or(0) {
            changes.extend(space.ids().filter_map(|id| Some((id, *values[id.0].get(round)?))));
        }
        let mut singles: VecDeque<(Purpose, Named)> = VecDeque::new();
        singles.extend(
            changes.iter().map(|&(id, value)| (Purpose::Alone(space[id].name.clone()), space.named([(id, value)]))),
        );
        if has_refutations {
            let choices =
                changes.iter().filter(|(id, _)| space[*id].values.is_listed() && !space[*id].values.is_ordinal());
            singles.extend(choices.map(|&change| (Purpose::Refutation, space.named([change]))));
        }
        Agenda {
            draft,
            singles,
            suspects: VecDeque::new(),
            suspected: HashSet::new(),
            entangled: IndexSet::new(),
            shared_values: IndexSet::new(),
            time_on_slowness: Duration::ZERO,
            tolerated: HashSet::new(),
            tried_alone: HashSet::new(),
            combinations: 0,
            quiet_combinations: 0,
            jobs: 0,
            rng: Random::seed_from_u64(0),
        }
    }

    pub fn outline(&self) -> &Outline {
        &self.draft.outline
    }

    /// How many of the draft's parameters have run alone.
    pub fn tried_alone(&self) -> usize {
        self.draft.space.names().filter(|&name| self.tried_alone.contains(name)).count()
    }

    pub fn combinations(&self) -> usize {
        self.combinations
    }

    pub fn quiet_combinations(&self) -> usize {
        self.quiet_combinations
    }

    pub fn is_settled(&self) -> bool {
        self.quiet_combinations >= self.quiet_combinations_needed()
    }

    fn quiet_combinations_needed(&self) -> usize {
        QUIET_COMBINATIONS.min(self.draft.space.len() * QUIET_PER_PARAMETER)
    }

    /// `spent` is the part that is gone of the time that the proof has.
    pub fn next(&mut self, spent: f64) -> Option<Job> {
        if spent > LAST_SHARE {
            return None;
        }
        let (purpose, config) =
            self.next_queued(spent < ALONE_SHARE || self.is_settled()).or_else(|| self.next_combination(spent))?;
        self.jobs += 1;
        let may_examine_slowness =
            !matches!(purpose, Purpose::Combination) || self.time_on_slowness < MAX_TIME_ON_SLOWNESS;
        Some(Job { purpose, config, draft: self.draft.clone(), number: self.jobs, may_examine_slowness })
    }

    pub fn charge_to_slowness(&mut self, time: Duration) {
        self.time_on_slowness += time;
    }

    fn next_queued(&mut self, with_singles: bool) -> Option<(Purpose, Config)> {
        loop {
            let (purpose, values) = match self.suspects.pop_front() {
                Some(values) => (Purpose::Suspect, values),
                None if with_singles => self.singles.pop_front()?,
                None => return None,
            };
            if let Some(config) = self.with_parents(&values) {
                return Some((purpose, config));
            }
        }
    }

    /// The configuration with these values and whatever makes them active. None if the draft no longer has it.
    fn with_parents(&mut self, values: &Named) -> Option<Config> {
        let space = &self.draft.space;
        let changes: Vec<_> =
            values.iter().map(|(name, value)| space.change(name, value).ok()).collect::<Option<_>>()?;
        let ids: Vec<_> = changes.iter().map(|&(id, _)| id).collect();
        let parents = space.changes(&activating(space, &ids, &mut self.rng));
        let config = space.with_changes(parents.into_iter().chain(changes.iter().copied()));
        let has_all = changes.iter().all(|&(id, value)| config[id] == Some(value));
        (has_all && space.violated(&config).is_none()).then_some(config)
    }

    /// Half of them are drawn as a hunt draws, and half with uniform values, as a tuner does.
    fn next_combination(&mut self, spent: f64) -> Option<(Purpose, Config)> {
        let wants_further = !self.entangled.is_empty()
            && spent < FURTHER_SHARE
            && self.quiet_combinations < self.quiet_combinations_needed() * FURTHER_FACTOR;
        if self.is_settled() && !wants_further {
            return None;
        }
        if !self.entangled.is_empty() && self.rng.random_bool(FOCUSED_SHARE) {
            return Some((Purpose::Combination, self.focused_combination()));
        }
        let space = &self.draft.space;
        let avoided: Vec<_> =
            self.tolerated.iter().filter_map(|name| space.id(name)).map(|id| (id, space[id].values.all())).collect();
        let ideas = Ideas { numbers: self.rng.random(), ..Ideas::default() };
        Some((Purpose::Combination, Guided::new(space.clone(), ideas).draw(&[], &avoided, None, &mut self.rng).config))
    }

    fn focused_combination(&mut self) -> Config {
        let space = &self.draft.space;
        let names = self.entangled.iter().filter(|name| !self.tolerated.contains(*name));
        let mut ids: Vec<ParamId> = names.filter_map(|name| space.id(name)).collect();
        ids.shuffle(&mut self.rng);
        let mut config = space.default_config();
        // Two options that must not both be `no` suggest that others must not either.
        if let Some(shared) = self.shared_values.iter().choose(&mut self.rng) {
            let mut alike: Vec<Change> =
                space.ids().filter_map(|id| Some((id, space[id].values.parse(shared)?))).collect();
            alike.shuffle(&mut self.rng);
            for (id, value) in alike {
                if self.rng.random_bool(FOCUSED_SHARE) && !self.tolerated.contains(&space[id].name) {
                    config = space.set(&config, id, value).unwrap_or(config);
                }
            }
        }
        for id in ids {
            if self.rng.random_bool(FOCUSED_SHARE) {
                config = space.set(&config, id, other_value(&space[id], &mut self.rng)).unwrap_or(config);
            }
        }
        config
    }

    pub fn finish(&mut self, purpose: Purpose, remedies: Vec<Remedy>) {
        let changes_draft = remedies.iter().any(|remedy| !matches!(remedy, Remedy::Tolerate { .. }));
        match purpose {
            Purpose::Alone(name) => _ = self.tried_alone.insert(name),
            Purpose::Combination => {
                self.combinations += 1;
                self.quiet_combinations = if changes_draft { 0 } else { self.quiet_combinations + 1 };
            }
            Purpose::Refutation | Purpose::Suspect => {}
        }
        if remedies.is_empty() {
            return;
        }
        let mut outline = Outline::clone(&self.draft.outline);
        for remedy in remedies {
            match &remedy {
                Remedy::Tolerate { name, .. } => _ = self.tolerated.insert(name.clone()),
                Remedy::AddRule { rule: Rule::Forbids(values), .. } => self.suspect_neighbours(values),
                _ => {}
            }
            remedy.apply(&mut outline);
        }
        if let Some(source) = outline.source() {
            self.draft = Snapshot { outline: outline.into(), space: source.space };
            self.suspect_pairs();
        }
    }

    /// The same parameters may be refused with other values too.
    fn suspect_neighbours(&mut self, forbidden: &Named) {
        self.entangled.extend(forbidden.keys().cloned());
        let is_shared = |value: &&String| forbidden.values().filter(|other| other == value).count() > 1;
        self.shared_values.extend(forbidden.values().filter(is_shared).cloned());
        let space = self.draft.space.clone();
        for base in self.with_substitutes(forbidden) {
            for id in base.keys().filter_map(|name| space.id(name)) {
                for value in values_to_try(&space[id]) {
                    let mut neighbour = base.clone();
                    neighbour.extend(space.named([(id, value)]));
                    self.suspect(neighbour.into_iter().collect());
                }
            }
        }
    }

    /// The values, and the same with a shared one moved to another parameter that rules name.
    fn with_substitutes(&self, forbidden: &Named) -> Vec<Named> {
        let mut all = vec![forbidden.clone()];
        for (name, value) in forbidden.iter().filter(|(_, value)| self.shared_values.contains(*value)) {
            let can_have_it = |other: &&String| !forbidden.contains_key(*other) && self.has_value(other, value);
            for other in self.entangled.iter().filter(can_have_it) {
                let mut substituted = forbidden.clone();
                substituted.shift_remove(name);
                substituted.insert(other.clone(), value.clone());
                all.push(substituted);
            }
        }
        all
    }

    fn has_value(&self, name: &str, value: &str) -> bool {
        let space = &self.draft.space;
        space.id(name).is_some_and(|id| space[id].values.parse(value).is_some())
    }

    fn suspect(&mut self, mut values: Vec<(String, String)>) {
        values.sort();
        if self.suspected.insert(values.clone()) {
            self.suspects.push_back(values.into_iter().collect());
        }
    }

    /// Presets all exclude each other. So two values that exclude a third are tried together, and not left to chance.
    fn suspect_pairs(&mut self) {
        let mut pairs: Vec<[(String, String); 2]> = Vec::new();
        for rule in self.draft.outline.rules() {
            if let Rule::Forbids(values) = rule
                && let Ok(pair) = <[_; 2]>::try_from(Vec::from_iter(values.clone()))
            {
                pairs.push(pair);
            }
        }
        for (position, one) in pairs.iter().enumerate() {
            for other in &pairs[..position] {
                let is_unshared = |value: &&(String, String)| !one.contains(value) || !other.contains(value);
                let unshared: Vec<_> = one.iter().chain(other).filter(is_unshared).cloned().collect();
                if unshared.len() == 2 && unshared[0].0 != unshared[1].0 {
                    self.suspect(unshared);
                }
            }
        }
    }
}

/// All values of a list but the default, and the two ends of a range.
fn values_to_try(param: &Param) -> Vec<Value> {
    let all = param.values.all();
    let has_no_order = param.values.is_listed() && !param.values.is_ordinal();
    let mut values = all
        .list(if has_no_order { usize::MAX } else { MAX_SINGLE_VALUES })
        .unwrap_or_else(|| vec![all.first(), all.last()]);
    values.retain(|&value| value != param.default);
    values
}
