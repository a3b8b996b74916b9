//! What is run next, and what has come of the runs so far. The threads share one agenda.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use rand::prelude::*;

use super::MAX_SINGLE_VALUES;
use super::remedy::Remedy;
use super::suspects::Suspects;
use crate::Random;
use crate::init::outline::{Outline, Rule};
use crate::search::{Guided, Ideas, KnownRegions, activating};
use crate::space::{Config, Named, Param, ParamId, Space, Value};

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
/// How often a combination then changes the parameters that rules name.
const FOCUSED_SHARE: f64 = 0.4;
/// How often a combination may have the tolerated parameters too.
const ACCEPTANCE_SHARE: f64 = 0.4;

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
    /// Without the tolerated parameters.
    Combination,
    /// A combination with them, on a sample. Their slow runs hide other troubles, but not a refusal.
    Acceptance,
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
    suspects: Suspects,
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
            suspects: Suspects::from_help(&draft.outline, space),
            draft,
            singles,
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
        let may_examine_slowness = match purpose {
            Purpose::Acceptance => false,
            Purpose::Combination => self.time_on_slowness < MAX_TIME_ON_SLOWNESS,
            Purpose::Alone(_) | Purpose::Refutation | Purpose::Suspect => true,
        };
        Some(Job { purpose, config, draft: self.draft.clone(), number: self.jobs, may_examine_slowness })
    }

    pub fn charge_to_slowness(&mut self, time: Duration) {
        self.time_on_slowness += time;
    }

    fn next_queued(&mut self, with_singles: bool) -> Option<(Purpose, Config)> {
        loop {
            let (purpose, values) = match self.suspects.next() {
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
        let has_refused = self.suspects.knows_a_refused_combination();
        let wants_further = has_refused
            && spent < FURTHER_SHARE
            && self.quiet_combinations < self.quiet_combinations_needed() * FURTHER_FACTOR;
        if self.is_settled() && !wants_further {
            return None;
        }
        let space = &self.draft.space;
        let mut purpose = Purpose::Combination;
        let mut avoided: Vec<ParamId> = self.tolerated.iter().filter_map(|name| space.id(name)).collect();
        if !avoided.is_empty() && self.rng.random_bool(ACCEPTANCE_SHARE) {
            purpose = Purpose::Acceptance;
            avoided.clear();
        }
        if has_refused && self.rng.random_bool(FOCUSED_SHARE) {
            return Some((purpose, self.suspects.focused_combination(space, &avoided, &mut self.rng)));
        }
        let avoided: Vec<_> = avoided.into_iter().map(|id| (id, space[id].values.all())).collect();
        let ideas = Ideas { numbers: self.rng.random(), ..Ideas::default() };
        Some((
            purpose,
            Guided::new(space.clone(), ideas).draw(&KnownRegions::default(), &avoided, None, &mut self.rng).config,
        ))
    }

    pub fn finish(&mut self, purpose: Purpose, remedies: Vec<Remedy>) {
        let changes_draft = remedies.iter().any(|remedy| !matches!(remedy, Remedy::Tolerate { .. }));
        match purpose {
            Purpose::Alone(name) => _ = self.tried_alone.insert(name),
            Purpose::Combination | Purpose::Acceptance => {
                self.combinations += 1;
                self.quiet_combinations = if changes_draft { 0 } else { self.quiet_combinations + 1 };
            }
            Purpose::Refutation | Purpose::Suspect => {}
        }
        for remedy in &remedies {
            match remedy {
                Remedy::Tolerate { name, .. } => _ = self.tolerated.insert(name.clone()),
                Remedy::AddRule { rule: Rule::Forbids(values), .. } => {
                    self.suspects.add_neighbours(&self.draft.space, values);
                }
                _ => {}
            }
        }
        if remedies.iter().any(Remedy::changes_text) {
            self.apply(remedies);
        }
    }

    fn apply(&mut self, remedies: Vec<Remedy>) {
        let mut outline = Outline::clone(&self.draft.outline);
        for remedy in remedies {
            remedy.apply(&mut outline);
        }
        if let Some(source) = outline.source() {
            self.suspects.add_pairs(&outline);
            self.draft = Snapshot { outline: outline.into(), space: source.space };
        }
    }
}

/// All values of a list but the default, and the two ends of a range.
pub(super) fn values_to_try(param: &Param) -> Vec<Value> {
    let all = param.values.all();
    let has_no_order = param.values.is_listed() && !param.values.is_ordinal();
    let mut values = all
        .list(if has_no_order { usize::MAX } else { MAX_SINGLE_VALUES })
        .unwrap_or_else(|| vec![all.first(), all.last()]);
    values.retain(|&value| value != param.default);
    values
}
