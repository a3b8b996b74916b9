//! The instances in play: the user's, and a changing stock of generated ones.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use rand::prelude::*;

use super::proposer::Mode;
use super::sources::{Origin, SourceKind, Sources};
use super::supply::{Delivery, Order, Supply};
use crate::Random;
use crate::model::{Content, FamilyRecord, Instance, Reaction, Run, Verdict, moving_mean};

/// This many generated instances are in play. Each new one replaces the oldest.
const STOCK_SIZE: usize = 48;
/// While the stock fills, an instance gets one more run for each this many in the stock, so that it fills quickly.
const STOCK_PER_EXTRA_RUN: usize = 3;
/// How often an order is for a shuffled copy of an instance in play, or for a mutant of a mutant.
const VARIANT_SHARE: f64 = 0.25;
/// A family with all its knobs set may have only a few members. It is used up after this many orders in a row
/// that led to no run.
const MAX_FRUITLESS_ORDERS: usize = 1000;

/// The latest instances that have shown a new signature, or the effect of further parameters, are favourites.
const MAX_FAVOURITES: usize = 8;
/// How often a guided draw takes a favourite.
const FAVOURITE_SHARE: f64 = 0.2;
/// A favourite whose runs take more than this many times those of a typical instance is taken so much less often.
/// Options act most on slow instances, and one of those would otherwise take nearly all of the time.
const FAVOURITE_COST: u32 = 3;
/// A draw that avoids timeouts looks at this many instances, and takes the one with the fewest.
const PICKS_TO_AVOID_TIMEOUTS: usize = 3;

/// An instance's mean time, and that of all instances, follow about this many of the latest runs.
const RUNS_IN_MEAN: u32 = 16;
const RUNS_IN_OVERALL_MEAN: u32 = 32;
/// After this many finished runs, an instance's mean time says whether it suits the target.
const RUNS_TO_RATE: u32 = 3;
/// A generated instance is too hard if it takes this much longer than twice the quickest run.
const TOO_SLOW: Duration = Duration::from_millis(120);
/// It is also too hard if its timeouts in a row outnumber its finished runs by this many.
const TOO_MANY_TIMEOUTS: u32 = 2;
/// A generated instance leaves once its runs without an answer outnumber those with one by this many.
const TOO_MANY_UNANSWERED: u32 = 3;
/// The guess for an instance that has only timed out stops growing after this many timeouts.
const MAX_GUESS_STEPS: u32 = 8;
/// Beyond the user's instances, this many histories may pile up before those of instances out of play are dropped.
const MAX_SPARE_HISTORIES: usize = STOCK_SIZE * 40;

/// How the runs on one instance have gone.
#[derive(Default)]
struct History {
    finished: u32,
    /// Since the last run that finished.
    timeouts: u32,
    mean: Duration,
    answered: u32,
    unanswered: u32,
    /// It has had its run under the defaults, or waits for it.
    is_screened: bool,
    /// None unless the pool has ordered it.
    origin: Option<Origin>,
}

pub(crate) struct Pool {
    /// The user's.
    listed: Vec<Arc<Instance>>,
    stock: Vec<Arc<Instance>>,
    /// Generated instances that have not had their first run.
    unused: Vec<Arc<Instance>>,
    /// Those that are still to have their run under the defaults.
    degenerate: VecDeque<Arc<Instance>>,
    /// Generated instances that may get no answer at all, which a run under the defaults is to show.
    to_screen: Vec<Arc<Instance>>,
    /// The defaults have had an answer on some instance, so it means something when they have none.
    defaults_answer: bool,
    favourites: Vec<Arc<Instance>>,
    /// By the instance's key.
    histories: IndexMap<u64, History>,
    sources: Sources,
    runs_per_instance: usize,
    runs_since_order: usize,
    open_orders: usize,
    fruitless_orders: usize,
    /// Whether an instance whose runs finish can still be too hard.
    minds_run_times: bool,
    quickest: Option<Duration>,
    overall_mean: Option<Duration>,
}

fn holds(instances: &[Arc<Instance>], instance: &Instance) -> bool {
    instances.iter().any(|other| other.key() == instance.key())
}

impl Pool {
    /// A generated instance gets `runs_per_instance` runs, on average.
    pub fn new(listed: Vec<Arc<Instance>>, supply: Option<&Supply>, runs_per_instance: usize) -> Pool {
        Pool {
            listed,
            stock: Vec::new(),
            unused: Vec::new(),
            degenerate: supply.map(Supply::degenerate).unwrap_or_default().into(),
            to_screen: Vec::new(),
            defaults_answer: false,
            favourites: Vec::new(),
            histories: IndexMap::new(),
            sources: supply.map(Supply::sources).unwrap_or_default(),
            runs_per_instance,
            runs_since_order: 0,
            open_orders: 0,
            fruitless_orders: 0,
            minds_run_times: true,
            quickest: None,
            overall_mean: None,
        }
    }

    /// From now on only timeouts make an instance too hard, so that the speed of the machine picks no instances.
    pub fn ignore_run_times(&mut self) {
        self.minds_run_times = false;
    }

    pub fn listed(&self) -> &[Arc<Instance>] {
        &self.listed
    }

    pub fn next_degenerate(&mut self) -> Option<Arc<Instance>> {
        self.degenerate.pop_front()
    }

    pub fn next_to_screen(&mut self) -> Option<Arc<Instance>> {
        self.to_screen.pop()
    }

    /// Whether a family has been dropped since the last [`Pool::take_family_news`].
    pub fn has_dropped_family(&self) -> bool {
        self.sources.has_dropped()
    }

    /// What has happened to each family since the last call.
    pub fn take_family_news(&mut self) -> IndexMap<String, FamilyRecord> {
        self.sources.take_news()
    }

    pub fn can_generate(&self) -> bool {
        !self.sources.is_empty() && self.fruitless_orders < MAX_FRUITLESS_ORDERS
    }

    pub fn awaits_delivery(&self) -> bool {
        self.open_orders > 0
    }

    /// Orders a new instance if the last one has had its share of runs.
    pub fn order_if_due(&mut self, rng: &mut Random) -> Option<Order> {
        let source = self.choose_source(rng)?;
        let usual = self.runs_per_instance.min(1 + self.stock.len() / STOCK_PER_EXTRA_RUN);
        let interval = if self.sources.is_walk(source) { 1 } else { usual };
        if self.runs_since_order < interval || !self.unused.is_empty() {
            return None;
        }
        Some(self.order_from(source, rng))
    }

    /// Orders a new instance, unless no more can be generated.
    pub fn order_now(&mut self, rng: &mut Random) -> Option<Order> {
        let source = self.choose_source(rng)?;
        Some(self.order_from(source, rng))
    }

    fn choose_source(&self, rng: &mut Random) -> Option<usize> {
        let source = self.sources.choose(rng)?;
        self.can_generate().then_some(source)
    }

    fn order_from(&mut self, source: usize, rng: &mut Random) -> Order {
        self.runs_since_order = 0;
        self.open_orders += 1;
        self.fruitless_orders += 1;
        let mut origin = self.sources.origin_in(source, rng);
        let mut variant_of = None;
        let originals = if self.favourites.is_empty() || rng.random() { &self.stock } else { &self.favourites };
        if let Some(original) = originals.choose(rng)
            && origin.kind != SourceKind::Walk
            && rng.random_bool(VARIANT_SHARE)
            && let Some(its_origin) = self.origin(original)
            && self.sources.is_in_play(its_origin)
        {
            origin = its_origin;
            variant_of = Some(original.clone());
        }
        Order { origin, seed: rng.random(), scale: self.sources.scale(origin), variant_of }
    }

    fn origin(&self, instance: &Instance) -> Option<Origin> {
        self.histories.get(&instance.key())?.origin
    }

    /// Takes the result of an order.
    pub fn deliver(&mut self, order: &Order, delivery: Delivery) {
        self.open_orders -= 1;
        self.sources.note_delivery(order.origin, &delivery);
        let Delivery::Instance(instance) = delivery else {
            // There are only so many sources and files, so this is progress too.
            self.fruitless_orders = self.fruitless_orders.saturating_sub(1);
            return;
        };
        self.histories.entry(instance.key()).or_default().origin = Some(order.origin);
        if order.is_from_walk() {
            self.fruitless_orders = 0;
        } else {
            if self.stock.len() == STOCK_SIZE {
                self.stock.remove(0);
            }
            self.stock.push(instance.clone());
        }
        if self.defaults_answer && self.sources.is_unpromising(order.origin) {
            self.ask_defaults(&instance, order.origin);
        }
        self.unused.push(instance);
    }

    /// Has the instance screened, once. A hopeless family that stays in play gets search runs only, since some
    /// option may be what it needs.
    fn ask_defaults(&mut self, instance: &Arc<Instance>, origin: Origin) {
        let history = self.histories.entry(instance.key()).or_default();
        if origin.is_rated() && !history.is_screened && !self.sources.is_hopeless(origin) {
            history.is_screened = true;
            self.to_screen.push(instance.clone());
        }
    }

    /// Whether it is a formula of an exhaustive family, which gets a single run.
    pub fn is_walked(&self, instance: &Instance) -> bool {
        self.origin(instance).is_some_and(|origin| origin.kind == SourceKind::Walk)
    }

    pub fn pick(&mut self, mode: Mode, rng: &mut Random) -> Option<Arc<Instance>> {
        if let Some(unused) = self.unused.pop() {
            return Some(unused);
        }
        if mode != Mode::Uniform
            && !self.favourites.is_empty()
            && rng.random_bool(FAVOURITE_SHARE)
            && let Some(favourite) = self.favourites.choose(rng)
            && self.is_worth_its_time(favourite, rng)
        {
            return Some(favourite.clone());
        }
        let from_stock = self.listed.is_empty() || (!self.stock.is_empty() && rng.random());
        let instances = if from_stock { &self.stock } else { &self.listed };
        let picks = if mode == Mode::AvoidingTimeouts { PICKS_TO_AVOID_TIMEOUTS } else { 1 };
        (0..picks).filter_map(|_| instances.choose(rng)).min_by_key(|instance| self.timeouts(instance)).cloned()
    }

    /// True for a favourite that is quick enough, and now and then for a slow one.
    fn is_worth_its_time(&self, favourite: &Instance, rng: &mut Random) -> bool {
        let (Some(own), Some(typical)) = (self.mean_time(favourite), self.typical_time()) else { return true };
        let affordable = typical * FAVOURITE_COST;
        !self.minds_run_times || own <= affordable || rng.random_bool(affordable.div_duration_f64(own))
    }

    /// None before a run on it has finished.
    fn mean_time(&self, instance: &Instance) -> Option<Duration> {
        self.histories.get(&instance.key()).filter(|history| history.finished > 0).map(|history| history.mean)
    }

    /// The median over the generated instances in play.
    fn typical_time(&self) -> Option<Duration> {
        let mut means: Vec<Duration> = self.stock.iter().filter_map(|instance| self.mean_time(instance)).collect();
        means.sort();
        means.get(means.len() / 2).copied()
    }

    fn timeouts(&self, instance: &Instance) -> u32 {
        self.histories.get(&instance.key()).map_or(0, |history| history.timeouts)
    }

    /// What a run on the instance takes. None before any run has finished.
    pub fn usual_time(&self, instance: &Instance) -> Option<Duration> {
        if let Some(mean) = self.mean_time(instance) {
            return Some(mean);
        }
        let overall = self.overall_mean?;
        if matches!(instance.content, Content::Text(_)) && !instance.is_mutant {
            return Some(overall);
        }
        // A user's instance, or a mutant of one, may be far harder than the rest: guess twice the mean, and four times
        // more for each timeout.
        Some(overall * 2 * 4u32.pow(self.timeouts(instance).min(MAX_GUESS_STEPS)))
    }

    pub fn observe(&mut self, instance: &Arc<Instance>, run: &Run, is_under_defaults: bool) {
        self.runs_since_order += 1;
        self.fruitless_orders = 0;
        self.forget_old_histories();
        self.note_reaction(instance, run, is_under_defaults);
        self.note_time(instance, run);
    }

    /// Takes a generated instance out of the stock if the target does not answer it.
    fn note_reaction(&mut self, instance: &Arc<Instance>, run: &Run, is_under_defaults: bool) {
        let reaction = Reaction::of(&run.verdict);
        self.defaults_answer |= is_under_defaults && reaction == Reaction::Answer;
        let history = self.histories.entry(instance.key()).or_default();
        let Some(origin) = history.origin else { return };
        self.sources.note_run(origin, run);
        match reaction {
            Reaction::Answer => history.answered += 1,
            Reaction::Unknown => history.unanswered += 1,
            // Timeouts on a trivial instance are the configuration's fault.
            Reaction::OverLimit if !run.trivial => history.unanswered += 1,
            Reaction::OverLimit | Reaction::Refusal => {}
        }
        let is_never_answered = history.answered == 0;
        let is_mostly_unanswered = history.unanswered >= history.answered + TOO_MANY_UNANSWERED;
        if reaction == Reaction::Answer || !holds(&self.stock, instance) {
            return;
        }
        let is_unusable = matches!(run.verdict, Verdict::Unusable(_));
        if is_unusable || (is_under_defaults && is_never_answered && origin.is_rated()) {
            self.sources.note_loss(origin);
            self.remove(instance);
        } else if is_mostly_unanswered {
            if self.sources.others_get_answers(origin) {
                self.sources.note_loss(origin);
            }
            self.remove(instance);
        } else if is_never_answered {
            self.ask_defaults(instance, origin);
        }
    }

    fn note_time(&mut self, instance: &Instance, run: &Run) {
        let history = self.histories.entry(instance.key()).or_default();
        match run.verdict {
            Verdict::Timeout => history.timeouts += 1,
            Verdict::Passed(_) | Verdict::Unknown => {
                history.finished += 1;
                history.timeouts = 0;
                history.mean = moving_mean(history.mean, history.finished.min(RUNS_IN_MEAN), run.wall);
                self.overall_mean =
                    Some(moving_mean(self.overall_mean.unwrap_or(run.wall), RUNS_IN_OVERALL_MEAN, run.wall));
                self.quickest = Some(self.quickest.unwrap_or(run.wall).min(run.wall));
            }
            _ => return,
        }
        self.adapt_scale(instance, run);
    }

    fn forget_old_histories(&mut self) {
        if self.histories.len() <= self.listed.len() + MAX_SPARE_HISTORIES {
            return;
        }
        let in_play = [&self.listed, &self.stock, &self.favourites, &self.unused].into_iter().flatten();
        let keys: HashSet<u64> = in_play.map(|instance| instance.key()).collect();
        self.histories.retain(|key, _| keys.contains(key));
    }

    /// Drops a generated instance that is too hard for the target, and makes later ones smaller.
    fn adapt_scale(&mut self, instance: &Instance, run: &Run) {
        let history = &self.histories[&instance.key()];
        let Some(origin) = history.origin else { return };
        let is_slow = self.minds_run_times
            && history.finished >= RUNS_TO_RATE
            && self.quickest.is_some_and(|quickest| history.mean > quickest * 2 + TOO_SLOW);
        // Timeouts on a trivial instance are the configuration's fault.
        let keeps_timing_out = history.timeouts >= history.finished + TOO_MANY_TIMEOUTS && !run.trivial;
        if (is_slow || keeps_timing_out) && holds(&self.stock, instance) {
            self.sources.note_too_slow(origin);
            self.remove(instance);
        } else if history.finished == RUNS_TO_RATE {
            self.sources.note_suited(origin);
        }
    }

    pub fn make_favourite(&mut self, instance: &Arc<Instance>) {
        if holds(&self.listed, instance) || holds(&self.stock, instance) {
            self.adopt_favourite(instance);
        }
    }

    pub fn adopt_favourite(&mut self, instance: &Arc<Instance>) {
        self.favourites.insert(0, instance.clone());
        self.favourites.truncate(MAX_FAVOURITES);
    }

    /// None if it is no favourite any more, or is too slow to be taken this time.
    pub fn favourite(&self, key: u64, rng: &mut Random) -> Option<Arc<Instance>> {
        let favourite = self.favourites.iter().find(|instance| instance.key() == key)?;
        self.is_worth_its_time(favourite, rng).then(|| favourite.clone())
    }

    /// True if it was one of the user's.
    pub fn remove(&mut self, instance: &Instance) -> bool {
        let was_listed = holds(&self.listed, instance);
        for instances in
            [&mut self.listed, &mut self.stock, &mut self.favourites, &mut self.unused, &mut self.to_screen]
        {
            instances.retain(|other| other.key() != instance.key());
        }
        was_listed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 10_000;

    /// How many of the draws take a favourite whose runs last this long, beside instances that take 2 ms.
    fn draws_of_favourite(milliseconds: u64, minds_run_times: bool) -> usize {
        let mut pool = Pool::new(Vec::new(), None, 1);
        pool.minds_run_times = minds_run_times;
        let mut timed = |name: &str, milliseconds| {
            let instance = Arc::new(Instance::new(name, Content::Text(name.into())));
            pool.observe(&instance, &Run::new(Verdict::VERIFIED, Duration::from_millis(milliseconds)), false);
            instance
        };
        let favourite = timed("favourite", milliseconds);
        pool.stock = ["a", "b", "c"].map(|name| timed(name, 2)).into();
        pool.adopt_favourite(&favourite);
        let mut rng = Random::seed_from_u64(1);
        let picks = (0..DRAWS).filter_map(|_| pool.pick(Mode::AvoidingTimeouts, &mut rng));
        picks.filter(|instance| instance.key() == favourite.key()).count()
    }

    #[test]
    fn slow_favourite_gets_no_more_time_than_one_that_is_just_quick_enough() {
        assert!((1800..2200).contains(&draws_of_favourite(6, true)));
        assert!((30..90).contains(&draws_of_favourite(200, true)));
    }

    #[test]
    fn speed_of_the_machine_picks_no_favourite_in_a_hunt_that_is_to_repeat() {
        assert_eq!(draws_of_favourite(200, false), draws_of_favourite(2, false));
    }
}
