//! The bugs of a running hunt, and the work that waits on them.

use std::collections::{HashMap, HashSet, VecDeque};
use std::time::Duration;

use indexmap::IndexMap;

use super::turns::Turns;
use crate::model::{Case, Failure, Signature};
use crate::search::Retry;
use crate::space::Region;

const MAX_CUT_SHORT: usize = 256;

/// A failure that no bug explains yet.
#[derive(Clone)]
pub(super) struct Suspect {
    pub case: Case,
    pub failure: Failure,
    pub wall: Duration,
    pub found_at_run: u64,
    /// The bug that was saved for it at once, if its signature was new.
    pub saved_as: Option<String>,
}

pub(super) enum Job {
    Investigate(Box<Suspect>),
    /// A case whose unchecked claim can now be checked.
    Recheck(Case),
    /// A timeout at a short limit gets this longer one.
    Retry(Case, Retry, Duration),
    /// Reduces the bug's input and completes its report.
    Polish(String),
}

/// What the journal's record of a bug does not hold.
pub(super) struct Entry {
    pub signature: Signature,
    pub case: Case,
    pub wall: Duration,
    pub regions: Vec<Region>,
    /// Failures explained since the record was last written.
    pub new_hits: u64,
    /// Runs spent on further configurations of it.
    pub extra_runs: u64,
}

impl Entry {
    pub fn holds(&self, config: &crate::space::Config) -> bool {
        self.regions.iter().any(|region| !region.0.is_empty() && region.contains(config))
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    /// By id.
    pub entries: IndexMap<String, Entry>,
    pub waiting: VecDeque<Suspect>,
    /// One worker at a time works on a signature, which is how a bug that several hit is reported once.
    pub in_work: HashSet<Signature>,
    /// Those of them that are being minimized, not polished.
    pub investigated: HashSet<Signature>,
    /// The runs that the investigations under way may still need.
    pub reserved: u64,
    pub unpolished: VecDeque<String>,
    /// Those of them that have had a turn at reduction.
    pub half_reduced: HashSet<String>,
    pub rechecks: Vec<Case>,
    /// By instance, the first cases whose claims are unchecked, and its revision at the time.
    pub unchecked: HashMap<u64, (u32, Vec<Case>)>,
    /// Timeouts that had less than the full cutoff, with the limit that they had, by the retry that they await.
    pub cut_short: [VecDeque<(Case, Duration)>; 3],
    /// The scenario's known bugs that come with a configuration.
    pub listed: Vec<(Option<Signature>, Region)>,
    /// Regions that are merely slow.
    pub slow: Vec<Region>,
    /// The time that suspected hangs took which were none.
    pub wasted_on_hangs: Duration,
    /// Runs spent on failures that turned out to be known bugs.
    pub runs_on_old_bugs: u64,
    /// The other shards' bugs, by shard and id.
    pub foreign: IndexMap<(u32, String), Foreign>,
    /// None unless this is a shard.
    pub turns: Option<Turns>,
}

pub(super) struct Foreign {
    pub signature: Signature,
    pub regions: Vec<Region>,
    pub is_minimized: bool,
}

impl Ledger {
    pub fn await_retry(&mut self, retry: Retry, case: &Case, limit: Duration) {
        let queue = &mut self.cut_short[retry as usize];
        if queue.len() == MAX_CUT_SHORT {
            queue.pop_front();
        }
        queue.push_back((case.clone(), limit));
    }

    pub fn knows(&self, signature: &Signature) -> bool {
        self.entries.values().any(|entry| entry.signature == *signature)
    }

    pub fn is_minimized_elsewhere(&self, signature: &Signature) -> bool {
        self.foreign.values().any(|bug| bug.is_minimized && bug.signature == *signature)
    }

    /// The regions of this signature, ours and other shards'.
    pub fn regions_of<'a>(&'a self, signature: &'a Signature) -> impl Iterator<Item = &'a Region> {
        let own =
            self.entries.values().filter(move |entry| entry.signature == *signature).flat_map(|entry| &entry.regions);
        own.chain(self.foreign.values().filter(move |bug| bug.signature == *signature).flat_map(|bug| &bug.regions))
    }

    /// Whether a known region holds the failure. A bug under defaults has an empty region, and explains
    /// nothing: each instance has to show that it fails under defaults too.
    pub fn explains(&mut self, case: &Case, signature: &Signature) -> bool {
        let holds = |region: &Region| !region.0.is_empty() && region.contains(&case.config);
        if let Some(entry) =
            self.entries.values_mut().find(|entry| entry.signature == *signature && entry.holds(&case.config))
        {
            entry.new_hits += 1;
            return true;
        }
        self.regions_of(signature).any(holds)
            || self.listed.iter().any(|(known, region)| known.as_ref() == Some(signature) && holds(region))
    }
}
