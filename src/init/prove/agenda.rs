//! What is run next, and what has come of the runs so far. The threads share one agenda.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use rand::prelude::*;

use super::remedy::Remedy;
use crate::Random;
use crate::init::outline::{Outline, Rule};
use crate::search::{Guided, Ideas, activating};
use crate::space::{Config, Named, Param, Space, Value};

/// Options are tried alone until this part of the time is spent. The rest is for combinations.
const ALONE_SHARE: f64 = 0.6;
/// After this part no new configuration is begun, since its trouble could not be examined.
const LAST_SHARE: f64 = 0.93;
/// The draft is done when this many combinations in a row have needed no change to it,
const QUIET_COMBINATIONS: usize = 150;
/// or this many for each parameter, if that is less.
const QUIET_PER_PARAMETER: usize = 12;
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
    /// Two values that are suspected to exclude each other.
    Pair,
    Combination,
}

pub(super) struct Job {
    pub purpose: Purpose,
    pub config: Config,
    pub draft: Snapshot,
    /// Counts the jobs, so that they can take turns with the instances.
    pub number: usize,
}

pub(super) struct Agenda {
    draft: Snapshot,
    singles: VecDeque<(Purpose, Named)>,
    pairs: VecDeque<Named>,
    queued_pairs: HashSet<Vec<(String, String)>>,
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
            pairs: VecDeque::new(),
            queued_pairs: HashSet::new(),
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
        self.quiet_combinations >= QUIET_COMBINATIONS.min(self.draft.space.len() * QUIET_PER_PARAMETER)
    }

    /// `spent` is the part of the time that is gone.
    pub fn next(&mut self, spent: f64) -> Option<Job> {
        if spent > LAST_SHARE {
            return None;
        }
        let (purpose, config) =
            self.next_queued(spent < ALONE_SHARE || self.is_settled()).or_else(|| self.next_combination())?;
        self.jobs += 1;
        Some(Job { purpose, config, draft: self.draft.clone(), number: self.jobs })
    }

    fn next_queued(&mut self, with_singles: bool) -> Option<(Purpose, Config)> {
        loop {
            let (purpose, values) = match self.pairs.pop_front() {
                Some(pair) => (Purpose::Pair, pair),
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
    fn next_combination(&mut self) -> Option<(Purpose, Config)> {
        if self.is_settled() {
            return None;
        }
        let space = &self.draft.space;
        let avoided: Vec<_> =
            self.tolerated.iter().filter_map(|name| space.id(name)).map(|id| (id, space[id].values.all())).collect();
        let ideas = Ideas { numbers: self.rng.random(), ..Ideas::default() };
        Some((Purpose::Combination, Guided::new(space.clone(), ideas).draw(&[], &avoided, None, &mut self.rng).config))
    }

    pub fn finish(&mut self, purpose: Purpose, remedies: Vec<Remedy>) {
        let changes_draft = remedies.iter().any(|remedy| !matches!(remedy, Remedy::Tolerate { .. }));
        match purpose {
            Purpose::Alone(name) => _ = self.tried_alone.insert(name),
            Purpose::Combination => {
                self.combinations += 1;
                self.quiet_combinations = if changes_draft { 0 } else { self.quiet_combinations + 1 };
            }
            Purpose::Refutation | Purpose::Pair => {}
        }
        if remedies.is_empty() {
            return;
        }
        let mut outline = Outline::clone(&self.draft.outline);
        for remedy in remedies {
            if let Remedy::Tolerate { name, .. } = &remedy {
                self.tolerated.insert(name.clone());
            }
            remedy.apply(&mut outline);
        }
        if let Some(source) = outline.source() {
            self.draft = Snapshot { outline: outline.into(), space: source.space };
            self.suspect_pairs();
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
                let mut unshared: Vec<_> = one
                    .iter()
                    .chain(other)
                    .filter(|value| !one.contains(value) || !other.contains(value))
                    .cloned()
                    .collect();
                unshared.sort();
                if unshared.len() == 2 && unshared[0].0 != unshared[1].0 && self.queued_pairs.insert(unshared.clone()) {
                    self.pairs.push_back(unshared.into_iter().collect());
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
