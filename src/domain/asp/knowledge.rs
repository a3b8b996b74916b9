//! What our own search and all runs on one instance have shown.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, OnceLock};

use super::answer::Answer;
use super::enumerate::{Enumerator, answer_sets};
use super::lowered::Lowered;
use super::objective::Cost;
use super::optimum::Optimization;
use super::shown::Shown;
use super::stable::Effort;
use crate::domain::optimum::Record;
use crate::domain::vote::Vote;
use crate::locked::Locked;

/// Rule visits for enumerating a program, and for checking one run's answer sets: about 20 ms each.
pub(super) const EFFORT: usize = 1_500_000;
/// The most answer sets that are kept for one instance.
const MAX_SETS: usize = 5000;

/// For each set of symbols, how many answer sets show it. That is more than one if they differ in hidden atoms.
pub(super) type Tally<T> = BTreeMap<T, usize>;

/// For each set of symbols, the cost of each answer set that shows it.
pub(super) type Costs = BTreeMap<Shown, Vec<Cost>>;

/// All answer sets of a program.
struct Enumerated {
    tally: Tally<Shown>,
    /// Empty for a program without minimize statements.
    costs: Arc<Costs>,
}

impl Enumerated {
    fn new(program: &Lowered) -> Option<Enumerated> {
        let sets = Enumerator::new(program, None).take(MAX_SETS, &mut Effort::new(EFFORT))?;
        if sets.len() == MAX_SETS {
            return None;
        }
        let mut costs = Costs::new();
        for set in sets.iter().filter(|set| !set.cost.is_empty()) {
            costs.entry(set.shown.clone()).or_default().push(set.cost.clone());
        }
        Some(Enumerated { tally: tally(sets.into_iter().map(|set| set.shown)), costs: Arc::new(costs) })
    }
}

#[derive(Default)]
pub(super) struct Knowledge {
    all: OnceLock<Option<Enumerated>>,
    /// The best answer set of a program with minimize statements, and the claims about it.
    optimum: Record<Optimization>,
    /// The first answer set of our own search, for a program that has too many to enumerate.
    first: OnceLock<Option<Shown>>,
    /// The sets that some run printed and that have passed the definition.
    verified: Locked<BTreeSet<Shown>>,
    /// The hashes of the sets that every run has printed which claims to have printed all. None before the first.
    in_every_full_answer: Locked<Option<HashSet<u64>>>,
    votes: OnceLock<Vec<Vote<Answer>>>,
}

fn hash(set: &Shown) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(set)
}

impl Knowledge {
    /// What the voters answer. They are asked only the first time.
    pub fn votes(&self, ask: impl FnOnce() -> Vec<Vote<Answer>>) -> &[Vote<Answer>] {
        self.votes.get_or_init(ask)
    }

    /// All answer sets, where we can enumerate them.
    pub fn all(&self, program: &Lowered) -> Option<&Tally<Shown>> {
        Some(&self.all.get_or_init(|| Enumerated::new(program)).as_ref()?.tally)
    }

    /// The same with their costs, for a program with minimize statements.
    pub fn all_costs(&self, program: &Lowered) -> Option<Arc<Costs>> {
        Some(self.all.get_or_init(|| Enumerated::new(program)).as_ref()?.costs.clone())
    }

    pub fn optimum(&self) -> &Record<Optimization> {
        &self.optimum
    }

    /// Keeps a verified set if there is room, and says whether that has added anything.
    pub fn add_verified(&self, set: &Shown) -> bool {
        self.verified.with(|verified| verified.len() < MAX_SETS && verified.insert(set.clone()))
    }

    /// A run claims that there are no other answer sets than these.
    pub fn note_full_answer(&self, printed: &Tally<&Shown>) {
        let mut hashes: HashSet<u64> = printed.keys().map(|set| hash(set)).collect();
        self.in_every_full_answer.with(|common| {
            if let Some(earlier) = common {
                hashes.retain(|own| earlier.contains(own));
            }
            *common = Some(hashes);
        });
    }

    /// Whether a run that claims to have printed all has left this set out.
    pub fn was_left_out(&self, set: &Shown) -> bool {
        self.in_every_full_answer.with(|common| common.as_ref().is_some_and(|common| !common.contains(&hash(set))))
    }

    pub fn is_verified(&self, set: &Shown) -> bool {
        self.verified.with(|verified| verified.contains(set))
    }

    /// Any answer set that is known or quickly found.
    pub fn example(&self, program: &Lowered) -> Option<Shown> {
        let known = self.unprinted(program, &Tally::new());
        if known.is_some() || self.all(program).is_some() {
            return known;
        }
        self.first.get_or_init(|| answer_sets(program, None, 1, &mut Effort::new(EFFORT))?.pop()).clone()
    }

    /// An answer set that is known, from our enumeration or from another run, and is not among the printed ones.
    pub fn unprinted(&self, program: &Lowered, printed: &Tally<&Shown>) -> Option<Shown> {
        let is_unprinted = |set: &&Shown| !printed.contains_key(set);
        match self.all(program) {
            Some(all) => all.keys().find(is_unprinted).cloned(),
            None => self.verified.with(|verified| verified.iter().find(is_unprinted).cloned()),
        }
    }
}

pub(super) fn tally<T: Ord>(sets: impl IntoIterator<Item = T>) -> Tally<T> {
    let mut counts = Tally::new();
    for set in sets {
        *counts.entry(set).or_default() += 1;
    }
    counts
}
