//! The instances in play: the user's, and a changing stock of generated ones.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use indexmap::IndexMap;
use rand::prelude::*;

use crate::Random;
use crate::domain::{Domain, FamilySpec, Walk};
use crate::model::{Content, Instance, Run, Verdict};

const STOCK: usize = 48;
/// A generated instance that takes this much longer than the quickest is too hard for the target.
const TOO_SLOW: Duration = Duration::from_millis(120);

/// Makes instances, outside the search's lock.
pub(crate) struct Supply {
    domain: Arc<dyn Domain>,
    /// With none, the domain's own mix.
    generators: Vec<FamilySpec>,
    walks: Vec<Option<Mutex<Walk>>>,
    /// This shard's position and the number of shards, which split a walk.
    stride: (usize, usize),
}

pub(crate) struct Order {
    /// Which generator.
    source: usize,
    seed: u64,
    scale: f64,
    /// Shuffle and rename this one instead.
    variant_of: Option<Arc<Instance>>,
}

impl Supply {
    /// `walked` formulas of each walk are behind this shard already.
    pub fn new(domain: Arc<dyn Domain>, generators: Vec<FamilySpec>, stride: (usize, usize), walked: u64) -> Supply {
        let start = |mut walk: Walk| {
            (stride.0 + walked as usize * stride.1).checked_sub(1).and_then(|last| walk.drafts.nth(last));
            Mutex::new(walk)
        };
        Supply {
            walks: generators.iter().map(|generator| generator.walk().map(start)).collect(),
            domain,
            generators,
            stride,
        }
    }

    /// The formulas of all walks together.
    pub fn walk_length(&self) -> u64 {
        let totals = self.walks.iter().flatten().map(|walk| walk.lock().expect("not poisoned").total);
        totals.fold(0, u128::saturating_add).try_into().unwrap_or(u64::MAX)
    }

    fn degenerate(&self) -> Vec<Arc<Instance>> {
        let texts =
            if self.generators.is_empty() && self.stride.0 == 0 { self.domain.generator().degenerate() } else { &[] };
        let instance = |(at, &text): (usize, &&str)| {
            Instance::drafted(format!("generated degenerate #{}", at + 1), String::from(text).into())
        };
        texts.iter().enumerate().rev().map(instance).collect()
    }

    /// None when the generator has no more.
    pub fn make(&self, order: &Order) -> Option<Arc<Instance>> {
        let rng = &mut Random::seed_from_u64(order.seed);
        if let Some(Instance { name, content: Content::Text(text), .. }) = order.variant_of.as_deref()
            && let Some(draft) = self.domain.generator().variant(text, rng)
        {
            return Some(Instance::drafted(format!("{}, shuffled", name.trim_end_matches(", shuffled")), draft));
        }
        let (name, draft) = match (self.generators.get(order.source), self.walks.get(order.source)) {
            (Some(generator), Some(Some(walk))) => {
                let drafts = &mut walk.lock().expect("not poisoned").drafts;
                let draft = drafts.next()?;
                (self.stride.1 - 1).checked_sub(1).and_then(|last| drafts.nth(last));
                (generator.spec.as_str(), draft)
            }
            (Some(generator), _) => {
                (generator.spec.as_str(), self.domain.generator().adopt(generator.draw(rng, order.scale)?, rng))
            }
            (None, _) => self.domain.generator().draft(rng, order.scale)?,
        };
        Some(Instance::drafted(format!("generated {name} #{:08x}", order.seed as u32), draft))
    }
}

#[derive(Default)]
struct Record {
    finished: u32,
    /// Since the last run that finished.
    timeouts: u32,
    mean: Duration,
    is_walked: bool,
}

pub(crate) struct Pool {
    listed: Vec<Arc<Instance>>,
    stock: Vec<Arc<Instance>>,
    /// Walked formulas that have not had their run.
    due: Vec<Arc<Instance>>,
    /// Those that are still to have their run under the defaults, the first last.
    pub degenerate: Vec<Arc<Instance>>,
    /// Those that have shown a new signature.
    favourites: Vec<Arc<Instance>>,
    records: IndexMap<u64, Record>,
    /// The generators that have more, and whether each is a walk.
    sources: Vec<(usize, bool)>,
    runs_per_instance: usize,
    runs_since_order: usize,
    open_orders: usize,
    /// Orders in a row that brought no run.
    barren_orders: usize,
    scale: f64,
    quickest: Option<Duration>,
    overall: Option<Duration>,
    pub uses_listed_seeds: bool,
    pub walked: u64,
}

impl Pool {
    pub fn new(listed: Vec<Arc<Instance>>, supply: Option<&Supply>, runs_per_instance: usize) -> Pool {
        let sources = supply.map_or(Vec::new(), |supply| {
            (0..supply.generators.len().max(1))
                .map(|at| (at, supply.walks.get(at).is_some_and(Option::is_some)))
                .collect()
        });
        Pool {
            listed,
            stock: Vec::new(),
            due: Vec::new(),
            degenerate: supply.map(Supply::degenerate).unwrap_or_default(),
            favourites: Vec::new(),
            records: IndexMap::new(),
            sources,
            runs_per_instance,
            runs_since_order: 0,
            open_orders: 0,
            barren_orders: 0,
            scale: 1.0,
            quickest: None,
            overall: None,
            uses_listed_seeds: false,
            walked: 0,
        }
    }

    pub fn listed(&self) -> &[Arc<Instance>] {
        &self.listed
    }

    pub fn can_generate(&self) -> bool {
        // A family with all its knobs set may have only a few members.
        !self.sources.is_empty() && self.barren_orders < 1000
    }

    pub fn is_waiting(&self) -> bool {
        self.open_orders > 0
    }

    /// A new instance is ordered every so many runs, or when the search is `starved` of new cases.
    pub fn order(&mut self, starved: bool, rng: &mut Random) -> Option<Order> {
        let &(source, is_walk) = self.sources.choose(rng).filter(|_| self.can_generate())?;
        let interval = if is_walk { 1 } else { self.runs_per_instance.min(1 + self.stock.len() / 3) };
        if !starved && (self.runs_since_order < interval || !self.due.is_empty()) {
            return None;
        }
        (self.runs_since_order, self.open_orders, self.barren_orders) =
            (0, self.open_orders + 1, self.barren_orders + 1);
        let originals = if self.favourites.is_empty() || rng.random() { &self.stock } else { &self.favourites };
        let variant_of = originals.choose(rng).filter(|_| !is_walk && rng.random_bool(0.25)).cloned();
        Some(Order { source, seed: rng.random(), scale: self.scale, variant_of })
    }

    pub fn deliver(&mut self, order: &Order, instance: Option<Arc<Instance>>) {
        self.open_orders -= 1;
        let Some(instance) = instance else { return self.sources.retain(|&(source, _)| source != order.source) };
        if self.sources.contains(&(order.source, true))
            || self.sources.iter().all(|&(source, _)| source != order.source)
        {
            self.records.entry(instance.key()).or_default().is_walked = true;
            (self.walked, self.barren_orders) = (self.walked + 1, 0);
            return self.due.push(instance);
        }
        if self.stock.len() == STOCK {
            self.stock.remove(0);
        }
        self.due.push(instance.clone());
        self.stock.push(instance);
    }

    pub fn is_walked(&self, instance: &Instance) -> bool {
        self.records.get(&instance.key()).is_some_and(|record| record.is_walked)
    }

    /// A `thrifty` pick passes over instances that keep timing out.
    pub fn pick(&mut self, uniform: bool, thrifty: bool, rng: &mut Random) -> Option<Arc<Instance>> {
        if let Some(due) = self.due.pop() {
            return Some(due);
        }
        if !uniform && !self.favourites.is_empty() && rng.random_bool(0.2) {
            return self.favourites.choose(rng).cloned();
        }
        let from =
            if self.listed.is_empty() || !self.stock.is_empty() && rng.random() { &self.stock } else { &self.listed };
        let timeouts =
            |instance: &&Arc<Instance>| self.records.get(&instance.key()).map_or(0, |record| record.timeouts);
        (0..if thrifty && !uniform { 3 } else { 1 }).filter_map(|_| from.choose(rng)).min_by_key(timeouts).cloned()
    }

    /// What a run on the instance takes. Until one has finished, the guess doubles with each timeout.
    pub fn usual(&self, instance: &Instance) -> Option<Duration> {
        match self.records.get(&instance.key()) {
            Some(record) if record.finished > 0 => Some(record.mean),
            _ if matches!(instance.content, Content::Text(_)) => self.overall,
            record => {
                self.overall.map(|overall| overall * (2 << record.map_or(0, |record| record.timeouts.min(8) * 2)))
            }
        }
    }

    pub fn observe(&mut self, instance: &Instance, run: &Run) {
        (self.runs_since_order, self.barren_orders) = (self.runs_since_order + 1, 0);
        if self.records.len() > self.listed.len() + STOCK * 40 {
            let live: std::collections::HashSet<u64> = [&self.listed, &self.stock, &self.favourites, &self.due]
                .into_iter()
                .flatten()
                .map(|instance| instance.key())
                .collect();
            self.records.retain(|key, _| live.contains(key));
        }
        let record = self.records.entry(instance.key()).or_default();
        match run.verdict {
            Verdict::Timeout => record.timeouts += 1,
            Verdict::Ok | Verdict::Unchecked | Verdict::Unknown => {
                (record.finished, record.timeouts) = (record.finished + 1, 0);
                let blend = |mean: Duration, count: u32| (mean * (count - 1) + run.wall) / count;
                record.mean = blend(record.mean, record.finished.min(16));
                self.overall = Some(self.overall.map_or(run.wall, |overall| blend(overall, 32)));
                self.quickest = Some(self.quickest.map_or(run.wall, |quickest| quickest.min(run.wall)));
            }
            _ => return,
        }
        let slow = record.finished >= 3 && self.quickest.is_some_and(|quickest| record.mean > quickest * 2 + TOO_SLOW);
        if (slow || record.timeouts >= 2 + record.finished && !run.trivial)
            && self.stock.iter().any(|other| other.key() == instance.key())
        {
            self.scale *= 0.85;
            self.remove(instance);
        } else if record.finished == 3 {
            self.scale = (self.scale + 0.005).min(1.0);
        }
    }

    pub fn reward(&mut self, instance: &Arc<Instance>) {
        if [&self.listed, &self.stock].into_iter().flatten().any(|other| other.key() == instance.key()) {
            self.favourites.insert(0, instance.clone());
            self.favourites.truncate(8);
        }
    }

    pub fn favourite(&self, key: u64) -> Option<Arc<Instance>> {
        self.favourites.iter().find(|instance| instance.key() == key).cloned()
    }

    /// True if it was one of the user's.
    pub fn remove(&mut self, instance: &Instance) -> bool {
        let before = self.listed.len();
        for instances in [&mut self.listed, &mut self.stock, &mut self.favourites, &mut self.due] {
            instances.retain(|other| other.key() != instance.key());
        }
        self.listed.len() < before
    }
}
