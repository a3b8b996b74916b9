//! Chooses where the next instance comes from and how large it is, so that the target keeps answering.
//!
//! An instance is *lost* when the target gives no answer on it and the options are not to blame. Each loss shrinks
//! the later instances of its family. A family that is small already becomes rare, and one of the domain's mix that
//! has never had an answer is dropped. Each answer gives a little back.

use indexmap::IndexMap;
use rand::prelude::*;

use super::mutation::MUTATE;
use super::supply::Delivery;
use crate::Random;
use crate::model::{FamilyRecord, Reaction, Run};

/// Each instance that is too slow multiplies the size of later ones by this. Each that suits adds a little back.
const SLOW_FACTOR: f64 = 0.85;
const SUITED_STEP: f64 = 0.005;
/// Each lost instance multiplies the size by the first, and each answer by the second. They balance at one loss in
/// 24 answers, and a loss wastes about two runs, so a family settles where some 90% of its runs get an answer.
const LOSS_FACTOR: f64 = 0.7;
const ANSWER_FACTOR: f64 = 1.015;
/// Below this size, which five losses reach, shrinking has not helped. Each loss then halves the family's odds too.
const RARE_BELOW: f64 = 0.2;
const LEAST_ODDS: f64 = 1.0 / 16.0;
/// The size falls no further, so that a family can recover.
const LEAST_SIZE: f64 = 0.02;
/// A family is hopeless after this many losses without any answer. One that gets an answer on every other instance
/// has such a start once in 256 hunts.
const HOPELESS_LOSSES: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SourceKind {
    /// The domain chooses the family itself.
    Draft,
    /// A family of the domain's mix.
    Mixed,
    /// A family that the user has named.
    Named,
    /// An exhaustive family, which is walked in order and has an end.
    Walk,
    Mutants,
}

/// Where a generated instance comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Origin {
    /// The position among the sources.
    pub source: usize,
    pub kind: SourceKind,
    /// For a mutant, the position of its file among the user's.
    pub file: Option<usize>,
}

impl Origin {
    /// Whether the answers on the instance count for or against its source.
    pub fn is_rated(self) -> bool {
        !matches!(self.kind, SourceKind::Draft | SourceKind::Walk)
    }
}

/// How well the instances of a family, or the mutants of a file, suit the target.
#[derive(Clone)]
struct Standing {
    /// Each at most 1. Their product is the scale.
    size_for_speed: f64,
    size_for_answers: f64,
    /// The chance that it is taken when it is drawn.
    odds: f64,
    losses: u32,
    answers: u64,
    runs: u64,
}

impl Standing {
    const FRESH: Standing =
        Standing { size_for_speed: 1.0, size_for_answers: 1.0, odds: 1.0, losses: 0, answers: 0, runs: 0 };

    fn scale(&self) -> f64 {
        self.size_for_speed * self.size_for_answers
    }

    fn count_run(&mut self, reaction: Reaction) {
        self.runs += 1;
        if reaction == Reaction::Answer {
            self.answers += 1;
            self.size_for_answers = (self.size_for_answers * ANSWER_FACTOR).min(1.0);
            self.odds = (self.odds * ANSWER_FACTOR * ANSWER_FACTOR).min(1.0);
        }
    }

    fn lose(&mut self) {
        self.losses += 1;
        self.size_for_answers = (self.size_for_answers * LOSS_FACTOR).max(LEAST_SIZE);
        if self.size_for_answers < RARE_BELOW {
            self.odds = (self.odds / 2.0).max(LEAST_ODDS);
        }
    }

    fn is_hopeless(&self) -> bool {
        self.answers == 0 && self.losses >= HOPELESS_LOSSES
    }
}

struct Source {
    name: String,
    kind: SourceKind,
    standing: Standing,
    /// What the journal has not been told yet.
    news: FamilyRecord,
}

#[derive(Default)]
pub(super) struct Sources {
    all: Vec<Source>,
    /// The positions of those that have more and are not dropped. One that is twice as likely is here twice.
    in_play: Vec<usize>,
    /// The user's files that may give mutants, by their positions. A mutant has the size of its file, so here the
    /// scale says how often a file is chosen.
    files: IndexMap<usize, Standing>,
}

impl Sources {
    pub fn add(&mut self, name: &str, kind: SourceKind, times: usize) {
        self.in_play.extend(std::iter::repeat_n(self.all.len(), times));
        self.all.push(Source { name: name.into(), kind, standing: Standing::FRESH, news: FamilyRecord::default() });
    }

    pub fn add_mutants(&mut self, file_count: usize) {
        self.add(MUTATE, SourceKind::Mutants, 1);
        self.files = (0..file_count).map(|file| (file, Standing::FRESH)).collect();
    }

    pub fn is_empty(&self) -> bool {
        self.in_play.is_empty()
    }

    pub fn is_walk(&self, source: usize) -> bool {
        self.all[source].kind == SourceKind::Walk
    }

    /// Whether more instances may come from there.
    pub fn is_in_play(&self, origin: Origin) -> bool {
        self.in_play.contains(&origin.source) && origin.file.is_none_or(|file| self.files.contains_key(&file))
    }

    pub fn choose(&self, rng: &mut Random) -> Option<usize> {
        loop {
            let source = *self.in_play.choose(rng)?;
            let odds = self.all[source].standing.odds;
            if odds >= 1.0 || rng.random_bool(odds) {
                return Some(source);
            }
        }
    }

    /// `source` is in play.
    pub fn origin_in(&self, source: usize, rng: &mut Random) -> Origin {
        let kind = self.all[source].kind;
        let file = (kind == SourceKind::Mutants).then(|| self.choose_file(rng));
        Origin { source, kind, file }
    }

    fn choose_file(&self, rng: &mut Random) -> usize {
        loop {
            let (&file, standing) = self.files.get_index(rng.random_range(0..self.files.len())).expect("in range");
            if rng.random_bool(standing.scale().max(LEAST_SIZE)) {
                return file;
            }
        }
    }

    pub fn scale(&self, origin: Origin) -> f64 {
        self.all[origin.source].standing.scale()
    }

    pub fn note_delivery(&mut self, origin: Origin, delivery: &Delivery) {
        match delivery {
            Delivery::Instance(_) => self.all[origin.source].news.instances += 1,
            Delivery::UsedUp => self.retire(origin.source),
            Delivery::NoMutant(reason) => {
                if origin.file.is_some_and(|file| self.files.swap_remove(&file).is_some()) {
                    self.all[origin.source].news.pass_over(reason);
                }
                if self.files.is_empty() {
                    self.retire(origin.source);
                }
            }
        }
    }

    fn retire(&mut self, source: usize) {
        self.in_play.retain(|&other| other != source);
    }

    fn amend(&mut self, origin: Origin, change: impl Fn(&mut Standing)) {
        change(&mut self.all[origin.source].standing);
        if let Some(standing) = origin.file.and_then(|file| self.files.get_mut(&file)) {
            change(standing);
        }
    }

    pub fn note_run(&mut self, origin: Origin, run: &Run) {
        if origin.is_rated() {
            self.all[origin.source].news.count(run);
            self.amend(origin, |standing| standing.count_run(Reaction::of(&run.verdict)));
        }
    }

    pub fn note_too_slow(&mut self, origin: Origin) {
        self.amend(origin, |standing| standing.size_for_speed *= SLOW_FACTOR);
    }

    pub fn note_suited(&mut self, origin: Origin) {
        self.amend(origin, |standing| standing.size_for_speed = (standing.size_for_speed + SUITED_STEP).min(1.0));
    }

    pub fn note_loss(&mut self, origin: Origin) {
        if !origin.is_rated() {
            return;
        }
        self.amend(origin, Standing::lose);
        let is_last = self.in_play.iter().all(|&other| other == origin.source);
        if origin.kind == SourceKind::Mixed && self.is_hopeless(origin) && !is_last && self.is_in_play(origin) {
            self.retire(origin.source);
            self.all[origin.source].news.is_dropped = true;
        }
    }

    pub fn is_hopeless(&self, origin: Origin) -> bool {
        self.all[origin.source].standing.is_hopeless()
    }

    /// Whether its next instance is more likely to be lost than not.
    pub fn is_unpromising(&self, origin: Origin) -> bool {
        let of_file = origin.file.and_then(|file| self.files.get(&file));
        let standing = of_file.unwrap_or(&self.all[origin.source].standing);
        standing.odds < 1.0 || (standing.losses > 0 && standing.answers == 0)
    }

    /// Whether most runs on the instances of the other sources get an answer, which speaks for the options.
    pub fn others_get_answers(&self, origin: Origin) -> bool {
        let mut answers = 0;
        let mut runs = 0;
        for (_, other) in self.all.iter().enumerate().filter(|&(source, _)| source != origin.source) {
            answers += other.standing.answers;
            runs += other.standing.runs;
        }
        answers * 2 > runs
    }

    /// Whether a family has been dropped since the last news.
    pub fn has_dropped(&self) -> bool {
        self.all.iter().any(|source| source.news.is_dropped)
    }

    /// What has happened to each family since the last call.
    pub fn take_news(&mut self) -> IndexMap<String, FamilyRecord> {
        let mut news: IndexMap<String, FamilyRecord> = IndexMap::new();
        for source in &mut self.all {
            let record = std::mem::take(&mut source.news);
            if !matches!(source.kind, SourceKind::Draft | SourceKind::Walk) {
                news.entry(source.name.clone()).or_default().absorb(record);
            }
        }
        news
    }
}
